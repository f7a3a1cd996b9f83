"""Names for the total rates and the detunings of a model, where they shorten its formulas."""

from collections.abc import Iterable, Sequence

import sympy

from symlind.algebra.scalars import Scalar, scalar
from symlind.algebra.tidy import size, tidy
from symlind.formulas.definitions import Definitions
from symlind.formulas.names import Label
from symlind.model.equation import MasterEquation

_WORTH_TRYING_BOTH = 40


def _sums(coefficients: Iterable[Scalar]) -> list[Scalar]:
    """Return the real and imaginary parts that are sums of parameters, such as κ + γ + w, the longest first."""
    parts = (part for value in set(coefficients) for part in value.real_imag() if part.is_polynomial and len(part) > 1)
    linear = (part for part in parts if all(sum(powers) == 1 for powers in part.numerator.monoms()))
    plain = (part for part in linear if all(item.atom.is_Symbol and item.atom.is_real for item in part.generators()))
    sums = {scalar(part.expression().as_content_primitive()[1]) for part in plain}
    signed = {-x if x.numerator.leading_coefficient() < 0 else x for x in sums}
    return sorted(signed, key=lambda x: (-len(x), str(x)))


class Abbreviations:
    """Takes a sum from the `coefficients` as a variable, instead of one of its terms, if that shortens `formulas`."""

    def __init__(
        self,
        equation: MasterEquation,
        definitions: Definitions,
        coefficients: Iterable[Scalar],
        formulas: Sequence[Scalar],
    ) -> None:
        self._changes: list[dict[sympy.Symbol, Scalar]] = []
        rates, trial = {x for rate in equation.rates for x in rate.symbols()}, sympy.Symbol("x[sum]", real=True)
        for whole in _sums(coefficients):
            current = self._changed(whole)
            options = [
                {x: self._solved(current, x, trial)} for x in sorted(current.symbols() & whole.symbols(), key=str)
            ]
            lengths = [sum(len(x.substitute(option)) for x in formulas) for option in options]
            if options and min(lengths) < 0.9 * sum(map(len, formulas)):
                (replaced,) = options[lengths.index(min(lengths))]
                label = definitions.next_label(Label("Gamma" if whole.symbols() <= rates else "Delta"))
                change = {replaced: self._solved(current, replaced, definitions.define(label, tidy(whole), real=True))}
                self._changes.append(change)
                formulas = [x.substitute(change) for x in formulas]

    @staticmethod
    def _solved(whole: Scalar, term: sympy.Symbol, name: sympy.Symbol) -> Scalar:
        rest, weight = whole.coefficients(term)
        return (scalar(name) - rest) / weight

    def _changed(self, value: Scalar) -> Scalar:
        for change in self._changes:
            value = value.substitute(change)
        return value

    def write(self, value: Scalar) -> sympy.Expr:
        """Return a short formula, with the names or without."""
        options = sorted(dict.fromkeys([value, self._changed(value)]), key=len)
        return min(map(tidy, [options[0], *(x for x in options[1:] if len(x) <= _WORTH_TRYING_BOTH)]), key=size)
