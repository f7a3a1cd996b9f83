r"""The braces that a manuscript draws over or under some terms, as in \underbrace{g a† b}_{\text{hopping}}."""

from collections.abc import Sequence

from symlind.parsing.excerpts import Excerpt
from symlind.parsing.tokens import Role, Token

_ENDS_TERM = ("SIGN", "CLOSE", "COMMA")
_APPLIES_TO_GROUP = ("POWER", "RAISED", "DAGGER", "STAR")


def check_braces(tokens: Sequence[Token], excerpt: Excerpt) -> None:
    r"""Refuse g \underbrace{a + b}, which is printed as g a + b and typed as g (a + b)."""
    opened: list[int] = []
    with_signs = set()
    for index, token in enumerate(tokens):
        if token.kind == "OPEN":
            opened.append(index)
        elif token.kind == "SIGN" and opened:
            with_signs.add(opened[-1])
        elif token.kind == "CLOSE":
            start = opened.pop()
            if tokens[start].role is not Role.BRACE:
                continue
            before = tokens[start - 1] if start else tokens[start]
            after = tokens[index + 1].kind if index + 1 < len(tokens) else "CLOSE"
            is_whole_term = (before.kind in ("OPEN", "COMMA") or before[:2] == ("SIGN", "+")) and after in _ENDS_TERM
            is_sum = start in with_signs
            if (is_sum and not is_whole_term) or after in _APPLIES_TO_GROUP or before.kind in ("OVER", "POWER"):
                raise excerpt.refusal(
                    tokens[start].position,
                    "it is ambiguous whether this brace also acts as a bracket; put ( ) inside it, or remove it.",
                )
