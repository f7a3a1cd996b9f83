"""Finds the terms of the dissipator whose jumps a user wants to count."""

from collections.abc import Sequence

from symlind.algebra.members import names_a_member
from symlind.algebra.operators import Operator, OperatorLike, words_of
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.algebra.time import without_phases_in_time
from symlind.errors import ModelError, NeedsMembers
from symlind.model.equation import MasterEquation

Jumps = OperatorLike | Sequence[OperatorLike]


def listed(jumps: Jumps) -> list[OperatorLike]:
    """Return one jump, or several, as a list."""
    return list(jumps) if isinstance(jumps, (list, tuple)) else [jumps]


def _is_multiple(jump: Operator, named: Operator) -> bool:
    word = next(iter(words_of(jump)))
    return word in words_of(named) and jump * words_of(named)[word] == named * words_of(jump)[word]


def _channels(equation: MasterEquation, named: Operator) -> list[Channel]:
    if equation.family and names_a_member([named]):
        raise NeedsMembers(f"{named} is the jump of one member")
    channels, meant = equation.dissipator.channels, without_phases_in_time(named) if equation.frame else named
    found = [x for x in channels if _is_multiple(x.jump, meant) or _is_multiple(x.partner, meant)]
    if not found:
        listed = ", ".join(dict.fromkeys(repr(channel.jump) for channel in channels)) or "none"
        raise ModelError(f"{named} is no jump of the dissipator, which has {listed}.")
    if any(channel.jump != channel.partner for channel in found):
        raise ModelError(f"{named} stands in a term D[A, B], and has no count of its own; write D[A + B].")
    return found


def channels_of(
    equation: MasterEquation, counted: Sequence[Operator], against: Sequence[Operator]
) -> tuple[Dissipator, Dissipator]:
    """Return the terms rate·D[J] whose J is a multiple of one that is `counted`, and those that count `against`."""
    forward, backward = ([x for named in side for x in _channels(equation, named)] for side in (counted, against))
    named = [*counted, *against]
    if not counted:
        raise ModelError("name at least one jump to count.")
    if any(_is_multiple(first, second) for k, first in enumerate(named) for second in named[:k]):
        raise ModelError("one jump is named twice; keep one.")
    return Dissipator(forward), Dissipator(backward)
