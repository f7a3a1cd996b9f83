"""Blocks of a Liouvillian by applying textbook matrix elements to explicit states, for checking.

Nothing here uses the operator product, the sectors or the closed forms: only the model's list of terms.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from symlind.algebra.modes import Atom, Boson, Ensemble, Fermion, Letter, Mode, Qubit
from symlind.algebra.operators import Operator, words_of
from symlind.algebra.words import Word
from symlind.model.equation import MasterEquation

Rung = tuple[float, float]
"""(0, occupation) of a boson, fermion, qubit or atom, or (J, M) of a spin or an ensemble."""

State = tuple[Rung, ...]
Array = NDArray[np.complex128]


def _act(mode: Mode, letter: Letter, rung: Rung) -> tuple[Rung, float]:
    j, m = rung
    if isinstance(mode, Atom):
        return (0, letter.up), float(m == letter.down)
    amplitude = 1.0
    for step in [-1] * letter.down + [0] + [1] * letter.up:
        upper = max(m, m + step)
        if not step:
            amplitude *= (2 * m - 1 if isinstance(mode, Qubit) else m) ** letter.z * (j * (j + 1)) ** letter.casimir
        elif isinstance(mode, Boson):
            amplitude *= sqrt(max(upper, 0))
        elif isinstance(mode, (Fermion, Qubit)):
            amplitude *= upper == 1
        else:
            amplitude *= sqrt(max(j * (j + 1) - upper * (upper - 1), 0))
        m += step
    return (j, m), amplitude


@lru_cache(maxsize=256)
def _terms(operator: Operator) -> list[tuple[Word, complex]]:
    return [(word, complex(coefficient.expression())) for word, coefficient in words_of(operator).items()]


class BruteForce:
    """A model without symbols, split by the eigenvalues of `charge`. Each J of an ensemble occurs once."""

    def __init__(self, equation: MasterEquation, charge: Operator) -> None:
        self._equation, self._charge = equation, charge
        self._modes = sorted(equation.modes, key=lambda mode: mode.order)
        self.states = cache(self._states)

    def apply(self, operator: Operator, vector: Mapping[State, complex]) -> dict[State, complex]:
        """Return the operator applied to a superposition."""
        result: dict[State, complex] = defaultdict(complex)
        for word, number in _terms(operator):
            for start, weight in vector.items():
                state, amplitude = list(start), number * weight
                for mode, letter in reversed(word):
                    place = self._modes.index(mode)
                    if isinstance(mode, Fermion) and letter.up != letter.down:
                        before = zip(self._modes[:place], state, strict=False)
                        amplitude *= (-1) ** sum(int(rung[1]) for other, rung in before if isinstance(other, Fermion))
                    state[place], factor = _act(mode, letter, state[place])
                    amplitude *= factor
                if amplitude:
                    result[tuple(state)] += amplitude
        return result

    def _rungs(self, mode: Mode, most: int) -> list[Rung]:
        if isinstance(mode, (Boson, Fermion, Qubit, Atom)):
            return [(0, k) for k in range(mode.size or most + 1)]
        top = Fraction((mode.size or 1) - 1, 2)
        spins = [top - d for d in range(int(top) + 1)] if isinstance(mode, Ensemble) else [top]
        return [(float(j), float(k - j)) for j in spins for k in range(int(2 * j) + 1)]

    def _states(self, number: int) -> list[State]:
        """Return the states in which the charge is `number`."""
        ladders = [self._rungs(mode, number) for mode in self._modes]
        origin = tuple(ladder[0] for ladder in ladders)

        def charge(place: int, rung: Rung) -> int:
            state = (*origin[:place], rung, *origin[place + 1 :])
            return round(self.apply(self._charge, {state: 1})[state].real)

        counts = [[charge(place, rung) for rung in ladder] for place, ladder in enumerate(ladders)]

        def extend(place: int, left: int) -> Iterator[State]:
            if place == len(ladders):
                yield from [()] * (left == 0)
                return
            lowest = min(counts[place])
            for rung, count in zip(ladders[place], counts[place], strict=True):
                if count - lowest <= left:
                    yield from ((rung, *rest) for rest in extend(place + 1, left - count + lowest))

        return list(extend(0, number))

    def matrix(self, states: list[State], *factors: Operator) -> Array:
        """Return the product of the factors between the states; it may pass through any others."""
        place = {state: index for index, state in enumerate(states)}
        matrix = np.zeros((len(states), len(states)), complex)
        for column, start in enumerate(states):
            vector = {start: 1 + 0j}
            for factor in reversed(factors):
                vector = self.apply(factor, vector)
            for state in vector.keys() & place.keys():
                matrix[place[state], column] = vector[state]
        return matrix

    def block(self, n: int, m: int) -> Array:
        """Return L on the span of |sector n⟩⟨sector m|."""
        kets, bras = self.states(n), self.states(m)

        def sandwich(left: tuple[Operator, ...], right: tuple[Operator, ...]) -> Array:
            return np.asarray(np.kron(self.matrix(kets, *left), self.matrix(bras, *right).T), np.complex128)

        hamiltonian = (self._equation.hamiltonian,)
        block = -1j * (sandwich(hamiltonian, ()) - sandwich((), hamiltonian))
        for rate, jump, partner in self._equation.dissipator.channels:
            both = (partner.dag(), jump)
            decay = sandwich((jump,), (partner.dag(),)) - (sandwich(both, ()) + sandwich((), both)) / 2
            block += complex(rate.expression()) * decay
        return np.asarray(block, np.complex128)

    def drift(self, ladders: Sequence[Operator]) -> Array:
        """Return A in L†ξ = Aξ + constant for a quadratic model, from the states with at most one quantum."""
        states, hamiltonian, rows = [*self.states(0), *self.states(1)], self._equation.hamiltonian, []
        units = [self.matrix(states, ladder) for ladder in ladders]
        for x in ladders:
            change = 1j * (self.matrix(states, hamiltonian, x) - self.matrix(states, x, hamiltonian))
            for rate, a, b in self._equation.dissipator.channels:
                decay = self.matrix(states, b.dag(), a, x) + self.matrix(states, x, b.dag(), a)
                change += complex(rate.expression()) * (self.matrix(states, b.dag(), x, a) - decay / 2)
            rows.append([np.vdot(unit, change) / np.vdot(unit, unit) for unit in units])
        return np.array(rows)
