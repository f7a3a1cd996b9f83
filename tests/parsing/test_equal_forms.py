"""A Hamiltonian may be given in several forms, which must agree."""

import pytest

from symlind import Model, ParseError


def hamiltonian(text):
    modes = {"c": "boson", "q[1..2]": "qubit"}
    return Model(text, modes=modes, parameters={"w": 1}, definitions={"m": "c† c"}).hamiltonian


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"H = w m = w c^\dagger c = w (c c^\dagger - 1).", "w m"),
        (r"H &= w m^2 \\ &= w c^{\dagger 2} c^2 + w m", "w m^2"),
        (r"H = \sum_{k=1}^2 q_k^z = q_1^z + q_2^z", "q[1]_z + q[2]_z"),
        ("{H} &= w m", "w m"),
        *((f"H_0 {sign} w m", "w m") for sign in (r"\approx", r"\simeq", r"\equiv", "≈", "≡")),
    ],
)
def test_forms_that_agree(text, meant):
    assert hamiltonian(text) == hamiltonian(meant)


@pytest.mark.parametrize("text", ["H = w m = w c c†", r"H = w m + m^2 \approx w m", "H = m = m = 0"])
def test_forms_that_differ(text):
    with pytest.raises(ParseError, match="keep one of them"):
        hamiltonian(text)


@pytest.mark.parametrize("text", ["w = 1 = 1", "H = m =", "H == m", r"m \approx w"])
def test_other_equations_are_refused(text):
    with pytest.raises(ParseError):
        hamiltonian(text)
