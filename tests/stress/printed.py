"""Evaluate a formula as a reader of the page would, with none of symlind's numerics."""

import operator
from functools import lru_cache

import mpmath
import numpy as np
import sympy

DIGITS = 80
NOISE = mpmath.mpf("1e-55")  # A real or imaginary part below this is an exact zero that was rounded.
FUNCTIONS = {
    "Add": lambda *terms: mpmath.fsum(terms),
    "Mul": lambda *factors: mpmath.fprod(factors),
    "Pow": mpmath.power,
    "Abs": abs,
    "conjugate": mpmath.conj,
    "Heaviside": lambda x, _: mpmath.mpf(x >= 0),
    "Max": max,
    "Min": min,
    "polynomial_root": lambda index, *coefficients: roots_of(coefficients, mpmath.mp.dps)[int(index)],
}
RELATIONS = {
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": operator.ge,
    "<": operator.lt,
    "<=": operator.le,
}


class NotClaimed(Exception):
    """The formula does not claim to hold at the point."""


@lru_cache(maxsize=8)
def roots_of(coefficients, digits):
    """Return the roots of Σ cᵢxⁱ, by real and then imaginary part."""
    *lower, leading = coefficients
    companion = mpmath.zeros(len(lower))
    for row, coefficient in enumerate(lower):
        companion[row, len(lower) - 1] = -coefficient / leading
        if row:
            companion[row, row - 1] = 1
    with mpmath.workdps(4 * digits):  # A multiple root keeps only a share of the digits, and would hide a 0/0.
        roots = mpmath.eig(companion, right=False)
    return sorted(roots, key=lambda root: (round(float(root.real), 12), root.imag))


def value_of(expression, known):
    """Return the value of an expression. `known` holds symbols by name, and what was computed before."""
    if expression.is_Symbol:
        return known[expression.name]
    if expression.is_Rational:
        return mpmath.mpf(expression.p) / expression.q
    if expression is sympy.I:
        return mpmath.j
    if expression.is_Atom:
        return mpmath.mpf(str(expression.evalf(mpmath.mp.dps)))
    if expression not in known:
        name = type(expression).__name__
        function = FUNCTIONS.get(name) or getattr(mpmath, name)
        arguments = [value_of(argument, known) for argument in expression.args]
        value = function(*arguments)
        if not mpmath.isfinite(value):
            raise ZeroDivisionError
        scale = max(map(abs, arguments)) if expression.is_Add else abs(value) + expression.is_Function
        real, imaginary = (0 if abs(part) < NOISE * scale else part for part in (mpmath.re(value), mpmath.im(value)))
        known[expression] = mpmath.mpc(real, imaginary) if imaginary else mpmath.mpf(real)
    return known[expression]


def holds(condition, known):
    if isinstance(condition, sympy.And | sympy.Or):
        combine = all if isinstance(condition, sympy.And) else any
        return combine(holds(part, known) for part in condition.args)
    if not condition.is_Relational:
        return bool(condition)
    difference = value_of(sympy.Add(condition.lhs, -condition.rhs, evaluate=False), known)
    return RELATIONS[condition.rel_op](difference, 0)


def exact(value):
    """Read 0.1 as one tenth, and "pi/2" to full precision."""
    return value_of(sympy.sympify(str(value), rational=True), {})


def printed(form, **point):
    """Return the values of a closed form, with matrices as flat lists."""
    try:
        found, again = (values_at(form, point, digits) for digits in (DIGITS, DIGITS + 15))
        # A double root keeps half its digits, so a 0/0 there shows only in that the value moves with the precision.
        if not all(np.allclose(x, y, rtol=1e-10, atol=1e-10) for x, y in zip(found, again, strict=True)):
            raise ZeroDivisionError
        return found
    except ZeroDivisionError:
        is_noted = any("denominator" in note for note in form.notes)
        warning = "as a note warns" if is_noted else "although no condition or note says so"
        raise NotClaimed(f"it divides by zero, {warning}") from None


def values_at(form, point, digits):
    """Evaluate the definitions in order, and each condition as soon as its symbols are known."""
    with mpmath.workdps(digits):
        known = {name: exact(value) for name, value in point.items()}
        pending = list(form.conditions)
        for name, expression in (*form.definitions, (None, None)):
            for condition in [item for item in pending if {x.name for x in item.free_symbols} <= known.keys()]:
                pending.remove(condition)
                if not holds(condition, known):
                    raise NotClaimed("a printed condition fails")
            if name is not None:
                known[name.name] = value_of(expression, known)
        if pending:
            raise KeyError(f"the conditions {pending} hold a symbol that is not defined")
        entries = [value if isinstance(value, sympy.MatrixBase) else [value] for value in form.values]
        return [[complex(value_of(entry, known)) for entry in value] for value in entries]
