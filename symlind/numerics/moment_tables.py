"""Polynomials in complex moments, as functions of the real unknowns y. Further axes of y broadcast."""

from typing import Any, NamedTuple

import numpy as np


class MomentTable(NamedTuple):
    """`length` polynomials. A row of `terms` has a polynomial's number, its coefficient's number, and its moments.

    Row k of `places` is (i, j, s) for the moment y[i] + s·1j·y[j]. The moment 0 is a 1 that stands after y.
    """

    length: int
    places: Any
    terms: Any


def gathered_sum(targets: Any, values: Any, count: int) -> Any:
    """Return for each target the sum of its values."""
    sums = np.zeros((count, *values.shape[1:]), complex)
    np.add.at(sums, targets, values)
    return sums


def along_first_axis(numbers: Any, array: Any) -> Any:
    """Return numbers with as many axes as the array."""
    return numbers.reshape(numbers.shape + (1,) * (array.ndim - numbers.ndim))


def complex_moments(table: MomentTable, y: Any) -> Any:
    """Return the moments and their conjugates."""
    padded = np.concatenate([y, np.ones((1, *y.shape[1:]))])
    return padded[table.places[:, 0]] + 1j * along_first_axis(table.places[:, 2], y) * padded[table.places[:, 1]]


def polynomials_at(table: MomentTable, coefficients: Any, y: Any) -> Any:
    """Return the value of each polynomial."""
    products = complex_moments(table, y)[table.terms[:, 2:]].prod(axis=1)
    weights = along_first_axis(coefficients[table.terms[:, 1]], products)
    return gathered_sum(table.terms[:, 0], weights * products, table.length)


def polynomial_slopes(table: MomentTable, coefficients: Any, y: Any) -> Any:
    """Return the derivative of each polynomial by each unknown, by the product rule."""
    factors, width = complex_moments(table, y)[table.terms[:, 2:]], len(y) + 1
    weights = along_first_axis(coefficients[table.terms[:, 1]], factors[:, 0])
    targets, values = [], []
    for position in range(factors.shape[1]):
        others = weights * factors[:, :position].prod(axis=1) * factors[:, position + 1 :].prod(axis=1)
        real, imaginary, sign = table.places[table.terms[:, 2 + position]].T
        targets += [table.terms[:, 0] * width + real, table.terms[:, 0] * width + imaginary]
        values += [others, 1j * along_first_axis(sign, others) * others]
    sums = gathered_sum(np.concatenate(targets), np.concatenate(values), table.length * width)
    return sums.reshape(table.length, width, *y.shape[1:])[:, :-1]


def real_unknowns(parts: Any, values: Any) -> Any:
    """Return real and imaginary parts. A row of `parts` has a value's number, and 1 for its imaginary part."""
    chosen = values[parts[:, 0]]
    return np.where(along_first_axis(parts[:, 1], chosen) == 1, chosen.imag, chosen.real)


def stacked_numbers(values: Any) -> Any:
    """Return numbers and arrays as one complex array, with the list along its first axis."""
    return np.stack(np.broadcast_arrays(*(np.asarray(value) + 0j for value in values)))


def integers(rows: Any, width: int) -> Any:
    """Return rows of whole numbers as an array."""
    return np.array(rows, int).reshape(-1, width)


def moment_values(table: MomentTable, coefficients: Any, y: Any, *point: Any) -> Any:
    """Return a table's polynomials at a time and at parameters, which the function `coefficients` takes."""
    return polynomials_at(table, coefficients(np, *map(np.asarray, point)), np.asarray(y, float))


def moment_slopes(table: MomentTable, coefficients: Any, y: Any, *point: Any) -> Any:
    """Return their derivatives by y."""
    return polynomial_slopes(table, coefficients(np, *map(np.asarray, point)), np.asarray(y, float))
