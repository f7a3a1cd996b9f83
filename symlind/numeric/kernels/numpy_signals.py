"""Evaluate a time evolution or a spectrum with NumPy and SciPy.

No eigenvector is used where it is ill conditioned, so exceptional points and long chains cost no accuracy.
The absolute error is about 1e-16 times the phase that the fastest difference of frequencies runs up.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from .lookup import check_prepared_spin
from .tables import Linear, NoAnswer, Rule, Signal

_LONGEST_PHASE = 1e9
_UNDAMPED = 1e-13
_UNSEEN = 1e-9
_USE_THE_TWIN = "Use the formula, or the mpmath module."


class _Numbers(NamedTuple):
    """A system at one point. Its generator is `matrix − i·diag(carriers)`."""

    matrix: NDArray[Any]
    carriers: NDArray[Any]
    start: NDArray[Any]
    readout: NDArray[Any]
    parts: Sequence[Sequence[int]]


def _filled(rule: Rule, shape: tuple[int, int], arguments: Sequence[float]) -> tuple[Sequence[Any], NDArray[Any]]:
    carriers, entries = rule.formula(1.0, *arguments)
    matrix = np.zeros(shape, complex)
    for place, (re, im) in entries.items():
        matrix[place] = complex(re, im)
    return carriers, matrix


def _numbers(system: Linear, arguments: Sequence[float]) -> _Numbers:
    carriers, matrix = _filled(system.generator, (system.size, system.size), arguments)
    each = np.zeros(system.size)
    for carrier, part in zip(carriers, system.generator.parts, strict=True):
        each[list(part)] = carrier
    start = _filled(system.start, (system.size, 1), arguments)[1][:, 0]
    readout = _filled(system.readout, (system.outputs, system.size), arguments)[1]
    return _Numbers(-1j * matrix, each, start, readout, system.generator.parts)


def _orbit(matrix: NDArray[Any], start: NDArray[Any], times: NDArray[Any]) -> NDArray[Any]:
    """Return e^{matrix·t}·start as one row for each of the ascending times."""
    if np.abs(matrix).max() * times[-1] > _LONGEST_PHASE:
        raise NoAnswer(f"double precision cannot follow these frequencies for so long a time. {_USE_THE_TWIN}")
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


def _in_time(system: _Numbers, start: NDArray[Any], times: NDArray[Any]) -> NDArray[Any]:
    """Return the readouts, one row for each time."""
    if not (times >= 0).all():
        raise ValueError("a time is at least 0")
    distinct, where = np.unique(times, return_inverse=True)
    result = np.zeros((len(distinct), len(system.readout)), complex)
    for part in map(list, system.parts if len(times) else ()):
        rows = _orbit(system.matrix[np.ix_(part, part)], start[part], distinct) @ system.readout[:, part].T
        carrier = system.carriers[part[0]]
        result += rows * np.exp(-1j * carrier * distinct)[:, None] if carrier else rows
    return result[where]


class _Split(NamedTuple):
    """A part in Schur form. Its decaying piece is basis·e^{triangle·t}·amounts, and `lasting` is the rest."""

    triangle: NDArray[Any]
    basis: NDArray[Any]
    amounts: NDArray[Any]
    lasting: NDArray[Any]
    readout: NDArray[Any]
    carrier: float


def _splits(system: _Numbers, start: NDArray[Any]) -> list[_Split]:
    """Separate what decays from what lasts, and refuse if a readout sees the latter move."""
    splits = []
    for part in map(list, system.parts):
        matrix, readout, carrier = system.matrix[np.ix_(part, part)], system.readout[:, part], system.carriers[part[0]]
        scale = np.abs(matrix).max() or 1.0
        triangle, basis, count = scipy.linalg.schur(matrix, "complex", sort=lambda z, s=scale: z.real < -_UNDAMPED * s)
        amounts = basis.conj().T @ start[part]
        decaying = amounts[:count]
        if 0 < count < len(part):
            tops, bottoms, links = triangle[:count, :count], triangle[count:, count:], triangle[:count, count:]
            solution, shrunk, _ = scipy.linalg.lapack.ztrsyl(tops, bottoms, links, isgn=-1)
            decaying = decaying + solution @ amounts[count:] / shrunk
        lasting = moving = start[part] - basis[:, :count] @ decaying
        visible = _UNSEEN * np.abs(readout).max(initial=0) * np.abs(start[part]).max()
        for _ in range(min(len(part) - count, 3)):
            moving = (matrix @ moving - 1j * carrier * moving) / (scale + abs(carrier))
            if np.abs(readout @ moving).max(initial=0) > visible:
                growing = np.diag(triangle).real.max() > _UNSEEN * scale
                raise NoAnswer(
                    f"there is no steady state: the signal {'grows' if growing else 'oscillates or drifts'} for ever"
                )
        splits.append(_Split(triangle[:count, :count], basis[:, :count], decaying, lasting, readout, carrier))
    return splits


def _transformed(system: _Numbers, start: NDArray[Any], frequencies: NDArray[Any], may_last: bool) -> NDArray[Any]:
    """Return ∫₀^∞ e^{−iωτ} readouts(τ) dτ without the stationary part, one row for each frequency."""
    result = np.zeros((len(frequencies), len(system.readout)), complex)
    for triangle, basis, amounts, lasting, readout, carrier in _splits(system, start):
        if not may_last and np.abs(readout @ lasting).max(initial=0) > _UNSEEN * np.abs(start).max() * np.abs(
            readout
        ).max(initial=0):
            raise NoAnswer(f"the signal does not decay, or too slowly for double precision. {_USE_THE_TWIN}")
        for first in range(0, len(frequencies), 2**14):
            s = 1j * (frequencies[first : first + 2**14] + carrier)
            solution = np.empty((len(amounts), len(s)), complex)
            for k in reversed(range(len(amounts))):
                solution[k] = (amounts[k] + triangle[k, k + 1 :] @ solution[k + 1 :]) / (s - triangle[k, k])
            result[first : first + 2**14] += (readout @ basis @ solution).T
    return result


def stationary_readouts(system: Linear, arguments: Sequence[float]) -> NDArray[Any]:
    """Return the readouts as t → ∞, or refuse if they have no limit."""
    numbers = _numbers(system, arguments)
    return sum(
        (split.readout @ split.lasting for split in _splits(numbers, numbers.start)), np.zeros(system.outputs, complex)
    )


def _at_point(signal: Signal, arguments: Sequence[float], axes: Sequence[NDArray[Any]]) -> NDArray[Any]:
    first = _numbers(signal.first, arguments)
    if signal.second is None:
        return _in_time(first, first.start, axes[0])[:, 0]
    second = _numbers(signal.second, arguments)
    if signal.passage == "time":
        result, times = np.empty(len(axes[0]), complex), np.unique(axes[0])
        for t, start in zip(times, _in_time(first, first.start, times), strict=True):
            result[axes[0] == t] = _in_time(second, start, axes[1][axes[0] == t])[:, 0]
        return result
    is_limit = signal.passage == "limit"
    start = (
        stationary_readouts(signal.first, arguments)
        if is_limit
        else _transformed(first, first.start, np.zeros(1), False)[0]
    )
    if signal.reading == "time":
        return _in_time(second, start, axes[0])[:, 0]
    values = _transformed(second, start, axes[0], is_limit and signal.reading == "spectrum")[:, 0]
    return np.asarray(values.real / np.pi if signal.reading == "spectrum" else np.abs(values) ** 2)


def evaluate_signal(signal: Signal, axes: Sequence[Any], values: Sequence[Any]) -> NDArray[Any]:
    """Return the signal at the times or frequencies `axes`. They and the parameters all broadcast."""
    columns = []
    for name, value in [
        *(("a time or frequency", axis) for axis in axes),
        *zip(signal.parameters, values, strict=True),
    ]:
        number = np.asarray(value)
        if name not in signal.complex_parameters and np.iscomplexobj(number) and number.imag.any():
            raise ValueError(f"{name} must be real")
        columns += [
            number.real.astype(float),
            *([number.imag.astype(float)] if name in signal.complex_parameters else []),
        ]
        if not np.isfinite(columns[-1]).all():
            raise ValueError(f"{name} must be finite")
        for j in np.unique(columns[-1]) if name in dict(signal.spins) else ():
            check_prepared_spin(signal, name, j)
    grid = np.broadcast_arrays(*columns)
    result = np.empty(grid[0].shape, complex)
    sweep = np.broadcast_shapes((1,) * result.ndim, *(column.shape for column in columns[len(axes) :]))
    for point in np.ndindex(sweep if result.size else 0):
        chosen = tuple(slice(None) if length == 1 else slice(k, k + 1) for k, length in zip(point, sweep, strict=True))
        arguments = [float(column[point]) for column in grid[len(axes) :]]
        found = _at_point(signal, arguments, [axis[chosen].ravel() for axis in grid[: len(axes)]])
        result[chosen] = found.reshape(result[chosen].shape)
    return (result.real if signal.is_real else result)[()]
