"""Roots of any matrices of size 3 and 4 at many points: radicals, polished on the determinant."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .bounded import BoundedEntry, last_step
from .radicals import cardano, ferrari, in_order, join_complex, largest
from .tables import Entries
from .tridiagonal import slopes_at

Sparse = Mapping[tuple[int, int], Any]

_MOST_STEPS = 5


def small_dense_roots(entries: Entries, part: Sequence[int]) -> tuple[list[Any], Any]:
    """Return the ordered roots of a part whose entries are arrays, and where they are trusted."""
    matrix = {
        (i, j): join_complex(*entries.get((row, column), (0.0, 0.0)))
        for i, row in enumerate(part)
        for j, column in enumerate(part)
        if i == j or (row, column) in entries
    }
    roots = _radical_roots(matrix, len(part))
    norm = largest([abs(z) for z in roots])
    for _ in range(_MOST_STEPS):
        steps = [x / y for x, y in zip(_determinants(matrix, roots, _shifted), slopes_at(roots), strict=True)]
        roots = [z - step for z, step in zip(roots, steps, strict=True)]
        if (sum(map(abs, steps)) > 1e-12 * norm).mean() < 0.02:
            break
    better, trusted = last_step(roots, _determinants(matrix, roots, BoundedEntry), norm)
    return in_order(better), trusted


def _radical_roots(matrix: Sparse, size: int) -> list[Any]:
    """Solve the characteristic polynomial, which Newton's identities give from the traces of powers."""
    mean = sum(matrix[k, k] for k in range(size)) * (1 / size)
    centred = {(i, j): x - mean if i == j else x for (i, j), x in matrix.items()}
    square: dict[tuple[int, int], Any] = {}
    for (i, j), x in centred.items():
        for k in range(size):
            if (j, k) in centred:
                square[i, k] = square.get((i, k), 0) + x * centred[j, k]
    p = sum(square[k, k] for k in range(size)) * -0.5
    q = sum(x * square[j, i] for (i, j), x in centred.items() if (j, i) in square) * (-1 / 3)
    if size == 3:
        return [t + mean for t in cardano(p, q)]
    fourth = sum(x * square[j, i] for (i, j), x in square.items() if (j, i) in square)
    return [t + mean for t in ferrari(p, q, p * p * 0.5 - fourth * 0.25)]


def _shifted(entry: Any, shift: Any = None) -> Any:
    return entry if shift is None else entry - shift


def _determinants(matrix: Sparse, roots: list[Any], number: Callable[..., Any]) -> list[Any]:
    """Return det(z − A) at each root z, by Laplace's expansion in the type of `number(entry, shift)`."""
    size = len(roots)
    found: list[Any] = []
    entries = {(i, j): number(x) for (i, j), x in matrix.items() if i != j}
    for z in roots:
        entries |= {(k, k): number(matrix[k, k], z) for k in range(size)}
        minors = {frozenset({j}): x for (i, j), x in entries.items() if i == size - 1}
        for row in reversed(range(size - 1)):
            wider: dict[frozenset[int], Any] = {}
            for columns, minor in minors.items():
                for j in range(size):
                    if j not in columns and (row, j) in entries:
                        key, term, odd = columns | {j}, entries[row, j] * minor, sum(k < j for k in columns) % 2
                        if key in wider:
                            wider[key] = wider[key] - term if odd else wider[key] + term
                        else:
                            wider[key] = -term if odd else term
            minors = wider
        found += (-x if size % 2 else x for x in minors.values())
    return found
