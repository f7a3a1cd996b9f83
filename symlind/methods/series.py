"""A power series without a cutoff: the components are the terms ⟨W⟩⁽ᵏ⁾ of each order k of each moment.

    d⟨W⟩⁽ᵏ⁾/dt = Σⱼ ⟨Lⱼ† W⟩⁽ᵏ⁻ʲ⁾

Each step to a lower order costs one of finitely many, so the system is finite wherever L₀ keeps it so. It is block
triangular, with the blocks of L₀ on its diagonal.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.modes import Ensemble, Spin
from symlind.algebra.operators import Operator, as_operator, from_word, normal_product, terms_of, words_of
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, product, scalar
from symlind.algebra.superoperators import Superoperator, heisenberg, scommutator, superoperator_by_order
from symlind.algebra.taylor import by_order
from symlind.algebra.words import Word, word_degree
from symlind.approximations.orders import orders_of, zeroth_order
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import UnsolvableError
from symlind.formulas.approximation import Approximation
from symlind.methods.linear_system import LinearSystem, Regression, combined, matrix_of, reach
from symlind.methods.method import Method, TwoTimes
from symlind.methods.motion import Derivative, on_words, term_by_term
from symlind.methods.own_losses import own_losses
from symlind.methods.stability import Damping
from symlind.methods.start import InitialState
from symlind.methods.support import Support
from symlind.model.equation import MasterEquation
from symlind.model.provenance import SeriesRequest
from symlind.model.random_points import reference_point
from symlind.sectors.charges import Charge, ChargeSearch

_EXTRA_DEGREE = 4


class Term(NamedTuple):
    """The component ⟨word⟩⁽ᵒʳᵈᵉʳ⁾."""

    word: Word
    order: int


Row = dict[Term, Scalar]


def is_a_series(system: LinearSystem) -> bool:
    """Say whether a system's components are the terms of a series."""
    return any(isinstance(key, Term) for key in system.keys)


class Expansion:
    """One question's series, while the order that it needs is being found. The systems go up to the order `depth`."""

    def __init__(self, equation: MasterEquation, request: SeriesRequest) -> None:
        self.equation, self.small, self.order = equation, request.small, request.order
        self.names = ", ".join(map(str, self.small))
        self.zeroth = BlockSpectrum(zeroth_order(equation, self.small))
        self.depth, self.limit, self.wants_estimate = self.order or 0, limits.SERIES_TERMS, True
        self.labels: list[Approximation] = []
        self.linked = cache(lambda link: cache(lambda word: heisenberg(link)(from_word(word))))
        self.rows: dict[Hashable, Row] = {}
        """The equations of motion that are known, since a deeper system holds those of a shallower one."""
        self._generators: list[Superoperator] = []
        self._derivatives: list[Derivative] = []

    def _extend(self) -> None:
        has_fermions = any(mode.anticommutes for mode in self.equation.modes)
        for part in orders_of(self.equation, self.small, self.depth)[len(self._generators) :]:
            self._generators.append(scommutator(part.hamiltonian) * -I + part.dissipator)
            self._derivatives.append(term_by_term(*part, has_fermions))

    def generators(self) -> tuple[list[Superoperator], list[Derivative]]:
        """Return L₀, L₁, … up to the depth, and the action of the adjoint of each on a word."""
        if len(self._generators) <= self.depth:
            self._extend()
        return self._generators[: self.depth + 1], self._derivatives[: self.depth + 1]

    @cached_property
    def charge(self) -> Charge | None:
        """The excitation number of L₀, if it has one that no jump raises."""
        try:
            search = ChargeSearch(self.zeroth.equation)
            charge = search.excitation_number()
        except UnsolvableError:
            return None
        return charge if search.direction(charge) <= 0 else None

    @cached_property
    def losses(self) -> list[Scalar]:
        """The rates at which L₀ empties each mode by itself, if it does so at the default values."""
        equation = self.zeroth.equation
        rates = [] if self.charge is None else own_losses(equation, self.charge) or []
        point = reference_point(equation)
        return rates if all(complex(rate.substitute(point).expression()).real > 0 for rate in rates) else []


@cache
def _on_low_rungs(word: Word, most: int) -> dict[Word, Scalar]:
    """Return a word with the powers of J_z lowered as far as they can be, if no spin has more than `most` quanta."""
    for place, (mode, letter) in enumerate(word):
        rungs = most + 1 - letter.up - letter.down
        if isinstance(mode, (Spin, Ensemble)) and letter.z >= rungs and not mode.member:
            ((shift, polynomial),) = terms_of(from_word(((mode, letter),))).items() or [((), ZERO)]
            vanishing = product(scalar(mode.occupation) - k for k in range(max(rungs, 0)))
            lowered = Operator({shift: polynomial.remainder(vanishing)}, [mode])
            rests = ((own, _on_low_rungs(word[place + 1 :], most), x) for own, x in words_of(lowered).items())
            return combined(
                *((x, {word[:place] + own + rest: y for rest, y in more.items()}) for own, more, x in rests)
            )
    return {word: ONE}


class Series(Method):
    """The method of a model for which a series was asked. `dynamics/series.py` cuts its readouts at the right order."""

    name = "power series"

    def __init__(self, solver: BlockSpectrum, expansion: Expansion) -> None:
        super().__init__(solver)
        self.expansion, self._small, self._depth = expansion, expansion.small, expansion.depth

    def _support(self, state: InitialState) -> Support | None:
        charge, (generators, _) = self.expansion.charge, self.expansion.generators()
        start = None if charge is None else Support.of_start(charge, self.solver.equation.modes, state)
        return None if start is None else start.evolved(generators)

    def _terms(self, words: Iterable[tuple[Word, Scalar]], order: int, support: Support | None) -> Iterator[Row]:
        """Yield the components of one order that can have a value."""
        for word, value in words:
            if support is None:
                yield {Term(word, order): value}
            elif support.holds(word, order):
                counts_spins = all(support.charge.weight(mode) > 0 for mode, letter in word if letter.z)
                lowered = _on_low_rungs(word, support.most(order)) if counts_spins else {word: ONE}
                yield {Term(own, order): value if factor is ONE else value * factor for own, factor in lowered.items()}

    def _reading(self, operator: Operator, orders: Iterable[int], support: Support | None) -> Row:
        """Return the terms of ⟨O⟩ of these orders. O may hold the small parameters itself."""
        parts = [(word, by_order(x, self._small, self._depth)) for word, x in words_of(operator).items()]
        rows = (
            row
            for order in orders
            for own in range(order + 1)
            for row in self._terms(((word, x[own]) for word, x in parts if own in x), order - own, support)
        )
        return combined(*((1, row) for row in rows))

    def _motion(self, term: Term, support: Support | None, derivatives: Sequence[Derivative]) -> Row:
        """Return the derivative of a component, under L₀, L₁, … up to its order."""
        known, key = self.expansion.rows, (term, support and support.through(term.order), *derivatives)
        if key not in known:
            parts = (self._terms(own(term.word).items(), term.order - j, support) for j, own in enumerate(derivatives))
            known[key] = combined(*((1, row) for part in parts for row in part))
        return known[key]

    def _closed(
        self,
        readouts: Sequence[Row],
        support: Support | None,
        derivatives: Sequence[Derivative],
    ) -> LinearSystem:
        """Return the system that has these readouts, without a start."""
        rows: dict[Term, Row] = {}
        allowed = {term: 2 * _degree(term.word) + _EXTRA_DEGREE for row in readouts for term in row}

        def step(term: Term) -> Row:
            self.expansion.limit.check(len(rows), "Take a lower order.")
            if support is None and _degree(term.word) > allowed[term]:
                raise UnsolvableError(self._open(term.word))
            rows[term] = self._motion(term, support, derivatives[: term.order + 1])
            for new in rows[term]:
                bound = allowed[term] if new.order == term.order else 2 * _degree(new.word) + _EXTRA_DEGREE
                allowed[new] = max(allowed.get(new, 0), bound)
            return rows[term]

        keys = reach((term for row in readouts for term in row), step)
        return LinearSystem(matrix_of([rows[key] for key in keys], keys), {}, matrix_of(readouts, keys), keys)

    def _open(self, word: Word) -> str:
        return (
            f"at {self.expansion.names} = 0 the equations of motion do not close from this start: they reach "
            f"{normal_product(word)}, and go on. Make further parameters small too, as in --series NAME,NAME, or "
            "start from a Fock state."
        )

    def _started(self, state: InitialState, readouts: Sequence[Row], support: Support | None) -> LinearSystem:
        system = self._closed(readouts, support, self.expansion.generators()[1])
        mean = cache(lambda word: by_order(state.expectation(word), self._small, self._depth))
        values = (mean(word).get(order) for word, order in system.keys)
        return system.starting({index: value for index, value in enumerate(values) if value})

    def system(self, state: InitialState, observable: Operator) -> LinearSystem:
        """Return the system for ⟨observable⟩(t)."""
        support = self._support(state)
        return self._started(state, [self._reading(observable, range(self._depth + 1), support)], support)

    def regression(self, state: InitialState, question: TwoTimes) -> Regression:
        """Return the systems for Tr[O e^{Lτ} link ρ(t)]."""
        (generators, derivatives), every = self.expansion.generators(), range(self._depth + 1)
        if question.later is not None:
            generators = superoperator_by_order(question.later, self._small, self._depth)
            derivatives = [*map(on_words, generators)]
        support = later = self._support(state)
        if support is not None:
            later = support.after(superoperator_by_order(question.link, self._small, self._depth)).evolved(generators)
        second = self._closed([self._reading(question.observable, every, later)], later, derivatives)
        linked = self.expansion.linked(question.link)
        readouts = [self._reading(linked(word), [order], support) for word, order in second.keys]
        readouts += [self._reading(mean, every, support) for mean in question.means]
        return Regression.holding(self._started(state, readouts, support), second, question.means)

    def damping(self, system: LinearSystem) -> Damping | None:
        """Where the system's own condition is long, the losses of L₀ serve, unless a constant is made to oscillate."""
        if (own := super().damping(system)) is not None or not self.expansion.losses:
            return own
        diagonal = (system.generator[k, k] for k in range(system.size))
        return Damping(tuple(self.expansion.losses)) if all(x.real_imag()[0] for x in diagonal if x) else None

    def every_start(self, observables: Sequence[Operator]) -> LinearSystem:
        """A steady series is given only if L₀ has one steady state, and then no start matters."""
        readout = Matrix.of(1 + len(observables), 1, [((0, 0), ONE)])
        return LinearSystem(Matrix.of(1, 1, ()), {}, readout, [as_operator(1)])


def _degree(word: Word) -> int:
    return word_degree(word, lambda mode: mode.size is None) + sum(mode.is_summed for mode, _ in word)
