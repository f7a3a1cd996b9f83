"""Reads operators, dissipators and coefficients from text. The text is never run as code."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from symlind import limits
from symlind.algebra.operators import Operator, as_operator, modes_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.errors import LimitError, SymlindError, warn_of_reading
from symlind.parsing.ambiguities import check_double_meanings
from symlind.parsing.arithmetic import Arithmetic
from symlind.parsing.excerpts import Excerpt
from symlind.parsing.grammar import Step, postfix
from symlind.parsing.grammar_actions import Evaluation, Value
from symlind.parsing.lexer import Lexer
from symlind.parsing.tokens import Token
from symlind.parsing.vocabulary import Vocabulary

Warn = Callable[[str], None]
"""Takes each warning about a text that is read, but may have been meant otherwise."""


def parse_operator(
    text: str, vocabulary: Vocabulary, source: str = "", may_vanish: bool = True, warn: Warn = warn_of_reading
) -> Operator:
    """Return the operator that `text` stands for. `source` heads any message.

    Unless it `may_vanish`, operators that come to zero, such as [a, b], are refused.

    >>> from symlind.algebra.modes import Boson
    >>> parse_operator(r"\\hat a \\hat a^\\dagger", Vocabulary([Boson("a")], []))
    a† a + 1
    """
    return as_operator(_evaluate(Excerpt(text, source), vocabulary, warn, may_vanish))


def parse_dissipator(
    text: str, vocabulary: Vocabulary, source: str = "", is_item: bool = False, warn: Warn = warn_of_reading
) -> Dissipator:
    """Return the sum of terms rate·D[A] and rate·D[A, B] that `text` stands for.

    In a list, an operator c stands for D[c]. The text may be a list in square brackets, or it `is_item` of one.

    >>> from symlind.algebra.modes import Boson
    >>> parse_dissipator("[2 a, a† a]", Vocabulary([Boson("a")], []))
    D[2 a] + D[a† a]
    """
    excerpt, arithmetic = Excerpt(text, source), Arithmetic(vocabulary.modes)
    tokens = _tokens(excerpt, vocabulary, warn, has_jumps=True)
    _refuse_decimal_comma(tokens, excerpt)
    items = None if is_item else _items(tokens, excerpt)
    channels: list[Channel] = []
    for item in [tokens] if items is None else items:
        value = Evaluation(excerpt, arithmetic).run(_program(item, excerpt, has_jumps=True), may_vanish=False)
        if isinstance(value, Dissipator):
            channels += value.channels
        elif value and (is_item or items is not None):
            channels += _collapse(as_operator(value), item, excerpt, arithmetic).channels
        elif value:
            raise excerpt.refusal(
                0,
                "a dissipator is a sum of terms rate·D[jump], such as kappa D[a], "
                "or a list of collapse operators, such as [sqrt(kappa) a].",
            )
    total = Dissipator(channels)
    if arithmetic.size(total) > limits.TERMS.value:
        raise excerpt.refusal(0, str(limits.TERMS.error("Use lower powers or fewer terms.")), LimitError)
    return total


def _refuse_decimal_comma(tokens: Sequence[Token], excerpt: Excerpt) -> None:
    """In D[A, B] or in a list, the comma of 0,5 would pass for one that separates."""
    for before, comma, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        kinds = before.kind, comma.kind, after.kind
        if kinds == ("NUMBER", "COMMA", "NUMBER") and after.position == comma.position + 1:
            advice = "write a decimal with a point, as in 0.5; between items, add a space."
            raise excerpt.refusal(comma.position, advice)


def _items(tokens: list[Token], excerpt: Excerpt) -> list[list[Token]] | None:
    """Return the items if one pair of square brackets encloses all the tokens. A comma may end the last."""
    if not tokens or (tokens[0].kind, tokens[0].value) != ("OPEN", "["):
        return None
    cuts, depth = [0], 0
    for index, token in enumerate(tokens[:-1]):
        depth += (token.kind == "OPEN") - (token.kind == "CLOSE")
        if not depth:
            return None
        if depth == 1 and token.kind == "COMMA":
            if index == cuts[-1] + 1:
                raise excerpt.refusal(token.position, "an item of the list is missing before this comma.")
            cuts.append(index)
    return [tokens[start + 1 : end] for start, end in pairwise([*cuts, len(tokens) - 1]) if end > start + 1]


def _collapse(jump: Operator, tokens: Sequence[Token], excerpt: Excerpt, arithmetic: Arithmetic) -> Dissipator:
    """Return D[jump] for an item of a list."""
    for name, bracket in pairwise(tokens):
        if bracket.kind == "OPEN" and excerpt.text[name.position : bracket.position] in ("D", "L"):
            raise excerpt.refusal(
                name.position,
                "it is ambiguous whether this is the declared name or a dissipator; "
                "put * before the bracket, or write D[jump].",
            )
    if not modes_of(jump):
        raise excerpt.refusal(
            tokens[0].position, "this item is a number; write a collapse operator, as in sqrt(kappa) a, or kappa D[a]."
        )
    try:
        return arithmetic.channel(jump, jump)
    except SymlindError as error:
        raise excerpt.refusal(tokens[0].position, str(error), type(error)) from None


def parse_scalar(text: str, vocabulary: Vocabulary, source: str = "") -> Scalar:
    """Return the exact number, or expression in parameters, that `text` stands for.

    >>> parse_scalar("2 pi 0.1", Vocabulary([], []))
    pi/5
    """
    excerpt = Excerpt(text, source)
    value = _evaluate(excerpt, vocabulary, warn_of_reading)
    if not isinstance(value, Scalar):
        raise excerpt.refusal(0, "a number or an expression in parameters is needed here, not an operator.")
    return value


def _tokens(excerpt: Excerpt, vocabulary: Vocabulary, warn: Warn, has_jumps: bool) -> list[Token]:
    if len(excerpt.text) > limits.FILE_SIZE.value:
        raise excerpt.refusal(0, str(limits.FILE_SIZE.error()), LimitError)
    lexer = Lexer(excerpt, vocabulary, has_jumps)
    tokens = lexer.tokens()
    for doubt in lexer.doubts():
        warn(doubt)
    return tokens


def _program(tokens: list[Token], excerpt: Excerpt, has_jumps: bool) -> list[Token | Step]:
    program = postfix(tokens, excerpt)
    check_double_meanings(program, excerpt, has_jumps)
    return program


def _evaluate(excerpt: Excerpt, vocabulary: Vocabulary, warn: Warn, may_vanish: bool = True) -> Value:
    """Return the value of a text that is no dissipator."""
    tokens = _tokens(excerpt, vocabulary, warn, has_jumps=False)
    return Evaluation(excerpt, Arithmetic(vocabulary.modes)).run(_program(tokens, excerpt, has_jumps=False), may_vanish)
