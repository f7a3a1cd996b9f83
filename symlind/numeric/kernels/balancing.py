"""Units for the components of a linear system, in which no coupling stands far above the rates and frequencies.

The moments of a strongly driven mode, or those along a one-way amplifier, differ by many decades. Rounding that is
small beside the largest would swamp the rest.
"""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse.csgraph
from numpy.typing import NDArray

_LOPSIDED = 4


def component_units(matrix: NDArray[Any]) -> NDArray[Any]:
    """Return powers of two d, for the matrix with the entries Mᵢⱼ·dⱼ/dᵢ."""
    sizes, units = np.abs(matrix), np.ones(len(matrix))
    if not (sizes > _LOPSIDED * (sizes.T + sizes.diagonal().max(initial=0))).any():
        return units
    # LAPACK balances components that feed one another. Those that are only fed then grow until they fit.
    count, groups = scipy.sparse.csgraph.connected_components(sizes > 0, connection="strong")
    mutual = groups[:, None] == groups
    balanced, (units, _) = scipy.linalg.matrix_balance(sizes * mutual, permute=False, separate=True)
    if not (bound := balanced.max()):
        return np.ones(len(matrix))
    rows, columns = np.nonzero(sizes * ~mutual)
    for _ in range(count):
        excess = np.zeros(count, int)
        np.maximum.at(
            excess, groups[rows], np.frexp(sizes[rows, columns] * units[columns] / units[rows] / bound)[1] - 1
        )
        if not excess.any():
            break
        units = np.ldexp(units, excess[groups])
        if units.max() > 1e100:
            return np.ones(len(matrix))
    return np.asarray(units)
