"""The checks that make a Hamiltonian and a dissipator a physical master equation."""

from collections.abc import Iterable, Mapping, Sequence
from math import prod

import mpmath
import numpy as np
import sympy

from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator, family_of, from_word, normal_product, words_of
from symlind.algebra.scalars import HALF, ONE, ZERO, Scalar
from symlind.algebra.superoperators import Channel, Dissipator, has_index
from symlind.algebra.tidy import tidy
from symlind.algebra.time import TIME, NotHarmonic, harmonics, steps_in
from symlind.algebra.words import Word, word_order
from symlind.errors import ModelError, NotHermitian
from symlind.formulas.points import rounded_number
from symlind.formulas.text import Text

_DIGITS = 60


def rate_matrix(dissipator: Dissipator) -> dict[tuple[Word, Word], Scalar]:
    """Return the K with dissipator = Σ K[u, v]·D[u, v] over words u and v, without its zeros."""
    matrix: dict[tuple[Word, Word], Scalar] = {}
    for rate, jump, partner in dissipator.channels:
        mirrored = [(word, coefficient.conjugate()) for word, coefficient in words_of(partner).items()]
        for first, x in words_of(jump).items():
            for second, y in mirrored:
                matrix[first, second] = matrix.get((first, second), ZERO) + rate * x * y
    return {key: value for key, value in matrix.items() if value}


def single_rates(dissipator: Dissipator) -> dict[tuple[Word, Word], Scalar]:
    """Return the `rate_matrix` with each term good by itself: one that has lost a family's index counts N times."""
    channels = []
    for channel in dissipator.channels:
        family = family_of(*channel[1:]) if has_index(*channel[1:]) else None
        for (first, second), rate in rate_matrix(Dissipator([channel])).items():
            jumps = from_word(first), from_word(second)
            channels.append(Channel(rate * family.count if family and not has_index(*jumps) else rate, *jumps))
    return rate_matrix(Dissipator(channels))


def check_hermitian(hamiltonian: Operator, dissipator: Dissipator) -> None:
    """Refuse a Hamiltonian or a rate matrix that differs from its adjoint."""
    if odd := (hamiltonian - hamiltonian.dag()) * HALF:
        raise NotHermitian(
            f"the Hamiltonian is not Hermitian. Its odd part (H − H†)/2 is\n  {_clipped(odd)}\n"
            + _repair(odd.free_symbols, "Add the adjoint terms, or `+ h.c.`; losses belong in the dissipator.")
        )
    rates = rate_matrix(dissipator)
    for (first, second), rate in rates.items():
        if rates.get((second, first), ZERO) != rate.conjugate():
            jump, partner = normal_product(first), normal_product(second)
            if first == second:
                problem, advice = f"the rate {_shown(rate)} of D[{jump}] is not real", "Use a real rate."
            else:
                problem = f"the rate matrix is not Hermitian at D[{jump}, {partner}]"
                advice = f"Give D[{partner}, {jump}] the conjugate rate."
            raise NotHermitian(f"{problem}. {_repair(rate.symbols(), advice)}")


def check_steps(coefficients: Iterable[Scalar]) -> None:
    """Refuse a step that does not switch at one time."""
    atoms = {item.atom for coefficient in coefficients for item in coefficient.generators()}
    for step in (step for atom in atoms for step in atom.atoms(sympy.Heaviside)):
        slope = step.args[0].diff(TIME)
        if slope.is_zero or slope.has(TIME):
            raise ModelError(f"the argument of {Text()(step)} must be linear in the time t, as in step(T - t).")


def _clipped(operator: Operator) -> str:
    text = repr(operator)
    return text if len(text) <= 600 else text[:600] + " …"


def _shown(value: Scalar) -> str:
    return Text()(tidy(value))


def _repair(symbols: Iterable[sympy.Symbol], advice: str) -> str:
    symbols = list(symbols)
    if loose := sorted(symbol.name for symbol in symbols if not symbol.is_real):
        repair = "declare it real, or bring it inside, as in (g σ₊ a + h.c.)."
        if any(symbol.is_complex is None for symbol in symbols):
            repair = f'a plain SymPy symbol is not real. Use symlind.parameters("{" ".join(loose)}"), or real=True.'
        return f"{advice} Here {', '.join(loose)} may be complex: {repair}"
    return advice


def number_of(value: Scalar) -> mpmath.mpc:
    """Return a coefficient without symbols as a number, at the working precision of mpmath."""
    return mpmath.mpc(rounded_number(value.expression()))


def check_assumption(symbol: sympy.Symbol, value: Scalar) -> None:
    """Refuse a value that contradicts what was assumed of the symbol. A positive one may be set to 0."""
    if symbol.is_real and value != value.conjugate():
        raise ModelError(f'{symbol} is real and cannot be {_shown(value)}. Declare it with assume = "complex".')
    if symbol.is_nonnegative and value.expression().is_negative:
        raise ModelError(f"{symbol} is assumed not to be negative and cannot be {_shown(value)}.")


def check_size(name: str, count: sympy.Expr) -> None:
    """Refuse a number of members that is none."""
    if not (count.is_Integer and count > 0):
        raise ModelError(f"{name} counts members, so it is a whole number from 1, not {count}.")


def check_values(
    coefficients: Sequence[Scalar],
    dissipator: Dissipator,
    modes: Sequence[Mode],
    values: Mapping[sympy.Symbol, Scalar],
) -> None:
    """Refuse values at which a root is imaginary, a coefficient infinite or the rates not positive."""
    for symbol, value in values.items():
        if value.symbols():
            raise ModelError(f"the value of {symbol} must be a number, not {_shown(value)}; see --where.")
        check_assumption(symbol, value)
    for mode in modes:
        if (member := mode.substitute(dict(values)).member) and member.family.count.is_number:
            check_size(str(mode.member and mode.member.family.count), member.family.count)
    for radicand in radicands(coefficients):
        if radicand.xreplace({key: value.expression() for key, value in values.items()}).is_negative:
            raise ModelError(f"{Text()(radicand)} stands under a root, and must not be negative.")
    for coefficient in coefficients:
        if not coefficient.is_polynomial:
            below = Scalar(coefficient.ring, coefficient.denominator)
            if not below.substitute(values):
                raise ModelError(f"a coefficient divides by {_shown(below)}, which is zero at these values.")
    for channel in dissipator.channels:
        rate = channel.rate.substitute(values)
        if channel.jump == channel.partner and rate.expression().is_negative:
            raise ModelError(
                f"the rate {_shown(channel.rate)} of D[{channel.jump}] is negative ({_shown(rate)}). "
                "Rates are ≥ 0; for gain, use the adjoint jump."
            )
        if channel.jump == channel.partner and rate.symbols() == {TIME} and _turns_negative(rate):
            raise ModelError(f"the rate {_shown(channel.rate)} of D[{channel.jump}] turns negative at some times.")
    if any(channel.jump != channel.partner for channel in dissipator.channels):
        _check_positive({key: rate.substitute(values) for key, rate in rate_matrix(dissipator).items()})


def _turns_negative(rate: Scalar) -> bool:
    """Sample a sum of harmonics over its slowest and its fastest periods. Pulses are checked when they are solved."""
    try:
        parts = {} if steps_in(rate) else harmonics(rate)
    except NotHarmonic:
        return False
    frequencies, amplitudes = (np.array([complex(x.expression()) for x in side]) for side in (parts, parts.values()))
    periods = 2 * np.pi / abs(frequencies[frequencies != 0])
    times = np.outer(periods, np.linspace(0, 20, 4001)).ravel()
    values = np.exp(1j * np.outer(times, frequencies)) @ amplitudes
    return bool((values.real < -1e-12 * abs(amplitudes).sum()).any())


def violated_conditions(conditions: Iterable[sympy.Basic], values: Mapping[sympy.Symbol, Scalar]) -> list[sympy.Basic]:
    """Return the conditions that are false or undefined at the values."""
    numbers = {symbol: value.expression() for symbol, value in values.items()}

    def fails(condition: sympy.Basic) -> bool:
        try:
            return condition.xreplace(numbers) is sympy.false
        except TypeError:  # SymPy cannot order an infinity or a complex number
            return True

    return list(filter(fails, conditions))


def radicands(coefficients: Iterable[Scalar]) -> list[sympy.Expr]:
    """Return what stands under the roots in the coefficients and could be negative."""
    atoms = {item.atom for coefficient in coefficients for item in coefficient.generators()}
    bases = {power.base for atom in atoms for power in atom.atoms(sympy.Pow) if not power.exp.is_integer}
    return sorted((base for base in bases if not base.is_nonnegative), key=str)


def _check_positive(rates: Mapping[tuple[Word, Word], Scalar]) -> None:
    """Eliminate as Cholesky would, in exact arithmetic, among the jumps whose rates are all known."""
    unknown = {word for pair, rate in rates.items() if rate.symbols() for word in pair}
    words = sorted({word for pair in rates for word in pair} - unknown, key=word_order)
    rows = [[rates.get((first, second), ZERO) for second in words] for first in words]
    for index, row in enumerate(rows):
        pivot, coupled = row[index], [k for k in range(index + 1, len(rows)) if row[k]]
        with mpmath.workdps(_DIGITS):
            negative = number_of(pivot).real < 0
        if negative or (coupled and not pivot):
            involved = [word for word in words if (word, words[index]) in rates or word == words[index]]
            raise ModelError(
                f"the rate matrix of the jumps {', '.join(repr(normal_product(word)) for word in involved)} is not "
                "positive. A cross rate obeys |γ_AB|² ≤ γ_AA·γ_BB; lower it, or raise the single rates."
            )
        for below in coupled:
            ratio = rows[below][index] * (ONE / pivot)
            rows[below] = [entry - ratio * above for entry, above in zip(rows[below], row, strict=True)]


def check_same_space(old: Sequence[Mode], new: Sequence[Mode]) -> None:
    """Refuse a change of modes that would add or drop states."""

    def space(modes: Sequence[Mode]) -> tuple[list[str], int]:
        dimensions = (2**mode.count if hasattr(mode, "count") else mode.size or 1 for mode in modes)
        return sorted(mode.kind for mode in modes if mode.size is None), prod(dimensions)

    if space(old) != space(new):
        listed = [", ".join(sorted(mode.name for mode in modes)) or "nothing" for modes in (old, new)]
        raise ModelError(
            f"{listed[0]} and {listed[1]} do not span the same states, so this is no change of modes. "
            "Replace as many modes as you bring in."
        )
