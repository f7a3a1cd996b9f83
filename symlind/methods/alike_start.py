"""A start of N alike members: all in one state, but for a few that are named."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from symlind.algebra.members import Alike, Moment, falling, placements
from symlind.algebra.modes import Mode
from symlind.algebra.scalars import ZERO, Scalar, product, scalar, total
from symlind.algebra.words import Slot, Word
from symlind.methods.start import InitialState, distinct_shifts
from symlind.model.initial_states import Ket, Local, Mixture, in_basis_states


class AlikeState(InitialState):
    """The mixture is that of the other modes and the named members. Every further member is in the state `typical`."""

    def __init__(self, mixture: Mixture, modes: Sequence[Mode], text: str, family: Alike, typical: Mixture) -> None:
        super().__init__(mixture, modes, text)
        self._family, self.named = family, [mode for mode in modes if mode.member]
        self._typical = InitialState(typical, [family.prototype])
        self.thermal_means += self._typical.thermal_means
        self.conditions += family.having(self.named)

    def expectation(self, word: Word) -> Scalar:
        """Return ⟨word⟩. Each summed letter falls on a named member, or on one of the many typical ones."""
        moment, named = Moment.of(word), self.named
        own = [item for item in moment.singled if item[0] in named]
        others = [letter for mode, letter in moment.singled if mode not in named]
        free = [mode for mode in named if mode not in dict(own)]
        terms = []
        for places in placements(len(moment.summed), range(len(free))):
            spread = list(zip(places, moment.summed, strict=True))
            placed = [(free[place], letter) for place, letter in spread if place is not None]
            typical = [letter for place, letter in spread if place is None]
            ways = falling(scalar(self._family.count) - len(named) - len(others), len(typical))
            means = product(self._typical.expectation(((self._family.prototype, x),)) for x in (*others, *typical))
            if means:
                rest = self._family.word(Moment(moment.shared, (*own, *placed), ()))
                terms.append(ways * means * super().expectation(rest))
        return total(terms)

    def shifts(self) -> list[dict[Slot, int]]:
        """Return the shifts of the other modes and the named members, and those of the typical member."""
        member = self._family.index()
        typical = [{(member, level): step for (_, level), step in shift.items()} for shift in self._typical.shifts()]
        return distinct_shifts([*super().shifts(), *typical])

    def amplitudes(self) -> Iterator[tuple[Scalar, Callable[[Word], Scalar]]]:
        """Yield the weight of each pure part ψ with its ⟨0|word|ψ⟩, for one letter and idle typical members."""
        lowest = (Local(ZERO),) * len(self._modes)

        def amplitude(ket: Ket, word: Word) -> Scalar:
            ((mode, letter),) = word
            places = self.named if mode.is_summed else [mode] if mode in self._modes else []
            return total(x * self._element(lowest, ((place, letter),), state) for place in places for x, state in ket)

        yield from ((weight, partial(amplitude, in_basis_states(ket, self._modes))) for weight, ket in self.parts)

    def most_excitations(self, charge: Callable[[Mode, int], int]) -> int | None:
        """If the typical member is excited, the charge grows with N."""
        is_idle = self._typical.most_excitations(lambda _, level: charge(self._family.index(), level)) == 0
        return super().most_excitations(charge) if is_idle else None
