"""The arguments of a call in NumPy: checked, broadcast, and handed out in chunks that fit the processor's cache."""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from symlind.numerics.pointwise import everywhere


def checked(name: str, value: Any, kind: Any) -> Any:
    """Return an argument as a NumPy number or array.

    Its kind is float, complex, int for a sector number, or "≥ 0" for a float that draws a warning if it is negative.
    """
    is_plain = type(value) is (float if kind == "≥ 0" else kind) and abs(value) < math.inf
    if is_plain and (kind in (float, complex) or value >= 0):
        return np.complex128(value) if kind is complex else np.float64(value)
    array = np.asarray(value, complex if np.asarray(value).dtype == object else None)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{name} must be a number or an array of numbers; got {value!r}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite; got {value}")
    if kind is not complex and array.dtype.kind == "c" and array.imag.any():
        raise ValueError(f"{name} must be real; got {value}")
    if kind is int and ((array.real < 0) | (array.real % 1 != 0)).any():
        raise ValueError(f"a sector number counts excitations, so it is 0, 1, 2, …; got {value}")
    if kind == "≥ 0" and (array.real < 0).any():  # needs "≥ 0"
        warnings.warn(f"{name} is negative, which the model does not allow", RuntimeWarning, 2)
    return np.asarray(array if kind is complex else array.real, complex if kind is complex else float)[()]


def require(conditions: Callable[..., Any], *point: Any) -> None:
    """Refuse the arguments at which one of the conditions, given by their messages, does not hold; or warn of them."""
    for message, holds in conditions(np, *point).items():
        if isinstance(message, Warning) and not everywhere(holds):
            warnings.warn(message, stacklevel=2)
        elif not everywhere(holds):
            first = ", ".join(map(str, np.argwhere(np.logical_not(holds))[0]))
            raise ValueError(f"{message} (first at index {first})" if first else message)


def over_points(compute: Callable[..., Sequence[Any]], columns: Sequence[Any], size: int) -> Any:
    """Return the `size` values of `compute` at each point of the broadcast columns, along a last axis."""
    shapes = [column.shape for column in columns if column.ndim]
    if not shapes:
        with suppress(ArithmeticError):  # Python's numbers are faster, but raise where NumPy's give NaN.
            return np.array(compute(*[column.item() for column in columns]), complex)
        return np.array(compute(*columns), complex)
    shape = np.broadcast_shapes(*shapes)
    flat = [x if not x.ndim else x.reshape(-1) if x.shape == shape else np.broadcast_to(x, shape).flat for x in columns]
    result, length = np.empty((math.prod(shape), size), complex), min(2**14, 1 + 2**18 // max(size, 1))
    if len(result) > length:
        np.empty(2**24, np.uint8)  # Once it has freed this much, glibc keeps its heap between chunks.
    for start in range(0, len(result), length):
        rows = slice(start, start + length)
        for k, value in enumerate(compute(*(x if isinstance(x, np.generic) else x[rows] for x in flat))):
            result[rows, k] = value
    return result.reshape(*shape, size)


def recomputed(values: Sequence[Any], trusted: Any, precisely: Callable[..., Any], columns: Sequence[Any]) -> Any:
    """Return the values, replaced by precisely(mpmath, *point) wherever they are not trusted."""
    if everywhere(trusted):
        return values
    try:
        import mpmath
    except ImportError:
        warnings.warn("digits are lost at some of these points; install mpmath to get them", RuntimeWarning, 2)
        return values
    trusted, *arrays = np.broadcast_arrays(trusted, *columns, *values)
    table = np.array(arrays[len(columns) :], complex)
    with mpmath.workprec(53):
        for index in map(tuple, np.argwhere(~trusted)):
            point = [mpmath.mpmathify(column[index].item()) for column in arrays[: len(columns)]]
            table[(..., *index)] = [complex(value) for value in precisely(mpmath, *point)]
    return list(table)
