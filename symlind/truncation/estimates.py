"""A calculation at two cutoffs: its numbers, their error, and the warning that the cutoff is too low."""

from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from symlind import limits
from symlind.algebra.modes import Boson
from symlind.errors import ModelError, NoAnswer
from symlind.export.qutip_export import load_qutip
from symlind.formulas.approximation import Approximation
from symlind.limits import Limit
from symlind.model.equation import MasterEquation
from symlind.truncation.progress import tracked
from symlind.truncation.propagation import TOLERANCE
from symlind.truncation.space import mode_sizes

POPULATED = 1e-4
"""The population of a boson's highest Fock states from which there is a warning."""


class Numbers(NamedTuple):
    """Complex `values`, with their label and what the user should know of them."""

    values: np.ndarray
    approximation: Approximation
    warnings: tuple[str, ...]


class Run(NamedTuple):
    """The values at one cutoff, and the largest population that each boson has at its top."""

    values: np.ndarray
    top: dict[str, float]
    warnings: Sequence[str] = ()


def checked_grid(points: ArrayLike, name: str, least: float = -np.inf) -> np.ndarray:
    """Return times or frequencies as an array, or refuse them."""
    grid = np.asarray(points, float)
    limits.SAMPLES.check(grid.size)
    if not (np.isfinite(grid) & (grid >= least)).all():
        raise ModelError(f"the {name} must be finite{' and not negative' if least == 0 else ''}.")
    return grid


def check_size(equation: MasterEquation, cutoff: int, limit: Limit) -> None:
    """Refuse a cutoff that is none, or a size past the limit, before anything is built."""
    load_qutip()
    if int(cutoff) != cutoff or cutoff < 1:
        raise ModelError(f"the cutoff counts Fock states, so it is a whole number from 1, not {cutoff}.")
    size = prod(mode_sizes(equation, cutoff))
    limit.check(size, f"Here there are {size}; lower the cutoff, or take fewer modes.")


def relative_change(values: np.ndarray, better: np.ndarray) -> float:
    """Return the largest change over the largest value."""
    largest = max(abs(values).max(initial=0), abs(better).max(initial=0))
    change = abs(values - better).max(initial=0)
    # Where a symmetry makes a value zero, both runs give rounding, and their ratio means nothing.
    return max(float(change / largest), TOLERANCE) if largest > 1e-15 else TOLERANCE


def estimated(
    equation: MasterEquation, cutoff: int, limit: Limit, calculation: Callable[[int], Run], progress: bool = False
) -> Numbers:
    """Calculate at the cutoff, and again at a higher one. That is higher by 2 at least, in case a parity is kept."""
    check_size(equation, cutoff, limit)
    has_bosons = any(isinstance(mode, Boson) for mode in equation.modes)
    candidates = range(cutoff + max(2, cutoff // 4), cutoff + 1, -1) if has_bosons else ()
    higher = next((k for k in candidates if prod(mode_sizes(equation, k)) <= limit.value), None)
    rounds = tracked([cutoff, higher] if higher else [cutoff], progress)
    run, error = calculation(next(rounds)), None
    description = f"numbers from QuTiP, with {cutoff} Fock states for each boson"
    if not has_bosons:
        description, error = "numbers from QuTiP. No boson is cut, so the error is the solver's tolerance.", TOLERANCE
    elif higher is None:
        description += f". With a higher cutoff, {limit.quantity} would be past the limit of {limit.value}."
    for raised in rounds:
        try:
            error = relative_change(run.values, calculation(raised).values)
            description += f", compared with {raised}."
        except NoAnswer:
            description += f". With {raised} there is no answer to compare with."
    crowded = [
        f"The top Fock states of {name} are populated ({population:.2g}); raise the cutoff."
        for name, population in run.top.items()
        if population > POPULATED
    ]
    label = Approximation("cutoff", cutoff, error, description)
    return Numbers(np.asarray(run.values, complex), label, (*crowded, *run.warnings))
