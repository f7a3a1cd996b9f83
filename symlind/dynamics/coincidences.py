"""The sets of parameters on which a linear system may gain a stationary or undamped mode."""

from collections.abc import Container, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.elimination import pivots_of
from symlind.algebra.matrices import Matrix, Values
from symlind.algebra.scalars import ZERO, Scalar, scalar, total
from symlind.errors import LimitError, ModelError
from symlind.methods.choice import generic_point
from symlind.model.equation import MasterEquation
from symlind.model.validation import check_values

_MOST_TERMS = 8
_DRAWS = 3


class Coincidence(NamedTuple):
    """Factors that vanish together, the same solved for some parameters, and a physical point where no more holds."""

    factors: tuple[Scalar, ...]
    solved: Values
    point: Values

    def distance(self, rates: Container[Scalar]) -> Scalar:
        """Return a value that is zero exactly where all the factors are, given that no rate is negative."""
        if len(self.factors) == 1 or all(factor in rates for factor in self.factors):
            return total(self.factors)
        return total(factor * factor.conjugate() for factor in self.factors)


GENERAL = Coincidence((), {}, {})


def _put(values: Values, into: Values) -> Values:
    return {symbol: value.substitute(values) for symbol, value in into.items()} | dict(values)


class Coincidences:
    """The coincidences of one generator, each given once."""

    def __init__(self, equation: MasterEquation, generator: Matrix) -> None:
        self._equation, self._generator = equation, generator
        self._draws = [generic_point(equation, seed) for seed in range(_DRAWS)]
        self._free = generator.symbols() - equation.spins
        self._rates = [symbol for symbol in sorted(self._free, key=str) if scalar(symbol) in equation.rates]
        self._points: dict[frozenset[tuple[sympy.Symbol, Scalar]], Values | None] = {}
        self._allowance = limits.allowance()

    def within(self, outer: Coincidence) -> Iterator[Coincidence]:
        """Yield the coincidences with one more factor: a parameter, or a short factor of a pivot."""
        generator = self._generator.at(outer.solved)
        factors = [scalar(symbol) for symbol in sorted(generator.symbols(), key=str)]
        with suppress(LimitError), limits.bounded_work(self._allowance):
            for part in map(generator.restricted, generator.parts()):
                for pivot in pivots_of(part.row_vectors(), part.rows):
                    factors += [x for x, power in pivot.factors() if power > 0 and len(x) <= _MOST_TERMS]
        for factor in dict.fromkeys(factors):
            yield from self._first_physical((*outer.factors, factor), self._solutions(factor, outer.solved))

    def lossless(self) -> Iterator[Coincidence]:
        """Yield the coincidence of all the plain rates being zero."""
        if self._rates:
            yield from self._first_physical(tuple(map(scalar, self._rates)), [dict.fromkeys(self._rates, ZERO)])

    def _solutions(self, factor: Scalar, solved: Values) -> Iterator[Values]:
        for symbol in sorted(factor.symbols() & self._free, key=str):
            line = factor.coefficients(symbol)
            if len(line) == 2 and not any(symbol in x.symbols() for x in line):
                with suppress(ModelError):
                    yield _put({symbol: -line[0] / line[1]}, solved)

    def _first_physical(self, factors: tuple[Scalar, ...], solutions: Iterable[Values]) -> Iterator[Coincidence]:
        for solved in solutions:
            if (key := frozenset(solved.items())) not in self._points:
                self._points[key] = point = self._physical_point(solved)
                if point is not None:
                    yield Coincidence(factors, solved, point)
            if self._points[key] is not None:
                return

    def _physical_point(self, solved: Values) -> Values | None:
        equation = self._equation
        for draw in self._draws:
            with suppress(ModelError):
                point = {**draw, **{symbol: value.substitute(draw) for symbol, value in solved.items()}}
                if not any(point[symbol].expression().is_negative for symbol in self._rates if symbol in solved):
                    check_values(equation.coefficients, equation.dissipator, equation.modes, point)
                    return point
        return None
