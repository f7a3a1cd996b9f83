"""The closed form of a spectrum: a continued fraction, or one fraction if that is as short."""

from contextlib import suppress

import sympy

from symlind import limits
from symlind.algebra.scalars import ZERO, I, Scalar, scalar, total
from symlind.algebra.tidy import tidy
from symlind.chains import solving
from symlind.chains.steps import Record
from symlind.chains.writing import Chain, real_part, shortest, squared_modulus
from symlind.dynamics.curve_problems import CurveProblem, Output
from symlind.dynamics.laplace import transforms
from symlind.dynamics.long_time import SHORT_WORK, Solution
from symlind.errors import LimitError
from symlind.formulas.definitions import Definitions
from symlind.methods.choice import emitted_amplitudes
from symlind.methods.linear_system import LinearSystem

_MOST_TERMS = 60
"""A start with more terms than this is written as a chain of its own."""


def _multiplied_out(problem: CurveProblem, system: LinearSystem, omega: sympy.Expr) -> Scalar:
    """Return Re F/π or |F|², where F(ω) = ∫₀^∞ e^{−iωτ} y(τ) dτ."""
    value = total(transform.at(I * omega) for transform in transforms(system))
    if problem.output is Output.SPECTRUM:
        return value.real_imag()[0] / scalar(sympy.pi)
    return value * value.conjugate()


def _from_amplitudes(problem: CurveProblem, definitions: Definitions, omega: sympy.Expr) -> sympy.Expr | None:
    """Return S(ω) = |⟨0|A (ω − H̃)⁻¹|ψ⟩|²/2π, the emission of a single excitation."""
    solver = problem.solver
    if problem.initial is None or problem.observable is None:
        return None
    record, weights, steps = Record(solver.equation), [], []
    for weight, system in emitted_amplitudes(solver, problem.initial, problem.observable):
        start = solving.given(record, system.start)
        steps.append(solving.response(record, system.generator.map(I.__mul__), system.readout, start, omega))
        weights.append(tidy(weight / 2))
    if not steps:
        return None
    chain = Chain(steps, definitions)
    terms = (weight * squared_modulus(x) for weight, x in zip(weights, chain.expressions, strict=True))
    return chain.named(sympy.Add(*terms) / sympy.pi)


def _from_green_function(
    problem: CurveProblem, system: LinearSystem, solution: Solution, definitions: Definitions, omega: sympy.Expr
) -> sympy.Expr:
    """Return −Im G/π or |G|² for G = C*(ω − iM*)⁻¹x(0)* = −iF*. An emitter's ω̃ stands in G, and ω̃* in F."""
    if solution.steps and (solution.values is None or sum(map(len, solution.values.values())) > _MOST_TERMS):
        record, start = next(iter(solution.steps.values())).record, solution.steps
    else:
        record = Record(problem.solver.equation)
        start = solving.given(record, solution.values or {})
    kept = system.relevant(start)
    system = system.restricted(kept)
    hamiltonian = system.generator.map(lambda x: I * x.conjugate())
    conjugates = {new: start[old].conjugate() for new, old in enumerate(kept) if old in start}
    green = solving.response(record, hamiltonian, system.readout.map(Scalar.conjugate), conjugates, omega)
    chain = Chain([green], definitions)
    if problem.output is Output.SPECTRUM:
        return chain.named(real_part(sympy.I * chain.expressions[0]) / sympy.pi)
    return chain.named(squared_modulus(chain.expressions[0]))


def spectrum_formula(
    problem: CurveProblem, system: LinearSystem, solution: Solution, definitions: Definitions, omega: sympy.Expr
) -> sympy.Expr:
    """Return the shortest formula for the spectrum of a system in τ, whose start is the `solution`."""
    chain, plain = None, ZERO if solution.steps == {} else None
    with suppress(LimitError), limits.bounded_work():
        chain = _from_amplitudes(problem, definitions, omega) if solution.is_general else None
        chain = _from_green_function(problem, system, solution, definitions, omega) if chain is None else chain
    if solution.values is not None:
        with suppress(LimitError), limits.bounded_work(None if chain is None else [SHORT_WORK]):
            plain = _multiplied_out(problem, system.starting(solution.values), omega)
    return shortest(plain, chain, definitions)
