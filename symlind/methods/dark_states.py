"""The sectors that hold states from which no jump leads down. Every steady state lives in those."""

from collections.abc import Sequence
from math import inf

import sympy

from symlind.algebra.elimination import Span
from symlind.algebra.ladders import lowering
from symlind.algebra.modes import Spin
from symlind.algebra.operators import operator_sum, words_of
from symlind.algebra.scalars import HALF, ONE, Scalar, scalar
from symlind.algebra.superoperators import damping
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import UnsolvableError
from symlind.model.random_points import reference_point
from symlind.model.validation import rate_matrix
from symlind.sectors.elements import unnormalised
from symlind.sectors.sectors import Sector, State


def _pivots(solver: BlockSpectrum, sector: Sector) -> list[Scalar]:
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


def _factors(pivots: Sequence[Scalar]) -> list[Scalar]:
    """Return the factors at whose zeros a pivot vanishes or is undefined; only there can a general sector lose rank."""
    return [factor for pivot in pivots for factor, _ in (pivot * pivot.conjugate()).factors()]


def _whole_root(factor: Scalar, n: sympy.Symbol) -> list[int]:
    root = (-factor.coefficients(n)[0] / factor.coefficients(n)[1]).rational() if factor.degree(n) == 1 else None
    return [int(root)] if root is not None and root.denominator == 1 and root >= 0 else []


def _keeps_its_sign(solver: BlockSpectrum, factor: Scalar, j: sympy.Symbol) -> bool:
    """Say whether a factor plainly has no zero on the ladder of a symbolic spin, above the low sectors."""
    n, above, spare = solver.n, *(scalar(sympy.Symbol(f"{name}[ladder]")) for name in ("above", "spare"))
    number = above + solver.structure.threshold + 1
    value = factor.substitute({n: number, j: (number / solver.structure.period + spare) * HALF}).numerator
    return len({x > 0 for x in value.coeffs()}) == 1 and not any(value.monoms()[-1])


def _has_own_losses(solver: BlockSpectrum) -> bool:
    """Say whether each endless mode's ladder operator is a combination of the jumps, so that it empties the mode."""
    structure, rates, span = solver.structure, rate_matrix(solver.equation.dissipator), Span()
    places = {word: k for k, word in enumerate(dict.fromkeys(word for word, _ in rates))}
    for word in places:
        span.add({k: rates[word, other] for other, k in places.items() if (word, other) in rates})
    losses = (
        lowering(mode) if structure.charge.weight(mode) > 0 else lowering(mode).dag()
        for mode in structure.unbounded_modes
    )
    words = (next(iter(words_of(loss))) for loss in losses)
    return all(word in places and span.add({places[word]: ONE}) is None for word in words)


def highest_dark_sector(solver: BlockSpectrum) -> float | None:
    """Return the highest sector with a dark state: infinity if there is no highest, None if it cannot be told."""
    structure = solver.structure
    candidates = set(range(structure.threshold + 1))
    if not _has_own_losses(solver):
        if len(structure.unbounded_modes) > 1:
            return None
        (mode,) = structure.unbounded_modes
        for remainder in range(structure.period):
            sector = structure.sector(solver.n, remainder=remainder)
            factors = _factors(pivots := _pivots(solver, sector))
            if isinstance(mode, Spin) and (
                len(pivots) < sector.size
                or not all(_keeps_its_sign(solver, factor, mode.j) for factor in factors if mode.j in factor.symbols())
            ):
                raise UnsolvableError(f"the steady states may depend on the spin {mode.j}; fix it with --where.")
            if len(pivots) < sector.size:
                return inf
            candidates.update(root for factor in factors for root in _whole_root(factor, solver.n))
    sectors = ((number, structure.sector(number)) for number in sorted(candidates, reverse=True))
    return next(number for number, sector in sectors if len(_pivots(solver, sector)) < sector.size)


def states_up_to_the_darkest(solver: BlockSpectrum, beyond: int) -> tuple[float | None, list[State]]:
    """Return the highest dark sector at the default values, and the states up to `beyond` sectors above it."""
    equation, structure = solver.equation, solver.structure
    point = {symbol: value for symbol, value in reference_point(equation).items() if symbol not in equation.spins}
    top = highest_dark_sector(BlockSpectrum(equation.where(point), structure.charge))
    if top is None or top == inf:
        return top, []
    return top, [state for n in structure.numbers_up_to(int(top) + beyond) for state in structure.sector(n).states]
