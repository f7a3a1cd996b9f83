"""The real functions that formulas call, for floats, arrays and the number types on which formulas run."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from .compensated import TOLERATED_LOSS, Cancellation, Doubled, Watched, as_doubled
from .rational import rational_function


def _leading(x: Any) -> Any:
    return x.value if isinstance(x, Watched | Doubled) else float(x) if type(x) is int else x


def _real_function(name: str) -> Callable[..., Any]:
    """Return NumPy's function of that name, extended to the number types on which formulas run."""
    function = getattr(np, name)

    def apply(*arguments: Any) -> Any:
        kinds = set(map(type, arguments))
        if Fraction in kinds:
            return rational_function(name, *map(Fraction, arguments))
        if Doubled in kinds:
            wide = function(*(np.longdouble(x.value) + x.tail for x in map(as_doubled, arguments)))
            return Doubled(np.float64(wide), np.float64(wide - np.float64(wide)))
        if Watched in kinds:
            value = function(*map(_leading, arguments))
            # Near a zero of sin or cos, the rounding of the angle is all that is left.
            rounded_angle = name in ("sin", "cos") and not arguments[0].exact
            if rounded_angle and np.any(abs(value) * TOLERATED_LOSS < abs(arguments[0].value)):
                raise Cancellation
            return Watched(value if value.ndim else float(value))
        return function(*map(_leading, arguments))

    return apply


exp = _real_function("exp")
sin = _real_function("sin")
cos = _real_function("cos")
sinh = _real_function("sinh")
cosh = _real_function("cosh")
_any_sqrt = _real_function("sqrt")
_any_power = _real_function("power")
_any_arctan = _real_function("arctan")


def sqrt(x: Any) -> Any:
    """Return √x for x ≥ 0."""
    if type(x) is Watched and type(x.value) is float and x.value >= 0:
        return Watched(math.sqrt(x.value))
    if np.any(_leading(x) < 0):
        raise ValueError("these parameters put a negative number under a square root of the model")
    if type(x) is Doubled:
        root = Doubled(np.sqrt(x.value))
        return Doubled(root.value, (x - root * root).value / (2 * root.value + (root.value == 0)))
    return _any_sqrt(x)


def absolute(x: Any) -> Any:
    """Return |x|."""
    return abs(x)


def power(x: Any, y: Any) -> Any:
    """Return xʸ where that is real."""
    if np.any((_leading(x) < 0) & (_leading(y) % 1 != 0)):
        raise ValueError("these parameters raise a negative number to a fractional power in the model")
    return _any_power(x, y)


def pi(one: Any) -> Any:
    """Return π in the number type of `one`."""
    return Doubled(math.pi, 1.2246467991473532e-16) if type(one) is Doubled else 4 * _any_arctan(one)
