"""From a start as the user states it to an `InitialState`."""

import sympy

from symlind.algebra.members import Alike
from symlind.errors import ModelError, NeedsMembers
from symlind.methods.alike_start import AlikeState
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial, Mixture, assignments, prepared, product_texts
from symlind.model.requests import vocabulary_of
from symlind.model.validation import violated_conditions
from symlind.parsing.vocabulary import Vocabulary


def lowest_state(equation: MasterEquation) -> InitialState:
    """Return the state with every mode at its bottom."""
    return initial_state(equation, "")


def _of_alike_members(equation: MasterEquation, family: Alike, initial: Initial) -> tuple[InitialState, Mixture]:
    """Keep the members that are named as modes, and give all the others their one state."""
    vocabulary, typical = vocabulary_of(equation), set()
    modes = [mode for mode in equation.modes if not mode.member]
    for text in product_texts(initial):
        own = {name: value for name, value in assignments(text) if (x := vocabulary.family(name)) and x.alike}
        typical.add("".join(own.values()))
        modes += [vocabulary.mode(name) for name, _ in assignments(text) if not vocabulary.family(name)]
    modes = list(dict.fromkeys(modes))
    parts = prepared(initial, modes, vocabulary)
    if len(typical) > 1:
        raise NeedsMembers("the parts of the start differ in the state of every member.")
    one = family.prototype
    text = f"{one.name}={state}" if (state := typical.pop()) else ""
    each = prepared(text, [one], Vocabulary([one], equation.parameters))
    return AlikeState(parts, modes, str(initial), family, each), parts


def initial_state(equation: MasterEquation, initial: Initial) -> InitialState:
    """Return a start as the user has stated it, if the model has such a state."""
    if equation.family:
        state, parts = _of_alike_members(equation, equation.family, initial)
    else:
        parts = prepared(initial, equation.modes, vocabulary_of(equation) if initial else Vocabulary([], []))
        state = InitialState(parts, equation.modes, str(initial))
    weights, amplitudes = [weight for weight, _ in parts], [x for _, ket in parts for x, _ in ket]
    if foreign := {symbol for x in (*weights, *amplitudes) for symbol in x.symbols()} - {*equation.parameters}:
        raise ModelError(
            f"the initial state has {', '.join(sorted(map(str, foreign)))}, which the model does not. "
            "Declare it as a parameter, and take its symbol from model.parameters."
        )
    signs = (sympy.Ge(value.expression(), 0) for value in (*weights, *state.thermal_means))
    if failed := violated_conditions([*state.conditions, *signs], equation.values):
        raise ModelError(f"the initial state needs {failed[0]}, which the default value breaks.")
    return state
