"""Model files as people and editors write them."""

import re
from fractions import Fraction

import pytest
import sympy

from symlind.algebra.ladders import boson, parameters, qubit
from symlind.algebra.superoperators import D
from symlind.errors import LimitError, ModelError, ParseError
from symlind.model.model_files import bundled_names, bundled_text, model_from_mapping, model_from_text, read_model

FILE = """\
hamiltonian = "omega a† a + g (sigma_+ a + h.c.)"   # the user's "own" model
dissipator = "kappa D[a]"

[modes]
sigma = "qubit"
a = "boson"

[parameters]
omega = -0.1
g = { value = "2 pi 5e9", assume = "positive" }
kappa = "nonnegative"
"""
a, sigma = boson("a"), qubit("sigma")
omega, g, kappa = parameters("omega"), parameters("g", "positive"), parameters("kappa", "nonnegative")


def assert_is_the_model(model):
    assert model.hamiltonian == omega * a.dag() * a + g * (sigma.plus * a + sigma * a.dag())
    assert model.dissipator == kappa * D(a)
    assert [mode.name for mode in model.modes] == ["sigma", "a"]
    assert model.parameters == (omega, g, kappa)
    assert model.values == {omega: Fraction(-1, 10), g: 10**10 * sympy.pi}


def small(hamiltonian="a† a", declared="", more="", modes='a = "boson"'):
    return f'hamiltonian = "{hamiltonian}"\n{more}\n[modes]\n{modes}\n[parameters]\n{declared}\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    path = tmp_path / "my model.toml"
    path.write_bytes(FILE.replace("\n", newline).encode(encoding))
    model = read_model(path)
    assert_is_the_model(model)
    assert model.name == "my model"


RETYPED = {
    "curly quotes": re.sub('"([^"]*)"', r"“\1”", FILE),
    "low quotes": re.sub('"([^"]*)"', r"„\1“", FILE),
    "curly single quotes": re.sub('"([^"]*)"', r"‘\1’", FILE).replace("a†", "a’"),
    "one curly quote": FILE.replace('"boson"', '"boson”'),
    "literal strings": FILE.replace('"', "'"),
    "no-break spaces": FILE.replace(" ", "\u00a0"),
    "minus sign": FILE.replace("-0.1", "−0.1"),
    "mark in the text": "\ufeff" + FILE,
    "capitals": re.sub("hamiltonian|modes|parameters|qubit|value|positive", lambda m: m[0].upper(), FILE),
    "several lines": FILE.replace('"omega a† a + g (sigma_+ a + h.c.)"', '"""\nomega a†a\n+ g (σ₊a + h.c.)\n"""'),
    "continued line": FILE.replace('"kappa D[a]"', '"""kappa \\\n  D[a]"""'),
    "lists": FILE.replace('"kappa D[a]"', '[\n  "kappa/2 D[a]",\n  "kappa/2 D[a]",\n]'),
    "TOML escapes": FILE.replace("omega a† a + g", r"\\omega a\u2020 a +\ng"),
    "LaTeX": FILE.replace("omega a† a + g (", r"\frac{2}{2}\omega a^\dagger a + g \times\bigl("),
    "LaTeX keys": FILE.replace("omega = ", r"\omega = ").replace("kappa = ", r'"\kappa" = '),
    "format": "format = 1\n" + FILE,
}


@pytest.mark.parametrize("text", RETYPED.values(), ids=RETYPED)
def test_retyped_files(text):
    assert_is_the_model(model_from_text(text))


@pytest.mark.parametrize("name", ["beta", "nu", "rho", "tau", "theta", "upsilon"])
def test_a_command_that_looks_like_an_escape(name):
    decoys = "\n".join(f"{decoy} = 1" for decoy in {name, "eta", "u", "ho", "au", "heta"})
    model = model_from_text(small(rf"\{name} \left(a† a\right)", decoys))
    assert model.hamiltonian == parameters(name) * a.dag() * a


def test_declared_names():
    model = model_from_text(small("ω_c γ′ λ µ n̄ a†a", "ω_c = 1\ngamma' = 2\nlambda = 3\nµ = 4\n'\\bar n' = 5"))
    assert [symbol.name for symbol in model.parameters] == ["ω_c", "gamma_prime", "lambda", "μ", "n_bar"]
    assert model.hamiltonian == sympy.prod(model.parameters) * a.dag() * a


def test_every_kind_of_mode():
    kinds = ["fermion", "Spin 3/2", "spin-1/2", "spin 1.5", "spin j", "ensemble 3", "Levels G, e, 2"]
    modes = "\n".join(f'x{index} = "{kind}"' for index, kind in enumerate(kinds))
    read = [mode.kind for mode in model_from_text(small("0", 'j = "positive"', modes=modes)).modes]
    assert read == ["fermion", "spin 3/2", "spin 1/2", "spin 3/2", "spin j", "ensemble 3", "levels G e 2"]


def test_decimals_are_exact_beyond_a_double():
    model = model_from_text(small(declared="x = 0.100_000_000_000_000_000_001\ny = 1e-400"))
    assert list(model.values.values()) == [Fraction(10**20 + 1, 10**21), Fraction(1, 10**400)]


def test_a_mapping_takes_python_numbers_and_a_charge():
    mapping = {
        "name": "cavity",
        "dissipator": "x D[a]",
        "charge": "a†a",
        "modes": {"a": "boson"},
        "parameters": {"x": 0.1, "y": {"value": 1 + 2j, "assume": "complex"}, "z": None},
    }
    model = model_from_mapping(mapping, "<python>", "unnamed")
    assert (model.name, model.hamiltonian, model.charge) == ("cavity", 0, a.dag() * a)
    assert list(model.values.values()) == [Fraction(1, 10), 1 + 2 * sympy.I]


TWO = 'a = "boson"\nb = "boson"'
REFUSED = [
    (small(more='dissipater = "D[a]"'), ParseError, "Did you mean dissipator?"),
    (small(more='Hamiltonian = "0"'), ParseError, "given twice"),
    (small(more='hamiltonian = "0"'), ParseError, "line 2 is not valid TOML"),
    (small(more="format = 2\nnovelty = 1"), ParseError, "newer release"),
    (small(more="format = true"), ParseError, "newer release"),
    (small(more='name = "unclosed'), ParseError, "line 2 is not valid TOML"),
    (small(more="name = 3"), ParseError, "name is text"),
    (small(more="dissipator = true"), ParseError, "in quotes"),
    (small(more="dissipator = D[a]"), ParseError, "double quotes"),
    (small(declared='dissipator = "D[a]"'), ParseError, "above the first table"),
    (small(declared="g = 0,5"), ParseError, "decimal takes a point"),
    (small(declared="g = true"), ParseError, "parameter g: give a number"),
    (small(declared="g = 2020-01-01"), ParseError, "parameter g: give a number"),
    (small(declared="g = inf"), ModelError, "not a finite number"),
    (small(declared='g = "postive"'), ParseError, "Did you mean positive?"),
    (small(declared="g = { valeu = 1 }"), ParseError, "Did you mean value?"),
    (small(declared='g = { assume = "big" }'), ModelError, "not an assumption"),
    (small(declared='g = { value = -1, assume = "positive" }'), ModelError, "not to be negative"),
    (small(declared='g = "2j"'), ModelError, "complex"),
    (small(declared='g = 1\nh = "2 g"'), ModelError, "must be a number"),
    (small(declared='"2g" = 1'), ParseError, "cannot be a name"),
    (small(declared='"g²" = 1'), ParseError, "cannot be a name"),
    (small(declared="a = 1"), ModelError, "two different things"),
    (small(declared="omega = 1\nω = 2"), ModelError, "two different things"),
    (small(modes='a = "bosson"'), ParseError, 'mode a: "bosson" is not a kind of mode. Did you mean boson?'),
    (small(modes='a = "boson 5"'), ParseError, "not a kind"),
    (small(modes='a = "spin 1/3"'), ModelError, "the spin of a"),
    (small(modes='a = "spin k"'), ParseError, "k is not declared"),
    (small(modes='a = "ensemble 0"'), ModelError, "at least 1"),
    (small(modes='a = "levels g g"'), ModelError, "different levels"),
    ("", ParseError, "no mode"),
    ('modes = "a"', ParseError, "is a table"),
    (small("w a† a"), ParseError, "hamiltonian, column 1: w is not declared"),
    (small(r"\bogus a† a"), ParseError, r"\bogus is not understood"),
    (small("a† a + a"), ModelError, "not Hermitian"),
    (small(more='dissipator = "-D[a]"'), ModelError, "negative"),
    (small(more='dissipator = "D[a] + D[b] + 2 (D[a, b] + h.c.)"', modes=TWO), ModelError, "not positive"),
    (small(declared="g = 1e999999"), LimitError, "limit of 1000"),
    (small(declared="g = " + "9" * 5000), LimitError, "limit of 1000"),
    (small(declared="g = 9\nh = 1e9", more='dissipator = "g^h D[a]"'), LimitError, "limit of"),
    (small(declared="g = 90", more='dissipator = "exp(exp(exp(g))) D[a]"'), LimitError, "limit of 1000"),
    (small(more="name = " + "[" * 5000), LimitError, "limit of 100"),
    (small(more="x" + ".x" * 5000 + " = 1"), ParseError, "too many dots"),
    (small(declared="\n".join(f"g{k} = 1" for k in range(1001))), LimitError, "limit of 1000"),
]


@pytest.mark.parametrize(("text", "kind", "cause"), REFUSED, ids=[row[2] for row in REFUSED])
def test_a_refusal_names_the_file_once_and_the_cause(text, kind, cause):
    with pytest.raises(kind, match=r"^mine\.toml: ") as refusal:
        model_from_text(text, "mine.toml")
    assert cause in str(refusal.value)
    assert str(refusal.value).count("mine.toml") == 1


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\x81\x8d\xff", "encoding"),
        (FILE.encode("mac_roman"), "encoding"),
        (FILE.encode() + b"# \xe9", "read as Windows-1252"),
        (b"#" * 1_000_001, "limit of 1000000"),
    ],
    ids=["binary", "Mac Roman", "stray byte", "large"],
)
def test_unreadable_bytes(tmp_path, data, cause):
    (tmp_path / "m.toml").write_bytes(data)
    with pytest.raises((ParseError, LimitError), match=cause):
        read_model(tmp_path / "m.toml")


@pytest.mark.parametrize("name", bundled_names())
def test_bundled_models_carry_their_own_name(name):
    assert read_model(name).name == name
    assert model_from_text(bundled_text(name)).liouvillian == read_model(name).liouvillian


def test_a_file_beats_a_bundled_name_and_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "jaynes_cummings").mkdir()
    assert len(read_model("jaynes_cummings").parameters) == 5
    (tmp_path / "jaynes_cummings").rmdir()
    (tmp_path / "jaynes_cummings").write_text(FILE, encoding="utf-8")
    assert_is_the_model(read_model("jaynes_cummings"))


def test_a_missing_model_comes_with_the_nearest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cavity.toml").write_text(FILE, encoding="utf-8")
    for source, hint in [("jaynes-cumings", "jaynes_cummings"), ("cavity", "cavity.toml"), (".", "folder")]:
        with pytest.raises(ParseError, match=hint):
            read_model(source)
    for source in ("", "a\0b", "x" * 5000):
        with pytest.raises(ParseError, match="no such file"):
            read_model(source)
    with pytest.raises(ParseError, match="not a bundled model"):
        bundled_text("../../../pyproject")
