"""The declared names of a model, and every spelling that stands for one of them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple, TypeAlias

import sympy

from symlind.algebra.ladders import Levels, SpinOperator, lowering
from symlind.algebra.modes import Atom, Ensemble, Mode, Qubit, Spin
from symlind.algebra.operators import Operator
from symlind.errors import ParseError
from symlind.formulas.names import label_of
from symlind.parsing.arithmetic import Arithmetic
from symlind.parsing.definitions import NO_DEFINITIONS, Defined, Definitions, Evaluated
from symlind.parsing.excerpts import printable
from symlind.parsing.families import Family, Linear
from symlind.parsing.indexed_names import Stems
from symlind.parsing.spelling import LONG_FORMS, Key, Spelling, level_key, whole_name

SPINS = (Qubit, Spin, Ensemble)
_COMPONENTS = ("plus", "minus", "x", "y", "z")
_MOST_LEVELS_AS_SUBSCRIPTS = 10
_ENTRY = re.compile(r"([^\[\]]++)\[([^\[\]]++)\]")

Target: TypeAlias = sympy.Symbol | Mode | Defined


class Meaning(NamedTuple):
    """A parameter, a mode or a definition. `part` is a component of a spin, or the two levels of a transition."""

    target: Target
    part: tuple[str, ...] = ()
    adjoint: bool = False

    def __str__(self) -> str:
        if isinstance(self.target, Defined):
            return f"the definition {self.target.name}"
        if not isinstance(self.target, Mode):
            return f"the parameter {self.target.name}"
        if self.part:
            return f"the {','.join(self.part)} component of {self.target.name}"
        return f"the {'adjoint of' if self.adjoint else 'mode'} {self.target.name}"

    def flipped(self, times: int) -> "Meaning":
        """Return the meaning after so many daggers."""
        return self._replace(adjoint=self.adjoint != bool(times % 2))


@lru_cache(maxsize=4096)
def operator_of(mode: Mode, part: tuple[str, ...], adjoint: bool) -> Operator:
    """Return the operator that a meaning stands for."""
    if adjoint:
        return operator_of(mode, part, False).dag()
    if isinstance(mode, Atom):
        if not part:
            example = f"{mode.name}[{mode.levels[0]},{mode.levels[1]}]"
            raise ParseError(f"{mode.name} is an atom; name a transition, such as {example}.")
        return Levels(mode)[part[0], part[1]]
    operator: Operator = getattr(SpinOperator(mode), part[0]) if part else lowering(mode)
    return operator


class Vocabulary:
    """Finds the mode, the parameter or the definition that a spelling stands for.

    A spelling is *firm* if it has the parts of a declared name (`ω_c`, `\\omega_{c}`), and *loose* if it has
    them only once the separators are dropped (`ωc`, `sigmaz`). A firm reading beats every other.

    A definition is read when it is first used, in the modes of this vocabulary. `evaluated` then holds its value, and
    `arithmetic` keeps one account of the work for all of them.

    >>> omega_c = sympy.Symbol("omega_c", real=True)
    >>> Vocabulary([], [omega_c]).parameter("ωc")
    omega_c
    """

    def __init__(
        self, modes: Sequence[Mode], parameters: Sequence[sympy.Symbol], definitions: Definitions = NO_DEFINITIONS
    ) -> None:
        spelled = [mode for family in definitions.families for mode in family.spelled]
        modes = [*(mode for mode in modes if not mode.member), *spelled]
        self.modes, self.parameters, self.definitions = tuple(modes), tuple(parameters), definitions
        self.evaluated: dict[str, Evaluated] = {}
        self.arithmetic = Arithmetic(modes)
        targets = (*modes, *parameters, *map(Defined, definitions.texts))
        self._declared: dict[str, Target] = {item.name: item for item in targets}
        self._firm: dict[Key, set[Meaning]] = defaultdict(set)
        self._loose: dict[str, set[tuple[str, Meaning]]] = defaultdict(set)
        for name, target in self._declared.items():
            for spelling in filter(None, {whole_name(name), whole_name(label_of(name).text())}):
                for key, meaning, is_firm in _spellings(spelling.key(), target):
                    self._loose[key.joined].add((key.parts[0], meaning))
                    if is_firm:
                        self._firm[key].add(meaning)
                    with_signs = key._replace(parts=(key.parts[0], *(LONG_FORMS.get(x, x) for x in key.parts[1:])))
                    self._loose[with_signs.joined].add((key.parts[0], meaning))

    @cached_property
    def as_defined(self) -> "Vocabulary":
        """The names in which the definitions were written, before any parameter was replaced or added."""
        written = replace(self.definitions, parameters=self.definitions.parameters or self.parameters, replacements={})
        if not self.definitions.replacements and written.parameters == self.parameters:
            return self
        return Vocabulary(self.modes, written.parameters, written)

    @cached_property
    def stems(self) -> Stems:
        """The names that take indices."""
        return Stems(self.definitions.indexed)

    def family(self, spelling: str) -> Family | None:
        """Return the family with this name, if there is one."""
        name = whole_name(spelling)
        own = (
            x for x in self.definitions.families if name and (other := whole_name(x.name)) and other.key() == name.key()
        )
        return next(own, None)

    def parameter(self, spelling: str) -> sympy.Symbol:
        """Return the parameter with this name, in any spelling."""
        if entry := _ENTRY.fullmatch(spelling):
            spelling = "_".join([entry[1], *map(str.strip, entry[2].split(","))])
        return self._named(spelling, self.parameters, "parameter")

    def mode(self, spelling: str) -> Mode:
        """Return the mode with this name, in any spelling."""
        entry = _ENTRY.fullmatch(spelling)
        if entry and (family := self.family(entry[1])) and (index := Linear.read(entry[2])):
            return family.member(index.value(self.definitions.sizes))
        mode: Mode = self._named(spelling, self.modes, "mode")
        return mode

    def _named(self, text: str, among: Sequence[sympy.Symbol | Mode], noun: str) -> sympy.Symbol | Mode:
        if self._declared.get(text) in among:
            return self._declared[text]
        spelling = whole_name(text)
        for is_firm in (True, False) if spelling and not spelling.daggers else ():
            assert spelling is not None
            found = {item for item in self.meanings(spelling, is_firm) if item == Meaning(item.target)}
            found = {item for item in found if item.target in among}
            if len(found) > 1:
                raise ParseError(f"{printable(text)} could be {' or '.join(sorted(map(str, found)))}.")
            if found:
                return found.pop().target
        for meaning in self.meanings(spelling, is_firm=True) if spelling else ():
            if isinstance(meaning.target, Defined):
                definition = printable(" + ".join(self.definitions.texts[meaning.target.name]))
                raise ParseError(
                    f"{printable(text)} is no {noun}, but is defined as {definition}; name a {noun} in its place."
                )
        names = [item.name for item in among]
        raise ParseError(
            f"{printable(text) or 'an empty name'} is not a {noun} of the model "
            f"(it has {printable(', '.join(names), 300) or 'none'}).{nearest(text, names)}"
        )

    def declares(self, name: str) -> bool:
        """Say whether exactly this name is declared."""
        return name in self._declared

    @property
    def names(self) -> list[str]:
        """The declared names."""
        return list(self._declared)

    def meanings(self, spelling: Spelling, is_firm: bool) -> set[Meaning]:
        """Return every firm, or every loose, reading of one name."""
        found = self._look_up(spelling, is_firm)
        if spelling.raised in ("x", "y", "z"):
            found = {meaning for meaning in found if meaning.part}
        if spelling.raised == "+":
            lowered = self._look_up(spelling._replace(raised=""), is_firm)
            ladders = (item for item in lowered if isinstance(item.target, Mode))
            found |= {item.flipped(1) for item in ladders if item.part or not isinstance(item.target, SPINS)}
        for adjoints in range(1, min(spelling.primes, 2) + 1):
            unprimed = self._look_up(spelling._replace(primes=spelling.primes - adjoints), is_firm)
            found |= {item.flipped(adjoints) for item in unprimed if isinstance(item.target, Mode)}
            found = found or {item.flipped(adjoints) for item in unprimed if isinstance(item.target, Defined)}
        return {meaning.flipped(spelling.daggers) for meaning in found}

    def _look_up(self, spelling: Spelling, is_firm: bool) -> set[Meaning]:
        key = spelling.key()
        if not is_firm:
            # The stem must survive, so that x_i is never taken for xi.
            entries = self._loose.get(key.joined, ())
            return {meaning for stem, meaning in entries if key.parts[0].startswith(stem)}
        found = set(self._firm.get(key, ()))
        if spelling.is_bare and spelling.run in self._declared:
            return {Meaning(self._declared[spelling.run]), *(meaning for meaning in found if meaning.part)}
        return found


def _spellings(key: Key, target: Target) -> Iterator[tuple[Key, Meaning, bool]]:
    """Yield the keys of a name and of its operators, each with its meaning and whether it is firm."""
    yield key, Meaning(target), True
    suffixes: list[tuple[str, Meaning, bool]] = []
    if isinstance(target, Atom):
        pairs = product(target.levels, repeat=2) if target.size <= _MOST_LEVELS_AS_SUBSCRIPTS else ()
        keys = {level: level_key(level) for level in target.levels}
        are_distinct = len(set(keys.values())) == target.size
        for pair in pairs:
            suffixes.append(("".join(pair), Meaning(target, pair), False))
            if are_distinct:
                suffixes.append((keys[pair[0]] + keys[pair[1]], Meaning(target, pair), False))
    elif isinstance(target, (Mode, Defined)):
        suffixes += [(word, Meaning(target, adjoint=True), False) for word in ("dag", "dagger")]
    if isinstance(target, SPINS):
        suffixes += [(word, Meaning(target, (word,)), True) for word in _COMPONENTS]
        suffixes += [(word[0], Meaning(target, (word,)), False) for word in ("plus", "minus")]
    stem, *rest = key.parts
    for suffix, meaning, is_firm in suffixes:
        yield Key((stem, *rest, suffix), key.marks), meaning, is_firm
        yield Key((stem, suffix, *rest), key.marks), meaning, is_firm


def nearest(text: str, names: Sequence[str]) -> str:
    """Return " Did you mean …?" for the name that is closest to `text`, or nothing."""

    def outline(name: str) -> str:
        spelling = whole_name(name[:60])
        return re.sub(r"\s", "", spelling.key().identifier if spelling else name[:60]).casefold()

    outlines = {outline(name): name for name in reversed(names)}
    close = get_close_matches(outline(text), outlines, 1)
    return f" Did you mean {outlines[close[0]]}?" if close else ""
