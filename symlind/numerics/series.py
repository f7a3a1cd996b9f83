"""Functions that formulas hold, in any number type: the sum over a coherent state's bosons, steps and pulses."""

from collections.abc import Callable
from functools import reduce
from typing import Any


def exponential_series(xp: Any, x: Any, term: Callable[[Any], Any]) -> Any:
    """Return Σ term(n)·xⁿ/n! for x ≥ 0 and a term that grows like a power, until the weights are far below rounding."""
    size, bits = abs(getattr(x, "value", x)), getattr(getattr(xp, "mp", None), "prec", 53) + 100
    norm = float(size.max() if hasattr(size, "max") else size)
    if norm > 1e4:
        raise ValueError("a coherent state may have at most 10,000 bosons here")
    total, weight = 0, x * 0 + 1
    for n in range(int(norm + (2 * bits * norm) ** 0.5 + bits / 2)):
        total, weight = total + weight * term(x * 0 + n), weight * x / (n + 1)
    return total


def unit_step(xp: Any, x: Any) -> Any:
    """Return 1 for x ≥ 0, and else 0. A pulsed curve is continuous, so the rounding of x does not matter."""
    return xp.exp(0.0) * (1.0 * (getattr(x, "value", x).real >= 0))


def exponential_quotient(xp: Any, upper: Any, lower: Any) -> Any:
    """Return Σ p e^q / Σ p′ e^{q′} from the pairs (p, q), with the largest e^{q′} taken out so that none overflows."""
    leading = reduce(xp.maximum, (xp.real(q) for _, q in lower))
    return sum(p * xp.exp(q - leading) for p, q in upper) / sum(p * xp.exp(q - leading) for p, q in lower)
