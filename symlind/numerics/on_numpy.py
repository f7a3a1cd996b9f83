"""The entry points of a NumPy module. Everything broadcasts, and the result's own axes come last."""

import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from symlind.numerics.arrays import checked, over_points, recomputed, require
from symlind.numerics.blocks import (
    Blocks,
    Drift,
    Sectors,
    block_entries,
    block_multiplicities,
    quadratic_eigenvalues,
    quadratic_size,
    rows_of,
    sector_energies,
)
from symlind.numerics.pointwise import EPSILON, RATE_TOLERANCE, in_order
from symlind.numerics.precision import precise_formula, precise_roots, scales_of, settled
from symlind.numerics.problems import Formula
from symlind.numerics.rounding import Rounded, rounded


def refined(function: Callable[..., Any], point: Any, values: Any, trusted: Any, read: Callable[..., Any]) -> Any:
    """Return values that follow from a matrix, as read(mpmath, its entries) wherever they are not trusted."""

    def precisely(mp: Any, *at: Any) -> list[Any]:
        return settled(mp, lambda: read(mp, function(mp, *at)[1]), scales_of(mp, function, at), len(values))

    return recomputed(values, trusted, precisely, point)


def roots_of(function: Callable[..., Any], *point: Any) -> tuple[Any, list[Any]]:
    """Return a matrix's reference frequency, and its roots counted from that."""
    reference, matrix, parts, cancellation = function(np, *point)
    found: list[Any] = []
    for states, offset, formula in parts:
        roots, error = [matrix[k, k] for k in states], math.inf if formula else EPSILON + 0 * abs(matrix[2 * states])
        with suppress(ArithmeticError):
            roots, error = formula() if formula else (roots, error)
        roots = refined(function, point, roots, error * cancellation < RATE_TOLERANCE, partial(precise_roots, states))
        found += [root + offset for root in roots] if len(parts) > 1 else roots
    return reference, found


def rows_at(function: Callable[..., Any], *point: Any) -> tuple[Any, list[list[Any]]]:
    """Return a matrix's reference frequency, and its rows counted from that."""
    reference, matrix, parts, cancellation = function(np, *point)
    trusted = EPSILON * cancellation + 0 * abs(sum(matrix.values())) < RATE_TOLERANCE
    entries = refined(function, point, [*matrix.values()], trusted, lambda mp, precise: precise.values())
    return reference, rows_of(dict(zip(matrix, entries, strict=True)), parts)


def sectors_of(model: Blocks, n: Any) -> list[Sectors]:
    """Return the formulas that the sector numbers need."""
    counts = [np.count_nonzero(x.covers(n)) if n.ndim else x.covers(int(n)) for x in model.sectors]
    if sum(counts) < n.size:
        raise ValueError(f"this module has no formula for sector {n}; derive it with a higher --up-to")
    found = list(itertools.compress(model.sectors, counts)) or [model.sectors[-1]]
    if len({len(family.multiplicities) for family in found}) > 1:
        raise ValueError("an array of sector numbers must lie in sectors of one size")
    return found


@np.errstate(all="ignore")
def over_sectors(assemble: Callable[..., Any], model: Blocks, numbers: Any, values: Any) -> Any:
    """Return a block's eigenvalues or matrix, or a sector's energies, at each point."""
    numbers = [checked("a sector number", n, int) for n in numbers]
    parameters = list(map(checked, model.parameters, values, model.parameters.values()))
    result, (solve, rank) = None, (rows_at, 2) if assemble is block_entries else (roots_of, 1)
    for sides in itertools.product(*(sectors_of(model, n) for n in numbers)):
        own = [np.where(x.covers(n), n, x.first) if n.ndim else n for x, n in zip(sides, numbers, strict=True)]
        for side, n in zip(sides, own, strict=True):  # needs _conditions_
            require(side.conditions or (lambda *point: {}), n, *parameters)
        size = math.prod(len(side.multiplicities) for side in sides)
        if model.dephased and len(sides) == 2:  # needs _blocks_of
            size = len(block_multiplicities(model, *sides))
        found = over_points(partial(assemble, solve, model, sides), [*own, *parameters], size**rank)
        if result is not None:  # An array of sector numbers may need several formulas.
            found = np.where(np.expand_dims(math.prod(map(Sectors.covers, sides, numbers)), -1), found, result)
        result = found
    return np.sort(found.real) if assemble is sector_energies else found.reshape(found.shape[:-1] + (size,) * rank)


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
        if drift.conditions:  # needs conditions=_
            require(drift.conditions, *parameters)
        return over_points(compute, [*numbers, *parameters], quadratic_size(drift, *quanta))


def arguments_of(formula: Formula, values: Sequence[Any]) -> list[Any]:
    """Return the arguments of a closed form, where it holds."""
    arguments = list(map(checked, formula.arguments, values, formula.arguments.values()))
    if formula.conditions:  # needs conditions=_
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
                found = list(map(rounded, formula.values(Rounded, *map(rounded, point))[0]))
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
