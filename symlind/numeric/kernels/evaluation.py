"""Run a rule's formula at float arguments, in the narrowest number type that loses no digits."""

import decimal
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cancellation import LOST, Signed, Watched
from .doubled import Doubled, as_doubled
from .tables import Entries, Rule

_SINGULAR_FORMULA = "at these parameters a coefficient of the model divides by zero or exceeds the range of floats"


def evaluate_rule(rule: Rule, arguments: Sequence[Any]) -> tuple[Any, list[Any], Entries]:
    """Return the first carrier, each carrier's excess over it, and the entries, as numbers or arrays."""
    try:
        harmless = bool(arguments) and cannot_cancel(rule.formula, *map(_stand_in, arguments))
        if harmless and np.ndarray not in map(type, arguments):
            return _with_offsets(*rule.formula(1.0, *arguments))
        with np.errstate(all="raise"):
            if harmless:
                return _with_offsets(*rule.formula(1.0, *arguments))
            watched = _with_offsets(*rule.formula(Watched(1.0), *map(Watched, arguments)))
        if _keeps_digits(*watched):
            return _rounded(*watched)
    except ArithmeticError:
        pass
    return _rounded(*_with_offsets(*_evaluate_doubled(rule, arguments)))


def _stand_in(x: Any) -> float:
    """Return the value of the `Signed` number that stands for an argument."""
    if type(x) is np.ndarray:
        return 0.5 if x.min() >= 0 else -0.5 if x.max() <= 0 else math.nan
    return float(x) if x.is_integer() and -1e7 < x < 1e7 else 0.5 if x > 0 else -0.5


@lru_cache(maxsize=4096)
def cannot_cancel(formula: Callable[..., Any], *signs: float) -> bool:
    """Return whether the formula keeps its digits at all arguments with these `Signed` values."""
    try:
        return _keeps_digits(*_with_offsets(*formula(Signed(1.0), *map(Signed, signs))))
    except (ArithmeticError, ValueError):
        return False


def _with_offsets(carriers: Sequence[Any], entries: Entries) -> tuple[Any, list[Any], Entries]:
    return (
        carriers[0] if carriers else 0,
        [0 if x is carriers[0] else x - carriers[0] for x in carriers],
        entries,
    )


def _keeps_digits(carrier: Any, offsets: list[Any], entries: Entries) -> bool:
    """The carrier may cancel, since it reaches no rate and no difference within the sector."""
    return all(type(x) is int or x.grade != LOST for pair in (offsets, *entries.values()) for x in pair)


def evaluate_widely(rule: Rule, part: Sequence[int], arguments: Sequence[Any]) -> NDArray[Any]:
    """Return one part as a stack of `clongdouble` matrices, one for each point."""
    matrices = np.zeros((max(map(np.size, arguments), default=1), len(part), len(part)), np.clongdouble)
    position = {state: k for k, state in enumerate(part)}
    for (row, column), entry in _evaluate_doubled(rule, arguments)[1].items():
        if row in position and column in position:
            for target, x in zip((matrices.real, matrices.imag), entry, strict=True):
                wide = x if type(x) is int else np.longdouble(x.value) + x.tail
                target[:, position[row], position[column]] = wide
    if not np.isfinite(matrices).all():
        raise ValueError(_SINGULAR_FORMULA)
    return matrices


def evaluate_exactly(rule: Rule, point: Sequence[Any], bits: int = 128) -> tuple[Sequence[Any], Entries]:
    """Return the carriers and entries at one point as fractions, with irrational numbers good to `bits`."""
    try:
        with decimal.localcontext(decimal.Context(prec=bits * 31 // 100)):
            return rule.formula(Fraction(1), *map(Fraction, point))
    except ArithmeticError:
        raise ValueError(_SINGULAR_FORMULA) from None


def _evaluate_doubled(rule: Rule, arguments: Sequence[Any]) -> tuple[Sequence[Any], Entries]:
    try:
        with np.errstate(all="raise", under="ignore"):
            return rule.formula(Doubled(1.0), *map(Doubled, arguments))
    except ArithmeticError:
        pass
    # A literal or an intermediate result is beyond the range of floats, though the entries may not be.
    points = np.broadcast(0.0, *arguments)
    carriers, entries = zip(*(evaluate_exactly(rule, point[1:] if arguments else ()) for point in points), strict=True)
    return [_stacked(numbers) for numbers in zip(*carriers, strict=True)], {
        place: (_stacked([at[place][0] for at in entries]), _stacked([at[place][1] for at in entries]))
        for place in entries[0]
    }


def _stacked(numbers: Sequence[Fraction]) -> Doubled:
    try:
        doubled = [as_doubled(x) for x in numbers]
    except OverflowError:
        raise ValueError(_SINGULAR_FORMULA) from None
    if len(doubled) == 1:
        return doubled[0]
    return Doubled(np.array([x.value for x in doubled]), np.array([x.tail for x in doubled]))


def _rounded(carrier: Any, offsets: list[Any], entries: Entries) -> tuple[Any, list[Any], Entries]:
    floats = {place: (_float_value(re), _float_value(im)) for place, (re, im) in entries.items()}
    return _float_value(carrier), [_float_value(x) for x in offsets], floats


def _float_value(x: Any) -> Any:
    if type(x) is int:
        return float(x)
    return float(x.value) if type(x.value) is np.float64 else x.value
