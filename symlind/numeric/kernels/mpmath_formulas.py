"""Run a formula, as it is printed, in mpmath."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath

from .mpmath_backend import map_lists
from .mpmath_numbers import to_fractions, to_mpf


def require(condition: bool, message: str) -> None:
    """Refuse arguments for which a formula does not hold."""
    if not condition:
        raise ValueError(message)


def require_digits(message: str, *terms: Any) -> None:
    """Refuse a sum that loses more than half of the digits with which the formula runs."""
    require(abs(sum(terms)) > mpmath.sqrt(mpmath.eps) * sum(map(abs, terms)), message)


def evaluate_formula(
    formula: Callable[..., Sequence[Any]],
    kinds: str,
    arguments: Sequence[Any],
    shape: tuple[int, ...],
    real: bool,
) -> Any:
    """Return a number, a list or a matrix, as `shape` says. An argument's kind is i (a count), r or c.

    The formula runs with twice the working precision and 30 digits more, as a guard against cancellation.
    """

    def at_point(*point: Any) -> Any:
        with mpmath.workdps(2 * mpmath.mp.dps + 30):
            numbers = []
            for kind, argument in zip(kinds, point, strict=True):
                re, im = to_fractions("an argument", argument)
                require(kind == "c" or not im, "a real argument was given a complex value")
                is_count = kind != "i" or (re >= 0 and re.denominator == 1)
                require(is_count, "a sector number counts excitations, so it is 0, 1, 2, …")
                numbers.append(mpmath.mpc(to_mpf(re), to_mpf(im)) if kind == "c" else to_mpf(re))
            precise = [mpmath.mpc(value) for value in formula(*numbers)]
        values = [+value.real if real else +value for value in precise]
        if len(shape) == 2:
            return mpmath.matrix([values[row * shape[1] : (row + 1) * shape[1]] for row in range(shape[0])])
        return values if shape else values[0]

    return map_lists(at_point, arguments) if arguments else at_point()
