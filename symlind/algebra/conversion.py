"""From SymPy expressions to coefficients: which roots and functions become variables, and with what relations."""

import sys
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import sympy

from symlind import limits
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, product, scalar, total, variable_for
from symlind.errors import ModelError


def _root(atom: sympy.Expr, square: Scalar) -> Scalar:
    """Return the root `atom` of p/q as the variable q·atom, whose square is the polynomial p·q."""
    below = Scalar(square.ring, square.denominator)
    return variable_for(atom * below.expression(), square * below**2) / below


@lru_cache(maxsize=1 << 14, typed=True)
def _from_expression(value: sympy.Expr) -> Scalar:
    if value.is_Rational:
        return scalar(Fraction(int(value.p), int(value.q)))
    if value.is_Float:
        decimal = Decimal(sympy.sstr(value, full_prec=True))
        is_double = len(decimal.as_tuple().digits) <= sys.float_info.dig
        return scalar(float(value) if is_double else Fraction(decimal))
    if not value.is_commutative:
        raise ModelError(f"{value} does not commute, so it is no coefficient; convert it with symlind.from_sympy.")
    if value in (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise ModelError(f"{value} is not a finite coefficient; is there a division by zero?")
    if value.is_Add or value.is_Mul:
        return (total if value.is_Add else product)(map(scalar, value.args))
    if value is sympy.I:
        return I
    if value.is_Symbol or value is sympy.pi:
        return variable_for(value)
    if value is sympy.E or isinstance(value, sympy.exp):
        return _exponential(value.as_base_exp()[1])
    if value.is_Pow:
        return _power(value.base, scalar(value.exp))
    return _function(value)


def _exponential(exponent: sympy.Expr) -> Scalar:
    result = ONE
    for term in sympy.Add.make_args(scalar(exponent).expression().expand()):
        number, rest = term.as_coeff_Mul(rational=True)
        if abs(number.p) > limits.POWER.value:
            number, rest = sympy.sign(number), abs(number) * rest
        atom = sympy.exp(rest / number.q)
        if (atom_angle := rest / number.q / (sympy.I * sympy.pi)).is_Rational and atom_angle.q in (3, 4, 6):
            atom = atom.expand(complex=True)
        is_atom = atom is sympy.E or isinstance(atom, sympy.exp)
        # exp(x/2) is a root of exp(x), so that its square has the same normal form.
        square = _exponential(2 * rest / number.q) if is_atom and number.q in (2, 4, 8) else None
        result *= (variable_for(atom, square) if is_atom else scalar(atom)) ** int(number.p)
    return result


def _power(base: sympy.Expr, exponent: Scalar) -> Scalar:
    value, number = scalar(base), exponent.rational()
    if (number is None or number.denominator > 1) and _is_negative(value):
        # The phase is taken out, since a power's conjugate is found as if its base were off the cut.
        return _exponential(sympy.I * sympy.pi * exponent.expression()) * scalar((-base) ** exponent.expression())
    if number is None:
        return _symbolic_power(value.expression() ** exponent.expression())
    whole, rest = divmod(number.numerator, number.denominator)
    if not rest:
        return value**whole
    if (count := value.rational()) is not None and number.denominator == 2:
        return value**whole * _rational_root(count)
    content, primitive = value.expression().as_content_primitive()
    if content != 1 and number.denominator == 2 and primitive.is_Add:
        return _power(content, exponent) * _power(primitive, exponent)
    atom = value.expression() ** sympy.Rational(1, number.denominator)
    if not (atom.is_Pow and atom.exp == sympy.Rational(1, number.denominator) and scalar(atom.base) == value):
        return value**whole * scalar(atom) ** rest
    if number.denominator not in (2, 4, 8):
        return value**whole * variable_for(atom) ** rest
    return value**whole * _root(atom, _power(base, scalar(Fraction(2, number.denominator)))) ** rest


def _symbolic_power(power: sympy.Expr) -> Scalar:
    if not power.is_Pow or power.exp.is_Rational:
        return scalar(power)
    if power.exp.could_extract_minus_sign():
        return scalar(power.base ** (-power.exp)).inverse()
    return variable_for(power)


def _is_negative(value: Scalar) -> bool:
    """Say whether a value is plainly negative: by the signs of its terms, or because it is a number."""
    is_plain = not value.symbols() or all(number < 0 for number in value.numerator.coeffs())
    return is_plain and bool(value.expression().is_negative)


def _rational_root(value: Fraction) -> Scalar:
    """Split the root over primes, so that √6 and √2·√3 have one normal form."""
    if value <= 0:
        return I * _rational_root(-value) if value else ZERO
    result = scalar(Fraction(1, value.denominator))
    # Trial division alone: under a limit, SymPy's other methods fail on some large numbers.
    for prime, power in sympy.Integer(value.numerator * value.denominator).factors(limit=10**4).items():
        result *= int(prime) ** (power // 2)
        if power % 2:
            result *= variable_for(sympy.Pow(prime, sympy.S.Half, evaluate=False), scalar(int(prime)))
    return result


def _function(value: sympy.Expr) -> Scalar:
    circular = isinstance(value, (sympy.cos, sympy.sin, sympy.tan))
    if circular or isinstance(value, (sympy.cosh, sympy.sinh, sympy.tanh)):
        cosine, sine = _cosine_sine(scalar(value.args[0]).expression(), circular)
        if isinstance(value, (sympy.tan, sympy.tanh)):
            return sine / cosine
        return cosine if isinstance(value, (sympy.cos, sympy.cosh)) else sine
    if isinstance(value, sympy.conjugate):
        return variable_for(value) if value.args[0].is_Symbol else scalar(value.args[0]).conjugate()
    if isinstance(value, (sympy.re, sympy.im)):
        return scalar(value.args[0]).real_imag()[isinstance(value, sympy.im)]
    if isinstance(value, sympy.Abs):
        inside = scalar(value.args[0])
        return _root(value, inside * inside.conjugate())
    if isinstance(value, sympy.Heaviside):
        step = sympy.Heaviside(scalar(value.args[0]).expression(), 1)
        return variable_for(step) if isinstance(step, sympy.Heaviside) else scalar(step)
    raise ModelError(f"a coefficient may use sqrt, exp, trigonometric and hyperbolic functions, but not {value}.")


def _cosine_sine(angle: sympy.Expr, circular: bool) -> tuple[Scalar, Scalar]:
    """Apply the addition theorems to sums and small multiples, which leaves independent angles."""
    even, odd, sign = (sympy.cos, sympy.sin, -1) if circular else (sympy.cosh, sympy.sinh, 1)
    terms = sympy.Add.make_args(angle)
    cosine, sine = ONE, ZERO
    for term in terms if len(terms) <= 4 else [angle]:
        number = term.as_coeff_Mul(rational=True)[0]
        repeats = abs(int(number.p)) if 0 < abs(number.p) <= 4 and term.free_symbols else 1
        step, direction = (-term, -1) if term.could_extract_minus_sign() else (term, 1)
        c, s = even(step / repeats), odd(step / repeats)
        if isinstance(c, even) and isinstance(s, odd) and c.args == s.args:
            step_cosine = variable_for(c)
            step_sine = variable_for(s, sign * (step_cosine**2 - 1)) * direction
        else:
            step_cosine, step_sine = scalar(c), scalar(s) * direction
        for _ in range(repeats):
            cosine, sine = (
                cosine * step_cosine + sign * sine * step_sine,
                sine * step_cosine + cosine * step_sine,
            )
    return cosine, sine


scalar.register(sympy.Expr, _from_expression)
