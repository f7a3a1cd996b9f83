"""Tells a bracket that may be a function's argument, as in n̄(ω + Δ), from a plain factor, as in κ(n̄ + 1)."""

import re
from collections.abc import Iterator, Sequence

from symlind.algebra.operators import modes_of
from symlind.parsing.tokens import Token

_FREQUENCY = re.compile(r"(?:[Oo]mega|[Dd]elta|(?:var)?epsilon|nu|[ωΩδΔενwE])(?![^\W\d_])")
_PLANCK = ("hbar", "ħ")
_ARITHMETIC = ("PARAMETER", "NUMBER", "CONSTANT", "SIGN", "TIMES", "OVER", "POWER", "RAISED", "FRACTION")
_LONGEST_ARGUMENT = 40


def doubtful_brackets(tokens: Sequence[Token]) -> Iterator[tuple[int, str]]:
    """Yield the position of each bracket that may be an argument, and the warning about it."""
    for index, bracket in enumerate(tokens):
        if bracket.kind != "OPEN" or bracket.value == "{" or bracket.value == "|":
            continue
        owner = _owner(tokens[max(index - 3, 0) : index])
        if owner is None or _name(owner) in _PLANCK:
            continue
        terms = _terms(tokens[index + 1 : index + _LONGEST_ARGUMENT])
        if terms and _looks_like_argument(owner, bracket, terms):
            yield (
                bracket.position,
                f"the bracket after {_name(owner)} is read as a factor, but it may be a function's argument. "
                "Leave an argument out, or put * before a factor.",
            )


def _owner(before: Sequence[Token]) -> Token | None:
    """Return the name that ends the tokens, bare or with a power or a star, as in g²(ω)."""
    kinds = [token.kind for token in before]
    if kinds[-1:] in (["PARAMETER"], ["OPERATOR"]):
        return before[-1]
    if kinds[-2:] in (["PARAMETER", "RAISED"], ["PARAMETER", "STAR"]):
        return before[-2]
    if kinds == ["PARAMETER", "POWER", "NUMBER"]:
        return before[0]
    return None


def _name(token: Token) -> str:
    if token.defined:
        return token.defined
    named = token.value.symbols() if token.kind == "PARAMETER" else modes_of(token.value)
    return ", ".join(sorted(item.name for item in named))


def _terms(following: Sequence[Token]) -> list[list[Token]]:
    """Return the terms up to the closing bracket; none unless they are plain arithmetic on parameters."""
    terms: list[list[Token]] = [[]]
    depth = 0
    for token in following:
        if token.kind == "CLOSE" and not depth:
            return [term for term in terms if term]
        if token.kind in ("OPEN", "CLOSE"):
            depth += 1 if token.kind == "OPEN" else -1
        elif token.kind not in _ARITHMETIC:
            break
        elif token.kind == "SIGN" and not depth:
            terms.append([])
        else:
            terms[-1].append(token)
    return []


def _looks_like_argument(owner: Token, bracket: Token, terms: Sequence[Sequence[Token]]) -> bool:
    names = [[_name(token) for token in term if token.kind == "PARAMETER"] for term in terms]
    is_lone = len(terms) == 1 and len(terms[0]) == 1
    if is_lone:
        # A lone name or a zero needs no bracket to be a factor.
        return bool(names[0]) or not terms[0][0].value
    if owner.kind == "OPERATOR" or not all(names):
        # An argument is a frequency, to which no pure number is added.
        return False
    if not bracket.gap:
        return True
    is_linear = all(len(term) == 1 for term in names)
    return is_linear and any(_FREQUENCY.match(term[0]) for term in names)
