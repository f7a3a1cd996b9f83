"""The tokens of names. Where a name ends, and what it is, depends on what the model declares."""

import keyword
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

import sympy

from symlind.algebra.modes import Atom, Mode
from symlind.algebra.scalars import ONE, I, Scalar, scalar
from symlind.errors import ParseError, UndeclaredName
from symlind.parsing.definitions import Defined
from symlind.parsing.levels import KET_BRA, RAISED_LEVELS, TRANSITION, ket_bra, levels_of
from symlind.parsing.meanings import Meanings
from symlind.parsing.name_resolution import FUNCTIONS, Reading, undeclared
from symlind.parsing.spelling import Spelling, scan, two_levels
from symlind.parsing.states import StateLexer
from symlind.parsing.time_dependence import NO_TIME, TIME
from symlind.parsing.tokens import Place, Role, Stream
from symlind.parsing.typography import RAISED
from symlind.parsing.vocabulary import SPINS, Meaning, Vocabulary

_FUNCTION_POWER = re.compile(rf"\s*+(?:[\^{RAISED}]([0-9]{{1,9}})|\^\{{([0-9]{{1,9}})\}})")
_SUFFIX_SIGN = re.compile(r"[-+]\s*+(?:[-+*·@/)\]},]|\Z)")
_OF_TIME = re.compile(rf"\(\s*+{TIME}\s*+\)")
HAT = re.compile(r"\\(?:wide)?hat(?![A-Za-z])|.\u0302|[ÂĈÊĜĤÎĴÔŜÛŴŶẐâĉêĝĥîĵôŝûŵŷẑ]")
_IDENTITY = re.compile(r"\\(?:wide)?hat(?>(?:[\s{]|\\[a-z]++)*)I|I\u0302|[Î𝕀]")
_STAR = re.compile("∗")
_ARGUMENT = re.compile(
    r"(?P<gap>\s*+)(?:\{\s*+)?[(\[]\s*+[-+]?\s*+(?P<number>\d*+)\s*+(?P<name>[^()\[\]]{0,60}?)\s*+[)\]]"
)
_ADJOINTS = re.compile(r"[hHc]\.")
_SUPERSCRIPT = re.compile(r"\s*+\^\s*+(?:\{\s*+(?P<braced>[^\W\d_][^\W_]*+)\s*+\}|(?P<bare>[^\W\d_]++))")
_PREFIXES = (Spelling("Δ"), Spelling("δ"), Spelling("ħ"))


class NameLexer:
    """Emits the names at a stream's cursor. Each public method returns their end, or 0 if there is none."""

    def __init__(self, stream: Stream, vocabulary: Vocabulary, place: Place, meanings: Meanings) -> None:
        self._meanings, self._states = meanings, StateLexer(stream)
        self._stream, self._vocabulary, self._has_jumps = stream, vocabulary, place.has_jumps
        self._place = place
        atoms = [mode.name for mode in vocabulary.modes if isinstance(mode, Atom)]
        self._reserves_d = place.has_jumps and "D" not in atoms
        self._sign_styles: set[bool] = set()
        self._last_name = Spelling("")

    def ket_bra(self) -> int:
        """Emit |g⟩⟨e|."""
        match = KET_BRA.match(self._stream.text, self._stream.start)
        if match is None:
            return 0
        self._stream.emit("OPERATOR", ket_bra(match, self._vocabulary))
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
        if spelling.is_bold and (vector := self._meanings.vector(spelling)):
            stream.emit("VECTOR", vector)
            return end
        usual = self._with_underscore(spelling) or candidates
        special = chain(self._two_letters(spelling, end), self._labelled(spelling, end))
        for candidate, stop in chain(special, usual, self._before_state(end)):
            if reading := self._meanings.read(candidate):
                if reading == ("i",) and stream.is_typed(_IDENTITY, stream.start):
                    stream.emit("CONSTANT", ONE)
                    return stop
                self._check_hats(reading, stop)
                if candidate.is_bold:
                    self._meanings.check_bold(candidate, reading[0])
                self._note_joined_name(candidate, reading[0], stop)
                self._last_name = candidate
                return self._factors(reading, stop)
        if self._has_jumps and (stop := self._state()):
            return stop
        typed = stream.typed(candidates[-1][1]).rstrip("†") or spelling.run
        raise undeclared(typed, spelling, stream.text[end:], self._vocabulary)

    def _state(self) -> int:
        """Emit ρ, unless the model has declared that name. In a dissipator, D[a]ρ (γ) may be a product."""
        stream = self._stream
        may_take_rate = self._place is Place.DISSIPATOR and stream.follows("CLOSE")
        end = 0 if self._meanings.read(Spelling("rho")) else self._states.state()
        if end and self._is_argument(end):
            if not may_take_rate:
                raise ParseError("this reads as ρ at another time, but a master equation holds only ρ(t).")
            stream.doubts.append((stream.position, "the bracket after ρ is read as a rate; put it before D[…]."))
        return end

    def _two_letters(self, first: Spelling, end: int) -> Iterator[tuple[Spelling, int]]:
        r"""Yield `\Delta\epsilon` as one name, unless it is a product of two that are declared."""
        stream = self._stream
        if first not in _PREFIXES:
            return
        for second, stop in scan(stream.text, stream.after_space(end)):
            whole = second._replace(run=first.run + second.run)
            if "\\" not in stream.typed(stop) or not self._vocabulary.meanings(whole, is_firm=False):
                continue
            factors = self._meanings.read(second)
            if not (factors and (self._meanings.read(first) or self._meanings.is_operator(factors[0]))):
                yield whole, stop

    def _labelled(self, spelling: Spelling, end: int) -> Iterator[tuple[Spelling, int]]:
        """Yield J_z^A as a name with the label A, unless it could be a power because both J_z and A mean something."""
        text = self._stream.text
        if not (match := _SUPERSCRIPT.match(text, end)):
            return
        if any(
            isinstance(x, Meaning) and self._takes_levels(x, match["braced"]) for x in self._meanings.read(spelling)
        ):
            return
        labels = [(match["braced"] or match["bare"], match.end())]
        if match["bare"]:  # Without braces, LaTeX raises one letter.
            labels.append((match["bare"][0], match.start("bare") + 1))
        for label, stop in labels:
            # What follows the label, as in σ^A_z†, is read as if the label had been a subscript.
            head = f"{text[self._stream.start : end]}_{{{label}}}"
            for labelled, length in scan(head + text[stop : stop + 40], 0):
                is_declared = any(self._vocabulary.meanings(labelled, is_firm) for is_firm in (True, False))
                if is_declared and not (self._meanings.read(spelling) and self._may_be_exponent(label)):
                    yield labelled, stop + length - len(head)

    @staticmethod
    def _takes_levels(meaning: Meaning, script: str | None) -> bool:
        target = meaning.target
        return isinstance(target, Atom) and not meaning.part and bool(two_levels(script or "", target.levels))

    def _may_be_exponent(self, label: str) -> bool:
        reading = self._meanings.read(Spelling(label))
        return bool(reading) and not any(isinstance(x, Meaning) and self._meanings.is_operator(x) for x in reading)

    def _before_state(self, end: int) -> Iterator[tuple[Spelling, int]]:
        """Yield the name that touches a ρ, such as the σ_z of σ_zρσ_z."""
        start = self._stream.start
        head, rho, _ = self._stream.text[start:end].partition("ρ")
        if rho and self._has_jumps:
            yield from ((spelling, start + stop) for spelling, stop in scan(head, 0))

    def _check_hats(self, reading: Reading, end: int) -> None:
        named = [factor for factor in reading if isinstance(factor, Meaning)]
        constants = [factor for factor in named if not self._meanings.is_operator(factor)]
        is_first = constants[:1] == [reading[0]] and self._stream.is_typed(HAT, self._stream.start)
        if is_first or (constants and len(HAT.findall(self._stream.typed(end))) > len(named) - len(constants)):
            culprit = constants[0 if is_first else -1]
            raise ParseError(
                f"a hat marks an operator, but this is {culprit}; write the operator out, as in a† a, "
                "or give it a name of its own under [definitions]."
            )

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
            if self._meanings.is_operator(meaning) == self._meanings.is_operator(factor):
                name = meaning.target.name
                advice = f"Write {name}, or put * between the factors."
                stream.doubts.append((position, f"this is read as a product, but {name} is declared too. {advice}"))

    def _with_underscore(self, spelling: Spelling) -> list[tuple[Spelling, int]]:
        """Return the name with its trailing underscore, which in `lambda_-g` begins no subscript."""
        end, whole = self._stream.start + len(spelling.run), spelling.run + "_"
        is_declared = self._vocabulary.declares(whole)
        if self._stream.text.startswith("_", end) and (is_declared or keyword.iskeyword(spelling.run)):
            is_apart = not self._stream.text[end + 1 : end + 2].strip()
            if (
                spelling.is_bare
                or is_apart
                or (spelling.scripts[:1] in (("+",), ("-",)) and not self._meanings.read(spelling))
            ):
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
        elif name == "hbar":
            stream.emit("CONSTANT", ONE, Role.PLANCK)
        elif name in ("commutator", "anticommutator"):
            if not stream.text.startswith(("(", "["), following):
                raise ParseError(f"write {name}(A, B).")
            stream.bracket_role = Role[name.upper()]
        elif name == "h.c.":
            stream.emit("HC")
        else:
            use = "exp(1)" if name == "e" else "D[jump]"
            raise UndeclaredName(f"{name} is not declared. Declare it under [parameters], or write {use}.")
        return end

    def _meaning(self, meaning: Meaning) -> None:
        kind = "OPERATOR" if self._meanings.is_operator(meaning) else "PARAMETER"
        defined = meaning.target.name if isinstance(meaning.target, Defined) else ""
        self._stream.emit(kind, self._meanings.value(meaning), self._meanings.role(meaning), defined)

    def _extended(self, meaning: Meaning, end: int) -> tuple[Meaning, int]:
        """Take in whatever after a name still belongs to it."""
        target, text = meaning.target, self._stream.text
        if isinstance(target, Atom) and not meaning.part and (match := TRANSITION.match(text, end)):
            if not (levels := levels_of(target, (match[1], match[2]))):
                raise ParseError(f"{target.name} has the levels {' '.join(target.levels)}; name two of them.")
            return meaning._replace(part=levels), match.end()
        if isinstance(target, Atom) and not meaning.part and (match := RAISED_LEVELS.match(text, end)):
            if not (levels := two_levels(match[1], target.levels)):
                raise ParseError(f"name two of the levels {' '.join(target.levels)}, with a comma between them.")
            return meaning._replace(part=levels), match.end()
        if of_time := _OF_TIME.match(text, end):
            if isinstance(target, Defined) and not self._vocabulary.declares(TIME):
                return meaning, of_time.end()  # The H(t) of a master equation is whatever its definition says.
            raise ParseError(f"this reads as a function of time. {NO_TIME} For a product, leave out the brackets.")
        if meaning.part and text.startswith("()", end):
            return meaning, end + 2
        if self._meanings.is_operator(meaning):
            if meaning == Meaning(target) and text.startswith(("+", "-"), end) and self._is_suffix(target, end):
                return Meaning(target, ("plus" if text[end] == "+" else "minus",)), end + 1
        elif self._is_argument(end):
            raise ParseError(
                f"this reads as a function, but {target.name} is a constant; "
                "leave out its argument, or put * before it."
            )
        elif text.startswith("* ", end) or self._stream.is_typed(_STAR, end):
            value = self._meanings.value(Meaning(target))
            if isinstance(value, Scalar) and value != value.conjugate():
                raise ParseError(
                    f"{target.name}* is ambiguous; write conj({target.name}), or put a space before the *."
                )
        return meaning, end

    def _is_argument(self, end: int) -> bool:
        """Say whether a lone parameter or 0 follows in brackets, as in n̄(ω) and γ(0). LaTeX has no spaces."""
        stream = self._stream
        if not (match := _ARGUMENT.match(stream.text, end)) or (match["gap"] and "\\" not in stream.typed(match.end())):
            return False
        name = match["name"]
        readings = (self._meanings.read(spelling) for spelling, stop in scan(name, 0) if stop == len(name))
        lone = (reading[0] for reading in readings if len(reading) == 1)
        is_zero = (match["number"], name) == ("0", "")
        return is_zero or any(isinstance(x, Meaning) and not self._meanings.is_operator(x) for x in lone)

    def _is_suffix(self, mode: Mode | Defined, end: int) -> bool:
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

    def _mode_at(self, start: int) -> Mode | Defined | None:
        candidates = [] if _ADJOINTS.match(self._stream.text, start) else scan(self._stream.text, start)
        first = next((factor for spelling, _ in candidates for factor in self._meanings.read(spelling)), None)
        return first.target if isinstance(first, Meaning) and self._meanings.is_operator(first) else None
