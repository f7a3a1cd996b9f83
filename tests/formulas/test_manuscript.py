"""LaTeX fits its column, and still says what the result holds."""

import re
import shutil
import subprocess
from dataclasses import replace
from itertools import pairwise

import pytest
import sympy
from sympy import I, Rational, conjugate, exp, pi, sqrt

from symlind import ClosedForm, Model, ModelError, load, parameters
from symlind.formulas.display import Equation, Sheet
from symlind.formulas.latex import COLUMN
from symlind.formulas.layout import PLUS_MINUS
from symlind.formulas.manuscript import fitted
from symlind.formulas.names import Label
from symlind.formulas.notes import SoftwareRemark
from symlind.parsing.parser import parse_scalar
from symlind.parsing.vocabulary import Vocabulary
from tests.running import compile_latex, needs_tex

omega, gamma, kappa, g, F, Delta = parameters("omega gamma kappa g F Delta")
J = parameters("J_1 J_2 J_3 J_4 J_5 J_6 J_7 J_8 J_9")
W = sympy.symbols("omega_1:10_tilde")
SQUARES = sum((k + 1) * x**2 * omega for k, x in enumerate(J))
PAIRS = sum(x * y for x, y in pairwise(J)) + kappa**2


def modulus(value):
    return sympy.Abs(value, evaluate=False)


def real_part(value):
    return sympy.re(value, evaluate=False)


def chain(length):
    denominator = omega - W[length - 1]
    for k in reversed(range(length - 1)):
        denominator = omega - W[k] - J[k] ** 2 / denominator
    return F / denominator


RATIONAL = [
    SQUARES / PAIRS,
    -3 * g * SQUARES * PAIRS / (7 * kappa * (PAIRS + 1) ** 2),
    g / ((SQUARES + 1) * (PAIRS + 2) * (g + kappa)) - SQUARES**3 / (g - kappa),
    sympy.prod(J) ** 3 * sympy.prod(W) / (sympy.prod(x + g for x in J) * 5),
    chain(9),
    Rational(-(7**120), 3**150 + 2) * g + 11**70,
]
WIDE = [
    *RATIONAL,
    sqrt(SQUARES) / (2 * (1 + sqrt(PAIRS / SQUARES + g))),
    g / sqrt(SQUARES) + PAIRS ** Rational(-2, 3),
    SQUARES * exp(-I * PAIRS) / (g + kappa) + g**PAIRS,
    kappa * modulus(chain(8)) ** 2 / (2 * pi),
    1 / modulus(chain(3) + SQUARES) ** 2,
    real_part(I * chain(4) + conjugate(W[0]) ** 2 * chain(3)) / pi,
    sympy.atan2(SQUARES, PAIRS) * sympy.cos(SQUARES / 2) ** 2,
    sympy.Matrix([[SQUARES / PAIRS, g, 0], [g, -SQUARES, 1], [0, PAIRS, SQUARES / PAIRS]]),
]
POINT = {x: Rational(3 + 2 * k, 17) for k, x in enumerate([omega, gamma, kappa, g, F, *J])}
POINT |= {w: Rational(k + 1, 7) - I / (k + 2) for k, w in enumerate(W)}


def numbers(value, point):
    return [complex(entry.xreplace(point).evalf(30)) for entry in sympy.Matrix([value])]


def with_quantity(form, latex):
    label = Label("O", "ss", quantity=("⟨…⟩", latex))
    return replace(form, _style=form._style.labelled({form.equations[0].name: label}))


def in_two_columns(folder, fragments):
    """Compile in REVTeX, or where that is missing in columns of its width."""
    has_revtex = (
        shutil.which("kpsewhich") and subprocess.run(["kpsewhich", "revtex4-2.cls"], capture_output=True).stdout
    )
    if has_revtex:
        opening = r"\documentclass[aps,pra,twocolumn]{revtex4-2}"
    else:
        opening = r"\documentclass[twocolumn]{article}\setlength{\textwidth}{510pt}\setlength{\columnsep}{18pt}"
    body = "\n".join(f"We find\n{fragment}" for fragment in fragments)
    path = folder / "columns.tex"
    path.write_text(f"{opening}\n\\usepackage{{amsmath}}\n\\begin{{document}}\n{body}\\end{{document}}\n", "utf-8")
    compile_latex(path)


@pytest.mark.parametrize("width", [14, COLUMN, 42])
@pytest.mark.parametrize("value", WIDE, ids=range(len(WIDE)))
def test_the_named_parts_put_back_together_are_the_formula(value, width):
    form = ClosedForm.of({"T": value})
    page = fitted(form, Sheet(form), width)
    point = dict(POINT)
    for name, part in page.definitions:
        point[name] = part.xreplace(point).evalf(30)
    (row,) = page.equations
    assert page.definitions or width == 42
    shown = sympy.Matrix(row.right) if value.is_Matrix else row.right
    assert numbers(shown, point) == pytest.approx(numbers(value, POINT), rel=1e-14)
    assert not re.search(r"\s/|\{\}/", form.latex(width=width))


@pytest.mark.parametrize("width", [16, "column", 42])
@pytest.mark.parametrize("value", RATIONAL, ids=range(len(RATIONAL)))
def test_the_latex_as_printed_has_the_value_of_the_formula(value, width):
    """The model grammar reads each row back, and knows a part only by its printed name."""
    real = parameters("w_1 w_2 w_3 w_4 w_5 w_6 w_7 w_8 w_9")
    value = value.xreplace(dict(zip(W, real, strict=True)))
    point = {x: POINT[x] for x in POINT if x.is_real} | {x: Rational(k + 2, 5) for k, x in enumerate(real)}
    expected = value.xreplace(point)
    latex = ClosedForm.of({"T": value}).latex(width=width)
    latex = re.sub(r"( \\notag)?( \\displaybreak\[1\])? \\\\", "", latex).replace("\n&\\quad {}", " ")
    main, *definitions = re.findall(r"^(\S+) &= (.*)$", latex, re.MULTILINE)
    for left, right in [*definitions, main]:
        name = parameters(re.sub("[{}]", "", left))
        assert name not in point
        point[name] = parse_scalar(right, Vocabulary([], list(point))).expression().xreplace(point)
    assert point[parameters("T")] == expected


def test_a_part_keeps_the_signs_and_the_index_on_which_it_depends():
    n = sympy.Symbol("n", integer=True)
    upper, lower = (SQUARES / (PAIRS + sign * g * n) for sign in (1, -1))
    form = ClosedForm.of({"E_n^+": upper, "E_n^-": lower})
    assert r"E_{n}^{\pm} &= \frac{N}{D_{n}^{\pm}}" in form.latex(width="column")
    page = fitted(form, Sheet(form), COLUMN)
    whole = page.equations[0].right.xreplace(dict(page.definitions))
    for sign, value in ((1, upper), (-1, lower)):
        assert whole.xreplace({**POINT, n: 3, PLUS_MINUS: sign}) == value.xreplace({**POINT, n: 3})


def test_the_name_of_a_part_is_not_a_letter_in_use():
    taken = parameters("N_1 P A U D")
    latex = ClosedForm.of({"Q": (SQUARES + sum(taken)) / PAIRS}).latex(width="column")
    assert r"Q &= \frac{\mathrm{NN}}{B}" in latex


@pytest.mark.parametrize("width", ["page", "Column", "24", "", 0, float("nan")])
def test_any_other_width_is_refused(width):
    with pytest.raises(ModelError, match='give "column"'):
        ClosedForm.of({"T": g}).latex(width=width)


@needs_tex
def test_wide_formulas_names_and_conditions_fit_a_column(tmp_path):
    forms = [ClosedForm.of({"T": value}, SQUARES / PAIRS > PAIRS, kappa > 0) for value in WIDE]
    for count in (1, 3, 14):
        total = " + ".join(rf"a_{{{k}}}^{{\dagger}} a_{{{k}}}" for k in range(count))
        forms.append(with_quantity(forms[9], rf"\langle {total} \rangle_{{\mathrm{{ss}}}}"))
    forms.append(ClosedForm.of({"T": sum(g**k * kappa ** (k + 1) for k in range(500))}))
    in_two_columns(tmp_path, [form.latex(width="column") for form in forms])
    with pytest.raises(AssertionError):
        in_two_columns(tmp_path, [forms[0].latex()])


@needs_tex
def test_results_fit_a_column(tmp_path):
    cavity, dicke = load("jaynes_cummings"), load("dicke_spin_3_2")
    optomechanics = Model(
        "-Delta a† a + omega_m b† b + G (a + a†) (b + b†)",
        "kappa D[a] + gamma (nbar + 1) D[b] + gamma nbar D[b†]",
        modes={"a": "boson", "b": "boson"},
        parameters={"Delta": -1, "omega_m": 1, "G": 0.05, "kappa": 0.2, "gamma": 0.01, "nbar": 10},
    )
    results = [
        dicke.block(dicke.n, dicke.m).eigenvalues(),
        dicke.block(dicke.n, 1).matrix(),
        cavity.block(cavity.n, cavity.m).matrix("dressed"),
        cavity.evolve("a† a", "sigma=e"),
        cavity.emission("a", "sigma=e"),
        cavity.transmission("a"),
        optomechanics.steady("b† b"),
        optomechanics.covariance(),
        optomechanics.equations("b† b"),
    ]
    fragments = [result.latex(width="column") for result in results]
    assert not any(re.search(r"\s/|\{\}/", fragment) for fragment in fragments)
    in_two_columns(tmp_path, fragments)


def test_a_continued_fraction_is_written_as_in_a_textbook():
    cavity, atom = sympy.symbols("omega_c_tilde omega_q_tilde")
    form = ClosedForm.of({"T": modulus((gamma / 2) / (omega - cavity - g**2 / (omega - atom))) ** 2})
    assert repr(form) == "T = |(γ/2)/(ω - ω̃_c - g²/(ω - ω̃_q))|²"
    inner = r"\dfrac{g^{2}}{\omega - \tilde{\omega}_{q}}"
    assert rf"\left|\frac{{\gamma/2}}{{\omega - \tilde{{\omega}}_{{c}} - {inner}}}\right|^{{2}}" in form.latex()


def test_a_number_does_not_run_into_the_base_of_a_power():
    assert r"T &= 3 \times 2^{2/3}" in ClosedForm.of({"T": 3 * 2 ** Rational(2, 3)}).latex()


def test_real_parts_and_conjugates():
    x, chi = sympy.symbols("x chi")
    form = ClosedForm.of({"S": real_part(conjugate(chi) ** 2 * x + conjugate(x)) / pi})
    assert repr(form) == "S = Re((χ*)² x + x*)/π"
    assert r"\frac{1}{\pi} \operatorname{Re}\left(\chi^{\ast 2} x + x^{\ast}\right)" in form.latex()


@pytest.mark.parametrize("value", [2 * kappa * modulus(chain(4)) ** 2 + g, real_part(chain(4) + W[0]) / pi])
def test_a_modulus_or_real_part_is_not_evaluated_again(value, monkeypatch):
    known = {w: x - I * kappa / 2 for w, x in zip(W[:4], J[4:8], strict=True)}
    form = replace(ClosedForm.of({"T": value}), definitions=tuple(Equation(*item) for item in known.items()))
    with monkeypatch.context() as patch:
        for function in (sympy.Abs, sympy.re):
            patch.setattr(function, "eval", lambda *_: pytest.fail("evaluated"))
        inlined = form.inlined(*map(str, known))
        edited = [*form.expanded(), inlined.value, *form.renamed({"omega_1_tilde": "z"}).expanded()]
        assert "|" in repr(inlined) or "Re(" in repr(inlined)
        assert r"\dfrac" in inlined.latex(width="column")
    point = POINT | {w: x.xreplace(POINT) for w, x in known.items()}
    for result in edited:
        assert numbers(result, POINT) == pytest.approx(numbers(value, point), rel=1e-14)


@pytest.mark.parametrize(
    ("name", "text", "latex"),
    [
        ("nbar", "n̄", r"\bar{n}"),
        ("nbar_m", "n̄_m", r"\bar{n}_{m}"),
        ("nbar2", "n̄_2", r"\bar{n}_{2}"),
        ("Deltatilde", "Δ̃", r"\tilde{\Delta}"),
        ("omegahat", "omegahat", r"\hat{\omega}"),
        ("x_hat", "x_hat", r"\hat{x}"),
        ("hbar", "ħ", r"\hbar"),
        ("crossbar", "crossbar", r"\mathrm{crossbar}"),
    ],
)
def test_a_spelled_accent_is_printed_and_the_identifier_stays(name, text, latex):
    model = Model(f"({name} + 2 ω) a† a", modes={"a": "boson"}, parameters={name: 1, "omega": 0})
    operator = model.operator(f"{name} a")
    assert (repr(operator), operator.latex()) == (f"{text} a", f"{latex} a")
    assert model.operator(repr(operator)) == operator
    assert model.block(1, 0).eigenvalues().lambdify()(**{name: 3}) == pytest.approx(-3j)


def test_a_numbered_spin_has_its_index_below_and_its_axis_above():
    model = Model("z sigma1_z + S_a_z", modes={"sigma1": "qubit", "S_a": "spin 2"}, parameters={"z": 1})
    operator = model.operator("z sigma1_z - sigma1_+ S_a_-^2 + S_a_z^2 - sigma1_- - 3")
    assert repr(operator) == "z σ_1^z + (S_a^z)² - σ_1⁻ - σ_1⁺ (S_a⁻)² - 3"
    assert operator.latex().startswith(r"z \sigma_{1}^{z} + (S_{a}^{z})^{2} - \sigma_{1}^{-}")
    assert model.operator(repr(operator)) == model.operator(operator.latex()) == operator


def test_a_remark_about_the_software_is_a_comment():
    remark = SoftwareRemark("Use --where.\nfirst\rsecond\u2028third " + "word " * 50)
    form = replace(ClosedForm.of({"T": g}), notes=(remark, "The state is cut."))
    *comments, last = (form + form).latex().split("\\end{align}\n")[1].splitlines()
    assert last == "The state is cut."
    assert all(line.startswith("% ") for line in comments)
    assert " ".join(line[2:] for line in comments).split() == remark.split()
    assert "Use --where." in repr(form)


@pytest.mark.parametrize(
    ("conditions", "shown"),
    [
        ([4 * Delta**2 + kappa**2 > 0, kappa > 0, kappa >= 0], "κ > 0"),
        ([4 * Delta**2 + kappa**2 > 0, kappa >= 0], "4 Δ² + κ² > 0, κ ≥ 0"),
        ([kappa * (g + 1) > 0, Delta**2 + (g + 1) ** 2 > 0, g + 1 > 0], "κ (g + 1) > 0, g + 1 > 0"),
        ([kappa + gamma > 0, kappa > 0], "γ + κ > 0, κ > 0"),
        ([kappa > 0, kappa < 0, g > 0], "κ > 0, κ < 0, g > 0"),
        ([sympy.Ne(W[0], 0), sympy.Ne(W[0] ** 2 + 1, 0)], "ω̃_1 ≠ 0, ω̃_1² + 1 ≠ 0"),
    ],
)
def test_only_an_implied_condition_is_left_out(conditions, shown):
    form = ClosedForm.of({"T": g}, *conditions)
    assert repr(form) == f"T = g\nfor {shown}"
    assert form.latex().count("$") == 2 * len(shown.split(", "))
    assert form.conditions == tuple(conditions)


def test_a_report_states_the_assumptions_once(tmp_path):
    model = Model(
        "g (sigma_+ a + h.c.)",
        "D[sqrt(kappa) a + sigma_-]",
        modes={"a": "boson", "sigma": "qubit"},
        parameters={"g": 1, "kappa": 1},
    )
    assert str(model.report()).count("κ ≥ 0") == 1
    assert model.write(tmp_path)[2].read_text("utf-8").count(r"\kappa \geq 0") == 1
    assert "κ ≥ 0" in repr(model.block(1, 0).eigenvalues())
