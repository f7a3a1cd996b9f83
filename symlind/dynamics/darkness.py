"""The sectors that hold states from which no jump leads down. Every steady state lives in those."""

from collections.abc import Mapping, Sequence
from math import inf

import sympy

from symlind.algebra.elimination import Span
from symlind.algebra.ladders import lowering
from symlind.algebra.operators import operator_sum, words_of
from symlind.algebra.scalars import HALF, Scalar
from symlind.algebra.superoperators import damping
from symlind.errors import UnsolvableError
from symlind.solve.eigenvalues import Solver
from symlind.structure.elements import unnormalised
from symlind.structure.sectors import Sector


def _pivots(solver: Solver, sector: Sector) -> list[Scalar]:
    """Span the states from which H and the dephasing lead to a loss. With fewer pivots than states, some never do."""
    equation, keeping = solver.equation, solver.structure.keeping_jumps
    loss = damping(equation.dissipator) - operator_sum(right * left for left, right in keeping)
    movers = [
        unnormalised(x, sector, sector).transpose() for x in (equation.effective_hamiltonian, *(a for a, _ in keeping))
    ]
    span, pivots, waiting = Span(), [], unnormalised(loss, sector, sector).row_vectors()
    for row in waiting:
        if (pivot := span.add(row)) is not None:
            pivots.append(pivot)
            waiting += [mover.apply(row) for mover in movers]
    return pivots


def _whole_roots(pivots: Sequence[Scalar]) -> set[int]:
    """Return the n at which a pivot vanishes or is undefined, since only there can the general sector lose rank."""
    found = set()
    for polynomial in (part for pivot in pivots for part in ((pivot * pivot.conjugate()).numerator, pivot.below)):
        for factor, _ in polynomial.factor()[1]:
            constant, slope = factor.coeffs()[-1] * (len(factor) == 2), factor.coeffs()[0]
            is_in_n_alone = factor.total_degree() == 1 == sum(factor.degrees())
            if is_in_n_alone and (root := -constant / slope).q == 1 and root >= 0:
                found.add(int(root.p))
    return found


def _require_any_spin(
    solver: Solver, pivots: Sequence[Scalar], size: int, spins: Mapping[sympy.Symbol, Scalar]
) -> None:
    """Refuse if the dark states move or multiply with a symbolic spin, whose values at hand are `spins`."""
    for j, value in spins.items():
        for spin in [value] if j in solver.equation.values else [value, value + HALF]:
            top = solver.structure.period * int(2 * (spin.rational() or 0))
            moving = _whole_roots([pivot.substitute({j: spin}) for pivot in pivots]) - _whole_roots(pivots)
            if len(pivots) < size or any(root <= top for root in moving):
                raise UnsolvableError(
                    f"the steady states depend on the spin {j}; fix it with --where, or give a start."
                )


def highest_dark_sector(solver: Solver, spins: Mapping[sympy.Symbol, Scalar]) -> float | None:
    """Return the highest sector with a dark state: infinity if there is no highest, None if it cannot be told."""
    structure = solver.structure
    candidates = set(range(structure.threshold + 1))
    alone = {
        next(iter(words))
        for _, a, b in solver.equation.dissipator.channels
        if a == b and len(words := words_of(a)) == 1
    }
    losses = [
        lowering(mode) if structure.charge.weight(mode) > 0 else lowering(mode).dag() for mode in structure.endless
    ]
    if not all(next(iter(words_of(loss))) in alone for loss in losses):
        if len(structure.endless) > 1:
            return None
        for remainder in range(structure.period):
            sector = structure.sector(solver.n, remainder=remainder)
            _require_any_spin(solver, pivots := _pivots(solver, sector), sector.size, spins)
            if len(pivots) < sector.size:
                return inf
            candidates |= _whole_roots(pivots)
    sectors = ((number, structure.sector(number)) for number in sorted(candidates, reverse=True))
    return next(number for number, sector in sectors if len(_pivots(solver, sector)) < sector.size)
