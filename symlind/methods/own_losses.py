"""Whether every excitation has a loss of its own. Then the model ends in its lowest state, from any start."""

from collections.abc import Sequence

from symlind.algebra.modes import Atom
from symlind.algebra.operators import as_operator, modes_of, words_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.methods.linear_system import combined
from symlind.methods.motion import term_by_term
from symlind.model.equation import MasterEquation
from symlind.model.validation import single_rates
from symlind.sectors.charges import Charge


def _is_local(channel: Channel) -> bool:
    return len(words_of(channel.jump)) == 1 and not any(mode.is_summed for mode in modes_of(channel.jump))


def own_losses(equation: MasterEquation, charge: Charge) -> list[Scalar] | None:
    """Return the γ in d⟨C⟩/dt ≤ −Σ γ ⟨occupation⟩, for a charge C that no jump raises and that counts every occupation.

    Collective jumps only lower C further, so they may be left out.
    """
    counted, channels = words_of(charge.operator()), equation.dissipator.channels
    occupations = sum(mode.size - 1 if isinstance(mode, Atom) else 1 for mode in equation.modes)
    if sum(map(bool, counted)) != occupations:
        return None
    has_fermions = any(mode.anticommutes for mode in equation.modes)
    choices: list[Sequence[Channel]] = [channels]
    if all(x.jump == x.partner for x in channels):
        choices.append([*filter(_is_local, channels)])
    for choice in choices:
        derivative = term_by_term(as_operator(0), single_rates(Dissipator(choice)), has_fermions)
        change = combined(*((weight, derivative(word)) for word, weight in counted.items()))
        if change.keys() == counted.keys():
            return [-rate for rate in change.values()]
    return None
