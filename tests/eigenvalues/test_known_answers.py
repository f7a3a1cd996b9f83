"""Models whose answers are known from elsewhere, and the shape of the closed forms."""

from collections import Counter

import numpy as np
import pytest
import qutip
import sympy
from sympy import I, S, sqrt

from symlind import D, LimitError, Model, boson, load, parameters, qubit, reduced
from symlind.algebra.tidy import size
from tests.reference import Reference, distance, embed

a, s = boson("a"), qubit("sigma")
omega, delta, g, kappa, gamma, phi, chi = parameters("omega delta g kappa gamma gamma_phi chi")
P = {"omega": 5, "delta": 0.3, "g": 1, "kappa": 0.4, "gamma": 0.1}
H = omega * a.dag() * a + (omega + delta) * s.plus * s + g * (a.dag() * s + a * s.plus)
LOSS = kappa * D[a] + gamma * D[s]
JC = Model(H, LOSS, parameters=P)


def values_of(model, n, m, **options):
    return [item.value for item in model.spectrum(max(n, m), **options) if (item.ket, item.bra) == (n, m)]


def test_jaynes_cummings_at_a_point():
    assert min(abs(value + 0.8514445245 + 8.157116781j) for value in JC.block(3, 2).eigenvalues().evaluate()) < 1e-9


def test_a_shifted_frequency_keeps_its_sign_and_stays_real_in_the_radicand():
    eta = parameters("eta")
    two_photon = (
        omega * a.dag() * a + delta * s.z / 2 + chi * a.dag() * a * s.z + g * (s.plus * a**2 + s * a.dag() ** 2)
    )
    model = Model(two_photon, LOSS + eta * D[a**2])
    form = model.block(model.n, 0).eigenvalues()
    assert {value for _, value in form.definitions} == {omega - chi - I * kappa / 2, delta - I * gamma / 2}
    assert "√((" in repr(form)
    assert "(n - 2)" in repr(form).split("√")[1]


def test_the_eigenvalues_are_as_short_as_the_papers():
    model = load("jaynes_cummings")
    form = model.block(model.n, 0).eigenvalues()
    (cavity, first), (atom, second) = form.definitions
    p, n = model.parameters, model.n
    assert (first, second) == (p["omega_c"] - I * p["gamma"] / 2, p["omega_q"] - I * p["gamma_prime"] / 2)
    root = sqrt((cavity - atom) ** 2 + 4 * p["g"] ** 2 * n)
    assert list(form) == [-I * (cavity * (n - S.Half) + atom / 2 + sign * root / 2) for sign in (-1, 1)]


def test_equal_rates_are_a_dynamical_supersymmetry():
    model = load("jaynes_cummings")
    even = model.where(gamma_prime="gamma")
    assert model.supersymmetry is None
    assert even.supersymmetry == even.parameters["gamma"]
    assert "Dynamical supersymmetry" in even.report()
    assert "supersymmetry" not in model.report()
    assert even.block(even.n, even.m).matrix("dressed").value.is_diagonal()
    assert not any("tilde" in name.name for name, _ in even.block(even.n, even.m).eigenvalues().definitions)


def test_resonance_and_equal_rates_leave_no_radical_but_the_ladder():
    model = load("jaynes_cummings").where(gamma_prime="gamma", omega_q="omega_c")
    p, n = model.parameters, model.n
    expected = [-I * (p["omega_c"] * n + sign * p["g"] * sqrt(n)) - p["gamma"] * n / 2 for sign in (-1, 1)]
    assert [reduced(x - y) for x, y in zip(model.block(n, 0).eigenvalues().expanded(), expected, strict=True)] == [0, 0]


def test_dephasing_block():
    model = Model(H, LOSS + phi / 2 * D[s.z], parameters={**P, "gamma_phi": 0.25})
    roots = [-0.4965068188, -0.2465786247, -0.3784572783 + 2.012930682j, -0.3784572783 - 2.012930682j]
    assert distance(model.block(1, 1).eigenvalues().evaluate(), roots) < 1e-9
    assert distance(values_of(model, 1, 1), roots) < 1e-9
    x, width = sympy.Symbol("x"), (kappa + gamma) / 2 + phi
    known = (x + kappa) * (x + gamma) * ((x + width) ** 2 + delta**2) + 2 * g**2 * (x + width) * (2 * x + kappa + gamma)
    assert reduced((x * sympy.eye(4) - model.block(1, 1).matrix().value).det(method="berkowitz") - known) == 0


def test_two_atoms_with_their_own_decay():
    one, two = qubit("s1"), qubit("s2")
    h = omega * a.dag() * a + sum((omega + delta) * x.plus * x + g * (a.dag() * x + a * x.plus) for x in (one, two))
    model = Model(h, kappa * D[a] + gamma * (D[one] + D[two]), parameters=P)
    known = [7.788046137 - 0.2909061279j, 10.3 - 0.25j, 10.39965093 - 0.201816236j, 12.71230293 - 0.2572776361j]
    general = model.sector(model.n).complex_energies()
    assert distance(general.evaluate(n=2), known) < 1e-8
    assert len(model.sector(1).complex_energies()) == 3
    with pytest.raises(ValueError, match="n ≥ 2"):
        general.evaluate(n=1)


def test_two_qubits_under_collective_decay():
    model = Model(0, D[qubit("s1") + qubit("s2")])
    assert Counter(item.value for item in model.spectrum()) == {0: 4, -1: 8, -2: 4}


def test_small_terms_are_never_dropped():
    assert distance([1e15 * item.value for item in Model(1e-15 * s.x).spectrum()], [0, 0, 2j, -2j]) < 1e-14


@pytest.mark.parametrize(("coupling", "loss", "rate"), [(1e6, 1e3, 2.499998125e-4), (1e4, 1, 2.5e-11)])
def test_purcell_decay(coupling, loss, rate):
    model = JC.with_values(omega=7e9, delta=2e9, g=coupling, kappa=loss, gamma=0)
    assert -max(value.real for value in values_of(model, 1, 1)) == pytest.approx(rate, rel=1e-9, abs=0)


def test_driven_qubit():
    drive = parameters("Omega")
    values = Model(drive / 2 * s.x, gamma * D[s]).block(0, 0).eigenvalues().expanded()
    root = sqrt(gamma**2 - 16 * drive**2)
    assert set(values) == {0, -gamma / 2, -3 * gamma / 4 - root / 4, -3 * gamma / 4 + root / 4}


def _cavity_reference(hamiltonian, jumps, charge=None):
    b, q = embed(qutip.destroy(9), qutip.sigmam())
    return Reference(hamiltonian(b, q), jumps(b, q), (charge or (lambda b, q: b.dag() * b + q.dag() * q))(b, q))


def test_kerr_term_and_complex_coupling():
    z = parameters("z", "complex")
    h = omega * a.dag() * a + delta * s.z + chi * a.dag() ** 2 * a**2 + z * s.plus * a + z.conjugate() * s * a.dag()
    model = Model(h, LOSS, parameters={"omega": 5, "delta": 2, "chi": 0.3, "z": 1 + 0.5j, "kappa": 0.4, "gamma": 0.1})
    reference = _cavity_reference(
        lambda b, q: (
            5 * b.dag() * b
            + 2 * (2 * q.dag() * q - 1)
            + 0.3 * b.dag() ** 2 * b**2
            + (1 + 0.5j) * q.dag() * b
            + (1 - 0.5j) * q * b.dag()
        ),
        lambda b, q: [(0.4, b), (0.1, q)],
    )
    block = model.block(model.n, model.m)
    assert distance(block.eigenvalues().evaluate(n=4, m=2), reference.eigenvalues(4, 2)) < 1e-12
    for basis in ("bare", "dressed"):
        assert (
            distance(np.linalg.eigvals(block.matrix(basis).evaluate(n=4, m=2)[0]), reference.eigenvalues(4, 2)) < 1e-12
        )
    assert max(map(size, model.block(model.n, 0).eigenvalues())) < 70


def test_a_jump_that_measures_the_charge_leaves_a_kronecker_sum():
    model = Model(H, LOSS + phi * D[a.dag() * a + s.plus * s], parameters={**P, "gamma_phi": 0.25})
    reference = _cavity_reference(
        lambda b, q: 5 * b.dag() * b + 5.3 * q.dag() * q + q.dag() * b + q * b.dag(),
        lambda b, q: [(0.4, b), (0.1, q), (0.25, b.dag() * b + q.dag() * q)],
    )
    form = model.block(model.n, model.m).eigenvalues()
    assert distance(form.evaluate(n=4, m=2), reference.eigenvalues(4, 2)) < 1e-12
    assert {power.exp for _, value in form.definitions for power in value.atoms(sympy.Pow)} <= {2, S.Half}


def test_past_degree_four_the_polynomial_is_exact_and_the_roots_numeric():
    model = Model(
        "omega_c a† a + omega_q J_z + g (J_+ a + h.c.)",
        "kappa D[a] + phi D[J_z]",
        modes={"a": "boson", "J": "spin 1"},
        parameters={"omega_c": 1, "omega_q": 0.5, "g": 0.3, "kappa": 1, "phi": 0.2},
    )
    b, j = embed(qutip.destroy(6), qutip.jmat(1, "-"))
    z = (j.dag() * j - j * j.dag()) / 2
    reference = Reference(
        b.dag() * b + 0.5 * z + 0.3 * (j.dag() * b + j * b.dag()), [(1, b), (0.2, z)], b.dag() * b + z
    )
    form = model.block(model.n, model.m).eigenvalues()
    assert "degree 9" in " ".join(form.notes)
    assert distance(form.evaluate(n=4, m=2), reference.eigenvalues(4, 2)) < 1e-11


def test_a_polynomial_that_would_explode_is_refused_with_the_way_to_numbers():
    qubits = [qubit(f"s{k}") for k in range(6)]
    couplings = parameters(" ".join(f"g{k}" for k in range(6)))
    h = sum(c * (x.plus * a + x * a.dag()) + c**2 * x.z for c, x in zip(couplings, qubits, strict=True))
    with pytest.raises(LimitError, match=r"limit of \d+.*symlind spectrum"):
        Model(h, kappa * D[a]).block(2, 0).eigenvalues()
