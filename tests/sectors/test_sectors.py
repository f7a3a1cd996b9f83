"""Which states a sector has, for numbers and for symbols."""

from math import comb

import pytest
import qutip
import sympy

from symlind import D, Model, ModelError, UnsolvableError, boson, load, qubit
from tests.reference import Reference, distance, embed
from tests.solved_models import floats, isotropic, model_of, separate_qubits


def test_low_sectors_stand_by_themselves():
    model = model_of("two_photon_jaynes_cummings")
    assert [model.sector(k).states for k in range(3)] == [("|0,g⟩",), ("|1,g⟩",), ("|0,e⟩", "|2,g⟩")]
    assert model.sector(model.n).states == ("|n-2,e⟩", "|n,g⟩")
    assert model.sector(model.n).conditions == (model.n >= 2,)
    assert model.sector(model.n + 2).conditions == ()


def test_a_symbolic_spin_states_how_large_it_must_be():
    model = model_of("dicke_spin_j")
    assert model.sector(3).conditions == (model.parameters["j"] >= sympy.Rational(3, 2),)
    with pytest.raises(ModelError, match="j ≥ 3/2"):
        model.block(3, 0).eigenvalues().evaluate(j=1)
    with pytest.raises(UnsolvableError, match="sectors grow with n"):
        model.sector(model.n)


@pytest.mark.parametrize("number", [-1, 1.5, sympy.Symbol("k", integer=True) ** 2, sympy.Symbol("g")])
def test_bad_sector_numbers(number):
    with pytest.raises(ModelError):
        model_of("jaynes_cummings").sector(number)


def test_other_letters_stand_in_for_a_taken_n_or_m():
    model = Model("n a† a", "m D[a]", modes={"a": "boson"}, parameters={"n": 2, "m": 3})
    assert (model.n.name, model.m.name) == ("p", "q")
    assert model.block(model.n, model.m).eigenvalues().evaluate(p=2, q=1) == [-4.5 - 2j]


def test_a_boson_of_weight_two_has_a_general_sector_for_each_parity():
    def build(a, s, t):
        pair = s.dag() * t.dag() * a
        return a.dag() * a + 0.7 * s.dag() * s + 0.2 * t.dag() * t + pair + pair.dag(), [(1, a), (0.5, s)]

    h, jumps = build(boson("a"), qubit("s"), qubit("t"))
    model = Model(h, sum(rate * D[jump] for rate, jump in jumps))
    a, s, t = embed(qutip.destroy(6), qutip.sigmam(), qutip.sigmam())
    reference = Reference(*build(a, s, t), 2 * a.dag() * a + s.dag() * s + t.dag() * t)
    with pytest.raises(ModelError, match="modulo 2"):
        model.sector(model.n)
    form = model.block(model.sector(model.n, remainder=0), model.sector(model.m, remainder=1)).eigenvalues()
    assert distance(form.evaluate(n=6, m=3), reference.eigenvalues(6, 3)) < 1e-12
    with pytest.raises(ModelError, match="mod 2"):
        form.evaluate(n=5, m=3)
    assert model.check()


def _ensemble(count):
    return Model(
        "omega_c a† a + omega_q J_z + g (J_+ a + h.c.)",
        "gamma D[a] + gamma_prime D[J_-]",
        modes={"a": "boson", "J": f"ensemble {count}"},
        parameters={"omega_c": 1, "omega_q": 0.5, "g": 0.3, "gamma": 1, "gamma_prime": 0.3},
    )


@pytest.mark.parametrize("count", [2, 3, 4])
def test_an_ensemble_equals_separate_qubits(count):
    model = _ensemble(count)
    reference, spectrum = separate_qubits(count, cutoff=5)(floats(model)), model.spectrum(4)
    for n, m in ((1, 0), (1, 1), (2, 1), (3, 2), (4, 4)):
        values = [item.value for item in spectrum if (item.ket, item.bra) == (n, m) for _ in range(item.multiplicity)]
        assert distance(values, reference.eigenvalues(n, m)) < 1e-11


def test_a_hundred_qubits_have_all_their_states():
    states = sum(comb(100, k) * (4 - k) for k in range(4))
    assert sum(item.multiplicity for item in _ensemble(100).spectrum(3)) == states**2


def test_the_isotropic_oscillator_separates_and_is_solved_for_every_n():
    model, (b, c, d) = load("isotropic_oscillator"), map(boson, "bcd")
    r2, r3, r6 = (sympy.sqrt(k) for k in (2, 3, 6))
    images = [b / r3 + c / r2 + d / r6, b / r3 - c / r2 + d / r6, b / r3 - 2 * d / r6]
    separated = model.change_modes({model.operator(f"a_{k}"): image for k, image in enumerate(images, 1)})
    assert separated.charges[1:] == (c.dag() * c, d.dag() * d)
    k, j = sympy.symbols("k j", integer=True, nonnegative=True)
    fixed = {c.dag() * c: k, d.dag() * d: j}
    bright, dark = (separated.block(separated.sector(n, fixed), 0).eigenvalues() for n in (separated.n, k + j))
    values = [
        x
        for u in range(5)
        for v in range(5 - u)
        for x in (dark.evaluate(k=u, j=v) if u + v == 4 else bright.evaluate(n=4, k=u, j=v))
    ]
    assert distance(values, isotropic(floats(model), cutoff=5).eigenvalues(4, 0)) < 1e-11
    assert "spectator" in separated.report()
    with pytest.raises(ModelError, match="not conserved"):
        model.sector(2, {"a_1† a_1": 1})
