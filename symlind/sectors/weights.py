"""The integer programme behind the excitation number."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from symlind.algebra.words import Word

Weights = tuple[int, ...]

_LARGEST = 1000
_UNCOUNTED = 1e5


class Demand(NamedTuple):
    """weights·vector is zero if `conserved`, and otherwise has the sign that all jumps share."""

    vector: Weights
    conserved: bool
    source: tuple[Word, ...]


def dot(weights: Weights, vector: Weights) -> int:
    """Return the change of the charge."""
    return sum(weight * step for weight, step in zip(weights, vector, strict=True))


@dataclass(frozen=True)
class Problem:
    """Which of `size` weights must be positive, which nonzero, and which belong to levels of atoms."""

    size: int
    positive: frozenset[int]
    nonzero: frozenset[int]
    levels: frozenset[int]

    def solve(self, demands: Sequence[Demand]) -> Weights | None:
        """Return the best weights, or None if there are none.

        Best means, in this order: as many ladders counted and as many jumps of atoms moving as possible, jumps
        that lower rather than raise, the smallest weights, the fewest negative ones.
        """
        ones = (1,) * self.size
        if not self.levels and self._fits(ones, demands, -1):
            return ones
        found = [result for sign in (-1, 1) if (result := self._optimum(demands, sign)) is not None]
        return min(found, key=lambda result: result[0])[1] if found else None

    @staticmethod
    def _fits(weights: Weights, demands: Sequence[Demand], sign: int) -> bool:
        changes = ((dot(weights, demand.vector), demand.conserved) for demand in demands)
        return all(change == 0 if conserved else change * sign >= 0 for change, conserved in changes)

    def _optimum(self, demands: Sequence[Demand], sign: int) -> tuple[int, Weights] | None:
        # Imported here because most models never get this far, and SciPy's optimiser is slow to load.
        import numpy as np
        from scipy.optimize import Bounds, LinearConstraint, milp

        size = self.size
        jumps = sorted({demand.vector for demand in demands if not demand.conserved})
        moving = [vector for vector in jumps if any(vector[k] for k in self.levels)]
        # The variables: w = up − down, a switch for each of the two, and one for each jump of an atom.
        unit = np.eye(4 * size + len(moving))
        up, down, is_up, is_down = unit[: 4 * size].reshape(4, size, -1)
        moves, weights = unit[4 * size :], up - down
        needed = np.array([k in self.nonzero for k in range(size)], dtype=float)
        constraints = [
            LinearConstraint(np.vstack([up - is_up, down - is_down]), 0, np.inf),
            LinearConstraint(np.vstack([_LARGEST * is_up - up, _LARGEST * is_down - down]), 0, np.inf),
            LinearConstraint(is_up + is_down, needed, 1),
            *(LinearConstraint(down[k], 0, 0) for k in self.positive),
            *(LinearConstraint(v @ weights, 0, 0) for v in {d.vector for d in demands if d.conserved}),
            *(LinearConstraint(sign * (vector @ weights), 0, np.inf) for vector in jumps),
            *(LinearConstraint(sign * (v @ weights) - row, 0, np.inf) for v, row in zip(moving, moves, strict=True)),
        ]
        ladders = [k for k in range(size) if k not in self.levels]
        reward = (is_up + is_down)[ladders].sum(axis=0) + moves.sum(axis=0)
        # Among equals, the modes that were declared first count upwards.
        cost = 10 * (up + down).sum(axis=0) + np.linspace(2, 1, size) @ is_down / size - _UNCOUNTED * reward
        highest = np.where(np.arange(len(unit)) < 2 * size, _LARGEST, 1)
        options = {"mip_rel_gap": 0, "node_limit": 10_000}
        result = milp(cost, constraints=constraints, integrality=1, bounds=Bounds(0, highest), options=options)
        if result.x is None:
            return None
        best = tuple(round(weight) for weight in weights @ result.x)
        return (-round(reward @ result.x), best) if self._fits(best, demands, sign) else None
