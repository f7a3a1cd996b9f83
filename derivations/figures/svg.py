"""A figure as SVG that is small, and the same to the byte on every machine."""

import io
import re

from matplotlib.figure import Figure

_COORDINATES = re.compile(r' (?:d|x|y|width|height)="[^"]*"|translate\([^)]*\)')
_DECIMAL = re.compile(r"-?\d+\.\d+|-0\b")
_HASH = re.compile(r'(?<=["#])[mp][0-9a-f]{10}(?=[")])')
_MARKERS = re.compile(r'<use [^>]*( style="[^"]*")/>\n(?:<use [^>]*\1/>\n)+')


def svg(figure: Figure) -> bytes:
    """Return the figure with its text as outlines, on white, without a date."""
    buffer = io.StringIO()
    figure.savefig(buffer, format="svg", facecolor="white", metadata={"Date": None, "Creator": None})
    text = "".join(f"{line.strip()}\n" for line in buffer.getvalue().splitlines())
    return _share_styles(_number_ids(_round_coordinates(text))).encode()


def _round_coordinates(text: str) -> str:
    """Keep hundredths of a point. Matplotlib's transforms go through BLAS, whose last bit depends on the processor."""

    def shorten(number: re.Match[str]) -> str:
        return f"{round(float(number[0]), 2) + 0.0:g}"

    return _COORDINATES.sub(lambda found: _DECIMAL.sub(shorten, found[0]), text)


def _number_ids(text: str) -> str:
    """Number markers and clip paths as they appear; Matplotlib names them by a hash of unrounded coordinates."""
    ids: dict[str, str] = {}
    return _HASH.sub(lambda found: ids.setdefault(found[0], f"{found[0][0]}{len(ids)}"), text)


def _share_styles(text: str) -> str:
    """State the style of a run of markers once, which halves a scatter plot."""
    return _MARKERS.sub(lambda run: f"<g{run[1]}>\n{run[0].replace(run[1], '')}</g>\n", text)
