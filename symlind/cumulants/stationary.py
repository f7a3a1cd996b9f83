"""The steady state of the moment equations as polynomial equations in real unknowns.

Where a continuous symmetry is broken, the moments turn for ever: d⟨W⟩/dt = iν⟨W⟩. One moment of each independent charge
is then taken to be real and positive, and its frequency is an unknown in the place of its imaginary part.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix, Values
from symlind.algebra.scalars import ZERO, I, Scalar, product, scalar, total
from symlind.cumulants.elimination import Branch, Elimination
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.invariants import invariants
from symlind.cumulants.moments import Polynomial, evaluated
from symlind.cumulants.symmetry import Symmetry, shifts_of_model
from symlind.errors import LimitError, ModelError
from symlind.formulas.names import python_name

_WORK = 600_000


class Gauge(NamedTuple):
    """The moments that vanish, those that are real and positive, and the frequency of each that turns."""

    zero: tuple[int, ...]
    real: tuple[int, ...]
    frequencies: dict[int, Scalar]


class Family(NamedTuple):
    """The solutions of one `branch`, in which the unknowns `positive` are so."""

    branch: Branch
    positive: tuple[sympy.Symbol, ...]
    is_isolated: bool


class Stationary:
    """The steady equations, with `values` for some parameters. |⟨W⟩|² is an unknown of its own wherever it occurs.

    `symbols` begins with the real unknowns of the equations, in their order.
    """

    def __init__(self, equations: MomentEquations, values: Values) -> None:
        self.equations, self.values = equations, values
        self._symmetry = Symmetry(equations.equation, shifts_of_model(equations.equation, values))
        self.conserved = invariants(equations, values)
        taken = [python_name(symbol.name) for symbol in equations.equation.parameters]
        stem = "y" * next(k for k in count(1) if not any(name.startswith("y" * k) for name in taken))
        fresh = (sympy.Symbol(f"{stem}{k}", real=True) for k in count())
        self.parts = dict(zip(equations.unknowns, fresh, strict=False))
        turning = [number for number in equations.changes if any(self._charges(number))]
        self.frequencies = dict(zip(turning, fresh, strict=False))
        polynomials = (*equations.changes.values(), *equations.means, *self.conserved)
        pairs = {k for x in polynomials for monomial in x for k in monomial if self._is_paired(k, monomial)}
        self.intensities = dict(zip(sorted(pairs), fresh, strict=False))
        self.symbols = [*self.parts.values(), *self.frequencies.values(), *self.intensities.values()]

    def _charges(self, number: int) -> list[int]:
        return self._symmetry.charges(self.equations.word(number))

    def _is_paired(self, number: int, monomial: Sequence[int]) -> bool:
        conjugate = self.equations.moments.conjugates[number]
        return number < conjugate and number in monomial and conjugate in monomial

    def moment(self, number: int) -> Scalar:
        """Return a moment as x + iy."""
        kept = self.equations.moments.kept(number)
        imaginary = I * self.parts[kept, True] if (kept, True) in self.parts else ZERO
        return scalar(self.parts[kept, False]) + (imaginary if kept == number else -imaginary)

    def in_unknowns(self, polynomial: Polynomial) -> Scalar:
        """Return a polynomial in the real unknowns."""
        terms = []
        for monomial, coefficient in polynomial.items():
            left, factors = list(monomial), [coefficient.substitute(self.values)]
            for number, intensity in self.intensities.items():
                while self._is_paired(number, left):
                    left.remove(number)
                    left.remove(self.equations.moments.conjugates[number])
                    factors.append(scalar(intensity))
            terms.append(product([*factors, *map(self.moment, left)]))
        return total(terms)

    def _at_the_start(self, polynomial: Polynomial) -> Scalar:
        initial, conjugates = self.equations.initial, self.equations.moments.conjugates
        start = {conjugates[number]: value.conjugate() for number, value in initial.items()} | initial
        return evaluated(polynomial, start.__getitem__).substitute(self.values)

    def _gauges(self, waiting: Sequence[int], so_far: Gauge) -> Iterator[Gauge]:
        """Each moment with a new charge either vanishes, or fixes a phase."""
        if not waiting:
            yield so_far
            return
        (number, *later), (zero, real, frequencies) = waiting, so_far
        columns = [{k: scalar(q) for k, q in enumerate(self._charges(x)) if q} for x in (*real, number)]
        relations = Matrix.of_rows(columns, len(self._charges(number))).transpose().null_space()
        if relations:
            frequency = -total(relations[0].get(k, ZERO) * frequencies[x] for k, x in enumerate(real))
            yield from self._gauges(later, Gauge(zero, real, frequencies | {number: frequency}))
            return
        yield from self._gauges(later, Gauge((*zero, number), real, frequencies))
        own = frequencies | {number: scalar(self.frequencies[number])}
        yield from self._gauges(later, Gauge(zero, (*real, number), own))

    def _is_safe(self, divisor: Scalar) -> bool:
        """A divisor that vanishes at the default values would give a formula that does not hold there."""
        try:
            return bool(divisor.substitute(self.equations.equation.values))
        except ModelError:
            return False

    def _families(self) -> Iterator[Family]:
        changes = {number: self.in_unknowns(change) for number, change in self.equations.changes.items()}
        common = [self.in_unknowns(x) - self._at_the_start(x) for x in self.conserved]
        common += [self.moment(k) * self.moment(k).conjugate() - symbol for k, symbol in self.intensities.items()]
        observed = {symbol for mean in self.equations.means for symbol in self.in_unknowns(mean).symbols()}
        ranks = {x: int(x in observed) for x in self.parts.values()} | dict.fromkeys(self.intensities.values(), 2)
        for zero, real, frequencies in self._gauges(list(self.frequencies), Gauge((), (), {})):
            turning = [change - I * frequencies.get(k, ZERO) * self.moment(k) for k, change in changes.items()]
            fixed = [*map(self.moment, zero), *(scalar(self.parts[number, True]) for number in real)]
            own = ranks | {self.frequencies[number]: 0 for number in real}
            parts = [part for value in (*fixed, *turning, *common) for part in value.real_imag() if part]
            positive = tuple(self.parts[number, False] for number in real)
            for branch in Elimination(parts, own, self._is_safe).branches(positive):
                yield Family(branch, positive, len(branch) == len(own))

    def families(self) -> list[Family] | None:
        """Return all the solutions, or None if the elimination is too much work."""
        # Linear equations have their formulas without a closure, and faster.
        if not 0 < len(self.parts) <= limits.RESULTANT_UNKNOWNS.value // (3 if self.equations.is_linear else 1):
            return None if self.parts else [Family((), (), True)]
        try:
            with limits.bounded_work([_WORK]):
                return list(self._families())
        except LimitError:
            return None
