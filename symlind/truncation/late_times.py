"""The model as t → ∞: after its last step, and with each envelope at its limit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import sympy

from symlind.algebra.operators import Operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import Scalar, scalar
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.algebra.time import TIME
from symlind.errors import UnsolvableError
from symlind.export.envelopes import at_values, exponential_form, function_of_time
from symlind.model.equation import MasterEquation
from symlind.truncation.pulses import edges, landmarks, steps_at

Values = Mapping[sympy.Symbol, Scalar]

_DOUBLINGS = 20
_SETTLED = 1e-13


def _by_phase(coefficient: sympy.Expr) -> dict[sympy.Expr, sympy.Expr]:
    """Write a coefficient as Σ envelope·e^{phase}, with imaginary phases."""
    above, below = exponential_form(coefficient)
    divisor = sympy.Add(*(factor * sympy.exp(exponent) for exponent, factor in below.items()))
    envelopes: dict[sympy.Expr, sympy.Expr] = {}
    for exponent, factor in above.items():
        waves = {x: x.rewrite(sympy.exp) for x in factor.atoms(sympy.sin, sympy.cos) if x.has(TIME)}
        for term in sympy.Add.make_args(factor.xreplace(waves).expand()):
            parts = [part.as_base_exp() for part in sympy.Mul.make_args(term)]
            amplitude = sympy.Mul(*(base**power for base, power in parts if base is not sympy.E))
            whole = exponent + sum(power for base, power in parts if base is sympy.E)
            real, phase = whole.expand().as_independent(sympy.I, as_Add=True)
            envelopes[phase] = envelopes.get(phase, 0) + amplitude * sympy.exp(real)
    return {phase: envelope / divisor for phase, envelope in envelopes.items()}


def _limit(envelope: sympy.Expr) -> sympy.Expr:
    try:
        limit = sympy.limit(envelope, TIME, sympy.oo)
    except (NotImplementedError, ValueError, sympy.PoleError):
        limit = sympy.nan
    if not limit.is_finite or limit.has(sympy.AccumBounds, sympy.Limit):
        raise UnsolvableError(
            "a coefficient neither settles nor becomes a sum of sines and cosines as t → ∞, "
            "so no steady state is known. Ask for the evolution instead."
        )
    return limit


def _late(coefficient: sympy.Expr) -> sympy.Expr:
    coefficient = steps_at(coefficient, 2 * max(edges([coefficient]), default=0) + 1)
    if not coefficient.has(TIME):
        return coefficient
    return sympy.Add(*(_limit(envelope) * sympy.exp(phase) for phase, envelope in _by_phase(coefficient).items()))


def _late_scalar(value: Scalar, values: Values) -> Scalar:
    return scalar(_late(at_values(value, values))) if TIME in value.symbols() else value.substitute(values)


def late_operator(operator: Operator, values: Values) -> Operator:
    """Return what an operator becomes, at the values."""
    terms = (from_word(word) * _late_scalar(value, values) for word, value in words_of(operator).items())
    return operator_sum(terms).subs(values)


def late_dissipator(dissipator: Dissipator, values: Values) -> Dissipator:
    """Return what a dissipator becomes, at the values."""
    return Dissipator(
        Channel(_late_scalar(rate, values), late_operator(jump, values), late_operator(partner, values))
        for rate, jump, partner in dissipator.channels
    )


def late_equation(equation: MasterEquation) -> MasterEquation:
    """Return what a model becomes, at its values. Only sines and cosines of the time are left."""
    values = equation.values
    return replace(
        equation,
        hamiltonian=late_operator(equation.hamiltonian, values),
        dissipator=late_dissipator(equation.dissipator, values),
        modes=tuple(mode.substitute(dict(values)) for mode in equation.modes),
        written=None,
    )


def _timed(equation: MasterEquation, *read: Operator) -> set[sympy.Expr]:
    """Return the coefficients that depend on time, at the values."""
    inside = [value for operator in (*equation.operators, *read) for value in words_of(operator).values()]
    rates = [channel.rate for channel in equation.dissipator.channels]
    return {at_values(value, equation.values) for value in inside + rates if TIME in value.symbols()}


def _passing(equation: MasterEquation, *read: Operator) -> list[tuple[sympy.Expr, sympy.Expr]]:
    """Return each coefficient that depends on time, with what it becomes."""
    return [(coefficient, _late(coefficient)) for coefficient in _timed(equation, *read)]


def is_transient(equation: MasterEquation, *read: Operator) -> bool:
    """Say whether the model differs at some time after 0 from what it becomes."""
    early = ((steps_at(now, 0) if not edges([now]) else now, late) for now, late in _passing(equation, *read))
    return any((now - late).rewrite(sympy.exp).expand() != 0 for now, late in early)


def last_pulse(equation: MasterEquation, *read: Operator) -> float:
    """Return the time of the last edge of a step, or of the end of the last smooth pulse."""
    timed = _timed(equation, *read)
    return max([0.0, *edges(timed), *landmarks(timed)])


def settling_time(equation: MasterEquation, *read: Operator) -> float:
    """Return a time after which the model is what it becomes, to rounding."""
    pairs = [(function_of_time(now), function_of_time(late)) for now, late in _passing(equation, *read)]
    time = last_pulse(equation, *read) or 1.0
    for _ in range(_DOUBLINGS):
        samples = time * (1 + np.sqrt(np.arange(1, 12)) / 4)
        if all(abs(now(t) - late(t)) < _SETTLED * (1 + t) * (1 + abs(late(t))) for now, late in pairs for t in samples):
            return float(samples[0])
        time *= 2
    raise UnsolvableError(
        "the answer depends on the whole evolution, and an envelope settles too slowly to be followed to its end. "
        "Ask for the evolution instead."
    )
