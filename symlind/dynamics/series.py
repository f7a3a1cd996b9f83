"""Cuts a question's result at the order that was asked for, and labels it with the size of the next term.

A result is a function of some readouts, such as the ratio g². Each readout is split into its orders, and the function
is expanded in those. If the systems do not go deep enough for that, the question is asked again.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import flint
import sympy

from symlind import limits
from symlind.algebra.elimination import Vector
from symlind.algebra.enclosures import Ball
from symlind.algebra.scalars import ONE, ZERO, Scalar, scalar, total
from symlind.algebra.taylor import SCALE, by_order, quotient_series, sides_by_power
from symlind.approximations.frames import why_no_frame
from symlind.chains.steps import BITS
from symlind.dynamics.compiled_curve import Reading
from symlind.dynamics.curve_problems import CurveProblem, FirstStage, Output
from symlind.dynamics.series_samples import Column, Stages, samples
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.interval_arithmetic import ball
from symlind.errors import LimitError, NoAnswer, NothingFlows, Oscillates, UnsolvableError
from symlind.formulas.approximation import Approximation, controlled
from symlind.formulas.names import superscript
from symlind.formulas.text import Text
from symlind.methods.choice import refuse_unsteady
from symlind.methods.factorised import FIRST_READOUT, readout
from symlind.methods.linear_system import LinearSystem, Regression, combined
from symlind.methods.series import Expansion, Term
from symlind.model.equation import MasterEquation
from symlind.model.random_points import generic_point

Answer = TypeVar("Answer")

_PROBES = 6
_LOOK_AHEAD = 2
"""So many further orders are looked at for the next term, since a parity often leaves out every other one."""
_SHORT_LADDER = "the series for a general {0} may reach rungs that this spin lacks; fix {0} with --where. As it is, {1}"


class TooShallow(Exception):
    """The systems must go deeper by so many orders: for the result itself, or only for the estimate of its error."""

    def __init__(self, orders: int, is_for_the_estimate: bool = False, vanishes_through: int | None = None) -> None:
        self.orders, self.is_for_the_estimate, self.vanishes_through = orders, is_for_the_estimate, vanishes_through


def in_series(equation: MasterEquation, solve: Callable[[BlockSpectrum], Answer]) -> Answer:
    """Return the answer of a model for which a series was asked, from systems that are just deep enough."""
    assert equation.series is not None
    framed = BlockSpectrum(equation).equation
    if framed.is_timed:
        raise UnsolvableError(f"a series needs a model that is constant in some frame, but {why_no_frame(framed)}")
    expansion, last = Expansion(framed, equation.series), TooShallow(0)
    while True:
        solver = BlockSpectrum(equation)
        solver.expansion, expansion.labels = expansion, []
        try:
            answer = solve(solver)
            return _cut_curve(answer) if isinstance(answer, CurveProblem) else answer  # type: ignore[return-value]
        except TooShallow as further:
            last = further
        except NothingFlows:
            if expansion.depth >= limits.SERIES_ORDER.value // 2:
                raise
            last = TooShallow(1)
        except (LimitError, UnsolvableError) as error:
            spins = sorted(str(j) for j in equation.spins if j.free_symbols)
            if isinstance(error, Oscillates) and spins and not last.is_for_the_estimate:
                raise UnsolvableError(_SHORT_LADDER.format(spins[0], error)) from None
            if not (last.is_for_the_estimate or last.vanishes_through is not None):
                raise
            expansion.order = expansion.order if last.is_for_the_estimate else last.vanishes_through
            expansion.wants_estimate, last = False, TooShallow(-last.orders)
        expansion.depth += last.orders
        expansion.limit = limits.ESTIMATE_TERMS if last.is_for_the_estimate else limits.SERIES_TERMS


def _by_order(expansion: Expansion, system: LinearSystem, row: Vector, orders: Sequence[int]) -> dict[int, Vector]:
    """Split a readout. The order of a term is that of its component and that of its coefficient together."""
    parts: dict[int, Vector] = {}
    for index, value in row.items():
        for own, part in by_order(value, expansion.small, expansion.depth).items():
            parts.setdefault(orders[index] + own, {})[index] = part
    return dict(sorted(parts.items()))


def _with_means_split(
    expansion: Expansion, first: LinearSystem, second: LinearSystem
) -> tuple[LinearSystem, LinearSystem, list[int]]:
    """Give each mean that the second system holds one component for each of its orders. Return all their orders too."""
    terms = [index for index, key in enumerate(second.keys) if isinstance(key, Term)]
    rows, orders = first.readout.row_vectors(), [key.order for key in first.keys]
    handed, own, split = (
        [rows[index] for index in terms],
        [second.keys[index].order for index in terms],
        second.restricted(terms),
    )
    for index in (index for index in range(second.size) if index not in terms):
        for order, row in _by_order(expansion, first, rows[index], orders).items():
            both = split.beside(second.restricted([index]))
            readouts = both.readout.row_vectors()
            split = both.reading([x | y for x, y in zip(readouts, readouts[second.readout.rows :], strict=False)])
            handed.append(row)
            own.append(order)
    return first.reading(handed), split, own


def _number(function: Scalar, readouts: Column) -> Ball:
    return ball(function, {readout(k): value for k, value in enumerate(readouts)})


def _expanded(
    function: Scalar, series: Mapping[sympy.Expr, dict[int, Scalar]], depth: int
) -> tuple[dict[int, Scalar], int]:
    """Return the terms of a function of some series, by their powers, and the highest power that those decide."""
    lowest = {y: min(terms, default=depth + 1) for y, terms in series.items()}
    atoms = [item.atom for item in function.ring.generators]

    def known(side: Any) -> int:
        products = (
            [lowest[y] for y, k in zip(atoms, powers, strict=True) for _ in range(int(k))] for powers in side.monoms()
        )
        return min((sum(orders) + depth - max(orders) for orders in products if orders), default=10 * (depth + 1))

    images = {y: total(x * scalar(SCALE) ** k for k, x in terms.items()) for y, terms in series.items()}
    above, below = (
        sides_by_power(Scalar(function.ring, x).substitute(images))[0]
        for x in (function.numerator, function.denominator)
    )
    if not any(below):
        raise TooShallow(1)
    shift = next(k for k, x in enumerate(below) if x)
    first = next((k for k, x in enumerate(above) if x), known(function.numerator) + 1)
    highest = min(known(function.numerator) - shift, known(function.denominator) + first - 2 * shift)
    terms = quotient_series(above[first:], below[shift:], highest - first + shift + 1)
    return {first - shift + k: x for k, x in enumerate(terms) if x}, highest


class Cut(NamedTuple):
    """The systems, with one readout for each order that is needed, and the `terms` of the result by their powers."""

    systems: list[LinearSystem]
    terms: dict[int, Scalar]

    @property
    def function(self) -> Scalar:
        """The sum of the terms."""
        return total(self.terms.values())


def _wanted_order(expansion: Expansion, terms: Mapping[int, Scalar], highest: int) -> int:
    """Return the order of the result, once the systems are deep enough for it and for the next term."""
    order = min(terms, default=None) if expansion.order is None else expansion.order
    if order is None and highest < limits.SERIES_ORDER.value:
        raise TooShallow(1, vanishes_through=highest)
    if order is None:
        return highest
    if highest < order:
        raise TooShallow(order - highest if terms else 1)
    if expansion.wants_estimate and highest < order + _LOOK_AHEAD and max(terms, default=order) <= order:
        raise TooShallow(order + _LOOK_AHEAD - highest, is_for_the_estimate=True)
    return order


def _label(expansion: Expansion, order: int, following: int, error: float | None) -> Approximation:
    names = [Text()(symbol) for symbol in expansion.small]
    rest = f"O({names[0]}{superscript(str(following))})" if len(names) == 1 else f"of the order {following}"
    power = names[0] + superscript(str(order)) if len(names) == 1 else f"the order {order} of them together"
    description = f"the power series in {', '.join(names)} through {power}; the rest is {rest}."
    if error is None and not expansion.wants_estimate:
        description += " The next term is too much work."
    return controlled("series", order, error, description)


def _error(expansion: Expansion, stages: Stages, probes: int, kept: Scalar, following: Scalar) -> float | None:
    """Return the next terms over the result, at the default values."""
    values = expansion.equation.values
    if not set().union(*(system.symbols() for system, _ in stages)) <= values.keys():
        return None
    try:
        found = samples(stages, values, probes)
    except NoAnswer:
        return None
    numbers = [[_number(function, readouts) for readouts in found] for function in (kept, following)]
    if not all(x.is_finite() for own in numbers for x in own):
        return None
    result, change = (max(0.0 if x.contains(0) else abs(complex(x)) for x in own) for own in numbers)
    return change / (result or change) if change else 0.0


def _in_units(expansion: Expansion, systems: Sequence[LinearSystem], terms: dict[int, Scalar]) -> Cut:
    """Take a single real parameter out of the systems, so that it stands in front of each term as a plain power."""
    (symbol, *others) = expansion.small
    is_a_frequency = any(symbol in x.generator[k, k].symbols() for x in systems for k in range(x.size))
    if others or not symbol.is_real or is_a_frequency:
        return Cut(list(systems), terms)
    return Cut([system.at({symbol: ONE}) for system in systems], {k: x * scalar(symbol) ** k for k, x in terms.items()})


def _kept_terms(
    solver: BlockSpectrum, stages: Stages, function: Scalar, places: Sequence[tuple[int, int]], is_curve: bool
) -> dict[int, Scalar]:
    """Return the terms of the result. `places` says of each readout which one it is a part of, and of which order."""
    expansion = solver.expansion
    (general,) = samples(stages, generic_point(solver.equation), int(is_curve))
    series: dict[sympy.Expr, dict[int, Scalar]] = {symbol: {} for symbol in function.symbols()}
    for index, (whole, order) in enumerate(places):
        if not general[index].contains(0):
            series.setdefault(readout(whole), {})[order] = scalar(readout(index))
    terms, highest = _expanded(function, series, expansion.depth)
    terms = {k: x for k, x in terms.items() if not _number(x, general).contains(0)}
    order = _wanted_order(expansion, terms, highest)
    kept, following = {k: x for k, x in terms.items() if k <= order}, {k: x for k, x in terms.items() if k > order}
    error = None
    if following or highest >= order + _LOOK_AHEAD:
        error = _error(expansion, stages, _PROBES * is_curve, total(kept.values()), total(following.values()))
    expansion.labels.append(_label(expansion, order, min(following, default=highest + 1), error))
    solver.relabel(expansion.labels)
    return kept


def cut(solver: BlockSpectrum, stages: Stages, function: Scalar, is_curve: bool = False) -> Cut:
    """Return a function of the last readouts through the order that is wanted, and give the solver its label."""
    expansion, (systems, readings) = solver.expansion, map(list, zip(*stages, strict=True))
    orders = [key.order for key in systems[0].keys]
    if len(systems) > 1:
        *systems, orders = _with_means_split(expansion, *systems)
    parts = [_by_order(expansion, systems[-1], row, orders) for row in systems[-1].readout.row_vectors()]
    places = [(r, k) for r, part in enumerate(parts) for k in part]
    systems[-1] = systems[-1].reading([parts[r][k] for r, k in places])
    with flint.ctx.workprec(BITS):
        kept = _kept_terms(solver, list(zip(systems, readings, strict=True)), function, places, is_curve)

    used = [i for i in range(len(places)) if any(readout(i) in x.symbols() for x in kept.values())]
    rows, renamed = systems[-1].readout.row_vectors(), {readout(old): readout(new) for new, old in enumerate(used)}
    systems[-1] = systems[-1].reading([rows[i] for i in used] or [{}])
    both = Regression(*systems).pruned() if len(systems) > 1 else None
    systems = [systems[0].pruned()] if both is None else [both.first, both.second]
    return _in_units(expansion, systems, {k: x.substitute(renamed) for k, x in kept.items()})


def as_one_readout(system: LinearSystem, function: Scalar) -> LinearSystem:
    """Return the system that reads a function which is linear in the readouts, apart from the means that it holds."""
    rows = dict(enumerate(system.readout.row_vectors()))
    held = [k for k, row in rows.items() if not any(isinstance(system.keys[index], Term) for index in row)]
    means = system.readout.apply(system.start)
    function = function.substitute({readout(k): means.get(k, ZERO) for k in held})
    weights = ((function.coefficients(readout(k))[1], row) for k, row in rows.items() if function.degree(readout(k)))
    return system.reading([combined(*weights)])


def _with_its_peak(problem: CurveProblem) -> CurveProblem:
    """Keep every order up to that of the result for the coherent peak, which may begin before the spectrum does."""
    expansion, second = problem.solver.expansion, problem.systems[-1]
    (row,), order = second.readout.row_vectors(), expansion.labels[-1].order
    parts = _by_order(expansion, second, row, [key.order for key in second.keys])
    kept = combined(*((1, part) for k, part in parts.items() if k <= order))
    return replace(problem, peak=replace(problem, second=second.reading([kept])))


def _cut_curve(problem: CurveProblem) -> CurveProblem:
    if problem.first_stage is FirstStage.INTEGRATED:
        refuse_unsteady(problem.solver)
    last = Reading.EVOLUTION if problem.output is Output.IN_TIME else Reading.TRANSIENT_SPECTRUM
    stages = list(zip(problem.systems, (problem.first_stage.value, last), strict=False))
    found = cut(problem.solver, stages, problem.polynomial, is_curve=True)
    *earlier, system = found.systems
    problem = _with_its_peak(problem) if problem.has_coherent_peak else problem
    if problem.divisors:
        return replace(problem, first=earlier[0], second=system, polynomial=found.function, divisors=())
    first, *later = [*earlier, as_one_readout(system, found.function)]
    return replace(problem, first=first, second=later[0] if later else None, polynomial=FIRST_READOUT)
