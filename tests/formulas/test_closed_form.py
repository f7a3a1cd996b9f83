"""What a reader is shown is what the result holds."""

import re

import pytest
import sympy
from sympy import I, S, sqrt

from symlind import ClosedForm, Model, ModelError, boson, parameters
from symlind.formulas.folding import fold
from symlind.formulas.latex import Latex
from symlind.formulas.layout import PLUS_MINUS
from symlind.formulas.text import Text
from tests.solved_models import SOLVED, model_of

x, y, z = parameters("x y z")


@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        (x + y, x - y),
        (x - y, x + y),
        (-I * (x + sqrt(y) / 2), -I * (x - sqrt(y) / 2)),
        ((x + y) ** 2 * z, (x - y) ** 2 * z),
        (x, -x),
    ],
)
def test_a_folded_pair_unfolds_to_both(upper, lower):
    both = fold(upper, lower, {})
    assert [both.xreplace({PLUS_MINUS: sign}).expand() for sign in (S.One, -S.One)] == [upper.expand(), lower.expand()]


def test_a_pair_that_differs_in_more_than_signs_is_printed_twice():
    for names in (("K^+", "K^-"), ("K^-", "K^+")):
        assert repr(ClosedForm.of(dict(zip(names, (x + y, x - z), strict=True)))).count("=") == 2
    assert repr(ClosedForm.of({"K^-": x - y, "K^+": x + y})) == "K^± = x ± y"


@pytest.mark.parametrize("name", SOLVED)
def test_the_printed_text_has_the_value_of_the_formula(name):
    """The model grammar reads back each definition, with fresh names for the intermediates."""
    from symlind.parsing.parser import parse_scalar
    from symlind.parsing.vocabulary import Vocabulary

    form = model_of(name).block(SOLVED[name][1], 1).eigenvalues()
    for _, value in form.definitions:
        symbols = sorted(value.free_symbols, key=str)
        plain = [sympy.Symbol(f"v{k}", positive=True) for k in range(len(symbols))]
        formula = value.xreplace(dict(zip(symbols, plain, strict=True)))
        point = {symbol: sympy.Rational(7 + 3 * k, 11) for k, symbol in enumerate(plain)}
        if not any(
            power.base.has(I) or not power.base.is_positive
            for power in formula.atoms(sympy.Pow)
            if not power.exp.is_integer
        ):
            for layout in (Text(), Latex()):
                read = parse_scalar(layout(formula), Vocabulary([], plain)).expression()
                assert complex(read.subs(point)) == pytest.approx(complex(formula.subs(point)), rel=1e-12)


def test_a_long_formula_is_broken_into_lines_with_balanced_brackets():
    many = sum((k + 1) * x**k * y ** (30 - k) for k in range(30))
    latex = ClosedForm.of({"f": z * sqrt(many) / (1 + many)}).latex("eq:long", width=24)
    rows = latex.split(r"\\")
    assert len(rows) > 10
    assert all(row.count(r"\left") == row.count(r"\right") and row.count("{") == row.count("}") for row in rows)
    assert latex.count(r"\label{eq:long}") == 1


def test_latex_of_the_eigenvalues():
    model = model_of("jaynes_cummings")
    latex = model.block(model.n, 0).eigenvalues().latex()
    assert r"\lambda_{n,0}^{\pm} &= -\mathrm{i} \left[\tilde{\omega}_{c} \left(n - \frac{1}{2}\right)" in latex
    assert r"\pm \frac{1}{2} \sqrt{\left(\tilde{\omega}_{c} - \tilde{\omega}_{q}\right)^{2} + 4 g^{2} n}" in latex
    assert latex.index("where") < latex.index(r"\tilde{\omega}_{c} &=")
    assert not re.search(r"\^\{[^{}]*\}\^", latex)


def test_rich_display():
    model = model_of("jaynes_cummings")
    for shown in (
        model,
        model.hamiltonian,
        model.liouvillian,
        model.block(1, 1).eigenvalues(),
        model.block(1, 0).matrix(),
    ):
        latex = shown._repr_latex_()
        assert latex.startswith("$")
        assert r"\omega" in latex
        assert "\0" not in latex


def test_editing_a_result_keeps_its_value():
    model = model_of("jaynes_cummings")
    form = model.block(2, 1).matrix()
    edited = form.reordered(form.basis[::-1]).abbreviated({"A": (0, 1), "B_1^+": (0, 0)}).renamed({"A": "K_n"})
    assert edited.expanded()[0] == form.expanded()[0][::-1, ::-1]
    assert edited.basis == form.basis[::-1]
    assert edited.inlined("K_n", "B_1_plus").value == form.value[::-1, ::-1]


@pytest.mark.parametrize(
    "misuse",
    [
        lambda form: form.latex(label="a}b"),
        lambda form: form.renamed({"nothing": "K"}),
        lambda form: form.abbreviated({"g": (0, 0)}),
        lambda form: form.abbreviated({r"\input{x}": (0, 0)}),
        lambda form: form.reordered(["a"]),
        lambda form: form.evaluate(typo=1),
        lambda form: form + model_of("jaynes_cummings").block(2, 1).matrix("dressed"),
    ],
)
def test_misuse_is_refused(misuse):
    with pytest.raises(ModelError):
        misuse(model_of("jaynes_cummings").block(2, 1).matrix())


def test_a_part_that_cancels_to_zero_does_not_round_what_is_added_to_it():
    model = Model("J_- a + h.c.", "D[J_+]", modes={"a": "boson", "J": "spin j"}, parameters={"j": 3})
    assert sum(model.sector(3).complex_energies().evaluate()) == pytest.approx(-14j, abs=1e-13)


def test_floats_are_printed_as_decimals_and_read_back():
    model = Model(31.41592653589793 * boson("a").dag() * boson("a") + sympy.Rational(1, 3))
    assert repr(model.hamiltonian) == "31.41592653589793 a† a + 1/3"
    assert model.operator(repr(model.hamiltonian)) == model.hamiltonian
    assert "31.41592653589793" in model.block(1, 0).eigenvalues().latex()


def test_a_long_entry_that_recurs_is_printed_once():
    long = sum(sympy.symbols("x:30"))
    assert repr(ClosedForm.of({"V": sympy.Matrix([[1, long], [long, 1]])})).splitlines()[-2] == "  V_{2,1} = V_{1,2}"


def test_a_condition_that_sympy_leaves_open_is_decided_in_numbers():
    x = parameters("x")
    form = ClosedForm.of({"y": x}, sympy.Ne(sympy.exp(I * x) - sympy.cos(2 * x - 1) - I * sympy.sin(x), 0))
    assert form.evaluate(x=2) == [2]
    with pytest.raises(ModelError, match="holds only for"):
        form.evaluate(x=1)


@pytest.mark.parametrize("name", ["lambda", "self"])
def test_a_parameter_may_have_a_name_that_python_uses(name):
    model = Model(f"{name} a† a", modes={"a": "boson"}, parameters={name: 1})
    assert model.block(1, 0).eigenvalues().evaluate(**{name: 2}) == [-2j]
