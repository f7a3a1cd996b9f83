"""Section VI and appendix B against the print and against brute force."""

import numpy as np
import pytest
import sympy

from derivations.dissipators import KINDS, coefficients, derive, general_blocks
from derivations.printed import dissipators as printed
from derivations.printed.dissipators import FRAMEWORK
from symlind import load
from tests.derivations.brute_force import a, by_key, cavity, differing, dressed_block, gap, lower, numbers, z
from tests.reference import distance

SIGNS = {
    (label, f"D[σ_z]({ket},{bra})"): (ket, bra)
    for label in ("sec:jc-liou-generalization", "appx:Dsz-mats")
    for ket, bra in ("n0", "0m")
}
WITH_Z, WITH_PAIRS = (FRAMEWORK, "[C, Γ†Γ] for Γ = a + σ_z"), ("eq:dissipator-functional", "[C, Γ†Γ] for Γ = a + a²")
COMPLEX = (FRAMEWORK, "D[Γ](n,0) for the complex Γ = iσ_z")
STRAY = (FRAMEWORK, "the action of D[Γ] on the elements of (0,m)")
TRANSPOSED = (FRAMEWORK, "D[Γ](n,m) applied to the column of elements, first row")
NUMBER = {"n": 3, "m": 2, "0": 0}


@pytest.fixture(scope="module")
def compared():
    return by_key(printed.comparisons())


def brute(jump, kind):
    return dressed_block(cavity(), NUMBER[kind[0]], NUMBER[kind[1]], jump)


def filled(formula, jump):
    return formula.xreplace(dict(coefficients(load("jaynes_cummings").operator(jump), "nm0").equations))


def test_the_comparisons_that_differ(compared):
    assert differing(compared) == {*SIGNS, WITH_Z, WITH_PAIRS, COMPLEX, STRAY, TRANSPOSED}


@pytest.mark.parametrize("key", SIGNS)
def test_dephasing_beside_the_ground_state_has_minus_q(compared, key):
    kind = SIGNS[key]
    assert gap(numbers(compared[key].derived), brute(z, kind)) < 1e-12
    block = NUMBER[kind[0]], NUMBER[kind[1]]
    as_printed = dressed_block(cavity(), *block) + 0.2 * numbers(compared[key].printed)
    error = distance(np.linalg.eigvals(as_printed), cavity((0.2, z)).eigenvalues(*block))
    assert error == pytest.approx(0.087 if kind[0] == "n" else 0.067, abs=1e-3)


@pytest.mark.parametrize(
    ("key", "jump", "error"),
    [((FRAMEWORK, "[C, Γ†Γ] for Γ = a + σ₋"), a + lower, 0), (WITH_Z, a + z, 0.021), (WITH_PAIRS, a + a * a, 0.185)],
)
def test_a_mixed_jump_has_eigenvalues_that_no_block_has(compared, key, jump, error):
    reference = cavity((0.2, jump))
    exact = np.linalg.eigvals(reference.liouvillian().full())
    blocks = np.concatenate([reference.eigenvalues(n, m) for n in range(3) for m in range(3)])
    missed = max(np.abs(exact - value).min() for value in blocks)
    assert missed == pytest.approx(error, abs=1e-3)
    assert compared[key].agrees == (missed < 1e-6)


def test_a_complex_jump_needs_conjugates(compared):
    assert gap(numbers(compared[COMPLEX].derived), brute(1j * z, "n0")) < 1e-12
    assert gap(numbers(compared[COMPLEX].printed), brute(1j * z, "n0")) == pytest.approx(1.644, abs=1e-3)


def test_the_last_action_on_0m_stays_in_the_doublet(compared):
    image, elements = brute(z, "0m")[:, 1], sympy.symbols("e_gp e_gm")
    derived, as_printed = (
        numbers(filled(side[1, :].jacobian(elements), "σ_z")).ravel()
        for side in (compared[STRAY].derived, compared[STRAY].printed)
    )
    assert gap(derived, image) < 1e-12
    assert gap(as_printed, image) == pytest.approx(0.870, abs=1e-3)


def test_the_column_of_elements_takes_the_transposed_matrix(compared):
    image, elements = brute(lower.dag() * a, "nm")[:, 0], sympy.symbols("e_pp e_pm e_mp e_mm")
    derived, as_printed = (
        numbers(filled(sympy.Matrix([side]).jacobian(elements), "σ₊a")).ravel()
        for side in (compared[TRANSPOSED].derived, compared[TRANSPOSED].printed)
    )
    assert gap(derived, image) < 1e-12
    assert gap(as_printed, image) == pytest.approx(2.073, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "jump"),
    [("(1 + 2i) σ_z + (3 - i) σ₊a", (1 + 2j) * z + (3 - 1j) * lower.dag() * a), ("a + 2i σ₋", a + 2j * lower)],
)
def test_the_general_blocks_hold_for_complex_jumps(text, jump):
    for kind in KINDS:
        assert gap(numbers(filled(general_blocks()[kind], text)), brute(jump, kind)) < 1e-11


@pytest.mark.parametrize(("name", "jump"), [("dephasing", z), ("two-photon-loss", a * a)])
def test_the_blocks_written_in_coefficients(name, jump):
    matrices = derive()[f"sec:jc-liou-generalization:{name}"].evaluate(n=3, m=2)
    for kind, matrix in zip(KINDS, matrices, strict=True):
        assert gap(matrix, brute(jump, kind)) < 1e-12


def test_the_two_parts_make_up_the_general_block():
    sandwich, damping = derive()["appx:jc-framework:block"]
    assert not any((sandwich - damping / 2 - general_blocks()["nm"]).expand())
    assert gap(numbers(filled(sandwich, "σ_z")), brute(z, "nm") + np.eye(4)) < 1e-12


def test_the_quartic_of_dephasing():
    values = derive()["new:dephasing-eigenvalues"].evaluate(n=3, m=2)
    assert distance(values, cavity((0.2, z)).eigenvalues(3, 2)) < 1e-12
