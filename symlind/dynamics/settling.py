"""Whether a limit t → ∞ exists, whether it is the same from every start, and at which parameters."""

import random
from collections.abc import Iterable, Sequence
from math import inf

import sympy

from symlind import limits
from symlind.algebra.elimination import Span
from symlind.algebra.operators import Operator, as_operator
from symlind.algebra.scalars import ONE, ZERO, Scalar, scalar
from symlind.dynamics.numbers import require_limit
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ModelError, UnsolvableError
from symlind.methods.choice import (
    Picture,
    generic_point,
    obstruction,
    only_gains,
    reference_point,
)
from symlind.methods.closed_moments import MomentPicture
from symlind.methods.dark_states import highest_dark_sector
from symlind.methods.excitation_blocks import DensityPicture
from symlind.methods.linear_system import LinearSystem
from symlind.methods.quadratic_bosons import Quadratic, is_quadratic
from symlind.methods.stability import stability_conditions
from symlind.methods.start import InitialState
from symlind.model.initial_states import Local
from symlind.sectors.sectors import State

_DEPENDS = "Say where it starts, with --initial STATE."
_ELSEWHERE = ", except at special parameters such as the default values, which --where can impose"
_DRAWS = 8


def lowest_state(solver: BlockSpectrum) -> InitialState:
    """Return the state with every mode at its bottom."""
    modes = solver.equation.modes
    return InitialState([(ONE, [(ONE, (Local(ZERO),) * len(modes))])], modes)


def refuse_unsteady(solver: BlockSpectrum) -> None:
    """Refuse a model that only gains, or a quadratic one that is unstable at its default values."""
    if only_gains(solver):
        raise UnsolvableError("the jumps only add excitations, without end, so there is no steady state.")
    if is_quadratic(solver.equation):
        Quadratic(solver).require_stable(strictly=False)


def require_settling(solver: BlockSpectrum, system: LinearSystem, advice: str = "") -> None:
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


def oscillates_in_general(solver: BlockSpectrum, system: LinearSystem) -> bool:
    """Say whether the readouts have no limit away from the default values, so that a formula would give their mean."""
    try:
        if system.symbols() & solver.equation.values.keys():
            require_limit(solver, system.at(generic_point(solver.equation)))
    except UnsolvableError as error:
        return "oscillates" in str(error)
    return False


def at_defaults(solver: BlockSpectrum, symbols: Iterable[sympy.Symbol]) -> list[sympy.Basic]:
    """Return the conditions of a result that holds at the default values alone."""
    return [
        sympy.Eq(symbol, solver.equation.values[symbol].expression())
        for symbol in sorted(solver.equation.values.keys() & set(symbols), key=str)
    ]


def dark_states(solver: BlockSpectrum, beyond: int = 0) -> tuple[float | None, list[State]]:
    """Return the highest dark sector at the reference point, and the states up to `beyond` above it."""
    equation, structure = solver.equation, solver.structure
    point = {symbol: value for symbol, value in reference_point(equation).items() if symbol not in equation.spins}
    top = highest_dark_sector(BlockSpectrum(equation.where(point), structure.charge))
    if top is None or top == inf:
        return top, []
    return top, [
        state for number in structure.numbers_up_to(int(top) + beyond) for state in structure.sector(number).states
    ]


def whole_system(solver: BlockSpectrum, states: Sequence[State], observables: Sequence[Operator]) -> LinearSystem:
    """Return the system of all elements of ρ between the states."""
    return DensityPicture(solver.structure).evolution({}, observables, ((ket, bra) for ket in states for bra in states))


def require_independence(
    solver: BlockSpectrum, picture: Picture, observables: Sequence[Operator] | None, advice: str = _DEPENDS
) -> LinearSystem:
    """Refuse unless the observables, or else all of ρ, have the same limit from every start.

    Return the system of all starts, which must be stable for that to hold at other parameters.
    """
    read = [as_operator(1), *(observables or ())]
    if isinstance(picture, MomentPicture):
        system = picture.closed(read)
    else:
        top, states = dark_states(solver)
        if not states:
            known = (
                "States of every excitation number escape the losses" if top else "Higher sectors may hold dark states"
            )
            raise ModelError(f"{known}, so the answer may depend on the initial state. {advice}")
        system = whole_system(solver, states, read)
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
    return system


def stability(solver: BlockSpectrum, systems: Sequence[LinearSystem], method: str) -> list[sympy.Basic]:
    """Return the conditions under which a closed set decays. Elements of ρ cannot grow, so they need none."""
    if not method.startswith("closed") or not obstruction(solver):
        return []
    if is_quadratic(solver.equation):
        return Quadratic(solver).conditions
    return list(dict.fromkeys(x for system in systems for x in stability_conditions(system.generator)))


def agrees(value: Scalar, number: Scalar, solver: BlockSpectrum) -> bool:
    """Say whether a general value is defined at the default values, and equals the number there."""
    try:
        return value.substitute(solver.equation.values) == number
    except ModelError:
        return False
