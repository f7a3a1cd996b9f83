"""The rotating frame in which a model does not depend on time.

With ρ = e^{−iFt} ρ′ e^{iFt} and F = Σ f n, a term c e^{iνt} W turns into c e^{i(ν + s·f)t} W, where s is the change
of the occupations that W makes. If s·f + ν = 0 for every term, then H′ = H(0) − F. That is exact.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from symlind.algebra.matrices import Matrix
from symlind.algebra.modes import Atom, Ensemble, Letter, Qubit, Spin
from symlind.algebra.operators import Operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import ZERO, Scalar, scalar, total
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.algebra.tidy import tidy
from symlind.algebra.time import NotHarmonic, harmonics, steps_in, without_phases_in_time
from symlind.algebra.words import Slot, Word, shift_of
from symlind.errors import UnsolvableError
from symlind.formulas.text import Text
from symlind.model.equation import MasterEquation
from symlind.model.provenance import Frame, Frequencies, by_frequency

WITHOUT_A_FRAME = "--rwa drops counter-rotating terms, and --cutoff K gives numbers from QuTiP."


class Wave(NamedTuple):
    """The term amplitude·e^{iνt}·word."""

    word: Word
    frequency: Scalar
    amplitude: Scalar


class Demand(NamedTuple):
    """The equation s·f + ν = 0, and how a message calls the term that asks for it."""

    shift: Mapping[Slot, int]
    frequency: Scalar
    name: str


def waves_of(operator: Operator) -> list[Wave]:
    """Return the terms of an operator."""
    return [Wave(word, *item) for word, value in words_of(operator).items() for item in harmonics(value).items()]


def demand_of(wave: Wave) -> Demand:
    """Return what makes a term of H constant."""
    return Demand(shift_of(wave.word), wave.frequency, repr(from_word(wave.word)))


def demands_of_jumps(dissipator: Dissipator) -> Iterator[Demand]:
    """Yield what makes each term AρB† constant. A phase that is common to a whole jump drops out."""
    for rate, jump, partner in dissipator.channels:
        for frequency, left, right in product(harmonics(rate), waves_of(jump), waves_of(partner)):
            first, second = shift_of(left.word), shift_of(right.word)
            shift = {slot: step for slot in first | second if (step := first.get(slot, 0) - second.get(slot, 0))}
            yield Demand(shift, frequency + left.frequency - right.frequency, f"the jump {jump}")


def _demands(equation: MasterEquation) -> list[Demand]:
    """Return the demands of all terms, the constant ones first. A multiple of 1 in H does nothing."""
    terms = (demand_of(wave) for wave in waves_of(equation.hamiltonian) if wave.word)
    return sorted([*terms, *demands_of_jumps(equation.dissipator)], key=lambda demand: bool(demand.frequency))


def frequencies_for(demands: Sequence[Demand]) -> Frequencies | None:
    """Solve s·f + ν = 0, with 0 for each f that stays free. Return None if there is no solution."""
    slots = {slot for demand in demands for slot in demand.shift}
    place = {slot: k for k, slot in enumerate(sorted(slots, key=lambda x: (x[0].order, x[1]), reverse=True))}
    rows = [
        {place[slot]: scalar(step) for slot, step in shift.items()} | ({len(place): frequency} if frequency else {})
        for shift, frequency, _ in demands
    ]
    for solution in Matrix.of_rows(rows, len(place) + 1).null_space():
        if len(place) in solution:
            return {slot: solution[k] / solution[len(place)] for slot, k in place.items() if k in solution}
    return None


def _occupation(slot: Slot, hamiltonian: Operator) -> Operator:
    """Return the n of a slot. For a spin it is J_z, and for a qubit σ_z/2 where H is not 0 in the lowest state."""
    mode, level = slot
    number = from_word(((mode, Letter(level, level, z=1) if isinstance(mode, Atom) else Letter(1, 1)),))
    if isinstance(mode, (Spin, Ensemble)):
        number = from_word(((mode, Letter(z=1)),))
    elif isinstance(mode, Qubit) and () in words_of(hamiltonian):
        number = from_word(((mode, Letter(z=1)),)) / 2
    return mode.member.family.summed(number, mode) if mode.member else number


@lru_cache(maxsize=8)
def in_its_frame(equation: MasterEquation) -> MasterEquation:
    """Return the model in a frame that removes its oscillations; the model itself if it needs none, or has none."""
    if equation.frame or not equation.is_timed:
        return equation
    try:
        demands = _demands(equation)
    except NotHarmonic:
        return equation
    if (frequencies := frequencies_for(demands)) is None:
        return equation
    generator = operator_sum(_occupation(slot, equation.hamiltonian) * f for slot, f in frequencies.items())
    channels = (
        Channel(total(harmonics(rate).values()), without_phases_in_time(jump), without_phases_in_time(partner))
        for rate, jump, partner in equation.dissipator.channels
    )
    hamiltonian, dissipator = without_phases_in_time(equation.hamiltonian) - generator, Dissipator(channels)
    if (hamiltonian, dissipator.channels) == (equation.hamiltonian, equation.dissipator.channels):
        return equation
    stated, frame = equation.stated or equation, Frame(frequencies, generator)
    return replace(equation, hamiltonian=hamiltonian, dissipator=dissipator, stated=stated, frame=frame)


def why_no_frame(equation: MasterEquation) -> str:
    """Return what keeps the time in a model, and the flags that would answer it."""
    try:
        demands = _demands(equation)
    except NotHarmonic as reason:
        return str(reason)
    if frequencies_for(demands) is not None:
        return (
            "the model is switched in time, so it has no single Liouvillian. `evolve` follows it through its pulses, "
            "and `steady` gives what comes after the last."
        )
    count = next(k for k in range(len(demands)) if frequencies_for(demands[: k + 1]) is None)
    shift, frequency, name = demands[count]
    for other in demands[:count]:
        if shift and other.shift == shift:
            tones = " and ".join(Text()(tidy(x)) for x in (other.frequency, frequency))
            return (
                f"there are two tones on one transition: {name} turns at {tones}, so no frame exists. {WITHOUT_A_FRAME}"
            )
    cause = "the frequencies around a loop do not add up at" if shift else "no rotation can stop"
    return f"no frame removes the time: {cause} {name}. {WITHOUT_A_FRAME}"


def frame_remark(equation: MasterEquation) -> str:
    """Return what a reader is told of the frame."""
    if equation.frame is None:
        return ""
    return (
        f"Solved exactly in the frame that rotates with F = {equation.frame.generator}. Eigenvalues and states are "
        "in that frame; expectation values and spectra are in the frame of H."
    )


def harmonics_of(equation: MasterEquation, operator: Operator) -> dict[Scalar, Operator]:
    """Return each O_ν with ⟨O⟩ = Σ e^{iνt} Tr[O_ν ρ′], where ρ′ is the state in the model's frame."""
    if any(steps_in(value) for value in words_of(operator).values()):
        raise UnsolvableError(f"{operator} has a step in time; ask for it without, and multiply afterwards.")
    return by_frequency(operator, equation.frame.frequencies if equation.frame else {}) or {ZERO: operator}


def one_harmonic(equation: MasterEquation, operator: Operator) -> tuple[Scalar, Operator]:
    """Return ν and O_ν for an operator that turns as a whole. Without a frame, it stays as it is."""
    if equation.is_timed:
        return ZERO, operator
    parts = harmonics_of(equation, operator)
    if len(parts) > 1:
        listed = " and ".join(map(repr, parts.values()))
        raise UnsolvableError(f"{listed} turn at different frequencies; ask for each of these parts of {operator}.")
    return next(iter(parts.items()))


def frame_of(equation: MasterEquation) -> MasterEquation:
    """Return the model in its frame, or refuse if it oscillates in every frame. Steps stay."""
    framed = in_its_frame(equation)
    if any(frequency for value in framed.coefficients for frequency in harmonics(value)):
        raise UnsolvableError(why_no_frame(equation))
    return framed


def as_if_stated_in_its_frame(equation: MasterEquation) -> MasterEquation:
    """Return H′ and its dissipator as a model of their own, whose results stay in the frame."""
    return replace(frame_of(equation), stated=None, frame=None)
