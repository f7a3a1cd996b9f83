"""Systems prepared for the kernels."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy

from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import I
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.numeric_matrices import Formulas, Numerics
from symlind.errors import UnsolvableError
from symlind.methods.linear_system import LinearSystem
from symlind.numeric.kernels import numpy_backend
from symlind.numeric.kernels.tables import Linear


class LinearFormulas(NamedTuple):
    """A kernel's `Linear` in symbols."""

    generator: Formulas
    start: Formulas
    readout: Formulas
    size: int
    outputs: int

    @staticmethod
    def of(system: LinearSystem, numerics: Numerics) -> "LinearFormulas":
        """Return the formulas of a system, with a common frequency taken out of each set of linked components."""
        generator = numerics.formulas(system.generator.map(I.__mul__), system.generator.components())
        start = numerics.formulas(Matrix.of_rows([system.start], system.size).transpose(), ())
        return LinearFormulas(generator, start, numerics.formulas(system.readout, ()), system.size, system.readout.rows)

    def linear(self, arguments: Sequence[sympy.Symbol]) -> Linear:
        """Return what the kernel takes."""
        rules = [formulas.rule(arguments, numpy_backend) for formulas in (self.generator, self.start, self.readout)]
        return Linear(rules[0], rules[1], rules[2], self.size, self.outputs)


def require_limit(solver: BlockSpectrum, system: LinearSystem, advice: str = "") -> None:
    """Refuse a system without symbols whose readouts grow or oscillate for ever."""
    # Imported here because it loads SciPy, which most commands do not need.
    from symlind.numeric.kernels.numpy_signals import require_settling

    linear = LinearFormulas.of(system, Numerics(solver)).linear([])
    try:
        require_settling(linear, [])
    except ValueError as error:
        raise UnsolvableError(f"{error}. {advice if 'oscillates' in str(error) else ''}".rstrip()) from None
