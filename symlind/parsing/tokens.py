"""The terminals of the grammar, and the list into which an expression is cut."""

import re
from collections.abc import Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

from symlind.parsing.excerpts import Excerpt
from symlind.parsing.typography import Plain

_SPACE = re.compile(r"\s*+")


class Role(Enum):
    """How a token was spelled, where its value does not tell: J, J†, J₊ or J₋, I, ħ, a dot, and a named bracket."""

    BARE_SPIN = auto()
    ADJOINT_SPIN = auto()
    SIGNED_SPIN = auto()
    CAPITAL_I = auto()
    PLANCK = auto()
    DOT = auto()
    COMMUTATOR = auto()
    ANTICOMMUTATOR = auto()
    BRACE = auto()


class Place(Enum):
    """What a text is to state."""

    COEFFICIENT = auto()
    OPERATOR = auto()
    DISSIPATOR = auto()
    MASTER_EQUATION = auto()

    @property
    def has_jumps(self) -> bool:
        """Whether D[…] and ρ may occur."""
        return self in (Place.DISSIPATOR, Place.MASTER_EQUATION)


class Token(NamedTuple):
    """A terminal. `position` is its place in the text as typed, and `gap` the white space before it.

    `defined` is the name of the definition that gave it its value.
    """

    kind: str
    value: Any
    position: int
    gap: str
    role: Role | None = None
    defined: str = ""


class Expanded(NamedTuple):
    """A text in the plain notation. Where a sum or an indexed name stood, `values` has its value, by position."""

    plain: Plain
    values: Mapping[int, Any]


class Stream:
    """An expression in the plain notation, the tokens found so far, and the `start` of the next one.

    `doubts` holds the position and the text of each warning. `bracket_role` is that of the bracket which opens next.
    """

    def __init__(self, excerpt: Excerpt, expanded: Expanded) -> None:
        self.excerpt = excerpt
        (self.text, self._origins), self.values = expanded
        self.tokens: list[Token] = []
        self.doubts: list[tuple[int, str]] = []
        self.start, self.gap = 0, ""
        self.bracket_role: Role | None = None

    @property
    def position(self) -> int:
        """The place of the next token in the text as typed."""
        return self._origins[self.start]

    def after_space(self, index: int) -> int:
        """Return the first place from `index` on that holds no white space."""
        space = _SPACE.match(self.text, index)
        return space.end() if space else index

    def advance(self, end: int) -> bool:
        """Move to the first token after `end`, and say whether there is one."""
        self.start = self.after_space(end)
        self.gap = (self.gap if self.bracket_role else "") + self.text[end : self.start]
        return self.start < len(self.text)

    def typed(self, end: int) -> str:
        """Return what the user typed from the next token up to `end`."""
        return self.excerpt.text[self.position : self._origins[end]].strip()

    def is_typed(self, pattern: re.Pattern[str], index: int) -> bool:
        """Say whether what the user typed for the character at `index` begins with the pattern."""
        return pattern.match(self.excerpt.text, self._origins[index]) is not None

    def emit(self, kind: str, value: object = None, role: Role | None = None, defined: str = "") -> None:
        """Append a token."""
        self.tokens.append(Token(kind, value, self.position, self.gap, role, defined))
        self.gap = ""

    def follows(self, *kinds: str) -> bool:
        """Say whether the last token is of one of these kinds."""
        return bool(self.tokens) and self.tokens[-1].kind in kinds
