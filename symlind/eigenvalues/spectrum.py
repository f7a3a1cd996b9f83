"""The eigenvalues of all blocks up to some excitation number, as numbers."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeVar

import mpmath
import numpy as np
import sympy

from symlind import limits
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily, catalogue
from symlind.eigenvalues.numeric_matrices import Numerics
from symlind.errors import LimitError, ModelError
from symlind.model.equation import MasterEquation
from symlind.numeric.kernels import mpmath_backend, numpy_backend
from symlind.numeric.kernels.numpy_roots import solve_rule
from symlind.numeric.kernels.tables import Rule
from symlind.sectors.sectors import Sector

Item = TypeVar("Item")
Progress = Callable[[Sequence[Any], str], Iterable[Any]]
"""Wraps the steps of long work, given a description, and may show how far it has come."""


def silently(steps: Sequence[Item], description: str) -> Iterable[Item]:
    """Show no progress."""
    return steps


class Eigenvalue(NamedTuple):
    """One eigenvalue of L, how often it occurs, and the excitation numbers of its block."""

    value: Any
    multiplicity: int
    ket: int
    bra: int


def with_numeric_spins(equation: MasterEquation, kept: Iterable[sympy.Symbol] = ()) -> MasterEquation:
    """Return the model with each symbolic spin at its default value, apart from those that are `kept`."""
    spins = {symbol for j in equation.spins for symbol in j.free_symbols} - set(kept)
    return equation.where(equation.values_of(spins)) if spins else equation


def at_values(equation: MasterEquation) -> BlockSpectrum:
    """Return the solver of the model at its exact default values.

    The excitation number is found while the parameters are still symbols, so that g = 0 does not change it.
    """
    equation = with_numeric_spins(equation)
    charge = BlockSpectrum(equation).structure.charge
    return BlockSpectrum(equation.where(equation.values_of(equation.occurring)), charge)


def _families(solver: BlockSpectrum, sectors: Sequence[Sector]) -> list[SectorFamily]:
    """Return a family for each of the sectors 0, 1, …: the general one, where that spares deriving many blocks."""
    own = [SectorFamily(sector, sector, number) for number, sector in enumerate(sectors)]
    structure = solver.structure
    if len(structure.unbounded_modes) != 1 or len(sectors) < structure.threshold + 4 * structure.period:
        return own
    if structure.is_dephased((sectors[-1], sectors[-1])):
        for family in catalogue(solver, 0).families:
            if family.step:
                own[family.first :: family.step] = [family] * len(own[family.first :: family.step])
    return own


def _roots_along(rule: Rule, n: int, bras: range) -> dict[int, list[tuple[Any, Any]]]:
    """Return for each m what `rule_roots` gives for block (n, m), from one evaluation on arrays."""
    with np.errstate(all="ignore"):
        carrier, offsets, parts = solve_rule(rule, [float(n), np.array(bras, float)])
    carriers = [np.broadcast_to(carrier + offset, len(bras)).tolist() for offset in offsets]
    roots = [np.transpose([np.broadcast_to(root, len(bras)) for root in part]).tolist() for part in parts]
    return {m: [(x[k], y[k]) for x, y in zip(carriers, roots, strict=True)] for k, m in enumerate(bras)}


def spectrum(
    equation: MasterEquation, up_to: int | None, digits: int | None, progress: Progress = silently
) -> list[Eigenvalue]:
    """Return the eigenvalues block by block: Python complex numbers, or mpmath numbers of `digits` digits."""
    try:
        return _spectrum(equation, up_to, digits, progress)
    except OverflowError:
        raise LimitError(
            "a number is past the limit of 1.8e308 for double precision. "
            "Use other units, or --digits 15 (in Python, digits=15)."
        ) from None


def _spectrum(equation: MasterEquation, up_to: int | None, digits: int | None, progress: Progress) -> list[Eigenvalue]:
    if digits is not None:
        if not hasattr(digits, "__index__"):
            raise ModelError(f"the number of digits is a whole number, such as digits=30, not {digits!r}.")
        if digits < 1:
            raise ModelError(f"the number of digits is at least 1, not {digits}.")
        limits.DIGITS.check(digits)
    solver = at_values(equation)
    sectors, states = [], 0
    for number in solver.structure.numbers_up_to(up_to):
        sectors.append(solver.structure.sector(number))
        states += sectors[-1].size
        limits.EIGENVALUES.check(states**2, f"Lower --up-to to {number - 1} or less.")
    largest = max(sectors, key=lambda sector: sector.size)
    if solver.structure.is_dephased((largest, largest)):
        limits.BLOCK_SIZE.check(largest.size**2, "Lower --up-to.")
        if len(sectors) > 1:
            limits.DENSE_WORK.check(sum(sector.size**3 for sector in sectors) ** 2, "Lower --up-to.")
    numerics, backend = Numerics(solver), numpy_backend if digits is None else mpmath_backend

    @lru_cache(maxsize=64)
    def along_bras(rule: Rule, n: int, first: int, step: int) -> dict[int, list[tuple[Any, Any]]]:
        return _roots_along(rule, n, range(first, len(sectors), step))

    def roots(rule: Rule, counts: Sequence[int], *numbers: int) -> list[tuple[Any, Any, int]]:
        limits.DENSE_WORK.check(sum(len(part) ** 3 for part in rule.parts))
        if digits is not None:
            limits.EXACT_SIZE.check(max(map(len, rule.parts), default=0), "Leave out --digits, or lower --up-to.")
        if numbers and digits is None and (family := families[numbers[1]]).step:
            found = along_bras(rule, numbers[0], family.first, family.step)[numbers[1]]
        else:
            found = backend.rule_roots(rule, numbers)
        return [
            (carrier, root, counts[part[0]])
            for part, (carrier, values) in zip(rule.parts, found, strict=True)
            for root in values
        ]

    @cache
    def dephased(ket: Sector, bra: Sector) -> Rule | None:
        formulas = numerics.dephased((ket, bra))
        return None if formulas is None else formulas.rule([solver.n, solver.m], backend)

    families = _families(solver, sectors)

    # Frequencies of ket and bra may cancel; the guard digits cover all that is not zero to this precision.
    with nullcontext() if digits is None else mpmath.workdps(2 * digits + 60):
        floor = 0 if digits is None else mpmath.mpf(10) ** (-digits - 50)
        levels = [
            roots(numerics.damped(SectorFamily(sector, sector, 0)).rule([], backend), sector.multiplicities)
            for sector in progress(sectors, "sectors")
        ]
        found = []
        for n in progress(range(len(sectors)), "blocks"):
            for m, bra in enumerate(sectors):
                if (rule := dephased(families[n].ket, families[m].bra)) is None:
                    pairs = [
                        (c - d + (x.real - y.real), x.imag + y.imag, s * t, abs(c) + abs(x.real))
                        for c, x, s in levels[n]
                        for d, y, t in levels[m]
                    ]
                else:
                    counts = [s * t for s in sectors[n].multiplicities for t in bra.multiplicities]
                    pairs = [(c + x.real, x.imag, count, abs(c)) for c, x, count in roots(rule, counts, n, m)]
                kind: Any = complex if digits is None else mpmath.mpc
                found += [
                    Eigenvalue(kind(decay + 0, 0 if abs(frequency) <= floor * scale else -frequency), count, n, m)
                    for frequency, decay, count, scale in pairs
                ]
    return found
