"""Takes a name in the plain notation apart into its stem, scripts, accent, primes and daggers."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from symlind import limits
from symlind.algebra.ladders import checked_name
from symlind.errors import ParseError
from symlind.formulas.names import SPELLED
from symlind.parsing.excerpts import printable
from symlind.parsing.typography import ARROW, BAR, BOLD, INDEX_LETTERS, MARKS, TILDE, plain

_CHARACTER = rf"(?:[^\W_]|[{MARKS}])"
_RUN = re.compile(rf"[^\W\d_](?>{_CHARACTER}*(?:_++{_CHARACTER}+)*)")
_SCRIPT = re.compile(
    rf"""\s*+_\s*+(?: \{{(?P<braced>[\w\s,+\-{MARKS}]++)\}} | (?P<sign>[+-]) | (?P<short>\d++|[^\W_]++) )
    | \.(?P<attribute>plus|minus|[xyz])\b
    | \s*+(?P<dagger>†) | (?P<prime>')
    | \s*+\^\s*+(?: \{{\s*+\(\s*+(?P<label>[^\W_]++)\s*+\)\s*+\}}
                  | \{{\s*+(?P<raised>[-+xyz])\s*+\}} | (?P<bare>[-+](?![\d.])|[xyz]) )""",
    re.VERBOSE,
)
_INDICES = {letter: f"_{word}_" for word, letter in INDEX_LETTERS.items()}
_WORDS = str.maketrans({**SPELLED, **_INDICES, "ħ": "hbar", "ℓ": "ell", "+": "plus", "-": "minus", BOLD: "", ARROW: ""})
LONG_FORMS = {"up": "uparrow", "down": "downarrow", "dn": "downarrow", "par": "parallel", "inf": "infty"}
"""A name that is declared with one of these subscripts may be written with the sign: γ_↑ for gamma_up."""
_ACCENTS = {TILDE: "tilde", BAR: "bar"}


class Key(NamedTuple):
    """What all spellings of one name share: `ω_c′` has the parts omega and c, and the mark prime."""

    parts: tuple[str, ...]
    marks: tuple[str, ...] = ()

    @property
    def joined(self) -> str:
        """The key without its separators, which `ωc` and `omega_c` share."""
        return "".join(self.parts + self.marks)

    @property
    def identifier(self) -> str:
        """The name spelled out, such as omega_c_prime."""
        return "_".join(self.parts + self.marks)


class Spelling(NamedTuple):
    """A name as it was written. `run` is its unbroken start, and `raised` a superscript +, -, x, y or z."""

    run: str
    scripts: tuple[str, ...] = ()
    raised: str = ""
    primes: int = 0
    daggers: int = 0

    @property
    def is_bare(self) -> bool:
        """Whether nothing but a dagger follows the run."""
        return not (self.scripts or self.raised or self.primes)

    @property
    def is_bold(self) -> bool:
        """Whether the name itself, rather than its subscript, is bold or has an arrow."""
        stem = self.run.partition("_")[0]
        return BOLD in stem or ARROW in stem

    def key(self) -> Key:
        """Return the key, with Greek letters and signs spelled out."""
        text = "_".join([self.run, *self.scripts, self.raised])
        marks = [word for mark, word in _ACCENTS.items() if mark in text] + ["prime"] * self.primes
        text = unicodedata.normalize("NFKC", text.replace(TILDE, "").replace(BAR, "").translate(_WORDS))
        base, *rest = filter(None, re.sub("var(?=phi|epsilon|theta)", "", text).split("_"))
        marks += [part for part in rest if part in ("tilde", "bar", "prime")]
        numbered = re.fullmatch(r"(\D+)(\d+)", base)
        parts = [*(numbered.groups() if numbered else [base]), *(part for part in rest if part not in marks)]
        return Key(tuple(parts), tuple(sorted(marks, reverse=True)))


def scan(text: str, start: int) -> list[tuple[Spelling, int]]:
    """Return the name at `start` and its end; then, if a superscript may be a power, the name without it."""
    run = _RUN.match(text, start)
    if run is None:
        return []
    spelling, end, shorter = Spelling(run[0]), run.end(), []
    while (script := _SCRIPT.match(text, end)) and end - start <= limits.NAME_LENGTH.value:
        kind, content = script.lastgroup, script[script.lastgroup or 0]
        if kind in ("raised", "bare"):
            if spelling.raised:
                break
            shorter = [(spelling, end)]
            spelling = spelling._replace(raised=content)
        elif kind == "dagger":
            spelling = spelling._replace(daggers=spelling.daggers + 1)
        elif kind == "prime":
            spelling = spelling._replace(primes=spelling.primes + 1)
        else:
            parts = re.findall(r"[+-]|[^-+,_]+", "".join(content.split()))
            spelling = spelling._replace(scripts=(*spelling.scripts, *parts))
        end = script.end()
    limits.NAME_LENGTH.check(run.end() - start)
    return [(spelling, end), *shorter]


def level_key(name: str) -> str:
    """Return what all spellings of one level share.

    >>> level_key("u_{1}"), level_key("α"), level_key("up")
    ('u1', 'alpha', 'uparrow')
    """
    key = Spelling("x", (re.sub(r"[\s{}]", "", name),)).key().joined[1:]
    return LONG_FORMS.get(key, key)


def two_levels(written: str, levels: Sequence[str]) -> tuple[str, ...]:
    """Return the two levels in a script such as `eg` or `1,2`, or none unless it can be cut in exactly one way.

    >>> two_levels("e g_1", ["g1", "g2", "e"]), two_levels("111", ["1", "11"])
    (('e', 'g1'), ())
    """
    named: dict[str, list[str]] = {}
    for level in levels:
        named.setdefault(level_key(level), []).append(level)
    cuts = [[written[:k], written[k:]] for k in range(1, len(written))]
    if "," in written or len(written.split()) == 2:
        cuts = [written.split(",") if "," in written else written.split()]
    halves = ([named.get(level_key(half), []) for half in cut] for cut in cuts if len(cut) == 2)
    found = {pair for half in halves for pair in product(*half)}
    return found.pop() if len(found) == 1 else ()


def whole_name(text: str) -> Spelling | None:
    """Return the spelling if all of `text` is one name."""
    limits.NAME_LENGTH.check(len(text))
    cleaned = plain(text).text.strip().rstrip("_")
    if "\\" in text:
        cleaned = re.sub(r"^([Δδ])\s++", r"\1", cleaned)
    return next((spelling for spelling, end in scan(cleaned, 0) if end == len(cleaned)), None)


def declared_name(text: str) -> str:
    """Return the identifier under which a mode or a parameter is declared.

    >>> declared_name("ω_c"), declared_name(r"\\omega_c"), declared_name("gamma'")
    ('ω_c', 'omega_c', 'gamma_prime')
    """
    spelling = whole_name(text)
    if spelling is None or spelling.daggers or "#" in text:
        raise ParseError(f"'{printable(text)}' cannot be a name; use letters, digits and underscores, a letter first.")
    name = unicodedata.normalize("NFKC", text.strip().replace("ℓ", "ell"))
    if name.isidentifier() and not _ACCENTS.keys() & set(spelling.run):
        return checked_name(name)
    key = spelling.key()
    variant = "var" if re.match(r"\s*\\var(phi|epsilon|theta)", text) else ""
    return checked_name(variant + key.identifier)
