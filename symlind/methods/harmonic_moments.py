"""Closed moments under harmonic drives: the components are e^{iνt}⟨W⟩, for words W and frequencies ν.

d/dt e^{iνt}⟨W⟩ = iν e^{iνt}⟨W⟩ + Σ_μ e^{i(ν+μ)t}⟨L_μ†W⟩, where L(t) = Σ L_μ e^{iμt}. The set closes where a drive is
only a source, as F cos(ωt) (a + a†) is in a linear cavity, and where a rotating frame exists.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache

from symlind import limits
from symlind.algebra.operators import Operator, from_word, normal_product, words_of
from symlind.algebra.scalars import I, Scalar
from symlind.algebra.superoperators import Superoperator
from symlind.algebra.time import harmonics, phase
from symlind.algebra.words import Word
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import UnsolvableError
from symlind.methods.closed_moments import ClosedMoments, OpenSet, SetTooLarge
from symlind.methods.linear_system import LinearSystem, Regression, combined, matrix_of, reach
from symlind.methods.method import TwoTimes
from symlind.methods.start import InitialState

Harmonic = tuple[Word, Scalar]
"""W and ν."""

_MOST_FREQUENCIES = 48


def _harmonics_in(words: Mapping[Word, Scalar]) -> dict[Harmonic, Scalar]:
    return {(word, frequency): x for word, value in words.items() for frequency, x in harmonics(value).items()}


class HarmonicMoments(ClosedMoments):
    """Its keys are the operators e^{iνt}W. `generator` may stand for L."""

    name = "closed set of operators and harmonics"

    def __init__(self, solver: BlockSpectrum, generator: Superoperator | None = None, is_mean: bool = False) -> None:
        super().__init__(solver, generator)
        self._is_mean = is_mean
        self._change = cache(lambda word: _harmonics_in(self._derived(word)))

    def on_average(self) -> "HarmonicMoments":
        """A constant of motion times e^{iνt} oscillates for ever, and so does all that it drives."""
        return HarmonicMoments(self.solver, is_mean=True)

    def _is_source(self, word: Word) -> bool:
        return not self._change(word)

    def _kept(self, terms: Mapping[Harmonic, Scalar]) -> dict[Harmonic, Scalar]:
        return {key: x for key, x in terms.items() if not (self._is_mean and key[1] and self._is_source(key[0]))}

    def _row(self, key: Harmonic) -> dict[Harmonic, Scalar]:
        word, frequency = key
        driven = {(other, frequency + more): value for (other, more), value in self._change(word).items()}
        return self._kept(combined((1, driven), (1, {key: I * frequency})))

    def _reached(self, readouts: Sequence[Mapping[Harmonic, Scalar]]) -> list[Harmonic]:
        seeds, counts = [key for readout in readouts for key in readout], Counter[Word]()
        self.closed_words(from_word(word) for word, _ in seeds)

        def step(key: Harmonic) -> Mapping[Harmonic, Scalar]:
            counts[key[0]] += 1
            if counts[key[0]] > _MOST_FREQUENCIES:
                raise OpenSet(f"they reach {normal_product(key[0])} at ever more frequencies")
            if counts.total() > limits.CLOSED_SET.value:
                raise SetTooLarge(f"they reach more than {limits.CLOSED_SET.value} operators, which is the limit")
            return self._row(key)

        return reach(seeds, step)

    def closed(self, operators: Sequence[Operator]) -> LinearSystem:
        """Return the system that reads the operators, which may hold harmonics of the time themselves."""
        readouts = [self._kept(_harmonics_in(words_of(operator))) for operator in (*self._constant, *operators)]
        keys = self._reached(readouts)
        generator, readout = matrix_of([*map(self._row, keys)], keys), matrix_of(readouts[len(self._constant) :], keys)
        return LinearSystem(generator, {}, readout, [from_word(word) * phase(frequency) for word, frequency in keys])

    def late_frequencies(self, observable: Operator) -> list[Scalar]:
        """Return the ν at which the drives can keep ⟨O⟩ oscillating."""
        keys = self._reached([_harmonics_in(words_of(observable))])
        return list(dict.fromkeys(frequency for word, frequency in keys if self._is_source(word)))

    def regression(self, state: InitialState, question: TwoTimes) -> Regression:
        """Return the systems for Tr[O e^{Lτ} link ρ(t)], whose keys run on with t + τ."""
        if question.later is not None:
            raise UnsolvableError("without a rotating frame, the operators must be even in the fermions.")
        return super().regression(state, question)
