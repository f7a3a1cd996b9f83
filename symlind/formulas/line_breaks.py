"""Where a displayed formula goes on to the next line: before a sign if possible, and outside brackets."""

import re
from collections.abc import Callable
from itertools import accumulate

from symlind.formulas.layout import BREAK

SIGNS = ("+", "-", r"\pm", r"\mp")

# What the ways to end a line cost, beside the line itself.
_LINE = 10
_IN_A_BRACKET = 3
_IN_A_PRODUCT = 7
_AFTER_A_SHORT_FACTOR = 8
_SHORT = 5.0


def broken(marked: str, width: float, measure: Callable[[str], float]) -> list[str]:
    r"""Return the lines of least cost. Only a piece that has no break mark can be wider than `width`.

    >>> broken("a b\0 + c\0 (d + e)", 12, len)
    ['a b', ' + c (d + e)']
    """
    pieces = marked.split(BREAK)
    sizes = [measure(piece) for piece in pieces]
    depths = list(accumulate(map(_opened, pieces)))

    def cost_after(end: int) -> int:
        if end == len(pieces):
            return _LINE
        cost = _LINE + _IN_A_BRACKET * depths[end - 1]
        if pieces[end].lstrip().startswith(SIGNS) or pieces[end - 1].endswith(","):
            return cost
        return cost + _IN_A_PRODUCT + (_AFTER_A_SHORT_FACTOR if sizes[end - 1] < _SHORT else 0)

    # best[end] is the least cost of the pieces before `end`, and where their last line starts.
    best = [(0, 0)]
    for end in range(1, len(pieces) + 1):
        start, used = end - 1, sizes[end - 1]
        chosen = start
        while start > 0 and used + sizes[start - 1] <= width:
            start -= 1
            used += sizes[start]
            if best[start][0] < best[chosen][0]:
                chosen = start
        best.append((best[chosen][0] + cost_after(end), chosen))
    lines, end = [], len(pieces)
    while end:
        start = best[end][1]
        lines.append("".join(pieces[start:end]))
        end = start
    return lines[::-1]


def _opened(piece: str) -> int:
    """Return how many more brackets a piece opens than it closes."""
    sides = re.findall(r"\\Bigg?([lr])", piece)
    return sides.count("l") - sides.count("r")
