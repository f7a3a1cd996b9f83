"""Text that is wrong, ambiguous or too large is refused with its place, its cause and a repair."""

import pytest

from symlind import limits
from symlind.algebra.ladders import boson, levels, parameters, spin
from symlind.errors import LimitError, ParseError, SymlindError
from symlind.parsing.dissipators import parse_dissipator
from symlind.parsing.parser import parse_operator, parse_scalar
from tests.model.setting import VOCABULARY, a, b, declare, g, sigma

AMBIGUOUS = [
    *("1/2m", "1/2 omega_c sigma_z", "g/2 (m + 1)", "a/2 g", "1/2j", "1/√2 g"),
    *("omega_c a†a + g σ₊ a + h.c.", "a + h.c. + b + h.c.", "a†a + b - h.c.", "i a†a - h.c."),
    *("sigma+ a", "sigma- a†", "sigma+a", "σ+σ-", "sigma+(a + b)", "a+ a", "eta* a"),
    *(r"\cos 2\phi", r"\cos\phi/2", r"\cos\phi^2", r"e^i\phi", "e^iφ", "e^-iφ", "√κγ", "g^mg"),
    "omega_c a† a\ng sigma_x",
]
WRONG = {
    "omega_d a": "omega_d is not declared. Did you mean omega_c?",
    "gamm a": "Did you mean gamma?",
    "Kappa a": "Did you mean kappa?",
    "a_z": "a (boson) has no such operator",
    "g'": "g' is not declared",
    "g2": "g2 is not declared",
    "g† a": "takes no dagger",
    "e a": "e is not declared",
    "a†2": "power, a subscript or a factor",
    "1 000": "two numbers",
    "1.2.3": "two numbers",
    "0,5 a": "decimal takes a point",
    "(0,5) a": "decimal takes a point",
    "1½": "½ is not declared",
    "5%": "no meaning",
    "g (a + b": "never closed",
    "a + b)": "closes nothing",
    "(a]": "do not match",
    "a +": "ends too early",
    "a * * b": "is missing",
    "": "is empty",
    "h.c.": "no term before it",
    "a + g h.c.": "a term by itself",
    "1/a": "cannot be a denominator",
    "1/(g - g)": "divides by zero",
    "0^-1": "divides by zero",
    "tan(pi/2)": "not a finite",
    "exp(a)": "argument of exp",
    "sqrt(a†a)": "under a root",
    "2^a": "an exponent",
    "a^-1": "not declared|whole number",
    "a^(1/2)": "whole number",
    "a^g": "whole number",
    "a^*": "write †",
    "g^{(2)}": "not declared",
    "atom": "name a transition",
    "atom[g,x]": "has the levels g e r",
    "|g><x|": "no such atom",
    "D[a]": "belongs in the dissipator",
    r"\sum_k a": "say how far k runs",
    r"\boldsymbol{K}^{3}": "is a vector",
    "a = b": "right side",
    "a\x00": "U+0000",
    "__import__('os')": "no meaning",
}
TOO_LARGE = {
    "9^9^9^9": limits.POWER,
    "a^201": limits.POWER,
    "1e999999": limits.NUMBER_DIGITS,
    "1e-" + "9" * 5000: limits.NUMBER_DIGITS,
    "7" * 5000: limits.NUMBER_DIGITS,
    "((9^200)^200)^200": limits.NUMBER_DIGITS,
    "((g^200)^200)^200": limits.DEGREE,
    "g^0.12345": limits.ROOT_INDEX,
    "exp(exp(exp(9)))": limits.ARGUMENT,
    "2^(1e9 pi)": limits.ARGUMENT,
    "(" * 5000 + "a" + ")" * 5000: limits.NESTING,
    "sin(" * 20 + "g" + ")" * 20: limits.FUNCTION_NESTING,
    "√" * 5000 + "2": limits.EXPRESSION_WORK,
    "sqrt((g+m+J+mu+phi+kappa)^12 + 1)": limits.ARGUMENT_SIZE,
    "1/(√2+√3+√5+√7+√11+√13+√17+√19)": limits.DENOMINATOR_ROOTS,
    "(a+a†+b+b†+c1+c1†)^200": limits.EXPRESSION_WORK,
    "(g+m+J+mu+phi+kappa+gamma+s+eta)^100": limits.EXPRESSION_WORK,
    "(a^150 b^150 c1^150) (a†^150 b†^150 c1†^150)": limits.EXPRESSION_WORK,
    "(a†a)^30 (b†b)^30 (c1†c1)^30": limits.TERMS,
    "g" * 5000: limits.NAME_LENGTH,
    "+" * 100_001: limits.TOKENS,
    " " * 1_000_001: limits.FILE_SIZE,
}


@pytest.mark.parametrize("text", AMBIGUOUS)
def test_ambiguous_text(text):
    with pytest.raises(ParseError, match="ambiguous"):
        parse_operator(text, VOCABULARY)


@pytest.mark.parametrize(("text", "cause"), WRONG.items())
def test_wrong_text(text, cause):
    with pytest.raises(SymlindError) as refusal:
        parse_operator(text, VOCABULARY)
    assert any(part in str(refusal.value) for part in cause.split("|"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kappa a", "sum of terms"),
        ("D[a] + g", "has no D"),
        ("D[a] D[b]", "only a rate"),
        ("a D[b]", "only a rate"),
        ("D[a]^2", "added up"),
        ("D[D[a]]", "added up"),
        ("D[g]", "a jump is an operator"),
        ("D[]", "missing"),
        ("D[a, b, a]", "comma"),
        ("g D[a] + m D[a, b] + h.c.", "already Hermitian"),
        ("g D[a]\nm D[b]", "new term"),
    ],
)
def test_wrong_dissipator(text, cause):
    with pytest.raises(ParseError, match=cause):
        parse_dissipator(text, VOCABULARY)


@pytest.mark.parametrize(
    ("text", "vocabulary"),
    [
        ("J_z", declare(spin("J", 1), parameters="J_z")),
        ("sigma_+", declare(sigma, parameters="sigma_plus")),
        ("σz", declare(sigma, parameters="z")),
        ("ωa†a", declare(a, parameters="omega omega_a")),
        ("κab", declare(a, b, boson("ab"), parameters="kappa")),
        ("a'", declare(a, boson("a_prime"))),
        ("φ", declare(a, parameters="phi varphi")),
    ],
)
def test_a_name_with_two_readings(text, vocabulary):
    with pytest.raises(ParseError, match="could be"):
        parse_operator(text, vocabulary)


@pytest.mark.parametrize(("text", "names"), [("gamma", "g m"), ("x_i", "xi"), ("nu", "n_u"), ("kappaa", "kappa")])
def test_an_undeclared_word_is_not_pieced_together(text, names):
    with pytest.raises(ParseError, match="not declared"):
        parse_operator(text, declare(a, parameters=names))


def test_a_ket_that_fits_two_atoms():
    with pytest.raises(ParseError, match="more than one atom"):
        parse_operator("|g><e|", declare(*(levels(name, "g e")["g", "e"] for name in "AB")))


def test_an_operator_is_no_value():
    with pytest.raises(ParseError, match=r"^--set g, column 1: a number"):
        parse_scalar("2 a", VOCABULARY, "--set g")


def test_the_caret_stands_under_the_culprit_as_it_was_typed():
    with pytest.raises(ParseError) as refusal:
        parse_operator("g a†a\n + \\frac{\\kappa}{2} \\omega_d b", VOCABULARY, "jc.toml: hamiltonian")
    head, line, caret = str(refusal.value).split("\n")
    assert head.startswith(r"jc.toml: hamiltonian, line 2 of the expression, column 21: \omega_d is not")
    assert line[caret.index("^") :] == r"\omega_d b"


@pytest.mark.parametrize(("text", "limit"), TOO_LARGE.items(), ids=[text[:40] for text in TOO_LARGE])
def test_limits(text, limit):
    with pytest.raises(LimitError) as refusal:
        parse_operator(text, VOCABULARY)
    assert str(limit.error()) in str(refusal.value)
    assert len(str(refusal.value)) < 500


def test_long_text_needs_no_recursion():
    count = 3001
    assert parse_operator(" + ".join(["g a† b"] * count), VOCABULARY) == count * g * a.dag() * b
    assert parse_operator("(a)" + "†" * count, VOCABULARY) == a.dag()
    assert parse_operator("-" * count + "a", VOCABULARY) == -a
    assert parse_scalar("1^" * count + "1", VOCABULARY) == 1
    assert len(parse_dissipator(" + ".join(["g D[a]"] * count), VOCABULARY).channels) == count


def test_ordinary_large_expressions_are_within_the_limits():
    assert parse_operator("(a + a† + b + b†)^8", VOCABULARY) == (a + a.dag() + b + b.dag()) ** 8
    assert parse_operator("a†^200 a^20", VOCABULARY) == a.dag() ** 200 * a**20
    names = [f"w{k}" for k in range(300)]
    total = parse_scalar(" + ".join(names), declare(a, parameters=" ".join(names)))
    assert total.symbols() == set(parameters(" ".join(names)))
