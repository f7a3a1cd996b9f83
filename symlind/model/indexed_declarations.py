"""Reads the entries with indices: "s[1..N]" under [modes], "g[k]" under [parameters] and "n[k]" under [definitions]."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy

from symlind import limits
from symlind.algebra.members import Alike
from symlind.algebra.modes import Atom, Boson, Mode, Qubit, Spin
from symlind.algebra.scalars import Scalar, scalar
from symlind.errors import LimitError, ModelError, ParseError
from symlind.model import declarations
from symlind.model.declarations import heading
from symlind.model.validation import check_size
from symlind.parsing.definitions import Definitions
from symlind.parsing.excerpts import printable
from symlind.parsing.families import INDEX, Family, IndexedDefinition, IndexedParameter, Linear, Unlike
from symlind.parsing.parser import ignore
from symlind.parsing.spelling import declared_name
from symlind.parsing.vocabulary import Vocabulary

_KEY = re.compile(r"\s*+([^\[\]]++)\[([^\[\]]++)\]\s*+")
_PERIODIC = re.compile(r"\s*+,\s*+periodic\s*+\Z", re.IGNORECASE)
_MOST_INDICES = 4


def split(table: object) -> tuple[object, dict[str, tuple[str, Any]]]:
    """Return a table without its entries that have indices, and those by name, each with the text in its brackets."""
    if not isinstance(table, Mapping):
        return table, {}
    plain, indexed = {}, {}
    for key, entry in table.items():
        if (match := _KEY.fullmatch(str(key))) is None:
            plain[key] = entry
        elif (name := declared_name(match[1])) in indexed:
            raise ParseError(f"{name} is declared twice; remove one.")
        else:
            indexed[name] = match[2], entry
    limits.MODES.check(len(indexed))
    return plain, indexed


def read_family(name: str, bounds: str, entry: object, scalars: Vocabulary) -> Family:
    """Return a family, without its size."""
    first, last = (Linear.read(side) for side in re.split(r"\.\.++|:|…", bounds + "..", maxsplit=2)[:2])
    if first is None or last is None or first.names or first.constant % 1 or first.constant < 0:
        raise ParseError(
            f'write the first and the last number of the family, as in "{name}[1..N]", not {printable(bounds)}.'
        )
    for size in last.names:
        if size not in {symbol.name for symbol in scalars.parameters}:
            raise ParseError(
                f"{printable(size)} counts the members; declare it under [parameters], as in {printable(size)} = 4."
            )
    kind = _PERIODIC.sub("", entry) if isinstance(entry, str) else entry
    return Family(declarations.read_mode(name, kind, scalars), int(first.constant), last, kind != entry)


def _indices(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in text.split(","))
    if len(names) > _MOST_INDICES or len(set(names)) < len(names) or not all(re.fullmatch(INDEX, x) for x in names):
        raise ParseError(
            f"write up to {_MOST_INDICES} different letters as the indices, as in J[j,k]; one entry is set with --set."
        )
    return names


def read_definition(name: str, indices: str, entry: object) -> IndexedDefinition:
    """Return a definition with indices."""
    with heading(f"the definition of {name}"):
        if not isinstance(entry, str) or not entry.strip():
            raise ParseError("give an expression in quotes.")
        return IndexedDefinition(name, _indices(indices), entry)


def read_parameter(name: str, indices: str, entry: object) -> tuple[IndexedParameter, object]:
    """Return a parameter with indices, and its values as they were written."""
    with heading(f"parameter {name}"):
        template, written = declarations.read_parameter(name, entry)
        return IndexedParameter(template, _indices(indices)), written


def as_alike(families: Sequence[Family], parameters: Iterable[sympy.Symbol], fixed: Mapping[str, int]) -> Family:
    """Return the one family whose size is a parameter, with alike members. `fixed` sizes are put in."""
    family, *others = (item for item in families if item.last.names)
    if others:
        raise Unlike("several families have such a size")
    if not isinstance(family.prototype, (Boson, Qubit, Atom, Spin)) or (
        isinstance(family.prototype, Spin) and not family.prototype.size
    ):
        raise Unlike(f"its members are of the kind {family.prototype.kind}")
    symbols = {symbol.name: symbol for symbol in parameters} | dict(fixed)
    last = sum((scalar(symbols[name]) * factor for name, factor in family.last.factors), scalar(family.last.constant))
    return replace(family, alike=Alike(family.prototype, (last - family.first + 1).expression(), family.first))


def with_size(family: Family, sizes: Mapping[str, int | None], reason: str) -> Family:
    """Return a family that is written out, for this reason."""
    for name in family.last.names:
        if sizes[name] is None:
            raise ModelError(f"{name} needs a value, since {reason}. Give one under [parameters].")
    size = family.last.value(sizes) - family.first + 1
    check_size(f"the size of {family.name}", sympy.S(size))
    if size > limits.MODES.value:
        advice = f"The {size} members of {family.name} have to be written out" + (
            f", since {reason}." if reason else "."
        )
        raise LimitError(str(limits.MODES.error(advice)))
    return replace(family, size=size)


def modes_of_family(family: Family) -> list[Mode]:
    """Return the members, or the one mode that stands for them all."""
    return [family.alike.index()] if family.alike else [*map(family.member, family.numbers)]


def entries_of(parameter: IndexedParameter, used: Collection[sympy.Symbol]) -> dict[tuple[int, ...], sympy.Symbol]:
    """Return the entries that occur among the symbols, by their indices, in order."""
    pattern = re.compile(re.escape(parameter.name) + r"_(\d+)" * len(parameter.indices))
    found = {tuple(map(int, match.groups())): x for x in used if (match := pattern.fullmatch(x.name))}
    return dict(sorted(found.items()))


def value_of(
    parameter: IndexedParameter, written: object, numbers: Sequence[int], first: int, sizes: Mapping[str, int | None]
) -> Scalar:
    """Return one entry's default value: from lists that begin at the index `first`, or from a formula."""
    place = f"{parameter.name}[{','.join(map(str, numbers))}]"
    written = written.tolist() if hasattr(written, "tolist") else written
    for number in numbers if isinstance(written, (list, tuple)) else ():
        if not isinstance(written, (list, tuple)) or not 0 <= number - first < len(written):
            raise ParseError(f"the list of {parameter.name} has no entry {place}; it begins at the index {first}.")
        written = written[number - first]
    known = {**sizes, **dict(zip(parameter.indices, numbers, strict=True))}
    constants = Definitions({name: (str(number),) for name, number in known.items() if number is not None})
    return declarations.read_value(written, Vocabulary([], [], constants), f"parameter {place}", ignore)
