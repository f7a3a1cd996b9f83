"""Sums in a model's matrices that can cancel: formed exactly where they are linear, and otherwise watched."""

import itertools
from typing import Any


def loss(size: Any, total: Any) -> Any:
    """Return Σ|terms|/|Σ terms| − 1, by which a sum magnifies rounding."""
    return (size - abs(total)) / (abs(total) + 1e-300)


def loss_in(*terms: Any) -> Any:
    """Return the loss in a sum, which is 0 unless a term is negative."""
    if min(term.min() if getattr(term, "ndim", 0) else term for term in terms) >= 0:
        return 0
    return loss(sum(map(abs, terms)), sum(terms))


def exact_sum(*terms: tuple[Any, Any]) -> Any:
    """Return Σ count·frequency with one rounding, as a detuning such as 3ω₁ − ω₂ needs (Dekker, Knuth)."""
    total = tail = 0
    for term in terms:
        leading = [x * (2**27 + 1) - (x * (2**27 + 1) - x) for x in term]  # Products of 26 bits are exact.
        for x, y in itertools.product(*((high, x - high) for x, high in zip(term, leading, strict=True))):
            before, total = total, total + x * y
            kept = total - before
            tail = tail + ((before - (total - kept)) + (x * y - kept))
    return total + tail


def fraction(xp: Any, above: int, below: int) -> Any:
    """Return the ratio of two integers that are too long for floats, rounded once."""
    return xp.fdiv(above, below) if hasattr(xp, "fdiv") else xp.exp(0.0) * (above / below)
