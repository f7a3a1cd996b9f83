"""The entry points of an mpmath module: every real and imaginary part is right to `mp.dps` digits of itself.

An argument may be an int, a float, a Fraction, a string such as "0.1" or "1/3", an mpmath number, or a function of no
arguments, which is called at the working precision. Nested lists broadcast as in NumPy.
"""

import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from numbers import Rational
from typing import Any

import mpmath

from symlind.numerics.blocks import (
    Blocks,
    Drift,
    Sectors,
    block_entries,
    block_multiplicities,
    frequency_order,
    quadratic_eigenvalues,
    rows_of,
    sector_energies,
)
from symlind.numerics.modes import is_rounding, nudged, precise_curve, precise_decay
from symlind.numerics.precision import numbers_of, precise_formula, precise_roots, scales_of, settled
from symlind.numerics.problems import Curve, Formula, NoAnswer


def checked(name: str, value: Any, kind: Any) -> Any:
    """Return an argument as a rounded number, or if it is exact, as a function that rounds it."""
    try:
        if isinstance(value, Rational) or (isinstance(value, str) and "j" not in value):
            value = partial(mpmath.fdiv, *map(int, Fraction(value).as_integer_ratio()))
        elif isinstance(value, str):
            value = partial(mpmath.mpmathify, value)
        (number,) = numbers_of(mpmath, [value])
    except (TypeError, ValueError, AttributeError, ZeroDivisionError):
        raise ValueError(f"{name} must be a number; got {value!r}") from None
    if not mpmath.isfinite(number):
        raise ValueError(f"{name} must be finite; got {number}")
    if kind is not complex and number.imag:
        raise ValueError(f"{name} must be real; got {number}")
    if kind is int and (number.real < 0 or number.real % 1):
        raise ValueError(f"a sector number counts excitations, so it is 0, 1, 2, …; got {number}")
    if kind == "≥ 0" and number.real < 0:  # needs "≥ 0"
        warnings.warn(f"{name} is negative, which the model does not allow", RuntimeWarning, 2)
    if kind is complex or not isinstance(number, mpmath.mpc):
        return value
    return (lambda: value().real) if callable(value) else value.real


def nesting(value: Any) -> int:
    """Return the number of axes of nested lists."""
    if isinstance(value, str) or not isinstance(value, Sequence):
        return 0
    return 1 + max(map(nesting, value), default=0)


def over_lists(compute: Callable[..., Any], kinds: Sequence[tuple[str, type]], values: Iterable[Any]) -> Any:
    """Apply a function of checked scalars to nested lists, whose last axes are aligned."""
    values = [x.tolist() if hasattr(x, "tolist") else x for x in values]
    depths = list(map(nesting, values))
    if not any(depths):
        return compute(*(checked(name, x, kind) for (name, kind), x in zip(kinds, values, strict=True)))
    axes = [x if depth == max(depths) else [x] for x, depth in zip(values, depths, strict=True)]
    lengths = {len(axis) for axis in axes} - {1} or {1}
    if len(lengths) > 1:
        raise ValueError(f"arguments of lengths {sorted(lengths)} cannot be broadcast together")
    return [over_lists(compute, kinds, [axis[k % len(axis)] for axis in axes]) for k in range(lengths.pop())]


def require(conditions: Callable[..., Any] | None, *point: Any) -> None:
    """Refuse the arguments at which one of the conditions, given by their messages, does not hold."""
    with mpmath.extraprec(mpmath.mp.prec + 100), suppress(ZeroDivisionError):
        for message, holds in (conditions(mpmath, *numbers_of(mpmath, point)) if conditions else {}).items():
            if isinstance(message, Warning) and not holds:
                warnings.warn(message, stacklevel=2)
            elif not holds:
                raise ValueError(message)


def root_along(h: Any, square: Any) -> Any:
    """Return the root r of `square` for which h + r does not cancel."""
    root = mpmath.sqrt(square)
    return root if (root * h.conjugate()).real >= 0 else -root


def roots_of(function: Callable[..., Any], *point: Any) -> tuple[Any, list[Any]]:
    """Return a matrix's reference frequency, and its roots counted from that."""
    reference, matrix, parts, _ = function(mpmath, *point)
    found = []
    for states, offset, formula in parts:
        try:
            roots = sorted(formula(), key=frequency_order) if formula else precise_roots(states, mpmath, matrix)
        except ZeroDivisionError:  # two equal states without a coupling
            roots = precise_roots(states, mpmath, matrix)
        found += [root + offset for root in roots]
    return reference, found


def rows_at(function: Callable[..., Any], *point: Any) -> tuple[Any, list[list[Any]]]:
    """Return a matrix's reference frequency, and its rows counted from that."""
    reference, matrix, parts, _ = function(mpmath, *point)
    return reference, rows_of(matrix, parts)


def sectors_of(model: Blocks, n: Any) -> Sectors:
    """Return the formulas of sector n."""
    number = int(numbers_of(mpmath, [n])[0])
    for family in model.sectors:
        if family.covers(number):
            return family
    raise ValueError(f"this module has no formula for sector {number}; derive it with a higher --up-to")


def over_sectors(assemble: Callable[..., Any], model: Blocks, numbers: Any, values: Any) -> Any:
    """Return a block's eigenvalues or matrix, or a sector's energies, at each point."""
    solve = rows_at if assemble is block_entries else roots_of

    def at_point(*point: Any) -> Any:
        counts, parameters = point[: len(numbers)], point[len(numbers) :]
        sides, scales = [sectors_of(model, n) for n in counts], numbers_of(mpmath, parameters)
        for side, n in zip(sides, counts, strict=True):
            if side.conditions:  # needs _conditions_
                require(side.conditions, n, *parameters)
            scales += scales_of(mpmath, side.effective_hamiltonian, numbers_of(mpmath, [n, *parameters]))
        size = sum(len(side.multiplicities) for side in sides)
        found = settled(mpmath, lambda: assemble(solve, model, sides, *numbers_of(mpmath, point)), scales, size)
        if assemble is sector_energies:
            return sorted(energy.real for energy in found)
        return as_matrix(found) if assemble is block_entries else found

    kinds = [*[("a sector number", int)] * len(numbers), *model.parameters.items()]
    return over_lists(at_point, kinds, [*numbers, *values])


def as_matrix(entries: Sequence[Any], columns: int | None = None) -> Any:
    """Return the entries, given row after row, as a matrix; by default a square one."""
    columns = columns or round(len(entries) ** 0.5) or 1
    return mpmath.matrix([entries[k : k + columns] for k in range(0, len(entries), columns)] or 0)


def multiplicities_at(model: Blocks, n: Any, m: Any) -> Any:
    """Return how often each eigenvalue of block (n, m) occurs."""

    def at_point(n: Any, m: Any) -> list[int]:
        return block_multiplicities(model, sectors_of(model, n), sectors_of(model, m))

    return over_lists(at_point, [("a sector number", int)] * 2, [n, m])


def quadratic_at(drift: Drift, n: Any, m: Any, values: Sequence[Any]) -> Any:
    """Return a quadratic model's eigenvalues with n quanta in the ket and m in the bra."""

    def at_point(*point: Any) -> list[Any]:
        def compute() -> list[Any]:
            return quadratic_eigenvalues(roots_of, lambda x, key: sorted(x, key=key), drift, *numbers_of(mpmath, point))

        require(drift.conditions, *point[2:])
        return settled(mpmath, compute, scales_of(mpmath, drift.matrix, numbers_of(mpmath, point[2:])), 2 * drift.modes)

    return over_lists(at_point, [*[("a sector number", int)] * 2, *drift.parameters.items()], [n, m, *values])


def shaped(formula: Formula, values: Sequence[Any]) -> Any:
    """Return the values as a number, a list or a matrix."""
    values = [value.real for value in values] if formula.is_real else values
    if len(formula.shape) == 2:
        return as_matrix(values, formula.shape[1])
    return values if formula.shape else values[0]


def formula_at(formula: Formula, values: Sequence[Any]) -> Any:
    """Return a closed form's values."""

    def at_point(*point: Any) -> Any:
        require(formula.conditions, *point)
        return shaped(formula, precise_formula(mpmath, formula.values, *point))

    return over_lists(at_point, [*formula.arguments.items()], values)


def all_positive(rates: Callable[..., Any], curve: Any, parameters: Sequence[Any]) -> bool:
    """Say whether all the rates are positive, beyond what the rounding of the parameters can make them."""
    wanted = mpmath.mp.prec

    def compute() -> list[Any]:
        points = numbers_of(mpmath, parameters), nudged(mpmath, parameters, wanted)
        return [rate for point in points for rate in rates(mpmath, *point)]

    with suppress(ValueError):
        found = [rate.real for rate in settled(mpmath, compute, numbers_of(mpmath, parameters), 2)]
        return all(x > 0 and not is_rounding(x, y) for x, y in zip(found, found[len(found) // 2 :], strict=False))
    return False


def require_decay(rates: Formula, values: Sequence[Any]) -> None:
    """Refuse the parameters at which a steady formula's transients do not surely decay."""

    def at_point(*point: Any) -> None:
        if not all_positive(rates.values, None, point):
            raise NoAnswer("this formula holds only for parameters at which all its transients decay")

    over_lists(at_point, [*rates.arguments.items()], values)


def transients_decay(curve: Curve, parameters: Sequence[Any]) -> bool:
    """Say whether every mode of M decays, but for those that are stationary at all parameters."""
    stages = tuple((stage[0], precise_decay) for stage in curve.stages[: curve.limits])
    with suppress(NoAnswer):
        return not any(precise_curve(mpmath, Curve(0, stages, no_output, (), curve.limits), *parameters))
    return False


def no_output(*readouts: Any) -> tuple[list[Any], list[Any]]:
    """Make nothing of the readouts."""
    return [], []


def curve_at(formula: Formula, curve: Curve, values: Sequence[Any]) -> Any:
    """Return a curve: from its formula, or where that divides by zero or does not hold, from its linear systems."""

    def at_point(*point: Any) -> Any:
        require(formula.conditions, *point)
        if formula.values and (not curve.limits or curve.decays(curve, point[curve.axes :])):
            with suppress(ValueError):
                return shaped(formula, precise_formula(mpmath, formula.values, *point))
        return shaped(formula, precise_curve(mpmath, curve, *point))

    return over_lists(at_point, [*formula.arguments.items()], values)
