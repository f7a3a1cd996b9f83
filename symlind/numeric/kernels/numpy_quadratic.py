"""A quadratic model's eigenvalues in NumPy, with the accuracy of `numpy_backend`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .numpy_backend import block_eigenvalues
from .numpy_points import real_column
from .quanta import Drift, block_sums, drift_order, drift_sides, drift_tables


def quadratic_eigenvalues(drift: Drift, n: Any, m: Any, values: Sequence[Any]) -> NDArray[np.complex128]:
    """Return the eigenvalues with n quanta in the ket and m in the bra."""
    roots, carrier = (block_eigenvalues(drift_tables(drift), *block, values) for block in ((1, 2), (2, 0)))
    roots = np.take_along_axis(roots, drift_order(roots).argsort(kind="stable"), -1)
    sides = drift_sides([*np.moveaxis(roots, -1, 0)], drift.is_mixed)
    counts = [np.asarray(real_column("a sector number", count)) for count in (n, m)]
    if any((count < 0).any() or (count % 1).any() for count in counts):
        raise ValueError("a sector number counts excitations, so it is 0, 1, 2, …")
    shape = np.broadcast_shapes(roots.shape[:-1], *(count.shape for count in counts))
    if len(sides[0]) > 1:
        if any(len(np.unique(count)) != 1 for count in counts):
            raise ValueError("with several modes each sector has a size of its own; give one n and one m")
        counts = [count.flat[0] for count in counts]
    shift = (counts[0] - 1.0 * counts[1]) * carrier[..., 0]
    return np.stack([np.broadcast_to(value + shift, shape) for value in block_sums(sides, *counts)], -1)
