"""All eigenvalues of one block at a million points, from the generated modules."""

import importlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy

import symlind
from benchmarks import by_hand
from benchmarks.by_hand import Values, check_agreement
from benchmarks.measure import Row, in_turns, peak_megabytes, seconds

POINTS = 10**6
SAMPLE = 20_000
"""LAPACK is timed on this many evenly spaced points, and its time is scaled up."""

KET, BRA = 5, 4
MODELS = {"jaynes_cummings": (2, 40, 15), "dicke_spin_1": (3, 25, 10), "dicke_spin_3_2": (4, 35, 10)}
"""The number of states in a sector, and the targets against LAPACK on the block and on H̃."""


def random_points() -> dict[str, Any]:
    """Return unordered points with rates, coupling and detuning of like size."""
    ranges = {"omega_q": (0.5, 1.5), "g": (0.01, 0.5), "gamma": (0.01, 0.3), "gamma_prime": (0.01, 0.3)}
    rng = np.random.default_rng(0)
    return {"omega_c": 1.0} | {name: rng.uniform(*ends, POINTS) for name, ends in ranges.items()}


def purcell_points() -> dict[str, Any]:
    """Return a lossless qubit that is tuned through a lossy cavity, at laboratory scales."""
    return {"omega_c": 7e9, "omega_q": np.linspace(5e9, 9e9, POINTS), "g": 1e6, "gamma": 1e3, "gamma_prime": 0.0}


def _thinned(values: Values, count: int) -> dict[str, Any]:
    return {name: x[:: len(x) // count].copy() if np.ndim(x) else x for name, x in values.items()}


def _eigenvalues(name: str, n: int, m: int, values: Values) -> Any:
    return importlib.import_module(f"symlind_formulas.{name}").eigenvalues(n, m, **values)


def _lapack_seconds(name: str, size: int, n: int, m: int, values: Values) -> float:
    """Return LAPACK's time for all points. Building the blocks is not counted."""
    matrices = by_hand.blocks(size, n, m, _thinned(values, SAMPLE))
    check_agreement(_eigenvalues(name, n, m, _thinned(values, 100)), np.linalg.eigvals(matrices[:: SAMPLE // 100]))
    return seconds(lambda: np.linalg.eigvals(matrices), 2) * POINTS / SAMPLE


def _block_rows(name: str, size: int, target: float, fair_target: float) -> Iterator[Row]:
    values, work = random_points(), f"{size**2}×{size**2}, random points"
    few, sample = _thinned(values, 100), _thinned(values, SAMPLE)
    ours = seconds(lambda: _eigenvalues(name, KET, BRA, values))
    yield Row(work, "`eigvals` on the block", ours, _lapack_seconds(name, size, KET, BRA, values), target)

    check_agreement(_eigenvalues(name, KET, BRA, few), by_hand.from_effective(size, KET, BRA, few))
    works = [lambda: _eigenvalues(name, KET, BRA, values), lambda: by_hand.from_effective(size, KET, BRA, sample)]
    both = in_turns(works, 7)
    yield Row(work, "`eigvals` on H̃ for ket and bra", both[0], both[1] * POINTS / SAMPLE, fair_target)

    model = symlind.load(name)
    formulas = list(model.block(model.n, model.m).eigenvalues().expanded())
    function = sympy.lambdify([model.n, model.m, *(model.parameters[key] for key in values)], formulas, cse=True)
    check_agreement(_eigenvalues(name, KET, BRA, few), np.transpose(function(KET, BRA, *few.values())))
    both = in_turns([lambda: _eigenvalues(name, KET, BRA, values), lambda: function(KET, BRA, *values.values())], 7)
    yield Row(work, "`lambdify(cse=True)`", both[0], both[1], None)

    limit = seconds(lambda: np.full((POINTS, size**2), 1j))
    yield Row(work, "the limit: filling the result array", ours, limit, None)
    peak = peak_megabytes(lambda: _eigenvalues(name, KET, BRA, values))
    yield Row(work, "budget: twice the result plus 100 MB", peak, 2 * 16 * size**2 * POINTS / 1e6 + 100, 1, "MB")


def _purcell_row(name: str, size: int, target: float) -> Row:
    """In the lowest full sector one state has no photon, and so decays by the Purcell effect alone."""
    values, n, m = purcell_points(), size, size - 1
    ours, theirs = seconds(lambda: _eigenvalues(name, n, m, values), 3), _lapack_seconds(name, size, n, m, values)
    return Row(f"{size**2}×{size**2}, Purcell sweep", "`eigvals` on the block", ours, theirs, target)


def _dephasing_row(title: str, n: int, m: int, values: Values) -> Row:
    name = "jaynes_cummings_dephasing"
    sample = _thinned(values, 5 * SAMPLE)
    ours = seconds(lambda: _eigenvalues(name, n, m, sample), 2) * POINTS / (5 * SAMPLE)
    theirs = _lapack_seconds(name, 2, n, m, values)
    return Row(f"4×4 with dephasing, {title}", "`eigvals` on the block", ours, theirs, None)


def rows() -> Iterator[Row]:
    """Yield the rows of each size of block, and then those of the block that is no Kronecker sum."""
    for name, (size, target, fair_target) in MODELS.items():
        yield from _block_rows(name, size, target, fair_target)
        yield _purcell_row(name, size, target)
    yield _dephasing_row("random points", KET, BRA, random_points() | {"gamma_phi": 0.05})
    yield _dephasing_row("Purcell sweep", 1, 1, purcell_points() | {"gamma_phi": 1e2})
