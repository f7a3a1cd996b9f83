"""QuTiP's progress bar, on the standard error, so that it stays out of a result."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from typing import TypeVar

from symlind.export.qutip_export import load_qutip

Item = TypeVar("Item")


def tracked(items: Sequence[Item], progress: bool) -> Iterator[Item]:
    """Yield the items, and move the bar after each."""
    bar = load_qutip().ui.progressbar.progress_bars["enhanced" if progress and items else ""](len(items))
    for item in items:
        yield item
        with redirect_stdout(sys.stderr):
            bar.update()
    with redirect_stdout(sys.stderr):
        bar.finished()
