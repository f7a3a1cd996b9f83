"""What a question is, and the routes from its result to numbers. Both are Python text, so a fault can be pasted."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tests.stress.brute_force import system_at
from tests.stress.cases import Case, floats
from tests.stress.linear import ROUNDING, eigenvalues
from tests.stress.printed import NotClaimed

TOLERANCE = 1e-8


def flat(values):
    """Return nested lists, arrays and mpmath's numbers and matrices as one row of complex numbers."""
    if hasattr(values, "tolist"):
        values = values.tolist()
    if isinstance(values, list | tuple):
        return np.concatenate([np.zeros(0), *map(flat, values)])
    return np.array([complex(values)])


def are_close(found, expected):
    found, expected = flat(found), flat(expected)
    scale = max(1, np.abs(expected).max(initial=0))
    return found.shape == expected.shape and bool((np.abs(found - expected) <= TOLERANCE * scale).all())


class Question(NamedTuple):
    """`call` makes `result` from `model`, and each of the `routes` makes an answer from `result`.

    `expected()` is brute force's answer, and `agrees(answer, expected)` compares. If `is_law`, brute force only checks
    an answer and cannot say whether one exists.
    """

    case: Case
    call: str
    routes: dict
    expected: Callable
    agrees: Callable = are_close
    is_law: bool = False


def at_point(case):
    """Make the point the defaults, for results that take no parameters."""
    return replace(case, defaults=case.point)


def keywords(values):
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def changed(case):
    return "" if case.point == case.defaults else keywords(floats(case.point))


def form_routes(rng, case, **variables):
    """Return the routes of a closed form. Its `variables`, such as n, go by position to a generated function."""
    positions = "".join(f"{value}, " for value in variables.values())
    by_name = "".join(f"{name}={value}, " for name, value in variables.items())
    routes = {
        "formula": f"printed(claimed(result), {by_name}{keywords(case.with_size)})",
        "evaluate": f"result.evaluate({by_name}{changed(case)})",
        "module": f"result.lambdify()({positions}{changed(case)})",
    }
    if rng.random() < 0.15:
        routes["mpmath"] = f"result.lambdify('mpmath')({positions}{changed(case)})"
    return routes


def curve_routes(rng, case, **variables):
    """Return the routes of a curve, at lists of times or frequencies."""
    lists = ", ".join(map(str, variables.values()))
    names = ", ".join(variables)
    each = f"for {names}, in zip({lists})"
    by_name = ", ".join(f"{name}={name}" for name in variables)
    routes = {
        "numbers": f"result({lists}, {changed(case)})",
        "formula": f"[printed(claimed(result.formula), {by_name}, {keywords(case.with_size)}) {each}]",
        "module": f"result.lambdify()({lists}, {changed(case)})",
    }
    if rng.random() < 0.15:
        routes["mpmath"] = f"[f({names}, {changed(case)}) for f in [result.lambdify('mpmath')] {each}]"
    return routes


def undamped_modes(case, values):
    return (eigenvalues(system_at(case, values).generator).real > -ROUNDING).sum()


def claimed(case, form):
    """Return a form if its notes claim it at the case's point: they may bind it to the defaults or to decay."""
    notes = " ".join(form.notes)
    if "default" in notes and case.point != case.defaults:
        raise NotClaimed("it is the value at the defaults")
    if "transient" in notes and undamped_modes(case, case.point) > undamped_modes(case, case.general):
        raise NotClaimed("a further mode does not decay")
    return form
