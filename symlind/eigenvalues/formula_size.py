"""How many long formulas one derivation or one check may write, counted in terms rather than in seconds."""

import sympy

from symlind import limits
from symlind.eigenvalues.block_spectrum import BlockSpectrum, Eigenvalues
from symlind.errors import LimitError
from symlind.sectors.elements import Block

_LONG = 50
_MOST_REFUSALS = 2
_ADVICE = "`symlind spectrum` gives the eigenvalues as numbers; in Python, `model.block` derives one block alone."


class Budget:
    """Derives blocks, smallest first, until their formulas have become too long."""

    def __init__(self, solver: BlockSpectrum) -> None:
        self._solver = solver
        self._terms: dict[sympy.Symbol, int] = {}
        self._largest = 0
        self._refusals: list[LimitError] = []

    def eigenvalues(self, block: Block) -> Eigenvalues:
        """Return the eigenvalues of a block, or raise LimitError."""
        size = block[0].size * block[1].size
        # Blocks of one size share their fate, so that a block and its mirror image do.
        if size > self._largest:
            limits.DERIVED_TERMS.check(sum(self._terms.values()), _ADVICE)
        # Finding that a formula is too large takes time, and a larger block will not do better.
        if len(self._refusals) >= _MOST_REFUSALS and self._solver.structure.is_dephased(block):
            raise self._refusals[-1]
        self._largest = size
        try:
            result = self._solver.eigenvalues(block)
        except LimitError as error:
            self._refusals.append(error)
            raise
        for name, value in result.form.definitions:
            terms = sum(len(factor.args) for factor in sympy.Mul.make_args(value) if factor.is_Add)
            if terms > _LONG:
                self._terms[name] = terms
        return result
