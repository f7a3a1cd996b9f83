"""Turns a file, as an editor or a word processor saved it, into TOML tables."""

import codecs
import re
import tomllib
from typing import Any

from symlind import limits
from symlind.errors import ParseError, SymlindError
from symlind.parsing.excerpts import printable
from symlind.parsing.typography import COMMANDS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PIECE = re.compile(
    r"""(?P<comment>\#.*)
    | (?P<key>^[^\S\n]*+(?P<name>(?:\\[A-Za-z]++[ ](?=[\w\\])){0,3}[^\s="'“”„‘’\#\[.][^\s="“”\#.]*+)(?=[^\S\n]*+=))
    | (?P<literal>'''[\s\S]*?(?:'{3,5}|\Z)|'[^'\n]*+')
    | \"\"\"(?P<long>(?:\\[\s\S]?|[^\\])*?)(?P<closing>"{3,5}|\Z)
    | [“”„]{3}(?P<curly_long>[\s\S]*?)(?:["“”]{3}|\Z)
    | "(?P<short>(?>(?:\\.|[^"\\\n])*))"
    | (?!"[^"“”„\n]*+")["“”„](?P<curly>[^"“”„\n]*+)["“”]
    | [‘’‚](?P<single>[^‘\n]*?)[’‘](?=[^\S\n]*+(?:[,}\]=\#]|$))
    | (?P<unclosed>["“”„‘’‚].*)
    | (?P<space>[^\S\n\t ]|[\ufeff\u200b]) | (?P<minus>[−–]) | (?P<bracket>[\[\]{}])
    | (?P<dots>(?:\.[^\S\n]*+[\w"'-]++[^\S\n]*+){20}) | (?P<digits>\d\w{1000}) | \w++""",
    re.VERBOSE | re.MULTILINE,
)
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|[A-Za-z]+|[ \t]*\n|.)")
_MACRO = re.compile("[nrt][A-Za-z]+")
_OTHER_COMMANDS = {"nabla", "neq", "newline", "rightarrow", "tag", "textbf", "to", "top", "tr"}
_FENCE = re.compile(r"\s*+(?:`{3,}+|~{3,}+)\s*+(?P<language>[^`]*+)")
_ENTRY = re.compile(r"""\s*+(?:\[\w++\]\s*+$|[^\s=]++\s*+=\s*+(?:["'\[{]|[-\d.e]++\s*+$))""")


class Decimal(str):
    """The digits of a TOML float, kept as text so that 0.1 stays 1/10."""


def decode(data: bytes) -> tuple[str, bool]:
    """Return the text of a Unicode or Windows-1252 file, and whether the latter was assumed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    for candidate in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = data.decode(candidate)
        except UnicodeDecodeError:
            continue
        # The byte of a no-break space in Windows-1252 is the dagger of Mac Roman.
        if candidate != "cp1252" or not re.search(r"\w\xa0[ \])]", text):
            return text, candidate == "cp1252"
    raise ParseError("this is not text in a known encoding; save the file as UTF-8.")


def load(text: str) -> dict[str, Any]:
    """Return the tables of a TOML text, in which LaTeX, curly quotes and Greek keys need no escaping.

    The text may stand in a Markdown fence, with prose around it.
    """
    limits.FILE_SIZE.check(len(text))
    text = re.sub(r"\r+\n?", "\n", text).rstrip("\x1a\0")
    try:
        return _tables(text)
    except SymlindError:
        fenced = _inside_fence(text.split("\n"))
        if fenced is None:
            raise
    return _tables(fenced)


def _inside_fence(lines: list[str]) -> str | None:
    """Return the one fenced block that holds TOML, on the lines where it stands, or None if there is no fence."""
    fences = [(number, match) for number, match in enumerate(map(_FENCE.fullmatch, lines)) if match]
    if not fences:
        return None
    ends = [*(number for number, _ in fences[1::2]), len(lines)]
    blocks = [
        (range(start + 1, end), fence["language"]) for (start, fence), end in zip(fences[::2], ends, strict=False)
    ]
    models = [block for block, language in blocks if language.strip().lower() in ("toml", "ini", "")]
    models = [block for block in models if any(_ENTRY.match(lines[number]) for number in block)]
    if len(models) != 1:
        raise ParseError(f"{len(models) or 'none'} of the Markdown fences hold TOML; keep one, with the whole model.")
    fenced = {number for block, _ in blocks for number in block}
    for number, line in enumerate(lines):
        if number not in fenced and _ENTRY.match(line):
            raise ParseError(
                f"line {number + 1} is outside the Markdown fence; move it in, or remove it.\n  {printable(line)}"
            )
    return "\n" * models[0].start + "\n".join(lines[models[0].start : models[0].stop])


def _tables(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(_strict(text), parse_float=lambda digits: Decimal(digits.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), text) from None


def _strict(text: str) -> str:
    """Return the text as strict TOML, line for line."""
    depth, is_prose = 0, False

    def rewritten(match: re.Match[str]) -> str:
        nonlocal depth, is_prose
        kind, whole = match.lastgroup, match[0]
        if kind == "key":
            is_prose = match["name"].lower() == "description"
        if kind == "key" and not re.fullmatch(r"[A-Za-z0-9_-]+", match["name"]) and not depth:
            return '"' + match["name"].lstrip("\ufeff").replace("\\", "\\\\") + '"'
        if kind == "closing":
            return f'"""{_escaped(match["long"], is_prose)}{match["closing"]}'
        if kind == "curly_long":
            return f'"""{_escaped(match[kind], is_prose)}"""'
        if kind in ("short", "curly", "single"):
            return f'"{_escaped(match[kind], is_prose)}"'
        if kind == "bracket":
            depth += 1 if whole in "[{" else -1
            limits.NESTING.check(depth)
        if kind == "dots":
            raise ParseError("a key has too many dots; a model file has only [modes], [parameters] and [definitions].")
        if kind == "digits":
            raise limits.NUMBER_DIGITS.error()
        if kind in ("key", "space"):
            return re.sub(r"[\s\ufeff\u200b]", " ", whole)
        return "-" if kind == "minus" else whole

    return _PIECE.sub(rewritten, text)


def _escaped(content: str, is_prose: bool) -> str:
    r"""Double each backslash that begins LaTeX, so that `\frac` is no form feed and `\nu` no new line.

    Beside such LaTeX, `\\` is a line break, unless a letter follows it. And `\na` or `\tg` is one of the author's
    macros, unless the text `is_prose`.
    """
    is_raw = not all(map(_is_escape, _ESCAPE.findall(content)))

    def escape(match: re.Match[str]) -> str:
        if is_raw and match[1] == "\\" and not content[match.end() : match.end() + 1].isalpha():
            return 2 * match[0]
        is_macro = is_raw and not is_prose and _MACRO.fullmatch(match[1])
        return match[0] if _is_escape(match[1]) and not is_macro else "\\" + match[0]

    return _ESCAPE.sub(escape, content)


def _is_escape(word: str) -> bool:
    """Say whether a backslash before this word is TOML's."""
    is_escape = word[0] in 'nrt"\\' or word.endswith("\n") or re.fullmatch("[uU][0-9A-Fa-f]{4,8}", word)
    return bool(is_escape) and word not in COMMANDS and word not in _OTHER_COMMANDS


def _explained(message: str, text: str) -> ParseError:
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    lines = text.rstrip().split("\n")
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    cause = message[: place.start()] if place else message
    if "overwrite" in cause or "twice" in cause:
        repair = "Each key and each table may appear once."
    elif re.search(r"=\s*-?\d+,\d", lines[number - 1]):
        repair = "A decimal takes a point, as in 0.5."
    else:
        repair = 'Write key = "text" with double quotes, or """text""" for several lines.'
    line = printable(lines[number - 1], 100)
    return ParseError(f"line {number} is not valid TOML: {printable(cause)}. {repair}\n  {line}")
