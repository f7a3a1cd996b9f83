"""Reads operators, coefficients and definitions from text. The text is never run as code."""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

from symlind import limits
from symlind.algebra.operators import Operator, as_operator
from symlind.algebra.scalars import Scalar
from symlind.errors import LimitError, ParseError, warn_of_reading
from symlind.parsing.ambiguities import check_double_meanings
from symlind.parsing.arithmetic import Arithmetic
from symlind.parsing.definitions import Evaluated, FaultyDefinition
from symlind.parsing.excerpts import Excerpt
from symlind.parsing.expansion import Expander, Scope
from symlind.parsing.families import IndexedDefinition
from symlind.parsing.grammar import postfix
from symlind.parsing.grammar_actions import Evaluation
from symlind.parsing.left_sides import equal_forms
from symlind.parsing.lexer import Lexer
from symlind.parsing.tokens import Place, Role, Stream, Token
from symlind.parsing.typography import Plain, plain
from symlind.parsing.values import Value
from symlind.parsing.vocabulary import Vocabulary

Warn = Callable[[str], None]
"""Takes each warning about a text that is read, but may have been meant otherwise."""


class Convention(Enum):
    """How a text was understood, where the model as read would not show it."""

    PLANCK = "ħ is not declared, so it is 1."
    MASTER_EQUATION = "H and the dissipator were found from the master equation, which they reproduce exactly."
    SANDWICHES = "The dissipator was found from its terms A ρ B, which it reproduces exactly."
    HERMITIAN = "A matrix of parameters is taken to be Hermitian, since the model is valid only then."
    SHIFT = "Those terms also hold a commutator with ρ, which was added to H."


Note = Callable[[Convention], None]
"""Takes each convention that a text needed."""


def ignore(remark: object) -> None:
    """Take a note or a warning that nobody has asked for."""


def _plain(excerpt: Excerpt) -> Plain:
    if len(excerpt.text) > limits.FILE_SIZE.value:
        raise excerpt.refusal(0, str(limits.FILE_SIZE.error()), LimitError)
    return plain(excerpt.text)


class Reader(NamedTuple):
    """Reads texts in one vocabulary. `chain` lists the definitions that are being read, each for the one before."""

    vocabulary: Vocabulary
    warn: Warn
    note: Note
    chain: tuple[str, ...] = ()

    def lexed(self, excerpt: Excerpt, place: Place) -> tuple[Lexer, list[Token]]:
        return self._lexed(excerpt, _plain(excerpt), place, Scope(), Arithmetic(self.vocabulary.modes))

    def _lexed(
        self, excerpt: Excerpt, text: Plain, place: Place, scope: Scope, arithmetic: Arithmetic
    ) -> tuple[Lexer, list[Token]]:
        """Return the tokens of a text or of a term in it, after its sums have been added up."""

        def term(piece: Plain, inner: Scope) -> Value:
            return self._term(excerpt, piece, place, inner, arithmetic)

        def defined(definition: IndexedDefinition, inner: Scope) -> Value:
            return self._indexed_definition(definition, inner, arithmetic)

        expanded = Expander(excerpt, self.vocabulary, scope, arithmetic, term, defined).expanded(text)
        own_name = self.chain[-1] if self.chain else ""
        lexer = Lexer(Stream(excerpt, expanded), self.vocabulary, place, self.definition, own_name)
        tokens = lexer.tokens(is_whole=not scope.depth)
        for doubt in lexer.doubts():
            self.warn(doubt)
        if any(token.role is Role.PLANCK for token in tokens):
            self.note(Convention.PLANCK)
        return lexer, tokens

    def _term(self, excerpt: Excerpt, text: Plain, place: Place, scope: Scope, arithmetic: Arithmetic) -> Value:
        """Return the value of a piece of a text, at values of its indices."""
        program = postfix(self._lexed(excerpt, text, place, scope, arithmetic)[1], excerpt)
        check_double_meanings(program, excerpt, place.has_jumps)
        return Evaluation(excerpt, arithmetic).run(program)

    def _indexed_definition(self, definition: IndexedDefinition, scope: Scope, arithmetic: Arithmetic) -> Value:
        excerpt = Excerpt(definition.text, f"the definition of {definition.name}")
        reader = self._entering(definition.name)._replace(vocabulary=self.vocabulary.as_defined)
        value = reader._term(excerpt, plain(definition.text), Place.OPERATOR, scope, arithmetic)
        assert isinstance(value, (Scalar, Operator))
        return self._in_this_case(value)

    def _in_this_case(self, value: Scalar | Operator) -> Scalar | Operator:
        replacements = self.vocabulary.definitions.replacements
        return value.substitute(replacements) if isinstance(value, Scalar) else value.subs(replacements)

    def _entering(self, name: str) -> "Reader":
        """Return the reader for the text of a definition."""
        if name in self.chain:
            circle = " → ".join([*self.chain[self.chain.index(name) :], name])
            raise FaultyDefinition(f"the definitions run in a circle: {circle}. Write one of them out.")
        limits.DEFINITION_NESTING.check(len(self.chain) + 1)
        return self._replace(chain=(*self.chain, name))

    def number(self, excerpt: Excerpt, place: Place, may_vanish: bool = True) -> Evaluated:
        """Return the value of a text that is no dissipator. In `H = A = B`, both forms must have the same."""
        first, *others = equal_forms(_plain(excerpt))
        limits.NESTING.check(len(others))
        found = self._form(excerpt, first, place, may_vanish)
        for other in others:
            if as_operator(self._form(excerpt, other, place, may_vanish).value) != as_operator(found.value):
                raise excerpt.refusal(other.origins[0], "this form differs from the one before it; keep one of them.")
        return found

    def _form(self, excerpt: Excerpt, text: Plain, place: Place, may_vanish: bool) -> Evaluated:
        lexer, tokens = self._lexed(excerpt, text, place, Scope(), Arithmetic(self.vocabulary.modes))
        program = postfix(tokens, excerpt)
        is_bare_spin = check_double_meanings(program, excerpt, has_jumps=False)
        arithmetic = self.vocabulary.arithmetic if self.chain else Arithmetic(self.vocabulary.modes)
        value = Evaluation(excerpt, arithmetic).run(program, may_vanish)
        assert isinstance(value, (Scalar, Operator))
        if lexer.is_named and isinstance(value, Scalar):
            raise excerpt.refusal(0, "this gives a value to a name; that belongs under [parameters] or [definitions].")
        depths = (self.definition(token.defined).depth for token in tokens if token.defined)
        return Evaluated(value, 1 + max(depths, default=0), is_bare_spin)

    def definition(self, name: str) -> Evaluated:
        """Return the value of a definition, which is read only once."""
        vocabulary = self.vocabulary
        if name in vocabulary.evaluated:
            return vocabulary.evaluated[name]
        if vocabulary.as_defined is vocabulary:
            vocabulary.evaluated[name] = self._from_texts(name)
        else:
            found = Reader(vocabulary.as_defined, ignore, ignore).definition(name)
            vocabulary.evaluated[name] = found._replace(value=self._in_this_case(found.value))
        return vocabulary.evaluated[name]

    def _from_texts(self, name: str) -> Evaluated:
        reader, parts = self._entering(name), []
        for text in self.vocabulary.definitions.texts[name]:
            try:
                parts.append(reader.number(Excerpt(text, f"the definition of {name}"), Place.OPERATOR, False))
            except ParseError as error:
                raise FaultyDefinition(str(error)) from None
        depth = max(part.depth for part in parts)
        limits.DEFINITION_NESTING.check(depth)
        total = self.vocabulary.arithmetic.total([part.value for part in parts])
        return Evaluated(total, depth, all(part.is_bare_spin for part in parts))


def defined_value(name: str, vocabulary: Vocabulary, warn: Warn = ignore, note: Note = ignore) -> Scalar | Operator:
    """Return what a defined name stands for, in the modes of this vocabulary.

    >>> from symlind.algebra.modes import Boson
    >>> from symlind.parsing.definitions import Definitions
    >>> defined_value("K", Vocabulary([Boson("a")], [], Definitions({"K": ("n (n - 1)",), "n": ("a† a",)})))
    a†² a²
    """
    return Reader(vocabulary, warn, note).definition(name).value


def parse_operator(
    text: str,
    vocabulary: Vocabulary,
    source: str = "",
    may_vanish: bool = True,
    warn: Warn = warn_of_reading,
    note: Note = ignore,
) -> Operator:
    """Return the operator that `text` stands for. `source` heads any message.

    Unless it `may_vanish`, operators that come to zero, such as [a, b], are refused.

    >>> from symlind.algebra.modes import Boson
    >>> parse_operator(r"\\hat a \\hat a^\\dagger", Vocabulary([Boson("a")], []))
    a† a + 1
    """
    return as_operator(Reader(vocabulary, warn, note).number(Excerpt(text, source), Place.OPERATOR, may_vanish).value)


def parse_scalar(text: str, vocabulary: Vocabulary, source: str = "", note: Note = ignore) -> Scalar:
    """Return the exact number, or expression in parameters, that `text` stands for.

    >>> parse_scalar("2 pi 0.1", Vocabulary([], []))
    pi/5
    """
    excerpt = Excerpt(text, source)
    value = Reader(vocabulary, warn_of_reading, note).number(excerpt, Place.COEFFICIENT).value
    if not isinstance(value, Scalar):
        raise excerpt.refusal(0, "a number or an expression in parameters is needed here, not an operator.")
    return value
