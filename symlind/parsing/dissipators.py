"""Reads dissipators, lists of collapse operators and whole master equations from text."""

from collections.abc import Sequence
from itertools import pairwise

from symlind import limits
from symlind.algebra.operators import Operator, as_operator, modes_of
from symlind.algebra.superoperators import Dissipator
from symlind.errors import LimitError, SymlindError, warn_of_reading
from symlind.parsing import values
from symlind.parsing.ambiguities import check_double_meanings
from symlind.parsing.arithmetic import Arithmetic
from symlind.parsing.excerpts import Excerpt
from symlind.parsing.grammar import postfix
from symlind.parsing.grammar_actions import Evaluation
from symlind.parsing.lindblad_form import lindblad_form
from symlind.parsing.parser import Note, Reader, Warn, ignore, parse_scalar
from symlind.parsing.spelling import Spelling
from symlind.parsing.states import WHOLE_EQUATION
from symlind.parsing.tokens import Place, Token
from symlind.parsing.values import Sandwiches, Value
from symlind.parsing.vocabulary import Vocabulary

_EXAMPLE = "Write it like -i[H, rho] + kappa D[a] rho."


def parse_master_equation(text: str, vocabulary: Vocabulary, source: str, warn: Warn, note: Note) -> Sandwiches:
    """Return the terms of dρ/dt, from a right-hand side with or without its left."""
    excerpt, arithmetic = Excerpt(text, source), Arithmetic(vocabulary.modes)
    lexer, tokens = Reader(vocabulary, warn, note).lexed(excerpt, Place.MASTER_EQUATION)
    _refuse_decimal_comma(tokens, excerpt)
    value = _value(tokens, excerpt, arithmetic)
    if not value and not isinstance(value, Dissipator):
        return Sandwiches()
    if lexer.motion.factor:
        factor = parse_scalar(" ".join(lexer.motion.factor), vocabulary, source, note)
        value = values.times(factor.inverse(), value, arithmetic)
    if not isinstance(value, (Dissipator, Sandwiches)):
        advice = "Name the declared rho otherwise." if vocabulary.meanings(Spelling("rho"), True) else _EXAMPLE
        raise excerpt.refusal(0, f"this holds no state ρ, so it is no master equation. {advice}")
    return values.joined([value])


def parse_dissipator(
    text: str, vocabulary: Vocabulary, source: str = "", is_item: bool = False, warn: Warn = warn_of_reading
) -> Dissipator:
    """Return the sum of terms rate·D[A] and rate·D[A, B] that `text` stands for.

    >>> from symlind.algebra.modes import Boson
    >>> parse_dissipator("[2 a, a† a]", Vocabulary([Boson("a")], []))
    D[2 a] + D[a† a]
    """
    hamiltonian, dissipator = lindblad_form(parse_losses(text, vocabulary, source, is_item, warn))
    if hamiltonian:
        raise Excerpt(text, source).refusal(0, f"these terms also hold a commutator with ρ. {WHOLE_EQUATION}")
    return dissipator


def parse_losses(
    text: str, vocabulary: Vocabulary, source: str, is_item: bool, warn: Warn, note: Note = ignore
) -> Sandwiches:
    """Return the terms of a dissipator, which may be written out as sandwiches AρB.

    In a list, an operator c stands for D[c]. The text may be a list in square brackets, or it `is_item` of one.
    """
    excerpt, arithmetic = Excerpt(text, source), Arithmetic(vocabulary.modes)
    lexer, tokens = Reader(vocabulary, warn, note).lexed(excerpt, Place.DISSIPATOR)
    _refuse_decimal_comma(tokens, excerpt)
    items = None if is_item else _items(tokens, excerpt)
    terms: list[Dissipator | Sandwiches] = []
    for item in [tokens] if items is None else items:
        value = _value(item, excerpt, arithmetic)
        if isinstance(value, (Dissipator, Sandwiches)):
            terms.append(value)
        elif value and (is_item or items is not None or lexer.is_named):
            terms.append(_collapse(as_operator(value), item, excerpt, arithmetic))
        elif value:
            raise excerpt.refusal(
                0,
                "a dissipator is a sum of terms rate·D[jump], such as kappa D[a], "
                "or a list of collapse operators, such as [sqrt(kappa) a].",
            )
    total = values.joined(terms)
    if values.size(total, arithmetic) > limits.TERMS.value:
        raise excerpt.refusal(0, str(limits.TERMS.error("Use lower powers or fewer terms.")), LimitError)
    return total


def _value(tokens: list[Token], excerpt: Excerpt, arithmetic: Arithmetic) -> Value:
    program = postfix(tokens, excerpt)
    check_double_meanings(program, excerpt, has_jumps=True)
    return Evaluation(excerpt, arithmetic).run(program, may_vanish=False)


def _refuse_decimal_comma(tokens: Sequence[Token], excerpt: Excerpt) -> None:
    """In D[A, B] or in a list, the comma of 0,5 would pass for one that separates."""
    for before, comma, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        kinds = before.kind, comma.kind, after.kind
        if kinds == ("NUMBER", "COMMA", "NUMBER") and after.position == comma.position + 1:
            advice = "write a decimal with a point, as in 0.5; between items, add a space."
            raise excerpt.refusal(comma.position, advice)


def _items(tokens: list[Token], excerpt: Excerpt) -> list[list[Token]] | None:
    """Return the items if one pair of square brackets encloses all the tokens. A comma may end the last."""
    if not tokens or (tokens[0].kind, tokens[0].value, tokens[0].role) != ("OPEN", "[", None):
        return None
    kinds = [token.kind for token in tokens]
    for state in (["STATE"], ["OPEN", "STATE", "CLOSE"]):
        if kinds[-len(state) - 1 :] == ["CLOSE", *state] and kinds.count("STATE") == 1:
            return _items(tokens[: -len(state)], excerpt)  # the whole list acts on ρ
    if "STATE" in kinds and "DISSIPATOR" not in kinds:
        return None  # a commutator, such as [x, [ρ, x]]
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
