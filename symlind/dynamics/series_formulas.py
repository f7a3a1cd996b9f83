"""Writes the terms of a series: each power by itself, and a leading term as |…|² where it has that form."""

from collections.abc import Mapping

import sympy

from symlind.algebra.identities import without_phases
from symlind.algebra.scalars import ZERO, Scalar, total
from symlind.algebra.tidy import size, tidy
from symlind.chains.writing import finished, squared_modulus
from symlind.dynamics.curve_problems import CurveProblem
from symlind.dynamics.in_time import in_time
from symlind.dynamics.laplace import Inverter
from symlind.dynamics.long_time import Solution
from symlind.dynamics.pure_states import delayed_modulus, steady_modulus
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.frequencies import Frequencies
from symlind.formulas.text import ResultText
from symlind.methods.factorised import readout
from symlind.methods.linear_system import LinearSystem

Written = tuple[sympy.Expr, list[str]]
"""A formula and its notes."""

_IN_WORDS = "Where the leading term vanishes or divides by zero, another order leads."
_LONGEST_LISTED = 12


def _zeros_remark(solver: BlockSpectrum, leading: Scalar) -> list[str]:
    """Say where the leading term vanishes, so that a higher order takes its place."""
    write, small = ResultText(solver.definitions.namer.labels), set(solver.expansion.small)
    small |= solver.equation.family.count.free_symbols if solver.equation.family else set()
    factors = [x for x, power in leading.factors() if power > 0 and x.symbols() - small]
    if sum(map(len, factors)) > _LONGEST_LISTED:
        return [_IN_WORDS]
    listed = " or ".join(f"{write(tidy(factor))} = 0" for factor in factors)
    return [f"The leading term vanishes where {listed}. There a higher order leads."] * bool(factors)


def as_modulus(solver: BlockSpectrum, system: LinearSystem, terms: Mapping[int, Scalar]) -> Written | None:
    """Return a single steady term as c·|A|², if it has that form. A may be 1 + (…), its departure from coherence."""
    if len(terms) != 1:
        return None
    frequencies = Frequencies.of(solver.expansion.zeroth.equation, solver.definitions)
    if (found := steady_modulus(solver.equation, system, total(terms.values()), frequencies)) is None:
        return None
    outside, inside = found
    for factor, power in inside.factors():
        if (
            factor == factor.conjugate()
            and len(factor) == 1
            and factor.symbols() & {*solver.expansion.small, *outside.symbols()}
        ):
            outside, inside = outside * factor ** (2 * power), inside / factor**power
    short = min(tidy(inside), 1 + tidy(inside - 1), key=lambda x: size(x) + 6 * x.is_Add)
    return tidy(outside) * finished(squared_modulus(short)), _zeros_remark(solver, inside * outside)


def as_delayed_modulus(problem: CurveProblem, solver: BlockSpectrum, tau: sympy.Symbol) -> sympy.Expr | None:
    """Return a steady correlation of a series as c·|A(τ)|², if it has that form."""
    frequencies = Frequencies.of(problem.solver.expansion.zeroth.equation, solver.definitions)
    first, second = problem.systems
    if (found := delayed_modulus(solver.equation, first, second, problem.polynomial, frequencies)) is None:
        return None
    return tidy(found[0]) * finished(squared_modulus(in_time(found[1], Inverter(solver), tau)))


def in_powers(solver: BlockSpectrum, value: sympy.Expr, solution: Solution, terms: Mapping[int, Scalar]) -> Written:
    """Return a result with its notes. If it is a series that is not a chain, each power is a term of its own."""
    if solver.expansion is None or not terms:
        return value, []
    if solution.values is None or solver.definitions.used_by(value):
        return value, [_IN_WORDS]
    known = {symbol: ZERO for term in terms.values() for symbol in term.symbols() - set(solver.equation.parameters)}
    known |= {readout(k): x for k, x in solution.values.items()}
    parts = [without_phases(term.substitute(known)) for term in terms.values()]
    return sympy.Add(*map(tidy, parts)), _zeros_remark(solver, parts[0])
