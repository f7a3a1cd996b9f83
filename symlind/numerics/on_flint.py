"""Inside the engine FLINT takes the two costly steps of the precise fallback, some fifty times faster than mpmath."""

from collections.abc import Sequence
from typing import Any

import flint


def _balls(mp: Any, rows: Sequence[Sequence[Any]]) -> Any:
    return flint.acb_mat([[flint.acb(mp.mpc(x)) for x in row] for row in rows])


def _number(mp: Any, ball: Any) -> Any:
    return mp.mpc(*(mp.mpf(tuple(map(int, part.mid().man_exp()))) for part in (ball.real, ball.imag)))


def dense_eigenvalues(mp: Any, rows: list[list[Any]]) -> list[Any]:
    """Return a matrix's eigenvalues at mpmath's working precision."""
    with flint.ctx.workprec(mp.mp.prec):
        return [_number(mp, value) for value in _balls(mp, rows).eig(algorithm="approx")]


def diagonalised(mp: Any, matrix: Any, start: Any, readout: Any) -> list[tuple[Any, list[Any]]]:
    """Return each eigenvalue with its weight in each readout."""
    with flint.ctx.workprec(mp.mp.prec):
        values, vectors = _balls(mp, matrix).eig(right=True, algorithm="approx")
        amounts = vectors.mid().solve(_balls(mp, [[x] for x in start]), algorithm="approx")
        seen = _balls(mp, readout) * vectors.mid()
        return [
            (_number(mp, value), [_number(mp, seen[i, k] * amounts[k, 0]) for i in range(len(readout))])
            for k, value in enumerate(values)
        ]
