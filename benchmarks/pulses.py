"""A Ramsey map beside QuTiP's mesolve, and the time that formulas with drives in time take to derive."""

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import qutip

from benchmarks.measure import Row, peak_megabytes, process_seconds, seconds
from symlind import Model

QUBIT = {"s": "qubit"}
POINT = {"omega": 5000, "Delta": 6, "Omega": 50 * np.pi, "T": 0.01, "tau": 1, "gamma": 0.3, "phi": 0.5}
DELAYS, DETUNINGS = np.linspace(0.01, 4, 200), np.linspace(-10, 10, 200)
SAMPLED = 100
"""mesolve runs at so many of the map's points, and its time is scaled up to all of them."""


def _ramsey() -> Model:
    pulses = "(step(T - t) + step(t - T - tau) - step(t - 2 T - tau))"
    hamiltonian = f"(omega + Delta) s_z/2 + Omega cos(omega t) s_x {pulses}"
    return Model(hamiltonian, "gamma D[s_-] + phi D[s_+ s_-]", modes=QUBIT, parameters=POINT).rwa()


def _atom() -> Model:
    return Model("(omega + Delta) s_z/2 + Omega cos(omega t) s_x", "gamma D[s_-]", modes=QUBIT, parameters=POINT).rwa()


def _cavity() -> Model:
    return Model("Delta a† a + Omega cos(omega t) (a + a†)", "gamma D[a]", modes={"a": "boson"}, parameters=POINT)


FORMULAS: dict[str, Callable[[], object]] = {
    "Ramsey fringes with decay and dephasing": lambda: _ramsey().evolve("s_+ s_-", "s=g").formula,
    "the harmonics of a cavity under a cosine": lambda: _cavity().steady("a† a"),
    "g²(τ) of a driven atom": lambda: _atom().g2_delayed("s_-").formula,
    "its Fano factor": lambda: _atom().counting("s_-"),
}


def _deriving(title: str) -> float:
    Model("s_x", "D[s_-]", modes=QUBIT).steady("s_z")  # loads what is loaded on first use
    return seconds(FORMULAS[title], 1)


def _by_mesolve(delay: float, detuning: float) -> float:
    """Run the three segments in the rotating frame, where each has a constant H. That is mesolve's fastest way."""
    free, state = detuning * qutip.sigmaz() / 2, qutip.fock_dm(2, 1)
    excited, pulse = qutip.fock_dm(2, 0), free + POINT["Omega"] * qutip.sigmax() / 2
    losses = [POINT["gamma"] ** 0.5 * qutip.sigmam(), POINT["phi"] ** 0.5 * excited]
    options = {"atol": 1e-11, "rtol": 1e-9, "nsteps": 10**6}
    for hamiltonian, length in ((pulse, POINT["T"]), (free, delay), (pulse, POINT["T"])):
        state = qutip.mesolve(hamiltonian, state, [0, length], losses, options=options).final_state
    return float(qutip.expect(excited, state))


def rows() -> Iterator[Row]:
    """Yield the map's time and memory, and a row for each formula."""
    function = _ramsey().evolve("s_+ s_-", "s=g").lambdify()
    whole = partial(function, DELAYS + 2 * POINT["T"], tau=DELAYS, Delta=DETUNINGS[:, None])
    ours, points, found = whole(), np.random.default_rng(0).integers(200, size=(SAMPLED, 2)), list[float]()
    theirs = seconds(lambda: found.extend(_by_mesolve(DELAYS[j], DETUNINGS[i]) for i, j in points), 1)
    if np.abs(ours[tuple(points.T)] - found).max() > 1e-7:
        raise AssertionError("QuTiP and symlind differ")
    title = "Ramsey map, 200 × 200"
    yield Row(title, f"`mesolve`, scaled from {SAMPLED} points", seconds(whole), theirs * ours.size / SAMPLED, 1000)
    yield Row(title, "budget: twice the result and 100 MB", peak_megabytes(whole), 2 * ours.nbytes / 1e6 + 100, 1, "MB")
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        for name in FORMULAS:
            (loading,) = process_seconds(["-c", "import sympy"])
            least = min(pool.submit(_deriving, name).result() for _ in range(2))
            yield Row(name, 'budget: 3 × `python -c "import sympy"`', least, 3 * loading, 1)
