"""Evaluate a time evolution or a spectrum with NumPy and SciPy.

No eigenvector is used where it is ill conditioned, so exceptional points and long chains cost no accuracy.
The absolute error is about 1e-16 times the phase that the fastest difference of frequencies runs up.
A limit or a spectrum is computed again with hundreds of digits where its error may exceed 1e-9 of the largest value.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from .evaluation import evaluate_exactly
from .lookup import argument_index, check_prepared_spin
from .numpy_points import real_column, real_columns
from .numpy_transforms import Numbers, Separated, numbers_of
from .precise_transforms import Exactly, PreciseSystem, precise_start
from .tables import Linear, NoAnswer, Signal

LARGEST_PRECISE = 64
_LONGEST_PHASE = 1e9
_WANTED, _TOLERATED, _FLOAT_DIGITS = 1e-9, 1e-3, 15


def _orbit(matrix: NDArray[Any], start: NDArray[Any], times: NDArray[Any]) -> NDArray[Any]:
    """Return e^{matrix·t}·start as one row for each of the ascending times."""
    if np.abs(matrix).max() * times[-1] > _LONGEST_PHASE:
        raise NoAnswer(
            "double precision cannot follow these frequencies for so long a time. Use the formula, or the mpmath module"
        )
    rows = np.empty((len(times), len(start)), complex)
    rows[0] = scipy.linalg.expm(matrix * times[0]) @ start if times[0] else start
    if len(times) == 1:
        return rows
    even, step = np.linspace(times[0], times[-1], len(times), retstep=True)
    if np.abs(times - even).max() <= 4e-16 * times[-1]:
        # On an even grid one exponential is enough: each squaring doubles the number of known rows.
        leap, known = scipy.linalg.expm(matrix * step).T, 1
        while known < len(times):
            more = min(known, len(times) - known)
            np.matmul(rows[:more], leap, out=rows[known : known + more])
            known += more
            leap = leap @ leap if known < len(times) else leap
        return rows
    values, vectors = np.linalg.eig(matrix)
    if np.linalg.cond(vectors) < 1e4:
        return np.asarray((np.exp(np.outer(times, values)) * np.linalg.solve(vectors, start)) @ vectors.T)
    for k, interval in enumerate(np.diff(times)):
        rows[k + 1] = scipy.linalg.expm(matrix * interval) @ rows[k]
    return rows


def _in_time(system: Numbers, start: NDArray[Any], times: NDArray[Any]) -> NDArray[Any]:
    """Return the readouts, one row for each time."""
    if not (times >= 0).all():
        raise ValueError("a time is at least 0")
    distinct, where = np.unique(times, return_inverse=True)
    result = np.zeros((len(distinct), len(system.readout)), complex)
    for part in map(list, system.parts if len(times) else ()):
        rows = (
            _orbit(system.matrix[np.ix_(part, part)], (start / system.units)[part], distinct)
            @ system.readout[:, part].T
        )
        carrier = system.carriers[part[0]]
        result += rows * np.exp(-1j * carrier * distinct)[:, None] if carrier else rows
    return result[where]


def _is_large(*systems: Linear | None) -> bool:
    return any(len(part) > LARGEST_PRECISE for system in systems if system for part in system.generator.parts)


def _exactly(arguments: Sequence[float]) -> Exactly:
    return lambda rule, bits: evaluate_exactly(rule, arguments, bits)


def require_settling(system: Linear, arguments: Sequence[float]) -> None:
    """Refuse a system whose readouts have no limit as t → ∞."""
    is_large = _is_large(system)
    try:
        if Separated(system, arguments, is_large).is_settling or is_large:
            return
    except NoAnswer:
        if is_large:
            raise
    PreciseSystem(system, _exactly(arguments), _FLOAT_DIGITS)


def _read(signal: Signal, transform: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(transform.real / np.pi if signal.reading == "spectrum" else np.abs(transform))


def _in_floats(
    signal: Signal, arguments: Sequence[float], axes: Sequence[NDArray[Any]], is_large: bool
) -> tuple[NDArray[Any], NDArray[Any], bool]:
    """Return the values (of a response, their roots), their errors, and whether the systems are known to settle.

    A large system has no precise method to go to, so further values follow, at its peaks, to judge the errors by.
    """
    first = Separated(signal.first, arguments, is_large)
    if signal.passage == "limit":
        start, error = first.limit()
    else:
        (start,), (error,) = first.transform(np.zeros(1), False)
    if signal.second is None:
        return start, error, first.is_settling
    if signal.reading == "time":
        later = numbers_of(signal.second, arguments)
        values = _in_time(later, start, np.append(axes[0], [0.0] * is_large))[:, 0]
        return (
            values,
            np.full(len(values), (error / later.units).max(initial=0) * np.abs(later.readout).max(initial=0)),
            first.is_settling,
        )
    second = Separated(signal.second, arguments, is_large, start, error)
    values, errors = second.transform(np.append(axes[0], second.peaks() * is_large), signal.keeps_peak_apart)
    return _read(signal, values[:, 0]), errors[:, 0], first.is_settling and second.is_settling


def _precisely(
    signal: Signal, arguments: Sequence[float], axes: Sequence[NDArray[Any]], is_settling: bool
) -> NDArray[Any]:
    start = precise_start(signal, _exactly(arguments), _FLOAT_DIGITS, is_settling)
    if signal.second is None or signal.reading == "time":
        rounded = np.array([*map(complex, start)], complex)
        return _in_time(numbers_of(signal.second, arguments), rounded, axes[0])[:, 0] if signal.second else rounded
    second = PreciseSystem(signal.second, _exactly(arguments), _FLOAT_DIGITS, start, is_settling)
    values = [complex(second.transform(Fraction(omega), signal.keeps_peak_apart)[0]) for omega in axes[0].tolist()]
    return _read(signal, np.array(values))


def _after_all_time(signal: Signal, arguments: Sequence[float], axes: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Return a signal that begins with a limit or an integral."""
    is_large = _is_large(signal.first, None if signal.reading == "time" else signal.second)
    try:
        with np.errstate(over="ignore"):
            values, errors, is_settling = _in_floats(signal, arguments, axes, is_large)
    except NoAnswer:
        if is_large:
            raise
        return _precisely(signal, arguments, axes, False)
    asked, sure = slice(len(axes[0]) if axes else 1), np.abs(values) - errors
    doubtful = ~(errors[asked] <= _WANTED * sure.max(initial=0))
    if is_large:
        doubtful &= ~(errors[asked] <= _TOLERATED * sure[asked].max(initial=0)) & values.any()
    values, doubtful = values[asked], doubtful | (not is_settling)
    if doubtful.any():
        if is_large:
            raise NoAnswer(
                "the signal is too small or too slow for double precision, and the system is past the limit of "
                f"{LARGEST_PRECISE} linked quantities for more digits"
            )
        values[doubtful] = _precisely(signal, arguments, [axis[doubtful] for axis in axes], is_settling)
    return values


def _at_point(signal: Signal, arguments: Sequence[float], axes: Sequence[NDArray[Any]]) -> NDArray[Any]:
    if signal.passage != "time":
        values = _after_all_time(signal, arguments, axes)
        return values**2 if signal.reading == "response" else values
    first = numbers_of(signal.first, arguments)
    if signal.second is None:
        return _in_time(first, first.start, axes[0])[:, 0]
    second = numbers_of(signal.second, arguments)
    result, times = np.empty(len(axes[0]), complex), np.unique(axes[0])
    for t, start in zip(times, _in_time(first, first.start, times), strict=True):
        result[axes[0] == t] = _in_time(second, start, axes[1][axes[0] == t])[:, 0]
    return result


def evaluate_signal(signal: Signal, axes: Sequence[Any], values: Sequence[Any]) -> NDArray[Any]:
    """Return the signal at the times or frequencies `axes`. They and the parameters all broadcast."""
    parameters = real_columns(signal, (), values)
    for name, _ in signal.spins:
        for j in np.unique(parameters[argument_index(signal, name)]):
            check_prepared_spin(signal, name, j)
    columns = [
        np.asarray(x, float) for x in (*(real_column("a time or frequency", axis) for axis in axes), *parameters)
    ]
    grid = np.broadcast_arrays(*columns)
    result = np.empty(grid[0].shape if grid else (), complex)
    sweep = np.broadcast_shapes((1,) * result.ndim, *(column.shape for column in columns[len(axes) :]))
    for point in np.ndindex(sweep if result.size else 0):
        chosen = tuple(slice(None) if length == 1 else slice(k, k + 1) for k, length in zip(point, sweep, strict=True))
        arguments = [float(column[point]) for column in grid[len(axes) :]]
        found = _at_point(signal, arguments, [axis[chosen].ravel() for axis in grid[: len(axes)]])
        result[chosen] = found.reshape(np.shape(result[chosen]))
    return (result.real if signal.is_real else result)[()]
