"""What is eliminated: a lossy boson, qubit or atom, or the excited levels of an atom.

An operator on such a mode is a sum of basis operators with a left and a right label. Each kind says what a letter does
to those, what their traces are, and which sum of them is its steady state.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from math import factorial

from symlind.algebra.matrices import Matrix
from symlind.algebra.modes import Atom, Boson, Letter, Mode, Qubit
from symlind.algebra.operators import Operator, as_operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import ONE, ZERO, Scalar, total
from symlind.algebra.words import Word
from symlind.approximations.orders import Order
from symlind.errors import ModelError, NeedsMembers, ParseError, UnsolvableError
from symlind.methods.linear_system import combined
from symlind.methods.motion import term_by_term
from symlind.model.equation import MasterEquation
from symlind.model.random_points import reference_point
from symlind.model.requests import vocabulary_of

Labels = tuple[int, int]
Image = tuple[Labels, Operator]
"""The new labels, and the slow operator or the number that comes with them."""

_SCHRIEFFER_WOLFF = "What is only detuned is removed by `effective` without --eliminate."


class Fast(ABC):
    """One mode's part in an elimination. `slow` is what is left of it, if anything, and `rates` are its decay rates."""

    def __init__(self, mode: Mode) -> None:
        self.mode, self.name, self.steady = mode, mode.name, {(0, 0): ONE}
        self.slow: Mode | None = None
        self.rates: list[Scalar] = []
        self.quantum = ONE
        """The squared size of one step on its ladder: n̄ + 1 for a warm boson."""

    @abstractmethod
    def acting(self, letter: Letter, labels: Labels, is_conjugate: bool) -> Iterator[Image]:
        """Yield the terms of letter·(basis operator).

        The action from the right is the conjugate of one from the left.
        """

    def leaves_alone(self, letter: Letter) -> bool:
        """Say whether a letter acts only on what is left of the mode."""
        return False

    def trace(self, labels: Labels) -> Scalar:
        """Return the trace of a basis operator."""
        return ONE if labels[0] == labels[1] else ZERO

    def overlap(self, first: Labels, second: Labels) -> Scalar:
        """Return Tr[w ρ_fast w′†] for the basis operators wρ_fast and w′ρ_fast."""
        return self._inverse.get((first[1], second[1]), ZERO) if first[0] == second[0] else ZERO

    @cached_property
    def _inverse(self) -> Mapping[Labels, Scalar]:
        """The inverse of ρ_fast on the levels that it fills, or for a pure state that state."""
        levels = sorted({i for i, _ in self.steady})
        size, place = len(levels), {level: k for k, level in enumerate(levels)}
        entries = [((place[i], place[j]), x) for (i, j), x in self.steady.items()]
        columns = Matrix.of(size, 2 * size, [*entries, *(((k, size + k), -ONE) for k in range(size))]).null_space()
        if any(max(column) < size for column in columns):
            return self.steady
        return {(levels[i], levels[j]): x for j, column in enumerate(columns) for i, x in column.items() if i < size}


def _own_terms(mode: Mode, zeroth: Order) -> Order:
    """Return the terms of L₀ that act on one mode alone."""

    def is_own(*words: Word) -> bool:
        return all(other == mode for word in words for other, _ in word)

    terms = (from_word(word) * x for word, x in words_of(zeroth.hamiltonian).items() if is_own(word))
    return Order(operator_sum(terms), {pair: rate for pair, rate in zeroth.rates.items() if is_own(*pair)})


def _is_positive(equation: MasterEquation, rate: Scalar) -> bool:
    return bool(complex(rate.substitute(reference_point(equation)).expression()).real > 0)


class FastBoson(Fast):
    """The basis is δa†ᵖ ρ_th δaᵠ, with δa = a − α. It closes because δa ρ_th = r ρ_th δa, for r = n̄/(n̄ + 1)."""

    def __init__(self, equation: MasterEquation, mode: Mode, zeroth: Order) -> None:
        super().__init__(mode)
        lower, higher, own = ((mode, Letter(down=1)),), ((mode, Letter(up=1)),), _own_terms(mode, zeroth)
        loss, gain = (own.rates.get((word, word), ZERO) for word in (lower, higher))
        if not _is_positive(equation, loss - gain):
            raise UnsolvableError(
                f"{mode.name} does not decay by a loss of its own, so it cannot be eliminated. {_SCHRIEFFER_WOLFF}"
            )
        change = term_by_term(*own, has_fermions=False)(lower)
        self.rates, self.quantum = [loss - gain], loss / (loss - gain)
        self._ratio, self._mean = gain / loss, -change.get((), ZERO) / change[lower]

    def _lowered(self, p: int, q: int, mean: Scalar) -> dict[Labels, Scalar]:
        return combined((p, {(p - 1, q): ONE}), (1, {(p, q + 1): self._ratio, (p, q): mean}))

    def acting(self, letter: Letter, labels: Labels, is_conjugate: bool) -> Iterator[Image]:
        mean, terms = self._mean.conjugate() if is_conjugate else self._mean, {labels: ONE}
        for _ in range(letter.down):
            terms = combined(*((x, self._lowered(p, q, mean)) for (p, q), x in terms.items()))
        for _ in range(letter.up):
            terms = combined(*((x, {(p + 1, q): ONE, (p, q): mean.conjugate()}) for (p, q), x in terms.items()))
        return ((new, as_operator(value)) for new, value in terms.items())

    def trace(self, labels: Labels) -> Scalar:
        return (1 - self._ratio) ** -labels[0] * factorial(labels[0]) if labels[0] == labels[1] else ZERO

    def overlap(self, first: Labels, second: Labels) -> Scalar:
        """Here δa†ᵖ ρ_th δaᵠ is δa†ᵖ δaᵠ ρ_th / r^q."""
        terms, (p, q) = {first: ONE}, second
        for _ in range(p):
            terms = combined(*((x, self._lowered(*labels, ZERO)) for labels, x in terms.items()))
        mean = total(x * self.trace((i + q, j)) for (i, j), x in terms.items())
        return mean / self._ratio**q if mean else ZERO


class FastAtom(Fast):
    """A whole qubit or atom, in the basis |i⟩⟨j|."""

    def __init__(self, equation: MasterEquation, mode: Atom | Qubit, zeroth: Order) -> None:
        super().__init__(mode)
        derivative = term_by_term(*_own_terms(mode, zeroth), has_fermions=False)
        units = [(i, j) for i, j in product(range(mode.size), repeat=2) if i or j]
        words: list[Word] = [*(((mode, Letter(j, i, int(isinstance(mode, Atom)))),) for i, j in units), ()]
        rows = [{words.index(new): x for new, x in derivative(word).items()} for word in words[:-1]]
        changes = Matrix.of_rows(rows, len(words))
        if len(changes.at(reference_point(equation)).null_space()) > 1:
            raise UnsolvableError(
                f"{mode.name} does not decay to one state, so it cannot be eliminated. {_SCHRIEFFER_WOLFF}"
            )
        self.rates = [-changes[k, k].real_imag()[0] for k in range(len(units))]
        (means,) = changes.null_space()
        elements = {unit: means[k] for k, unit in enumerate(units) if k in means}
        self.steady = combined((1, {(0, 0): 1 - total(x for (i, j), x in elements.items() if i == j)} | elements))

    def acting(self, letter: Letter, labels: Labels, is_conjugate: bool) -> Iterator[Image]:
        if letter.down == labels[0]:
            yield (letter.up, labels[1]), as_operator(1)


class FastLevels(Fast):
    """The label 0 stands for all the levels that stay, which make a slow atom. An excited level has its own label.

    An excited level is taken to lie above the slow atom's first level.
    """

    def __init__(self, equation: MasterEquation, mode: Atom, excited: Sequence[int], zeroth: Order) -> None:
        super().__init__(mode)
        self._excited, self._kept = list(excited), [level for level in range(mode.size) if level not in excited]
        self.name = ", ".join(f"{mode.name}={mode.levels[level]}" for level in excited)
        if len(self._kept) > 1:
            self.slow = Atom(mode.name, tuple(mode.levels[level] for level in self._kept))
        for level in excited:
            decays = (
                rate
                for (u, v), rate in zeroth.rates.items()
                if u == v and (x := dict(u).get(mode)) and x.down == level != x.up
            )
            self.rates.append(total(decays))
            if not _is_positive(equation, self.rates[-1]):
                raise UnsolvableError(
                    f"the level {mode.levels[level]} does not decay, so it cannot be eliminated. {_SCHRIEFFER_WOLFF}"
                )

    def leaves_alone(self, letter: Letter) -> bool:
        return self.slow is not None and letter.up in self._kept and letter.down in self._kept

    def _place(self, level: int) -> tuple[int, int]:
        """Return a level's label, and its level in the slow atom."""
        return (1 + self._excited.index(level), 0) if level in self._excited else (0, self._kept.index(level))

    def acting(self, letter: Letter, labels: Labels, is_conjugate: bool) -> Iterator[Image]:
        (new, up), (old, down) = self._place(letter.up), self._place(letter.down)
        if old == labels[0]:
            unit = (
                as_operator(1)
                if self.slow is None or (new and old)
                else from_word(((self.slow, Letter(up, down, z=1)),))
            )
            yield (new, labels[1]), unit.dag() if is_conjugate else unit


def _named(equation: MasterEquation, text: str) -> Iterator[tuple[Mode, str]]:
    """Yield each mode that one name stands for, with the level that is named, if any."""
    name, equals, level = (part.strip() for part in text.partition("="))
    if not name or (equals and not level):
        raise ParseError(f"--eliminate {text}: name a mode, as in a, or a level, as in atom=e.")
    vocabulary = vocabulary_of(equation)
    family = vocabulary.family(name)
    if (family and family.alike) or (not family and vocabulary.mode(name).member):
        raise NeedsMembers("members of a family are eliminated one by one.")
    yield from ((mode, level) for mode in (map(family.member, family.numbers) if family else [vocabulary.mode(name)]))


def fast_modes(equation: MasterEquation, texts: Sequence[str], zeroth: Order) -> list[Fast]:
    """Return what is to be eliminated. The excited level of a qubit stands for the qubit."""
    levels: dict[Mode, set[str]] = {}
    for mode, level in (item for text in texts for part in text.split(",") for item in _named(equation, part)):
        names = mode.levels if isinstance(mode, Atom) else ("e",) if isinstance(mode, Qubit) else ()
        if level and level not in names:
            listed = f"its level {' or '.join(names)}, or " * bool(names)
            raise ModelError(f"{mode.name}={level} cannot be eliminated; name {listed}the whole mode.")
        levels.setdefault(mode, set()).add(level)
    found: list[Fast] = []
    for mode, named in levels.items():
        if isinstance(mode, Boson):
            found.append(FastBoson(equation, mode, zeroth))
        elif isinstance(mode, Atom) and "" not in named and len(named) < mode.size:
            found.append(FastLevels(equation, mode, sorted(map(mode.levels.index, named)), zeroth))
        elif isinstance(mode, (Atom, Qubit)):
            found.append(FastAtom(equation, mode, zeroth))
        else:
            raise UnsolvableError(f"a boson, a qubit, an atom or its levels can be eliminated, but not a {mode.kind}.")
    return found
