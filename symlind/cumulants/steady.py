"""The steady solutions of a closure at the default values, and the one that a start reaches."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator, words_of
from symlind.approximations.frames import why_no_frame
from symlind.cumulants.bounds import warning_of
from symlind.cumulants.candidates import Candidates
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.fixed_points import Solution, Stability, in_its_gauge, polished
from symlind.cumulants.flow import Array, Compiled, Flow, default_numbers
from symlind.cumulants.guesses import guesses
from symlind.cumulants.invariants import invariants
from symlind.cumulants.settling import STEPS, Cycle, Settled, settled
from symlind.cumulants.stationary import Family, Stationary
from symlind.cumulants.symmetry import Symmetry, shifts_of_model
from symlind.errors import NoAnswer, UnsolvableError
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation

_ALONG_A_CYCLE = 1e-5
"""The relative error to which a cycle is known."""

_SURE_DEGREE = 8
"""Up to this degree, the roots in floats are trusted to hold every real solution."""

_NOT_FOLLOWED = "The start moves too slowly to be followed to its end, and is taken to reach this stable solution."
_NUDGED = "On its way the start rests at an unstable solution, and is nudged off it."
_NEUTRAL = "The solution has a mode that neither grows nor decays, so other starts do not reach it."
_INCOMPLETE = "The solutions were searched for from random states, so the list may lack some."


def steady_equations(
    equation: MasterEquation,
    order: int,
    observables: Sequence[Operator],
    start: InitialState,
    named: Sequence[Mode] = (),
) -> MomentEquations:
    """Return the equations for a steady value. Mean field keeps every amplitude, so that it can break a symmetry."""
    if equation.is_timed:
        reason = "the model is switched in time." if equation.is_pulsed else why_no_frame(equation)
        raise UnsolvableError(f"this needs a steady state, but {reason} `evolve --cumulants K` follows it in time.")
    return MomentEquations(equation, order, observables, start, is_symmetric=order > 1, named=named)


def mean_at(flow: Flow, end: Solution | Cycle) -> Array:
    """Return the observables at a solution, or their mean over a cycle."""
    if isinstance(end, Solution):
        return flow.polynomials("mean", end.y)
    along = flow.polynomials("mean", end.samples)
    return np.where(abs(along.mean(axis=1)) > _ALONG_A_CYCLE * abs(along).max(axis=1), along.mean(axis=1), 0)


def broken_at(flow: Flow, end: Solution | Cycle) -> list[str]:
    """Return the first bound that a solution or a cycle breaks, if there is one."""
    broken = (
        flow.broken_bounds(end.y)
        if isinstance(end, Solution)
        else flow.broken_bounds(end.samples, _ALONG_A_CYCLE).any(axis=1)
    )
    return [flow.compiled.bounds[k] for k in np.flatnonzero(broken)[:1]]


def breaks_a_symmetry(equations: MomentEquations) -> bool:
    """Say whether an observable has a mean only in mean field, since the higher orders keep the symmetry."""
    linear = (monomial[0] for mean in equations.means for monomial in mean if len(monomial) == 1)
    return any(equations.unbroken.keeps_at_zero(equations.word(number)) for number in linear)


def refuse_a_phase_of_the_start(equations: MomentEquations) -> None:
    """Refuse an observable whose phase no equation fixes, if the start has given it one."""
    free = Symmetry(equations.equation, shifts_of_model(equations.equation, equations.equation.values))
    words = (word for observable in equations.observables for word in words_of(observable))
    if (
        any(any(free.charges(word)) and not equations.unbroken.keeps_at_zero(word) for word in words)
        and equations.start.shifts()
    ):
        raise UnsolvableError(
            "the phase of this mean is free, so it depends on the whole path from this start. `evolve --cumulants K` "
            "follows it; or ask for an intensity, or leave out the start."
        )


def is_sure(families: Sequence[Family]) -> bool:
    """Say whether the roots of these families, in floats, are all the solutions."""
    return all(x.is_isolated and all(step.degree <= _SURE_DEGREE for step in x.branch) for x in families)


def brief_end(equations: MomentEquations) -> tuple[Flow, Solution | Cycle]:
    """Follow the start with a fraction of the work, as an estimate may."""
    values = equations.equation.values
    flow = Flow(Compiled.of(equations, values, invariants(equations, values)), default_numbers(equations))
    return flow, settled(flow, most_steps=STEPS // 8).end


def briefly(equations: MomentEquations) -> Array:
    """Return the observables at the `brief_end`."""
    return mean_at(*brief_end(equations))


class SteadyMoments:
    """All that is known of the steady state at the default values."""

    def __init__(self, equations: MomentEquations) -> None:
        self.equations, self.numbers = equations, default_numbers(equations)
        self.stationary = Stationary(equations, equations.equation.values)
        self.flow = Flow(Compiled.of(equations, equations.equation.values, self.stationary.conserved), self.numbers)
        self.families = self.stationary.families()

    def members(self, stationary: Stationary, families: Sequence[Family]) -> Iterator[tuple[Family, Array, Solution]]:
        """Yield each real solution of some families: with its family, and with all the unknowns of the elimination."""
        isolated = [family for family in families if family.is_isolated]
        for number, unknowns in Candidates.of(stationary, isolated).at(self.numbers):
            if solution := polished(self.flow, unknowns[: self.flow.size, 0], 4):
                yield isolated[number], unknowns[:, 0], solution

    @cached_property
    def is_complete(self) -> bool:
        """Whether elimination has given every solution."""
        return self.families is not None and is_sure(self.families)

    @cached_property
    def _physical(self) -> list[Solution]:
        found: list[Solution | None] = [x for _, _, x in self.members(self.stationary, self.families or [])]
        if not self.is_complete and not self.flow.compiled.is_linear:
            found += (polished(self.flow, guess) for guess in guesses(self.equations))
        return _distinct([in_its_gauge(self.flow, x) for x in found if x is not None and x.is_physical])

    @cached_property
    def settled(self) -> Settled:
        """Where the start goes."""
        return settled(self.flow, [x for x in self._physical if x.stability is Stability.STABLE])

    @cached_property
    def solutions(self) -> list[Solution]:
        """The physical solutions, and the one that is reached in any case, by the value of the observable."""
        reached = []
        with suppress(NoAnswer):
            reached = [self.settled.end] if isinstance(self.settled.end, Solution) else []
        found = _distinct([*reached, *self._physical])
        return sorted(found, key=lambda x: (mean_at(self.flow, x)[0].real, mean_at(self.flow, x)[0].imag))

    def warnings(self) -> list[str]:
        """Return a warning if the state that is reached is not physical."""
        return [warning_of(name, "at late times") for name in broken_at(self.flow, self.settled.end)]

    def notes(self) -> list[str]:
        """Return what a reader must know of how the solution was reached."""
        end, is_nudged, is_followed = self.settled
        is_neutral = isinstance(end, Solution) and end.stability is Stability.NEUTRAL
        may_lack = not self.is_complete and not self.flow.compiled.is_linear
        remarks = {_NUDGED: is_nudged, _NOT_FOLLOWED: not is_followed, _NEUTRAL: is_neutral, _INCOMPLETE: may_lack}
        return [*self.warnings(), *(remark for remark, applies in remarks.items() if applies)]


def _distinct(solutions: Sequence[Solution]) -> list[Solution]:
    kept: list[Solution] = []
    for solution in solutions:
        if not any(map(solution.is_same, kept)):
            kept.append(solution)
    return kept
