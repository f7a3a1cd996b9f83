"""The ρ of a master equation, in the spellings of manuscripts: ρ, rho, \\hat\\rho_S(t)."""

import re

from symlind.errors import ParseError
from symlind.parsing.tokens import Stream
from symlind.parsing.typography import BOLD, MARKS
from symlind.parsing.values import STATE

RHO = re.compile(
    rf"""(?:ρ|rho(?![^\W\d_]))(?P<label>[{MARKS}]*+\d*+(?:\s*+_\s*+(?:\{{[^{{}}]*+\}}|[^\W_]++))?'*+)
    (?:\s*+\(\s*+t\s*+\))?""",
    re.VERBOSE,
)
WHOLE_EQUATION = 'Give a whole right-hand side, with ρ, as master_equation = "…".'


class StateLexer:
    """Emits ρ, and makes sure that it is the same one throughout."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._label: str | None = None

    def state(self) -> int:
        """Emit the ρ at the cursor, and return its end, or 0 if there is none."""
        match = RHO.match(self._stream.text, self._stream.start)
        if match is None:
            return 0
        label = re.sub(rf"[\s_{{}}{BOLD}]", "", match["label"])
        if self._label not in (None, label):
            raise ParseError(
                "this ρ is labelled unlike the one before it, but a master equation has one state. "
                "Spell it alike, with a space between its subscript and the next operator."
            )
        self._label = label
        self._stream.emit("STATE", STATE)
        return match.end()
