"""The levels of an atom, in any spelling: u1, u_1 and u_{1} are one level."""

import re
from collections.abc import Sequence

from symlind.algebra.modes import Atom, Mode, Qubit
from symlind.algebra.operators import Operator
from symlind.errors import ParseError
from symlind.parsing.excerpts import printable
from symlind.parsing.spelling import level_key
from symlind.parsing.vocabulary import Vocabulary, operator_of

_LABEL = r"(?:\s*+_\s*+(?:\{((?>(?:[^{}]|\{[^{}]*+\})*))\}|([^\W_])))?"
_LEVEL = r"""\s*+["']?([-+]?\w++(?:(?<=_)\{[\w\s]++\})?|[-+])["']?\s*+"""
KET_BRA = re.compile(rf"\|{_LEVEL}[⟩>]{_LABEL}\s*+[⟨<]{_LEVEL}\|{_LABEL}")
TRANSITION = re.compile(rf"\s*+\[{_LEVEL},{_LEVEL}\]")
RAISED_LEVELS = re.compile(r"\s*+\^\s*+\{([\w\s,]{2,30})\}")
_QUBIT_LEVELS = {"g": "g", "e": "e", "downarrow": "g", "uparrow": "e"}


def levels_of(atom: Atom, written: Sequence[str]) -> tuple[str, ...]:
    """Return the declared levels with these names, or none if one is missing or could be either of two."""
    found = []
    for name in written:
        alike = [name] if name in atom.levels else [x for x in atom.levels if level_key(x) == level_key(name)]
        if len(alike) != 1:
            return ()
        found += alike
    return tuple(found)


def ket_bra_parts(match: re.Match[str]) -> tuple[tuple[str, str], str]:
    """Return the two levels of a match of KET_BRA, and the label that says whose they are."""
    return (match[1], match[4]), next(filter(None, match.group(2, 3, 5, 6)), "").strip()


def are_qubit_levels(written: Sequence[str]) -> bool:
    """Say whether these are g and e, or ↓ and ↑."""
    return all(level_key(name) in _QUBIT_LEVELS for name in written)


def ket_bra(match: re.Match[str], vocabulary: Vocabulary) -> Operator:
    """Return |g⟩⟨e|, of the one atom that has these levels or else of the one qubit."""
    written, label = ket_bra_parts(match)
    owners: list[Mode] = [mode for mode in vocabulary.modes if isinstance(mode, Atom) and levels_of(mode, written)]
    if not owners and are_qubit_levels(written):
        owners = [mode for mode in vocabulary.modes if isinstance(mode, Qubit)]
    if label.isdigit():
        owners = [mode for mode in owners if re.fullmatch(rf"\D+{label}", mode.name)]
    elif label:
        owners = [mode for mode in owners if mode == vocabulary.mode(label)]
    if len(owners) != 1:
        raise ParseError(
            f"{'more than one' if owners else 'no such'} atom has the levels "
            f'{printable(" and ".join(written))}. Declare it as "levels …", and write atom[g,e] by name.'
        )
    if isinstance(owners[0], Atom):
        return operator_of(owners[0], levels_of(owners[0], written), False)
    lower = operator_of(owners[0], (), False)
    ket, bra = (lower if _QUBIT_LEVELS[level_key(level)] == "g" else lower.dag() * lower for level in written)
    return ket * bra.dag()
