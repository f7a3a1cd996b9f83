"""Steps that treat one number and an array of points alike. Python's own numbers are far faster than NumPy's."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from symlind.numerics.blocks import frequency_order

EPSILON = 2.0**-52
RATE_TOLERANCE = 5e-12
FREQUENCY_WEIGHT = 32  # A frequency may be off by RATE_TOLERANCE / FREQUENCY_WEIGHT of the largest term.


def everywhere(holds: Any) -> Any:
    """Say whether something holds at all points."""
    return holds if type(holds) is bool else holds.all()


def where(holds: Any, first: Any, second: Any) -> Any:
    """Return the first value where something holds, and the second elsewhere."""
    if everywhere(holds):
        return first
    return np.where(holds, first, second) if holds is not False and holds.any() else second


def largest(values: Iterable[Any]) -> Any:
    """Return the maximum at each point."""
    values = list(values)
    return reduce(np.maximum, values) if np.ndarray in map(type, values) else max(values)


def smallest(values: Iterable[Any]) -> Any:
    """Return the minimum at each point."""
    values = list(values)
    return reduce(np.minimum, values) if np.ndarray in map(type, values) else min(values)


def in_order(roots: Sequence[Any], key: Callable[[Any], Any] = frequency_order) -> list[Any]:
    """Sort a few roots at each point. Along a sweep their order seldom changes."""
    roots, keys = list(roots), list(map(key, roots))
    if np.ndarray not in map(type, keys):
        return sorted(roots, key=key)
    for i, j in itertools.combinations(range(len(roots)), 2):
        swap = keys[i] > keys[j]
        roots[i], roots[j] = where(swap, roots[j], roots[i]), where(swap, roots[i], roots[j])
        keys[i], keys[j] = smallest([keys[i], keys[j]]), largest([keys[i], keys[j]])
    return roots


def at_points(chosen: Any, x: Any) -> Any:
    """Return an array at the chosen points. A scalar stays one."""
    return x[chosen] if np.ndim(x) and np.ndim(chosen) and not chosen.all() else x
