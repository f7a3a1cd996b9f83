"""Evaluate a model in NumPy. Everything broadcasts, and the result's own axes come last."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .branches import follow_branches
from .compensated import absolute, cos, cosh, evaluate_rule, exp, pi, power, sin, sinh, sqrt
from .lookup import family_index, generator_entries, root_multiplicities
from .numpy_points import map_points, real_column, real_columns, sector_size
from .numpy_roots import solve_rule
from .tables import Entries, Rule, Tables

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


def block_eigenvalues(tables: Tables, n: Any, m: Any, values: Sequence[Any]) -> NDArray[np.complex128]:
    """Return the eigenvalues of L on block (n, m).

    For a Kronecker sum, λ[s · (size of sector m) + t] = −i(Ẽₙˢ − Ẽₘᵗ*); otherwise λ = −iE, with E the
    eigenvalues of iL. The roots E go part by part, and within a part ascend in Re E + (π/4096) Im E.
    """
    columns = real_columns(tables, (n, m), values)

    def fill(out: NDArray[Any], families: tuple[int, ...], points: list[Any]) -> None:
        i, j = families
        n, m, *arguments = points
        if (i, j) in tables.blocks:
            carrier, offsets, parts = solve_rule(tables.blocks[i, j], points)
            for k, root in enumerate(_turned(carrier, offsets, parts)):
                out[:, k] = root
            return
        ket = solve_rule(tables.sectors[i].damped, [n, *arguments])
        same = i == j and np.array_equal(n, m)
        bra = ket if same else solve_rule(tables.sectors[j].damped, [m, *arguments])
        kets = _turned(ket[0] - bra[0], ket[1], ket[2])
        bras = [root.conj() for root in _turned(0.0, bra[1], bra[2])]
        for s, left in enumerate(kets):
            for t, right in enumerate(bras):
                np.add(left, right, out=out[:, s * len(bras) + t])

    size = sector_size(tables, columns[0]) * sector_size(tables, columns[1])
    return map_points(fill, tables, columns, 2, (size,), complex)


def _turned(carrier: Any, offsets: list[Any], parts: list[Any]) -> list[Any]:
    """Return −i(carrier + offset + root) for each root."""
    shifts = [-1j * (carrier + offset) for offset in offsets]
    return [root * -1j + shift for shift, roots in zip(shifts, parts, strict=True) for root in roots]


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
    with np.errstate(all="ignore"):
        carrier, offsets, parts = solve_rule(rule, [float(x) for x in arguments])
    return [
        (float(carrier + offset), np.ravel(roots).tolist())
        for offset, roots in zip(offsets, parts, strict=True)
    ]
