"""Cuts an expression into tokens. Which letters form a name depends on what the model declares."""

import keyword
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

from symlind import limits
from symlind.algebra.modes import Atom, Mode, Qubit
from symlind.algebra.scalars import I, scalar
from symlind.errors import ParseError, SymlindError
from symlind.model.passage import Passage, printable
from symlind.model.readings import FUNCTIONS, Reading, read, undeclared
from symlind.model.spelling import Spelling, scan
from symlind.model.typography import RAISED, plain
from symlind.model.vocabulary import SPINS, Meaning, Vocabulary, operator_of


class Token(NamedTuple):
    """A terminal of the grammar. `gap` is the white space before it, and `position` its place as typed."""

    kind: str
    value: Any
    position: int
    gap: str


_OPERAND_ENDS = {"NUMBER", "CONSTANT", "PARAMETER", "OPERATOR", "CLOSE", "DAGGER", "STAR", "RAISED"}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_LABEL = r"(?:\s*+_\s*+(?:\{((?:[^{}]|\{[^{}]*+\})*+)\}|([^\W_])))?"
_LEVEL = r"""\s*+["']?(\w++)["']?\s*+"""
_TOKEN = re.compile(
    rf"""(?P<HC>[hHc]\.\s?[cC](?![^\W_])\.?)
    | (?P<number>(?P<digits>[0-9]++(?:\.(?![^\W\d_eEj])[0-9]*+)?|\.[0-9]++)(?:[eE](?P<scale>[-+]?[0-9]++))?)
    | (?P<DAGGER>[†']|\.(?:dag|adjoint)\(\s*+\)|\^\s*+(?:\+(?![\d.])|\{{\s*+\+\s*+\}}))
    | (?P<STAR>\^\s*+\*|\.conj(?:ugate)?\(\s*+\))
    | (?P<POWER>\^|\*\*) | (?P<raised>{RAISED}-?[0-9]++) | (?P<SIGN>[-+]) | (?P<TIMES>[*·@]) | (?P<OVER>//?)
    | (?P<root>√(?:\[(?P<index>[1-9][0-9]?)\](?=\s*+\{{))?) | (?P<FRACTION>\\frac(?![A-Za-z]))
    | (?P<open>[(\[{{]) | (?P<close>[)\]}}]) | (?P<bar>\|) | (?P<end>[.,;]\s*+\Z) | (?P<COMMA>,)
    | (?P<library>(?:np|numpy|math|cmath|sp|sympy|qt|qutip)\.(?=[A-Za-z]{{2}}|I\b))""",
    re.VERBOSE,
)
_SPACE = re.compile(r"\s*+")
_HEADING = re.compile(r"\s*+H(?:_\s*+(?:\w++|\{[^{}]*+\}))?\s*+(?:/\s*+(?:ħ|hbar)\s*+)?=")
_KET_BRA = re.compile(rf"\|{_LEVEL}[⟩>]{_LABEL}\s*+[⟨<]{_LEVEL}\|{_LABEL}")
_TRANSITION = re.compile(rf"\s*+\[{_LEVEL},{_LEVEL}\]")
_FUNCTION_POWER = re.compile(rf"\s*+(?:[\^{RAISED}]([0-9]{{1,9}})|\^\{{([0-9]{{1,9}})\}})")
_STATE = re.compile(r"\s*+(?:(?:ρ|rho)(?!\w)|[(\[]\s*+(?:ρ|rho)\s*+[)\]])")
_IMAGINARY = re.compile(r"(?:j|im)(?!\w)")
_SUFFIX_SIGN = re.compile(r"([-+])(?=\s*+(?:[-+*/)\]},]|\Z))")
_STRAYS = {
    ",": "A decimal takes a point, as in 0.5.",
    "=": "Give only the right side of the equation.",
    "_": "A subscript follows a name.",
    "?": "The file may have been saved in an encoding that lacks a character; save it as UTF-8.",
}


def exact_number(digits: str, scale: str | None) -> Fraction:
    """Return the value of a decimal, after checking that it is of a size to be written out."""
    limits.NUMBER_DIGITS.check(max(len(digits), len(scale or "")))
    limits.NUMBER_DIGITS.check(abs(int(scale or 0)))
    return Fraction(digits) * Fraction(10) ** int(scale or 0)


class Lexer:
    """One pass over an expression. With `has_jumps`, `D[` opens a dissipator even if D is a parameter."""

    def __init__(self, passage: Passage, vocabulary: Vocabulary, has_jumps: bool) -> None:
        self._passage, self._vocabulary, self._has_jumps = passage, vocabulary, has_jumps
        self._text, self._origins = plain(passage.text)
        self._tokens: list[Token] = []
        self._open: list[Token] = []
        self._readings: dict[Spelling, Reading | None] = {}
        self._sign_styles: set[str] = set()
        self._start, self._gap = 0, ""

    def tokens(self) -> list[Token]:
        """Return the tokens, with every bracket matched."""
        heading = _HEADING.match(self._text)
        end = heading.end() if heading else 0
        while (start := _match_end(_SPACE, self._text, end)) < len(self._text):
            self._start, self._gap = start, self._text[end:start]
            try:
                end = self._next()
                limits.TOKENS.check(len(self._tokens))
            except SymlindError as error:
                raise self._passage.refusal(self._origins[start], str(error), type(error)) from None
        if self._open:
            bracket = self._open[-1]
            message = f"this {bracket.value} is never closed; add {_CLOSERS[bracket.value]}."
            raise self._passage.refusal(bracket.position, message)
        return self._tokens

    def _emit(self, kind: str, value: object = None) -> None:
        self._tokens.append(Token(kind, value, self._origins[self._start], self._gap))
        self._gap = ""

    def _follows(self, *kinds: str) -> bool:
        return bool(self._tokens) and self._tokens[-1].kind in kinds

    def _next(self) -> int:
        """Emit what stands at the cursor, and return its end."""
        if match := _KET_BRA.match(self._text, self._start):
            self._ket_bra(match)
            return match.end()
        if match := _TOKEN.match(self._text, self._start):
            kind = match.lastgroup or ""
            if kind.isupper():
                self._emit(kind, match[0])
                return match.end()
            special: Callable[[re.Match[str]], int | None] = getattr(self, f"_on_{kind}")
            return special(match) or match.end()
        if candidates := scan(self._text, self._start):
            return self._name(candidates)
        if command := re.compile(r"\\[A-Za-z]*").match(self._text, self._start):
            raise ParseError(f"the LaTeX command {printable(command[0])} is not understood; write it out.")
        char = self._text[self._start]
        shown = char if char.isprintable() else f"U+{ord(char):04X}"
        raise ParseError(f"the character {shown} has no meaning here. {_STRAYS.get(char, 'Remove it.')}")

    def _on_number(self, match: re.Match[str]) -> int:
        value = scalar(exact_number(match["digits"], match["scale"]))
        unit = _IMAGINARY.match(self._text, match.end())
        if unit and self._vocabulary.declares(unit[0]):
            unit = None
        if unit and value == 1:
            self._emit("CONSTANT", I)
            return unit.end()
        is_exponent = len(self._tokens) > 1 and self._tokens[-2].kind == "POWER"
        if self._follows("NUMBER") and not (is_exponent and self._gap):
            raise ParseError("two numbers follow each other; join their digits, or put * or + between them.")
        if self._follows("OPERATOR", "PARAMETER", "DAGGER") and not self._gap:
            raise ParseError(
                "this number could be a power, a subscript or a factor; put ^, _ or * before it."
            )
        self._emit("NUMBER", value)
        if unit:
            self._emit("CONSTANT", I)
        return unit.end() if unit else match.end()

    def _on_raised(self, match: re.Match[str]) -> None:
        self._emit("RAISED", scalar(exact_number(match[0][1:], None)))

    def _on_root(self, match: re.Match[str]) -> None:
        self._emit("ROOT", Fraction(1, int(match["index"] or 2)))

    def _on_end(self, match: re.Match[str]) -> None:
        """Skip the punctuation that ends an equation in a manuscript."""

    def _on_library(self, match: re.Match[str]) -> None:
        """Skip the `np.` of `np.sqrt`."""

    def _on_open(self, match: re.Match[str]) -> None:
        self._emit("OPEN", match[0])
        self._open.append(self._tokens[-1])
        limits.NESTING.check(len(self._open))

    def _on_close(self, match: re.Match[str]) -> int:
        if not self._open:
            raise ParseError(f"this {match[0]} closes nothing; remove it, or add its opening bracket.")
        if match[0] != (expected := _CLOSERS[self._open.pop().value]):
            raise ParseError(f"the brackets do not match; {expected} is due here.")
        self._emit("CLOSE", match[0])
        state = _STATE.match(self._text, match.end()) if self._has_jumps and not self._open else None
        return state.end() if state and self._read(Spelling("rho")) is None else match.end()

    def _on_bar(self, match: re.Match[str]) -> int | None:
        leans_right = self._gap and self._text[match.end() : match.end() + 1].isalnum()
        closes = self._open and self._open[-1].value == "|" and self._follows(*_OPERAND_ENDS)
        return self._on_close(match) if closes and not leans_right else self._on_open(match)  # type: ignore[func-returns-value]

    def _ket_bra(self, match: re.Match[str]) -> None:
        label = next(filter(None, match.group(2, 3, 5, 6)), "").strip()
        owners: dict[Mode, Meaning | None] = {}
        for mode in self._vocabulary.modes:
            if isinstance(mode, Atom) and None not in (pair := _levels(mode, match[1], match[4])):
                owners[mode] = Meaning(mode, tuple(map(str, pair)))
        if not owners and {match[1], match[4]} <= {"g", "e"}:
            owners = {mode: None for mode in self._vocabulary.modes if isinstance(mode, Qubit)}
        if label:
            numbered = [mode for mode in owners if re.fullmatch(rf"\D+_?{re.escape(label)}", mode.name)]
            named = numbered if label.isdigit() else [self._vocabulary.mode(label)]
            owners = {mode: owners[mode] for mode in named if mode in owners}
        if len(owners) != 1:
            raise ParseError(
                f"{'more than one' if owners else 'no such'} atom has the levels {printable(match[1])} and "
                f'{printable(match[4])}. Declare it as "levels …", and write atom[g,e] with its name.'
            )
        ((mode, meaning),) = owners.items()
        if meaning is not None:
            self._meaning(meaning)
        else:
            lower = operator_of(mode, (), False)
            ket, bra = (lower if level == "g" else lower.dag() * lower for level in match.group(1, 4))
            self._emit("OPERATOR", ket * bra.dag())

    def _read(self, spelling: Spelling) -> Reading | None:
        if spelling not in self._readings:
            self._readings[spelling] = read(spelling, self._vocabulary)
        return self._readings[spelling]

    def _name(self, candidates: list[tuple[Spelling, int]]) -> int:
        spelling, end = candidates[0]
        run_end = self._start + len(spelling.run)
        if self._has_jumps and spelling == Spelling("D") and self._text.startswith("[", end):
            owner = next((mode for mode in self._vocabulary.modes if mode.name == "D"), None)
            if not isinstance(owner, Atom):
                self._emit("DISSIPATOR")
                return end
        ends_in_underscore = keyword.iskeyword(spelling.run) or self._vocabulary.declares(spelling.run + "_")
        if ends_in_underscore and self._text.startswith("_", run_end):
            whole = spelling.run + "_" if self._vocabulary.declares(spelling.run + "_") else spelling.run
            if spelling.is_bare or (spelling.scripts[:1] in (("+",), ("-",)) and not self._read(spelling)):
                candidates = [(Spelling(whole), run_end + 1)]
        for candidate, stop in candidates:
            if reading := self._read(candidate):
                *factors, last = reading
                if factors and self._follows("POWER"):
                    raise ParseError("it is ambiguous how much of this is the exponent; put it in brackets.")
                for factor in factors:
                    self._built_in(factor, None) if isinstance(factor, str) else self._meaning(factor)
                return (
                    self._built_in(last, stop) if isinstance(last, str) else self._last(last, candidate, stop)
                )
        typed = self._passage.text[self._origins[self._start] : self._origins[candidates[-1][1]]]
        raise undeclared(typed.strip().rstrip("†") or spelling.run, spelling, self._vocabulary)

    def _built_in(self, name: str, end: int | None) -> int:
        if name == "sqrt":
            self._emit("ROOT", Fraction(1, 2))
        elif name in FUNCTIONS.values():
            power = None if end is None else _FUNCTION_POWER.match(self._text, end)
            self._emit("FUNCTION", (name, int(power[1] or power[2]) if power else 1))
            end = power.end() if power else end
        elif name in ("i", "pi"):
            self._emit("CONSTANT", I if name == "i" else scalar(sympy.pi))
        elif name == "e":
            if not re.compile(r"\s*+(?:\^|\*\*)").match(self._text, end or 0):
                raise ParseError("e is not declared. Declare it under [parameters], or write exp(1).")
            self._emit("EULER", scalar(sympy.E))
        elif name == "D" and not re.compile(r"\s*+[(\[{]").match(self._text, end or 0):
            raise ParseError("D is not declared. Declare it under [parameters], or write D[jump].")
        else:
            self._emit("DISSIPATOR" if name == "D" else "HC")
        return end or 0

    def _meaning(self, meaning: Meaning) -> None:
        target = meaning.target
        if isinstance(target, Mode):
            self._emit("OPERATOR", operator_of(target, meaning.part, meaning.adjoint))
        elif meaning.adjoint and target.is_real:
            raise ParseError(f"{target} is a real parameter and takes no dagger; is a space missing?")
        else:
            self._emit("PARAMETER", scalar(target).conjugate() if meaning.adjoint else scalar(target))

    def _last(self, meaning: Meaning, spelling: Spelling, end: int) -> int:
        """Emit the last factor of a run, with whatever after the run still belongs to it."""
        mode = meaning.target
        if isinstance(mode, Atom) and not meaning.part and (match := _TRANSITION.match(self._text, end)):
            levels = _levels(mode, match[1], match[2])
            if None in levels:
                raise ParseError(f"{mode.name} has the levels {' '.join(mode.levels)}; name two of them.")
            meaning, end = meaning._replace(part=tuple(map(str, levels))), match.end()
        elif meaning.part and self._text.startswith("()", end):
            end += 2
        elif isinstance(mode, Mode) and meaning == Meaning(mode) and self._text[end : end + 1] in ("+", "-"):
            meaning, end = self._touching_sign(mode, end)
        elif not isinstance(mode, Mode) and not mode.is_real and re.match(r"\*\s", self._text[end : end + 2]):
            raise ParseError(
                f"{mode}* is ambiguous; write conj({mode}) or {mode}^*, or put a space before *."
            )
        self._meaning(meaning)
        return end

    def _touching_sign(self, mode: Mode, end: int) -> tuple[Meaning, int]:
        """Tell the σ₋ of `D[sigma-]` from the sum `sigma+sigma†`, and refuse `sigma+ a`."""
        sign, is_spin = self._text[end], isinstance(mode, SPINS)
        start = _match_end(_SPACE, self._text, end + 1)
        gap = self._text[end + 1 : start]
        following = None if _TOKEN.match(self._text, start) else scan(self._text, start)
        reading = next(filter(None, (self._read(spelling) for spelling, _ in following or ())), ("",))
        neighbour = None if isinstance(reading[0], str) else reading[0].target
        is_suffix = is_spin and _SUFFIX_SIGN.match(self._text, end) is not None
        if is_spin:
            self._sign_styles.add("suffix" if is_suffix else "sum")
            is_foreign = isinstance(neighbour, Mode) and not isinstance(neighbour, SPINS)
            is_clear = is_suffix or not (gap or is_foreign or self._text.startswith("(", start))
            is_clear &= len(self._sign_styles) == 1
        else:
            is_clear = sign == "-" or not gap or "\n" in gap or not isinstance(neighbour, Mode)
        if not is_clear:
            operator = f"{mode.name}_{sign}" if is_spin else f"{mode.name}†"
            raise ParseError(
                f"{mode.name}{sign} is ambiguous; write {operator}, or put spaces around the signs of a sum."
            )
        return (
            (Meaning(mode, ("plus" if sign == "+" else "minus",)), end + 1)
            if is_suffix
            else (Meaning(mode), end)
        )


def _match_end(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start


def _levels(atom: Atom, *written: str) -> list[str | None]:
    """Return the declared levels with these names, in any spelling."""
    spelled = {Spelling("x", (level,)).key(): level for level in atom.levels}
    return [name if name in atom.levels else spelled.get(Spelling("x", (name,)).key()) for name in written]
