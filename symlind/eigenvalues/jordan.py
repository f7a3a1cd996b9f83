"""The sizes of a matrix's Jordan blocks, from ranks in ball arithmetic and without its eigenvalues."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations_with_replacement
from typing import Any

import flint

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import Scalar
from symlind.eigenvalues.interval_arithmetic import Balls, Undecided, ball, height, is_zero, squarefree

Sizes = tuple[int, ...]


def _rank(matrix: Any) -> int:
    """Eliminate with the largest entry that is not zero, until there is none."""
    rows, rank = matrix.tolist(), 0
    while sizes := [(x.abs_lower(), i, j) for i, row in enumerate(rows) for j, x in enumerate(row)]:
        largest, i, j = max(sizes)
        if not largest > 0 and all(is_zero(x) for row in rows for x in row):
            break
        lead, rank = rows.pop(i), rank + 1
        pivot = lead.pop(j)
        ratios = [row.pop(j) / pivot for row in rows]
        rows = [
            [x - ratio * y for x, y in zip(row, lead, strict=True)] for row, ratio in zip(rows, ratios, strict=True)
        ]
    return rank


def _sizes(matrix: Any) -> list[int]:
    """With s the polynomial that has each eigenvalue once, s(M) is nilpotent and has Jordan blocks of M's sizes."""
    size = matrix.nrows()
    limits.spend(int(size**4 * (1 + (flint.ctx.prec / 1000) ** 1.5)) // 60)
    matrix /= max(1, *(x.abs_upper() for x in matrix.entries()))
    simple = squarefree(matrix.charpoly())
    if simple.degree() == size:
        return [1] * size
    nilpotent, one = flint.acb_mat(size, size), matrix**0
    for coefficient in reversed(simple.coeffs()):
        nilpotent = nilpotent * matrix + one * coefficient
    ranks, power = [size], nilpotent
    while ranks[-1] and len(ranks) <= size:
        ranks.append(_rank(power))
        power *= nilpotent
    if ranks[-1]:
        raise Undecided
    ranks.append(0)
    return [k for k in range(1, len(ranks) - 1) for _ in range(ranks[k - 1] - 2 * ranks[k] + ranks[k + 1])]


def _symmetric_power(sizes: Sequence[int], power: int) -> list[int]:
    """Return the sizes for `power` identical quanta. A Jordan block of size p adds like a spin with 2J + 1 = p."""
    projections = [twice for size in sizes for twice in range(1 - size, size, 2)]
    counts = Counter(map(sum, combinations_with_replacement(projections, power)))
    return [twice + 1 for twice in counts if twice >= 0 for _ in range(counts[twice] - counts[twice + 2])]


class KroneckerSum:
    """A block, as one matrix or as the matrices of whose Kronecker sum it has the Jordan blocks.

    With `quanta`, each matrix acts on so many identical bosons: it stands for that symmetric power of itself.
    """

    def __init__(self, matrices: Sequence[Matrix], quanta: Sequence[int] = ()) -> None:
        self.matrices, self._quanta = matrices, quanta or [1] * len(matrices)
        parts = ([matrix.restricted(part) for part in matrix.components()] for matrix in matrices)
        self._components = [[part.shifted(part.trace() / part.rows) for part in side] for side in parts]

    def map(self, function: Callable[[Scalar], Scalar]) -> "KroneckerSum":
        """Return the block with a function applied to each entry."""
        return KroneckerSum([matrix.map(function) for matrix in self.matrices], self._quanta)

    def bits(self, values: Iterable[Scalar] = ()) -> int:
        """Return a precision to start from: a minor of k rows can be as small as the spread of scales to the k."""
        parts = [part for side in self._components for part in side]
        spread = height(x for part in parts for x in part.entries.values()) + height(values)
        return 256 + 2 * max(part.rows for part in parts) * spread

    def jordan_sizes(self, point: Balls) -> Sizes | None:
        """Return the sizes at the working precision, largest first, or None at a pole.

        In a Kronecker sum, Jordan blocks of sizes p and q give p + q − 1, p + q − 3, …, as spins add.
        """
        if not all(ball(x, point).is_finite() for matrix in self.matrices for x in matrix.entries.values()):
            return None
        total = [1]
        for side, quanta in zip(self._components, self._quanta, strict=True):
            sizes = []
            for part in side:
                numbers = flint.acb_mat(part.rows, part.rows)
                for position, value in part.entries.items():
                    numbers[position] = ball(value, point)
                sizes += _sizes(numbers)
            sizes = _symmetric_power(sizes, quanta)
            total = [size for p in total for q in sizes for size in range(abs(p - q) + 1, p + q, 2)]
        return tuple(sorted(total, reverse=True))
