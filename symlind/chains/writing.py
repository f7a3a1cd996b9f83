"""Recorded steps as a physicist writes them: what repeats has a name, and a conjugate pair is |…|² or Re."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy

from symlind import limits
from symlind.algebra.identities import without_phases
from symlind.algebra.scalars import Scalar
from symlind.algebra.tidy import size, tidy
from symlind.chains.steps import Kind, Step
from symlind.eigenvalues.frequencies import complex_frequency, real_and_imaginary
from symlind.formulas.definitions import Definitions
from symlind.formulas.names import Label
from symlind.methods.factorised import readout

_WORTH_A_NAME = 5
_LINE = 36
"""Sizes, as `tidy.size` counts them: above the first a repeated part is named, and above the second any part."""

_BRIEF = 24
"""Up to this size a formula reads best in the parameters themselves."""

_UNITS = {sympy.S.One: 1, sympy.S.NegativeOne: -1, sympy.I: 1j, -sympy.I: -1j}


class _Pending(sympy.Function):  # type: ignore[misc]
    """Stands for Re, Im or |…|² until the end, since SymPy would multiply out their arguments."""

    is_real = True


class RealPart(_Pending):
    """Re z."""


class ImaginaryPart(_Pending):
    """Im z."""


class SquaredModulus(_Pending):
    """|z|²."""


def _split(value: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the numbers among a product's factors, and the rest."""
    factors = sympy.Mul.make_args(value)
    return sympy.Mul(*(x for x in factors if x.is_number)), sympy.Mul(*(x for x in factors if not x.is_number))


def real_part(value: sympy.Expr) -> sympy.Expr:
    """Return Re z, with a factor i taken out."""
    number, rest = _split(value)
    if not (number.is_real or number.is_imaginary):
        return RealPart(value)
    if _is_plainly_real(rest):
        return sympy.re(number) * rest
    return number * RealPart(rest) if number.is_real else -sympy.im(number) * ImaginaryPart(rest)


def squared_modulus(value: sympy.Expr) -> sympy.Expr:
    """Return |z|², without a sign or a factor i inside."""
    number, rest = _split(value)
    inside = sympy.Abs(number) * rest
    return inside**2 if _is_plainly_real(inside) else SquaredModulus(inside)


def _is_plainly_real(value: sympy.Expr) -> bool:
    if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
        return all(map(_is_plainly_real, value.args))
    return bool(value.is_real)


def paired(value: sympy.Expr) -> sympy.Expr:
    """Write the terms z + z* of a sum as 2 Re z, and the factors z z* of a product as |z|²."""
    if not (value.is_Add or value.is_Mul):
        return value
    parts = list(value.args)
    for part in value.args:
        if part not in parts or not part.has(sympy.conjugate) or _is_mostly_conjugate(twin := sympy.conjugate(part)):
            continue
        if value.is_Mul and twin in parts:
            base, power = twin.as_base_exp()
            both, other = squared_modulus(base) ** power, twin
        elif value.is_Add and twin in parts:
            both, other = 2 * real_part(twin), twin
        elif value.is_Add and -twin in parts:
            both, other = 2 * sympy.I * real_part(sympy.I * twin), -twin
        else:
            continue
        if other != part:
            parts = [both, *(x for x in parts if x not in (part, other))]
    return value if len(parts) == len(value.args) else value.func(*parts)


def _is_mostly_conjugate(value: sympy.Expr) -> bool:
    return 2 * len(value.atoms(sympy.conjugate)) > len([x for x in value.free_symbols if not x.is_real])


def substituted(value: sympy.Expr, known: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    """Put formulas in for symbols, and take the signs and factors i out of Re, Im and |…|² again."""
    if not value.args:
        return known.get(value, value)
    parts = [substituted(part, known) for part in value.args]
    if parts == list(value.args):
        return value
    if isinstance(value, SquaredModulus):
        return squared_modulus(*parts)
    if isinstance(value, (RealPart, ImaginaryPart)):
        return real_part(parts[0] if isinstance(value, RealPart) else -sympy.I * parts[0])
    return value.func(*parts)


def cleared(value: sympy.Expr) -> sympy.Expr:
    """Write the factors D·(A − b/D) of a product as A·D − b."""
    powers = dict(factor.as_base_exp() for factor in sympy.Mul.make_args(value))
    if not value.is_Mul or len(powers) < len(value.args):
        return value
    for total in (base for base in powers if base.is_Add and len(base.args) <= 3):
        for divisor in (base for base in powers if powers[base] == powers[total]):
            divided = [term for term in total.args if 1 / divisor in sympy.Mul.make_args(term)]
            if len(divided) == 1:
                rest = sympy.Add(*(term for term in total.args if term not in divided))
                others = (base**power for base, power in powers.items() if base not in (total, divisor))
                return sympy.Mul(*others, (rest * divisor + divided[0] * divisor) ** powers[total])
    return value


def finished(value: sympy.Expr, names: Mapping[sympy.Symbol, sympy.Expr] | None = None) -> sympy.Expr:
    """Return an expression in SymPy's own functions, unevaluated, and with some symbols replaced."""
    if not value.args:
        return (names or {}).get(value, value)
    parts = [finished(part, names) for part in value.args]
    if isinstance(value, SquaredModulus):
        return sympy.Pow(sympy.Abs(*parts, evaluate=False), 2, evaluate=False)
    if isinstance(value, _Pending):
        return (sympy.re if isinstance(value, RealPart) else sympy.im)(*parts, evaluate=False)
    return value if parts == list(value.args) else value.func(*parts)


class _Repeat(NamedTuple):
    """A step that is `unit` times an earlier one, or times its conjugate."""

    earlier: Step
    unit: sympy.Expr
    is_conjugate: bool


def _repeat(step: Step, earlier: Sequence[Step]) -> _Repeat | None:
    for other in earlier:
        for is_conjugate in (False, True):
            samples = other.samples.conjugate() if is_conjugate else other.samples
            for unit, number in _UNITS.items():
                if step.samples.equals(samples.each(lambda x, number=number: x * number)):
                    return _Repeat(other, unit, is_conjugate)
    return None


def _uses(results: Sequence[Step], repeats: Mapping[Step, _Repeat]) -> Counter[Step]:
    """Count how often each step is needed."""
    uses = Counter(results)
    for step in reversed(results[0].record.steps):
        if count := uses[step]:
            if step in repeats:
                uses[repeats[step].earlier] += count
            else:
                uses.update(step.parts)
    return uses


def _repeats(results: Sequence[Step]) -> dict[Step, _Repeat]:
    """Find the steps that an earlier one has already made, up to a sign, a factor i and conjugation."""
    needed, by_modulus, repeats = _uses(results, {}), dict[str, list[Step]](), {}
    for step in filter(needed.__contains__, results[0].record.steps):
        if step.kind is Kind.GIVEN and not step.given.symbols():
            continue
        alike = by_modulus.setdefault(f"{float(abs(step.samples.generic)):.9e}", [])
        if repeat := _repeat(step, alike):
            repeats[step] = repeat
            repeat.earlier.is_pivot |= step.is_pivot
        else:
            alike.append(step)
    return repeats


class Chain:
    """Writes the steps behind some results. Their `expressions` hold placeholders, until `named` defines those."""

    def __init__(self, results: Sequence[Step], definitions: Definitions) -> None:
        self._definitions = definitions
        self._placeholders: dict[sympy.Dummy, sympy.Expr] = {}
        self._pivots: set[sympy.Dummy] = set()
        definitions.is_chain = True
        repeats = _repeats(results)
        uses, written = _uses(results, repeats), dict[Step, sympy.Expr]()
        for step in filter(uses.__contains__, results[0].record.steps):
            if step in repeats:
                earlier, unit, is_conjugate = repeats[step]
                written[step] = unit * (sympy.conjugate(written[earlier]) if is_conjugate else written[earlier])
                continue
            value = self._written(step, [written[part] for part in step.parts])
            if size(value) > (_WORTH_A_NAME if uses[step] > 1 else _LINE):
                value = self._placeholder(step, value)
            written[step] = value
        self.expressions = [written[result] for result in results]

    def _written(self, step: Step, parts: Sequence[sympy.Expr]) -> sympy.Expr:
        match step.kind:
            case Kind.SUM:
                return paired(parts[0] + parts[1])
            case Kind.PRODUCT:
                return paired(cleared(parts[0] * parts[1]))
            case Kind.QUOTIENT:
                return paired(cleared(parts[0] / parts[1]))
            case Kind.CONJUGATE:
                return sympy.conjugate(parts[0])
        if step.is_frequency and step.given.symbols() and all(step.given.real_imag()):
            return complex_frequency(step.given, self._definitions)
        return min(tidy(without_phases(step.given)), real_and_imaginary(step.given), key=size)

    def _placeholder(self, step: Step, value: sympy.Expr) -> sympy.Expr:
        """A name takes no sign with it, and no factor i if it is real without."""
        samples, unit = step.samples, sympy.S.One
        is_real = samples.equals(samples.conjugate())
        if samples.equals(samples.conjugate().each(lambda x: -x)):
            unit, is_real = sympy.I, True
            value = sympy.Add(*(term / unit for term in sympy.Add.make_args(value)))
        if all(term.as_coeff_Mul()[0].is_negative for term in sympy.Add.make_args(value)):
            unit, value = -unit, -value
        name = sympy.Dummy(real=True) if is_real else sympy.Dummy()
        self._placeholders[name] = value
        if step.is_pivot:
            self._pivots.add(name)
        return unit * name

    def named(self, value: sympy.Expr) -> sympy.Expr:
        """Return a formula in the `expressions` with its definitions made. A short part used once stays in place."""
        result = sympy.Dummy()
        values, counts = self._placeholders | {result: value}, Counter([result])
        for name in reversed(values):
            if counts[name]:
                counts.update(x for x in sympy.preorder_traversal(values[name]) if x.is_Dummy)
        order = {name: k for k, name in enumerate(values)}
        for name in filter(counts.__contains__, order):
            for part in sorted(values[name].free_symbols & order.keys(), key=order.__getitem__):
                if counts[part] == 1 and (values[name] == part or size(values[name]) + size(values[part]) <= _LINE):
                    values[name] = substituted(values[name], {part: values[part]})
                    del counts[part]

        names: dict[sympy.Symbol, sympy.Expr] = {}
        for name in filter(counts.__contains__, self._placeholders):
            letter = "x" if name not in self._pivots else "Gamma" if name.is_real else "D"
            label = self._definitions.next_label(Label(letter))
            assumptions = {"real": True} if name.is_real else {}
            names[name] = self._definitions.define(label, finished(values[name], names), "", **assumptions)
        return finished(values[result], names)


def length(value: sympy.Expr, definitions: Definitions) -> int:
    """Return the size of a formula, with all the definitions that it needs."""
    return size(value) + sum(map(size, definitions.used_by(value).values()))


def in_readouts(polynomial: Scalar, values: Sequence[sympy.Expr]) -> sympy.Expr:
    """Return a polynomial with the formulas of the readouts put in."""
    written = paired(sympy.Add(*map(paired, sympy.Add.make_args(polynomial.expression()))))
    return substituted(written, {readout(k): value for k, value in enumerate(values)})


def shortest(plain: Scalar | None, chain: sympy.Expr | None, definitions: Definitions) -> sympy.Expr:
    """Return the chain, unless the formula multiplied out is brief, or about as short."""
    if plain is None and chain is None:
        raise limits.FORMULA_WORK.error()
    allowed = math.inf if chain is None else max(1.1 * length(chain, definitions), _BRIEF)
    if plain is not None and len(plain) <= allowed and size(written := tidy(without_phases(plain))) <= allowed:
        return written
    return chain
