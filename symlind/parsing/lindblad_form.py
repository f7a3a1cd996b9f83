"""Finds H and the jumps of a master equation that is written out as a sum of sandwiches AρB.

In a basis of words, any such sum is Σ K[u, v] uρv† + Gρ + ρG′, where u and v are not the identity. If it keeps ρ
Hermitian and keeps its trace, it is −i[H, ρ] + Σ K[u, v] D[u, v]ρ, and K is the matrix of rates.
"""

from collections.abc import Iterable, Sequence

from symlind import limits
from symlind.algebra.operators import Operator, as_operator, from_word, operator_sum, scalar_value, words_of
from symlind.algebra.scalars import HALF, ZERO, I, Scalar
from symlind.algebra.superoperators import Channel, Dissipator, Pair, Superoperator, has_index, scommutator
from symlind.errors import ModelError, NotHermitian
from symlind.parsing.rate_matrices import channels_of, is_plainly_negative, rates_of, without_new_poles
from symlind.parsing.values import Sandwiches, is_sandwich

_LONGEST = 400


def lindblad_form(terms: Sandwiches) -> tuple[Operator, Dissipator]:
    """Return the H and the Σ rate·D[c] for which −i[H, ρ] + Σ rate·D[c]ρ equals the terms.

    >>> from symlind import boson
    >>> a, one = boson("a"), as_operator(1)
    >>> lindblad_form(Sandwiches(((2 * a, a.dag()), (-a.dag() * a, one), (one, -a.dag() * a))))
    (0, 2 D[a])
    """
    if not terms.pairs:
        return as_operator(0), Dissipator(terms.channels)
    if local := tuple(channel for channel in terms.channels if has_index(channel.jump, channel.partner)):
        hamiltonian, rest = lindblad_form(Sandwiches(terms.pairs, tuple(x for x in terms.channels if x not in local)))
        return hamiltonian, Dissipator([*rest.channels, *local])
    with limits.bounded_work():
        _check_physical(terms.pairs)
        dissipator = _dissipator(terms)
        typed = terms.superoperator()
        hamiltonian = _hamiltonian(typed - dissipator) + _zero_of_energy(terms.pairs)
        if scommutator(hamiltonian) * -I + dissipator != typed:
            raise ModelError("these terms are not of the form −i[H, ρ] + Σ rate·D[c]ρ; give H and the jumps apart.")
    return hamiltonian, dissipator


def _check_physical(pairs: Sequence[Pair]) -> None:
    """Refuse terms that change the trace of ρ, or do not keep it Hermitian."""
    faults = []
    if change := operator_sum(right * left for left, right in pairs):
        faults.append(
            f"these terms do not keep the trace: d(Tr ρ)/dt = ⟨T⟩ with T = {_clipped(change)}.\n"
            "What is missing is −½{T, ρ}, or the jumps that balance T: each cρc† goes with −½{c†c, ρ} at its rate."
        )
    mirrored = Superoperator((right.dag(), left.dag()) for left, right in pairs)
    if odd := (mirrored - Superoperator(pairs)):
        faults.append(
            f"these terms do not keep ρ Hermitian: their adjoint exceeds them by {_clipped(odd)}.\n"
            "Add the missing adjoint terms, or + h.c. A commutator needs the factor i and a Hermitian H."
        )
    if faults:
        raise (NotHermitian if odd else ModelError)("\nAlso, ".join(faults))


def _clipped(value: Operator | Superoperator) -> str:
    text = repr(value)
    return text if len(text) <= _LONGEST else text[:_LONGEST] + " …"


def _dissipator(terms: Sandwiches) -> Dissipator:
    """Keep each D[…] and each compound jump as it was typed, unless only their sum has positive rates."""
    kept = [*terms.channels, *_compound_jumps(terms.pairs)]
    rest = terms.superoperator() - Dissipator(kept)
    channels = [*kept, *channels_of(rates_of(rest.pairs()))]
    if any(jump == partner and is_plainly_negative(rate) for rate, jump, partner in channels):
        channels = channels_of(rates_of(terms.superoperator().pairs()))
    return Dissipator(channels)


def _compound_jumps(pairs: Iterable[Pair]) -> list[Channel]:
    """Return rate·D[c] for the terms rate·cρc† whose c is a sum of words, such as a + b or σ_z = 2σ₊σ₋ − 1."""
    rates: dict[Operator, Scalar] = {}
    for left, right in filter(is_sandwich, pairs):
        partner = right.dag()
        if len(words_of(partner)) < 2:
            continue
        for jump in (partner, left):
            x, y = _ratio(left, jump), _ratio(partner, jump)
            if x is not None and y is not None:
                rates[jump] = rates.get(jump, ZERO) + x * y.conjugate()
                break
    return [Channel(rate, jump, jump) for jump, rate in rates.items() if rate == rate.conjugate()]


def _ratio(operator: Operator, unit: Operator) -> Scalar | None:
    """Return the x with operator = x·unit, if there is one that is finite wherever the operator is."""
    words, units = words_of(operator), words_of(unit)
    if words.keys() != units.keys():
        return None
    word = min(units, key=lambda word: len(units[word]))
    ratio = words[word] / units[word]
    return ratio if unit * ratio == operator and without_new_poles([ratio], words.values()) else None


def _hamiltonian(commutator: Superoperator) -> Operator:
    """Return H, without its constant, from −iHρ + iρH."""
    left = operator_sum(left for left, right in commutator.pairs() if scalar_value(right) is not None)
    return operator_sum(from_word(word) * (I * value) for word, value in words_of(left).items() if word)


def _zero_of_energy(pairs: Iterable[Pair]) -> Scalar:
    """Return the constant of H as it was typed, as that of σ_z. It drops out of [H, ρ], but shifts the energies."""
    constant = ZERO
    for left, right in pairs:
        factor = scalar_value(right)
        if factor is not None and scalar_value(left) is None:
            constant += I * factor * words_of(left).get((), ZERO)
    return (constant + constant.conjugate()) * HALF
