"""The two-qubit results against the print, with brute force to settle each difference."""

import numpy as np
import pytest

from derivations.printed import two_qubits
from derivations.two_qubits import BASES, SPLIT_BASES, derive, triplet
from tests.derivations.dicke_brute_force import RESONANT, by_name, differing, dressed_block, numbers, one_spin
from tests.reference import distance

APPENDIX = "appx:2q-liou"
GENERAL = [("eq:j1-liou-block-nm", "L(n,m)"), (APPENDIX, "L(n,m)")]
ORDER = [("eq:j1-liou-block-n00m", "L(0,m)"), (APPENDIX, "L(0,m)")]
ACTION = (APPENDIX, "the action of L on |ψ_n∓⟩⟨ψ_m⁰|")
NAME = (APPENDIX, "L(0,0) = 0, said of the block (g,g)")

POINT = {**RESONANT, "n": 3, "m": 2}
EXCITATIONS = {"g": 0, "0": 1, "n": 4, "m": 3}
RISING = {"g": "g", "0": "-+", "n": "-0+", "m": "-0+"}


@pytest.fixture(scope="module")
def comparisons():
    return by_name(two_qubits)


def brute_force(key, point=RESONANT, bases=BASES):
    """A block between numerical eigenstates of H, in the paper's order."""
    pairs = [s + t for s in RISING[key[0]] for t in RISING[key[1]]]
    order = [pairs.index(pair) for pair in bases[key].split()]
    return dressed_block(one_spin(1, point), *(EXCITATIONS[label] for label in key))[np.ix_(order, order)]


def sides(comparison, point=POINT):
    return numbers(comparison.printed, point), numbers(comparison.derived, point)


def shift(first, second):
    return distance(np.linalg.eigvals(first), np.linalg.eigvals(second))


def wrong_entries(printed, true):
    return {(row + 1, column + 1) for row, column in np.argwhere(abs(printed - true) > 1e-12).tolist()}


def test_only_the_misprints_differ(comparisons):
    assert differing(comparisons) == {*GENERAL, *ORDER, ACTION, NAME}


@pytest.mark.parametrize("name", GENERAL)
def test_the_general_block_has_f_m_in_the_wrong_places(comparisons, name):
    (printed, derived), true = sides(comparisons[name]), brute_force("nm")
    assert derived == pytest.approx(true)
    above = {(4, 7), (4, 8), (5, 7), (5, 8)}
    assert wrong_entries(printed, true) == above | {(j, i) for i, j in above}
    assert shift(printed, true) == pytest.approx(0.16, abs=0.005)


@pytest.mark.parametrize("name", ORDER)
def test_block_0m_has_two_diagonal_entries_exchanged(comparisons, name):
    (printed, derived), true = sides(comparisons[name]), brute_force("0m")
    assert derived == pytest.approx(true)
    assert wrong_entries(printed, true) == {(4, 4), (5, 5)}
    assert shift(printed, true) == pytest.approx(0.16, abs=0.005)


@pytest.mark.parametrize(("name", "key"), [(GENERAL[0], "nm"), (ORDER[0], "0m")])
def test_both_misprinted_blocks_have_the_right_eigenvalues_at_equal_rates(comparisons, name, key):
    printed, _ = sides(comparisons[name], {**POINT, "gamma_prime": 1.0})
    assert shift(printed, brute_force(key, {**RESONANT, "gamma_prime": 1.0})) < 1e-10


def test_the_action_on_a_ket_takes_g_n_and_not_g_m(comparisons):
    (printed, derived), true = sides(comparisons[ACTION]), brute_force("nm")[:, 3:5]
    assert derived == pytest.approx(true)
    assert wrong_entries(printed, true) == {(5, 1), (4, 2)}
    assert abs(printed - true).max() == pytest.approx(0.01)


def test_the_block_that_vanishes_is_gg_and_not_00(comparisons):
    (printed, derived), true = sides(comparisons[NAME]), brute_force("00")
    assert derived == pytest.approx(true)
    assert not brute_force("gg").any()
    assert np.trace(printed - true) == pytest.approx(3.2)


@pytest.mark.parametrize(
    ("label", "keys"),
    [
        ("eq:j1-liou-block-gg", "gg g0 0g"),
        ("eq:j1-liou-block-nggm", "ng gm 00"),
        ("eq:j1-liou-block-n00m", "n0 0m"),
        ("eq:j1-liou-block-nm", "nm"),
        ("eq:j1-liou-block-n00m-block", "n0 0m"),
        ("eq:j1-liou-block-nm-block", "nm"),
    ],
)
def test_the_blocks_written_in_constants_are_those_of_brute_force(label, keys):
    point, bases = ({**RESONANT, "gamma_prime": 1.0}, SPLIT_BASES) if label.endswith("block") else (RESONANT, BASES)
    for key, matrix in zip(keys.split(), derive()[label].expanded(), strict=True):
        assert numbers(matrix, {**point, "n": 3, "m": 2}) == pytest.approx(brute_force(key, point, bases))


def test_each_diagonal_entry_keeps_its_own_name_where_two_are_equal():
    assert len(set(derive()["eq:j1-liou-block-nggm"][2].diagonal())) == 4


def test_the_exported_block_counts_excitations():
    form = derive().models[triplet(resonant=False)]["resonant_dressed_block"]
    assert np.array(form.evaluate(n=4, m=3)[0]) == pytest.approx(brute_force("nm"))
