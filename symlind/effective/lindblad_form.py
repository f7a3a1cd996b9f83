"""Reads H and the jumps off a generator Σ c·uρv."""

from collections.abc import Mapping

from symlind.algebra.modes import Atom
from symlind.algebra.operators import Operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import I, Scalar
from symlind.algebra.superoperators import Channel, Dissipator, terms_with_words
from symlind.algebra.words import Word, word_order
from symlind.effective.embeddings import Slow
from symlind.methods.linear_system import combined
from symlind.model.equation import MasterEquation
from symlind.model.random_points import reference_point
from symlind.model.validation import rate_matrix

Rates = Mapping[tuple[Word, Word], Scalar]


def _rates(generator: Slow) -> Rates:
    """Return the K of the terms K[u, w]·uρw† in which neither word is the identity."""
    both = ((u, v, x) for (u, v), x in generator.items() if u and v)
    return combined(
        *((x, {(u, w): y.conjugate() for w, y in words_of(from_word(v).dag()).items()}) for u, v, x in both)
    )


def _is_diagonal(word: Word) -> bool:
    return all(letter.up == letter.down for _, letter in word)


def _readable(rate: Scalar, jump: Operator) -> Channel:
    """Clear the parameters out of the jump's denominators, and write an atom's populations with the fewest terms."""
    for coefficient in list(words_of(jump).values()):
        for factor, power in coefficient.factors():
            while (
                power < 0
                and len(factor) == 1
                and any((factor, k) in x.factors() for x in words_of(jump).values() for k in range(power, 0))
            ):
                rate, jump = rate / (factor * factor.conjugate()), jump * factor
    shifts = [
        x
        for word, x in words_of(jump).items()
        if len(word) == 1 and isinstance(word[0][0], Atom) and _is_diagonal(word)
    ]
    shortest = min([jump, *(jump - shift for shift in shifts)], key=lambda x: len(repr(x)))
    return Channel(rate, shortest, shortest)


def _as_jumps(equation: MasterEquation, rates: Rates) -> list[Channel] | None:
    """Return K = Σ rate·|jump⟩⟨jump| after Cholesky, or None if a rate is negative at the default values."""
    point, channels = reference_point(equation), []

    def size(word: Word) -> float:
        return float(complex(rates[word, word].substitute(point).expression()).real)

    while rates:
        words = [u for u, w in rates if u == w]
        if not words or min(map(size, words)) < 0:
            return None
        pivot = min(words, key=lambda word: (not size(word), _is_diagonal(word), word_order(word)))
        column = {u: x / rates[pivot, pivot] for (u, w), x in rates.items() if w == pivot}
        channels.append(_readable(rates[pivot, pivot], operator_sum(from_word(u) * x for u, x in column.items())))
        square = {(u, w): x * y.conjugate() for u, x in column.items() for w, y in column.items()}
        rates = combined((1, rates), (-rates[pivot, pivot], square))
    return channels


def lindblad_form(equation: MasterEquation, generator: Slow, given: Dissipator) -> tuple[Operator, Dissipator, bool]:
    """Return H, the dissipator, and whether its rates are positive. The `given` terms stay as written if they can."""
    whole = _rates(generator)
    known = {pair: rate for pair, rate in rate_matrix(given).items() if all(pair)}
    further = _as_jumps(equation, combined((1, whole), (-1, known)))
    jumps = _as_jumps(equation, whole) if further is None else [*given.channels, *further]
    as_they_are = (Channel(rate, from_word(u), from_word(w)) for (u, w), rate in whole.items())
    dissipator = Dissipator(as_they_are if jumps is None else jumps)
    rest = combined((1, generator), (-1, terms_with_words(dissipator)))
    hamiltonian = operator_sum(from_word(u) * (I * x) for (u, v), x in rest.items() if u and not v)
    assert hamiltonian == hamiltonian.dag(), "an effective generator keeps the trace"
    return hamiltonian, dissipator, jumps is not None
