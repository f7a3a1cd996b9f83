"""A grid of a model's parameters, which is worked through chunk by chunk, here or on a cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple, TypeVar

import numpy as np
import sympy
from numpy.typing import NDArray

from symlind import limits
from symlind.errors import SymlindError
from symlind.formulas.names import python_name
from symlind.model.equation import MasterEquation

Chunk = TypeVar("Chunk")

_PATIENCE = 30


class Axis(NamedTuple):
    """`length` evenly spaced values from `first` to `last`."""

    first: float
    last: float
    length: int

    def at(self, indices: NDArray[np.intp]) -> NDArray[np.float64]:
        """Return those values of `numpy.linspace`, without making the others."""
        values = self.first + indices * ((self.last - self.first) / max(self.length - 1, 1))
        return np.where((indices == self.length - 1) & (indices > 0), self.last, values)


Axes = Mapping[sympy.Symbol, Axis]


def check_axes(equation: MasterEquation, axes: Axes) -> None:
    """Refuse too many points, or ends that the model does not allow."""
    limits.GRID.check(prod(axis.length for axis in axes.values()))
    for end in (0, 1):
        equation.with_values({symbol: axis[end] for symbol, axis in axes.items()})


@dataclass(frozen=True)
class Grid:
    """Every parameter by its name in Python: an Axis if it is `swept`, or else a number. The first varies slowest."""

    values: Mapping[str, Any]
    swept: tuple[str, ...]
    chunk_points: int

    @staticmethod
    def of(equation: MasterEquation, axes: Axes, chunk_points: int) -> "Grid":
        """Return the grid on which all other parameters have their default values."""
        equation.values_of(equation.occurring - axes.keys())
        numbers = {x: (float if x.is_real else complex)(value.expression()) for x, value in equation.values.items()}
        values = {python_name(x.name): axes.get(x, numbers.get(x, 0.0)) for x in equation.parameters}
        return Grid(values, tuple(python_name(symbol.name) for symbol in axes), chunk_points)

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(self.values[name].length for name in self.swept)

    @property
    def starts(self) -> range:
        """The first point of each chunk."""
        return range(0, prod(self.shape), self.chunk_points)

    def indices(self, start: int) -> tuple[NDArray[np.intp], ...]:
        """Return the place of each point of a chunk along each axis."""
        return np.unravel_index(np.arange(start, min(start + self.chunk_points, self.starts.stop)), self.shape)

    def points(self, start: int) -> dict[str, NDArray[np.float64]]:
        """Return the swept parameters at each point of a chunk."""
        return {name: self.values[name].at(index) for name, index in zip(self.swept, self.indices(start), strict=True)}

    def arguments(self, start: int) -> dict[str, Any]:
        """Return all the parameters of a chunk."""
        return {**self.values, **self.points(start)}


def on_cluster(chunk: Callable[[int], Chunk], starts: Iterable[int], address: str) -> Iterator[Chunk]:
    """Yield the chunks in order from a dask.distributed cluster, with a few in flight for each thread."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise SymlindError("--scheduler needs Dask; install it with `pip install 'dask[distributed]'`.") from None
    try:
        with Client(address, timeout=_PATIENCE / 6, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(1, timeout=_PATIENCE)
            window = 2 * sum(client.nthreads().values())
            yield from _in_order((client.submit(chunk, start, pure=False) for start in starts), window)
    except SymlindError:
        raise
    except (OSError, ValueError, KilledWorker) as error:
        raise SymlindError(f"the cluster at {address} did not do the work: {error}") from None


def _in_order(futures: Iterable[Any], window: int) -> Iterator[Any]:
    waiting: deque[Any] = deque()
    for future in futures:
        waiting.append(future)
        if len(waiting) > window:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()
