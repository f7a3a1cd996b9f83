"""What the moment equations conserve: linear combinations, and the length of a spin that nothing damps."""

from itertools import combinations_with_replacement

import numpy as np

from symlind.algebra.matrices import Matrix, Values
from symlind.algebra.modes import Boson
from symlind.algebra.scalars import ONE, Scalar
from symlind.cumulants.closure import Monomial, order_of
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.moments import Polynomial, added, derivative, times
from symlind.model.random_points import generic_point


def _candidates(equations: MomentEquations) -> list[Monomial]:
    """Return each moment, and each product of two first moments of one mode that no rotation of that mode changes."""
    numbers = list(equations.all_changes)
    found: list[Monomial] = [(number,) for number in numbers]
    first = [number for number in numbers if order_of(equations.word(number)) == 1]
    for u, v in combinations_with_replacement(first, 2):
        ((mode, _),), ((other, _),) = equations.word(u), equations.word(v)
        is_neutral = equations.moments.conjugates[u] == v or (equations.is_real(u) and equations.is_real(v))
        if mode == other and is_neutral and (equations.order == 1 or not isinstance(mode, Boson)):
            found.append((u, v))
    return found


def _suspects(equations: MomentEquations, candidates: list[Monomial], values: Values) -> list[Monomial]:
    """Return the candidates that take part in a conserved sum, as far as floats at random moments can tell."""
    point = {**generic_point(equations.equation), **values}
    changes, draw, samples = equations.all_changes, np.random.default_rng(0), len(candidates) + 8
    numbers = {x: complex(x.substitute(point).expression()) for x in {x for f in changes.values() for x in f.values()}}
    moments = {number: np.exp(2j * np.pi * draw.random(samples)) for number in changes}
    rates = {
        number: sum(
            (numbers[x] * np.prod([moments[k] for k in key], axis=0) for key, x in f.items()), np.zeros(samples)
        )
        for number, f in changes.items()
    }
    columns = [
        rates[u] if len(rest) == 0 else rates[u] * moments[rest[0]] + moments[u] * rates[rest[0]]
        for u, *rest in candidates
    ]
    matrix = np.array(columns).T
    lengths = np.linalg.norm(matrix, axis=0)
    _, sizes, directions = np.linalg.svd(matrix / np.where(lengths > 0, lengths, 1), full_matrices=False)
    weights = abs(directions[sizes < 1e-11]).sum(axis=0)
    return [candidate for candidate, weight in zip(candidates, weights, strict=True) if weight > 1e-13]


def invariants(equations: MomentEquations, values: Values) -> list[Polynomial]:
    """Return polynomials I with dI/dt = 0, where some parameters have these `values` and the others are general."""
    suspects = _suspects(equations, _candidates(equations), values) if equations.changes else []
    rows: dict[Monomial, dict[int, Scalar]] = {}
    for column, monomial in enumerate(suspects):
        change = added(times(derivative({monomial: ONE}, k), equations.all_changes[k]) for k in set(monomial))
        for key, coefficient in change.items():
            rows.setdefault(key, {})[column] = coefficient.substitute(values)
    kernel = Matrix.of_rows(list(rows.values()), len(suspects)).null_space()
    return [{suspects[column]: value for column, value in vector.items()} for vector in kernel]
