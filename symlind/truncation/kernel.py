"""The kernel of a generator M, the projector P on it, and the resolvent on what decays."""

from typing import Any

import numpy as np
import scipy

from symlind import limits
from symlind.errors import NoAnswer
from symlind.truncation.progress import tracked

_REFINEMENTS = 6


def reached(matrix: Any, start: np.ndarray) -> np.ndarray:
    """Return the places of the components that e^{Mt} start can fill."""
    links, filled = abs(matrix), start != 0
    while ((wider := filled | (links @ filled.astype(float) > 0)) != filled).any():
        filled = wider
    return np.flatnonzero(filled)


class Kernel:
    """P = lim ε(ε − M)⁻¹ for ε → 0. A rate below about 30ε counts as none, where ε = `resolution`·max|M|."""

    def __init__(self, matrix: Any, resolution: float = 1e-13) -> None:
        self._matrix = scipy.sparse.csc_matrix(matrix, dtype=complex)
        self._shift = resolution * (abs(self._matrix).max() or 1)
        self._at_zero = self._factored(0)
        self._right = self._basis("N", 2)
        self.dimension: int = self._right.shape[1]
        left = self._basis("T", self.dimension + 1).T
        if len(left) != self.dimension:
            raise NoAnswer("the slowest rate is too far below the highest frequency to be told from zero in floats.")
        self._left = np.linalg.solve(left @ self._right, left) if self.dimension else left

    def _factored(self, z: complex) -> Any:
        from scipy.sparse.linalg import splu  # It takes half as long to import as SymPy.

        identity = scipy.sparse.identity(self._matrix.shape[0], format="csc")
        shifted = (z + self._shift) * identity - self._matrix
        # H gives L a symmetric pattern, and an ordering for such patterns fills in the least.
        return splu(shifted, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True})

    def _basis(self, side: str, width: int) -> np.ndarray:
        """Project random vectors, more of them until they are no longer independent."""
        vectors = np.random.default_rng(0).normal(size=(self._matrix.shape[0], width)).astype(complex)
        for _ in range(4):
            vectors = self._shift * self._at_zero.solve(vectors, side)
        _, sizes, directions = np.linalg.svd(vectors, full_matrices=False)
        rank = int((sizes > 1e-6).sum())
        limits.CUTOFF_KERNEL.check(rank, "Give a start, or a model with fewer conserved quantities.")
        if rank == width:
            return self._basis(side, 4 * width)
        return np.asarray(vectors @ directions[:rank].conj().T / sizes[:rank])

    def limit(self, state: np.ndarray) -> np.ndarray:
        """Return Px, the mean of e^{Mt}x over long times."""
        return np.asarray(self._right @ (self._left @ state))

    def conserved(self, readout: np.ndarray) -> np.ndarray:
        """Return cP, the row that gives the long-time mean of the readout c from any start."""
        return np.asarray(readout @ self._right @ self._left)

    def transform(self, state: np.ndarray, z: complex = 0) -> np.ndarray:
        """Return ∫₀^∞ e^{−zt} (e^{Mt} − P)x dt = (z − M)⁻¹(1 − P)x. Refinement takes the shift ε out again."""
        factors = self._factored(z) if z else self._at_zero
        result = np.zeros(len(state), complex)
        for _ in range(_REFINEMENTS):
            residual = state - z * result + self._matrix @ result
            correction = factors.solve(residual - self.limit(residual))
            result += correction - self.limit(correction)
        return result


def transforms(matrix: Any, readout: np.ndarray, starts: np.ndarray, points: np.ndarray, progress: bool) -> np.ndarray:
    """Return c(z − M)⁻¹(1 − P)x at each point z, for one x or a row for each z. Only what x reaches is solved."""
    starts = np.atleast_2d(starts)
    places, values = reached(matrix, abs(starts).sum(axis=0)), np.zeros(len(points), complex)
    if not len(places):
        return values
    kernel, starts = Kernel(matrix[places][:, places]), np.broadcast_to(starts, (len(points), len(readout)))
    for k in tracked(range(len(points)), progress):
        values[k] = readout[places] @ kernel.transform(starts[k, places], points[k])
    return values
