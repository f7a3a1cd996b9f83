"""Functions of time or frequency, each stated as one or two linear systems."""

from dataclasses import dataclass, replace

from symlind.algebra.modes import Spin
from symlind.algebra.operators import Operator, commutator, words_of
from symlind.algebra.scalars import total
from symlind.algebra.superoperators import Superoperator, spost, spre
from symlind.dynamics.density import DensityPicture
from symlind.dynamics.methods import Picture, by_best_method
from symlind.dynamics.moments import heisenberg
from symlind.dynamics.states import NEGLECTED, InitialState
from symlind.dynamics.steady import lowest_state, refuse_unsteady, require_independence
from symlind.dynamics.systems import Regression, System
from symlind.errors import UnsolvableError
from symlind.notation.names import python_name
from symlind.solve.eigenvalues import Solver


@dataclass(frozen=True)
class Question:
    """What to compute, with `passage` and `reading` as in the kernels' `Signal`. `name` is the formula's."""

    solver: Solver
    title: str
    name: str
    method: str
    first: System
    second: System | None = None
    passage: str = "time"
    reading: str = "time"
    is_real: bool = False
    notes: tuple[str, ...] = ()
    observable: Operator | None = None
    initial: InitialState | None = None

    @property
    def spins(self) -> tuple[tuple[str, int], ...]:
        """The name of each symbolic spin, with the least 2j that the initial state needs."""
        fits = self.initial.conditions if self.initial else []
        symbols = [mode.j for mode in self.solver.equation.modes if isinstance(mode, Spin) and mode.size is None]
        return tuple(
            (python_name(j.name), max((int(2 * fit.rhs) for fit in fits if fit.lhs == j), default=0)) for j in symbols
        )

    @property
    def systems(self) -> list[System]:
        """The one or two systems."""
        return [self.first] if self.second is None else [self.first, self.second]


def _notes(initial: InitialState | None, method: str) -> tuple[str, ...]:
    is_cut = initial is not None and initial.is_coherent and not method.startswith("closed")
    return (f"The coherent state is cut where the neglected weight is below {NEGLECTED:g}.",) * is_cut


def evolution(solver: Solver, observable: Operator, initial: InitialState) -> Question:
    """Ask for ⟨observable⟩(t)."""
    system, method = by_best_method(solver, observable, lambda picture: picture.system(initial, observable))
    question = Question(solver, f"⟨{observable}⟩(t)", "O", method, system.pruned(), notes=_notes(initial, method))
    return replace(question, is_real=observable == observable.dag(), observable=observable, initial=initial)


def _regression(
    solver: Solver,
    link: Superoperator,
    observable: Operator,
    initial: InitialState | None,
    start: InitialState | None = None,
) -> tuple[Regression, str]:
    """Without `initial`, the first system leads to the steady state: from `start`, or else to the only one."""
    if initial is None:
        refuse_unsteady(solver)

    def build(picture: Picture) -> Regression:
        regression = picture.regression(initial or start or lowest_state(solver), link, observable)
        if initial is None and start is None:
            is_density = isinstance(picture, DensityPicture)
            require_independence(
                solver, picture, None if is_density else [*map(heisenberg(link), regression.second.keys)]
            )
        return regression.pruned()

    return by_best_method(solver, observable, build)


def correlation(solver: Solver, later: Operator, earlier: Operator, initial: InitialState | None) -> Question:
    """Ask for ⟨later(t + τ) earlier(t)⟩ by the regression theorem; without a start, for its limit t → ∞."""
    both, method = _regression(solver, spre(earlier), later, initial)
    title = f"⟨[{later}]({'t + τ' if initial else 'τ'}) [{earlier}]({'t' if initial else '0'})⟩"
    return Question(
        solver,
        title,
        "G",
        method,
        both.first,
        both.second,
        "time" if initial else "limit",
        notes=_notes(initial, method),
        initial=initial,
    )


def emission(solver: Solver, operator: Operator, initial: InitialState | None) -> Question:
    """Ask for the spectrum of all that is emitted from a start, or for the steady one without its coherent peak."""
    both, method = _regression(solver, spre(operator), operator.dag(), initial)
    title, passage = (
        f"the {'' if initial else 'steady '}emission spectrum of {operator}",
        "integral" if initial else "limit",
    )
    question = Question(solver, title, "S", method, both.first, both.second, passage, "spectrum", True)
    return replace(question, notes=_notes(initial, method), initial=initial)


def transmission(solver: Solver, operator: Operator) -> Question:
    """Ask for |(κ/2) ∫₀^∞ e^{iωτ} ⟨[A(τ), A†]⟩ dτ|², which is 1 at the peak of an empty cavity.

    The average is in the state that the lowest one reaches, and κ/2 is the rate at which the jumps damp ⟨A⟩
    near the lowest state.
    """
    start = lowest_state(solver)
    norm, loss = (
        total(x * start.expectation(word) for word, x in words_of(commutator(left, operator.dag())).items())
        for left in (operator, -heisenberg(solver.equation.dissipator)(operator))
    )
    if not (norm and loss):
        raise UnsolvableError(f"{operator} has no loss of its own through which a probe could pass.")
    link = (spost(operator) - spre(operator)) * (loss / (norm * norm))
    both, method = _regression(solver, link, operator.dag(), None, start)
    return Question(
        solver, f"the transmission through {operator}", "T", method, both.first, both.second, "limit", "response", True
    )
