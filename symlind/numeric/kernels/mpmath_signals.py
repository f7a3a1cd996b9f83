"""Evaluate a time evolution or a spectrum in mpmath, to `mp.dps` digits of the signal's scale.

Limits and integrals over all time are Laplace transforms at a tiny s, taken with enough guard digits that
neither that s nor the rounding shows.
"""

from collections.abc import Sequence
from typing import Any

import mpmath

from .lookup import check_prepared_spin
from .mpmath_backend import map_lists
from .mpmath_numbers import to_fractions, to_mpf
from .tables import Linear, NoAnswer, Signal


def _matrices(system: Linear, arguments: Sequence[Any]) -> list[Any]:
    """Return M, the start and the readout. A spare component that stays zero keeps them from being empty."""
    size, matrices = system.size + 1, []
    for rule, shape in (
        (system.generator, (size, size)),
        (system.start, (size, 1)),
        (system.readout, (system.outputs + 1, size)),
    ):
        carriers, entries = rule.formula(mpmath.mpf(1), *arguments)
        matrix = mpmath.zeros(*shape)
        for place, (re, im) in entries.items():
            matrix[place] = mpmath.mpc(re, im)
        for carrier, part in zip(carriers, rule.parts, strict=True):
            for index in part:
                matrix[index, index] += carrier
        matrices.append(matrix)
    return [-1j * matrices[0], *matrices[1:]]


def _later(matrix: Any, start: Any, t: Any) -> Any:
    if t < 0:
        raise ValueError("a time is at least 0")
    return mpmath.expm(matrix * t) * start


def _laplace(matrix: Any, start: Any, s: Any) -> Any:
    return mpmath.lu_solve(s * mpmath.eye(matrix.rows) - matrix, start)


def _stationary(matrix: Any, start: Any, readout: Any, tiny: Any) -> Any:
    """Return x(∞), after making sure that no other lasting mode shows in a readout."""
    scale = mpmath.mnorm(matrix, 1) or 1
    for value in mpmath.eig(matrix, left=False, right=False):
        if value.real > -tiny * scale and abs(value) > mpmath.sqrt(tiny) * scale:
            residue = readout * _laplace(matrix, start, value + tiny * scale) * tiny * scale
            if mpmath.norm(residue) > mpmath.sqrt(tiny):
                raise NoAnswer("there is no steady state: the signal grows or oscillates for ever")
    limit = _laplace(matrix, start, tiny * scale) * tiny * scale
    if mpmath.norm(readout * matrix * limit) > mpmath.sqrt(tiny) * scale:
        raise NoAnswer("there is no steady state: the signal grows for ever")
    return limit


def _at_point(signal: Signal, axes: Sequence[Any], arguments: Sequence[Any], tiny: Any) -> Any:
    matrix, start, readout = _matrices(signal.first, arguments)

    def transformed(frequency: Any, may_last: bool) -> Any:
        lasting = _stationary(matrix, start, readout, tiny**2)
        if not may_last and mpmath.norm(readout * lasting) > tiny:
            raise NoAnswer("the signal does not decay")
        return readout * _laplace(matrix, start - lasting, 1j * frequency + tiny * (mpmath.mnorm(matrix, 1) or 1))

    if signal.second is not None:
        if signal.passage == "integral":
            handed = transformed(0, False)
        elif signal.passage == "limit":
            handed = readout * _stationary(matrix, start, readout, tiny**2)
        else:
            handed = readout * _later(matrix, start, axes[0])
        matrix, _, readout = _matrices(signal.second, arguments)
        start = handed
    if signal.reading == "time":
        return (readout * _later(matrix, start, axes[-1]))[0]
    value = transformed(axes[0], (signal.passage, signal.reading) == ("limit", "spectrum"))[0]
    return mpmath.re(value) / mpmath.pi if signal.reading == "spectrum" else abs(value) ** 2


def evaluate_signal(signal: Signal, axes: Sequence[Any], values: Sequence[Any]) -> Any:
    """Return the signal at the times or frequencies `axes`. Nested lists broadcast."""
    names = ["a time or frequency"] * len(axes) + list(signal.parameters)

    def at_point(*point: Any) -> Any:
        digits = mpmath.mp.dps + 25
        with mpmath.workdps(4 * digits):
            numbers = []
            for name, value in zip(names, point, strict=True):
                re, im = map(to_mpf, to_fractions(name, value))
                if im and name not in signal.complex_parameters:
                    raise ValueError(f"{name} must be real")
                check_prepared_spin(signal, name, re)
                numbers += [re, im] if name in signal.complex_parameters else [re]
            value = mpmath.mpc(_at_point(signal, numbers[: len(axes)], numbers[len(axes) :], mpmath.mpf(10) ** -digits))
        return +value.real if signal.is_real else +value

    return map_lists(at_point, [*axes, *values])
