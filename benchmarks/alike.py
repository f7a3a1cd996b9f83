"""N alike emitters with local decay and dephasing: the cost at a million beside that at four, and beside PIQS."""

import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import qutip
from qutip import piqs

from benchmarks.measure import Row, peak_megabytes, seconds
from symlind import Model

TIMES = np.linspace(0, 20, 200)
POINT = {"Delta": 0.3, "kappa": 0.2, "gamma": 0.1, "phi": 0.05}


def _model(count: int) -> Model:
    """Return the model with the collective coupling g√N = 1."""
    return Model(
        "sum(Delta s[k]_z/2 + g (a† s[k]_- + h.c.), k=1..N)",
        "kappa D[a] + sum(gamma D[s[k]_-] + phi D[s[k]_+ s[k]_-], k=1..N)",
        modes={"a": "boson", "s[1..N]": "qubit"},
        parameters=POINT | {"N": count, "g": count**-0.5},
    )


WORKS: dict[str, Callable[[Model], object]] = {
    "`spectrum(2)`": lambda model: model.spectrum(2),
    "⟨a†a⟩(t) from two photons": lambda model: model.evolve("a† a", "a=2")(TIMES),
    "emission from one qubit, formula included": lambda model: model.emission("a", "s[1]=e").lambdify()(TIMES),
}


def _cost(title: str, count: int, unit: str) -> float:
    Model("s_x", "D[s]", modes={"s": "qubit"}).evolve("s_z", "s=e")(1)  # loads what is loaded on first use

    def work() -> object:
        return WORKS[title](_model(count))

    return seconds(work, 1) if unit == "s" else peak_megabytes(work)


def _by_piqs(count: int) -> Callable[[], Any]:
    """Return PIQS's ⟨a†a⟩(t) from one photon, with its matrices built beforehand."""
    eye, cavity = qutip.qeye(piqs.num_dicke_states(count)), qutip.qeye(2)
    a, lower, z = (x.to("csr") for x in (qutip.destroy(2) & eye, *(cavity & piqs.jspin(count, k) for k in "-z")))
    hamiltonian = POINT["Delta"] * z + count**-0.5 * (a.dag() * lower + lower.dag() * a)
    atoms = piqs.Dicke(count, emission=POINT["gamma"], dephasing=POINT["phi"]).liouvillian()
    generator = qutip.liouvillian(hamiltonian, [POINT["kappa"] ** 0.5 * a])
    generator += qutip.super_tensor(qutip.to_super(cavity).to("csr"), atoms)
    start, options = qutip.fock_dm(2, 1) & piqs.ground(count), {"rtol": 1e-9, "atol": 1e-13, "nsteps": 10**6}
    return lambda: qutip.mesolve(generator, start, TIMES, e_ops=[a.dag() * a], options=options).expect[0]


def _leak(count: int) -> float:
    """Return the rate at which PIQS changes the trace of ρ, since it holds its coefficients in single precision."""
    atoms = piqs.Dicke(count, emission=POINT["gamma"], dephasing=POINT["phi"]).liouvillian()
    trace = qutip.operator_to_vector(qutip.qeye(piqs.num_dicke_states(count)).to("csr")).dag()
    return float(np.abs((trace @ atoms).full()).max())


def rows() -> Iterator[Row]:
    """Yield the rows of time and memory for each work, reading included, and those against PIQS."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        for title in WORKS:
            for unit in ("s", "MB"):
                few, many = (pool.submit(_cost, title, count, unit).result() for count in (4, 10**6))
                yield Row(f"{title}, N = 1e6", "budget: 2 × the cost at N = 4", many, 2 * few, 1, unit)
    found, peer = [], _by_piqs(30)
    theirs = seconds(lambda: found.append(peer()), 1)
    whole = seconds(lambda: found.append(_model(30).evolve("a† a", "a=1")(TIMES)), 1)
    if np.abs(found[0] - found[1]).max() > _leak(30) * TIMES[-1]:
        raise AssertionError("PIQS and symlind differ")
    yield Row("⟨a†a⟩(t) from one photon, N = 30, reading and deriving included", "PIQS, `mesolve`", whole, theirs, None)
    function = _model(30).evolve("a† a", "a=1").lambdify()
    yield Row("the same from the generated function", "PIQS, `mesolve`", seconds(partial(function, TIMES)), theirs, 100)
