"""⟨O⟩(t) from the closed moment equations."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from symlind import limits
from symlind.algebra.operators import Operator
from symlind.approximations.frames import harmonics_of
from symlind.cumulants.bounds import warning_of
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.estimates import with_estimate
from symlind.cumulants.flow import Array, Compiled, Flow, default_numbers
from symlind.cumulants.integration import common_rotation, steps
from symlind.export.envelopes import at_values
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.truncation.estimates import Numbers, checked_grid
from symlind.truncation.pulses import edges, landmarks, longest_step

_NO_SEED = (
    "A symmetry of the model and of this start keeps every amplitude at 0, and mean field has no noise to break it. "
    "Start with a small amplitude, as in coherent(0.01), or take the order 2."
)
_AT_ONCE = 4096


def _spans(equation: MasterEquation, end: float) -> tuple[list[tuple[float, float]], float]:
    """Return the spans between the times at which a pulse begins, peaks or ends, and the longest step allowed."""
    if not equation.is_timed:
        return [(0.0, end)], np.inf
    functions = [at_values(value, equation.values) for value in equation.coefficients]
    inner = (time for time in (*edges(functions), *landmarks(functions)) if time < end)
    spans = [(begin, stop) for begin, stop in pairwise(sorted({0.0, *inner, end})) if stop - begin > 1e-12 * stop]
    return spans, longest_step(functions, end)


def _sampled(equation: MasterEquation, flow: Flow, times: Array, most_steps: int) -> Iterator[tuple[slice, Array]]:
    """Yield the unknowns at rising times, a few times at once."""
    done = int(np.searchsorted(times, 0, side="right")) if flow.size else len(times)
    yield slice(0, done), np.repeat(flow.start[:, None], done, axis=1)
    if done == len(times):
        return
    y, frequencies, count = flow.start, common_rotation(flow, flow.start), 0
    spans, longest = _spans(equation, times[-1])
    for span in spans:
        for solver in steps(flow, y, span, frequencies, longest):
            count, y = count + 1, solver.y
            if count > most_steps:
                raise limits.MOMENT_STEPS.error(f"It has reached t = {solver.t:.6g}; ask for a shorter span.")
            reached = len(times) if solver.t >= spans[-1][1] else int(np.searchsorted(times, solver.t, side="right"))
            for first in range(done, reached, _AT_ONCE):
                part = slice(first, min(first + _AT_ONCE, reached))
                yield part, flow.turned(solver.dense_output()(times[part]), np.outer(frequencies, times[part]))
            done = reached


def _followed(equations: MomentEquations, frequencies: Array, times: Array, most_steps: int) -> tuple[Array, list[str]]:
    """Return Σ e^{iνt}⟨O_ν⟩ at rising times, and a warning for the first bound that is broken."""
    flow = Flow(Compiled.of(equations, equations.equation.values), default_numbers(equations))
    values, warnings = np.zeros(len(times), complex), list[str]()
    for part, y in _sampled(equations.equation, flow, times, most_steps):
        values[part] = (np.exp(1j * np.outer(frequencies, times[part])) * flow.polynomials("mean", y)).sum(axis=0)
        if not warnings and (broken := np.argwhere(flow.broken_bounds(y).T)).size:
            sample, bound = broken[0]
            warnings.append(warning_of(flow.compiled.bounds[bound], f"at t = {times[part][sample]:.6g}"))
    return values, warnings


def evolution(equation: MasterEquation, order: int, observable: Operator, start: InitialState, times: Array) -> Numbers:
    """Return ⟨O⟩(t) in the frame of H, for a model that is in its own frame if it has one."""
    grid = checked_grid(times, "times", least=0)
    rising, places = np.unique(grid, return_inverse=True)
    parts = harmonics_of(equation, observable)
    defaults = equation.values_of(symbol for frequency in parts for symbol in frequency.symbols())
    frequencies = np.array([float(frequency.substitute(defaults).expression()) for frequency in parts])
    equations = MomentEquations(equation, order, list(parts.values()), start, is_symmetric=True)
    values, warnings = _followed(equations, frequencies, rising, limits.MOMENT_STEPS.value)
    if order == 1 and not equations.is_exact and all(map(equations.is_real, equations.changes)):
        warnings.append(_NO_SEED)

    def at_next_order(higher: MomentEquations) -> Array:
        return _followed(higher, frequencies, rising, limits.MOMENT_STEPS.value // 5)[0]

    label, notes = with_estimate(equations, values, at_next_order)
    values = values.real + 0j if observable == observable.dag() else values
    return Numbers(values[places].reshape(grid.shape), label.after(equation.approximation), (*warnings, *notes))
