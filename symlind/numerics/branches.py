"""Follow each eigenvalue continuously along a sweep."""

from contextlib import suppress
from typing import Any

import numpy as np


def follow_branches(values: Any, axis: int = 0) -> Any:
    """Reorder the last axis of `values` so that each branch is continuous along the evenly spaced sweep `axis`.

    The first point keeps its order. Each later point is matched, with the least sum of squared distances, to
    the straight line through the two points before it, so branches pass through a crossing.

    >>> follow_branches([[-3, 3], [-1, 1], [-1, 1], [-3, 3]]).tolist()
    [[-3, 3], [-1, 1], [1, -1], [3, -3]]
    """
    result = np.array(values)
    if not -result.ndim <= axis < result.ndim or axis % result.ndim == result.ndim - 1 or not np.isfinite(result).all():
        raise ValueError(f"branches need finite values, with the roots last and a sweep axis before; got axis {axis}")
    sweep = np.moveaxis(result, axis, 0)
    for k in range(1, len(sweep) if result.size else 0):
        expected = 2.0 * sweep[k - 1] - sweep[max(k - 2, 0)]
        cost = abs(expected[..., :, None] - sweep[k][..., None, :]) ** 2
        order = cost.argmin(axis=-1)
        for line in map(tuple, np.argwhere((np.diff(np.sort(order)) == 0).any(axis=-1))):
            order[line] = cheapest_assignment(cost[line])  # Two branches want the same root.
        sweep[k] = np.take_along_axis(sweep[k], order, axis=-1)
    return result


def cheapest_assignment(cost: Any) -> Any:
    """Return the column of each row. Without SciPy, each row in turn takes the cheapest that is left."""
    with suppress(ImportError):
        from scipy.optimize import linear_sum_assignment

        return linear_sum_assignment(cost)[1]
    columns = list(range(len(cost)))
    return [columns.pop(row[columns].argmin()) for row in cost]
