"""A linear system in floating point: its evolution, its long-time limit and its resolvent, each with its error.

A stage maps (system, start, the start's error, points) to the readouts and their errors, with one row for each point.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import scipy.linalg

from symlind.numerics.pointwise import EPSILON
from symlind.numerics.problems import Curve, System, block_of
from symlind.numerics.rounding import Rounded

inverted = np.linalg.inv


def constant(matrix: Any) -> Any:
    """Return a matrix of which no derivative is wanted; that matters in JAX alone."""
    return matrix


def component_units(matrix: Any) -> Any:
    """Return units d in which no entry Mᵢⱼdⱼ/dᵢ is far above the rates, though a strong drive makes large moments."""
    radius = abs(np.linalg.eigvals(abs(matrix))).max()
    units = inverted(np.eye(len(matrix)) - abs(matrix) / (2 * radius + (radius == 0))).sum(axis=1)
    return 2.0 ** np.round(np.log2(np.maximum(units, 2)) - 1)


def pieces(system: System, start: Any, error: Any) -> Iterator[tuple[Any, ...]]:
    """Yield ν, M, the start, its error, C and the conserved rows of each part."""
    for frequency, part in system.parts:
        rows = sorted({i for i, j in system.conserved if j in part})
        blocks = (system.M, part), (system.C, range(system.outputs)), (system.conserved, rows)
        matrix, readout, conserved = (np.array(block_of(x, k, part), complex).reshape(-1, len(part)) for x, k in blocks)
        units = component_units(constant(matrix))
        x, doubt = start[np.array(part)] / units, error[np.array(part)] / units
        yield frequency, matrix * units / units[:, None], x, doubt, readout * units, conserved * units


def propagate(matrix: Any, start: Any, times: Any) -> Any:
    """Return x(t) = e^{Mt}·start, one row for each time. Eigenvectors are used only where they are well apart."""
    times, order = np.unique(times, return_inverse=True)
    rows = np.array([scipy.linalg.expm(matrix * times[0]) @ start])
    even, step = np.linspace(times[0], times[-1], len(times), retstep=True)
    if len(times) > 1 and abs(times - even).max() <= 2 * EPSILON * times[-1]:
        leap = scipy.linalg.expm(matrix * step).T  # On an even grid each squaring doubles the known rows.
        while len(rows) < len(times):
            rows, leap = np.concatenate([rows, rows[: len(times) - len(rows)] @ leap]), leap @ leap
    elif len(times) > 1:
        values, vectors = np.linalg.eig(matrix)
        if len(times) > 8 and np.linalg.cond(vectors) < 1e4:
            return ((np.exp(np.outer(times, values)) * np.linalg.solve(vectors, start)) @ vectors.T)[order]
        rows = np.array([scipy.linalg.expm(matrix * t) @ start for t in times])
    return rows[order]


def evolution(system: System, start: Any, error: Any, times: Any) -> tuple[Any, Any]:
    """Return y(t). Rounding grows with the phase that the fastest motion runs up."""
    values = errors = np.zeros((len(times), system.outputs))
    for frequency, matrix, x, doubt, readout, _ in pieces(system, start, error):
        states = propagate(matrix, x, times)
        values = values + states @ readout.T * np.exp(-1j * frequency * times)[:, None]
        drift = 4 * EPSILON * system.cancellation * abs(matrix).max() * times * abs(states).max(axis=1)
        errors = errors + (drift[:, None] + EPSILON * abs(states) + doubt) @ abs(readout.T)
    return values, errors


def all_decay(matrix: Any) -> Any:
    """Say whether every mode decays at a rate that rounding cannot account for."""
    return np.linalg.eigvals(constant(matrix)).real.max() < -1e-12 * abs(matrix).max()


def stationary(matrix: Any, start: Any, error: Any, conserved: Any, rounding: Any) -> tuple[Any, Any, Any]:
    """Return A = M − Q†Q, x(∞) and its error, which is infinite unless all but the conserved quantities Q decay.

    A moves the transient as M does, and damps what M conserves. So the test is that all of A's modes decay.
    """
    conserved = conserved / np.linalg.norm(conserved, axis=1, keepdims=True)
    pull = conserved.conjugate().T @ conserved * np.where(matrix.any(), abs(matrix).max(), 1)
    decays = all_decay(matrix - pull)
    damped = np.where(decays, matrix - pull, -np.eye(len(matrix)))
    inverse = inverted(damped)
    limit = -inverse @ (pull @ start)
    residual = abs(damped @ limit + pull @ start) + rounding * (abs(damped) @ abs(limit) + abs(pull) @ abs(start))
    return damped, limit, abs(inverse) @ residual + abs(inverse @ pull) @ error + np.where(decays, 0, np.inf)


def long_time_limit(system: System, start: Any, error: Any, points: Any) -> tuple[Any, Any]:
    """Return y(∞)."""
    values = errors = np.zeros((len(points), system.outputs))
    for _, matrix, x, doubt, readout, conserved in pieces(system, start, error):
        _, limit, doubt = stationary(matrix, x, doubt, conserved, 4 * EPSILON * system.cancellation)
        values, errors = values + readout @ limit, errors + abs(readout) @ doubt
    return values, errors


def responses(matrix: Any, start: Any, readout: Any, frequencies: Any) -> tuple[Any, Any, Any]:
    """Return R·start and C·R with R = (iω − M)⁻¹ for each frequency, and the size of the terms of R⁻¹R·start."""
    one = np.eye(len(matrix))
    if len(matrix) * len(frequencies) ** 0.5 < 400:
        shifted = 1j * frequencies[:, None, None] * one - matrix
        inverse = inverted(shifted)
        states = inverse @ start
        return states, readout @ inverse, (abs(shifted) @ abs(states)[..., None])[..., 0]
    triangle, basis = scipy.linalg.schur(matrix, "complex")  # Each frequency then takes one substitution.
    poles = 1 / (1j * frequencies - triangle.diagonal()[:, None])
    states, rows = (basis.conjugate().T @ start)[:, None] * poles, (readout @ basis).T[..., None] * poles[:, None]
    for k in range(1, len(matrix)):
        states[-k - 1] += triangle[-k - 1, -k:] @ states[-k:] * poles[-k - 1]
        rows[k] += np.tensordot(triangle[:k, k], rows[:k], 1) * poles[k]
    size = abs(matrix).max() * abs(states).max(axis=0)[:, None]
    return (basis @ states).T, rows.T @ basis.conjugate().T, size


def transient_spectrum(system: System, start: Any, error: Any, frequencies: Any) -> tuple[Any, Any]:
    """Return F(ω) = ∫₀^∞ e^{−iωτ} [y(τ) − y(∞)] dτ."""
    values = errors = np.zeros((len(frequencies), system.outputs))
    rounding = 4 * EPSILON * system.cancellation
    for frequency, matrix, x, doubt, readout, conserved in pieces(system, start, error):
        damped, limit, more = stationary(matrix, x, doubt, conserved, rounding)
        states, rows, size = responses(damped, x - limit, readout, frequencies + system.carrier + frequency)
        values = values + states @ readout.T
        errors = errors + (abs(rows) @ (doubt + more + rounding * size)[..., None])[..., 0]
    return values, errors


def whole_spectrum(system: System, start: Any, error: Any, frequencies: Any) -> tuple[Any, Any]:
    """Return F(ω) = ∫₀^∞ e^{−iωτ} y(τ) dτ, whose error is infinite unless y(∞) = 0."""
    values, errors = transient_spectrum(system, start, error, frequencies)
    limit, doubt = long_time_limit(system, start, error, np.zeros(1))
    return values, errors + np.where(abs(limit) <= 4 * doubt, 0, np.inf)


def start_of(system: System) -> tuple[Any, Any]:
    """Return x(0) and its error."""
    start = np.array([system.start.get(k, 0) for k in range(sum(len(x) for _, x in system.parts))], complex)
    return start, 2 * EPSILON * system.cancellation * abs(start)


def through_stages(curve: Curve, axes: Sequence[Any], parameters: Sequence[Any]) -> tuple[Any, Any]:
    """Return the last readouts and their errors, where each system starts from the readouts of the one before."""
    points, state = [np.zeros(1)] * (len(curve.stages) - len(axes)) + [np.ravel(axis) for axis in axes], None
    for (function, _, stage), at in zip(curve.stages, points, strict=True):
        system = function(np, *parameters)
        y, errors = stage(system, *(state or start_of(system)), at)
        state = y[0], errors[0]
    return y, errors


def through_segments(curve: Curve, axes: Sequence[Any], parameters: Sequence[Any]) -> tuple[Any, Any]:
    """Return the first readout of the segment in which each time lies. Its others, at its end, start the next."""
    times, edges, state = np.ravel(axes[0]), np.array(curve.edges(np, *parameters)).real, None
    values = errors = np.zeros((len(times), 1))
    for k, (function, _, stage) in enumerate(curve.stages):
        system = function(np, *parameters)
        state = state or start_of(system)
        length, has_begun = edges[k + 1 : k + 2] - edges[k], (times >= edges[k])[:, None]
        y, doubt = stage(system, *state, np.clip(times - edges[k], 0, length[0] if len(length) else None))
        values, errors = np.where(has_begun, y[:, :1], values), np.where(has_begun, doubt[:, :1], errors)
        if len(length):
            state = tuple(x[0, 1:] for x in stage(system, *state, length))
    return values, errors


def from_systems(curve: Curve, axes: Sequence[Any], parameters: Sequence[Any]) -> tuple[Any, Any]:
    """Return a curve's values and their errors at one point of the parameters, one row for each of the last axis."""
    through = through_stages
    if curve.edges:  # needs edges=
        through = through_segments
    y, errors = through(curve, axes, parameters)
    blurred = [Rounded(x, (1 + 1j) * error) for x, error in zip(y.T, errors.T, strict=True)]
    values, vanishing = curve.output(Rounded, *map(Rounded, parameters), *blurred)
    doubt = Rounded(np.zeros(len(y)), 0 * errors.sum(axis=1) + 0j)  # NaN where a mode does not decay
    for x in vanishing:
        doubt = doubt + Rounded(0, np.where(abs(x.value) <= 4 * abs(x.error), 0j, np.inf))
    values = [doubt + x for x in values]
    return np.stack([x.value for x in values], -1), np.stack([abs(x.error) for x in values], -1)
