"""Steady states and steady values."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf, prod

import sympy

from symlind import limits
from symlind.algebra.elimination import Span, Vector
from symlind.algebra.identities import without_phases
from symlind.algebra.matrices import Matrix
from symlind.algebra.modes import Spin
from symlind.algebra.operators import Operator, as_operator
from symlind.algebra.scalars import ONE, ZERO, Scalar, scalar, total
from symlind.algebra.tidy import tidy
from symlind.dynamics.darkness import highest_dark_sector
from symlind.dynamics.density import DensityPicture
from symlind.dynamics.methods import (
    Picture,
    by_best_method,
    generic_point,
    has_values,
    obstruction,
    only_gains,
    reference_point,
)
from symlind.dynamics.moments import MomentPicture
from symlind.dynamics.numbers import require_limit
from symlind.dynamics.quadratic import Quadratic, is_quadratic
from symlind.dynamics.stability import stability_conditions
from symlind.dynamics.states import InitialState
from symlind.dynamics.systems import System
from symlind.errors import LimitError, ModelError, UnsolvableError
from symlind.model.preparations import Local
from symlind.notation.closed_form import ClosedForm
from symlind.notation.display import Equation
from symlind.notation.names import Label
from symlind.solve.eigenvalues import Solver
from symlind.structure.sectors import State, count_of, state_name

_DEPENDS = "Say where it starts, with --initial STATE."
_ELSEWHERE = ", except at special parameters such as the default values, which --where can impose"
_DRAWS = 8


def lowest_state(solver: Solver) -> InitialState:
    """Return the state with every mode at its bottom."""
    modes = solver.equation.modes
    return InitialState([(ONE, [(ONE, (Local(ZERO),) * len(modes))])], modes)


def refuse_unsteady(solver: Solver) -> None:
    """Refuse a model that only gains, or a quadratic one that is unstable at its default values."""
    if only_gains(solver):
        raise UnsolvableError("the jumps only add excitations, without end, so there is no steady state.")
    if is_quadratic(solver.equation):
        Quadratic(solver).require_stable(strictly=False)


def require_settling(solver: Solver, system: System, advice: str = "") -> None:
    """Refuse readouts without a limit. Where values are missing, growth may be left to the conditions of stability."""
    equation = solver.equation
    if system.symbols() <= equation.values.keys():
        return require_limit(solver, system.at(equation.values), advice)
    for seed in range(_DRAWS):
        try:
            return require_limit(solver, system.at({**generic_point(equation, seed), **equation.values}), advice)
        except UnsolvableError as error:
            if "oscillates" in str(error):
                raise
    with limits.bounded_work():
        if not stability_conditions(system.generator):
            raise UnsolvableError("there is no steady state: the signal grows for ever.")
    return None


def oscillates_in_general(solver: Solver, system: System) -> bool:
    """Say whether the readouts have no limit away from the default values, so that a formula would give their mean."""
    try:
        if system.symbols() & solver.equation.values.keys():
            require_limit(solver, system.at(generic_point(solver.equation)))
    except UnsolvableError as error:
        return "oscillates" in str(error)
    return False


def at_defaults(solver: Solver, symbols: Iterable[sympy.Symbol]) -> list[sympy.Basic]:
    """Return the conditions of a result that holds at the default values alone."""
    return [sympy.Eq(symbol, solver.equation.values[symbol].expression()) for symbol in sorted(symbols, key=str)]


def _dark_states(solver: Solver, beyond: int = 0) -> tuple[float | None, list[State]]:
    """Return the highest dark sector at the reference point, and the states up to `beyond` above it."""
    equation, structure = solver.equation, solver.structure
    spins = {mode.j for mode in equation.modes if isinstance(mode, Spin)}
    point = {symbol: value for symbol, value in reference_point(equation).items() if symbol not in spins}
    top = highest_dark_sector(Solver(equation.where(point), structure.charge))
    if top is None or top == inf:
        return top, []
    return top, [
        state for number in structure.numbers_up_to(int(top) + beyond) for state in structure.sector(number).states
    ]


def _whole(solver: Solver, states: Sequence[State], observables: Sequence[Operator]) -> System:
    return DensityPicture(solver.structure).evolution({}, observables, ((ket, bra) for ket in states for bra in states))


def require_independence(
    solver: Solver, picture: Picture, observables: Sequence[Operator] | None, advice: str = _DEPENDS
) -> None:
    """Refuse unless the observables, or else all of ρ, have the same limit from every start."""
    read = [as_operator(1), *(observables or ())]
    if isinstance(picture, MomentPicture):
        system = picture.closed(read)
    else:
        top, states = _dark_states(solver)
        if not states:
            known = (
                "States of every excitation number escape the losses" if top else "Higher sectors may hold dark states"
            )
            raise ModelError(f"{known}, so the answer may depend on the initial state. {advice}")
        system = _whole(solver, states, read)
    if observables is not None:
        system = system.restricted(system.relevant(range(system.size)))
    # A kernel is no larger in general than at the default values, but there its states may merely look alike.
    for point, where in ((reference_point, ""), (generic_point, _ELSEWHERE)):
        numeric = system.at(point(solver.equation))
        with limits.bounded_work():
            stationary, span = numeric.generator.null_space(), Span()
        for vector in stationary:
            span.add(numeric.readout.apply(vector) if observables is not None else vector)
        if len(span.rows) > 1:
            raise ModelError(
                f"there are several steady states, and the answer depends on the initial state{where}. {advice}"
            )
        if len(stationary) < 2:
            break
    draw = random.Random(0)
    system = system.starting({k: scalar(draw.randint(1, 99)) for k in range(system.size)})
    require_settling(solver, system, advice)
    if oscillates_in_general(solver, system):
        raise ModelError(f"from some initial states the answer oscillates for ever{_ELSEWHERE}. {advice}")


def stability(solver: Solver, systems: Sequence[System], method: str) -> list[sympy.Basic]:
    """Return the conditions under which a closed set decays. Elements of ρ cannot grow, so they need none."""
    if not method.startswith("closed") or not obstruction(solver):
        return []
    if is_quadratic(solver.equation):
        return Quadratic(solver).conditions
    return list(dict.fromkeys(x for system in systems for x in stability_conditions(system.generator)))


def _other_spins(system: System, least: Sequence[sympy.Basic]) -> list[sympy.Basic]:
    """Return the conditions that exclude each spin, among those that are large enough, at which a rate vanishes."""
    rates = {system.generator[k, k].real_imag()[0] for k in range(system.size)}
    excluded = set()
    for fit in least:
        for factor in (factor for rate in rates for factor, power in rate.factors() if power > 0):
            if factor.symbols() == {fit.lhs} and factor.degree(fit.lhs) == 1:
                root = (-factor.coefficients(fit.lhs)[0] / factor.coefficients(fit.lhs)[1]).expression()
                if (2 * root).is_Integer and all(other.subs(fit.lhs, root) is not sympy.false for other in least):
                    excluded.add(sympy.Ne(fit.lhs, root))
    return sorted(excluded, key=str)


@dataclass(frozen=True)
class SteadyValue:
    """⟨O⟩ as t → ∞: the formula, and its exact value at the default values if there are any."""

    form: ClosedForm
    number: Scalar | None
    method: str
    system: System

    @property
    def is_general(self) -> bool:
        """Whether the form holds at other values than the defaults."""
        return not any(isinstance(condition, sympy.Eq) for condition in self.form.conditions)


def steady_value(solver: Solver, observable: Operator, initial: InitialState | None) -> SteadyValue:
    """Return the limit of ⟨observable⟩(t). If the formula is too large, the form holds the number, and says so."""
    refuse_unsteady(solver)

    def build(picture: Picture) -> System:
        system = picture.system(initial or lowest_state(solver), observable).pruned()
        require_settling(solver, system)
        if initial is None:
            require_independence(solver, picture, [observable])
        return system

    system, method = by_best_method(solver, observable, build)
    try:
        return _limit(solver, system, method, observable, initial)
    except UnsolvableError:
        # A combination that the readout never sees may grow, as the back-action of a QND measurement does.
        with limits.bounded_work():
            system = system.observed()
        return _limit(solver, system, method, observable, initial)


def _limit(
    solver: Solver, system: System, method: str, observable: Operator, initial: InitialState | None
) -> SteadyValue:
    number, notes = None, list(initial.notes(method) if initial else ())
    if system.symbols() <= solver.equation.values.keys():
        numeric = system.at(solver.equation.values)
        with limits.bounded_work():
            number = numeric.readout.apply(numeric.limit).get(0, ZERO)
    try:
        with limits.bounded_work():
            value, conditions = system.readout.apply(system.limit).get(0, ZERO), stability(solver, [system], method)
            conditions += _other_spins(system, initial.conditions if initial else [])
            limits.FORMULA_LENGTH.check(10 * len(value))
        defaults = {symbol: x.expression() for symbol, x in solver.equation.values.items()}
        is_excluded = any(condition.xreplace(defaults) is sympy.false for condition in conditions)
        if number is not None and (
            is_excluded or not agrees(value, number, solver) or oscillates_in_general(solver, system)
        ):
            value, conditions = number, at_defaults(solver, system.symbols())
            notes.append("The default values are a special case of the general formula; this is the value there.")
    except LimitError as error:
        if number is None:
            raise LimitError(f"{error} Give every parameter a value, to get a number.") from None
        value, conditions = number, at_defaults(solver, system.symbols())
        notes.append(f"No formula: {error} This is the exact value at the default values.")
    equation = Equation(solver.glossary.namer.symbol(Label("O", "ss")), tidy(without_phases(value)))
    is_real = observable == observable.dag()
    conditions += [*(initial.conditions if initial else ()), *solver.assumptions]
    return SteadyValue(solver.glossary.form([equation], conditions, notes, is_real=is_real), number, method, system)


def agrees(value: Scalar, number: Scalar, solver: Solver) -> bool:
    """Say whether a general value is defined at the default values, and equals the number there."""
    try:
        return value.substitute(solver.equation.values) == number
    except ModelError:
        return False


def _matrices(
    solver: Solver, base: str, system: System, vectors: Sequence[Vector], conditions: Sequence[sympy.Basic] = ()
) -> ClosedForm:
    """Write vectors of elements as matrices over the states that occur in them."""
    used = {state for vector in vectors for index in vector for state in system.keys[index]}
    structure = solver.structure
    numbers = {total(map(partial(count_of, structure.charge), solver.equation.modes, state)) for state in used}
    sectors = map(structure.sector, sorted(int(number.rational() or 0) for number in numbers))
    states = [state for sector in sectors for state in sector.states if state in used]
    limits.SYMBOLIC_BLOCK.check(len(states))
    place, equations = {state: k for k, state in enumerate(states)}, []
    for count, vector in enumerate(vectors, 1):
        entries = (((place[system.keys[index][0]], place[system.keys[index][1]]), x) for index, x in vector.items())
        name = solver.glossary.namer.symbol(Label(base, str(count) if len(vectors) > 1 else ""))
        equations.append(Equation(name, Matrix.of(len(states), len(states), entries).written(tidy)))
    names = [f"|{state_name(solver.equation.modes, state)}⟩" for state in states]
    form = solver.form(equations, [])
    style = replace(form._style, axes={name: (names, names) for name, _ in equations})
    return replace(form, conditions=(*form.conditions, *conditions), _style=style)


def state_reached(solver: Solver, initial: InitialState | None) -> ClosedForm:
    """Return ρ as t → ∞. Without a start there must be only one steady state."""
    refuse_unsteady(solver)
    picture = DensityPicture(solver.structure)
    if initial is None:
        require_independence(solver, picture, None)
    system = picture.system(initial or lowest_state(solver), None)
    everything = replace(system, readout=Matrix.diagonal([ONE] * system.size))
    require_limit(solver, everything.at(reference_point(solver.equation)))
    with limits.bounded_work():
        vector = system.limit
    if has_values(solver.equation):
        numeric = system.at(solver.equation.values).limit
        is_general = all(agrees(vector.get(k, ZERO), numeric.get(k, ZERO), solver) for k in {*vector, *numeric})
        if not is_general or oscillates_in_general(solver, everything):
            return _matrices(solver, "rho", system, [numeric], at_defaults(solver, system.symbols()))
    return _matrices(solver, "rho", system, [vector])


@dataclass(frozen=True)
class SteadyStates:
    """The kernel of L at the default values, or at general ones where there are none.

    `states` is a basis of it, not of density matrices in general. `conserved` has as many matrices Q with constant
    Tr Q†ρ, shown on the sectors up to two above the highest steady one. Both are None if `dimension` is infinite.
    """

    dimension: float
    states: ClosedForm | None
    conserved: ClosedForm | None


def steady_states(solver: Solver) -> SteadyStates:
    """Return all the steady states of a triangular or finite model."""
    refuse_unsteady(solver)
    top, states = _dark_states(solver, beyond=2)
    if top is None:
        raise UnsolvableError("the sectors grow, and dark states cannot be ruled out in all of them; use --initial.")
    if top == inf:
        return SteadyStates(inf, None, None)
    system = _whole(solver, states, [])
    numeric = system.at(reference_point(solver.equation))
    with limits.bounded_work():
        right, left = numeric.generator.null_space(), None
    try:
        with limits.bounded_work():
            if len(general := system.generator.null_space()) == len(right):
                right, left = general, system.generator.dag().null_space()
    except LimitError:
        if not has_values(solver.equation):
            raise
    conditions = [] if left else at_defaults(solver, system.symbols() & solver.equation.values.keys())
    with limits.bounded_work():
        left = left or numeric.generator.dag().null_space()
    if len(right) == 1:
        trace = sum((x for index, x in right[0].items() if system.keys[index][0] == system.keys[index][1]), ZERO)
        right = [{index: value / trace for index, value in right[0].items()}]
    dimension = sum(prod(rung.multiplicity for state in system.keys[max(vector)] for rung in state) for vector in right)
    forms = (_matrices(solver, base, system, vectors, conditions) for base, vectors in (("rho", right), ("Q", left)))
    return SteadyStates(dimension, *forms)
