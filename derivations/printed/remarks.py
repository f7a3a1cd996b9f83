"""The claims in the running text of section II, and the intermediate formulas of appendix A, as printed."""

from collections.abc import Iterator

from sympy import I, Matrix, S, solve, sqrt

from derivations.printed.comparison import Comparison, written_out
from derivations.printed.jaynes_cummings import cn, g, gamma, gamma_prime, m, n, omega_c, omega_q, sn
from symlind import commutator, load

_model = load("jaynes_cummings")
_signs = (-1, 1)


def _ground_state() -> Iterator[Comparison]:
    resonant = _model.where(omega_q="omega_c")
    ground, first = resonant.sector(0), resonant.sector(1)
    (vacuum,), (lower, _) = ground.energies().expanded(), first.energies().expanded()
    (critical,) = solve(lower - vacuum, omega_c)
    yield Comparison("sec:jc-ham", "η at which the ground state changes", S.One, g / critical)
    for side, printed, sector in (("before", -S.Half, ground), ("past", S.Half, first)):
        derived = sector.matrix("σ_z/2", "dressed").value[0, 0]
        yield Comparison("sec:jc-ham", f"⟨σ_z/2⟩ just {side} g = ω_c", printed, derived)


def _quadratic_terms() -> Iterator[Comparison]:
    photons, spin, exchange = map(_model.operator, ("a†a", "σ_z/2", "σ₊a + σ₋a†"))
    for name, term in {
        "a†a σ_z/2": photons * spin,
        "(a†a)²": photons**2,
        "{a†a, σ₊a + σ₋a†}": photons * exchange + exchange * photons,
        "{σ_z/2, σ₊a + σ₋a†}": spin * exchange + exchange * spin,
        "(σ₊a + σ₋a†)²": exchange**2,
    }.items():
        yield Comparison("sec:jc-ham", f"C commutes with {name}", S.Zero, commutator(_model.charge, term))


def _bare_actions() -> Iterator[Comparison]:
    # A row is ψ⁻ or ψ⁺ after the operator has acted, in the states |n − 1, +½⟩ and |n, −½⟩.
    sector = _model.sector(n)
    states, excited = sector.dressed_states().value, Matrix([[cn, 0], [-sn, 0]])
    for operator, printed in (("a†a", n * Matrix([[cn, sn], [-sn, cn]]) - excited), ("σ₊σ₋", excited)):
        derived = states * sector.matrix(operator).value.T
        yield Comparison("appx:jc-liou", f"the action of {operator} on ψₙ∓, in bare states", printed, derived)


def _eigenvalues() -> Iterator[Comparison]:
    detuning, step = omega_c - omega_q, (gamma_prime - gamma) / 2
    ket, bra = sqrt((detuning + I * step) ** 2 + 4 * g**2 * n), sqrt((detuning - I * step) ** 2 + 4 * g**2 * m)
    printed = {
        (0, m): [I * (omega_c * m - detuning / 2 + t * bra / 2) - step / 2 - gamma * m / 2 for t in _signs],
        (n, m): [
            -I * (omega_c * (n - m) + s * ket / 2 - t * bra / 2) - step - gamma * (n + m) / 2
            for s in _signs
            for t in _signs
        ],
    }
    for block, values in printed.items():
        subject = f"λ of block {block}, before the complex frequencies"
        yield Comparison("appx:jc-liou", subject, Matrix(values), written_out(_model.block(*block).eigenvalues()))
    for block, number, sign in (((n, 0), n, -1), ((0, m), m, 1)):
        damped = {omega_c: omega_c + sign * I * gamma / 2, omega_q: omega_q + sign * I * gamma_prime / 2}
        ground = _model.sector(0).energies().value
        gaps = [sign * I * (level - ground).xreplace(damped) for level in _model.sector(number).energies()]
        subject = f"λ of block {block} as a difference of energies at complex frequencies"
        yield Comparison("appx:jc-liou", subject, Matrix(gaps), written_out(_model.block(*block).eigenvalues()))


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    for part in (_ground_state, _quadratic_terms, _bare_actions, _eigenvalues):
        yield from part()
