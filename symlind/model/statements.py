"""Reads the keys that hold expressions: hamiltonian, dissipator, master_equation and charge, and [definitions]."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy

from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator, operator_sum, words_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Dissipator
from symlind.errors import ModelError, ParseError, SymlindError
from symlind.model import declarations
from symlind.model.declarations import heading
from symlind.parsing.definitions import Definitions
from symlind.parsing.dissipators import parse_losses, parse_master_equation
from symlind.parsing.imaginary_units import imaginary_advice
from symlind.parsing.left_sides import hamiltonian_side
from symlind.parsing.lindblad_form import lindblad_form
from symlind.parsing.parser import Convention, defined_value, parse_operator
from symlind.parsing.spelling import Key, whole_name
from symlind.parsing.typography import plain
from symlind.parsing.values import joined
from symlind.parsing.vocabulary import Vocabulary


def texts_of(fields: Mapping[str, Any], key: str) -> list[tuple[str, str]]:
    """Return the expressions under a key, which are to be added up, each with its place."""
    entry = fields.get(key, "")
    is_list = isinstance(entry, (list, tuple))
    texts = [str(item) if type(item) is int else item for item in (entry if is_list else [entry])]
    if not all(isinstance(text, str) for text in texts):
        raise ParseError(f'{key} is an expression in quotes, or a list of them; write {key} = "…".')
    places = (f"{key}, item {index + 1}" if is_list else key for index in range(len(texts)))
    return [(place, text) for place, text in zip(places, texts, strict=True) if text.strip()]


class Statements:
    """The expressions of one model. `doubts` and `conventions` gather how they were read.

    `given` has the names with indices, and the sizes.
    """

    def __init__(
        self, fields: Mapping[str, Any], modes: Sequence[Mode], parameters: Sequence[sympy.Symbol], given: Definitions
    ) -> None:
        self._fields = fields
        self.doubts: list[str] = []
        self.conventions: list[Convention] = []
        declared = Vocabulary(modes, parameters, given)
        texts = {**given.texts, **_definition_texts(fields, declared)}
        self._names_of_hamiltonian = _names_of_hamiltonian(fields)
        for name, terms in self._names_of_hamiltonian.items():
            if name in texts or declared.declares(name):
                raise ParseError(f"in master_equation, {name} stands for the key hamiltonian; rename the other {name}.")
            texts[name] = terms
        self.vocabulary = declared
        if texts or given.indexed:
            self.vocabulary = Vocabulary(modes, parameters, replace(given, texts=texts, parameters=tuple(parameters)))

    def definitions(self) -> Definitions:
        """Return the definitions, after reading each of them, used or not."""
        definitions, coefficients = self.vocabulary.definitions, []
        for name in definitions.texts:
            if isinstance(defined_value(name, self.vocabulary, self.doubts.append, self.conventions.append), Scalar):
                coefficients.append(name)
        return replace(definitions, coefficients=tuple(coefficients))

    def charge(self) -> Operator | None:
        """Return the excitation number, if one is given."""
        return self._operator("charge") if texts_of(self._fields, "charge") else None

    def generator(self) -> tuple[Operator, Dissipator]:
        """Return H and the dissipator, from their own keys or from a whole master equation."""
        if texts_of(self._fields, "master_equation"):
            return self._from_master_equation()
        is_list = isinstance(self._fields.get("dissipator"), (list, tuple))
        losses = [
            parse_losses(text, self.vocabulary, place, is_list, self.doubts.append, self.conventions.append)
            for place, text in texts_of(self._fields, "dissipator")
        ]
        hamiltonian = self._hamiltonian()
        with heading("dissipator"):
            shift, dissipator = lindblad_form(joined(losses))
        if any(terms.pairs for terms in losses):
            self.conventions.append(Convention.SANDWICHES)
        if not shift:
            return hamiltonian, dissipator
        if any(word and words_of(hamiltonian).get(word) == value for word, value in words_of(shift).items()):
            raise ModelError(
                "the dissipator holds a commutator with ρ that repeats a term of the hamiltonian. "
                'Remove one, or give the whole right-hand side as master_equation = "…".'
            )
        self.conventions.append(Convention.SHIFT)
        return hamiltonian + shift, dissipator

    def _from_master_equation(self) -> tuple[Operator, Dissipator]:
        if texts_of(self._fields, "dissipator"):
            raise ParseError("master_equation is the whole right-hand side; move the terms of dissipator into it.")
        terms = [
            parse_master_equation(text, self.vocabulary, place, self.doubts.append, self.conventions.append)
            for place, text in texts_of(self._fields, "master_equation")
        ]
        # A definition is read on its first use, and nothing else has been read so far.
        if self._names_of_hamiltonian and not self._names_of_hamiltonian.keys() & self.vocabulary.evaluated.keys():
            raise ParseError(
                "master_equation does not use the hamiltonian beside it. Add -i[H, rho] to it, or remove that key."
            )
        self.conventions.append(Convention.MASTER_EQUATION)
        with heading("master_equation"):
            return lindblad_form(joined(terms))

    def _operator(self, key: str) -> Operator:
        return operator_sum(
            parse_operator(text, self.vocabulary, place, False, self.doubts.append, self.conventions.append)
            for place, text in texts_of(self._fields, key)
        )

    def _hamiltonian(self) -> Operator:
        hamiltonian = self._operator("hamiltonian")
        texts = [text for _, text in texts_of(self._fields, "hamiltonian")]
        if advice := imaginary_advice(hamiltonian, texts, self.vocabulary):
            raise ModelError(f"the Hamiltonian is not Hermitian. {advice}")
        return hamiltonian


def _definition_texts(fields: Mapping[str, Any], declared: Vocabulary) -> dict[str, tuple[str, ...]]:
    """Return the table [definitions], in which no name may be one that the model has already."""
    entries = declarations.named_entries(fields.get("definitions", {}), "definitions", 'n = "a† a"')
    texts: dict[str, tuple[str, ...]] = {}
    keys: dict[Key, str] = {}
    with heading("[definitions]"):
        for name, entry in entries.items():
            spelling = whole_name(name)
            assert spelling is not None
            if taken := declared.meanings(spelling, is_firm=True):
                raise ParseError(f"{name} is also {min(map(str, taken))}; remove one, or rename it.")
            if keys.setdefault(spelling.key(), name) != name:
                raise ParseError(f"{keys[spelling.key()]} and {name} are one name; remove one.")
            written = {name: repr(entry) if type(entry) is float else entry}
            texts[name] = tuple(str(text) for _, text in texts_of(written, name))
            if not texts[name]:
                raise ParseError(f"{name} is empty; write 0 for nothing.")
    return texts


def _names_of_hamiltonian(fields: Mapping[str, Any]) -> dict[str, tuple[str, ...]]:
    """Return definitions by which a master equation refers to the key hamiltonian: H, and the name on its left side."""
    texts = tuple(text for _, text in texts_of(fields, "hamiltonian"))
    equation = " ".join(text for _, text in texts_of(fields, "master_equation"))
    if not (texts and equation):
        return {}
    try:
        side = hamiltonian_side(plain(texts[0]).text) if len(texts) == 1 else None
    except SymlindError:
        side = None  # It is refused, with its place, when the text is read.
    name = side.name.key().identifier if side and side.name else "H"
    others = ["H", "calH"] if re.search(r"\bcalH\b", plain(equation).text) else ["H"]
    return dict.fromkeys(others, (name,)) | {name: texts}
