"""A block of L for N alike members, split by the irreducible representations of their permutations.

A representation is a Young diagram with N − k boxes in its first row and the `shape` below it. Its dimension, a
polynomial in N, is how often each of its eigenvalues occurs in the whole space. Its matrix is that of L† on the words
which single out k members, one for each box of the shape:

- words that single out fewer belong to other diagrams, and are dropped;
- the members within a row are interchangeable;
- moving a letter from one row to the next, in all ways, gives a word of a flatter diagram, which counts as 0.

For qubits and m = 0 this is the decomposition by the total spin J = N/2 − k.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise
from math import prod
from typing import NamedTuple

from sympy.utilities.iterables import ordered_partitions

from symlind import limits
from symlind.algebra.elimination import Span, Vector
from symlind.algebra.matrices import Matrix
from symlind.algebra.members import Alike, Moment
from symlind.algebra.modes import Letter
from symlind.algebra.operators import from_word, words_of
from symlind.algebra.scalars import ONE, ZERO, Scalar, product, scalar
from symlind.algebra.superoperators import heisenberg
from symlind.algebra.words import Word
from symlind.model.equation import MasterEquation
from symlind.sectors.grades import Grade, Grading

Shape = tuple[int, ...]
Row = tuple[Letter, ...]


class Filling(NamedTuple):
    """A word up to the order within each row: the other modes, the sorted letters of each row, and the summed ones."""

    shared: Word
    rows: tuple[Row, ...]
    summed: Row


class Representation(NamedTuple):
    """L on one representation, and how often it occurs. All its eigenvalues exist from `least` members on."""

    shape: Shape
    matrix: Matrix
    multiplicity: Scalar
    least: int


def dimension(shape: Shape, count: Scalar) -> Scalar:
    """Return the dimension of the representation (N − k, shape), by the hook length formula."""
    boxes = sum(shape)
    columns = [sum(length > column for length in shape) for column in range(boxes)]
    hooks = (length - j + columns[j] - i - 1 for i, length in enumerate(shape) for j in range(length))
    lengths = [*shape, *[0] * (boxes - len(shape))]
    return product(count - boxes - length + row for row, length in enumerate(lengths, 1)) / prod(hooks)


def _row(letters: Sequence[Letter]) -> Row:
    return tuple(sorted(letters))


class SymmetricBlocks:
    """Splits the blocks of one model."""

    def __init__(self, equation: MasterEquation, family: Alike, grading: Grading) -> None:
        self._family, self._grading = family, grading
        self._shared = sorted((mode for mode in equation.modes if not mode.member), key=lambda mode: mode.order)
        self._backwards = heisenberg(equation.liouvillian)
        self.representations = cache(self._representations)

    def _representations(self, block: Grade) -> list[Representation]:
        """Return the representations that occur in a block."""
        shapes = (tuple(reversed(x)) for boxes in range(sum(block) + 1) for x in ordered_partitions(boxes))
        most_rows = len(self._grading.letters(self._family.index(), block))
        fillings: dict[Shape, list[Filling]] = {}
        count = 0
        for shape in sorted((x for x in shapes if len(x) <= most_rows), key=lambda x: (sum(x), len(x))):
            fillings[shape] = []
            for filling in self._fillings(shape, block):
                count += 1
                limits.SYMMETRIC_WORDS.check(count, "Lower --up-to.")
                fillings[shape].append(filling)
        found = (self._representation(shape, block, fillings[shape]) for shape in fillings)
        return [item for item in found if item.matrix.rows]

    def _rows(self, length: int | None, most: Grade, letters: Sequence[Letter]) -> Iterator[tuple[Row, Grade]]:
        """Yield the sorted rows of this length, or of any, with the grade that each leaves."""
        if not length:
            yield (), most
        for place, letter in enumerate(letters if length != 0 else ()):
            if most.holds(own := self._grading.of(((self._family.index(), letter),))):
                rests = self._rows(length and length - 1, most.less(own), letters[place:])
                yield from (((letter, *rest), left) for rest, left in rests)

    def _fillings(self, shape: Shape, block: Grade) -> Iterator[Filling]:
        letters = sorted(self._grading.letters(self._family.index(), block))

        def rows(lengths: Sequence[int | None], most: Grade) -> Iterator[tuple[tuple[Row, ...], Grade]]:
            if not lengths:
                yield (), most
                return
            for row, left in self._rows(lengths[0], most, letters):
                yield from (((row, *rest), last) for rest, last in rows(lengths[1:], left))

        for shared in self._grading.words(self._shared, block):
            for (*own, summed), left in rows([*shape, None], block.less(self._grading.of(shared))):
                if left == (0, 0):
                    yield Filling(shared, tuple(own), summed)

    def _vanishing(self, shape: Shape, block: Grade, place: dict[Filling, int]) -> Span:
        """Return the combinations of fillings that belong to flatter diagrams."""
        span = Span()
        for i in range(len(shape) - 1):
            flatter = (*shape[:i], shape[i] + 1, shape[i + 1] - 1, *shape[i + 2 :])
            for shared, rows, summed in self._fillings(flatter, block):
                moves = Counter[int]()
                for k, letter in enumerate(rows[i]):
                    pair = rows[i][:k] + rows[i][k + 1 :], _row([*rows[i + 1], letter])
                    moves[place[Filling(shared, (*rows[:i], *pair, *rows[i + 2 :]), summed)]] += 1
                span.add({index: scalar(count) for index, count in moves.items()})
        return span

    def _derivative(self, filling: Filling, block: Grade) -> Iterator[tuple[Filling, Scalar]]:
        """Yield the terms of L†(filling) that keep its grade and all its members."""
        letters = [letter for row in filling.rows for letter in row]
        members = [self._family.named(number) for number in range(len(letters))]
        ends = [0, *accumulate(map(len, filling.rows))]
        word = self._family.word(Moment(filling.shared, tuple(zip(members, letters, strict=True)), filling.summed))
        for image, coefficient in words_of(self._backwards(from_word(word))).items():
            moment = Moment.of(image)
            if len(moment.singled) == len(members) and self._grading.of(image) == block:
                new = [dict(moment.singled)[member] for member in members]
                rows = tuple(_row(new[start:end]) for start, end in pairwise(ends))
                yield Filling(moment.shared, rows, _row(moment.summed)), coefficient

    def _representation(self, shape: Shape, block: Grade, fillings: Sequence[Filling]) -> Representation:
        place = {filling: index for index, filling in enumerate(fillings)}
        vanishing = self._vanishing(shape, block, place).rows
        kept = {old: new for new, old in enumerate(index for index in place.values() if index not in vanishing)}

        def reduced(index: int) -> Vector:
            if index in kept:
                return {kept[index]: ONE}
            return {kept[other]: -value for other, value in vanishing[index].items() if other != index}

        entries = (
            ((row, column), coefficient * value)
            for index, row in kept.items()
            for image, coefficient in self._derivative(fillings[index], block)
            for column, value in reduced(place[image]).items()
        )
        busy = sum(shape) + max((len(fillings[index].summed) for index in kept), default=0)
        multiplicity = dimension(shape, scalar(self._family.count)) if kept else ZERO
        return Representation(
            shape, Matrix.of(len(kept), len(kept), entries), multiplicity, busy + max(shape, default=0)
        )
