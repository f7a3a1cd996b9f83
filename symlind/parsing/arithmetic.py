"""Sums, products and functions of what the user typed, each weighed against the limits before it is done."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import ceil, prod

import sympy

from symlind import limits
from symlind.algebra.modes import Boson, Mode
from symlind.algebra.operators import Operator, Shift, as_operator, modes_of, operator_sum, terms_of
from symlind.algebra.scalars import ONE, Scalar, scalar
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.errors import ModelError, ParseError

Number = Scalar | Operator
"""What can be multiplied by its own kind."""

_PAIR, _CALL = 150, 1500
"""The steps charged for one pair of terms and for one new function value; a step is one pair of monomials."""
_BITS = limits.NUMBER_DIGITS.value * 10 // 3
_ADVICE = "Use lower powers or fewer terms."
_FUNCTIONS = {
    **{name: getattr(sympy, name) for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "abs": sympy.Abs,
    "step": lambda x: sympy.Heaviside(x, 1),
}


def _terms(value: Number) -> Mapping[Shift, Scalar]:
    return {(): value} if isinstance(value, Scalar) else terms_of(value)


def _bits(value: Scalar) -> int:
    numbers = value.numerator.coeffs() + ([] if value.is_polynomial else value.denominator.coeffs())
    return max((int(number.height_bits()) for number in numbers), default=0)


def _spread(value: Scalar, variables: set[sympy.Symbol]) -> int:
    """Bound the number of terms once the occupations are shifted, or written in ladder operators."""
    degrees = value.numerator.degrees()
    places = [k for k, item in enumerate(value.ring.generators) if degrees[k] > 0 and item.atom in variables]
    if not places:
        return len(value)
    dense = prod(int(degree) + 1 for degree in degrees) + len(value) - len(value.numerator)
    if dense <= 4 * len(value):
        return dense
    return min(dense, sum(prod(int(powers[k]) + 1 for k in places) for powers in value.numerator.monoms()))


def _contracted(left: Shift, right: Mapping[Mode, int]) -> int:
    """Bound the number of terms that come from commuting two words."""
    opposed = ((mode, min(abs(step), abs(right[mode]))) for mode, step in left if step * right.get(mode, 0) < 0)
    return prod(count + 1 if isinstance(mode, Boson) else (count + 1) ** 2 for mode, count in opposed)


@lru_cache(maxsize=4096)
def _shape(expression: sympy.Expr) -> tuple[int, int]:
    """Return the number of symbols in an expression, and how deeply its roots and functions nest."""
    sizes, depths = zip((1, 0), *map(_shape, expression.args), strict=True)
    nests = expression.is_Function or (expression.is_Pow and not expression.exp.is_Integer)
    return sum(sizes), max(depths) + bool(nests)


class Arithmetic:
    """Keeps the account for one expression. Work in proportion to the length of the text is free."""

    def __init__(self, modes: Iterable[Mode]) -> None:
        self._variables = {variable for mode in modes for variable in mode.variables}
        self._steps = 0
        self._known: dict[object, Scalar] = {}

    def _charge(self, steps: int) -> None:
        self._steps += max(steps, 0)
        limits.EXPRESSION_WORK.check(self._steps, _ADVICE)

    def recall(self, value: Number) -> None:
        """Charge for the value of a definition, which one short name brings in however long it is."""
        self._charge(10 * sum(map(len, _terms(value).values())) - _PAIR)

    def compare(self, terms: int) -> None:
        """Charge for bringing so many terms AρB to a form in which they can be compared."""
        self._charge(_PAIR * (terms - 1))

    def checked(self, value: Number) -> Number:
        """Return `value` if its numbers and degrees are within the limits."""
        for part in _terms(value).values():
            if _bits(part) > _BITS:
                raise limits.NUMBER_DIGITS.error("Use smaller numbers, or other units.")
            limits.DEGREE.check(max(part.numerator.total_degree(), part.denominator.total_degree()), _ADVICE)
        return value

    def size(self, value: Number | Dissipator) -> int:
        """Bound the number of terms that `value` has in normal order."""
        if isinstance(value, Dissipator):
            return sum(len(rate) * self.size(a) * self.size(b) for rate, a, b in value.channels)
        return sum(_spread(part, self._variables) for part in _terms(value).values())

    def total(self, values: Sequence[Number]) -> Number:
        """Add in pairs, so that a long sum does not carry all its parameters through every step."""
        while len(values) > 1:
            pairs = zip(values[::2], values[1::2], strict=False)
            values = [*(self._plus(x, y) for x, y in pairs), *values[len(values) // 2 * 2 :]]
        return self.checked(values[0])

    def _plus(self, x: Number, y: Number) -> Number:
        left, right = _terms(x), _terms(y)
        for shift in left.keys() & right.keys():
            f, g = left[shift], right[shift]
            if not f.is_polynomial or not g.is_polynomial:
                self._charge(10 * (len(f) * len(g.denominator) + len(g) * len(f.denominator)) - _PAIR)
                self.checked(f)
        if isinstance(x, Scalar) and isinstance(y, Scalar):
            return x + y
        return operator_sum([as_operator(x), as_operator(y)])

    def times(self, x: Number, y: Number, is_typed: bool = True) -> Number:
        """Return x·y. If the factor `is_typed` in the text, one pair of terms is free."""
        left, right = _terms(x), _terms(y)
        self._charge(_PAIR * (len(left) * len(right) - is_typed))
        inner = [(dict(shift), self._weight(g)) for shift, g in right.items()]
        outer = [(shift, self._weight(f)) for shift, f in left.items()]
        steps = sum(m * n * _contracted(first, second) ** 2 for first, m in outer for second, n in inner)
        self._charge(steps - _PAIR // 5)
        if isinstance(x, Scalar):
            return self.checked(x * y if isinstance(y, Scalar) else y * x)
        return self.checked(x * y)

    def _weight(self, value: Scalar) -> int:
        """Weigh a factor: a root may square to a sum, and a quotient needs a common divisor."""
        roots = (item.square[1] for item in value.generators() if item.square) if value.ring.relations else ()
        weight = _spread(value, self._variables) * max(map(len, roots), default=1)
        return weight if value.is_polynomial else 3 * weight

    def inverse(self, value: Scalar) -> Scalar:
        """Return 1/value, which doubles in degree with each root that leaves the denominator."""
        roots = sum(item.square is not None for item in value.generators()) if len(value.numerator) > 1 else 0
        limits.DENOMINATOR_ROOTS.check(roots, "Give the denominator a parameter of its own.")
        self._charge(self._weight(value) ** min(roots + 1, 4) + 4**roots * _bits(value) // 8 - _PAIR)
        inverse = value.inverse()
        self.checked(inverse)
        return inverse

    def power(self, base: Number, exponent: Scalar) -> Number:
        """Return base^exponent."""
        number = exponent.rational()
        if number is not None:
            limits.POWER.check(ceil(abs(number)))
        if isinstance(base, Operator):
            if number is None or number.denominator != 1 or number < 0:
                raise ModelError("the power of an operator is a whole number ≥ 0.")
            result: Number = base if number else as_operator(1)
            for count in range(1, int(number)):
                result = self.times(result, base, is_typed=count < 4)
            return result
        if number is None:
            self._check_magnitude(exponent)
            return self._call(sympy.Pow, base, exponent)
        limits.ROOT_INDEX.check(number.denominator, "Write the exponent as a fraction, such as 1/3.")
        if number < 0 and number.denominator == 1:
            base, number = self.inverse(base), -number
        if number < 0:
            positive = self.power(base, scalar(-number))
            assert isinstance(positive, Scalar)
            return self.inverse(positive)
        whole, rest = divmod(number, 1)
        result = ONE
        for bit in f"{whole:b}":
            result = self.times(result, result)
            result = self.times(result, base) if bit == "1" else result
        return self.times(result, self._call(sympy.Pow, base, scalar(Fraction(rest)))) if rest else result

    def function(self, name: str, argument: Scalar) -> Scalar:
        """Return the value of an elementary function."""
        if name in ("re", "im"):
            return argument.real_imag()[name == "im"]
        if name == "step" and argument != argument.conjugate():
            raise ParseError("the argument of step is real, as in step(T - t).")
        if name in ("abs", "step"):
            self._charge(self._weight(argument) ** 2)
        else:
            self._check_magnitude(argument)
        return self._call(_FUNCTIONS[name], argument)

    def _check_magnitude(self, value: Scalar) -> None:
        self._check_shape(value)
        constant = value.expression().as_independent(*value.symbols(), as_Add=True)[0]
        if abs(constant.evalf(5)) > limits.ARGUMENT.value:
            raise limits.ARGUMENT.error("Use smaller numbers.")

    def _check_shape(self, value: Scalar) -> None:
        shapes = [_shape(item.atom) for item in value.generators()]
        limits.FUNCTION_NESTING.check(1 + max((depth for _, depth in shapes), default=0))
        limits.ARGUMENT_SIZE.check(len(value) * max((size for size, _ in shapes), default=1))

    def _call(self, function: type[sympy.Expr], *arguments: Scalar) -> Scalar:
        key = (function, *arguments)
        if key not in self._known:
            for argument in arguments:
                self._check_shape(argument)
                self._charge(_CALL + _PAIR * len(argument) + _bits(argument) ** 2 // 20)
            value = scalar(function(*(argument.expression() for argument in arguments)))
            self._charge(len(value))
            self.checked(value)
            self._known[key] = value
        return self._known[key]

    def scaled(self, dissipator: Dissipator, factor: Scalar) -> Dissipator:
        """Return the dissipator with every rate multiplied."""
        channels = []
        for index, (rate, jump, partner) in enumerate(dissipator.channels):
            scaled = self.times(rate, factor, is_typed=not index)
            assert isinstance(scaled, Scalar)
            channels.append(Channel(scaled, jump, partner))
        return Dissipator(channels)

    def channel(self, jump: Operator, partner: Operator) -> Dissipator:
        """Return D[jump, partner], after the product B†A that every use of it needs."""
        if modes_of(jump) or modes_of(partner):
            self.times(partner.dag(), jump)
        return Dissipator([Channel(ONE, jump, partner)])
