"""Sections IX and X, as printed."""

from collections.abc import Iterator

from sympy import I, Matrix, Rational, S, conjugate, sqrt, zeros

from derivations.beyond_two_qubits import (
    QUARTET,
    coupled_hamiltonian,
    crossing,
    derive,
    exchange,
    lowest,
    lowest_blocks,
    resonant_spin,
)
from derivations.many_qubits import J, M, any_spin, collective, dicke, multiplets, qubits, squared, z_of
from derivations.printed.comparison import Comparison, written_out
from derivations.printed.two_qubits import doublet, occupations
from symlind import boson, commutator, load, parameters, spin

omega_c, omega_q, g, gamma, gamma_prime = load(QUARTET).parameters.values()
g_prime, N = parameters("g_prime N")
a, s = boson("a"), spin("S", J)


def _three_qubits() -> Iterator[Comparison]:
    quartet, label = load(QUARTET), "sec:beyond-2q"
    yield Comparison("eq:3q-quasispin", "½ ⊕ ½ ⊕ 3/2", Matrix([[Rational(3, 2), S.Half], [1, 2]]), multiplets(3))
    n, m = quartet.n, quartet.m
    sizes = Matrix([quartet.sector(n).size, quartet.block(n, m).size])
    yield Comparison(label, "the sizes 4 and 16 for J = 3/2", Matrix([4, 16]), sizes)
    conserving = commutator(quartet.effective_hamiltonian, quartet.charge)
    yield Comparison(label, "the conserving part of L commutes with C for J = 3/2", 0 * a, conserving)


def _any_spin() -> Iterator[Comparison]:
    (ground, first), resonant = lowest(any_spin()), lowest(resonant_spin())[1]
    detuning, coupling = omega_c - omega_q, g * sqrt(2 * J)
    root = sqrt(detuning**2 + 8 * J * g**2)
    yield Comparison("eq:jj-energy-gnd", "E_g", -omega_q * J, ground.energies().value)
    yield Comparison("eq:jj-energy-gnd", "n_B and M of ψ_g", Matrix([0, -J]), occupations(ground, s.z))
    energies = Matrix([(omega_c - (2 * J - 1) * omega_q) / 2 + sign * root / 2 for sign in (-1, 1)])
    yield Comparison("eq:jj-energy-gnd", "E∓ of the first doublet", energies, written_out(first.energies()))
    states = [
        Matrix([[-detuning + sign * root, 2 * coupling]])
        / (sqrt(2 * detuning) * sqrt(detuning + 8 * J * g**2 / detuning - sign * root))
        for sign in (-1, 1)
    ]
    yield doublet("eq:jj-eigenstates", "ψ∓", Matrix(states), first.dressed_states())
    energies = Matrix([omega_c * (1 - J) + sign * coupling for sign in (-1, 1)])
    yield Comparison("eq:jj-ham-res-gnd", "E∓", energies, written_out(resonant.energies()))
    yield Comparison("eq:jj-ham-res-gnd", "ψ∓", Matrix([[-1, 1], [1, 1]]) / sqrt(2), resonant.dressed_states().value)
    critical = crossing(resonant_spin()).value / omega_c
    yield Comparison("fig:gnd-state-J", "g/ω_c at the crossing", 1 / sqrt(2 * J), critical)
    yield Comparison("fig:gnd-state-J", "g/ω_c at the crossing, in N", 1 / sqrt(N), critical.subs(J, N / 2))


def _liouvillian() -> Iterator[Comparison]:
    blocks = dict(zip(("(1−J,g)", "(g,1−J)", "(1−J,1−J)", "(g,g)"), lowest_blocks(resonant_spin()), strict=True))
    coupling, beat = g * sqrt(2 * J), I * sqrt(8 * J * g**2)
    d, x, e = -gamma / 4 - gamma_prime / 2 * J, -gamma / 4 + gamma_prime / 2 * J, -gamma / 2 - gamma_prime * J
    matrices = [
        Matrix([[I * (coupling - omega_c) + d, x], [x, -I * (coupling + omega_c) + d]]),
        Matrix([[I * (omega_c - coupling) + d, x], [x, I * (omega_c + coupling) + d]]),
        Matrix([[e, x, x, 0], [x, beat + e, 0, x], [x, 0, -beat + e, x], [0, x, x, e]]),
        zeros(1),
    ]
    root = sqrt(8 * J * g**2 - (gamma_prime * J - gamma / 2) ** 2)
    kets = [-I * omega_c + d + sign * I / 2 * root for sign in (1, -1)]
    bras = [I * omega_c + d + sign * I / 2 * root for sign in (-1, 1)]
    values = [Matrix(kets), Matrix(bras), Matrix([ket + bra for ket in kets for bra in bras]), S.Zero]
    for (name, block), matrix, printed in zip(blocks.items(), matrices, values, strict=True):
        yield Comparison("eq:jj-liou-gnd", f"L{name}", matrix, block.matrix("dressed").expanded()[0])
        # The root is real or imaginary, so conjugating it at most exchanges two of the values.
        derived = written_out(block.eigenvalues()).replace(conjugate, lambda real_or_imaginary: real_or_imaginary)
        yield Comparison("eq:jj-liou-eigs-gnd", f"λ{name}", printed, derived)


def _coupling() -> Iterator[Comparison]:
    for count in (2, 3, 4):
        lower, singles = collective(count), sum(z_of(sigma) + S.Half for sigma in qubits(count))
        yield Comparison(
            "eq:qq-coupling", f"the exchange for N = {count}", lower.dag() * lower - singles, exchange(count)
        )
        printed = dicke(lower).hamiltonian + g_prime * (squared(lower) - z_of(lower) ** 2 - Rational(count, 2))
        yield Comparison(
            "eq:dicke-ham-qq-quasispin",
            f"H_D against {count} separate qubits, with J² for J(J + 1)",
            printed,
            dicke(lower).hamiltonian + g_prime * exchange(count),
        )
    printed = omega_c * a.dag() * a + omega_q * s.z + g * (s.plus * a + s.minus * a.dag())
    printed += g_prime * (J * (J + 1) - s.z**2 - N / 2)
    yield Comparison("eq:dicke-ham-qq-quasispin", "H_D for one J", printed, coupled_hamiltonian())
    shifts = {
        "the shift of |J, M⟩": g_prime * (J * (J + 1) - M**2 - N / 2),
        "the shift for J = N/2": g_prime * (J**2 - M**2),
        "the shift for M = −J": S.Zero,
        "the shift for M = −J + 1": g_prime * (2 * J - 1),
    }
    for (subject, shift), derived in zip(shifts.items(), derive()["sec:qq-coupling:shifts"], strict=True):
        yield Comparison("sec:qq-coupling", subject, shift, derived)


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    for part in (_three_qubits, _any_spin, _liouvillian, _coupling):
        yield from part()
