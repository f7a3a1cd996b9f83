"""A linear system with any number of digits, as a sum over its modes: y(t) = Σ weight·e^{λt}.

M is blurred far below the working precision, which makes every eigenvalue simple. A second run has a stronger blur,
and each rounded parameter moved by a few units of its rounding. A rate, a frequency or a weight on which the two
runs disagree is below the rounding error of M, and counts as zero: so a phase of math.pi makes a dark state.
"""

import random
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from symlind.numerics.precision import numbers_of, scales_of, settled
from symlind.numerics.problems import Curve, DependsOnTheStart, Grows, NoAnswer, Oscillates, System, block_of

Modes = list[tuple[Any, list[Any]]]


def diagonalised(mp: Any, matrix: Any, start: Any, readout: Any) -> Modes:
    """Return each eigenvalue with its weight in each readout."""
    values, vectors = mp.eig(mp.matrix(matrix))[:2] if len(matrix) > 1 else (matrix[0], mp.eye(1))
    amounts, seen = mp.lu_solve(vectors, start), mp.matrix(readout) * vectors
    return [(value, [x * amounts[k] for x in seen.column(k)]) for k, value in enumerate(values)]


def modes_of(mp: Any, system: System, start: dict[int, Any], blur: Any) -> Modes:
    """Return the modes of all parts, by falling Re λ."""
    modes, draw = [], random.Random(0)
    for frequency, part in system.parts:
        rows = block_of(system.M, part, part)
        noise = blur * (max(abs(x) for row in rows for x in row) or 1)
        rows = [[x + noise * complex(draw.random(), draw.random()) for x in row] for row in rows]
        found = diagonalised(mp, rows, [start.get(k, 0) for k in part], block_of(system.C, range(system.outputs), part))
        modes += [(value - 1j * frequency, weights) for value, weights in found]
    return sorted(modes, key=lambda mode: -mode[0].real)


def is_rounding(x: Any, moved: Any) -> bool:
    """Say whether a number is zero but for rounding, given its value in the second run."""
    return bool(4 * abs(x - moved) >= abs(x))


def summed(mp: Any, modes: Modes, outputs: int, factor: Callable[..., Any] = lambda value: 1) -> list[Any]:
    """Return Σ weight·factor(λ) for each readout."""
    factors = [factor(value) for value, _ in modes]
    return [mp.fdot([weights[k] for _, weights in modes], factors) for k in range(outputs)]


def lasting_modes(mp: Any, runs: Sequence[Modes], outputs: int) -> int:
    """Return how many modes do not decay. What they add to a readout must be constant: Σ weight·λᵏ = 0 for k ≥ 1."""
    rates = [(x[0].real, y[0].real) for x, y in zip(*runs, strict=True)]
    count = sum(x > 0 or is_rounding(x, y) for x, y in rates)
    for order in range(1, count + 1):
        derivatives = (summed(mp, run[:count], outputs, lambda value, k=order: value**k) for run in runs)
        if all(map(is_rounding, *derivatives)):
            continue
        if rates[0][0] > 0 and not is_rounding(*rates[0]):
            raise Grows("there is no steady state: the signal grows for ever")
        raise Oscillates("there is no steady state: the signal oscillates or drifts for ever")
    return count


def precise_evolution(mp: Any, runs: Sequence[Modes], system: System) -> Callable[[Any], Any]:
    """Return y(t) of each run."""
    return lambda t: [summed(mp, run, system.outputs, lambda value: mp.exp(value * t)) for run in runs]


def precise_limit(mp: Any, runs: Sequence[Modes], system: System) -> Callable[[Any], Any]:
    """Return y(∞) of each run."""
    count = lasting_modes(mp, runs, system.outputs)
    return lambda _: [summed(mp, run[:count], system.outputs) for run in runs]


def precise_decay(mp: Any, runs: Sequence[Modes], system: System) -> Callable[[Any], Any]:
    """Return y(∞) of each run, but only if nothing lasts beyond what is conserved in general."""
    if lasting_modes(mp, runs, system.outputs) > len({row for row, _ in system.conserved}):
        raise NoAnswer("this formula holds only where all its transients decay")
    return precise_limit(mp, runs, system)


def precise_transient_spectrum(mp: Any, runs: Sequence[Modes], system: System) -> Callable[[Any], Any]:
    """Return F(ω) = Σ weight/(iω − λ) over the modes that decay, for each run."""
    if runs[0] and runs[0][0][0].real > 0 and not is_rounding(runs[0][0][0].real, runs[1][0][0].real):
        raise Grows("there is no spectrum: the model is unstable")
    count = lasting_modes(mp, runs, system.outputs)
    return lambda omega: [
        summed(mp, run[count:], system.outputs, lambda z: 1 / (1j * (omega + system.carrier) - z)) for run in runs
    ]


def precise_whole_spectrum(mp: Any, runs: Sequence[Modes], system: System) -> Callable[[Any], Any]:
    """Return F(ω) of each run, given that y(∞) = 0."""
    if not all(map(is_rounding, *precise_limit(mp, runs, system)(0))):
        raise NoAnswer("the signal does not decay")
    return precise_transient_spectrum(mp, runs, system)


@lru_cache(maxsize=8)
def last_stage(mp: Any, curve: Curve, earlier: Any, points: tuple[Any, ...], bits: int) -> Callable[[Any], Any]:
    """Return the readouts of each run as a function of the last axis. `earlier` is the first system's time."""
    starts = None
    for function, stage, *_ in curve.stages:
        systems = [function(mp, *point) for point in points]
        starts = starts or [system.start for system in systems]
        runs = [
            modes_of(mp, *run, mp.ldexp(1, 32 * k - bits)) for k, run in enumerate(zip(systems, starts, strict=True))
        ]
        readouts = stage(mp, runs, systems[0])
        starts = [dict(enumerate(y)) for y in readouts(earlier)]
    return readouts  # type: ignore[no-any-return]


def in_a_segment(mp: Any, curve: Curve, t: Any, point: Sequence[Any], bits: int) -> list[Any]:
    """Return the first readout of the segment in which t lies. At the end of each, its others start the next."""
    edges, start = [*(edge.real for edge in curve.edges(mp, *point)), mp.inf], None
    for k, (function, stage, *_) in enumerate(curve.stages):
        system = function(mp, *point)
        modes = modes_of(mp, system, start or system.start, mp.ldexp(1, -bits))
        first, *others = stage(mp, [modes], system)(min(t, edges[k + 1]) - edges[k])[0]
        if t <= edges[k + 1]:
            break
        start = dict(enumerate(others))
    return [first]


def nudged(mp: Any, point: Sequence[Any], bits: int) -> list[Any]:
    """Return the parameters, each moved by some 50 units of its rounding. A function of no arguments is exact."""
    moved = []
    for k, (given, x) in enumerate(zip(point, numbers_of(mp, point), strict=True)):
        rounding = 0 if callable(given) else mp.ldexp(1, -53 if isinstance(given, (float, complex)) else -bits)
        size = 32 * rounding * (-1) ** k * (1 + 0.618 * k % 1)
        moved.append(x + x * size * (1 + 1j if x.imag else 1))
    return moved


def precise_curve(mp: Any, curve: Curve, *point: Any) -> list[Any]:
    """Return a curve's values from its linear systems."""
    wanted, parameters = mp.mp.prec, point[curve.axes :]

    def compute() -> list[Any]:
        bits = mp.mp.prec
        with mp.workprec(2 * bits + 64):
            *_, earlier, last = 0, 0, *numbers_of(mp, point[: curve.axes])
            runs = [tuple(numbers_of(mp, parameters))]
            if curve.limits:  # needs limits=
                runs.append(tuple(nudged(mp, parameters, wanted)))
            if curve.edges:  # needs edges=
                return [*curve.output(mp, *runs[0], *in_a_segment(mp, curve, last, runs[0], bits))[0], 0]
            readouts = last_stage(mp, curve, earlier, tuple(runs), bits)(last)[0]
            values, vanishing = curve.output(mp, *runs[0], *readouts)
            return [*values, mp.fsum(vanishing, absolute=True)]

    scales = [x for stage in curve.stages for x in scales_of(mp, stage[0], numbers_of(mp, parameters), 0)]
    values = settled(mp, compute, scales, 3)
    if values[-1]:  # needs refusal=
        raise DependsOnTheStart(curve.refusal)
    return values[:-1]
