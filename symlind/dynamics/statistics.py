"""Photon statistics in the steady state: g²(τ), and the rate and the Fano factor of a jump."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import flint
import sympy

from symlind.algebra.elimination import Vector
from symlind.algebra.matrices import Matrix, Values
from symlind.algebra.operators import Operator
from symlind.algebra.scalars import ONE, Scalar, scalar, total
from symlind.algebra.superoperators import Dissipator, damping, sandwich, spost, spre
from symlind.approximations.frames import one_harmonic
from symlind.chains import solving
from symlind.chains.steps import BITS, Record
from symlind.dynamics.compiled_curve import CompiledCurve, Reading
from symlind.dynamics.correlations import TwoSystems, at_late_times, two_systems
from symlind.dynamics.curve_problems import CurveProblem, FirstStage
from symlind.dynamics.long_time import fitting, general_or_at_defaults, require_settling, requirements, validity
from symlind.dynamics.series import cut
from symlind.dynamics.series_formulas import in_powers
from symlind.dynamics.series_samples import samples
from symlind.dynamics.steady_values import Quantity, SteadySystems, SteadyValue, formula_of, limit_of
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import NothingFlows
from symlind.formulas.closed_form import ClosedForm, with_limit
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.factorised import readout
from symlind.methods.linear_system import LinearSystem, Regression
from symlind.methods.method import Method, TwoTimes
from symlind.model.jumps import channels_of
from symlind.model.random_points import generic_point, reference_point

G2 = Label("g2", quantity=("g⁽²⁾", "g^{(2)}"))
AT_ONCE = G2._replace(quantity=("g⁽²⁾(0)", "g^{(2)}(0)"))
_Y = [scalar(readout(k)) for k in range(3)]


def _at_no_delay(both: Regression) -> LinearSystem:
    """Return the system in t that reads what the second one does at τ = 0."""
    return both.first.reading((both.second.readout @ both.first.readout).row_vectors()).pruned()


def _require_flow(solver: BlockSpectrum, system: LinearSystem, row: int, refusal: str) -> None:
    """Refuse unless a readout has a limit other than 0 at the default values; in a series, at some order."""
    equation, one = solver.equation, system.reading([system.readout.row_vectors()[row]]).pruned()
    if solver.expansion is not None:
        with flint.ctx.workprec(BITS):
            if samples([(one, Reading.LIMIT)], generic_point(equation), 0)[0][0].contains(0):
                raise NothingFlows(refusal)
        return
    require_settling(equation, one)
    if not one.at(reference_point(equation)).readouts_in_the_limit():
        raise NothingFlows(refusal)


def _coincidences(solver: BlockSpectrum, first: Operator, second: Operator) -> TwoSystems:
    """Return the systems that read ⟨A†(0) B†(τ) B(τ) A(0)⟩, ⟨A†A⟩ and ⟨B†B⟩."""
    a, b = (one_harmonic(solver.equation, operator)[1] for operator in (first, second))
    question = TwoTimes(spre(a) * spost(a.dag()), b.dag() * b, means=(a.dag() * a, b.dag() * b))
    systems = two_systems(solver, question, None)
    for row, operator in ((1, first), (2, second)):
        refusal = f"{operator} has no photons in the steady state, so g² is 0/0. Add a drive or a pump."
        _require_flow(solver, _at_no_delay(systems.whole), row, refusal)
    return systems


def second_order(solver: BlockSpectrum, first: Operator, second: Operator) -> CurveProblem:
    """Ask for g²(τ) = ⟨A†(0) B†(τ) B(τ) A(0)⟩/(⟨A†A⟩⟨B†B⟩)."""
    solver = at_late_times(solver)
    _, both, method = _coincidences(solver, first, second)
    title = f"the correlation g²(τ) of {first}" + ("" if first == second else f" and then {second}")
    problem = CurveProblem(solver, "g2", title, G2, method, both.first, both.second, FirstStage.IN_THE_LIMIT)
    divisors = both.second.size - 2, both.second.size - 1
    return replace(problem, is_real=True, polynomial=_Y[0] / (_Y[1] * _Y[2]), divisors=divisors)


def second_order_at_once(solver: BlockSpectrum, first: Operator, second: Operator) -> SteadyValue:
    """Return g²(0) = ⟨A†B†BA⟩/(⟨A†A⟩⟨B†B⟩)."""
    solver = at_late_times(solver)
    whole, _, method = _coincidences(solver, first, second)
    system = _at_no_delay(whole)
    require_settling(solver.equation, system)
    return limit_of(solver, Quantity(AT_ONCE, _Y[0] / (_Y[1] * _Y[2])), None, SteadySystems(system, None), method)


class Counting(NamedTuple):
    """The steady `current` I, and the Fano factor F = lim Var(n)/|⟨n⟩| of the net number n of jumps."""

    current: ClosedForm
    fano: ClosedForm


class CountingResult(NamedTuple):
    """The two formulas, the method's name, and S(ω)/|I|, of which F is the value at ω = 0."""

    counting: Counting
    method: str
    noise: CompiledCurve


def counting(solver: BlockSpectrum, counted: Sequence[Operator], against: Sequence[Operator]) -> CountingResult:
    """Return I = Tr 𝒥ρ and F = [K + 2 ∫₀^∞ (Tr[𝒥 e^{Lτ} 𝒥ρ] − I²) dτ]/|I|.

    𝒥ρ = Σ ±rate·JρJ† has the sign − for the jumps that are counted `against`, and K is the rate of all of them.
    """
    solver = at_late_times(solver)
    equation = solver.equation
    forward, backward = channels_of(equation, counted, against)
    net = Dissipator(forward.channels + tuple(x._replace(rate=-x.rate) for x in backward.channels))
    question = TwoTimes(sandwich(net), damping(net), means=(damping(net), damping(forward) + damping(backward)))
    whole, _, method = two_systems(solver, question, None)
    means = _at_no_delay(whole)
    _require_flow(solver, means, 1, "the steady current is 0, so it has no Fano factor.")
    flow = means.reading(means.readout.row_vectors()[1:2]).pruned()
    current = limit_of(solver, Quantity(Label("I"), _Y[0]), None, SteadySystems(flow, None), method).form

    # I and K are made to decay at unit rate, so that one integral over τ reads all three.
    size = whole.second.size
    fading = whole.second.generator + Matrix.of(size, size, (((k, k), -ONE) for k in (size - 2, size - 1)))
    both = Regression(whole.first, replace(whole.second, generator=fading)).pruned()
    noise = (_Y[2] + 2 * _Y[0]) / _Y[1]
    stages = (both.first, Reading.LIMIT), (both.second, Reading.TRANSIENT_SPECTRUM)
    output = (readout(2) + 2 * sympy.re(readout(0))) / sympy.Abs(readout(1))
    needs = requirements(solver, None, [both.first, both.second])
    at_zero = CompiledCurve(equation, stages, outputs=(output,), is_real=True, requirements=needs)
    over_frequency, terms = _over_frequency(at_zero), {0: noise}
    if solver.expansion is not None:
        (first, second), terms = found = cut(solver, stages, noise)
        stages = (first, Reading.LIMIT), (second, Reading.TRANSIENT_SPECTRUM)
        real = found.function.expression().xreplace({y: sympy.re(y) for y in map(readout, range(second.readout.rows))})
        at_zero = replace(at_zero, stages=stages, outputs=(sympy.Abs(real, evaluate=False) if against else real,))
    fano = _fano(solver, method, terms, at_zero, is_signed=bool(against))
    return CountingResult(Counting(current, fano), method.name, over_frequency)


def _over_frequency(at_zero: CompiledCurve) -> CompiledCurve:
    """A mean that decays at unit rate reads 1/(1 + iω) of itself, which cancels in K/I but not in the integral."""
    omega = BlockSpectrum(at_zero.equation).definitions.namer.letter(["omega", "nu", "Omega", "f"], real=True)
    lorentzian = sympy.re(readout(2)) / sympy.Abs(readout(2)) ** 2  # This is 1/K.
    output = (1 + 2 * sympy.re(readout(0)) * lorentzian) * sympy.Abs(readout(2) / readout(1))
    return replace(at_zero, variables=(omega,), outputs=(output,))


def _fano(
    solver: BlockSpectrum, method: Method, terms: dict[int, Scalar], compiled: CompiledCurve, is_signed: bool
) -> ClosedForm:
    equation, systems = solver.equation, [system for system, _ in compiled.stages]
    both = Regression(*systems)

    def solve(values: Values) -> Vector:
        first, second = (system.at(values) if values else system for system in systems)
        return second.readout.apply(second.starting(first.readout.apply(first.limit)).integral())

    def stepwise() -> solving.Steps:
        record = Record(equation)
        late = solving.limit(record, both.first, solving.given(record, both.first.start))
        integral = solving.integral(record, both.second, solving.applied(record, both.first.readout, late))
        return solving.applied(record, both.second.readout, integral)

    require_settling(equation, both.first)
    with flint.ctx.workprec(BITS):
        solution = general_or_at_defaults(equation, systems, solve, stepwise)
        value = formula_of(solver, solution, total(terms.values()), both.second.readout.rows)
        value, remarks = in_powers(solver, value, solution, terms)
    curve, conditions, notes = validity(method, compiled, solution)
    conditions += [*fitting(solver, None, systems), *solver.assumptions]
    value = sympy.Abs(value, evaluate=value.is_number) if is_signed else value
    named = Equation(solver.definitions.namer.symbol(Label("F")), value)
    return with_limit(solver.definitions.form([named], conditions, [*remarks, *notes], is_real=True), curve)
