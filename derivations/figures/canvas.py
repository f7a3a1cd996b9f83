"""The look that all figures share, and the rounding of what they plot."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray

# By excitation number. Black and Okabe and Ito's palette stay distinct for colour-blind readers.
COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7")
ENERGY = r"energy $E/\omega_c$"
COUPLING = r"coupling $g/\omega_c$"

_STYLE: dict[Any, Any] = {
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "svg.hashsalt": "symlind",
}


def house_style() -> AbstractContextManager[None]:
    """Return the context in which figures are drawn and saved: Matplotlib's defaults, whatever the user has set."""
    return matplotlib.style.context(["default", _STYLE])


def rounded(values: ArrayLike) -> NDArray[np.float64]:
    """Round away the digits that depend on the machine. Adding 0 turns −0 into 0."""
    return np.asarray(np.round(np.asarray(values, float), 5) + 0.0)


def panels(
    width: float, height: float, columns: int = 1, rows: int = 1, ratios: Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """Return a figure with room for a legend on top, and its axes row by row. Sizes are in inches.

    The margins are fixed, since the solver of the constrained layout does not repeat itself to the last bit.
    """
    figure = Figure(figsize=(width, height))
    grid = figure.add_gridspec(
        rows,
        columns,
        width_ratios=ratios,
        left=0.85 / width,
        right=1 - 0.25 / width,
        bottom=0.7 / height,
        top=1 - 0.8 / height,
        wspace=0.24,
        hspace=0.3,
    )
    return figure, [figure.add_subplot(grid[row, column]) for row in range(rows) for column in range(columns)]


def legend(figure: Figure, handles: Sequence[Line2D]) -> None:
    """Put the legend in one row above the panels."""
    figure.legend(handles=handles, loc="upper center", ncols=len(handles), columnspacing=1.2, handletextpad=0.5)


def excitation_keys(count: int) -> list[Line2D]:
    """Return legend entries for the colours of the first `count` excitation numbers."""
    names = ["0 excitations", *map(str, range(1, count))]
    return [Line2D([], [], color=colour, lw=2, label=name) for colour, name in zip(COLOURS, names, strict=False)]
