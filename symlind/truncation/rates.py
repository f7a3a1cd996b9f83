"""The check that rates which depend on time stay positive."""

import numpy as np

from symlind.algebra.time import TIME
from symlind.algebra.words import word_order
from symlind.errors import ModelError
from symlind.export.envelopes import at_values, function_of_time
from symlind.export.qutip_export import ROUNDING, negative_rate
from symlind.model.equation import MasterEquation
from symlind.model.validation import rate_matrix
from symlind.truncation.pulses import edges, landmarks

_SAMPLES = 1009


def check_rates(equation: MasterEquation, end: float) -> None:
    """Refuse a rate, or a rate matrix, that is negative between 0 and `end`, on a grid that holds every pulse."""
    channels = equation.dissipator.channels
    rates = {pair: at_values(rate, equation.values) for pair, rate in rate_matrix(equation.dissipator).items()}
    if not any(rate.has(TIME) for rate in rates.values()):
        return
    marks = np.unique([0, end, *(t for t in edges(rates.values()) + landmarks(rates.values()) if t < end)])
    times = np.unique([*np.linspace(0, end, _SAMPLES)[:-1], *marks[:-1], *(marks[1:] + marks[:-1]) / 2])
    for rate, jump, partner in channels:
        if jump == partner and TIME in rate.symbols():
            values = np.real(list(map(function_of_time(at_values(rate, equation.values)), times)))
            if (negative := values < -ROUNDING * abs(values).max()).any():
                raise negative_rate(jump, times[negative][0])
    if all(jump == partner for _, jump, partner in channels):
        return
    words = sorted({word for word, _ in rates}, key=word_order)
    matrices = np.zeros((len(times), len(words), len(words)), complex)
    for (u, v), entry in rates.items():
        matrices[:, words.index(u), words.index(v)] = list(map(function_of_time(entry), times))
    if (negative := np.linalg.eigvalsh(matrices)[:, 0] < -ROUNDING * abs(matrices).max()).any():
        raise ModelError(
            f"the rate matrix is not positive at t = {times[negative][0]:.4g}. "
            "A cross rate obeys |γ_AB|² ≤ γ_AA·γ_BB at all times."
        )
