"""Sums over neighbours with a condition or a further index, and sums over ↑ and ↓."""

import pytest

from symlind import Model, ParseError

RING = Model(modes={"d[1..3]": "boson, periodic"})
ELECTRONS = Model(modes={"f_up[1..2]": "fermion", "f_down[1..2]": "fermion"})
DOT = Model(modes={"f_up": "fermion", "f_down": "fermion"}, parameters={"E_up": 1, "E_down": 2})
HOPPING = "f_up[1]† f_up[2] + f_down[1]† f_down[2]"


@pytest.mark.parametrize(
    ("model", "text", "meant"),
    [
        (RING, r"\sum_{\langle j,k\rangle} d_j^\dagger d_k", "d[1]† d[2] + d[2]† d[3] + d[3]† d[1]"),
        (RING, r"\sum_{\langle j,k\rangle, j<k} d_j^\dagger d_k", "d[1]† d[2] + d[2]† d[3] + d[1]† d[3]"),
        (RING, r"\sum_{\langle jk\rangle, j>k} d_j^\dagger d_k", "d[2]† d[1] + d[3]† d[2] + d[3]† d[1]"),
        (ELECTRONS, r"\sum_{\langle jk\rangle\sigma} f_{j\sigma}^\dagger f_{k\sigma}", HOPPING),
        (ELECTRONS, r"\sum_{\langle j,k\rangle} \sum_\sigma f^\dagger_{j,\sigma} f_{k,\sigma}", HOPPING),
        (ELECTRONS, r"\sum_{\langle j,k\rangle, s=\uparrow,\downarrow} f_{j,s}^\dagger f_{k,s}", HOPPING),
        (ELECTRONS, r"\sum_{k,\sigma} f_{k\sigma}", "f_up[1] + f_up[2] + f_down[1] + f_down[2]"),
        (DOT, r"\sum_\sigma E_\sigma f_\sigma^\dagger f_\sigma", "E_up f_up† f_up + E_down f_down† f_down"),
    ],
)
def test_sums(model, text, meant):
    assert model.operator(text) == model.operator(meant)


def test_unequal_neighbours_are_ambiguous():
    with pytest.raises(ParseError, match="counts twice"):
        RING.operator(r"\sum_{\langle j,k\rangle, j\neq k} d_j^\dagger d_k")
