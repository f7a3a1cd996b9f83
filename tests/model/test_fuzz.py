"""Any text gives a model or a refusal, and what is printed reads back as the same operator."""

from contextlib import suppress
from functools import reduce
from operator import mul

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symlind.algebra.operators import as_operator, modes_of, operator_sum
from symlind.algebra.superoperators import D, Dissipator
from symlind.errors import SymlindError
from symlind.model import toml_tables
from symlind.model.model_files import bundled_text, model_from_text
from symlind.parsing.parser import parse_dissipator, parse_operator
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


def seeded(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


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


@seeded(300)
@given(st.integers(0, 400), st.integers(0, 8), soups | st.text(max_size=4))
def test_a_damaged_file_is_a_model_or_a_refusal(start, length, insertion):
    text = bundled_text("jaynes_cummings")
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
    if r"\boldsymbol" not in operator.latex():
        assert parse_operator(operator.latex(), VOCABULARY) == operator


@seeded(40)
@given(st.lists(st.tuples(coefficients, *[terms.filter(modes_of)] * 2, st.booleans()), max_size=2))
def test_a_printed_dissipator_reads_back(channels):
    dissipator = sum((rate * D(x, y if is_cross else x) for rate, x, y, is_cross in channels), Dissipator())
    assert parse_dissipator(repr(dissipator), VOCABULARY).channels == dissipator.channels
    if r"\boldsymbol" not in dissipator.latex():
        assert parse_dissipator(dissipator.latex(), VOCABULARY).channels == dissipator.channels
