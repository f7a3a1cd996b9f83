"""The simplest observables of each mode."""

from symlind.algebra.ladders import lowering
from symlind.algebra.modes import Atom, Boson, Fermion, Letter, Mode, Qubit
from symlind.algebra.operators import Operator, from_word
from symlind.model.equation import MasterEquation


def single_modes(equation: MasterEquation) -> list[Mode]:
    """Return the modes, with its first member for a family of symbolic size."""
    return [mode.member.family.named(mode.member.family.first) if mode.member else mode for mode in equation.modes]


def occupations(mode: Mode) -> list[Operator]:
    """Return a†a, σ₊σ₋, J_z, or the populations of an atom above its first level."""
    if isinstance(mode, Atom):
        return [from_word(((mode, Letter(level, level, z=1)),)) for level in range(1, mode.size)]
    if isinstance(mode, (Boson, Fermion, Qubit)):
        return [lowering(mode).dag() * lowering(mode)]
    return [from_word(((mode, Letter(z=1)),))]


def amplitudes(mode: Mode) -> list[Operator]:
    """Return a, σ₋, J₋, or the |i⟩⟨j| of an atom with i < j."""
    if isinstance(mode, Atom):
        return [from_word(((mode, Letter(low, high, z=1)),)) for high in range(mode.size) for low in range(high)]
    return [lowering(mode)]


def first_observables(equation: MasterEquation) -> list[Operator]:
    """Return the amplitudes and the occupations of all the modes."""
    return [operator for mode in single_modes(equation) for operator in (*amplitudes(mode), *occupations(mode))]
