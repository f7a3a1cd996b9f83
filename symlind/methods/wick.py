"""Gaussian states: by Wick's theorem every moment is a polynomial in the means and the second cumulants."""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import NamedTuple

from symlind.algebra.ladders import lowering
from symlind.algebra.matrices import Matrix
from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator, as_operator, words_of
from symlind.algebra.scalars import ONE, Scalar, product, scalar, total
from symlind.algebra.words import Word, word_degree
from symlind.methods.factorised import Factorised, readout, without_idle
from symlind.methods.linear_system import LinearSystem, Regression
from symlind.methods.quadratic_bosons import QuadraticBosons
from symlind.methods.start import InitialState


class Ladder(NamedTuple):
    """a or a†, at the time 0 or later."""

    mode: Mode
    is_creator: bool
    is_later: bool = False

    @property
    def operator(self) -> Operator:
        """The operator itself."""
        return lowering(self.mode).dag() if self.is_creator else lowering(self.mode)


def _ladders(word: Word, is_later: bool = False) -> tuple[Ladder, ...]:
    """Return the factors of a word in normal order."""
    creators = (Ladder(mode, True, is_later) for mode, letter in word for _ in range(letter.up))
    annihilators = (Ladder(mode, False, is_later) for mode, letter in word for _ in range(letter.down))
    return (*creators, *annihilators)


class _Expansion:
    """Wick's theorem. `readouts` numbers the means (one ladder) and the contractions (two) that it has used."""

    def __init__(self, contracts: bool = True) -> None:
        self.readouts: dict[tuple[Ladder, ...], int] = {}
        self._contracts = contracts
        self.moment: Callable[[tuple[Ladder, ...]], Scalar] = cache(self._moment)

    def _symbol(self, *ladders: Ladder) -> Scalar:
        if len({ladder.is_later for ladder in ladders}) == 1:  # A steady state is the same at both times.
            ladders = tuple(ladder._replace(is_later=False) for ladder in ladders)
        return scalar(readout(self.readouts.setdefault(ladders, len(self.readouts))))

    def _moment(self, ladders: tuple[Ladder, ...]) -> Scalar:
        """⟨ξ₁ξ₂…⟩ = ⟨ξ₁⟩⟨ξ₂…⟩ + Σₖ ⟨δξ₁δξₖ⟩⟨the others⟩."""
        if not ladders:
            return ONE
        first, rest = ladders[0], ladders[1:]
        mean = self._symbol(first._replace(is_creator=False))
        terms = [(mean.conjugate() if first.is_creator else mean) * self.moment(rest)]
        for k, other in enumerate(rest if self._contracts else ()):
            terms.append(self._symbol(first, other) * self.moment(rest[:k] + rest[k + 1 :]))
        return total(terms)


def _cumulants(method: QuadraticBosons, start: InitialState, products: Sequence[Sequence[Ladder]]) -> LinearSystem:
    """Return the system that reads 1, and then each ⟨ξ⟩ or ⟨δξ δξ′⟩. A drive does not act on the cumulants."""
    operators = [reduce(Operator.__mul__, (ladder.operator for ladder in ladders)) for ladders in products]
    system = method.closed([as_operator(1), *operators])
    words = [next(iter(words_of(key))) for key in system.keys]
    degrees = list(map(word_degree, words))
    entries = ((place, x) for place, x in system.generator.entries.items() if [degrees[k] for k in place] != [2, 1])

    def at_the_start(word: Word) -> Scalar:
        if word_degree(word) < 2:
            return start.expectation(word)
        means = (start.expectation(next(iter(words_of(ladder.operator)))) for ladder in _ladders(word))
        return start.expectation(word) - product(means)

    values = {k: value for k, value in enumerate(map(at_the_start, words)) if value}
    return LinearSystem(Matrix.of(system.size, system.size, entries), values, system.readout, system.keys)


def by_wick(method: QuadraticBosons, start: InitialState, observable: Operator) -> Factorised | None:
    """Return ⟨O⟩ from the means and the cumulants. Beyond the second order the start must be Gaussian."""
    words = words_of(observable)
    degree = max(map(word_degree, words), default=0)
    if degree < 2 or (degree > 2 and not start.is_gaussian):
        return None
    stays_coherent = start.is_gaussian and not any(start.thermal_means) and method.is_passive
    expansion = _Expansion(contracts=not stays_coherent)
    polynomial = total(x * expansion.moment(_ladders(word)) for word, x in words.items())
    every = _cumulants(method, start, list(expansion.readouts))
    return Factorised.of(every.reading(every.readout.row_vectors()[1:]), polynomial, every)


class SteadyCorrelation(NamedTuple):
    """⟨A(τ) B⟩ = `polynomial` in the second system's readouts. `every` is the first system for every start."""

    regression: Regression
    polynomial: Scalar
    every: LinearSystem


def steady_correlation(
    method: QuadraticBosons, lowest: InitialState, later: Operator, earlier: Operator
) -> SteadyCorrelation:
    """Return ⟨A(τ) B⟩ in the steady state, in which each ⟨δξ(τ) δξ′⟩ follows the drift matrix."""
    expansion = _Expansion()
    polynomial = total(
        x * y * expansion.moment(_ladders(first, is_later=True) + _ladders(second))
        for first, x in words_of(later).items()
        for second, y in words_of(earlier).items()
    )
    modes = method.solver.equation.modes
    drifting = [Ladder(mode, is_creator, is_later=True) for is_creator in (False, True) for mode in modes]
    keys = [key for key in expansion.readouts if not key[0].is_later]
    entries = []
    for ladder in dict.fromkeys(key[1] for key in expansion.readouts if key[0].is_later):
        entries += [((len(keys) + i, len(keys) + j), x) for (i, j), x in method.drift.entries.items()]
        keys += [(moving, ladder) for moving in drifting]
    rows = [{keys.index(key): ONE} for key in expansion.readouts]
    second = LinearSystem(Matrix.of(len(keys), len(keys), entries), {}, Matrix.of_rows(rows, len(keys)), keys)
    second = second.restricted(second.relevant(range(second.size)))
    every = _cumulants(method, lowest, second.keys)
    regression = Regression(every.reading(every.readout.row_vectors()[1:]), second).pruned()
    return SteadyCorrelation(regression, without_idle(polynomial, regression.second), every)
