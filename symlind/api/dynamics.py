"""The methods of a Model that give what is measured."""

from abc import ABC, abstractmethod

import sympy

from symlind.algebra.operators import Operator, OperatorLike, modes_of
from symlind.api.curves import Curve
from symlind.dynamics import curve_problems, steady_values
from symlind.dynamics.steady_states import SteadyStates, state_reached, steady_states
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.spectrum import spectrum, with_numeric_spins
from symlind.errors import ModelError, UnsolvableError
from symlind.export.motion import EquationsOfMotion, equations_of_motion
from symlind.formulas.closed_form import ClosedForm
from symlind.methods.quadratic_bosons import Quadratic, quadratic_method
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial, prepared
from symlind.model.validation import violated_conditions
from symlind.parsing.vocabulary import Vocabulary

_GAP_REACH = 3


class Dynamics(ABC):
    """An `initial` state is text such as "a=2, sigma=+" or "a=coherent(3)", a `superposition` or a `mixture`."""

    _equation: MasterEquation

    @abstractmethod
    def operator(self, text: OperatorLike | str) -> Operator:
        """Read an operator in the model's names."""

    def _own(self, text: OperatorLike | str) -> Operator:
        operator, equation = self.operator(text), self._equation
        foreign = [mode.name for mode in modes_of(operator) if mode not in equation.modes]
        if foreign := [*foreign, *sorted(symbol.name for symbol in operator.free_symbols - set(equation.parameters))]:
            raise ModelError(f"{operator} has {', '.join(foreign)}, which the model does not.")
        return operator

    def _state(self, initial: Initial) -> InitialState:
        modes = self._equation.modes
        parts = prepared(initial, modes, Vocabulary(modes, self._equation.parameters))
        weights, amplitudes = [weight for weight, _ in parts], [x for _, ket in parts for x, _ in ket]
        if foreign := {symbol for x in (*weights, *amplitudes) for symbol in x.symbols()} - {
            *self._equation.parameters
        }:
            raise ModelError(
                f"the initial state has {', '.join(sorted(map(str, foreign)))}, which the model does not. "
                "Declare it as a parameter, and take its symbol from model.parameters."
            )
        state = InitialState(parts, modes, str(initial))
        signs = (sympy.Ge(value.expression(), 0) for value in (*weights, *state.thermal_means))
        if failed := violated_conditions([*state.conditions, *signs], self._equation.values):
            raise ModelError(f"the initial state needs {failed[0]}, which the default value breaks.")
        return state

    def _start(self, initial: Initial | None) -> InitialState | None:
        return None if initial is None else self._state(initial)

    def _quadratic(self) -> Quadratic | None:
        return quadratic_method(BlockSpectrum(self._equation))

    def equations(self, observable: OperatorLike) -> EquationsOfMotion:
        """Return d⟨O⟩/dt = ⟨L†O⟩, for any model; with the equations that it needs, if a few close the set."""
        return equations_of_motion(self._equation, self._own(observable))

    def evolve(self, observable: OperatorLike, initial: Initial) -> Curve:
        """Return ⟨O⟩(t)."""
        return Curve(
            curve_problems.evolution(BlockSpectrum(self._equation), self._own(observable), self._state(initial)),
            "evolve",
        )

    def _steady(self, observable: OperatorLike, initial: Initial | None) -> steady_values.SteadyValue:
        return steady_values.steady_value(BlockSpectrum(self._equation), self._own(observable), self._start(initial))

    def steady(self, observable: OperatorLike, initial: Initial | None = None) -> ClosedForm:
        """Return ⟨O⟩ as t → ∞. `initial` is needed only where the answer depends on it."""
        return self._steady(observable, initial).form

    def steady_state(self, initial: Initial | None = None) -> ClosedForm:
        """Return the density matrix that a start reaches, or the only steady one, in a triangular or finite model."""
        return state_reached(BlockSpectrum(self._equation), self._start(initial))

    def steady_states(self) -> SteadyStates:
        """Return the dimension of the steady states, a basis of them, and the conserved quantities."""
        return steady_states(BlockSpectrum(self._equation))

    def _gap_reach(self, up_to: int | None) -> int | None:
        is_endless = BlockSpectrum(with_numeric_spins(self._equation)).structure.unbounded_modes
        return _GAP_REACH if up_to is None and is_endless else up_to

    def gap(self, up_to: int | None = None) -> float:
        """Return the slowest nonzero decay rate at the default values.

        It is taken over the blocks with at most `up_to` excitations: by default all, or 3 if they have no end.
        """
        if quadratic := self._quadratic():
            return quadratic.gap()
        rates = [
            -item.value.real for item in spectrum(self._equation, self._gap_reach(up_to), None) if item.value.real < 0
        ]
        if not rates:
            raise UnsolvableError("nothing decays in these blocks, so there is no gap.")
        return float(min(rates))

    def correlation(self, later: OperatorLike, earlier: OperatorLike, initial: Initial | None = None) -> Curve:
        """Return ⟨A(t + τ) B(t)⟩ as a curve in t and τ; without `initial`, in the steady state, as one in τ."""
        question = curve_problems.correlation(
            BlockSpectrum(self._equation), self._own(later), self._own(earlier), self._start(initial)
        )
        return Curve(question, "correlation")

    def emission(self, operator: OperatorLike, initial: Initial | None = None) -> Curve:
        """Return S(ω) of all that A emits from a start; without one, the steady S(ω) apart from its coherent peak."""
        return Curve(
            curve_problems.emission(BlockSpectrum(self._equation), self._own(operator), self._start(initial)),
            "emission",
        )

    def transmission(self, operator: OperatorLike) -> Curve:
        """Return the transmission of a weak probe coupled to A, which is 1 at the peak of an empty cavity."""
        return Curve(curve_problems.transmission(BlockSpectrum(self._equation), self._own(operator)), "transmission")

    def quadratic_eigenvalues(self) -> ClosedForm:
        """Return the whole spectrum of a quadratic bosonic model. Its conditions are those of stability."""
        return Quadratic(BlockSpectrum(self._equation)).eigenvalues()

    def drift(self) -> ClosedForm:
        """Return a quadratic bosonic model's matrix A in d⟨ξ⟩/dt = A⟨ξ⟩ + constant, for ξ = a₁, …, a₁†, …."""
        return Quadratic(BlockSpectrum(self._equation)).drift_form()

    def covariance(self) -> ClosedForm:
        """Return a quadratic bosonic model's steady ½⟨{δq, δq′}⟩ for q = x₁, p₁, x₂, …, with a = (x + ip)/√2."""
        return Quadratic(BlockSpectrum(self._equation)).covariance()
