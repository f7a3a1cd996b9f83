"""The paper's summary, which prints no solutions but names systems whose blocks are triangular."""

from collections.abc import Iterator

from sympy import S

from derivations.general_systems import ATOM, FERMIONS, OSCILLATOR
from derivations.printed.comparison import Comparison
from symlind import commutator, load


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    oscillator = load(OSCILLATOR)
    terms = (f"omega_c a_{i}† a_{i} + g (σ₊ a_{i} + σ₋ a_{i}†)" for i in (1, 2, 3))
    printed = oscillator.operator(" + ".join(["omega_q σ_z/2", *terms]))
    yield Comparison("eq:many-boson-spin-ham", "H in three dimensions", printed, oscillator.hamiltonian)
    for label, system, model in (
        ("sec:conclusion", "u(2|2)", load(FERMIONS)),
        ("sec:conclusion", "h(2) ⊕ su(3)", load(ATOM)),
        ("eq:many-boson-spin-ham", "the isotropic oscillator", oscillator),
    ):
        leak = commutator(model.effective_hamiltonian, model.charge)
        yield Comparison(label, f"H and the damping conserve the charge of {system}", S.Zero, leak)
