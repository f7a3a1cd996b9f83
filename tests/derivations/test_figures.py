"""The figures show the right numbers, say what they show, and come out the same every time."""

import sys
from fractions import Fraction
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import symlind
from derivations.figures import CAPTIONS, crossing, draw_all, file_name, levels, numerics, scatter
from derivations.figures.canvas import house_style
from derivations.figures.catalogue import FIGURES
from derivations.figures.formulas import imported

MODELS = ["jaynes_cummings", "dicke_spin_1", "dicke_two_qubits", "dicke_three_qubits", "dicke_spin_j"]


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures") / "symlind_formulas"
    symlind.write_package(folder, {symlind.load(name): {} for name in MODELS})
    return folder


@pytest.fixture(scope="module")
def files(package):
    return draw_all(package)


@pytest.fixture
def formulas(package):
    with imported(package) as modules:
        yield modules


def mismatch(some, others):
    """The largest distance when each of `some` is given its own partner among `others`."""
    distances = abs(some[:, None] - others)
    return distances[linear_sum_assignment(distances)].max()


@pytest.mark.parametrize("rates", [(1.0, 0.0), (0.0, 1.0), (1.0, 1.0)])
def test_the_numerics_coincide_with_the_formulas(formulas, rates):
    exact, numerical = scatter.spectra(formulas("jaynes_cummings"), *rates)
    assert len(exact) == len(numerical) == 39**2
    assert mismatch(exact, numerical) < 1e-11


def test_the_blocks_give_eigenvalues_of_the_whole_matrix():
    matrix = numerics.liouvillian(4, omega_c=1.0, omega_q=0.6, g=0.2, gamma=0.7, gamma_prime=0.3)
    assert mismatch(numerics.undamaged_eigenvalues(matrix, 4), np.linalg.eigvals(matrix)) < 1e-9
    assert abs(np.eye(8).ravel() @ matrix).max() < 1e-14


@pytest.mark.parametrize("spin", [0.5, 1, 1.5, 8, 50])
def test_the_levels_cross_at_the_inverse_root_of_2j(formulas, spin):
    assert crossing.critical_coupling(formulas("dicke_spin_j"), spin) == pytest.approx((2 * spin) ** -0.5, abs=1e-11)


@pytest.mark.parametrize("name", MODELS)
def test_each_uncoupled_level_has_the_energy_of_its_label(formulas, name):
    for level in levels.uncoupled(formulas, name):
        label = {"g": "-1/2", "e": "1/2"}.get(level.spin, level.spin).rpartition(";")[2]
        projection = sum(map(Fraction, label.replace("j", "5").split("+")))
        assert level.energy == pytest.approx(level.photons + levels.OMEGA_Q * projection)


@pytest.mark.parametrize("label", FIGURES)
def test_each_figure_has_labelled_axes_and_a_legend(formulas, label):
    with house_style():
        figure = FIGURES[label].draw(formulas)
    assert figure.axes
    assert all(axes.get_xlabel() and axes.get_ylabel() and axes.lines for axes in figure.axes)
    assert figure.legends[0].get_texts()


def test_there_are_nine_modest_files_whose_references_resolve(files):
    assert list(files) == [file_name(label) for label in CAPTIONS]
    assert len(files) == 9
    assert "fig-jc-uncoupled-spectrum.svg" in files
    for content in files.values():
        assert len(content) < 400_000
        elements = list(ElementTree.fromstring(content).iter())
        targets = {element.get("{http://www.w3.org/1999/xlink}href") for element in elements} - {None}
        assert targets
        assert targets <= {f"#{element.get('id')}" for element in elements}


def test_the_bytes_depend_on_neither_the_users_settings_nor_lapacks_last_bits(package, files, monkeypatch):
    eigvals, random = np.linalg.eigvals, np.random.default_rng(0)

    def noisy(matrix):
        values = eigvals(matrix)[..., ::-1]
        return values + 1e-14 * (random.normal(size=values.shape) + 1j * random.normal(size=values.shape))

    monkeypatch.setattr(np.linalg, "eigvals", noisy)
    with matplotlib.rc_context({"font.family": "serif", "lines.linewidth": 5, "svg.fonttype": "none"}):
        again = draw_all(package)
    assert [name for name in files if again[name] != files[name]] == []


def test_importing_leaves_nothing_behind(package, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    with imported(package) as modules:
        name = modules("jaynes_cummings").__name__
    assert name not in sys.modules
    assert not sys.dont_write_bytecode
    assert not list(package.rglob("__pycache__"))
