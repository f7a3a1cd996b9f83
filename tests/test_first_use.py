"""What people type first, coming from SymPy, NumPy or QuTiP."""

import copy
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy

from symlind import D, LimitError, Model, ModelError, ParseError, boson, load, parameters, qubit
from tests.running import ROOT, model_file, symlind

a, g = boson("a"), parameters("g")


@pytest.mark.parametrize("key", ["g", sympy.Symbol("g"), g])
def test_subs_finds_a_parameter_by_its_name(key):
    assert (g * a).subs({key: 2}) == 2 * a
    assert (g * D(g * a)).subs({key: 2}) == 8 * D(a)


def test_a_plain_sympy_symbol_is_explained():
    with pytest.raises(ModelError, match=r'symlind\.parameters\("omega"\)'):
        Model(sympy.Symbol("omega") * a.dag() * a)


def test_sympy_prints_results_as_latex():
    for result in (g * a.dag(), g * D(a), load("jaynes_cummings").block(1, 0).eigenvalues()):
        assert sympy.latex(result) == result.latex()


def test_evaluate_takes_one_finite_number():
    form = load("jaynes_cummings").block(1, 0).eigenvalues()
    with pytest.raises(TypeError, match="lambdify"):
        form.evaluate(g=np.ones(3))
    with pytest.raises(ModelError, match="finite"):
        form.evaluate(g=np.nan)


@pytest.mark.parametrize(("key", "meant"), [("H", "hamiltonian"), ("c_ops", "dissipator")])
def test_keys_of_other_tools_are_translated_in_the_message(key, meant, tmp_path):
    assert f"Did you mean {meant}?" in symlind("derive", model_file(tmp_path, extra=f"{key} = 'a'")).err


def test_a_value_past_double_precision_is_refused_with_a_way_out():
    command = ("spectrum", "jaynes_cummings", "--up-to", 1, "--set", "g=1e400")
    run = symlind(*command)
    assert run.status == 2
    assert "--digits" in run.err
    assert symlind(*command, "--digits", 15).status == 0


def test_where_finds_a_symbol_by_its_name():
    model = load("dicke_spin_1")
    expected = model.where(omega_q="omega_c + g").hamiltonian
    assert model.where(omega_q=sympy.Symbol("omega_c") + g).hamiltonian == expected


def test_where_can_change_an_assumption():
    assert Model(g * a.dag() * a).where(g=parameters("g", "positive")).parameters["g"].is_positive


def test_circular_replacements_are_refused():
    run = symlind("derive", "jaynes_cummings", "--where", "g=gamma", "--where", "gamma=g")
    assert run.status == 2
    assert "g and gamma by one another" in run.err
    assert Model(g * a.dag() * a).where(g="2 g").hamiltonian == 2 * g * a.dag() * a


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (None, 0 * D[a]),
        ([], 0 * D[a]),
        ([g * D[a], D[a * a]], g * D[a] + D[a * a]),
        ((2 * a, a * a), 4 * D[a] + D[a * a]),
        ([a, g * D[a * a]], D[a] + g * D[a * a]),
    ],
)
def test_the_dissipator_may_be_none_or_a_list(given, meant):
    assert Model(a.dag() * a, given).dissipator == meant


@pytest.mark.parametrize(
    ("attempt", "repair"),
    [
        (lambda model: Model(a.dag() * a, "D[a]"), "all as operators"),
        (lambda model: Model("a† a", [D[a]], modes={"a": "boson"}), "all as text"),
        (lambda model: Model(a.dag() * a, a), "list of"),
        (lambda model: Model(a.dag() * a, [a, 0.1]), "list of"),
        (lambda model: Model(g * a.dag() * a, parameters=[g]), 'parameters={"g": 0.1}'),
        (lambda model: model.block(1, 1).matrix(of=a), r"spre\(A\)"),
        (lambda model: model.block("n", "m"), r"model\.n, model\.m"),
        (lambda model: model.spectrum(1.5), "up_to=2"),
        (lambda model: model.spectrum(1, 20.5), "digits=30"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_refused_with_the_repair(attempt, repair):
    with pytest.raises(ModelError, match=repair):
        attempt(load("jaynes_cummings"))


@pytest.mark.parametrize(("functions", "repair"), [({"f": g**2}, r"ClosedForm\.of"), ([g], "maps names")])
def test_write_explains_its_functions(functions, repair, tmp_path):
    with pytest.raises(ModelError, match=repair):
        load("jaynes_cummings").write(tmp_path, functions)


def test_python_refuses_a_value_past_double_precision_too():
    with pytest.raises(LimitError, match="digits=15"):
        load("jaynes_cummings").with_values(g="1e400").spectrum(1)


def test_operators_can_be_copied():
    phase = sympy.exp(sympy.I * g) * sympy.sqrt(2) * sympy.sin(g) / (1 + g**2)
    for original in (phase * a.dag() * a * a, g * D[a], qubit("s")):
        assert copy.deepcopy(original) == original
    assert copy.deepcopy(qubit("s")).z == qubit("s").z


def test_a_model_that_has_been_used_reaches_another_process():
    model = load("dicke_two_qubits").with_values(g=0.25)
    expected = repr(model.block(1, 0).eigenvalues().evaluate())
    script = (
        "import pickle, sys, symlind; model, known = pickle.load(sys.stdin.buffer);"
        "assert symlind.load('dicke_two_qubits').hamiltonian in known;"
        "print(model.block(1, 0).eigenvalues().evaluate())"
    )
    run = subprocess.run(
        [sys.executable, "-c", script],
        input=pickle.dumps((model, {model.hamiltonian})),
        capture_output=True,
        cwd=ROOT,
        env={**os.environ, "PYTHONHASHSEED": "random"},
        check=False,
    )
    assert run.stdout.decode().strip() == expected, run.stderr.decode()


def test_each_sector_has_a_paragraph_in_the_document(tmp_path):
    load("jaynes_cummings").write(tmp_path)
    paragraphs = (tmp_path / "jaynes_cummings.tex").read_text(encoding="utf-8").split("\n\n")
    assert [text.count("\nSector ") + text.startswith("Sector ") for text in paragraphs if "Sector " in text] == [1, 1]


@pytest.mark.parametrize("text", ["D[0,5 a]", "[0,5 a]", "[a, 1,5 a† a]"])
def test_a_decimal_comma_in_a_jump_is_refused(text):
    with pytest.raises(ParseError, match="decimal with a point"):
        Model("a† a", text, modes={"a": "boson"})


def test_brackets_within_an_item_of_a_list_are_a_commutator():
    assert (
        Model("", ["[a† a, a]"], modes={"a": "boson"}).dissipator == Model("", "D[a]", modes={"a": "boson"}).dissipator
    )
