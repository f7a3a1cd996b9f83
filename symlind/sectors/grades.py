"""Normally ordered words, graded by the excitations that they take away and put in.

Under loss and dephasing, L† keeps a word's grade or raises both of its numbers. So the words of grade (n, m) hold
the eigenvalues of block (n, m), and those above the start's excitations never get a value.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import product
from typing import NamedTuple

from symlind.algebra.members import Alike
from symlind.algebra.modes import Atom, Boson, Fermion, Letter, Mode, Qubit
from symlind.algebra.words import Word
from symlind.errors import NeedsMembers, UnsolvableError
from symlind.model.equation import MasterEquation
from symlind.model.validation import rate_matrix
from symlind.sectors.charges import WITHOUT_BLOCKS, Charge, ChargeSearch


class Grade(NamedTuple):
    """The excitations that a word takes from the ket, and those that it hands to the bra: (1, 0) for a."""

    ket: int
    bra: int

    def less(self, other: "Grade") -> "Grade":
        """Return what is left after `other`."""
        return Grade(self.ket - other.ket, self.bra - other.bra)

    def holds(self, other: "Grade") -> bool:
        """Say whether neither number of `other` is larger."""
        return other.ket <= self.ket and other.bra <= self.bra


class Grading:
    """The grades of a model with one lowest state, in which no jump raises the charge. Any other is refused."""

    def __init__(self, equation: MasterEquation) -> None:
        try:
            search = ChargeSearch(equation)
            self.charge = search.excitation_number()
        except UnsolvableError as error:
            raise NeedsMembers(str(error).removesuffix(WITHOUT_BLOCKS).rstrip()) from None
        for mode in equation.modes:
            if not isinstance(mode, (Boson, Fermion, Qubit, Atom)):
                raise NeedsMembers(
                    f"the excitations of the {mode.kind} {mode.name} are not counted for a symbolic size."
                )
            if any(self.excitations(mode, level) <= 0 for level in range(1, mode.size or 2)):
                raise NeedsMembers(f"no conserved charge counts each excitation of {mode.name} above its first state.")
        self.direction = search.direction(self.charge)
        if self.direction > 0:
            raise NeedsMembers("a jump adds excitations.")
        self.is_dephased = any(not self.charge.change(word) for word, _ in rate_matrix(equation.dissipator))

    def renamed(self, family: Alike) -> "Grading":
        """Return the same grades for the family at another size."""
        other = copy(self)
        slots = self.charge.weights.items()
        other.charge = Charge({(family.index() if mode.member else mode, level): x for (mode, level), x in slots})
        return other

    def excitations(self, mode: Mode, level: int) -> int:
        """Return the charge of an atom's level, or of so many quanta."""
        return self.charge.weight(mode, level) if isinstance(mode, Atom) else level * self.charge.weight(mode)

    def of(self, word: Word) -> Grade:
        """Return a word's grade."""
        ket = sum(self.excitations(mode, letter.down) for mode, letter in word)
        return Grade(ket, sum(self.excitations(mode, letter.up) for mode, letter in word))

    def letters(self, mode: Mode, most: Grade) -> list[Letter]:
        """Return a mode's letters up to a grade."""
        levels = product(range(mode.size or most.bra + 1), range(mode.size or most.ket + 1))
        letters = (Letter(up, down, z=int(isinstance(mode, Atom))) for up, down in levels if up or down)
        return [letter for letter in letters if most.holds(self.of(((mode, letter),)))]

    def words(self, modes: Sequence[Mode], most: Grade) -> Iterator[Word]:
        """Yield the words on these modes up to a grade."""
        yield ()
        for place, mode in enumerate(modes):
            for letter in self.letters(mode, most):
                rests = self.words(modes[place + 1 :], most.less(self.of(((mode, letter),))))
                yield from (((mode, letter), *rest) for rest in rests)
