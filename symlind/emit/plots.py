"""Plots of results. Importing this loads Matplotlib, so do it only when a plot is asked for."""

import io
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from symlind.emit.document import MARK
from symlind.solve.spectrum import Eigenvalue


def _axes(title: str, horizontal: str, vertical: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.set_title(title, parse_math=False)
    axes.set(xlabel=horizontal, ylabel=vertical)
    axes.grid(alpha=0.25)
    return figure, axes


def spectrum(eigenvalues: Sequence[Eigenvalue], title: str) -> Figure:
    """Draw eigenvalues in the complex plane, coloured by the excitations of their block."""
    figure, axes = _axes(title, r"Re $\lambda$", r"Im $\lambda$")
    values = [complex(item.value) for item in eigenvalues]
    levels = [max(item.ket, item.bra) for item in eigenvalues]
    dots = axes.scatter(
        [z.real for z in values], [z.imag for z in values], c=levels, s=16, rasterized=len(values) > 5000
    )
    if max(levels):
        figure.colorbar(dots, label="excitations of the block", ticks=MaxNLocator(integer=True))
    return figure


def rendered(figure: Figure, path: Path) -> bytes:
    """Return the image in the format of the path's suffix, marked as symlind's."""
    kind, stream = path.suffix.lower()[1:], io.BytesIO()
    figure.savefig(stream, format=kind, dpi=150, metadata={"Software" if kind == "png" else "Creator": MARK})
    return stream.getvalue()
