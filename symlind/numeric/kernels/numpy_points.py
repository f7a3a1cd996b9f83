"""Check and broadcast the arguments of a call, and hand them out in chunks that fit the processor's cache."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .lookup import argument_index, check_spin, covers, family_index
from .tables import Signal, Tables

PLAIN_REALS = frozenset({float, int, np.float64})
_CHUNK_POINTS = 16384
_CHUNK_NUMBERS = 2**18


def real_columns(tables: Tables | Signal, numbers: Sequence[Any], values: Sequence[Any]) -> list[Any]:
    """Return the sector numbers and then the formulas' real arguments, each a float or an array."""
    if not tables.complex_parameters and len(values) == len(tables.parameters):
        columns = [float(x) for x in (*numbers, *values) if type(x) in PLAIN_REALS]
        if len(columns) == len(numbers) + len(values) and math.isfinite(sum(columns)):
            return columns
    columns = [real_column("a sector number", n) for n in numbers]
    for name, value in zip(tables.parameters, values, strict=True):
        if name in tables.complex_parameters:
            value = _numeric_array(name, value)
            columns += [real_column(name, value.real), real_column(name, value.imag)]
        else:
            columns.append(real_column(name, value))
    return columns


def real_column(name: str, value: Any) -> Any:
    """Return a finite real argument as a float, or as an array if it has any axes."""
    if type(value) in PLAIN_REALS and math.isfinite(value):
        return float(value)
    array = _numeric_array(name, value)
    if array.dtype.kind == "c" and array.imag.any():
        raise ValueError(f"{name} must be real; got {array[array.imag != 0][0]}")
    if array.dtype.kind in "fc" and not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite; got {array[~np.isfinite(array)][0]}")
    return array.real if array.ndim else float(array.real)


def _numeric_array(name: str, value: Any) -> NDArray[Any]:
    array = np.asarray(value)
    try:
        if array.dtype.kind in "biufcO":
            return array.astype(complex) if array.dtype.kind == "O" else array
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be a number or an array of numbers; got {value!r}")


def sector_size(tables: Tables, n: Any) -> int:
    """Return the number of states in sector `n`, which must be the same throughout an array."""
    if type(n) is float:
        return len(tables.sectors[family_index(tables, n)].multiplicities)
    sizes = {}
    for _, (numbers,) in _chunks([n], n.shape, _CHUNK_POINTS):
        for index, chosen in _families(tables, numbers):
            sizes[len(tables.sectors[index].multiplicities)] = int(np.max(select(numbers, chosen)))
    if len(sizes) > 1:
        found = " and ".join(f"sector {number} has size {size}" for size, number in sorted(sizes.items()))
        raise ValueError(f"an array of sector numbers must lie in sectors of one size, but {found}")
    return next(iter(sizes), len(tables.sectors[-1].multiplicities))


def select(column: Any, chosen: Any) -> Any:
    """Return the chosen points of a column. A scalar stays a scalar, and None chooses every point."""
    return column[chosen] if chosen is not None and isinstance(column, np.ndarray) else column


def check_spins(tables: Tables, index: int, n: Any, arguments: Sequence[Any]) -> None:
    """Refuse the spins for which the formula of `tables.sectors[index]` does not hold."""
    for name, least in tables.sectors[index].spins:
        spin = arguments[argument_index(tables, name)]
        for j, number in np.unique(np.column_stack(np.broadcast_arrays(spin, n)), axis=0).tolist():
            check_spin(name, least, j, tables.sectors[index], number)


def map_points(
    fill: Callable[[NDArray[Any], tuple[int, ...], list[Any]], None],
    tables: Tables,
    columns: list[Any],
    sides: int,
    axes: tuple[int, ...],
    dtype: type,
) -> NDArray[Any]:
    """Return an array with the broadcast shape of the columns followed by `axes`.

    The first `sides` columns are sector numbers. `fill(out, families, columns)` writes the rows for points
    that share their formulas, and gets each column as a float or as a one-dimensional array.
    """
    shape = np.broadcast_shapes(*(column.shape for column in columns if type(column) is not float))
    result: NDArray[Any] = np.empty((math.prod(shape), *axes), dtype)
    length = min(_CHUNK_POINTS, 1 + _CHUNK_NUMBERS // max(math.prod(axes), 1))
    if len(result) > length:
        # Once it has freed a block this large, glibc keeps its heap between chunks. That halves the time.
        np.empty(2**24, np.uint8)
    with np.errstate(all="ignore"):
        for rows, chunk in _chunks(columns, shape, length):
            for families, chosen in _family_groups(tables, chunk[:sides]):
                points = [select(column, chosen) for column in chunk]
                for index, numbers in zip(families, points, strict=False):
                    check_spins(tables, index, numbers, points[sides:])
                out = result[rows] if chosen is None else result[rows][chosen]
                if out.size:
                    fill(out, families, points)
                if chosen is not None:
                    result[rows][chosen] = out
    return result.reshape(shape + axes)


def _chunks(columns: list[Any], shape: tuple[int, ...], length: int) -> Iterator[tuple[slice, list[Any]]]:
    if 0 in shape:
        return
    columns = [x if type(x) is float or x.size > 1 else float(x.flat[0]) for x in columns]
    varying = [k for k, column in enumerate(columns) if type(column) is not float]
    if not varying:
        yield slice(0, 1), columns
        return
    walk = np.nditer(
        [columns[k] for k in varying],
        flags=["external_loop", "buffered"],
        op_dtypes=[np.float64] * len(varying),
        order="C",
        casting="same_kind",
        buffersize=length,
    )
    start = 0
    for pieces in walk:
        for k, piece in zip(varying, pieces if len(varying) > 1 else [pieces], strict=True):
            columns[k] = piece
        stop = start + len(columns[varying[0]])
        yield slice(start, stop), columns
        start = stop


def _families(tables: Tables, n: Any) -> Iterator[tuple[int, Any]]:
    """Yield the index of each formula that the sector numbers need, and where (None for everywhere)."""
    if type(n) is float:
        yield family_index(tables, n), None
        return
    left = np.ones(n.shape, bool)
    whole = n == np.floor(n)
    for index, family in enumerate(tables.sectors):
        chosen = left & whole & covers(family, n)
        if chosen.any():
            yield index, None if chosen.all() else chosen
            left &= ~chosen
    if left.any():
        family_index(tables, float(n[left][0]))  # says what is wrong with that number


def _family_groups(tables: Tables, numbers: list[Any]) -> Iterator[tuple[tuple[int, ...], Any]]:
    if not numbers:
        yield (), None
        return
    for index, here in _families(tables, numbers[0]):
        for others, there in _family_groups(tables, numbers[1:]):
            chosen = there if here is None else here if there is None else here & there
            if chosen is None or chosen.any():
                yield (index, *others), chosen
