"""How large terms are at the default values, from which an effective model's error is estimated."""

from collections.abc import Sequence
from contextlib import suppress
from math import prod

from symlind.algebra.modes import Ensemble
from symlind.algebra.operators import Operator, modes_of, terms_of
from symlind.algebra.scalars import Scalar, scalar
from symlind.errors import ModelError
from symlind.model.equation import MasterEquation


def number(equation: MasterEquation, value: Scalar) -> complex | None:
    """Return a coefficient at the default values, if it is a finite number there."""
    with suppress(ModelError):
        if not (found := value.substitute(equation.values)).symbols():
            return complex(found.expression())
    return None


def size_of(equation: MasterEquation, operator: Operator) -> float | None:
    """Return the largest matrix element among the lowest two rungs of each mode. A sum over N members counts as √N."""
    sizes, modes = [0.0], modes_of(operator)
    casimirs = {mode.casimir: scalar(mode.count * (mode.count + 2)) / 4 for mode in modes if isinstance(mode, Ensemble)}
    for shift, polynomial in terms_of(operator).items():
        steps = dict(shift)
        for rung in (0, 1):
            rungs = {
                mode: rung if mode.size is None or rung < mode.size - abs(steps.get(mode, 0)) else 0 for mode in modes
            }
            squares = [mode.step(scalar(rungs[mode] + k + 1)) for mode, step in shift for k in range(abs(step))]
            squares += [scalar(mode.member.family.count) for mode in steps if mode.member and mode.is_summed]
            values = casimirs | {mode.occupation: scalar(own) for mode, own in rungs.items()}
            try:
                element, *factors = (number(equation, x.substitute(values)) for x in (polynomial, *squares))
            except ModelError:
                return None
            if element is None or None in factors:
                return None
            sizes.append(abs(element) * prod(abs(factor or 0) for factor in factors) ** 0.5)
    return max(sizes)


def next_share(admixtures: Sequence[float | None], is_present: Sequence[bool]) -> float | None:
    """Return the first order that is left out over the first correction.

    `admixtures` are the sizes of the transformation at the orders 1, 2, …, and `is_present` says at which of those
    orders the effective model has a term. Each order costs one factor of the admixture.
    """
    if None in admixtures:
        return None
    ratio = max(((size or 0) ** (1 / k) for k, size in enumerate(admixtures, 1)), default=0)
    order = len(is_present)
    first = next((k for k, present in enumerate(is_present, 1) if present), order)
    skips_odd_orders = order % 2 == 0 and not any(is_present[::2])
    return float(ratio ** (order + 1 + skips_odd_orders - first))
