"""A quadratic model's eigenvalues as sums of those of its drift matrix, in any number type."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

from .tables import Rule, Sectors, Tables


class Drift(NamedTuple):
    """A quadratic model: its parameters in calling order, and i times its drift matrix, without sector numbers.

    The matrix is that of the a alone, unless squeezing mixes them with the a†.
    """

    parameters: tuple[str, ...]
    complex_parameters: frozenset[str]
    rule: Rule
    is_mixed: bool


@lru_cache(maxsize=16)
def drift_tables(drift: Drift) -> Tables:
    """Return a model whose block (1, 2) has the drift's eigenvalues without their carrier, which block (2, 0) has.

    Where the a and a† mix, their opposite frequencies leave no common carrier.
    """

    def whole(one: Any, n: Any, *arguments: Any) -> Any:
        return drift.rule.formula(one, *arguments)

    empty = Rule(lambda *arguments: ([0], {}), ((0,),))
    carrier = empty if drift.is_mixed else Rule(lambda *arguments: (whole(*arguments)[0][:1], {}), ((0,),))
    rules = enumerate((empty, Rule(whole, drift.rule.parts), carrier))
    sectors = (Sectors(k, 0, rule, rule, (1,) * sum(map(len, rule.parts))) for k, rule in rules)
    return Tables(drift.parameters, drift.complex_parameters, tuple(sectors), {})


def drift_order(root: Any) -> Any:
    """Sort the drift's eigenvalues by imaginary part; the tilt decides between equal ones."""
    return root.imag + root.real / 4096


def drift_sides(roots: Sequence[Any], is_mixed: bool) -> tuple[Sequence[Any], Sequence[Any]]:
    """Return the roots that a ket's excitations count, and those of a bra's."""
    half = len(roots) // 2
    return (roots[:half], roots[half:]) if is_mixed else (roots, [root.conjugate() for root in roots])


def quanta_sums(roots: Sequence[Any], quanta: Any) -> list[Any]:
    """Return what each way of sharing the quanta among the roots adds up to. One root takes any kind of number."""
    if len(roots) == 1:
        return [quanta * roots[0]]
    shares = map(Counter[int], combinations_with_replacement(range(len(roots)), int(quanta)))
    return [sum((k * roots[mode] for mode, k in share.items()), 0 * roots[0]) for share in shares]


def block_sums(sides: Sequence[Sequence[Any]], n: Any, m: Any) -> list[Any]:
    """Return the eigenvalues of block (n, m), the bra's share running fastest."""
    return [x + y for x, y in product(quanta_sums(sides[0], n), quanta_sums(sides[1], m))]
