"""Conjugates of roots whose radicand may be negative.

A coefficient takes conj(√x) to be √conj(x), which the conditions of a model ensure. An expression from elsewhere has
no such conditions, and for x < 0 the two differ in sign. Here conj(√x) is therefore an unknown of its own.
"""

import sympy

from symlind.algebra.scalars import Scalar, scalar, total

_CONJUGATING = (sympy.conjugate, sympy.re, sympy.im, sympy.Abs)
_ANGLES = (sympy.atan2, sympy.arg)
"""SymPy writes the real and the imaginary part of a root with these."""


def _may_be_on_cut(part: sympy.Basic) -> bool:
    """Say whether this is a root, or another power that is no integer one, of what may be a negative number."""
    if not part.is_Pow or part.exp.is_integer:
        return False
    return not (part.base.is_nonnegative or part.base.is_extended_real is False)


def _has_cut(expression: sympy.Expr) -> bool:
    return any(map(_may_be_on_cut, expression.atoms(sympy.Pow))) or bool(expression.has(*_ANGLES))


class BranchCuts:
    """Turns expressions into coefficients that equal them on both sides of every cut, and on it."""

    def __init__(self) -> None:
        self._unknowns: dict[sympy.Expr, sympy.Symbol] = {}
        self._squares: dict[sympy.Symbol, sympy.Expr] = {}

    def coefficient(self, expression: sympy.Expr) -> Scalar:
        """Return the expression with an unknown for each conjugated root, and conj(√x)² = conj(x) applied."""
        value = self._scalar(self._rewritten(expression))
        for root, square in reversed(self._squares.items()):
            powers = enumerate(value.coefficients(root))
            value = total(part * self._scalar(square) ** (k // 2) * scalar(root) ** (k % 2) for k, part in powers)
        return value

    def restored(self, expression: sympy.Expr) -> sympy.Expr:
        """Return the expression with what each unknown stands for."""
        return expression.xreplace({unknown: meaning for meaning, unknown in self._unknowns.items()})

    def _scalar(self, expression: sympy.Expr) -> Scalar:
        """Leave each divisor with an unknown whole: clearing √x from 1/(√x + conj(√x)) would make it 0/0."""
        unknowns = set(self._unknowns.values())
        inverses = {}
        for power in sympy.ordered(expression.atoms(sympy.Pow)):
            if power.exp.is_negative and not power.base.is_Symbol and power.base.free_symbols & unknowns:
                count, rest = power.exp.as_coeff_Mul(rational=True)
                inverse = self.restored(power.base ** (-rest / count.q))
                inverses[power] = self._unknown(inverse) ** -count.p
        return scalar(expression.xreplace(inverses))

    def _unknown(self, meaning: sympy.Expr) -> sympy.Symbol:
        return self._unknowns.setdefault(meaning, sympy.Symbol(f"cut[{len(self._unknowns)}]"))

    def _rewritten(self, part: sympy.Expr) -> sympy.Expr:
        if not (part.has(*_CONJUGATING, *_ANGLES) and _has_cut(part)):
            return part
        if isinstance(part, _ANGLES):
            return self._unknown(part)
        if not isinstance(part, _CONJUGATING):
            return part.func(*map(self._rewritten, part.args))
        z, conjugate = self._rewritten(part.args[0]), self._conjugate(part.args[0])
        if isinstance(part, sympy.re):
            return (z + conjugate) / 2
        if isinstance(part, sympy.im):
            return (z - conjugate) / (2 * sympy.I)
        if isinstance(part, sympy.Abs):
            return sympy.sqrt(z * conjugate)
        return conjugate

    def _conjugate(self, part: sympy.Expr) -> sympy.Expr:
        if not _has_cut(part):
            return sympy.conjugate(part, evaluate=part.is_Atom)
        if isinstance(part, sympy.conjugate):
            return self._rewritten(part.args[0])
        if isinstance(part, (*_CONJUGATING, *_ANGLES)):
            return self._rewritten(part)
        if not _may_be_on_cut(part):
            return part.func(*map(self._conjugate, part.args))
        if not (part.exp.is_Rational and part.exp.q == 2):
            return self._unknown(sympy.conjugate(part, evaluate=False))
        square = self._conjugate(part.base)
        root = self._unknown(sympy.conjugate(sympy.sqrt(part.base), evaluate=False))
        self._squares[root] = square
        return root**part.exp.p
