"""The regression theorem for operators that are odd in the fermions.

A jump that is odd in the fermions exchanges one with a bath, whose fermions anticommute with those of the system.
That leaves no trace in the master equation of an even ρ. But an odd operator makes of ρ an odd matrix, on which each
odd jump's term AρB† has a minus sign. Without it, a level's line would be broadened by the lead of an uncoupled one.
"""

from symlind.algebra.operators import Operator, words_of
from symlind.algebra.superoperators import Dissipator, Superoperator, sandwich
from symlind.algebra.words import word_degree
from symlind.errors import UnsolvableError
from symlind.model.equation import MasterEquation


def _parities(*operators: Operator) -> set[int]:
    words = (word for operator in operators for word in words_of(operator))
    return {word_degree(word, lambda mode: mode.anticommutes) % 2 for word in words}


def _keeps_parity(equation: MasterEquation) -> bool:
    """Say whether the fermions come in pairs in H, and alike in all terms of a jump. If not, L holds as written."""
    channels = equation.dissipator.channels
    return _parities(equation.hamiltonian) <= {0} and all(len(_parities(a, b)) == 1 for _, a, b in channels)


def is_odd(equation: MasterEquation, operator: Operator) -> bool:
    """Say whether an operator changes a parity that the model keeps."""
    return _keeps_parity(equation) and _parities(operator) == {1}


def signed_generator(equation: MasterEquation, operator: Operator) -> Superoperator | None:
    """Return what takes the place of L once `operator` has acted on ρ, or None if L itself serves."""
    odd = Dissipator(channel for channel in equation.dissipator.channels if _parities(channel.jump) == {1})
    if not (odd.channels and _keeps_parity(equation) and 1 in _parities(operator)):
        return None
    if len(_parities(operator)) > 1:
        raise UnsolvableError(f"{operator} has a part that is even in the fermions and an odd one; ask for each alone.")
    return equation.liouvillian - 2 * sandwich(odd)
