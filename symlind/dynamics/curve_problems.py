"""Functions of time or frequency, each stated as one or two linear systems."""

from dataclasses import dataclass, replace

import sympy

from symlind.algebra.modes import Spin
from symlind.algebra.operators import Operator, words_of
from symlind.algebra.scalars import total
from symlind.algebra.superoperators import Superoperator, spost, spre
from symlind.dynamics.parity import is_odd, signed_generator
from symlind.dynamics.settling import lowest_state, refuse_unsteady, require_independence
from symlind.dynamics.steady_values import SteadyValue
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import UnsolvableError
from symlind.formulas.names import python_name
from symlind.methods.choice import Picture, by_best_method
from symlind.methods.closed_moments import heisenberg
from symlind.methods.excitation_blocks import DensityPicture
from symlind.methods.linear_system import LinearSystem, Regression
from symlind.methods.start import InitialState

_NEEDS_ONE = (
    "A steady spectrum needs a single steady state: add a loss that removes the conserved quantity, or write its value "
    "as a parameter. In Python, correlation(A, B, initial) works from a given start."
)
_SIGNED = "The operator is odd in the fermions, so after it each odd jump's term AρA† counts with a minus sign."


@dataclass(frozen=True)
class Question:
    """What to compute, with `passage` and `reading` as in the kernels' `Signal`. `name` is the formula's."""

    solver: BlockSpectrum
    title: str
    name: str
    method: str
    first: LinearSystem
    second: LinearSystem | None = None
    passage: str = "time"
    reading: str = "time"
    is_real: bool = False
    notes: tuple[str, ...] = ()
    observable: Operator | None = None
    initial: InitialState | None = None
    whole: LinearSystem | None = None
    """The first system for every start, where the result is claimed for all of them."""

    @property
    def spins(self) -> tuple[tuple[str, int], ...]:
        """The name of each symbolic spin, with the least 2j that the initial state needs."""
        fits = self.initial.conditions if self.initial else []
        symbols = [mode.j for mode in self.solver.equation.modes if isinstance(mode, Spin) and mode.size is None]
        return tuple(
            (python_name(j.name), max((int(2 * fit.rhs) for fit in fits if fit.lhs == j), default=0)) for j in symbols
        )

    @property
    def systems(self) -> list[LinearSystem]:
        """The one or two systems."""
        return [self.first] if self.second is None else [self.first, self.second]

    def symbols(self) -> set[sympy.Symbol]:
        """Return the parameters that occur in the systems."""
        return {symbol for system in self.systems for symbol in system.symbols()}


def evolution(solver: BlockSpectrum, observable: Operator, initial: InitialState) -> Question:
    """Ask for ⟨observable⟩(t)."""
    system, method = by_best_method(solver, observable, lambda picture: picture.system(initial, observable))
    question = Question(solver, f"⟨{observable}⟩(t)", "O", method, system.pruned(), notes=initial.notes(method))
    return replace(question, is_real=observable == observable.dag(), observable=observable, initial=initial)


def steady_question(
    solver: BlockSpectrum, observable: Operator, initial: InitialState | None, found: SteadyValue
) -> Question:
    """Ask for a steady value as a function of the parameters, from the system that gave it."""
    question = Question(solver, f"⟨{observable}⟩ as t → ∞", "O", found.method, found.system, None, "limit")
    return replace(question, is_real=observable == observable.dag(), initial=initial)


def _regression(
    solver: BlockSpectrum,
    operators: tuple[Operator, Operator],
    link: Superoperator,
    initial: InitialState | None,
    start: InitialState | None = None,
) -> Question:
    """Ask for ⟨later(τ) earlier⟩, where `link` applies the earlier of the two `operators`.

    Without an initial state, the first system leads to the steady state: from `start`, or else to the only one.
    """
    observable, earlier = operators
    later = signed_generator(solver.equation, earlier)
    if initial is None:
        refuse_unsteady(solver)

    def build(picture: Picture) -> tuple[Regression, LinearSystem | None]:
        regression = picture.regression(initial or start or lowest_state(solver), link, observable, later)
        if initial is None and start is None:
            is_density = isinstance(picture, DensityPicture)
            read = None if is_density else [*map(heisenberg(link), regression.second.keys)]
            return regression.pruned(), require_independence(solver, picture, read, _NEEDS_ONE)
        return regression.pruned(), None

    (both, whole), method = by_best_method(solver, observable, build)
    notes = (*(initial.notes(method) if initial else ()), *[_SIGNED] * (later is not None))
    title = f"⟨[{observable}]({'t + τ' if initial else 'τ'}) [{earlier}]({'t' if initial else '0'})⟩"
    passage = "time" if initial else "limit"
    return Question(
        solver, title, "G", method, both.first, both.second, passage, notes=notes, initial=initial, whole=whole
    )


def correlation(solver: BlockSpectrum, later: Operator, earlier: Operator, initial: InitialState | None) -> Question:
    """Ask for ⟨later(t + τ) earlier(t)⟩ by the regression theorem; without a start, for its limit t → ∞."""
    return _regression(solver, (later, earlier), spre(earlier), initial)


def emission(solver: BlockSpectrum, operator: Operator, initial: InitialState | None) -> Question:
    """Ask for the spectrum of all that is emitted from a start, or for the steady one without its coherent peak."""
    title = f"the {'' if initial else 'steady '}emission spectrum of {operator}"
    passage = "integral" if initial else "limit"
    question = _regression(solver, (operator.dag(), operator), spre(operator), initial)
    return replace(question, title=title, name="S", passage=passage, reading="spectrum", is_real=True)


def transmission(solver: BlockSpectrum, operator: Operator) -> Question:
    """Ask for |(κ/2) ∫₀^∞ e^{iωτ} ⟨[A(τ), A†]⟩ dτ / ⟨[A, A†]⟩|², which is 1 at the peak of an empty cavity.

    The average is in the state that the lowest one reaches. The norm and κ/2, the rate at which the jumps damp ⟨A⟩,
    are taken in the lowest state. An operator that is odd in the fermions has anticommutators.
    """
    start, equation = lowest_state(solver), solver.equation
    sign, signed = 1 if is_odd(equation, operator) else -1, signed_generator(equation, operator)
    jumps = equation.dissipator if signed is None else signed - equation.liouvillian + equation.dissipator
    products = (x * operator.dag() + sign * operator.dag() * x for x in (operator, -heisenberg(jumps)(operator)))
    norm, loss = (total(x * start.expectation(word) for word, x in words_of(product).items()) for product in products)
    if not (norm and loss):
        raise UnsolvableError(f"{operator} has no loss of its own through which a probe could pass.")
    link = (spost(operator) + sign * spre(operator)) * (loss / (norm * norm))
    question = _regression(solver, (operator.dag(), operator), link, None, start)
    return replace(question, title=f"the transmission through {operator}", name="T", reading="response", is_real=True)
