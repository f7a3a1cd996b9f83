"""Section V and the end of appendix A, as printed."""

from collections.abc import Iterator
from typing import Any

from sympy import I, Matrix, S, eye, sqrt

from derivations.dissipators import dressed_block
from derivations.generalisations import ANTI, ANTI_GAIN, BUNDLED, GAIN, truncated_gain
from derivations.jaynes_cummings import dressed_blocks
from derivations.printed.comparison import Comparison, written_out
from derivations.printed.jaynes_cummings import (
    E0,
    cm,
    cn,
    energy,
    g,
    gamma,
    gamma_prime,
    m,
    n,
    omega_c,
    omega_q,
    one_sided,
    sm,
    sn,
    weight,
)
from symlind import D, Model, load

INVERTED = "appx:jc-liou-dissipators"
_reflected, _gain, _reflected_gain = map(load, (ANTI, GAIN, ANTI_GAIN))
_primed, _signs, _total = {g: _reflected.parameters["g_prime"]}, (-1, 1), gamma + gamma_prime


def _spectrum(qubit: Any, shift: Any) -> dict[tuple[Any, Any], Matrix]:
    cavity = omega_c - I * gamma / 2
    kets = [-I * one_sided(s, n, cavity, qubit) - shift for s in _signs]
    bras = [I * one_sided(t, m, cavity.conjugate(), qubit.conjugate()) - shift for t in _signs]
    both = [x + y + shift for x in kets for y in bras]
    return {(n, 0): Matrix(kets), (0, m): Matrix(bras), (n, m): Matrix(both), (0, 0): -shift}


def _states(model: Model, number: Any) -> Matrix:
    """The bare states as rows of the photon number and s."""
    sector = model.sector(number)
    return Matrix.hstack(*(sector.matrix(operator).value.diagonal().T for operator in ("a†a", "σ_z/2")))


def _reflection() -> Iterator[Comparison]:
    sector, half = _reflected.sector(n), S.Half
    yield Comparison("eq:weyl-jc-eig-gnd", "Ē₀", -omega_q / 2, _reflected.sector(0).energies().value)
    yield Comparison("eq:weyl-jc-eig-gnd", "the state ψ̄₀", Matrix([[0, half]]), _states(_reflected, 0))
    energies = Matrix([energy(s, n) for s in _signs]).xreplace(_primed)
    yield Comparison("eq:weyl-jc-eig-exc", "Ēₙ∓", energies, written_out(sector.energies()))
    yield Comparison(
        "eq:weyl-jc-eig-exc", "the bare states", Matrix([[n - 1, -half], [n, half]]), _states(_reflected, n)
    )
    yield Comparison(
        "eq:weyl-jc-eig-exc", "ψ̄ₙ∓ as a rotation", Matrix([[cn, sn], [-sn, cn]]), sector.dressed_states().value
    )
    yield Comparison("sec:jc-weyl", "n as the eigenvalue of C̄", n * eye(2), sector.matrix("a†a - σ₊σ₋").value)
    for block, values in _spectrum(omega_q - I * gamma_prime / 2, S.Zero).items():
        derived = written_out(_reflected.block(*block).eigenvalues())
        yield Comparison("sec:jc-weyl", f"λ of block {block}", values.xreplace(_primed), derived)


def _inverted_blocks() -> Iterator[Comparison]:
    blocks, step = {key: written_out(form) for key, form in dressed_blocks(_gain).items()}, _total / 2
    a_n, a_m = -step * cn * sn, -step * cm * sm
    yield Comparison(INVERTED, "L(0,0)", Matrix([-_total]), blocks["00"])
    k = [-I * (energy(s, n) - E0) - gamma * n / 2 - _total + step * weight(s, "n") for s in (1, -1)]
    yield Comparison(INVERTED, "L(n,0) with Kₙ and Aₙ", Matrix([[k[0], a_n], [a_n, k[1]]]), blocks["n0"])
    k = [-I * (E0 - energy(t, m)) - gamma * m / 2 - _total + step * weight(t, "m") for t in (1, -1)]
    yield Comparison(INVERTED, "L(0,m) with Kₘ and Aₘ", Matrix([[k[0], a_m], [a_m, k[1]]]), blocks["0m"])
    b = [
        -I * (energy(s, n) - energy(t, m)) - gamma * (n + m) / 2 - _total + step * (weight(s, "n") + weight(t, "m"))
        for s in (1, -1)
        for t in (1, -1)
    ]
    printed = Matrix([[b[0], a_m, a_n, 0], [a_m, b[1], 0, a_n], [a_n, 0, b[2], a_m], [0, a_n, a_m, b[3]]])
    yield Comparison(INVERTED, "L(n,m) with B and A", printed, blocks["nm"])
    for subject, jump, sign in (("D[a†] = −1 + D[a]", "a", 1), ("D[σ₊] = −1 − D[σ₋]", "σ₋", -1)):
        lowering = _gain.operator(jump)
        loss, gain = (dressed_block(D[operator], "nm").value for operator in (lowering, lowering.dag()))
        yield Comparison(INVERTED, f"{subject} within a block", -eye(4) + sign * loss, gain)


def _inverted_eigenvalues() -> Iterator[Comparison]:
    for block, values in _spectrum(omega_q + I * gamma_prime / 2, _total).items():
        yield Comparison(INVERTED, f"λ of block {block}", values, written_out(_gain.block(*block).eigenvalues()))
        derived = written_out(_reflected_gain.block(*block).eigenvalues())
        yield Comparison(INVERTED, f"λ of block {block}, Weyl reflected", values.xreplace(_primed), derived)
    operator = _reflected.operator
    as_printed = Model(_reflected.hamiltonian, gamma * D[operator("a")] + gamma_prime * D[operator("σ₊")])
    printed, derived = (model.block(0, 0).eigenvalues().value for model in (as_printed, _reflected_gain))
    yield Comparison(INVERTED, "the jumps of the last Liouvillian, by λ of block (0, 0)", printed, derived)
    yield Comparison(
        "sec:jc-weyl", "the zero that a cutoff adds", S.Zero, truncated_gain(3).block(4, 4).eigenvalues().value
    )


def _two_photons() -> Iterator[Comparison]:
    model, half = load(BUNDLED[2]), S.Half
    root = sqrt((2 * omega_c - omega_q) ** 2 + 4 * g**2 * n * (n - 1))
    printed = Matrix([omega_c * (n - 1) + s * root / 2 for s in _signs])
    yield Comparison("eq:twophoton-jc-ham-eig", "Eₙ∓", printed, written_out(model.sector(n).energies()))
    for number, rows in ((0, [[0, -half]]), (1, [[1, -half]]), (n, [[n - 2, half], [n, -half]])):
        yield Comparison("sec:jc-multiphoton", f"the states of sector {number}", Matrix(rows), _states(model, number))


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    for part in (_reflection, _inverted_blocks, _inverted_eigenvalues, _two_photons):
        yield from part()
