"""Linear maps from the slow state ρ to the whole space: sums of terms u ρ v ⊗ (a basis operator of the fast modes)."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product as combinations_of
from typing import NamedTuple

from symlind.algebra.operators import Operator, as_operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import ONE, Scalar, product
from symlind.algebra.words import Word
from symlind.effective.fast_modes import Fast, Labels
from symlind.methods.linear_system import combined

Slow = dict[tuple[Word, Word], Scalar]
"""A map ρ ↦ Σ c·uρv, by its words u and v."""


class Key(NamedTuple):
    """The term `left` ρ `right`, with a pair of labels for each fast mode."""

    left: Word
    right: Word
    labels: tuple[Labels, ...]


Embedding = dict[Key, Scalar]


@cache
def _product(first: Word, second: Word) -> list[tuple[Word, Scalar]]:
    return list(words_of(from_word(first) * from_word(second)).items())


def after(embedding: Embedding, slow: Slow) -> Embedding:
    """Return ρ ↦ embedding(slow(ρ))."""
    terms = (
        (x * y, {Key(left, right, key.labels): a * b})
        for (key, x), ((u, v), y) in combinations_of(embedding.items(), slow.items())
        for (left, a), (right, b) in combinations_of(_product(key.left, u), _product(v, key.right))
    )
    return combined(*terms)


class Space:
    """The fast modes, and how the words of the whole model act on an embedding."""

    def __init__(self, fast: Sequence[Fast]) -> None:
        self._fast, self._modes = fast, {item.mode for item in fast}
        choices = combinations_of(*(item.steady.items() for item in fast))
        self.steady = {Key((), (), tuple(x for x, _ in choice)): product(y for _, y in choice) for choice in choices}
        """ρ ↦ ρ ⊗ ρ_fast."""
        self._pivot = next(key for key in self.steady if all(i == j for i, j in key.labels))
        self._acting = cache(self._on_one_side)

    def _on_one_side(
        self, word: Word, labels: tuple[Labels, ...], is_right: bool
    ) -> list[tuple[tuple[Labels, ...], Operator]]:
        letters, rest = dict(word), from_word(tuple(item for item in word if item[0] not in self._modes))

        def images(item: Fast, own: Labels) -> Iterable[tuple[Labels, Operator]]:
            if item.mode not in letters:
                return [(own, as_operator(1))]
            if not is_right:
                return item.acting(letters[item.mode], own, False)
            return (((j, i), x) for (i, j), x in item.acting(letters[item.mode].mirrored(), (own[1], own[0]), True))

        found = []
        for choice in combinations_of(*map(images, self._fast, labels)):
            operator = rest
            for _, factor in choice:
                operator *= factor
            found.append((tuple(new for new, _ in choice), operator))
        return found

    def _sandwiched(self, left: Word, key: Key, right: Word) -> Iterator[Embedding]:
        for half_way, before in self._acting(left, key.labels, False):
            for labels, behind in self._acting(right, half_way, True):
                for (u, x), (v, y) in combinations_of(words_of(before).items(), words_of(behind).items()):
                    pairs = combinations_of(_product(u, key.left), _product(key.right, v))
                    yield {Key(first, second, labels): x * y * a * b for (first, a), (second, b) in pairs}

    def applied(self, generator: Slow, embedding: Embedding) -> Embedding:
        """Return ρ ↦ generator(embedding(ρ)), for a generator on the whole space."""
        pairs = combinations_of(generator.items(), embedding.items())
        return combined(*((x * y, image) for ((u, v), x), (key, y) in pairs for image in self._sandwiched(u, key, v)))

    def split(self, embedding: Embedding) -> tuple[Slow, Embedding]:
        """Return a slow map G and a rest without the steady state's first basis operator, for G(ρ) ⊗ ρ_fast + rest."""
        weight = self.steady[self._pivot]
        slow = {(key.left, key.right): x / weight for key, x in embedding.items() if key.labels == self._pivot.labels}
        return slow, combined((1, embedding), (-1, after(self.steady, slow)))

    def traced(self, embedding: Embedding) -> Slow:
        """Return the trace over the fast modes."""
        weights = ((key, x * product(map(_trace, self._fast, key.labels))) for key, x in embedding.items())
        return combined(*((weight, {(key.left, key.right): ONE}) for key, weight in weights))

    def norm(self, labels: Sequence[Labels]) -> Scalar:
        """Return about how large ⟨w†w⟩ is for a basis operator wρ_fast."""
        return product(item.quantum ** sum(own) for item, own in zip(self._fast, labels, strict=True))

    def squared(self, embedding: Embedding) -> Slow:
        """Return the trace of W(ρ ⊗ ρ_fast)W† over the fast modes, where W is what an embedding does from the left."""
        terms = [(key, x) for key, x in embedding.items() if key.left and not key.right]
        found = []
        for (first, x), (second, y) in combinations_of(terms, repeat=2):
            weight = x * y.conjugate() * product(map(_overlap, self._fast, first.labels, second.labels))
            found.append(
                (weight, {(first.left, v): sign for v, sign in words_of(from_word(second.left).dag()).items()})
            )
        return combined(*found)


def _trace(item: Fast, labels: Labels) -> Scalar:
    return item.trace(labels)


def _overlap(item: Fast, first: Labels, second: Labels) -> Scalar:
    return item.overlap(first, second)


def weight_of(slow: Slow) -> Operator:
    """Return the N with Tr[slow(ρ)] = Tr[Nρ]."""
    return operator_sum(from_word(right) * from_word(left) * x for (left, right), x in slow.items())
