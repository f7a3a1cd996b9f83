"""The energy that a term costs under H₀, as a function of the occupations, and which terms are slow.

The generator that removes a term of shift s is that term over E₀(n + s) − E₀(n).
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product as combinations_of

import sympy

from symlind import limits
from symlind.algebra.modes import Atom, Ensemble, Mode
from symlind.algebra.operators import Operator, Shift, from_word, modes_of, operator_sum, terms_of, weighted, words_of
from symlind.algebra.scalars import ONE, ZERO, Scalar, product, scalar, total
from symlind.algebra.tidy import tidy
from symlind.effective.sizes import number
from symlind.errors import NeedsMembers, UnsolvableError
from symlind.formulas.text import Text
from symlind.model.equation import MasterEquation
from symlind.model.provenance import Frequencies

_KEEP_IT = " Or make the resonance exact with --where, which keeps this term and removes the others."
_NEAR = 0.5
"""An exchange whose gap is less than this share of the smallest one that is removed counts as slow, and is kept."""


def _constant(value: Scalar, shift: Shift) -> Scalar:
    return value


class Gaps:
    """H₀ is a function of the occupations. The `couplings` are the terms of the higher orders."""

    def __init__(
        self, equation: MasterEquation, unperturbed: Operator, couplings: Sequence[Operator], names: str
    ) -> None:
        if moving := [shift for shift in terms_of(unperturbed) if shift]:
            term = Operator({moving[0]: terms_of(unperturbed)[moving[0]]}, equation.modes)
            raise UnsolvableError(
                f"at {names} = 0 the Hamiltonian must hold occupations alone, but it has {term}. Make that small too, "
                "as in --series NAME,NAME, or write the model in its normal modes."
            )
        words = words_of(unperturbed)
        if any(len(word) > 1 and any(mode.member for mode, _ in word) for word in words):
            raise NeedsMembers("the energy of a member depends on other modes.")
        own = operator_sum(from_word(word) * x for word, x in words.items() if any(mode.member for mode, _ in word))
        self._shared, self._member = (terms_of(part).get((), ZERO) for part in (unperturbed - own, own))
        self._summed, self._equation = modes_of(own), equation
        self.modes = [mode for mode in equation.modes if not mode.member]
        self._pieces, self._shares = cache(self._by_level), cache(self._inverse_and_slow)
        self.smallest = self._smallest_gap(couplings)

    def _energy(self, modes: Sequence[Mode]) -> Scalar:
        """Return E₀, as far as it depends on these modes."""
        members = (mode for mode in modes if mode.member for _ in self._summed)
        return self._shared + total(
            self._member.substitute({self._summed[0].occupation: x.occupation}) for x in members
        )

    def _by_level(self, shift: Shift) -> list[tuple[Scalar, Scalar]]:
        """Return a projector for each state of the few-level modes on which the gap depends, with the gap there."""
        steps, energy = dict(shift), self._energy([mode for mode, _ in shift])
        final, initial = ({mode.occupation: max(sign * step, 0) for mode, step in shift} for sign in (1, -1))
        gap = energy.shifted(final) - energy.shifted(initial)
        if any(isinstance(mode, Ensemble) and mode.casimir in gap.symbols() for mode in self.modes):
            raise UnsolvableError("a gap depends on the total spin of an ensemble; write it as a spin.")
        modes = (mode for mode in dict.fromkeys([*self.modes, *steps]) if mode.occupation in gap.symbols())
        counts = {x: x.size - abs(steps.get(x, 0)) for x in modes if x.size and x.size <= limits.LEVELS.value}
        pieces = []
        for rungs in combinations_of(*map(range, counts.values())):
            state = dict(zip(counts, rungs, strict=True))
            projector = product(mode.projector(rung, steps.get(mode, 0)) for mode, rung in state.items())
            pieces.append((projector, gap.substitute({mode.occupation: scalar(rung) for mode, rung in state.items()})))
            limits.TERM_PRODUCTS.check(len(pieces))
        return pieces

    def _lowest(self, gap: Scalar) -> float | None:
        """Return |gap| at the default values, with every boson empty."""
        value = number(self._equation, gap.substitute({mode.occupation: ZERO for mode in self.modes}))
        return None if value is None else abs(value)

    def _present(self, couplings: Sequence[Operator]) -> Iterator[tuple[Operator, Scalar]]:
        for coupling in couplings:
            for shift in filter(None, terms_of(coupling)):
                for projector, gap in self._pieces(shift):
                    whole = Operator({shift: terms_of(coupling)[shift]}, [*self.modes, *modes_of(coupling)])
                    if term := weighted(whole, partial(_constant, projector)):
                        yield term, gap

    def _smallest_gap(self, couplings: Sequence[Operator]) -> float | None:
        """Return the smallest gap that is removed, after refusing a resonance."""
        present = list(self._present(couplings))
        if present and not any(gap for _, gap in present):
            raise UnsolvableError(
                f"{present[0][0]} is exactly resonant: its denominator is 0, so it cannot be removed."
            )
        for term, gap in present:
            if gap and self._lowest(gap) == 0:
                raise UnsolvableError(
                    f"{term} is exactly resonant at the default values: its denominator {self.written(gap)} is 0. "
                    f"Detune it with --set.{_KEEP_IT * any(self._lowest(other) for _, other in present)}"
                )
        sizes = [self._lowest(gap) for _, gap in present if gap]
        return None if None in sizes else min((size for size in sizes if size), default=None)

    def written(self, value: Scalar) -> str:
        """Write a function of the occupations."""
        return Text()(tidy(in_numbers(value, self.modes)))

    def is_near(self, gap: Scalar) -> bool:
        """Say whether a gap is 0, or small beside those that are removed."""
        size = self._lowest(gap)
        return not gap or (size is not None and self.smallest is not None and size < _NEAR * self.smallest)

    def _is_slow(self, shift: Shift, gap: Scalar) -> bool:
        is_exchange = len({step > 0 for _, step in shift}) > 1 or any(isinstance(mode, Atom) for mode, _ in shift)
        return not gap or self._lowest(gap) == 0 or (is_exchange and self.is_near(gap))

    def _inverse_and_slow(self, shift: Shift) -> tuple[Scalar, Scalar]:
        if not shift:
            return ZERO, ONE
        fast = [(projector, gap) for projector, gap in self._pieces(shift) if not self._is_slow(shift, gap)]
        return total(projector / gap for projector, gap in fast), 1 - total(projector for projector, _ in fast)

    def _over_all(self, operator: Operator) -> Operator:
        """A gap may bring in the occupation of a mode on which the operator did not act."""
        return operator + Operator({}, self.modes)

    def slow(self, operator: Operator) -> Operator:
        """Return the terms that are kept."""
        return weighted(self._over_all(operator), lambda shift: self._shares(shift)[1])

    def generator(self, operator: Operator) -> Operator:
        """Return the S with [H₀, S] = the terms that are not kept."""
        return weighted(self._over_all(operator), lambda shift: self._shares(shift)[0])

    def frequencies(self) -> Frequencies:
        """Return the energy of each first excitation."""
        found = {}
        for mode in self._equation.modes:
            energy = self._energy([mode]).substitute({x.occupation: ZERO for x in self.modes if x != mode})
            for level in range(1, mode.size if isinstance(mode, Atom) else 2):
                found[mode, level] = energy.substitute({mode.occupation: level}) - energy.substitute(
                    {mode.occupation: 0}
                )
        return found


def in_numbers(value: Scalar, modes: Sequence[Mode]) -> Scalar:
    """Call the occupation of each mode a by the name n_a."""
    taken = {symbol.name for symbol in value.symbols()}
    names = {mode: next(x for x in (f"n_{mode.name}", f"n_{mode.name}_prime") if x not in taken) for mode in modes}
    return value.substitute(
        {mode.occupation: sympy.Symbol(name, integer=True, nonnegative=True) for mode, name in names.items()}
    )
