"""`reduced` keeps the value of an expression on both sides of a root's cut, so it proves no false identity."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, I, Matrix, Rational, Symbol, cbrt, conjugate, cos, exp, im, re, sqrt, symbols

from symlind import reduced

g, gamma = symbols("g gamma", real=True)
p, z = Symbol("p", positive=True), Symbol("z")
W = sqrt(16 * g**2 - gamma**2)
OVERDAMPED = {g: Rational(1, 7), gamma: 2, p: 3, z: -2}
UNDERDAMPED = {g: 1, gamma: Rational(-1, 3), p: 3, z: 1 + I}


def assert_keeps_its_value(expression):
    short = reduced(expression)
    for point in (OVERDAMPED, UNDERDAMPED):
        assert complex(short.subs(point)) == pytest.approx(complex(expression.subs(point)), rel=1e-12, abs=1e-12)


@pytest.mark.parametrize(
    "difference",
    [
        conjugate(W) - W,
        Abs(W) ** 2 - W**2,
        Abs(g + W) ** 2 - (g + W) ** 2,
        re(W) - W,
        im(W),
        re(W, evaluate=False) - W,
        im(exp(W) + g, evaluate=False),
        conjugate(cos(W) + 1 / (g + W)) - cos(W) - 1 / (g + W),
        conjugate(sqrt(z)) - sqrt(conjugate(z)),
        conjugate(cbrt(z)) - cbrt(conjugate(z)),
        conjugate(z**g) - conjugate(z) ** g,
        conjugate(sqrt(1 + W)) - sqrt(1 + W),
    ],
    ids=str,
)
def test_a_root_that_may_be_imaginary_is_not_taken_for_real(difference):
    assert abs(complex(difference.subs(OVERDAMPED))) > 1e-3
    assert reduced(difference) != 0
    assert reduced(Matrix([difference]))[0] != 0
    assert_keeps_its_value(difference)


@pytest.mark.parametrize(
    "difference",
    [
        (conjugate(W) - W) * (conjugate(W) + W),
        Abs(g + W) ** 2 - (g + W) * (g + conjugate(W)),
        re(W, evaluate=False) + I * im(W, evaluate=False) - W,
        Abs(I * g + sqrt(g**2 + p)) ** 2 - 2 * g**2 - p,
        conjugate(sqrt(g + I * p), evaluate=False) - sqrt(g - I * p),
    ],
    ids=str,
)
def test_what_holds_on_the_cut_too_is_still_proved(difference):
    assert reduced(difference) == 0


def _longer(inner):
    conjugated = st.builds(lambda f, x: f(x, evaluate=False), st.sampled_from([conjugate, re, im, Abs]), inner)
    return conjugated | st.builds(lambda x, y: x + 2 * y, inner, inner) | st.builds(lambda x, y: x * y, inner, inner)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.recursive(st.sampled_from([W, 1 / W, sqrt(z), cbrt(gamma), sqrt(p), I, g]), _longer, max_leaves=4))
def test_any_expression_keeps_its_value(expression):
    assert_keeps_its_value(expression)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_divisor_that_vanishes_on_one_side_keeps_its_value_on_the_other(sign):
    point = UNDERDAMPED if sign > 0 else OVERDAMPED
    expression = g + 1 / (W + sign * conjugate(W)) ** 2
    assert complex(reduced(expression).subs(point)) == pytest.approx(complex(expression.subs(point)))
