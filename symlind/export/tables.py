"""Rows of numbers, for a terminal or as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from symlind.errors import ParseError

Row = Mapping[str, Any]


def aligned(cells: Sequence[Sequence[str]], left: bool = False) -> str:
    """Return the cells in columns."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pad = str.ljust if left else str.rjust
    return "\n".join("  ".join(map(pad, row, widths)).rstrip() for row in cells)


def as_text(rows: Sequence[Row]) -> str:
    """Return a table with a header; a float shows 12 digits."""
    cells = ([f"{value:.12g}" if isinstance(value, float) else str(value) for value in row.values()] for row in rows)
    return aligned([list(rows[0]), *cells]) if rows else "(none)"


def as_csv(rows: Sequence[Row]) -> str:
    """Return CSV with a header; a float keeps every digit."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerows([list(rows[0]), *(row.values() for row in rows)])
    return stream.getvalue()


def check_suffixes(table: Path | None, plot: Path | None) -> None:
    """Refuse a file name of the wrong kind before any work is done."""
    for path, suffixes in ((table, (".csv",)), (plot, (".png", ".pdf", ".svg"))):
        if path is not None and path.suffix.lower() not in suffixes:
            raise ParseError(f"cannot tell the format of {path}; end its name with {' or '.join(suffixes)}.")
