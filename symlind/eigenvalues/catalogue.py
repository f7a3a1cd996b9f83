"""Which sectors stand for a whole model in a report, a generated module and a check."""

from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.modes import Boson, Spin
from symlind.algebra.scalars import scalar
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError
from symlind.formulas.names import Label
from symlind.sectors.sectors import Sector

_MOST_SECTORS = 12
_LARGEST_SECTOR = 40
_USUAL_REACH = 3
_ADVICE = "`symlind spectrum` goes further, in numbers."


class SectorFamily(NamedTuple):
    """The sectors first, first + step, … (only the first if step is 0), as a ket and as a bra."""

    ket: Sector
    bra: Sector
    first: int
    step: int = 0


class Catalogue(NamedTuple):
    """The families of a model, and why they stop where they do if they do not cover every sector."""

    families: list[SectorFamily]
    shortfall: str = ""


def catalogue(solver: BlockSpectrum, up_to: int | None = None) -> Catalogue:
    """Return each low sector and the general ones; where there are none, the sectors up to `up_to`."""
    structure = solver.structure
    if len(structure.unbounded_modes) > 1:
        sharing = ", ".join(mode.name for mode in structure.unbounded_modes)
        reason = f"The sectors grow with {solver.n}, since {sharing} share the excitations"
    elif structure.threshold > _MOST_SECTORS:
        reason = f"The model has {structure.threshold + (not structure.unbounded_modes)} different low sectors"
    else:
        try:
            families = _complete(solver)
        except LimitError:
            families = []
        if len(families) == 1 or 0 < max((family.ket.size for family in families), default=0) <= _LARGEST_SECTOR:
            return Catalogue(families)
        reason = "The sectors become too large for formulas"
    families = []
    numbers = structure.numbers_up_to(_USUAL_REACH if up_to is None else up_to)
    limits.DERIVED_SECTORS.check(len(numbers), _ADVICE)
    for number in numbers:
        if up_to is None and number > 1 and families[-1].ket.size ** 2 > 2 * _LARGEST_SECTOR:
            break
        families.append(_particular(solver, number))
        limits.DERIVED_STATES.check(sum(family.ket.size for family in families), _ADVICE)
    if not structure.unbounded_modes and len(families) > structure.threshold:
        return Catalogue(families)
    return Catalogue(
        families, f"{reason}, so only the sectors 0 to {len(families) - 1} are given. --up-to K gives more."
    )


def _particular(solver: BlockSpectrum, number: int) -> SectorFamily:
    sector = solver.structure.sector(number)
    return SectorFamily(sector, sector, number)


def _complete(solver: BlockSpectrum) -> list[SectorFamily]:
    structure = solver.structure
    families = [_particular(solver, number) for number in range(structure.threshold + (not structure.unbounded_modes))]
    if structure.unbounded_modes:
        for first in range(structure.threshold, structure.threshold + structure.period):
            ket, bra = (structure.sector(index, remainder=first % structure.period) for index in (solver.n, solver.m))
            families.append(SectorFamily(ket, bra, first, structure.period))
    return families


def separated(solver: BlockSpectrum) -> list[SectorFamily]:
    """Return sectors that hold for every n if all bosons but one are spectators, each with its own number.

    `first` then counts the excitations outside the spectators.
    """
    structure = solver.structure
    own = [next(iter(charge.weights))[0] for charge in structure.finer_charges if len(charge.weights) == 1]
    spectators = [mode for mode in own if isinstance(mode, Boson)]
    active = [mode for mode in structure.unbounded_modes if mode not in spectators]
    is_plain = len(active) == 1 and not isinstance(active[0], Spin) and structure.charge.weight(active[0]) == 1
    if not spectators or not is_plain or structure.threshold > 3 or len(spectators) > 6:
        return []
    numbers = {
        next(iter(charge.weights))[0]: charge.operator()
        for charge in structure.finer_charges
        if len(charge.weights) == 1
    }

    def sector(index: sympy.Symbol, rest: int | None) -> Sector:
        name = solver.definitions.namer.symbol
        counts = {
            mode: name(Label(index.name, mode.name.replace("_", "")), integer=True, nonnegative=True)
            for mode in spectators
        }
        dark = sum(structure.charge.weight(mode) * count for mode, count in counts.items())
        fixed = [(numbers[mode], count) for mode, count in counts.items()]
        return structure.sector(
            scalar(index if rest is None else dark + rest),
            fixed,
            index.name if rest is None else f"{index}{rest}",
        )

    low = [SectorFamily(sector(solver.n, rest), sector(solver.m, rest), rest) for rest in range(structure.threshold)]
    return [*low, SectorFamily(sector(solver.n, None), sector(solver.m, None), structure.threshold, 1)]
