"""Limits, integrals and spectra with hundreds of digits, for rates and weights that double precision cannot hold.

All are values of the Laplace transform F(s) = readout·(s − M)⁻¹·start at a tiny real part of s. With D = digits + 65,
that part is 10⁻ᴰ of the largest entry, or 10⁻²ᴰ for a limit, and the work has 4D digits. Rates and frequencies are
resolved down to 10^(−D/2) of the largest entry.
"""

import decimal
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from .settle import rational_roots
from .tables import Entries, Linear, NoAnswer, Rule, Signal
from .wide import Wide

Exactly = Callable[[Rule, int], tuple[Sequence[Any], Entries]]
"""Returns a rule's carriers and entries at the point as fractions, with irrational numbers good to so many bits."""

WideRows = list[dict[int, Wide]]

GROWS = "there is no steady state: the signal grows for ever"
OSCILLATES = "there is no steady state: the signal oscillates or drifts for ever"
LASTS = "the signal does not decay"
_SPARE_DIGITS = 65


def _applied(rows: WideRows, vector: Sequence[Wide]) -> list[Wide]:
    return [sum((x * vector[j] for j, x in row.items()), Wide()) for row in rows]


class _Transfer:
    """The transform of one part, on a basis of what the start reaches, in which the matrix is Hessenberg."""

    def __init__(self, matrix: WideRows, start: list[Wide], readout: WideRows, tiny: Decimal) -> None:
        self.scale = max((abs(x) for row in matrix for x in row.values()), default=0) or Decimal(1)
        self.size = max(map(abs, start)) * max((abs(x) for row in readout for x in row.values()), default=0)
        self._tiny, self._columns = tiny, list[list[Wide]]()
        basis: list[tuple[int, list[Wide]]] = []
        vector, least = start, Decimal(0)
        while True:
            column = []
            for pivot, known in basis:
                column.append(share := vector[pivot])
                vector = [x - share * y for x, y in zip(vector, known, strict=True)]
            pivot = max(range(len(vector)), key=[*map(abs, vector)].__getitem__)
            self._columns.append([*column, lead := vector[pivot]])
            if len(basis) == len(start) or abs(lead) <= least:
                break
            basis.append((pivot, [x / lead for x in vector]))
            vector, least = _applied(matrix, basis[-1][1]), self.scale * tiny**3
        self._first = self._columns.pop(0)[0]
        self._readings = [_applied(readout, known) for _, known in basis]
        self._outputs = len(readout)

    def at(self, s: Wide) -> list[Wide]:
        """Return F(s), by Hyman's recurrence from the last row up."""
        count, values, x = len(self._columns), [Wide()] * self._outputs, Wide(Decimal(1))
        rows = [Wide()] * count
        for k in reversed(range(count)):
            values = [value + reading * x for value, reading in zip(values, self._readings[k], strict=True)]
            rows = [row + entry * x for row, entry in zip(rows, self._columns[k][: k + 1], strict=False)]
            x = (s * x - rows[k]) / (self._columns[k - 1][k] if k else self._first)
        return [value / x for value in values]

    def residues(self, pole: Wide, distance: Decimal) -> list[Wide]:
        """Return (s − pole)·F(s) a little to the right of a pole."""
        step = Wide(distance * self.scale)
        return [value * step for value in self.at(pole + step)]

    def require_settling(self) -> None:
        """Refuse if a readout sees a mode that grows or oscillates."""
        entries = {
            (i, j): (Fraction(x.re), Fraction(x.im))
            for j, column in enumerate(self._columns)
            for i, x in enumerate(column[: len(self._columns)])
        }
        slow = self._tiny.sqrt()
        roots = rational_roots(entries, range(len(self._columns)), -9 * self._tiny.adjusted()) if entries else []
        for pole in sorted((Wide.of(*root) for root in roots), key=lambda z: -z.re):
            lasts = pole.re > -self._tiny * self.scale and abs(pole) > slow * self.scale
            if lasts and max(map(abs, self.residues(pole, self._tiny))) > slow * self.size:
                raise NoAnswer(GROWS if pole.re > self._tiny * self.scale else OSCILLATES)

    def limit(self) -> list[Wide]:
        """Return the readouts as t → ∞."""
        fine, coarse = (self.residues(Wide(), self._tiny**k) for k in (2, 1))
        if any(abs(x - y) > self._tiny.sqrt() * max(self.size, abs(y)) for x, y in zip(fine, coarse, strict=True)):
            raise NoAnswer(OSCILLATES)
        return [x if abs(x) > self._tiny * self.size else Wide() for x in fine]


class PreciseSystem:
    """A system at one point. `start` replaces its own, and `is_settling` spares the search for lasting modes."""

    def __init__(
        self, system: Linear, exactly: Exactly, digits: int, start: list[Wide] | None = None, is_settling: bool = False
    ) -> None:
        self._context = decimal.Context(prec=4 * (digits + _SPARE_DIGITS))
        self._tiny, self._outputs = Decimal(1).scaleb(-digits - _SPARE_DIGITS), system.outputs

        def rows(rule: Rule, count: int) -> WideRows:
            carriers, entries = exactly(rule, 4 * self._context.prec)
            found: WideRows = [{} for _ in range(count)]
            for (i, j), entry in entries.items():
                found[i][j] = Wide.of(*entry)
            for carrier, part in zip(carriers, rule.parts, strict=True):
                for k in part:
                    found[k][k] = found[k].get(k, Wide()) + Wide.of(carrier)
            return found

        with decimal.localcontext(self._context):
            generator, readout = rows(system.generator, system.size), rows(system.readout, system.outputs)
            start = [row.get(0, Wide()) for row in rows(system.start, system.size)] if start is None else start
            self._parts = []
            for part in system.generator.parts:
                place = {index: k for k, index in enumerate(part)}
                matrix = [{place[j]: Wide(x.im, -x.re) for j, x in generator[i].items()} for i in part]
                read = [{place[j]: x for j, x in row.items() if j in place} for row in readout]
                transfer = _Transfer(matrix, [start[i] for i in part], read, self._tiny)
                if not is_settling:
                    transfer.require_settling()
                self._parts.append((transfer, transfer.limit()))

    def limit(self) -> list[Wide]:
        """Return the readouts as t → ∞."""
        with decimal.localcontext(self._context):
            return [sum((lasting[k] for _, lasting in self._parts), Wide()) for k in range(self._outputs)]

    def transform(self, frequency: Fraction, may_last: bool) -> list[Wide]:
        """Return ∫₀^∞ e^{−iωτ} readouts(τ) dτ without the stationary part."""
        values, noise = [Wide()] * self._outputs, Decimal(0)
        with decimal.localcontext(self._context):
            for transfer, lasting in self._parts:
                if not may_last and max(map(abs, lasting), default=0) > self._tiny.sqrt() * transfer.size:
                    raise NoAnswer(LASTS)
                s = Wide.of(0, frequency) + Wide(self._tiny * transfer.scale)
                values = [x + y - z / s for x, y, z in zip(values, transfer.at(s), lasting, strict=True)]
                noise += self._tiny.scaleb(15) * transfer.size / transfer.scale
            return [Wide(*(x if abs(x) > noise else Decimal(0) for x in (z.re, z.im))) for z in values]


def precise_start(signal: Signal, exactly: Exactly, digits: int, is_settling: bool = False) -> list[Wide]:
    """Return the limit or the integral of the first system's readouts, as `signal.passage` says."""
    first = PreciseSystem(signal.first, exactly, digits, None, is_settling)
    return first.limit() if signal.passage == "limit" else first.transform(Fraction(0), False)
