"""What `make derive` writes is whole, and the manual's map of it is true."""

import importlib
import pkgutil

import pytest

import symlind_formulas
from derivations.contents import chapters
from derivations.figures import CAPTIONS, file_name
from derivations.tables import results_table
from tests.reference import distance
from tests.running import ROOT
from tests.solved_models import SOLVED, reference_of, repeated


def test_every_bundled_model_has_a_module_and_its_twin():
    modules = {module.name for module in pkgutil.iter_modules(symlind_formulas.__path__) if not module.ispkg}
    assert modules == {name + suffix for name in (*SOLVED, "tavis_cummings", "_numerics") for suffix in ("", "_mp")}


@pytest.mark.parametrize("name", SOLVED)
def test_the_committed_modules_against_brute_force(name):
    n = SOLVED[name][1]
    for suffix in ("", "_mp"):
        module = importlib.import_module(f"symlind_formulas.{name}{suffix}")
        values = repeated(module.eigenvalues(n, n - 1), module.multiplicities(n, n - 1))
        assert distance(values, reference_of(name).eigenvalues(n, n - 1)) < 1e-11


def test_the_manual_maps_every_result_to_functions_that_exist():
    page = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
    assert results_table(chapters()) in page, "paste the output of derivations.tables.results_table into docs/paper.md"
    assert all(file_name(label) in page for label in CAPTIONS)
    for function in {
        name for chapter in chapters().values() for result in chapter.results for name in result.functions
    }:
        module, name = function.split(".")
        assert name in importlib.import_module(f"symlind_formulas.{module}").__all__
