"""Follow each eigenvalue continuously along a sweep."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def follow_branches(values: ArrayLike, axis: int = 0) -> NDArray[Any]:
    """Reorder the last axis of `values` so that each branch is continuous along the sweep `axis`.

    The first point keeps its order. Each later point is matched, with the least sum of squared distances, to
    the straight line through the two points before it, so branches pass through a crossing. The sweep
    should be about evenly spaced.

    >>> follow_branches([[-3, 3], [-1, 1], [-1, 1], [-3, 3]]).tolist()
    [[-3, 3], [-1, 1], [1, -1], [3, -3]]
    """
    result = np.array(values)
    if not -result.ndim <= axis < result.ndim or axis % result.ndim == result.ndim - 1:
        raise ValueError(f"axis {axis} is no sweep axis of shape {result.shape}, whose last axis lists the roots")
    if not np.isfinite(result).all():
        raise ValueError("branches can be followed through finite values only")
    sweep = np.moveaxis(result, axis, 0)
    for k in range(1, len(sweep) if result.size else 0):
        expected = 2.0 * sweep[k - 1] - sweep[max(k - 2, 0)]
        cost = abs(expected[..., :, None] - sweep[k][..., None, :]) ** 2
        order = cost.argmin(axis=-1)
        contested = (np.diff(np.sort(order, axis=-1), axis=-1) == 0).any(axis=-1)
        for line in map(tuple, np.argwhere(contested)):
            order[line] = cheapest_assignment(cost[line])
        sweep[k] = np.take_along_axis(sweep[k], order, axis=-1)
    return result


def cheapest_assignment(cost: NDArray[Any]) -> NDArray[np.intp]:
    """Return the column of each row, by the Hungarian method with shortest augmenting paths."""
    size = len(cost)
    row_price, column_price = np.zeros(size), np.zeros(size + 1)
    owner = np.full(size + 1, -1)  # the extra column holds the row that is being placed
    for row in range(size):
        owner[size], column = row, size
        distance, previous = np.full(size, np.inf), np.full(size, size)
        reached = np.zeros(size + 1, bool)
        while owner[column] >= 0:
            reached[column] = True
            slack = cost[owner[column]] - row_price[owner[column]] - column_price[:size]
            nearer = ~reached[:size] & (slack < distance)
            distance[nearer], previous[nearer] = slack[nearer], column
            column = int(np.where(reached[:size], np.inf, distance).argmin())
            step = distance[column]
            row_price[owner[reached]] += step
            column_price[reached] -= step
            distance -= step
        while column != size:
            owner[column], column = owner[previous[column]], previous[column]
    return np.argsort(owner[:size])
