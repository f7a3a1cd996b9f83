"""Text that is read in one way and may have been meant in another: it is still read, with a warning."""

import warnings

import pytest

from symlind import Model, ModelError, ParseError, load
from symlind.model.model_files import model_from_text
from tests.running import compile_latex, model_file, needs_tex, symlind

BOSONS = {"a": "boson", "b": "boson"}
NAMES = "kappa gamma g n n_bar omega omega_0 Delta delta delta_omega T x y hbar"
VALUES = dict.fromkeys(NAMES.split(), 1)
SPIN = {"modes": {"J": "spin j", "a": "boson"}, "parameters": {"j": 2, "g": 1}}


def cavity(hamiltonian="0", dissipator="0"):
    return Model(hamiltonian, dissipator, modes=BOSONS, parameters=VALUES)


def file_with(line):
    return f'{line}\n[modes]\na = "boson"\nb = "boson"\n[parameters]\ng = 1\ngamma = 1'


@pytest.mark.parametrize(
    ("line", "macro"),
    [
        (r'dissipator = "\gamma \mathcal{D}[\na]"', "na"),
        (r'hamiltonian = "\tg (a^\dagger b + h.c.)"', "tg"),
        (r'hamiltonian = """\rg (a^\dagger b + h.c.)"""', "rg"),
        ('description = "first"\n' + r"dissipator = [“\gamma D[\nb]”]", "nb"),
    ],
)
def test_in_latex_a_macro_is_no_escape(line, macro):
    with pytest.raises(ParseError, match=rf"command \\{macro} is not understood"):
        model_from_text(file_with(line))


@pytest.mark.parametrize("text", [r"\gamma D[a] +\n g D[b]", r"gamma D[a] +\ng D[b]", r"\\gamma D[a] +\tg D[b]"])
def test_an_escape_that_can_be_no_macro_is_white_space(text):
    plain = model_from_text(file_with('dissipator = "gamma D[a] + g D[b]"'))
    assert model_from_text(file_with(f'dissipator = "{text}"')).dissipator == plain.dissipator


def test_a_description_keeps_its_line_breaks():
    assert (
        model_from_text(file_with(r'description = "Loss \gamma.\nNo drive"')).description == "Loss \\gamma.\nNo drive"
    )


@pytest.mark.parametrize(
    ("text", "name", "product"),
    [
        (r"\kappa \bar n(\omega_0+\Delta) D[a†]", "n_bar", "kappa n_bar * (omega_0 + Delta) D[a†]"),
        (r"\kappa \bar n \left( 2\omega_0 - \Delta \right) D[a†]", "n_bar", "kappa n_bar * (2 omega_0 - Delta) D[a†]"),
        ("kappa n (omega) D[a†]", "n", "kappa n omega D[a†]"),
        ("kappa n (-omega + 2 Delta) D[a†]", "n", "kappa n * (2 Delta - omega) D[a†]"),
        ("kappa n(x + y) D[a†]", "n", "kappa n * (x + y) D[a†]"),
        (r"n(\frac{\hbar\omega}{T}) D[a†]", "n", "n hbar omega/T D[a†]"),
        (r"g^2(\omega) D[a]", "g", "g^2 omega D[a]"),
        (r"\gamma D[a(\omega)]", "a", "gamma D[omega a]"),
        ("gamma (0) D[a] + D[b]", "gamma", "D[b]"),
    ],
)
def test_a_bracket_that_may_be_an_argument(text, name, product):
    with pytest.warns(UserWarning, match=f"bracket after {name} .* may be a function's argument"):
        model = cavity(dissipator=text)
    assert model.dissipator == cavity(dissipator=product).dissipator


@pytest.mark.parametrize("text", [r"\delta\omega a† a", r"\delta \omega \hat a^\dagger \hat a", r"a† a \delta\,\omega"])
def test_two_letters_that_may_be_one_name(text):
    with pytest.warns(UserWarning, match="delta_omega is declared too"):
        model = cavity(text)
    assert model.hamiltonian == model.operator("delta * omega a† a")


def test_a_letter_and_a_mode_that_may_be_one_mode():
    with pytest.warns(UserWarning, match="delta_a is declared too"):
        Model("0", r"D[\delta\hat a]", modes={"a": "boson", "delta_a": "boson"}, parameters={"delta": 1})


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator"),
    [
        ("g(a + a†)", r"\kappa(\bar n + 1) D[a] + gamma (1 + n) D[b]"),
        (r"\hbar(\omega - \omega_0) a† a", "kappa (n + n_bar) D[a]"),
        ("g (g/Delta) a† a + a† a (omega - omega_0)", "kappa n * (omega) D[a†]"),
        (r"g(\cos x + \sin y) a† a", r"\frac{\kappa}{2} (x/2) D[a]"),
        (r"delta omega a† a + \delta \cdot \omega b† b + delta_omega", r"\omega\delta D[a]"),
    ],
)
def test_a_plain_product_brings_no_warning(hamiltonian, dissipator):
    with warnings.catch_warnings(action="error"):
        assert "Warning" not in repr(cavity(hamiltonian, dissipator))


@pytest.mark.parametrize(
    "hamiltonian",
    [
        "(J_+ - J_-)/(2j)",
        ["J_+/(2j)", "-J_-/(2j)"],
        "g/sqrt(2j) (J_+ a + h.c.) + (J_+ - J_-)/(2j)",
        "(J_+ - J_-)/(2j) + 3j (a - a†)",
    ],
    ids=str,
)
def test_a_hamiltonian_that_is_hermitian_only_with_2i(hamiltonian):
    with pytest.raises(ModelError, match="since j is declared, but only 2i makes this operator Hermitian"):
        Model(hamiltonian, **SPIN)


def test_2j_is_not_blamed_for_another_fault():
    with pytest.raises(ModelError, match="Add the adjoint terms"):
        Model("J_+/(2j)", **SPIN)


def test_an_observable_that_is_hermitian_only_with_2i():
    with warnings.catch_warnings(action="error"):
        model = Model("g/sqrt(2j) (J_+ a + h.c.) + J_z^2/(2j)", **SPIN)
        product = model.operator("(J_+ - J_-)/(2 j)")
        model.operator("J_-/sqrt(2j)")
    with pytest.warns(UserWarning, match="only 2i makes"):
        assert model.operator("(J_+ - J_-)/(2j)") == product


def test_a_command_warns_of_an_observable_in_one_line():
    run = symlind("equations", "dicke_spin_j", "--observe", "(J_+ - J_-)/(2j)", "--json")
    assert run.data
    (line,) = run.err.splitlines()
    assert line.startswith("dicke_spin_j: warning: operator: 2j is read as 2·j")


def test_a_warning_about_a_file_reaches_python_and_the_command_line(tmp_path):
    path = model_file(tmp_path, "", "kappa n (omega) D[a]", {"a": "boson"}, kappa=1, n=1, omega=1)
    with pytest.warns(UserWarning, match="dissipator, column 9: the bracket after n"):
        model = load(path)
    assert "function's argument" in " ".join(repr(model.where(kappa=2)).split())
    run = symlind("steady", path, "--observe", "a† a", "--where", "kappa=2", "--json")
    assert run.data
    (line,) = run.err.splitlines()
    assert line.startswith(f"{path}: warning: dissipator, column 9: ")


@needs_tex
def test_a_document_with_a_warning_compiles(tmp_path):
    path = model_file(tmp_path, "", r"\bar n(x + y) D[a]", {"a": "boson"}, n_bar=1, x=1, y=1)
    assert symlind("derive", path, "--out", tmp_path).status == 0
    assert "argument" in (tmp_path / "mine.tex").read_text(encoding="utf-8")
    compile_latex(tmp_path / "mine.tex")
