"""From a model's matrices to the blocks of L, in any number type.

A generated module states each matrix as a function of (library, *sector numbers, *parameters), which returns

- a real reference frequency, taken out in symbols so that it cancels before anything is rounded;
- the entries by (row, column), without the zeros;
- the diagonal blocks of its triangular form, each as (states, further frequency taken out, formula for the roots);
- the factor by which cancellation in the entries has magnified their rounding.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class Sectors(NamedTuple):
    """The sectors first, first + step, … that share their formulas; with step 0, the first alone."""

    first: int
    step: int
    hamiltonian: Any
    effective_hamiltonian: Any
    multiplicities: Sequence[int]
    conditions: Any = None

    def covers(self, n: Any) -> Any:
        return (n >= self.first) & ((n - self.first) % self.step == 0) if self.step else n == self.first


class Blocks(NamedTuple):
    """A model. `dephased` has iL and its multiplicities where a jump acts within a block, by the first sectors."""

    parameters: dict[str, Any]
    sectors: Sequence[Sectors]
    dephased: dict[tuple[int, int], tuple[Any, Sequence[int]]]


def frequency_order(energy: Any) -> Any:
    """Return the key by which the roots ascend. The irrational tilt decides between equal frequencies."""
    return energy.real + math.pi / 4096 * energy.imag


def block_eigenvalues(solve: Callable[..., Any], model: Blocks, sides: Sequence[Sectors], *point: Any) -> list[Any]:
    """Return λ = −i(Ẽₙ − Ẽₘ*) for each pair of roots of H̃; with dephasing, −i times the roots of iL."""
    (ket, bra), (n, m, *parameters) = sides, point
    if (ket.first, bra.first) in model.dephased:  # needs _dephased_
        reference, roots = solve(model.dephased[ket.first, bra.first][0], *point)
        return [-1j * (root + reference) for root in roots]
    ket_reference, kets = solve(ket.effective_hamiltonian, n, *parameters)
    bra_reference, bras = solve(bra.effective_hamiltonian, m, *parameters)
    rotation = -1j * (ket_reference - bra_reference)
    kets = [-1j * energy + rotation for energy in kets]
    bras = [1j * energy.conjugate() for energy in bras]
    return [left + right for left in kets for right in bras]


def block_entries(evaluate: Callable[..., Any], model: Blocks, sides: Sequence[Sectors], *point: Any) -> list[Any]:
    """Return −i(H̃ ⊗ 1 − 1 ⊗ H̃*), or L on a block with dephasing, row after row."""
    (ket, bra), (n, m, *parameters) = sides, point
    if (ket.first, bra.first) in model.dephased:  # needs _dephased_
        reference, rows = evaluate(model.dephased[ket.first, bra.first][0], *point)
        return [-1j * (x + reference if i == j else x) for i, row in enumerate(rows) for j, x in enumerate(row)]
    ket_reference, left = evaluate(ket.effective_hamiltonian, n, *parameters)
    bra_reference, right = evaluate(bra.effective_hamiltonian, m, *parameters)
    entries = []
    for s, t, u, v in itertools.product(range(len(left)), range(len(right)), repeat=2):
        entry = (left[s][u] if t == v else 0) - (right[t][v].conjugate() if s == u else 0)
        entries.append(-1j * (entry + (ket_reference - bra_reference) if (s, t) == (u, v) else entry))
    return entries


def sector_energies(solve: Callable[..., Any], model: Blocks, sides: Sequence[Sectors], *point: Any) -> list[Any]:
    """Return the eigenvalues of H in one sector."""
    reference, roots = solve(sides[0].hamiltonian, *point)
    return [(reference + root).real for root in roots]


def rows_of(entries: dict[tuple[int, int], Any], parts: Sequence[Any]) -> list[list[Any]]:
    """Return a matrix as rows, with each part's further frequency back on its diagonal."""
    offsets = {k: offset for states, offset, _ in parts for k in states}
    return [[entries.get((i, j), 0) + (i == j) * offsets[i] for j in sorted(offsets)] for i in sorted(offsets)]


def block_multiplicities(model: Blocks, ket: Sectors, bra: Sectors) -> list[int]:
    """Return how often each eigenvalue of a block occurs."""
    if (ket.first, bra.first) in model.dephased:  # needs _dephased_
        return list(model.dephased[ket.first, bra.first][1])
    return [s * t for s in ket.multiplicities for t in bra.multiplicities]


class Drift(NamedTuple):
    """A quadratic model: i times its drift matrix, which is that of the a alone unless they mix with the a†."""

    parameters: dict[str, Any]
    matrix: Any
    modes: int
    is_mixed: bool
    conditions: Any = None


def drift_order(root: Any) -> Any:
    """Return the key by which the drift's eigenvalues ascend. The tilt decides between equal frequencies."""
    return root.imag + root.real / 4096


def drift_sides(roots: Sequence[Any], is_mixed: bool) -> tuple[Sequence[Any], Sequence[Any]]:
    """Return the eigenvalues μ that a ket's quanta count, and those that a bra's count."""
    half = len(roots) // 2
    return (roots[:half], roots[half:]) if is_mixed else (roots, [root.conjugate() for root in roots])


def quanta_sums(roots: Sequence[Any], quanta: Any) -> list[Any]:
    """Return Σ nₖμₖ for each way of sharing the quanta among the modes."""
    if len(roots) == 1:
        return [quanta * roots[0]]
    shares = map(Counter[int], itertools.combinations_with_replacement(range(len(roots)), int(quanta)))
    return [sum((count * roots[k] for k, count in share.items()), 0 * roots[0]) for share in shares]


def quadratic_eigenvalues(solve: Callable[..., Any], order: Callable[..., Any], drift: Drift, *point: Any) -> list[Any]:
    """Return λ = Σ nₖμₖ + Σ mₖμₖ*, with n quanta in the ket and m in the bra."""
    n, m, *parameters = point
    reference, roots = solve(drift.matrix, *parameters)
    if drift.is_mixed:  # The a and a† turn opposite ways, so no frequency is common to all.
        reference, roots = 0, [root + reference for root in roots]
    kets, bras = drift_sides(order([-1j * root for root in roots], drift_order), drift.is_mixed)
    return [x + y - 1j * ((n - m) * reference) for x in quanta_sums(kets, n) for y in quanta_sums(bras, m)]


def quadratic_size(drift: Drift, n: Any, m: Any) -> int:
    """Return the number of eigenvalues of a block."""
    return math.prod(math.comb(drift.modes - 1 + int(quanta), drift.modes - 1) for quanta in (n, m))
