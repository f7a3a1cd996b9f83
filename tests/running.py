"""Running the command line and what it writes."""

import importlib.util
import io
import json
import shutil
import subprocess
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest

from symlind.cli.app import main

ROOT = Path(__file__).resolve().parent.parent

needs_tex = pytest.mark.skipif(
    shutil.which("pdflatex") is None, reason="pdflatex is not installed (on Debian: texlive-latex-base)"
)


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def data(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def symlind(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return Run(stop.value.code, out.getvalue(), err.getvalue())


def imported(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def compile_latex(path, output=None):
    """Run pdflatex, and fail on an error or a line past the margin."""
    output = output or path.parent
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"-output-directory={output}", path.name]
    run = subprocess.run(command, cwd=path.parent, capture_output=True, encoding="latin-1", check=False)
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Overfull" not in (output / f"{path.stem}.log").read_text("latin-1")


def model_file(folder, hamiltonian="", dissipator="", modes=None, name="mine", extra="", **parameters):
    """Write a model file; a value that starts with { is a table."""
    lines = [f"hamiltonian = '{hamiltonian}'"] * bool(hamiltonian) + [f"dissipator = '{dissipator}'"] * bool(dissipator)
    lines += [
        extra,
        "[modes]",
        *(f'{key} = "{kind}"' for key, kind in (modes or {"a": "boson", "sigma": "qubit"}).items()),
    ]
    lines += ["[parameters]"]
    lines += [
        f"{key} = {value if str(value).startswith('{') else json.dumps(value)}" for key, value in parameters.items()
    ]
    path = folder / f"{name}.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path
