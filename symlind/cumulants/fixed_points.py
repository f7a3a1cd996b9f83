"""Steady solutions in floats: their frequencies, their stability, and Newton's method for them.

A solution may turn as a whole under a continuous symmetry. Its free phases, and the quantities that the equations
conserve, each give the Jacobian an eigenvalue 0, which says nothing about stability.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from symlind.cumulants.flow import Array, Flow

_NO_AMPLITUDE = 1e-11
_ROUNDING = 2e-13
"""A rate below this share of the fastest motion is not told from 0."""
_NEWTON_STEPS = 40


class Stability(IntEnum):
    """The sign of the largest growth rate."""

    STABLE = -1
    NEUTRAL = 0
    UNSTABLE = 1


def _tangents(flow: Flow, y: Array) -> Array:
    """Return the direction in which each symmetry moves y, as one matrix for each point."""
    turned = np.where(flow.moduli(y) > _NO_AMPLITUDE, flow.times_i(y), 0)
    return turned.T[:, :, None] * flow.compiled.charges


def frequencies_of(flow: Flow, y: Array) -> Array:
    """Return the ν for which dy/dt = iνy holds best, for each unknown at each point.

    Where y leaves a rotation open, it is fitted to the moments' own frequencies. That takes out an optical carrier.
    """
    charges = flow.compiled.charges
    if not charges.any():
        return np.zeros_like(y)
    tangents = _tangents(flow, y)
    inverse = np.linalg.pinv(tangents, rtol=1e-13)
    rates = inverse @ flow.change(0.0, y).T[:, :, None]
    is_open = np.round(np.eye(charges.shape[1]) - inverse @ tangents, 10)
    own = flow.own_frequencies(y).T[:, :, None] - charges @ rates
    rates += is_open @ np.linalg.pinv(charges @ is_open, rtol=1e-8) @ own
    return charges @ rates[:, :, 0].T


def _gradients(flow: Flow, y: Array) -> Array:
    """Return the gradients of the conserved quantities, as one matrix for each point."""
    slopes = flow.slopes("conserved", y)
    return np.concatenate([slopes.real, slopes.imag]).transpose(2, 0, 1)


def _rank(matrices: Array) -> Array:
    if not matrices.size:
        return np.zeros(len(matrices), int)
    return np.linalg.matrix_rank(matrices, rtol=1e-10)


def _zero_modes(tangents: Array, gradients: Array) -> Array:
    """Count the free phases and the conserved quantities. A phase that is itself conserved counts once."""
    overlaps = gradients @ tangents
    overlaps = np.where(abs(overlaps) > 1e-9 * (abs(gradients) @ abs(tangents)), overlaps, 0)
    return _rank(tangents) + _rank(gradients) - _rank(overlaps)


class Assessment(NamedTuple):
    """What is known of one y at each point. `signature` is the same for solutions that differ by a free phase alone."""

    is_steady: Array
    is_physical: Array
    stability: Array
    frequencies: Array
    signature: Array


def signature_of(flow: Flow, y: Array) -> Array:
    """Return y with the modulus in the place of each moment whose phase is free."""
    return np.where(flow.compiled.charges.any(axis=1)[:, None], flow.moduli(y), y)


def assessed(flow: Flow, y: Array) -> Assessment:
    """Judge the unknowns at each point, which are along the second axis."""
    is_finite = (abs(y) < 1e60).all(axis=0) & np.isfinite(flow.jacobian(0.0, np.zeros_like(y))).all(axis=(0, 1))
    y = np.where(is_finite, y, 0)
    with np.errstate(all="ignore"):
        frequencies = frequencies_of(flow, y)
        jacobians = np.nan_to_num(flow.jacobian(0.0, y, frequencies)).transpose(2, 0, 1)
        residual = abs(flow.change(0.0, y, frequencies))
        allowed = 1e-8 * flow.by_unknown(flow.sizes("change", y)) + 1e-15 * abs(jacobians).sum(axis=2).T
        is_physical = ~flow.broken_bounds(y).any(axis=0)
    eigenvalues = np.linalg.eigvals(jacobians)
    eigenvalues = np.take_along_axis(eigenvalues, np.argsort(abs(eigenvalues)), axis=1)
    zeros = _zero_modes(_tangents(flow, y), _gradients(flow, y))
    growth = np.where(np.arange(flow.size) < zeros[:, None], -np.inf, eigenvalues.real).max(axis=1, initial=-np.inf)
    stability = np.sign(growth) * (abs(growth) > _ROUNDING * abs(eigenvalues).max(axis=1, initial=0))
    is_steady = is_finite & (residual <= allowed).all(axis=0)
    return Assessment(is_steady, is_physical, stability.astype(int), frequencies, signature_of(flow, y))


class Solution(NamedTuple):
    """One steady solution at one point."""

    y: Array
    is_physical: bool
    stability: Stability
    frequencies: Array
    signature: Array

    def is_same(self, other: "Solution") -> bool:
        """Say whether two solutions differ by free phases alone."""
        own, others = (x.frequencies * x.signature for x in (self, other))
        return are_close(self.signature, other.signature, 1e-6) and np.allclose(own, others, rtol=1e-5, atol=1e-6)


def are_close(first: Array, second: Array, share: float) -> bool:
    """Say whether each moment differs by at most a share of its size; that of a small one counts as 1."""
    return bool((abs(first - second) <= share * np.maximum(1, abs(second))).all())


def solution_at(flow: Flow, y: Array) -> Solution | None:
    """Return y as a solution, if it is one."""
    found = assessed(flow, y[:, None])
    if not found.is_steady[0]:
        return None
    stability = Stability(found.stability[0])
    return Solution(y, bool(found.is_physical[0]), stability, found.frequencies[:, 0], found.signature[:, 0])


def _newton_step(flow: Flow, y: Array) -> Array:
    """Return the step for y. The frequencies move too, while the phases and the conserved quantities stay."""
    point = y[:, None]
    frequencies, tangents = frequencies_of(flow, point)[:, 0], _tangents(flow, point)[0]
    drift = flow.polynomials("conserved", y) - flow.polynomials("conserved", flow.start)
    constraints = np.concatenate([_gradients(flow, point)[0], tangents.T])
    matrix = np.block([
        [flow.jacobian(0.0, y, frequencies), -tangents],
        [constraints, np.zeros((len(constraints), tangents.shape[1]))],
    ])  # fmt: skip
    residual = [
        flow.change(0.0, y, frequencies),
        drift.real,
        drift.imag,
        np.zeros(tangents.shape[1]),
    ]
    # Moments and rates differ by many orders, so the columns and the rows are brought to one size.
    columns = np.concatenate([np.maximum(flow.moduli(y), 1), np.ones(tangents.shape[1])])
    rows = abs(matrix[:, : flow.size] * columns[: flow.size]).max(axis=1)
    rows[rows == 0] = 1
    largest = abs(matrix / rows[:, None]).max(axis=0)
    largest[largest == 0] = 1
    step = np.linalg.lstsq(matrix / rows[:, None] / largest, -np.concatenate(residual) / rows, rcond=1e-15)[0]
    return (step / largest)[: flow.size]


def polished(flow: Flow, y: Array, most_steps: int = _NEWTON_STEPS) -> Solution | None:
    """Return the solution to which Newton's method leads from y, if it leads to one."""
    with np.errstate(all="ignore"):
        for _ in range(most_steps if flow.size else 0):
            if not (abs(y) < 1e30).all():
                return None
            step = _newton_step(flow, y)
            y = y + step
            if (abs(step) <= 1e-11 * flow.moduli(y) + 1e-15).all():
                break
    if not np.isfinite(y).all():
        return None
    drift = abs(flow.polynomials("conserved", y) - flow.polynomials("conserved", flow.start))
    if (drift > 1e-8 * (flow.sizes("conserved", y) + 1)).any():
        return None
    without_noise = np.where(abs(y) > 1e-14 * np.maximum(flow.moduli(y), 1e-2), y, 0)
    return solution_at(flow, without_noise) or solution_at(flow, y)


def in_its_gauge(flow: Flow, solution: Solution) -> Solution:
    """Turn a solution so that its first moment of each independent charge is real and positive."""
    y, charges, chosen = solution.y, flow.compiled.charges, list[int]()
    for place in np.flatnonzero(flow.moduli(y) > _NO_AMPLITUDE):
        if np.linalg.matrix_rank(charges[[*chosen, place]]) > len(chosen) if charges.size else False:
            chosen.append(int(place))
    if not chosen:
        return solution
    phases = np.arctan2(y[flow.compiled.partners[chosen]], y[chosen])
    turned = flow.turned(y, charges @ np.linalg.lstsq(charges[chosen], -phases, rcond=None)[0])
    return solution._replace(y=np.where(abs(turned) > 1e-14 * flow.moduli(y), turned, 0))


def fastest_growth(flow: Flow, solution: Solution) -> tuple[float, Array]:
    """Return the largest growth rate at a solution, and a direction that has it, with 1 as its largest entry."""
    eigenvalues, vectors = np.linalg.eig(flow.jacobian(0.0, solution.y, solution.frequencies))
    vector = vectors[:, np.argmax(eigenvalues.real)] / np.maximum(flow.moduli(solution.y), 1)
    direction = (vector / vector[np.argmax(abs(vector))]).real
    return float(eigenvalues.real.max()), direction * np.maximum(flow.moduli(solution.y), 1)
