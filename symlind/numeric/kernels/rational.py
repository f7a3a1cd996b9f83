"""Real functions of fractions, to the precision of the current `decimal` context."""

import decimal
from decimal import Decimal
from fractions import Fraction


def rational_function(name: str, *arguments: Fraction) -> Fraction:
    """Return sqrt, exp, sin, cos, sinh, cosh, arctan (of 0 … 1) or power of the arguments."""
    with decimal.localcontext() as context:
        # sin and cos of a large argument, and sinh of a small one, cancel as many digits as its exponent has.
        context.prec += 10 + abs(_to_decimal(arguments[0]).adjusted())
        x = _to_decimal(arguments[0])
        match name:
            case "sqrt":
                result = x.sqrt()
            case "exp":
                result = x.exp()
            case "sinh":
                result = (x.exp() - (-x).exp()) / 2
            case "cosh":
                result = (x.exp() + (-x).exp()) / 2
            case "sin" | "cos":
                result = _circular_series(x.remainder_near(8 * _arctangent(Decimal(1))), int(name == "sin"))
            case "arctan":
                result = _arctangent(x)
            case _:
                result = x ** _to_decimal(arguments[1]) if arguments[1] else Decimal(1)
    return Fraction(result)


def _to_decimal(x: Fraction) -> Decimal:
    return Decimal(x.numerator) / x.denominator


def _circular_series(x: Decimal, order: int) -> Decimal:
    """Sum the Taylor series of cos x (order 0) or sin x (order 1)."""
    total, term = Decimal(0), x if order else Decimal(1)
    while total + term != total:
        total += term
        order += 2
        term *= -x * x / (order * (order - 1))
    return total


def _arctangent(x: Decimal) -> Decimal:
    """Sum Euler's series, which gains at least one bit a term for |x| ≤ 1."""
    total, term, order = Decimal(0), x / (1 + x * x), 0
    ratio = x * term
    while total + term != total:
        total += term
        order += 2
        term *= ratio * order / (order + 1)
    return total
