"""The results that triangular and quadratic models share, each by the method that suits the model."""

from collections.abc import Mapping
from functools import partial

import sympy

from symlind.dynamics import quadratic_blocks
from symlind.eigenvalues import spectrum as spectra
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.spectrum import Eigenvalue, Progress, silently
from symlind.eigenvalues.sweep import Axis, Sweep, block_function
from symlind.methods.quadratic_bosons import quadratic_method
from symlind.model.equation import MasterEquation
from symlind.verification import check as checking


def spectrum(
    equation: MasterEquation, up_to: int | None, digits: int | None, progress: Progress = silently
) -> list[Eigenvalue]:
    """Return the eigenvalues of all blocks with at most `up_to` excitations, at the default values."""
    if quadratic := quadratic_method(BlockSpectrum(equation)):
        return quadratic_blocks.spectrum(quadratic, up_to, digits)
    return spectra.spectrum(equation, up_to, digits, progress)


def check(solver: BlockSpectrum, seed: int, progress: Progress = silently) -> checking.Check:
    """Compare the closed forms with brute force at random parameters."""
    if quadratic := quadratic_method(solver):
        return quadratic.check(seed)
    return checking.check(solver, seed, progress=progress)


def sweep(equation: MasterEquation, block: tuple[int, int], axes: Mapping[sympy.Symbol, Axis]) -> Sweep:
    """Prepare the eigenvalues of one block on a grid."""
    prepare = quadratic_blocks.block_function if quadratic_method(BlockSpectrum(equation)) else block_function
    return Sweep.of(equation, axes, partial(prepare, block=block))
