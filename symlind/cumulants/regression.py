"""The correlation ⟨δA†(τ) δA(0)⟩ in a steady solution, by the quantum regression theorem.

δA(0) counts as one operator of the closure, so at order K the unknowns are ⟨W(τ) δA(0)⟩ for words of K − 1 operators.
Their equations are linear, with the steady moments in their coefficients.
"""

from collections.abc import Callable, Iterable

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator, as_operator, from_word, words_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.words import Word
from symlind.cumulants.closure import Closure
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.moments import Polynomial, less, times
from symlind.methods.linear_system import LinearSystem


class MomentRegression:
    """dx/dτ = Mx, x(0) and the readout, as polynomials in the steady moments. The equations then follow those."""

    def __init__(self, equations: MomentEquations, operator: Operator) -> None:
        self._moments, self._words = equations.moments, list[Word]()
        self._closure = Closure(equations.order - 1, self._number_of, self._moments.closure)
        self._readout = self._row(words_of(operator.dag()).items())
        self._rows = []
        for word in self._words:
            limits.FORMULA_ORDER.check(len(self._words), "Take a lower order, or fewer modes.")
            self._rows.append(self._row(equations.motion(word)))
        mean = self._moments.mean
        self._start = [
            less(mean(from_word(word) * operator), times(mean(from_word(word)), mean(operator))) for word in self._words
        ]
        equations.follow([*self._start, *(x for row in (self._readout, *self._rows) for x in row.values())])
        equations.is_exact = equations.is_exact and not self._closure.has_dropped

    def _number_of(self, word: Word) -> int:
        """Number the unknowns −1, −2, …, which puts each in front of the moments that multiply it."""
        standard = self._moments.standard(word)
        if standard not in self._words:
            self._words.append(standard)
        return -1 - self._words.index(standard)

    def _row(self, terms: Iterable[tuple[Word, Scalar]]) -> dict[int, Polynomial]:
        row: dict[int, Polynomial] = {}
        for (unknown, *moments), coefficient in self._moments.of_terms(terms, self._closure).items():
            row.setdefault(-1 - unknown, {})[tuple(moments)] = coefficient
        return row

    def system(self, value_of: Callable[[Polynomial], Scalar]) -> LinearSystem:
        """Return the linear system, given the value of a polynomial in the steady moments."""
        size = len(self._words)

        def matrix(rows: Iterable[dict[int, Polynomial]]) -> Matrix:
            return Matrix.of_rows([{k: value_of(x) for k, x in row.items()} for row in rows], size)

        start = {k: value for k, x in enumerate(self._start) if (value := value_of(x))}
        return LinearSystem(matrix(self._rows), start, matrix([self._readout]), [as_operator(1)] * size).pruned()
