"""Superoperators against the matrix products that define them."""

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from symlind import fermion
from symlind.algebra.ladders import spin
from symlind.algebra.superoperators import D, Dissipator, Superoperator, scommutator, spost, spre
from tests.algebra.matrices import SPACES, a, b, j, seeded, sigma, x, y, z

some_spaces = pytest.mark.parametrize("name", ["fermions", "qubits", "spin j", "ensemble 2", "atom"])


def maps(space):
    """Draw a superoperator, and the same map on matrices."""

    def built(kind, first, second):
        (p, m), (q, n) = first, second
        damping = n.conj().T @ m
        return {
            "sandwich": (spre(p) * spost(q), lambda rho: m @ rho @ n),
            "commutator": (scommutator(p), lambda rho: m @ rho - rho @ m),
            "dissipator": (D(p, q), lambda rho: m @ rho @ n.conj().T - (damping @ rho + rho @ damping) / 2),
        }[kind]

    return st.builds(built, st.sampled_from(["sandwich", "commutator", "dissipator"]), *[space.sums(2)] * 2)


@some_spaces
@seeded(12)
@given(data=st.data())
def test_action_sum_and_composition(name, data):
    space = SPACES[name]
    (first, f), (second, g) = data.draw(maps(space)), data.draw(maps(space))
    state, rho = data.draw(space.sums(2))
    space.assert_equal((first - second / 2)(state), f(rho) - g(rho) / 2)
    space.assert_equal((first * second)(state), f(g(rho)))
    assert Superoperator(first.pairs())(state) == first(state)


@some_spaces
@seeded(12)
@given(data=st.data())
def test_the_adjoint_moves_a_map_across_the_trace(name, data):
    space = SPACES[name]
    superoperator, apply = data.draw(maps(space))
    observable, matrix = data.draw(space.sums(2))
    rho = np.random.default_rng(1).normal(size=(*matrix.shape, 2)) @ [1, 1j]
    moved = space.matrix(superoperator.adjoint()(observable))
    assert np.vdot(moved, rho) == pytest.approx(np.vdot(matrix, apply(rho)), abs=1e-8)


def test_equality_ignores_how_a_map_was_written():
    assert D(a + b) + D(a - b) == 2 * D(a) + 2 * D(b)
    assert hash(D(a + b) + D(a - b)) == hash(2 * D(a) + 2 * D(b))
    assert D(z * a) == z * sympy.conjugate(z) * D(a)
    assert D(sigma.z) == 4 * D(sigma.plus * sigma)
    assert D(a + x) == D(a) + scommutator(x * (a - a.dag()) / 2)
    assert spost(a) * spost(a.dag()) == spost(a.dag() * a)
    assert D(a) != D(a.dag())
    assert not D(a) - D(a)


def test_sums_and_multiples_of_dissipators_keep_their_channels():
    dissipator = sum([x * D(a), D[a, b] / 2, -D(b) * y]).subs({y: 0})
    assert isinstance(dissipator, Dissipator)
    assert dissipator.channels == ((x, a, a), (sympy.S.Half, a, b))


def test_collective_decay_of_any_spin():
    s = spin("J", j)
    liouvillian = -sympy.I * scommutator(y * s.z**2) + x * D(s)
    assert liouvillian.adjoint()(s.z) == -x * (j * (j + 1) - s.z**2 + s.z)
    assert liouvillian.adjoint()(1) == 0


def test_two_fermions_are_written_with_the_sign_of_their_order():
    f, h = fermion("f"), fermion("h")
    assert f * h == -h * f
    assert (repr(spre(f * h)), repr(spost(f * h))) == ("-h f ρ", "-ρ h f")
