"""The standalone modules and the document that `--out` writes."""

import ast
import inspect
import subprocess
import sys

import mpmath
import numpy as np
import pytest

from symlind import Model, load
from symlind.formulas.python_printer import FunctionBody
from tests.reference import distance, jaynes_cummings_block
from tests.running import compile_latex, imported, needs_tex
from tests.solved_models import SOLVED, blocks_of, model_of, reference_of, repeated


def written(model, folder, **options):
    numpy_path, mpmath_path, _ = model.write(folder, **options)
    return imported(numpy_path), imported(mpmath_path)


@pytest.fixture(scope="module")
def jc(tmp_path_factory):
    return written(model_of("jaynes_cummings"), tmp_path_factory.mktemp("jc"))


@pytest.mark.parametrize("name", SOLVED)
def test_both_modules_against_brute_force(name, tmp_path):
    fast, exact = written(model_of(name), tmp_path)
    has_two_states = model_of(name).sector(SOLVED[name][1]).size == 2 and "dephasing" not in name
    for module in (fast, exact):
        assert len(inspect.getsourcelines(module)[0]) <= (450 if has_two_states else 800)
    for n, m in blocks_of(name):
        expected, values = reference_of(name).eigenvalues(n, m), fast.eigenvalues(n, m)
        assert distance(repeated(values, fast.multiplicities(n, m)), expected) < 1e-11
        assert np.abs(values - np.array(exact.eigenvalues(n, m), complex)).max() < 1e-12
        assert np.abs(fast.block(n, m) - np.array(model_of(name).block(n, m).matrix().evaluate()[0])).max() < 1e-12
        assert np.abs(fast.block(n, m) - np.array(exact.block(n, m).tolist(), complex)).max() < 1e-12
        assert np.abs(fast.energies(n)[:, None] - reference_of(name).energies(n)).min(axis=0).max() < 1e-12


@needs_tex
@pytest.mark.parametrize("name", SOLVED)
def test_the_document_compiles_within_its_margins(name, tmp_path):
    compile_latex(model_of(name).write(tmp_path)[2])


def test_broadcasting(jc):
    module, sweep = jc[0], np.linspace(0, 0.2, 7)
    assert module.eigenvalues(3, 2, g=sweep).shape == (7, 4)
    assert module.block(np.array([[1], [2]]), 0, g=sweep).shape == (2, 7, 2, 2)
    assert module.energies([1, 2, 3], omega_c=1, g=2).shape == (3, 2)
    assert module.eigenvalues(3, 2, g=sweep)[3] == pytest.approx(module.eigenvalues(3, 2, g=sweep[3]))
    with pytest.raises(ValueError, match="size"):
        module.eigenvalues([0, 1], 1)


def test_the_twin_follows_the_working_precision(jc):
    with mpmath.workdps(50):
        values = [mpmath.mpf(text) for text in ("1", "0.5", "0.1", "1", "0.3")]
        expected = mpmath.eig(jaynes_cummings_block(3, 2, *values), left=False, right=False)
        assert distance(jc[1].eigenvalues(3, 2), expected) < 1e-47


def test_docstrings_hold_the_formulas(jc):
    assert "√((ω̃_c - ω̃_q)² + 4 g² n)" in jc[0].eigenvalues.__doc__
    assert "√((ω_c - ω_q)² + 4 g² n)" in jc[1].energies.__doc__


@pytest.mark.parametrize(("suffix", "banned"), [("", "mpmath"), ("_mp", "numpy")])
def test_a_module_needs_only_its_own_library(jc, suffix, banned):
    script = (
        f"import sys; sys.modules.update(dict.fromkeys(['symlind', 'sympy', 'scipy', 'flint', '{banned}']))\n"
        f"import jaynes_cummings{suffix} as jc; print(len(jc.eigenvalues(2, 1)))"
    )
    folder = jc[0].__file__.rsplit("jaynes_cummings.py", 1)[0]
    assert (
        subprocess.run([sys.executable, "-c", script], cwd=folder, capture_output=True, text=True, check=True).stdout
        == "4\n"
    )


def test_no_top_level_name_is_defined_twice(tmp_path):
    model = model_of("jaynes_cummings_dephasing")
    for path in model.write(tmp_path, {"rates": model.sector(model.n).transition_rates("a")})[:2]:
        nodes = ast.parse(path.read_text(encoding="utf-8")).body
        names = [node.name for node in nodes if hasattr(node, "name")]
        names += [
            name.id
            for node in nodes
            if isinstance(node, ast.Assign)
            for name in ast.walk(node.targets[0])
            if isinstance(name, ast.Name)
        ]
        assert len(names) == len(set(names))


def test_further_functions(tmp_path):
    model = load("jaynes_cummings")
    forms = {
        "rates": model.sector(model.n).transition_rates("a"),
        "dressed": model.block(model.n, model.m).matrix("dressed"),
    }
    forms["roots"] = model.where(omega_q="omega_c").block(model.n, 0).eigenvalues()
    fast, exact = written(model, tmp_path, functions=forms)
    assert fast.rates(3, g=[0.1, 0.2])[0] == pytest.approx(forms["rates"].evaluate(n=3))
    assert fast.rates(3).dtype == float
    assert np.abs(fast.dressed(3, 2) - forms["dressed"].evaluate(n=3, m=2)[0]).max() < 1e-14
    assert np.abs(np.array(exact.dressed(3, 2).tolist(), complex) - fast.dressed(3, 2)).max() < 1e-14
    assert fast.roots(1, g=0) == pytest.approx([complex(value) for value in exact.roots(1, g=0)])
    for module in (fast, exact):
        with pytest.raises(ValueError, match="n ≥ 2"):
            module.rates(1)
        with pytest.raises(ValueError, match="0, 1, 2"):
            module.rates(2.5)


def test_coefficients_with_roots_phases_and_complex_parameters(tmp_path):
    model = Model(
        "omega a† a + pi z conj(z) s_z / 3 + (z sqrt(2) exp(I phi) s_+ a / omega + h.c.) + tanh(phi) a† a s_z",
        "D[sqrt(kappa) a + cos(phi) s]",
        modes={"a": "boson", "s": "qubit"},
        parameters={"omega": "2 pi", "z": {"value": "1 + I/2", "assume": "complex"}, "phi": 0.3, "kappa": 0.5},
    )
    assert model.check()
    fast, exact = written(model, tmp_path)
    expected = model.block(3, 2).eigenvalues().evaluate()
    assert distance(fast.eigenvalues(3, 2), expected) < 1e-13
    assert distance(exact.eigenvalues(3, 2), expected) < 1e-13
    assert distance(fast.eigenvalues(3, 2, z=[2j])[0], model.block(3, 2).eigenvalues().evaluate(z=2j)) < 1e-13


def test_a_symbolic_spin_is_not_taken_past_its_top(tmp_path):
    model = Model("chi J_z^2", "Gamma D[J_-]", modes={"J": "spin j"}, parameters={"chi": 1, "Gamma": 1, "j": 1})
    for module in written(model, tmp_path):
        assert complex(module.eigenvalues(2, 0)[0]) == -1
        with pytest.raises(ValueError, match=r"j ≥ n/2"):
            module.eigenvalues(3, 0)


def test_the_module_of_a_curve_is_short_enough_to_read(tmp_path):
    model = model_of("jaynes_cummings")
    for curve in (model.evolve("a† a", "sigma=e"), model.emission("a", "sigma=e"), model.transmission("a")):
        for path in curve.write(tmp_path)[:2]:
            assert len(path.read_text(encoding="utf-8").splitlines()) <= 450, path.name


LABORATORY = {"omega_c": 7e9, "omega_q": 5e9, "g": 1e6, "gamma": 1e3, "gamma_prime": 0}


def test_a_closed_form_keeps_the_digits_of_a_small_rate(tmp_path):
    model = model_of("jaynes_cummings")
    form = model.block(1, 0).eigenvalues()
    with mpmath.workdps(60):
        block = jaynes_cummings_block(1, 0, *map(mpmath.mpf, LABORATORY.values()))
        expected = sorted(float(value.real) for value in mpmath.eig(block, right=False))
    functions = [module.rates for module in written(model, tmp_path, functions={"rates": form})]
    for function in (*functions, form.lambdify(), form.lambdify("mpmath")):
        assert sorted(float(x.real) for x in function(**LABORATORY)) == pytest.approx(expected, rel=1e-11, abs=0)
        assert function.__doc__.startswith("Return λ")


def test_without_mpmath_lost_digits_draw_a_warning(tmp_path, monkeypatch):
    model = model_of("jaynes_cummings")
    module = written(model, tmp_path, functions={"rates": model.block(1, 0).eigenvalues()})[0]
    monkeypatch.setitem(sys.modules, "mpmath", None)
    assert distance(module.rates(), reference_of("jaynes_cummings").eigenvalues(1, 0)) < 1e-14
    with pytest.warns(RuntimeWarning, match="install mpmath"):
        assert np.isfinite(module.rates(**LABORATORY)).all()


def test_a_fault_of_the_printer_fails_the_check(monkeypatch):
    assert load("jaynes_cummings").check()
    printed = FunctionBody._print_Pow
    monkeypatch.setattr(FunctionBody, "_print_Pow", lambda *given: printed(*given).replace("**2", "**3"))
    assert not load("jaynes_cummings").check()
