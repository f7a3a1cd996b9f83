"""Evaluate a model in mpmath: every real and imaginary part is right to `mp.dps` digits of itself.

An argument may be an int, a float, a Fraction, a string such as "0.1" or "1/3", an mpmath number, or a
function of no arguments, which is called at the working precision. Nested lists broadcast as in NumPy.
Formulas run on exact fractions. The time for a part grows with the cube of its size, or with the square if
it is tridiagonal.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import mpmath

from .lookup import argument_index, check_spin, family_index, generator_entries, root_multiplicities
from .mpmath_numbers import absolute, cos, cosh, exp, pi, power, sin, sinh, sqrt, to_fractions, to_mpf
from .settle import RationalPair, rational_roots, settle
from .tables import Entries, Rule, Tables

__all__ = [
    "absolute",
    "block_eigenvalues",
    "block_matrix",
    "block_multiplicities",
    "cos",
    "cosh",
    "exp",
    "pi",
    "power",
    "rule_roots",
    "sector_energies",
    "sin",
    "sinh",
    "sqrt",
]

Evaluate = Callable[..., tuple[Sequence[Any], Entries]]


def block_eigenvalues(tables: Tables, n: Any, m: Any, values: Sequence[Any]) -> Any:
    """Return the eigenvalues of L on block (n, m) as a list of mpc.

    For a Kronecker sum, λ[s · (size of sector m) + t] = −i(Ẽₙˢ − Ẽₘᵗ*); otherwise λ = −iE, with E the
    eigenvalues of iL. The roots E go part by part, and within a part ascend in Re E + (π/4096) Im E.
    """

    def at_point(n: Any, m: Any, *point: Any) -> list[Any]:
        (n, i), (m, j) = _sector(tables, n, point), _sector(tables, m, point)

        def compute(evaluate: Evaluate) -> list[Fraction]:
            if (i, j) in tables.blocks:
                return [x for re, im in _whole_roots(evaluate, tables.blocks[i, j], n, m) for x in (im, -re)]
            kets = _whole_roots(evaluate, tables.sectors[i].damped, n)
            bras = kets if n == m else _whole_roots(evaluate, tables.sectors[j].damped, m)
            return [x for s in kets for t in bras for x in (s[1] + t[1], t[0] - s[0])]

        if (i, j) in tables.blocks:
            uses = [(tables.blocks[i, j], (n, m))]
            return _paired(_settled(compute, lambda: _real_arguments(tables, point), uses))
        sides = [(tables.sectors[i].damped, (n,)), (tables.sectors[j].damped, (m,))]
        return _paired(_settled(compute, lambda: _real_arguments(tables, point), sides))

    return map_lists(at_point, [n, m, *values])


def block_matrix(tables: Tables, n: Any, m: Any, values: Sequence[Any]) -> Any:
    """Return L on block (n, m) as an `mpmath.matrix`; |s⟩⟨t| has the index s · (size of sector m) + t."""

    def at_point(n: Any, m: Any, *point: Any) -> Any:
        (n, i), (m, j) = _sector(tables, n, point), _sector(tables, m, point)
        places: list[tuple[int, int]] = []

        def compute(evaluate: Evaluate) -> list[Fraction]:
            entries = generator_entries(tables, i, j, evaluate, n, m)
            places[:] = entries
            return [Fraction(x) for re, im in entries.values() for x in (im, -re)]

        numbers = _paired(_settled(compute, lambda: _real_arguments(tables, point), []))
        matrix = mpmath.zeros(len(tables.sectors[i].multiplicities) * len(tables.sectors[j].multiplicities))
        for place, number in zip(places, numbers, strict=True):
            matrix[place] = number
        return matrix

    return map_lists(at_point, [n, m, *values])


def sector_energies(tables: Tables, n: Any, values: Sequence[Any]) -> Any:
    """Return the eigenvalues of H in sector n as an ascending list of mpf."""

    def at_point(n: Any, *point: Any) -> list[Any]:
        n, i = _sector(tables, n, point)
        rule = tables.sectors[i].hamiltonian

        def compute(evaluate: Evaluate) -> list[Fraction]:
            return sorted(re for re, _ in _whole_roots(evaluate, rule, n))

        return _settled(compute, lambda: _real_arguments(tables, point), [(rule, (n,))])

    return map_lists(at_point, [n, *values])


def block_multiplicities(tables: Tables, n: Any, m: Any) -> Any:
    """Return how often each eigenvalue of block (n, m) occurs, in the order of `block_eigenvalues`."""

    def at_point(n: Any, m: Any) -> list[int]:
        i, j = (family_index(tables, _real_fraction("a sector number", k)) for k in (n, m))
        return root_multiplicities(tables, i, j)

    return map_lists(at_point, [n, m])


def rule_roots(rule: Rule, arguments: Sequence[Any]) -> list[tuple[Any, list[Any]]]:
    """Return, for each part of the rule, its carrier and its roots without the carrier."""

    def compute(evaluate: Evaluate) -> list[Fraction]:
        carriers, entries = evaluate(rule)
        roots = (root for part in rule.parts for root in rational_roots(entries, part, mpmath.mp.prec))
        return [*map(Fraction, carriers), *(x for root in roots for x in root)]

    numbers = _settled(compute, lambda: [_real_fraction("an argument", x) for x in arguments], [(rule, ())])
    roots = iter(_paired(numbers[len(rule.parts) :]))
    return [(numbers[k], [next(roots) for _ in part]) for k, part in enumerate(rule.parts)]


def _settled(
    compute: Callable[[Evaluate], list[Fraction]],
    arguments: Callable[[], list[Fraction]],
    uses: Sequence[tuple[Rule, tuple[Fraction, ...]]],
) -> list[Any]:
    """Run `compute` at rising precision. `uses` lists the matrices that it solves, with their sectors."""

    def evaluate(rule: Rule, *numbers: Fraction) -> tuple[Sequence[Any], Entries]:
        try:
            return rule.formula(Fraction(1), *numbers, *arguments())
        except ZeroDivisionError:
            raise ValueError("at these parameters a coefficient of the model divides by zero") from None

    def at_precision(bits: int) -> list[Fraction]:
        with mpmath.workprec(bits):
            return compute(evaluate)

    inputs = [] if uses else [Fraction(1), *arguments()]
    for rule, numbers in uses:
        with mpmath.extraprec(64):
            carriers, entries = evaluate(rule, *numbers)
        inputs += [*carriers, *(x for entry in entries.values() for x in entry)]
    size = max((len(part) for rule, _ in uses for part in rule.parts), default=1)
    return [to_mpf(x) for x in settle(at_precision, inputs, size, mpmath.mp.prec)]


def _whole_roots(evaluate: Evaluate, rule: Rule, *numbers: Fraction) -> list[RationalPair]:
    carriers, entries = evaluate(rule, *numbers)
    return [
        (carrier + re, im)
        for carrier, part in zip(carriers, rule.parts, strict=True)
        for re, im in rational_roots(entries, part, mpmath.mp.prec)
    ]


def _paired(numbers: list[Any]) -> list[Any]:
    return [mpmath.mpc(re, im) for re, im in zip(numbers[::2], numbers[1::2], strict=True)]


def _real_fraction(name: str, value: Any) -> Fraction:
    re, im = to_fractions(name, value)
    if im:
        raise ValueError(f"{name} must be real; got {value}")
    return re


def _real_arguments(tables: Tables, values: Sequence[Any]) -> list[Fraction]:
    arguments: list[Fraction] = []
    for name, value in zip(tables.parameters, values, strict=True):
        is_complex = name in tables.complex_parameters
        arguments += to_fractions(name, value) if is_complex else [_real_fraction(name, value)]
    return arguments


def _sector(tables: Tables, n: Any, values: Sequence[Any]) -> tuple[Fraction, int]:
    """Return the sector number and the index of its formula, which must hold for the given spins."""
    number = _real_fraction("a sector number", n)
    index = family_index(tables, number)
    for name, least in tables.sectors[index].spins:
        check_spin(
            name, least, _real_arguments(tables, values)[argument_index(tables, name)], tables.sectors[index], number
        )
    return number, index


def _nesting(value: Any) -> int:
    if isinstance(value, str) or not isinstance(value, Sequence):
        return 0
    return 1 + max(map(_nesting, value), default=0)


def map_lists(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """Apply a function of scalars to nested lists, whose last axes are aligned."""
    arguments = [x.tolist() if hasattr(x, "tolist") else x for x in arguments]
    depths = [_nesting(x) for x in arguments]
    if not max(depths):
        return function(*arguments)
    axes = [x if depth == max(depths) else [x] for x, depth in zip(arguments, depths, strict=True)]
    lengths = {len(axis) for axis in axes} - {1} or {1}
    if len(lengths) > 1:
        raise ValueError(f"arguments of lengths {sorted(lengths)} cannot be broadcast together")
    return [map_lists(function, [axis[k % len(axis)] for axis in axes]) for k in range(lengths.pop())]
