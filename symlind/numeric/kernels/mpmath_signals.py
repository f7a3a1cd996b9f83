"""Evaluate a time evolution or a spectrum in mpmath, to `mp.dps` digits of the signal's scale."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from .lookup import check_prepared_spin
from .mpmath_backend import map_lists
from .mpmath_numbers import to_fractions, to_mpf
from .precise_transforms import PreciseSystem, precise_start
from .tables import Entries, Linear, Rule, Signal
from .wide import Wide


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


def _to_mpc(z: Wide) -> Any:
    return mpmath.mpc(to_mpf(Fraction(z.re)), to_mpf(Fraction(z.im)))


@lru_cache(maxsize=1)
def _prepared(signal: Signal, arguments: tuple[Fraction, ...], digits: int) -> Callable[..., Any]:
    """Return the signal at one point of the parameters, as a function of its times or its frequency."""

    def exactly(rule: Rule, bits: int) -> tuple[Sequence[Any], Entries]:
        with mpmath.workprec(bits):
            return rule.formula(Fraction(1), *arguments)

    def matrices(system: Linear) -> list[Any]:
        return _matrices(system, [*map(to_mpf, arguments)])

    def later(handed: Any, tau: Fraction) -> Any:
        if signal.second is None:
            return handed[0]
        matrix, _, readout = matrices(signal.second)
        return (readout * _later(matrix, handed, to_mpf(tau)))[0]

    if signal.passage == "time":
        matrix, start, readout = matrices(signal.first)
        return lambda *times: later(readout * _later(matrix, start, to_mpf(times[0])), times[-1])
    wide = precise_start(signal, exactly, digits)
    if signal.second is None or signal.reading == "time":
        return lambda tau=0: later(mpmath.matrix([*map(_to_mpc, wide), 0]), tau)
    second = PreciseSystem(signal.second, exactly, digits, wide)

    def read(frequency: Fraction) -> Any:
        value = _to_mpc(second.transform(frequency, signal.keeps_peak_apart)[0])
        return value.real / mpmath.pi if signal.reading == "spectrum" else abs(value) ** 2

    return read


def evaluate_signal(signal: Signal, axes: Sequence[Any], values: Sequence[Any]) -> Any:
    """Return the signal at the times or frequencies `axes`. Nested lists broadcast."""
    names, digits = ["a time or frequency"] * len(axes) + list(signal.parameters), mpmath.mp.dps

    def at_point(*point: Any) -> Any:
        with mpmath.workdps(4 * digits + 260):
            numbers = []
            for name, value in zip(names, point, strict=True):
                re, im = to_fractions(name, value)
                if im and name not in signal.complex_parameters:
                    raise ValueError(f"{name} must be real")
                check_prepared_spin(signal, name, re)
                numbers += [re, im] if name in signal.complex_parameters else [re]
        with mpmath.workdps(2 * digits + 60):
            value = mpmath.mpc(_prepared(signal, tuple(numbers[len(axes) :]), digits)(*numbers[: len(axes)]))
        return +value.real if signal.is_real else +value

    return map_lists(at_point, [*axes, *values])
