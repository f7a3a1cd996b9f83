"""The chapters, in the paper's order, and the files that they become."""

from collections.abc import Callable
from pathlib import Path

from derivations import jaynes_cummings
from derivations.chapter import Chapter
from derivations.typesetting import latex_files
from symlind import write_package

DERIVATIONS = [jaynes_cummings]

_ABOUT = """The models of Coane and Iachello's paper, each as a NumPy module and its mpmath twin NAME_mp.

    from symlind_formulas import jaynes_cummings

Each function's docstring holds its formula.
"""


def write_all(folder: Path, announce: Callable[[str], None]) -> None:
    """Derive everything into an empty folder."""
    chapters: list[Chapter] = []
    for module in DERIVATIONS:
        announce(f"deriving {module.__name__}")
        chapters.append(module.derive())
    announce("writing symlind_formulas")
    models = {model: functions for chapter in chapters for model, functions in chapter.models.items()}
    write_package(folder / "symlind_formulas", models, _ABOUT)
    announce("writing latex")
    (folder / "latex").mkdir()
    for name, text in latex_files(chapters).items():
        (folder / "latex" / name).write_bytes(text.encode())
