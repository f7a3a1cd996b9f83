"""One call with plain numbers, as a fit makes it."""

import importlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from benchmarks.blocks import BRA, KET, MODELS
from benchmarks.by_hand import check_agreement, jaynes_cummings_point, spin_point
from benchmarks.measure import Row, in_turns

POINT = {"omega_c": 1.0, "omega_q": 0.8, "g": 0.2, "gamma": 0.1, "gamma_prime": 0.03}


def _row(work: str, name: str, size: int, point: dict[str, float], target: float | None) -> Row:
    ours: Callable[[], Any] = partial(
        importlib.import_module(f"symlind_formulas.{name}").eigenvalues, KET, BRA, **point
    )
    peers: list[Callable[[], Any]] = [partial(spin_point, size, KET, BRA, *point.values())]
    if name == "jaynes_cummings":
        peers.append(partial(jaynes_cummings_point, KET, BRA, *point.values()))
    for peer in peers:
        check_agreement(ours(), peer())
    best, *theirs = in_turns([ours, *peers], 25, 200)
    return Row(work, "building the block, and `eigvals`", best, min(theirs), target)


def rows() -> Iterator[Row]:
    """Yield one row for each size of block."""
    for name, (size, *_) in MODELS.items():
        yield _row(f"{size**2}×{size**2}", name, size, POINT, 1)
    yield _row("4×4 with dephasing", "jaynes_cummings_dephasing", 2, POINT | {"gamma_phi": 0.05}, 1)
