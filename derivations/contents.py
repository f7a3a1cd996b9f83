"""The chapters, in the paper's order, and the files that they become."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from derivations.chapter import Chapter
from derivations.figures import draw_all
from derivations.printed.comparison import Comparison
from derivations.tables import comparison_table
from derivations.typesetting import latex_files
from symlind import write_package

_PAPER = ["algebras", "jaynes_cummings", "generalisations", "dissipators"]
_PAPER += ["many_qubits", "two_qubits", "beyond_two_qubits", "any_number", "general_systems"]

_ABOUT = """The models of Coane and Iachello's paper, each as a NumPy module and its mpmath twin NAME_mp.

    from symlind_formulas import jaynes_cummings

Each function's docstring holds its formula.
"""

Announce = Callable[[str], object]


def chapters(announce: Announce = str) -> dict[str, Chapter]:
    """Run each derivation, and return its chapter under the script's name."""
    derived = {}
    for name in [*_PAPER, "beyond_the_paper"]:
        announce(f"deriving {name}")
        derived[name] = import_module(f"derivations.{name}").derive()
    return derived


def comparisons() -> list[Comparison]:
    """Return every printed result beside the derived one."""
    return [
        item for name in [*_PAPER, "remarks"] for item in import_module(f"derivations.printed.{name}").comparisons()
    ]


def write_all(folder: Path, announce: Announce) -> None:
    """Derive everything into an empty folder."""
    derived = list(chapters(announce).values())
    announce("writing symlind_formulas")
    models = {model: functions for chapter in derived for model, functions in chapter.models.items()}
    write_package(folder / "symlind_formulas", models, _ABOUT)
    announce("comparing with the printed formulas")
    files = {"comparison.md": comparison_table(comparisons()).encode()}
    files |= {f"latex/{name}": text.encode() for name, text in latex_files(derived).items()}
    announce("drawing the figures")
    files |= {f"figures/{name}": image for name, image in draw_all(folder / "symlind_formulas").items()}
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
