"""The command sweep."""

from collections.abc import Callable, Iterator
from functools import partial
from math import prod
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from symlind import limits
from symlind.approximations.frames import frame_remark, in_its_frame
from symlind.cli.options import (
    AsJson,
    Cases,
    CumulantOrder,
    Cutoff,
    Power,
    Rwa,
    Settings,
    Small,
    Source,
    assignments,
    block_numbers,
    expanded,
    grid,
    one_approximation,
    opened,
    print_json,
    progress,
)
from symlind.cli.results import STATE, warn
from symlind.cumulants.points import moment_points
from symlind.dynamics.exact_points import exact_points
from symlind.dynamics.steady_maps import MEAN, Prepare, SteadyMap, Summary, Thinned
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ParseError
from symlind.export import tables
from symlind.export.grids import write_sweep
from symlind.export.json_output import labels_data
from symlind.formulas.approximation import Approximation, approximation_data
from symlind.methods import choice
from symlind.model.equation import MasterEquation
from symlind.model.grids import Axes, Chunk, Grid, on_cluster
from symlind.model.requests import vocabulary_of
from symlind.model.sizes import at_any_size
from symlind.truncation.truncated_points import truncated_points


class Request(NamedTuple):
    """A model, the axes of its grid, and where the work is done and where the numbers go."""

    equation: MasterEquation
    axes: Axes
    scheduler: str | None
    out: Path | None
    plot: Path | None
    as_json: bool

    def chunks(self, chunk: Callable[[int], Chunk], points: Grid) -> Iterator[Chunk]:
        """Yield the chunks in order, while a bar moves."""
        starts = points.starts
        found = map(chunk, starts) if self.scheduler is None else on_cluster(chunk, starts, self.scheduler)
        for _, values in zip(progress(starts, "sweeping"), found, strict=True):
            yield values

    def title(self, approximation: Approximation | None, detail: str = "") -> str:
        """Return the title of the plot."""
        if approximation is None:
            return f"{self.equation.name}{detail}"
        order = "" if approximation.order is None else f" {approximation.order}"
        return f"{self.equation.name}{detail} (approximation: {approximation.kind}{order})"

    def report(self, points: Grid, shape: tuple[int, ...], data: dict[str, Any], lines: list[Any]) -> None:
        """Say what was written, and then give the JSON's further `data`, or those of the `lines` that are not empty."""
        written = [str(path) for path in (self.out, self.plot) if path is not None]
        if self.as_json:
            labels = labels_data(in_its_frame(self.equation))
            return print_json({"files": written, "axes": list(points.swept), "shape": list(shape), **labels, **data})
        over = ", ".join(points.swept) + ("" if shape == points.shape else " and the block")
        print(f"Wrote {' and '.join(written)}: {' × '.join(map(str, shape))} values, over {over}.")
        for line in filter(None, lines):
            print(line)
        return None

    def eigenvalues(self, block: str | None) -> None:
        """Give the eigenvalues of one block."""
        ket, bra = block_numbers(BlockSpectrum(self.equation), block)
        if not (ket.isdigit() and bra.isdigit()):
            raise ParseError(f"--block {block}: a sweep needs two numbers, as in --block 1,0.")
        job = at_any_size(self.equation, lambda own: choice.sweep(own, (int(ket), int(bra)), self.axes))
        chunks: Any = self.chunks(job.chunk, job.grid)
        images = {}
        if self.plot is not None:
            if len(self.axes) > 1:
                raise ParseError("the plot has one axis; give one --over.")
            limits.PLOTTED.check(prod(job.shape))
            from symlind.export import plots

            chunks = list(chunks)
            figure = plots.branches(job, chunks, self.title(self.equation.approximation, f", block ({ket}, {bra})"))
            images[self.plot] = partial(plots.rendered, figure, self.plot)
        write_sweep(self.out, job.grid, job.shape, chunks, images)
        self.report(job.grid, job.shape, {}, [frame_remark(in_its_frame(self.equation)), self.equation.approximation])

    def steady_values(self, observable: str, prepare: Prepare) -> None:
        """Give ⟨O⟩ as t → ∞."""
        if self.plot is not None and len(self.axes) > 2:
            raise ParseError("the plot has one axis or two; give fewer --over, or use --out alone.")
        job = SteadyMap.of(self.equation, self.axes, prepare)
        summary = Summary(job)
        chunks, images = summary.values(self.chunks(job.chunk, job.grid)), {}
        if (path := self.plot) is not None:
            from symlind.export import plots

            def draw() -> bytes:
                quantity = f"{'mean of ' if summary.has(MEAN) else ''}⟨{observable}⟩"
                return plots.rendered(plots.phase_diagram(kept, self.title(summary.approximation), quantity), path)

            kept = Thinned(job.grid)
            chunks, images = kept.taking(chunks), {path: draw}
        write_sweep(self.out, job.grid, job.grid.shape, chunks, images)
        if summary.warning:
            warn([summary.warning])
        notes = [*summary.notes, *filter(None, [summary.warning])]
        data = approximation_data(summary.approximation) | {"notes": notes, "missing": summary.missing}
        self.report(job.grid, job.grid.shape, data, [summary.approximation, *summary.notes])


def _axes(equation: MasterEquation, over: list[str], more: list[str]) -> Axes:
    if more and len(over) > 1:
        raise ParseError("the order of the axes is unclear; put --over before each of them.")
    texts = assignments("--over", [*over, *more])
    axes = {vocabulary_of(equation).parameter(name): grid("--over", text) for name, text in texts.items()}
    if len(axes) < len(texts):
        raise ParseError("--over names one parameter twice; keep one.")
    return axes


def sweep(
    source: Source,
    over: Annotated[list[str], typer.Option(metavar="NAME=A:B:COUNT", help="One axis of the grid. Repeatable.")],
    block: Annotated[str | None, typer.Option(metavar="N,M", help="The excitations of the ket and of the bra.")] = None,
    observe: Annotated[str | None, typer.Option(metavar="OP", help="Map this operator's steady value.")] = None,
    initial: Annotated[str | None, STATE] = None,
    series: Small = None,
    order: Power = None,
    rwa: Rwa = False,
    cutoff: Cutoff = None,
    cumulants: CumulantOrder = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="A .npy or .csv file.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the numbers: .png, .pdf or .svg.")] = None,
    more: Annotated[list[str] | None, typer.Argument(metavar="[NAME=A:B:COUNT]...", help="Further axes.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")
    ] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Compute one block's eigenvalues, or the steady ⟨OP⟩, on a grid of parameters, in bounded memory.

    Example: symlind sweep jaynes_cummings --block 1,0 --over g=0:0.5:200 --over omega_q=0:2:300 --out grid.npy
    """
    one_approximation(cutoff=cutoff, cumulants=cumulants, series=series)
    with opened(source, settings, cases, rwa) as stated:
        equation = expanded(stated, series, order)
        tables.check_suffixes(None, plot)
        if observe is not None and block is not None:
            raise ParseError("--block gives eigenvalues, and --observe a steady value; keep one.")
        if observe is None and (initial, cutoff, cumulants, series) != (None,) * 4:
            raise ParseError(
                "--initial, --cutoff, --cumulants and --series belong to a steady value; add --observe OP."
            )
        if out is None and plot is None:
            raise ParseError("say where the values go, with --out FILE or --plot FILE.")
        if out is not None and out.suffix.lower() not in (".npy", ".csv"):
            raise ParseError(f"cannot tell the format of {out}; end its name with .npy or .csv.")
        request = Request(equation, _axes(equation, over, more or []), scheduler, out, plot, as_json)
        if observe is None:
            request.eigenvalues(block)
        elif cumulants is not None:
            request.steady_values(observe, partial(moment_points, observe, initial, cumulants))
        elif cutoff is None:
            request.steady_values(observe, partial(exact_points, observe, initial))
        else:
            request.steady_values(observe, partial(truncated_points, observe, initial, cutoff))
