"""Fermions print with creators before annihilators, and with the sign that goes with that order."""

import re
from functools import reduce
from itertools import product

import numpy as np
import pytest

from symlind import Model, fermion
from symlind.algebra.operators import as_operator
from symlind.parsing.parser import parse_operator, parse_scalar
from tests.algebra.matrices import LOWER, PAULI_Z, a, kron, sigma, x
from tests.model.setting import declare

MODES = [fermion(f"c{k}") for k in (1, 2, 3, 4)]
VOCABULARY = declare(a, *MODES, sigma, parameters="t x")
JORDAN_WIGNER = [kron([-PAULI_Z] * k + [LOWER] + [np.eye(2)] * (2 - k)) for k in range(3)]


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("-t (c1† c2 + h.c.)", "-t c_2† c_1 - t c_1† c_2"),
        ("t (c1 c2 + h.c.)", "t c_1 c_2 + t c_2† c_1†"),
        ("t (c1† c2† + h.c.)", "t c_2 c_1 + t c_1† c_2†"),
        ("-t c1† c1 c2† c2", "-t c_1† c_2† c_2 c_1"),
        ("sigma_+ c1 c2† a", "-a c_2† c_1 σ₊"),
    ],
)
def test_terms_read_as_they_are_usually_written(text, printed):
    assert repr(parse_operator(text, VOCABULARY)) == printed


def test_latex_and_the_list_of_terms_have_the_same_order():
    hopping = parse_operator("-t (c1† c2 + h.c.)", VOCABULARY)
    assert hopping.latex() == r"-t c_{2}^{\dagger} c_{1} - t c_{1}^{\dagger} c_{2}"
    assert sorted(map(str, hopping.terms())) == ["(-t, c_1† c_2)", "(-t, c_2† c_1)"]


@pytest.mark.parametrize("coefficient", [1, -x * a * sigma])
def test_every_word_of_four_fermions_is_read_back(coefficient):
    for letters in product(*((1, c, c.dag(), c.dag() * c) for c in MODES)):
        operator = reduce(lambda left, right: left * right, letters, as_operator(coefficient))
        assert not re.search(r"c_\d .*†", repr(operator))
        assert parse_operator(repr(operator), VOCABULARY) == operator
        assert parse_operator(operator.latex(), VOCABULARY) == operator


def matrix_of(text):
    """Multiply the matrices of a printed product in the printed order."""
    assert re.fullmatch(r"(c_\d† ?)*(c_\d ?)*", text)
    factors = (
        JORDAN_WIGNER[int(k) - 1].T if dagger else JORDAN_WIGNER[int(k) - 1]
        for k, dagger in re.findall(r"c_(\d)(†?)", text)
    )
    return reduce(np.matmul, factors, np.eye(8))


@pytest.mark.parametrize(
    ("interaction", "observable"), [(0, "c1† c1"), (0, "c2† c1"), (0, "c1 c3"), (7, "c3† c1"), (7, "c1† c2† c3 c2")]
)
def test_the_printed_equations_of_motion_hold_for_matrices(interaction, observable):
    model = Model(
        f"(-2 c1† c2 + 3 c2† c3 + 5 c1 c3 + h.c.) + {interaction} c1† c1 c2† c2",
        "2 D[c2]",
        modes=dict.fromkeys(("c1", "c2", "c3"), "fermion"),
    )
    c1, c2, c3 = JORDAN_WIGNER
    half = -2 * c1.T @ c2 + 3 * c2.T @ c3 + 5 * c1 @ c3
    hamiltonian, number = half + half.T + interaction * c1.T @ c1 @ c2.T @ c2, c2.T @ c2
    rows = re.findall(r"d⟨(.*?)⟩/dt = ([^d]*)", " ".join(repr(model.equations(observable)).split()))
    assert rows[0][0] == re.sub(r"c(\d)", r"c_\1", observable)
    assert len({left for left, _ in rows}) == len(rows)
    for left, right in rows:
        o, printed = matrix_of(left), np.zeros((8, 8), complex)
        for term in filter(str.strip, right.split("⟩")):
            factor, bracket, word = term.partition("⟨")
            printed += complex(parse_scalar(factor + "(+1)" * bool(bracket), VOCABULARY).expression()) * matrix_of(word)
        expected = 1j * (hamiltonian @ o - o @ hamiltonian) + 2 * c2.T @ o @ c2 - number @ o - o @ number
        np.testing.assert_array_equal(printed, expected)
