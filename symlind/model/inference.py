"""Guesses the modes and the parameters of a model from the way its names are written."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from symlind import limits
from symlind.algebra.modes import Boson
from symlind.errors import ParseError
from symlind.parsing.levels import are_qubit_levels
from symlind.parsing.mentions import Mention
from symlind.parsing.name_resolution import counted_modes
from symlind.parsing.spelling import Spelling, level_key
from symlind.parsing.typography import RAISED

_INDEX = r"\d+|[A-Z]|(?<=_)[a-z](?![a-z])"
_SPIN = re.compile(
    rf"(?P<stem>sigma|tau|[sSJILFK])_?(?P<index>{_INDEX})??_?(?P<axis>plus|minus|[xyzpm])_?(?P<late>{_INDEX})?"
)
_TRANSITION = re.compile(r"(?P<stem>sigma|s|A)_(?P<ket>[gefrs0-9])_?(?P<bra>[gefrs0-9])")
_LADDER_STEMS = ("a", "b", "c", "d", "f", "m")
_FIRST_LEVELS = ("g", "downarrow", "0")


class Guess(NamedTuple):
    """An entry of a table, and the reason for it."""

    entry: str
    reason: str


class Guesses:
    """The tables of a model whose texts hold these mentions. `in_losses` are those outside the Hamiltonian's text.

    `parameters` says of each whether it is a rate, and `complex` lists those whose conjugate occurs.
    """

    def __init__(self, in_hamiltonian: Sequence[Mention], in_losses: Sequence[Mention]) -> None:
        self.modes: dict[str, Guess] = {}
        self.definitions: dict[str, Guess] = {}
        self.parameters: dict[str, bool] = {}
        self.complex: set[str] = set()
        self._outside_rates = {*in_hamiltonian, *(item for item in in_losses if {"D", "["} & set(item.brackets))}
        self._in_hamiltonian = {*in_hamiltonian, *(item for item in in_losses if "[" in item.brackets[:1])}
        found = [*in_hamiltonian, *in_losses]
        limits.TOKENS.check(len(found))
        names: dict[str, list[Mention]] = defaultdict(list)
        for mention in _with_differences([item for item in found if not item.levels]):
            names[_name(mention)].append(mention)
        limits.PARAMETERS.check(len(names))
        self._levels: dict[str, list[str]] = defaultdict(list)
        others = {name: uses for name, uses in names.items() if not self._is_mode(name, uses)}
        self._add_atoms([item for item in found if item.levels])
        for name, uses in others.items():
            is_product = len(name) == 2 and name[1] in self.modes and name[0] in names
            if name not in self.modes and not is_product and not self._is_occupation(name, uses):
                self._add_parameter(name, uses)

    def _is_mode(self, name: str, uses: Sequence[Mention]) -> bool:
        """Declare the mode to which a name belongs, and say whether there is one."""
        stem = uses[0].spelling.key().parts[0]
        transition = _TRANSITION.fullmatch(name)
        if transition and (stem == "sigma" or any(use.has_hat or "D" in use.brackets for use in uses)):
            self._levels[stem] += transition.group("ket", "bra")
            return True
        if (spin := _SPIN.fullmatch(name)) and _is_spin(spin, uses):
            index = spin["index"] or spin["late"]
            self._add_spin(spin["stem"], f"{spin['stem']}_{index}" if index else spin["stem"], uses)
            return True
        is_vector = any(use.spelling.is_bold for use in uses) and _SPIN.fullmatch(f"{stem}_z")
        is_operator = any(use.is_adjoint or _is_whole_jump(use) or _has_adjoint_mark(use) for use in uses)
        if stem == "sigma" or is_vector or (is_operator and stem in ("s", "tau", "S", "J")):
            self._add_spin(stem, name, uses)
            return True
        if stem in _LADDER_STEMS:
            is_operator = is_operator or stem in ("a", "b") or any(map(_stands_like_operator, uses))
        if not is_operator or stem in ("n", "N"):
            return False
        if stem == "f" or re.search("_(?:up|down|dn)", name):
            self.modes[name] = Guess("fermion", 'by its name; it may be a "boson"')
        else:
            self.modes[name] = Guess("boson", 'a ladder operator; it may be a "fermion" or a "qubit"')
        return True

    def _add_spin(self, stem: str, name: str, uses: Sequence[Mention]) -> None:
        is_raised = any(re.match(rf"\s*+(?:[\^{RAISED}]|\*\*)[\s{{]*+\d", use.after) for use in uses)
        if stem in ("sigma", "tau", "s"):
            if is_raised:
                raise ParseError(
                    rf"a number raised on {name} may be a label or a power; write a label as in \sigma_z^{{(1)}}."
                )
            self.modes[name] = Guess("qubit", f'{name}_z is a Pauli matrix; for half of that, write "spin 1/2"')
        elif is_raised or name not in self.modes:
            size = "1/2" if stem in ("S", "I") and not is_raised else "1"
            self.modes[name] = Guess(f"spin {size}", 'the text does not give its size; it may be an "ensemble 3"')

    def _add_atoms(self, transitions: Sequence[Mention]) -> None:
        """Declare an atom for each name or label of a transition. Plain kets belong to the one atom or qubit."""
        qubits = [name for name, guess in self.modes.items() if guess.entry == "qubit"]
        for item in transitions:
            if item.spelling.run or item.label:
                label = item.spelling.key().identifier if item.spelling.run else level_key(item.label)
                self._levels[f"atom{label}" if label.isdigit() else label] += map(level_key, item.levels)
        kets = [
            level_key(level) for item in transitions if not (item.spelling.run or item.label) for level in item.levels
        ]
        if kets and not (len(qubits) == 1 and not self._levels and are_qubit_levels(kets)):
            self._levels[next(iter(self._levels), "atom")] += kets
        for name, written in self._levels.items():
            levels = list(dict.fromkeys(written))
            if levels in (["e"], ["1"], ["uparrow"]):
                levels.append({"e": "g", "1": "0", "uparrow": "downarrow"}[levels[0]])
            levels.sort(
                key=lambda x: (x not in _FIRST_LEVELS, not x.startswith("g"), x.zfill(9) if x.isdigit() else "a")
            )
            self.modes[name] = Guess(f"levels {' '.join(levels)}", "the levels that occur; the first is the lowest")

    def _is_occupation(self, name: str, uses: Sequence[Mention]) -> bool:
        """Define an n that is no part of a rate as the occupation of its mode, and say whether it is one."""
        ladders = [Boson(mode) for mode, guess in self.modes.items() if guess.entry in ("boson", "fermion")]
        counted = counted_modes(uses[0].spelling, ladders)
        has_hat = any(use.has_hat for use in uses)
        is_in_rate = any(use not in self._outside_rates or use.before.endswith(("√", "√{", "sqrt(")) for use in uses)
        if len(counted) != 1 or not (has_hat or (name.startswith("n") and not is_in_rate)):
            return False
        self.definitions[name] = Guess(f"{counted[0].name}† {counted[0].name}", "an occupation")
        return True

    def _add_parameter(self, name: str, uses: Sequence[Mention]) -> None:
        if any(use.has_hat or _is_whole_jump(use) for use in uses):
            raise ParseError(
                f"{name} is written as an operator, but nothing shows which. Write it out in ladder operators, as in "
                "a† a or (a + a†)/sqrt(2); in the file it can then get its name back, under [definitions]."
            )
        is_rate = not any(use in self._in_hamiltonian for use in uses)
        for component in ("_x", "_y", "_z") if uses[0].spelling.is_bold else ("",):
            self.parameters[name + component] = is_rate
        if any(use.is_conjugate for use in uses):
            self.complex.add(name)


def _has_adjoint_mark(mention: Mention) -> bool:
    """Say whether this is a', a^+ or adag, which on any other stem would be a name of its own."""
    spelling = mention.spelling
    return bool(re.fullmatch(r"[abcdf](?:_?\d+)?(?:_?dag(?:ger)?)", spelling.run)) or (
        spelling.key().parts[0] in _LADDER_STEMS and (spelling.raised == "+" or spelling.primes == 1)
    )


def _name(mention: Mention) -> str:
    spelling = mention.spelling
    if _has_adjoint_mark(mention):
        spelling = spelling._replace(run=re.sub("_?dag(?:ger)?$", "", spelling.run), raised="", primes=0)
    return spelling.key().identifier


def _is_whole_jump(mention: Mention) -> bool:
    return (
        mention.brackets[-1:] == ("D",)
        and mention.before.endswith(tuple("[({"))
        and mention.after.lstrip()[:1] in "])}"
    )


def _stands_like_operator(mention: Mention) -> bool:
    """Say whether a name has a hat, or ends a product, where a coefficient would have stood first."""
    is_last = re.match(r"\s*+(?:[-+,)\]]|$)", mention.after)
    follows_factor = re.search(r"(?:[^\s(\[{,/^*+-]|_[-+]|[^*]\*)$", mention.before)
    is_below = re.search(r"/[\s(]*+[\w\s]*$|\}\{[\w\s]*$", mention.before)
    return mention.has_hat or bool(is_last and follows_factor and not is_below)


def _is_spin(name: re.Match[str], uses: Sequence[Mention]) -> bool:
    """Tell the operator J_z from the coupling in J_z σ₁ᶻσ₂ᶻ, which always stands first and before a spin."""
    if name["stem"] == "sigma" or any(use.has_hat or use.is_adjoint or _is_whole_jump(use) for use in uses):
        return True
    if name["stem"] in ("tau", "F", "K", "I", "L") and name["axis"] in ("p", "m"):
        return False
    if name["index"] or name["late"] or name["stem"] in ("tau", "s", "S") or name["axis"] not in "xyz":
        return True
    return not all(
        use.before[-1:] in ("", "+", "-", "(", "[") and re.match(r"[\s*(]*+(?:σ|τ|sigma|[sS][_\dxyz])", use.after)
        for use in uses
    )


def _with_differences(found: Sequence[Mention]) -> list[Mention]:
    r"""Take `\Delta\epsilon` for one name, if that Δ never stands without a Greek letter after it."""
    apart = {item.spelling for item in found if not re.match(r" [εων]", item.after)}
    joined: list[Mention] = []
    for item in found:
        first = joined[-1].spelling if joined else None
        if first in (Spelling("Δ"), Spelling("δ")) and first not in apart and first is not None:
            joined[-1] = item._replace(spelling=item.spelling._replace(run=first.run + item.spelling.run))
        else:
            joined.append(item)
    return joined
