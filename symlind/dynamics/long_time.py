"""The limit t → ∞: whether there is one, whether it is the same from every start, and where its formula holds.

The general formula treats some modes as transient, and is right wherever all of those do decay. That condition is
printed where it is short, and is tested at every point that is asked for. No special parameters are searched for.
"""

import random
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.elimination import Span, Vector
from symlind.algebra.matrices import Values
from symlind.algebra.operators import from_word, modes_of
from symlind.algebra.scalars import ZERO, scalar
from symlind.chains.solving import Steps
from symlind.dynamics.compiled_curve import CompiledCurve, Reading, require_limit
from symlind.eigenvalues.block_source import model_conditions
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.interval_arithmetic import ball
from symlind.errors import DependsOnTheStart, Grows, LimitError, ModelError, NoAnswer, Oscillates, UnsolvableError
from symlind.formulas.notes import SoftwareRemark
from symlind.methods.linear_system import LinearSystem
from symlind.methods.method import Method
from symlind.methods.series import Term, is_a_series
from symlind.methods.stability import Damping, stability_conditions
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.model.random_points import generic_point, reference_point

SEVERAL = "there are several steady states, and the answer depends on the initial state"
_ELSEWHERE = ", except at special parameters such as the default values, which --where can impose"
_IN_WORDS = "This holds wherever every transient decays: without a further dark state, or an undamped or growing mode."
_SPECIAL = "The default values are a special case of the general formula; this is the value there."
_DRAWS = 8
_FEW_PARAMETERS = 4
SHORT_WORK = 100_000
"""The products of terms that are spent on multiplying out a formula that is already there as a chain."""


class DependsInGeneral(DependsOnTheStart):
    """A steady result is the same from every start at the default values, but not at others."""


def require_settling(equation: MasterEquation, system: LinearSystem) -> None:
    """Refuse readouts without a limit at the defaults. Where those are missing, growth is left to the conditions."""
    if is_a_series(system):  # Its modes are those of L₀, which has been seen to settle.
        return None
    if system.symbols() <= equation.values.keys():
        return require_limit(equation, system, equation.values)
    for seed in range(_DRAWS):
        try:
            return require_limit(equation, system, {**generic_point(equation, seed), **equation.values})
        except Grows:
            continue
    with limits.bounded_work():
        if not stability_conditions(system.generator):
            raise Grows("there is no steady state: the signal grows for ever.")
    return None


def oscillates_in_general(equation: MasterEquation, system: LinearSystem) -> bool:
    """Say whether the readouts have no limit away from the default values, so that a formula would give their mean."""
    try:
        if system.symbols() & equation.values.keys():
            require_limit(equation, system, generic_point(equation))
    except NoAnswer as error:
        return isinstance(error, Oscillates)
    return False


def difference_of_starts(whole: LinearSystem) -> LinearSystem:
    """Return the system that reads the observables for the difference of two random starts. Its trace is 0."""
    trace, *observables = whole.readout.row_vectors()
    draw = random.Random(0)
    start = {k: scalar(draw.randint(100, 9999)) for k in range(whole.size)}
    first = min(trace)
    start[first] -= whole.reading([trace]).readout.apply(start)[0] / trace[first]
    return whole.starting({k: x for k, x in start.items() if x}).reading(observables).pruned()


def _seen_steady_states(system: LinearSystem) -> int:
    """Return how many steady states the readouts of a system without symbols tell apart."""
    with limits.bounded_work():
        if len(system.conserved) < 2:
            return len(system.conserved)
        stationary, seen = system.generator.null_space(), Span()
    for vector in stationary:
        seen.add(system.readout.apply(vector))
    return len(seen.rows)


def require_independence(equation: MasterEquation, whole: LinearSystem) -> None:
    """Refuse unless the readouts of `Method.every_start` have one limit, whatever the start."""
    whole = whole.restricted(whole.relevant(range(whole.size)))
    if whole.size == 1:
        return
    difference = difference_of_starts(whole)
    for point, kind, where in ((reference_point, DependsOnTheStart, ""), (generic_point, DependsInGeneral, _ELSEWHERE)):
        values = point(equation)
        if _seen_steady_states(whole.at(values)) > 1:
            raise kind(f"{SEVERAL}{where}.")
        try:
            require_limit(equation, difference, values, must_vanish=True)
        except DependsOnTheStart:  # A conserved quantity whose partner drifts is in no steady state.
            raise kind(f"{SEVERAL}{where}.") from None
        except Oscillates as error:
            if where:
                raise kind(f"from some initial states the answer oscillates for ever{where}.") from None
            raise Oscillates(f"{error} Say where it starts.") from None
        except Grows:
            if not where:
                require_settling(equation, difference)
        if not whole.symbols() & equation.values.keys():
            break


class Solution(NamedTuple):
    """Exact values, in general or at the defaults alone: multiplied out, or as the `steps` of a chain, or both."""

    values: Vector | None
    is_general: bool = True
    conditions: Sequence[sympy.Basic] = ()
    notes: Sequence[str] = ()
    steps: Steps | None = None

    @property
    def multiplied_out(self) -> Vector:
        """The values of a solve that was not asked for its steps."""
        assert self.values is not None
        return self.values


def only_at_defaults(equation: MasterEquation, symbols: Iterable[sympy.Symbol]) -> list[sympy.Basic]:
    """Return the conditions of a result that holds at the default values alone."""
    fixed = sorted(equation.values.keys() & set(symbols), key=str)
    return [sympy.Eq(symbol, equation.values[symbol].expression()) for symbol in fixed]


def _agrees(general: Vector, special: Vector, values: Values) -> bool:
    try:
        return all(general.get(k, ZERO).substitute(values) == special.get(k, ZERO) for k in {*general, *special})
    except ModelError:  # The formula has a pole there.
        return False


def _steps_agree(steps: Steps, special: Vector) -> bool:
    for k in {*steps, *special}:
        miss = (steps[k].samples.default if k in steps else 0) - ball(special.get(k, ZERO))
        if not (miss.contains(0) and miss.is_finite()):
            return False
    return True


def _multiplied_out(
    solve: Callable[[Values], Vector], values: Values, steps: Steps | None, is_hopeless: bool = False
) -> Vector | None:
    """Solve in one fraction. Where there are steps already, little work is spent on that, and it may give nothing."""
    try:
        with limits.bounded_work([SHORT_WORK] if is_hopeless or steps is not None else None):
            found = solve(values)
        if not values:
            limits.FORMULA_LENGTH.check(10 * max(map(len, found.values()), default=0))
    except LimitError:
        if steps is None:
            raise
        return None
    return found


def general_or_at_defaults(
    equation: MasterEquation,
    systems: Sequence[LinearSystem],
    solve: Callable[[Values], Vector],
    stepwise: Callable[[], Steps] | None = None,
    may_be_long: bool = True,
) -> Solution:
    """Return the formula, or else the values at the defaults: where those are a special case, or the formula too long.

    `solve` takes the limit of the first of the systems, with values for none of their parameters or for all.
    `stepwise` takes it as a chain.
    """
    symbols = set[sympy.Symbol]().union(*(system.symbols() for system in systems))
    steps = special = None
    if stepwise is not None:
        with suppress(LimitError, UnsolvableError), limits.bounded_work():
            steps = stepwise()
    if systems[0].symbols() <= equation.values.keys() and (may_be_long or symbols <= equation.values.keys()):
        special = _multiplied_out(solve, equation.values, steps)
    try:
        # What is too long for a chain can be short in one fraction only if it has few parameters.
        general = _multiplied_out(solve, {}, steps, stepwise is not None and len(symbols) > _FEW_PARAMETERS)
    except LimitError as error:
        if not may_be_long:
            raise
        if special is None:
            raise LimitError(f"{error} Give every parameter a value, to get a number.") from None
        notes = SoftwareRemark(f"No formula: {error}"), "This is the exact value at the default values."
        return at_defaults(equation, symbols, special, notes)
    if special is not None:
        agrees = _steps_agree(steps or {}, special) if general is None else _agrees(general, special, equation.values)
        if not agrees or oscillates_in_general(equation, systems[0]):
            return at_defaults(equation, symbols, special)
    return Solution(general, steps=steps)


def at_defaults(
    equation: MasterEquation, symbols: Iterable[sympy.Symbol], values: Vector, notes: Sequence[str] = (_SPECIAL,)
) -> Solution:
    """Return values that hold at the defaults alone."""
    return Solution(values, False, only_at_defaults(equation, symbols), notes)


def fitting(solver: BlockSpectrum, initial: InitialState | None, systems: Iterable[LinearSystem]) -> list[sympy.Basic]:
    """Return that each spin and family is large enough to have the start, and the members that the systems name."""
    conditions = [*(initial.conditions if initial else ())]
    if family := solver.equation.family:
        keys = (key for system in systems for key in system.keys)
        operators = (from_word(key.word) if isinstance(key, Term) else key for key in keys)
        conditions += family.having(mode for operator in operators for mode in modes_of(operator))
    return conditions


def requirements(
    solver: BlockSpectrum, initial: InitialState | None, systems: Iterable[LinearSystem]
) -> dict[str, sympy.Basic]:
    """Return what the systems themselves need of the parameters, by the messages that refuse it."""
    own = initial.conditions if initial else ()
    needs = {
        f"the {'initial state' if x in own else 'operator'} needs {x}": x for x in fitting(solver, initial, systems)
    }
    return needs | model_conditions(solver)


class Validity(NamedTuple):
    """Where a formula for a limit holds: the test at a point, and how a reader is told."""

    curve: CompiledCurve
    conditions: list[sympy.Basic]
    notes: list[str]


def validity(method: Method, curve: CompiledCurve, solution: Solution) -> Validity:
    """Return that the transients must decay: in the parameters where that is short, and otherwise in words."""
    if not solution.is_general:
        return Validity(replace(curve, is_general=False), [*solution.conditions], [*solution.notes])
    damping = Damping()
    for system in (system for system, reading in curve.stages if reading is not Reading.EVOLUTION):
        if (own := method.damping(system)) is None:
            return Validity(curve, [], [_IN_WORDS] if curve.symbols - set(curve.variables) else [])
        damping = damping.together_with(own)
    return Validity(replace(curve, damping=damping), damping.conditions(curve.equation.rates), [])
