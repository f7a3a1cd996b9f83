"""Initial states as a user states them: product states in text, and superpositions and mixtures of those."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product as combinations_of
from math import prod
from typing import Any, NamedTuple

import sympy

from symlind import limits
from symlind.algebra.modes import Atom, Boson, Ensemble, Mode, Qubit, Spin
from symlind.algebra.scalars import ONE, ZERO, Scalar, ScalarLike, product, scalar, total
from symlind.errors import ModelError, ParseError
from symlind.model.spin_coherent import Direction, top_of
from symlind.parsing.levels import levels_of
from symlind.parsing.parser import parse_scalar
from symlind.parsing.typography import plain
from symlind.parsing.vocabulary import Vocabulary


class Local(NamedTuple):
    """One mode's state: an occupation above its lowest state, a coherent amplitude, or a thermal mean occupation.

    A spin-coherent state has the value 0, and the `direction` into which that lowest state is turned.
    """

    value: Scalar
    is_coherent: bool = False
    is_thermal: bool = False
    direction: Direction | None = None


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

_EQUATOR = {"+": 0, "-": 2, "+x": 0, "-x": 2, "+y": 1, "-y": -1}
"""For the eigenstates of a qubit's σ_x and σ_y, the angle φ in quarter turns."""

_SPINS = (Qubit, Spin, Ensemble)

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
        return [(ONE, _with_common_directions([(ONE, _product(initial, modes, vocabulary))], modes))]
    if not isinstance(initial, Preparation):
        raise TypeError(f'an initial state is text such as "a=1", a superposition or a mixture, not {initial!r}')
    if not initial.is_mixed:
        if not all(isinstance(state, str) for state, _ in initial.parts):
            raise ModelError("a superposition is made of product states, each written as text.")
        ket = _with_common_directions([(x, _product(text, modes, vocabulary)) for text, x in initial.parts], modes)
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


def in_basis_states(ket: Ket, modes: Sequence[Mode], places: Collection[int] | None = None) -> Ket:
    """Return a superposition with its spin-coherent states written as Σ ⟨k|θ, φ⟩ |k⟩: all, or those at `places`."""
    return [(x * y, term) for x, state in ket for y, term in _expanded(state, modes, places)]


def _expanded(
    state: Product, modes: Sequence[Mode], places: Collection[int] | None
) -> Iterator[tuple[Scalar, Product]]:
    turned = {
        k: local.direction for k, local in enumerate(state) if local.direction and (places is None or k in places)
    }
    sizes = {k: _number_of_states(modes[k]) for k in turned}
    limits.SUPERPOSED.check(prod(sizes.values()), "Use fewer or smaller spins, or an observable whose equations close.")
    ladders = [[(ONE, local)] for local in state]
    for k, direction in turned.items():
        amplitudes = direction.amplitudes(sizes[k] - 1)
        ladders[k] = [(x, Local(scalar(level))) for level, x in enumerate(amplitudes) if x]
    for choice in combinations_of(*ladders):
        yield product(x for x, _ in choice), tuple(local for _, local in choice)


def _number_of_states(mode: Mode) -> int:
    if mode.size is None:
        raise ModelError(
            f"here the coherent state of {mode.name} has to be written in its 2j + 1 states, and {mode.name} is a "
            f"{mode.kind}; fix that with --where, or where(…) in Python."
        )
    return mode.size


def _with_common_directions(ket: Ket, modes: Sequence[Mode]) -> Ket:
    """Keep as a direction only what all parts share and is no pole. Other spin-coherent states become basis states."""

    def without_pole(mode: Mode, local: Local) -> Local:
        if local.direction and local.direction.is_pole:
            return Local(top_of(mode) * local.direction.excited_share)
        return local

    differing = {k for k in range(len(modes)) if len({state[k] for _, state in ket}) > 1}
    return [(x, tuple(map(without_pole, modes, state))) for x, state in in_basis_states(ket, modes, differing)]


def _split_at_commas(text: str) -> list[str]:
    """Split at the commas that stand outside of brackets."""
    pieces, start, depth = [], 0, 0
    for mark in re.finditer(r"[(),]", text):
        depth += {"(": 1, ")": -1, ",": 0}[mark[0]]
        if mark[0] == "," and depth <= 0:
            pieces.append(text[start : mark.start()])
            start = mark.end()
    return [*pieces, text[start:]]


def assignments(text: str) -> list[tuple[str, str]]:
    """Return the names and the states in the text of a product state."""
    limits.FILE_SIZE.check(len(text))
    found = []
    for piece in filter(None, map(str.strip, _split_at_commas(text))):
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


def _product(text: str, modes: Sequence[Mode], vocabulary: Vocabulary) -> Product:
    given = {mode: _local(mode, value, vocabulary) for mode, value in _stated(text, modes, vocabulary).items()}
    return tuple(given.get(mode, Local(ZERO)) for mode in modes)


def _direction(mode: Mode, arguments: str, vocabulary: Vocabulary) -> Direction:
    """Read the θ, φ of a spin-coherent state."""
    stated, pieces = f"{mode.name}=coherent({arguments})", _split_at_commas(arguments)
    if len(pieces) != 2:
        raise ModelError(f"{stated}: the coherent state of a spin has two angles, as in {mode.name}=coherent(pi/2, 0).")
    angles = [parse_scalar(piece, vocabulary, f"the state of {mode.name}") for piece in pieces]
    if any(angle != angle.conjugate() for angle in angles):
        raise ModelError(f"{stated}: the angles are real.")
    return Direction(*(angle.expression() for angle in angles))


def _local(mode: Mode, text: str, vocabulary: Vocabulary) -> Local:
    names = mode.levels if isinstance(mode, Atom) else ("g", "e") if isinstance(mode, Qubit) else ()
    if text in names:
        return Local(scalar(names.index(text)))
    if isinstance(mode, Atom) and (level := levels_of(mode, [plain(text).text])):
        return Local(scalar(names.index(level[0])))
    if isinstance(mode, Qubit) and (turns := _EQUATOR.get(text.replace("−", "-").replace(" ", ""))) is not None:
        return Local(ZERO, direction=Direction(sympy.pi / 2, turns * sympy.pi / 2))
    if named := re.fullmatch(r"(coherent|thermal)\s*\((.*)\)", text, re.DOTALL | re.IGNORECASE):
        kind = named[1].lower()
        if kind == "coherent" and isinstance(mode, _SPINS):
            return Local(ZERO, direction=_direction(mode, named[2], vocabulary))
        if not isinstance(mode, Boson):
            owners = "a boson" if kind == "thermal" else "a boson, a qubit, a spin or an ensemble"
            way = f" {_MIXTURE.format(mode.name, *(names[:2] or (0, 1)))}" * (kind == "thermal")
            raise ModelError(f"only {owners} has {kind} states, and {mode.name} is a {mode.kind}.{way}")
        if len(_split_at_commas(named[2])) > 1:
            raise ModelError(f"{mode.name}={text}: the {kind} state of a boson has one argument.")
        value = parse_scalar(named[2], vocabulary, f"the state of {mode.name}")
        if kind == "thermal" and (value != value.conjugate() or value.expression().is_negative):
            raise ModelError(f"{mode.name}={text}: a mean occupation is real and not negative.")
        return Local(value, kind == "coherent", kind == "thermal")
    allowed = f"0 to {mode.size - 1}" if mode.size else "0, 1, 2, …"
    problem = f"{mode.name}={text}: the occupation of {mode.name} above its lowest state is {allowed}"
    problem += "".join(f", or {name}" for name in names) + ", or coherent(α), or thermal(n̄)" * isinstance(mode, Boson)
    problem += ", or +x, -x, +y, -y" * isinstance(mode, Qubit)
    problem += ", or coherent(θ, φ)" * isinstance(mode, _SPINS)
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
