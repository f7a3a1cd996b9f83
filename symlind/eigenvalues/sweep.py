"""The eigenvalues of one block on a grid of parameters, chunk by chunk."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from symlind import limits
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.spectrum import with_numeric_spins
from symlind.errors import ModelError, SymlindError
from symlind.formulas.names import python_name
from symlind.formulas.python_module import run_text
from symlind.model.equation import MasterEquation

CHUNK = 2**18
"""How many eigenvalues a chunk holds."""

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


class BlockFunction(NamedTuple):
    """The `size` eigenvalues of one block, from the text of a generated module, which a cluster's worker can run."""

    text: str
    block: tuple[int, int]
    size: int

    def __call__(self, values: Mapping[str, Any]) -> NDArray[np.complex128]:
        return np.asarray(run_text(self.text).eigenvalues(*self.block, **values))


@dataclass(frozen=True)
class Sweep:
    """All that a chunk needs, with no symbols in it. `values` has an Axis for each swept parameter."""

    function: BlockFunction
    values: Mapping[str, Any]
    swept: tuple[str, ...]
    chunk_points: int

    @staticmethod
    def of(
        equation: MasterEquation, axes: Mapping[sympy.Symbol, Axis], prepare: Callable[[BlockSpectrum], BlockFunction]
    ) -> "Sweep":
        """Prepare a sweep. The first axis varies slowest."""
        limits.GRID.check(prod(axis.length for axis in axes.values()))
        for end in (0, 1):
            equation.with_values({symbol: axis[end] for symbol, axis in axes.items()})
        solver = BlockSpectrum(with_numeric_spins(equation, axes.keys()))
        equation = solver.equation
        fixed = equation.values_of(equation.occurring - axes.keys())
        function = prepare(solver)
        names = {symbol: python_name(symbol.name) for symbol in equation.parameters}
        numbers = {
            symbol: (float if symbol.is_real else complex)(value.expression()) for symbol, value in fixed.items()
        }
        values = {name: axes.get(symbol, numbers.get(symbol, 0.0)) for symbol, name in names.items()}
        return Sweep(function, values, tuple(names[symbol] for symbol in axes), max(CHUNK // function.size, 1))

    @property
    def shape(self) -> tuple[int, ...]:
        """The grid's shape, followed by the size of the block."""
        return (*(self.values[name].length for name in self.swept), self.function.size)

    @property
    def starts(self) -> range:
        """The first point of each chunk."""
        return range(0, prod(self.shape[:-1]), self.chunk_points)

    def points(self, start: int) -> dict[str, NDArray[np.float64]]:
        """Return the swept parameters at each point of a chunk."""
        flat = np.arange(start, min(start + self.starts.step, self.starts.stop))
        indices = np.unravel_index(flat, self.shape[:-1])
        return {name: self.values[name].at(index) for name, index in zip(self.swept, indices, strict=True)}

    def chunk(self, start: int) -> NDArray[np.complex128]:
        """Return one row of eigenvalues for each point of a chunk."""
        try:
            return self.function({**self.values, **self.points(start)})
        except (ValueError, ArithmeticError) as error:
            raise ModelError(f"on this grid: {error}.") from None


def on_cluster(sweep: Sweep, address: str) -> Iterator[NDArray[np.complex128]]:
    """Yield the chunks in order from a dask.distributed cluster, with a few in flight for each thread."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise SymlindError("--scheduler needs Dask; install it with `pip install 'dask[distributed]'`.") from None
    try:
        with Client(address, timeout=_PATIENCE / 6, set_as_default=False) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(1, timeout=_PATIENCE)
            window = 2 * sum(client.nthreads().values())
            yield from _in_order(
                (client.submit(Sweep.chunk, sweep, start, pure=False) for start in sweep.starts), window
            )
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
