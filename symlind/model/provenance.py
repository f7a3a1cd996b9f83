"""What a master equation records of how it was made from another: its rotating frame, and the terms it has dropped."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy

from symlind.algebra.operators import Operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import ZERO, Scalar, total
from symlind.algebra.superoperators import Dissipator
from symlind.algebra.time import harmonics
from symlind.algebra.words import Slot, shift_of
from symlind.formulas.approximation import Approximation

Frequencies = Mapping[Slot, Scalar]


def frequency_of(shift: Mapping[Slot, int], frequencies: Frequencies) -> Scalar:
    """Return s·f."""
    return total(frequencies.get(slot, ZERO) * change for slot, change in shift.items())


def by_frequency(operator: Operator, frequencies: Frequencies) -> dict[Scalar, Operator]:
    """Return each O_ν of e^{iFt} O e^{−iFt} = Σ O_ν e^{iνt}, for F = Σ f n."""
    parts: dict[Scalar, list[Operator]] = {}
    for word, coefficient in words_of(operator).items():
        turning = frequency_of(shift_of(word), frequencies)
        for frequency, amplitude in harmonics(coefficient).items():
            parts.setdefault(frequency + turning, []).append(from_word(word) * amplitude)
    return {frequency: operator_sum(terms) for frequency, terms in parts.items()}


class Frame(NamedTuple):
    """ρ = e^{−iFt} ρ′ e^{iFt}, with the `generator` F = Σ f n."""

    frequencies: Frequencies
    generator: Operator


class Dropped(NamedTuple):
    """A term that was left out, its `amplitude`, and the `frequency` at which it would oscillate."""

    term: Operator | Dissipator
    amplitude: Scalar
    frequency: Scalar

    def where(self, values: Mapping[sympy.Symbol, Scalar]) -> "Dropped":
        """Return the same with parameters replaced."""
        return Dropped(self.term.subs(values), self.amplitude.substitute(values), self.frequency.substitute(values))

    def ratio(self, values: Mapping[sympy.Symbol, Scalar]) -> float | None:
        """Return |amplitude/frequency|, if that is a finite number."""
        amplitude, frequency = (x.substitute(values) for x in (self.amplitude, self.frequency))
        if amplitude.symbols() or frequency.symbols() or not frequency:
            return None
        return abs(complex((amplitude / frequency).expression()))


def rotating_wave_label(dropped: Sequence[Dropped], values: Mapping[sympy.Symbol, Scalar]) -> Approximation:
    """Return the label of a model without these terms. The error is the largest of them over its frequency."""
    dropped = [item for item in dropped if item.term]
    ratios = [ratio for item in dropped if (ratio := item.ratio(values)) is not None]
    error = max(ratios, default=0.0) if len(ratios) == len(dropped) else None
    terms = ", ".join(repr(item.term) for item in dropped) or "nothing"
    return Approximation("rwa", None, error, f"rotating waves, which drops {terms}.")


class SeriesRequest(NamedTuple):
    """Questions are to be answered by the series in the `small` parameters: through `order`, or its first term."""

    small: tuple[sympy.Symbol, ...]
    order: int | None
