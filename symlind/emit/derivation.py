"""Everything that `symlind derive` reports about a model, gathered once for all the emitters."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from symlind import limits
from symlind.errors import LimitError
from symlind.notation.closed_form import ClosedForm
from symlind.solve.budget import Budget
from symlind.solve.catalogue import Family, catalogue, separated
from symlind.solve.eigenvalues import Solver
from symlind.solve.representation import Basis, Representation
from symlind.solve.spectrum import Progress, silently

_MOST_ROWS = 2500


class DerivedBlock(NamedTuple):
    """One kind of block. Where a limit stood in the way of a formula, `note` says so."""

    ket: Family
    bra: Family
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
        self, solver: Solver, up_to: int | None = None, basis: Basis = "bare", progress: Progress = silently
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

    def _derived(self, families: Sequence[Family]) -> list[DerivedBlock]:
        pairs = [(ket, bra) for ket in families for bra in families]
        results: dict[tuple[Family, Family], DerivedBlock] = {}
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
