"""When all solutions of x′ = Mx decay, after Routh and Hurwitz."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.identities import without_phases
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ZERO, I, Scalar, product
from symlind.algebra.tidy import size, tidy
from symlind.eigenvalues.characteristic import factors_of
from symlind.errors import LimitError, UnsolvableError

_X = sympy.Symbol("x[mode]")
_LARGEST_PART, _MOST_WORK, _LONGEST = 6, 60_000, 80


class Damping(NamedTuple):
    """The modes of a matrix decay exactly where each of `positive` is so, and none of `nonzero` vanishes.

    That leaves out the eigenvalue 0. Unless it `is_complete`, it also leaves out modes that never all decay.
    """

    positive: tuple[Scalar, ...] = ()
    nonzero: tuple[Scalar, ...] = ()
    is_complete: bool = True

    def together_with(self, other: "Damping") -> "Damping":
        """Return where the modes of both matrices decay."""
        positive, nonzero = dict.fromkeys(self.positive + other.positive), dict.fromkeys(self.nonzero + other.nonzero)
        return Damping(tuple(positive), tuple(nonzero), self.is_complete and other.is_complete)

    def rates(self) -> list[sympy.Expr]:
        """Return all that must be positive."""
        values = [*map(_primitive, self.positive), *(tidy(x) ** 2 for x in self.nonzero)]
        return [value for value in dict.fromkeys(values) if not (value.is_number and value > 0)]

    def conditions(self, rates: Sequence[Scalar] = ()) -> list[sympy.Basic]:
        """Return the conditions, without those that follow from the others and from no rate being negative."""
        positive = [*dict.fromkeys(map(_primitive, self.positive))]
        signs = {x: sympy.Dummy(nonnegative=True) for rate in rates if (x := _primitive(rate)).is_Symbol}
        signs |= {x: sympy.Dummy(positive=True) for x in positive if x.is_Symbol}
        signs |= {x: sympy.Dummy(nonzero=True) for x in map(tidy, self.nonzero) if x.is_Symbol and x not in signs}
        sums = [x for x in positive if x.is_Add]
        conditions = []
        for value in positive:
            known = {x: sympy.Dummy(positive=True) for x in sums if x != value and value.has(x)}
            if value.is_Symbol or not value.xreplace(known).xreplace(signs).is_positive:
                conditions.append(sympy.Gt(value, 0))
        conditions += [
            sympy.Ne(x, 0) for x in map(tidy, self.nonzero) if x.is_Symbol or not x.xreplace(signs).is_nonzero
        ]
        return [condition for condition in conditions if condition is not sympy.true]


def _primitive(value: Scalar) -> sympy.Expr:
    return tidy(value).as_content_primitive()[1]


def damping_of(matrix: Matrix) -> Damping:
    """Apply the criterion of Routh and Hurwitz to each factor of the characteristic polynomial."""
    damping = Damping()
    for factor in (factor for part in matrix.parts() for factor in factors_of(matrix.restricted(part))):
        if factor.degree == 1 and not factor.centre:
            continue
        positives, nonzero = list[Scalar](), list[Scalar]()
        for value in _routh_column(factor.polynomial(_X).coefficients(_X)[::-1]):
            value = without_phases(value)
            for positive in positives:
                value = _without(value, positive)
            # Only the square of something real is known to be positive.
            real = [(x, power) for x, power in value.factors() if x == x.conjugate()]
            positives.append(value / product(x ** (power - power % 2) for x, power in real))
            nonzero += [x for x, power in real if power > 0 and power % 2 == 0]
        damping = damping.together_with(Damping(tuple(positives), tuple(nonzero), bool(positives)))
    return damping


def short_damping(matrix: Matrix) -> Damping | None:
    """Return where all the modes decay that are not stationary in general, if that can be said in a line or two."""
    if max(map(len, matrix.parts()), default=0) > _LARGEST_PART:
        return None
    try:
        with limits.bounded_work([_MOST_WORK]):
            damping = damping_of(matrix)
    except LimitError:
        return None
    if not damping.is_complete or sum(map(len, damping.positive)) > 3 * _LONGEST:
        return None
    conditions = damping.conditions()
    return damping if sympy.false not in conditions and sum(size(x.lhs) for x in conditions) <= _LONGEST else None


def stability_conditions(matrix: Matrix) -> list[sympy.Basic]:
    """Return the conditions under which each mode decays, leaving out the modes that never do or grow."""
    conditions = damping_of(matrix).conditions()
    if sympy.false in conditions:
        raise UnsolvableError("the model is unstable whatever its parameters, so there is no steady state.")
    return conditions


def _without(value: Scalar, positive: Scalar) -> Scalar:
    """Cancel a positive factor as often as it occurs, above or below."""
    for factor in (positive, positive.inverse()):
        while _degree(shorter := value * factor) < _degree(value):
            value = shorter
    return value


def _degree(value: Scalar) -> int:
    return int(value.numerator.total_degree() + value.denominator.total_degree())


def _routh_column(coefficients: list[Scalar]) -> list[Scalar]:
    """Return the numbers that must all be positive; nothing if one vanishes identically.

    The polynomial is monic, highest power first, and may be complex. It is split into the parts that are real and
    imaginary on the imaginary axis, and the numbers lead the remainders of Euclid's algorithm on those.
    """

    def part(first: int) -> Iterator[Scalar]:
        for k, value in enumerate(coefficients[first:]):
            real, imaginary = value.real_imag()
            yield imaginary * I if k % 2 else real

    upper, lower, found = [*part(0)], [*part(1)], []
    while lower:
        if not lower[0]:
            return []
        found.append(lower[0])
        rest = upper
        for _ in range(2):
            ratio = rest[0] / lower[0]
            rest = [x - ratio * y for x, y in zip(rest[1:], [*lower[1:], ZERO], strict=False)]
        upper, lower = lower, rest
    return found
