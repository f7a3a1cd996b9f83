"""The closed, nonlinear equations of the moments up to one order."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from symlind import limits
from symlind.algebra.modes import Fermion, Mode
from symlind.algebra.operators import Operator, modes_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import has_index
from symlind.algebra.words import Word
from symlind.cumulants.classical_spins import classical_motion, is_collective
from symlind.cumulants.closure import order_of
from symlind.cumulants.moments import Moments, Polynomial
from symlind.cumulants.symmetry import Symmetry, shifts_of_model
from symlind.errors import ModelError, NeedsMembers, UnsolvableError
from symlind.formulas.approximation import Approximation
from symlind.methods.alike_start import AlikeState
from symlind.methods.motion import Motion, Terms
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.model.validation import single_rates

_FEWER = "Take a lower order, or fewer modes."


def checked_order(order: int) -> int:
    """Return the order of a closure, or refuse it."""
    if isinstance(order, bool) or not isinstance(order, (int, np.integer)) or order < 1:
        raise ModelError(f"the order of the cumulants is 1 for mean field, or 2, 3, …, and not {order!r}.")
    limits.CUMULANT_ORDER.check(order)
    return int(order)


class MomentEquations:
    """d⟨W⟩/dt as a polynomial in the moments, for all that the `observables` need.

    `changes` has one of each conjugate pair. With `is_symmetric`, the moments that a symmetry of the model and of the
    start keeps at 0 are left out. `is_exact` says that no cumulant had to be dropped. The `named` members of a family
    are told apart from the others, as those are that the start names.
    """

    def __init__(
        self,
        equation: MasterEquation,
        order: int,
        observables: Sequence[Operator],
        start: InitialState,
        is_symmetric: bool,
        limit: limits.Limit = limits.MOMENT_EQUATIONS,
        named: Sequence[Mode] = (),
    ) -> None:
        if fermion := next((mode for mode in equation.modes if isinstance(mode, Fermion)), None):
            raise UnsolvableError(
                f"cumulants are not taken of fermions, such as {fermion.name}, since their signs would be missing. "
                "A model of fermions alone is finite, and is solved exactly without --cumulants."
            )
        if equation.family and any(
            has_index(*jumps) and any(map(is_collective, modes_of(jumps[0] + jumps[1])))
            for _, *jumps in equation.dissipator.channels
        ):
            raise NeedsMembers("a jump of each member also acts on a collective spin.")
        self.equation, self.order, self.start, self.is_symmetric = equation, checked_order(order), start, is_symmetric
        self.unbroken = Symmetry(equation, [*shifts_of_model(equation, {}), *start.shifts()])
        self.named = list(dict.fromkeys([*(start.named if isinstance(start, AlikeState) else ()), *named]))
        self.moments = Moments(self.order, self.unbroken if is_symmetric else None, equation.family, self.named)
        self._motion, self.observables = Motion(equation.hamiltonian, single_rates(equation.dissipator)), observables
        self.means = [self.moments.mean(observable) for observable in observables]
        self.changes: dict[int, Polynomial] = {}
        self.is_exact, self._limit = True, limit
        self.follow(self.means)

    def motion(self, word: Word) -> Terms:
        """Yield the terms of L†W."""
        if self.order == 1 and is_collective(word[0][0]):
            return classical_motion(self.equation, *word[0])
        return self._motion(word)

    def follow(self, polynomials: Iterable[Polynomial]) -> None:
        """Derive the equation of each moment that occurs, until no new one does. Call it before any other use."""
        waiting, changes, size = self.occurring(polynomials), dict(self.changes), 0
        waiting = [*changes, *(number for number in waiting if number not in changes)]
        for number in waiting:
            if number not in changes:
                changes[number] = self.moments.of_terms(self.motion(self.word(number)))
            waiting += [new for new in self.occurring([changes[number]]) if new not in waiting]
            size += len(changes[number])
            self._limit.check(len(waiting), _FEWER)
            limits.MOMENT_TERMS.check(size, _FEWER)
        self.changes = dict(sorted(changes.items(), key=lambda item: order_of(self.word(item[0]))))
        self.is_exact = self.is_exact and not self.moments.closure.has_dropped

    def occurring(self, polynomials: Iterable[Polynomial]) -> list[int]:
        """Return the moments in some polynomials, one of each conjugate pair."""
        numbers = dict.fromkeys(number for polynomial in polynomials for monomial in polynomial for number in monomial)
        return list(dict.fromkeys(map(self.moments.kept, numbers)))

    def follows(self, polynomial: Polynomial) -> bool:
        """Say whether each moment of a polynomial has an equation."""
        return all(number in self.changes for number in self.occurring([polynomial]))

    @cached_property
    def all_changes(self) -> dict[int, Polynomial]:
        """The equations of the conjugates too."""
        mirrored = {self.moments.conjugates[k]: self.moments.conjugate(x) for k, x in self.changes.items()}
        return dict(sorted((mirrored | self.changes).items()))

    def word(self, number: int) -> Word:
        """Return the word of a moment."""
        return self.moments.words[number]

    def is_real(self, number: int) -> bool:
        """Say whether a moment is its own conjugate."""
        return self.moments.conjugates[number] == number

    @cached_property
    def unknowns(self) -> list[tuple[int, bool]]:
        """The real unknowns: each moment's number, and whether this is its imaginary part."""
        return [(number, part) for number in self.changes for part in (False, True)[: 2 - self.is_real(number)]]

    @cached_property
    def initial(self) -> dict[int, Scalar]:
        """The moments at the start."""
        return {number: self.start.expectation(self.word(number)) for number in self.changes}

    @property
    def is_linear(self) -> bool:
        """Whether no equation has a product of moments."""
        return all(len(monomial) < 2 for change in self.changes.values() for monomial in change)

    def label(self, error: float | None = None) -> Approximation:
        """Return the label of a result, with the change at the next order as its error."""
        if self.order == 1:
            description = "mean field, which drops all correlations."
        else:
            description = f"the cumulant expansion, which drops joint cumulants of more than {self.order} operators."
        if self.is_exact:
            description, error = f"{description} None of them occurs here.", 0.0
        return Approximation("cumulants", self.order, error, description)
