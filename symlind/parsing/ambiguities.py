"""Refuses notation that has one meaning in the grammar and, where it stands, another in the literature.

These depend on the shape of an expression and not on its value, so no bracket or spacing hides them:
J² for the length of a spin, I for the identity, and a plus in an exponent for an adjoint.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from symlind.algebra.modes import Mode, Qubit
from symlind.algebra.operators import Operator, modes_of
from symlind.parsing.excerpts import Excerpt
from symlind.parsing.grammar import Step
from symlind.parsing.tokens import Role, Token


class _Node(NamedTuple):
    """What matters here about a part of an expression, which begins with the token `first`."""

    first: Token
    is_operator: bool = False
    bare: frozenset[Mode] = frozenset()
    """The spins whose bare names occur in it."""
    is_vector: bool = False
    """Whether it is a linear combination of bare names."""
    identity: Token | None = None
    """The I that is its last factor."""
    has_plus: bool = False
    """Whether it begins with a plus, inside any brackets."""


def check_double_meanings(program: Sequence[Token | Step], excerpt: Excerpt, has_jumps: bool) -> bool:
    """Refuse an expression in postfix order that its author may well have meant otherwise.

    Return whether it is a linear combination of the bare names of spins.
    """
    walk, stack = _Walk(excerpt), list[_Node]()
    for item in program:
        if isinstance(item, Step):
            stack[-item.arity :] = [walk.node(item.rule, stack[-item.arity :])]
        else:
            stack.append(walk.leaf(item))
    if not has_jumps:
        walk.check_squares()
    return stack[0].is_vector


class _Walk:
    def __init__(self, excerpt: Excerpt) -> None:
        self._excerpt = excerpt
        self._squares: list[tuple[Token, frozenset[Mode]]] = []
        self._adjoined: set[Mode] = set()
        self._signed: set[Mode] = set()

    def check_squares(self) -> None:
        """A bare name lowers in J² and S₁·S₂ only if the text takes its adjoint and never writes J₊ or J₋."""
        for token, spins in self._squares:
            if spins & self._signed or not spins & self._adjoined:
                name = min(spin.name for spin in spins)
                raise self._excerpt.refusal(
                    token.position,
                    f"this is ambiguous, since {name} alone is the lowering operator; "
                    f"write {name}_-, or the sum over the components x, y and z, for which \\vec {name} stands.",
                )

    def leaf(self, token: Token) -> _Node:
        if token.kind in ("STATE", "VECTOR"):
            return _Node(token, True)
        if token.kind == "VALUE":
            return _Node(token, isinstance(token.value, Operator))
        if token.kind != "OPERATOR":
            is_plus = token.kind == "SIGN" and token.value == "+"
            return _Node(token, identity=token if token.role is Role.CAPITAL_I else None, has_plus=is_plus)
        if token.role is Role.BARE_SPIN:
            return _Node(token, True, frozenset(modes_of(token.value)), is_vector=True)
        if token.role is Role.ADJOINT_SPIN:
            self._adjoined.update(modes_of(token.value))
        if token.role is Role.SIGNED_SPIN:
            self._signed.update(modes_of(token.value))
        return _Node(token, True)

    def node(self, rule: str, parts: Sequence[_Node]) -> _Node:
        operators = [part for part in parts if part.is_operator]
        bare = frozenset[Mode]().union(*(part.bare for part in parts))
        whole = _Node(parts[0].first, bool(operators), bare, has_plus=parts[0].has_plus)
        is_linear = len(operators) == 1 and operators[0].is_vector
        if rule == "terms":
            return self._sum(whole, parts)
        if rule == "product":
            self._note_products(parts)
            above = [part for link, part in pairwise(parts) if link.first.kind != "OVER" != part.first.kind]
            return whole._replace(is_vector=is_linear, identity=(above or parts[:1])[-1].identity)
        if rule == "fraction":
            return whole._replace(is_vector=is_linear, identity=parts[1].identity)
        if rule == "group" and len(parts) == 2:
            return parts[1]._replace(first=parts[0].first)
        if rule == "power":
            self._check_power(*parts)
        if rule == "adjoint" or (rule == "function" and parts[0].first.value[0] == "dag"):
            self._adjoined |= bare
        return whole

    def _sum(self, whole: _Node, parts: Sequence[_Node]) -> _Node:
        terms = [part for part in parts if part.is_operator or part.first.kind != "SIGN"]
        for index, term in enumerate(terms):
            if term.first.kind == "HC":
                self._adjoined.update(*(earlier.bare for earlier in terms[:index]))
            if term.identity and whole.is_operator and not term.is_operator:
                message = "this I is ambiguous beside operators; write 1 for the identity, or i for √−1."
                raise self._excerpt.refusal(term.identity.position, message)
        return whole._replace(is_vector=all(term.is_vector for term in terms))

    def _note_products(self, parts: Sequence[_Node]) -> None:
        previous, is_dotted = None, False
        for part in parts:
            if part.first.kind == "TIMES":
                is_dotted = part.first.value == "·"
                continue
            is_square = previous is not None and previous.bare == part.bare and _has_length(part)
            if previous and previous.is_vector and part.is_vector and (is_dotted or is_square):
                self._squares.append((previous.first, previous.bare | part.bare))
            previous, is_dotted = part, False

    def _check_power(self, base: _Node, exponent: _Node) -> None:
        if base.is_operator and exponent.has_plus:
            message = "a plus in an operator's exponent is ambiguous; write † for an adjoint, as in a†^2."
            raise self._excerpt.refusal(exponent.first.position, message)
        if base.is_vector and _has_length(base):
            self._squares.append((base.first, base.bare))


def _has_length(vector: _Node) -> bool:
    """Say whether its square may be a squared length. Nobody writes that of one qubit, and σ₋² is plainly zero."""
    return len(vector.bare) > 1 or not any(isinstance(spin, Qubit) for spin in vector.bare)
