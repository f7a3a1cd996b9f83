"""The readouts of a series in ball arithmetic: to see which of its terms vanish, and how large the next one is.

A ball that holds 0 counts as 0. Use these functions under `flint.ctx.workprec(BITS)`.
"""

from collections.abc import Sequence
from functools import cache

import flint
import numpy as np
from sympy.utilities.iterables import strongly_connected_components

from symlind.algebra.enclosures import Ball
from symlind.algebra.matrices import Matrix, Values
from symlind.dynamics.compiled_curve import Reading
from symlind.eigenvalues.interval_arithmetic import ball
from symlind.errors import NoAnswer
from symlind.methods.linear_system import LinearSystem

Stages = Sequence[tuple[LinearSystem, Reading]]
"""One system, or two of which the first one's readouts start the second."""

Column = list[Ball]
Rows = list[dict[int, Ball]]

_TAYLOR_TERMS = 40


def _applied(rows: Rows, column: Column) -> Column:
    return [sum((x * column[j] for j, x in row.items()), flint.acb(0)) for row in rows]


class Sampled:
    """A system at one point of its parameters."""

    def __init__(self, system: LinearSystem, point: Values) -> None:
        balls = {symbol: ball(value) for symbol, value in point.items()}
        number = cache(lambda value: ball(value, balls))

        def rows(matrix: Matrix) -> Rows:
            return [{j: number(x) for j, x in row.items()} for row in matrix.row_vectors()]

        self.generator, self._readout = rows(system.generator), rows(system.readout)
        self.start = [number(system.start[k]) if k in system.start else flint.acb(0) for k in range(system.size)]
        self._blocks = strongly_connected_components((range(system.size), list(system.generator.entries)))

    def _solved(self, s: complex, right_side: Column) -> Column:
        """Return the x with (s − M)x = b, block by block. For s = 0, a component that never changes is b itself."""
        x = [flint.acb(0)] * len(right_side)
        for block in self._blocks:
            rows = [self.generator[k] for k in block]
            known = flint.acb_mat([[right_side[k] + y] for k, y in zip(block, _applied(rows, x), strict=True)])
            diagonal = s if s or any(rows) else 1
            matrix = flint.acb_mat([[diagonal * (i == j) - self.generator[i].get(j, 0) for j in block] for i in block])
            try:
                solution = matrix.solve(known)
            except ZeroDivisionError:
                raise NoAnswer("a mode of the zeroth order does not decay, so the series has no limit.") from None
            for place, k in enumerate(block):
                x[k] = solution[place, 0]
        return x

    def components(self, start: Column, reading: Reading, s: complex = 0j) -> Column:
        """Return x(∞); or s times the Laplace transform of x(t); or that of x(t) − x(∞) at the frequency Im s."""
        if reading is Reading.EVOLUTION:
            return [s * x for x in self._solved(s, start)]
        late = self._solved(0, [flint.acb(0) if row else x for row, x in zip(self.generator, start, strict=True)])
        if reading is Reading.LIMIT:
            return late
        return self._solved(1j * s.imag, [x - y for x, y in zip(start, late, strict=True)])

    def soon(self, start: Column) -> Column:
        """Return x(t) at a short time, from its Taylor series."""
        t = 1 / (8 * max(sum(abs(complex(x)) for x in row.values()) for row in self.generator) or 1)
        term, total = start, start
        for k in range(1, _TAYLOR_TERMS):
            term = [x * t / k for x in _applied(self.generator, term)]
            total = [x + y for x, y in zip(total, term, strict=True)]
        rest = flint.arb(0, max(abs(x).upper() for x in term))
        return [x + flint.acb(rest, rest) for x in total]

    def read(self, components: Column) -> Column:
        """Return the readouts."""
        return _applied(self._readout, components)

    def probes(self, count: int) -> list[complex]:
        """Return the slowest decay rate at the frequencies of the slowest modes, where a curve has its weight."""
        matrices = ([[complex(self.generator[i].get(j, 0)) for j in block] for i in block] for block in self._blocks)
        poles = np.concatenate([[0j], *map(np.linalg.eigvals, matrices)])
        scale = abs(poles).max() or 1
        rate = float(min(-poles.real[poles.real < -1e-12 * scale], default=scale / 10))
        frequencies = dict.fromkeys(round(pole.imag / rate) * rate for pole in sorted(poles, key=lambda x: -x.real))
        return [complex(rate, frequency + rate / 3) for frequency in list(frequencies)[:count]]


def samples(stages: Stages, point: Values, probes: int) -> list[Column]:
    """Return the last readouts at each of so many probes of a curve. Without probes, a spectrum is read at ω = 0."""
    systems = [(Sampled(system, point), reading) for system, reading in stages]
    start, (last, reading) = systems[0][0].start, systems[-1]
    for system, earlier in systems[:-1]:
        start = system.read(
            system.components(start, earlier, system.probes(1)[0] if earlier is Reading.EVOLUTION else 0j)
        )
    return [last.read(last.components(start, reading, s)) for s in (last.probes(probes) if probes else [0j])]
