"""Streaming a sweep into a .npy or CSV file."""

import struct
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from symlind.eigenvalues.sweep import Sweep
from symlind.export.document import MARK
from symlind.export.safe_writing import replacing


def _npy_header(shape: tuple[int, ...]) -> bytes:
    """Return a header of format 1.0. It is a Python literal, so a comment can carry the mark."""
    text = f"{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}}} # {MARK}"
    padded = text + " " * (-(len(text) + 11) % 64) + "\n"
    return np.lib.format.magic(1, 0) + struct.pack("<H", len(padded)) + padded.encode()


def write_sweep(
    path: Path, sweep: Sweep, chunks: Iterable[tuple[int, NDArray[np.complex128]]], images: Mapping[Path, bytes]
) -> None:
    """Write each chunk, given with its start, as it comes. The file and the images appear only once it is whole."""
    is_table = path.suffix.lower() == ".csv"
    columns = [*sweep.swept, *(f"{part}_lambda_{k}" for k in range(sweep.function.size) for part in ("re", "im"))]
    with replacing([path, *images]) as (temporary, *others), temporary.open("wb") as stream:
        for other, image in zip(others, images.values(), strict=True):
            other.write_bytes(image)
        stream.write(f"{','.join(columns)}\n".encode() if is_table else _npy_header(sweep.shape))
        for start, chunk in chunks:
            values = np.ascontiguousarray(chunk, "<c16")
            if is_table:
                rows = np.column_stack([*sweep.points(start).values(), values.view("<f8")]).tolist()
                stream.write("".join(",".join(map(repr, row)) + "\n" for row in rows).encode())
            else:
                stream.write(values.data)
