"""Asks for ⟨O⟩(t)."""

from dataclasses import replace
from functools import reduce

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator
from symlind.algebra.scalars import ZERO
from symlind.approximations.frames import harmonics_of
from symlind.dynamics.coherent_starts import from_a_coherent_state
from symlind.dynamics.curve_problems import CurveProblem
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.methods.choice import factorised, smallest_system
from symlind.methods.excitation_blocks import ExcitationBlocks
from symlind.methods.factorised import FIRST_READOUT
from symlind.methods.linear_system import LinearSystem
from symlind.methods.method import Method
from symlind.methods.sequences import chain_of
from symlind.methods.start import InitialState, NeedsANumber
from symlind.model.pulses import during, schedule


def evolution(solver: BlockSpectrum, observable: Operator, initial: InitialState | None) -> CurveProblem:
    """Ask for ⟨O⟩(t) = Tr[O e^{Lt} ρ(0)]."""
    if initial is None:
        raise TypeError('an initial state is text such as "a=1", a superposition or a mixture, not None')
    parts = harmonics_of(solver.equation, observable)
    if solver.equation.is_pulsed:
        return _through_pulses(solver, observable, initial)
    is_still = parts == {ZERO: observable}

    def build(method: Method) -> LinearSystem:
        if is_still or solver.equation.is_timed:
            return method.system(initial, observable).pruned()
        each = (method.system(initial, part).pruned().turning(frequency) for frequency, part in parts.items())
        return reduce(LinearSystem.plus, each)

    found, polynomial = factorised(solver, observable, initial) if is_still else None, FIRST_READOUT
    if found and (found[0].is_sum_of_moduli or found[0].is_large):
        (system, polynomial, _), method = found
    else:
        try:
            system, method = smallest_system(solver, observable, initial, build)
        except NeedsANumber:
            with limits.bounded_work():
                if from_a_coherent_state(solver, observable, initial, sympy.Dummy(nonnegative=True)) is None:
                    raise
            return _without_a_system(solver, observable, initial)
    notes, is_real = initial.notes(method.works_in_fock_states), observable == observable.dag()
    problem = CurveProblem(solver, "evolve", f"⟨{observable}⟩(t)", "O", method, system, is_real=is_real, notes=notes)
    return replace(problem, observable=observable, initial=initial, polynomial=polynomial)


def _through_pulses(solver: BlockSpectrum, observable: Operator, initial: InitialState) -> CurveProblem:
    equation, plan = solver.equation, schedule(solver.equation)
    segments = [during(equation, switches) for switches in plan.switches]
    (first, *later), method = chain_of(solver, segments, initial, harmonics_of(equation, observable))
    problem = CurveProblem(solver, "evolve", f"⟨{observable}⟩(t)", "O", method, first, schedule=plan, later=(*later,))
    return replace(problem, is_real=observable == observable.dag(), observable=observable, initial=initial)


def _without_a_system(solver: BlockSpectrum, observable: Operator, initial: InitialState) -> CurveProblem:
    nothing = LinearSystem(Matrix.of(0, 0, ()), {}, Matrix.of(1, 0, ()), ())
    problem = CurveProblem(solver, "evolve", f"⟨{observable}⟩(t)", "O", ExcitationBlocks(solver), nothing)
    is_real = observable == observable.dag()
    return replace(problem, is_real=is_real, observable=observable, initial=initial, is_formula_alone=True)
