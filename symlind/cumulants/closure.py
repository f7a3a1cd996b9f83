"""The closure: a moment of many operators as a polynomial in moments of few, with the higher cumulants at zero.

With κ the joint cumulant, ⟨X₁…X_r⟩ = Σ_B κ(B) ⟨the rest⟩, over the sets B that hold X₁. The closure of order K keeps
the B with at most K operators. Each set keeps the order of its operators, so its moment is again that of a word.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product
from math import comb, prod

from symlind import limits
from symlind.algebra.modes import Atom, Letter, Mode, Qubit
from symlind.algebra.words import Word

Monomial = tuple[int, ...]
"""A product of moments, each by its number, in rising order."""

Products = dict[Monomial, int]
"""A polynomial in the moments with whole numbers as its coefficients."""

_ONE = Letter(down=1)


def _powers(mode: Mode, letter: Letter) -> Letter:
    """Return how many operators of each kind a letter holds. On one atom a product is one operator, such as σ₊σ₋."""
    return _ONE if isinstance(mode, (Qubit, Atom)) else letter


def order_of(word: Word) -> int:
    """Return the number of operators in a word."""
    return sum(sum(_powers(mode, letter)) for mode, letter in word)


def _divisions(mode: Mode, letter: Letter, holds_first: bool) -> Iterator[tuple[Word, Word, int]]:
    """Yield the ways to take some of one letter's operators: those taken, those left, and the multiplicity."""
    powers = _powers(mode, letter)
    if sum(powers) == 1:
        yield ((mode, letter),), (), 1
        if not holds_first:
            yield (), ((mode, letter),), 1
        return
    first = next(kind for kind, power in enumerate(powers) if power)
    fixed = [int(holds_first and kind == first) for kind in range(len(powers))]
    for counts in product(*(range(least, power + 1) for least, power in zip(fixed, powers, strict=True))):
        ways = prod(comb(n - least, k - least) for n, k, least in zip(powers, counts, fixed, strict=True))
        taken, left = Letter(*counts), Letter(*(n - k for n, k in zip(powers, counts, strict=True)))
        yield ((mode, taken),) * any(taken), ((mode, left),) * any(left), ways


def _splits(word: Word, most: int, holds_first: bool) -> list[tuple[Word, Word, int]]:
    """Return each set B of at most `most` operators, with the rest and with its multiplicity."""
    found: list[tuple[Word, Word, int]] = [((), (), 1)]
    for place, (mode, letter) in enumerate(word):
        own = list(_divisions(mode, letter, holds_first and not place))
        joined = ((block + x, rest + y, ways * more) for block, rest, ways in found for x, y, more in own)
        found = [split for split in joined if order_of(split[0]) <= most]
    return [split for split in found if split[0]]


class Closure:
    """Drops the joint cumulants of more than `order` operators. `number_of` numbers a moment, or gives None for a 0.

    With a `background`, it is the closure of the correlations ⟨W(τ) δA(0)⟩ in that state. There δA is the first
    operator of every set, so that `order` counts one less, and the rest is a moment of the background.
    """

    def __init__(
        self, order: int, number_of: Callable[[Word], int | None], background: "Closure | None" = None
    ) -> None:
        self.order, self._number_of, self._background = order, number_of, background
        self._moments: dict[Word, Products] = {(): {} if background else {(): 1}}
        self._cumulants: dict[Word, Products] = {}
        self._work = 0
        self.has_dropped = False
        """Whether a cumulant has been dropped."""

    def moment(self, word: Word) -> Products:
        """Return ⟨word⟩."""
        if word not in self._moments:
            if order_of(word) > self.order:
                self._moments[word] = self._over_blocks(word, self.order)
                self.has_dropped = True
            else:
                number = self._number_of(word)
                self._moments[word] = {} if number is None else {(number,): 1}
        return self._moments[word]

    def _cumulant(self, word: Word) -> Products:
        """Return κ(word): the moment, less what its smaller sets give."""
        if word not in self._cumulants:
            terms = Counter(self.moment(word))
            if terms:
                terms.subtract(self._over_blocks(word, order_of(word) - 1))
            self._cumulants[word] = {monomial: count for monomial, count in terms.items() if count}
        return self._cumulants[word]

    def _over_blocks(self, word: Word, most: int) -> Products:
        """Return Σ_B κ(B) ⟨the rest⟩ over the sets of at most `most` operators."""
        terms = Counter[Monomial]()
        for block, rest, ways in _splits(word, most, holds_first=self._background is None):
            cumulant = self._cumulant(block)
            others = (self._background or self).moment(rest) if cumulant else {}
            self._work += 1 + len(cumulant) * len(others)
            limits.CLOSURE_WORK.check(self._work, "Take a lower order.")
            for (first, x), (second, y) in product(cumulant.items(), others.items()):
                terms[tuple(sorted(first + second))] += ways * x * y
        return {monomial: count for monomial, count in terms.items() if count}
