"""The JAX modules under `jit`, beside the NumPy modules, and a gradient beside a value."""

import runpy
import time
from collections.abc import Iterator
from tempfile import TemporaryDirectory
from typing import Any

import jax
import numpy as np

import symlind
from benchmarks.blocks import BRA, KET, MODELS, random_points
from benchmarks.measure import Row, in_turns


def _rows(name: str, size: int) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        paths = symlind.load(name).write(folder, backend="jax")
        on_numpy, on_jax = (runpy.run_path(str(paths[k]))["eigenvalues"] for k in (0, 2))
    values, work = random_points(), f"{size**2}×{size**2}, random points"
    arrays = jax.device_put(values)

    def eigenvalues(point: dict[str, Any]) -> Any:
        return on_jax(KET, BRA, **point)

    def cost(point: dict[str, Any]) -> Any:
        found = eigenvalues(point)
        return (found.real**2 + found.imag**2).sum()

    compiled, value, gradient = jax.jit(eigenvalues), jax.jit(cost), jax.jit(jax.grad(cost))
    if not np.allclose(compiled(arrays), on_numpy(KET, BRA, **values), rtol=1e-9, atol=1e-12):
        raise ArithmeticError("the JAX and the NumPy module differ")
    works = [lambda: compiled(arrays).block_until_ready(), lambda: on_numpy(KET, BRA, **values)]
    ours, theirs = in_turns(works, 5, clock=time.perf_counter)
    yield Row(f"{work}, `jax.jit`", "budget: 1.5 × the NumPy module", ours, 1.5 * theirs, 1)
    ours, theirs = in_turns(works, 5)
    yield Row(f"{work}, `jax.jit`, CPU time of all threads", "the NumPy module", ours, theirs, None)
    works = [lambda: gradient(arrays)["g"].block_until_ready(), lambda: value(arrays).block_until_ready()]
    ours, theirs = in_turns(works, 5, clock=time.perf_counter)
    yield Row(f"{work}, gradient of Σ\\|λ\\|²", "budget: 5 × the value", ours, 5 * theirs, 1)


def rows() -> Iterator[Row]:
    """Yield the rows of each size of block. JAX uses every core, and NumPy one."""
    for name, (size, *_) in MODELS.items():
        yield from _rows(name, size)
