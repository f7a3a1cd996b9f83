"""Steady states as matrices: the one that a start reaches, and all of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf, prod

import sympy

from symlind import limits
from symlind.algebra.elimination import Vector
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ONE, ZERO
from symlind.algebra.tidy import tidy
from symlind.dynamics.long_time import general_or_at_defaults, only_at_defaults, validity
from symlind.dynamics.steady_values import SAY_WHERE, SteadySystems
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import DependsOnTheStart, LimitError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm, styled, with_limit
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.choice import refuse_unsteady
from symlind.methods.dark_states import states_up_to_the_darkest
from symlind.methods.excitation_blocks import ExcitationBlocks
from symlind.methods.linear_system import LinearSystem
from symlind.methods.start import InitialState
from symlind.methods.stated_start import lowest_state
from symlind.model.random_points import reference_point
from symlind.sectors.sectors import State, state_name, state_order


def _states_in(solver: BlockSpectrum, system: LinearSystem, vectors: Sequence[Vector]) -> list[State]:
    """Return the states that occur in vectors of elements, in the order of the basis."""
    used = dict.fromkeys(state for vector in vectors for index in vector for state in system.keys[index])
    limits.SYMBOLIC_BLOCK.check(len(used))
    return sorted(used, key=partial(state_order, solver.equation.modes, solver.structure.charge))


def _matrices(
    solver: BlockSpectrum,
    base: str,
    system: LinearSystem,
    vectors: Sequence[Vector],
    conditions: Sequence[sympy.Basic] = (),
) -> ClosedForm:
    """Write vectors of elements as matrices over the states that occur in them."""
    states = _states_in(solver, system, vectors)
    place, equations = {state: k for k, state in enumerate(states)}, []
    for count, vector in enumerate(vectors, 1):
        entries = (((place[system.keys[index][0]], place[system.keys[index][1]]), x) for index, x in vector.items())
        name = solver.definitions.namer.symbol(Label(base, str(count) if len(vectors) > 1 else ""))
        equations.append(Equation(name, Matrix.of(len(states), len(states), entries).written(tidy)))
    names = [f"|{state_name(solver.equation.modes, state)}⟩" for state in states]
    form = solver.form(equations, [])
    form = styled(form, axes={name: (names, names) for name, _ in equations})
    return replace(form, conditions=(*form.conditions, *conditions))


def _every_element(system: LinearSystem) -> list[Vector]:
    return [{k: ONE} for k in range(system.size)]


def state_reached(solver: BlockSpectrum, initial: InitialState | None) -> ClosedForm:
    """Return ρ as t → ∞. Without a start there must be only one steady state."""
    refuse_unsteady(solver)
    method, every = ExcitationBlocks(solver), None
    if initial is None:
        try:
            every = method.every_start([])
        except DependsOnTheStart as error:
            raise DependsOnTheStart(f"{error} {SAY_WHERE}") from None
        every = every.reading([*every.readout.row_vectors(), *_every_element(every)])
    system = method.density_matrix(initial or lowest_state(solver.equation))
    systems = SteadySystems(system.reading(_every_element(system)), every)
    systems.require_limit(solver)
    solution = general_or_at_defaults(solver.equation, [systems.one], lambda values: system.at(values).limit)

    states, index = _states_in(solver, system, [solution.multiplied_out]), {key: k for k, key in enumerate(system.keys)}
    cells = [index.get((ket, bra)) for ket in states for bra in states]
    compiled = systems.compiled(solver, initial, cells, (len(states), len(states)), is_real=False)
    curve, conditions, notes = validity(method, compiled, solution)
    form = _matrices(solver, "rho", system, [solution.multiplied_out], conditions)
    return with_limit(replace(form, notes=(*form.notes, *notes)), curve)


@dataclass(frozen=True)
class SteadyStates:
    """The kernel of L at the default values, or at general ones where there are none.

    `states` is a basis of it, not of density matrices in general. `conserved` has as many matrices Q with constant
    Tr Q†ρ, shown on the sectors up to two above the highest steady one. Both are None if `dimension` is infinite.
    """

    dimension: float
    states: ClosedForm | None
    conserved: ClosedForm | None


def steady_states(solver: BlockSpectrum) -> SteadyStates:
    """Return all the steady states of a triangular or finite model."""
    refuse_unsteady(solver)
    top, states = states_up_to_the_darkest(solver, beyond=2)
    if top is None:
        raise UnsolvableError("the sectors grow, and dark states cannot be ruled out in all of them; use --initial.")
    if top == inf:
        return SteadyStates(inf, None, None)
    system = ExcitationBlocks(solver).between(states, [])
    numeric = system.at(reference_point(solver.equation))
    with limits.bounded_work():
        right, left = numeric.generator.null_space(), None
    try:
        with limits.bounded_work():
            if len(general := system.generator.null_space()) == len(right):
                right, left = general, system.generator.dag().null_space()
    except LimitError:
        if not solver.equation.has_values:
            raise
    conditions = [] if left else only_at_defaults(solver.equation, system.symbols())
    with limits.bounded_work():
        left = left or numeric.generator.dag().null_space()
    if len(right) == 1:
        trace = sum((x for index, x in right[0].items() if system.keys[index][0] == system.keys[index][1]), ZERO)
        right = [{index: value / trace for index, value in right[0].items()}]
    dimension = sum(prod(rung.multiplicity for state in system.keys[max(vector)] for rung in state) for vector in right)
    forms = (_matrices(solver, base, system, vectors, conditions) for base, vectors in (("rho", right), ("Q", left)))
    return SteadyStates(dimension, *forms)
