"""The rotating-wave approximation.

Under the bare frequencies ω₀, a term c e^{iνt} W oscillates at δ = s·ω₀ + ν. Three kinds of term are dropped:

1. counter-rotating ones, whose δ is of the order of the frequencies in it, beside a slower term on the same modes;
2. cross-talk: a tone that no frame can stop on one transition, but which is stopped on another;
3. in a jump such as a + a†, the cross terms of its lowering and its raising part.
"""

from collections.abc import Sequence
from dataclasses import replace

import sympy

from symlind.algebra.modes import Atom, Ensemble, Letter, Qubit, Spin
from symlind.algebra.operators import Operator, from_word, operator_sum
from symlind.algebra.scalars import ONE, ZERO, Scalar, product, scalar
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.algebra.time import phase, steps_in
from symlind.algebra.words import Slot, Word, shift_of
from symlind.approximations.frames import Wave, demand_of, demands_of_jumps, frequencies_for, waves_of
from symlind.model.equation import MasterEquation
from symlind.model.provenance import Dropped, frequency_of
from symlind.model.pulses import schedule


def _operator(waves: Sequence[Wave]) -> Operator:
    return operator_sum(from_word(word) * (amplitude * phase(frequency)) for word, frequency, amplitude in waves)


def _transition(word: Word) -> tuple[object, ...]:
    """Return what a word shares with those that differ from it only in which operators raise and which lower."""
    return tuple(
        (mode, frozenset((x.up, x.down)) if isinstance(mode, Atom) else (x.up + x.down, x.z)) for mode, x in word
    )


def _collective(wave: Wave) -> Scalar:
    """Return the amplitude, with √N for each sum over alike members through which the term couples."""
    counts = (mode.member.family.count for mode, _ in wave.word if mode.member and len(wave.word) > 1)
    return product([wave.amplitude, *(scalar(sympy.sqrt(count)) for count in counts)])


class _Speeds:
    """How fast the terms of one model oscillate, at its default values."""

    def __init__(self, equation: MasterEquation) -> None:
        self._equation, self._switches = equation, schedule(equation).switches
        # Which of two terms is the counter-rotating one follows from the signs alone.
        self._point = {x: ONE for x in equation.parameters if x.is_nonnegative} | dict(equation.values)
        self._bare: dict[Slot, Scalar] = {}
        for word, frequency, amplitude in waves_of(equation.hamiltonian):
            if len(word) == 1 and not frequency:
                self._add_energy(word, self._in_segments(amplitude)[0])

    def _add_energy(self, word: Word, energy: Scalar) -> None:
        ((member, letter),) = word
        mode, gains = member.representative, {}
        if isinstance(mode, Atom) and letter.up == letter.down:
            gains = {letter.up: energy} if letter.up else dict.fromkeys(range(1, mode.size), -energy)
        elif letter == Letter(z=1):
            gains = {1: 2 * energy if isinstance(mode, Qubit) else energy}
        elif letter == Letter(1, 1) and not isinstance(mode, (Spin, Ensemble)):
            gains = {1: energy}
        for level, gain in gains.items():
            self._bare[mode, level] = self._bare.get((mode, level), ZERO) + gain

    def _in_segments(self, value: Scalar) -> list[Scalar]:
        return [value.mapped({step: switches[step] for step in steps_in(value)}) for switches in self._switches]

    def number(self, value: Scalar) -> complex:
        """Return a value at the defaults, or say which are missing."""
        self._equation.values_of(value.symbols() - self._point.keys())
        return complex(value.substitute(self._point).expression())

    def detuning(self, wave: Wave) -> Scalar:
        """Return δ = s·ω₀ + ν."""
        return frequency_of(shift_of(wave.word), self._bare) + wave.frequency

    def __call__(self, wave: Wave) -> float:
        """Return |δ|."""
        return abs(self.number(self.detuning(wave)))

    def is_fast(self, wave: Wave) -> bool:
        """Say whether the frequencies in δ add up rather than cancel."""
        parts = [wave.frequency, *(self._bare.get(slot, ZERO) * step for slot, step in shift_of(wave.word).items())]
        return 2 * self(wave) > sum(abs(self.number(part)) for part in parts)

    def strongest(self, amplitude: Scalar) -> Scalar:
        """Return an amplitude in the segment where it is largest."""
        values = [value for value in self._in_segments(amplitude) if value] or [ZERO]
        known = [value for value in values if value.symbols() <= self._point.keys()]
        return max(known, key=lambda value: abs(self.number(value))) if len(known) == len(values) else values[0]


def _counter_rotating(waves: Sequence[Wave], speeds: _Speeds) -> list[Wave]:
    groups: dict[tuple[object, ...], list[Wave]] = {}
    for wave in waves:
        groups.setdefault(_transition(wave.word), []).append(wave)
    found = []
    for group in groups.values():
        detunings = [speeds.detuning(wave) for wave in group]
        if any(x not in (detunings[0], -detunings[0]) for x in detunings):
            slowest = min(map(speeds, group))
            found += [wave for wave in group if speeds(wave) > slowest and speeds.is_fast(wave)]
    return found


def _cross_talk(waves: Sequence[Wave], dissipator: Dissipator, speeds: _Speeds) -> list[Wave]:
    """Stop the terms one by one, the slowest first, and return those that go on although their tone is in use."""
    demands = [*demands_of_jumps(dissipator), *(demand_of(wave) for wave in waves if not wave.frequency)]
    timed = [wave for wave in waves if wave.frequency and wave.word]
    if frequencies_for([*demands, *map(demand_of, timed)]) is not None:
        return []
    tones, left = set(), []
    for wave in sorted(timed, key=speeds):
        if frequencies_for([*demands, demand_of(wave)]) is None:
            left.append(wave)
        else:
            demands.append(demand_of(wave))
            tones |= {wave.frequency, -wave.frequency}
    weak = (wave for wave in left if abs(speeds.number(speeds.strongest(wave.amplitude))) < speeds(wave))
    return [wave for wave in weak if wave.frequency in tones]


def _secular(channel: Channel, speeds: _Speeds) -> tuple[list[Channel], list[Dropped]]:
    """Split a jump that both lowers and raises on one transition: D[A + B] ≈ D[A] + D[B]."""
    rate, jump, partner = channel
    waves = waves_of(jump)
    if jump != partner or len({_transition(wave.word) for wave in waves}) == len({wave.word for wave in waves}):
        return [channel], []
    by_sign: dict[int, list[Wave]] = {}
    for wave in waves:
        frequency = speeds.number(speeds.detuning(wave)).real
        by_sign.setdefault((frequency > 0) - (frequency < 0), []).append(wave)
    dropped = [
        Dropped(
            Dissipator([Channel(rate, _operator(first), _operator(second))]),
            speeds.strongest(rate * first[0].amplitude * second[0].amplitude),
            speeds.detuning(first[0]) - speeds.detuning(second[0]),
        )
        for first in by_sign.values()
        for second in by_sign.values()
        if first is not second
    ]
    return [Channel(rate, _operator(part), _operator(part)) for part in by_sign.values()], dropped


def rotating_waves(equation: MasterEquation) -> MasterEquation:
    """Return the model without its fast terms, in the frame in which it was written. It lists them as `dropped`."""
    speeds, waves = _Speeds(equation), waves_of(equation.hamiltonian)
    split = [_secular(channel, speeds) for channel in equation.dissipator.channels]
    dissipator = Dissipator(channel for channels, _ in split for channel in channels)
    fast = _counter_rotating(waves, speeds)
    fast += _cross_talk([wave for wave in waves if wave not in fast], dissipator, speeds)
    dropped = [Dropped(_operator([x]), speeds.strongest(_collective(x)), speeds.detuning(x)) for x in fast]
    dropped += [item for _, items in split for item in items]
    hamiltonian = _operator([wave for wave in waves if wave not in fast]) if fast else equation.hamiltonian
    everything = (*(equation.dropped or ()), *dropped)
    return replace(equation, hamiltonian=hamiltonian, dissipator=dissipator, dropped=everything)
