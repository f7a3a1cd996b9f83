"""dx/dt = M(t)x by QuTiP's solver, which is started anew at each edge of a step and stopped at each pulse."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from symlind import limits
from symlind.algebra.time import TIME
from symlind.errors import NoAnswer
from symlind.export.qutip_export import Timed, load_qutip, summed
from symlind.truncation.progress import tracked
from symlind.truncation.pulses import edges, landmarks, longest_step, poles, steps_at

TOLERANCE = 1e-10
"""The relative error that the solver allows in one step."""

_ABSOLUTE = 1e-13
_TICKS = 20
_SAME_TIME = 1e-14


def _solver(generator: Timed, begin: float, end: float, smallest: float) -> Any:
    """Return the solver between two edges. That of i dx/dt = (iM)x takes any matrix, and a matrix for x too."""
    qutip = load_qutip()
    terms = [(qutip.Qobj(1j * matrix.data), steps_at(f, (begin + end) / 2)) for matrix, f in generator]
    smooth = [f for _, f in terms if f.has(TIME)]
    for pole in poles(smooth):
        if begin <= pole <= end:
            raise NoAnswer(f"a coefficient is infinite at t = {pole:.4g}, which the evolution cannot pass.")
    options = {
        "method": "vern9",
        "interpolate": False,
        "normalize_output": False,
        "rtol": TOLERANCE,
        "atol": _ABSOLUTE * smallest,
        "nsteps": limits.CUTOFF_STEPS.value,
        "max_step": longest_step(smooth, end - begin) if smooth else 0,
    }
    return qutip.SESolver(summed(terms), options=options)


def _stepped(solver: Any, time: float) -> np.ndarray:
    failure = f"QuTiP's solver does not reach t = {time:.4g}"
    try:
        with np.errstate(all="ignore"):
            state = np.asarray(solver.step(time).full())
    except load_qutip().IntegratorException:
        raise NoAnswer(
            f"{failure} within the limit of {limits.CUTOFF_STEPS.value} steps. A coefficient may be infinite there, "
            "or a frequency too high for this span."
        ) from None
    if not np.isfinite(state).all():
        raise NoAnswer(f"{failure}, since a coefficient is not finite on the way.")
    return state


def propagated(
    generator: Timed,
    start: np.ndarray,
    times: Sequence[float],
    progress: bool = False,
    smallest: float = 1,
    begin: float = 0,
) -> Iterator[tuple[float, np.ndarray]]:
    """Yield t and x(t) from x(`begin`) = `start`, at each of the times and at some between them, in order.

    `smallest` is the size of the entries that matter.
    """
    yield begin, start
    end = max(times, default=begin)
    if end == begin:
        return
    functions = [f for _, f in generator]
    borders = [begin, *(time for time in edges(functions) if begin < time < end), end]
    following = dict(pairwise(borders))
    inner = [*np.linspace(begin, end, _TICKS + 1), *landmarks(functions)]
    stops = {*times, *borders, *(time for time in inner if begin < time < end)}
    state, solver = start, None
    for before, time in tracked(list(pairwise(sorted(stops))), progress):
        if before in following:
            solver = _solver(generator, before, following[before], smallest)
            solver.start(load_qutip().Qobj(state.reshape(len(state), -1)), before)
        if time - before > _SAME_TIME * time:
            state = _stepped(solver, time).reshape(start.shape)
        yield time, state


def final(generator: Timed, start: np.ndarray, time: float, progress: bool = False) -> np.ndarray:
    """Return x(time)."""
    return deque(propagated(generator, start, [time], progress), maxlen=1)[0][1]
