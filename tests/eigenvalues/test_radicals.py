"""The root formulas, on polynomials that take each of their special paths."""

import numpy as np
import pytest

from symlind.algebra.scalars import scalar
from symlind.eigenvalues.characteristic import centred
from symlind.eigenvalues.frequencies import Frequencies
from symlind.eigenvalues.radicals import RootWriter
from symlind.formulas.definitions import Definitions
from symlind.formulas.names import Label
from tests.reference import distance


def roots_of(coefficients, real=False):
    glossary = Definitions([], {})
    roots = RootWriter(glossary, Frequencies(), "", real=real).roots([[centred([scalar(c) for c in coefficients])]])
    return glossary.form([glossary.equation(Label("x", str(k)), root.value) for k, root in enumerate(roots)]).evaluate()


@pytest.mark.parametrize(
    "coefficients",
    [
        [-1, 0, 1, 0, 0.5],  # biquadratic
        [2, 0, 0, 1],  # p = 0
        [-2, 0, 0, 1],
        [-3, 1, 6, 0, 1],  # p² + 12r = 0
        [1, 5, 0, 0, 1],
        [1, -7, 0, 1],  # three real roots
        [3, 2, -9, 1, 1],
        [1j, 2 - 1j, 3, 1 + 1j],
        [1j, 2 - 1j, 3, 1 + 1j, -2],
        [1, 2, 3, 4, 5, 6],
    ],
)
def test_against_the_companion_matrix(coefficients):
    assert distance(roots_of(coefficients), np.roots(coefficients[::-1])) < 1e-12


def test_the_quartic_of_the_textbook_trap():
    assert distance(roots_of([-1, 0, 1, 0, 0.5]), [0.85559968, -0.85559968, 1.65289165j, -1.65289165j]) < 1e-8


def test_real_cubic_roots_ascend():
    assert roots_of([1, -7, 0, 1], real=True) == pytest.approx(sorted(np.roots([1, 0, -7, 1])), abs=1e-13)
