"""g²(0) as a power series, beside `import sympy` and QuTiP, and Schrieffer-Wolff beside pymablock.

Each derivation has a fresh process, so nothing of its model is cached. Start-up is not counted.
"""

import importlib
import json
import math
import multiprocessing
import resource
import signal
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.measure import Row, import_seconds, seconds
from benchmarks.peers import PYTHON, ROOT, installed
from benchmarks.series_worker import PATIENCE
from symlind import Model

VALUES = {"Delta_c": 0.3, "Delta_q": -0.2, "g": 1, "kappa": 0.5, "gamma": 0.4, "epsilon": 0.005}
CAVITY = "Delta_c a† a + epsilon (a + a†)"
DETUNINGS = np.linspace(-2, 2, 10_000)
EVERY = 200
"""QuTiP runs at one in so many of the detunings, and its time is scaled up to all of them."""
FOCK_STATES = 4
AGREEMENT = 1e-2
TRANSFORMATIONS = {
    ("Jaynes-Cummings", 2): 1,
    ("Jaynes-Cummings", 4): 1,
    ("Jaynes-Cummings", 6): 1,
    ("Rabi", 4): None,
    ("Rabi", 6): 5,
}
"""Each model and order, with how many times faster than pymablock it should be."""


def _one_qubit() -> Model:
    hamiltonian = f"{CAVITY} + Delta_q s_+ s_- + g (a† s_- + h.c.)"
    return Model(hamiltonian, "kappa D[a] + gamma D[s_-]", modes={"a": "boson", "s": "qubit"}, parameters=VALUES)


def _alike_qubits() -> Model:
    return Model(
        f"{CAVITY} + sum(Delta_q s[k]_+ s[k]_- + g (a† s[k]_- + h.c.), k=1..N)",
        "kappa D[a] + sum(gamma D[s[k]_-], k=1..N)",
        modes={"a": "boson", "s[1..N]": "qubit"},
        parameters=VALUES | {"N": 5},
    )


MODELS = {"g²(0) of the driven Jaynes-Cummings model": _one_qubit, "the same for a symbolic N": _alike_qubits}


def _cost(title: str) -> tuple[float, float]:
    """Return the CPU time of the derivation, and the whole process's peak memory in MB."""
    kerr = Model("F (b + b†) + b†² b²", "D[b]", modes={"b": "boson"}, parameters={"F": 0.01})
    kerr.series("F").g2("b")  # loads what is loaded on first use
    model = MODELS[title]()
    elapsed = seconds(lambda: model.series("epsilon").g2("a"), 1)
    return elapsed, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def _sweep() -> Row:
    qutip = importlib.import_module("qutip")  # not in the processes whose memory is measured
    a, s = qutip.destroy(FOCK_STATES) & qutip.qeye(2), qutip.qeye(FOCK_STATES) & qutip.sigmam()
    photons, pairs = a.dag() * a, a.dag() ** 2 * a**2
    coupling = VALUES["epsilon"] * a + VALUES["g"] * a.dag() * s
    jumps = [VALUES["kappa"] ** 0.5 * a, VALUES["gamma"] ** 0.5 * s]
    rest = qutip.liouvillian(VALUES["Delta_q"] * s.dag() * s + coupling + coupling.dag(), jumps)
    generators = [rest + detuning * qutip.liouvillian(photons) for detuning in DETUNINGS[::EVERY]]
    theirs = sum(seconds(partial(qutip.steadystate, generator), 2) for generator in generators)
    states = map(qutip.steadystate, generators)
    found = [qutip.expect(pairs, state).real / qutip.expect(photons, state).real ** 2 for state in states]
    whole = partial(_one_qubit().series("epsilon").g2("a").lambdify(), Delta_c=DETUNINGS)
    if not np.allclose(whole(Delta_c=DETUNINGS[::EVERY]), found, rtol=AGREEMENT, atol=0):
        raise AssertionError("QuTiP and symlind differ")
    peer = f"`steadystate`, scaled from {len(found)} detunings"
    return Row("generated g²(0) at 10,000 detunings", peer, seconds(whole, 2), theirs * EVERY, 10_000)


def _transformed(library: str, name: str, order: int) -> tuple[float, float, list[float]]:
    """Return the time, memory and energies of the fastest of up to three runs."""
    python = sys.executable if library == "symlind" else str(PYTHON)
    command = [python, "-m", "benchmarks.series_worker", library, name, str(order)]
    runs: list[tuple[float, float, list[float]]] = []
    while len(runs) < 3 and sum(run[0] for run in runs) < 3:
        done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True)
        runs.append(json.loads(done.stdout))
    return min(runs)


def _beside_pymablock(name: str, order: int, is_installed: bool) -> tuple[Row, float]:
    """Return the comparison, and symlind's memory."""
    ours, memory, expected = _transformed("symlind", name, order)
    peer, theirs = "pymablock: could not be installed", math.nan
    if is_installed:
        try:
            peer, (theirs, _, found) = "pymablock", _transformed("pymablock", name, order)
        except subprocess.CalledProcessError as error:
            if error.returncode != -signal.SIGPROF:
                raise
            peer, theirs = "pymablock: stopped, so the ratio is a lower bound", PATIENCE
        else:
            if not np.allclose(found, expected, rtol=0, atol=1e-12):
                raise ArithmeticError(f"symlind and pymablock differ on the {name} model at the order {order}")
    return Row(f"Schrieffer-Wolff, {name}, order {order}", peer, ours, theirs, TRANSFORMATIONS[name, order]), memory


def rows() -> Iterator[Row]:
    """Yield a row for each derivation, for the sweep, and for the most memory that a derivation takes."""
    memories = []
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        for title in MODELS:
            ours, memory = min(pool.submit(_cost, title).result() for _ in range(2))
            memories.append(memory)
            yield Row(title, 'budget: 2 × `python -c "import sympy"`', ours, 2 * import_seconds(), 1)
        yield _sweep()
        is_installed = installed("pymablock")
        for name, order in TRANSFORMATIONS:
            # A process inherits the peak memory of the one that starts it, so that one must be small.
            row, memory = pool.submit(_beside_pymablock, name, order, is_installed).result()
            memories.append(memory)
            yield row
    yield Row("the largest of these derivations", "budget for the whole process", max(memories), 500, 1, "MB")
