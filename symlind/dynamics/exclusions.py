"""The special parameters at which a limit t → ∞ is not the general formula, as when a dark state appears."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.elimination import pivots_of
from symlind.algebra.modes import Spin
from symlind.algebra.scalars import ZERO, Scalar, scalar, total
from symlind.algebra.tidy import tidy
from symlind.dynamics.methods import generic_point
from symlind.dynamics.numbers import require_limit
from symlind.dynamics.systems import System
from symlind.errors import LimitError, ModelError, SymlindError
from symlind.model.equation import MasterEquation
from symlind.model.validation import broken, check_values
from symlind.solve.eigenvalues import Solver

Values = Mapping[sympy.Symbol, Scalar]

_MOST_TERMS = 8
_DRAWS = 3
_UNDAMPED = 1e-4
"""A mode that decays slower than this share of the largest entry is worth an exact look."""


def _candidates(system: System) -> list[Scalar]:
    """Return each parameter, and the short factors of the pivots: only at their zeros can the kernel grow."""
    found = [scalar(symbol) for symbol in sorted(system.generator.symbols(), key=str)]
    with suppress(LimitError), limits.bounded_work():
        for part in map(system.generator.restricted, system.generator.parts()):
            for pivot in pivots_of(part.row_vectors(), part.rows):
                found += [factor for factor, power in pivot.factors() if power > 0 and len(factor) <= _MOST_TERMS]
    return list(dict.fromkeys(found))


def _is_physical(equation: MasterEquation, point: Values) -> bool:
    try:
        check_values(equation.coefficients, equation.dissipator, equation.modes, point)
    except ModelError:
        return False
    return True


def _zeros(factor: Scalar, draws: Sequence[Values], free: set[sympy.Symbol]) -> Iterator[Values]:
    """Yield points at which the factor vanishes, and which are otherwise general."""
    for point in draws:
        for symbol in sorted(factor.symbols() & free, key=str):
            line = factor.substitute({key: x for key, x in point.items() if key != symbol}).coefficients(symbol)
            if len(line) == 2 and not any(x.symbols() for x in line):
                yield {**point, symbol: -line[0] / line[1]}


def _surfaces(equation: MasterEquation, system: System) -> Iterator[tuple[Scalar, Values]]:
    """Yield each candidate with a physical point on it; last, the sum of the rates with a point that has no losses."""
    draws = [generic_point(equation, seed) for seed in range(_DRAWS)]
    free = system.generator.symbols() - {mode.j for mode in equation.modes if isinstance(mode, Spin)}
    for factor in _candidates(system):
        if point := next((x for x in _zeros(factor, draws, free) if _is_physical(equation, x)), None):
            yield factor, point
    rates = [symbol for symbol in free if scalar(symbol) in equation.rates]
    lossless = {**draws[0], **dict.fromkeys(rates, ZERO)}
    if len(rates) > 1 and _is_physical(equation, lossless):
        yield total(map(scalar, rates)), lossless


def exclusions(
    solver: Solver,
    system: System,
    general: Callable[[], Sequence[Scalar]],
    special: Callable[[Values], Sequence[Scalar]],
    known: Sequence[sympy.Basic] = (),
) -> list[sympy.Basic]:
    """Return conditions f ≠ 0 for the surfaces on which the `general` values are finite and yet not the `special` ones.

    Both follow from the limit of `system`. What the `known` conditions exclude is not repeated.
    """
    found: list[sympy.Basic] = []
    for factor, point in _surfaces(solver.equation, system) if system.generator.symbols() else ():
        if broken([*known, *found], point):
            continue
        matrix = system.generator.map(partial(Scalar.substitute, values=point)).numbers()
        if sum(np.linalg.eigvals(matrix).real >= -_UNDAMPED * abs(matrix).max()) <= len(system.conserved):
            continue
        try:
            with limits.bounded_work():
                expected = [value.substitute(point) for value in general()]
        except LimitError:
            expected = None
        except ModelError:
            continue  # The formula shows its own pole.
        with suppress(SymlindError), limits.bounded_work():
            require_limit(solver, system.at(point))
            if expected == list(special(point)):
                continue
        found.append(sympy.Ne(tidy(factor), 0))
    return [condition for condition in found if condition is not sympy.true]
