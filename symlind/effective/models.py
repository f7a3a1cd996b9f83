"""An effective model as either way to it leaves it."""

from collections.abc import Callable
from dataclasses import dataclass

from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator, operator_sum
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Dissipator
from symlind.algebra.taylor import NoSeries
from symlind.approximations.orders import Small, operator_by_order
from symlind.errors import UnsolvableError
from symlind.formulas.approximation import Approximation
from symlind.model.equation import MasterEquation

NOT_LINDBLAD = "A rate of this generator is negative at the default values, so it has no Lindblad form."


@dataclass(frozen=True)
class Effective:
    """The generator −i[H, ·] + dissipator on some `modes`, which stands for the model `original`.

    `transformed` takes an observable of that model to this one. The `denominators` vanish at resonances. `energy` is
    the diagonal of H as a function of the occupations, order by order, where H itself holds only for some quanta.
    """

    original: MasterEquation
    small: Small
    modes: tuple[Mode, ...]
    hamiltonian: Operator
    dissipator: Dissipator
    label: Approximation
    transformed: Callable[[Operator], Operator]
    is_lindblad: bool = True
    denominators: tuple[Scalar, ...] = ()
    energy: tuple[Scalar, ...] | None = None
    quanta: int | None = None

    @property
    def approximation(self) -> Approximation:
        """The label, with that of the original model."""
        return self.label.after(self.original.approximation)

    def by_orders(self, operator: Operator) -> tuple[Operator, ...]:
        """Return an operator as a sum of its orders, which reads better than the one fraction of each coefficient."""
        try:
            parts = operator_by_order(operator, self.small, self.label.order or 0)
        except NoSeries:
            return (operator,)
        return tuple(filter(None, [*parts, operator - operator_sum(parts)])) or (operator,)

    def equation(self) -> MasterEquation:
        """Return the model, in the original parameters and with their defaults."""
        if not self.is_lindblad:
            raise UnsolvableError(
                f"{NOT_LINDBLAD} There is no model: take a lower order, or the generator itself, from "
                "`symlind effective` without --out or from effective_generator(…)."
            )
        original = self.original
        name, values = f"{original.name}_effective", dict(original.values)
        return MasterEquation(
            self.hamiltonian, self.dissipator, name, self.modes, original.parameters, values, label=self.approximation
        )
