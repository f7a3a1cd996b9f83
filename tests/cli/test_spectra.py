"""The commands models, derive, spectrum and check."""

import io
import re

import mpmath
import numpy as np
import pytest
import sympy

from symlind import __version__
from symlind.cli.app import app
from symlind.cli.options import progress
from symlind.eigenvalues import radicals
from tests.reference import distance, jaynes_cummings_block
from tests.running import imported, model_file, symlind
from tests.solved_models import OTHER_MODELS, SOLVED, model_of, reference_of, repeated

JC = "omega a† a + omega sigma_z / 3 + (g sigma_+ a + h.c.)"


def test_models():
    assert [entry["name"] for entry in symlind("models", "--json").data["models"]] == sorted([*SOLVED, *OTHER_MODELS])
    assert "jaynes_cummings" in symlind("models").out


@pytest.mark.parametrize(
    "name", ["jaynes_cummings", "jaynes_cummings_dephasing", "dicke_spin_1", "dicke_spin_3_2", "dicke_three_qubits"]
)
def test_the_json_formulas_read_back_into_the_right_numbers(name):
    for block in symlind("derive", name, "--json").data["blocks"]:
        n, m = ({"n": 5, "m": 4}.get(block[side], block[side]) for side in ("ket", "bra"))
        known = {**model_of(name).values, "n": n, "m": m}
        for key, formula in block["definitions"]:
            assert key.isidentifier()
            known[key] = sympy.sympify(formula, known).evalf(30)
        values = [complex(sympy.sympify(formula, known)) for formula in block["eigenvalues"]]
        assert len(values) == block["size"]
        assert distance(repeated(values, block["multiplicities"]), reference_of(name).eigenvalues(n, m)) < 1e-11
        matrix = [
            [complex(sympy.sympify(entry, known)) if entry != "0" else 0 for entry in row] for row in block["matrix"]
        ]
        assert distance(np.linalg.eigvals(matrix), values) < 1e-11


def test_the_report_begins_with_the_model_as_read():
    run = symlind("derive", "jaynes_cummings")
    assert run.status == 0
    assert run.out.index("H = ω_c a† a + ω_q σ_z/2") < run.out.index("C = a† a + σ₊ σ₋") < run.out.index("λ_{n,0}^±")
    assert not run.err


def test_a_model_that_is_not_in_the_paper_goes_from_a_file_to_functions(tmp_path):
    path = model_file(
        tmp_path,
        JC + " + K a†^2 a^2 / 2",
        "kappa D[a]",
        omega=1,
        g='{ value = "0.1 + 0.2 I", assume = "complex" }',
        K=0.3,
        kappa=1,
    )
    assert symlind("check", path, "--json").data["passed"]
    assert symlind("derive", path, "--out", tmp_path / "out").status == 0
    rows = symlind("spectrum", path, "--up-to", 2, "--json").data["eigenvalues"]
    values = [complex(row["re"], row["im"]) for row in rows if (row["ket"], row["bra"]) == (2, 1)]
    assert distance(imported(tmp_path / "out" / "mine.py").eigenvalues(2, 1), values) < 1e-14


def test_where_brings_in_a_parameter_that_set_gives():
    detuned = ["jaynes_cummings", "--where", "omega_q=omega_c+delta"]
    assert "δ = 0.25" in symlind("derive", *detuned, "--set", "delta=0.25").out
    numbers = ["--up-to", 2, "--json"]
    assert (
        symlind("spectrum", *detuned, "--set", "delta=0.25", *numbers).data["eigenvalues"]
        == symlind("spectrum", "jaynes_cummings", "--set", "omega_q=1.25", *numbers).data["eigenvalues"]
    )
    assert "--set delta=0.1" in symlind("derive", *detuned).err
    assert "Did you mean gamma?" in symlind("derive", *detuned, "--set", "delta=1", "--set", "gama=1").err


def test_set_and_where():
    def spectrum(*options):
        return symlind("spectrum", "jaynes_cummings", "--up-to", 1, "--json", *options).data

    assert spectrum("--where", "omega_q=omega_c", "--set", "ωc=2") == spectrum(
        "--set", "omega_c=2", "--set", "omega_q=2"
    )
    assert spectrum("--where", "omega_c=2", "--where", "omega_q=omega_c") == spectrum(
        "--set", "omega_c=2", "--set", "omega_q=2"
    )
    assert len(spectrum("--set", "g=0")["eigenvalues"]) == 9
    assert symlind("derive", "jaynes_cummings", "--where", "gamma'=gamma", "--json").data["supersymmetry"] == "gamma"


def test_growing_sectors_are_said_to_grow():
    assert "sectors grow with n" in symlind("derive", "isotropic_oscillator").out
    assert not symlind("derive", "dicke_spin_j", "--json", "--up-to", 1).data["complete"]


def test_check_fails_on_a_wrong_formula(monkeypatch):
    right = radicals.RootWriter.square_root
    monkeypatch.setattr(
        radicals.RootWriter, "square_root", lambda self, value: right(self, value) * sympy.Rational(1000001, 1000000)
    )
    run = symlind("check", "jaynes_cummings", "--json")
    assert run.status == 1
    assert '"passed": false' in run.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["derive", "jaynes_cumings"], "jaynes_cummings"),
        (["spectrum", "jaynes_cummings"], "--up-to"),
        (["spectrum", "jaynes_cummings", "--up-to", "-1"], "at least 0"),
        (["spectrum", "jaynes_cummings", "--up-to", "1", "--digits", "0"], "at least 1"),
        (["spectrum", "jaynes_cummings", "--up-to", "1", "--set", "gama=1"], "gamma"),
        (["spectrum", "jaynes_cummings", "--up-to", "1", "--set", "gamma=-1"], "negative"),
        (["spectrum", "jaynes_cummings", "--up-to", "1", "--set", "gamma=omega_c"], "must be a number"),
        (["spectrum", "jaynes_cummings", "--up-to", "1", "--set", "gamma"], "a name, = and a value"),
        (["derive", "jaynes_cummings", "--where", "g=I"], "is real"),
        (["derive", "jaynes_cummings", "--where", "g=__import__('os')"], "jaynes_cummings"),
    ],
)
def test_refused_input(arguments, cause):
    run = symlind(*arguments, "--json")
    assert (run.status, run.out) == (2, "")
    assert cause in run.err


def test_a_refused_model_names_the_file_and_the_term_and_touches_nothing(tmp_path):
    path = model_file(tmp_path, "omega a† a + g sigma_x (a + a†)", name="rabi", omega=1, g=0.1)
    run = symlind("derive", path, "--out", tmp_path / "out")
    assert run.status == 2
    assert run.err.startswith(f"{path}: no excitation number is conserved")
    assert "g a† σ₊  changes  a† a + σ₊ σ₋  by 2" in run.err
    assert not (tmp_path / "out").exists()


def test_a_bundled_file_is_a_starting_point(tmp_path):
    (tmp_path / "mine.toml").write_text(symlind("models", "jaynes_cummings").out, encoding="utf-8")
    assert symlind("derive", tmp_path / "mine.toml").out == symlind("derive", "jaynes_cummings").out


def test_version_and_help():
    assert symlind("--version").out == f"symlind {__version__}\n"
    for command in app.registered_commands:
        name = command.callback.__name__
        assert f"Example: symlind {name} " in symlind(name, "--help").out


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_plot_and_csv(tmp_path, suffix, magic):
    plot, table = tmp_path / f"a.{suffix}", tmp_path / "a.csv"
    for _ in range(2):
        run = symlind("spectrum", "jaynes_cummings", "--up-to", 2, "--plot", plot, "--out", table, "--csv")
        assert (run.status, run.err) == (0, "")
    assert plot.read_bytes().startswith(magic)
    assert table.read_text() == run.out
    rows = np.loadtxt(table, delimiter=",", skiprows=1)
    assert list(rows[:, 0] + 1j * rows[:, 1]) == [item.value for item in model_of("jaynes_cummings").spectrum(2)]


def test_each_written_file_is_named(tmp_path):
    plot, table = tmp_path / "a.svg", tmp_path / "a.csv"
    run = symlind("spectrum", "jaynes_cummings", "--up-to", 1, "--plot", plot, "--out", table)
    assert run.out.endswith(f"Wrote 9 eigenvalues to {table}.\nWrote {plot}.\n")


def test_a_foreign_plot_keeps_the_table_from_being_written_too(tmp_path):
    (tmp_path / "a.png").write_bytes(b"\x89PNG mine")
    run = symlind(
        "spectrum", "jaynes_cummings", "--up-to", 1, "--plot", tmp_path / "a.png", "--out", tmp_path / "a.csv"
    )
    assert run.status == 2
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"\x89PNG mine"]


def test_digits_are_right_even_for_a_tiny_rate():
    values = {"omega_c": 7e9, "omega_q": 9e9, "g": 1e4, "gamma": 1, "gamma_prime": 0}
    options = [text for name, value in values.items() for text in ("--set", f"{name}={value}")]
    rows = symlind("spectrum", "jaynes_cummings", "--up-to", 1, "--digits", 30, "--json", *options).data["eigenvalues"]
    with mpmath.workdps(90):
        expected = mpmath.eig(jaynes_cummings_block(1, 1, *map(mpmath.mpf, values.values())), left=False, right=False)
        slowest = max((row["re"] for row in rows if row["ket"] == row["bra"] == 1), key=float)
        assert slowest == mpmath.nstr(max(value.real for value in expected), 30, strip_zeros=False)


@pytest.mark.parametrize(
    "arguments",
    [
        ["spectrum", "jaynes_cummings", "--up-to", 10**9],
        ["spectrum", "isotropic_oscillator", "--up-to", 900],
        ["spectrum", "jaynes_cummings", "--up-to", 1, "--digits", 10**6],
        ["spectrum", "jaynes_cummings", "--up-to", 1, "--set", "g=9^9^9^9"],
        ["derive", "isotropic_oscillator", "--up-to", 900],
    ],
)
def test_limits_are_named_with_their_value(arguments):
    run = symlind(*arguments)
    assert run.status == 2
    assert re.search(r"limit of \d+", run.err)


def test_progress_goes_to_a_terminal_only(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    for stream, shown in ((io.StringIO(), False), (Terminal(), True)):
        monkeypatch.setattr("sys.stderr", stream)
        assert list(progress(range(3), "blocks")) == [0, 1, 2]
        assert ("blocks" in stream.getvalue()) == shown
