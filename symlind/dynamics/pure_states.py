"""The leading term of a series as |…|², where it has that form.

Under a weak coherent drive with loss alone the state stays pure, so ⟨U†V⟩ = ⟨U⟩*⟨V⟩ at leading order. Whether that is
so is not assumed, but seen at a general point. Then only the small system of the amplitudes ⟨V⟩ has to be solved.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.members import Moment, falling
from symlind.algebra.modes import Atom, Letter
from symlind.algebra.scalars import ONE, ZERO, Scalar, product, scalar, total
from symlind.algebra.words import Word
from symlind.dynamics.compiled_curve import Reading
from symlind.dynamics.series_samples import Column, Sampled
from symlind.eigenvalues.frequencies import Frequencies
from symlind.eigenvalues.interval_arithmetic import ball
from symlind.errors import LimitError
from symlind.methods.factorised import readout
from symlind.methods.linear_system import LinearSystem, combined
from symlind.methods.series import Term
from symlind.model.equation import MasterEquation
from symlind.model.random_points import generic_point

_WORK, _LONGEST = 150_000, 400
_STEADY, _LATER = "x[amplitude ", "x[amplitude later "


class Modulus(NamedTuple):
    """The value outside·|inside|²."""

    outside: Scalar
    inside: Scalar


def _ways(equation: MasterEquation, word: Word) -> Scalar:
    """Return the number of terms of a word's sum over members."""
    moment = Moment.of(word)
    return falling(scalar(equation.family.count) - len(moment.singled), len(moment.summed)) if equation.family else ONE


def _lowering_part(equation: MasterEquation, word: Word) -> Word:
    """Return the V of a word U†V."""
    letters = tuple((mode, Letter(0, x.down, int(isinstance(mode, Atom)))) for mode, x in word if x.down)
    return equation.family.word(Moment.of(letters)) if equation.family else letters


def _in_amplitudes(equation: MasterEquation, system: LinearSystem, values: Column, stem: str) -> list[Scalar | None]:
    """Return each component over ⟨1⟩ as a product of amplitudes among the components, if its value is that."""
    point = {symbol: ball(value) for symbol, value in generic_point(equation).items()}
    terms = [index for index, key in enumerate(system.keys) if isinstance(key, Term) and not values[index].contains(0)]
    leading = {system.keys[k].word: k for k in sorted(terms, key=lambda index: -system.keys[index].order)}

    def factorised(index: int) -> Scalar | None:
        word = system.keys[index].word
        sides = [_lowering_part(equation, own) for own in (tuple((mode, x.mirrored()) for mode, x in word), word)]
        if not all(side in leading for side in ((), *sides)):
            return None
        count, norm = _ways(equation, word) / product(_ways(equation, side) for side in sides), values[leading[()]]
        expected = ball(count, point) * (values[leading[sides[0]]] / norm).conjugate() * values[leading[sides[1]]]
        bra, ket = (scalar(sympy.Symbol(f"{stem}{leading[side]}]")) if side else ONE for side in sides)
        return count * bra.conjugate() * ket if (expected - values[index]).contains(0) else None

    return [factorised(k) if k in terms else ZERO if values[k].contains(0) else None for k in range(system.size)]


def _readouts(system: LinearSystem, components: Sequence[Scalar | None]) -> list[Scalar | None]:
    """Return each readout whose components are all known."""
    rows = ([(weight, components[k]) for k, weight in row.items()] for row in system.readout.row_vectors())
    return [None if any(x is None for _, x in row) else total(weight * x for weight, x in row) for row in rows]


def _paired(value: Scalar) -> Modulus | None:
    """Return the value with all its amplitudes inside the modulus, if they come in pairs."""
    inside = product(
        factor**power
        for factor, power in value.factors()
        if any(item.atom.is_Symbol and item.atom.name.startswith(_STEADY) for item in factor.generators())
    )
    outside = value / (inside * inside.conjugate())
    return (
        None if inside == 1 or any(x.name.startswith(_STEADY) for x in outside.symbols()) else Modulus(outside, inside)
    )


def _steady_amplitudes(system: LinearSystem, frequencies: Frequencies, *values: Scalar) -> dict[sympy.Symbol, Scalar]:
    """Return the amplitudes that occur in some values, in the complex frequencies."""
    used = {symbol for value in values for symbol in value.symbols()}
    wanted = {symbol: k for k in range(system.size) if (symbol := sympy.Symbol(f"{_STEADY}{k}]")) in used}
    small = system.reading([{k: ONE} for k in wanted.values()]).pruned().at(frequencies.images)
    found = small.readout.apply(small.limit)
    return {symbol: found.get(place, ZERO) for place, symbol in enumerate(wanted)}


def steady_modulus(
    equation: MasterEquation, system: LinearSystem, term: Scalar, frequencies: Frequencies
) -> Modulus | None:
    """Return a function of the steady readouts as a modulus; None if it has no such form, or a long one."""
    sampled = Sampled(system, generic_point(equation))
    readouts = _readouts(
        system, _in_amplitudes(equation, system, sampled.components(sampled.start, Reading.LIMIT), _STEADY)
    )
    known = {readout(k): value for k, value in enumerate(readouts) if value is not None}
    if len(known) < len(readouts) or not (pair := _paired(term.substitute(known))):
        return None
    with suppress(LimitError), limits.bounded_work([_WORK]):
        inside = pair.inside.substitute(_steady_amplitudes(system, frequencies, pair.inside))
        return Modulus(pair.outside, inside) if len(inside) <= _LONGEST else None
    return None


def delayed_modulus(
    equation: MasterEquation, first: LinearSystem, second: LinearSystem, term: Scalar, frequencies: Frequencies
) -> tuple[Scalar, LinearSystem] | None:
    """Return c and the system in τ that reads A, if a function of the second system's readouts is c·|A(τ)|²."""
    before, after = (Sampled(system, generic_point(equation)) for system in (first, second))
    late = before.components(before.start, Reading.LIMIT)
    start = _readouts(first, _in_amplitudes(equation, first, late, _STEADY))
    components = _in_amplitudes(equation, second, after.soon(before.read(late)), _LATER)
    traces = [x for key, x in zip(second.keys, start, strict=True) if isinstance(key, Term) and not key.word and x]
    if len(traces) != 1:
        return None
    held = (
        x and x * traces[0] if isinstance(key, Term) else y
        for key, x, y in zip(second.keys, components, start, strict=True)
    )
    readouts = _readouts(second, list(held))
    known = {readout(k): value for k, value in enumerate(readouts) if value is not None}
    if len(known) < len(readouts) or not (pair := _paired(term.substitute(known))):
        return None
    later = {k: sympy.Symbol(f"{_LATER}{k}]") for k in range(second.size)}
    row = {k: pair.inside.coefficients(symbol)[1] for k, symbol in later.items() if pair.inside.degree(symbol) == 1}
    is_linear = pair.inside == total(weight * later[k] for k, weight in row.items())
    needed = second.reading([row]).relevant(k for k, value in enumerate(start) if value != 0)
    amplitudes = {k: value / traces[0] for k in needed if (value := start[k]) is not None}
    if not is_linear or len(amplitudes) < len(needed):
        return None
    with suppress(LimitError), limits.bounded_work([_WORK]):
        steady = _steady_amplitudes(first, frequencies, *amplitudes.values(), *row.values())
        system = second.starting(combined((1, amplitudes))).reading([row]).restricted(needed)
        return pair.outside, system.at({**frequencies.images, **steady})
    return None
