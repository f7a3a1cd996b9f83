"""The roots of a rule at many points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .compensated import evaluate_rule
from .lookup import ORDER_SLOPE
from .tables import Rule


def solve_rule(rule: Rule, arguments: Sequence[Any]) -> tuple[Any, list[Any], list[Any]]:
    """Return the first carrier, each part's excess over it, and each part's roots as rows over the points."""
    carrier, offsets, entries = evaluate_rule(rule, arguments)
    count = max(map(np.size, arguments), default=1)
    solved = []
    for part in rule.parts:
        matrices = np.zeros((count, len(part), len(part)), complex)
        for i, row in enumerate(part):
            for j, column in enumerate(part):
                re, im = entries.get((row, column), (0, 0))
                matrices[:, i, j] = re + 1j * im
        roots = np.linalg.eigvals(matrices)
        solved.append(np.take_along_axis(roots, np.argsort(roots.real + ORDER_SLOPE * roots.imag), -1).T)
    return carrier, offsets, solved
