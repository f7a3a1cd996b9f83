"""Complex frequencies: the coefficients of H̃ that join a term of H with a damping rate."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import sympy

from symlind.algebra.modes import Atom, Ensemble, Mode, Spin
from symlind.algebra.operators import Operator, terms_of, words_of
from symlind.algebra.scalars import ZERO, I, Scalar, scalar
from symlind.algebra.superoperators import damping
from symlind.algebra.tidy import as_sum, size, tidy
from symlind.algebra.words import word_order
from symlind.formulas.definitions import Definitions
from symlind.formulas.names import Label, label_of
from symlind.model.equation import MasterEquation

_MOST_TERMS = 300


@dataclass(frozen=True)
class Frequencies:
    """Rewrites coefficients in the names ω̃ = ω − iγ/2 wherever that makes them shorter.

    Each name replaces one parameter by an exact, invertible substitution, so the value never changes.
    """

    images: Mapping[sympy.Symbol, Scalar] = field(default_factory=dict)

    @staticmethod
    def of(equation: MasterEquation, definitions: Definitions) -> "Frequencies":
        """Find and name the complex frequencies of a model."""
        images: dict[sympy.Symbol, Scalar] = {}
        for fallback, energy, rate in _coefficients(equation):
            if not energy or not rate or len(energy) + len(rate) > 8:
                continue
            namesake = _namesake(energy)
            if all(term.could_extract_minus_sign() for term in _terms(energy, namesake)):
                energy, rate = -energy, -rate
            value = energy - I * rate / 2
            rest = value.substitute(images)
            candidates = [
                *sorted(energy.symbols(), key=lambda x: (label_of(x.name).base != "omega", x.name)),
                *sorted(rate.symbols(), key=str),
            ]
            pivot = next((symbol for symbol in candidates if _is_linear(rest, symbol)), None)
            if pivot is None:
                continue
            label = (fallback if namesake is None else label_of(namesake.name))._replace(accent="tilde")
            label = label if definitions.namer.is_free(label) else fallback._replace(accent="tilde")
            name = definitions.define(label, as_sum(energy) - sympy.I * tidy(rate / 2))
            constant, slope = rest.coefficients(pivot)
            solved = {pivot: (scalar(name) - constant) / slope}
            images = {symbol: image.substitute(solved) for symbol, image in images.items()} | solved
        return Frequencies(images)

    def conjugate(self) -> "Frequencies":
        """Return the rewriting in ω̃*, which suits a bra."""
        return Frequencies({symbol: image.conjugate() for symbol, image in self.images.items()})

    def shortest(self, value: Scalar) -> Scalar:
        """Return `value` in ω̃ or in the parameters, whichever is shortest to write."""
        if not value.symbols() & self.images.keys() or len(value) > _MOST_TERMS:
            return value
        inside = {symbol for item in value.generators() if not item.atom.is_Symbol for symbol in item.atom.free_symbols}
        if inside & self.images.keys() or value == value.conjugate():
            return value
        rewritten = value.substitute(self.images)
        if 2 * len(rewritten) < len(value) or 2 * len(value) < len(rewritten):
            return min(rewritten, value, key=len)
        # A small handicap keeps the formulas of one model in one set of names.
        return rewritten if size(tidy(rewritten)) <= 1.15 * size(tidy(value)) else value

    def write(self, value: Scalar) -> sympy.Expr:
        """Return the shortest expression for `value`, with its real and imaginary part apart if that is it."""
        plain, shortest = real_and_imaginary(value), self.shortest(value)
        return plain if shortest is value else min(plain, real_and_imaginary(shortest), key=size)


def complex_frequency(value: Scalar, definitions: Definitions) -> sympy.Expr:
    """Name ω − iγ/2 as ω̃ after its frequency, or else as one of Δ̃₁, Δ̃₂, …. Then −ω − iγ/2 is −ω̃*."""
    energy, damping = value.real_imag()
    is_mirrored = all(term.could_extract_minus_sign() for term in _terms(energy, _namesake(energy)))
    frequency = as_sum(-energy if is_mirrored else energy)
    label = label_of(frequency.name)._replace(accent="tilde") if frequency.is_Symbol else None
    label = label or definitions.next_label(Label("Delta", accent="tilde"))
    name = definitions.define(label, frequency - sympy.I * tidy(-damping))
    return -sympy.conjugate(name) if is_mirrored else name


def real_and_imaginary(value: Scalar) -> sympy.Expr:
    """Write the terms with i and those without separately, as a frequency and a decay rate."""
    if len(value) > 40 or not value.degree(sympy.I):
        return as_sum(value)
    real, imaginary = value.coefficients(sympy.I)
    unit, factor = -sympy.I, tidy(-imaginary)
    if any(_minus_signs(factor)) and _minus_signs(tidy(imaginary)) < _minus_signs(factor):
        unit, factor = sympy.I, tidy(imaginary)
    return as_sum(real) + unit * factor


def _minus_signs(expression: sympy.Expr) -> tuple[int, ...]:
    """Count the negative terms, with those that hold a sum, such as ω(n − m), weighing most."""
    negative = [term for term in sympy.Add.make_args(expression) if term.as_coeff_Mul()[0] < 0]
    return sum(term.has(sympy.Add) for term in negative), len(negative)


def _namesake(energy: Scalar) -> sympy.Symbol | None:
    """Return the parameter after which a frequency is named: the only one, or the only ω."""
    own = [*energy.symbols()]
    own = own if len(own) == 1 else [symbol for symbol in own if label_of(symbol.name).base == "omega"]
    return own[0] if len(own) == 1 else None


def _terms(energy: Scalar, namesake: sympy.Symbol | None) -> list[sympy.Expr]:
    """Return the terms that decide a frequency's sign, so that ω̃ is ω − χ − iκ/2 and never its negative."""
    return [term for term in sympy.Add.make_args(as_sum(energy)) if namesake is None or term.has(namesake)]


def _is_linear(value: Scalar, symbol: sympy.Symbol) -> bool:
    if not symbol.is_real or not value.is_polynomial or value.degree(symbol) != 1:
        return False
    constant, slope = value.coefficients(symbol)
    return not slope.symbols() and symbol not in constant.symbols()


def _coefficients(equation: MasterEquation) -> Iterator[tuple[Label, Scalar, Scalar]]:
    """Yield a name, the coefficient in H and that in Σ rate·c†c: of each first excitation, then of each word."""
    parts = [equation.hamiltonian, damping(equation.dissipator)]
    modes = [mode.member.family.prototype if mode.member else mode for mode in equation.modes]
    if family := equation.family:  # One member has the frequencies of all.
        parts = [family.written_out(part, [family.prototype]) for part in parts]
    for mode in modes:
        for level in range(1, mode.size if isinstance(mode, Atom) else 2):
            energy, rate = (_diagonal(part, modes, mode, level) - _diagonal(part, modes, mode, 0) for part in parts)
            yield (
                Label("omega", mode.levels[level] if isinstance(mode, Atom) else mode.name.replace("_", ",")),
                energy,
                rate,
            )
    for word in sorted(words_of(parts[0]), key=word_order):
        if word and not any(
            isinstance(mode, (Spin, Ensemble)) and (letter.z or letter.casimir) for mode, letter in word
        ):
            yield Label("c"), words_of(parts[0])[word], words_of(parts[1]).get(word, ZERO)


def _diagonal(operator: Operator, modes: Sequence[Mode], excited: Mode, level: int) -> Scalar:
    values = {mode.occupation: scalar(level if mode == excited else 0) for mode in modes}
    values |= {m.casimir: scalar(m.count * (m.count + 2)) / 4 for m in modes if isinstance(m, Ensemble)}
    return terms_of(operator).get((), ZERO).substitute(values)
