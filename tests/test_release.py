"""A program written against the last release still runs, and gets the same numbers in the same order.

The files in `release/` record that release. Names, flags, keys and optional arguments may be added to what they hold,
and any text may change, that of a formula too.

To record a new release, run this file as a script with that release's code on PYTHONPATH, once these tests pass on it.
`release/model.toml` is the only file that is not written by the script.
"""

import importlib
import inspect
import json
import pickle
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest

import symlind
from tests.running import symlind as run

RELEASE = Path(__file__).parent / "release"
COMMANDS = [
    "models jaynes_cummings",
    "derive two_photon_jaynes_cummings",
    "spectrum jaynes_cummings --up-to 1 --set g=0.4",
    "check jaynes_cummings --seed 3",
    "evolve jaynes_cummings --initial a=1 --observe sigma_z",
    "evolve jaynes_cummings --initial a=1,sigma=+x --observe a --times 1:3:3",
    "steady jaynes_cummings --observe sigma_z",
    "emission jaynes_cummings --operator sigma_- --initial a=1 --frequencies 0:1:3",
    "exceptional jaynes_cummings --where omega_q=omega_c --block 1,0 --solve-for g",
    "equations jaynes_cummings --observe a",
    "sweep jaynes_cummings --block 1,0 --over g=0:1:2 --out {folder}/grid.npy",
]
DIAGNOSTICS = {"largest_error", "comparisons"}
"""JSON keys whose numbers describe the software rather than the model."""

GENERATED_CALLS = [
    ("jaynes_cummings", "eigenvalues", (3, 1)),
    ("jaynes_cummings", "block", (2, 0)),
    ("jaynes_cummings", "energies", (2,)),
    ("jaynes_cummings_mp", "eigenvalues", (3, 1)),
    ("jaynes_cummings_dephasing", "eigenvalues", (2, 1)),
    ("dicke_spin_1", "eigenvalues", (3, 1)),
    ("dicke_spin_3_2", "eigenvalues", (4, 0)),
    ("dicke_two_qubits", "energies", (2,)),
]


def recorded(name):
    return json.loads((RELEASE / f"{name}.json").read_text(encoding="utf-8"))


# What a program can see


def public_names():
    """Yield each public name, and `Class.member` for the public members of the classes."""
    for name in symlind.__all__:
        yield name
        value = getattr(symlind, name)
        if inspect.isclass(value) and not issubclass(value, Exception):
            members = {*dir(value), *inspect.get_annotations(value)}
            yield from (f"{name}.{member}" for member in sorted(members) if not member.startswith("_"))


def named(name):
    """Return what a public name stands for; None for a field that only instances have."""
    owner, _, member = name.partition(".")
    return getattr(getattr(symlind, owner), member, None) if member else getattr(symlind, owner)


def arguments_of(name):
    """Return a signature in words, such as `ket bra basis= *like`; None for what a program does not call.

    A star alone stands before the arguments that go by keyword only. One that goes by position only is `/name`.
    """
    value = named(name)
    # A program makes a Model itself; the other classes come to it as results.
    if not callable(value) or (inspect.isclass(value) and name != "Model"):
        return None
    words = []
    for parameter in inspect.signature(value).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        marks = {parameter.POSITIONAL_ONLY: "/", parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}
        words.append(
            marks.get(parameter.kind, "") + parameter.name + ("" if parameter.default is parameter.empty else "=")
        )
    return " ".join(words)


def flags_of(command):
    return sorted(set(re.findall(r"--\w[\w-]*", run(command, "--help").out)))


def answer_to(command, folder):
    words = [word.format(folder=folder) for word in command.split()]
    return run(*words, "--json").data


def without_text(data):
    """Keep the keys and the numbers of a JSON answer. None stands for a value that is free to change."""
    if isinstance(data, dict):
        return {key: None if key in DIAGNOSTICS else without_text(value) for key, value in data.items()}
    if isinstance(data, list):
        items = [without_text(item) for item in data]
        return None if all(item is None for item in items) else items
    return None if isinstance(data, str) else data


def as_data(values):
    values = np.array(values.tolist() if hasattr(values, "tolist") else values, complex)
    return {"re": values.real.tolist(), "im": values.imag.tolist()}


def generated_numbers(module, function, sectors):
    formulas = importlib.import_module(f"symlind_formulas.{module}")
    return as_data(getattr(formulas, function)(*sectors, g=0.35))


def model_numbers(model):
    """Return H̃ at one excitation, which holds every term of `release/model.toml` and the order of the states."""
    matrix = model.sector(1).matrix(model.effective_hamiltonian)
    return as_data(matrix.evaluate()[0])


# What counts as keeping the promise


def assert_kept(old, new, where="the answer"):
    """Every key of `old` is in `new`, and every number is in its place."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{where} has lost the key {key!r}"
            assert_kept(value, new[key], f"{where}[{key!r}]")
    elif isinstance(old, list):
        assert len(new) == len(old), f"{where} has another length"
        for position, value in enumerate(old):
            assert_kept(value, new[position], f"{where}[{position}]")
    elif old is not None:
        assert new == pytest.approx(old, rel=1e-10, abs=1e-12), f"{where} has changed"


def assert_takes(function, arguments):
    """Make the calls that the old `arguments` allowed, passing each argument its own name as its value."""
    signature, words = inspect.signature(function), arguments.split()
    first_star = next((place for place, word in enumerate(words) if word.startswith("*")), len(words))
    positional = [word.strip("/=") for word in words[:first_star]]
    unnamed = [word for word in words if word.startswith("/")]
    keywords = [word.removesuffix("=") for word in words if not word.startswith(("/", "*"))]

    # The shortest call, and the longest one with as many keywords as possible.
    required = [word for word in unnamed if not word.endswith("=")]
    signature.bind(*required, **{name: name for name in keywords if name in words})
    bound = signature.bind(*unnamed, **{name: name for name in keywords})
    assert set(keywords) <= set(bound.arguments), "an argument has another name"

    # The longest call with as few keywords as possible.
    bound = signature.bind(*positional, **{name: name for name in keywords if name not in positional})
    for name in positional[len(unnamed) :]:
        assert bound.arguments.get(name) == name, f"{name} has another position"

    kinds = {parameter.kind for parameter in signature.parameters.values()}
    if any(re.fullmatch(r"\*\w+", word) for word in words):
        assert inspect.Parameter.VAR_POSITIONAL in kinds
    if any(word.startswith("**") for word in words):
        assert inspect.Parameter.VAR_KEYWORD in kinds


def test_public_names_remain():
    assert set(recorded("names")) <= set(public_names())


def test_old_calls_fit_the_signatures():
    for name, arguments in recorded("names").items():
        if arguments is None:
            continue
        try:
            assert_takes(named(name), arguments)
        except (AssertionError, TypeError) as error:
            pytest.fail(f"{name} took ({arguments}), and now: {error}")


def test_flags_remain():
    for command, flags in recorded("flags").items():
        assert set(flags) <= set(flags_of(command)), command


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_keys_and_numbers(command, tmp_path):
    assert_kept(recorded("commands")[command], answer_to(command, tmp_path))


@pytest.mark.parametrize("call", GENERATED_CALLS, ids=str)
def test_a_generated_function_keeps_its_numbers(call):
    assert_kept(recorded("generated")[str(call)], generated_numbers(*call))


def test_a_model_file_of_format_1_means_the_same():
    assert_kept(recorded("model"), model_numbers(symlind.load(RELEASE / "model.toml")))


def test_a_pickled_model_loads_and_means_the_same():
    model = pickle.loads((RELEASE / "model.pickle").read_bytes())
    from_file = symlind.load(RELEASE / "model.toml")
    assert model.liouvillian == from_file.liouvillian
    assert_kept(recorded("model"), model_numbers(model))


def test_additions_keep_the_promise():
    assert_takes(lambda ket, bra=0, basis="bare", *, digits=15: None, "ket bra")
    assert_kept({"re": [1, 2], "notes": None}, {"re": [1, 2], "notes": ["new"], "im": [0, 0]})


@pytest.mark.parametrize(
    "function",
    [lambda bra, ket=0: None, lambda ket, bra: None, lambda ket, *, bra=0: None, lambda ket, bra=0, *, basis: None],
    ids=["exchanged", "no longer optional", "by keyword only", "new and required"],
)
def test_a_changed_signature_breaks_the_promise(function):
    with pytest.raises((AssertionError, TypeError)):
        assert_takes(function, "ket bra=")


@pytest.mark.parametrize(
    "answer", [{"real": [1, 2]}, {"re": [2, 1]}, {"re": [1, 2, 3]}, {"re": [1, 2 + 1e-8]}], ids=str
)
def test_a_changed_answer_breaks_the_promise(answer):
    with pytest.raises(AssertionError):
        assert_kept({"re": [1, 2]}, answer)


def record():
    """Write the files in `release/` from the symlind that is imported."""
    (RELEASE / "model.pickle").write_bytes(pickle.dumps(symlind.load(RELEASE / "model.toml")))
    with tempfile.TemporaryDirectory() as folder:
        answers = {command: without_text(answer_to(command, folder)) for command in COMMANDS}
    files = {
        "names": {name: arguments_of(name) for name in public_names()},
        "flags": {command.split()[0]: flags_of(command.split()[0]) for command in COMMANDS},
        "commands": answers,
        "generated": {str(call): generated_numbers(*call) for call in GENERATED_CALLS},
        "model": model_numbers(symlind.load(RELEASE / "model.toml")),
    }
    for name, entries in files.items():
        # One entry a line, so that a diff shows what a release has added.
        lines = [json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in entries.items()]
        (RELEASE / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    record()
