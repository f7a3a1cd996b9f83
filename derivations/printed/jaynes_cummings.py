"""Sections II to IV and appendix A, as printed."""

from collections.abc import Iterator
from typing import Any

from sympy import I, Matrix, Rational, S, Symbol, cos, pi, sin, sqrt, tan

from derivations.jaynes_cummings import dressed_blocks
from derivations.printed.comparison import Comparison, angle, written_out
from symlind import load

_model = load("jaynes_cummings")
_resonant, _even = _model.where(omega_q="omega_c"), _model.where(gamma_prime="gamma")
omega_c, omega_q, g, gamma, gamma_prime = _model.parameters.values()
n, m, half = _model.n, _model.m, S.Half
cn, sn, cm, sm, cp, sp = (f(angle(sector)) for sector in ("n", "m", "nm1") for f in (cos, sin))
E0 = -omega_q / 2


def energy(sign: int, k: Any) -> Any:
    """E_k^±."""
    return omega_c * (k - half) + sign * sqrt((omega_c - omega_q) ** 2 + 4 * g**2 * k) / 2


def weight(sign: int, sector: str) -> Any:
    """The paper's δ₊ sin²θ + δ₋ cos²θ."""
    return (sin if sign > 0 else cos)(angle(sector)) ** 2


def one_sided(sign: int, k: Any, cavity: Any, qubit: Any) -> Any:
    """The square bracket of λ^{±,0}."""
    return cavity * (k - half) + qubit / 2 + sign * sqrt((cavity - qubit) ** 2 + 4 * g**2 * k) / 2


def _hamiltonian() -> Iterator[Comparison]:
    sector = _model.sector(n)
    states = sector.dressed_states()
    yield Comparison("eq:jc-ham-eig-gnd", "E₀", E0, _model.sector(0).energies().value)
    yield Comparison("eq:jc-ham-eig-exc", "Eₙ∓", Matrix([energy(-1, n), energy(1, n)]), written_out(sector.energies()))
    yield Comparison("eq:jc-ham-eig-exc", "ψₙ∓ as a rotation", Matrix([[cn, sn], [-sn, cn]]), states.value)
    theta = states["theta_n"]
    yield Comparison("sec:jc-ham", "tan 2θₙ", -2 * g * sqrt(n) / (omega_c - omega_q), tan(2 * theta))
    yield Comparison(
        "sec:jc-ham",
        "θₙ at resonance",
        pi / 4,
        theta.xreplace({omega_q: omega_c}).subs(n, Symbol("n", positive=True)).doit(),
    )


def _actions() -> Iterator[Comparison]:
    # A column is the state acted on, and a row the state reached, both in the order ψ⁻, ψ⁺.
    below, here = sqrt(n - 1), sqrt(n)
    printed = {
        "a": [
            [below * cn * cp + here * sn * sp, -below * sn * cp + here * cn * sp],
            [-below * cn * sp + here * sn * cp, below * sn * sp + here * cn * cp],
        ],
        "σ₋": [[cn * sp, -sn * sp], [cn * cp, -sn * cp]],
        "a†a": [[n - cn**2, cn * sn], [cn * sn, n - sn**2]],
        "σ₊σ₋": [[cn**2, -cn * sn], [-cn * sn, sn**2]],
    }
    for operator, rows in printed.items():
        derived = _model.sector(n).matrix(operator, "dressed").value
        yield Comparison("appx:jc-liou", f"the action of {operator} on ψₙ∓", Matrix(rows), derived)


def _blocks() -> Iterator[Comparison]:
    blocks, step = {key: written_out(form) for key, form in dressed_blocks(_model).items()}, (gamma_prime - gamma) / 2
    a_n, a_m = step * cn * sn, step * cm * sm
    yield Comparison("eq:liou-block-00", "L(0,0)", Matrix([0]), blocks["00"])
    k = [-I * (energy(s, n) - E0) - gamma * n / 2 - step * weight(s, "n") for s in (1, -1)]
    yield Comparison("eq:liou-block-00", "L(n,0) with Kₙ and Aₙ", Matrix([[k[0], a_n], [a_n, k[1]]]), blocks["n0"])
    for label, sector in (("sec:jc-liou", "n"), ("appx:jc-liou", "m")):
        k = [-I * (E0 - energy(t, m)) - gamma * m / 2 - step * weight(t, sector) for t in (1, -1)]
        yield Comparison(label, "L(0,m) with Kₘ and Aₘ", Matrix([[k[0], a_m], [a_m, k[1]]]), blocks["0m"])
    b = [
        -I * (energy(s, n) - energy(t, m)) - gamma * (n + m) / 2 - step * (weight(s, "n") + weight(t, "m"))
        for s in (1, -1)
        for t in (1, -1)
    ]
    printed = Matrix([[b[0], a_m, a_n, 0], [a_m, b[1], 0, a_n], [a_n, 0, b[2], a_m], [0, a_n, a_m, b[3]]])
    yield Comparison("eq:liou-block-nm", "L(n,m) with B and A", printed, blocks["nm"])


def _eigenvalues() -> Iterator[Comparison]:
    cavity, qubit, signs = omega_c - I * gamma / 2, omega_q - I * gamma_prime / 2, (-1, 1)
    kets = [-I * one_sided(s, n, cavity, qubit) for s in signs]
    bras = [I * one_sided(t, m, cavity.conjugate(), qubit.conjugate()) for t in signs]
    printed = {
        (n, 0): Matrix(kets),
        (0, m): Matrix(bras),
        (n, m): Matrix([x + y for x in kets for y in bras]),
        (0, 0): S.Zero,
    }
    for label in ("eq:liou-eigs", "eq:liou-eigs-freq"):
        for block, values in printed.items():
            yield Comparison(label, f"λ of block {block}", values, written_out(_model.block(*block).eigenvalues()))
    detuning = omega_c - omega_q + I * (gamma_prime - gamma) / 2
    unsorted = [
        -I * (omega_c * n - (omega_c - omega_q) / 2 + s * sqrt(detuning**2 + 4 * g**2 * n) / 2)
        - (gamma_prime - gamma) / 4
        - gamma * n / 2
        for s in signs
    ]
    yield Comparison(
        "appx:jc-liou",
        "λ of block (n, 0), before the complex frequencies",
        Matrix(unsorted),
        written_out(_model.block(n, 0).eigenvalues()),
    )
    damping = 2 * I * (_even.effective_hamiltonian - _even.hamiltonian)
    yield Comparison("eq:liou-susy", "the damping at γ′ = γ is γC", gamma * _model.operator("a†a + σ₊σ₋"), damping)
    simple = [-I * (energy(s, n) - energy(t, m)) - gamma * (n + m) / 2 for s in signs for t in signs]
    yield Comparison("eq:liou-susy-eig", "λ at γ′ = γ", Matrix(simple), written_out(_even.block(n, m).eigenvalues()))


def _rates() -> Iterator[Comparison]:
    c1, s1, cross = cos(angle("1")), sin(angle("1")), 2 * sqrt(n * (n - 1)) * cn * sn * cp * sp
    photon = [
        (n - 1) * cn**2 * cp**2 + n * sn**2 * sp**2 + cross,
        (n - 1) * cn**2 * sp**2 + n * sn**2 * cp**2 - cross,
        (n - 1) * sn**2 * cp**2 + n * cn**2 * sp**2 - cross,
        (n - 1) * sn**2 * sp**2 + n * cn**2 * cp**2 + cross,
    ]
    flip = [cn**2 * sp**2, cn**2 * cp**2, sn**2 * sp**2, sn**2 * cp**2]
    even = [(2 * n - 1 + sign * 2 * sqrt(n * (n - 1))) / 4 for sign in (1, -1, -1, 1)]
    for label, model, jump, general, lowest in (
        ("eq:transition-rate-photon", _model, "a", photon, [s1**2, c1**2]),
        ("eq:transition-rate-spin", _model, "σ₋", flip, [c1**2, s1**2]),
        ("eq:transition-rate-photon-resonance", _resonant, "a", even, [half, half]),
        ("eq:transition-rate-spin-resonance", _resonant, "σ₋", [half / 2] * 4, [half, half]),
    ):
        yield Comparison(label, "T for n > 1", Matrix(general), written_out(model.sector(n).transition_rates(jump)))
        yield Comparison(label, "T for n = 1", Matrix(lowest), written_out(model.sector(1).transition_rates(jump)))
    rounded = [Rational(round(100 * rate), 100) for rate in _resonant.sector(2).transition_rates("a")]
    yield Comparison("sec:transitions", "T for n = 2, to two decimals", Matrix([146, 4, 4, 146]) / 100, Matrix(rounded))


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    for part in (_hamiltonian, _actions, _blocks, _eigenvalues, _rates):
        yield from part()
