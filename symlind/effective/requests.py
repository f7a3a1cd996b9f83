"""From a request for an effective model to the way that gives it."""

from collections.abc import Sequence
from dataclasses import replace

from symlind import limits
from symlind.algebra.operators import Operator, operator_sum
from symlind.algebra.time import phase
from symlind.approximations.frames import as_if_stated_in_its_frame, harmonics_of, in_its_frame
from symlind.approximations.orders import Names, checked_power, small_parameters
from symlind.effective.elimination import eliminated
from symlind.effective.models import Effective
from symlind.effective.occupations import QUANTA
from symlind.effective.unitary import schrieffer_wolff
from symlind.errors import ModelError, UnsolvableError
from symlind.model.equation import MasterEquation
from symlind.model.sizes import at_any_size

_LESS = "Take a lower order, or fix some parameters with --where."


def _in_the_frame(found: Effective, framed: MasterEquation) -> Effective:
    """Name the frame, and take observables into it: O = Σ e^{iνt} O_ν."""
    if framed.frame is None:
        return found

    def transformed(operator: Operator) -> Operator:
        return operator_sum(found.transformed(part) * phase(nu) for nu, part in harmonics_of(framed, operator).items())

    description = f"{found.label.description} It is in the frame that rotates with F = {framed.frame.generator}."
    return replace(found, label=replace(found.label, description=description), transformed=transformed)


def effective(
    equation: MasterEquation, names: Names, order: int, eliminate: str | Sequence[str], quanta: int | None
) -> Effective:
    """Return the effective model, in the frame that removes the time.

    Without `eliminate` it is Schrieffer and Wolff's.
    """
    order, fast = (
        checked_power(order, limits.EFFECTIVE_ORDER, least=1),
        [eliminate] if isinstance(eliminate, str) else eliminate,
    )
    if fast and quanta is not None:
        raise ModelError("an elimination holds for any number of quanta; leave that number out.")
    most = (
        QUANTA if quanta is None else checked_power(quanta, limits.EFFECTIVE_QUANTA, least=1, name="number of quanta")
    )

    def derived(stated: MasterEquation) -> Effective:
        if stated.is_pulsed:
            raise UnsolvableError(
                "an effective model is derived for constant terms; write the model without its steps."
            )
        framed = as_if_stated_in_its_frame(stated) if stated.is_timed else stated
        small = small_parameters(framed, names)
        with limits.bounded_work([limits.EFFECTIVE_WORK.value], limits.EFFECTIVE_WORK.error(_LESS)):
            found = eliminated(framed, small, order, fast) if fast else schrieffer_wolff(framed, small, order, most)
        return _in_the_frame(found, in_its_frame(stated))

    return at_any_size(equation, derived)
