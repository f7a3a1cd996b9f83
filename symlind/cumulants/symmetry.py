"""The phase symmetries of a model and of its start, continuous and discrete.

Each term of H changes the occupations by a vector s, and each term AρB† by s_A − s_B. A moment can get a value only
if its own s is a sum of whole multiples of those, and of the vectors that have a value at the start.
"""

from collections.abc import Iterable, Mapping

import flint

from symlind.algebra.matrices import Values
from symlind.algebra.modes import Atom
from symlind.algebra.operators import words_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.time import TIME
from symlind.algebra.words import Slot, Word, shift_of
from symlind.model.equation import MasterEquation
from symlind.model.validation import rate_matrix

Shift = Mapping[Slot, int]


def shifts_of_model(equation: MasterEquation, fixed: Values) -> list[Shift]:
    """Return the vector of each term of H and of the dissipator, but for those that vanish at the `fixed` values."""

    def occurs(coefficient: Scalar) -> bool:
        return TIME in coefficient.symbols() or bool(coefficient.substitute(fixed))

    shifts: list[Shift] = [shift_of(word) for word, value in words_of(equation.hamiltonian).items() if occurs(value)]
    for jump, partner in (pair for pair, rate in rate_matrix(equation.dissipator).items() if occurs(rate)):
        first, second = shift_of(jump), shift_of(partner)
        shifts.append({slot: first.get(slot, 0) - second.get(slot, 0) for slot in first | second})
    return shifts


class Symmetry:
    """The group of the phase rotations exp(iΣθn) that leave each of the `shifts` alone."""

    def __init__(self, equation: MasterEquation, shifts: Iterable[Shift]) -> None:
        self._slots = [
            (mode, level) for mode in equation.modes for level in range(1, mode.size if isinstance(mode, Atom) else 2)
        ]
        rows = {tuple(self._vector(shift)) for shift in shifts} | {(0,) * len(self._slots)}
        lattice = flint.fmpz_mat([list(row) for row in sorted(rows)]).hnf()
        self._basis = [list(map(int, row)) for row in lattice.tolist() if any(row)]
        kernel, count = lattice.nullspace()
        self._weights = [list(map(int, row)) for row in kernel.transpose().tolist()[:count]]

    def _vector(self, shift: Shift) -> list[int]:
        return [shift.get(slot, 0) for slot in self._slots]

    def keeps_at_zero(self, word: Word) -> bool:
        """Say whether some rotation changes the word, so that a symmetric state gives it the mean 0."""
        vector = self._vector(shift_of(word))
        for row in self._basis:
            lead = next(place for place, step in enumerate(row) if step)
            times = vector[lead] // row[lead]
            vector = [own - times * step for own, step in zip(vector, row, strict=True)]
        return any(vector)

    def charges(self, word: Word) -> list[int]:
        """Return the q with ⟨word⟩ → e^{iq·θ}⟨word⟩, one for each continuous symmetry."""
        vector = self._vector(shift_of(word))
        return [sum(weight * step for weight, step in zip(row, vector, strict=True)) for row in self._weights]
