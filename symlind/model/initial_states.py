"""Initial states as a user states them: product states in text, and superpositions and mixtures of those."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product as combinations_of
from math import prod
from typing import Any, NamedTuple

from symlind import limits
from symlind.algebra.modes import Atom, Boson, Mode, Qubit, Spin
from symlind.algebra.scalars import HALF, ONE, ZERO, I, Scalar, ScalarLike, product, scalar, total
from symlind.algebra.tidy import positive_root
from symlind.errors import ModelError, ParseError
from symlind.parsing.levels import levels_of
from symlind.parsing.parser import parse_scalar
from symlind.parsing.typography import plain
from symlind.parsing.vocabulary import Vocabulary


class Local(NamedTuple):
    """One mode's state: an occupation above its lowest state, a coherent amplitude, or a thermal mean occupation."""

    value: Scalar
    is_coherent: bool = False
    is_thermal: bool = False


Product = tuple[Local, ...]
Ket = Sequence[tuple[Scalar, Product]]
Mixture = Sequence[tuple[Scalar, Ket]]
"""Probabilities that add up to 1, each with a superposition that is not yet normalised."""


@dataclass(frozen=True, repr=False)
class Preparation:
    """A superposition or a mixture, before it meets a model."""

    parts: tuple[tuple[Any, Scalar], ...]
    is_mixed: bool

    def __repr__(self) -> str:
        parts = ", ".join(f"{state!r}: {value}" for state, value in self.parts)
        return f"{'mixture' if self.is_mixed else 'superposition'}({{{parts}}})"


Initial = str | Preparation

_EQUATOR = {"+": ONE, "-": -ONE, "+x": ONE, "-x": -ONE, "+y": -I, "-y": I}
"""For the eigenstates of a qubit's σ_x and σ_y, the amplitude of |e⟩ over that of |g⟩."""

_MIXTURE = 'For a mixed state, use mixture({{"{0}={1}": 0.8, "{0}={2}": 0.2}}) in Python.'
_SUPERPOSITION = 'For a superposition, use superposition({{"{0}={1}": 1, "{0}={2}": 1}}) in Python.'


def superposition(amplitudes: Mapping[str, ScalarLike]) -> Preparation:
    """Return |ψ⟩ = Σ amplitude·|state⟩, normalised.

    Each state is a product state in text; a mode that it does not name is in its lowest state.
    For (|0⟩ + i|1⟩)/√2 the field starts at ⟨a⟩ = i/2:

    >>> from symlind import Model
    >>> cavity = Model("0", "D[a]", modes={"a": "boson"})
    >>> cavity.evolve("a", superposition({"a=0": 1, "a=1": 1j})).formula.value
    I*exp(-t/2)/2
    """
    return Preparation(tuple((state, scalar(value)) for state, value in amplitudes.items()), False)


def mixture(weights: Mapping[Any, ScalarLike]) -> Preparation:
    """Return ρ = Σ weight·|state⟩⟨state| / Σ weight. A state is text, a superposition or a mixture.

    The weights are relative probabilities, not amplitudes. Here there is a photon in one case out of four:

    >>> from symlind import Model
    >>> cavity = Model("0", "D[a]", modes={"a": "boson"})
    >>> cavity.evolve("a† a", mixture({"a=0": 3, "a=1": 1})).formula.value
    exp(-t)/4
    """
    return Preparation(tuple((state, scalar(value)) for state, value in weights.items()), True)


def prepared(initial: Initial, modes: Sequence[Mode], vocabulary: Vocabulary) -> Mixture:
    """Return any initial state as a mixture of superpositions of product states."""
    if isinstance(initial, str):
        return [(ONE, _product(initial, modes, vocabulary))]
    if not isinstance(initial, Preparation):
        raise TypeError(f'an initial state is text such as "a=1", a superposition or a mixture, not {initial!r}')
    if not initial.is_mixed:
        if not all(isinstance(state, str) for state, _ in initial.parts):
            raise ModelError("a superposition is made of product states, each written as text.")
        ket = [(x * y, state) for text, x in initial.parts for y, state in _product(text, modes, vocabulary)]
        if any(
            len(set(states)) > 1 and any(x.is_thermal for x in states)
            for states in zip(*(s for _, s in ket), strict=True)
        ):
            raise ModelError("a thermal state is mixed, so in a superposition it must be the same in every part.")
        for mode, states in zip(modes, zip(*(state for _, state in ket), strict=True), strict=False):
            if isinstance(mode, Spin) and len({bool(x.value.symbols()) for x in states}) > 1:
                raise ModelError(
                    f"the superposition counts {mode.name} from its top and from its bottom, and how far those lie "
                    f"apart depends on {mode.j}; fix it with where(…)."
                )
        return [(ONE, ket)]
    weights = [weight for _, weight in initial.parts]
    if not total(weights) or any(weight != weight.conjugate() or weight.expression().is_negative for weight in weights):
        raise ModelError("the weights of a mixture are real, not negative, and not all zero.")
    return [
        (weight * inner / total(weights), ket)
        for state, weight in initial.parts
        for inner, ket in prepared(state, modes, vocabulary)
    ]


def assignments(text: str) -> list[tuple[str, str]]:
    """Return the names and the states in the text of a product state."""
    limits.FILE_SIZE.check(len(text))
    found = []
    for piece in filter(None, map(str.strip, text.split(","))):
        name, equals, value = map(str.strip, piece.partition("="))
        if not (name and equals and value):
            raise ParseError(
                f"the state {piece!r}: write a mode, = and its state, as in a=2, sigma=e or a=coherent(3)."
            )
        found.append((name, value))
    return found


def product_texts(initial: Initial) -> list[str]:
    """Return the product states of which a state is made."""
    if isinstance(initial, Preparation):
        return [text for state, _ in initial.parts for text in product_texts(state)]
    return [initial] if isinstance(initial, str) else []


def _stated(text: str, modes: Sequence[Mode], vocabulary: Vocabulary) -> dict[Mode, str]:
    """Return the state of each mode that has one. A family's state is that of each member without its own."""
    own, shared, seen = dict[Mode, str](), dict[Mode, str](), set[str]()
    for name, value in assignments(text):
        target = vocabulary.family(name) or vocabulary.mode(name)
        if target.name in seen:
            raise ParseError(f"the state gives {target.name} twice; keep one.")
        seen.add(target.name)
        if isinstance(target, Mode):
            own[target] = value
        else:
            members = [x for x in modes if x.member] if target.alike else map(target.member, target.numbers)
            shared |= dict.fromkeys(members, value)
    return shared | own


def _product(text: str, modes: Sequence[Mode], vocabulary: Vocabulary) -> Ket:
    given: dict[Mode, list[tuple[Scalar, Local]]] = {}
    for mode, value in _stated(text, modes, vocabulary).items():
        if isinstance(mode, Qubit) and (ratio := _EQUATOR.get(value.replace("−", "-").replace(" ", ""))):
            half = positive_root(HALF)
            given[mode] = [(half, Local(ZERO)), (half * ratio, Local(ONE))]
        else:
            given[mode] = [(ONE, _local(mode, value, vocabulary))]
    limits.SUPERPOSED.check(prod(map(len, given.values())))
    choices = combinations_of(*(given.get(mode, [(ONE, Local(ZERO))]) for mode in modes))
    return [(product(x for x, _ in choice), tuple(local for _, local in choice)) for choice in choices]


def _local(mode: Mode, text: str, vocabulary: Vocabulary) -> Local:
    names = mode.levels if isinstance(mode, Atom) else ("g", "e") if isinstance(mode, Qubit) else ()
    if text in names:
        return Local(scalar(names.index(text)))
    if isinstance(mode, Atom) and (level := levels_of(mode, [plain(text).text])):
        return Local(scalar(names.index(level[0])))
    if named := re.fullmatch(r"(coherent|thermal)\s*\((.*)\)", text, re.DOTALL | re.IGNORECASE):
        kind = named[1].lower()
        if not isinstance(mode, Boson):
            way = f" {_MIXTURE.format(mode.name, *(names[:2] or (0, 1)))}" * (kind == "thermal")
            raise ModelError(f"only a boson has {kind} states, and {mode.name} is a {mode.kind}.{way}")
        value = parse_scalar(named[2], vocabulary, f"the state of {mode.name}")
        if kind == "thermal" and (value != value.conjugate() or value.expression().is_negative):
            raise ModelError(f"{mode.name}={text}: a mean occupation is real and not negative.")
        return Local(value, kind == "coherent", kind == "thermal")
    allowed = f"0 to {mode.size - 1}" if mode.size else "0, 1, 2, …"
    problem = f"{mode.name}={text}: the occupation of {mode.name} above its lowest state is {allowed}"
    problem += "".join(f", or {name}" for name in names) + ", or coherent(α), or thermal(n̄)" * isinstance(mode, Boson)
    problem += ", or +x, -x, +y, -y" * isinstance(mode, Qubit)
    examples = (mode.name, *(names[:2] or (0, 1)))
    if re.fullmatch(r"\(?\s*+\d++\s*+\+\s*+\d++\s*+\)?", text):
        raise ParseError(f"{mode.name}={text} is ambiguous; give one number. {_SUPERPOSITION.format(*examples)}")
    try:
        value = parse_scalar(text, vocabulary)
    except ParseError:
        is_mixed = re.match("therm|mix|gibbs", text, re.IGNORECASE)
        advice = [_MIXTURE] if is_mixed else [_SUPERPOSITION, _MIXTURE]
        raise ParseError(f"{problem}. {' '.join(advice).format(*examples)}") from None
    # A symbolic spin may also be counted from its top, as in J=2j.
    count = (
        value.rational()
        if not (isinstance(mode, Spin) and value.symbols())
        else (2 * scalar(mode.j) - value).rational()
    )
    if count is None or count.denominator != 1 or not 0 <= count < (mode.size or count + 1):
        raise ModelError(f"{problem}." + f" {_SUPERPOSITION.format(*examples)}" * (count is None))
    return Local(value)
