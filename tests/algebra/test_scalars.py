"""Exact coefficients against floating-point numbers, and the identities that their normal form sees."""

import operator

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import I, Rational, conjugate, cos, cosh, exp, pi, sin, sinh, sqrt, tan, tanh

from symlind.algebra.scalars import ONE, scalar
from symlind.algebra.tidy import as_sum, square_part, square_root, tidy
from symlind.errors import LimitError, ModelError
from tests.algebra.matrices import POINT, j, number, seeded, x, y, z

THIRD = Rational(1, 3)
ATOMS = [
    *(
        x,
        y,
        z,
        j,
        conjugate(z),
        I,
        pi,
        sympy.E,
        Rational(-3, 2),
        Rational(2),
        x - y,
        x + 2 * y,
        1 / x,
        1 / (j + 1),
    ),
    *(
        sqrt(2),
        sqrt(6),
        sqrt(Rational(-3, 2)),
        sqrt(j),
        sqrt(x),
        sqrt(z),
        sqrt(j + sqrt(2)),
        sqrt(x / (j + y)),
    ),
    *(
        sqrt(-j - 1),
        sqrt(1 - sqrt(2)),
        (-8) ** THIRD,
        j**THIRD,
        j ** Rational(-3, 4),
        2**x,
        (-1) ** x,
        abs(z),
    ),
    *(
        exp(I * x),
        exp(-I * x / 2),
        exp(z - 1),
        exp(2 * I * pi / 3),
        exp(I * pi / 8),
        exp(-300 * I * y),
        abs(y),
    ),
    *(cos(x), sin(x), sin(-2 * x), cos(x - 3 * y), sin(x / 2), tan(y), cos(z), sin(x + pi / 3), cos(7 * x)),
    *(cosh(x), sinh(2 * x - y), tanh(x), sin(I * x + y), cos(pi / 5), sin(1), sympy.re(z), sympy.im(z * z)),
]
exact = st.sampled_from(ATOMS).map(lambda atom: (scalar(atom), number(atom)))


def combined(inner):
    operations = st.sampled_from([operator.add, operator.sub, operator.mul])
    return st.builds(lambda apply, p, q: (apply(p[0], q[0]), apply(p[1], q[1])), operations, inner, inner)


values = st.recursive(exact, combined, max_leaves=5)
polynomials = st.recursive(
    st.sampled_from([x, y, j, I, x - y, 2 * x + 3 * y, Rational(-1, 2), Rational(3), cos(x), sin(x), sqrt(2)]).map(
        lambda atom: (scalar(atom), number(atom))
    ),
    combined,
    max_leaves=10,
)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("atom", ATOMS, ids=str)
def test_each_function_keeps_its_value(atom):
    value, expected = scalar(atom), number(atom)
    assert number(value.expression()) == close(expected)
    assert number(value.conjugate().expression()) == close(expected.conjugate())
    assert number(value.substitute(POINT).expression()) == close(expected)
    assert number((value**-3).expression()) == close(expected**-3)
    assert value.conjugate().conjugate() == value


@seeded(120)
@given(values, st.recursive(exact, combined, max_leaves=2))
def test_arithmetic_against_numbers(first, second):
    (p, p_number), (q, q_number) = first, second
    assume(abs(q_number) > 1e-6)
    quotient = p / q
    assert number(quotient.expression()) == close(p_number / q_number)
    assert quotient * q == p
    assert hash(quotient * q) == hash(p)
    real, imaginary = (number(part.expression()) for part in p.real_imag())
    assert (real, imaginary) == close((p_number.real, p_number.imag))


@seeded(60)
@given(values)
def test_substitution_is_simultaneous(pair):
    images = {x: 1 / (j + 2), y: x, z: I * y + 1, j: j**2}
    expected = number(pair[0].expression().xreplace(images))
    assert number(pair[0].substitute(images).expression()) == close(expected)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ([sqrt(2), sqrt(3)], sqrt(6)),
        ([sqrt(x + 1), sqrt(x + 1)], x + 1),
        ([1 / (1 + sqrt(2))], sqrt(2) - 1),
        ([x**2 - y**2, 1 / (x - y)], x + y),
        ([exp(I * x), exp(I * y), exp(-I * x)], exp(I * y)),
        ([exp(I * x / 2), exp(I * x / 2)], exp(I * x)),
        ([exp(I * x / 4), exp(-3 * I * x / 4)], exp(-I * x / 2)),
        ([j ** Rational(1, 4), j ** Rational(1, 4)], sqrt(j)),
        ([exp(2 * I * pi / 3)] * 3, 1),
        ([2, sin(x), cos(x)], sin(2 * x)),
        ([cosh(x) - sinh(x), cosh(x) + sinh(x)], 1),
        ([abs(z), abs(z)], z * conjugate(z)),
        ([0.1, 3], Rational(3, 10)),
        ([2**x, 2**-x], 1),
        ([(cos(x) ** 2 + sin(x) ** 2) ** y], 1),
        pytest.param([sqrt(10**990 + 1)] * 2, 10**990 + 1, id="the root of a large number"),
    ],
    ids=str,
)
def test_identities_need_no_simplifier(left, right):
    product = ONE
    for factor in left:
        product *= factor
    assert product == scalar(right)
    assert hash(product) == hash(scalar(right))
    assert product != scalar(right) + 1e-300


@seeded(100)
@given(polynomials | values, polynomials, st.integers(1, 2))
def test_short_forms_keep_the_value(first, second, power):
    assume(abs(second[1]) > 1e-6)
    for value in (first[0] ** power + second[0], first[0] / second[0]):
        expected = number(value.expression())
        assert number(tidy(value)) == close(expected)
        assert number(as_sum(value)) == close(expected)


@seeded(60)
@given(polynomials, polynomials, st.sampled_from([1, -12, j, (x - y) ** 3]))
def test_square_roots_square_to_their_argument(first, second, divisor):
    value = first[0] ** 2 * second[0] / divisor
    outside, inside = square_part(value)
    assert outside**2 * inside == value
    assert number(square_root(value).expression()) ** 2 == close(number(value.expression()))


def test_roots_of_counts_have_one_form():
    n = sympy.Symbol("n", integer=True, nonnegative=True)
    assert square_root(scalar(n * (n - 1))) == square_root(scalar(n)) * square_root(scalar(n - 1))


def test_refusals():
    with pytest.raises(ModelError, match="divides by zero"):
        scalar(1 / (x - y)).substitute({x: y})
    with pytest.raises(LimitError, match="exponent"):
        scalar(x**y).substitute({x: 9, y: 10**9})
    with pytest.raises(TypeError):
        scalar("x")
