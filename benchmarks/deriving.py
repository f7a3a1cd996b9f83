"""Whole runs of `symlind derive`, start-up included, beside the time that SymPy takes to load."""

import compileall
from collections.abc import Iterator

import symlind
from benchmarks.measure import Row, process_seconds


def rows() -> Iterator[Row]:
    """Yield one row for each size of block."""
    compileall.compile_dir(symlind.__path__[0], quiet=2)  # as pip has done for SymPy
    for name in ("jaynes_cummings", "dicke_spin_1", "dicke_spin_3_2"):
        loading, ours = process_seconds(["-c", "import sympy"], ["-m", "symlind", "derive", name])
        yield Row(f"`symlind derive {name}`", 'budget: 3 × `python -c "import sympy"`', ours, 3 * loading, 1)
