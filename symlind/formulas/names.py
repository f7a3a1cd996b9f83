"""How an identifier such as `omega_c` or `gamma_prime` is printed, and how new names are chosen."""

import keyword
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import sympy

from symlind.errors import ModelError

_LOWER = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = {
    **dict(zip(_LOWER.split(), "αβγδεζηθικλμνξπρστυφχψω", strict=True)),
    **dict(zip(_UPPER.split(), "ΓΔΘΛΞΠΣΥΦΨΩ", strict=True)),
}
SPELLED = {letter: word for word, letter in GREEK.items()}
_LETTERS = {**GREEK, "varphi": "φ", "varepsilon": "ε", "vartheta": "θ", "hbar": "ħ", "ell": "ℓ"}
INDEX_SIGNS = {"perp": "⊥", "parallel": "∥", "uparrow": "↑", "downarrow": "↓", "infty": "∞"}
"""Signs that are written as subscripts, by their LaTeX commands."""
_COMMANDS = {"ħ": "hbar", "ℓ": "ell", **SPELLED}
_ACCENTS = {"tilde": (r"\tilde", "\u0303"), "bar": (r"\bar", "\u0304"), "cal": (r"\mathcal", "")}
_ACCENTED = re.compile(rf"(?!hbar)([A-Za-z]|{'|'.join(_LETTERS)}|[{''.join(SPELLED)}])(bar|hat|tilde)")
"""A name such as `nbar`: one letter with its accent spelled out."""
_DIFFERENCE = re.compile(rf"([Dd]elta)([A-Za-z]|{'|'.join(_LETTERS)})")
"""A name of two letters, such as `Deltaepsilon` for Δε."""
_CALLIGRAPHIC = re.compile("cal([A-Z])")
_SUPERSCRIPTS = str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
_MATH = {"−": "-", "≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "×": r"\times", "†": r"^\dagger", "±": r"\pm"}
_MATH |= {
    "…": r"\ldots",
    "′": "'",
    "→": r"\to",
    "∞": r"\infty",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    "·": r"\cdot",
}
_MATH |= {"₊": "_+", "₋": "_-", "²": "^2", "⁺": "^+", "⁻": "^-", "√": r"\surd", "|": "|", "<": "<", ">": ">"}
_MATH |= {sign: f"\\{word}" for word, sign in INDEX_SIGNS.items()}
_SIGN_WORDS = {"+": "plus", "-": "minus"}


class Label(NamedTuple):
    """The printed parts of a name: `Label("theta", sub="n-1")` is θ_{n−1}.

    `sub` and `sup` hold words that print like identifiers, and the characters `+-±∓,*`. `quantity` is the text and the
    LaTeX of what a result stands for, such as ⟨a†a⟩(t); it is printed in the place of the name.
    """

    base: str
    sub: str = ""
    sup: str = ""
    accent: str = ""
    primes: int = 0
    quantity: tuple[str, str] | None = None

    @staticmethod
    def parse(text: str) -> "Label":
        """Read a name such as `K_n^+`, `Gamma_{nm}^{0-}` or `cal B_n`."""
        script = r"(?:\{([\w,+*()-]*)\}|([\w+*-]+))"
        match = re.fullmatch(rf"(?:(tilde|bar|cal) )?([A-Za-z]+)('*)(?:_{script})?(?:\^{script})?", text, re.ASCII)
        if not match:
            raise ModelError(f"{text!r} cannot be a name; write it like K_n^+ or Gamma_{{nm}}^{{0-}}.")
        sub, sup = match[4] or match[5] or "", match[6] or match[7] or ""
        return Label(match[2], sub, sup, match[1] or "", len(match[3]))

    def identifier(self) -> str:
        """Spell the label as a Python identifier."""
        sub = "_".join(re.findall(r"\w+", self.sub.replace("-", "m").replace("+", "p")))
        sup = [_SIGN_WORDS.get(word, word) for word in re.findall(r"[+-]|\w+", self.sup)]
        parts = [self.base, sub, self.accent, *["prime"] * self.primes, *sup]
        return "_".join(part for part in parts if part)

    def latex(self, extra: str = "") -> str:
        """Write the label in LaTeX, with `extra` joining its one superscript."""
        if self.quantity:
            return self.quantity[1] + _raised(extra)
        body, indices = _word_latex(self.base), self.sub.split(",")
        if "hat" in indices:
            body = rf"\hat{{{body}}}"
        sub = ",".join(index for index in indices if index != "hat")
        if self.accent:
            body = f"{_ACCENTS[self.accent][0]}{{{body}}}"
        sup = r"\prime " * self.primes + _script_latex(self.sup) + extra
        return body + (f"_{{{_script_latex(sub)}}}" if sub else "") + _raised(sup)

    def text(self) -> str:
        """Write the label for a terminal."""
        if self.quantity:
            return self.quantity[0]
        body = _word_text(self.base) + (_ACCENTS[self.accent][1] if self.accent else "")
        sub = re.sub(r"[A-Za-z]+", lambda word: INDEX_SIGNS.get(word[0]) or _LETTERS.get(word[0], word[0]), self.sub)
        if sub:
            body += f"_{sub}" if sub.isalnum() or sub in INDEX_SIGNS.values() else f"_{{{sub}}}"
        if set(self.sup) <= set("+-"):
            sup = superscript(self.sup)
        else:
            sup = f"^{self.sup}" if len(self.sup) == 1 else f"^{{{self.sup}}}"
        return body + "′" * self.primes + sup


def superscript(text: str) -> str:
    """Raise digits and signs."""
    return text.translate(_SUPERSCRIPTS)


def _raised(latex: str) -> str:
    return f"^{{{latex.strip()}}}" if latex else ""


def escape(text: str) -> str:
    """Make arbitrary text safe in LaTeX's text mode, with no package loaded."""

    def character(char: str) -> str:
        if char in _MATH:
            return f"\\ensuremath{{{_MATH[char]}}}"
        if char.isascii() and (char.isalnum() or char in " .,:;()+-=/!?'"):
            return char
        if char in _COMMANDS:
            return f"\\ensuremath{{\\{_COMMANDS[char]}}}"
        if char in "_&%#${}":
            return "\\" + char
        if char.isascii():
            return f"\\texttt{{\\symbol{{{ord(char)}}}}}" if char.isprintable() else " "
        plain = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
        return escape(plain) if plain else f"(U+{ord(char):04X})"

    return "".join(map(character, text))


def _word_text(word: str) -> str:
    # The model grammar drops a hat as the mark of an operator, so a terminal spells it out.
    if (accented := _ACCENTED.fullmatch(word)) and accented[2] != "hat":
        return _word_text(accented[1]) + _ACCENTS[accented[2]][1]
    if difference := _DIFFERENCE.fullmatch(word):
        return "".join(map(_word_text, difference.groups()))
    return _LETTERS.get(word, word)


def _word_latex(word: str) -> str:
    if accented := _ACCENTED.fullmatch(word):
        return f"\\{accented[2]}{{{_word_latex(accented[1])}}}"
    if difference := _DIFFERENCE.fullmatch(word):
        return " ".join(map(_word_latex, difference.groups()))
    if calligraphic := _CALLIGRAPHIC.fullmatch(word):
        return rf"\mathcal{{{calligraphic[1]}}}"
    if word in _LETTERS or word in _COMMANDS or word in INDEX_SIGNS:
        return "\\" + _COMMANDS.get(word, word)
    if word.isascii() and word.isalnum():
        return word if len(word) == 1 or word.isdigit() else f"\\mathrm{{{word}}}"
    return f"\\text{{{escape(word)}}}"


def _script_latex(script: str) -> str:
    marks = {"±": r"\pm", "∓": r"\mp", "*": r"\ast", "+": "+", "-": "-", ",": ","}
    words = re.findall(r"[-+±∓*,()]|[^-+±∓*,()]+", script)
    written = " ".join(marks.get(word) or (word if _is_italic(word) else _word_latex(word)) for word in words)
    # A space is needed only where a command would otherwise run into a letter.
    return re.sub(r"(?<![A-Za-z]) | (?![A-Za-z])", "", written)


def _is_italic(word: str) -> bool:
    """Brackets, and runs of one or two indices such as the `nm` of B_nm, are mathematics rather than words."""
    return word in "()" or (len(word) == 2 and word.isascii() and word.isalnum() and word not in _LETTERS)


@lru_cache(maxsize=4096)
def label_of(identifier: str) -> Label:
    """Read the conventions in an identifier: Greek letters, subscripts, `_prime`, `_tilde`, `_bar`.

    >>> label_of("omega_c").text(), label_of("gamma_prime").latex()
    ('ω_c', '\\\\gamma^{\\\\prime}')
    """
    base, *rest = [part for part in identifier.split("_") if part] or [identifier]
    numbered = re.fullmatch(r"(\D+)(\d+)", base)
    if numbered:
        base, rest = numbered[1], [numbered[2], *rest]
    elif len(base) > 1 and base[0] in SPELLED:
        base, rest = base[0], [base[1:], *rest]
    accent = next((part for part in rest if part in ("tilde", "bar")), "")
    primes = rest.count("prime")
    sub = ",".join(part for part in rest if part not in (accent, "prime"))
    return Label(base, sub, accent=accent, primes=primes)


def python_name(name: str) -> str:
    """Return `name`, with a trailing underscore if it is a Python keyword."""
    return name + "_" if keyword.iskeyword(name) else name


class Namer:
    """Hands out symbols that neither equal nor print like a name that is already taken."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.labels: dict[sympy.Symbol, Label] = {}
        self._identifiers = {python_name(name) for name in taken}
        self._printed = {label_of(name).latex() for name in self._identifiers}
        self._owned: dict[object, sympy.Symbol] = {}

    def is_free(self, label: Label) -> bool:
        """Say whether the label could be handed out as it is."""
        return python_name(label.identifier()) not in self._identifiers and label.latex() not in self._printed

    def symbol(self, label: Label, key: object = None, **assumptions: bool) -> sympy.Symbol:
        """Return the symbol for `label`, primed until it is free. The same label and key give the same one."""
        owner = (label, key)
        if owner not in self._owned:
            while not self.is_free(label):
                label = label._replace(primes=label.primes + 1)
            name = python_name(label.identifier())
            self._identifiers.add(name)
            self._printed.add(label.latex())
            self._owned[owner] = sympy.Symbol(name, **assumptions)
            self.labels[self._owned[owner]] = label
        return self._owned[owner]

    def letter(self, candidates: Iterable[str], **assumptions: bool) -> sympy.Symbol:
        """Return a symbol for the first free candidate."""
        labels = [Label(candidate) for candidate in candidates]
        return self.symbol(next(filter(self.is_free, labels), labels[0]), key=object(), **assumptions)
