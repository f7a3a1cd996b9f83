"""The eigenvalues of all blocks up to some excitation number, as numbers."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from typing import Any, NamedTuple, TypeVar

import mpmath
import sympy

from symlind import limits
from symlind.algebra.modes import Spin
from symlind.errors import ModelError
from symlind.model.equation import MasterEquation
from symlind.numeric.kernels import mpmath_backend, numpy_backend
from symlind.solve.catalogue import Family
from symlind.solve.eigenvalues import Solver
from symlind.solve.rules import Formulas, Numerics

Item = TypeVar("Item")
Progress = Callable[[Sequence[Any], str], Iterable[Any]]
"""Wraps the steps of long work, given a description, and may show how far it has come."""


def silently(steps: Sequence[Item], description: str) -> Iterable[Item]:
    """Show no progress."""
    return steps


class Eigenvalue(NamedTuple):
    """One eigenvalue of L, how often it occurs, and the excitation numbers of its block."""

    value: Any
    multiplicity: int
    ket: int
    bra: int


def with_numeric_spins(equation: MasterEquation, kept: Iterable[sympy.Symbol] = ()) -> MasterEquation:
    """Return the model with each symbolic spin at its default value, apart from those that are `kept`."""
    spins = {symbol for mode in equation.modes if isinstance(mode, Spin) for symbol in mode.j.free_symbols}
    spins -= set(kept)
    return equation.where(equation.values_of(spins)) if spins else equation


def at_values(equation: MasterEquation) -> Solver:
    """Return the solver of the model at its exact default values.

    The excitation number is found while the parameters are still symbols, so that g = 0 does not change it.
    """
    equation = with_numeric_spins(equation)
    charge = Solver(equation).structure.charge
    return Solver(equation.where(equation.values_of(equation.occurring)), charge)


def spectrum(
    equation: MasterEquation, up_to: int | None, digits: int | None, progress: Progress = silently
) -> list[Eigenvalue]:
    """Return the eigenvalues block by block: Python complex numbers, or mpmath numbers of `digits` digits."""
    if digits is not None:
        if digits < 1:
            raise ModelError(f"the number of digits is at least 1, not {digits}.")
        limits.DIGITS.check(digits)
    solver = at_values(equation)
    sectors, states = [], 0
    for number in solver.structure.numbers_up_to(up_to):
        sectors.append(solver.structure.sector(number))
        states += sectors[-1].size
        limits.EIGENVALUES.check(states**2, f"Lower --up-to to {number - 1} or less.")
    largest = max(sectors, key=lambda sector: sector.size)
    if solver.structure.is_dephased((largest, largest)):
        limits.BLOCK_SIZE.check(largest.size**2, "Lower --up-to.")
        if len(sectors) > 1:
            limits.DENSE_WORK.check(sum(sector.size**3 for sector in sectors) ** 2, "Lower --up-to.")
    numerics, backend = Numerics(solver), numpy_backend if digits is None else mpmath_backend

    def roots(formulas: Formulas, counts: Sequence[int]) -> list[tuple[Any, Any, int]]:
        limits.DENSE_WORK.check(sum(len(part) ** 3 for part in formulas.parts))
        if digits is not None:
            limits.EXACT_SIZE.check(max(map(len, formulas.parts), default=0), "Leave out --digits, or lower --up-to.")
        found = backend.rule_roots(formulas.rule([], backend), ())
        return [
            (carrier, root, counts[part[0]])
            for part, (carrier, values) in zip(formulas.parts, found, strict=True)
            for root in values
        ]

    # Frequencies of ket and bra may cancel; the guard digits cover all that is not zero to this precision.
    with nullcontext() if digits is None else mpmath.workdps(2 * digits + 60):
        floor = 0 if digits is None else mpmath.mpf(10) ** (-digits - 50)
        levels = [
            roots(numerics.damped(Family(sector, sector, 0)), sector.multiplicities)
            for sector in progress(sectors, "sectors")
        ]
        found = []
        for n in progress(range(len(sectors)), "blocks"):
            for m, bra in enumerate(sectors):
                if (formulas := numerics.dephased((sectors[n], bra))) is None:
                    pairs = [
                        (c - d + (x.real - y.real), x.imag + y.imag, s * t, abs(c) + abs(x.real))
                        for c, x, s in levels[n]
                        for d, y, t in levels[m]
                    ]
                else:
                    counts = [s * t for s in sectors[n].multiplicities for t in bra.multiplicities]
                    pairs = [(c + x.real, x.imag, count, abs(c)) for c, x, count in roots(formulas, counts)]
                kind: Any = complex if digits is None else mpmath.mpc
                found += [
                    Eigenvalue(kind(decay + 0, 0 if abs(frequency) <= floor * scale else -frequency), count, n, m)
                    for frequency, decay, count, scale in pairs
                ]
    return found
