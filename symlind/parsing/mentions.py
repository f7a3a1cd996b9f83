"""The names in a text that has no declarations yet, each with what its surroundings say about it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from symlind import limits
from symlind.errors import ParseError
from symlind.parsing.left_sides import hamiltonian_side, list_side, motion_side, named_side
from symlind.parsing.levels import KET_BRA, TRANSITION, ket_bra_parts
from symlind.parsing.name_lexer import HAT
from symlind.parsing.name_resolution import BUILT_IN, LAST_RESORT
from symlind.parsing.spelling import Spelling, scan
from symlind.parsing.states import RHO
from symlind.parsing.typography import Plain, plain

_GREEK = "α-ωΓΔΘΛΞΠΦΨΩ"
_TOUCHING = re.compile(
    rf"""(?<=[^\W_])(?<![Δδ])(?=[{_GREEK}ħ]) | (?<=[Δδ])(?=[στρ]) | (?<=[ρħπ])(?=[^\W\d_]) | (?<=[^\W_])(?=D\[)
    | (?<=[^\W_])(?<![A-Za-z]{{2}})(?=[ab]†) | (?<=\b[ωΩνw])(?=t\b) | (?<=\bi)(?=[gJ]\b)""",
    re.VERBOSE,
)
"""The places where one name ends and the next begins without a space, as in iħ, gσ₊ and ωa†."""
_NO_NAME = re.compile(
    r"""[hHc]\.\s?[cC](?![^\W_]) | [0-9.]*[0-9](?:[eE][-+]?[0-9]++)?(?:(?:j|im)(?!\w))? | \\[A-Za-z]++
    | \.(?:dag|adjoint|conj|conjugate)\(\s*+\) | (?:np|numpy|math|cmath|sp|sympy|qt|qutip)\.(?=[A-Za-z]{2})(?!dag)""",
    re.VERBOSE,
)
_SUM = re.compile(
    r"\\sum|\\prod|[∑Σ]\s*+_|∑|\bsum\s*+\(|(?<![D𝒟])(?<=\w)\[\s*+(?:\d++|[ijkn])(?:\s*+[-+]\s*+\d)?\s*+\]"
)
_ADJOINT = re.compile(r"\.(?:dag|adjoint)\(|\s*+\}\s*+†")
_CONJUGATE = re.compile(r"\s*+\^\s*+\*|\.conj")


class Mention(NamedTuple):
    """One occurrence of a name. `levels` are those of a transition, which has an empty name if it is a ket-bra.

    `before` and `after` are the text around it. `brackets` says of each bracket around it whose it is: "D", "dag" or
    "conj", or else gives the bracket itself.
    """

    spelling: Spelling
    before: str
    after: str
    brackets: tuple[str, ...]
    has_hat: bool = False
    levels: tuple[str, ...] = ()
    label: str = ""

    @property
    def is_adjoint(self) -> bool:
        """Whether its adjoint is taken."""
        is_argument = self.brackets[-1:] == ("dag",) and self.before.endswith("(") and self.after.startswith(")")
        return bool(self.spelling.daggers or is_argument or _ADJOINT.match(self.after))

    @property
    def is_conjugate(self) -> bool:
        """Whether its complex conjugate is taken."""
        return self.brackets[-1:] == ("conj",) or bool(_CONJUGATE.match(self.after))


def holds_state(text: str) -> bool:
    """Say whether ρ occurs in a text."""
    return any(not before.isalpha() or rho == "ρ" for before, rho in re.findall(r"(.?)(ρ|rho)", plain(text).text))


def mentions(text: str) -> Iterator[Mention]:
    """Yield the names on the right side of a text, apart from ρ, ħ and those that are built in."""
    limits.FILE_SIZE.check(len(text))
    # In LaTeX a subscript without braces is one character: \omega_dt is ω_d t.
    text = re.sub(r"(\\[A-Za-z]++_[A-Za-z0-9])(?=[A-Za-z](?![A-Za-z]))", r"\1 ", text)
    rewritten = plain(text)
    if _SUM.search(rewritten.text):
        raise ParseError(
            "sums and families of modes cannot be inferred; write each term out, as in a_1† a_1 + a_2† a_2."
        )
    start = _right_side(rewritten.text)
    line, origins = Plain(rewritten.text[start:], rewritten.origins[start:]).replaced(_TOUCHING, " ")
    position, owner = 0, ""
    brackets: list[str] = []
    while position < len(line):
        end, before = position + 1, line[max(position - 20, 0) : position].rstrip()
        if match := KET_BRA.match(line, position):
            end = match.end()
            yield Mention(Spelling(""), before, "", tuple(brackets), False, *ket_bra_parts(match))
        elif match := _NO_NAME.match(line, position) or RHO.match(line, position):
            end = match.end()
        elif line[position] in "([{":
            brackets.append(owner if owner in ("D", "dag", "conj") else line[position])
            limits.NESTING.check(len(brackets))
        elif line[position] in ")]}":
            del brackets[-1:]
        elif candidates := scan(line, position):
            spelling, end = candidates[0]
            has_hat = HAT.match(text, origins[position]) is not None
            if owner := _built_in(candidates[-1][0], line[candidates[-1][1] :][:5].lstrip()):
                position = candidates[-1][1]
                continue
            transition = TRANSITION.match(line, end) if line.startswith("[", end) else None
            levels = transition.groups() if transition and not re.search("ρ|rho", transition[0]) else ()
            end = transition.end() if transition and levels else end
            named = named_side(line, position) if brackets == ["["] else None
            if named:
                end = named.end
            else:
                yield Mention(spelling, before, line[end : end + 20], tuple(brackets), has_hat, levels)
        owner = owner if line[position].isspace() else ""
        position = end


def _right_side(text: str) -> int:
    side = hamiltonian_side(text) or named_side(text)
    return motion_side(text).end or list_side(text) or (side.end if side else 0)


def _built_in(spelling: Spelling, following: str) -> str:
    """Return what a built-in name stands for, or nothing. A D that opens no dissipator is a name like any other."""
    meaning = BUILT_IN.get(spelling.run) or ("" if spelling.run == "t" else LAST_RESORT.get(spelling.run, ""))
    is_d = meaning == "D" and not following.startswith(("[", "{") if spelling.run == "D" else ("[", "{", "("))
    is_call = meaning == "D" and re.match(r"\((?:[abcσ]|sig|sm)", following)
    is_e = meaning == "e" and not following.startswith(("^", "**"))
    return "" if not spelling.is_bare or (is_d and not is_call) or is_e else meaning
