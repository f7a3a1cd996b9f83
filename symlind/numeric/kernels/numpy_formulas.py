"""Run a formula, as it is printed, on arrays."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def require(condition: Any, message: str) -> None:
    """Refuse arguments for which a formula does not hold."""
    if not np.all(condition):
        first = ", ".join(map(str, np.argwhere(np.logical_not(condition))[0]))
        raise ValueError(f"{message} (first at index {first})" if first else message)


def require_digits(message: str, *terms: Any) -> None:
    """Refuse a sum that keeps fewer than ten digits."""
    require(abs(sum(terms)) > 1e-6 * sum(map(abs, terms)), message)


def evaluate_formula(
    formula: Callable[..., Sequence[Any]],
    kinds: str,
    arguments: Sequence[Any],
    shape: tuple[int, ...],
    real: bool,
) -> NDArray[Any]:
    """Return the values with the axes `shape` last. An argument's kind is i (a count), r (real) or c (complex)."""
    numbers = [np.asarray(argument, complex) for argument in arguments]
    for kind, number in zip(kinds, numbers, strict=True):
        require(kind == "c" or not number.imag.any(), "a real argument was given a complex value")
        is_count = kind != "i" or ((number.real >= 0) & (number.real % 1 == 0))
        require(is_count, "a sector number counts excitations, so it is 0, 1, 2, …")
    values = formula(*(number if kind == "c" else number.real for kind, number in zip(kinds, numbers, strict=True)))
    grid = np.broadcast_shapes(*(number.shape for number in numbers))
    result = np.stack([np.broadcast_to(np.asarray(value, complex), grid) for value in values], axis=-1)
    return (result.real if real else result).reshape(grid + shape)[()]
