"""Streaming a sweep into a .npy or CSV file."""

import struct
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from symlind.export.document import MARK
from symlind.export.safe_writing import replacing
from symlind.model.grids import Grid


def _npy_header(shape: tuple[int, ...]) -> bytes:
    """Return a header of format 1.0. It is a Python literal, so a comment can carry the mark."""
    text = f"{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}}} # {MARK}"
    padded = text + " " * (-(len(text) + 11) % 64) + "\n"
    return np.lib.format.magic(1, 0) + struct.pack("<H", len(padded)) + padded.encode()


def write_sweep(
    path: Path | None,
    grid: Grid,
    shape: tuple[int, ...],
    chunks: Iterable[NDArray[np.complex128]],
    images: Mapping[Path, Callable[[], bytes]],
) -> None:
    """Write each chunk as it comes, and then draw the images. All the files appear only once they are whole.

    `shape` is that of the grid, followed by the size of the block if the values are eigenvalues.
    """
    with replacing([*filter(None, [path]), *images], grid.values) as temporary:
        if path is None:
            deque(chunks, maxlen=0)
        else:
            with temporary[0].open("wb") as stream:
                stream.writelines((_csv if path.suffix.lower() == ".csv" else _npy)(grid, shape, chunks))
        for image, draw in zip(temporary[path is not None :], images.values(), strict=True):
            image.write_bytes(draw())


def _npy(grid: Grid, shape: tuple[int, ...], chunks: Iterable[NDArray[np.complex128]]) -> Iterator[bytes]:
    yield _npy_header(shape)
    for chunk in chunks:
        yield np.asarray(chunk, "<c16").tobytes()


def _csv(grid: Grid, shape: tuple[int, ...], chunks: Iterable[NDArray[np.complex128]]) -> Iterator[bytes]:
    endings = [""] if shape == grid.shape else [f"_lambda_{k}" for k in range(shape[-1])]
    columns = [*grid.swept, *(part + ending for ending in endings for part in ("re", "im"))]
    yield f"{','.join(columns)}\n".encode()
    for start, chunk in zip(grid.starts, chunks, strict=True):
        parts = np.ascontiguousarray(chunk, "<c16").view("<f8").reshape(len(chunk), -1)
        rows = np.column_stack([*grid.points(start).values(), parts]).tolist()
        yield "".join(",".join(map(repr, row)) + "\n" for row in rows).encode()
