"""The moments that a closure follows, and any mean as a polynomial in them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count, islice

from symlind.algebra.members import Alike, Moment, falling, placements
from symlind.algebra.modes import Ensemble, Letter, Mode
from symlind.algebra.operators import Operator, words_of
from symlind.algebra.scalars import ONE, Scalar, product, scalar, total
from symlind.algebra.words import Word
from symlind.cumulants.closure import Closure, Monomial
from symlind.cumulants.symmetry import Symmetry
from symlind.methods.linear_system import combined

Polynomial = dict[Monomial, Scalar]
"""A polynomial in the moments. Its coefficients hold the parameters, and perhaps the time."""


@lru_cache(maxsize=1 << 14)
def _combination(parts: tuple[tuple[Scalar, int], ...]) -> Scalar:
    """Return Σ coefficient·count. The same few sums recur all along a chain."""
    return total(coefficient * times for coefficient, times in parts)


class Moments:
    """Numbers the moments as they are met. A moment's conjugate is numbered with it.

    Members of a family that the start does not name are alike, so ⟨σ₅⁺ σ₂⁻⟩ is ⟨σ₁⁺ σ₂⁻⟩. `named` lists the others.
    """

    def __init__(self, order: int, symmetry: Symmetry | None, family: Alike | None, named: Sequence[Mode] = ()) -> None:
        self.words: list[Word] = []
        self.conjugates: list[int] = []
        self.closure = Closure(order, self.number_of)
        self._symmetry, self._family, self._named = symmetry, family, list(named)
        self._numbers: dict[Word, int | None] = {}
        self._single = cache(lambda word: list(self._without_sums(word)))

    def typical(self, how_many: int) -> list[Mode]:
        """Return the first members that the start does not name, if there is a family."""
        members = map(self._family.named, count(self._family.first)) if self._family else ()
        return list(islice((member for member in members if member not in self._named), how_many))

    def standard(self, word: Word, further: Sequence[Letter] = ()) -> Word:
        """Return the word with its letters on alike members, and `further` ones, moved to the first such members."""
        own = [item for item in word if item[0].member is None or item[0] in self._named]
        letters = sorted([*further, *(letter for mode, letter in word if (mode, letter) not in own)], reverse=True)
        moved = zip(self.typical(len(letters)), letters, strict=True)
        return tuple(sorted([*own, *moved], key=lambda item: item[0].order))

    def number_of(self, word: Word) -> int | None:
        """Return the number of a moment, or None if the symmetry keeps it at 0."""
        if word in self._numbers:
            return self._numbers[word]
        standard = self.standard(word)
        if self._symmetry is not None and self._symmetry.keeps_at_zero(word):
            self._numbers[word] = None
        elif standard not in self._numbers:
            adjoint = self.standard(tuple((mode, letter.mirrored()) for mode, letter in standard))
            pair = sorted({standard, adjoint}, key=_lowering_first)
            numbers = range(len(self.words), len(self.words) + len(pair))
            self._numbers |= dict(zip(pair, numbers, strict=True))
            self.words += pair
            self.conjugates += reversed(numbers)
        return self._numbers.setdefault(word, self._numbers.get(standard))

    @property
    def has_zeros(self) -> bool:
        """Whether the symmetry has kept a moment out."""
        return None in self._numbers.values()

    def kept(self, number: int) -> int:
        """Return the one of a conjugate pair that has an equation."""
        return min(number, self.conjugates[number])

    def _without_sums(self, word: Word) -> Iterator[tuple[Word, Scalar]]:
        """Yield a word as moments of single members. A sum runs over the named members, and counts the others."""
        word, factor = _in_the_largest_multiplet(word)
        moment = Moment.of(word)
        if self._family is None or not moment.summed:
            yield self.standard(word), factor
            return
        free = [member for member in self._named if member not in dict(moment.singled)]
        occupied = len({*self._named, *dict(moment.singled)})
        for places in placements(len(moment.summed), range(len(free))):
            spread = list(zip(places, moment.summed, strict=True))
            placed = tuple((free[place], letter) for place, letter in spread if place is not None)
            further = [letter for place, letter in spread if place is None]
            ways = falling(scalar(self._family.count) - occupied, len(further))
            yield self.standard(moment.shared + moment.singled + placed, further), factor * ways

    def of_terms(self, terms: Iterable[tuple[Word, Scalar]], closure: Closure | None = None) -> Polynomial:
        """Return Σ coefficient·⟨word⟩, or the same under another `closure`."""
        parts: dict[Monomial, list[tuple[Scalar, int]]] = {}
        for word, coefficient in terms:
            for single, factor in self._single(word):
                weight = coefficient if factor is ONE else coefficient * factor
                for monomial, times in (closure or self.closure).moment(single).items():
                    parts.setdefault(monomial, []).append((weight, times))
        sums = ((monomial, _combination(tuple(own))) for monomial, own in parts.items())
        return {monomial: value for monomial, value in sums if value}

    def mean(self, operator: Operator) -> Polynomial:
        """Return ⟨O⟩."""
        return self.of_terms(words_of(operator).items())

    def conjugate(self, polynomial: Polynomial) -> Polynomial:
        """Return the complex conjugate."""
        return {tuple(sorted(self.conjugates[k] for k in key)): x.conjugate() for key, x in polynomial.items()}


def _lowering_first(word: Word) -> tuple[object, ...]:
    """Of a conjugate pair, prefer ⟨a⟩ to ⟨a†⟩, and ⟨a†σ⟩ to ⟨aσ†⟩."""
    return sum(letter.up - letter.down for _, letter in word), [(-x.up, x.down) for _, x in word]


def _in_the_largest_multiplet(word: Word) -> tuple[Word, Scalar]:
    """Put in the value of an ensemble's J². Every start has J = N/2, and collective operators keep it."""
    factor, letters = ONE, []
    for mode, letter in word:
        if isinstance(mode, Ensemble) and letter.casimir:
            factor *= scalar(Fraction(mode.count * (mode.count + 2), 4)) ** letter.casimir
            letter = letter._replace(casimir=0)
        if any(letter):
            letters.append((mode, letter))
    return tuple(letters), factor


def derivative(polynomial: Polynomial, number: int) -> Polynomial:
    """Return the derivative by one moment, with its conjugate held fixed."""
    found = {}
    for monomial, coefficient in polynomial.items():
        if number in monomial:
            place = monomial.index(number)
            found[monomial[:place] + monomial[place + 1 :]] = coefficient * monomial.count(number)
    return found


def evaluated(polynomial: Polynomial, value_of: Callable[[int], Scalar]) -> Scalar:
    """Return a polynomial with a value for each moment."""
    return total(product([coefficient, *map(value_of, monomial)]) for monomial, coefficient in polynomial.items())


def times(first: Polynomial, second: Polynomial) -> Polynomial:
    """Return the product."""
    return added({tuple(sorted(u + v)): x * y} for u, x in first.items() for v, y in second.items())


def added(polynomials: Iterable[Polynomial]) -> Polynomial:
    """Return the sum."""
    return combined(*((1, polynomial) for polynomial in polynomials))


def less(first: Polynomial, second: Polynomial) -> Polynomial:
    """Return the difference."""
    return combined((1, first), (-1, second))
