"""Steady states as matrices: the one that a start reaches, and all of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf, prod

import sympy

from symlind import limits
from symlind.algebra.elimination import Vector
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ONE, ZERO, Scalar
from symlind.algebra.tidy import tidy
from symlind.dynamics.exclusions import exclusions
from symlind.dynamics.numbers import require_limit
from symlind.dynamics.settling import (
    agrees,
    at_defaults,
    dark_states,
    lowest_state,
    oscillates_in_general,
    refuse_unsteady,
    require_independence,
    whole_system,
)
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import LimitError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.choice import (
    has_values,
    reference_point,
)
from symlind.methods.excitation_blocks import DensityPicture
from symlind.methods.linear_system import LinearSystem
from symlind.methods.start import InitialState
from symlind.model.validation import violated_conditions
from symlind.sectors.sectors import state_name, state_order


def _matrices(
    solver: BlockSpectrum,
    base: str,
    system: LinearSystem,
    vectors: Sequence[Vector],
    conditions: Sequence[sympy.Basic] = (),
) -> ClosedForm:
    """Write vectors of elements as matrices over the states that occur in them."""
    used = dict.fromkeys(state for vector in vectors for index in vector for state in system.keys[index])
    states = sorted(used, key=partial(state_order, solver.equation.modes, solver.structure.charge))
    limits.SYMBOLIC_BLOCK.check(len(states))
    place, equations = {state: k for k, state in enumerate(states)}, []
    for count, vector in enumerate(vectors, 1):
        entries = (((place[system.keys[index][0]], place[system.keys[index][1]]), x) for index, x in vector.items())
        name = solver.definitions.namer.symbol(Label(base, str(count) if len(vectors) > 1 else ""))
        equations.append(Equation(name, Matrix.of(len(states), len(states), entries).written(tidy)))
    names = [f"|{state_name(solver.equation.modes, state)}⟩" for state in states]
    form = solver.form(equations, [])
    style = replace(form._style, axes={name: (names, names) for name, _ in equations})
    return replace(form, conditions=(*form.conditions, *conditions), _style=style)


def state_reached(solver: BlockSpectrum, initial: InitialState | None) -> ClosedForm:
    """Return ρ as t → ∞. Without a start there must be only one steady state."""
    refuse_unsteady(solver)
    picture = DensityPicture(solver.structure)
    if initial is None:
        require_independence(solver, picture, None)
    system = picture.system(initial or lowest_state(solver), None)
    system = replace(system, readout=Matrix.diagonal([ONE] * system.size))
    require_limit(solver, system.at(reference_point(solver.equation)))
    with limits.bounded_work():
        vector = system.limit

    def elements(state: Vector) -> list[Scalar]:
        return [state.get(k, ZERO) for k in range(system.size)]

    conditions = exclusions(solver, system, lambda: elements(vector), lambda x: elements(system.at(x).limit))
    if has_values(solver.equation):
        numeric = system.at(solver.equation.values).limit
        is_general = all(agrees(vector.get(k, ZERO), numeric.get(k, ZERO), solver) for k in {*vector, *numeric})
        if (
            not is_general
            or violated_conditions(conditions, solver.equation.values)
            or oscillates_in_general(solver, system)
        ):
            return _matrices(solver, "rho", system, [numeric], at_defaults(solver, system.symbols()))
    return _matrices(solver, "rho", system, [vector], conditions)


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
    top, states = dark_states(solver, beyond=2)
    if top is None:
        raise UnsolvableError("the sectors grow, and dark states cannot be ruled out in all of them; use --initial.")
    if top == inf:
        return SteadyStates(inf, None, None)
    system = whole_system(solver, states, [])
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
    conditions = [] if left else at_defaults(solver, system.symbols())
    with limits.bounded_work():
        left = left or numeric.generator.dag().null_space()
    if len(right) == 1:
        trace = sum((x for index, x in right[0].items() if system.keys[index][0] == system.keys[index][1]), ZERO)
        right = [{index: value / trace for index, value in right[0].items()}]
    dimension = sum(prod(rung.multiplicity for state in system.keys[max(vector)] for rung in state) for vector in right)
    forms = (_matrices(solver, base, system, vectors, conditions) for base, vectors in (("rho", right), ("Q", left)))
    return SteadyStates(dimension, *forms)
