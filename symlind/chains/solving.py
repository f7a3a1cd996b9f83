"""A linear system solved step by step: its long-time limit, its integral and its response.

Gaussian elimination takes the components that have the fewest neighbours first, and divides by the diagonal. Along a
row of coupled modes that makes a continued fraction.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import sympy

from symlind import limits
from symlind.algebra.elimination import Vector
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ONE, I, scalar
from symlind.chains.steps import Record, Step
from symlind.errors import LimitError
from symlind.methods.linear_system import LinearSystem

Steps = dict[int, Step]
"""A sparse vector."""

_CONSTANT = -1
"""The column of an equation's constant term."""


def given(record: Record, vector: Vector) -> Steps:
    """Return exact coefficients as steps."""
    return {k: record.given(value) for k, value in vector.items()}


def applied(record: Record, matrix: Matrix, vector: Steps) -> Steps:
    """Return matrix·vector."""
    rows = enumerate(matrix.row_vectors())
    return _nonzero({i: _dot(record, given(record, row), vector) for i, row in rows})


def difference(record: Record, first: Steps, second: Steps) -> Steps:
    """Return first − second."""
    return _nonzero({k: first.get(k, record.zero) + -second.get(k, record.zero) for k in sorted({*first, *second})})


def _nonzero(vector: Mapping[int, Step]) -> Steps:
    return {k: step for k, step in vector.items() if step}


def _dot(record: Record, row: Steps, vector: Steps) -> Step:
    return record.total(x * vector[j] for j, x in row.items() if j in vector)


def _pivot(rows: Mapping[int, Steps], size: int, wanted: set[int]) -> tuple[int, int]:
    """Return the row and the column that cause the least fill, after Markowitz, and stay finite at the defaults."""
    counts = Counter(j for row in rows.values() for j in row)
    limits.spend(counts.total() // 4)
    choices = [
        (
            bool(x.samples.default.contains(0)),
            i != j and i < size,
            (len(row) - 1) * (counts[j] - (j not in wanted)),
            -j,
            i,
        )
        for i, row in rows.items()
        for j, x in row.items()
        if j != _CONSTANT and not x.samples.generic.contains(0)
    ]
    if not choices:
        raise LimitError("the equations have no single solution.")
    *_, column, row = min(choices)
    return row, -column


def _solved(record: Record, equations: Sequence[Steps], size: int, wanted: Iterable[int]) -> Steps:
    """Return the only x with Σ aⱼxⱼ + a₀ = 0 in each equation. Those beyond the first `size` may be redundant."""
    limits.CHAIN_SYSTEM.check(size)
    rows, eliminated, last = dict(enumerate(map(_nonzero, equations))), [], set(wanted)
    for _ in range(size):
        index, column = _pivot(rows, size, last)
        row = rows.pop(index)
        pivot = row.pop(column)
        pivot.is_pivot = True
        eliminated.append((column, pivot, row))
        for i, other in rows.items():
            if column in other:
                factor = -other.pop(column) / pivot
                rows[i] = _nonzero(other | {j: other.get(j, record.zero) + factor * x for j, x in row.items()})
    if not all(x.samples.generic.contains(0) for row in rows.values() for x in row.values()):
        raise LimitError("the equations have no solution.")
    solution = {_CONSTANT: record.given(ONE)}
    for column, pivot, row in reversed(eliminated):
        solution[column] = -_dot(record, row, solution) / pivot
    del solution[_CONSTANT]
    return _nonzero(solution)


def _stationary(record: Record, system: LinearSystem, source: Steps, amounts: Steps) -> Steps:
    """Return the x with Mx + source = 0 whose conserved quantities have the `amounts`."""
    equations = []
    for k, row in enumerate(system.generator.row_vectors()):
        # The diagonal then reads as a complex frequency ω − iγ/2, or as a rate.
        diagonal = system.generator[k, k]
        unit = -ONE if diagonal == diagonal.conjugate() else I
        equation = given(record, {j: x * unit for j, x in row.items()})
        if unit is I:
            equation[k].is_frequency = True
        equations.append(equation | {_CONSTANT: source.get(k, record.zero) * record.given(unit)})
    for k, row in enumerate(system.conserved):
        equations.append(given(record, row) | {_CONSTANT: -amounts.get(k, record.zero)})
    return _solved(record, equations, system.size, (j for _, j in system.readout.entries))


def limit(record: Record, system: LinearSystem, start: Steps) -> Steps:
    """Return x(∞), given that the transients decay."""
    amounts = applied(record, Matrix.of_rows(system.conserved, system.size), start)
    return _stationary(record, system, {}, amounts) if amounts else {}


def integral(record: Record, system: LinearSystem, start: Steps) -> Steps:
    """Return ∫₀^∞ (x(t) − x(∞)) dt."""
    return _stationary(record, system, difference(record, start, limit(record, system, start)), {})


def response(record: Record, hamiltonian: Matrix, readout: Matrix, start: Steps, omega: sympy.Expr) -> Step:
    """Return the first readout of (ω − H̃)⁻¹·start."""
    equations = []
    for k, row in enumerate(hamiltonian.row_vectors()):
        equation = given(record, {j: -x for j, x in row.items()})
        frequency = record.given(hamiltonian[k, k])
        frequency.is_frequency = True
        equation[k] = record.given(scalar(omega)) + -frequency
        equations.append(equation | {_CONSTANT: -start.get(k, record.zero)})
    solution = _solved(record, equations, hamiltonian.rows, (j for _, j in readout.entries))
    return applied(record, readout, solution).get(0, record.zero)
