"""Finds the terms before an h.c. that it cannot have been meant to double."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from symlind.algebra.operators import as_operator
from symlind.algebra.superoperators import Dissipator
from symlind.parsing import values
from symlind.parsing.arithmetic import Arithmetic
from symlind.parsing.values import Sandwiches, Value


class HermitianPart(NamedTuple):
    """The term at `place` is Hermitian or anti-Hermitian, as `kind` says, alone or with those before it."""

    place: int
    kind: str


def hermitian_part(terms: Sequence[Value], is_negative: bool, arithmetic: Arithmetic) -> HermitianPart | None:
    """Return the first part of a sum that is complete without the + h.c., or the − h.c., after it.

    Terms with ρ are complete only if they also keep the trace. In aρa† − a†aρ + h.c. the first term is Hermitian,
    but only its double keeps the trace, so there is no doubt.
    """
    sandwiches: list[Sandwiches] = []
    trace = as_operator(0)
    for place, term in enumerate(terms):
        parts = [term]
        if isinstance(term, Sandwiches) and term.pairs:
            change = arithmetic.total([arithmetic.times(right, left) for left, right in term.pairs])
            sandwiches.append(term)
            trace += change
            parts = [] if change else [term]
            if not trace and len(sandwiches) > 1:
                parts.append(values.joined(sandwiches))
        for part in parts:
            mirrored = values.adjoint(part)
            if _same(part, mirrored, arithmetic):
                return HermitianPart(place, "Hermitian")
            if is_negative and _same(part, values.negative(mirrored), arithmetic):
                return HermitianPart(place, "anti-Hermitian")
    return None


def _same(term: Value, other: Value, arithmetic: Arithmetic) -> bool:
    """Say whether a term that is not zero equals the other."""
    if isinstance(term, Sandwiches) and isinstance(other, Sandwiches) and term.pairs:
        arithmetic.compare(values.size(term, arithmetic))
        return term.superoperator() == other.superoperator()
    if isinstance(term, (Dissipator, Sandwiches)) and isinstance(other, (Dissipator, Sandwiches)):
        return bool(term.channels) and Counter(term.channels) == Counter(other.channels)
    return bool(term) and term == other
