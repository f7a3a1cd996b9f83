"""Everything that `symlind derive` reports about a model, gathered once for all the emitters."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from symlind import limits
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily, catalogue, separated
from symlind.eigenvalues.formula_size import Budget
from symlind.eigenvalues.representation import Basis, Representation
from symlind.eigenvalues.spectrum import Progress, silently
from symlind.errors import LimitError
from symlind.formulas.closed_form import ClosedForm

_MOST_ROWS = 2500


class DerivedBlock(NamedTuple):
    """One kind of block. Where a limit stood in the way of a formula, `note` says so."""

    ket: SectorFamily
    bra: SectorFamily
    eigenvalues: ClosedForm | None
    multiplicities: Sequence[int]
    note: str

    @property
    def size(self) -> int:
        """The number of rows."""
        return self.ket.ket.size * self.bra.bra.size


class Derivation:
    """The blocks of all of a model's families of sectors."""

    def __init__(
        self, solver: BlockSpectrum, up_to: int | None = None, basis: Basis = "bare", progress: Progress = silently
    ) -> None:
        self.solver, self._progress = solver, progress
        self.families, self.shortfall = catalogue(solver, up_to)
        self.representation = Representation(solver, basis)

    @cached_property
    def blocks(self) -> list[DerivedBlock]:
        """Each pair of families, the bra running fastest."""
        return self._derived(self.families)

    @cached_property
    def finer_blocks(self) -> list[DerivedBlock]:
        """The blocks for every n that spectator bosons allow, where the sectors otherwise grow."""
        return self._derived(separated(self.solver))

    def _derived(self, families: Sequence[SectorFamily]) -> list[DerivedBlock]:
        pairs = [(ket, bra) for ket in families for bra in families]
        results: dict[tuple[SectorFamily, SectorFamily], DerivedBlock] = {}
        budget = Budget(self.solver)
        for ket, bra in self._progress(sorted(pairs, key=lambda pair: pair[0].ket.size * pair[1].bra.size), "blocks"):
            try:
                results[ket, bra] = DerivedBlock(ket, bra, *budget.eigenvalues((ket.ket, bra.bra)), "")
            except LimitError as error:
                results[ket, bra] = DerivedBlock(ket, bra, None, (), f"No formula: {error}")
        return [results[pair] for pair in pairs]

    def matrix(self, block: DerivedBlock) -> ClosedForm:
        """Return a block's matrix."""
        sectors = (block.ket.ket, block.bra.bra)
        return self.representation.block(sectors, sectors)

    def largest_matrix(self) -> int:
        """Return the size up to which all matrices together stay of a bearable length."""
        rows, largest = 0, 0
        for size in sorted(block.size for block in self.blocks):
            rows += size
            if rows > _MOST_ROWS or size > limits.SYMBOLIC_BLOCK.value:
                break
            largest = size
        return largest
