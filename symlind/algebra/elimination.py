"""Exact Gaussian elimination on sparse rows: spans and kernels."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import flint
import sympy

from symlind import limits
from symlind.algebra.rings import Generator
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, product, scalar, total

Vector = dict[int, Scalar]

_FREE_I = sympy.Symbol("i[free]")
_FEWEST_FOR_FLINT = 13


class Span:
    """A growing set of rows in reduced echelon form, keyed by their first column."""

    def __init__(self) -> None:
        self.rows: dict[int, Vector] = {}

    def add(self, row: Vector) -> Scalar | None:
        """Take in a row. Return the pivot that it was divided by, or None if it was in the span already."""
        for column in row.keys() & self.rows.keys():
            row = _eliminated(row, self.rows[column], column)
        if not row:
            return None
        lead = min(row)
        pivot, inverse = row[lead], row[lead].inverse()
        row = {column: value * inverse for column, value in row.items()}
        self.rows = {column: _eliminated(other, row, lead) for column, other in self.rows.items()} | {lead: row}
        return pivot


def _eliminated(row: Vector, pivot: Vector, column: int) -> Vector:
    """Subtract the multiple of `pivot`, which is 1 at `column`, that clears that column of `row`."""
    if column not in row:
        return row
    factor, result = row[column], dict(row)
    for index, value in pivot.items():
        result[index] = result.get(index, ZERO) - factor * value
    return {index: value for index, value in result.items() if value}


def kernel(rows: Sequence[Vector], columns: int) -> list[Vector]:
    """Return the basis of the kernel in which each vector ends in a 1, where all the others have a 0."""
    rows, scales = _without_roots(rows, columns)
    atoms = {item.atom for row in rows for value in row.values() for item in value.generators()}
    is_rational = atoms <= {sympy.I} and columns >= _FEWEST_FOR_FLINT
    basis = _rational_kernel(rows, columns) if is_rational else _sparse_kernel(rows, columns, atoms > {sympy.I})
    span = Span()
    for vector in basis:
        span.add({-index: value * scales[index] for index, value in vector.items()})
    ends = sorted(span.rows, reverse=True)
    return [{-index: span.rows[end][index] for index in sorted(span.rows[end], reverse=True)} for end in ends]


def _without_roots(rows: Sequence[Vector], columns: int) -> tuple[Sequence[Vector], list[Scalar]]:
    """Scale rows and columns so that square roots, such as the steps of a ladder, drop out; return the columns' scales.

    Each root in a pivot would double the size of its inverse.
    """
    links: dict[int, list[tuple[int, frozenset[Generator]]]] = {}
    stubborn = set()
    for i, row in enumerate(rows):
        for j, value in row.items():
            roots = frozenset(item for item in value.generators() if item.square and item.atom.is_Pow)
            stubborn |= {item for item in roots if value.coefficients(item.atom)[0]}
            links.setdefault(~i, []).append((j, roots))
            links.setdefault(j, []).append((~i, roots))
    if not any(roots for around in links.values() for _, roots in around):
        return rows, [ONE] * columns
    marks: dict[int, frozenset[Generator]] = {}
    for first in (index for index in reversed(range(columns)) if index not in marks):
        marks[first], waiting = frozenset(), [first]
        for index in waiting:
            for other, between in links.get(index, ()):
                if other not in marks:
                    marks[other] = marks[index] ^ between
                    waiting.append(other)
                stubborn |= marks[index] ^ between ^ marks[other]
    scales = {index: product(scalar(item.atom) for item in mark - stubborn) for index, mark in marks.items()}
    scaled = [{j: value * scales[~i] * scales[j] for j, value in row.items()} for i, row in enumerate(rows)]
    return scaled, [scales[index] for index in range(columns)]


def _rational_kernel(rows: Sequence[Vector], columns: int) -> list[Vector]:
    """Leave Gaussian rationals to FLINT, with each x + iy as the real matrix [[x, −y], [y, x]]."""
    limits.EXACT_SYSTEM.check(columns)
    real = flint.fmpq_mat(2 * len(rows), 2 * columns)
    for i, j, value in ((i, j, value) for i, row in enumerate(rows) for j, value in row.items()):
        parts = [part.rational() or Fraction(0) for part in [*value.coefficients(sympy.I), ZERO]]
        x, y = (flint.fmpq(part.numerator, part.denominator) for part in parts[:2])
        real[2 * i, 2 * j], real[2 * i, 2 * j + 1], real[2 * i + 1, 2 * j], real[2 * i + 1, 2 * j + 1] = x, -y, y, x
    reduced, rank = real.rref()
    leads, column = {}, 0
    for row in range(0, rank, 2):
        while not reduced[row, 2 * column]:
            column += 1
        leads[column] = row

    def negated(x: flint.fmpq, minus_y: flint.fmpq) -> Scalar:
        return I * Fraction(int(minus_y.p), int(minus_y.q)) - Fraction(int(x.p), int(x.q))

    pairs = (
        (free, ((lead, (reduced[row, 2 * free], reduced[row, 2 * free + 1])) for lead, row in leads.items()))
        for free in range(columns)
        if free not in leads
    )
    return [{lead: negated(*pair) for lead, pair in entries if any(pair)} | {free: ONE} for free, entries in pairs]


def _bound(value: Scalar) -> Scalar:
    return value.substitute({_FREE_I: I})


def _echelon(given: Sequence[Vector], columns: int, frees_i: bool) -> list[tuple[int, Scalar, Vector]]:
    """Eliminate with the pivots that cause the least fill, the last column last; return each with its column and row.

    With `frees_i`, i is a free variable until the end, since making each pivot real would double its degree. No
    pivot is taken that vanishes at i² = −1, so the result holds there.
    """
    freed = dict.fromkeys(I.generators(), scalar(_FREE_I)) if frees_i else {}
    rows = [{j: x.mapped(freed) if x.degree(sympy.I) else x for j, x in row.items()} for row in given if row]
    pivots: list[tuple[int, Scalar, Vector]] = []
    while rows:
        counts = Counter(j for row in rows for j in row)
        limits.spend(counts.total() // 4)
        *_, i, lead = min(
            (j == columns - 1, ((len(row) - 1) * (counts[j] - 1) + 1) * len(x) ** 2, i, j)
            for i, row in enumerate(rows)
            for j, x in row.items()
        )
        pivot = rows[i].pop(lead)
        if _bound(Scalar(pivot.ring, pivot.numerator)):
            inverse = pivot.inverse()
            pivots.append((lead, pivot, {j: x * inverse for j, x in rows.pop(i).items()}))
            rows = [_eliminated(row, pivots[-1][2] | {lead: ONE}, lead) for row in rows]
        rows = [row for row in rows if row]
    return pivots


def _sparse_kernel(given: Sequence[Vector], columns: int, frees_i: bool) -> list[Vector]:
    pivots, basis = _echelon(given, columns, frees_i), []
    for free in sorted(set(range(columns)) - {lead for lead, _, _ in pivots}):
        vector = {free: ONE}
        for lead, _, row in reversed(pivots):
            if value := total(x * vector[j] for j, x in row.items() if j in vector):
                vector[lead] = -value
        basis.append({j: value for j, x in vector.items() if (value := _bound(x))})
    return basis
