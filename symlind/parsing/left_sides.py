"""What may stand before the = of a pasted equation: H/ħ, the name of a collapse operator, or dρ/dt.

All of these work on the plain notation.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from symlind.errors import ParseError
from symlind.parsing.spelling import Spelling, scan
from symlind.parsing.typography import MARKS, Plain

_LONGEST = 200
_H = rf"""(?:cal)?H[^\W_]*+[{MARKS}]*+(?>(?:\s*+(?:'|[_^]\s*+(?:\w++|\{{[^{{}}]*+\}})))*)"""
_OF_TIME = r"\s*+(?:\(\s*+t\s*+\)\s*+)?"
_HBAR = r"\s*+(?:ħ|hbar)\s*+"
_CYCLES = r"[\s(]*+(?:h|2[\s*·]*+(?:π|pi)(?:[\s*·]*+(?:ħ|hbar))?)[\s)]*+"


def _divided_by(divisor: str) -> list[re.Pattern[str]]:
    """Return the patterns of H/divisor =, with a slash and as a fraction."""
    return [
        re.compile(rf"\s*+(?P<name>{_H}){_OF_TIME}/{divisor}="),
        re.compile(rf"\s*+\\frac\s*+\{{\s*+(?P<name>{_H}){_OF_TIME}\}}\s*+\{{{divisor}\}}\s*+="),
        re.compile(rf"\s*+\\frac\s*+\{{\s*+1\s*+\}}\s*+\{{{divisor}\}}\s*+(?P<name>{_H}){_OF_TIME}="),
    ]


_HAMILTONIAN = [re.compile(rf"\s*+(?P<name>{_H}){_OF_TIME}="), *_divided_by(_HBAR)]
_IN_CYCLES = _divided_by(_CYCLES)
_EQUALS = re.compile(rf"{_OF_TIME}=")
_LIST = re.compile(r"\s*+(?:c_?ops|(?:collapse|jump)_op(?:erator)?s|jumps)\s*+=")

# These two match a left side without its spaces and braces, and with d for every kind of differential.
_RHO = rf"ρ[{MARKS}]*+\d?(?:_\w{{1,12}}?)?(?:\(t\))?"
_DERIVATIVE = re.compile(
    rf"""(?P<factor>[iⅈ]?ħ?)\*?
    (?: \\dot{_RHO} | ρ[{MARKS}]*+\u0307(?:_\w+)?(?:\(t\))? | {_RHO}'(?:\(t\))? | ρ_?dot | dρ(?:_?dt)?
      | d{_RHO}/dt | \\fracd{_RHO}dt(?:\(t\))? | (?:\\fracddt|\(?d/dt\)?|d_t)\*?{_RHO} | \\p?dv(?:{_RHO}t|t{_RHO}) )""",
    re.VERBOSE,
)
_GENERATOR = re.compile(rf"(?:(?:\\hat)*(?:\\mathcal|\\mathscr|\\cal)?L|𝒟|D)(?:_\w{{1,12}}?)?[(\[]?{_RHO}[)\]]?")


class LeftSide(NamedTuple):
    """`end` is the place after the =. `name` is what the right side is called, if that is one name."""

    end: int
    name: Spelling | None = None


class Motion(NamedTuple):
    """The left side of a master equation: `factor` times dρ/dt, or else Lρ."""

    end: int = 0
    is_derivative: bool = False
    factor: str = ""


def hamiltonian_side(text: str) -> LeftSide | None:
    """Return a leading `H_0 =`, `H(t) =` or `H/ħ =`. Refuse `H/h =`, whose right side is smaller by 2π."""
    if any(pattern.match(text) for pattern in _IN_CYCLES):
        raise ParseError(
            "this left side gives H in cycles per unit of time, but H and the rates are angular frequencies here, "
            "larger by 2π. Write 2 pi (…) around the right side, and leave out the left."
        )
    for pattern in _HAMILTONIAN:
        if match := pattern.match(text):
            name = match["name"][:_LONGEST]
            spellings = scan(name, 0) if len(name) < _LONGEST // 2 else []
            return LeftSide(match.end(), next((item for item, end in spellings if end == len(name)), None))
    return None


def equal_forms(text: Plain) -> list[Plain]:
    """Cut `H = A = B` into `H = A` and `B`. Any other text stays whole."""
    cuts, depth = list[int](), 0
    for sign in re.finditer(r"[=()\[\]{}]", text.text):
        depth += (sign[0] in "([{") - (sign[0] in ")]}")
        if sign[0] == "=" and not depth:
            cuts.append(sign.start())
    if len(cuts) < 2 or not any(pattern.match(text.text) for pattern in _HAMILTONIAN):
        return [text]
    return [text.piece(start + 1, end) for start, end in pairwise([-1, *cuts[1:], len(text.text)])]


def named_side(text: str, start: int = 0) -> LeftSide | None:
    """Return any one name and the = after it, as in `c_1 =`."""
    head = text[start : start + _LONGEST // 2]
    if "=" not in head:
        return None
    for spelling, end in scan(head, len(head) - len(head.lstrip())):
        if (equals := _EQUALS.match(head, end)) and not spelling.daggers:
            return LeftSide(start + equals.end(), spelling)
    return None


def list_side(text: str) -> int:
    """Return the end of a leading `c_ops =`, or 0."""
    match = _LIST.match(text)
    return match.end() if match else 0


def motion_side(text: str) -> Motion:
    r"""Return the left side of a master equation, which may be a chain such as dρ/dt = Lρ =.

    >>> motion_side(r"i ħ \partial_t ρ = x")
    Motion(end=18, is_derivative=True, factor='iħ')
    """
    found = Motion()
    for _ in range(2):
        side, equals, _ = text[found.end : found.end + _LONGEST].partition("=")
        end = found.end + len(side) + 1
        compact = re.sub(r"\\partial|\\dd(?![a-z])|∂", "d", side).replace("rho", "ρ").replace("hbar", "ħ")
        compact = re.sub(r"[\s{}]", "", compact)
        if equals and not found.end and (derivative := _DERIVATIVE.fullmatch(compact)):
            found = Motion(end, True, derivative["factor"])
        elif equals and _GENERATOR.fullmatch(compact) and not found.factor:
            found = found._replace(end=end)
    return found
