"""The methods of a Model that derive an effective one."""

from collections.abc import Sequence
from typing import NamedTuple

from symlind.algebra.operators import Operator, OperatorLike
from symlind.algebra.scalars import I
from symlind.algebra.superoperators import Superoperator, scommutator
from symlind.approximations.orders import Names
from symlind.effective.requests import effective
from symlind.formulas.approximation import Approximation
from symlind.model.equation import MasterEquation
from symlind.model.requests import read_observable


class Generator(NamedTuple):
    """L_eff = −i[H, ·] + dissipator, whose rates may be negative unless it `is_lindblad`."""

    hamiltonian: Operator
    dissipator: Superoperator
    is_lindblad: bool
    approximation: Approximation

    @property
    def liouvillian(self) -> Superoperator:
        """L_eff."""
        return scommutator(self.hamiltonian) * -I + self.dissipator


class EffectiveModels:
    """What goes with `Model.effective`, and takes the same arguments."""

    _equation: MasterEquation

    def effective_operator(
        self,
        operator: OperatorLike,
        small: Names,
        order: int = 2,
        eliminate: str | Sequence[str] = (),
        quanta: int | None = None,
    ) -> Operator:
        """Return the operator of the effective model whose mean is that of an operator of this one, through the order.

        >>> from symlind import Model
        >>> modes, values = {"a": "boson", "s": "qubit"}, {"g": 0.1, "kappa": 1}
        >>> bad_cavity = Model("g (a† s_- + h.c.)", "kappa D[a]", modes=modes, parameters=values)
        >>> bad_cavity.effective_operator("a", "g", 1, "a")
        -2 i g s₋/κ
        """
        found = effective(self._equation, small, order, eliminate, quanta)
        return found.transformed(read_observable(found.original, operator))

    def effective_generator(self, small: Names, order: int = 2, eliminate: str | Sequence[str] = ()) -> Generator:
        """Return the effective generator, also where it has no Lindblad form, as may happen past the second order.

        >>> from symlind import Model
        >>> modes, values = {"a": "boson", "s": "qubit"}, {"g": 0.1}
        >>> bad_cavity = Model("g (a† s_- + h.c.)", "D[a]", modes=modes, parameters=values)
        >>> bad_cavity.effective_generator("g", 4, "a").dissipator
        4 g² (4 g² + 1) D[s₋]
        """
        found = effective(self._equation, small, order, eliminate, None)
        return Generator(found.hamiltonian, found.dissipator, found.is_lindblad, found.approximation)
