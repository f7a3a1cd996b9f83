"""Writes a matrix of rates as few jumps: κ(D[a] + D[b] + D[a, b] + D[b, a]) is κ D[a + b]."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from symlind.algebra.operators import from_word, operator_sum, words_of
from symlind.algebra.scalars import ONE, ZERO, Scalar
from symlind.algebra.superoperators import Channel, Pair
from symlind.algebra.words import Word, word_order

Rates = Mapping[tuple[Word, Word], Scalar]
"""The entries K[u, v] that are not zero."""

_MOST_JUMPS = 6
"""How many collective jumps are split off one block of K, and how many pivots are tried for each."""


def rates_of(pairs: Iterable[Pair]) -> Rates:
    """Return the K of Σ AρB = Σ K[u, v] uρv† + …, for the words u and v other than the identity."""
    rates: dict[tuple[Word, Word], Scalar] = {}
    for left, right in pairs:
        for second, y in words_of(right.dag()).items():
            for first, x in words_of(left).items():
                if first and second:
                    rates[first, second] = rates.get((first, second), ZERO) + x * y.conjugate()
    return {key: rate for key, rate in rates.items() if rate}


def channels_of(rates: Rates) -> list[Channel]:
    """Return terms that add up to Σ K[u, v] D[u, v]: whole jumps where a block of K factors, and else its entries."""
    channels = []
    for block in _blocks(rates):
        entries = sorted(block, key=lambda key: (key[0] != key[1], word_order(key[0]), word_order(key[1])))
        channels += _factored(block) or [Channel(block[u, v], from_word(u), from_word(v)) for u, v in entries]
    return channels


def _blocks(rates: Rates) -> Iterator[Rates]:
    """Yield the parts of K that no cross rate connects."""
    rows: dict[Word, list[Word]] = {}
    for first, second in rates:
        rows.setdefault(first, []).append(second)
    seen: set[Word] = set()
    for start in sorted(rows, key=word_order):
        block, pending = {}, [start]
        while pending:
            word = pending.pop()
            if word not in seen:
                seen.add(word)
                block.update({(word, other): rates[word, other] for other in rows.get(word, ())})
                pending += rows.get(word, ())
        if block:
            yield block


def _factored(block: Rates) -> list[Channel]:
    """Return K = Σ rate·c c† by Cholesky's elimination, or nothing if that would be less plain than K itself."""
    channels: list[Channel] = []
    rest = block
    for _ in range(_MOST_JUMPS):
        if all(first == second for first, second in rest):
            break
        coupled = sorted({u for u, v in rest if u != v and (u, u) in rest}, key=word_order)
        pivots = sorted(coupled, key=lambda word: len(rest[word, word]))[:_MOST_JUMPS]
        step = next(filter(None, (_split_off(rest, pivot) for pivot in pivots)), None)
        if step is None:
            return []
        channels.append(step[0])
        rest = step[1]
    if any(first != second for first, second in rest):
        return []
    words = sorted((word for word, _ in rest), key=word_order)
    return [*channels, *(Channel(rest[word, word], from_word(word), from_word(word)) for word in words)]


def _split_off(rates: Rates, pivot: Word) -> tuple[Channel, Rates] | None:
    """Return the jump c = Σ K[u, pivot] u, in lowest terms and with its rate, and what is left of K."""
    column = {first: rate / rates[pivot, pivot] for (first, second), rate in rates.items() if second == pivot}
    scale = ONE
    for value in column.values():
        if not without_new_poles([value * scale], rates.values()):
            scaled = value * scale
            scale *= Scalar(scaled.ring, scaled.denominator)
    column = {word: value * scale for word, value in column.items()}
    rate = rates[pivot, pivot] / (scale * scale.conjugate())
    if not without_new_poles([rate], rates.values()):
        return None
    rest = dict(rates)
    for first, x in column.items():
        for second, y in column.items():
            rest[first, second] = rest.get((first, second), ZERO) - rate * x * y.conjugate()
    rest = {key: value for key, value in rest.items() if value}
    # A difference, such as γ(1 − η²), hides what the cross rates show.
    if any(min(_numbers(rest[word, word])) < 0 for word in column if (word, word) in rest):
        return None
    jump = operator_sum(from_word(word) * value for word, value in column.items())
    return Channel(rate, jump, jump), rest


def _numbers(value: Scalar) -> Sequence[int]:
    return [int(number.p) for number in value.numerator.coeffs()]


def is_plainly_negative(rate: Scalar) -> bool:
    """Say whether every term of a rate has a minus sign."""
    return max(_numbers(rate), default=0) < 0


def without_new_poles(values: Iterable[Scalar], given: Iterable[Scalar]) -> bool:
    """Say whether the values divide by nothing that the given ones do not divide by."""
    poles = _poles(values)
    return not poles or poles <= _poles(given)


def _poles(values: Iterable[Scalar]) -> set[Scalar]:
    denominators = {Scalar(value.ring, value.denominator) for value in values if not value.is_polynomial}
    return {factor for denominator in denominators for factor, _ in denominator.factors()}
