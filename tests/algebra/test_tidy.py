"""The short cuts in writing a coefficient give what SymPy and FLINT give the long way."""

from math import prod

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symlind.algebra.factoring import factorisation
from symlind.algebra.scalars import scalar
from symlind.algebra.tidy import tidy

g, omega = sympy.symbols("g omega", real=True)
n, m = sympy.symbols("n m", integer=True, nonnegative=True)

monomials = st.lists(st.sampled_from([g, omega, n, sympy.I, -1, 2, sympy.Rational(1, 3)]), max_size=5).map(prod)
polynomials = st.lists(monomials, max_size=5).map(lambda terms: sympy.Add(*terms))
repeatable = settings(derandomize=True, database=None, deadline=None)


@repeatable
@given(polynomials)
def test_terms_and_factors_stand_in_sympys_own_order(polynomial):
    # SymPy's == compares the arguments in their order.
    assert scalar(polynomial).expression() == polynomial


@repeatable
@given(monomials, polynomials.filter(bool), polynomials.filter(bool))
def test_remembered_factors_are_flints(monomial, first, second):
    value = scalar(monomial * first * second)
    number, factors = factorisation(value.ring, value.numerator)
    expected_number, expected_factors = value.numerator.factor()
    assert number == expected_number
    assert sorted(map(str, factors)) == sorted(map(str, expected_factors))


@repeatable
@given(polynomials, polynomials)
def test_a_formula_for_the_bra_keeps_its_own_number(first, second):
    for number in (n, m):
        value = scalar((first * second).xreplace({n: number}))
        assert scalar(tidy(value)) == value


def test_a_number_stays_outside_the_bracket_for_both_ket_and_bra():
    for number in (n, m):
        assert tidy(scalar(6 * number - 6)).args == (6, number - 1)
