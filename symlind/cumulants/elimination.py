"""Solves polynomial equations by elimination, into branches that each give one unknown after another.

An unknown that enters linearly is substituted. Any other is removed by polynomial division, which leaves resultants.
An equation that factors splits the branch, and so does a divisor that may vanish. No solution is lost.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.rings import Polynomial, union
from symlind.algebra.scalars import Scalar, by_power, scalar, times

_WORK_OF_A_STEP = 1500


class Step(NamedTuple):
    """The `unknown` is a root of the `polynomial`, whose other unknowns are given by earlier steps."""

    unknown: sympy.Symbol
    polynomial: Scalar

    @property
    def degree(self) -> int:
        """The number of roots."""
        return self.polynomial.degree(self.unknown)


Branch = tuple[Step, ...]


class Elimination:
    """Unknowns of a low `rank` are eliminated first. A divisor for which `is_safe` fails is the last choice."""

    def __init__(
        self, equations: Sequence[Scalar], ranks: Mapping[sympy.Symbol, int], is_safe: Callable[[Scalar], bool]
    ) -> None:
        self._ring = reduce(union, (value.ring for value in (*equations, *map(scalar, ranks))))
        self._ranks = {self._ring.position[symbol]: rank for symbol, rank in ranks.items()}
        self._equations = [value.within(self._ring).numerator for value in equations]
        self._is_safe = is_safe

    def branches(self, nonzero: Sequence[sympy.Symbol] = ()) -> list[Branch]:
        """Return the solutions at which some unknowns do not vanish. A branch that lacks a step is a continuum."""
        return list(self._solved(self._equations, [self._ring.variables[self._ring.position[x]] for x in nonzero], ()))

    def _unknowns(self, polynomial: Polynomial) -> list[int]:
        degrees = polynomial.degrees()
        return [index for index in self._ranks if degrees[index] > 0]

    def _factors(self, polynomial: Polynomial) -> list[Polynomial]:
        """Return the distinct factors that hold an unknown."""
        limits.RESULTANT_TERMS.check(len(polynomial))
        limits.RESULTANT_DEGREE.check(max(polynomial.degrees()[index] for index in self._ranks))
        limits.spend(len(polynomial) * (20 + len(polynomial) // 8))
        return [factor for factor, _ in polynomial.factor()[1] if self._unknowns(factor)]

    def _remainder(self, polynomial: Polynomial, divisor: Polynomial, index: int) -> Polynomial:
        """Divide by powers of one unknown, without fractions: multiply by the divisor's leading coefficient first."""
        degree, lead = divisor.degrees()[index], by_power(self._ring, divisor, index)[-1]
        while (excess := polynomial.degrees()[index] - degree) >= 0:
            top = by_power(self._ring, polynomial, index)[-1]
            common = top.gcd(lead)
            cancelling = times(top / common * self._ring.variables[index] ** excess, divisor)
            polynomial = self._ring.reduce(times(lead / common, polynomial) - cancelling)
        return polynomial

    def _pivot(self, equations: Sequence[Polynomial], index: int | None) -> tuple[Polynomial, int]:
        """Choose an equation and its unknown: the unknown under way, if there is one."""

        def cost(pivot: tuple[Polynomial, int]) -> tuple[int, ...]:
            equation, place = pivot
            lead = by_power(self._ring, equation, place)[-1]
            is_risky = not lead.is_constant() and not self._is_safe(Scalar(self._ring, lead))
            degree = equation.degrees()[place]
            return self._ranks[place], degree, is_risky, len(self._unknowns(lead)), len(lead) * len(equation)

        pivots = [(equation, place) for equation in equations for place in self._unknowns(equation)]
        return min([pivot for pivot in pivots if pivot[1] == index] or pivots, key=cost)

    def _solved(
        self, equations: Sequence[Polynomial], nonzero: Sequence[Polynomial], done: Branch, index: int | None = None
    ) -> Iterator[Branch]:
        limits.spend(_WORK_OF_A_STEP)
        factored = [[x for x in self._factors(equation) if x not in nonzero] for equation in equations if equation]
        if not all(factored):
            return
        simple = [factors[0] for factors in factored if len(factors) == 1]
        if splitting := [factors for factors in factored if len(factors) > 1]:
            chosen = min(splitting, key=lambda factors: max(map(len, factors)))
            others = [reduce(times, factors) for factors in splitting if factors is not chosen]
            for place, factor in enumerate(chosen):
                yield from self._solved([factor, *simple, *others], [*nonzero, *chosen[:place]], done, index)
        elif simple:
            yield from self._divided(simple, nonzero, done, index)
        else:
            yield done

    def _divided(
        self, equations: Sequence[Polynomial], nonzero: Sequence[Polynomial], done: Branch, under_way: int | None
    ) -> Iterator[Branch]:
        """Divide all the equations by one of them: where its leading coefficient vanishes, and where it does not."""
        pivot, index = self._pivot(equations, under_way)
        others, parts = [x for x in equations if x != pivot], by_power(self._ring, pivot, index)
        if divisors := [factor for factor in self._factors(parts[-1]) if factor not in nonzero]:
            rest = pivot - parts[-1] * self._ring.variables[index] ** (len(parts) - 1)
            yield from self._solved([reduce(times, divisors), rest, *others], nonzero, done, under_way)
        others = [self._remainder(equation, pivot, index) for equation in others]
        nonzero = [*nonzero, *divisors]
        if any(index in self._unknowns(equation) for equation in others):
            yield from self._solved([pivot, *others], nonzero, done, index)
            return
        remainders = [self._remainder(factor, pivot, index) for factor in nonzero]
        if len(parts) > 2 and not any(parts[1:-1]) and self._ring.variables[index] in nonzero:
            remainders.append(parts[0])
        if all(remainders):
            step = Step(self._ring.generators[index].atom, Scalar(self._ring, pivot))
            yield from self._solved(others, [x for y in remainders for x in self._factors(y)], (step, *done))
