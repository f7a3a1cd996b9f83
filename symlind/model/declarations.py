"""Reads the tables [modes] and [parameters], and the names of [definitions]."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import inf
from typing import Any

import sympy

from symlind import limits
from symlind.algebra import ladders
from symlind.algebra.modes import Boson, Fermion, Mode, Qubit
from symlind.algebra.scalars import Scalar, is_scalar, scalar
from symlind.errors import ModelError, ParseError, SymlindError
from symlind.formulas.approximation import Approximation
from symlind.formulas.names import label_of
from symlind.model.toml_tables import Decimal
from symlind.parsing.excerpts import printable
from symlind.parsing.parser import Note, parse_scalar
from symlind.parsing.spelling import declared_name, level_key
from symlind.parsing.typography import plain
from symlind.parsing.vocabulary import Vocabulary, nearest

_PLAIN_KINDS: dict[str, Callable[[str], Mode]] = {"boson": Boson, "fermion": Fermion, "qubit": Qubit}
_KINDS = (*_PLAIN_KINDS, "spin", "ensemble", "levels")
_SYNONYMS = {"h": "hamiltonian", "params": "parameters", "operators": "modes", "default": "value"}
_SYNONYMS |= dict.fromkeys(("c_ops", "collapse_operators", "jumps", "jump_operators", "lindblad", "d"), "dissipator")
_SYNONYMS |= dict.fromkeys(("equation", "liouvillian", "lindbladian", "rhs"), "master_equation")
_MOST_ENTRIES = {"modes": limits.MODES, "parameters": limits.PARAMETERS, "definitions": limits.DEFINITIONS}
_KIND_EXAMPLES = '"boson", "fermion", "qubit", "spin 3/2", "ensemble 3" or "levels g e f"'


@contextmanager
def heading(place: str) -> Iterator[None]:
    """Put `place` before the message of any refusal, which keeps its class."""
    try:
        yield
    except SymlindError as error:
        raise type(error)(f"{place}: {error}") from None


def known_keys(table: Mapping[Any, Any], allowed: Sequence[str]) -> dict[str, Any]:
    """Return the table with its keys in lower case, and refuse a key that is unknown or repeated."""
    result: dict[str, Any] = {}
    for written, value in table.items():
        key = str(written).strip().lower()
        if key not in allowed:
            hint = nearest(_SYNONYMS.get(key, key), allowed)
            raise ParseError(f"the key {printable(str(written))} is unknown.{hint} The keys are {', '.join(allowed)}.")
        if key in result:
            raise ParseError(f"the key {key} is given twice; remove one.")
        result[key] = value
    return result


def named_entries(table: object, title: str, example: str) -> dict[str, Any]:
    """Return the entries of a table under their identifiers, in the order given."""
    if not isinstance(table, Mapping):
        raise ParseError(f"{title} is a table: write [{title}], and under it lines such as {example}.")
    _MOST_ENTRIES[title].check(len(table))
    entries: dict[str, Any] = {}
    for key, entry in table.items():
        with heading(f"[{title}]"):
            name = declared_name(str(key))
            if name in entries:
                raise ParseError(f"{name} is declared twice; remove one.")
            if name.lower() in ("hamiltonian", "dissipator") or (name == "master_equation" and _is_expression(entry)):
                raise ParseError(f"{name} has slipped into this table; move it above the first table.")
        entries[name] = entry
    return entries


def _is_expression(entry: object) -> bool:
    return isinstance(entry, str) and bool(re.search(r"ρ|rho|\[", entry))


def check_distinct(names: Sequence[str]) -> list[str]:
    """Refuse two names that no reader of the results could tell apart. Of nbar beside n_bar, return a warning."""
    seen, doubts = dict[str, str](), []
    for name in names:
        printed = label_of(name).latex()
        if printed in seen:
            clash = f"{seen[printed]} and {name} name two different things, both {label_of(name).text()}; rename one."
            if not any(word in spelling for spelling in (name, seen[printed]) for word in ("bar", "hat", "tilde")):
                raise ModelError(clash)
            doubts.append(clash)
        seen[printed] = name
    return doubts


def read_parameter(name: str, entry: object) -> tuple[sympy.Symbol, object]:
    """Return the symbol, and its value as it was written, or None."""
    fields = {"value": entry}
    if isinstance(entry, Mapping):
        fields = known_keys(entry, ("value", "assume"))
    elif isinstance(entry, str) and _assumption(entry) in ladders.ASSUMPTIONS:
        fields = {"assume": entry}
    return ladders.parameters(name, _assumption(fields.get("assume", "real"))), fields.get("value")


def _assumption(entry: object) -> str:
    return printable(re.sub(r"[\s_-]", "", str(entry)).lower())


def read_value(entry: object, vocabulary: Vocabulary, source: str, note: Note) -> Scalar:
    """Return the exact value of a number or a constant expression."""
    if isinstance(entry, Decimal) and entry.lstrip("+-") in ("inf", "nan"):
        raise ModelError(f"{source}: {entry} is not a finite number; give one that is.")
    if isinstance(entry, str):
        if suggestion := nearest(entry, ladders.ASSUMPTIONS) if re.fullmatch("[A-Za-z]{4,}", entry) else "":
            raise ParseError(f"{source}: {printable(entry)} is no number and no assumption.{suggestion}")
        return parse_scalar(entry, vocabulary, source, note)
    with heading(source):
        if isinstance(entry, bool) or not is_scalar(entry):
            raise ParseError(
                'give a number, an expression such as "2 pi 5e9", an assumption such as "positive", '
                'or { value = 0.1, assume = "positive" }.'
            )
        return scalar(entry)


def _level(written: str) -> str:
    r"""Return a level as it is declared, or spelled out if it is written like u_{1} or \uparrow."""
    if written.replace("_", "").isalnum():
        return written
    limits.NAME_LENGTH.check(len(written))
    return level_key(plain(written).text)


def read_mode(name: str, entry: object, parameters: Vocabulary) -> Mode:
    """Return the mode of the stated kind. The size of a spin may be one of `parameters`."""
    words = re.fullmatch(r"\s*+([A-Za-z]++)(?:-(?=\d)|\s*+[:=]?)(.*)", entry, re.S) if isinstance(entry, str) else None
    kind, rest = (words[1].lower(), words[2].strip()) if words else ("", "")
    if kind in _PLAIN_KINDS and not rest:
        return _PLAIN_KINDS[kind](name)
    if kind == "levels":
        return ladders.atom_mode(name, list(map(_level, rest.replace(",", " ").split())))
    if kind == "spin" and rest:
        return ladders.spin_mode(name, parse_scalar(rest, parameters, "the spin").expression())
    if kind == "ensemble" and re.fullmatch("[0-9]{1,100}", rest):
        return ladders.ensemble_mode(name, int(rest))
    hint = "" if kind in _KINDS else nearest(kind, _KINDS)
    raise ParseError(f'"{printable(str(entry))}" is not a kind of mode.{hint} Use {_KIND_EXAMPLES}.')


def read_approximation(table: object) -> Approximation | None:
    """Return the label that a derived model carries in its file."""
    if table is None:
        return None
    kinds: dict[str, tuple[type, ...]] = {
        "kind": (str,),
        "description": (str,),
        "order": (int,),
        "error": (int, float, Decimal),
    }
    is_table = isinstance(table, dict) and {"kind", "description"} <= table.keys() <= kinds.keys()
    if (
        not isinstance(table, dict)
        or not is_table
        or not all(type(x) in kinds[key] for key, x in table.items())
        or not 0 <= float(table.get("error", 0)) < inf
    ):
        raise ParseError("[approximation] has a kind and a description as text, and may have an order and an error.")
    error = float(table["error"]) if "error" in table else None
    return Approximation(
        table["kind"], table.get("order"), error, table["description"], has_range="effective" in table["kind"]
    )
