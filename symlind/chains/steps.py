"""Arithmetic that is recorded rather than multiplied out.

Each step carries its value at sample points, in ball arithmetic. That tells which steps vanish and which are equal,
with no symbolic work. The points are random, so only an identity makes a step vanish there.
"""

import random
from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

import flint
import sympy

from symlind import limits
from symlind.algebra.enclosures import Ball, enclosed_terms, enclosure
from symlind.algebra.scalars import ZERO, Scalar
from symlind.errors import LimitError
from symlind.model.equation import MasterEquation
from symlind.model.random_points import generic_point

BITS = 640
"""The precision under which all steps are made and compared."""


class Samples(NamedTuple):
    """A value at three points.

    At the second, each root or modulus of parameters has a number of its own. So what holds only on one side of a
    branch point, such as |g| = g, is not taken for an identity.
    """

    generic: Ball
    detached: Ball
    default: Ball

    def each(self, function: Callable[..., Ball], *others: "Samples") -> "Samples":
        """Apply a function at each point."""
        return Samples(*map(function, self, *others))

    def equals(self, other: "Samples") -> bool:
        """Say whether two values are the same at all parameters."""
        return _cancels(self.generic, other.generic) and _cancels(self.detached, other.detached)

    def conjugate(self) -> "Samples":
        """Return the complex conjugate."""
        return self.each(flint.acb.conjugate)


def _cancels(first: Ball, second: Ball) -> bool:
    difference = first - second
    if not difference.contains(0):
        return False
    if not difference.rad() * 2**128 <= abs(first).upper():
        raise LimitError("the chain of named quantities is too long to be checked.")
    return True


class Kind(Enum):
    """What a step does."""

    GIVEN = auto()
    SUM = auto()
    PRODUCT = auto()
    QUOTIENT = auto()
    CONJUGATE = auto()


class Step:
    """A coefficient that is `given`, or an operation on earlier steps."""

    def __init__(self, record: "Record", kind: Kind, parts: tuple["Step", ...], samples: Samples) -> None:
        self.record, self.kind, self.parts, self.samples = record, kind, parts, samples
        self.given = ZERO
        self.is_frequency = False
        """Whether this is a given diagonal entry ω − iγ/2."""
        self.is_pivot = False
        record.steps.append(self)
        limits.CHAIN_STEPS.check(len(record.steps))

    def __bool__(self) -> bool:
        return self is not self.record.zero

    def __add__(self, other: "Step") -> "Step":
        if not (self and other):
            return self or other
        total = self.samples.each(flint.acb.__add__, other.samples)
        if total.generic.contains(0) and self.samples.equals(other.samples.each(flint.acb.__neg__)):
            return self.record.zero
        return Step(self.record, Kind.SUM, (self, other), total)

    def __mul__(self, other: "Step") -> "Step":
        if not (self and other):
            return self.record.zero
        return Step(self.record, Kind.PRODUCT, (self, other), self.samples.each(flint.acb.__mul__, other.samples))

    def __truediv__(self, other: "Step") -> "Step":
        if not self:
            return self
        return Step(self.record, Kind.QUOTIENT, (self, other), self.samples.each(flint.acb.__truediv__, other.samples))

    def __neg__(self) -> "Step":
        return self * self.record.minus_one

    def conjugate(self) -> "Step":
        """Return the complex conjugate."""
        return Step(self.record, Kind.CONJUGATE, (self,), self.samples.conjugate()) if self else self


class Record:
    """The steps of one formula, in the order in which they were made. Use it under `flint.ctx.workprec(BITS)`."""

    def __init__(self, equation: MasterEquation) -> None:
        self.steps: list[Step] = []
        self._draw = random.Random(0)
        generic, other = generic_point(equation), generic_point(equation, seed=1)
        self._points = [self._blurred(generic, equation), self._blurred(other, equation)]
        self._points.append(self._points[0] | {x: self._ball(value) for x, value in equation.values.items()})
        self._atoms: dict[sympy.Expr, Samples] = {}
        self._given: dict[Scalar, Step] = {}
        self.zero = Step(self, Kind.GIVEN, (), Samples(*[flint.acb(0)] * 3))
        self.minus_one = self.given(ZERO - 1)

    @staticmethod
    def _ball(number: Scalar) -> Ball:
        return enclosure(number.expression(), lambda _: None)

    def _random(self) -> Ball:
        return flint.acb(1 + self._draw.random())

    def _blurred(self, point: dict[sympy.Symbol, Scalar], equation: MasterEquation) -> dict[sympy.Expr, Ball]:
        """A physical point has values of three digits, among which a coincidence would not be rare."""
        return {x: self._ball(point[x]) * (1 + self._random() / 2**20) for x in equation.parameters}

    def _atom(self, atom: sympy.Expr) -> Samples:
        if atom not in self._atoms:
            for symbol in sorted(atom.free_symbols - self._points[0].keys(), key=str):
                for point in self._points:
                    point[symbol] = self._random() + (0 if symbol.is_real else 1j * self._random())
            samples = Samples(*(enclosure(atom, point.get) for point in self._points))
            has_branches = any(
                part.free_symbols and not (part.is_Pow and part.exp.is_Integer)
                for part in atom.atoms(sympy.Pow, sympy.Abs)
            )
            self._atoms[atom] = samples._replace(detached=self._random()) if has_branches else samples
        return self._atoms[atom]

    def given(self, value: Scalar) -> Step:
        """Return the step that stands for a coefficient."""
        if not value:
            return self.zero
        if value not in self._given:
            atoms = {item: self._atom(item.atom) for item in value.generators()}
            balls = []
            for k in range(3):
                at = {item: samples[k] for item, samples in atoms.items()}
                above, below = (sum(enclosed_terms(value.ring, x, at)) for x in (value.numerator, value.denominator))
                balls.append(above / below)
            self._given[value] = Step(self, Kind.GIVEN, (), Samples(*balls))
            self._given[value].given = value
        return self._given[value]

    def total(self, steps: Iterable[Step]) -> Step:
        """Return the sum."""
        return sum(steps, self.zero)
