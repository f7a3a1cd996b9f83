"""The common case of one point, written out, since there Python's overhead is the whole cost.

It covers parts that are chains of up to four states, or rings of four. The methods and the error bounds are
those of `tridiagonal` and `ring`. Whatever they cannot vouch for is left to the general code.
"""

import cmath
import itertools
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from .evaluation import cannot_cancel
from .lookup import ORDER_SLOPE
from .radicals import cardano, order_key
from .ring import ring_couplings, ring_roots
from .tables import Entries, Rule
from .tridiagonal import RATE_TOLERANCE, ROUNDING, outside_band, tridiagonal_roots

_ABSENT = (0.0, 0.0)


@lru_cache(maxsize=4096)
def _chain_places(rule: Rule, numbers: tuple[float, ...], count: int) -> list[Any] | None:
    """Return where each part has its entries, if the rule suits every `count` parameters that are ≥ 0."""
    if max(map(len, rule.parts), default=0) not in (1, 2, 3, 4) or not cannot_cancel(
        rule.formula, *numbers, *[0.5] * count
    ):
        return None
    return [
        [(k, k) for k in part] + [place for j, k in itertools.pairwise(part) for place in ((j, k), (k, j))]
        for part in rule.parts
    ]


def point_exponents(
    rule: Rule, numbers: tuple[float, ...], values: Sequence[float]
) -> tuple[float, list[complex]] | None:
    """Return the first carrier, and −i(E − carrier) for each root E; None if the general code is needed.

    `numbers` are the rule's sector numbers. The parameters are finite and not negative.
    """
    layout = _chain_places(rule, numbers, len(values))
    if layout is None:
        return None
    try:
        carriers, entries = rule.formula(1.0, *numbers, *values)
        exponents: list[complex] = []
        for k, places in enumerate(layout):
            if len(places) == 4:
                roots = _point_pair(entries, places)
            elif len(places) == 1:
                roots = [complex(*entries.get(places[0], _ABSENT)) * -1j]
            elif len(places) == 7:
                roots = _point_triple(entries, places) if outside_band(rule.parts[k]).isdisjoint(entries) else None
            else:
                roots = _point_four(entries, rule.parts[k])
            if roots is None:
                return None
            exponents += [z - 1j * (carriers[k] - carriers[0]) for z in roots] if k else roots
    except ArithmeticError:
        return None
    return carriers[0], exponents


def _point_four(entries: Entries, part: tuple[int, ...]) -> list[complex] | None:
    if outside_band(part).isdisjoint(entries):
        roots, trusted = tridiagonal_roots(entries, part)
    elif (couplings := ring_couplings(entries, part)) is not None:
        roots, trusted = ring_roots(entries, part, couplings)
    else:
        return None
    return [z * -1j for z in roots] if trusted else None


def _point_pair(entries: Entries, places: list[Any]) -> list[complex] | None:
    first, second, above, below = places
    entry = entries.get
    (ar, ai), (dr, di) = entry(first, _ABSENT), entry(second, _ABSENT)
    (br, bi), (cr, ci) = entry(above, _ABSENT), entry(below, _ABSENT)
    if br != cr or bi != -ci or ai * di < 0:
        return None
    product, a, d = br * br + bi * bi, ar + ai * 1j, dr + di * 1j
    h = (a - d) * 0.5
    discriminant = h * h + product
    if not 1e-250 + 1e-5 * product < abs(discriminant) < 1e250:
        return None
    root = cmath.sqrt(discriminant)
    shift = product / (h + root if (h / root).real >= 0 else h - root)
    a, d = a + shift, d - shift
    return [a * -1j, d * -1j] if a.real + ORDER_SLOPE * a.imag <= d.real + ORDER_SLOPE * d.imag else [d * -1j, a * -1j]


def _point_triple(entries: Entries, places: list[Any]) -> list[complex] | None:
    a, b, c, above, below, right, left = [complex(*entries.get(place, _ABSENT)) for place in places]
    if above != below.conjugate() or right != left.conjugate():
        return None
    p, q, mean = (above * below).real, (right * left).real, (a + b + c) * (1 / 3)
    e, f, g = a - mean, b - mean, c - mean
    upper = e * f - p
    x, y, z = cardano(upper - q - g * g, q * e - upper * g)
    x, y, z = x + mean, y + mean, z + mean

    xy, yz, zx = x - y, y - z, z - x
    at_x, at_y, at_z = xy * zx, xy * yz, yz * zx
    dx = ((x - c) * ((x - b) * (x - a) - p) - q * (x - a)) / at_x
    dy = ((y - c) * ((y - b) * (y - a) - p) - q * (y - a)) / at_y
    dz = ((z - c) * ((z - b) * (z - a) - p) - q * (z - a)) / at_z
    x, y, z = x + dx, y + dy, z + dz

    square = abs(e * e) + abs(f * f) + abs(g * g) + mean.real**2 + 2 * (p + q)
    step, crowding = abs(dx) + abs(dy) + abs(dz), square / min(abs(at_x), abs(at_y), abs(at_z))
    drift, loss = step * crowding / square**0.5, max(abs(a.imag), abs(b.imag), abs(c.imag))
    error = 2 * ROUNDING * loss * crowding * crowding + step * (4 * drift + 4 * ROUNDING)
    slowest = min(abs(x.imag), abs(y.imag), abs(z.imag))
    if not (drift < 1e-9 and 1e-120 < square < 1e120 and loss and error <= RATE_TOLERANCE * slowest):
        return None
    x, y, z = sorted((x, y, z), key=order_key)
    return [x * -1j, y * -1j, z * -1j]
