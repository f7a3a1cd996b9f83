"""Which words can have a value at each order of a series. This stands in the place of a cutoff.

L₀ conserves a charge or lowers it. So ρ⁽ᵏ⁾ has only so many excitations in its ket and in its bra as the start had and
as k orders of the perturbation have added, and a word that takes more away has the mean 0.
"""

from collections.abc import Iterable, Sequence
from functools import cache

from symlind.algebra.modes import Atom, Boson, Mode
from symlind.algebra.superoperators import Superoperator, terms_with_words
from symlind.algebra.words import Word
from symlind.methods.start import InitialState
from symlind.sectors.charges import Charge
from symlind.sectors.grades import Grade

Grades = set[Grade]
"""The excitations of ket and bra that occur, apart from those which are lower than one of these by (n, n)."""


def _highest(grades: Iterable[Grade]) -> Grades:
    """Keep the highest grade of each difference between ket and bra."""
    possible = sorted(grade for grade in grades if min(grade) >= 0)
    return set({grade.ket - grade.bra: grade for grade in possible}.values())


class Support:
    """The `grades` of ρ⁽⁰⁾, ρ⁽¹⁾, …, under a `charge` in which no boson has a negative weight."""

    def __init__(self, charge: Charge, grades: Sequence[Grades]) -> None:
        self.charge, self.grades = charge, grades
        self._needs = cache(lambda word: (self._taken(word), charge.change(word)))

    @staticmethod
    def of_start(charge: Charge, modes: Sequence[Mode], start: InitialState) -> "Support | None":
        """Return the support of a start, if that has a highest charge."""
        if any(mode.size is None and charge.weight(mode) <= (0 if isinstance(mode, Boson) else -1) for mode in modes):
            return None

        def excitations(mode: Mode, level: int) -> int:
            if isinstance(mode, Atom):
                return charge.level_counts(mode)[level]
            weight = charge.weight(mode)
            return weight * (level if weight >= 0 else level + 1 - (mode.size or 0))

        if (most := start.most_excitations(excitations)) is None:
            return None
        lower = range(most + 1) if start.shifts() else [most]
        return Support(charge, [{grade for n in lower for grade in (Grade(most, n), Grade(n, most))}])

    def _changes(self, superoperator: Superoperator) -> set[Grade]:
        return {
            Grade(self.charge.change(left), -self.charge.change(right))
            for left, right in terms_with_words(superoperator)
        }

    def _moved(self, sources: Sequence[Grades], maps: Sequence[set[Grade]], order: int) -> list[Grade]:
        """Return where the maps of each order take the grades of the remaining order."""
        pairs = ((maps[j], sources[order - j]) for j in range(len(maps)) if 0 <= order - j < len(sources))
        return [Grade(x.ket + y.ket, x.bra + y.bra) for changes, grades in pairs for x in changes for y in grades]

    def evolved(self, generators: Sequence[Superoperator]) -> "Support":
        """Return the support at all later times under L₀, L₁, …."""
        maps, grades = [set(), *map(self._changes, generators[1:])], list[Grades]()
        for order in range(len(generators)):
            own = self.grades[order] if order < len(self.grades) else ()
            grades.append(_highest([*own, *self._moved(grades, maps, order)]))
        return Support(self.charge, grades)

    def after(self, links: Sequence[Superoperator]) -> "Support":
        """Return the support once a map has acted, which is given by its orders."""
        maps = [*map(self._changes, links)]
        return Support(self.charge, [_highest(self._moved(self.grades, maps, k)) for k in range(len(self.grades))])

    def _taken(self, word: Word) -> int:
        """Return the least charge of a state that the word does not annihilate."""
        least = 0
        for mode, letter in word:
            if isinstance(mode, Atom):
                least += self.charge.level_counts(mode)[letter.down]
            else:
                weight = self.charge.weight(mode)
                least += weight * letter.down if weight > 0 else weight * min(letter.down - letter.up, 0)
        return least

    def holds(self, word: Word, order: int) -> bool:
        """Say whether ⟨word⟩ may have a term of this order."""
        taken, change = self._needs(word)
        return any(grade.ket >= taken and grade.bra - grade.ket == change for grade in self.grades[order])

    def through(self, order: int) -> tuple[frozenset[Grade], ...]:
        """Return the grades up to an order, as a key."""
        return tuple(map(frozenset, self.grades[: order + 1]))

    def most(self, order: int) -> int:
        """Return the most excitations of a ket or a bra."""
        return max((max(grade) for grade in self.grades[order]), default=0)
