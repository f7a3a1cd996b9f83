"""The methods of a Model that give what is measured."""

import sympy

from symlind.algebra.operators import Operator, OperatorLike
from symlind.api.cumulants import Cumulants
from symlind.api.curves import Curve
from symlind.api.truncated import Truncated
from symlind.cumulants.thresholds import Threshold, threshold
from symlind.dynamics import correlations, statistics
from symlind.dynamics.evolution import evolution
from symlind.dynamics.late_times import late_value
from symlind.dynamics.questions import asked
from symlind.dynamics.statistics import Counting
from symlind.dynamics.steady_states import SteadyStates, state_reached, steady_states
from symlind.dynamics.steady_values import covariance
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.export.motion import EquationsOfMotion, equations_of_motion
from symlind.formulas.closed_form import ClosedForm
from symlind.methods.choice import block_method
from symlind.methods.quadratic_bosons import QuadraticBosons
from symlind.methods.start import InitialState
from symlind.methods.stated_start import initial_state
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial
from symlind.model.jumps import Jumps, listed
from symlind.model.requests import named_parameter, read_observable
from symlind.model.sizes import at_any_size, written_out


class Dynamics:
    """An `initial` state is text such as "a=2, sigma=+", "a=coherent(3)" or "J=coherent(pi/2, 0)".

    It may also be a `superposition` or a `mixture`.
    """

    _equation: MasterEquation

    def _fresh_solver(self) -> BlockSpectrum:
        """Each result names its intermediates anew, so that it reads the same whatever was asked before."""
        return BlockSpectrum(written_out(self._equation))

    def _start(self, initial: Initial | None) -> InitialState | None:
        return None if initial is None else initial_state(written_out(self._equation), initial)

    def equations(self, observable: OperatorLike) -> EquationsOfMotion:
        """Return d⟨O⟩/dt = ⟨L†O⟩, for any model; with the equations that it needs, if a few close the set.

        >>> from symlind import Model
        >>> Model("0", "kappa D[a]", modes={"a": "boson"}, parameters={"kappa": 1}).equations("a† a")
        d⟨a† a⟩/dt = -κ ⟨a† a⟩
        """
        return equations_of_motion(self._equation, read_observable(self._equation, observable))

    def evolve(self, observable: OperatorLike, initial: Initial) -> Curve:
        """Return ⟨O⟩(t) = Tr[O e^{Lt} ρ(0)].

        >>> from symlind import Model
        >>> cavity = Model("0", "kappa D[a]", modes={"a": "boson"}, parameters={"kappa": 1})
        >>> cavity.evolve("a† a", "a=3").formula
        ⟨a† a⟩(t) = 3 exp(-κ t)
        """
        return Curve(asked(self._equation, evolution, [observable], initial))

    def steady(self, observable: OperatorLike, initial: Initial | None = None) -> ClosedForm:
        """Return ⟨O⟩ as t → ∞. `initial` is needed only where the answer depends on it.

        Where a drive keeps it oscillating, the result is Σ c_ν e^{iνt}, a function of t.

        >>> from symlind import Model
        >>> pumped = Model("0", "gamma D[s_-] + w D[s_+]", modes={"s": "qubit"}, parameters={"gamma": 1, "w": 2})
        >>> pumped.steady("s_+ s_-")
        ⟨s₊ s₋⟩_ss = w/(γ + w)
        for γ + w > 0
        """
        return asked(self._equation, late_value, [observable], initial).form

    def steady_state(self, initial: Initial | None = None) -> ClosedForm:
        """Return the ρ with Lρ = 0 that a start reaches, or the only one, in a triangular or finite model.

        >>> from symlind import Model
        >>> Model("0", "D[s_-] + 2 D[s_+]", modes={"s": "qubit"}).steady_state().value
        Matrix([
        [1/3,   0],
        [  0, 2/3]])
        """
        return state_reached(self._fresh_solver(), self._start(initial))

    def steady_states(self) -> SteadyStates:
        """Return the kernel of L: its dimension, a basis of it, and the conserved quantities.

        >>> from symlind import Model
        >>> Model("0", "D[a²]", modes={"a": "boson"}).steady_states().dimension
        4
        """
        return steady_states(self._fresh_solver())

    def gap(self, up_to: int | None = None) -> float:
        """Return the slowest nonzero decay rate, min(−Re λ), at the default values.

        It is taken over the blocks with at most `up_to` excitations: by default all, or 3 if they have no end.

        >>> from symlind import Model
        >>> Model("a† a", "D[a]", modes={"a": "boson"}).gap()
        0.5
        """
        return at_any_size(self._equation, lambda equation: block_method(BlockSpectrum(equation)).gap(up_to).rate)

    def correlation(
        self, later: OperatorLike, earlier: OperatorLike, initial: Initial | None = None, *, left: OperatorLike = 1
    ) -> Curve:
        """Return ⟨A(t + τ) B(t)⟩ = Tr[A e^{Lτ} B ρ(t)] as a curve in t and τ; without `initial`, the steady one in τ.

        With an operator C on the `left` it is ⟨C(t) A(t + τ) B(t)⟩ = Tr[A e^{Lτ} B ρ(t) C].

        >>> from symlind import Model
        >>> Model("0", "2 D[a] + D[a†]", modes={"a": "boson"}).correlation("a†", "a").formula
        G(τ) = exp(-τ/2)
        """
        return Curve(asked(self._equation, correlations.correlation, [later, earlier, left], initial))

    def emission(self, operator: OperatorLike, initial: Initial | None = None) -> Curve:
        """Return S(ω) = Re ∫₀^∞ e^{−iωτ} ⟨A†(τ) A⟩ dτ/π in the steady state, apart from its coherent peak.

        From a start it is the spectrum of all that is emitted, with ⟨A†(t + τ) A(t)⟩ integrated over t.

        >>> from symlind import Model
        >>> Model("0", "D[s_-]", modes={"s": "qubit"}).emission("s_-", "s=e").formula
        S(ω) = 2/(π (4 ω² + 1))
        """
        return Curve(asked(self._equation, correlations.emission, [operator], initial))

    def transmission(self, operator: OperatorLike) -> Curve:
        """Return T(ω) = |(κ/2) ∫₀^∞ e^{iωτ} ⟨[A(τ), A†]⟩ dτ|² of a weak probe: 1 at the peak of an empty cavity.

        >>> from symlind import Model
        >>> Model("3 a† a", "2 D[a]", modes={"a": "boson"}).transmission("a")([3, 4]).round(12).tolist()
        [1.0, 0.5]
        """
        return Curve(asked(self._equation, correlations.transmission, [operator]))

    def g2(self, operator: OperatorLike, other: OperatorLike | None = None) -> ClosedForm:
        """Return the steady g²(0) = ⟨A†B†BA⟩/(⟨A†A⟩⟨B†B⟩), where B is the `other` operator, or else A.

        >>> from symlind import Model
        >>> Model("0", "2 D[a] + D[a†]", modes={"a": "boson"}).g2("a")
        g⁽²⁾(0) = 2
        """
        operators = [operator, operator if other is None else other]
        return asked(self._equation, statistics.second_order_at_once, operators).form

    def g2_delayed(self, operator: OperatorLike, other: OperatorLike | None = None) -> Curve:
        """Return the steady g²(τ) = ⟨A†(0) B†(τ) B(τ) A(0)⟩/(⟨A†A⟩⟨B†B⟩), where B is the `other` operator, or else A.

        >>> from symlind import Model
        >>> Model("0", "2 D[a] + D[a†]", modes={"a": "boson"}).g2_delayed("a").formula
        g⁽²⁾(τ) = exp(-τ) + 1
        """
        return Curve(asked(self._equation, statistics.second_order, [operator, operator if other is None else other]))

    def counting(self, jump: Jumps, against: Jumps = ()) -> Counting:
        """Return the steady `current` I = rate·⟨J†J⟩ of a jump, and its `fano` factor F = lim Var(n)/|⟨n⟩|.

        Each argument is a jump of the dissipator, or a list of them. Those that count `against` lower n by 1.

        >>> from symlind import Model
        >>> Model("0", "D[c] + D[c†]", modes={"c": "fermion"}).counting("c").fano
        F = 1/2
        """
        count = len(listed(jump))

        def counted(solver: BlockSpectrum, *jumps: Operator) -> Counting:
            return statistics.counting(solver, jumps[:count], jumps[count:]).counting

        return asked(self._equation, counted, [*listed(jump), *listed(against)])

    def truncated(self, cutoff: int) -> Truncated:
        """Return the model with `cutoff` Fock states for each boson, for which QuTiP gives numbers.

        >>> from symlind import Model
        >>> kerr = Model("a†² a² + (a + a†)/2", "D[a]", modes={"a": "boson"})
        >>> print(kerr.truncated(12).steady("a† a").approximation.kind)
        cutoff
        """
        return Truncated(self._equation, cutoff)

    def cumulants(self, order: int) -> Cumulants:
        """Return the model with its joint cumulants of more than `order` operators dropped; 1 is mean field.

        >>> from symlind import load
        >>> len(load("laser").cumulants(2).equations("a† a"))
        4
        """
        return Cumulants(self._equation, order)

    def threshold(self, parameter: str | sympy.Symbol) -> Threshold:
        """Return the values of a parameter at which the mean-field state without a field changes its stability.

        >>> from symlind import Model
        >>> Model("0", "G D[a†] + 3 D[a] + D[a²]", modes={"a": "boson"}, parameters={"G": 1}).threshold("G").values
        (3.0,)
        """
        return threshold(BlockSpectrum(self._equation), named_parameter(self._equation, str(parameter)))[0]

    def quadratic_eigenvalues(self) -> ClosedForm:
        """Return λ = Σ nₖμₖ + Σ mₖμₖ* of a quadratic bosonic model. Its conditions are those of stability.

        >>> from symlind import Model
        >>> Model("a† a", "3 D[a] + D[a†]", modes={"a": "boson"}).quadratic_eigenvalues().evaluate(n=1, m=0)
        [(-1-1j)]
        """
        return QuadraticBosons(self._fresh_solver()).eigenvalues()

    def drift(self) -> ClosedForm:
        """Return a quadratic bosonic model's matrix A in d⟨ξ⟩/dt = A⟨ξ⟩ + constant, for ξ = a₁, …, a₁†, ….

        >>> from symlind import Model
        >>> Model("a† a", "3 D[a] + D[a†]", modes={"a": "boson"}).drift().value.tolist()
        [[-1 - I, 0], [0, -1 + I]]
        """
        return QuadraticBosons(self._fresh_solver()).drift_form()

    def covariance(self) -> ClosedForm:
        """Return a quadratic bosonic model's steady ½⟨{δq, δq′}⟩ for q = x₁, p₁, x₂, …, with a = (x + ip)/√2.

        >>> from symlind import Model
        >>> Model("a† a", "3 D[a] + D[a†]", modes={"a": "boson"}).covariance().value.tolist()
        [[1, 0], [0, 1]]
        """
        return covariance(QuadraticBosons(self._fresh_solver()))
