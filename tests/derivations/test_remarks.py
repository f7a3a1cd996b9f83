"""Brute force decides the misprints of sections II and III."""

import numpy as np
import pytest
import qutip

from derivations.printed import jaynes_cummings, remarks
from tests.derivations.brute_force import by_key, cavity, differing, dressed_block, gap, numbers, z
from tests.reference import distance

SPIN = ("sec:jc-ham", "⟨σ_z/2⟩ just past g = ω_c")


@pytest.fixture(scope="module")
def compared():
    return by_key([*remarks.comparisons(), *jaynes_cummings.comparisons()])


def test_the_comparisons_that_differ():
    assert differing(by_key(remarks.comparisons())) == {SPIN}


def test_the_spin_just_past_the_crossing_is_zero(compared):
    before, past = (qutip.expect(z / 2, cavity(omega_q=1, g=g).hamiltonian.groundstate()[1]) for g in (0.99, 1.01))
    assert before == pytest.approx(-0.5)
    assert gap(numbers(compared[SPIN].derived), past) < 1e-12
    assert gap(numbers(compared[SPIN].printed), past) == pytest.approx(0.5)


def test_k_m_has_the_angle_of_the_bra(compared):
    item, block = compared["sec:jc-liou", "L(0,m) with Kₘ and Aₘ"], dressed_block(cavity(), 0, 2)
    assert gap(numbers(item.derived), block) < 1e-12
    assert gap(numbers(item.printed), block) == pytest.approx(0.0085, abs=1e-4)
    assert distance(np.linalg.eigvals(numbers(item.printed)), np.linalg.eigvals(block)) > 0.005


def test_the_angle_at_resonance_is_negative(compared):
    item, reference = compared["sec:jc-ham", "θₙ at resonance"], cavity(omega_q=1)
    hamiltonian = reference.hamiltonian.full()[np.ix_(reference.states(3), reference.states(3))]
    for angle, energy in zip((item.derived, item.printed), reference.energies(3), strict=True):
        theta = numbers(angle).item().real
        minus = np.array([np.cos(theta), np.sin(theta)])
        assert gap(hamiltonian @ minus, energy * minus) < 1e-12
