"""An undeclared t is the time. A declared one is a constant, and whoever seems to mean the time is told so."""

import pytest

from symlind import TIME, Model, ParseError
from tests.running import model_file, symlind

QUBIT, VALUES = {"sigma": "qubit"}, {"Omega": 0.1, "omega": 1, "w": 1, "gamma": 0.1}
DRIVE = r"\sigma_z/2 + \Omega \cos(\omega t) \sigma_x"
NOT_TIME = "t is a constant parameter here, and not time"


@pytest.mark.parametrize(
    "text",
    [DRIVE, "cos(ωt) σx", "cos(wt) σx", "sin(omega*t) σx", "e^{-iωt} σ₊ + h.c.", "H(t) = w t σz"],
)
def test_an_undeclared_t_is_the_time(text):
    model = Model(text, modes=QUBIT, parameters=VALUES)
    assert TIME in model.hamiltonian.free_symbols
    assert "t" not in model.parameters


def test_a_function_of_t_is_no_product():
    with pytest.raises(ParseError, match="function of time"):
        Model(r"\Omega(t) \sigma_x", modes=QUBIT, parameters=VALUES | {"t": 1})


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "is_warned"),
    [
        (DRIVE, "", True),
        ("exp(-i w t) σ₊ + h.c.", "", True),
        ("tanh(t) σz", "", True),
        ("σz", "gamma exp(-t) D[σ₋]", True),
        ("σz", "D[sqrt(2 + sin(t)) σ₋]", True),
        ("t σx", "", False),
        ("t cos(w) σx + t (exp(i w) σ₊ + h.c.)", "sqrt(t) D[σ₋]", False),
    ],
)
def test_the_model_as_read_says_that_t_is_constant(hamiltonian, dissipator, is_warned):
    model = Model(hamiltonian, dissipator, modes=QUBIT, parameters=VALUES | {"t": 1})
    assert (NOT_TIME in repr(model)) == is_warned


@pytest.mark.parametrize(
    "command",
    [
        ("derive",),
        ("spectrum",),
        ("check",),
        ("evolve", "--initial", "sigma=e", "--observe", "sigma_z"),
        ("steady", "--observe", "sigma_z"),
        ("emission", "--operator", "sigma", "--initial", "sigma=e"),
        ("exceptional", "--block", "1,0"),
        ("equations", "--observe", "sigma_z"),
        ("sweep", "--block", "1,0", "--over", "t=0:1:2", "--out", "grid.npy"),
    ],
    ids=lambda command: command[0],
)
def test_every_command_warns_in_one_line(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = model_file(tmp_path, "cos(w t) sigma_z", "gamma D[sigma]", QUBIT, w=1, t=0, gamma=0.1)
    run = symlind(command[0], path, *command[1:], "--json")
    assert run.data
    (line,) = run.err.splitlines()
    assert NOT_TIME in line


def test_a_hopping_brings_no_warning(tmp_path):
    run = symlind("spectrum", model_file(tmp_path, "t sigma_x", "", QUBIT, t=1))
    assert (run.status, run.err) == (0, "")
