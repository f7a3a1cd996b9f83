"""A curve on the grid of --times or --frequencies: its columns, its table and its plot."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from symlind import limits
from symlind.cli.options import grid
from symlind.cli.results import Files, plotted
from symlind.export import tables
from symlind.model.equation import MasterEquation

Columns = dict[str, list[float]]


def is_table(out: Path | None) -> bool:
    """Say whether --out names a table rather than a folder."""
    return out is not None and out.suffix.lower() == ".csv"


def axis_of(option: str, samples: str) -> Any:
    """Return the times or the frequencies."""
    span = grid(option, samples)
    limits.SAMPLES.check(span.length)
    return span.at(np.arange(span.length))


def _rows(columns: Columns) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def table(columns: Columns, as_json: bool) -> str:
    """Return the columns as text, unless they go into JSON."""
    return tables.as_text(_rows(columns)) if columns and not as_json else ""


class Sampled(NamedTuple):
    """A curve's values on the `axis` that an `option` gave."""

    option: str
    axis: Any
    values: Any

    def columns(self) -> Columns:
        """Return the columns of the table."""
        if self.option == "--times":
            return {"times": self.axis.tolist(), "re": self.values.real.tolist(), "im": self.values.imag.tolist()}
        return {"frequencies": self.axis.tolist(), "values": self.values.real.tolist()}

    def files(self, equation: MasterEquation, title: str, out: Path | None, plot: Path | None, kind: str = "") -> Files:
        """Return the table and the plot, where they are asked for. `kind` names a further approximation."""
        files: Files = {out: tables.as_csv(_rows(self.columns()))} if out is not None and is_table(out) else {}
        labels = "time" if self.option == "--times" else "frequency", title
        return files if plot is None else files | plotted(plot, equation, labels, self.axis, self.values, kind)
