"""The time that closures take to derive, and a steady formula beside the integration of its equations.

Each derivation has a fresh process, so nothing of its model is cached. Start-up is not counted.
"""

import multiprocessing
import resource
import runpy
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.measure import Row, import_seconds, seconds
from symlind import Model, load

PHOTONS = "a† a"
PUMPS = np.geomspace(0.02, 20, 1000)
"""The laser's threshold is at w ≈ 0.27."""
EVERY = 50
"""SciPy runs at one in so many of the pump rates, and its time is scaled up to all of them."""
AGREEMENT = 1e-6


def _laser() -> Callable[[], object]:
    closure = load("laser").cumulants(2)
    return lambda: (closure.equations(PHOTONS), closure.steady(PHOTONS))


def _fourth_order() -> Callable[[], object]:
    return partial(load("laser").cumulants(4).equations, PHOTONS)


def _chain(length: int = 10) -> Callable[[], object]:
    own = [f"d{k} s{k}_+ s{k}_- + F{k} s{k}_x" for k in range(length)]
    links = [f"J{k} (s{k}_+ s{k - 1}_- + h.c.)" for k in range(1, length)]
    names = [f"{stem}{k}" for k in range(length) for stem in "dFJk" if k or stem != "J"]
    model = Model(
        " + ".join(own + links),
        [f"k{k} D[s{k}_-]" for k in range(length)],
        modes={f"s{k}": "qubit" for k in range(length)},
        parameters={name: (3 + k) / 16 for k, name in enumerate(names)},
    )
    return model.cumulants(2).equations


CHAIN = "second-order equations of 10 unlike driven qubits"
DERIVATIONS: dict[str, tuple[Callable[[], Callable[[], object]], int]] = {
    "the laser's second-order equations and steady formula": (_laser, 2),
    "the laser's fourth-order equations": (_fourth_order, 10),
    CHAIN: (_chain, 10),
}
"""Each work, with its budget in units of `import sympy`."""


def _cost(title: str) -> tuple[float, float]:
    """Return the CPU time of the work, and the whole process's peak memory in MB."""
    oscillator = Model("0", "G D[b†] + D[b²]", modes={"b": "boson"}, parameters={"G": 8})
    oscillator.cumulants(1).steady("b† b")  # loads what is loaded on first use
    return seconds(DERIVATIONS[title][0](), 1), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def _integrated(module: dict[str, Any], pump: float) -> float:
    """Integrate over doubling spans, until one of them leaves the photon number as it was."""
    rhs, jacobian = (partial(module[name], w=pump) for name in ("rhs", "jacobian"))
    y, span, before, now = module["initial"](), 10.0, np.inf, 0.0
    while abs(now - before) > AGREEMENT * now:
        y = solve_ivp(rhs, (0, span), y, "LSODA", jac=jacobian, rtol=AGREEMENT, atol=1e-9).y[:, -1]
        span, before, now = 2 * span, now, module["observable"](0, y).real
    return now


def _sweep() -> Row:
    closure, found = load("laser").cumulants(2), list[float]()
    with tempfile.TemporaryDirectory() as folder:
        (path,) = (path for path in closure.equations(PHOTONS).write(folder) if path.suffix == ".py")
        module = runpy.run_path(str(path))
    whole, sampled = partial(closure.steady(PHOTONS).lambdify(), w=PUMPS), slice(EVERY // 2, None, EVERY)
    theirs = seconds(lambda: found.extend(_integrated(module, pump) for pump in PUMPS[sampled]), 1)
    if not np.allclose(whole()[sampled], found, rtol=10 * AGREEMENT, atol=0):
        raise AssertionError("SciPy and symlind differ")
    peer = f"`solve_ivp`, scaled from {len(found)} rates"
    return Row("steady photon number at 1,000 pump rates", peer, seconds(whole), theirs * EVERY, 1000)


def rows() -> Iterator[Row]:
    """Yield a row for each derivation, the chain's memory, and the sweep."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        for title, (_, budget) in DERIVATIONS.items():
            ours, memory = min(pool.submit(_cost, title).result() for _ in range(2))
            yield Row(title, f'budget: {budget} × `python -c "import sympy"`', ours, budget * import_seconds(), 1)
            if title == CHAIN:
                yield Row(title, "budget for the whole process", memory, 500, 1, "MB")
    yield _sweep()
