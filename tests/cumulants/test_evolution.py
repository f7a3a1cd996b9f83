"""evolve under a closure, against QuTiP where the closure is exact and against textbook curves elsewhere."""

import numpy as np
import pytest
import qutip

from symlind import Model, UnsolvableError
from tests.cumulants.models import chain, kerr, laser
from tests.running import model_file, symlind

TIMES = np.linspace(0, 3, 7)


def test_a_gaussian_state_is_exact_at_second_order():
    model = Model("a† a + 0.3 (a² + h.c.) + 0.5 (a + a†)", "D[a] + 0.2 D[a†]", modes={"a": "boson"})
    a = qutip.destroy(60)
    hamiltonian = a.dag() * a + 0.3 * (a**2 + a.dag() ** 2) + 0.5 * (a + a.dag())
    options = {"rtol": 1e-10, "atol": 1e-12}
    exact = qutip.mesolve(
        hamiltonian, qutip.coherent(60, 1), TIMES, [a, 0.2**0.5 * a.dag()], e_ops=[a.dag() ** 2 * a**2], options=options
    )
    found = model.cumulants(2).evolve("a†² a²", "a=coherent(1)", TIMES)
    assert np.allclose(found.values, exact.expect[0], rtol=1e-7)
    assert found.approximation.error < 1e-7


def test_an_order_that_holds_every_atom_is_exact():
    model, start = chain(3), "s[1]=e, s[2]=coherent(1, 2)"
    found = model.cumulants(3).evolve("s[1]_z s[3]_x", start, TIMES)
    assert np.allclose(found.values, model.truncated(1).evolve("s[1]_z s[3]_x", start, TIMES).values, atol=1e-8)
    assert found.approximation.error == 0


def test_alike_atoms_agree_with_explicit_ones_when_the_start_names_one():
    def model(modes):
        hamiltonian = (
            "0.3 a† a + sum(a† s[k]_- + h.c., k=1..3)" if modes == "3" else "0.3 a† a + sum(a† s[k]_- + h.c., k=1..N)"
        )
        dissipator = f"D[a] + sum(D[s[k]_+], k=1..{modes})"
        return Model(hamiltonian, dissipator, modes={"a": "boson", f"s[1..{modes}]": "qubit"}, parameters={"N": 3})

    found = [model(size).cumulants(2).evolve("s[1]_z + s[2]_+ s[3]_-", "s[1]=e", TIMES).values for size in "N3"]
    assert np.ptp(found[0].real) > 0.1
    assert np.allclose(*found, atol=1e-8)


@pytest.mark.parametrize("kind", ["spin j", "spin 500", "ensemble 1000"])
def test_the_superradiant_burst(kind):
    model = Model("0", "D[J_-]/500", modes={"J": kind}, parameters={"j": 500})
    found = model.cumulants(1).evolve("J_z", "J=coherent(2.5, 1)", TIMES)
    assert np.allclose(found.values, -500 * np.tanh(TIMES + np.arctanh(np.cos(2.5))), atol=1e-5)
    assert 0 < found.approximation.error < 0.02


def test_rates_that_differ_by_a_million():
    model = laser(N=200000, kappa=1e6, g=10, gamma=0.01, w=10, gamma_phi=1).cumulants(2)
    late = model.evolve("a† a", "", [50]).values[0]
    assert late == pytest.approx(model.steady("a† a").evaluate()[0], rel=1e-7)


def test_an_optical_carrier_is_not_followed():
    model = Model("1e9 a† a + a†² a²/2", "D[a]", modes={"a": "boson"})
    found = model.cumulants(1).evolve("a", "a=coherent(2)", TIMES).values
    assert np.allclose(found, 2 * np.exp(-TIMES / 2 - 1e9j * TIMES - 4j * (1 - np.exp(-TIMES))), atol=1e-5)


def test_a_drive_in_time_and_a_short_late_pulse():
    model = Model(
        "5 s_z/2 + 300 (s_+ exp(-5 i t) + h.c.) (step(t - 2) - step(t - 2.002))", "0.1 D[s_-]", modes={"s": "qubit"}
    )
    assert np.allclose(model.cumulants(1).evolve("s_x", "", TIMES).values, model.evolve("s_x", "")(TIMES), atol=1e-7)


def test_mean_field_without_a_seed_says_so():
    found = laser().cumulants(1).evolve("a† a", "", TIMES)
    assert not found.values.any()
    assert "small amplitude" in found.warnings[0]


def test_a_negative_variance_draws_a_warning():
    found = (
        kerr(U=3, Delta=0, kappa=0.01, epsilon=0).cumulants(3).evolve("a", "a=coherent(3)", np.linspace(0, 0.12, 61))
    )
    assert "is negative" in found.warnings[0]


def test_a_solver_that_fails_writes_nothing(tmp_path):
    path, table = model_file(tmp_path, "", "D[a†²]", {"a": "boson"}), tmp_path / "out.csv"
    run = symlind(
        "evolve",
        path,
        "--cumulants",
        1,
        "--initial",
        "a=coherent(1)",
        "--observe",
        "a",
        "--times",
        "0:9:5",
        "--out",
        table,
    )
    assert run.status == 2
    assert f"t = {np.log(3) / 4:.4f}"[:-1] in run.err
    assert not table.exists()


def test_a_model_in_time_has_no_steady_state():
    with pytest.raises(UnsolvableError, match="evolve"):
        Model("a†² a² + cos(t) (a + a†)", "D[a]", modes={"a": "boson"}).cumulants(1).steady("a")
