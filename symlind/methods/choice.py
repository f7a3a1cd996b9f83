"""Choosing how to follow a model in time, and refusing the models that no exact method covers."""

import random
from collections.abc import Callable
from typing import TypeVar

import sympy

from symlind.algebra.modes import Fermion, Spin
from symlind.algebra.operators import Operator, words_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.words import word_degree
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import UnsolvableError
from symlind.methods.closed_moments import MomentPicture, OpenSet
from symlind.methods.excitation_blocks import DensityPicture
from symlind.model.equation import MasterEquation
from symlind.verification.check import random_values

Built = TypeVar("Built")
Picture = DensityPicture | MomentPicture

_LARGE_SPIN = 40
WAYS_OUT = (
    "`symlind equations MODEL --observe OP` gives the equations of motion, and model.to_qutip(cutoff) exports "
    "the model for a numerical solution."
)


def obstruction(solver: BlockSpectrum) -> str:
    """Return why the model has no triangular form, or the empty string."""
    try:
        solver.structure  # noqa: B018
    except UnsolvableError as error:
        return str(error)
    return ""


def only_gains(solver: BlockSpectrum) -> bool:
    """Say whether a triangular model's jumps lead up a chain without end."""
    return not obstruction(solver) and solver.structure.direction > 0 and bool(solver.structure.unbounded_modes)


def open_set_error(solver: BlockSpectrum, observable: Operator, error: OpenSet) -> UnsolvableError:
    """Return the refusal for a model that is neither triangular, with jumps that lower, nor closed."""
    reason = obstruction(solver) or "the jumps only add excitations, so every state spreads up a chain without end."
    closing = f"The equations of motion of {observable} form a set that does not close: {error}."
    endless = [mode for mode in solver.equation.modes if mode.size is None]
    spins = sorted({str(j) for mode in endless if isinstance(mode, Spin) for j in mode.j.free_symbols})
    verdict = "There is no exact solution here."
    if all(isinstance(mode, Spin) for mode in endless) and spins:
        verdict = f"With a number for the spin, as in --where {spins[0]}=5, the model is finite and can be solved."
    return UnsolvableError(f"{reason}\n{closing} {verdict} {WAYS_OUT}")


def _are_free_fermions(equation: MasterEquation) -> bool:
    """Say whether a model has several fermions alone, with H and the jumps at most quadratic in them."""
    is_fermionic = len(equation.modes) > 1 and all(isinstance(mode, Fermion) for mode in equation.modes)
    words = (word for operator in equation.operators for word in words_of(operator))
    return is_fermionic and all(word_degree(word) <= 2 for word in words)


def by_best_method(solver: BlockSpectrum, observable: Operator, build: Callable[[Picture], Built]) -> tuple[Built, str]:
    """Return what `build` makes in the picture that suits the model, and the name of that method.

    A closed set comes first where there is an endless mode, since its size does not grow with the excitations, and
    for quadratic fermions, since it grows with the square of their number rather than as 4ⁿ.
    """
    if any(mode.size is None for mode in solver.equation.modes) or _are_free_fermions(solver.equation):
        try:
            return build(MomentPicture(solver.equation)), "closed set of operators"
        except OpenSet as error:
            if obstruction(solver) or only_gains(solver):
                raise open_set_error(solver, observable, error) from None
    return build(DensityPicture(solver.structure)), solver.structure.method


def has_values(equation: MasterEquation) -> bool:
    """Say whether every parameter that matters has a default value."""
    return equation.occurring <= equation.values.keys()


def generic_point(equation: MasterEquation, seed: int = 0) -> dict[sympy.Symbol, Scalar]:
    """Return random physical values, at which what holds for all but special parameters can be seen."""
    return random_values(equation, random.Random(seed), _LARGE_SPIN)


def reference_point(equation: MasterEquation) -> dict[sympy.Symbol, Scalar]:
    """Return the default values, with random ones where there are none."""
    return {**generic_point(equation), **equation.values}
