"""The laws of the algebra, and its products against matrices."""

import math
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from symlind.algebra.ladders import boson, ensemble, levels, qubit, spin
from symlind.algebra.operators import anticommutator, as_operator, commutator, modes_of, words_of
from symlind.errors import LimitError, ModelError
from tests.algebra.matrices import POINT, SPACES, Space, a, atom, b, f, g, j, seeded, sigma, tau, x, y, z

every_space = pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
FINITE = {name: space for name, space in SPACES.items() if all(mode.size for mode in space.modes)}


@every_space
@seeded(12)
@given(data=st.data())
def test_laws(space, data):
    p, q, r = (data.draw(space.sums(3))[0] for _ in range(3))
    assert (p * q) * r == p * (q * r)
    assert hash((p * q) * r) == hash(p * (q * r))
    assert p * (q + r) == p * q + p * r
    assert (p - q) * r == p * r - q * r
    assert (p * q).dag() == q.dag() * p.dag()
    assert p.dag().dag() == p
    assert not sum(commutator(u, commutator(v, w)) for u, v, w in [(p, q, r), (q, r, p), (r, p, q)])


@every_space
@seeded(30)
@given(data=st.data())
def test_long_words_against_matrices(space, data):
    operator, matrix = data.draw(space.words(9, shortest=3))
    space.assert_equal(operator, matrix)
    space.assert_equal(operator.dag(), matrix.conj().T)


@every_space
@seeded(10)
@given(data=st.data())
def test_products_of_sums_against_matrices(space, data):
    (p, first), (q, second) = data.draw(space.sums(4)), data.draw(space.sums(4))
    space.assert_equal(p * q.dag(), first @ second.conj().T)


@every_space
def test_high_powers_against_matrices(space):
    weighted = [(k + 1, *pair) for k, pair in enumerate(space.letters)]
    operator, matrix = (sum(row[0] * row[column] for row in weighted) for column in (1, 2))
    exponent = 4 if len(space.modes) > 4 else 11
    space.assert_equal(operator**exponent, np.linalg.matrix_power(matrix, exponent))


def test_the_vacuum_moments_of_a_quadrature_count_pairings():
    assert words_of((a + a.dag()) ** 40)[()] == math.prod(range(1, 40, 2))


@pytest.mark.parametrize("name", [name for name in FINITE if name != "mixed"])
def test_words_are_a_basis_so_that_equal_matrices_are_equal_operators(name):
    space, words = SPACES[name], set()
    generic = 1 + sum(prime * pair[0] for prime, pair in zip(sympy.primerange(99), space.letters, strict=False))
    for power in (generic**7, generic**12):
        words.update(words_of(power))
    flat = np.array([space.word(word).ravel() for word in words])
    assert np.linalg.matrix_rank(flat / np.linalg.norm(flat, axis=1, keepdims=True)) == len(words)


def test_products_that_trip_other_libraries():
    number = a.dag() * a
    assert sigma.x * tau.x * sigma.y * sigma.y == sigma.x * tau.x
    assert commutator(sigma.plus, tau.minus) == 0
    assert anticommutator(f, g) == 0
    assert f * g != 0
    assert commutator(f, sigma) == commutator(f, a) == 0
    assert a * a.dag() * a**2 * a.dag() == (number + 1) * (number + 2) * a
    assert (a.dag() ** 2 * a**2).latex() == r"a^{\dagger 2} a^{2}"
    assert 1e-15 * sigma.x + 1 != 1


def test_spins():
    for size in (Fraction(3, 2), j):
        s = spin("S", size)
        assert s.x**2 + s.y**2 + s.z**2 == size * (size + 1)
        assert commutator(s.x, s.y) == sympy.I * s.z
    assert spin("S", 1.5) ** 3 != 0
    assert spin("S", 1.5) ** 4 == spin("S", 0) == spin("S", 0).z == 0
    large = ensemble("J", 10**9)
    assert commutator(large.plus, large.minus) == 2 * large.z


def test_equal_operators_are_one_key():
    forms = [sigma.z, 2 * sigma.plus * sigma - 1, -sympy.I * sigma.x * sigma.y, sigma.z + x * a - a * x]
    assert len(set(forms)) == 1
    assert {commutator(a, a.dag()), sum(atom[k, k] for k in "gers"), as_operator(1.0), 1} == {1}
    assert len({a, b, boson("a"), qubit("a"), spin("a", 0.5), a.dag()}) == 5
    assert modes_of(a * sigma.x**2) == modes_of(a)


@pytest.mark.parametrize("name", ["boson", "fermions", "spin j"])
@seeded(15)
@given(data=st.data())
def test_substitution_commutes_with_products(name, data):
    space = SPACES[name]
    (p, first), (q, second) = data.draw(space.sums(3)), data.draw(space.sums(3))
    swap = {x: y, y: x + 1, z: sympy.I * x, j: 1}
    assert (p * q).subs(swap) == p.subs(swap) * q.subs(swap)
    numeric = (p * q).subs(POINT)
    assert not numeric.free_symbols
    (Space(spin("S", 2.5)) if name == "spin j" else space).assert_equal(numeric, first @ second)


def test_a_symbolic_spin_becomes_a_finite_one():
    assert (spin("S", j) ** 3).subs({j: 1}) == 0
    assert (spin("S", j).z ** 3).subs({j: 1}) == spin("S", 1).z


def test_terms_add_up_to_the_operator():
    operator = (x * a + z * sigma.plus * f + atom["e", "g"] + g.dag()) ** 3
    assert sum(coefficient * word for coefficient, word in operator.terms()) == operator


def test_numbers_of_every_type_multiply():
    halves = [0.5, Fraction(1, 2), sympy.S.Half, np.float64(0.5), np.float32(0.5), 0.5 + 0j, sympy.Float(0.5)]
    assert {half * a for half in halves} == {a * half for half in halves} == {a / np.int64(2)}
    assert 0.1 * a == a / 10
    assert reduce(lambda p, q: p @ q, [a] * 3) == a ** sympy.Integer(3)


@pytest.mark.parametrize(
    ("attempt", "kind"),
    [
        (lambda: a**-1, ModelError),
        (lambda: a**0.5, ModelError),
        (lambda: a**x, ModelError),
        (lambda: a**201, LimitError),
        (lambda: a / 0, ModelError),
        (lambda: a * math.inf, ModelError),
        (lambda: a * sympy.log(x), ModelError),
        (lambda: a * "x", TypeError),
        (lambda: a / a, TypeError),
        (lambda: spin("S", 0.3), ModelError),
        (lambda: ensemble("J", 0), ModelError),
        (lambda: levels("A", "g"), ModelError),
        (lambda: atom["g", "x"], ModelError),
        (lambda: boson("a b"), ModelError),
    ],
)
def test_refusals(attempt, kind):
    with pytest.raises(kind):
        attempt()
