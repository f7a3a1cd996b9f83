"""Timing, and the rows of the report."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    """One comparison: the peer's cost over symlind's, which should be at least `target`."""

    work: str
    peer: str
    ours: float
    theirs: float
    target: float | None
    unit: str = "s"

    def line(self) -> str:
        """Return the row of a Markdown table."""
        ratio = self.theirs / self.ours
        verdict = "" if self.target is None else f"≥ {self.target:.3g}: {'met' if ratio >= self.target else 'MISSED'}"
        costs = f"{self.ours:.3g} {self.unit} | {self.theirs:.3g} {self.unit}"
        return f"| {self.work} | {self.peer} | {costs} | {ratio:.3g} | {verdict} |"


HEADER = "| Work | Peer | symlind | Peer's cost | Ratio | Target |\n|---|---|---|---|---|---|"


def seconds(work: Callable[[], object], repeats: int = 5, calls: int = 1) -> float:
    """Return the least time for one call, since noise only ever adds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        for _ in range(calls):
            work()
        times.append((time.perf_counter() - start) / calls)
    return min(times)


def process_seconds(*arguments: str, repeats: int = 5) -> float:
    """Return the least time that a fresh Python takes with these arguments."""
    return seconds(lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True), repeats)
