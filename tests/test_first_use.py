"""What people type first, coming from SymPy, NumPy or QuTiP."""

import numpy as np
import pytest
import sympy

from symlind import D, Model, ModelError, boson, load, parameters
from tests.running import model_file, symlind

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
    with pytest.raises(TypeError, match=r"model\.write"):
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
