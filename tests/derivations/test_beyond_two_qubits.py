"""Three qubits, any J and coupled qubits, against the print and against brute force."""

from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest
import qutip
from scipy.sparse.csgraph import connected_components

from derivations.beyond_two_qubits import derive
from derivations.printed import beyond_two_qubits
from tests.derivations.dicke_brute_force import DETUNED, RESONANT, by_name, differing, dressed_block, one_spin
from tests.reference import distance, embed
from tests.solved_models import dicke


def test_nothing_differs_from_the_print():
    comparisons = by_name(beyond_two_qubits)
    assert {"eq:3q-quasispin", "eq:jj-eigenstates", "eq:jj-liou-eigs-gnd", "eq:qq-coupling"} <= {
        label for label, _ in comparisons
    }
    assert differing(comparisons) == set()


@pytest.mark.parametrize("g", [0.1, 1.0], ids=["overdamped", "underdamped"])
def test_the_lowest_blocks_and_eigenvalues_of_any_spin(g):
    reference, point = one_spin(2.5, {**RESONANT, "g": g}), {**RESONANT, "g": g, "J": 2.5}
    del point["omega_q"]
    blocks = [(1, 0), (0, 1), (1, 1), (0, 0)]
    for matrix, block in zip(derive()["eq:jj-liou-gnd"].evaluate(**point), blocks, strict=True):
        assert np.array(matrix) == pytest.approx(dressed_block(reference, *block))
    expected = np.concatenate([reference.eigenvalues(*block) for block in blocks])
    assert distance(derive()["eq:jj-liou-eigs-gnd"].evaluate(**point), expected) < 1e-10


def test_the_lowest_levels_meet_at_the_crossing():
    (g,) = derive()["fig:gnd-state-J"].evaluate(omega_c=1, J=2.5)
    reference = one_spin(2.5, {**RESONANT, "g": g.real})
    assert reference.energies(1)[0] == pytest.approx(reference.energies(0)[0])


def test_the_coupled_energies_occur_among_those_of_separate_qubits():
    a, *qubits = embed(qutip.destroy(2), *[qutip.sigmam()] * 4)
    plain = dicke(SimpleNamespace(**DETUNED), a, sum(qubits))
    exchange = sum(x.dag() * y for x, y in permutations(qubits, 2))
    reference = plain._replace(hamiltonian=plain.hamiltonian + 0.07 * exchange)
    energies = derive()["sec:qq-coupling:energies"].evaluate(**DETUNED, g_prime=0.07, J=2)
    for energy, sector in zip(energies, (0, 1, 1), strict=True):
        assert abs(reference.energies(sector) - energy).min() < 1e-12


@pytest.mark.parametrize(("j", "sizes"), [(1, [1, 2, 2, 4]), (1.5, [16])])
def test_equal_rates_split_the_dressed_block_of_spin_1_but_not_of_spin_3_2(j, sizes):
    block = dressed_block(one_spin(j, {**RESONANT, "gamma_prime": 1.0}), 4, 3)
    assert sorted(np.bincount(connected_components(abs(block) > 1e-10)[1])) == sizes
