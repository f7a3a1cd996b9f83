"""Cuts an expression into numbers, signs, brackets and names."""

import re
from collections.abc import Callable
from fractions import Fraction

from symlind import limits
from symlind.algebra.scalars import ONE, I, scalar
from symlind.errors import ParseError, SymlindError
from symlind.parsing.arguments import doubtful_brackets
from symlind.parsing.braces import check_braces
from symlind.parsing.definitions import Defined, FaultyDefinition
from symlind.parsing.excerpts import printable
from symlind.parsing.left_sides import Motion, hamiltonian_side, list_side, motion_side, named_side
from symlind.parsing.meanings import Evaluate, Meanings
from symlind.parsing.name_lexer import NameLexer
from symlind.parsing.name_resolution import OTHER_DISSIPATOR
from symlind.parsing.spelling import Spelling
from symlind.parsing.states import WHOLE_EQUATION
from symlind.parsing.tokens import Place, Role, Stream, Token
from symlind.parsing.typography import IDENTITY, RAISED
from symlind.parsing.vocabulary import Meaning, Vocabulary

_OPERAND_ENDS = (
    "NUMBER",
    "CONSTANT",
    "PARAMETER",
    "OPERATOR",
    "VECTOR",
    "STATE",
    "VALUE",
    "CLOSE",
    "DAGGER",
    "STAR",
    "RAISED",
)
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
# A group in capitals is a token as it stands; any other is handled by the method `_on_<group>`.
_TOKEN = re.compile(
    rf"""(?P<HC>[hHc]\.\s?[cC](?![^\W_])\.?)
    | (?P<number>(?P<digits>[0-9]++(?:\.(?![^\W\d_eEj])[0-9]*+)?|\.[0-9]++)(?:[eE](?P<scale>[-+]?[0-9]++))?)
    | (?P<DAGGER>[†']|\.(?:dag|adjoint)\(\s*+\)|\^\s*+(?:\+(?![\d.])|\{{\s*+\+\s*+\}}))
    | (?P<STAR>\^\s*+\*|\.conj(?:ugate)?\(\s*+\))
    | (?P<adjoint_power>\^\s*+\{{\s*+\+\s*+(?P<count>[1-9][0-9]++|[2-9])\s*+\}}) | (?P<identity>{IDENTITY})
    | (?P<POWER>\^|\*\*) | (?P<raised>{RAISED}-?[0-9]++) | (?P<SIGN>[-+]) | (?P<times>[*·@]) | (?P<OVER>//?)
    | (?P<root>√(?:\[(?P<index>[1-9][0-9]?)\](?=\s*+\{{))?) | (?P<FRACTION>\\frac(?![A-Za-z]))
    | (?P<open>[(\[{{]) | (?P<close>[)\]}}]) | (?P<bar>\|)
    | (?P<filler>[.,;]\s*+\Z|(?:np|numpy|math|cmath|sp|sympy|qt|qutip)\.(?=[A-Za-z]{{2}}|I\b))
    | (?P<COMMA>,) | (?P<command>\\[A-Za-z]*+)""",
    re.VERBOSE,
)
_CALLIGRAPHIC = r"(?:\\math(?:cal|scr)\s*+\{?|\{\\cal\s)\s*+"
_OTHER_DISSIPATOR = re.compile(rf"{_CALLIGRAPHIC}L")
_NAMED_BRACKETS = {
    **dict.fromkeys((r"\underbrace", r"\overbrace", r"\boxed"), Role.BRACE),
    **dict.fromkeys((r"\comm", r"\commutator"), Role.COMMUTATOR),
    **dict.fromkeys((r"\acomm", r"\anticommutator"), Role.ANTICOMMUTATOR),
}
_BRACKET_SIGN = re.compile(r"_(?:([-+])|\{\s*+([-+])\s*+\})")
_DOT = re.compile(r"[·⋅∙•]|\\cdot")
_LABEL = re.compile(r"\(\s*+[0-9]{1,3}(?P<decimal>\.[0-9]{1,3})?\s*+\)(?P<last>[^\S\n]*+[.,]?(?:\n|\Z))?")
_LOST_BACKSLASH = re.compile("[\a\b\f\v]|\t(?:au|heta|imes|ext|ilde)|\r(?:ho|ight|m)|\nu")
_IMAGINARY = re.compile(r"(?:j|im)(?!\w)")
_TENSOR = re.compile(r"⊗|\\otimes")
_IN_COMMUTATOR = re.compile(r",\s*+(?:ρ|rho)(?![^\W\d_])")
_NO_JUMP = re.compile("(?:cal)?H|ρ|rho")
_MOST_DOUBTS = 10
_STRAYS = {
    "=": "Give only the right side of the equation.",
    "_": "A subscript follows a name.",
    "?": "The file may have been saved in an encoding that lacks a character; save it as UTF-8.",
}


def _exact(digits: str, scale: str | None = None) -> Fraction:
    """Return the value of a decimal, after checking that it is of a size to be written out."""
    limits.NUMBER_DIGITS.check(max(len(digits), len(scale or "")))
    limits.NUMBER_DIGITS.check(len(digits) + abs(int(scale or 0)))
    return Fraction(digits) * Fraction(10) ** int(scale or 0)


class Lexer:
    """One pass over an expression. Where jumps may occur, `D[` opens a dissipator even if D is a parameter.

    `own_name` is that of the definition whose text this is. Afterwards, `motion` is the left side of a master equation,
    and `is_named` says whether the text began with a name of the author's for it, as in `c_1 = …`.
    """

    def __init__(
        self, stream: Stream, vocabulary: Vocabulary, place: Place, evaluate: Evaluate, own_name: str = ""
    ) -> None:
        self._stream, self._vocabulary, self._place, self._own_name = stream, vocabulary, place, own_name
        self._meanings = Meanings(vocabulary, evaluate)
        self._names = NameLexer(self._stream, vocabulary, place, self._meanings)
        self._open: list[int] = []
        self._halved: set[int] = set()
        self.motion, self.is_named = Motion(), False

    def tokens(self, is_whole: bool = True) -> list[Token]:
        """Return the tokens, with every bracket matched. Only a whole text may have a left side."""
        stream = self._stream
        try:
            end = self._left_side() if is_whole else 0
        except SymlindError as error:
            raise self._refusal(error) from None
        while stream.advance(end):
            try:
                end = self._next()
                limits.TOKENS.check(len(stream.tokens))
            except SymlindError as error:
                raise self._refusal(error) from None
        if self._open:
            bracket = stream.tokens[self._open[-1]]
            message = f"this {bracket.value} is never closed; add {_CLOSERS[bracket.value]}."
            raise stream.excerpt.refusal(bracket.position, message)
        check_braces(stream.tokens, stream.excerpt)
        return stream.tokens

    def doubts(self) -> list[str]:
        """Return a warning for each place where the `tokens` may not be what was meant."""
        stream = self._stream
        found = sorted([*stream.doubts, *doubtful_brackets(stream.tokens)])
        return [stream.excerpt.placed(position, message) for position, message in found[:_MOST_DOUBTS]]

    def _refusal(self, error: SymlindError) -> SymlindError:
        """Place an error, and add the cause where that lies in the text as a whole."""
        stream, message = self._stream, str(error)
        if isinstance(error, FaultyDefinition):
            return error
        if _LOST_BACKSLASH.search(stream.excerpt.text):
            message += ' In Python, LaTeX needs a raw string: r"…".'
        elif isinstance(error, ParseError) and not self._place.has_jumps and self._holds_state():
            message = f"this holds the state ρ. {WHOLE_EQUATION}"
        return stream.excerpt.refusal(stream.position, message, type(error))

    def _holds_state(self) -> bool:
        return bool(_IN_COMMUTATOR.search(self._stream.text)) and not self._meanings.read(Spelling("rho"))

    def _left_side(self) -> int:
        """Return the end of a leading `H_0 =`, `c_1 =` or `dρ/dt =`. With a declared name, that is an equation."""
        text, place = self._stream.text, self._place
        self.motion = motion_side(text)
        if self.motion.is_derivative and place is not Place.MASTER_EQUATION:
            raise ParseError(f"this is a whole master equation. {WHOLE_EQUATION}")
        if place is Place.MASTER_EQUATION:
            return self.motion.end
        if place is Place.DISSIPATOR:
            return self.motion.end or list_side(text) or self._jump_name(0)
        side = hamiltonian_side(text)
        if side and (side.name in (None, Spelling("H")) or not self._is_taken(side.name)):
            is_divided = "ħ" in text[: side.end] or "hbar" in text[: side.end]
            if self._own_name and is_divided and self._meanings.read(Spelling("hbar")) != ("hbar",):
                raise ParseError("this gives H/ħ, but the name stands for H; remove hbar from [parameters], so ħ = 1.")
            return side.end
        side = named_side(text)
        if side is None or side.name is None or place is Place.COEFFICIENT or list_side(text):
            return 0
        if self._own_name:
            return side.end if self._meanings.read(side.name) == (Meaning(Defined(self._own_name)),) else 0
        self.is_named = not self._meanings.read(side.name)
        return side.end if self.is_named else 0

    def _is_taken(self, name: Spelling | None) -> bool:
        meanings = self._vocabulary.meanings(name, is_firm=True) if name else set()
        return bool(meanings - {Meaning(Defined(self._own_name))})

    def _jump_name(self, start: int) -> int:
        """Return the end of a `c_1 =` before a collapse operator, or else `start`."""
        side = named_side(self._stream.text, start)
        if side is None or side.name is None or self._meanings.read(side.name) or _NO_JUMP.match(side.name.run):
            return start
        self.is_named = True
        return side.end

    def _next(self) -> int:
        """Emit what stands at the cursor, and return its end."""
        stream = self._stream
        if stream.start in stream.values:
            stream.emit("VALUE", stream.values[stream.start])
            return stream.start + 1
        begins_item = self._place is Place.DISSIPATOR and self._open == [0] and stream.follows("OPEN", "COMMA")
        if begins_item and stream.tokens[0].value == "[" and (end := self._jump_name(stream.start)) > stream.start:
            return end
        if end := self._names.ket_bra():
            return end
        if match := _TOKEN.match(stream.text, stream.start):
            kind = match.lastgroup or ""
            if kind.isupper():
                stream.emit(kind, match[0])
                return match.end()
            handler: Callable[[re.Match[str]], int] = getattr(self, f"_on_{kind}")
            return handler(match)
        if end := self._names.name():
            return end
        char = stream.text[stream.start]
        shown = char if char.isprintable() else f"U+{ord(char):04X}"
        raise ParseError(f"the character {shown} has no meaning here. {_STRAYS.get(char, 'Remove it.')}")

    def _on_number(self, match: re.Match[str]) -> int:
        stream, value = self._stream, scalar(_exact(match["digits"], match["scale"]))
        unit = _IMAGINARY.match(stream.text, match.end())
        if unit and self._vocabulary.declares(unit[0]):
            after_star = stream.follows("TIMES") and stream.tokens[-1].value == "*"
            is_python = after_star or stream.text.startswith("*", stream.after_space(unit.end()))
            if value == 1 or not match[0].isdigit() or is_python:
                raise ParseError(
                    f"{match[0]}{unit[0]} is ambiguous, since {unit[0]} is declared; "
                    f"write i for √−1, or put a space before {unit[0]}."
                )
            unit = None
        if unit and value != 1 and stream.text.startswith(("^", "**", RAISED), stream.after_space(unit.end())):
            raise ParseError("it is ambiguous what is raised; put the imaginary number in brackets.")
        if unit and value == 1:
            stream.emit("CONSTANT", I)
            return unit.end()
        is_after_power = len(stream.tokens) > 1 and stream.tokens[-2].kind == "POWER"
        is_base = match[0][0] != "0" and stream.text.startswith(("^", "**", RAISED), match.end())
        if stream.follows("NUMBER") and not (stream.gap and (is_after_power or is_base)):
            raise ParseError("two numbers follow each other; join their digits, or put * or + between them.")
        if stream.follows("OPERATOR", "PARAMETER", "DAGGER") and not stream.gap:
            raise ParseError("this number could be a power, a subscript or a factor; put ^, _ or * before it.")
        stream.emit("NUMBER", value)
        if unit:
            stream.emit("CONSTANT", I)
        return (unit or match).end()

    def _on_adjoint_power(self, match: re.Match[str]) -> int:
        """Read a^{+2} as a†². After anything but an operator's name it is an ordinary power."""
        stream = self._stream
        if not stream.follows("OPERATOR"):
            stream.emit("POWER")
            return match.start() + 1
        stream.emit("DAGGER")
        stream.emit("RAISED", scalar(_exact(match["count"])))
        return match.end()

    def _on_identity(self, match: re.Match[str]) -> int:
        self._stream.emit("CONSTANT", ONE)
        return match.end()

    def _on_times(self, match: re.Match[str]) -> int:
        stream = self._stream
        role = Role.DOT if stream.is_typed(_DOT, match.start()) else None
        stream.emit("TIMES", "⊗" if stream.is_typed(_TENSOR, match.start()) else match[0], role)
        return match.end()

    def _on_raised(self, match: re.Match[str]) -> int:
        self._stream.emit("RAISED", scalar(_exact(match[0][1:])))
        return match.end()

    def _on_root(self, match: re.Match[str]) -> int:
        self._stream.emit("ROOT", Fraction(1, int(match["index"] or 2)))
        return match.end()

    def _on_filler(self, match: re.Match[str]) -> int:
        """Skip the `np.` of `np.sqrt`, and the punctuation that ends an equation in a manuscript."""
        return match.end()

    def _on_command(self, match: re.Match[str]) -> int:
        stream = self._stream
        if match[0] in _NAMED_BRACKETS and stream.text.startswith("{", stream.after_space(match.end())):
            stream.bracket_role = _NAMED_BRACKETS[match[0]]
            return match.end()
        if any(_OTHER_DISSIPATOR.match(match.string, start) for start in (match.start(), match.start() - 1)):
            raise ParseError(f"a calligraphic L is not read. {OTHER_DISSIPATOR}")
        advice = "write it out"
        if match[0].startswith((r"\n", r"\r", r"\t")):
            advice += f". If {match[0][:2]} stands for white space, put a space after it"
        raise ParseError(f"the LaTeX command {printable(match[0])} is not understood; {advice}.")

    def _on_open(self, match: re.Match[str]) -> int:
        self._check_label()
        stream = self._stream
        self._open.append(len(stream.tokens))
        stream.emit("OPEN", match[0], stream.bracket_role)
        stream.bracket_role = None
        limits.NESTING.check(len(self._open))
        return match.end()

    def _check_label(self) -> None:
        """Refuse as a factor the number of an equation, the site in σ_z(1), and the uncertainty in 1.5(2)."""
        stream = self._stream
        if label := _LABEL.match(stream.text, stream.start):
            is_attached = not (stream.gap or label["decimal"]) and stream.follows("NUMBER", "OPERATOR", "PARAMETER")
            is_operand = stream.follows(*_OPERAND_ENDS) and not stream.follows("CONSTANT")
            if is_attached or (stream.gap and label["last"] is not None and is_operand):
                raise ParseError(
                    "a lone number in brackets could be a label or an uncertainty; remove it, or put * before it."
                )

    def _on_close(self, match: re.Match[str]) -> int:
        if not self._open:
            raise ParseError(f"this {match[0]} closes nothing; remove it, or add its opening bracket.")
        stream, index = self._stream, self._open[-1]
        bracket, following = stream.tokens[index], stream.after_space(match.end())
        if match[0] != (expected := _CLOSERS[bracket.value]):
            raise ParseError(f"the brackets do not match; {expected} is due here.")
        takes_two = bracket.role in (Role.COMMUTATOR, Role.ANTICOMMUTATOR) and match[0] == "}"
        if takes_two and index not in self._halved and stream.text.startswith("{", following):
            self._halved.add(index)  # \comm{A}{B} is [A, B].
            stream.emit("COMMA", ",")
            return following + 1
        self._open.pop()
        stream.emit("CLOSE", match[0])
        if match[0] == "]" and (sign := _BRACKET_SIGN.match(stream.text, match.end())):
            role = Role.ANTICOMMUTATOR if "+" in sign[0] else Role.COMMUTATOR
            stream.tokens[index] = bracket._replace(role=role)
            return sign.end()
        return match.end()

    def _on_bar(self, match: re.Match[str]) -> int:
        stream = self._stream
        leans_right = stream.gap and stream.text[match.end() : match.end() + 1].isalnum()
        closes = self._open and stream.tokens[self._open[-1]].value == "|" and stream.follows(*_OPERAND_ENDS)
        return self._on_close(match) if closes and not leans_right else self._on_open(match)
