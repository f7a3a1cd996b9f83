"""The tokens of names. Where a name ends, and what it is, depends on what the model declares."""

import keyword
import re
from fractions import Fraction

import sympy

from symlind.algebra.modes import Atom, Mode, Qubit
from symlind.algebra.scalars import ONE, I, scalar
from symlind.errors import ParseError, UndeclaredName
from symlind.parsing.excerpts import printable
from symlind.parsing.name_resolution import FUNCTIONS, Reading, read, undeclared
from symlind.parsing.spelling import Spelling, scan
from symlind.parsing.time_dependence import NO_TIME, TIME
from symlind.parsing.tokens import Role, Stream
from symlind.parsing.typography import RAISED
from symlind.parsing.vocabulary import SPINS, Meaning, Vocabulary, operator_of

_LABEL = r"(?:\s*+_\s*+(?:\{((?>(?:[^{}]|\{[^{}]*+\})*))\}|([^\W_])))?"
_LEVEL = r"""\s*+["']?(\w++)["']?\s*+"""
_KET_BRA = re.compile(rf"\|{_LEVEL}[⟩>]{_LABEL}\s*+[⟨<]{_LEVEL}\|{_LABEL}")
_TRANSITION = re.compile(rf"\s*+\[{_LEVEL},{_LEVEL}\]")
_FUNCTION_POWER = re.compile(rf"\s*+(?:[\^{RAISED}]([0-9]{{1,9}})|\^\{{([0-9]{{1,9}})\}})")
_SUFFIX_SIGN = re.compile(r"[-+]\s*+(?:[-+*·@/)\]},]|\Z)")
_OF_TIME = re.compile(rf"\(\s*+{TIME}\s*+\)")
_HAT = re.compile(r"\\(?:wide)?hat(?![A-Za-z])|.\u0302|[ÂĈÊĜĤÎĴÔŜÛŴŶẐâĉêĝĥîĵôŝûŵŷẑ]")
_IDENTITY = re.compile(r"\\(?:wide)?hat(?>(?:[\s{]|\\[a-z]++)*)I|I\u0302|[Î𝕀]")
_STAR = re.compile("∗")
_ARGUMENT = re.compile(
    r"(?P<gap>\s*+)(?:\{\s*+)?[(\[]\s*+[-+]?\s*+(?P<number>\d*+)\s*+(?P<name>[^()\[\]]{0,60}?)\s*+[)\]]"
)
_ADJOINTS = re.compile(r"[hHc]\.")


class NameLexer:
    """Emits the names at a stream's cursor. Each public method returns their end, or 0 if there is none."""

    def __init__(self, stream: Stream, vocabulary: Vocabulary, has_jumps: bool) -> None:
        self._stream, self._vocabulary, self._has_jumps = stream, vocabulary, has_jumps
        atoms = [mode.name for mode in vocabulary.modes if isinstance(mode, Atom)]
        self._reserves_d = has_jumps and "D" not in atoms
        self._readings: dict[Spelling, Reading] = {}
        self._sign_styles: set[bool] = set()
        self._last_name = Spelling("")

    def read(self, spelling: Spelling) -> Reading:
        """Return the factors that a spelling stands for, which are none if it is not declared."""
        if spelling not in self._readings:
            self._readings[spelling] = read(spelling, self._vocabulary) or ()
        return self._readings[spelling]

    def ket_bra(self) -> int:
        """Emit |g⟩⟨e|, of the one atom that has these levels or else of the one qubit."""
        match = _KET_BRA.match(self._stream.text, self._stream.start)
        if match is None:
            return 0
        modes, written = self._vocabulary.modes, (match[1], match[4])
        owners: list[Mode] = [mode for mode in modes if isinstance(mode, Atom) and _levels(mode, written)]
        if not owners and set(written) <= {"g", "e"}:
            owners = [mode for mode in modes if isinstance(mode, Qubit)]
        label = next(filter(None, match.group(2, 3, 5, 6)), "").strip()
        if label.isdigit():
            owners = [mode for mode in owners if re.fullmatch(rf"\D+{label}", mode.name)]
        elif label:
            owners = [mode for mode in owners if mode == self._vocabulary.mode(label)]
        if len(owners) != 1:
            raise ParseError(
                f"{'more than one' if owners else 'no such'} atom has the levels "
                f'{printable(" and ".join(written))}. Declare it as "levels …", and write atom[g,e] by name.'
            )
        if isinstance(owners[0], Atom):
            self._meaning(Meaning(owners[0], _levels(owners[0], written)))
        else:
            lower = operator_of(owners[0], (), False)
            ket, bra = (lower if level == "g" else lower.dag() * lower for level in written)
            self._stream.emit("OPERATOR", ket * bra.dag())
        return match.end()

    def name(self) -> int:
        """Emit a name, or the several that are written without a space."""
        stream = self._stream
        candidates = scan(stream.text, stream.start)
        if not candidates:
            return 0
        spelling, end = candidates[0]
        if self._reserves_d and spelling == Spelling("D") and stream.text.startswith("[", end):
            return self._built_in("D", end)
        for candidate, stop in self._with_underscore(spelling) or candidates:
            if reading := self.read(candidate):
                if reading == ("i",) and stream.is_typed(_IDENTITY, stream.start):
                    stream.emit("CONSTANT", ONE)
                    return stop
                self._check_hats(reading, stop)
                self._note_joined_name(candidate, reading[0], stop)
                self._last_name = candidate
                return self._factors(reading, stop)
        typed = stream.typed(candidates[-1][1]).rstrip("†") or spelling.run
        raise undeclared(typed, spelling, stream.text[end:], self._vocabulary)

    def _check_hats(self, reading: Reading, end: int) -> None:
        named = [factor for factor in reading if isinstance(factor, Meaning)]
        constants = [factor for factor in named if not isinstance(factor.target, Mode)]
        is_first = constants[:1] == [reading[0]] and self._stream.is_typed(_HAT, self._stream.start)
        if is_first or (constants and len(_HAT.findall(self._stream.typed(end))) > len(named) - len(constants)):
            culprit = constants[0 if is_first else -1]
            raise ParseError(f"a hat marks an operator, but this is {culprit}; write the operator out, as in a† a.")

    def _note_joined_name(self, spelling: Spelling, factor: Meaning | str, end: int) -> None:
        r"""Warn of the product `\delta\omega` where delta_omega is declared too. LaTeX has no spaces to tell by."""
        stream, first = self._stream, self._last_name
        if not (stream.follows("PARAMETER") and first.is_bare and isinstance(factor, Meaning)):
            return
        position = stream.tokens[-1].position
        if "\\" not in stream.excerpt.text[position : stream.position] + stream.typed(end):
            return
        joined = self._vocabulary.meanings(spelling._replace(run=first.run + spelling.run), is_firm=False)
        for meaning in joined:
            if isinstance(meaning.target, Mode) == isinstance(factor.target, Mode):
                name = meaning.target.name
                advice = f"Write {name}, or put * between the factors."
                stream.doubts.append((position, f"this is read as a product, but {name} is declared too. {advice}"))

    def _with_underscore(self, spelling: Spelling) -> list[tuple[Spelling, int]]:
        """Return the name with its trailing underscore, which in `lambda_-g` begins no subscript."""
        end, whole = self._stream.start + len(spelling.run), spelling.run + "_"
        is_declared = self._vocabulary.declares(whole)
        if self._stream.text.startswith("_", end) and (is_declared or keyword.iskeyword(spelling.run)):
            is_apart = not self._stream.text[end + 1 : end + 2].strip()
            if spelling.is_bare or is_apart or (spelling.scripts[:1] in (("+",), ("-",)) and not self.read(spelling)):
                return [(Spelling(whole if is_declared else spelling.run), end + 1)]
        return []

    def _factors(self, reading: Reading, end: int) -> int:
        *factors, last = reading
        if factors and self._stream.follows("POWER"):
            raise ParseError("it is ambiguous how much of this is the exponent; put it in brackets.")
        for factor in factors:
            if isinstance(factor, str):
                self._built_in(factor, self._stream.start)
            else:
                self._meaning(factor)
        if isinstance(last, str):
            return self._built_in(last, end)
        meaning, end = self._extended(last, end)
        self._meaning(meaning)
        return end

    def _built_in(self, name: str, end: int) -> int:
        stream = self._stream
        following = stream.after_space(end)
        if name == "sqrt":
            stream.emit("ROOT", Fraction(1, 2))
        elif name in FUNCTIONS.values():
            power = _FUNCTION_POWER.match(stream.text, end)
            stream.emit("FUNCTION", (name, int(power[1] or power[2]) if power else 1))
            return power.end() if power else end
        elif name in ("i", "pi"):
            role = Role.CAPITAL_I if stream.text.startswith("I", stream.start) else None
            stream.emit("CONSTANT", I if name == "i" else scalar(sympy.pi), role)
        elif name == "e" and stream.text.startswith(("^", "**"), following):
            stream.emit("EULER", scalar(sympy.E))
        elif name == "D" and stream.text.startswith(tuple("([{"), following):
            if not self._has_jumps:
                raise ParseError('D[…] belongs in the dissipator. Move this term to dissipator = "…".')
            stream.emit("DISSIPATOR")
        elif name == "h.c.":
            stream.emit("HC")
        else:
            use = "exp(1)" if name == "e" else "D[jump]"
            raise UndeclaredName(f"{name} is not declared. Declare it under [parameters], or write {use}.")
        return end

    def _meaning(self, meaning: Meaning) -> None:
        target = meaning.target
        if isinstance(target, Mode):
            self._stream.emit("OPERATOR", operator_of(target, meaning.part, meaning.adjoint), _role(meaning))
        elif meaning.adjoint and target.is_real:
            raise ParseError(f"{target} is a real parameter and takes no dagger; is a space missing?")
        else:
            self._stream.emit("PARAMETER", scalar(target).conjugate() if meaning.adjoint else scalar(target))

    def _extended(self, meaning: Meaning, end: int) -> tuple[Meaning, int]:
        """Take in whatever after a name still belongs to it."""
        target, text = meaning.target, self._stream.text
        if isinstance(target, Atom) and not meaning.part and (match := _TRANSITION.match(text, end)):
            if not (levels := _levels(target, (match[1], match[2]))):
                raise ParseError(f"{target.name} has the levels {' '.join(target.levels)}; name two of them.")
            return meaning._replace(part=levels), match.end()
        if _OF_TIME.match(text, end):
            raise ParseError(f"this reads as a function of time. {NO_TIME} For a product, leave out the brackets.")
        if meaning.part and text.startswith("()", end):
            return meaning, end + 2
        if isinstance(target, Mode):
            if meaning == Meaning(target) and text.startswith(("+", "-"), end) and self._is_suffix(target, end):
                return Meaning(target, ("plus" if text[end] == "+" else "minus",)), end + 1
        elif self._is_argument(end):
            raise ParseError(
                f"this reads as a function, but {target} is a constant; leave out its argument, or put * before it."
            )
        elif not target.is_real and (text.startswith("* ", end) or self._stream.is_typed(_STAR, end)):
            raise ParseError(f"{target}* is ambiguous; write conj({target}), or put a space before the *.")
        return meaning, end

    def _is_argument(self, end: int) -> bool:
        """Say whether a lone parameter or 0 follows in brackets, as in n̄(ω) and γ(0). LaTeX has no spaces."""
        stream = self._stream
        if not (match := _ARGUMENT.match(stream.text, end)) or (match["gap"] and "\\" not in stream.typed(match.end())):
            return False
        name = match["name"]
        readings = (self.read(spelling) for spelling, stop in scan(name, 0) if stop == len(name))
        lone = (reading[0] for reading in readings if len(reading) == 1)
        is_zero = (match["number"], name) == ("0", "")
        return is_zero or any(isinstance(x, Meaning) and not isinstance(x.target, Mode) for x in lone)

    def _is_suffix(self, mode: Mode, end: int) -> bool:
        """Tell the σ₋ of `D[sigma-]` from the sum `sigma+sigma†`, and refuse `sigma+ a`."""
        text, is_spin = self._stream.text, isinstance(mode, SPINS)
        start = self._stream.after_space(end + 1)
        sign, gap, neighbour = text[end], text[end + 1 : start], self._mode_at(start)
        is_suffix = is_spin and _SUFFIX_SIGN.match(text, end) is not None
        if is_spin:
            self._sign_styles.add(is_suffix)
            is_foreign = text.startswith("(", start) or not (neighbour is None or isinstance(neighbour, SPINS))
            is_clear = (is_suffix or not (gap or is_foreign)) and len(self._sign_styles) == 1
        else:
            is_clear = sign == "-" or not gap or "\n" in gap or neighbour is None
        if not is_clear:
            operator = f"{mode.name}_{sign}" if is_spin else f"{mode.name}†"
            raise ParseError(
                f"{mode.name}{sign} is ambiguous; write {operator}, or put spaces around the signs of a sum."
            )
        return is_suffix

    def _mode_at(self, start: int) -> Mode | None:
        candidates = [] if _ADJOINTS.match(self._stream.text, start) else scan(self._stream.text, start)
        first = next((factor for spelling, _ in candidates for factor in self.read(spelling)), None)
        return first.target if isinstance(first, Meaning) and isinstance(first.target, Mode) else None


def _role(meaning: Meaning) -> Role | None:
    if not isinstance(meaning.target, SPINS):
        return None
    if not meaning.part:
        return Role.ADJOINT_SPIN if meaning.adjoint else Role.BARE_SPIN
    return Role.SIGNED_SPIN if meaning.part[0] in ("plus", "minus") else None


def _levels(atom: Atom, written: tuple[str, str]) -> tuple[str, ...]:
    """Return the declared levels with these names, in any spelling, or none if one is missing."""
    if set(written) <= set(atom.levels):
        return written
    spelled = {Spelling("x", (level,)).key(): level for level in atom.levels}
    keys = [Spelling("x", (name,)).key() for name in written]
    return tuple(spelled[key] for key in keys) if set(keys) <= spelled.keys() else ()
