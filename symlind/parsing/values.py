"""What a part of an expression can stand for, and how two such values combine."""

from collections.abc import Sequence
from dataclasses import dataclass

from symlind.algebra.operators import Operator, as_operator, scalar_value
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Channel, Dissipator, Pair, Superoperator
from symlind.errors import ParseError
from symlind.parsing.arithmetic import Arithmetic, Number


@dataclass(frozen=True)
class Sandwiches:
    """Terms that hold ρ, as they were typed: Σ AρB over the `pairs`, and Σ rate·D[A, B]ρ over the `channels`."""

    pairs: tuple[Pair, ...] = ()
    channels: tuple[Channel, ...] = ()

    def superoperator(self) -> Superoperator:
        """Return the map that these terms apply to ρ."""
        return Superoperator(self.pairs) + Dissipator(self.channels)


@dataclass(frozen=True)
class Vector:
    """The components x, y and z of a spin, or of a field."""

    components: tuple[Number, ...]


Value = Scalar | Operator | Dissipator | Sandwiches | Vector

STATE = Sandwiches(((as_operator(1), as_operator(1)),))
"""ρ itself."""
LONE_VECTOR = (
    r"a name in bold or with an arrow is a vector, which is read in a dot product, as in \vec S_1 \cdot \vec S_2, "
    "or squared. Otherwise write its components."
)
_ONLY_RATES = "only a rate can multiply D[…]; put operators inside it, and + between terms."


def negative(value: Value) -> Value:
    """Return −value."""
    if isinstance(value, Dissipator):
        return Dissipator(_negated(value.channels))
    if isinstance(value, Sandwiches):
        return Sandwiches(tuple((-left, right) for left, right in value.pairs), _negated(value.channels))
    if isinstance(value, Vector):
        return Vector(tuple(-component for component in value.components))
    return -value


def _negated(channels: Sequence[Channel]) -> tuple[Channel, ...]:
    return tuple(channel._replace(rate=-channel.rate) for channel in channels)


def adjoint(value: Value) -> Value:
    """Return the adjoint. ρ is Hermitian, so (AρB)† = B†ρA† and (γ D[A, B]ρ)† = γ* D[B, A]ρ."""
    if isinstance(value, Dissipator):
        return Dissipator(_exchanged(value.channels))
    if isinstance(value, Sandwiches):
        return Sandwiches(tuple((right.dag(), left.dag()) for left, right in value.pairs), _exchanged(value.channels))
    if isinstance(value, Vector):
        raise ParseError(LONE_VECTOR)
    return value.conjugate() if isinstance(value, Scalar) else value.dag()


def _exchanged(channels: Sequence[Channel]) -> tuple[Channel, ...]:
    return tuple(Channel(rate.conjugate(), partner, jump) for rate, jump, partner in channels)


def joined(terms: Sequence[Sandwiches | Dissipator]) -> Sandwiches:
    """Return the sum. A D[…] without its ρ acts on ρ all the same."""
    pairs = (pair for term in terms if isinstance(term, Sandwiches) for pair in term.pairs)
    return Sandwiches(tuple(pairs), tuple(channel for term in terms for channel in term.channels))


def size(value: Value, arithmetic: Arithmetic) -> int:
    """Bound the number of terms that `value` has in normal order."""
    if isinstance(value, Sandwiches):
        written_out = sum(arithmetic.size(left) * arithmetic.size(right) for left, right in value.pairs)
        return written_out + arithmetic.size(Dissipator(value.channels))
    if isinstance(value, Vector):
        return sum(map(arithmetic.size, value.components))
    return arithmetic.size(value)


def times(left: Value, right: Value, arithmetic: Arithmetic) -> Value:
    """Return the product."""
    if isinstance(left, Vector) or isinstance(right, Vector):
        return _scaled_vector(left, right, arithmetic)
    if isinstance(left, Dissipator) and right is STATE:
        return Sandwiches(channels=left.channels)
    if isinstance(left, Dissipator) or isinstance(right, Dissipator):
        dissipator, rate = (left, right) if isinstance(left, Dissipator) else (right, left)
        if not isinstance(rate, Scalar) or not isinstance(dissipator, Dissipator):
            raise ParseError(_ONLY_RATES)
        return arithmetic.scaled(dissipator, rate)
    if isinstance(left, Sandwiches):
        if isinstance(right, Sandwiches):
            raise ParseError("this term holds ρ twice, but a master equation is linear in ρ. Is a + or − missing?")
        return _widened(left, right, arithmetic, is_on_left=isinstance(right, Scalar))
    if isinstance(right, Sandwiches):
        return _widened(right, left, arithmetic, is_on_left=True)
    return arithmetic.times(left, right)


def _widened(terms: Sandwiches, factor: Number, arithmetic: Arithmetic, is_on_left: bool) -> Sandwiches:
    """Return factor·AρB, or AρB·factor, for each term."""
    channels = terms.channels
    if channels:
        if not isinstance(factor, Scalar):
            raise ParseError(_ONLY_RATES)
        channels = arithmetic.scaled(Dissipator(channels), factor).channels
    pairs = []
    for index, (left, right) in enumerate(terms.pairs):
        if is_on_left:
            left = as_operator(arithmetic.times(factor, left, is_typed=not index))
        else:
            right = as_operator(arithmetic.times(right, factor, is_typed=not index))
        if left and right:
            pairs.append((left, right))
    return Sandwiches(tuple(pairs), channels)


def _scaled_vector(left: Value, right: Value, arithmetic: Arithmetic) -> Vector:
    if isinstance(left, Vector) and isinstance(right, Scalar):
        return Vector(tuple(arithmetic.times(component, right) for component in left.components))
    if isinstance(right, Vector) and isinstance(left, (Scalar, Operator)):
        return Vector(tuple(arithmetic.times(left, component) for component in right.components))
    raise ParseError(LONE_VECTOR)


def dot(left: Vector, right: Vector, arithmetic: Arithmetic) -> Number:
    """Return A·B = A_x B_x + A_y B_y + A_z B_z."""
    return arithmetic.total([arithmetic.times(x, y) for x, y in zip(left.components, right.components, strict=True)])


def vector_sum(vectors: Sequence[Vector], arithmetic: Arithmetic) -> Vector:
    """Add the vectors component by component."""
    return Vector(tuple(map(arithmetic.total, zip(*(vector.components for vector in vectors), strict=True))))


def is_sandwich(pair: Pair) -> bool:
    """Say whether an operator stands on each side of ρ."""
    return all(scalar_value(side) is None for side in pair)
