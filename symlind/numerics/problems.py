"""How a generated module states a closed form, a linear system and a curve."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Formula(NamedTuple):
    """A closed form. `values` returns them, and all that they divide by."""

    arguments: tuple[tuple[str, type], ...]
    values: Any
    shape: tuple[int, ...]
    is_real: bool
    conditions: Any = None


class System(NamedTuple):
    """dx/dt = (M − iν)x from x(0) = start, read as y = Cx. The rows of `conserved` stay constant.

    Each of the `parts` is a set of linked components, with its own frequency ν.
    """

    M: dict[tuple[int, int], Any]
    start: dict[int, Any]
    C: dict[tuple[int, int], Any]
    conserved: dict[tuple[int, int], Any]
    parts: Sequence[tuple[Any, Sequence[int]]]
    outputs: int
    cancellation: Any = 1


class Curve(NamedTuple):
    """A result that follows from one linear system, or from two in a row, of which the first starts the second.

    A stage is (system, how it is read in floats, how precisely). `output` makes the values of the last readouts, and
    gives what must vanish, or else `refusal` is raised. If there is a limit t → ∞, the formula holds wherever all that
    `damping` returns is positive.
    """

    formula: Formula
    axes: int
    stages: tuple[tuple[Any, Any, Any], ...]
    output: Any
    damping: Any = None
    refusal: str = ""


class NoAnswer(ValueError):
    """The arguments are valid, but the result has no value there, or none within the working precision."""


class Grows(NoAnswer):
    """A readout grows for ever."""


class Oscillates(NoAnswer):
    """A readout neither grows exponentially nor settles."""


def block_of(entries: dict[tuple[int, int], Any], rows: Sequence[int], columns: Sequence[int]) -> list[list[Any]]:
    """Return some rows and columns of a sparse matrix."""
    return [[entries.get((i, j), 0) for j in columns] for i in rows]
