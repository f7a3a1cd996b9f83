"""A piece of the user's text, and refusals that point into it."""

import unicodedata
from typing import NamedTuple

from symlind.errors import ParseError, SymlindError

_CONTEXT = 48


def printable(text: str, longest: int = 80) -> str:
    """Return the user's text as it may stand in a message: short, and free of control characters."""
    clipped = text if len(text) <= longest else text[:longest] + "…"
    return "".join(char if char.isprintable() else " " if char.isspace() else "�" for char in clipped)


class Excerpt(NamedTuple):
    """An expression as it was typed, and where it comes from, such as "jc.toml: hamiltonian"."""

    text: str
    source: str = ""

    def placed(self, position: int, message: str) -> str:
        """Return the message after the source and the place."""
        start = self.text.rfind("\n", 0, position) + 1
        place = f"column {position - start + 1}"
        if "\n" in self.text.strip():
            line = self.text.count("\n", 0, position) + 1
            place = f"line {line} of the expression, {place}"
        return f"{self.source}, {place}: {message}" if self.source else f"{place}: {message}"

    def refusal(self, position: int, message: str, kind: type[SymlindError] = ParseError) -> SymlindError:
        """Return an error with the source, the place, the message, and the line with a caret under it."""
        start = self.text.rfind("\n", 0, position) + 1
        before, after = self.text[start:position], self.text[position:].partition("\n")[0]
        before = printable(before if len(before) <= _CONTEXT else "…" + before[-_CONTEXT:])
        indent = " " * sum(not unicodedata.combining(char) for char in before)
        return kind(f"{self.placed(position, message)}\n  {before}{printable(after, _CONTEXT)}\n  {indent}^")
