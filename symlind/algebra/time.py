"""Time in coefficients: the symbol t, steps in t, and the harmonics c = Σ c_ν e^{iνt}."""

import sympy

from symlind.algebra.operators import Operator, from_word, operator_sum, words_of
from symlind.algebra.rings import Generator, Polynomial, Ring
from symlind.algebra.scalars import HALF, ZERO, I, Scalar, scalar, total
from symlind.algebra.tidy import tidy
from symlind.errors import UnsolvableError
from symlind.formulas.text import Text


class Time(sympy.Symbol):  # type: ignore[misc]
    """The class keeps the time apart from a parameter that is called t."""

    __slots__ = ()


TIME = Time("t", real=True)


class NotHarmonic(UnsolvableError):
    """A coefficient depends on time otherwise than through steps and harmonics."""


def steps_in(value: Scalar) -> list[Generator]:
    """Return the variables step(…) of a coefficient."""
    return [item for item in value.generators() if isinstance(item.atom, sympy.Heaviside)]


def phase(frequency: Scalar) -> Scalar:
    """Return e^{iνt}."""
    return scalar(sympy.exp(sympy.I * TIME * frequency.expression()))


def _in_exponentials(value: Scalar) -> Scalar:
    """Write each cosine and sine of the time by Euler's formula."""
    images = {}
    for item in value.generators():
        if isinstance(item.atom, (sympy.cos, sympy.sin)) and item.atom.has(TIME):
            forward = scalar(sympy.exp(sympy.I * item.atom.args[0]))
            backward = forward.inverse()
            is_cosine = isinstance(item.atom, sympy.cos)
            images[item] = (forward + backward) * HALF if is_cosine else (backward - forward) * HALF * I
    return value.mapped(images)


def _frequency(atom: sympy.Expr) -> Scalar | None:
    """Return the real ν of e^{iνt}."""
    if not isinstance(atom, sympy.exp):
        return None
    frequency = scalar(atom.args[0] / (sympy.I * TIME))
    return frequency if TIME not in frequency.symbols() and frequency == frequency.conjugate() else None


def _by_frequency(ring: Ring, polynomial: Polynomial, frequencies: dict[int, Scalar]) -> dict[Scalar, Scalar]:
    """Gather the terms by their frequency, given that of each variable that holds the time."""
    parts: dict[Scalar, Scalar] = {}
    for powers, number in polynomial.terms():
        frequency = total(own * int(powers[place]) for place, own in frequencies.items())
        rest = tuple(0 if place in frequencies else power for place, power in enumerate(powers))
        parts[frequency] = parts.get(frequency, ZERO) + Scalar(ring, ring.context.term(number, rest))
    return {frequency: scalar(part.expression()) for frequency, part in parts.items() if part}


def harmonics(value: Scalar) -> dict[Scalar, Scalar]:
    """Return each c_ν of Σ c_ν e^{iνt} by its ν. Steps stay in the c_ν.

    >>> harmonics(scalar(2 * sympy.cos(3 * TIME))) == {3: 1, -3: 1}
    True
    """
    if TIME not in value.symbols():
        return {ZERO: value} if value else {}
    plain = _in_exponentials(value)
    timed = [item for item in plain.generators() if item.atom.has(TIME) and item not in steps_in(plain)]
    frequencies = {plain.ring.position[item.atom]: own for item in timed if (own := _frequency(item.atom)) is not None}
    above, below = (_by_frequency(plain.ring, side, frequencies) for side in (plain.numerator, plain.denominator))
    if len(frequencies) < len(timed) or len(below) > 1:
        raise NotHarmonic(
            f"{Text()(tidy(value))} is not made of steps, sines and cosines of the time, so there is no exact "
            "solution. --cutoff K gives numbers from QuTiP."
        )
    ((offset, divisor),) = below.items()
    return {frequency - offset: part / divisor for frequency, part in above.items()}


def without_phases_in_time(operator: Operator) -> Operator:
    """Return the operator with 1 for each e^{iνt}."""
    return operator_sum(from_word(word) * total(harmonics(x).values()) for word, x in words_of(operator).items())
