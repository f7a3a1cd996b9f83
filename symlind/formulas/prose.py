"""Sentences as LaTeX: the formulas that were written into them for a terminal become mathematics again.

Only known names and a fixed set of signs reach math mode. Everything else is escaped.
"""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Mapping
from typing import NamedTuple

from symlind.formulas.names import SPELLED, escape

Spellings = Mapping[str, Callable[[int], str]]
"""For each name as a terminal shows it, the LaTeX of its powers."""

_SIGNS = {char: char for char in "+-=/()[],"}
_SIGNS |= {"|": "|", "⟨": r"\langle ", "⟩": r"\rangle ", "√": r"\surd ", "^": r"{}^{\wedge}"}
_SIGNS |= {"≥": r"\geq ", "≤": r"\leq ", "≠": r"\neq ", "→": r"\to ", "∞": r"\infty ", "i": r"\mathrm{i}"}
_SIGNS |= {letter: f"\\{word} " for letter, word in SPELLED.items()}
_SIGNS |= {name: f"\\{name} " for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")}
_SIGNS |= {"conj": r"\operatorname{conj}", "re": r"\operatorname{Re}", "im": r"\operatorname{Im}"}
_POWER = re.compile("[⁰¹²³⁴-⁹]*")
_NUMBER = re.compile(r"([0-9]{1,25}(?:\.[0-9]{1,25})?)(?:e([-+][0-9]{1,3}))?(?![0-9])")
_PIECE = re.compile(r"[A-Za-z]+|.")
_ENGLISH = ("a", "A", "I")
_RELATIONS = tuple("+-=≥≤≠→")


def breakable(text: str) -> str:
    """Escape text, with a chance to break the line inside any very long word. --set keeps both hyphens."""
    words = ("\\allowbreak{}".join(map(escape, textwrap.wrap(word, 25))) for word in text.split())
    return " ".join(words).replace("--", "-{}-")


class _Word(NamedTuple):
    """What stands between two spaces. `math` is None unless all of it can be part of a formula."""

    text: str
    stop: str
    math: str | None
    has_name: bool


class Prose:
    r"""Writes the engine's sentences, in which the given names may occur.

    >>> print(Prose({"γ_m": lambda power: r"\gamma_{m}"})("At γ_m = 0.5, x_y is 50%."))
    At $\gamma_{m} = 0.5$, x\_y is 50\%.
    """

    def __init__(self, spellings: Spellings) -> None:
        self._spellings = spellings
        self._lengths = sorted(set(map(len, spellings)), reverse=True)

    def __call__(self, text: str) -> str:
        """Return the text as LaTeX."""
        parts = text.split()
        words = [self._word(part, following) for part, following in zip(parts, [*parts[1:], ""], strict=False)]
        runs: list[list[_Word]] = []
        for before, word in zip([None, *words], words, strict=False):
            if before and before.math and word.math and not before.stop:
                runs[-1].append(word)
            else:
                runs.append([word])
        return " ".join(map(_written, runs))

    def _word(self, part: str, following: str) -> _Word:
        # A comma inside square brackets, as in D[A, B], does not end the formula.
        text = part if part.count("[") > part.count("]") and part.endswith(",") else part.rstrip(".,:;")
        stop, pieces, has_name, position = part[len(text) :], [], False, 0
        while position < len(text):
            if name := self._name(text, position):
                power, position = _power(text, position + len(name))
                pieces.append(self._spellings[name](power))
                has_name = True
            elif found := _sign(text, position):
                power, position = _power(text, found[1])
                pieces.append(found[0] + f"{{}}^{{{power}}}" * (power != 1))
            else:
                return _Word(text, stop, None, False)
        is_english = text in _ENGLISH and not stop and following.isascii() and following[:2].isalpha()
        has_name = has_name and not (is_english and following not in ("and", "is"))
        return _Word(text, stop, "".join(pieces) or None, has_name or "⟨" in text)

    def _name(self, text: str, start: int) -> str:
        """Return the longest name at `start` that is not the beginning of a longer word."""
        for length in self._lengths:
            name, after = text[start : start + length], text[start + length : start + length + 1]
            if name in self._spellings and not (after.isalpha() or after.isdecimal() or after == "_"):
                return name
        return ""


def _power(text: str, start: int) -> tuple[int, int]:
    """Return the power in raised digits at `start`, which is 1 if there are none, and its end."""
    digits = _POWER.findall(text, start, start + 9)[0] if start < len(text) else ""
    return int(unicodedata.normalize("NFKC", digits) or 1), start + len(digits)


def _sign(text: str, start: int) -> tuple[str, int] | None:
    """Return the LaTeX and the end of a number, a sign, a function or a single letter."""
    if number := _NUMBER.match(text, start):
        return number[1] + (rf"\times 10^{{{int(number[2])}}}" if number[2] else ""), number.end()
    piece = _PIECE.match(text, start)
    assert piece is not None
    is_letter = len(piece[0]) == 1 and piece[0].isascii() and piece[0].isalpha()
    latex = _SIGNS.get(piece[0], piece[0] if is_letter else None)
    return None if latex is None else (latex, piece.end())


def _written(run: list[_Word]) -> str:
    """Write neighbouring words as one formula if a name is among them, and otherwise as text."""
    if not any(word.has_name for word in run):
        return breakable(" ".join(word.text + word.stop for word in run))
    formula = ""
    for before, word in zip([None, *run], run, strict=False):
        is_factor = before is not None and before.text not in _RELATIONS and word.text not in _RELATIONS
        formula += (r"\,\allowbreak " if is_factor else " ") + (word.math or "")
    return f"${formula.strip()}${escape(run[-1].stop)}"
