"""Plots of results. Importing this loads Matplotlib, so do it only when a plot is asked for."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import sympy
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from symlind.dynamics.steady_maps import Thinned
from symlind.eigenvalues.spectrum import Eigenvalue
from symlind.eigenvalues.sweep import Sweep
from symlind.export.document import MARK
from symlind.methods import choice
from symlind.model.equation import MasterEquation
from symlind.model.grids import Axis
from symlind.numerics.branches import follow_branches


def _axes(title: str, horizontal: str, vertical: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.set_title(title, parse_math=False)
    axes.set(xlabel=horizontal, ylabel=vertical)
    axes.grid(alpha=0.25)
    axes.locator_params(axis="x", nbins=6)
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


def curve(axis: ArrayLike, values: ArrayLike, title: str, horizontal: str, vertical: str) -> Figure:
    """Draw a function of time or frequency; a complex one as its two parts."""
    figure, axes = _axes(title, horizontal, "")
    axes.set_ylabel(vertical, parse_math=False)
    axes.plot(axis, np.real(values), label="real part")
    if np.iscomplexobj(values):
        axes.plot(axis, np.imag(values), label="imaginary part")
        axes.legend()
    return figure


def branches(sweep: Sweep, chunks: Sequence[ArrayLike], title: str, marks: Sequence[float] = ()) -> Figure:
    """Draw the eigenvalues of a sweep along its one axis, each branch in one colour."""
    (name,) = sweep.grid.swept
    axis, values = sweep.grid.values[name].at(np.arange(sweep.shape[0])), follow_branches(np.concatenate(chunks))
    figure = Figure(figsize=(6.4, 5.2), layout="constrained")
    for axes, part, label in zip(
        figure.subplots(2, sharex=True), (values.real, values.imag), ("Re", "Im"), strict=True
    ):
        axes.plot(axis, part)
        axes.vlines(marks, part.min(), part.max(), "grey", "dotted")
        axes.set_ylabel(rf"{label} $\lambda$")
    figure.supxlabel(name, parse_math=False, fontsize="medium")
    figure.suptitle(title, parse_math=False)
    return figure


def phase_diagram(kept: Thinned, title: str, quantity: str) -> Figure:
    """Draw a map: a line along one axis, or colours over two, the first of them horizontal. Gaps have no value."""
    values = kept.values
    is_real = np.nanmax(abs(values.imag), initial=0) <= 1e-12 * np.nanmax(abs(values), initial=0)
    if len(kept.axes) == 1:
        ((name, axis),) = kept.axes.items()
        return curve(axis, values.real if is_real else values, title, name, quantity)
    (horizontal, x), (vertical, y) = kept.axes.items()
    parts = {quantity: values.real} if is_real else {f"Re {quantity}": values.real, f"Im {quantity}": values.imag}
    figure = Figure(figsize=(1.4 + 5 * len(parts), 4.8), layout="constrained")
    for axes, (label, part) in zip(figure.subplots(1, len(parts), squeeze=False)[0], parts.items(), strict=True):
        axes.set(xlabel=horizontal, ylabel=vertical, facecolor="lightgrey")
        colours = axes.pcolormesh(x, y, part.T, shading="nearest", rasterized=True)
        figure.colorbar(colours).set_label(label, parse_math=False)
    figure.suptitle(title, parse_math=False)
    return figure


def around(equation: MasterEquation, block: tuple[int, int], symbol: sympy.Symbol, points: Sequence[float]) -> Figure:
    """Draw a block's eigenvalues against one parameter, from near zero to past the farthest of the marked points."""
    farthest = max(points, key=lambda point: (point > 0, abs(point))) or 1.0
    sweep = choice.sweep(equation, block, {symbol: Axis(farthest / 200, 2 * farthest, 400)})
    marks = [x for x in points if x * farthest > 0]
    return branches(sweep, [*map(sweep.chunk, sweep.grid.starts)], f"{equation.name}, block {block}", marks)


def rendered(figure: Figure, path: Path) -> bytes:
    """Return the image in the format of the path's suffix, marked as symlind's."""
    kind, stream = path.suffix.lower()[1:], io.BytesIO()
    figure.savefig(stream, format=kind, dpi=150, metadata={"Software" if kind == "png" else "Creator": MARK})
    return stream.getvalue()
