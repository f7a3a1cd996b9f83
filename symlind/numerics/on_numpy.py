"""The entry points of a NumPy module. Everything broadcasts, and the result's own axes come last."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from symlind.numerics.arrays import checked, over_points, recomputed, require
from symlind.numerics.blocks import (
    Blocks,
    Drift,
    Sectors,
    block_eigenvalues,
    block_entries,
    block_multiplicities,
    quadratic_eigenvalues,
    quadratic_size,
    rows_of,
)
from symlind.numerics.modes import precise_curve
from symlind.numerics.precision import numbers_of, precise_formula, precise_roots, scales_of, settled
from symlind.numerics.problems import Curve, Formula, NoAnswer
from symlind.numerics.propagation import from_systems
from symlind.numerics.roots import EPSILON, RATE_TOLERANCE, in_order
from symlind.numerics.rounding import Rounded, rounded

LARGEST_PRECISE_SYSTEM = 64


def precise_part(function: Callable[..., Any], states: Sequence[int], mp: Any, *point: Any) -> list[Any]:
    """Return the roots of one part of a model's matrix."""

    def compute() -> list[Any]:
        return precise_roots(mp, function(mp, *numbers_of(mp, point))[1], states)

    return settled(mp, compute, scales_of(mp, function, point), len(states))


def roots_of(function: Callable[..., Any], *point: Any) -> tuple[Any, list[Any]]:
    """Return a matrix's reference frequency, and its roots counted from that."""
    reference, matrix, parts, cancellation = function(np, *point)
    found: list[Any] = []
    for states, offset, formula in parts:
        roots, error = formula() if formula else ([matrix.get(2 * states, 0)], EPSILON)
        trusted = error * cancellation + 0 * abs(roots[0]) < RATE_TOLERANCE
        roots = recomputed(roots, trusted, partial(precise_part, function, states), point)
        found += roots if isinstance(offset, int) and not offset else [root + offset for root in roots]
    return reference, found


def rows_at(function: Callable[..., Any], *point: Any) -> tuple[Any, list[list[Any]]]:
    """Return a matrix's reference frequency, and its rows counted from that."""
    reference, matrix, parts, cancellation = function(np, *point)

    def precisely(mp: Any, *point: Any) -> list[Any]:
        return settled(mp, lambda: [*function(mp, *numbers_of(mp, point))[1].values()], numbers_of(mp, point), 2)

    trusted = EPSILON * cancellation + 0 * abs(sum(matrix.values())) < RATE_TOLERANCE
    entries = recomputed([*matrix.values()], trusted, precisely, point)
    return reference, rows_of(dict(zip(matrix, entries, strict=True)), parts)


def sectors_of(model: Blocks, n: Any) -> list[Sectors]:
    """Return the formulas that the sector numbers need."""
    covered = [(family, family.covers(n)) for family in model.sectors]
    if not np.all(sum(is_covered for _, is_covered in covered)):
        raise ValueError(f"this module has no formula for sector {n}; derive it with a higher --up-to")
    found = [family for family, is_covered in covered if np.count_nonzero(is_covered)] or [model.sectors[-1]]
    if len({len(family.multiplicities) for family in found}) > 1:
        raise ValueError("an array of sector numbers must lie in sectors of one size")
    return found


def over_sectors(compute: Callable[..., Any], model: Blocks, numbers: Any, values: Any, rank: int = 1) -> Any:
    """Return compute(sectors, *numbers, *parameters) at each point, as a vector or a matrix."""
    numbers = [checked("a sector number", n, int) for n in numbers]
    parameters = list(map(checked, model.parameters, values, model.parameters.values()))
    result = None
    for sides in itertools.product(*(sectors_of(model, n) for n in numbers)):
        inside = [side.covers(n) for side, n in zip(sides, numbers, strict=True)]
        own = [np.where(x, n, side.first) if x.ndim else n for side, n, x in zip(sides, numbers, inside, strict=True)]
        size = math.prod(len(side.multiplicities) for side in sides)
        with np.errstate(all="ignore"):
            for side, n in zip(sides, own, strict=True):
                require(side.conditions, n, *parameters)
            found = over_points(partial(compute, sides), [*own, *parameters], size**rank)
        result = found if result is None else np.where(np.expand_dims(math.prod(inside), -1), found, result)
    return result.reshape(result.shape[:-1] + (size,) * rank)  # type: ignore[union-attr]


def eigenvalues_at(model: Blocks, n: Any, m: Any, values: Sequence[Any]) -> Any:
    """Return the eigenvalues of block (n, m)."""
    return over_sectors(partial(block_eigenvalues, roots_of, model), model, [n, m], values)


def block_at(model: Blocks, n: Any, m: Any, values: Sequence[Any]) -> Any:
    """Return the matrix of block (n, m)."""
    return over_sectors(partial(block_entries, rows_at, model), model, [n, m], values, rank=2)


def energies_at(model: Blocks, n: Any, values: Sequence[Any]) -> Any:
    """Return the eigenvalues of H in sector n, ascending."""

    def compute(sides: Sequence[Sectors], *point: Any) -> list[Any]:
        reference, roots = roots_of(sides[0].hamiltonian, *point)
        return [reference + root for root in roots]

    return np.sort(over_sectors(compute, model, [n], values).real)


def multiplicities_at(model: Blocks, n: Any, m: Any) -> Any:
    """Return Python's integers, since the counts outgrow 64 bits: a list, or nested lists for arrays of sectors."""
    n, m = np.broadcast_arrays(checked("a sector number", n, int), checked("a sector number", m, int))
    if n.ndim:
        return [multiplicities_at(model, *pair) for pair in zip(n, m, strict=True)]
    return block_multiplicities(model, sectors_of(model, n)[0], sectors_of(model, m)[0])


def quadratic_at(drift: Drift, n: Any, m: Any, values: Sequence[Any]) -> Any:
    """Return a quadratic model's eigenvalues with n quanta in the ket and m in the bra."""
    numbers = [checked("a sector number", count, int) for count in (n, m)]
    parameters = list(map(checked, drift.parameters, values, drift.parameters.values()))
    if drift.modes > 1 and any(len(np.unique(count)) != 1 for count in numbers):
        raise ValueError("with several modes each sector has a size of its own; give one n and one m")
    quanta = [np.max(count, initial=0) for count in numbers]

    def compute(*point: Any) -> list[Any]:
        return quadratic_eigenvalues(roots_of, in_order, drift, *(quanta if drift.modes > 1 else point[:2]), *point[2:])

    with np.errstate(all="ignore"):
        require(drift.conditions, *parameters)
        return over_points(compute, [*numbers, *parameters], quadratic_size(drift, *quanta))


def arguments_of(formula: Formula, values: Sequence[Any]) -> list[Any]:
    """Return the arguments of a closed form, where it holds."""
    arguments = [checked(name, value, kind) for (name, kind), value in zip(formula.arguments, values, strict=True)]
    require(formula.conditions, *arguments)
    return arguments


def shaped(formula: Formula, values: Any) -> Any:
    """Return values along a last axis in the shape and the type of the closed form."""
    return (values.real if formula.is_real else values).reshape(values.shape[:-1] + formula.shape)[()]


def formula_at(formula: Formula, values: Sequence[Any]) -> Any:
    """Return a closed form's values, with each real and imaginary part right to 1e-11 of itself."""
    size = math.prod(formula.shape)

    def compute(*point: Any) -> Any:
        try:
            with np.errstate(all="ignore", under="raise"):
                found = list(map(rounded, formula.values(Rounded, *map(Rounded, point))[0]))
        except ArithmeticError:
            found = [Rounded(np.nan)] * size
        trusted = True
        for x in found:
            trusted = trusted & (x.error.real <= 1e-11 * abs(x.value.real)) & np.isfinite(x.value)
            trusted = trusted & (formula.is_real | (x.error.imag <= 1e-11 * abs(x.value.imag)))
        return recomputed(
            [x.value for x in found], trusted, lambda mp, *at: precise_formula(mp, formula.values, *at), point
        )

    with np.errstate(all="ignore"):
        return shaped(formula, over_points(compute, arguments_of(formula, values), size))


def surely_decays(damping: Callable[..., Any], parameters: Sequence[Any]) -> Any:
    """Say where all that `damping` returns is positive, beyond what the rounding of the parameters can make it."""
    blurred = (Rounded(x, 32 * EPSILON * abs(x) * (1 + 1j * np.iscomplexobj(x))) for x in parameters)
    decays = True
    for rate in map(rounded, damping(Rounded, *blurred)):
        decays = decays & (rate.value.real > rate.error.real)
    return decays


def require_decay(damping: Formula, values: Sequence[Any]) -> None:
    """Refuse the parameters at which a steady formula's transients do not surely decay."""
    with np.errstate(all="ignore"):
        if not np.all(surely_decays(damping.values, arguments_of(damping, values))):
            raise NoAnswer("this formula holds only for parameters at which all its transients decay")


def from_formula(curve: Curve, arguments: Sequence[Any]) -> tuple[Any, Any, Any]:
    """Return a curve's formula with its error, and where the parameters alone show that its transients decay."""
    shape = (*np.broadcast_shapes(*map(np.shape, arguments)), math.prod(curve.formula.shape))
    if curve.formula.values is None:
        return np.zeros(shape, complex), np.full(shape, np.inf), np.zeros(shape[:-1], bool)
    zero = Rounded(np.zeros(shape[:-1]), np.zeros(shape[:-1], complex))
    found = [zero + x for x in curve.formula.values(Rounded, *map(Rounded, arguments))[0]]
    decays = np.ones(shape[:-1], bool)
    if curve.damping is not None:
        decays = decays & surely_decays(curve.damping, arguments[curve.axes :])
    return np.stack([x.value for x in found], -1), np.stack([abs(x.error) for x in found], -1), decays


def is_accurate(values: Any, errors: Any, tolerance: float, axes: Any = None) -> Any:
    """Say at which points the errors are small beside the largest value of the curve."""
    largest = np.max(np.where(errors < abs(values), abs(values) - errors, 0), axes, keepdims=True, initial=0)
    return (errors <= tolerance * largest).all(axis=-1)


def mended(curve: Curve, values: Any, trusted: Any, *point: Any) -> Any:
    """Return a curve at one point of the parameters, from its systems wherever the formula does not serve."""
    axes, parameters = point[: curve.axes], point[curve.axes :]
    try:
        found, errors = from_systems(curve, axes, parameters)
    except (ArithmeticError, np.linalg.LinAlgError):
        found, errors = values, np.full(values.shape, np.nan)
    trusted = trusted & np.isfinite(errors).all(axis=-1)
    values = np.where(trusted[:, None], values, found)
    trusted = trusted | is_accurate(found, errors, 1e-9)
    if trusted.all():
        return values
    if max(len(part) for stage in curve.stages for _, part in stage[0](np, *parameters).parts) > LARGEST_PRECISE_SYSTEM:
        if (trusted | is_accurate(found, errors, 1e-6)).all():
            return values
        reason = "the signal oscillates for ever, or is too slow or too small for double precision"
        raise NoAnswer(f"{reason}, and more digits are past the limit of {LARGEST_PRECISE_SYSTEM} linked quantities")
    return np.transpose(recomputed(values.T, trusted, lambda mp, *at: precise_curve(mp, curve, *at), point))


def curve_at(curve: Curve, values: Sequence[Any]) -> Any:
    """Return a curve: from its formula, or where that cancels or does not hold, from its linear systems."""
    with np.errstate(all="ignore"):
        arguments = arguments_of(curve.formula, values)
        result, errors, decays = from_formula(curve, arguments)
        # The systems are solved once for each value of all the arguments but the last time or frequency.
        last = curve.axes - 1
        shape = np.broadcast_shapes((1,) * decays.ndim, *(x.shape for k, x in enumerate(arguments) if k != last))
        along = tuple(k for k, length in enumerate(shape) if length == 1)
        trusted = is_accurate(result, errors, 1e-11, (*along, -1))
        grid = np.broadcast_arrays(*arguments)
        for index in np.argwhere(~(trusted & decays).all(axis=along, keepdims=True)):
            rows = tuple(slice(None) if k in along else i for k, i in enumerate(index))
            point = [np.ravel(x[rows]) if k == last else x[tuple(index)] for k, x in enumerate(grid)]
            found = mended(curve, result[rows].reshape(-1, result.shape[-1]), np.ravel(trusted[rows]), *point)
            result[rows] = found.reshape(result[rows].shape)
    return shaped(curve.formula, result)
