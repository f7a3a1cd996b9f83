"""A defined name means its expression, wherever it is used and whatever happens to the model afterwards."""

import pickle
import re

import pytest
import sympy

from symlind import LimitError, Model, ModelError, ParseError, boson, fermion, limits, load, parameters, qubit
from symlind.algebra.ladders import spin
from symlind.algebra.operators import modes_of
from symlind.parsing.definitions import Definitions
from symlind.parsing.parser import defined_value
from symlind.parsing.vocabulary import Vocabulary
from tests.running import compile_latex, needs_tex, symlind

a, sigma, up, down = boson("a"), qubit("sigma"), fermion("c_up"), fermion("c_down")
omega_c, omega_q, g, kappa = parameters("omega_c omega_q g kappa")
MODES = {"a": "boson", "sigma": "qubit", "c_up": "fermion", "c_down": "fermion"}
VALUES = {"omega_c": 1, "omega_q": 1.5, "g": 0.1, "kappa": 0.2}
DEFINITIONS = {
    "K": "n (n - 1)",
    r"\hat n": "a† a",
    "x": "(a + a†)/sqrt(2)",
    "chi": "g^2/Delta",
    "Delta": r"\Delta = omega_q - omega_c",
    "A": "a + g sigma_-",
    r"n_\uparrow": r"c_\uparrow^\dagger c_\uparrow",
    "n_down": "c_down† c_down",
}
MODEL = Model("Delta n + chi K", "kappa D[A]", modes=MODES, parameters=VALUES, definitions=DEFINITIONS)
FILE = r"""
hamiltonian = "Delta \hat n + F x"
dissipator = "kappa D[a]"
[modes]
a = "boson"
[parameters]
omega_c = 1
omega_d = 0.75
F = "2 unit"
kappa = 0.2
[definitions]
\hat n = "a† a"
x = "a + a†"
Delta = "omega_c - omega_d"
unit = 0.05
"""


def defining(hamiltonian="0", **definitions):
    return Model(
        hamiltonian, modes={**MODES, "S1": "spin 1", "S2": "spin 1"}, parameters=VALUES, definitions=definitions
    )


@pytest.fixture
def path(tmp_path):
    (tmp_path / "driven.toml").write_text(FILE, encoding="utf-8")
    return tmp_path / "driven.toml"


def test_the_model_is_the_one_written_out():
    detuning = omega_q - omega_c
    assert MODEL.hamiltonian == detuning * a.dag() * a + g**2 / detuning * a.dag() ** 2 * a**2
    assert list(MODEL.parameters) == list(VALUES)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *((text, (a.dag() * a) ** 2) for text in (r"\hat n^2", "n̂²", r"\hat{n}\hat{n}", "n† n", "K + n")),
        *((text, a.dag() + g * sigma.plus) for text in ("A†", "A'", "A^+", "A.dag()", "Adag", r"\mathbf{A}^\dagger")),
        ("x^2", (a + a.dag()) ** 2 / 2),
        ("[n, x]", (a.dag() - a) / sympy.sqrt(2)),
        (r"n_\uparrow n_{\downarrow} - n_↑", up.dag() * up * (down.dag() * down - 1)),
        ("Δn + cos(Delta)", (omega_q - omega_c) * a.dag() * a + sympy.cos(omega_q - omega_c)),
    ],
)
def test_a_definition_in_any_spelling(text, meant):
    assert MODEL.operator(text) == meant


def test_definitions_follow_special_cases_and_survive_pickling():
    special = MODEL.where(omega_q="omega_c + 3 g").where(g="2 g").with_values(g=7)
    for model in (special, pickle.loads(pickle.dumps(special))):
        assert model.operator("Delta + chi A") == 6 * g + 2 * g / 3 * (a + 2 * g * sigma)
    assert MODEL.where(kappa="Delta/2").dissipator == MODEL.dissipator.subs({kappa: (omega_q - omega_c) / 2})


def test_a_definition_follows_a_spin_that_is_fixed():
    model = Model("J_z", modes={"J": "spin j"}, parameters={"j": 1}, definitions={"m": "J_z + j"})
    assert model.where(j="3/2").operator("m") == spin("J", 1.5).z + sympy.Rational(3, 2)


def test_a_definition_is_read_in_the_modes_of_its_vocabulary():
    definitions = Definitions({"Q": ("J_+ J_-",)})
    for size in (1, 2):
        J = spin("J", size)
        assert defined_value("Q", Vocabulary(modes_of(J), [], definitions)) == J.plus * J.minus


def test_a_change_of_modes_keeps_no_definition_in_the_old_ones():
    b = boson("b")
    model = Model(
        "w a† a", modes={"a": "boson", "b": "boson"}, parameters={"g": 1}, definitions={"n": "a† a", "w": "2 g"}
    )
    changed = model.change_modes({a: b, b: a})
    assert changed.operator("w") == 2 * g
    with pytest.raises(ParseError, match="not declared"):
        changed.operator("n")


def test_a_special_case_may_leave_an_unused_definition_without_a_value():
    model = defining("a† a", ratio="1/g").where(g=0)
    assert "ratio has no value" in repr(model)
    with pytest.raises(ModelError, match="divides by zero"):
        model.operator("ratio")


@pytest.mark.parametrize(
    ("definitions", "cause"),
    [
        ({"x": "y + 1", "y": "2 z", "z": "x a"}, "circle: x → y → z → x"),
        ({"x": "x"}, "circle: x → x"),
        ({"a": "sigma"}, "a is also the mode a"),
        ({r"\omega_c": "2 g"}, "also the parameter omega_c"),
        ({"sigma_z": "a"}, "also the z component of sigma"),
        ({"x_1": "a", "x1": "a"}, "are one name"),
        ({"x": "y", "y": "a + q"}, "the definition of y, column 5: q is not declared"),
        ({"x": ""}, "x is empty"),
        ({"x": "[a, sigma]"}, "come to zero"),
        ({"x": "y = a"}, "y is not declared"),
        ({"x": "D[a]"}, "belongs in the dissipator"),
        ({"w": "2 g", "x": r"\hat w a"}, "a hat marks an operator"),
        ({"w": "2 g", "x": "w' a"}, "takes no dagger or prime"),
        ({"S": "S1 + S2", "x": "S^2"}, "is the lowering operator"),
    ],
)
def test_a_faulty_definition_is_refused_even_if_unused(definitions, cause):
    with pytest.raises(ParseError, match=re.escape(cause)):
        defining(**definitions)


def test_a_definition_is_no_parameter():
    with pytest.raises(ParseError, match=r"Delta is no parameter, but is defined as .*omega_q - omega_c"):
        MODEL.where(Delta=0)


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_chain_meets_its_limit_in_either_order(order):
    chain = [("x0", "a"), *((f"x{k + 1}", f"x{k} + 1") for k in range(limits.DEFINITION_NESTING.value))]
    assert defining(**dict(chain[:-1][::order])).operator("x19") == a + 19
    with pytest.raises(LimitError, match="chain of definitions"):
        defining(**dict(chain[::order]))


def test_work_is_bounded_across_definitions():
    with pytest.raises(LimitError):
        defining(x0="a + a† + g", **{f"x{k + 1}": f"x{k}^2" for k in range(15)})
    with pytest.raises(LimitError, match="steps that multiply out"):
        defining(" + ".join(["x"] * 3000), x="(g + kappa + omega_c + omega_q + 1)^8")


@pytest.mark.parametrize(
    ("text", "line"), [(r"\hat n", 'n = "a† a"'), (r"n_\downarrow", 'n_downarrow = "c_down† c_down"')]
)
def test_an_undeclared_occupation_is_given_its_line(text, line):
    with pytest.raises(ParseError, match=re.escape(f"{line} under [definitions]")):
        Model(0, rf"\mathcal{{D}}[{text}]", modes=MODES)
    name, _, value = line.partition(" = ")
    assert Model(0, rf"\mathcal{{D}}[{text}]", modes=MODES, definitions={name: value.strip('"')}).dissipator


def test_no_formula_takes_the_name_of_a_defined_coefficient():
    model = Model("n a† a", "D[a]", modes={"a": "boson"}, parameters={"g": 1}, definitions={"n": "2 g"})
    assert model.n.name != "n"


def test_options_take_definitions(path):
    run = symlind("evolve", path, "--initial", "a=0", "--observe", "n", "--times", "400:400:1", "--json")
    assert run.data["re"] == [pytest.approx(0.1**2 / (0.25**2 + 0.1**2))]
    options = ("--where", "kappa=2 Delta", "--set", "F=4 unit", "--times", "400:400:1", "--json")
    run = symlind("evolve", path, "--initial", "a=0", "--observe", r"\hat n", *options)
    assert run.data["re"] == [pytest.approx(0.2**2 / (2 * 0.25**2))]
    assert "is defined as" in symlind("steady", path, "--set", "Delta=1").err


def test_the_model_as_read_lists_them(path):
    lines = repr(load(path)).splitlines()
    assert {"Definitions:", "n = a† a", "Δ = ω_c - ω_d"} <= set(lines)


@needs_tex
def test_the_document_compiles(tmp_path):
    names = (r"B_\perp", r"A_\parallel", r"\gamma_\uparrow", r"\Delta\epsilon", r"\mathcal{E}")
    Model(
        master_equation=rf"-\frac{{i}}{{\hbar}}[w n_\downarrow, \rho] + ({' + '.join(names)}) D[c_\downarrow]\rho",
        modes={r"c_\downarrow": "fermion"},
        parameters=dict.fromkeys(names, 1),
        definitions={r"n_\downarrow": "c_↓† c_↓", "w": r"B_\perp - \Delta\epsilon"},
    ).write(tmp_path)
    assert r"n_{\downarrow}" in (tmp_path / "model.tex").read_text(encoding="utf-8")
    compile_latex(tmp_path / "model.tex")
