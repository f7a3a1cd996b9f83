"""The real solutions of the branches that an elimination leaves, as numbers at many points at once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symlind.algebra.scalars import Scalar
from symlind.cumulants.flow import Array
from symlind.cumulants.stationary import Family, Stationary
from symlind.cumulants.tables import parameter_names
from symlind.formulas.python_module import Source, module_text, run_text
from symlind.formulas.python_printer import FunctionBody, listed

_REAL = 1e-7
"""A root whose imaginary part is less than this share of it counts as real."""


def _real_roots(coefficients: Array) -> Array:
    """Return the roots of Σ cₖxᵏ, given along the first axis, with NaN for those that are not real."""
    monic = coefficients[:-1] / coefficients[-1]
    degree, is_finite = len(monic), np.isfinite(monic).all(axis=0)
    roots = -monic
    if degree > 1:
        companion = np.tile(np.eye(degree, k=-1, dtype=complex), (monic.shape[1], 1, 1))
        companion[:, :, -1] = np.where(is_finite, -monic, 0).T
        roots = np.linalg.eigvals(companion).T
        slopes = np.polynomial.polynomial.polyder(coefficients)
        for _ in range(2):  # Newton's method gives a small root beside a large one its digits.
            value, slope = (
                np.polynomial.polynomial.polyval(roots, x[:, None], tensor=False) for x in (coefficients, slopes)
            )
            roots = np.where(slope != 0, roots - value / slope, roots)
    return np.where(is_finite & (abs(roots.imag) <= _REAL * abs(roots)), roots.real, np.nan)


@dataclass(frozen=True)
class Candidates:
    """Branches as generated code. `steps` has the places of each one's unknowns, and `positive` those above 0."""

    text: str
    parameters: tuple[str, ...]
    count: int
    steps: tuple[tuple[int, ...], ...]
    positive: tuple[tuple[int, ...], ...]

    @staticmethod
    def of(stationary: Stationary, families: Sequence[Family]) -> "Candidates":
        """Compile the families, which are isolated."""
        parameters, symbols = parameter_names(stationary.equations), stationary.symbols
        arguments, functions = [*map(str, symbols), *parameters], []
        for number, family in enumerate(families):
            for position, (unknown, polynomial) in enumerate(family.branch):
                scaled = Scalar(polynomial.ring, polynomial.numerator / polynomial.numerator.leading_coefficient())
                body = FunctionBody(arguments)
                coefficients = (body(value.expression()) for value in scaled.coefficients(unknown))
                body.statements.append(listed("return [", coefficients, "]"))
                functions.append(body.function(f"_step_{number}_{position}", arguments))
        return Candidates(
            module_text(Source(private=tuple(functions)), "numpy"),
            tuple(parameters),
            len(symbols),
            tuple(tuple(symbols.index(step.unknown) for step in family.branch) for family in families),
            tuple(tuple(map(symbols.index, family.positive)) for family in families),
        )

    def at(self, values: Mapping[str, Any], points: int = 1) -> Iterator[tuple[int, Array]]:
        """Yield each solution with its family's number: the unknowns at each point, NaN where it is not real."""
        module, parameters = vars(run_text(self.text)), [np.asarray(values[name]) for name in self.parameters]
        for number, places in enumerate(self.steps):
            found = [np.zeros((self.count, points))]
            for position, place in enumerate(places):
                partial, found = found, []
                for known in partial:
                    with np.errstate(all="ignore"):
                        coefficients = module[f"_step_{number}_{position}"](np, *known, *parameters)
                        roots = _real_roots(np.array([x + np.zeros(points, complex) for x in coefficients]))
                    if place in self.positive[number]:
                        roots = np.where(roots > 0, roots, np.nan)
                    for root in roots[~np.isnan(roots).all(axis=1)]:
                        found.append(np.where(np.arange(self.count)[:, None] == place, root, known))
            yield from ((number, unknowns) for unknowns in found)
