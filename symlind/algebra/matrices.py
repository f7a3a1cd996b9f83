"""Sparse matrices of exact coefficients."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import flint
import numpy as np
import sympy
from numpy.typing import NDArray

from symlind.algebra.elimination import Vector, kernel
from symlind.algebra.enclosures import enclosure
from symlind.algebra.scalars import ONE, ZERO, Scalar, scalar, total

Position = tuple[int, int]
Values = Mapping[sympy.Symbol, Scalar]


def random_squares(symbols: Iterable[sympy.Symbol]) -> dict[sympy.Symbol, Scalar]:
    """Return a point with nothing special about it, the same each time. Squares keep their roots rational."""
    draw = random.Random(0)
    return {symbol: scalar(draw.randint(100, 999) ** 2) for symbol in sorted(symbols, key=str)}


@dataclass(frozen=True)
class Matrix:
    """A matrix that stores its nonzero entries. Build one with `Matrix.of`."""

    rows: int
    columns: int
    entries: Mapping[Position, Scalar]

    @staticmethod
    def of(rows: int, columns: int, entries: Iterable[tuple[Position, Scalar]]) -> "Matrix":
        """Return the matrix in which entries at the same position add up."""
        sums: dict[Position, Scalar] = {}
        for position, value in entries:
            sums[position] = sums[position] + value if position in sums else value
        return Matrix(rows, columns, {position: sums[position] for position in sorted(sums) if sums[position]})

    @staticmethod
    def diagonal(values: Sequence[Scalar]) -> "Matrix":
        """Return the square matrix with `values` on its diagonal."""
        return Matrix.of(len(values), len(values), (((k, k), value) for k, value in enumerate(values)))

    def __getitem__(self, position: Position) -> Scalar:
        return self.entries.get(position, ZERO)

    def __add__(self, other: "Matrix") -> "Matrix":
        return Matrix.of(self.rows, self.columns, [*self.entries.items(), *other.entries.items()])

    def __matmul__(self, other: "Matrix") -> "Matrix":
        rows = other.row_vectors()
        products = (((i, k), x * y) for (i, j), x in self.entries.items() for k, y in rows[j].items())
        return Matrix.of(self.rows, other.columns, products)

    def row_vectors(self) -> list[Vector]:
        """Return each row as a sparse vector."""
        rows: list[Vector] = [{} for _ in range(self.rows)]
        for (i, j), value in self.entries.items():
            rows[i][j] = value
        return rows

    def map(self, function: Callable[[Scalar], Scalar]) -> "Matrix":
        """Apply a function that keeps zero to each entry."""
        return Matrix.of(self.rows, self.columns, ((key, function(value)) for key, value in self.entries.items()))

    def at(self, values: Values) -> "Matrix":
        """Return the matrix with values for some of its parameters."""
        return self.map(lambda value: value.substitute(values))

    def transpose(self) -> "Matrix":
        """Return the transpose."""
        return Matrix.of(self.columns, self.rows, (((j, i), value) for (i, j), value in self.entries.items()))

    def dag(self) -> "Matrix":
        """Return the conjugate transpose."""
        return self.transpose().map(Scalar.conjugate)

    def kronecker(self, other: "Matrix") -> "Matrix":
        """Return self ⊗ other."""
        products = (
            ((i * other.rows + k, j * other.columns + l), x * y)
            for (i, j), x in self.entries.items()
            for (k, l), y in other.entries.items()  # noqa: E741
        )
        return Matrix.of(self.rows * other.rows, self.columns * other.columns, products)

    def shifted(self, value: Scalar) -> "Matrix":
        """Return self − value·1."""
        return self + Matrix.diagonal([-value] * self.rows)

    def symbols(self) -> set[sympy.Symbol]:
        """Return the parameters that occur."""
        return {symbol for value in self.entries.values() for symbol in value.symbols()}

    def trace(self) -> Scalar:
        """Return the sum of the diagonal."""
        return total(self[k, k] for k in range(self.rows))

    def restricted(self, indices: Sequence[int]) -> "Matrix":
        """Return the rows and columns `indices`, in that order."""
        place = {old: new for new, old in enumerate(indices)}
        inside = (((place[i], place[j]), x) for (i, j), x in self.entries.items() if i in place and j in place)
        return Matrix.of(len(indices), len(indices), inside)

    def parts(self) -> list[tuple[int, ...]]:
        """Return the diagonal blocks of the block-triangular form, each ordered as a chain if it is one."""
        neighbours: list[set[int]] = [set() for _ in range(self.rows)]
        for i, j in self.entries:
            if i != j:
                neighbours[i].add(j)
                neighbours[j].add(i)
        graph = (list(range(self.rows)), list(self.entries))
        components = sorted(map(sorted, sympy.utilities.iterables.strongly_connected_components(graph)))
        return [_as_chain(component, neighbours) for component in components]

    def null_space(self) -> list[Vector]:
        """Return a basis of the kernel. The last nonzero entry of each vector is 1."""
        return kernel(self.row_vectors(), self.columns)

    def general_null_space(self) -> list[Vector]:
        """Return `null_space`, without eliminating in symbols if it is free of them, as the trace is.

        Such a basis is found with numbers for the parameters and their functions. It is whole if it holds in general,
        and the rank at some point leaves no room for more.
        """
        items = {item for value in self.entries.values() for item in value.generators()}
        free = sorted((x for x in items if x.atom.free_symbols or x.atom.atoms(sympy.Function)), key=lambda x: x.order)
        if not free:
            return self.null_space()
        draw = random.Random(0)
        numbers = {item: scalar(draw.randint(100, 999) ** 2) for item in free}
        sample = self.map(lambda x: x.mapped({item: numbers[item] for item in x.generators() if item in numbers}))
        trial = sample.null_space()
        is_a_point = all(item.atom.is_Symbol for item in free)
        if not any(map(self.apply, trial)) and (is_a_point or self._plain_rank() + len(trial) == self.columns):
            return trial
        return self.null_space()

    def _plain_rank(self) -> int:
        """Return a lower bound on the rank: how many singular values stand far above rounding at one point."""
        draw, array = random.Random(0), np.zeros((self.rows, self.columns), complex)
        point = {symbol: flint.acb(draw.uniform(0.2, 0.9)) for symbol in sorted(self.symbols(), key=str)}
        with flint.ctx.workprec(256):
            for position, value in self.entries.items():
                array[position] = complex(enclosure(value.expression(), point.get))
        return int(np.linalg.matrix_rank(array, rtol=1e-9)) if np.isfinite(array).all() else 0

    def apply(self, vector: Vector) -> Vector:
        """Return the product with a column."""
        products = (((i, 0), x * vector[j]) for (i, j), x in self.entries.items() if j in vector)
        return {i: value for (i, _), value in Matrix.of(self.rows, 1, products).entries.items()}

    @staticmethod
    def of_rows(rows: Sequence[Vector], columns: int) -> "Matrix":
        """Return the matrix with these rows."""
        return Matrix.of(len(rows), columns, (((i, j), x) for i, row in enumerate(rows) for j, x in row.items()))

    def components(self) -> list[tuple[int, ...]]:
        """Return the sets of indices that no entry links in either direction."""
        links = {position: ONE for i, j in self.entries for position in ((i, j), (j, i))}
        return [tuple(sorted(part)) for part in Matrix(self.rows, self.columns, links).parts()]

    def numbers(self) -> NDArray[np.complex128]:
        """Return a matrix without symbols as an array."""
        array = np.zeros((self.rows, self.columns), complex)
        numbers = {value: complex(value.expression()) for value in set(self.entries.values())}
        for position, value in self.entries.items():
            array[position] = numbers[value]
        return array

    def written(self, write: Callable[[Scalar], sympy.Expr]) -> sympy.ImmutableMatrix:
        """Return the SymPy matrix with each entry written by `write`."""
        cells = [sympy.S.Zero] * (self.rows * self.columns)
        for (i, j), value in self.entries.items():
            cells[i * self.columns + j] = write(value)
        return sympy.ImmutableMatrix(self.rows, self.columns, cells)


def _as_chain(component: list[int], neighbours: Sequence[set[int]]) -> tuple[int, ...]:
    members = set(component)
    inner = {index: neighbours[index] & members for index in component}
    ends = [index for index in component if len(inner[index]) == 1]
    if len(ends) != 2 or any(len(around) > 2 for around in inner.values()):
        return tuple(component)
    chain = [ends[0]]
    while len(chain) < len(component):
        chain.append((inner[chain[-1]] - set(chain[-2:])).pop())
    return tuple(chain)
