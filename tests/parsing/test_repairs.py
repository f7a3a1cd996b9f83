"""Notation from papers and other tools is read, or refused with a repair that works."""

import re

import pytest

from symlind import Model, ParseError, SymlindError, load, mixture, qubit, superposition
from symlind.parsing.dissipators import parse_dissipator
from symlind.parsing.parser import parse_operator
from tests.model.setting import VOCABULARY, a, declare

QUBITS = declare(qubit("sigma1"), qubit("sigma2"), qubit("sigma_A"))


@pytest.mark.parametrize(
    "text",
    [r"\kappa\mathcal{L}[a]\rho", r"g \mathcal L(a)", r"g {\cal L}[a]", r"\mathscr{L}_a \rho", "g L[a]", "g ℒ[a]"],
)
def test_a_lindblad_l_is_refused_for_its_normalisation(text):
    with pytest.raises(ParseError, match=r"as D\[a\].*twice"):
        parse_dissipator(text, declare(a, parameters="kappa g"))


@pytest.mark.parametrize("text", ["kappa D[a]", "a† a + kappa D[a]", r"a† a - i \mathcal{D}[a]\rho"])
def test_a_dissipator_in_the_hamiltonian_is_to_be_moved(text):
    with pytest.raises(ParseError, match="Move this term to dissipator"):
        parse_operator(text, VOCABULARY)


@pytest.mark.parametrize(
    ("text", "repair", "meant"),
    [
        (r"\sigma_z^1 \sigma_z^2", r"\sigma_z^{(1)}", qubit("sigma1").z),
        (r"\sigma_+^{2}", r"\sigma_+^{(2)}", qubit("sigma2").dag()),
        ("σ_x²", "σ_x^{(2)}", qubit("sigma2").x),
        (r"\sigma^1_-", r"\sigma^{(1)}", qubit("sigma1")),
    ],
)
def test_a_label_in_a_superscript_needs_brackets(text, repair, meant):
    with pytest.raises(ParseError, match=re.escape(f"write {repair} for")):
        parse_operator(text, QUBITS)
    assert parse_operator(repair, QUBITS) == meant


def test_a_superscript_that_is_no_label_gets_no_such_advice():
    with pytest.raises(ParseError, match="Names are declared"):
        parse_operator(r"\sigma_z^3", QUBITS)


@pytest.mark.parametrize(
    "heading",
    [
        *("H0", "H_0", "H₀", "H_int", "Hint", "H_JC_rwa", "H'", "Ĥ_I", "H0/hbar", "ℋ", "H^{(0)}", r"\tilde H_0"),
        *(r"\hat H_{\rm JC}", r"H_\text{int}", r"H_{\mathrm{eff}}", r"\mathcal{H}_0", r"{\cal H}"),
    ],
)
def test_a_name_for_the_hamiltonian_is_ignored(heading):
    assert parse_operator(f"{heading} = a† a", VOCABULARY) == a.dag() * a


@pytest.mark.parametrize("text", ["H0 = a† a", "H_0 = a† a", "H1 = H0 = a† a", "H1 = a† a\nH2 = a + a†", "H a = a"])
def test_an_equation_is_no_heading(text):
    with pytest.raises(ParseError):
        parse_operator(text, declare(a, parameters="H0"))


def test_a_mixed_jump_is_not_advised_into_another_model():
    model = Model("0", "D[a^2 - alpha^2]", modes={"a": "boson"}, parameters={"alpha": 2})
    assert "mixes charges breaks the triangular form" in model.obstruction
    assert "a different model, which is right only for independent baths" in model.obstruction


@pytest.mark.parametrize(
    ("state", "repair"),
    [
        ("a=gibbs(5)", 'mixture({"a=0": 0.8, "a=1": 0.2})'),
        ("sigma=thermal(1)", 'mixture({"sigma=g": 0.8, "sigma=e": 0.2})'),
        ("sigma=(g+e)/sqrt(2)", 'superposition({"sigma=g": 1, "sigma=e": 1})'),
        *((f"a={text}", 'superposition({"a=0": 1, "a=1": 1})') for text in ("0+1", "(0 + 1)/sqrt(2)", "cat(2)")),
    ],
)
def test_other_initial_states_point_to_python(state, repair):
    with pytest.raises(SymlindError, match=re.escape(f"{repair} in Python")):
        load("jaynes_cummings").evolve("a", state)


def test_the_advised_states_work():
    model = load("jaynes_cummings")
    assert model.evolve("a† a", mixture({"a=0": 0.8, "a=1": 0.2}))(0) == pytest.approx(0.2)
    assert model.evolve("sigma_x", superposition({"sigma=g": 1, "sigma=e": 1}))(0) == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "repair"),
    [
        ("sigma_{ge}", "it has sigma_+, sigma_-, sigma_x"),
        ("n_a", "write a† a"),
        ("5 GHz a† a", "Numbers carry no units"),
    ],
)
def test_an_undeclared_name_gets_its_own_repair(text, repair):
    with pytest.raises(ParseError, match=re.escape(repair)):
        load("jaynes_cummings").operator(text)


def test_a_drive_is_called_one_and_a_symbolic_spin_can_be_fixed():
    driven = Model("J_x", "D[J_-]", modes={"J": "spin j"}, parameters={"j": 1})
    with pytest.raises(SymlindError, match=r"(?s)That is a drive.*--where j=5"):
        driven.steady("J_z")
    assert driven.where(j="1/2").steady("J_z").evaluate() == [pytest.approx(-1 / 6)]


PASTED = Model(
    modes={"a": "boson", "sigma": "qubit", "J": "spin j", "K": "spin 1"},
    parameters={"j": 1, "n": 1, "omega": 1, "eta": "complex"},
)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"a^{2\dagger} a^2", "a† a† a a"),
        (r"(a + 1)^{2 \dagger}", "(a† + 1)^2"),
        (r"\eta^{2*} + \eta^{2\dagger}", "2 conj(eta)^2"),
        (r"\hat I + \hat{I} + 𝕀 + Î + I", "4 + i"),
        (r"2j + 1 j + 1im", "3 j + i"),
        (r"a \otimes \sigma_+ \otimes \hat I", "a sigma_+"),
        (r"n(n + 1) + n(a) + n (omega) + J†^2 + J_- · K", "n^2 + n + n a + n omega + J_+^2 + J_- K_-"),
        ("J†^2 J^2", "J_+^2 J_-^2"),
        ("K^2 + h.c.", "K_-^2 + K_+^2"),
        ("a + \\\\\n + n - -omega", "a + n + omega"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*may be a function")
def test_what_is_pasted_keeps_its_meaning(text, meant):
    assert PASTED.operator(text) == PASTED.operator(meant)


@pytest.mark.parametrize(
    ("text", "repair"),
    [
        (r"\mathrm{Im}\,\eta^*", "put the argument in brackets"),
        (r"a^{(1 + 1)\dagger}", "stands on a real number"),
        ("exp(1j*omega) a", "write i for"),
        ("-0.5j*n", "write i for"),
        ("2im**2", "put the imaginary number in brackets"),
        *((text, "the sum over the components") for text in (r"\hat J^2", "K²", "K**2", r"J \cdot K")),
        (r"I \otimes \sigma_z", "for the identity write 1"),
        ("σz ⊗ σz", "declare a mode for each place"),
        *((text, "reads as a function") for text in (r"n(\omega)", r"n\left(-\omega\right)", "n(0) a")),
        *((text, "a hat marks an operator") for text in (r"\omega \hat n", r"\hat{n}", "n̂ a")),
        (r"a - \\ - n", "keep one"),
        ("a -\n- n", "keep one"),
        ("η∗ a", "write conj(eta)"),
        (r"\omega^0", "write a label as ^{(0)}"),
    ],
)
def test_what_is_pasted_and_ambiguous_is_refused(text, repair):
    with pytest.raises(ParseError, match=re.escape(repair)):
        PASTED.operator(text)


@pytest.mark.parametrize(("hbar", "is_warned"), [(1, False), (1.05e-34, True)])
def test_a_hamiltonian_in_joules_draws_a_warning(hbar, is_warned):
    assert (
        "not divided by hbar" in repr(Model(r"\hbar a† a", modes={"a": "boson"}, parameters={"hbar": hbar}))
    ) == is_warned
