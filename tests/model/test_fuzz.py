"""Any text gives a model or a refusal, and what is printed reads back as the same operator.

With SYMLIND_STRESS=1 in the environment, each test takes twenty times as many examples.
"""

import json
import os
from contextlib import suppress
from functools import reduce
from operator import mul

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symlind.algebra.operators import as_operator, modes_of, operator_sum
from symlind.algebra.superoperators import D, Dissipator, scommutator
from symlind.errors import SymlindError
from symlind.model import toml_tables
from symlind.model.model_files import bundled_names, bundled_text, model_from_text
from symlind.model.new_files import new_model_file
from symlind.model.requests import read_operator
from symlind.parsing.dissipators import parse_dissipator, parse_master_equation
from symlind.parsing.lindblad_form import lindblad_form
from symlind.parsing.parser import parse_operator
from tests.model.setting import (
    LOWERING,
    PARAMETERS,
    VOCABULARY,
    K,
    L,
    S,
    atom,
    eta,
    g,
    m,
    phi,
    s,
    sigma,
    tau1,
)

REPEATS = 20 if os.environ.get("SYMLIND_STRESS") == "1" else 1

pytestmark = pytest.mark.filterwarnings("ignore::symlind.errors.DoubtfulReading")


def seeded(count):
    return settings(max_examples=count * REPEATS, derandomize=True, deadline=None, database=None)


PIECES = r"""
    a b f σ sigma tau1 S K atom g eta φ gamma m i e pi D h.c. cos exp sqrt conj dag 0 1 2 .5 1e3 1j
    + - * / ^ ** † ' ² ⁻ ₊ ₁ _ z , . ( ) [ ] { } | ⟩ ⟨ √ ½ = " # \ \frac \hat \left \right \mathrm \dagger
"""
LEAVES = "a a† σ₊ f S_z atom[g,e] g η φ s 0 1 -1 2 0.5 i pi D[a]"
FORMS = """
    ({}+{}) ({}-{}) ({}*{}) ({}/{}) ({})^({}) [{},{}] D[{},{}] ({}+h.c.) ({})† |{}|
    sqrt({}) exp({}) cos({}) tanh({}) conj({})
"""
soups = st.lists(st.sampled_from([*PIECES.split(), " ", " ", "\n", "\u0303"]), max_size=12).map("".join)
sentences = st.recursive(
    st.sampled_from(LEAVES.split()),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS.split()), inner, inner),
    max_leaves=6,
)

LATEX = r"""
    \gamma \omega \delta \phi \sigma _+ _{-} ^z ^{(1)} ^{+2} ^* ^{\dagger \bar \tilde \sqrt \sqrt[3] \mathcal{D} \rho
    \ket{g} \bra{e} \ketbra \begin{align} \\ & \, \cdot \otimes \mathbb{1} \phantom \text{ \n \t H= c_ops= 2j (t) n
    \hbar \vec \mathbf{ \underbrace{ \comm \uparrow \perp \Delta \dot \partial_t c_1= ]_+ commutator( ρ
"""
latex_soups = st.lists(st.sampled_from([*LATEX.split(), *PIECES.split(), " "]), max_size=10).map("".join)
# Long chains and deep nests, which must meet a limit before they exhaust the stack.
HEADS = r"( - √ g^ 2^- e^ cos\, dag\, exp( \frac{1}{ \hat{ [a, | (1+g/ m( \gamma"
TAILS = r") } ] | † ^2 ² ^* _1 ' /g +a (g) \phi"
chains = st.builds(
    lambda head, tail, middle, count: head * count + middle + tail * count,
    st.sampled_from(["", *HEADS.split()]),
    st.sampled_from(["", *TAILS.split()]),
    st.sampled_from(LEAVES.split()),
    st.sampled_from([3, 30, 99, 1200]),
)


def built_from(leaves):
    forms = st.sampled_from([*FORMS.split(), "{}({})", r"\frac{{{}}}{{{}}}", "({})^(1/3)", "Re({})", "{} {}"])
    return st.recursive(
        st.sampled_from(leaves.split()), lambda inner: st.builds(str.format, forms, inner, inner), max_leaves=4
    )


# Files that are valid TOML with the right keys, so that the fuzz reaches the declarations and the physical checks.
constants = built_from("0 1 -1 2 0.5 1e-400 1e400 9999 i pi")
coefficient_texts = built_from("g k j 2j 0 1 -1 2 0.5 i pi")
operator_texts = st.sampled_from(["a", "a†", "a† a", "x", "x† x", "x_z", "x_+ a", "x[g,e]", "a + x", "x - x†"])
hamiltonians = st.builds(str.format, st.sampled_from(["{} ({})", "{} ({}) + h.c."]), coefficient_texts, operator_texts)
dissipators = st.builds(
    str.format,
    st.sampled_from(["{} D[{}]", "[{} {}]", "D[a] + D[x] + ({} D[{}, x] + h.c.)"]),
    coefficient_texts,
    operator_texts,
)
wrong_types = st.sampled_from([True, 0, -1, 1.5, 10**30, "", " ", [], [1], [[]], {}, {"value": {}}, {"assume": []}])
kinds = st.sampled_from(["boson", "fermion", "qubit", "spin 1", "spin j", "ensemble 2", "levels g e"])
odd_kinds = st.builds("{} {}".format, st.sampled_from(["spin", "ensemble", "levels"]), coefficient_texts | soups)
assumptions = st.sampled_from(["real", "positive", "nonnegative", "complex"])
values = st.integers(-1, 3) | assumptions | st.fixed_dictionaries({"value": constants, "assume": assumptions})
sound_tables = st.fixed_dictionaries(
    {
        "modes": st.fixed_dictionaries({"a": st.just("boson"), "x": kinds}),
        "parameters": st.fixed_dictionaries({"g": values, "k": values, "j": st.just(2) | values}),
    },
    optional={"hamiltonian": hamiltonians | st.lists(hamiltonians, max_size=2), "dissipator": dissipators},
)
odd_names = soups | latex_soups | st.text(max_size=3) | st.sampled_from(["x", "g", "j", "x_z", "lambda", "D", "i"])
odd_entries = st.one_of(
    st.tuples(st.just("modes"), odd_names, kinds),
    st.tuples(st.just("modes"), st.just("x"), odd_kinds | wrong_types),
    st.tuples(st.just("parameters"), odd_names, values),
    st.tuples(st.just("definitions"), odd_names, operator_texts | coefficient_texts | wrong_types | soups),
    st.tuples(st.just("parameters"), st.just("g"), wrong_types | soups),
    st.tuples(
        st.none(),
        st.sampled_from(
            [
                "name",
                "description",
                "hamiltonian",
                "dissipator",
                "charge",
                "format",
                "modes",
                "master_equation",
                "definitions",
            ]
        ),
        wrong_types | latex_soups | hamiltonians,
    ),
)


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(key)} = {as_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


FUNCTIONS = [
    *(sympy.I, sympy.pi, sympy.sqrt(2), sympy.sqrt(s), 1 / sympy.sqrt(s + 1), s ** sympy.Rational(1, 3)),
    *(sympy.conjugate(eta), abs(eta), abs(g), 1 / m, 1 / (g + m), g - m, g + sympy.I * m, sympy.E, 2**g),
    *(
        sympy.exp(sympy.I * phi),
        sympy.exp(-sympy.I * phi / 2),
        sympy.cos(phi),
        sympy.sin(phi / 2),
        sympy.tanh(g),
    ),
    *(sympy.Rational(-3, 2), sympy.Integer(2)),
]
LETTERS = [*LOWERING, *(x.dag() for x in LOWERING), sigma.z, tau1.y, S.z, L.x, K.z, atom["r", "r"]]
coefficients = st.lists(st.sampled_from([*PARAMETERS, *FUNCTIONS]), max_size=3).map(sympy.prod)
terms = st.builds(
    lambda coefficient, letters: reduce(mul, letters, as_operator(coefficient)),
    coefficients,
    st.lists(st.sampled_from(LETTERS), max_size=4),
)
operators = st.lists(terms, min_size=1, max_size=3).map(operator_sum)


@seeded(1000)
@given(soups | sentences | st.text(max_size=12), st.sampled_from([parse_operator, parse_dissipator]))
def test_any_text_is_refused_or_read_as_what_it_prints(text, parse):
    try:
        value = parse(text, VOCABULARY)
    except SymlindError:
        return
    assert parse(repr(value), VOCABULARY) == value


@seeded(400)
@given(latex_soups, st.sampled_from([parse_operator, parse_dissipator]))
def test_any_latex_is_read_or_refused(text, parse):
    with suppress(SymlindError):
        parse(text, VOCABULARY)


@seeded(60)
@given(chains)
def test_a_long_chain_is_read_or_refused(text):
    with suppress(SymlindError):
        parse_operator(text, VOCABULARY)


@seeded(250)
@given(sound_tables, st.none() | odd_entries, hamiltonians)
def test_any_tables_are_a_model_or_a_refusal(tables, odd_entry, observable):
    if odd_entry:
        table, key, value = odd_entry
        (tables.setdefault(table, {}) if table else tables)[key] = value
    text = "\n".join(f"{key} = {as_toml(value)}" for key, value in tables.items())
    with suppress(SymlindError):
        model = model_from_text(text)
        assert model.hamiltonian == model.hamiltonian.dag()
        read_operator(model, observable)


@seeded(300)
@given(
    st.sampled_from(bundled_names()), st.integers(0, 400), st.integers(0, 8), soups | latex_soups | st.text(max_size=4)
)
def test_a_damaged_file_is_a_model_or_a_refusal(name, start, length, insertion):
    text = bundled_text(name)
    with suppress(SymlindError):
        assert model_from_text(text[:start] + insertion + text[start + length :]).modes


@seeded(100)
@given(st.binary(max_size=30))
def test_any_bytes_are_tables_or_a_refusal(data):
    with suppress(SymlindError):
        assert isinstance(toml_tables.load(toml_tables.decode(data)[0]), dict)


@seeded(150)
@given(operators)
def test_printing_then_parsing_is_the_identity(operator):
    assert parse_operator(repr(operator), VOCABULARY) == operator
    assert parse_operator(operator.latex(), VOCABULARY) == operator


@seeded(40)
@given(st.lists(st.tuples(coefficients, *[terms.filter(modes_of)] * 2, st.booleans()), max_size=2))
def test_a_printed_dissipator_reads_back(channels):
    dissipator = sum((rate * D(x, y if is_cross else x) for rate, x, y, is_cross in channels), Dissipator())
    assert parse_dissipator(repr(dissipator), VOCABULARY).channels == dissipator.channels
    if r"\boldsymbol" not in dissipator.latex():
        assert parse_dissipator(dissipator.latex(), VOCABULARY).channels == dissipator.channels


plain_terms = st.builds(
    lambda factor, letters: reduce(mul, letters, as_operator(factor)),
    st.sampled_from([1, -2, g, eta, sympy.I, sympy.sqrt(s), sympy.exp(sympy.I * phi), 1 / m]),
    st.lists(st.sampled_from(LETTERS), max_size=2),
)
plain_operators = st.lists(plain_terms, min_size=1, max_size=2).map(operator_sum)


@seeded(30)
@given(plain_operators, st.lists(plain_operators, max_size=2))
def test_a_liouvillian_that_is_multiplied_out_reads_back(half, jumps):
    liouvillian = -sympy.I * scommutator(half + half.dag()) + sum((D(jump) for jump in jumps), Dissipator())
    text = " + ".join(f"({left}) * ρ * ({right})" for left, right in liouvillian.pairs()) or "0"
    hamiltonian, dissipator = lindblad_form(parse_master_equation(text, VOCABULARY, "", print, print))
    assert hamiltonian == hamiltonian.dag()
    assert -sympy.I * scommutator(hamiltonian) + dissipator == liouvillian


@seeded(200)
@given(soups | latex_soups | hamiltonians, st.just("") | latex_soups | dissipators)
def test_any_text_gives_a_new_file_that_loads_or_a_refusal(first, second):
    try:
        text, equation = new_model_file(first, second)
    except SymlindError:
        return
    assert model_from_text(text).liouvillian == equation.liouvillian
