"""The roots of a rule at one point or many, each by the cheapest method that can vouch for its decay rate.

1. Radicals, for parts up to size 4. Unless the part is a chain or a ring, they pay only for many points.
2. LAPACK, refined where need be with residuals in extended precision.
3. Big integers, on the formula evaluated in fractions. This takes milliseconds a point, and is needed at
   exceptional points and for rates that vanish by interference.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .dense import lapack_roots, refined_roots
from .evaluation import evaluate_exactly, evaluate_rule, evaluate_widely
from .numpy_points import select
from .radicals import holds_everywhere, join_complex, order_key
from .ring import ring_couplings, ring_roots
from .settle import rational_roots, settle
from .small_dense import small_dense_roots
from .tables import Entries, Rule
from .tridiagonal import outside_band, tridiagonal_roots

LARGEST_EXACT = 36
_DENSE_NUMBERS = 2**15
_FEWEST_FOR_RADICALS = 512


def solve_rule(rule: Rule, arguments: Sequence[Any]) -> tuple[Any, list[Any], list[list[Any]]]:
    """Return the first carrier, each part's excess over it, and each part's ordered roots.

    Each argument is a float or a one-dimensional array, and so is each number that is returned.
    """
    carrier, offsets, entries = evaluate_rule(rule, arguments)
    return carrier, offsets, [_part_roots(rule, part, entries, arguments) for part in rule.parts]


def _part_roots(rule: Rule, part: tuple[int, ...], entries: Entries, arguments: Sequence[Any]) -> list[Any]:
    if len(part) == 1:
        return [join_complex(*entries.get((part[0], part[0]), (0.0, 0.0)))]
    roots: list[Any] = []
    trusted: Any = False
    try:
        if len(part) <= 4 and outside_band(part).isdisjoint(entries):
            roots, trusted = tridiagonal_roots(entries, part)
        elif len(part) == 4 and (couplings := ring_couplings(entries, part)) is not None:
            roots, trusted = ring_roots(entries, part, couplings)
        elif len(part) <= 4 and _point_count(arguments) >= _FEWEST_FOR_RADICALS and _varies(entries, part):
            roots, trusted = small_dense_roots(entries, part)
    except (ZeroDivisionError, OverflowError):  # where arrays give NaN, Python's own numbers raise
        trusted = False
    if holds_everywhere(trusted):
        return roots
    if type(trusted) is not bool:
        doubtful = np.flatnonzero(~trusted)
        better = _careful_roots(rule, part, [select(x, doubtful) for x in arguments])
        for root, values in zip(roots, better.T, strict=True):
            root[doubtful] = values
        return roots
    table = _lapack_first(rule, part, entries, arguments)
    return list(table.T if len(table) > 1 else table[0].tolist())


def _varies(entries: Entries, part: tuple[int, ...]) -> bool:
    """Return whether an array reaches the characteristic polynomial's second coefficient."""
    linked = [entry for (i, j), entry in entries.items() if i in part and j in part and (j, i) in entries]
    return any(np.ndarray in map(type, entry) for entry in linked)


def _lapack_first(rule: Rule, part: tuple[int, ...], entries: Entries, arguments: Sequence[Any]) -> NDArray[Any]:
    """Return a row of ordered roots for each point, refining only the points that need it."""
    if len(part) > LARGEST_EXACT:
        return _careful_roots(rule, part, arguments)
    position = {state: k for k, state in enumerate(part)}
    inside = [
        (position[row], position[column], join_complex(*entry))
        for (row, column), entry in entries.items()
        if row in position and column in position
    ]
    roots = np.empty((_point_count(arguments), len(part)), complex)
    length = 1 + _DENSE_NUMBERS // len(part) ** 2
    for start in range(0, len(roots), length):
        rows = slice(start, start + length)
        matrices = np.zeros((len(roots[rows]), len(part), len(part)), complex)
        for row, column, entry in inside:
            matrices[:, row, column] = select(entry, rows)
        with np.errstate(all="ignore"):
            found, trusted = lapack_roots(matrices)
        roots[rows] = _sorted_rows(found)
        if not trusted.all():
            doubtful = start + np.flatnonzero(~trusted)
            roots[doubtful] = _careful_roots(rule, part, [select(x, doubtful) for x in arguments])
    return roots


def _point_count(arguments: Sequence[Any]) -> int:
    return next((len(x) for x in arguments if type(x) is np.ndarray), 1)


def _sorted_rows(roots: NDArray[Any]) -> Any:
    return roots[np.arange(len(roots))[:, None], order_key(roots).argsort()]


def _careful_roots(rule: Rule, part: tuple[int, ...], arguments: Sequence[Any]) -> NDArray[Any]:
    """Return a row of ordered roots for each point, from the formula evaluated beyond double precision."""
    roots = np.empty((_point_count(arguments), len(part)), complex)
    length = 1 + _DENSE_NUMBERS // len(part) ** 2
    for start in range(0, len(roots), length):
        points = [select(x, slice(start, start + length)) for x in arguments]
        with np.errstate(all="ignore"):
            found, trusted = refined_roots(evaluate_widely(rule, part, points))
        found = _sorted_rows(found)
        if len(part) <= LARGEST_EXACT:
            for k in np.flatnonzero(~trusted):
                found[k] = _exact_roots(rule, part, [select(x, k) for x in points])
        roots[start : start + length] = found
    return roots


def _exact_roots(rule: Rule, part: tuple[int, ...], point: Sequence[float]) -> list[complex]:
    def compute(bits: int) -> list[Fraction]:
        roots = rational_roots(evaluate_exactly(rule, point, bits)[1], part, bits)
        return [x for root in roots for x in root]

    entries = evaluate_exactly(rule, point)[1]
    inputs = (x for row in part for column in part for x in entries.get((row, column), ()))
    numbers = settle(compute, inputs, len(part), 53, loose=range(0, 2 * len(part), 2))
    return [complex(re, im) for re, im in zip(numbers[::2], numbers[1::2], strict=True)]
