"""A model under a closure of its moments."""

from numpy.typing import ArrayLike

from symlind.algebra.operators import Operator, OperatorLike
from symlind.api.curves import Curve
from symlind.cumulants import spectra, values
from symlind.cumulants.equations import checked_order
from symlind.cumulants.evolution import evolution
from symlind.cumulants.systems import ClosedEquations
from symlind.cumulants.values import SteadySolution, SteadyValue
from symlind.dynamics.questions import asked
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ModelError
from symlind.export.curves import CurveResult
from symlind.formulas.closed_form import ClosedForm
from symlind.methods.start import InitialState
from symlind.methods.stated_start import initial_state
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial
from symlind.model.requests import read_observable
from symlind.truncation.estimates import Numbers


def closed_equations(
    equation: MasterEquation, order: int, observable: OperatorLike | None, initial: Initial | None
) -> ClosedEquations:
    """Return the equations, in the frame in which H was written."""
    operator = None if observable is None else read_observable(equation, observable)
    return ClosedEquations(equation, order, operator, None if initial is None else initial_state(equation, initial))


def steady_mean(equation: MasterEquation, order: int, observable: OperatorLike, initial: Initial | None) -> SteadyValue:
    """Return all that is known of a steady mean."""
    return asked(equation, lambda solver, *own: values.steady_mean(solver, order, *own), [observable], initial)


def second_order(equation: MasterEquation, order: int, operator: OperatorLike) -> SteadyValue:
    """Return all that is known of g²(0)."""
    return asked(equation, lambda solver, own: values.second_order(solver, order, own), [operator])


def spectrum(equation: MasterEquation, order: int, operator: OperatorLike) -> CurveResult:
    """Return the steady spectrum."""
    return asked(equation, lambda solver, own: spectra.emission(solver, order, own), [operator])


class Cumulants:
    """A model in which the joint cumulants of more than `order` operators are dropped; the order 1 is mean field.

    The closure is uncontrolled. Each result has the label `approximation`, whose error is the change at the next order.
    """

    def __init__(self, equation: MasterEquation, order: int) -> None:
        self._equation, self._order = equation, checked_order(order)

    def equations(self, observable: OperatorLike | None = None, initial: Initial | None = None) -> ClosedEquations:
        """Return the closed equations that an observable needs, or those of all the modes.

        >>> from symlind import Model
        >>> Model("a†² a²", "D[a]", modes={"a": "boson"}).cumulants(1).equations("a").names
        ['Re ⟨a⟩', 'Im ⟨a⟩']
        """
        return closed_equations(self._equation, self._order, observable, initial)

    def evolve(self, observable: OperatorLike, initial: Initial, times: ArrayLike) -> Numbers:
        """Return ⟨O⟩(t) at these times, as `values` with their `approximation` and any `warnings`.

        >>> from symlind import Model
        >>> lossy = Model("0", "D[a²]", modes={"a": "boson"})
        >>> lossy.cumulants(1).evolve("a† a", "a=coherent(2)", [0, 0.375]).values.real.round(6).tolist()
        [4.0, 1.0]
        """

        def followed(solver: BlockSpectrum, operator: Operator, start: InitialState) -> Numbers:
            return evolution(solver.equation, self._order, operator, start, times)

        return asked(self._equation, followed, [observable], initial)

    def steady(self, observable: OperatorLike, initial: Initial | None = None) -> ClosedForm:
        """Return ⟨O⟩ in the stable solution that the start reaches at the default values; on a limit cycle, its mean.

        >>> from symlind import Model
        >>> van_der_pol = Model("0", "G D[a†] + D[a²]", modes={"a": "boson"}, parameters={"G": 8})
        >>> van_der_pol.cumulants(1).steady("a† a").value
        G/2
        """
        return steady_mean(self._equation, self._order, observable, initial).form

    def solutions(self, observable: OperatorLike, initial: Initial | None = None) -> list[SteadySolution]:
        """Return the `value` of ⟨O⟩ in each physical steady solution at the default values, and whether it is `stable`.

        >>> from symlind import Model
        >>> Model("0", "8 D[a†] + D[a²]", modes={"a": "boson"}).cumulants(1).solutions("a† a")
        [SteadySolution(value=0j, stable=False), SteadySolution(value=(4+0j), stable=True)]
        """
        return asked(
            self._equation, lambda solver, *own: values.solutions(solver, self._order, *own), [observable], initial
        )

    def g2(self, operator: OperatorLike) -> ClosedForm:
        """Return the steady g²(0). Below the order 4 it is that of a factorised state: 1 for mean field.

        >>> from symlind import Model
        >>> Model("0", "8 D[a†] + D[a²]", modes={"a": "boson"}).cumulants(2).g2("a").value
        2
        """
        return second_order(self._equation, self._order, operator).form

    def emission(self, operator: OperatorLike) -> Curve:
        """Return the spectrum S(ω) of the fluctuations about the steady solution, as `Model.emission` defines it.

        >>> from symlind import load
        >>> len(load("laser").cumulants(2).emission("a").lines())
        2
        """
        return Curve(spectrum(self._equation, self._order, operator))

    def linewidth(self, operator: OperatorLike) -> ClosedForm:
        """Return the full width at half maximum of that line of the spectrum which has the largest area.

        >>> from symlind import Model
        >>> Model("0", "3 D[a] + D[a†]", modes={"a": "boson"}).cumulants(2).linewidth("a").evaluate()
        [(2+0j)]
        """
        found = spectrum(self._equation, self._order, operator) if self._order > 1 else None
        if not isinstance(found, spectra.MomentSpectrum):
            raise ModelError("mean field has no linewidth; take the order 2, or the lines of linearised().emission(…).")
        return found.linewidth
