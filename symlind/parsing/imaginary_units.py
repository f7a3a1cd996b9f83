"""Where j is declared, as beside a spin j, 2j is a product. Finds the texts that meant Python's imaginary number."""

import re
from collections.abc import Iterator, Sequence

from symlind.algebra.operators import Operator, operator_sum
from symlind.errors import SymlindError
from symlind.parsing.parser import parse_operator
from symlind.parsing.typography import UNIT
from symlind.parsing.vocabulary import Vocabulary

_LITERAL = re.compile(r"(?<![\w.])(?P<number>[0-9]++)(?P<unit>j|im)(?!\w)")
_MOST_TRIED_ALONE = 4

_Literal = tuple[int, re.Match[str]]
"""The index of a text, and a 2j in it."""


def imaginary_advice(operator: Operator, texts: Sequence[str], vocabulary: Vocabulary) -> str:
    """Return a remark if `operator`, the sum of the texts, is Hermitian only with 2i for 2j; otherwise nothing."""
    literals = [
        (index, match)
        for index, text in enumerate(texts)
        for match in _LITERAL.finditer(text)
        if vocabulary.declares(match["unit"])
    ]
    if not literals or operator == operator.dag():
        return ""
    for chosen in _choices(literals):
        if _is_hermitian(_respelled(texts, chosen), vocabulary):
            number, unit = chosen[0][1].group("number", "unit")
            return (
                f"{number}{unit} is read as {number}·{unit}, since {unit} is declared, but only {number}i makes this "
                f"operator Hermitian. Write {number}i for the imaginary number, or {number} {unit} for the product."
            )
    return ""


def _choices(literals: Sequence[_Literal]) -> Iterator[Sequence[_Literal]]:
    """Yield some alone and then all, since the √(2j) of a Dicke model may stand beside an imaginary 2j."""
    for literal in literals[:_MOST_TRIED_ALONE]:
        yield [literal]
    if len(literals) > 1:
        yield literals


def _respelled(texts: Sequence[str], chosen: Sequence[_Literal]) -> list[str]:
    characters = [list(text) for text in texts]
    for index, match in chosen:
        start, end = match.span("unit")
        characters[index][start:end] = UNIT.ljust(end - start)
    return ["".join(text) for text in characters]


def _is_hermitian(texts: Sequence[str], vocabulary: Vocabulary) -> bool:
    try:
        operator = operator_sum(parse_operator(text, vocabulary, warn=lambda doubt: None) for text in texts)
    except SymlindError:
        return False
    return operator == operator.dag()
