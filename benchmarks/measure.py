"""Timing, and the rows of the report."""

import math
import resource
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple


class Row(NamedTuple):
    """One comparison: the peer's cost over symlind's, which should be at least `target`.

    `theirs` is NaN for a peer that gave no result; `peer` then says why.
    """

    work: str
    peer: str
    ours: float
    theirs: float
    target: float | None
    unit: str = "s"

    def line(self) -> str:
        """Return the row of a Markdown table."""
        ratio = self.theirs / self.ours
        outcome = "not measured" if math.isnan(ratio) else "met" if ratio >= (self.target or 0) else "MISSED"
        verdict = "" if self.target is None else f"≥ {self.target:g}: {outcome}"
        cells = self.work, self.peer, self._cost(self.ours), self._cost(self.theirs), _rounded(ratio), verdict
        return f"| {' | '.join(cells)} |"

    def _cost(self, amount: float) -> str:
        if self.unit == "s" and amount < 1:
            return f"{_rounded(amount * 1e3)} ms" if amount >= 1e-3 else f"{_rounded(amount * 1e6)} µs"
        return _rounded(amount) + ("" if math.isnan(amount) else f" {self.unit}")


HEADER = "| Work | Beside | symlind | The other | Ratio | Target |\n|---|---|---|---|---|---|"


def _rounded(number: float) -> str:
    return "–" if math.isnan(number) else f"{float(f'{number:.3g}'):g}"


def seconds(
    work: Callable[[], object], repeats: int = 5, calls: int = 1, clock: Callable[[], float] = time.process_time
) -> float:
    """Return the least time for one call, since noise only ever adds. By default it is this process's CPU time."""
    times = []
    for _ in range(repeats):
        start = clock()
        for _ in range(calls):
            work()
        times.append((clock() - start) / calls)
    return min(times)


def in_turns(
    works: Sequence[Callable[[], object]], rounds: int, calls: int = 1, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Return the least time of each work. Taking turns lets a busy spell of the machine hit all alike."""
    return [*map(min, zip(*([seconds(work, 1, calls, clock) for work in works] for _ in range(rounds)), strict=True))]


def process_seconds(*commands: Sequence[str]) -> list[float]:
    """Return the least wall time that a fresh Python takes with each list of arguments."""
    runs = [
        partial(subprocess.run, [sys.executable, *command], check=True, capture_output=True) for command in commands
    ]
    return in_turns(runs, 5, clock=time.perf_counter)


def import_seconds() -> float:
    """Return the CPU time of `import sympy`, which unlike its wall time does not grow with other work."""
    importing = partial(subprocess.run, [sys.executable, "-c", "import sympy"], check=True)
    return seconds(importing, 3, clock=lambda: sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]))


def peak_megabytes(work: Callable[[], object]) -> float:
    """Return the most memory that Python and NumPy hold at once for the work, its result included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
