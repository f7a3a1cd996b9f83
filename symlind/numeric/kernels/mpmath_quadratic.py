"""A quadratic model's eigenvalues in mpmath."""

from collections.abc import Sequence
from typing import Any

import mpmath

from .mpmath_backend import block_eigenvalues, map_lists
from .mpmath_numbers import to_fractions
from .quanta import Drift, block_sums, drift_order, drift_sides, drift_tables


def quadratic_eigenvalues(drift: Drift, n: Any, m: Any, values: Sequence[Any]) -> Any:
    """Return the eigenvalues with n quanta in the ket and m in the bra, as a list of mpc."""

    def at_point(n: Any, m: Any, *point: Any) -> list[Any]:
        counts = [to_fractions("a sector number", count) for count in (n, m)]
        if any(im or re < 0 or re.denominator != 1 for re, im in counts):
            raise ValueError("a sector number counts excitations, so it is 0, 1, 2, …")
        # The frequencies of different modes may cancel in a sum.
        with mpmath.workdps(2 * mpmath.mp.dps + 60):
            roots = sorted(block_eigenvalues(drift_tables(drift), 1, 0, point), key=drift_order)
            sums = block_sums(drift_sides(roots, drift.is_mixed), *(int(re) for re, _ in counts))
        return [+value for value in sums]

    return map_lists(at_point, [n, m, *values])
