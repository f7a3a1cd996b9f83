"""What cannot be negative in any state: populations and variances. A closure does not keep them so."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from symlind.algebra.ladders import lowering
from symlind.algebra.modes import Atom, Boson, Ensemble, Letter, Mode, Qubit, Spin
from symlind.algebra.operators import Operator, from_word, operator_sum
from symlind.algebra.scalars import HALF, scalar
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.moments import Polynomial, less, times
from symlind.model.observables import occupations, single_modes

UNPHYSICAL = "The closure has left the physical states"


class Bound(NamedTuple):
    """The `polynomial` is at least 0. `name` is what a warning calls it."""

    name: str
    polynomial: Polynomial
    is_population: bool = False


def _squared(equations: MomentEquations, polynomial: Polynomial) -> Polynomial:
    return times(polynomial, equations.moments.conjugate(polynomial))


def _variance(equations: MomentEquations, operator: Operator) -> Polynomial:
    """Return ⟨A†A⟩ − |⟨A⟩|²."""
    mean = equations.moments.mean
    return less(mean(operator.dag() * operator), _squared(equations, mean(operator)))


def _of_boson(equations: MomentEquations, mode: Mode) -> Iterator[Bound]:
    a, mean = lowering(mode), equations.moments.mean
    if equations.order == 1:
        return
    yield Bound(f"the population ⟨{a.dag() * a}⟩", mean(a.dag() * a), is_population=True)
    yield Bound(f"the variance ⟨{a.dag() * a}⟩ − |⟨{a}⟩|²", _variance(equations, a))
    # The variances of the two principal quadratures are ⟨δa†δa⟩ + ½ ± |⟨δa²⟩|.
    centre, squeezing = less(_variance(equations, a), {(): -HALF}), less(mean(a * a), times(mean(a), mean(a)))
    yield Bound(f"the variance of a quadrature of {a}", less(times(centre, centre), _squared(equations, squeezing)))
    if equations.order >= 4:
        yield Bound(f"the variance of {a.dag() * a}", _variance(equations, a.dag() * a))


def _of_atom(equations: MomentEquations, mode: Atom | Qubit) -> Iterator[Bound]:
    mean, names = equations.moments.mean, mode.levels if isinstance(mode, Atom) else "ge"
    populations = [mean(1 - operator_sum(occupations(mode))), *map(mean, occupations(mode))]
    for name, population in zip(names, populations, strict=True):
        yield Bound(f"the population of {mode.name} in {name}", population, is_population=True)
    for low, high in combinations(range(len(names)), 2):
        coherence = mean(from_word(((mode, Letter(low, high, z=int(isinstance(mode, Atom)))),)))
        if coherence:
            determinant = less(times(populations[low], populations[high]), _squared(equations, coherence))
            yield Bound(f"a population of {mode.name} in a mixture of {names[low]} and {names[high]}", determinant)


def _of_spin(equations: MomentEquations, mode: Spin | Ensemble) -> Iterator[Bound]:
    j, (z,) = scalar(mode.j) if isinstance(mode, Spin) else scalar(mode.count) * HALF, occupations(mode)
    for population in (z + j, -z + j):
        yield Bound(f"the population ⟨{population}⟩", equations.moments.mean(population), is_population=True)
    if equations.order > 1:
        yield Bound(f"the variance of {z}", _variance(equations, z))


def bounds_of(equations: MomentEquations) -> list[Bound]:
    """Return the bounds on single modes that hold only moments which the equations follow."""
    found: list[Bound] = []
    modes = dict.fromkeys([*single_modes(equations.equation), *equations.named, *equations.moments.typical(1)])
    for mode in modes:
        if isinstance(mode, Boson):
            found += _of_boson(equations, mode)
        elif isinstance(mode, (Atom, Qubit)):
            found += _of_atom(equations, mode)
        elif isinstance(mode, (Spin, Ensemble)):
            found += _of_spin(equations, mode)
    return [bound for bound in found if any(bound.polynomial) and equations.follows(bound.polynomial)]


def warning_of(name: str, where: str) -> str:
    """Return the warning that a bound is broken."""
    return f"{UNPHYSICAL}: {name} is negative {where}. Do not trust this result."
