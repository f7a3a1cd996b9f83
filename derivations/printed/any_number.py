"""What sections VII, IX and X print for any N, and the remark on u(1|2)."""

from collections.abc import Iterator

from sympy import S, combsimp, factorial

from derivations.any_number import HIGHEST, emitters, exchange, lowering, multiplicity, quartet_in_fermions
from derivations.many_qubits import dicke, squared, z_of
from derivations.printed.comparison import Comparison
from symlind import commutator


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    model, lower = emitters(), lowering()
    count, z = model.parameters["N"], z_of(lower)
    yield Comparison("eq:dicke-ham-collective", "H for any N", dicke(lower).hamiltonian, model.hamiltonian)
    yield Comparison(
        "eq:dicke-ham-collective", "[H, J²] for any N", S.Zero, commutator(model.hamiltonian, squared(lower))
    )
    for k in range(HIGHEST + 1):
        j = count / 2 - k
        printed = factorial(count) * (2 * j + 1) / (factorial(count / 2 + j + 1) * factorial(count / 2 - j))
        subject = f"the multiplicity of J = N/2 − {k}, for any N"
        yield Comparison("eq:quasispin-values", subject, combsimp(printed), multiplicity(k))
    yield Comparison("eq:qq-coupling", "the exchange for any N", lower.dag() * lower - z - count / 2, exchange())
    yield Comparison(
        "eq:dicke-ham-qq-quasispin", "the exchange in J², for any N", squared(lower) - z**2 - count / 2, exchange()
    )
    quartet = quartet_in_fermions()
    number = quartet.operator("a† a + f_1† f_1 + f_2† f_2")
    for subject, case in (("without coupling", quartet.where(g=0)), ("with coupling", quartet)):
        subject = f"J = 3/2 has the supersymmetry u(1|2), so H keeps its linear Casimir operator, {subject}"
        yield Comparison("sec:beyond-2q", subject, S.Zero, commutator(case.hamiltonian, number))
