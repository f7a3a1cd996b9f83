"""Where the moments go from their start: to a steady solution, onto a limit cycle, or nowhere."""

from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from symlind.cumulants.fixed_points import (
    Solution,
    Stability,
    are_close,
    fastest_growth,
    in_its_gauge,
    polished,
    signature_of,
)
from symlind.cumulants.flow import Array, Flow
from symlind.cumulants.integration import common_rotation, steps
from symlind.errors import Grows, Oscillates

STEPS = 20_000
"""For so many steps of the integrator a start is followed. Without any stable solution, it gets twice as many."""

_TOLERANCE, _NEAR, _AT, _NUDGE = 1e-8, 1e-3, 1e-8, 1e-4
_SLOW = 1e-3
_REMEMBERED, _FEWEST_IN_A_CYCLE, _MOST_LOOPS, _SAMPLES = 4000, 300, 8, 2048


class Cycle(NamedTuple):
    """A periodic motion, and the unknowns at even times along it."""

    period: float
    samples: Array


class Settled(NamedTuple):
    """Where the start ends. `is_followed` is False where the motion was too slow to follow all the way."""

    end: Solution | Cycle
    is_nudged: bool = False
    is_followed: bool = True


def _cycle(flow: Flow, pieces: Sequence[Any]) -> Cycle | None:
    """Look for a return to the same point, among the upward crossings of the moment that varies most."""
    from scipy.integrate import OdeSolution
    from scipy.optimize import brentq

    times = np.array([pieces[0].t_old, *(piece.t for piece in pieces)])
    path = OdeSolution(times, list(pieces))

    def signature(t: Any) -> Array:
        return signature_of(flow, path(np.atleast_1d(t)))

    sampled = signature(times)
    swings = np.ptp(sampled[:, len(times) // 2 :], axis=1)
    scales = np.maximum(abs(sampled).max(axis=1), 1)
    place = int(np.argmax(swings / scales))
    level = sampled[place, len(times) // 2 :].mean()
    rising = np.flatnonzero((sampled[place, :-1] < level) & (sampled[place, 1:] > level))[-_MOST_LOOPS - 1 :]
    if len(rising) < 2:
        return None
    *earlier, last = (
        brentq(lambda t: signature(t)[place, 0] - level, times[k], times[k + 1], xtol=1e-300) for k in rising
    )
    for time in reversed(earlier):
        samples = path(np.linspace(time, last, _SAMPLES, endpoint=False))
        swing = (np.ptp(signature_of(flow, samples), axis=1) / scales).max()
        if swing > _NEAR / 10 and (abs(signature(time) - signature(last))[:, 0] <= 1e-5 * swing * scales).all():
            return Cycle(last - time, samples)
    return None


def _may_drift(flow: Flow, cycle: Cycle, centre: Solution | None) -> bool:
    """Say whether the motion may grow or decay too slowly for one turn to show it.

    That is so if a mode of the solution at its centre does, or if a volume of states does along the turn.
    """
    if centre is not None:
        turns = np.linalg.eigvals(flow.jacobian(0.0, centre.y, centre.frequencies)) * cycle.period
        if ((abs(turns.real) < _SLOW) & (abs(turns.real) > 1e-13) & (abs(turns.imag) > 1)).any():
            return True
    spreading = np.trace(flow.jacobian(0.0, cycle.samples[:, ::32])) * cycle.period
    return bool(1e-13 + _SLOW * abs(spreading).mean() < abs(spreading.mean()) < _SLOW)


def _is_reached(flow: Flow, y: Array, solution: Solution) -> bool:
    """Near a stable solution is as good as at it. Any other is reached only along a line of symmetry."""
    is_stable = solution.stability is Stability.STABLE
    is_decided = flow.compiled.is_linear and solution.stability is not Stability.NEUTRAL
    return is_decided or are_close(y, solution.y, _NEAR if is_stable else _AT)


def settled(flow: Flow, stable: Sequence[Solution] = (), most_steps: int = STEPS) -> Settled:
    """Follow the start over ever longer spans. At an unstable solution, nudge it along the mode that grows fastest.

    If it moves too slowly to be followed, take the one solution known to be `stable`, or the nearest.
    """
    y, count, is_nudged = flow.start, 0, False
    span = 10 / (abs(flow.jacobian(0.0, y)).max(initial=0) or 1)
    while True:
        nearest = polished(flow, y, 12)
        if nearest is not None and _is_reached(flow, y, nearest):
            if nearest.stability is not Stability.UNSTABLE:
                return Settled(in_its_gauge(flow, nearest), is_nudged)
            if flow.compiled.is_linear:
                raise Grows("there is no steady state: the moments grow for ever.")
            growth, direction = fastest_growth(flow, nearest)
            y, span, is_nudged = nearest.y + _NUDGE * direction, 10 / growth, True
        if count >= (most_steps // 4 if len(stable) == 1 else most_steps) or span > 1e40:
            likely = [nearest] if nearest is not None and nearest.stability is Stability.STABLE else []
            likely = list(stable) if len(stable) == 1 else likely
            if likely:
                return Settled(in_its_gauge(flow, likely[0]), is_nudged, is_followed=False)
            if count >= 2 * most_steps or span > 1e40:
                raise Oscillates(
                    "the moments neither settle nor repeat, as far as they can be followed. They may be chaotic, "
                    "quasi-periodic or very slow; `evolve --cumulants K` shows them."
                )
        pieces: deque[Any] = deque(maxlen=_REMEMBERED)
        for taken, solver in enumerate(steps(flow, y, (0.0, span), common_rotation(flow, y), tolerance=_TOLERANCE), 1):
            y, count = solver.y, count + 1
            pieces.append(solver.dense_output())
            if taken == _REMEMBERED:
                break
        else:
            span *= 4
        if len(pieces) > _FEWEST_IN_A_CYCLE and (cycle := _cycle(flow, pieces)):
            centre = polished(flow, cycle.samples.mean(axis=1))
            if not _may_drift(flow, cycle, centre):
                return Settled(cycle, is_nudged)
            if centre is not None and centre.stability is Stability.STABLE:
                return Settled(in_its_gauge(flow, centre), is_nudged, is_followed=False)
            raise Oscillates("the moments oscillate, and their amplitude drifts too slowly to be followed to its end.")
