"""A change of modes is accepted exactly if it keeps the algebra, and then it respects products."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, cos, cosh, exp, sin, sinh, sqrt

from symlind.algebra.ladders import boson, ensemble, fermion, spin
from symlind.algebra.mode_changes import ModeChange
from symlind.algebra.operators import modes_of
from symlind.errors import ModelError
from tests.algebra.matrices import Space, a, atom, b, f, g, j, seeded, sigma, tau, x, z

c, d, u, v = boson("c"), boson("d"), fermion("u"), fermion("v")
S, J = spin("S", j), ensemble("J", 2)

ACCEPTED = {
    "beam splitter": {a: (c + d) / sqrt(2), b: (c - d) / sqrt(2)},
    "rotation in place": {a: cos(x) * a + sin(x) * b, b: cos(x) * b - sin(x) * a},
    "displacement": {a: a + z},
    "squeezing": {a: cosh(x) * c + exp(I * x) * sinh(x) * c.dag()},
    "Bogoliubov": {f: cos(x) * u + sin(x) * v.dag(), g: cos(x) * v - sin(x) * u.dag()},
    "Jordan-Wigner": {f: sigma, g: -sigma.z * tau},
    "qubit axes": {sigma: (tau.z - I * tau.x) / 2},
    "spin axes": {S: S.y - I * S.z},
    "ensemble": {J: sigma + tau},
}


@pytest.mark.parametrize("images", ACCEPTED.values(), ids=ACCEPTED)
@seeded(8)
@given(data=st.data())
def test_a_change_of_modes_respects_products_and_adjoints(images, data):
    change, space = ModeChange(images), Space(*images, cutoff=2)
    p, q = (data.draw(space.sums(3))[0] for _ in range(2))
    assert all(change(old) == new for old, new in images.items())
    assert change(p * q) == change(p) * change(q)
    assert change(p.dag()) == change(p).dag()


@pytest.mark.parametrize(
    ("images", "others", "cause"),
    [
        ({a: c + d}, [], "is off by 1"),
        ({a: c.dag()}, [], "is off by -2"),
        ({a: c, b: (c + d) / sqrt(2)}, [], "not independent"),
        ({a: (a + b) / sqrt(2)}, [b], "not independent"),
        ({f: sigma, g: tau}, [], "anticommutator"),
        ({sigma: f}, [g], "commutator"),
        ({sigma: a}, [], "cannot stand for the qubit"),
        ({sigma: sigma * (1 - 2 * atom["r", "r"])}, [atom["g", "e"]], "not independent"),
        ({spin("T", 1): sigma + tau}, [], "J² = j"),
        ({J: spin("T", 1.5)}, [], "J ≤ N/2"),
        ({a.dag(): c}, [], "lowering operators"),
        ({atom["g", "e"]: sigma}, [], "lowering operators"),
    ],
)
def test_a_change_that_breaks_the_algebra_is_refused(images, others, cause):
    with pytest.raises(ModelError, match=cause):
        ModeChange(images, [modes_of(operator)[0] for operator in others])
