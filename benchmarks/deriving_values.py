"""Steady values of small models with many parameters, and how a chain's cost grows with its length.

Each run has a fresh process, so nothing of its model is cached. Start-up is not counted.
"""

import multiprocessing
import resource
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from benchmarks.measure import Row, process_seconds, seconds
from symlind import Model

QUBITS = {"s": "qubit", "q": "qubit"}
SMALL = {
    "two driven qubits with two phases": (
        "x s_+ s_- + F s_x + G q_x + g (exp(i p) s_+ q_- + h.c.)",
        "k D[s_- + exp(i r) q_-] + u D[q_-] + w D[s_+]",
        QUBITS,
        "x F G g p k r u w",
    ),
    "two pumped and dephased qubits": (
        "x s_+ s_- + y q_+ q_- + g (s_+ q_- + h.c.) + U s_z q_z",
        "k D[s_-] + u D[q_-] + w D[s_+] + h D[q_z]",
        QUBITS,
        "x y g U k u w h",
    ),
    "three fermions that interact": (
        "x s† s + y d† d + g (s† d + h.c.) + h (d† f + h.c.) + U s† s d† d",
        "k D[s] + u D[f†] + w D[d]",
        dict.fromkeys("sdf", "fermion"),
        "x y g h U k u w",
    ),
}
"""H, the dissipator, the modes and the parameters."""


def _values(names: str) -> dict[str, float]:
    return {name: (3 + k) / 16 for k, name in enumerate(names.split())}


def _small(title: str) -> Callable[[], object]:
    hamiltonian, dissipator, modes, names = SMALL[title]
    return partial(Model(hamiltonian, dissipator, modes=modes, parameters=_values(names)).steady, "s† s")


def _chain(question: str, length: int) -> Callable[[], object]:
    """Return a question about one photon in a row of unlike lossy cavities."""
    own = [f"w{k} a{k}† a{k}" for k in range(length)]
    links = [f"J{k} (a{k}† a{k - 1} + h.c.)" for k in range(1, length)]
    model = Model(
        " + ".join(own + links),
        [f"k{k} D[a{k}]" for k in range(length)],
        modes={f"a{k}": "boson" for k in range(length)},
        parameters=_values(" ".join(f"w{k} k{k} J{k}" for k in range(length))),
    )
    if question == "steady":
        return partial(model.steady, "a1† a1", "a0=1")
    return lambda: model.evolve("a1† a1", "a0=1")([0, 1, 2])


def _cost(prepare: Callable[[], Callable[[], object]]) -> tuple[float, float]:
    """Return the CPU time of the work, and the whole process's peak memory in MB."""
    atom = Model("x s_x", "k D[s_-]", modes={"s": "qubit"}, parameters=_values("x k"))
    atom.steady("s_z"), atom.evolve("s_z", "s=e")(1)  # loads what is loaded on first use
    return seconds(prepare(), 1), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def rows() -> Iterator[Row]:
    """Yield a row for each small model, and rows of time and memory for each question about the chain."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:

        def least(prepare: Callable[[], Callable[[], object]]) -> tuple[float, float]:
            return min(pool.submit(_cost, prepare).result() for _ in range(3))

        for title in SMALL:
            (loading,) = process_seconds(["-c", "import sympy"])
            ours, _ = least(partial(_small, title))
            yield Row(f"`steady`, {title}", 'budget: 2 × `python -c "import sympy"`', ours, 2 * loading, 1)
        for question in ("evolve", "steady"):
            (short, _), (long, memory) = (least(partial(_chain, question, length)) for length in (3, 30))
            yield Row(f"`{question}`, 30 bosons", "budget: 100 × the time for 3", long, 100 * short, 1)
            yield Row(f"`{question}`, 30 bosons", "budget for the whole process", memory, 300, 1, "MB")
