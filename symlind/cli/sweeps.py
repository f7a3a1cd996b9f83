"""The command sweep."""

from collections.abc import Iterable
from math import prod
from pathlib import Path
from typing import Annotated, Any

import typer

from symlind import limits
from symlind.approximations.frames import frame_remark, in_its_frame
from symlind.cli.options import (
    AsJson,
    Cases,
    Settings,
    Source,
    assignments,
    block_numbers,
    grid,
    opened,
    print_json,
    progress,
)
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.sweep import on_cluster
from symlind.errors import ParseError
from symlind.export import tables
from symlind.export.grids import write_sweep
from symlind.export.json_output import labels_data
from symlind.export.safe_writing import write_files
from symlind.methods import choice
from symlind.model.requests import vocabulary_of
from symlind.model.sizes import at_any_size


def sweep(
    source: Source,
    over: Annotated[list[str], typer.Option(metavar="NAME=A:B:COUNT", help="One axis of the grid. Repeatable.")],
    block: Annotated[str | None, typer.Option(metavar="N,M", help="The excitations of the ket and of the bra.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="A .npy or .csv file.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the eigenvalues along one axis.")] = None,
    more: Annotated[list[str] | None, typer.Argument(metavar="[NAME=A:B:COUNT]...", help="Further axes.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask.distributed cluster.")
    ] = None,
    settings: Settings = None,
    cases: Cases = None,
    as_json: AsJson = False,
) -> None:
    """Compute one block's eigenvalues on a grid of parameters, in bounded memory.

    Example: symlind sweep jaynes_cummings --block 1,0 --over g=0:0.5:200 --over omega_q=0:2:300 --out grid.npy
    """
    with opened(source, settings, cases) as equation:
        tables.check_suffixes(None, plot)
        if out is None and plot is None:
            raise ParseError("say where the eigenvalues go, with --out FILE or --plot FILE.")
        if out is not None and out.suffix.lower() not in (".npy", ".csv"):
            raise ParseError(f"cannot tell the format of {out}; end its name with .npy or .csv.")
        ket, bra = block_numbers(BlockSpectrum(equation), block)
        if not (ket.isdigit() and bra.isdigit()):
            raise ParseError(f"--block {block}: a sweep needs two numbers, as in --block 1,0.")
        if more and len(over) > 1:
            raise ParseError("the order of the axes is unclear; put --over before each of them.")
        texts = assignments("--over", [*over, *(more or ())])
        axes = {vocabulary_of(equation).parameter(name): grid("--over", text) for name, text in texts.items()}
        if len(axes) < len(texts):
            raise ParseError("--over names one parameter twice; keep one.")
        job = at_any_size(equation, lambda own: choice.sweep(own, (int(ket), int(bra)), axes))
        chunks: Iterable[Any] = map(job.chunk, job.starts) if scheduler is None else on_cluster(job, scheduler)
        images = {}
        if plot is not None:
            if len(axes) > 1:
                raise ParseError("the plot has one axis; give one --over.")
            limits.PLOTTED.check(prod(job.shape))
            from symlind.export import plots

            chunks = list(chunks)
            images[plot] = plots.rendered(plots.branches(job, chunks, f"{equation.name}, block ({ket}, {bra})"), plot)
        if out is None:
            write_files(images)
        else:
            write_sweep(out, job, zip(progress(job.starts, "sweeping"), chunks, strict=True), images)
    written = [str(path) for path in (out, plot) if path is not None]
    framed = in_its_frame(equation)
    if as_json:
        print_json({"files": written, "axes": list(job.swept), "shape": list(job.shape), **labels_data(framed)})
    else:
        shape = " × ".join(map(str, job.shape))
        print(f"Wrote {' and '.join(written)}: {shape} values, over {', '.join(job.swept)} and the block.")
        if framed.frame:
            print(frame_remark(framed))
