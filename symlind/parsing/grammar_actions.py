"""Gives each rule of the grammar its value, and refuses what could be read in two ways."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from symlind import limits
from symlind.algebra.operators import Operator, as_operator, modes_of
from symlind.algebra.scalars import Scalar, scalar
from symlind.algebra.superoperators import Dissipator
from symlind.errors import ParseError, SymlindError
from symlind.parsing import values
from symlind.parsing.adjoint_terms import hermitian_part
from symlind.parsing.arithmetic import Arithmetic, Number
from symlind.parsing.excerpts import Excerpt
from symlind.parsing.grammar import Step
from symlind.parsing.tokens import Role, Token
from symlind.parsing.values import LONE_VECTOR, STATE, Sandwiches, Value, Vector

_GROUP, _CALL, _OPEN_CALL, _OPEN_POWER, _OPEN_ROOT = "group", "call", "open call", "open power", "open root"
"""Kinds of result. An open one, such as `cos θ`, `e^x` or `√x`, has no bracket to show where it ends."""
_VANISHED = "vanished"
_LINE_BREAK = re.compile(r"\n|\\[\\ ]")
_LISTS = "[A, B] is a commutator unless it is the whole dissipator"


class Evaluation:
    """Evaluates one expression. Each result is a token that holds a `Value`.

    An operator that is zero although no zero was typed, such as [a, b] or σ₋², has the kind `_VANISHED`. Where it
    would silently take a jump or a whole Hamiltonian away, it is refused.
    """

    def __init__(self, excerpt: Excerpt, arithmetic: Arithmetic) -> None:
        self._excerpt, self._arithmetic = excerpt, arithmetic
        self._position = 0

    def run(self, program: Sequence[Token | Step], may_vanish: bool = True) -> Value:
        """Return the value of an expression in postfix order."""
        stack: list[Token] = []
        try:
            for item in program:
                if isinstance(item, Step):
                    parts = stack[-item.arity :]
                    del stack[-item.arity :]
                    self._position = parts[0].position
                    rule: Callable[..., _Result] = getattr(self, f"_{item.rule}")
                    value, kind = rule(*parts)
                    has_vanished = isinstance(value, Operator) and not value and _vanishes(item.rule, parts)
                    item = parts[0]._replace(kind=_VANISHED if has_vanished else kind, value=value)
                elif item.defined:
                    self._position = item.position
                    self._arithmetic.recall(item.value)
                stack.append(item)
            self._position = stack[0].position
            result = self._value(stack[0])
            if isinstance(result, Vector):
                raise ParseError(LONE_VECTOR)
            if not may_vanish:
                self._check_present(stack[0])
            limits.TERMS.check(values.size(result, self._arithmetic), "Use lower powers or fewer terms.")
        except SymlindError as error:
            raise self._excerpt.refusal(self._position, str(error), type(error)) from None
        return result

    def _refusal(self, culprit: Token, message: str) -> ParseError:
        self._position = culprit.position
        return ParseError(message)

    def _check_present(self, token: Token) -> None:
        if token.kind == _VANISHED:
            raise self._refusal(
                token,
                f"these operators come to zero, so they would have no effect. {_LISTS}; join terms with +. "
                "If nothing is meant, write 0.",
            )

    def _value(self, token: Token) -> Value:
        if token.kind == "HC":
            raise self._refusal(token, "h.c. has no term before it within its brackets; move it.")
        value: Value = token.value
        return value

    def _number(self, token: Token) -> Number:
        value = self._value(token)
        if isinstance(value, Dissipator):
            raise self._refusal(token, "D[…] can only be added up and multiplied by rates.")
        if isinstance(value, Sandwiches):
            raise self._refusal(token, "ρ cannot stand here: a master equation is a sum of terms A ρ B and D[c]ρ.")
        if isinstance(value, Vector):
            raise self._refusal(token, LONE_VECTOR)
        return value

    def _scalar(self, token: Token, role: str) -> Scalar:
        value = self._value(token)
        if not isinstance(value, Scalar):
            raise self._refusal(token, f"an operator cannot be {role}; only parameters and numbers can.")
        return value

    def _terms(self, *parts: Token) -> "_Result":
        terms: list[Token] = []
        is_negative = has_adjoints = False
        for first, second in pairwise(parts):
            is_twice = first.kind == second.kind == "SIGN" and first.value == second.value == "-"
            if is_twice and _LINE_BREAK.search(self._excerpt.text, first.position, second.position):
                raise self._refusal(second, "a minus on both sides of a line break is ambiguous; keep one.")
        for part in parts:
            if part.kind == "SIGN":
                is_negative ^= part.value == "-"
                continue
            if part.kind == "HC" and terms:
                if has_adjoints:
                    raise self._refusal(part, "a second h.c. is ambiguous; give each its brackets: (… + h.c.).")
                terms += self._mirrored(terms, is_negative)
                has_adjoints = True
            else:
                terms.append(
                    part._replace(value=values.negative(self._value(part)) if is_negative else self._value(part))
                )
            is_negative = False
        return _Result(self._total(terms))

    def _total(self, terms: Sequence[Token]) -> Value:
        vectors = [term.value for term in terms if isinstance(term.value, Vector)]
        if len(vectors) == len(terms):
            return values.vector_sum(vectors, self._arithmetic)
        acting = [term.value for term in terms if isinstance(term.value, (Dissipator, Sandwiches))]
        if not acting:
            return self._arithmetic.total([self._number(term) for term in terms])
        has_state = any(isinstance(value, Sandwiches) for value in acting)
        for term in terms:
            if not isinstance(term.value, (Dissipator, Sandwiches)) and (term.value or term.kind == _VANISHED):
                lacking = "no ρ and no D[…]" if has_state else "no D[…]"
                raise self._refusal(term, f"this term has {lacking}, unlike the others; write rate·D[jump].")
        total = values.joined(acting)
        return total if has_state else Dissipator(total.channels)

    def _mirrored(self, terms: Sequence[Token], is_negative: bool) -> list[Token]:
        """Return what an h.c. adds, unless it may have been meant for only some of the terms."""
        summands = [term.value for term in terms]
        if doubt := hermitian_part(summands, is_negative, self._arithmetic):
            raise self._refusal(
                terms[doubt.place],
                f"this term is already {doubt.kind}, so the h.c. after it is ambiguous. "
                "Put brackets around the terms that it applies to: (… + h.c.).",
            )
        images = (values.negative(values.adjoint(x)) if is_negative else values.adjoint(x) for x in summands)
        return [term._replace(value=image) for term, image in zip(terms, images, strict=True)]

    def _product(self, first: Token, *parts: Token) -> "_Result":
        result, previous, link, is_negative, is_below = self._value(first), first, "", False, False
        for part in parts:
            if part.kind in ("TIMES", "OVER"):
                link = "TENSOR" if part.value == "⊗" else "DOT" if part.role is Role.DOT else part.kind
            elif part.kind == "SIGN":
                is_negative ^= part.value == "-"
            else:
                goes_on = isinstance(result, Scalar) or (isinstance(result, Dissipator) and part.value is STATE)
                self._check_joint(previous, link, part, is_below, goes_on)
                if link == "TENSOR":
                    self._check_tensor(result, previous, part)
                self._position, is_below = part.position, link == "OVER"
                value = self._arithmetic.inverse(self._scalar(part, "a denominator")) if is_below else part.value
                if link == "DOT" and isinstance(result, Vector) and isinstance(value, Vector):
                    result = values.dot(result, value, self._arithmetic)
                else:
                    result = values.times(result, value, self._arithmetic)
                previous, link = part, ""
        return _Result(values.negative(result) if is_negative else result)

    def _check_joint(self, left: Token, link: str, right: Token, is_below: bool, goes_on: bool) -> None:
        """Refuse a factor that might as well belong to the denominator, argument or exponent before it."""
        if not link and "\n" in right.gap and not goes_on:
            raise self._refusal(right, "it is ambiguous whether this line is a new term; begin it with + or *.")
        if link == "OVER" and left.kind == _OPEN_CALL:
            raise self._refusal(left, "it is ambiguous what is divided; put the argument in brackets.")
        if link or not isinstance(right.value, Scalar):
            return
        if is_below:
            raise self._refusal(
                right,
                "it is ambiguous whether this factor is in the denominator. Use brackets: 1/(2 m) or (1/2) m.",
            )
        is_function = right.kind in (_CALL, _OPEN_CALL, _OPEN_POWER)
        runs_on = left.kind in (_OPEN_CALL, _OPEN_POWER) or (left.kind == _OPEN_ROOT and not right.gap)
        if runs_on and not is_function:
            raise self._refusal(
                right, "it is ambiguous whether this factor is part of the argument before it. Use brackets."
            )

    def _check_tensor(self, product: Value, left: Token, right: Token) -> None:
        """Refuse the I of an identity, and one mode at two places."""
        for side in (left, right):
            if side.kind == "CONSTANT" and side.role is Role.CAPITAL_I:
                raise self._refusal(side, "I is √−1; for the identity write 1, or leave it out.")
        modes = [modes_of(value) if isinstance(value, Operator) else () for value in (product, right.value)]
        if shared := [mode.name for mode in modes[0] if mode in modes[1]]:
            raise self._refusal(right, f"{shared[0]} stands on both sides of ⊗; declare a mode for each place.")

    def _adjoint(self, operand: Token, mark: Token) -> "_Result":
        self._check_marked(operand, mark)
        return _Result(
            values.adjoint(operand.value if isinstance(operand.value, Sandwiches) else self._number(operand))
        )

    def _check_marked(self, operand: Token, mark: Token) -> None:
        if operand.kind == _OPEN_CALL:
            raise self._refusal(mark, "it is ambiguous what this mark applies to; put the argument in brackets.")
        if isinstance(operand.value, Scalar) and operand.value.rational() is not None:
            raise self._refusal(mark, "this mark stands on a real number; put it right after its name or bracket.")

    def _conjugate(self, operand: Token, mark: Token) -> "_Result":
        self._check_marked(operand, mark)
        if not isinstance(operand.value, Scalar):
            raise self._refusal(mark, "a star conjugates only parameters; write † for an adjoint.")
        return _Result(operand.value.conjugate())

    def _signed(self, sign: Token, operand: Token) -> "_Result":
        value = self._number(operand)
        return _Result(-value if sign.value == "-" else value, operand.kind)

    def _power(self, base: Token, exponent: Token) -> "_Result":
        if base.kind == _OPEN_CALL:
            raise self._refusal(base, "it is ambiguous what is raised; put the argument in brackets.")
        power = self._scalar(exponent, "an exponent")
        if base.kind == "PARAMETER" and power.rational() in (0, 1):
            raise self._refusal(exponent, f"a bare superscript is a power; write a label as ^{{({power})}}.")
        if isinstance(base.value, Vector) and (count := power.rational()) and count > 0 and count % 2 == 0:
            square = values.dot(base.value, base.value, self._arithmetic)
            return _Result(self._arithmetic.power(square, power / 2))
        if base.kind == "EULER":
            kind = _CALL if exponent.kind == _GROUP else _OPEN_POWER
            return _Result(self._arithmetic.function("exp", power), kind)
        return _Result(self._arithmetic.power(self._number(base), power))

    def _function(self, function: Token, argument: Token) -> "_Result":
        name, power = function.value
        if name == "dag":
            value = values.adjoint(self._number(argument))
        elif name == "conj":
            value = self._scalar(argument, "conjugated (write † for its adjoint)").conjugate()
        else:
            value = self._arithmetic.function(name, self._scalar(argument, f"the argument of {name}"))
        assert isinstance(value, (Scalar, Operator))
        kind = _CALL if argument.kind in (_GROUP, _CALL) else _OPEN_CALL
        return _Result(value if power == 1 else self._arithmetic.power(value, scalar(power)), kind)

    def _root(self, root: Token, radicand: Token) -> "_Result":
        value = self._arithmetic.power(self._scalar(radicand, "under a root"), scalar(root.value))
        return _Result(value, _OPEN_ROOT if radicand.kind == "PARAMETER" else "")

    def _fraction(self, command: Token, above: Token, below: Token) -> "_Result":
        inverse = self._arithmetic.inverse(self._scalar(below, "a denominator"))
        return _Result(values.times(above.value, inverse, self._arithmetic))

    def _dissipator(self, symbol: Token, bracket: Token, jump: Token, *rest: Token) -> "_Result":
        if bracket.role is not None:
            raise self._refusal(bracket, "write a dissipator as D[jump], with nothing attached to its brackets.")
        jumps = [self._number(part) for part in (jump, *rest[1:])]
        if any(isinstance(value, Scalar) and value for value in jumps):
            raise self._refusal(jump, "a jump is an operator; put the rate before D[…].")
        for part in (jump, *rest[1:]):
            self._check_present(part)
        if not rest and jumps[0] and not modes_of(as_operator(jumps[0])):
            raise self._refusal(jump, "this jump is a multiple of the identity, so it would have no effect; remove it.")
        return _Result(self._arithmetic.channel(as_operator(jumps[0]), as_operator(jumps[-1])))

    def _group(self, bracket: Token, inside: Token, *rest: Token) -> "_Result":
        if rest:
            return _Result(self._commutator(bracket, inside, *rest))
        if bracket.role in (Role.COMMUTATOR, Role.ANTICOMMUTATOR):
            raise self._refusal(bracket, "a commutator takes two operators, with a comma between them.")
        if bracket.value == "|":
            return _Result(self._arithmetic.function("abs", self._scalar(inside, "between bars")), _CALL)
        return _Result(self._value(inside), _GROUP)

    def _commutator(self, bracket: Token, first: Token, comma: Token, second: Token) -> Value:
        """Return [A, B] = AB − BA or {A, B} = AB + BA, in which one of the two may hold ρ."""
        x, y = (item.value if isinstance(item.value, Sandwiches) else self._number(item) for item in (first, second))
        role = bracket.role or {"[": Role.COMMUTATOR, "{": Role.ANTICOMMUTATOR}.get(bracket.value)
        if role not in (Role.COMMUTATOR, Role.ANTICOMMUTATOR) or isinstance(x, Scalar) or isinstance(y, Scalar):
            raise self._refusal(
                comma, "a comma stands only between operators, in [A, B] or {A, B}. A decimal takes a point."
            )
        forward, backward = values.times(x, y, self._arithmetic), values.times(y, x, self._arithmetic)
        if role is Role.COMMUTATOR:
            backward = values.negative(backward)
        return self._total([first._replace(value=forward), second._replace(value=backward)])


class _Result(NamedTuple):
    value: Value
    kind: str = ""


def _vanishes(rule: str, parts: Sequence[Token]) -> bool:
    """Say whether a step that gives zero owes that to the algebra, rather than to a zero that was typed."""
    typed = [not part.value and part.kind != _VANISHED for part in parts if isinstance(part.value, (Scalar, Operator))]
    return not (all(typed) if rule == "terms" else any(typed))
