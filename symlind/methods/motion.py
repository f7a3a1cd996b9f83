"""L† on one word at a time. Each term of L meets only the letters on its own modes, so no work is done twice."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

from symlind.algebra.modes import Letter, Mode, Role
from symlind.algebra.operators import Operator, family_of, from_word, operator_sum, words_of
from symlind.algebra.scalars import I, Scalar
from symlind.algebra.superoperators import Channel, Dissipator, Superoperator, heisenberg, scommutator
from symlind.algebra.words import Word
from symlind.methods.linear_system import combined
from symlind.model.equation import MasterEquation
from symlind.model.validation import single_rates

Terms = Iterator[tuple[Word, Scalar]]
Derivative = Callable[[Word], Mapping[Word, Scalar]]
"""Gives the coefficient of each word in L†W."""

Rates = Mapping[tuple[Word, Word], Scalar]
"""The K of Σ K[u, v]·D[u, v]."""


def _in_order(word: Sequence[tuple[Mode, Letter]]) -> Word:
    return tuple(sorted(word, key=lambda item: item[0].order))


class _Part:
    """Some terms of L, with their action on each word that it has met."""

    def __init__(self) -> None:
        self.energies: list[Operator] = []
        self.channels: list[Channel] = []
        self.on = cache(lambda word: words_of(self._backwards()(from_word(word))))
        self._backwards = cache(self._adjoint)

    def _adjoint(self) -> Superoperator:
        return heisenberg(scommutator(operator_sum(self.energies)) * -I + Dissipator(self.channels))


class Motion:
    """d⟨W⟩/dt = ⟨L†W⟩ for L = −i[H, ·] + Σ K[u, v] D[u, v], without fermions, so that different modes commute.

    Of a family of symbolic size, the terms that hold one member are applied to one member at a time.
    """

    def __init__(self, hamiltonian: Operator, rates: Rates) -> None:
        self._family = family_of(hamiltonian, *(from_word(word) for pair in rates for word in pair))
        self._local: dict[frozenset[Mode], _Part] = {}
        self._on_one, self._on_several = _Part(), _Part()
        for word, coefficient in words_of(hamiltonian).items():
            part, (own,) = self._part_of((word,), Role.SUMMED)
            part.energies.append(from_word(own) * coefficient)
        for pair, rate in rates.items():
            part, (jump, partner) = self._part_of(pair, Role.INDEX)
            part.channels.append(Channel(rate, from_word(jump), from_word(partner)))

    def _part_of(self, words: Sequence[Word], single: Role) -> tuple[_Part, Sequence[Word]]:
        """Return the part that takes a term, and the term's words there. One member has the role `single`."""
        modes = frozenset(mode for word in words for mode, _ in word)
        members = [mode.member for mode in modes if mode.member]
        if not members:
            return self._local.setdefault(modes, _Part()), words
        if len(members) > 1 or members[0].role is not single:
            return self._on_several, words
        one = members[0].family.prototype
        return self._on_one, [_in_order([(one if mode.member else mode, x) for mode, x in word]) for word in words]

    def _with_one_member(self, shared: Word, letter: Letter | None) -> Iterator[tuple[Word, Letter | None, Scalar]]:
        assert self._family is not None
        one = self._family.prototype
        for word, coefficient in self._on_one.on(
            shared if letter is None else _in_order([*shared, (one, letter)])
        ).items():
            yield tuple(item for item in word if item[0] != one), dict(word).get(one), coefficient

    def __call__(self, word: Word) -> Terms:
        """Yield the terms of L†W. A word may occur several times."""
        for support, part in self._local.items():
            if inside := tuple(item for item in word if item[0] in support):
                outside = tuple(item for item in word if item[0] not in support)
                yield from ((_in_order(changed + outside), value) for changed, value in part.on(inside).items())
        if self._family is not None:
            yield from self._family.on_each_member(word, self._with_one_member)
            if self._on_several.energies or self._on_several.channels:
                yield from self._on_several.on(word).items()


def on_words(generator: Superoperator) -> Derivative:
    """Return the adjoint of any generator, applied as a whole."""
    backwards = heisenberg(generator)
    return cache(lambda word: words_of(backwards(from_word(word))))


def term_by_term(hamiltonian: Operator, rates: Rates, has_fermions: bool) -> Derivative:
    """Return the adjoint of −i[H, ·] + Σ K[u, v] D[u, v], by the fastest way."""
    if has_fermions:
        channels = (Channel(rate, from_word(u), from_word(v)) for (u, v), rate in rates.items())
        return on_words(scommutator(hamiltonian) * -I + Dissipator(channels))
    motion = Motion(hamiltonian, rates)
    return cache(lambda word: combined(*((1, {new: value}) for new, value in motion(word))))


def derivative_of(equation: MasterEquation) -> Derivative:
    """Return L† of a model."""
    if equation.family is None:
        return on_words(equation.liouvillian)
    has_fermions = any(mode.anticommutes for mode in equation.modes)
    return term_by_term(equation.hamiltonian, single_rates(equation.dissipator), has_fermions)
