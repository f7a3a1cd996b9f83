"""Finds the sums in a text: sum(…, k=1..N), and ∑ with its limits and the term that follows it."""

import operator
import re
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from symlind.errors import ParseError
from symlind.parsing.excerpts import printable
from symlind.parsing.families import INDEX, Linear

SUM = re.compile(r"(?P<call>(?<![\w.\\])[Ss]um\s*+\()|\\sum(?![A-Za-z])|∑|(?P<sigma>Σ(?=_))")
_SIGNS = {r"\neq": "≠", r"\ne": "≠", "!=": "≠", r"\not=": "≠", r"\leq": "≤", r"\le": "≤", "<=": "≤"}
_SIGNS |= {r"\geq": "≥", r"\ge": "≥", ">=": "≥", r"\lt": "<", r"\gt": ">", r"\in": "=", "∈": "=", " in ": "="}
_SIGN = re.compile("|".join(re.escape(sign) + "(?![A-Za-z])" * sign[-1].isalpha() for sign in _SIGNS))
RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "≠": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "≤": operator.le,
    "≥": operator.ge,
}
_LIMIT = re.compile(r"\s*+(?:\\(?:no)?limits\s*+)?(?P<place>[_^])\s*+(?P<first>\{|\d++|[^\W_])")
_PYTHON = re.compile(rf"\bfor\s++({INDEX})\s++in\s++range\s*+\(([^()]*+)\)\s*+")
_IN_BRACKETS = re.compile(rf"\[\s*+({INDEX})\s*+\]")
_EXAMPLE = r"write sum(…, k=1..N), sum(…, j=1..N, k=1..N, j != k), \sum_{k=1}^{N} or \sum_{j<k}"


class Range(NamedTuple):
    """One running index: between bounds, of which the family gives those that are missing, or over `labels`."""

    name: str
    first: Linear | None = None
    last: Linear | None = None
    labels: tuple[str, ...] = ()


class Condition(NamedTuple):
    """A relation between two indices, such as j ≠ k."""

    left: Linear
    relation: str
    right: Linear


class Sum(NamedTuple):
    """A sum whose term lies between `start` and `stop`, and whose text goes on to `end`."""

    ranges: tuple[Range, ...]
    conditions: tuple[Condition, ...]
    start: int
    stop: int
    end: int
    is_over_bonds: bool = False


def _outermost(text: str, start: int) -> Iterator[tuple[int, str]]:
    """Yield the characters outside any bracket that opens after `start`, up to and with one that closes before it."""
    depth = 0
    for position in range(start, len(text)):
        char = text[position]
        if char in ")]}" and not depth:
            yield position, char
            return
        if not depth and char not in "([{":
            yield position, char
        depth += (char in "([{") - (char in ")]}")
    yield len(text), ""


def _closing(text: str, start: int) -> int:
    *_, (position, char) = _outermost(text, start)
    if not char:
        raise ParseError("a bracket of this sum is never closed.")
    return position


def _linear(text: str) -> Linear:
    if (form := Linear.read(text.strip(" {}"))) is None:
        raise ParseError(f"{printable(text.strip()) or 'nothing'} cannot be an index or a bound; {_EXAMPLE}.")
    return form


class _Limits:
    """Collects the indices and the conditions of one sum. `outer` has the names that have a value already."""

    def __init__(self, outer: Container[str]) -> None:
        self._outer = outer
        self.ranges: dict[str, Range] = {}
        self.conditions: list[Condition] = []

    def declare(self, name: str) -> None:
        if not re.fullmatch(INDEX, name):
            raise ParseError(f"{printable(name) or 'nothing'} cannot be the index of a sum; {_EXAMPLE}.")
        self.ranges.setdefault(name, Range(name))

    def read(self, text: str, last: Linear | None, is_call: bool) -> None:
        """Read a list such as `j, k=1`, `k=1..N, k≠2`, `1≤j<k≤N` or `α=x,y,z`. `last` stands above the sign."""
        text = _SIGN.sub(lambda sign: _SIGNS[sign[0]], text.replace(r"\substack", "").replace(r"\atop", ","))
        text = re.sub(r",?\s*+(?:\\[lc]?dots|\.\.\.)\s*+,?", "..", text)
        pieces = [piece.strip() for piece in re.split(r"[,;\n]", re.sub("[{}]", " ", text)) if piece.strip()]
        waiting: list[str] = []
        while pieces:
            piece = pieces.pop(0)
            if re.search("[≠<>≤≥]", piece):
                self._relations(piece)
            elif "=" in piece:
                name, _, value = map(str.strip, piece.partition("="))
                names = self._names(name, is_call) if is_call else [*waiting, *self._names(name, is_call)]
                is_list = not is_call and last is None and ".." not in value
                labels = [value]
                while is_list and pieces and not re.search("[=≠<>≤≥]", pieces[0]):
                    labels.append(pieces.pop(0))
                self._bounds(names, labels, last, is_call)
                waiting = []
            else:
                waiting += self._names(piece, is_call)
        for name, item in self.ranges.items():
            self.ranges[name] = item if item.last or item.labels else item._replace(last=last)

    def _names(self, piece: str, is_call: bool) -> list[str]:
        """In LaTeX, jk is two indices."""
        names = [piece] if is_call else re.findall(r"[^\W\d_]\d*+'?|\S", piece)
        for name in names:
            self.declare(name)
        return names

    def _bounds(self, names: list[str], labels: list[str], last: Linear | None, is_call: bool) -> None:
        first, dots, rest = labels[0].partition("..")
        if is_call and not dots:
            raise ParseError(f"{printable(labels[0])} is no range; {_EXAMPLE}.")
        for name in names:
            if len(labels) > 1:
                self.ranges[name] = Range(name, labels=tuple(labels))
            else:
                self.ranges[name] = Range(name, _linear(first), _linear(rest) if dots else last)

    def _relations(self, piece: str) -> None:
        """Read a chain such as 1≤j<k≤N. Where only ≠ joins its names, as in j≠k≠l, they all differ."""
        head, equals, tail = piece.partition("=")
        if equals:  # j≠k=1
            self._relations(head)
            self._bounds([x for x in re.findall(INDEX, head) if x in self.ranges], [tail], None, False)
            return
        parts = re.split("([≠<>≤≥])", piece)
        sides, relations = list(map(_linear, parts[::2])), parts[1::2]
        for name in (side.lone_name for side in sides):
            if name and name not in self._outer:
                self.declare(name)
        if set(relations) == {"≠"}:
            self.conditions += [Condition(x, "≠", y) for k, x in enumerate(sides) for y in sides[k + 1 :]]
            return
        for left, relation, right in zip(sides, relations, sides[1:], strict=False):
            is_inner = [not self.ranges.keys().isdisjoint(side.names) for side in (left, right)]
            if relation == "≤" and right.lone_name in self.ranges and not left.names:
                self.ranges[right.lone_name] = self.ranges[right.lone_name]._replace(first=left)
            elif relation == "≤" and is_inner == [True, False] and left.lone_name:
                self.ranges[left.lone_name] = self.ranges[left.lone_name]._replace(last=right)
            else:
                self.conditions.append(Condition(left, relation, right))


def _call(text: str, start: int, outer: Container[str]) -> Sum:
    """Read sum(term, k=1..N, …), sum(term for k in range(N)), or sum(s[k]_z) with no limits at all."""
    closing, limits = _closing(text, start), _Limits(outer)
    marks = dict(_outermost(text, start))
    stop = next(position for position, char in marks.items() if char == "," or position == closing)
    loops = [loop for loop in _PYTHON.finditer(text, start, closing) if loop.start() in marks]
    if loops and sum(len(loop[0]) for loop in loops) == closing - loops[0].start():
        stop = loops[0].start()
        for loop in loops:
            first, _, after = loop[2].rpartition(",")
            limits.ranges[loop[1]] = Range(loop[1], _linear(first or "0"), _linear(f"{after} - 1"))
    elif stop < closing:
        limits.read(text[stop + 1 : closing], None, is_call=True)
    elif not SUM.search(text, start, stop):
        for name in _IN_BRACKETS.findall(text, start, stop):
            if name not in outer:
                limits.declare(name)
    return Sum(tuple(limits.ranges.values()), tuple(limits.conditions), start, stop, closing + 1)


def _end_of_term(text: str, start: int) -> int:
    """Return where the term ends that begins at `start`."""
    for position, char in _outermost(text, start):
        before = text[max(start, position - 40) : position].rstrip()
        is_in_number = bool(re.search(r"(?<!\w)[\d.]++[eE]\Z", before))
        is_inside = not before or is_in_number or (before[-1] in "_^*·/" and not before.endswith("^*"))
        if char in ",)]}" or (char in "+-" and not is_inside):
            return position
    return len(text)


def _sign(text: str, position: int, outer: Container[str]) -> Sum:
    """Read the limits of a summation sign, those of any that follow at once, and the term."""
    limits, is_over_bonds = _Limits(outer), False
    while True:
        scripts = {}
        while (limit := _LIMIT.match(text, position)) and limit["place"] not in scripts:
            position = _closing(text, limit.end()) + 1 if limit["first"] == "{" else limit.end()
            scripts[limit["place"]] = text[limit.start("first") : position]
        below = scripts.get("_", "")
        if bond := re.search(r"[⟨<]\s*+([^\W\d_])\s*+,?\s*+([^\W\d_])\s*+[⟩>]", below):
            if limits.ranges or below[: bond.start()].replace(r"\substack", "").strip("{ "):
                raise ParseError("put the pair of neighbours ahead of any other index.")
            limits.read(f"{bond[1]}, {bond[2]}", None, is_call=False)
            below, is_over_bonds = below[bond.end() :], True
        limits.read(below, _linear(scripts["^"]) if "^" in scripts else None, is_call=False)
        following = SUM.match(text, len(text) - len(text[position:].lstrip()))
        if is_over_bonds or following is None or following.lastgroup:
            break
        position = following.end()
    stop = _end_of_term(text, position)
    return Sum(tuple(limits.ranges.values()), tuple(limits.conditions), position, stop, stop, is_over_bonds)


def read_sum(match: re.Match[str], outer: Container[str]) -> Sum:
    """Return the sum that begins at a match of `SUM`."""
    found = (_call if match["call"] else _sign)(match.string, match.end(), outer)
    if not found.ranges:
        raise ParseError(f"this sum has no index; {_EXAMPLE}.")
    if not match.string[found.start : found.stop].strip():
        raise ParseError("this sum has no term.")
    return found
