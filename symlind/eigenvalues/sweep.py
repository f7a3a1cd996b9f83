"""The eigenvalues of one block on a grid of parameters, chunk by chunk."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.spectrum import with_numeric_spins
from symlind.errors import ModelError
from symlind.formulas.python_module import run_text
from symlind.model.equation import MasterEquation
from symlind.model.grids import Axes, Grid, check_axes

CHUNK = 2**18
"""How many eigenvalues a chunk holds."""


class BlockFunction(NamedTuple):
    """The `size` eigenvalues of one block, from the text of a generated module, which a cluster's worker can run."""

    text: str
    block: tuple[int, int]
    size: int

    def __call__(self, values: Mapping[str, Any]) -> NDArray[np.complex128]:
        return np.asarray(run_text(self.text).eigenvalues(*self.block, **values))


class Sweep(NamedTuple):
    """All that a chunk needs, with no symbols in it."""

    function: BlockFunction
    grid: Grid

    @staticmethod
    def of(equation: MasterEquation, axes: Axes, prepare: Callable[[BlockSpectrum], BlockFunction]) -> "Sweep":
        """Prepare a sweep."""
        check_axes(equation, axes)
        solver = BlockSpectrum(with_numeric_spins(equation, axes.keys()))
        solver.equation.values_of(solver.equation.occurring - axes.keys())
        function = prepare(solver)
        return Sweep(function, Grid.of(solver.equation, axes, max(CHUNK // function.size, 1)))

    @property
    def shape(self) -> tuple[int, ...]:
        """The grid's shape, followed by the size of the block."""
        return (*self.grid.shape, self.function.size)

    def chunk(self, start: int) -> NDArray[np.complex128]:
        """Return one row of eigenvalues for each point of a chunk."""
        try:
            return self.function(self.grid.arguments(start))
        except (ValueError, ArithmeticError) as error:
            raise ModelError(f"on this grid: {error}.") from None
