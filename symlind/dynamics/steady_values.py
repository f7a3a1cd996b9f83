"""Steady values: of one observable, and the covariance of a quadratic model."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import flint
import sympy

from symlind import limits
from symlind.algebra.elimination import Vector
from symlind.algebra.identities import without_phases
from symlind.algebra.matrices import Matrix, Values
from symlind.algebra.operators import Operator, anticommutator
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, scalar
from symlind.algebra.tidy import tidy
from symlind.chains import solving
from symlind.chains.steps import BITS, Record
from symlind.chains.writing import Chain, in_readouts, shortest
from symlind.dynamics.compiled_curve import CompiledCurve, Reading
from symlind.dynamics.long_time import (
    SEVERAL,
    SHORT_WORK,
    DependsInGeneral,
    Solution,
    at_defaults,
    difference_of_starts,
    fitting,
    general_or_at_defaults,
    oscillates_in_general,
    require_independence,
    require_settling,
    requirements,
    validity,
)
from symlind.dynamics.quantities import expectation_label
from symlind.dynamics.series import cut
from symlind.dynamics.series_formulas import as_modulus, in_powers
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import DependsOnTheStart, LimitError, NoAnswer, Oscillates, SymlindError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm, with_limit
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.choice import factorised, refuse_unsteady, smallest_system
from symlind.methods.factorised import FIRST_READOUT, readout
from symlind.methods.linear_system import LinearSystem
from symlind.methods.method import Method
from symlind.methods.quadratic_bosons import QuadraticBosons
from symlind.methods.start import InitialState
from symlind.methods.stated_start import lowest_state

SAY_WHERE = "Say where it starts, with --initial STATE."
_FEW_MODES = 8


class SteadyValue(NamedTuple):
    """⟨O⟩ as t → ∞: the formula, and the method's name. If it oscillates, `harmonics` has each c_ν of Σ c_ν e^{iνt}."""

    form: ClosedForm
    method: str
    harmonics: tuple[tuple[Scalar, ClosedForm], ...] = ()


class Quantity(NamedTuple):
    """A named function of a system's readouts."""

    label: Label
    function: Scalar
    is_real: bool = True


class SteadySystems(NamedTuple):
    """The system from one start and, where the result is claimed for all of them, the system of every start."""

    one: LinearSystem
    every: LinearSystem | None

    @property
    def size(self) -> int:
        """The number of components of the larger."""
        return (self.every or self.one).size

    def require_limit(self, solver: BlockSpectrum) -> None:
        """Refuse unless there is a limit, and the same from every start that it is claimed for."""
        require_settling(solver.equation, self.one)
        if self.every is not None:
            try:
                require_independence(solver.equation, self.every)
            except DependsOnTheStart as error:
                raise type(error)(f"{error} {SAY_WHERE}") from None

    def compiled(
        self,
        solver: BlockSpectrum,
        initial: InitialState | None,
        cells: Sequence[int | None],
        shape: tuple[int, ...],
        is_real: bool,
    ) -> CompiledCurve:
        """Return the limit as numbers. `cells` names the readout of each value, and all other readouts must vanish."""
        system = self.one if self.every is None else self.one.beside(difference_of_starts(self.every))
        return CompiledCurve(
            solver.equation,
            ((system, Reading.LIMIT),),
            outputs=tuple(sympy.S.Zero if k is None else readout(k) for k in cells),
            shape=shape,
            is_real=is_real,
            vanishing=tuple(readout(k) for k in sorted(set(range(system.readout.rows)) - set(cells))),
            refusal=SEVERAL
            if not shape
            else "the state is another, or depends on the start; derive this case with where",
            requirements=requirements(solver, initial, [self.one]),
        )


def steady_value(solver: BlockSpectrum, observable: Operator, initial: InitialState | None) -> SteadyValue:
    """Return the limit of ⟨observable⟩(t) in the solver's frame; under a drive that no frame removes, its mean.

    If the formula is too large, the form holds the number, and says so.
    """
    refuse_unsteady(solver)
    if solver.expansion is not None:  # It has one steady state, and a start could only keep its moments from closing.
        return _steady_value(solver, observable, None, None)
    if found := _factorised_systems(solver, observable, initial):
        with suppress(Oscillates):  # A cumulant may drift unseen, which the observable's own system can leave out.
            return _written(solver, observable, initial, *found)
    if initial is not None and initial.is_unbounded and not solver.obstruction:
        # If the start does not matter, the answer need not suffer from its cut.
        with suppress(SymlindError):
            return _steady_value(solver, observable, None, initial)
    return _steady_value(solver, observable, initial, initial)


def _factorised_systems(
    solver: BlockSpectrum, observable: Operator, initial: InitialState | None
) -> tuple[SteadySystems, Scalar, Method] | None:
    """Return the systems of the amplitudes, where those are driven or many, and themselves have a limit."""
    found = factorised(solver, observable, initial or lowest_state(solver.equation))
    if found is None or (initial is None and found[0].every is None):
        return None
    (system, polynomial, every), method = found
    is_driven = solver.obstruction and found[0].conjugated
    if not (is_driven or found[0].is_large or len(solver.equation.modes) > _FEW_MODES):
        return None
    systems = SteadySystems(system, None if initial else every)
    try:
        systems.require_limit(solver)
    except (NoAnswer, DependsOnTheStart):  # |amplitude|² may have a limit all the same.
        return None
    return None if oscillates_in_general(solver.equation, system) else (systems, polynomial, method)


def _steady_value(
    solver: BlockSpectrum, observable: Operator, initial: InitialState | None, stated: InitialState | None
) -> SteadyValue:
    def build(chosen: Method) -> SteadySystems:
        method = chosen.on_average()
        one = method.system(initial or lowest_state(solver.equation), observable).pruned()
        try:
            return SteadySystems(one, None if initial else method.every_start([observable]))
        except DependsOnTheStart as error:
            raise DependsOnTheStart(f"{error} {SAY_WHERE}") from None

    systems, method = smallest_system(solver, observable, initial, build)
    if stated is not initial and not method.works_in_fock_states:
        return _steady_value(solver, observable, stated, stated)  # This method holds the stated start exactly.
    try:
        systems.require_limit(solver)
    except DependsInGeneral:
        if stated is not initial or not solver.equation.has_values:
            raise
        return _written(solver, observable, initial, systems, FIRST_READOUT, method, is_general=False)
    return _written(solver, observable, initial, systems, FIRST_READOUT, method)


def _solution(solver: BlockSpectrum, systems: SteadySystems, is_general: bool) -> Solution:
    """Return the readouts as t → ∞."""
    equation, system = solver.equation, systems.one
    involved = [system for system in systems if system is not None]

    def solve(values: Values) -> Vector:
        return (system.at(values) if values else system).readouts_in_the_limit()

    def stepwise() -> solving.Steps:
        record = Record(equation)
        late = solving.limit(record, system, solving.given(record, system.start))
        return solving.applied(record, system.readout, late)

    if is_general:
        return general_or_at_defaults(equation, involved, solve, stepwise)
    with limits.bounded_work():
        return at_defaults(equation, set().union(*(x.symbols() for x in involved)), solve(equation.values))


def formula_of(solver: BlockSpectrum, solution: Solution, polynomial: Scalar, count: int) -> sympy.Expr:
    """Return the shortest formula for a polynomial in `count` readouts."""
    chained = plain = None
    if solution.steps:
        chain = Chain(list(solution.steps.values()), solver.definitions)
        written = dict(zip(solution.steps, chain.expressions, strict=True))
        chained = chain.named(in_readouts(polynomial, [written.get(k, sympy.S.Zero) for k in range(count)]))
    if (values := {} if solution.steps == {} else solution.values) is not None:
        with suppress(LimitError), limits.bounded_work(None if chained is None else [SHORT_WORK]):
            plain = polynomial.substitute({readout(k): values.get(k, ZERO) for k in range(count)})
    return shortest(plain, chained, solver.definitions)


def _written(
    solver: BlockSpectrum,
    observable: Operator,
    initial: InitialState | None,
    systems: SteadySystems,
    polynomial: Scalar,
    method: Method,
    is_general: bool = True,
) -> SteadyValue:
    quantity = Quantity(expectation_label(Label("O", "ss"), observable), polynomial, observable == observable.dag())
    return limit_of(solver, quantity, initial, systems, method, is_general)


def limit_of(
    solver: BlockSpectrum,
    quantity: Quantity,
    initial: InitialState | None,
    systems: SteadySystems,
    method: Method,
    is_general: bool = True,
) -> SteadyValue:
    """Return a function of the readouts as t → ∞."""
    terms, short = {0: quantity.function}, None
    if solver.expansion is not None:
        (system,), terms = found = cut(solver, [(systems.one, Reading.LIMIT)], quantity.function)
        systems, quantity = SteadySystems(system, None), quantity._replace(function=found.function)
        with flint.ctx.workprec(BITS):
            short = as_modulus(solver, system, terms)
    count, solution = systems.one.readout.rows, Solution(None)
    if short is None:
        with flint.ctx.workprec(BITS):
            solution = _solution(solver, systems, is_general)
            short = in_powers(solver, formula_of(solver, solution, quantity.function, count), solution, terms)
    value, remarks = short
    compiled = systems.compiled(solver, initial, range(count), (), quantity.is_real)
    curve, conditions, notes = validity(method, replace(compiled, outputs=(quantity.function.expression(),)), solution)
    conditions += [*fitting(solver, initial, [systems.one]), *solver.assumptions]
    notes = [*remarks, *(initial.notes(method.works_in_fock_states) if initial else ()), *notes]
    equation = Equation(solver.definitions.namer.symbol(quantity.label), value)
    form = with_limit(solver.definitions.form([equation], conditions, notes, is_real=quantity.is_real), curve)
    return SteadyValue(form, method.name)


def covariance(method: QuadraticBosons) -> ClosedForm:
    """Return V = ½⟨{δqᵢ, δqⱼ}⟩ in the steady state, for q = (x₁, p₁, x₂, …) and a = (x + ip)/√2."""
    method.require_stable(strictly=True)
    solver, half_root = method.solver, scalar(sympy.sqrt(2) / 2)
    axes = [x * half_root for a in method.annihilators for x in (a + a.dag(), (a.dag() - a) * I)]
    moments = method.closed([*axes, *(anticommutator(x, y) / 2 for x in axes for y in axes)]).starting({0: ONE})
    size = len(axes)

    def solve(values: Values) -> Vector:
        system = moments.at(values)
        if len(system.generator.null_space()) > 1:
            raise UnsolvableError("a mode is not damped, so the covariance depends on the initial state.")
        means = system.readout.apply(system.limit)
        products = ((k, means.get(k // size, ZERO) * means.get(k % size, ZERO)) for k in range(size * size))
        return {k: means.get(size + k, ZERO) - product for k, product in products}

    solution = general_or_at_defaults(solver.equation, [moments], solve)
    matrix = Matrix.of(size, size, ((divmod(k, size), without_phases(x)) for k, x in solution.multiplied_out.items()))
    equation = solver.definitions.equation(Label("V"), matrix.written(tidy))
    if not solution.is_general:
        return solver.definitions.form([equation], solution.conditions, solution.notes, is_real=True)
    # Where a mode does not decay there is no covariance, so the drift matrix only has to be tested.
    drift = LinearSystem(method.reduced_drift, {}, Matrix.of(0, method.reduced_drift.rows, ()), method.ladders)
    guard = CompiledCurve(solver.equation, ((drift, Reading.LIMIT),), damping=method.drift_damping())
    form = solver.definitions.form([equation], [*method.conditions, *solver.assumptions], is_real=True)
    return with_limit(form, guard, gives_values=False)
