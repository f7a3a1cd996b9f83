"""Closed moments: d⟨O⟩/dt = ⟨L†O⟩, applied until the operators form a closed set."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from symlind import limits
from symlind.algebra.elimination import Span, Vector
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator, as_operator, from_word, normal_product, operator_sum, words_of
from symlind.algebra.scalars import Scalar, total
from symlind.algebra.superoperators import Superoperator, heisenberg
from symlind.algebra.time import TIME, without_phases_in_time
from symlind.algebra.words import Word, word_degree
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, UnsolvableError
from symlind.methods.linear_system import LinearSystem, Regression, matrix_of, reach
from symlind.methods.method import Method, TwoTimes
from symlind.methods.motion import derivative_of, on_words
from symlind.methods.start import InitialState

_EXTRA_DEGREE = 4
_MOST_COMBINATIONS = 6


class OpenSet(UnsolvableError):
    """L† keeps producing new operators."""


class SetTooLarge(OpenSet, LimitError):
    """L† has produced more operators than the limit allows, though they may close."""


class ClosedMoments(Method):
    """The components are the expectation values of a closed set of operators. `generator` may stand for L."""

    name = "closed set of operators"

    def __init__(self, solver: BlockSpectrum, generator: Superoperator | None = None) -> None:
        super().__init__(solver)
        derivative = derivative_of(solver.equation) if generator is None else on_words(generator)
        self._constant = [as_operator(1)] if generator is None else []
        self._derived = cache(lambda word: {new: x for new, x in derivative(word).items() if not self.is_empty(new)})
        self.is_finite = all(mode.size is not None and not mode.member for mode in solver.equation.modes)

    def is_empty(self, word: Word) -> bool:
        """Say whether a word's expectation value is known to stay 0."""
        return False

    def _words(self, operator: Operator) -> dict[Word, Scalar]:
        return {word: value for word, value in words_of(operator).items() if not self.is_empty(word)}

    def degree_of(self, word: Word) -> int:
        """Count the operators that can rise to any power. High powers of a large spin close, but cancel in numbers."""
        if self.is_finite:
            return word_degree(word, lambda mode: (mode.size or 0) > 2)
        return word_degree(word, lambda mode: mode.size is None) + sum(mode.is_summed for mode, _ in word)

    def derivative(self, operator: Operator) -> Operator:
        """Return L†O."""
        return operator_sum(
            from_word(new) * (x * y) for word, x in words_of(operator).items() for new, y in self._derived(word).items()
        )

    def closed_words(self, operators: Iterable[Operator], most: int = limits.CLOSED_SET.value) -> list[Word]:
        """Return the words that L† reaches. It gives up once their degree has risen by more than a few steps."""
        seeds = [word for operator in operators for word in self._words(operator)]
        highest, count = 2 * max(map(self.degree_of, seeds), default=0) + _EXTRA_DEGREE, 0

        def step(word: Word) -> Iterable[Word]:
            nonlocal count
            count += 1
            self.check_size(count)
            if self.degree_of(word) > highest:
                raise OpenSet(f"they reach {normal_product(word)}, and go on to higher powers")
            if count > most:
                raise SetTooLarge(f"they reach more than {most} operators, which is the limit")
            words: Mapping[Word, Scalar] = self._derived(word)
            return words

        return reach(seeds, step)

    def _closed_combinations(self, operators: Sequence[Operator]) -> tuple[list[Operator], Matrix, Matrix] | None:
        """Close the span of O, L†O, L†²O, …, in which terms may cancel that would each lead on for ever."""
        basis, places, span = [], dict[Word, int](), Span()

        def vector(operator: Operator) -> Vector:
            return {places.setdefault(word, len(places)): value for word, value in words_of(operator).items()}

        waiting = [*self._constant, *operators]
        for operator in waiting:
            if span.add(vector(operator)) is not None:
                basis.append(operator)
                if len(basis) > len(operators) + _MOST_COMBINATIONS or len(places) > 200:
                    return None
                waiting.append(self.derivative(operator))

        def coordinates(targets: Sequence[Operator]) -> Matrix:
            columns = Matrix.of_rows([*map(vector, basis), *(vector(-target) for target in targets)], len(places))
            rows = columns.transpose().null_space()
            return Matrix.of_rows([{k: x for k, x in row.items() if k < len(basis)} for row in rows], len(basis))

        return basis, coordinates([self.derivative(operator) for operator in basis]), coordinates(operators)

    def closed(self, operators: Sequence[Operator]) -> LinearSystem:
        """Return the system that reads the operators, without a start. Its keys are operators; under L, 1 first."""
        try:
            words = self.closed_words([*self._constant, *operators])
        except OpenSet:
            if self.is_finite:
                raise
            try:
                with limits.bounded_work():
                    found = self._closed_combinations(operators)
            except LimitError:
                found = None
            if found is None:
                raise
            return LinearSystem(found[1], {}, found[2], found[0])
        generator, readout = (
            matrix_of([*map(self._derived, words)], words),
            matrix_of([*map(self._words, operators)], words),
        )
        return LinearSystem(generator, {}, readout, [from_word(word) for word in words])

    def started(self, state: InitialState, operators: Sequence[Operator]) -> LinearSystem:
        """Return the system that reads the operators, from a start."""
        system = self.closed(operators)
        at_first = (without_phases_in_time(key) if TIME in key.free_symbols else key for key in system.keys)
        values = (total(x * state.expectation(word) for word, x in words_of(key).items()) for key in at_first)
        return system.starting({index: value for index, value in enumerate(values) if value})

    def system(self, state: InitialState, observable: Operator) -> LinearSystem:
        """Return the system for ⟨observable⟩(t)."""
        return self.started(state, [observable])

    def every_start(self, observables: Sequence[Operator]) -> LinearSystem:
        """The same equations hold from every start."""
        return self.closed([as_operator(1), *observables])

    def regression(self, state: InitialState, question: TwoTimes) -> Regression:
        """Return the systems for Tr[O e^{Lτ} link ρ(t)]."""
        onward = self if question.later is None else ClosedMoments(self.solver, question.later)
        onward.most = self.most
        return self.handing_over(state, question, onward)

    def handing_over(self, state: InitialState, question: TwoTimes, onward: "ClosedMoments") -> Regression:
        """Return the system in τ that `onward` makes, and the one in t that starts it."""
        second = onward.closed([question.observable])
        first = self.started(state, [*map(heisenberg(question.link), second.keys), *question.means])
        return Regression.holding(first, second, question.means)

    def taken_over(self, regression: Regression, question: TwoTimes) -> list[Operator]:
        """Return the operators on whose means at t a correlation depends, whatever the start."""
        return [*map(heisenberg(question.link), regression.second.keys[: regression.second.size - len(question.means)])]
