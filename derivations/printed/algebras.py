"""The brackets and invariants of sections I, II, V and of the summary, as printed."""

from collections.abc import Iterator

from sympy import S, Symbol

from derivations.algebras import a, bilinears, sigma
from derivations.printed.comparison import Comparison
from symlind import Operator, anticommutator, commutator, fermion, load

_photons, _excited, _one, _zero = a.dag() * a, sigma.plus * sigma.minus, a**0, S.Zero


def _any_of(*operators: Operator) -> Operator:
    """A combination with free coefficients, for which a linear claim holds only if it does for each operator."""
    terms: list[Operator] = [Symbol(f"x_{k}", real=True) * operator for k, operator in enumerate(operators)]
    return sum(terms[1:], terms[0])


def _brackets() -> Iterator[Comparison]:
    f, raised = fermion("f"), a.dag()
    z = 2 * f.dag() * f - 1
    for subject, printed, derived in (
        ("[a, a†]", _one, commutator(a, raised)),
        ("[a, I] and [a†, I]", _zero, commutator(_any_of(a, raised), _one)),
        ("[a, a†a]", a, commutator(a, _photons)),
        ("[a†, a†a]", -raised, commutator(raised, _photons)),
        ("[σ₊, σ₋]", sigma.z, commutator(sigma.plus, sigma.minus)),
        ("[σ_z, σ₊]", 2 * sigma.plus, commutator(sigma.z, sigma.plus)),
        ("[σ_z, σ₋]", -2 * sigma.minus, commutator(sigma.z, sigma.minus)),
        ("{σ₋, σ₊}", _one, anticommutator(sigma.minus, sigma.plus)),
        ("{f, f†}", _one, anticommutator(f, f.dag())),
        ("[σ₊, σ₋] realised by a fermion", z, commutator(f.dag(), f)),
        ("[σ_z, σ₊] realised by a fermion", 2 * f.dag(), commutator(z, f.dag())),
        ("bosons commute with fermions", _zero, commutator(_any_of(a, raised), _any_of(f, f.dag()))),
    ):
        yield Comparison("sec:intro", subject, printed, derived)
    for subject, printed, derived in (
        ("[a², a†a]", 2 * a**2, commutator(a**2, _photons)),
        ("[a†², a†a]", -2 * raised**2, commutator(raised**2, _photons)),
        ("[a², a†²]", 2 + 4 * _photons, commutator(a**2, raised**2)),
    ):
        yield Comparison("sec:jc-multiphoton", subject, printed, derived)


def _invariants() -> Iterator[Comparison]:
    plain, reflected, pairs = map(load, ("jaynes_cummings", "anti_jaynes_cummings", "two_photon_jaynes_cummings"))
    for label, name, model, exchange, casimir in (
        ("eq:u11-alg", "C", plain, sigma.plus * a, _photons + _excited),
        ("eq:u11-alg", "C′", plain, sigma.plus * a, _photons + sigma.z / 2),
        ("eq:weyl-u11-alg", "C̄", reflected, sigma.plus * a.dag(), _photons - _excited),
        ("eq:weyl-u11-alg", "C̄′", reflected, sigma.plus * a.dag(), _photons - sigma.z / 2),
        ("eq:twophoton-u11-alg", "C⁽²⁾", pairs, sigma.plus * a**2, _photons + 2 * _excited),
    ):
        element = _any_of(_photons, _excited, exchange, exchange.dag())
        yield Comparison(label, f"{name} commutes with every generator", _zero, commutator(element, casimir))
        yield Comparison(label, f"[H, {name}]", _zero, commutator(model.hamiltonian, casimir))
    yield Comparison("eq:u11-alg", "C is the excitation number", _photons + _excited, plain.charge)
    yield Comparison("eq:twophoton-u11-alg", "C⁽²⁾ is the excitation number", _photons + 2 * _excited, pairs.charge)
    omega_c, omega_q, g = (plain.parameters[name] for name in ("omega_c", "omega_q", "g"))
    linear = -omega_q / 2 + omega_c * _photons + omega_q * _excited + g * (sigma.plus * a + sigma.minus * a.dag())
    yield Comparison("eq:jc-susy", "H in the generators", linear, plain.hamiltonian)


def _general() -> Iterator[Comparison]:
    model, (even, odd) = load("bose_fermi"), bilinears(2, 2)
    casimir, element = model.operator("a_1† a_1 + a_2† a_2 + f_1† f_1 + f_2† f_2"), _any_of(*(even | odd).values())
    yield Comparison("eq:unm-casimir", "C of u(2|2)", casimir, model.charge)
    yield Comparison("eq:unm-casimir", "[H, C]", _zero, commutator(model.hamiltonian, casimir))
    yield Comparison("eq:unm-alg", "C commutes with every generator of u(2|2)", _zero, commutator(element, casimir))
    bosonic, fermionic = (_any_of(*(x for name, x in even.items() if kind in name)) for kind in "BF")
    yield Comparison("eq:unm-alg", "the even part is a direct sum", _zero, commutator(bosonic, fermionic))


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    for part in (_brackets, _invariants, _general):
        yield from part()
