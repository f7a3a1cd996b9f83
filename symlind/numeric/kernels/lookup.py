"""Which formula serves a sector, and in which order its roots are listed."""

import math
from fractions import Fraction
from typing import Any

from .tables import Rule, Sectors, Signal, Tables

# Within a part, roots ascend in Re E + ORDER_SLOPE · Im E. The tilt decides between equal frequencies, where
# rounding would otherwise decide, and it is irrational so that round parameter values make no new ties.
ORDER_SLOPE = math.pi / 4096


def covers(family: Sectors, n: Any) -> Any:
    """Return whether the sector number `n`, or each one in an array, belongs to the family."""
    if family.step == 0:
        return n == family.first
    if family.step == 1:
        return n >= family.first
    return (n >= family.first) & ((n - family.first) % family.step == 0)


def family_index(tables: Tables, n: Any) -> int:
    """Return the index in `tables.sectors` of the formula for sector `n`."""
    if not (n >= 0 and n % 1 == 0):
        raise ValueError(f"a sector number counts excitations, so it is 0, 1, 2, …; got {n}")
    for index, family in enumerate(tables.sectors):
        if covers(family, n):
            return index
    known = "; ".join(
        f"{family.first}, {family.first + family.step}, …" if family.step else str(family.first)
        for family in tables.sectors
    )
    raise ValueError(f"this model has no formula for sector {int(n)}; its sectors are {known}")


def check_spin(name: str, least: int, j: Any, family: Sectors, n: Any) -> None:
    """Refuse a spin that is no half-integer, or that is too small for sector `n` of the family."""
    least += int(n - family.first) // family.step if family.step else 0
    if not (j >= 0 and 2 * j % 1 == 0):
        raise ValueError(f"the spin {name} must be one of 0, 1/2, 1, 3/2, …; got {j}")
    if 2 * j < least:
        raise ValueError(
            f"the formula for this sector holds for {name} ≥ {least / 2:g}; got {j}. "
            "Derive the model with that spin as a number."
        )


def check_prepared_spin(signal: Signal, name: str, j: Any) -> None:
    """Refuse a symbolic spin that is no half-integer, or too small to have the signal's initial state."""
    for least in (least for spin, least in signal.spins if spin == name):
        if not (2 * j >= least and 2 * j % 1 == 0):
            raise ValueError(
                f"the initial state needs {name} >= {Fraction(least, 2)}, a whole or half-whole number; got {j}"
            )


def argument_index(tables: Tables | Signal, name: str) -> int:
    """Return where a parameter stands once each complex one has become two real arguments."""
    earlier = tables.parameters[: tables.parameters.index(name)]
    return len(earlier) + len(tables.complex_parameters.intersection(earlier))


def part_of_state(rule: Rule) -> dict[int, int]:
    """Map each index of the matrix to the number of its part."""
    return {state: number for number, part in enumerate(rule.parts) for state in part}


def root_multiplicities(tables: Tables, i: int, j: int) -> list[int]:
    """Return how often each eigenvalue of the block between `sectors[i]` and `sectors[j]` occurs."""
    ket, bra = tables.sectors[i], tables.sectors[j]
    if (i, j) in tables.blocks:
        products = [s * t for s in ket.multiplicities for t in bra.multiplicities]
        return [products[index] for part in tables.blocks[i, j].parts for index in part]
    kets, bras = ([side.multiplicities[s] for part in side.damped.parts for s in part] for side in (ket, bra))
    return [s * t for s in kets for t in bras]


def generator_entries(
    tables: Tables, i: int, j: int, evaluate: Any, n: Any, m: Any
) -> dict[tuple[int, int], tuple[Any, Any]]:
    """Return the entries of iL on a block, given `evaluate(rule, *sector_numbers) -> (carriers, entries)`."""
    if (i, j) in tables.blocks:
        carriers, listed = evaluate(tables.blocks[i, j], n, m)
        entries = dict(listed)
        shifts = {state: carriers[part] for state, part in part_of_state(tables.blocks[i, j]).items()}
    else:
        ket, bra = tables.sectors[i].damped, tables.sectors[j].damped
        (ket_carriers, ket_entries), (bra_carriers, bra_entries) = evaluate(ket, n), evaluate(bra, m)
        ket_parts, bra_parts = part_of_state(ket), part_of_state(bra)
        width = len(bra_parts)
        entries = {
            (row * width + t, column * width + t): entry
            for (row, column), entry in ket_entries.items()
            for t in bra_parts
        }
        for (row, column), (re, im) in bra_entries.items():
            for s in ket_parts:
                place = (s * width + row, s * width + column)
                before = entries.get(place, (0, 0))
                entries[place] = (before[0] - re, before[1] + im)
        shifts = {
            s * width + t: ket_carriers[ket_parts[s]] - bra_carriers[bra_parts[t]] for s in ket_parts for t in bra_parts
        }
    for state, shift in shifts.items():
        re, im = entries.get((state, state), (0, 0))
        entries[state, state] = (re + shift, im)
    return entries
