"""Sums in a model's matrices that can cancel: formed exactly where they are linear, and otherwise watched."""

from typing import Any


def cancellation_in(*sums: tuple[Any, Any]) -> Any:
    """Return by how much the sums, each given as (Σ|terms|, Σ terms), magnify rounding."""
    factor = 1
    for size, total in sums:
        factor = factor + (size - abs(total)) / (abs(total) + 1e-300)
    return factor


def exact_sum(*terms: tuple[Any, Any]) -> Any:
    """Return Σ count·frequency with one rounding, as a detuning such as 3ω₁ − ω₂ needs (Dekker, Knuth)."""
    total = tail = 0
    for count, frequency in terms:
        for piece in [x * y for x in halves(count) for y in halves(frequency)]:
            before, total = total, total + piece
            kept = total - before
            tail = tail + ((before - (total - kept)) + (piece - kept))
    return total + tail


def halves(x: Any) -> tuple[Any, Any]:
    """Split floats into two halves of 26 bits, whose products are exact."""
    spread = x * (2.0**27 + 1)
    high = spread - (spread - x)
    return high, x - high


def fraction(xp: Any, above: int, below: int) -> Any:
    """Return the ratio of two integers that are too long for floats, rounded once."""
    return xp.fdiv(above, below) if hasattr(xp, "fdiv") else xp.exp(0.0) * (above / below)
