"""Whole runs of `symlind derive`, start-up included, beside the time that SymPy takes to load."""

from collections.abc import Iterator

from benchmarks.measure import Row, process_seconds


def rows() -> Iterator[Row]:
    """Yield one row for each size of block."""
    for name in ("jaynes_cummings", "dicke_spin_1", "dicke_spin_3_2"):
        loading, ours = process_seconds(["-c", "import sympy"], ["-m", "symlind", "derive", name])
        yield Row(f"`symlind derive {name}`", '6 × `python -c "import sympy"`', ours, 6 * loading, 1)
