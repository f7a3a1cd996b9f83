"""The one precise fallback: the same formulas in mpmath, at a precision that doubles until the result stands.

`mp` is the module mpmath, which a NumPy module imports only when a point needs it.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any

from symlind.numerics.blocks import frequency_order


def settled(mp: Any, compute: Callable[[], Sequence[Any]], scales: Iterable[Any], degree: int) -> list[Any]:
    """Return what `compute` tends to, with each real and imaginary part right to the working precision.

    A tiny part that still changes at a precision that holds the spread of the `scales` to the power 2·degree is 0.
    """
    exponents = [mp.mag(part) for x in scales for part in (x.real, x.imag) if part and mp.isfinite(part)] or [0]
    wanted, span = mp.mp.prec, max(exponents) - min(exponents)
    deep, tiny = wanted + 2 * min(degree, 16) * (span + 16), mp.ldexp(1, -wanted - max(map(abs, exponents)))
    bits, coarse = deep if deep < 512 else wanted + span + 32, list[Any]()
    with suppress(ZeroDivisionError):
        while bits < 64 * deep:
            with mp.workprec(bits):
                fine = [mp.mpf(part) for z in compute() for part in (z.real, z.imag)]
            parts = [y if abs(x - y) < mp.ldexp(abs(y), -wanted - 4) else 0 for x, y in zip(coarse, fine, strict=False)]
            if len(coarse) == len(fine) and all(
                x or (bits >= 2 * deep and abs(y) <= tiny) for x, y in zip(parts, fine, strict=True)
            ):
                return list(map(mp.mpc, parts[::2], parts[1::2]))
            bits, coarse = 2 * bits, fine
    raise ValueError("the formula divides by zero at these parameters")


def dense_eigenvalues(mp: Any, rows: list[list[Any]]) -> list[Any]:
    """Return a matrix's eigenvalues at the working precision."""
    return list(mp.eig(mp.matrix(rows), right=False))


def precise_roots(states: Sequence[int], mp: Any, matrix: dict[tuple[int, int], Any]) -> list[Any]:
    """Return the eigenvalues of the rows and columns `states`, in order."""
    rows = [[mp.mpc(matrix.get((i, j), 0)) for j in states] for i in states]
    return rows[0] if len(rows) == 1 else sorted(dense_eigenvalues(mp, rows), key=frequency_order)


def numbers_of(mp: Any, point: Sequence[Any]) -> list[Any]:
    """Return the arguments at the working precision. One that is exact is a function of no arguments."""
    return [mp.mpmathify(x() if callable(x) else x) for x in point]


def scales_of(mp: Any, function: Callable[..., Any], point: Sequence[Any], place: int = 1) -> list[Any]:
    """Return roughly the entries of the matrix that a function returns in this place, unless they divide by zero."""
    with suppress(ZeroDivisionError):
        return [*function(mp, *point)[place].values()]
    return []


def precise_formula(mp: Any, formula: Callable[..., Any], *point: Any) -> list[Any]:
    """Return a closed form's values. The inverse of a divisor that vanishes never settles, so 0/0 is refused."""

    def compute() -> list[Any]:
        values, divisors = formula(mp, *numbers_of(mp, point))
        return [*values, mp.fprod(1 / abs(divisor) for divisor in divisors)]

    return settled(mp, compute, [1, *numbers_of(mp, point)], 4)[:-1]
