"""Section VII, as printed."""

from collections.abc import Iterator
from typing import Any

from sympy import Matrix, Rational, S, factorial, sign, sqrt

from derivations.many_qubits import PHOTONS, J, M, any_spin, dicke, element, multiplets, qubits, separated, squared
from derivations.printed.comparison import Comparison
from symlind import boson, commutator, ensemble, load, spin

omega_c, omega_q, g = (any_spin().parameters[name] for name in ("omega_c", "omega_q", "g"))
a, _ZERO = boson("a"), 0 * boson("a")
EVEN, ODD = (2, 4, 6, 8), (3, 5, 7)


def _operators() -> Iterator[Comparison]:
    model, lower, s = load("dicke_three_qubits"), ensemble("J", 3), spin("S", J)
    apart, sigmas = separated(model, 3), qubits(3)
    z = sum(commutator(sigma.dag(), sigma) / 2 for sigma in sigmas)
    hops = sum(sigma.dag() * a + sigma * a.dag() for sigma in sigmas)
    yield Comparison(
        "eq:dicke-ham-v2", "H for N = 3", omega_c * a.dag() * a + omega_q * z + g * hops, apart.hamiltonian
    )
    yield Comparison("eq:dicke-ham-v2", "[H, C] for N = 3", _ZERO, commutator(apart.hamiltonian, a.dag() * a + z))
    yield Comparison("eq:dicke-ham-v2", "a sector has up to 2ᴺ states, for N = 3", S(2**3), apart.sector(apart.n).size)
    label = "eq:dicke-ham-collective"
    collective = omega_c * a.dag() * a + omega_q * lower.z + g * (lower.plus * a + lower.minus * a.dag())
    yield Comparison(label, "H", collective, model.hamiltonian)
    yield Comparison(label, "C, counted from its lowest value", a.dag() * a + s.z + J, any_spin().charge)
    yield Comparison(label, "[J_z, J₊]", lower.plus, commutator(lower.z, lower.plus))
    yield Comparison(label, "[J_z, J₋]", -lower.minus, commutator(lower.z, lower.minus))
    yield Comparison(label, "[J₊, J₋]", 2 * lower.z, commutator(lower.plus, lower.minus))
    yield Comparison(label, "[H, J²]", _ZERO, commutator(model.hamiltonian, squared(lower)))
    yield Comparison(label, "J² on |J, M⟩", J * (J + 1), element(squared(s)))
    yield Comparison(label, "J_z on |J, M⟩", M, element(s.z))
    for name, operator, step in (("J₊", s.plus, 1), ("J₋", s.minus, -1)):
        printed = sqrt(J * (J + 1) - M * (M + step))
        yield _root(label, f"{name} on |J, M⟩", printed, element(operator, 0, step))


def _root(label: str, subject: str, *sides: Any) -> Comparison:
    """Compare √(xy) with √x √y: by the square, and by the sign at one state inside the multiplet."""
    printed, derived = (Matrix([x**2, sign(x.subs({J: 3, M: 1, PHOTONS: 2}))]) for x in sides)
    return Comparison(label, f"{subject}, by square and sign", printed, derived)


def _elements() -> Iterator[Comparison]:
    label, hamiltonian = "eq:quasispin-matels", any_spin().hamiltonian
    yield Comparison(label, "the diagonal", omega_c * (PHOTONS + M) + (omega_q - omega_c) * M, element(hamiltonian))
    absorbed = g * sqrt(J * (J + 1) - M * (M + 1)) * sqrt(PHOTONS)
    emitted = g * sqrt(J * (J + 1) - M * (M - 1)) * sqrt(PHOTONS + 1)
    yield _root(label, "the element with M = M′ + 1", absorbed, element(hamiltonian, -1, 1))
    yield _root(label, "the element with M = M′ − 1", emitted, element(hamiltonian, 1, -1))


def _multiplets() -> Iterator[Comparison]:
    label, found = "eq:quasispin-values", {count: multiplets(count) for count in sorted((*EVEN, *ODD))}
    pairs = [(Rational(count, 2), Rational(count, 2) - k) for count in found for k in range(count // 2 + 1)]
    printed = [
        [j, factorial(2 * top) * (2 * j + 1) / (factorial(top + j + 1) * factorial(top - j))] for top, j in pairs
    ]
    yield Comparison(label, "J and its multiplicity for N = 2 to 8", Matrix(printed).T, Matrix.hstack(*found.values()))
    for counts in (EVEN, ODD):
        yield Comparison(
            label,
            f"N/2 + 1 values of J, for N = {', '.join(map(str, counts))}",
            Matrix([Rational(count, 2) + 1 for count in counts]),
            Matrix([found[count].cols for count in counts]),
        )
    spins = [Rational(k, 2) for k in range(5)]
    models = [dicke(spin("J", j)) for j in spins]
    yield Comparison(
        label,
        "the sizes 2J + 1 in H and (2J + 1)² in L, for J up to 2",
        Matrix([[2 * j + 1, (2 * j + 1) ** 2] for j in spins]),
        Matrix([[model.sector(model.n).size, model.block(model.n, model.m).size] for model in models]),
    )


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    for part in (_operators, _elements, _multiplets):
        yield from part()
