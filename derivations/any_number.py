"""The paper's statements about N qubits, for a symbolic N, and its remark on u(1|2): sections VII, IX and X."""

from functools import cache, reduce
from itertools import product
from operator import add

from sympy import Expr, Matrix, Rational

from derivations.algebras import bilinears, brackets
from derivations.chapter import Chapter, Identity, Result
from derivations.many_qubits import dicke, squared, z_of
from symlind import ClosedForm, Model, Operator, boson, commutator, fermion, load, spin

HIGHEST = 5
"""The multiplicities are derived for J = N/2 − k up to this k."""


@cache
def emitters() -> Model:
    """Return N qubits in a cavity, each with its own decay."""
    return load("tavis_cummings")


def lowering() -> Operator:
    """Return J₋ = Σσ₋."""
    return emitters().operator("sum(sigma[k]_-, k=1..N)")


def exchange() -> Operator:
    """Return the sum of σ₊σ₋ over the ordered pairs of different qubits."""
    return emitters().operator("sum(sigma[j]_+ sigma[k]_-, j=1..N, k=1..N, j != k)")


def multiplicity(k: int) -> Expr:
    """Return how often J = N/2 − k occurs: k excitations reach it last, and only its lowest state."""
    free = Model("sum(s[k]_z)", modes={"s[1..N]": "qubit"}, parameters={"N": "real"})
    return free.block(k, 0).multiplicities[-1]


@cache
def quartet_in_fermions() -> Model:
    """Return the model of J = 3/2 with the state M = n₁ + 2n₂ − 3/2 as the occupations n₁ and n₂ of two fermions."""
    lower, (f, h) = spin("J", Rational(3, 2)), (fermion("f_1"), fermion("f_2"))
    alone = Model(lower.z)
    steps = [alone.sector(k + 1).matrix(lower).value[0] for k in range(3)]
    empty = f * f.dag() * h * h.dag()
    kets = [empty, f.dag() * empty, h.dag() * empty, f.dag() * h.dag() * empty]
    image = reduce(add, (step * kets[k] * kets[k + 1].dag() for k, step in enumerate(steps)))
    return dicke(lower).change_modes({lower.minus: image})


def _superalgebra() -> list[Result]:
    even, odd = bilinears(1, 2)
    a, quartet = boson("a_1"), quartet_in_fermions()
    hamiltonian, number = quartet.hamiltonian, quartet.operator("a† a + f_1† f_1 + f_2† f_2")
    absorbing = [generator for generator in odd.values() if commutator(generator, a.dag() * a) == generator]
    cubes = reduce(add, ((x * y * z) * (x * y * z).dag() for x, y, z in product(absorbing, repeat=3)))
    spin_three_halves = dicke(spin("J", Rational(3, 2)))
    linear = Model(number)
    sizes = [[model.sector(n).size for n in range(5)] for model in (spin_three_halves, linear)]
    return [
        Result(
            "sec:beyond-2q:u12",
            r"The superalgebra $u(1|2)$, whose two fermions have the four states of $J = 3/2$.",
            brackets(even | odd, odd),
        ),
        Result(
            "sec:beyond-2q:u12-hamiltonian",
            r"The Hamiltonian of $J = 3/2$ in those fermions. Only for $g = 0$ is it linear in $u(1|2)$, and only then "
            r"does it keep $\hat N = a^\dagger a + f_1^\dagger f_1 + f_2^\dagger f_2$, which commutes with all of "
            r"$u(1|2)$. No other choice of the fermions helps: the coupling absorbs three photons in a row, and no "
            r"product of generators does.",
            [
                Identity("H", hamiltonian),
                Identity("C", quartet.charge),
                Identity(r"[H, \hat N]", commutator(hamiltonian, number)),
                Identity("(J_+ a)^3", spin_three_halves.operator("(J_+ a)^3")),
                Identity(r"\textstyle\sum_{ikl} |F^\dagger_i F^\dagger_k F^\dagger_l|^2", cubes),
            ],
        ),
        Result(
            "sec:beyond-2q:u12-sectors",
            r"The sizes of the sectors $0, \ldots, 4$ of $C$, above those of $\hat N$. They differ, so the lowest "
            r"sectors of $H$ are not the multiplets of $u(1|2)$.",
            ClosedForm.of({"d": Matrix(sizes)}),
        ),
    ]


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    model, lower = emitters(), lowering()
    results = [
        Result(
            "eq:dicke-ham-v2:any",
            r"$N$ separate qubits, for any $N$, with $J_- = \sum_j \sigma_j^-$.",
            [
                Identity("H", model.hamiltonian),
                Identity("C", model.charge),
                Identity("[H, C]", commutator(model.hamiltonian, model.charge)),
                Identity(r"\mathbf{J}^2", squared(lower)),
                Identity(r"[H, \mathbf{J}^2]", commutator(model.hamiltonian, squared(lower))),
            ],
        ),
        Result(
            "eq:quasispin-values:any",
            r"The multiplicity $d_k$ of $J = N/2 - k$, for any $N \geq 2k$.",
            ClosedForm.of({f"d_{k}": multiplicity(k) for k in range(HIGHEST + 1)}),
        ),
        Result(
            "eq:qq-coupling:any",
            "The exchange among any number of qubits.",
            [
                Identity(
                    r"\textstyle\sum_{i \neq j} \sigma_i^+ \sigma_j^- - J_+ J_-", exchange() - lower.dag() * lower
                ),
                Identity(
                    r"\textstyle\sum_{i \neq j} \sigma_i^+ \sigma_j^- - \mathbf{J}^2 + J_z^2",
                    exchange() - squared(lower) + z_of(lower) ** 2,
                ),
            ],
        ),
        *_superalgebra(),
        *(
            Result(
                f"new:local-decay-{word}",
                f"$N$ qubits, each with its own decay: block $({n}, 0)$.",
                model.block(n, 0).eigenvalues(),
                ["tavis_cummings.eigenvalues", "tavis_cummings.multiplicities"],
            )
            for n, word in ((1, "one"), (2, "two"))
        ),
    ]
    return Chapter("Any number of qubits", results, {model: {}})
