"""The `symlind` command and its exit status: 0 for success, 1 for a failed check, 2 for refused input."""

import gc
import io
import signal
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from symlind.cli import (
    cumulants,
    curves,
    effective,
    eigenvalues,
    equations,
    exceptional,
    frames,
    new,
    statistics,
    steady,
    sweeps,
)
from symlind.errors import ParseError, SymlindError
from symlind.version import __version__


class _Command(TyperCommand):
    """Refuses a second value for an option that takes one, of which Typer would keep the last in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with_value = [option for option in self.params if isinstance(option, TyperOption) and not option.is_flag]
        by_flag = {flag: option for option in with_value for flag in option.opts}
        given, words = set(), iter(args)
        for word in words:
            if word == "--":
                break
            flag, equals, _ = word.partition("=")
            if flag not in by_flag:
                continue
            option = by_flag[flag]
            if option.name in given and not option.multiple:
                advice = "list the modes with commas, as in 'a=1, sigma=e'" if option.name == "initial" else "keep one"
                raise ParseError(f"{option.opts[0]} is given twice; {advice}.")
            given.add(option.name)
            if not equals:
                next(words, None)  # the value, which may itself look like a flag
        return super().parse_args(ctx, args)


app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

for command in (
    eigenvalues.models,
    eigenvalues.derive,
    eigenvalues.spectrum,
    eigenvalues.check,
    curves.evolve,
    steady.steady,
    curves.emission,
    statistics.g2,
    statistics.counting,
    cumulants.threshold,
    frames.frame,
    effective.effective,
    exceptional.exceptional,
    equations.equations,
    sweeps.sweep,
):
    app.command(cls=_Command)(command)
# An equation may begin with a minus, as -i[H, rho] does.
app.command(cls=_Command, context_settings={"ignore_unknown_options": True})(new.new)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"symlind {__version__}")
        raise typer.Exit


@app.callback()
def _symlind(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Closed forms for Lindblad master equations.

    Example: symlind derive jaynes_cummings
    """


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        # Reports are full of Greek, whatever the locale or a redirection would choose.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if arguments is None:
        # As a process of its own it spares the collector SymPy's many objects, which would cost a fifth of the time.
        gc.freeze()
        gc.set_threshold(50_000)
    # Ending through an exception lets a half-written file be removed.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        app(arguments, prog_name="symlind")
    except SymlindError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
