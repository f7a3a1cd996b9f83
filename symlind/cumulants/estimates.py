"""How far to trust a closure: the change of its result at the next order."""

from collections.abc import Callable

import numpy as np

from symlind import limits
from symlind.algebra.operators import words_of
from symlind.cumulants.closure import order_of
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.flow import Array
from symlind.errors import SymlindError
from symlind.formulas.approximation import Approximation
from symlind.truncation.estimates import relative_change


def next_order(equations: MomentEquations) -> MomentEquations:
    """Return the same question at the next order, if that is small enough for an estimate.

    Orders that are too low to hold the observable would all factorise it alike, and are passed over.
    """
    words = (word for observable in equations.observables for word in words_of(observable))
    order = max([equations.order + 1, *map(order_of, words)])
    equation, limit = equations.equation, limits.ESTIMATE_EQUATIONS
    return MomentEquations(equation, order, equations.observables, equations.start, True, limit, equations.named)


def no_estimate(reason: object) -> str:
    """Return the note that a result has no estimate."""
    return f"There is no estimate of the error, since at the next order {str(reason).split('. ')[0].rstrip('.')}."


def with_estimate(
    equations: MomentEquations, values: Array, calculation: Callable[[MomentEquations], Array]
) -> tuple[Approximation, list[str]]:
    """Return the label of some values, and a note if the `calculation` has no answer at the next order."""
    if equations.is_exact:
        return equations.label(), []
    try:
        better = calculation(next_order(equations))
    except SymlindError as reason:
        return equations.label(), [no_estimate(reason)]
    return equations.label(relative_change(np.asarray(values), np.asarray(better))), []
