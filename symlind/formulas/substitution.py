"""Putting formulas in for names, with |…|, Re and Im left as they are written.

SymPy would split each of those into real and imaginary parts, which is slow and loses the form.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cmp_to_key, lru_cache
from typing import Any

import sympy

_KEPT = (sympy.Abs, sympy.re, sympy.im)


def substituted(value: Any, replacements: Mapping[sympy.Symbol, sympy.Expr]) -> Any:
    """Return an expression, a matrix or a condition with symbols replaced.

    >>> x, y = sympy.symbols("x y", real=True)
    >>> substituted(sympy.Abs(x), {x: 1 + sympy.I * y})
    Abs(I*y + 1)
    """
    done: dict[sympy.Basic, sympy.Basic] = dict(replacements)

    def visit(node: sympy.Basic) -> sympy.Basic:
        if node not in done:
            arguments = [visit(argument) for argument in node.args]
            is_same = all(new == old for new, old in zip(arguments, node.args, strict=True))
            done[node] = node if is_same else _rebuilt(node.func, arguments)
        return done[node]

    return value.applyfunc(visit) if isinstance(value, sympy.MatrixBase) else visit(value)


@lru_cache(maxsize=1 << 14)
def _has_sum(node: sympy.Basic) -> bool:
    return bool(node.is_Add and not node.is_number) or any(map(_has_sum, node.args))


@lru_cache(maxsize=1 << 14)
def has_kept_part(node: sympy.Basic) -> bool:
    """Say whether the modulus, the real part or the imaginary part of a sum occurs in a formula."""
    return (isinstance(node, _KEPT) and _has_sum(node)) or any(map(has_kept_part, node.args))


def _rebuilt(function: Callable[..., sympy.Basic], arguments: Sequence[sympy.Basic]) -> sympy.Basic:
    if function in _KEPT:
        return function(*arguments, evaluate=not _has_sum(arguments[0]))
    if not any(map(has_kept_part, arguments)):
        return function(*arguments)
    if function is sympy.Add or function is sympy.Mul:
        return _joined(function, arguments)
    can_wait = isinstance(function, type) and issubclass(function, (sympy.Pow, sympy.Function, sympy.Rel))
    return function(*arguments, evaluate=False) if can_wait else function(*arguments)


def _joined(operation: Any, arguments: Sequence[sympy.Basic]) -> sympy.Basic:
    """Return a sum or a product in SymPy's order, in which only the members without a kept part are combined."""
    members = [member for argument in arguments for member in operation.make_args(argument)]
    number, plain = operation.identity, []
    for member in operation.make_args(operation(*(x for x in members if not has_kept_part(x)))):
        if member.is_Number:
            number = member
        else:
            plain.append(member)
    if number == 0 and operation is sympy.Mul:
        return number
    ordered = sorted([*plain, *filter(has_kept_part, members)], key=cmp_to_key(sympy.Basic.compare))
    if number != operation.identity:
        ordered.insert(0, number)
    return operation(*ordered, evaluate=False)
