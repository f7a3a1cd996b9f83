"""The algebras and superalgebras behind the models, with every bracket worked out from the operator rules."""

from collections.abc import Collection, Mapping
from functools import cache
from itertools import combinations_with_replacement, product

from derivations.chapter import Chapter, Identity, Result
from symlind import Model, Operator, anticommutator, boson, commutator, fermion, load, qubit

a, sigma = boson("a"), qubit("sigma")


def brackets(generators: Mapping[str, Operator], odd: Collection[str] = ()) -> list[Identity]:
    """Return each bracket that does not vanish: the anticommutator of two `odd` generators, else the commutator."""
    identities = [
        Identity(rf"\{{{x}, {y}\}}", anticommutator(generators[x], generators[y]))
        if x in odd and y in odd
        else Identity(f"[{x}, {y}]", commutator(generators[x], generators[y]))
        for x, y in combinations_with_replacement(generators, 2)
    ]
    return [identity for identity in identities if identity.right]


def bilinears(bosons: int, fermions: int) -> tuple[dict[str, Operator], dict[str, Operator]]:
    """Return the even and the odd generators of u(bosons|fermions), by their names in LaTeX."""
    b = [(k, boson(f"a_{k}")) for k in range(1, bosons + 1)]
    f = [(k, fermion(f"f_{k}")) for k in range(1, fermions + 1)]

    def family(name: str, left: list[tuple[int, Operator]], right: list[tuple[int, Operator]]) -> dict[str, Operator]:
        return {f"{name}_{{{i}{k}}}": x.dag() * y for (i, x), (k, y) in product(left, right)}

    return family("G^B", b, b) | family("G^F", f, f), family(r"F^\dagger", f, b) | family("F", b, f)


def one_boson_one_qubit(exchange: Operator, name: str = "F") -> list[Identity]:
    """Return the generators and brackets of the superalgebra whose odd generator F† is `exchange`."""
    odd = {rf"{name}^\dagger": exchange, name: exchange.dag()}
    generators = {"G_B": a.dag() * a, "G_F": sigma.plus * sigma.minus, **odd}
    return [*map(Identity, generators, generators.values()), *brackets(generators, odd)]


def _among(*operators: Operator) -> list[Identity]:
    return brackets({operator.latex(): operator for operator in operators})


def _invariant(model: Model, name: str) -> list[Identity]:
    return [Identity(name, model.charge), Identity(f"[H, {name}]", commutator(model.hamiltonian, model.charge))]


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    plain, many, f = load("jaynes_cummings"), load("bose_fermi"), fermion("f")
    even, odd = bilinears(2, 2)
    spin = {r"\sigma_+": sigma.plus, r"\sigma_-": sigma.minus, r"\sigma_z": sigma.z}
    realised = {r"f^\dagger": f.dag(), "f": f, r"2 f^\dagger f - 1": 2 * f.dag() * f - 1}
    results = [
        Result(
            "sec:intro:heisenberg",
            "The Heisenberg algebra $h(2)$. Here and below, a bracket that is not listed vanishes.",
            _among(a, a.dag(), a.dag() * a),
        ),
        Result("sec:intro:spin", "The algebra $su(2)$ of a qubit.", brackets(spin)),
        Result("sec:intro:fermion", "The same algebra, realised by a fermion.", brackets(realised)),
        Result(
            "eq:unm-alg",
            r"The superalgebra $u(2|2)$, with $G^B_{\alpha\beta} = a_\alpha^\dagger a_\beta$, "
            r"$G^F_{ik} = f_i^\dagger f_k$, $F^\dagger_{i\alpha} = f_i^\dagger a_\alpha$ and "
            r"$F_{\alpha i} = a_\alpha^\dagger f_i$.",
            brackets(even | odd, odd),
        ),
        Result(
            "eq:unm-casimir",
            "The charge found from a Hamiltonian that is linear in $u(2|2)$.",
            [Identity("H", many.hamiltonian), *_invariant(many, "C")],
        ),
        Result("eq:u11-alg", "The superalgebra $u(1|1)$.", one_boson_one_qubit(sigma.plus * a)),
        Result(
            "eq:jc-susy",
            "The supersymmetry of the Jaynes-Cummings Hamiltonian.",
            [Identity("H", plain.hamiltonian), *_invariant(plain, "C")],
        ),
        Result(
            "eq:weyl-u11-alg",
            r"The Weyl reflection of $u(1|1)$. The excitation number $N$ starts at 0, so it is $\bar C + 1$.",
            [*one_boson_one_qubit(sigma.plus * a.dag(), r"\bar F"), *_invariant(load("anti_jaynes_cummings"), "N")],
        ),
        Result("sec:jc-multiphoton:heisenberg", "The algebra $h^{(2)}(2)$.", _among(a**2, a.dag() ** 2, a.dag() * a)),
        Result(
            "eq:twophoton-u11-alg",
            r"The superalgebra $u^{(2)}(1|1)$. Its anticommutator is of second order in $G_B$ and $G_F$.",
            [*one_boson_one_qubit(sigma.plus * a**2), *_invariant(load("two_photon_jaynes_cummings"), "C^{(2)}")],
        ),
    ]
    return Chapter("Algebras", results)
