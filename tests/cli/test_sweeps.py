"""The command sweep, alone and on a cluster bound to loopback."""

import socket
import tracemalloc

import numpy as np
import psutil
import pytest

from symlind.cli import sweeps
from symlind.eigenvalues import sweep
from symlind.model import grids
from symlind_formulas import jaynes_cummings as jc
from tests.running import symlind

GRID = ["sweep", "jaynes_cummings", "--block", "3,2", "--over", "g=0:0.5:41", "--over", "ω_q=0:2 pi:30"]


def expected():
    return jc.eigenvalues(3, 2, g=np.linspace(0, 0.5, 41)[:, None], omega_q=np.linspace(0, 2 * np.pi, 30))


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(sweep, "CHUNK", 400)


def test_npy_and_csv_hold_the_generated_functions_values(tmp_path):
    for _ in range(2):
        assert symlind(*GRID, "--out", tmp_path / "a.npy", "--json").data["shape"] == [41, 30, 4]
        assert symlind(*GRID, "--out", tmp_path / "a.csv").status == 0
    assert np.abs(np.load(tmp_path / "a.npy") - expected()).max() < 1e-14
    table = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)
    assert (table[:, 2::2] + 1j * table[:, 3::2] == np.load(tmp_path / "a.npy").reshape(-1, 4)).all()
    assert (table[::30, 0] == np.linspace(0, 0.5, 41)).all()


def test_memory_does_not_grow_with_the_grid(tmp_path, monkeypatch):
    monkeypatch.setattr(sweep, "CHUNK", 2**14)
    tracemalloc.start()
    assert symlind(*GRID[:4], "--over", "g=0:1:400000", "--out", tmp_path / "a.npy").status == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < (tmp_path / "a.npy").stat().st_size / 3


def test_an_interrupted_sweep_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    assert symlind(*GRID, "--out", tmp_path / "a.npy").status == 0

    def interrupted(steps, description):
        yield from steps[:3]
        raise KeyboardInterrupt

    monkeypatch.setattr(sweeps, "progress", interrupted)
    assert symlind(*GRID, "--set", "gamma=7", "--out", tmp_path / "a.npy").status not in (0, None)
    assert [path.name for path in tmp_path.iterdir()] == ["a.npy"]
    assert np.abs(np.load(tmp_path / "a.npy") - expected()).max() < 1e-14


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--block", "1", "--over", "g=0:1:3"], "--block 1,0"),
        (["--block", "-1,0", "--over", "g=0:1:3"], "--block 1,0"),
        (["--block", "1,0", "--over", "g=0:1"], "0:10:101"),
        (["--block", "1,0", "--over", "g=0:1:0"], "0:10:101"),
        (["--block", "1,0", "--over", "h=0:1:3"], "h"),
        (["--block", "1,0", "--over", "gamma=-1:1:3"], "negative"),
        (["--block", "1,0", "--over", "g=0:1:1000000", "--over", "gamma=0:1:1000000"], "limit of"),
    ],
)
def test_refusals(tmp_path, options, cause):
    run = symlind("sweep", "jaynes_cummings", *options, "--out", tmp_path / "a.npy")
    assert run.status == 2
    assert cause in run.err
    assert not list(tmp_path.iterdir())


def test_somebody_elses_array_is_kept(tmp_path):
    np.save(tmp_path / "a.npy", [1.0])
    assert symlind(*GRID, "--out", tmp_path / "a.npy").status == 2
    assert np.load(tmp_path / "a.npy") == [1.0]


def test_a_cluster_gives_the_same_file_even_if_a_worker_is_lost(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    assert symlind(*GRID, "--out", tmp_path / "alone.npy").status == 0
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert symlind(*GRID, "--out", tmp_path / "both.npy", "--scheduler", cluster.scheduler_address).status == 0
        victim = next(iter(cluster.workers.values()))
        lost = victim.worker_address

        def with_a_loss(steps, description):
            yield from steps[:2]
            psutil.Process(victim.pid).kill()
            yield from steps[2:]

        monkeypatch.setattr(sweeps, "progress", with_a_loss)
        assert symlind(*GRID, "--out", tmp_path / "one.npy", "--scheduler", cluster.scheduler_address).status == 0
        assert lost not in client.nthreads()
    assert len({(tmp_path / f"{name}.npy").read_bytes() for name in ("alone", "both", "one")}) == 1


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(grids, "_PATIENCE", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        run = symlind(*GRID, "--out", tmp_path / "a.npy", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert run.status == 2
    assert "did not do the work" in run.err
    assert not list(tmp_path.iterdir())


def test_a_plot_of_one_axis(tmp_path):
    image, table = tmp_path / "crossing.png", tmp_path / "crossing.npy"
    assert symlind(*GRID[:6], "--plot", image, "--out", table, "--json").data["files"] == [str(table), str(image)]
    assert np.array_equal(np.load(table), jc.eigenvalues(3, 2, g=np.linspace(0, 0.5, 41)))
    assert image.read_bytes().startswith(b"\x89PNG")
    assert "give one --over" in symlind(*GRID, "--plot", tmp_path / "two.png").err
    assert "--out FILE or --plot FILE" in symlind(*GRID).err
    assert sorted(tmp_path.iterdir()) == [table, image]
