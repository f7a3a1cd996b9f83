"""Evaluate a model in NumPy. Everything broadcasts, and the result's own axes come last.

In parts of up to 36 states each decay rate is right to 1e-11 of itself, and a vanishing rate is exactly 0.
Parts of up to 200 states reach that wherever extended precision can, which excludes exceptional points.
Larger parts have LAPACK's accuracy. Frequencies are right to a few units of rounding of the largest term.
"""

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .branches import follow_branches
from .evaluation import evaluate_exactly, evaluate_rule
from .lookup import family_index, generator_entries, root_multiplicities
from .numpy_functions import absolute, cos, cosh, exp, pi, power, sin, sinh, sqrt
from .numpy_points import PLAIN_REALS, check_spins, map_points, real_column, real_columns, sector_size
from .numpy_roots import solve_rule
from .radicals import holds_everywhere
from .single_point import point_exponents
from .tables import Entries, Rule, Sectors, Tables

__all__ = [
    "absolute",
    "block_eigenvalues",
    "block_matrix",
    "block_multiplicities",
    "cos",
    "cosh",
    "exp",
    "follow_branches",
    "pi",
    "power",
    "rule_roots",
    "sector_energies",
    "sin",
    "sinh",
    "sqrt",
]

_MOST_SECTORS = 2048


def block_eigenvalues(tables: Tables, n: Any, m: Any, values: Sequence[Any]) -> NDArray[np.complex128]:
    """Return the eigenvalues of L on block (n, m).

    For a Kronecker sum, λ[s · (size of sector m) + t] = −i(Ẽₙˢ − Ẽₘᵗ*); otherwise λ = −iE, with E the
    eigenvalues of iL. The roots E go part by part, and within a part ascend in Re E + (π/4096) Im E.
    """
    if (point := _plain_point(tables, values)) is not None:
        solve = _at_point if type(n) in PLAIN_REALS and type(m) in PLAIN_REALS else _by_sector
        if (found := solve(tables, n, m, point)) is not None:
            return found
    columns = real_columns(tables, (n, m), values)
    if np.ndarray not in map(type, columns):
        i, j = family_index(tables, columns[0]), family_index(tables, columns[1])
        if tables.sectors[i].spins or tables.sectors[j].spins:
            check_spins(tables, i, columns[0], columns[2:])
            check_spins(tables, j, columns[1], columns[2:])
        kets, bras = _summands(tables, (i, j), columns)
        return np.array([left + right for left in kets for right in bras], complex)

    def fill(out: NDArray[Any], families: tuple[int, ...], points: list[Any]) -> None:
        for k, (left, right) in enumerate(itertools.product(*_summands(tables, families, points))):
            np.add(left, right, out=out[:, k])

    size = sector_size(tables, columns[0]) * sector_size(tables, columns[1])
    return map_points(fill, tables, columns, 2, (size,), complex)


def _plain_point(tables: Tables, values: Sequence[Any]) -> list[float] | None:
    """Return the parameters as floats if they suit `point_exponents`."""
    if tables.complex_parameters or not PLAIN_REALS.issuperset(map(type, values)):
        return None
    point = [*map(float, values)]
    return point if len(point) == len(tables.parameters) > 0 and min(point) >= 0 and sum(point) < math.inf else None


def _at_point(tables: Tables, n: Any, m: Any, point: list[float]) -> NDArray[np.complex128] | None:
    """Return the eigenvalues of one block at one point, if `point_exponents` vouches for them."""
    if not (0 <= n < 1e7 and 0 <= m < 1e7):
        return None
    i, j = family_index(tables, n), family_index(tables, m)
    ket_family, bra_family = tables.sectors[i], tables.sectors[j]
    if ket_family.spins or bra_family.spins:
        return None
    if (i, j) in tables.blocks:
        found = point_exponents(tables.blocks[i, j], (float(n), float(m)), point)
        return None if found is None else np.array([z - 1j * found[0] for z in found[1]], complex)
    if (ket := point_exponents(ket_family.damped, (float(n),), point)) is None:
        return None
    if (bra := ket if n == m else point_exponents(bra_family.damped, (float(m),), point)) is None:
        return None
    shift = (bra[0] - ket[0]) * 1j
    return np.array([left + right.conjugate() + shift for left in ket[1] for right in bra[1]], complex)


@lru_cache(maxsize=1)
def _solved_sectors(sectors: tuple[Sectors, ...], *point: float) -> dict[Any, Any]:
    """Return the store of carriers and exponents at the latest point, since a spectrum takes several calls."""
    return {}


def _sector_table(tables: Tables, numbers: tuple[float, ...], point: list[float]) -> NDArray[np.complex128] | None:
    """Return a column for each sector number: i times its carrier, and then its exponents."""
    store = _solved_sectors(tables.sectors, *point)
    if (table := store.get(numbers)) is None:
        for number in set(numbers).difference(store):
            family = tables.sectors[family_index(tables, number)]
            if family.spins or (found := point_exponents(family.damped, (float(number),), point)) is None:
                return None
            store[number] = [1j * found[0], *found[1]]
        try:
            table = np.array([store[number] for number in numbers]).T
        except ValueError:  # sectors of different sizes, which the general code reports
            return None
        if len(store) < _MOST_SECTORS:
            store[numbers] = table
    return table


def _by_sector(tables: Tables, n: Any, m: Any, point: list[float]) -> NDArray[np.complex128] | None:
    """Return many Kronecker sums at one point, solving each sector once, if few sectors make up many blocks."""
    n, m = np.asarray(n), np.asarray(m)
    if tables.blocks or not (n.size and m.size) or n.dtype.kind not in "iuf" or m.dtype.kind not in "iuf":
        return None
    if n.size + m.size > 64 and n.size + m.size > min(64 + np.broadcast(n, m).size // 256, _MOST_SECTORS):
        return None
    ket, bra = (_sector_table(tables, tuple(side.ravel().tolist()), point) for side in (n, m))
    if ket is None or bra is None:
        return None
    # With the sectors' axes last, NumPy's inner loops are long.
    axes = max(n.ndim, m.ndim)
    ket = ket.reshape((-1, 1) + (1,) * (axes - n.ndim) + n.shape)
    bra = bra.reshape((-1,) + (1,) * (axes - m.ndim) + m.shape)
    sums: NDArray[np.complex128] = ket[1:] + bra[1:].conj()
    sums += bra[0] - ket[0]
    return sums.reshape(len(sums) * len(sums[0]), -1).T.copy().reshape(*sums.shape[2:], -1)


def _summands(tables: Tables, families: tuple[int, ...], points: list[Any]) -> tuple[list[Any], list[Any]]:
    """Return two lists whose pairwise sums are the eigenvalues of a block."""
    (i, j), (n, m, *arguments) = families, points
    if (i, j) in tables.blocks:
        return _turned(*solve_rule(tables.blocks[i, j], points)), [0j]
    carrier, offsets, parts = solve_rule(tables.sectors[i].damped, [n, *arguments])
    if holds_everywhere(n == m):
        kets = _turned(0.0, offsets, parts)
        return kets, [root.conjugate() for root in kets]
    bra_carrier, bra_offsets, bra_parts = solve_rule(tables.sectors[j].damped, [m, *arguments])
    bras = [root.conjugate() for root in _turned(0.0, bra_offsets, bra_parts)]
    return _turned(carrier - bra_carrier, offsets, parts), bras


def _turned(carrier: Any, offsets: list[Any], parts: list[Any]) -> list[Any]:
    """Return −i(carrier + offset + root) for each root."""
    turned = []
    for k, roots in enumerate(parts):
        shift = -1j * (carrier + offsets[k] if k else carrier)
        for root in roots:
            turned.append(root * -1j + shift)
    return turned


def block_matrix(tables: Tables, n: Any, m: Any, values: Sequence[Any]) -> NDArray[np.complex128]:
    """Return L on block (n, m); |s⟩⟨t| has the index s · (size of sector m) + t."""
    columns = real_columns(tables, (n, m), values)

    def fill(out: NDArray[Any], families: tuple[int, ...], points: list[Any]) -> None:
        i, j = families
        n, m, *arguments = points
        carriers = []

        def evaluate(rule: Rule, *numbers: Any) -> tuple[list[Any], Entries]:
            carrier, offsets, entries = evaluate_rule(rule, [*numbers, *arguments])
            carriers.append(carrier)
            return offsets, entries

        entries = generator_entries(tables, i, j, evaluate, n, m)
        carrier = carriers[0] - sum(carriers[1:])
        out[...] = 0
        for (row, column), (re, im) in entries.items():
            out.real[:, row, column] = im
            out.imag[:, row, column] -= re + carrier if row == column else re

    size = sector_size(tables, columns[0]) * sector_size(tables, columns[1])
    return map_points(fill, tables, columns, 2, (size, size), complex)


def sector_energies(tables: Tables, n: Any, values: Sequence[Any]) -> NDArray[np.float64]:
    """Return the eigenvalues of H in sector n, ascending."""
    columns = real_columns(tables, (n,), values)

    def fill(out: NDArray[Any], families: tuple[int, ...], points: list[Any]) -> None:
        carrier, offsets, parts = solve_rule(tables.sectors[families[0]].hamiltonian, points)
        shifted = (offset + root.real for offset, roots in zip(offsets, parts, strict=True) for root in roots)
        for k, energy in enumerate(shifted):
            out[:, k] = carrier + energy
        out.sort()

    return map_points(fill, tables, columns, 1, (sector_size(tables, columns[0]),), float)


def block_multiplicities(tables: Tables, n: Any, m: Any) -> Any:
    """Return how often each eigenvalue of block (n, m) occurs, in the order of `block_eigenvalues`.

    The counts are Python integers, since they outgrow 64 bits: a list, or nested lists for arrays of sectors.
    """
    n, m = real_column("a sector number", n), real_column("a sector number", m)
    size = sector_size(tables, n) * sector_size(tables, m)
    kets, bras = np.broadcast_arrays(n, m)
    counts = np.empty((*kets.shape, size), object)
    for point in np.ndindex(kets.shape):
        i, j = family_index(tables, kets[point]), family_index(tables, bras[point])
        counts[point] = root_multiplicities(tables, i, j)
    return counts.tolist()


def rule_roots(rule: Rule, arguments: Sequence[Any]) -> list[tuple[float, list[complex]]]:
    """Return, for each part of the rule, its carrier and its roots without the carrier."""
    point = [real_column("an argument", x) for x in arguments]
    _, _, parts = solve_rule(rule, point)
    return list(zip(map(float, evaluate_exactly(rule, point)[0]), parts, strict=True))
