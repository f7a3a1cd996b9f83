"""The excitation number, the further charges, and the term that gets the blame."""

import re

import pytest

from symlind import Model, ModelError, UnsolvableError, commutator

MODES = {"a": "boson", "s": "qubit"}
ATOM = {"a": "boson", "x": "levels g e f"}
TWO = {"a": "boson", "b": "boson"}


def model_of(hamiltonian, dissipator, modes=MODES, **more):
    return Model(hamiltonian, dissipator, modes=modes, parameters={"j": 3}, **more)


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "modes", "charge", "direction"),
    [
        ("s_+ a + h.c.", "D[a] + D[s]", MODES, "a†a + s_+ s_-", "lowering"),
        ("s_+ a + h.c.", "D[a†]", MODES, "a†a + s_+ s_-", "raising"),
        ("s_+ a + h.c.", "D[s_z]", MODES, "a†a + s_+ s_-", "conserving"),
        ("s_+ a† + h.c.", "D[a] + D[s_+]", MODES, "a†a + s_- s_+", "lowering"),
        ("s_+ a^5 + h.c.", "D[a]", MODES, "a†a + 5 s_+ s_-", "lowering"),
        ("a†a s_z", "D[a] + D[s]", MODES, "a†a + s_+ s_-", "lowering"),
        ("a†a s_z + s_x", "D[a] + D[s]", MODES, "a†a", "lowering"),
        ("s_z", "D[s_+]", {"s": "qubit"}, "s_- s_+", "lowering"),
        ("s_x", "D[s]", {"s": "qubit"}, "0", "conserving"),
        ("a†^2 b^3 + h.c.", "D[a] + D[b]", TWO, "3 a†a + 2 b†b", "lowering"),
        ("x[e,g] a + x[f,e] a + h.c.", "D[a]", ATOM, "a†a + x[e,e] + 2 x[f,f]", "lowering"),
        ("x[f,g] a + x[f,e] + h.c.", "D[x[g,f]] + D[x[e,f]]", ATOM, "a†a + x[e,e] + x[f,f]", "lowering"),
        ("x[f,f]", "D[x[e,f]] + D[x[g,e]]", {"x": "levels g e f"}, "x[e,e] + 2 x[f,f]", "lowering"),
        ("J_- a + h.c.", "D[J_+]", {"a": "boson", "J": "spin j"}, "a†a + j - J_z", "lowering"),
        ("s_+ a + h.c.", "D[a + s_z] + D[a - s_z]", MODES, "a†a + s_+ s_-", "lowering"),
    ],
)
def test_excitation_number(hamiltonian, dissipator, modes, charge, direction):
    model = model_of(hamiltonian, dissipator, modes)
    assert model.is_triangular
    assert (model.charge, model.direction) == (model.operator(charge), direction)
    assert not commutator(model.hamiltonian, model.charge)
    assert model.check()


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "blame"),
    [
        ("(a + a†) s_x", "D[a]", "a† s₊  changes  a† a + s₊ s₋  by 2"),
        ("a + a†", "D[a]", "a†  changes  a† a + s₊ s₋  by 1"),
        ("s_+ a + h.c.", "D[a] + D[a†]", "D[a†]  raises  a† a + s₊ s₋,  while  D[a]  lowers it"),
        ("s_+ a + h.c.", "D[a] + D[s_+]", "D[s₊]  raises"),
        ("s_+ a + h.c.", "D[a + s_z]", "mixed jump in  D[s_z + a]"),
        ("s_+ a + h.c.", "D[a + a^2]", "a by -1 and a² by -2"),
    ],
)
def test_the_term_that_breaks_the_triangular_form_is_named(hamiltonian, dissipator, blame):
    model = model_of(hamiltonian, dissipator)
    assert not model.is_triangular
    assert blame in model.obstruction
    with pytest.raises(UnsolvableError):
        model.block(1, 1)


def test_further_charges():
    model = model_of("s_+ a + h.c.", "D[a] + D[b]", {**TWO, "s": "qubit"})
    assert model.charges == (model.operator("a†a + b†b + s_+ s_-"), model.operator("b†b"))
    assert len(model_of("s_+ a + h.c.", "D[a]").charges) == 1


def test_a_declared_charge_is_used_and_checked():
    assert model_of("a†a", "D[a]", charge="a†a + 3 s_z / 2").sector(3).states == ("|0,e⟩", "|3,g⟩")
    for charge, reason in (("a†a + 2 s_+ s_-", "does not fit"), ("s_z", "must count a"), ("(a†a)^2", "whole weights")):
        with pytest.raises(ModelError, match=reason):
            model_of("s_+ a + h.c.", "D[a]", charge=charge).sector(1)


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "photons"),
    [("0", "3 D[a] + D[a†]", 0.5), ("(a†^2 + a^2)/8", "D[a]", 1 / 6), ("(a† b† + h.c.)/4", "D[a] + D[b]", 1 / 6)],
    ids=["amplifier", "squeezer", "two-mode squeezer"],
)
def test_a_refusal_of_sectors_names_a_way_that_answers(hamiltonian, dissipator, photons):
    model = model_of(hamiltonian, dissipator, TWO)
    with pytest.raises(UnsolvableError, match="`evolve` and `steady` need no blocks") as refusal:
        model.sector(1)
    assert not re.search("Keep only|Drop|rotating", str(refusal.value))
    assert float(model.steady("a† a").value) == pytest.approx(photons)


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator"),
    [("s_+ a + h.c.", "D[a] + D[s_+]"), ("(s_+ a + a†^2/8) + h.c.", "D[a]")],
    ids=["laser", "squeezer"],
)
def test_where_the_moments_do_not_close_the_refusal_names_the_export(hamiltonian, dissipator):
    model = model_of(hamiltonian, dissipator)
    with pytest.raises(UnsolvableError, match=r"`symlind equations.*to_qutip") as refusal:
        model.steady("a† a")
    assert not re.search("Keep only|Drop|rotating|`steady`", str(refusal.value))
    assert "⟨a† a⟩" in repr(model.equations("a† a"))
    assert model.to_qutip(4).liouvillian.shape == (64, 64)


def test_the_rotating_wave_approximation_is_named_for_a_counter_rotating_term():
    assert "counter-rotating" in model_of("(a + a†) s_x", "D[a]").obstruction
