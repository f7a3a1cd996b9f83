"""Time and memory at ten times the usual size, beside the usual cost multiplied by the growth of the output.

Each run has a fresh process, so nothing of its model is cached. Start-up would hide the growth, and is not counted.
"""

import contextlib
import io
import multiprocessing
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import symlind
from benchmarks.measure import Row, peak_megabytes, seconds
from symlind.cli.app import app

Work = Callable[[Path, int], object]


def _chain(folder: Path, length: int) -> Path:
    """Write a chain of lossy cavities, each with its own frequency and rate."""
    own = [f"omega_{k} a_{k}† a_{k}" for k in range(length)]
    links = [f"g (a_{k}† a_{k + 1} + h.c.)" for k in range(length - 1)]
    losses = [f"kappa_{k} D[a_{k}]" for k in range(length)]
    lines = [f'hamiltonian = "{" + ".join(own + links)}"', f'dissipator = "{" + ".join(losses)}"', "[modes]"]
    lines += [f'a_{k} = "boson"' for k in range(length)]
    lines += ["[parameters]", "g = 0.1", *(f"omega_{k} = {k + 1}\nkappa_{k} = 0.1" for k in range(length))]
    path = folder / "chain.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def _command(*arguments: object) -> None:
    app([str(argument) for argument in arguments], standalone_mode=False)


def _read(folder: Path, size: int) -> None:
    symlind.load(_chain(folder, size))


def _derive(folder: Path, size: int) -> None:
    _command("derive", _chain(folder, size), "--up-to", 1)


def _spectrum(name: str, folder: Path, size: int) -> None:
    _command("spectrum", name, "--up-to", size, "--csv")


def _sweep(folder: Path, size: int) -> None:
    _command("sweep", "jaynes_cummings", "--block", "2,1", "--over", f"g=0:1:{size}", "--out", folder / "grid.npy")


WORKS: dict[str, tuple[Work, int]] = {
    "reading a chain of {} cavities": (_read, 10),
    "`derive`, a chain of {} cavities": (_derive, 3),
    "`spectrum --up-to {}`": (partial(_spectrum, "jaynes_cummings"), 10),
    "`spectrum --up-to {}` with dephasing": (partial(_spectrum, "jaynes_cummings_dephasing"), 6),
    "`sweep` of {} points": (_sweep, 500_000),
}


def _cost(work: Work, size: int, unit: str) -> tuple[float, int]:
    """Return the cost of the work, and how many bytes it has printed and written."""
    with contextlib.redirect_stdout(io.StringIO()):
        _command("derive", "anti_jaynes_cummings")  # loads what is loaded on first use
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with open(folder / "printed", "w", encoding="utf-8") as printed, contextlib.redirect_stdout(printed):
            run = partial(work, folder, size)
            cost = seconds(run, 1) if unit == "s" else peak_megabytes(run)
        return cost, sum(path.stat().st_size for path in folder.iterdir())


def rows() -> Iterator[Row]:
    """Yield a row of time and a row of memory for each kind of work."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for title, (work, usual) in WORKS.items():
            for unit in ("s", "MB"):
                (small, before), (large, after) = (
                    pool.submit(_cost, work, size, unit).result() for size in (usual, 10 * usual)
                )
                peer = f"{small:.3g} {unit} at {usual}, times {after / before:.3g}"
                yield Row(title.format(10 * usual), peer, large, small * after / before, 1, unit)
