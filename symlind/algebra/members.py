"""Operators on N alike members of a family, such as N atoms, with N a symbol.

A word may hold members of three roles. Named members and running indices are ordinary modes. The *summed* members of
a word stand for the sum over all members that differ from each other and from the rest of that word:

    σ₁⁺ Σ_{j≠k≠1} σⱼ⁺ σₖ⁻

Such words are a basis of the operators that do not tell the other members apart. N enters only where a member's
factor becomes the identity, so every result holds for all N, and its cost does not depend on N.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import permutations
from itertools import product as combinations_of
from math import comb, perm
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.modes import Letter, Member, Mode, Role
from symlind.algebra.operators import Operator, from_word, modes_of, operator_sum, words_of
from symlind.algebra.scalars import ONE, Scalar, product, scalar
from symlind.algebra.words import Word
from symlind.errors import ModelError


class Moment(NamedTuple):
    """A word in three parts: the modes outside the family, the members that are singled out, and the summed ones."""

    shared: Word
    singled: Word
    summed: tuple[Letter, ...]

    @staticmethod
    def of(word: Word) -> "Moment":
        """Take a word apart."""
        return Moment(
            tuple(item for item in word if item[0].member is None),
            tuple(item for item in word if item[0].member is not None and not item[0].is_summed),
            tuple(letter for mode, letter in word if mode.is_summed),
        )

    def singling_out(self, place: int, member: Mode) -> "Moment":
        """Return the moment with one of its summed letters moved to that member."""
        singled = (*self.singled, (member, self.summed[place]))
        return Moment(self.shared, singled, self.summed[:place] + self.summed[place + 1 :])


Terms = Iterator[tuple[Moment, Scalar]]


def falling(count: Scalar, times: int) -> Scalar:
    """Return count·(count − 1)·…, the number of ways to choose so many different members in order."""
    return product(count - k for k in range(times))


@lru_cache(maxsize=1 << 10)
def _choices(count: sympy.Expr, taken: int, times: int) -> Scalar:
    """Return the number of ways to choose so many members in order, once some are taken."""
    return falling(scalar(count) - taken, times)


@lru_cache(maxsize=1 << 14)
def _word_product(left: Word, right: Word) -> tuple[tuple[Word, Scalar], ...]:
    return tuple(words_of(from_word(left) * from_word(right)).items())


def placements(count: int, places: Sequence[int]) -> Iterator[tuple[int | None, ...]]:
    """Yield the ways to put each of `count` letters on a place of its own, or on none."""
    if not count:
        yield ()
        return
    for rest in placements(count - 1, places):
        yield from ((*rest, place) for place in (None, *places) if place is None or place not in rest)


@dataclass(frozen=True)
class Alike:
    """`count` copies of the mode `prototype`, numbered from `first`."""

    prototype: Mode
    count: sympy.Expr
    first: int = 1

    def named(self, number: int) -> Mode:
        """Return the member with this number."""
        return _member(self, Role.NAMED, number)

    def index(self, depth: int = 0) -> Mode:
        """Return the member that a running index stands for. That of depth 0 also stands for the family."""
        return _member(self, Role.INDEX, depth)

    def having(self, modes: Iterable[Mode]) -> list[sympy.Basic]:
        """Return the condition that the family is large enough to have the named members among these modes."""
        numbers = [mode.member.number for mode in modes if mode.member and mode.member.role is Role.NAMED]
        least = max(numbers, default=self.first) - self.first + 1
        return [sympy.Ge(self.count, least)] if least > 1 else []

    def counterpart(self, member: Member, values: Mapping[sympy.Symbol, Scalar]) -> Mode:
        """Return a member in the family whose size has these values put in."""
        count = scalar(self.count).substitute(values).expression()
        return _member(replace(self, count=count), member.role, member.number)

    def word(self, moment: Moment) -> Word:
        """Return a moment as a word. Sorting the summed letters makes equal sums equal words."""
        limits.SUMMED_MEMBERS.check(len(moment.summed))
        letters = sorted(moment.summed, reverse=True)
        summed = [(_member(self, Role.SUMMED, place), letter) for place, letter in enumerate(letters)]
        return tuple(sorted([*moment.shared, *moment.singled, *summed], key=lambda item: item[0].order))

    def operator(self, terms: Terms) -> Operator:
        """Return Σ coefficient·moment."""
        words: dict[Word, Scalar] = {}
        for moment, coefficient in terms:
            word = self.word(moment)
            words[word] = words[word] + coefficient if word in words else coefficient
        return operator_sum(from_word(word) * coefficient for word, coefficient in words.items() if coefficient)

    def product(self, left: Operator, right: Operator) -> Operator:
        """Return the product of two operators."""
        limits.TERM_PRODUCTS.check(len(words_of(left)) * len(words_of(right)))
        pairs = combinations_of(words_of(left).items(), words_of(right).items())
        return self.operator(
            (moment, x * y * z) for (u, x), (v, y) in pairs for moment, z in self._times(Moment.of(u), Moment.of(v))
        )

    def _times(self, left: Moment, right: Moment) -> Terms:
        """A summed member of one factor is either a member that the other factor acts on, or a further one."""
        meetings = range(len(right.summed) + 1)
        ways = sum(comb(len(right.summed), k) * perm(len(left.singled) + len(left.summed), k) for k in meetings)
        limits.TERM_PRODUCTS.check(ways, "Use lower powers of the sums.")
        singled = list(dict.fromkeys(mode for mode, _ in (*left.singled, *right.singled)))
        on_left, on_right = ([dict(side.singled).get(mode) for mode in singled] for side in (left, right))
        on_shared = list(_word_product(left.shared, right.shared))
        for lefts in self._spread(on_left, left.summed):
            for rights in self._spread([*on_right, *[None] * (len(lefts) - len(singled))], right.summed):
                padded = [*lefts, *[None] * (len(rights) - len(lefts))]
                on_each = [self._on_one_member(x, y) for x, y in zip(padded, rights, strict=True)]
                for (shared, factor), choice in combinations_of(on_shared, combinations_of(*on_each)):
                    letters, weight = [x for x, _ in choice], factor * product(y for _, y in choice)
                    limits.spend(len(letters))
                    yield from ((moment, weight * x) for moment, x in self._gathered(shared, singled, letters))

    @staticmethod
    def _spread(present: Sequence[Letter | None], summed: Sequence[Letter]) -> Iterator[list[Letter | None]]:
        """Yield one factor's letter on each member: a summed one fills a free place, or opens a new one."""
        free = [place for place, letter in enumerate(present) if letter is None]
        for places in placements(len(summed), free):
            letters = list(present)
            for letter, place in zip(summed, places, strict=True):
                if place is None:
                    letters.append(letter)
                else:
                    letters[place] = letter
            yield letters

    def _on_one_member(self, left: Letter | None, right: Letter | None) -> list[tuple[Letter | None, Scalar]]:
        if left is None or right is None:
            return [(right if left is None else left, ONE)]
        words = _word_product(((self.prototype, left),), ((self.prototype, right),))
        return [(word[0][1] if word else None, coefficient) for word, coefficient in words]

    def _gathered(self, shared: Word, singled: Sequence[Mode], letters: Sequence[Letter | None]) -> Terms:
        """Return letters on different members as moments. A sum of the identity counts the members that are left."""
        own, others = dict(zip(singled, letters, strict=False)), letters[len(singled) :]
        summed = tuple(letter for letter in others if letter is not None)
        count = _choices(self.count, len(singled) + len(summed), len(others) - len(summed))
        moment = Moment(shared, tuple((mode, letter) for mode, letter in own.items() if letter is not None), summed)
        for term, sign in self._avoiding(moment, [mode for mode, letter in own.items() if letter is None]):
            yield term, count if sign is ONE else count * sign

    def _avoiding(self, moment: Moment, members: Sequence[Mode]) -> Terms:
        """Return a moment whose sums also leave out the `members`, by Σ_{k≠1} xₖ = Σₖ xₖ − x₁."""
        if not members:
            yield moment, ONE
            return
        yield from self._avoiding(moment, members[1:])
        for place in range(len(moment.summed)):
            yield from ((term, -x) for term, x in self._avoiding(moment.singling_out(place, members[0]), members[1:]))

    def adjoint(self, operator: Operator) -> Operator:
        """Return the adjoint."""

        def terms(moment: Moment, coefficient: Scalar) -> Terms:
            singled = tuple((mode, letter.mirrored()) for mode, letter in moment.singled)
            for shared, sign in words_of(from_word(moment.shared).dag()).items():
                yield Moment(shared, singled, tuple(map(Letter.mirrored, moment.summed))), sign * coefficient

        words = words_of(operator).items()
        return self.operator(term for word, x in words for term in terms(Moment.of(word), x.conjugate()))

    def summed(self, operator: Operator, index: Mode, apart_from: Collection[Mode] = ()) -> Operator:
        """Return Σₖ O(k) over all members k but those `apart_from`, which must hold every other one in O."""

        def terms(moment: Moment, coefficient: Scalar) -> Terms:
            singled = dict(moment.singled)
            if index not in singled:
                yield moment, coefficient * (scalar(self.count) - len(apart_from))
                return
            letter = singled.pop(index)
            whole = Moment(moment.shared, tuple(singled.items()), (letter, *moment.summed))
            yield whole, coefficient
            yield from ((whole.singling_out(0, mode), -coefficient) for mode in apart_from if mode not in singled)

        return self.operator(term for word, x in words_of(operator).items() for term in terms(Moment.of(word), x))

    def moved(self, operator: Operator, old: Mode, new: Mode) -> Operator:
        """Return the operator with one member in the place of another."""
        renamed = (
            (tuple((new if mode == old else mode, x) for mode, x in word), y) for word, y in words_of(operator).items()
        )
        return self.operator((Moment.of(word), coefficient) for word, coefficient in renamed)

    def sandwiched(self, left: Operator, operator: Operator, right: Operator) -> Operator:
        """Return Σₖ A(k) O B(k), as a jump of each member gives it: k is one of those singled out in O, or another."""
        index = self.index()
        singled = list(dict.fromkeys(mode for word in words_of(operator) for mode, _ in Moment.of(word).singled))
        if index in singled:
            raise ModelError("this operator has a running index outside its sum.")
        own = [self.moved(left, index, mode) * operator * self.moved(right, index, mode) for mode in singled]
        return operator_sum([*own, self.summed(left * operator * right, index, singled)])

    def on_each_member(
        self, word: Word, local: Callable[[Word, Letter | None], Iterable[tuple[Word, Letter | None, Scalar]]]
    ) -> Iterator[tuple[Word, Scalar]]:
        """Yield the terms of Σₖ ℓₖ(word), where ℓ maps the shared modes' word and one member's letter to such pairs.

        The member k is one of those in the word, or a further one.
        """
        moment = Moment.of(word)
        singled, letters = [mode for mode, _ in moment.singled], [*(x for _, x in moment.singled), *moment.summed]
        for place, old in enumerate([*letters, None]):
            for shared, new, coefficient in local(moment.shared, old):
                for term, count in self._gathered(shared, singled, [*letters[:place], new, *letters[place + 1 :]]):
                    yield self.word(term), coefficient if count is ONE else coefficient * count

    def written_out(self, operator: Operator, members: Sequence[Mode]) -> Operator:
        """Return the operator on so many ordinary modes. The coefficients keep their N."""
        terms = []
        for word, coefficient in words_of(operator).items():
            moment = Moment.of(word)
            numbers = [mode.member.number - self.first for mode, _ in moment.singled if mode.member]
            if any(number >= len(members) for number in numbers):
                raise ModelError(f"{self.prototype.name} has only {len(members)} members.")
            others = [number for number in range(len(members)) if number not in numbers]
            letters = [*(letter for _, letter in moment.singled), *moment.summed]
            for chosen in permutations(others, len(moment.summed)):
                own = [(members[number], letter) for number, letter in zip([*numbers, *chosen], letters, strict=True)]
                terms.append(from_word(tuple(sorted([*moment.shared, *own], key=lambda x: x[0].order))) * coefficient)
                limits.TERMS.check(len(terms))
        return operator_sum(terms)


def names_a_member(operators: Iterable[Operator]) -> bool:
    """Say whether a member occurs by its number."""
    return any(mode.member and mode.member.role is Role.NAMED for x in operators for mode in modes_of(x))


@cache
def _member(family: Alike, role: Role, number: int) -> Mode:
    """Only a named member's name is printed. The others' names keep their occupations apart."""
    stem = family.prototype.name
    names = {Role.NAMED: f"{stem}_{number}", Role.INDEX: f"{stem}_index{number}" if number else stem}
    name = names.get(role, f"{stem}_summed{number:03}")
    return replace(family.prototype, name=name, member=Member(family, role, number))
