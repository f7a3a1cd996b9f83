"""Dense linear algebra on NumPy arrays, in double precision or in FLINT's numbers of any precision."""

from typing import Any

import flint
import numpy as np

from symlind.algebra.matrices import Matrix
from symlind.eigenvalues.interval_arithmetic import Undecided, ball

Array = Any


class Double:
    """Relative to the scale, a quantity below `small` is taken for rounding noise, and one above `clear` is not."""

    small: Any = 1e-12
    clear: Any = 1e-7

    def numbers(self, matrix: Matrix) -> Array:
        """Return a matrix without symbols as an array."""
        return matrix.numbers()

    def size(self, array: Array) -> Any:
        """Return the largest magnitude of an entry."""
        return np.abs(array).max(initial=0)

    def times(self, first: Array, second: Array) -> Array:
        """Return the matrix product."""
        return first @ second

    def basis(self, vectors: Array) -> Array:
        """Return columns of about unit length with the same span."""
        return np.linalg.qr(vectors)[0]

    def solve(self, matrix: Array, right: Array) -> Array | None:
        """Return matrix⁻¹·right, or None if the matrix is singular."""
        try:
            solution = np.linalg.solve(matrix, right)
        except np.linalg.LinAlgError:
            return None
        return solution if np.isfinite(solution).all() else None

    def eigenvalues(self, matrix: Array) -> Array:
        """Return the eigenvalues."""
        return np.linalg.eigvals(matrix)

    def eigenvectors(self, matrix: Array) -> tuple[Array, Array]:
        """Return the eigenvalues, and the right eigenvectors as columns of length 1."""
        values, vectors = np.linalg.eig(matrix)
        return values, vectors


def _array(matrix: Any) -> Array:
    return np.array(matrix.mid().entries(), object).reshape(matrix.nrows(), matrix.ncols())


def _balls(array: Array) -> Any:
    return flint.acb_mat(array.shape[0], array.shape[1], array.ravel().tolist()).mid()


class Extended(Double):
    """The same at FLINT's working precision. The balls serve as floating-point numbers; their radii are dropped."""

    def __init__(self) -> None:
        self.small, self.clear = (flint.arb(2) ** (-flint.ctx.prec * k // 4) for k in (3, 2))

    def numbers(self, matrix: Matrix) -> Array:
        """Return a matrix without symbols as an array."""
        array = np.full((matrix.rows, matrix.columns), flint.acb(0), object)
        for position, value in matrix.entries.items():
            array[position] = ball(value).mid()
        return array

    def size(self, array: Array) -> Any:
        """Return the largest magnitude of an entry."""
        return max((abs(flint.acb(x)).mid() for x in np.ravel(array)), default=flint.arb(0))

    def times(self, first: Array, second: Array) -> Array:
        """Return the matrix product."""
        return _array(_balls(first) * _balls(second))

    def basis(self, vectors: Array) -> Array:
        """Return columns of about unit length with the same span. There are digits to spare for skew ones."""
        return vectors / self.size(vectors)

    def solve(self, matrix: Array, right: Array) -> Array | None:
        """Return matrix⁻¹·right, or None if the matrix is singular."""
        try:
            solution = _balls(matrix).solve(_balls(right), algorithm="approx")
        except ZeroDivisionError:
            return None
        return _array(solution) if all(x.is_finite() for x in solution.entries()) else None

    def eigenvalues(self, matrix: Array) -> Array:
        """Return the eigenvalues."""
        return np.array([x.mid() for x in _balls(matrix).eig(algorithm="approx")], object)

    def eigenvectors(self, matrix: Array) -> tuple[Array, Array]:
        """Return the eigenvalues, and the right eigenvectors as columns of length 1."""
        values, vectors = _balls(matrix).eig(right=True, algorithm="approx")
        columns = _array(vectors)
        lengths = [sum((abs(x) ** 2 for x in column), flint.arb(0)).sqrt() for column in columns.T]
        if not all(length > 0 for length in lengths):
            raise Undecided
        return np.array([x.mid() for x in values], object), _array(_balls(columns / np.array(lengths, object)))
