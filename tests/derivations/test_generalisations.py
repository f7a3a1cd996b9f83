"""Section V against the print and against brute force."""

import numpy as np
import pytest
import qutip

from derivations.generalisations import ANTI, ANTI_GAIN, BUNDLED, GAIN, derive, multiphoton
from derivations.printed import generalisations as printed
from symlind import load
from tests.derivations.brute_force import POINT, a, by_key, differing, excited, gap, lower, numbers, z
from tests.reference import Reference, distance, embed
from tests.solved_models import reference_of

LABELS = ("sec:jc-weyl", "n as the eigenvalue of C̄")
JUMPS = ("appx:jc-liou-dissipators", "the jumps of the last Liouvillian, by λ of block (0, 0)")
VALUES = {name: POINT[name] for name in ("omega_c", "omega_q", "g", "gamma", "gamma_prime")}


@pytest.fixture(scope="module")
def compared():
    return by_key(printed.comparisons())


def test_the_comparisons_that_differ(compared):
    assert differing(compared) == {LABELS, JUMPS}


def test_the_reflected_casimir_is_one_less_than_n(compared):
    # The doublet that has the printed energies of n = 3.
    reference = reference_of(ANTI)
    energies = numbers(compared["eq:weyl-jc-eig-exc", "Ēₙ∓"].printed).ravel()
    levels, states = reference.hamiltonian.eigenstates()
    photons, spin = embed(qutip.num(reference.charge.dims[0][0]), qutip.sigmap() * qutip.sigmam())
    casimir = np.diag([qutip.expect(photons - spin, states[np.abs(levels - level).argmin()]) for level in energies])
    assert gap(numbers(compared[LABELS].derived), casimir) < 1e-10
    assert gap(numbers(compared[LABELS].printed), casimir) == pytest.approx(1)


def test_the_last_liouvillian_needs_the_inverted_jumps(compared):
    inverted, as_printed = reference_of(ANTI_GAIN), reference_of(ANTI)
    assert gap(numbers(compared[JUMPS].derived), inverted.eigenvalues(0, 0)) < 1e-12
    assert gap(numbers(compared[JUMPS].printed), inverted.eigenvalues(0, 0)) == pytest.approx(1.3)
    claimed = reference_of(GAIN).eigenvalues(3, 2)
    assert distance(inverted.eigenvalues(3, 2), claimed) < 1e-12
    assert distance(as_printed.eigenvalues(3, 2), claimed) > 1


def test_the_only_zero_with_gain_sits_at_the_cutoff():
    cut, spin = embed(qutip.destroy(4), qutip.sigmam())
    hop = 0.1 * spin.dag() * cut
    hamiltonian = cut.dag() * cut + 0.5 * spin.dag() * spin + hop + hop.dag()
    reference = Reference(hamiltonian, [(1, cut.dag()), (0.3, spin.dag())], cut.dag() * cut + spin.dag() * spin)
    assert np.count_nonzero(np.linalg.eigvals(reference.liouvillian().full()).real > -1e-9) == 1
    assert gap(derive()["sec:jc-weyl:cutoff"].evaluate(), reference.eigenvalues(4, 4)) < 1e-12
    assert max(reference_of(GAIN).eigenvalues(n, m).real.max() for n, m in ((0, 0), (1, 0), (1, 1), (4, 4))) <= -1


@pytest.mark.parametrize("photons", BUNDLED)
def test_the_bundled_multiphoton_models_are_the_derived_ones(photons):
    assert load(BUNDLED[photons]).liouvillian == multiphoton(photons).liouvillian


def test_four_photons():
    hop = 0.1 * lower.dag() * a**4
    reference = Reference(a.dag() * a + z / 4 + hop + hop.dag(), [(1, a), (0.3, lower)], a.dag() * a + 4 * excited)
    values = derive()["new:four-photon-eigenvalues"].evaluate(n=6, m=4, **VALUES)
    assert distance(values[4:], reference.eigenvalues(6, 4)) < 1e-12
    assert gap(-1j * (values[3] - np.conj(values[1])), reference.eigenvalues(3, 1)) < 1e-12
