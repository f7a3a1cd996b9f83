"""The real functions that formulas call, for floats, arrays and the number types on which formulas run."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from .cancellation import LOST, ROUNDED, Signed, Watched, has_cancelled
from .doubled import Doubled, as_doubled
from .rational import rational_function


def _leading(x: Any) -> Any:
    if isinstance(x, Watched):
        return x.intact()
    return x.value if type(x) is Doubled else float(x) if type(x) is int else x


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
        if Signed in kinds:
            raise FloatingPointError("signs do not tell whether this function is near a zero")
        if Watched in kinds:
            value = function(*map(_leading, arguments))
            grade = max(x.grade for x in arguments if type(x) is Watched)
            # Near a zero of sin or cos, the rounding of the angle is all that is left.
            if name in ("sin", "cos") and grade and has_cancelled(value, arguments[0].value):
                grade = LOST
            return Watched(value if value.ndim else float(value), grade or ROUNDED)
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
    if type(x) is float and x >= 0:
        return math.sqrt(x)
    if isinstance(x, Watched) and type(x.value) is float and not x.intact() < 0:
        return type(x)(math.sqrt(x.value), x.grade or ROUNDED)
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
