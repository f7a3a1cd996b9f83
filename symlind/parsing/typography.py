"""Rewrites LaTeX and Unicode into one plain notation, and remembers where each character came from.

Afterwards Greek letters are letters, scripts are `_{…}` and `^{…}`, an adjoint is `†`, a prime is `'`, an
accent is a combining mark, and `\\frac` is the only command left that the grammar knows.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from symlind.formulas.names import GREEK, INDEX_SIGNS

TILDE, BAR, _HAT = "\u0303", "\u0304", "\u0302"
BOLD, ARROW = "\u0332", "\u20d7"
"""Follow the stem of a name in bold, or with an arrow."""
MARKS = TILDE + BAR + BOLD + ARROW
INDEX_LETTERS = dict(zip(INDEX_SIGNS, "ꓕǁꜛꜜꝏ", strict=True))
"""The letters that stand for ⊥, ∥, ↑, ↓ and ∞, so that these can be parts of names."""
UNIT, EULER, DISSIPATOR = "ⅈ", "ⅇ", "𝒟"
"""The upright i and e and the calligraphic D, which no declared name can hide."""
IDENTITY = "𝟙"
RAISED = "↑"
"""Stands for `^` before digits that were typed as a superscript, and so belong to no further power."""

_VARIANTS = ("phi", "epsilon", "theta", "kappa", "rho")
_LETTERS = {**GREEK, **{f"var{word}": GREEK[word] for word in _VARIANTS}, "hbar": "ħ", "ell": "ℓ"}
_LETTERS |= {**INDEX_LETTERS, "hslash": "ħ", "bot": INDEX_LETTERS["perp"]}
_FUNCTIONS = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "Re", "Im")
_SIGNS = {
    "dagger": "†",
    "dag": "†",
    "prime": "'",
    "ast": "*",
    "star": "*",
    "sqrt": "√",
    "div": "/",
    "cdot": "·",
    "times": "·",
    "otimes": "·",
    "langle": "⟨",
    "rangle": "⟩",
    "lbrack": "[",
    "rbrack": "]",
    "vert": "|",
    "lvert": "|",
    "rvert": "|",
    "lbrace": "{",
    "rbrace": "}",
    **dict.fromkeys(("approx", "simeq", "equiv", "coloneqq"), "="),
    "openone": f" {IDENTITY} ",
    **dict.fromkeys(("dfrac", "tfrac", "nicefrac"), r"\frac"),
    **dict.fromkeys(("quad", "qquad", "nonumber", "notag", "displaystyle", "textstyle", "rm", "it"), " "),
}
_FONTS = "mathrm|mathit|mathsf|text|textrm|textit|textnormal|mbox|operatorname"
_ACCENTS = {"hat": "", "widehat": "", "tilde": TILDE, "widetilde": TILDE, "bar": BAR, "overline": BAR}
_VECTORS = dict.fromkeys(("mathbf", "boldsymbol", "bm", "pmb"), BOLD) | {"vec": ARROW, "overrightarrow": ARROW}
_SIZES = "left|right|[bB]igg?[lr]?"
COMMANDS = frozenset(
    [*_LETTERS, *_FUNCTIONS, *_SIGNS, *_FONTS.split("|"), *_ACCENTS, "frac", "left", "right", "ket", "bra"]
)
"""The commands that are understood, as far as they could be mistaken for an escape in a string."""

_LOOKALIKES = {
    **dict.fromkeys("−–‐‑﹣", "-"),
    **dict.fromkeys("′’‘ʹʼ´", "'"),
    **dict.fromkeys("×⋅∙•⊗∗", "·"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad" + _HAT, ""),
    **dict.fromkeys("≈≃≡≔", "="),
    "″": "''",
    "∆": "Δ",
    "✝": "†",
    "〈": "⟨",
    "〉": "⟩",
    "∣": "|",
    "“": '"',
    "”": '"',
    "\u2062": " ",
    "\u0305": BAR,
    "\u2028": "\n",
    "\u2029": "\n",
    **{sign: INDEX_LETTERS[word] for word, sign in INDEX_SIGNS.items()},
    "⟂": INDEX_LETTERS["perp"],
    "‖": INDEX_LETTERS["parallel"],
    IDENTITY: f" {IDENTITY} ",
    **{char: char for char in (UNIT, EULER, DISSIPATOR, "ℓ")},
}
_SUBSCRIPTS = "₀-₉₊₋ₐ-ₜᵢ-ᵪⱼ"


class Plain(NamedTuple):
    """Rewritten text. `origins[k]` is where character k stood in the original; one more marks the end."""

    text: str
    origins: Sequence[int]

    def piece(self, start: int, end: int) -> "Plain":
        """Return a part of the text."""
        return Plain(self.text[start:end], self.origins[start : end + 1])

    def replaced(self, pattern: str | re.Pattern[str], replacement: str | Callable[[re.Match[str]], str]) -> "Plain":
        """Return the text after `re.sub`."""
        pieces, origins, done = [], list[int](), 0
        for match in re.finditer(pattern, self.text):
            new = match.expand(replacement) if isinstance(replacement, str) else replacement(match)
            pieces += [self.text[done : match.start()], new]
            origins += self.origins[done : match.start()]
            origins += [self.origins[match.start()]] * len(new)
            done = match.end()
        if not pieces:
            return self
        return Plain("".join(pieces) + self.text[done:], [*origins, *self.origins[done:]])


def plain(text: str) -> Plain:
    """Return `text` in the plain notation.

    >>> plain(r"\\hat{a}^{\\dagger 2} σ₁₊").text.split()
    ['a†^{2}', 'σ_{1+}']
    """
    result = Plain(text, range(len(text) + 1))
    if not text.isascii():
        result = _from_unicode(result)
    result = result.replaced(r"#.*|[$&~]", " ")
    result = result.replaced(r"\{H\}(?=\s*+=)", " H")
    # The inner braces of s_{e u_{1}} and \ket{u_{1}} group nothing.
    nested = r"(?:_|\\ket|\\bra)\{(?:[\w\s,\\]{1,30}+(?<=_)\{[\w\s]{1,20}+\}){1,4}+[\w\s,\\]{0,30}+\}"
    result = result.replaced(nested, _without_inner_braces)
    if "\\" in result.text:
        result = _from_latex(result)
    result = result.replaced(r"\^\s*+([†'])", r"\1")
    result = result.replaced(r"\^\s*+\{\s*+(\d++|\(\w++\))\s*+,?\s*+([†*])\s*+\}", r"^{\1}^{\2}")
    result = result.replaced(r"\^\s*+\{\s*+((?>(?:[†'*]\s*+)+))(?:\\?,?\s*+(\d++)\s*+)?\}", _marks)
    # ω^2_c is ω_c^2.
    return result.replaced(rf"(\^\d|\^\{{\d++\}}|{RAISED}\d++ )(_\{{[^{{}}]*+\}}|_[-+]|_[^\W_](?!\w))", r"\2\1")


def _marks(match: re.Match[str]) -> str:
    marks = "".join(match[1].split()).replace("*", "^*")
    return marks + (f"^{{{match[2]}}}" if match[2] else "")


def _compatible(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-")


def _from_unicode(text: Plain) -> Plain:
    text = text.replaced(f"[{_SUBSCRIPTS}]+", lambda match: f"_{{{_compatible(match[0])}}}")
    text = text.replaced("⁽([⁰¹²³⁴-⁹]+)⁾", lambda match: f"^{{({_compatible(match[1])})}}")
    text = text.replaced("⁻?[⁰¹²³⁴-⁹]+", lambda match: f"{RAISED}{_compatible(match[0])} ")
    text = text.replaced("[⁺⁻ˣʸᶻⁿ]", lambda match: f"^{{{_compatible(match[0])}}}")
    text = text.replaced(r"(?<!\d)[¼-¾⅐-⅞]", lambda match: f"({_compatible(match[0])})")
    return text.replaced(f"[^\\x00-\\x7f{RAISED}]|{RAISED}(?!-?\\d+ )", lambda match: _character(match[0]))


def _character(char: str) -> str:
    if char in _LOOKALIKES:
        return _LOOKALIKES[char]
    if unicodedata.decomposition(char).startswith(("<super>", "<sub>", "<fraction>", "<circle>")):
        return char
    base, *marks = list(unicodedata.normalize("NFKD", char))
    if marks in ([TILDE], [BAR], [_HAT]):
        return base + marks[0].replace(_HAT, "")
    return _compatible(char)


def _from_latex(text: Plain) -> Plain:
    text = _without_layout(_without_brace_labels(text))
    text = text.replaced(r"_\s*+(?:\\\||\{\s*+(?:\\\||\|\|)\s*+\})", r"_{\\parallel}")
    text = text.replaced(r"\{\s*+\\bf(?![A-Za-z])", r"\\mathbf{")
    text = text.replaced(r"\\([{}])", r"\1")
    text = text.replaced(r"\\mathcal\s*+(?:\{\s*+D\s*+\}|D)|\{\\cal\s++D\}", f" {DISSIPATOR}")
    text = text.replaced(r"\\math(?:bbm?|ds)\s*+(?:\{\s*+[1I]\s*+\}|[1I])", f" {IDENTITY} ")
    text = text.replaced(r"\\(?:mathbf|boldsymbol|bm)\s*+(?:\{\s*+1\s*+\}|1)", f" {IDENTITY} ")
    text = text.replaced(r"\\math(?:cal|scr)\s*+(?:\{\s*+([A-KM-Z])\s*+\}|([A-KM-Z]))", _calligraphic)
    text = text.replaced(r"\{\\cal\s++([A-KM-Z])\s*+\}", _calligraphic)
    text = text.replaced(r"\\([A-Za-z]+)", _command)
    text = text.replaced(r"(?<!\s)\s*+·\s*+·", lambda match: " ·" if "\n" in match[0] else match[0])
    symbol = rf"[\w{MARKS}.]"
    for _ in range(3):  # The later rounds read an accent over a font, as in \hat{\mathrm{a}}.
        wrapper = rf"\\({_FONTS}|{'|'.join([*_ACCENTS, *_VECTORS])})(?![A-Za-z])\s*+"
        text = text.replaced(rf"{wrapper}(?:\{{\s*+({symbol}++(?: c\.)?)\s*+\}}|(cal[A-Z]|\w))", _unwrapped)
    vector = rf"\\({'|'.join(_VECTORS)})\s*+\{{\s*+([^\W\d_])"
    text = text.replaced(vector, lambda match: "{" + match[2] + _VECTORS[match[1]])
    text = text.replaced(r"\\(?:wide)?hat\s*+\{\s*+(\w)", r"{\1")
    script = r"_|\^(?:\{\s*+(?:[-+xyz]\s*+\}|\()|[-+](?![\d.])|[xyz])"
    text = text.replaced(rf"\{{\s*+([^\W\d_]{symbol}*+)\s*+\}}(?={script})", _unbraced)
    text = text.replaced(rf"\{{\s*+([hHc]\.\s?[cC]\.?|{DISSIPATOR}|e(?=\s*+\}}\^))\s*+\}}", _unbraced)
    text = text.replaced(r"\\ketbra\s*+\{([^{}]*+)\}\s*+\{([^{}]*+)\}", r"|\1⟩⟨\2|")
    text = text.replaced(r"\\ket\s*+\{([^{}]*+)\}", r"|\1⟩").replaced(r"\\bra\s*+\{([^{}]*+)\}", r"⟨\1|")
    text = text.replaced(r"\\frac(?![A-Za-z])\s*+(\w)", r"\\frac{\1}")
    return text.replaced(r"(\\frac\s*+\{[^{}]*+\})\s*+(\w)", r"\1{\2}")


def _without_inner_braces(match: re.Match[str]) -> str:
    head, _, inside = match[0][:-1].partition("{")
    return head + "{" + re.sub(r"[{}]", "", inside) + "}"


def _calligraphic(match: re.Match[str]) -> str:
    return _apart(match, "cal" + match[match.lastindex or 0])


def _without_brace_labels(text: Plain) -> Plain:
    r"""Blank out the label of \underbrace{…}_{label} and \overbrace{…}^{label}, which may hold anything."""
    commands = list(re.finditer(r"\\(?:(under)|over)brace\s*+(?=\{)", text.text))
    if not commands:
        return text
    ends, opened = {}, []
    for brace in re.finditer(r"\\.|[{}]", text.text):
        if brace[0] == "{":
            opened.append(brace.start())
        elif brace[0] == "}" and opened:
            ends[opened.pop()] = brace.end()
    characters, blanked = list(text.text), 0
    labels = []
    for command in commands:
        pattern = rf"\s*+{'_' if command[1] else re.escape('^')}\s*+(?:(?:\\[A-Za-z]++\s*+)?(?=\{{)|(\\[A-Za-z]++|\w))"
        if label := re.compile(pattern).match(text.text, ends.get(command.end(), len(text.text))):
            labels.append((label.start(), label.end() if label[1] else ends.get(label.end(), label.start())))
    for start, end in sorted(labels):
        if start >= blanked:
            characters[start:end], blanked = " " * (end - start), end
    return Plain("".join(characters), text.origins)


def _without_layout(text: Plain) -> Plain:
    """Drop what only places things on the page. A line break stays one."""
    text = text.replaced(r"\\\\(?:\[[-.\d]+[a-z]{2}\])?", "\n").replaced(r"\\[,;:! \[\]()]|\\(?=\s|$)", " ")
    text = text.replaced(r"\\begin\{(?:align(?:ed)?at\*?|array)\}\s*+\{[^{}]*+\}", " ")
    text = text.replaced(r"\\(?:begin|end|label|tag|hspace\*?)\{[^{}]*+\}", " ")
    phantom = r"\\[hv]?phantom\s*+(?:\{[^{}]*+\}|\\[A-Za-z]++)"
    text = text.replaced(rf"[_^]\s*+(?:{phantom}|\{{\s*+(?:{phantom}\s*+)?\}})", "").replaced(phantom, " ")
    text = text.replaced(r"\{\s*+\}(?=\s*+[-+_^])", "").replaced(r"([-+=])\s*+\{\s*+\}", r"\1")
    return text.replaced(rf"(?:(?<!\s)\s++(?=\\right))?\\(?:{_SIZES})(?![A-Za-z])\.?", "")


def _apart(match: re.Match[str], name: str) -> str:
    """Return `name` with the spaces that keep it from running into its neighbours."""
    before, after = (
        match.string[match.start() - 1 : match.start()],
        match.string[match.end() : match.end() + 1],
    )
    return ("" if before in ("_", "^") else " ") + name + (" " if after.isalpha() else "")


def _command(match: re.Match[str]) -> str:
    name = match[1]
    if name in _LETTERS or name in _FUNCTIONS:
        return _apart(match, _LETTERS.get(name, name))
    return _SIGNS.get(name, match[0])


def _unwrapped(match: re.Match[str]) -> str:
    name = match[2] or match[3]
    if match[1] in _VECTORS:
        return _apart(match, re.sub(r"^[^\W\d_]+", lambda stem: stem[0] + _VECTORS[match[1]], name))
    if match[1] in _ACCENTS:
        return _apart(match, name + _ACCENTS[match[1]])
    return _apart(match, {"i": UNIT, "e": EULER}.get(name, name))


def _unbraced(match: re.Match[str]) -> str:
    is_script = match.string[match.start() - 1 : match.start()] in ("_", "^")
    return match[0] if is_script else " " + match[1]
