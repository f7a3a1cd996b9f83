"""sweep --observe, against textbook formulas and QuTiP."""

import tracemalloc

import numpy as np
import pytest

from symlind.cli import sweeps
from symlind.dynamics import exact_points, steady_maps, steady_values
from symlind.errors import LimitError
from tests.running import model_file, symlind

EXCITED = "sigma_+ sigma_-"
OVER = ["--over", "Delta=-2:2:9", "--over", "Omega=0:3:7"]


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(exact_points, "CHUNK_POINTS", 25)


@pytest.fixture
def atom(tmp_path):
    hamiltonian = f"Delta {EXCITED} + Omega/2 (sigma_+ + sigma_-)"
    return model_file(tmp_path, hamiltonian, "gamma D[sigma_-]", {"sigma": "qubit"}, Delta=0, Omega=1, gamma=1)


def cavity(folder, hamiltonian, dissipator="kappa D[a]", **parameters):
    return model_file(folder, hamiltonian, dissipator, {"a": "boson"}, **({"kappa": 1} | parameters))


def saturation(detuning, rabi):
    return rabi**2 / (1 + 4 * detuning**2 + 2 * rabi**2)


SATURATION = saturation(np.linspace(-2, 2, 9)[:, None], np.linspace(0, 3, 7))


def mapped(folder, model, observable, *options):
    data = symlind("sweep", model, "--observe", observable, *options, "--out", folder / "map.npy", "--json").data
    return np.load(folder / "map.npy"), data


@pytest.fixture
def figures(monkeypatch):
    from symlind.export import plots

    drawn, rendered = [], plots.rendered
    monkeypatch.setattr(plots, "rendered", lambda figure, path: drawn.append(figure) or rendered(figure, path))
    return drawn


def test_the_saturation_of_an_atom(tmp_path, atom):
    values, data = mapped(tmp_path, atom, EXCITED, *OVER)
    assert (values.dtype, values.shape) == (np.complex128, (9, 7))
    assert np.abs(values - SATURATION).max() < 1e-13
    del data["files"]
    assert data == {"axes": ["Delta", "Omega"], "shape": [9, 7], "approximation": None, "notes": [], "missing": 0}
    for _ in range(2):
        assert symlind("sweep", atom, "--observe", EXCITED, *OVER, "--out", tmp_path / "a.csv").status == 0
    table = np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)
    assert table.dtype.names == ("Delta", "Omega", "re", "im")
    assert np.abs(table["re"] + 1j * table["im"] - saturation(table["Delta"], table["Omega"])).max() < 1e-13


def test_somebody_elses_table_is_kept(tmp_path, atom):
    (tmp_path / "a.csv").write_text("frequency,re,im\n1,2,3\n")
    assert "not written by" in symlind("sweep", atom, "--observe", EXCITED, *OVER, "--out", tmp_path / "a.csv").err


def test_without_a_formula_the_system_gives_the_numbers(tmp_path, atom, monkeypatch):
    general = steady_values.general_or_at_defaults
    solutions = []

    def too_large(equation, systems, solve, stepwise):
        def only_numbers(values):
            if not values:
                raise LimitError("too large.")
            return solve(values)

        solutions.append(general(equation, systems, only_numbers))
        return solutions[-1]

    monkeypatch.setattr(steady_values, "general_or_at_defaults", too_large)
    values, data = mapped(tmp_path, atom, EXCITED, *OVER)
    assert [solution.is_general for solution in solutions] == [False]
    assert np.abs(values - SATURATION).max() < 1e-9
    assert data["notes"] == []


def test_above_threshold_there_is_no_value(tmp_path):
    model = cavity(tmp_path, "omega a† a", "kappa D[a] + P D[a†]", omega=1, P=5)
    values, data = mapped(tmp_path, model, "a† a", "--over", "P=0:2:41")
    pump = np.linspace(0, 2, 41)[:20]
    assert np.allclose(values[:20], pump / (1 - pump), rtol=1e-11)
    assert np.isnan(values[20:].real).all()
    assert np.isnan(values[20:].imag).all()
    assert data["missing"] == 21
    run = symlind("sweep", model, "--observe", "a† a", "--over", "P=0:2:41", "--plot", tmp_path / "a.png")
    assert "no steady value at 21 of 41 points" in run.err
    assert "At P = 1:" in run.err
    for pumps in ("P=2:3:5", "P=5:6:2"):
        run = symlind("sweep", model, "--observe", "a† a", "--over", pumps, "--out", tmp_path / "none.npy")
        assert run.status == 2
        assert "grows" in run.err
    assert not list(tmp_path.glob("*none*"))


def test_a_dark_point_needs_a_start(tmp_path):
    model = model_file(tmp_path, f"omega {EXCITED}", "gamma D[sigma_-]", {"sigma": "qubit"}, omega=1, gamma=0)
    assert mapped(tmp_path, model, EXCITED, "--over", "gamma=0:1:3")[1]["missing"] == 1
    assert mapped(tmp_path, model, EXCITED, "--over", "gamma=0:1:3", "--initial", "sigma=e")[0].tolist() == [1, 0, 0]


def test_the_size_of_a_family(tmp_path):
    pump = "sum(gamma D[s[k]_-] + P D[s[k]_+], k=1..N)"
    model = model_file(tmp_path, "sum(omega s[k]_z, k=1..N)", pump, {'"s[1..N]"': "qubit"}, N=3, omega=1, gamma=1, P=3)
    total = "sum(s[k]_+ s[k]_-, k=1..N)"
    assert np.allclose(mapped(tmp_path, model, total, "--over", "N=1:1000:4")[0], 0.75 * np.array([1, 334, 667, 1000]))
    assert np.allclose(mapped(tmp_path, model, total, "--over", "N=1:3:3", "--cutoff", 2)[0], [0.75, 1.5, 2.25])
    run = symlind("sweep", model, "--observe", total, "--over", "N=1:2:3", "--out", tmp_path / "a.npy")
    assert "whole steps" in run.err


@pytest.mark.parametrize("options", [[], ["--cutoff", 8]])
def test_of_an_oscillation_the_mean(tmp_path, figures, options):
    model = cavity(tmp_path, "omega a† a + F (a† exp(-i nu t) + h.c.)", omega=1, F=0.1, nu=1)
    values, data = mapped(tmp_path, model, "a + a†", "--over", "nu=0:2:5", "--plot", tmp_path / "a.svg", *options)
    assert np.allclose(values, [2 * (-0.1j / (0.5 + 1j)).real, 0, 0, 0, 0])
    assert len(data["notes"]) == 1
    assert "mean" in data["notes"][0]
    assert figures[0].axes[0].get_ylabel() == "mean of ⟨a + a†⟩"


def test_a_cutoff_agrees_with_qutip_and_is_labelled(tmp_path, figures):
    qutip = pytest.importorskip("qutip")
    model = cavity(tmp_path, "U a† a† a a + F (a + a†)", U=0.3, F=0.1)
    options = ["--over", "F=0.1:1:5", "--over", "U=0.2:0.4:2", "--cutoff", 5, "--plot", tmp_path / "a.png"]
    values, data = mapped(tmp_path, model, "a", *options)

    def field(size):
        a = qutip.destroy(size)
        models = [u * a.dag() ** 2 * a**2 + f * (a + a.dag()) for f in np.linspace(0.1, 1, 5) for u in (0.2, 0.4)]
        return np.array([qutip.expect(a, qutip.steadystate(h, [a])) for h in models]).reshape(5, 2)

    assert np.abs(values - field(5)).max() < 1e-8
    error = pytest.approx(np.abs(field(5) / field(20) - 1).max(), rel=0.3)
    assert data["approximation"] == {"kind": "cutoff", "order": 5, "error": error}
    assert len(data["notes"]) == 1
    assert "approximation: cutoff 5" in figures[0].get_suptitle()
    assert "worst point is about" in symlind("sweep", model, "--observe", "a", *options).out


def test_rotating_waves_are_labelled(tmp_path, figures):
    hamiltonian = f"omega {EXCITED} + Omega cos(nu t) (sigma_+ + sigma_-)"
    model = model_file(tmp_path, hamiltonian, "D[sigma_-]", {"sigma": "qubit"}, omega=100, nu=100, Omega=0.1)
    values, data = mapped(tmp_path, model, EXCITED, "--over", "Omega=0:2:5", "--rwa", "--plot", tmp_path / "a.png")
    assert np.allclose(values, saturation(0, np.linspace(0, 2, 5)))
    assert data["approximation"] == {"kind": "rwa", "order": None, "error": pytest.approx(1 / 200)}
    assert "approximation: rwa" in figures[0].axes[0].get_title()


def test_a_plot_alone_is_thinned_and_moves_the_bar(tmp_path, atom, figures, monkeypatch):
    seen = []
    monkeypatch.setitem(steady_maps.DRAWN, 2, 5)
    monkeypatch.setattr(sweeps, "progress", lambda steps, _: (seen.append(step) for step in steps))
    assert symlind("sweep", atom, "--observe", EXCITED, *OVER, "--plot", tmp_path / "a.pdf").status == 0
    assert seen == [0, 25, 50]
    picture, bar = figures[0].axes
    assert np.allclose(picture.collections[0].get_array(), SATURATION[::2, ::2].T)
    assert (picture.get_xlabel(), picture.get_ylabel(), bar.get_ylabel()) == ("Delta", "Omega", f"⟨{EXCITED}⟩")


def test_memory_does_not_grow_with_the_grid(tmp_path, monkeypatch):
    monkeypatch.setattr(exact_points, "CHUNK_POINTS", 2048)
    command = ["sweep", cavity(tmp_path, "F (a + a†)", F=1), "--observe", "a", "--out", tmp_path / "a.npy"]
    assert symlind(*command, "--over", "F=1:2:2").status == 0
    tracemalloc.start()
    assert symlind(*command, "--over", "F=1:2:1000000").status == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "a.npy").stat().st_size / 3


def test_a_cluster_gives_the_same_values(tmp_path, atom):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        for way in ([], ["--cutoff", 2]):
            values, _ = mapped(tmp_path, atom, EXCITED, *OVER, *way, "--scheduler", cluster.scheduler_address)
            assert np.abs(values - SATURATION).max() < 1e-9


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--observe", EXCITED, "--block", "1,0"], "keep one"),
        (["--cutoff", "3"], "add --observe"),
        (["--initial", "sigma=e"], "add --observe"),
        (["--observe", EXCITED, "--cutoff", "0"], "whole number"),
        (["--observe", "b"], "b"),
        (["--observe", EXCITED, "--over", "gamma=1:2:2"], "one axis or two"),
    ],
)
def test_refusals(tmp_path, atom, options, cause):
    run = symlind("sweep", atom, *OVER, *options, "--plot", tmp_path / "a.png")
    assert run.status == 2
    assert cause in run.err
    assert list(tmp_path.iterdir()) == [atom]
