"""Functions of time or frequency, each stated as one linear system or two in a row."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator, words_of
from symlind.algebra.scalars import ONE, Scalar, total
from symlind.algebra.superoperators import Superoperator, heisenberg, spost, spre
from symlind.algebra.words import word_degree
from symlind.dynamics.coherent_starts import from_a_coherent_state
from symlind.dynamics.compiled_curve import CompiledCurve, Reading
from symlind.dynamics.long_time import require_independence, requirements
from symlind.dynamics.parity import is_odd, signed_generator
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import DependsOnTheStart, Oscillates, UnsolvableError
from symlind.methods.choice import factorised, refuse_unsteady, smallest_system
from symlind.methods.excitation_blocks import ExcitationBlocks
from symlind.methods.factorised import FIRST_READOUT
from symlind.methods.linear_system import LinearSystem, Regression
from symlind.methods.method import Method
from symlind.methods.quadratic_bosons import QuadraticBosons, is_quadratic
from symlind.methods.start import InitialState, NeedsANumber
from symlind.methods.stated_start import lowest_state
from symlind.methods.wick import steady_correlation

_NEEDS_ONE = (
    "A steady spectrum needs a single steady state: add a loss that removes the conserved quantity, or write its value "
    "as a parameter. In Python, correlation(A, B, initial) works from a given start."
)
_MOST_MODES_WITHOUT_WICK = 2
_SIGNED = "The operator is odd in the fermions, so after it each odd jump's term AρA† counts with a minus sign."


class FirstStage(Enum):
    """How the first system's readouts are taken."""

    AT_A_TIME = Reading.EVOLUTION
    IN_THE_LIMIT = Reading.LIMIT
    INTEGRATED = Reading.WHOLE_SPECTRUM


class Output(Enum):
    """What is made of the last system's readout y, or of F(ω) = ∫₀^∞ e^{−iωτ} y(τ) dτ."""

    IN_TIME = auto()
    SPECTRUM = auto()
    """Re F/π."""
    RESPONSE = auto()
    """|F|²."""


@dataclass(frozen=True)
class CurveProblem:
    """What to compute. `kind` names the generated function, and `name` the formula's left side.

    `observable` is the operator whose mean, or whose emission, is asked for.
    """

    solver: BlockSpectrum
    kind: str
    title: str
    name: str
    method: Method
    first: LinearSystem
    second: LinearSystem | None = None
    first_stage: FirstStage = FirstStage.AT_A_TIME
    output: Output = Output.IN_TIME
    is_real: bool = False
    notes: tuple[str, ...] = ()
    observable: Operator | None = None
    initial: InitialState | None = None
    polynomial: Scalar = FIRST_READOUT
    """What is made of the last system's readouts, for a function of time."""
    is_formula_alone: bool = False
    """Whether no finite system is behind the formula, as for a coherent start with a symbolic amplitude."""

    @property
    def systems(self) -> list[LinearSystem]:
        """The one or two systems."""
        return [self.first] if self.second is None else [self.first, self.second]

    @property
    def has_coherent_peak(self) -> bool:
        """Whether this is a steady spectrum, which leaves out the delta peak of what is stationary."""
        return self.first_stage is FirstStage.IN_THE_LIMIT and self.output is Output.SPECTRUM

    def symbols(self) -> set[sympy.Symbol]:
        """Return the parameters that occur in the systems."""
        return {symbol for system in self.systems for symbol in system.symbols()}

    def variables(self, solver: BlockSpectrum) -> tuple[sympy.Symbol, ...]:
        """Return the symbols for the time, both times, or the frequency, and take their names in `solver`."""
        letter = solver.definitions.namer.letter
        if self.output is not Output.IN_TIME:
            return (letter(["omega", "nu", "Omega", "f"], real=True),)
        times = [letter(["t", "s", "tau", "T"], nonnegative=True)] if self.first_stage is FirstStage.AT_A_TIME else []
        delays = [] if self.second is None else [letter(["tau", "s", "u"], nonnegative=True)]
        return (*times, *delays)

    @cached_property
    def compiled(self) -> CompiledCurve:
        """The problem as numbers, for which no formula is needed."""
        variables, y = self.variables(BlockSpectrum(self.solver.equation)), self.polynomial.expression()
        stages, conditions = (
            [(self.first, self.first_stage.value)],
            requirements(self.solver, self.initial, self.systems),
        )
        if self.output is Output.IN_TIME:
            conditions |= {f"the time {t} is at least 0": sympy.Ge(t, 0, evaluate=False) for t in variables}
            reading, value = Reading.EVOLUTION, y
        else:
            reading = Reading.TRANSIENT_SPECTRUM if self.has_coherent_peak else Reading.WHOLE_SPECTRUM
            value = sympy.re(y) / sympy.pi if self.output is Output.SPECTRUM else sympy.Abs(y) ** 2
        if self.second is not None:
            stages.append((self.second, reading))
        equation = self.solver.equation
        return CompiledCurve(equation, tuple(stages), variables, (value,), (), self.is_real, requirements=conditions)


def evolution(solver: BlockSpectrum, observable: Operator, initial: InitialState | None) -> CurveProblem:
    """Ask for ⟨O⟩(t) = Tr[O e^{Lt} ρ(0)]."""
    if initial is None:
        raise TypeError('an initial state is text such as "a=1", a superposition or a mixture, not None')
    found, polynomial = factorised(solver, observable, initial), FIRST_READOUT
    if found and (found[0].is_sum_of_moduli or found[0].is_large):
        (system, polynomial, _), method = found
    else:
        try:
            system, method = smallest_system(
                solver, observable, initial, lambda way: way.system(initial, observable).pruned()
            )
        except NeedsANumber:
            with limits.bounded_work():
                if from_a_coherent_state(solver, observable, initial, sympy.Dummy(nonnegative=True)) is None:
                    raise
            return _without_a_system(solver, observable, initial)
    notes, is_real = initial.notes(method.works_in_fock_states), observable == observable.dag()
    problem = CurveProblem(solver, "evolve", f"⟨{observable}⟩(t)", "O", method, system, is_real=is_real, notes=notes)
    return replace(problem, observable=observable, initial=initial, polynomial=polynomial)


def _without_a_system(solver: BlockSpectrum, observable: Operator, initial: InitialState) -> CurveProblem:
    nothing = LinearSystem(Matrix.of(0, 0, ()), {}, Matrix.of(1, 0, ()), ())
    problem = CurveProblem(solver, "evolve", f"⟨{observable}⟩(t)", "O", ExcitationBlocks(solver), nothing)
    is_real = observable == observable.dag()
    return replace(problem, is_real=is_real, observable=observable, initial=initial, is_formula_alone=True)


class _Systems(NamedTuple):
    """The two systems and, where the first leads to the only steady state, the system of every start."""

    regression: Regression
    every: LinearSystem | None

    @property
    def size(self) -> int:
        return self.regression.size + (self.every.size if self.every else 0)


def _every_start(method: Method, regression: Regression, link: Superoperator) -> LinearSystem:
    """Return the system of every start that reads all that the second system takes over."""
    if not method.works_in_fock_states:
        return method.every_start([heisenberg(link)(operator) for operator in regression.second.keys])
    every = method.every_start([])
    return every.reading([*every.readout.row_vectors(), *({k: ONE} for k in range(every.size))])


def _regression(
    solver: BlockSpectrum,
    operators: tuple[Operator, Operator],
    link: Superoperator,
    initial: InitialState | None,
    start: InitialState | None = None,
) -> CurveProblem:
    """Ask for ⟨later(τ) earlier⟩ by the quantum regression theorem, where `link` applies the earlier operator to ρ.

    Without an initial state, the first system leads to the steady state: from `start`, or else to the only one.
    """
    observable, earlier = operators
    later, given = signed_generator(solver.equation, earlier), initial or start
    if initial is None:
        refuse_unsteady(solver)

    def build(method: Method) -> _Systems:
        regression = method.regression(given or lowest_state(solver.equation), link, observable, later)
        return _Systems(regression.pruned(), None if given else _every_start(method, regression, link))

    try:
        (both, every), method = smallest_system(solver, observable, given, build)
        if every is not None:
            require_independence(solver.equation, every)
    except DependsOnTheStart as error:
        raise DependsOnTheStart(f"{error} {_NEEDS_ONE}") from None
    notes = (*(initial.notes(method.works_in_fock_states) if initial else ()), *([] if later is None else [_SIGNED]))
    title = f"⟨[{observable}]({'t + τ' if initial else 'τ'}) [{earlier}]({'t' if initial else '0'})⟩"
    stage = FirstStage.AT_A_TIME if initial else FirstStage.IN_THE_LIMIT
    problem = CurveProblem(solver, "correlation", title, "G", method, both.first, both.second, stage)
    return replace(problem, notes=notes, initial=initial)


def correlation(
    solver: BlockSpectrum, later: Operator, earlier: Operator, initial: InitialState | None
) -> CurveProblem:
    """Ask for ⟨later(t + τ) earlier(t)⟩; without a start, for its limit t → ∞."""
    degree = sum(max(map(word_degree, words_of(x)), default=0) for x in (later, earlier))
    modes = len(solver.equation.modes)
    if initial is None and degree > 2 and modes > _MOST_MODES_WITHOUT_WICK and is_quadratic(solver.equation):
        return _by_wick(QuadraticBosons(solver), later, earlier)
    return _regression(solver, (later, earlier), spre(earlier), initial)


def _by_wick(method: QuadraticBosons, later: Operator, earlier: Operator) -> CurveProblem:
    """Ask for a steady correlation of a Gaussian state, which needs no moments beyond the second."""
    solver = method.solver
    refuse_unsteady(solver)
    both, polynomial, every = steady_correlation(method, lowest_state(solver.equation), later, earlier)
    try:
        require_independence(solver.equation, every)
    except (DependsOnTheStart, Oscillates):  # The correlation itself may not depend on the start.
        return _regression(solver, (later, earlier), spre(earlier), None)
    title = f"⟨[{later}](τ) [{earlier}](0)⟩"
    problem = CurveProblem(solver, "correlation", title, "G", method, both.first, both.second, FirstStage.IN_THE_LIMIT)
    return replace(problem, polynomial=polynomial)


def emission(solver: BlockSpectrum, operator: Operator, initial: InitialState | None) -> CurveProblem:
    """Ask for the spectrum of all that is emitted from a start, or for the steady one without its coherent peak."""
    return replace(
        _regression(solver, (operator.dag(), operator), spre(operator), initial),
        kind="emission",
        title=f"the {'' if initial else 'steady '}emission spectrum of {operator}",
        name="S",
        first_stage=FirstStage.INTEGRATED if initial else FirstStage.IN_THE_LIMIT,
        output=Output.SPECTRUM,
        observable=operator,
        is_real=True,
    )


def transmission(solver: BlockSpectrum, operator: Operator) -> CurveProblem:
    """Ask for |(κ/2) ∫₀^∞ e^{iωτ} ⟨[A(τ), A†]⟩ dτ / ⟨[A, A†]⟩|², which is 1 at the peak of an empty cavity.

    The average is in the state that the lowest one reaches. The norm and κ/2, the rate at which the jumps damp ⟨A⟩,
    are taken in the lowest state. An operator that is odd in the fermions has anticommutators.
    """
    start, equation = lowest_state(solver.equation), solver.equation
    sign, signed = 1 if is_odd(equation, operator) else -1, signed_generator(equation, operator)
    jumps = equation.dissipator if signed is None else signed - equation.liouvillian + equation.dissipator
    products = (x * operator.dag() + sign * operator.dag() * x for x in (operator, -heisenberg(jumps)(operator)))
    norm, loss = (total(x * start.expectation(word) for word, x in words_of(product).items()) for product in products)
    if not (norm and loss):
        raise UnsolvableError(f"{operator} has no loss of its own through which a probe could pass.")
    link = (spost(operator) + sign * spre(operator)) * (loss / (norm * norm))
    problem = _regression(solver, (operator.dag(), operator), link, None, start)
    title = f"the transmission through {operator}"
    return replace(problem, kind="transmission", title=title, name="T", output=Output.RESPONSE, is_real=True)
