"""Limits and Laplace transforms of a system in double precision, from its Schur form, with error estimates."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from .balancing import component_units
from .evaluation import evaluate_exactly, evaluate_rule
from .precise_transforms import GROWS, LASTS, OSCILLATES
from .tables import Entries, Linear, NoAnswer, Rule

_EPSILON = 2.0**-52
_UNDAMPED = 1e-13
_UNSEEN = 1e-9
_SLOWEST = 1e-26
_CHUNK = 2**14


class Numbers(NamedTuple):
    """A system at one point. Its generator is `matrix − i·diag(carriers)`, for components counted in `units`.

    `start` is not in those units, so that another can take its place.
    """

    matrix: NDArray[Any]
    carriers: NDArray[Any]
    start: NDArray[Any]
    readout: NDArray[Any]
    parts: Sequence[Sequence[int]]
    units: NDArray[Any]


def _filled(entries: Entries, shape: tuple[int, int]) -> NDArray[Any]:
    matrix = np.zeros(shape, complex)
    for place, (re, im) in entries.items():
        matrix[place] = complex(re, im)
    return matrix


def numbers_of(system: Linear, arguments: Sequence[float]) -> Numbers:
    """Evaluate a system's formulas; the start in fractions, since the norm of a superposition can cancel."""
    carrier, offsets, entries = evaluate_rule(system.generator, arguments)
    carriers = np.zeros(system.size)
    for offset, part in zip(offsets, system.generator.parts, strict=True):
        carriers[list(part)] = carrier + offset
    start = _filled(evaluate_exactly(system.start, arguments, 192)[1], (system.size, 1))[:, 0]
    readout = _filled(evaluate_rule(system.readout, arguments)[2], (system.outputs, system.size))
    matrix = -1j * _filled(entries, (system.size,) * 2)
    units = component_units(matrix)
    return Numbers(matrix * units / units[:, None], carriers, start, readout * units, system.generator.parts, units)


class _Split:
    """A part in Schur form. Its decaying piece is basis·e^{triangle·t}·amounts, and `lasting` is the rest.

    `stiffness` is the factor by which rounding is magnified: the largest entry times the norm of the inverse, or over
    the slowest rate. `size` is the largest component of the start or of what lasts.
    """

    def __init__(self, system: Numbers, start: NDArray[Any], part: list[int]) -> None:
        matrix, self.readout, self.carrier = (
            system.matrix[np.ix_(part, part)],
            system.readout[:, part],
            system.carriers[part[0]],
        )
        self.part, self.scale = part, float(np.abs(matrix).max()) or 1.0
        triangle, basis, count = scipy.linalg.schur(matrix, "complex", sort=lambda z: z.real < -_UNDAMPED * self.scale)
        self.triangle, self.basis, self._rest = triangle[:count, :count], basis[:, :count], triangle[count:, count:]
        self._onto, self._from = basis[:, count:].conj().T, basis[:, count:]
        if 0 < count < len(part):
            solution, shrunk, _ = scipy.linalg.lapack.ztrsyl(
                self.triangle, self._rest, triangle[:count, count:], isgn=-1
            )
            self._from = self._from - self.basis @ solution / shrunk
        self._shares = self._onto @ start[part]
        self.lasting = self._from @ self._shares
        self.amounts = self.basis.conj().T @ (start[part] - self.lasting)
        self.stiffness = self.scale / min(-np.diag(self.triangle).real, default=self.scale)
        if count > 1:
            lifetimes = scipy.linalg.lapack.ztrtri(self.triangle)[0]
            self.stiffness = max(self.stiffness, self.scale * float(np.abs(lifetimes).sum(axis=1).max()))
        self.gains, self.size = np.abs(self.readout).max(axis=1), float(np.abs([start[part], self.lasting]).max())
        self.gain = float(self.gains.max(initial=0))

    def require_settling(self) -> None:
        """Refuse if a readout sees the lasting piece move, at times that double until rounding would move it."""
        if not self.lasting.any() or (
            len(self._rest) == 1 and abs(self._rest[0, 0] - 1j * self.carrier) < self._noise()
        ):
            return
        scale, seen = self.scale + abs(self.carrier), self.readout @ self._from
        leap = scipy.linalg.expm((self._rest - 1j * self.carrier * np.eye(len(self._rest))) * (0.7 / scale))
        for k in range(36):
            tolerance = _UNSEEN + 64 * _EPSILON * (2**k + self.stiffness)
            if not np.abs(seen @ (leap @ self._shares - self._shares)).max() <= tolerance * self.gain * self.size:
                raise NoAnswer(GROWS if np.diag(self._rest).real.max() > _UNDAMPED * self.scale else OSCILLATES)
            leap = leap @ leap

    def _noise(self) -> float:
        return 64 * _EPSILON * self.scale

    def is_still(self, motion: NDArray[Any], in_readouts: bool) -> bool:
        """Say whether the lasting piece is stationary, given the generator's exact product with it.

        A rate below the rounding of the Schur form shows here, down to about the square of that rounding.
        """
        drift = self._from @ (self._onto @ motion[self.part])
        allowed = self._noise() * _EPSILON * 64 * self.stiffness * self.size
        if not in_readouts:
            return bool(np.abs(drift).max() <= min(allowed, _SLOWEST * self.scale * self.size))
        allowed += _UNDAMPED * self.stiffness * np.abs(np.diag(self._rest) - 1j * self.carrier).max() * self.size
        return bool(np.abs(self.readout @ drift).max(initial=0) <= allowed * self.gain)


def _exact_motion(rule: Rule, arguments: Sequence[float], vector: NDArray[Any]) -> NDArray[Any]:
    """Return iM·vector, rounded only at the end."""
    carriers, entries = evaluate_exactly(rule, arguments)
    exact = {k: (Fraction(z.real), Fraction(z.imag)) for k, z in enumerate(vector.tolist()) if z}
    diagonal = (((k, k), (carrier, 0)) for carrier, part in zip(carriers, rule.parts, strict=True) for k in part)
    re, im = [Fraction(0)] * len(vector), [Fraction(0)] * len(vector)
    for (i, j), (a, b) in (*entries.items(), *diagonal):
        if j in exact:
            x, y = exact[j]
            if a:
                re[i], im[i] = re[i] + a * x, im[i] + a * y
            if b:
                re[i], im[i] = re[i] - b * y, im[i] + b * x
    return np.array([*map(complex, re, im)], complex)


class Separated:
    """A system whose start is split into what decays and what lasts.

    `error` is that of each component of the start. Making one refuses a signal that is seen to grow or to oscillate;
    where the lasting piece may yet move too slowly to be seen, `is_settling` is false. That is judged on the readouts
    alone if `in_readouts`, and else on every component.
    """

    def __init__(
        self, system: Linear, arguments: Sequence[float], in_readouts: bool, start: Any = None, error: Any = 0.0
    ) -> None:
        numbers = numbers_of(system, arguments)
        self._outputs, self._error = system.outputs, error / numbers.units
        start = (numbers.start if start is None else start) / numbers.units
        self._splits = [_Split(numbers, start, list(part)) for part in numbers.parts]
        lasting = np.zeros(system.size, complex)
        for split in self._splits:
            with np.errstate(all="ignore"):
                split.require_settling()
            lasting[split.part] = split.lasting
        self.is_settling = all(split.stiffness < 1 / _UNSEEN for split in self._splits) or in_readouts
        if lasting.any():
            motion = _exact_motion(system.generator, arguments, lasting * numbers.units) / numbers.units
            self.is_settling &= all(
                split.is_still(motion, in_readouts) for split in self._splits if split.lasting.any()
            )

    def _doubt(self, split: _Split) -> float:
        """Return the error of a component of what lasts, or of what decays."""
        return _EPSILON * split.stiffness * split.size + float(self._error[split.part].max())

    def limit(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the readouts as t → ∞, and their errors."""
        values = sum((split.readout @ split.lasting for split in self._splits), np.zeros(self._outputs, complex))
        unsure = [split for split in self._splits if split.lasting.any() or split.stiffness > 1 / _UNSEEN]
        return values, sum((self._doubt(split) * split.gains for split in unsure), np.zeros(self._outputs))

    def peaks(self) -> list[float]:
        """Return the frequencies of the modes that decay."""
        return [z.imag - split.carrier for split in self._splits for z in np.diag(split.triangle)]

    def transform(self, frequencies: NDArray[Any], may_last: bool) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return ∫₀^∞ e^{−iωτ} readouts(τ) dτ without the stationary part, and its error, for each frequency."""
        result = np.zeros((len(frequencies), self._outputs), complex)
        errors = np.zeros(result.shape)
        for split in self._splits:
            doubt, readout, triangle = self._doubt(split), split.readout @ split.basis, split.triangle
            if not may_last and (np.abs(split.readout @ split.lasting) > 64 * doubt * split.gains).any():
                raise NoAnswer(LASTS)
            length = 1 + _CHUNK // max(self._outputs, 1)
            for first in range(0, len(frequencies) if len(triangle) else 0, length):
                rows = slice(first, first + length)
                poles = 1 / (1j * (frequencies[rows] + split.carrier) - np.diag(triangle)[:, None])
                solution, response = np.empty_like(poles), np.empty((*poles.shape, self._outputs), complex)
                for k in reversed(range(len(poles))):
                    solution[k] = (split.amounts[k] + triangle[k, k + 1 :] @ solution[k + 1 :]) * poles[k]
                flat = response.reshape(len(poles), -1)
                # How the readouts answer to an error in the start, or in the matrix times the solution.
                for k in range(len(poles)):
                    response[k] = (readout[:, k] + (triangle[:k, k] @ flat[:k]).reshape(response.shape[1:])) * poles[
                        k, :, None
                    ]
                result[rows] += (readout @ solution).T
                wrong = doubt + _EPSILON * split.scale * np.abs(solution).max(axis=0)
                errors[rows] += np.abs(response).max(axis=0) * wrong[:, None]
        return result, errors
