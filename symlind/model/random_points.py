"""Random physical values of a model's parameters, at which what holds for all but special ones can be seen."""

import random
from fractions import Fraction
from functools import lru_cache

import sympy

from symlind.algebra.scalars import I, Scalar, scalar
from symlind.errors import ModelError
from symlind.model.equation import MasterEquation

_LARGE_SPIN = 60


def random_values(equation: MasterEquation, generator: random.Random, least_spin: int) -> dict[sympy.Symbol, Scalar]:
    """Draw parameters until the model is physical; near the defaults, if it is hard to hit."""
    spins = equation.spins

    def draw(low: int, high: int) -> Scalar:
        return scalar(Fraction(generator.randint(low, high), 1000))

    for attempt in range(400):
        values = {}
        for symbol in equation.parameters:
            if symbol in spins:
                values[symbol] = scalar(Fraction(least_spin + generator.randint(0, 3), 2))
            elif equation.family and symbol in equation.family.count.free_symbols:
                values[symbol] = scalar(generator.randint(101, 999))
            elif attempt >= 200 and symbol in equation.values:
                values[symbol] = equation.values[symbol] * draw(950, 1050)
            else:
                values[symbol] = draw(100, 2000) + (0 if symbol.is_real else I * draw(-1000, 1000))
        try:
            equation.where(values)
        except ModelError:
            continue
        return values
    raise ModelError("no random parameters make this model physical; give default values that do.")


@lru_cache(maxsize=16)
def _drawn(equation: MasterEquation, seed: int) -> dict[sympy.Symbol, Scalar]:
    return random_values(equation, random.Random(seed), _LARGE_SPIN)


def generic_point(equation: MasterEquation, seed: int = 0) -> dict[sympy.Symbol, Scalar]:
    """Return the same random values each time, with any symbolic spin far above the low sectors."""
    return dict(_drawn(equation, seed))


def reference_point(equation: MasterEquation) -> dict[sympy.Symbol, Scalar]:
    """Return the default values, with random ones where there are none."""
    return {**generic_point(equation), **equation.values}
