"""The segments of a pulse sequence, between which its steps switch."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cmp_to_key
from itertools import pairwise
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.operators import Operator, with_coefficients
from symlind.algebra.rings import Generator
from symlind.algebra.scalars import ONE, ZERO, Scalar, scalar
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.algebra.tidy import tidy
from symlind.algebra.time import TIME, steps_in
from symlind.errors import ModelError
from symlind.formulas.text import Text
from symlind.model.equation import MasterEquation

Switches = Mapping[Generator, Scalar]
"""The value, 0 or 1, of each step."""


class Schedule(NamedTuple):
    """The times at which the segments begin, the steps' values in each, and the `conditions` for that order."""

    edges: tuple[Scalar, ...]
    switches: tuple[Switches, ...]
    conditions: tuple[sympy.Basic, ...]


def _sign(equation: MasterEquation, value: Scalar) -> int:
    """Return the sign that the assumptions give, or else the default values. 0 there is settled as if all were 1."""
    ones = dict.fromkeys(value.symbols(), ONE)
    for known in (value, value.substitute(equation.values)):
        if known and (written := tidy(known)).is_nonnegative:
            return 1
        if known and written.is_nonpositive:
            return -1
    if known:
        raise ModelError(
            f"the order of the pulses is unknown, since {Text()(tidy(value))} may have either sign. "
            'Give the times default values, or write them as sums of durations that are declared "positive".'
        )
    return -1 if value.substitute(ones).expression().is_negative else 1


def _switching(equation: MasterEquation) -> dict[Generator, tuple[Scalar, Scalar]]:
    """Return the slope a and the edge t₀ of each step(a (t − t₀))."""
    found = {}
    for step in (step for value in equation.coefficients for step in steps_in(value)):
        offset, slope = scalar(step.atom.args[0]).coefficients(TIME)
        found[step] = slope, -offset / slope
    return found


def schedule(equation: MasterEquation) -> Schedule:
    """Return the segments from t = 0 on."""
    switching = _switching(equation)
    times = list(dict.fromkeys([ZERO, *(edge for _, edge in switching.values())]))
    limits.SEGMENTS.check(len(times))
    times.sort(key=cmp_to_key(lambda first, second: _sign(equation, first - second)))
    signs = {step: _sign(equation, slope) for step, (slope, _) in switching.items()}
    now = times.index(ZERO)
    switches = (
        {step: ONE if (times.index(edge) <= k) == (signs[step] > 0) else ZERO for step, (_, edge) in switching.items()}
        for k in range(now, len(times))
    )
    positive = [later - earlier for earlier, later in pairwise(times)]
    positive += [slope * signs[step] for step, (slope, _) in switching.items()]
    conditions = (sympy.Ge(tidy(value), 0, evaluate=False) for value in dict.fromkeys(positive) if value.symbols())
    return Schedule(tuple(times[now:]), tuple(switches), tuple(conditions))


def during(equation: MasterEquation, switches: Switches) -> MasterEquation:
    """Return the model of one segment."""

    def switched(value: Scalar) -> Scalar:
        return value.mapped({step: switches[step] for step in steps_in(value)})

    def operator(timed: Operator) -> Operator:
        return with_coefficients(timed, switched)

    channels = (Channel(switched(rate), operator(a), operator(b)) for rate, a, b in equation.dissipator.channels)
    hamiltonian, stated = operator(equation.hamiltonian), equation.stated or equation
    return replace(equation, hamiltonian=hamiltonian, dissipator=Dissipator(channels), stated=stated)


def after_the_pulses(equation: MasterEquation) -> MasterEquation:
    """Return the model that holds once the last step has switched."""
    if not equation.is_pulsed:
        return equation
    stated = equation.stated or equation
    return during(stated, {step: scalar(int(_sign(stated, a) > 0)) for step, (a, _) in _switching(stated).items()})
