"""The eigenvalues of all blocks up to some excitation number, as numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

import mpmath
import numpy as np
import sympy

from symlind import limits
from symlind.eigenvalues.block_source import block_source
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily, catalogue
from symlind.errors import LimitError, ModelError
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import run
from symlind.model.equation import MasterEquation
from symlind.numerics.blocks import block_eigenvalues, block_multiplicities
from symlind.numerics.precision import scales_of, settled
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


def check_digits(digits: int | None) -> None:
    """Refuse a number of digits that cannot be given."""
    if digits is not None:
        if not hasattr(digits, "__index__"):
            raise ModelError(f"the number of digits is a whole number, such as digits=30, not {digits!r}.")
        if digits < 1:
            raise ModelError(f"the number of digits is at least 1, not {digits}.")
        limits.DIGITS.check(digits)


@contextmanager
def with_digits(digits: int | None) -> Iterator[None]:
    """Within this, mpmath works with `digits` digits and a few more; without digits, floats must not overflow."""
    try:
        with mpmath.workdps((digits or 15) + 5), np.errstate(all="ignore"):
            yield
    except OverflowError:
        raise LimitError(
            "a number is past the limit of 1.8e308 for double precision. "
            "Use other units, or --digits 15 (in Python, digits=15)."
        ) from None


def _sectors_up_to(solver: BlockSpectrum, up_to: int | None) -> list[Sector]:
    """Return the sectors, if their blocks are within the limits."""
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
    return sectors


class _Blocks:
    """Runs the generated text of a model without symbols. Each sector is solved once for all its blocks."""

    def __init__(self, solver: BlockSpectrum, families: Sequence[SectorFamily], digits: int | None) -> None:
        distinct = list(dict.fromkeys(families))
        pairs = [(ket, bra) for ket in distinct for bra in distinct] if solver.structure.keeping_jumps else []
        backend: Backend = "numpy" if digits is None else "mpmath"
        self._module = run(block_source(solver, distinct, backend, pairs=pairs), backend)
        self._model, self._digits = self._module._MODEL, digits
        self._unused = [0] * len(solver.equation.parameters)
        self._sides = [self._model.sectors[distinct.index(family)] for family in families]
        self._scales = cache(lambda function, *n: scales_of(mpmath, function, [*map(mpmath.mpf, n), *self._unused]))
        self._solved = cache(lambda bits, function, *point: self._module._roots_of(function, *point))
        for side in self._model.sectors:
            self._check_size(side.effective_hamiltonian, side.first)
        for numbers, (function, _) in self._model.dephased.items():
            self._check_size(function, *numbers)

    def _check_size(self, function: Callable[..., Any], *numbers: int) -> None:
        sizes = [len(part[0]) for part in function(mpmath, *numbers, *self._unused)[2]]
        limits.DENSE_WORK.check(sum(size**3 for size in sizes))
        if self._digits is not None:
            limits.EXACT_SIZE.check(max(sizes, default=0), "Leave out --digits, or lower --up-to.")

    def _block(self, n: int, m: int) -> list[Any]:
        sides, number = (self._sides[n], self._sides[m]), np.float64 if self._digits is None else mpmath.mpf

        def compute() -> list[Any]:
            solve = partial(self._solved, mpmath.mp.prec)
            return block_eigenvalues(solve, self._model, sides, number(n), number(m), *self._unused)

        if self._digits is None:
            return [complex(value) + 0 for value in compute()]
        scales = self._scales(sides[0].effective_hamiltonian, n) + self._scales(sides[1].effective_hamiltonian, m)
        if dephased := self._model.dephased.get((sides[0].first, sides[1].first)):
            scales = self._scales(dephased[0], n, m)
        return settled(mpmath, compute, scales, sum(len(side.multiplicities) for side in sides))

    def row(self, n: int) -> Iterator[Eigenvalue]:
        """Yield the eigenvalues of the blocks (n, 0), (n, 1), …. Those that share a formula are solved together."""
        ket, together = self._sides[n], dict[int, Any]()
        for bra in self._model.sectors if self._digits is None else ():
            if bra.step and (ket.first, bra.first) in self._model.dephased:
                numbers = np.arange(bra.first, len(self._sides), bra.step)
                together.update(zip(numbers.tolist(), (self._module.eigenvalues(n, numbers) + 0).tolist(), strict=True))
        for m, bra in enumerate(self._sides):
            values = together[m] if m in together else self._block(n, m)
            for value, count in zip(values, block_multiplicities(self._model, ket, bra), strict=True):
                yield Eigenvalue(value, count, n, m)


def spectrum(
    equation: MasterEquation, up_to: int | None, digits: int | None, progress: Progress = silently
) -> list[Eigenvalue]:
    """Return the eigenvalues block by block: Python complex numbers, or mpmath numbers of `digits` digits."""
    check_digits(digits)
    solver = at_values(equation)
    families = _families(solver, _sectors_up_to(solver, up_to))
    with with_digits(digits):
        blocks = _Blocks(solver, families, digits)
        return [item for n in progress(range(len(families)), "blocks") for item in blocks.row(n)]
