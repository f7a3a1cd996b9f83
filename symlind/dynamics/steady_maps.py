"""Phase diagrams: a steady value on a grid of parameters, whatever gives it at the points."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product
from math import ceil, prod
from typing import Any, NamedTuple, Protocol

import numpy as np
import sympy
from numpy.typing import NDArray

from symlind.algebra.scalars import scalar
from symlind.errors import ModelError, NoAnswer, SymlindError
from symlind.formulas.approximation import AT_THE_DEFAULTS, Approximation
from symlind.model.equation import MasterEquation
from symlind.model.grids import Axes, Grid, check_axes
from symlind.model.sizes import changed

MEAN = "This is a mean"
"""The words by which a note says that the value oscillates with a drive."""
NO_VALUE = complex(np.nan, np.nan)
DRAWN = {1: 4000, 2: 500}
"""How many points of each axis a plot keeps, by the number of axes."""

_TRIALS = 9
_NUMBER = re.compile(r"\(?[-+]?\b\d[\d.ej+-]*\)?")


class Points(NamedTuple):
    """The `values` at the points of a chunk. They are NaN where there is none, and `reason` says why at the first.

    `error` estimates the largest relative error of the others. It is None where that is not known.
    """

    values: NDArray[np.complex128]
    notes: Sequence[str] = ()
    error: float | None = None
    reason: str = ""


class PointFunction(Protocol):
    """One way to a steady value. It can be pickled, for a cluster's workers."""

    @property
    def chunk_points(self) -> int:
        """How many points one call should get."""

    @property
    def approximation(self) -> Approximation | None:
        """What this way approximates. The error comes from the points, and the model's own label is added."""

    def __call__(self, values: Mapping[str, Any]) -> Points:
        """Take the parameters by their names in Python: arrays of one length if swept, and otherwise numbers."""


Prepare = Callable[[MasterEquation, tuple[sympy.Symbol, ...]], PointFunction]
"""From a model and its swept parameters. After NoAnswer or ModelError it is asked again, with other defaults."""


def swept_of(values: Mapping[str, Any]) -> dict[str, NDArray[np.float64]]:
    """Return the parameters that vary within a chunk."""
    return {name: value for name, value in values.items() if np.ndim(value)}


def point_text(swept: Mapping[str, Any], index: int) -> str:
    """Return one point of a chunk in words."""
    return ", ".join(f"{name} = {values[index]:.6g}" for name, values in swept.items())


def at_point(equation: MasterEquation, point: Mapping[sympy.Symbol, float]) -> MasterEquation:
    """Return the model with a point of the grid as its default values."""
    return changed(equation, {symbol: scalar(float(x)) for symbol, x in point.items()}, is_special_case=False)


def _samples(axes: Axes, fractions: Sequence[float]) -> Iterator[dict[sympy.Symbol, float]]:
    """Yield the points of the grid that lie at these fractions of each axis."""
    along = (dict.fromkeys(x.at(np.rint(np.multiply(fractions, x.length - 1)).astype(int))) for x in axes.values())
    return (dict(zip(axes, point, strict=True)) for point in product(*along))


def _check_sizes(equation: MasterEquation, axes: Axes) -> None:
    for symbol, axis in axes.items():
        if symbol.name in equation.definitions.sizes and (axis.at(np.arange(min(axis.length, 2))) % 1).any():
            raise ModelError(f"{symbol} counts members, so its axis has whole steps, as in {symbol}=1:100:100.")


def _prepared(equation: MasterEquation, axes: Axes, prepare: Prepare) -> PointFunction:
    """A derivation is refused if the defaults have no answer, so several points of the grid stand in for them."""
    spread = [*islice(_samples(axes, (0.618, 0, 1)), _TRIALS), *_samples(axes, (0,)), *_samples(axes, (1,)), {}]
    points = list({tuple(point.values()): point for point in spread}.values())
    refusals: list[SymlindError] = []
    for point in points:
        try:
            return prepare(at_point(equation, point), tuple(axes))
        except (NoAnswer, ModelError) as refusal:
            refusals.append(refusal)
    if not isinstance(refusals[0], NoAnswer):
        raise refusals[0]
    first = point_text({symbol.name: [x] for symbol, x in points[0].items()}, 0)
    raise NoAnswer(
        f"there is no steady value at the {len(points)} points that were tried. At {first}: {refusals[0]} "
        "If a part of the grid has one, name a point of it with --set."
    )


def _own_label(equation: MasterEquation, axes: Axes) -> Approximation | None:
    """Return the label of an approximate model, with its largest error at the ends and the middle of the axes."""
    if (label := equation.approximation) is None:
        return None
    errors = []
    for point in _samples(axes, (0, 0.5, 1) if len(axes) < 4 else (0, 1)):
        with suppress(ModelError):
            errors.append((equation.with_values({x: float(v) for x, v in point.items()}).approximation or label).error)
    known = [error for error in errors if error is not None]
    error = max(known) if known and known == errors else None
    return replace(label, error=error, place="at the worst of the grid's ends and middle")


class SteadyMap(NamedTuple):
    """All that a chunk needs, and the label of the model itself."""

    function: PointFunction
    grid: Grid
    own: Approximation | None

    @staticmethod
    def of(equation: MasterEquation, axes: Axes, prepare: Prepare) -> "SteadyMap":
        """Prepare a map."""
        _check_sizes(equation, axes)
        check_axes(equation, axes)
        equation.values_of(equation.occurring - axes.keys())
        function = _prepared(equation, axes, prepare)
        return SteadyMap(function, Grid.of(equation, axes, function.chunk_points), _own_label(equation, axes))

    def chunk(self, start: int) -> Points:
        """Return the values of a chunk."""
        return self.function(self.grid.arguments(start))


class Summary:
    """What a reader is told of a map, gathered while its chunks pass."""

    def __init__(self, job: SteadyMap) -> None:
        self.missing = 0
        self._job, self._first = job, ""
        self._error: float | None = 0.0
        self._notes: dict[str, str] = {}

    def values(self, chunks: Iterable[Points]) -> Iterator[NDArray[np.complex128]]:
        """Yield the values of each chunk. At the end, refuse a map that has none."""
        grid = self._job.grid
        for start, (values, notes, error, reason) in zip(grid.starts, chunks, strict=True):
            gaps = ~np.isfinite(values)
            if gaps.any() and not self.missing:
                why = reason.rstrip(".") or "the value is not finite"
                self._first = f"At {point_text(grid.points(start), int(gaps.argmax()))}: {why}."
            self.missing += int(gaps.sum())
            if not gaps.all():
                self._error = None if error is None or self._error is None else max(error, self._error)
            for note in notes:
                self._notes.setdefault(_NUMBER.sub("", note), note)
            yield np.where(gaps, NO_VALUE, values)
        if self.missing == prod(grid.shape):
            raise NoAnswer(f"no point of the grid has a steady value. {self._first}")

    @property
    def notes(self) -> list[str]:
        """The notes. Of those that differ only in their numbers, the first."""
        return list(self._notes.values())

    def has(self, words: str) -> bool:
        """Say whether a note has these words."""
        return any(words in note for note in self.notes)

    @property
    def warning(self) -> str:
        """How many points have no value, and why the first has none."""
        count = f"{self.missing} of {prod(self._job.grid.shape)} points"
        return f"There is no steady value at {count}, which hold NaN. {self._first}" if self.missing else ""

    @property
    def approximation(self) -> Approximation | None:
        """The label, with the largest error on the grid."""
        label = self._job.function.approximation
        if label is None:
            return self._job.own
        place = "at the grid's worst point" if label.place == AT_THE_DEFAULTS else label.place
        return replace(label, error=self._error, place=place).after(self._job.own)


class Thinned:
    """The `values` at every so many points of the `axes`, which is all that a plot can show."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._strides = [ceil(length / DRAWN[len(grid.shape)]) for length in grid.shape]
        self.axes = {
            name: grid.values[name].at(np.arange(0, length, stride))
            for name, length, stride in zip(grid.swept, grid.shape, self._strides, strict=True)
        }
        self.values = np.full([len(axis) for axis in self.axes.values()], NO_VALUE)

    def taking(self, chunks: Iterable[NDArray[np.complex128]]) -> Iterator[NDArray[np.complex128]]:
        """Yield the chunks, and keep those of their points that are drawn."""
        for start, values in zip(self._grid.starts, chunks, strict=True):
            places, rests = np.divmod(self._grid.indices(start), np.array(self._strides)[:, None])
            is_kept = ~rests.any(axis=0)
            self.values[tuple(places[:, is_kept])] = values[is_kept]
            yield values
