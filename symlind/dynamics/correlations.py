"""Asks for correlations in time, and for the spectra that are made of them."""

from dataclasses import replace
from typing import NamedTuple

from symlind.algebra.operators import Operator, words_of
from symlind.algebra.scalars import ONE, total
from symlind.algebra.superoperators import heisenberg, spost, spre
from symlind.algebra.words import word_degree
from symlind.approximations.frames import one_harmonic, why_no_frame
from symlind.dynamics.curve_problems import CurveProblem, FirstStage, Output
from symlind.dynamics.long_time import require_independence
from symlind.dynamics.parity import is_odd, signed_generator
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import DependsOnTheStart, Oscillates, UnsolvableError
from symlind.methods.choice import refuse_unsteady, smallest_system
from symlind.methods.closed_moments import ClosedMoments
from symlind.methods.linear_system import LinearSystem, Regression
from symlind.methods.method import Method, TwoTimes
from symlind.methods.quadratic_bosons import QuadraticBosons, is_quadratic
from symlind.methods.start import InitialState
from symlind.methods.stated_start import lowest_state
from symlind.methods.wick import steady_correlation
from symlind.model.pulses import after_the_pulses

_NEEDS_ONE = (
    "A steady spectrum needs a single steady state: add a loss that removes the conserved quantity, or write its value "
    "as a parameter. In Python, correlation(A, B, initial) works from a given start."
)
_MOST_MODES_WITHOUT_WICK = 2
_SIGNED = "The operator is odd in the fermions, so after it each odd jump's term AρA† counts with a minus sign."


class _Systems(NamedTuple):
    """The two systems and, where the first leads to the only steady state, the system of every start."""

    regression: Regression
    every: LinearSystem | None

    @property
    def size(self) -> int:
        return self.regression.size + (self.every.size if self.every else 0)


def _every_start(method: Method, regression: Regression, question: TwoTimes) -> LinearSystem:
    """Return the system of every start that reads all that the second system takes over."""
    if isinstance(method, ClosedMoments):
        return method.every_start([*method.taken_over(regression, question), *question.means])
    every = method.every_start([])
    return every.reading([*every.readout.row_vectors(), *({k: ONE} for k in range(every.size))])


def at_late_times(solver: BlockSpectrum) -> BlockSpectrum:
    """Return the model after its pulses, if that has a state which stands still in some frame."""
    late = BlockSpectrum(after_the_pulses(solver.equation)) if solver.equation.is_pulsed else solver
    if late.equation.is_timed:
        raise UnsolvableError(f"this needs a steady state, but {why_no_frame(late.equation)}")
    return late


class TwoSystems(NamedTuple):
    """The systems of the quantum regression theorem as they were built, the same `pruned`, and their method."""

    whole: Regression
    pruned: Regression
    method: Method


def two_systems(
    solver: BlockSpectrum, question: TwoTimes, initial: InitialState | None, start: InitialState | None = None
) -> TwoSystems:
    """Return the systems of the quantum regression theorem.

    Without an initial state, the first system leads to the steady state: from `start`, or else to the only one.
    """
    given, whole = initial or start, {}
    if initial is None:
        refuse_unsteady(solver)

    def build(method: Method) -> _Systems:
        whole[method] = method.regression(given or lowest_state(solver.equation), question)
        return _Systems(whole[method].pruned(), None if given else _every_start(method, whole[method], question))

    try:
        (pruned, every), method = smallest_system(solver, question.observable, given, build)
        if every is not None:
            require_independence(solver.equation, every)
    except DependsOnTheStart as error:
        raise DependsOnTheStart(f"{error} {_NEEDS_ONE}") from None
    return TwoSystems(whole[method], pruned, method)


def _regression(
    solver: BlockSpectrum, question: TwoTimes, initial: InitialState | None, start: InitialState | None = None
) -> CurveProblem:
    _, both, method = two_systems(solver, question, initial, start)
    notes = initial.notes(method.works_in_fock_states) if initial else ()
    stage = FirstStage.AT_A_TIME if initial else FirstStage.IN_THE_LIMIT
    problem = CurveProblem(solver, "correlation", "", "G", method, both.first, both.second, stage)
    return replace(problem, notes=(*notes, *([] if question.later is None else [_SIGNED])), initial=initial)


def correlation(
    solver: BlockSpectrum, later: Operator, earlier: Operator, left: Operator, initial: InitialState | None
) -> CurveProblem:
    """Ask for ⟨A(t) B(t + τ) C(t)⟩ = Tr[B e^{Lτ} C ρ(t) A], with A on the `left`; without a start, as t → ∞."""
    solver = solver if initial else at_late_times(solver)
    equation, (now, then) = solver.equation, ("t", "t + τ") if initial else ("0", "τ")
    title = f"⟨{'' if left == 1 else f'[{left}]({now}) '}[{later}]({then}) [{earlier}]({now})⟩"
    frequencies, (first, middle, last) = zip(*(one_harmonic(equation, x) for x in (left, later, earlier)), strict=True)
    if initial is None and total(frequencies):
        raise Oscillates(f"{title} turns with the drive for ever; give a start, to get it as a function of t and τ.")
    degree = sum(max(map(word_degree, words_of(x)), default=0) for x in (middle, last))
    is_large = degree > 2 and len(equation.modes) > _MOST_MODES_WITHOUT_WICK
    if initial is None and left == 1 and is_large and is_quadratic(equation) and solver.expansion is None:
        problem = _by_wick(QuadraticBosons(solver), middle, last)
    else:
        signed = [generator for x in (first, last) if (generator := signed_generator(equation, x)) is not None]
        question = TwoTimes(spre(last) * spost(first), middle, signed[0] if len(signed) == 1 else None)
        problem = _regression(solver, question, initial)
    in_t, in_tau = problem.systems
    return replace(problem, title=title, first=in_t.turning(total(frequencies)), second=in_tau.turning(frequencies[1]))


def _by_wick(method: QuadraticBosons, later: Operator, earlier: Operator) -> CurveProblem:
    """Ask for a steady correlation of a Gaussian state, which needs no moments beyond the second."""
    solver = method.solver
    refuse_unsteady(solver)
    both, polynomial, every = steady_correlation(method, lowest_state(solver.equation), later, earlier)
    try:
        require_independence(solver.equation, every)
    except (DependsOnTheStart, Oscillates):  # The correlation itself may not depend on the start.
        return _regression(solver, TwoTimes(spre(earlier), later), None)
    problem = CurveProblem(solver, "correlation", "", "G", method, both.first, both.second, FirstStage.IN_THE_LIMIT)
    return replace(problem, polynomial=polynomial)


def emission(solver: BlockSpectrum, operator: Operator, initial: InitialState | None) -> CurveProblem:
    """Ask for the spectrum of all that is emitted from a start, or for the steady one without its coherent peak."""
    if initial and solver.equation.is_timed:
        raise UnsolvableError(f"all that is emitted has no formula here: {why_no_frame(solver.equation)}")
    solver = at_late_times(solver)
    carrier, still = one_harmonic(solver.equation, operator)
    return replace(
        _regression(solver, TwoTimes(spre(still), still.dag(), signed_generator(solver.equation, still)), initial),
        carrier=carrier,
        kind="emission",
        title=f"the {'' if initial else 'steady '}emission spectrum of {operator}",
        name="S",
        first_stage=FirstStage.INTEGRATED if initial else FirstStage.IN_THE_LIMIT,
        output=Output.SPECTRUM,
        observable=still,
        is_real=True,
    )


def transmission(solver: BlockSpectrum, operator: Operator) -> CurveProblem:
    """Ask for |(κ/2) ∫₀^∞ e^{iωτ} ⟨[A(τ), A†]⟩ dτ / ⟨[A, A†]⟩|², which is 1 at the peak of an empty cavity.

    The average is in the state that the lowest one reaches. The norm and κ/2, the rate at which the jumps damp ⟨A⟩,
    are taken in the lowest state. An operator that is odd in the fermions has anticommutators.
    """
    solver, title = at_late_times(solver), f"the transmission through {operator}"
    start, equation = lowest_state(solver.equation), solver.equation
    carrier, operator = one_harmonic(equation, operator)
    sign, signed = 1 if is_odd(equation, operator) else -1, signed_generator(equation, operator)
    jumps = equation.dissipator if signed is None else signed - equation.liouvillian + equation.dissipator
    products = (x * operator.dag() + sign * operator.dag() * x for x in (operator, -heisenberg(jumps)(operator)))
    norm, loss = (total(x * start.expectation(word) for word, x in words_of(product).items()) for product in products)
    if not (norm and loss):
        raise UnsolvableError(f"{operator} has no loss of its own through which a probe could pass.")
    link = (spost(operator) + sign * spre(operator)) * (loss / (norm * norm))
    problem = replace(_regression(solver, TwoTimes(link, operator.dag(), signed), None, start), carrier=carrier)
    return replace(problem, kind="transmission", title=title, name="T", output=Output.RESPONSE, is_real=True)
