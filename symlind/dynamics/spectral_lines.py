"""A curve's poles at the default values: the lines of a spectrum, its coherent peak, and its settling time."""

from collections.abc import Sequence
from math import factorial
from typing import NamedTuple

import numpy as np
import sympy

from symlind import limits
from symlind.dynamics.compiled_curve import require_limit
from symlind.dynamics.curve_formulas import RegressionStart, regression_start
from symlind.dynamics.curve_problems import CurveProblem
from symlind.dynamics.laplace import Inverter, transforms
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.formulas.display import Equation

_LEAST_SHARE = 1e-25
"""A line that is weaker than this share of the strongest is not listed."""


class _Fields(NamedTuple):
    position: float
    width: float
    weight: complex
    order: int


class Line(_Fields):
    """A pole of a spectrum: its frequency, its full width at half maximum, and its complex weight.

    With z = i(ω − position) + width/2, it adds Re[weights[0]/z + weights[1]/z² + …]/π to S(ω). There are `order`
    terms, more than one only at an exceptional point. Re weight is the area, since the further terms have none.

    A line unpacks as (position, width, weight, order).
    """

    _higher_weights: tuple[complex, ...] = ()

    @classmethod
    def of_pole(cls, pole: complex, amplitudes: Sequence[complex]) -> "Line":
        """Return the line of the correlation Σ amplitudes[k] τᵏ e^{pole τ}. The transform of τᵏ is k!/zᵏ⁺¹."""
        weights = [factorial(k) * amplitude for k, amplitude in enumerate(amplitudes)]
        line = cls(pole.imag, -2 * pole.real, weights[0], len(weights))
        line._higher_weights = tuple(weights[1:])
        return line

    @property
    def weights(self) -> tuple[complex, ...]:
        """The weights of 1/z, 1/z², …, of which the first is `weight`."""
        return (self.weight, *self._higher_weights)

    def __repr__(self) -> str:
        fields = super().__repr__()
        return f"{fields.removesuffix(')')}, weights={self.weights})" if self._higher_weights else fields


def _at_defaults(problem: CurveProblem) -> RegressionStart:
    equation = problem.solver.equation
    values = equation.values_of(problem.symbols())
    require_limit(equation, problem.first, values)
    return regression_start(problem, values)


def coherent_weight(problem: CurveProblem) -> float:
    """Return |⟨A⟩|², the weight of a steady spectrum's delta peak, at the default values."""
    with limits.bounded_work():
        return complex(_at_defaults(problem.peak or problem).stationary.expression()).real


def lines(problem: CurveProblem) -> list[Line]:
    """Return the poles of a spectrum at the default values, by rising frequency."""
    solver = BlockSpectrum(problem.solver.equation)
    inverter, found = Inverter(solver), []
    limits.FORMULA_ORDER.check(problem.systems[1].size, "That is too many lines for a table.")
    with limits.bounded_work():
        system, carrier = _at_defaults(problem).system, problem.carrier.substitute(solver.equation.values)
        for transform in transforms(system.turning(-carrier)):
            for value, weights in (pole for factor in transform.factors for pole in inverter.poles(transform, factor)):
                numbers = [Equation(sympy.Dummy(), part) for part in (value, *weights)]
                pole, *amounts = solver.definitions.form(numbers).evaluate()
                height = max(abs(amount) / (abs(pole.real) or 1) ** k for k, amount in enumerate(amounts))
                found.append((height, Line.of_pole(pole, amounts)))
    least = _LEAST_SHARE * max((height for height, _ in found), default=0)
    return sorted((line for height, line in found if height > least), key=lambda line: (line.position, line.width))


def settling_time(problem: CurveProblem) -> float:
    """Return six lifetimes of the slowest mode that decays, at the default values."""
    system = problem.first.at(problem.solver.equation.values_of(problem.first.symbols()))
    rates = -np.linalg.eigvals(system.generator.numbers()).real
    return 6 / float(min(rates[rates > 1e-12 * rates.max(initial=0)], default=1))
