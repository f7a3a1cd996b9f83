"""The paper's nine figures, computed from the generated formula modules."""

from pathlib import Path

from derivations.figures.canvas import house_style
from derivations.figures.catalogue import FIGURES
from derivations.figures.formulas import imported
from derivations.figures.svg import svg

CAPTIONS: dict[str, str] = {label: entry.caption for label, entry in FIGURES.items()}


def file_name(label: str) -> str:
    """Return the name of the file that holds the figure with this label in the paper."""
    return f"{label.replace(':', '-')}.svg"


def draw_all(formulas: Path) -> dict[str, bytes]:
    """Return each figure as SVG, by file name. `formulas` is the folder of a symlind_formulas package."""
    with imported(formulas) as modules, house_style():
        return {file_name(label): svg(entry.draw(modules)) for label, entry in FIGURES.items()}
