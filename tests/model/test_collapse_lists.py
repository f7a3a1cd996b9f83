"""A list of collapse operators is read as one, and no text loses its terms in silence."""

import pytest
import sympy

from symlind import D, LimitError, Model, ParseError, boson, load
from symlind.algebra.superoperators import Dissipator
from symlind.parsing.dissipators import parse_dissipator
from symlind.parsing.parser import parse_operator
from tests.model.setting import VOCABULARY, a, b, declare, g, gamma, kappa, sigma
from tests.running import model_file, symlind

MODES, VALUES = {"a": "boson", "b": "boson", "sm": "qubit"}, {"kappa": 0.2, "gamma": 0.1}


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("[sqrt(kappa)*a, sqrt(gamma)*sigma]", D[sympy.sqrt(kappa) * a] + D[sympy.sqrt(gamma) * sigma]),
        ("c_ops = [np.sqrt(2) * a]", 2 * D[a]),
        ("c_ops = [\n  a,  # loss\n  a.dag(),\n  g b,\n]", D[a] + D[a.dag()] + g**2 * D[b]),
        ("[a, a†]", D[a] + D[a.dag()]),
        ("[a + b, kappa D[a], g (D[a, b] + h.c.)]", D[a + b] + kappa * D[a] + g * (D[a, b] + D[b, a])),
        ("[kappa D[a] + g D[b]]", kappa * D[a] + g * D[b]),
        ("[g + 1] D[a]", (g + 1) * D[a]),
        ("[[a† a, a], 0 b]", D[a]),
        ("D[a + sigma^2]", D[a]),
    ],
)
def test_a_bracketed_list(text, meant):
    assert parse_dissipator(text, VOCABULARY) == meant


@pytest.mark.parametrize("text", ["0", "0 D[a]", "D[0 a]", "[]", "c_ops = []", "[0]", "[sqrt(0) a]", "0 D[a] + 0"])
def test_a_typed_zero_is_no_dissipation(text):
    assert parse_dissipator(text, VOCABULARY) == Dissipator()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "come to zero") for text in ("g [a, b]", "[a, b] + [sigma, b]", "([a, b])", "a - a + 0", "{f, h}")),
        *((text, "come to zero") for text in ("sigma^2", "[a, f f]", "[[a, b]]", "D[[a, b]]", "g D[sigma sigma]")),
        ("kappa D[a] + [g b, g sigma]", "has no D"),
        ("kappa D[a] - 2 [b, sigma]†", "has no D"),
        ("D[sigma_z^2]", "identity"),
        ("[kappa, a]", "is a number"),
        ("[a, [a, a†]]", "is a number"),
        ("[a,, b]", "missing"),
        ("[a, b +]", "ends too early"),
        ("c_ops = g a", "list of collapse operators"),
        ("g a, g b", "list"),
        ("[g L[a]]", "ambiguous"),
    ],
)
def test_what_would_drop_a_jump_is_refused(text, cause):
    with pytest.raises(ParseError, match=cause):
        parse_dissipator(text, VOCABULARY)


def test_a_parameter_d_does_not_turn_a_term_into_a_collapse_operator():
    vocabulary = declare(a, parameters="D g")
    with pytest.raises(ParseError, match="ambiguous"):
        parse_dissipator("g D(a)", vocabulary, is_item=True)
    assert repr(parse_dissipator("D*(a)", vocabulary, is_item=True)) == "D[D a]"


def test_a_collapse_operator_is_bounded_like_any_jump():
    with pytest.raises(LimitError):
        parse_dissipator("[a†^150 b†^150 c1†^150]", VOCABULARY)


@pytest.mark.parametrize("kind", [list, tuple])
def test_a_python_list_of_strings(kind):
    model = Model("a† a", kind(["2 a", "kappa D[b]", "", "0"]), modes=MODES, parameters=VALUES)
    assert model.dissipator == 4 * D[boson("a")] + kappa * D[boson("b")]
    with pytest.raises(ParseError, match=r"item 2.*come to zero"):
        Model("a† a", kind(["a", "sm sm"]), modes=MODES)


@pytest.mark.parametrize("line", ['"[sqrt(kappa)*a, sqrt(gamma)*sm]"', '["sqrt(kappa)*a", "sqrt(gamma)*sm"]'])
def test_a_qutip_list_in_a_file_gives_the_decay_rates(line, tmp_path):
    path = model_file(tmp_path, "", "", {"a": "boson", "sm": "qubit"}, extra=f"dissipator = {line}", **VALUES)
    rows = symlind("spectrum", path, "--up-to", 1, "--json").data["eigenvalues"]
    assert sorted(row["re"] for row in rows if (row["ket"], row["bra"]) == (1, 0)) == pytest.approx([-0.1, -0.05])


@pytest.mark.parametrize("key", ["hamiltonian", "charge"])
def test_a_list_of_terms_is_not_taken_for_a_vanishing_commutator(key, tmp_path):
    with pytest.raises(ParseError, match=rf"{key}.*come to zero.*join terms with \+"):
        load(model_file(tmp_path, extra=f"{key} = '[a† a, sigma_z]'"))


def test_elsewhere_a_commutator_stays_one():
    assert parse_operator("[a, b]", VOCABULARY) == 0
    assert Model("[a - a†, a† a]", modes=MODES).hamiltonian == a + a.dag()
    assert Model("0 a† a", "", modes=MODES).hamiltonian == 0
