"""`python -m benchmarks.series_worker LIBRARY MODEL ORDER` does one Schrieffer-Wolff transformation, and prints JSON.

H = ωc a†a + (ωq/2) σz + g V, where V is a†σ₋ + h.c. for Jaynes-Cummings, and (a + a†) σx for Rabi. All three
parameters are symbols. Only the named library is imported.
"""

import importlib
import json
import resource
import signal
import sys
import time
from collections.abc import Callable
from itertools import product
from typing import Any

import sympy
from sympy.physics.quantum import boson, pauli

COUPLINGS = {"Jaynes-Cummings": "a† s_- + h.c.", "Rabi": "(a + a†) s_x"}
SAMPLE = {"omega_c": 1, "omega_q": sympy.Rational(13, 8), "g": sympy.Rational(1, 16)}
STATES = list(product(range(3), range(2)))
"""The numbers of photons and of excitations of the qubit at which the energies are compared."""
PATIENCE = 30
"""After so many seconds of CPU time on the transformation, SIGPROF ends the process."""

Energies = Callable[[], list[float]]


def _with_symlind(library: Any, name: str, order: int) -> Callable[[], Energies]:
    text = f"omega_c a† a + omega_q s_z/2 + g ({COUPLINGS[name]})"
    model = library.Model(text, "", modes={"a": "boson", "s": "qubit"}, parameters=SAMPLE)

    def work() -> Energies:
        found = model.effective("g", order)
        return lambda: [found.to_qutip(3).hamiltonian.diag()[2 * n + 1 - e].real for n, e in STATES]

    return work


def _with_pymablock(library: Any, name: str, order: int) -> Callable[[], Energies]:
    symbols = omega_c, omega_q, g = sympy.symbols(list(SAMPLE), real=True)
    a, lowering, raising = boson.BosonOp("a"), pauli.SigmaMinus("s"), pauli.SigmaPlus("s")
    coupling = a.adjoint() * lowering + a * raising
    if name == "Rabi":
        coupling += a * lowering + a.adjoint() * raising
    hamiltonian = omega_c * a.adjoint() * a + omega_q * pauli.SigmaZ("s") / 2 + g * coupling

    def energy(terms: list[Any], state: tuple[int, int]) -> float:
        counts = dict(zip(map(library.number_ordered_form.NumberOperator, (a, lowering)), state, strict=True))
        values = dict(zip(symbols, SAMPLE.values(), strict=True)) | counts
        forms = (x[0, 0] if x.is_Matrix else x for x in terms if isinstance(x, sympy.Basic | sympy.MatrixBase))
        return sum(float(x.as_expr().xreplace(values)) for x in forms)

    def work() -> Energies:
        series, *_ = library.block_diagonalize(hamiltonian, symbols=[g])
        terms = [series[0, 0, k] for k in range(order + 1)]
        return lambda: [energy(terms, state) for state in STATES]

    return work


def main(library: str, name: str, order: int) -> None:
    """Print the CPU time, the process's peak memory in MB, and the energies at sample values."""
    prepared = {"symlind": _with_symlind, "pymablock": _with_pymablock}[library]
    module = importlib.import_module(library)
    prepared(module, name, 1)()  # loads what the library imports late
    work, start = prepared(module, name, order), time.process_time()
    signal.setitimer(signal.ITIMER_PROF, PATIENCE)
    energies = work()
    signal.setitimer(signal.ITIMER_PROF, 0)
    elapsed, memory = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(json.dumps([elapsed, memory, energies()]))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
