"""The collective spin of many qubits, against the print and against separate qubits."""

from collections import Counter

import numpy as np
import pytest
import qutip

from derivations.many_qubits import derive
from derivations.printed import many_qubits
from tests.derivations.dicke_brute_force import DETUNED, by_name, differing, numbers, one_spin
from tests.reference import embed

ODD_COUNT = ("eq:quasispin-values", "N/2 + 1 values of J, for N = 3, 5, 7")


@pytest.fixture(scope="module")
def comparisons():
    return by_name(many_qubits)


def multiplets(count):
    """Count each J from the eigenvalues of J² on the separate qubits."""
    squared = sum(sum(embed(*[qutip.jmat(0.5, axis)] * count)) ** 2 for axis in "xyz")
    dimensions = Counter(np.rint(np.sqrt(1 + 4 * np.linalg.eigvalsh(squared.full()))))
    return {(size - 1) / 2: states / size for size, states in dimensions.items()}


def test_only_the_misprints_differ(comparisons):
    assert differing(comparisons) == {ODD_COUNT}


def test_an_odd_number_of_qubits_has_half_a_value_of_j_fewer_than_printed(comparisons):
    counted = [len(multiplets(count)) for count in (3, 5, 7)]
    assert list(comparisons[ODD_COUNT].derived) == counted
    assert [2 * (x - y) for x, y in zip(comparisons[ODD_COUNT].printed, counted, strict=True)] == [1, 1, 1]


@pytest.mark.parametrize("count", range(2, 7))
def test_the_multiplicities_are_those_of_separate_qubits(count):
    table = derive()["eq:quasispin-values"][f"D_{count}"]
    assert {float(j): float(times) for j, times in table.T.tolist()} == multiplets(count)


def test_the_general_elements_are_a_column_of_the_hamiltonian():
    form, hamiltonian = derive()["eq:quasispin-matels"], one_spin(2.5, DETUNED).hamiltonian.full()
    photons, from_top = 3, 2
    point = {**DETUNED, "J": 2.5, "M": 2.5 - from_top, "n_B": photons}
    column = hamiltonian[:, 6 * photons + from_top]
    expected = [column[6 * (photons - k) + from_top - k] for k in (0, 1, -1)]
    assert [complex(numbers(value, point)) for value in form] == pytest.approx(expected)
