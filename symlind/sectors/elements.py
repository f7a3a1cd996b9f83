"""Matrices of operators between sectors, and of superoperators between blocks."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from symlind.algebra.matrices import Matrix, Position
from symlind.algebra.modes import Ensemble, Mode, Spin
from symlind.algebra.operators import Operator, modes_of, terms_of
from symlind.algebra.scalars import ONE, Scalar, product, scalar
from symlind.algebra.superoperators import Superoperator
from symlind.algebra.tidy import positive_root
from symlind.errors import ModelError
from symlind.sectors.sectors import Rung, Sector, State, exists

Block = tuple[Sector, Sector]
"""The span of |ket⟩⟨bra|. The element |s⟩⟨t| has the index s·(size of the bra sector) + t."""

Elements = Callable[[Operator, Sector, Sector], Matrix]


def _variables(mode: Mode, rung: Rung) -> dict[object, Scalar]:
    values: dict[object, Scalar] = {mode.occupation: rung.occupation}
    if isinstance(mode, Ensemble) and rung.spin is not None:
        values[mode.casimir] = scalar(rung.spin * (rung.spin + 1))
    return values


@lru_cache(maxsize=1 << 16)
def _climb(mode: Mode, lower: Rung, steps: int, normalised: bool) -> Scalar:
    """Return the product of the squared steps above `lower`, or its root."""
    rungs = [lower.occupation + rung for rung in range(1, steps + 1)]
    if isinstance(mode, Spin):
        factors = [factor for k in rungs for factor in (k, 2 * scalar(mode.j) + 1 - k)]
    else:
        factors = [mode.step(k).substitute(_variables(mode, lower)) for k in rungs]
    return product(map(positive_root, factors) if normalised else factors)


@lru_cache(maxsize=1 << 14)
def _value(polynomial: Scalar, rungs: tuple[tuple[Mode, Rung], ...]) -> Scalar:
    return polynomial.substitute({name: x for mode, rung in rungs for name, x in _variables(mode, rung).items()})


@lru_cache(maxsize=1024)
def _placed(operator: Operator, modes: tuple[Mode, ...]) -> list[tuple[Scalar, dict[int, int], list[int], list[int]]]:
    """Return for each term its polynomial, its steps, the modes that it reads and its Jordan-Wigner strings."""
    if foreign := [mode.name for mode in modes_of(operator) if mode not in modes]:
        raise ModelError(f"{operator} acts on {', '.join(foreign)}, which is not a mode of this model.")
    fermions = [(place, mode) for place, mode in enumerate(modes) if mode.anticommutes]
    places = {key: place for place, mode in enumerate(modes) for key in (mode, *mode.variables)}
    return [
        (
            polynomial,
            {places[mode]: step for mode, step in shift},
            sorted({places[symbol] for symbol in polynomial.symbols() if symbol in places}),
            [place for mode, _ in shift for place, other in fermions if mode.anticommutes and other.order < mode.order],
        )
        for shift, polynomial in terms_of(operator).items()
    ]


def act(operator: Operator, modes: tuple[Mode, ...], state: State, normalised: bool = True) -> dict[State, Scalar]:
    """Return the amplitude of each state in operator|state⟩."""
    result = {}
    for polynomial, steps, seen, strings in _placed(operator, modes):
        final, lower = list(state), list(state)
        for place, step in steps.items():
            final[place] = state[place]._replace(occupation=state[place].occupation + step)
            lower[place] = (state if step > 0 else final)[place]
        if all(exists(modes[place], final[place]) for place in steps):
            value = _value(polynomial, tuple((modes[place], lower[place]) for place in seen))
            for place, step in steps.items():
                if normalised or step < 0:
                    value *= _climb(modes[place], lower[place], abs(step), normalised)
            if value:
                result[tuple(final)] = -value if sum(state[place].occupation == ONE for place in strings) % 2 else value
    return result


def _entries(operator: Operator, target: Sector, source: Sector, normalised: bool) -> Iterator[tuple[Position, Scalar]]:
    for column, state in enumerate(source.states):
        for final, value in act(operator, source.modes, state, normalised).items():
            if (row := target.index.get(final)) is not None:
                yield (row, column), value


@lru_cache(maxsize=4096)
def bare(operator: Operator, target: Sector, source: Sector) -> Matrix:
    """Return ⟨target|operator|source⟩ in the orthonormal bare states."""
    return Matrix.of(target.size, source.size, _entries(operator, target, source, True))


@lru_cache(maxsize=4096)
def unnormalised(operator: Operator, target: Sector, source: Sector) -> Matrix:
    """Return the matrix in the states (raise)ᵏ|0⟩. It is similar to the bare one, and free of square roots."""
    return Matrix.of(target.size, source.size, _entries(operator, target, source, False))


def block_matrix(superoperator: Superoperator, target: Block, source: Block, elements: Elements = bare) -> Matrix:
    """Return the matrix of ρ ↦ Σ AρB from one block to another, which is Σ A ⊗ Bᵀ."""
    entries: list[tuple[Position, Scalar]] = []
    for left, right in superoperator.pairs():
        if (ket := elements(left, target[0], source[0])).entries:
            entries += ket.kronecker(elements(right, source[1], target[1]).transpose()).entries.items()
    return Matrix.of(target[0].size * target[1].size, source[0].size * source[1].size, entries)
