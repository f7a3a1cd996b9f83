"""Remarks about the software, which a manuscript keeps as comments."""

import textwrap
from collections.abc import Callable


class SoftwareRemark(str):
    """A note about symlind rather than about the physics. LaTeX gets it as a comment; elsewhere it is plain text."""

    __slots__ = ()


def note_latex(note: str, prose: Callable[[str], str]) -> str:
    r"""Write a note in `prose`, or as comment lines if it is about the software.

    >>> note_latex(SoftwareRemark("Try\n--where."), str)
    '% Try --where.'
    """
    if not isinstance(note, SoftwareRemark):
        return prose(note)
    printable = "".join(char if char.isprintable() else " " for char in note)
    return "\n".join(f"% {line}" for line in textwrap.wrap(printable, 110, break_on_hyphens=False)) or "%"
