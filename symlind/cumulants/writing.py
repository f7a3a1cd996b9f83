"""The moment equations as a person reads them."""

from collections import Counter
from collections.abc import Iterator

from symlind.algebra.tidy import tidy
from symlind.algebra.words import Word, write_word
from symlind.cumulants.closure import Monomial
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.moments import Polynomial
from symlind.formulas.latex import Latex
from symlind.formulas.layout import Layout
from symlind.formulas.names import superscript
from symlind.formulas.text import Text


def written_moment(word: Word, layout: Layout) -> str:
    """Write ⟨word⟩."""
    inside = " ".join(write_word(word, layout))
    return rf"\langle {inside} \rangle" if isinstance(layout, Latex) else f"⟨{inside}⟩"


def moment_text(word: Word) -> str:
    """Write ⟨word⟩ for a terminal."""
    return written_moment(word, Text())


class PolynomialWriter:
    """Writes polynomials in the moments of some equations."""

    def __init__(self, equations: MomentEquations, layout: Layout) -> None:
        self._equations, self._layout, self._is_latex = equations, layout, isinstance(layout, Latex)
        self._moments: dict[int, str] = {}

    def moment(self, number: int) -> str:
        """Write one moment."""
        if number not in self._moments:
            self._moments[number] = written_moment(self._equations.word(number), self._layout)
        return self._moments[number]

    def _factors(self, monomial: Monomial) -> list[str]:
        powers = Counter(monomial).items()
        if self._is_latex:
            return [self.moment(number) + f"^{{{power}}}" * (power > 1) for number, power in powers]
        return [self.moment(number) + superscript(str(power)) * (power > 1) for number, power in powers]

    def _part(self, name: str, monomial: Monomial) -> list[str]:
        """Write Re or Im of a product, with its real moments in front."""
        real = tuple(filter(self._equations.is_real, monomial))
        factors = self._factors(tuple(number for number in monomial if number not in real))
        inside = factors[0] if len(factors) == 1 else f"({' '.join(factors)})"
        return [*self._factors(real), rf"\operatorname{{{name}}}{inside}" if self._is_latex else name + inside]

    def _terms(self, polynomial: Polynomial) -> Iterator[tuple[str, str]]:
        """Yield the terms, with cM + c*M* as 2c Re M for a real c, and as 2ic Im M for an imaginary one."""
        conjugates, joined = self._equations.moments.conjugates, set[Monomial]()
        for monomial in sorted(polynomial, key=lambda monomial: (len(monomial), monomial)):
            value, mirrored = polynomial[monomial], tuple(sorted(conjugates[number] for number in monomial))
            partner = polynomial.get(mirrored) if mirrored != monomial else None
            if monomial in joined:
                continue
            if partner is not None and partner == value:
                yield self._layout.term(tidy(2 * value), self._part("Re", monomial))
            elif partner is not None and partner == -value:
                yield self._layout.term(tidy(2j * value), self._part("Im", monomial))
            else:
                yield self._layout.term(tidy(value), self._factors(monomial))
                continue
            joined.add(mirrored)

    def __call__(self, polynomial: Polynomial) -> str:
        return self._layout.signed_sum(self._terms(polynomial))
