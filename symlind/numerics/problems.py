"""How a generated module states a closed form, a linear system and a curve."""

from collections.abc import Sequence
from typing import Any, NamedTuple

# Inside the engine, its own exceptions take these names.
NoAnswer = ValueError
Grows = ValueError
Oscillates = ValueError
DependsOnTheStart = ValueError
Unphysical = RuntimeWarning


class Formula(NamedTuple):
    """A closed form. `values` returns them, and all that they divide by."""

    arguments: dict[str, Any]
    values: Any
    shape: tuple[int, ...]
    is_real: bool
    conditions: Any = None


class System(NamedTuple):
    """dx/dt = (M − iν)x from x(0) = start, read as y = Cx, with a frequency ν for each of the linked `parts`.

    The rows of `conserved` are the quantities that stay constant at all parameters. Spectra are read at ω + `carrier`.
    """

    M: dict[tuple[int, int], Any]
    start: dict[int, Any]
    C: dict[tuple[int, int], Any]
    conserved: dict[tuple[int, int], Any]
    parts: Sequence[tuple[Any, Sequence[int]]]
    outputs: int
    cancellation: Any = 1
    carrier: Any = 0


class Curve(NamedTuple):
    """A result of one linear system, or of two in a row, of which the first starts the second.

    A stage is (system, how it is read precisely, how in floats). `output` makes the values of the parameters and the
    last readouts, and gives what must vanish, or else `refusal` is raised. `attempts` are the ways to the numbers that
    come before the precise one. The first `limits` stages take t → ∞, and `decays(curve, parameters)` says where the
    formula holds. With `edges`, which gives the times at which they begin, the stages are the segments of a sequence.
    """

    axes: int
    stages: tuple[tuple[Any, ...], ...]
    output: Any
    attempts: tuple[Any, ...]
    limits: int = 0
    decays: Any = None
    refusal: str = ""
    edges: Any = None


def block_of(entries: dict[tuple[int, int], Any], rows: Sequence[int], columns: Sequence[int]) -> list[list[Any]]:
    """Return some rows and columns of a sparse matrix."""
    return [[entries.get((i, j), 0) for j in columns] for i in rows]
