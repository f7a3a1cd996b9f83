"""L† on one word at a time. Each term of L meets only the letters on its own modes, so a long chain repeats no work."""

from collections.abc import Iterator
from functools import cache

from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import I, Scalar
from symlind.algebra.superoperators import Channel, Dissipator, Superoperator, heisenberg, scommutator
from symlind.algebra.words import Word
from symlind.cumulants.classical_spins import classical_motion, is_collective
from symlind.model.equation import MasterEquation
from symlind.model.validation import rate_matrix

Support = frozenset[Mode]


def _support(*words: Word) -> Support:
    return frozenset(mode for word in words for mode, _ in word)


def _local_generators(equation: MasterEquation) -> dict[Support, Superoperator]:
    """Return L† as a sum of parts, by the modes that each acts on. A family of symbolic size stays whole."""
    if equation.family:
        return {frozenset(equation.modes): heisenberg(equation.liouvillian)}
    terms: dict[Support, list[Operator]] = {}
    channels: dict[Support, list[Channel]] = {}
    for word, coefficient in words_of(equation.hamiltonian).items():
        terms.setdefault(_support(word), []).append(from_word(word) * coefficient)
    for (jump, partner), rate in rate_matrix(equation.dissipator).items():
        channels.setdefault(_support(jump, partner), []).append(Channel(rate, from_word(jump), from_word(partner)))
    return {
        support: heisenberg(
            scommutator(operator_sum(terms.get(support, []))) * -I + Dissipator(channels.get(support, []))
        )
        for support in terms | channels
    }


class Motion:
    """d⟨W⟩/dt = ⟨L†W⟩ for a model without fermions, in which different modes commute."""

    def __init__(self, equation: MasterEquation, is_mean_field: bool) -> None:
        self._equation, self._is_mean_field = equation, is_mean_field
        self._generators = _local_generators(equation)
        self._on_part = cache(lambda support, word: words_of(self._generators[support](from_word(word))))

    def __call__(self, word: Word) -> Iterator[tuple[Word, Scalar]]:
        """Yield the terms of L†W. A word may occur several times."""
        if self._is_mean_field and is_collective(word[0][0]):
            yield from classical_motion(self._equation, *word[0])
            return
        for support in self._generators:
            inside = tuple(item for item in word if item[0].representative in support)
            if not inside:
                continue
            outside = tuple(item for item in word if item not in inside)
            for changed, coefficient in self._on_part(support, inside).items():
                yield tuple(sorted(changed + outside, key=lambda item: item[0].order)), coefficient
