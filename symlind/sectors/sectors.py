"""Sectors: the states with one value of the excitation number, which may be a symbol."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice, product
from math import prod
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.modes import Atom, Boson, Ensemble, Mode, Spin
from symlind.algebra.operators import scalar_value
from symlind.algebra.scalars import ZERO, Scalar, scalar, total
from symlind.algebra.tidy import tidy
from symlind.errors import ModelError, UnsolvableError
from symlind.formulas.text import Text
from symlind.sectors.charges import Charge, top_of


class Rung(NamedTuple):
    """One mode's state: its occupation, and for an ensemble the total spin and how often that occurs."""

    occupation: Scalar
    spin: Fraction | None = None
    multiplicity: int = 1


State = tuple[Rung, ...]


@dataclass(frozen=True, eq=False)
class Sector:
    """The orthonormal bare states with excitation number `number`, with the fewest bosons first."""

    modes: tuple[Mode, ...]
    number: Scalar
    label: str
    states: tuple[State, ...]
    conditions: tuple[sympy.Basic, ...]

    @property
    def size(self) -> int:
        """The number of states, each multiplet of an ensemble counted once."""
        return len(self.states)

    @cached_property
    def index(self) -> dict[State, int]:
        """The position of each state."""
        return {state: position for position, state in enumerate(self.states)}

    @cached_property
    def multiplicities(self) -> tuple[int, ...]:
        """How often each state occurs."""
        return tuple(prod(rung.multiplicity for rung in state) for state in self.states)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Each state as text."""
        return tuple(state_name(self.modes, state) for state in self.states)


def _rung_name(mode: Mode, rung: Rung) -> str:
    value = rung.occupation
    if isinstance(mode, Atom):
        return mode.levels[int(value.rational() or 0)]
    if mode.kind == "qubit":
        return "e" if value else "g"
    if isinstance(mode, Ensemble):
        return f"{rung.spin};{(value - Fraction(mode.count, 2)).rational()}"
    return compact(value - mode.j if isinstance(mode, Spin) else value)


def compact(value: Scalar) -> str:
    """Write a count such as n − 1 without spaces."""
    return Text()(tidy(value)).replace(" ", "")


def _top(mode: Mode) -> Scalar:
    return scalar_value(top_of(mode)) or ZERO


def exists(mode: Mode, rung: Rung) -> bool:
    """Say whether a rung is on its ladder; a symbolic occupation is, under its sector's conditions."""
    k = rung.occupation.rational()
    if isinstance(mode, Ensemble) and k is not None and rung.spin is not None:
        return abs(k - Fraction(mode.count, 2)) <= rung.spin
    if k is not None:
        return k >= 0 and (mode.size is None or k < mode.size)
    return not isinstance(mode, Spin) or ((2 * scalar(mode.j) - rung.occupation).rational() or 0) >= 0


def state_name(modes: Sequence[Mode], state: State) -> str:
    """Write a state: occupations, g or e for a qubit, M for a spin, the level of an atom."""
    return ",".join(map(_rung_name, modes, state))


def count_of(charge: Charge, mode: Mode, rung: Rung) -> Scalar:
    """Return what one mode adds to a charge."""
    if isinstance(mode, Atom):
        return scalar(charge.level_counts(mode)[int(rung.occupation.rational() or 0)])
    weight = charge.weight(mode)
    return (rung.occupation - _top(mode) if weight < 0 else rung.occupation) * weight


def most_of(charge: Charge, mode: Mode) -> int | None:
    """Return the most that one mode adds to the excitation number, or None if there is no bound."""
    if isinstance(mode, Atom):
        return max(charge.level_counts(mode))
    return None if mode.size is None else abs(charge.weight(mode)) * (mode.size - 1)


def _rungs(charge: Charge, mode: Mode, least: int, most: int) -> Iterator[tuple[int, Rung]]:
    """Yield the states of one mode that add between `least` and `most` to the charge."""
    if isinstance(mode, Atom):
        counts = enumerate(charge.level_counts(mode))
        yield from ((count, Rung(scalar(level))) for level, count in counts if least <= count <= most)
        return
    weight = charge.weight(mode)
    first, end = (max(-(-least // abs(weight)), 0), most // abs(weight) + 1) if weight else (0, mode.size or 0)
    for steps in range(first, min(end, mode.size or end)):
        occupation = _top(mode) - steps if weight < 0 else scalar(steps)
        multiplets = mode.multiplets(int(occupation.rational() or 0)) if isinstance(mode, Ensemble) else [(None, 1)]
        yield from ((abs(weight) * steps, Rung(occupation, *multiplet)) for multiplet in multiplets)


def _states(charge: Charge, modes: Sequence[Mode], number: int) -> Iterator[State]:
    if not modes:
        yield from [()] * (number == 0)
        return
    bounds = [most_of(charge, mode) for mode in modes[1:]]
    least = 0 if None in bounds else number - sum(bound or 0 for bound in bounds)
    for count, rung in _rungs(charge, modes[0], least, number):
        for rest in _states(charge, modes[1:], number - count):
            yield (rung, *rest)


def _at_most(states: Iterator[State], what: str) -> list[State]:
    listed = list(islice(states, limits.SECTOR_SIZE.value + 1))
    limits.SECTOR_SIZE.check(len(listed), f"That happens in {what}; ask for lower sectors.")
    return listed


def _constant(value: Scalar) -> Fraction:
    return value.substitute(dict.fromkeys(value.symbols(), 0)).rational() or Fraction(0)


def _at_least(value: Scalar, bound: int) -> sympy.Basic:
    """Return value ≥ bound, with the constant on the right."""
    constant = _constant(value)
    left, right = (value - constant).expression(), scalar(bound - constant).expression()
    content, left = left.as_content_primitive()
    return sympy.Ge(left, right / content) if left else sympy.S(right <= 0)


def strongest(conditions: Iterable[sympy.Basic]) -> tuple[sympy.Basic, ...]:
    """Return the conditions without those that another implies, as n ≥ 2 does n ≥ 1."""
    listed = list(dict.fromkeys(conditions))
    bounds = [item for item in listed if isinstance(item, sympy.Ge) and item.rhs.is_Number]
    weaker = [item for item in bounds if any(other.lhs == item.lhs and other.rhs > item.rhs for other in bounds)]
    return tuple(item for item in listed if item not in weaker)


def state_order(modes: Sequence[Mode], charge: Charge, state: State) -> tuple[object, ...]:
    """Sort states by their excitations, and as in a sector's basis where those are equal."""
    counts = [
        (isinstance(mode, Boson), _constant(count_of(charge, mode, rung)))
        for mode, rung in zip(modes, state, strict=True)
    ]
    return (
        sum(count for _, count in counts),
        [-(rung.spin or 0) for rung in state],
        sum(count for is_boson, count in counts if is_boson),
        [-count for _, count in counts],
        [_constant(rung.occupation) for rung in state],
    )


def _sector(
    modes: Sequence[Mode],
    charge: Charge,
    number: Scalar,
    label: str,
    states: list[State],
    *extra: sympy.Basic,
) -> Sector:
    conditions = list(extra)
    for position, mode in enumerate(modes):
        occupations = sorted({state[position].occupation for state in states}, key=_constant)
        if occupations and mode.size is None:
            conditions.append(_at_least(occupations[0], 0))
            if isinstance(mode, Spin):
                conditions.append(_at_least(_top(mode) - occupations[-1], 0))
    # A spin is never negative, whatever its symbol assumes.
    trivial = [sympy.true, *(sympy.Ge(mode.j, 0) for mode in modes if isinstance(mode, Spin))]
    kept = strongest(condition for condition in conditions if condition not in trivial)
    return Sector(tuple(modes), number, label, tuple(sorted(states, key=partial(state_order, modes, charge))), kept)


def particular_sector(
    modes: Sequence[Mode],
    charge: Charge,
    number: int,
    label: str,
    fixed: Sequence[tuple[Charge, Scalar]] = (),
) -> Sector:
    """Return the sector with `number` excitations in which the further charges have the `fixed` values."""
    states = [
        state
        for state in _at_most(_states(charge, modes, number), f"sector {number}")
        if all(
            total(map(lambda mode, rung: count_of(other, mode, rung), modes, state)) == value for other, value in fixed
        )
    ]
    return _sector(modes, charge, scalar(number), label, states)


def general_sector(
    modes: Sequence[Mode],
    charge: Charge,
    number: Scalar,
    label: str,
    fixed: Sequence[tuple[Charge, Scalar]] = (),
    remainder: int | None = None,
) -> Sector:
    """Return the sector for symbolic charges, large enough that every state of the finite modes occurs in it.

    The charges must determine the occupation of each mode without an end. If such a mode has a weight w > 1,
    the states depend on the `remainder` of the excitation number modulo w.
    """
    endless = [mode for mode in modes if mode.size is None]
    finite = [mode for mode in modes if mode.size is not None]
    equations = [(charge, number), *fixed]
    weights = sympy.Matrix(len(equations), len(endless), lambda i, j: equations[i][0].weight(endless[j]))
    if not endless:
        raise UnsolvableError("this model is finite and has no general sector; ask for a particular one, such as 1.")
    if not weights.is_square or not weights.det():
        raise UnsolvableError(
            f"the sectors grow with {label}, since {', '.join(mode.name for mode in endless)} share the excitations. "
            "Ask for a particular sector, or fix one further charge for each extra mode."
        )
    period = abs(int(weights.det()))
    if period > 1 and fixed:
        raise UnsolvableError("these charges leave fractional occupations; fix number operators of weight 1.")
    if period > 1 and remainder is None:
        raise ModelError(f"the states of sector {label} depend on {label} modulo {period}; give the remainder.")
    inverse, states = weights.inv(), []
    choices = [
        _at_most(((rung,) for _, rung in _rungs(charge, mode, 0, most_of(charge, mode) or 0)), "the general sector")
        for mode in finite
    ]
    for choice in _at_most((sum(rungs, ()) for rungs in product(*choices)), "the general sector"):
        rungs = dict(zip(finite, choice, strict=True)) | {mode: Rung(ZERO) for mode in endless}
        left = [value - total(count_of(other, *item) for item in rungs.items()) for other, value in equations]
        counted = total(count_of(charge, mode, rungs[mode]) for mode in finite)
        if (_constant(counted) - (remainder or 0)) % period:
            continue
        for row, mode in enumerate(endless):
            rungs[mode] = Rung(total(part * inverse[row, column] for column, part in enumerate(left)))
        if all((rung.occupation.rational() or 0) >= 0 for rung in rungs.values()):
            states.append(tuple(rungs[mode] for mode in modes))
    congruence = [sympy.Eq(sympy.Mod(number.expression(), period), (remainder or 0) % period)] if period > 1 else []
    return _sector(modes, charge, number, label, states, *congruence)
