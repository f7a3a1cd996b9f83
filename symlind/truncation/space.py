"""A model on finitely many Fock states: its matrices, and its starts. A ρ is a vector of stacked columns."""

from functools import cached_property, reduce
from math import prod
from typing import Any

import numpy as np

from symlind.algebra.modes import Boson, Ensemble, Mode, Qubit, Spin
from symlind.algebra.operators import Operator, as_operator
from symlind.algebra.scalars import Scalar, scalar
from symlind.errors import ModelError
from symlind.export.qutip_export import QutipModel, load_qutip, summed
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Local


def mode_sizes(equation: MasterEquation, cutoff: int) -> list[int]:
    """Return the number of states of each mode, without building anything."""
    equation.values_of(equation.occurring)
    modes = (mode.substitute(dict(equation.values)) for mode in equation.modes)
    return [2 ** min(mode.count, 64) if isinstance(mode, Ensemble) else mode.size or cutoff for mode in modes]


def sparse(matrix: Any) -> Any:
    """Return a Qobj as SciPy's sparse matrix, without stored zeros."""
    plain = matrix.to("csr").data_as("csr_matrix")
    plain.eliminate_zeros()
    return plain


def highest(first: dict[str, float], second: dict[str, float]) -> dict[str, float]:
    """Return the larger population for each boson."""
    return {name: max(first.get(name, 0), second.get(name, 0)) for name in first | second}


class Space:
    """The tensor product of the modes, in the order and with the bases of `QutipModel`."""

    def __init__(self, equation: MasterEquation, cutoff: int) -> None:
        self.equation, self.cutoff = equation, cutoff
        self.sizes = mode_sizes(equation, cutoff)
        self.size = prod(self.sizes)
        self.export = QutipModel(equation, cutoff, as_operator)

    @cached_property
    def trace(self) -> np.ndarray:
        """The row that gives Tr ρ."""
        return np.eye(self.size).ravel()

    def matrix(self, operator: Operator) -> Any:
        """Return a constant operator as a Qobj."""
        return summed(self.export.operator_terms(operator))

    def readout(self, operator: Operator) -> np.ndarray:
        """Return the row that gives Tr[Oρ]."""
        return np.asarray(self.matrix(operator).full().ravel())

    def from_the_left(self, operator: Operator) -> Any:
        """Return the matrix of ρ ↦ Oρ."""
        return sparse(load_qutip().spre(self.matrix(operator)))

    def top_populations(self, state: np.ndarray) -> dict[str, float]:
        """Return for each boson the population of its two highest Fock states, since a parity may keep one empty.

        Of two states, only the upper one counts.
        """
        populations = state[:: self.size + 1].real.reshape(self.sizes)
        top = range(max(self.cutoff - 2, min(self.cutoff - 1, 1)), self.cutoff)
        bosons = ((axis, mode) for axis, mode in enumerate(self.equation.modes) if isinstance(mode, Boson))
        return {mode.name: float(populations.take(top, axis).sum()) for axis, mode in bosons}

    def _number(self, value: Scalar) -> complex:
        return complex(value.substitute(self.equation.values_of(value.symbols())).expression())

    def _ket(self, mode: Mode, size: int, local: Local) -> np.ndarray:
        if local.direction:
            top = mode.count if isinstance(mode, Ensemble) else size - 1
            amplitudes = local.direction.numbers(top, self.equation.values_of(local.direction.symbols))
            basis = [self._ket(mode, size, Local(scalar(k))) for k in range(top + 1)]
            return np.asarray(np.array(amplitudes, complex) @ np.array(basis))
        value = self._number(local.value)
        if local.is_coherent:
            steps = [np.exp(-(abs(value) ** 2) / 2), *(value / np.sqrt(np.arange(1, size)))]
            return np.cumprod(steps)
        level = round(value.real)
        if isinstance(mode, Ensemble):
            # The Dicke state is the even sum of the products with that many excited qubits, which are the bits 0.
            chosen = np.array([mode.count - index.bit_count() == level for index in range(size)])
            return np.asarray(chosen / np.sqrt(chosen.sum()))
        if level >= size:
            raise ModelError(f"the start has {mode.name}={level}, which needs a cutoff of at least {level + 1}.")
        ket = np.zeros(size)
        ket[size - 1 - level if isinstance(mode, (Qubit, Spin)) else level] = 1
        return ket

    def _factor(self, mode: Mode, size: int, ket: Local, bra: Local) -> np.ndarray:
        """Return one mode's |ket⟩⟨bra|, or its thermal state."""
        if ket.is_thermal:
            mean = self._number(ket.value).real
            return np.diag((mean / (mean + 1)) ** np.arange(size) / (mean + 1))
        return np.outer(self._ket(mode, size, ket), self._ket(mode, size, bra).conj())

    def start(self, initial: InitialState) -> np.ndarray:
        """Return ρ(0). A coherent or thermal state is cut, and normalised again."""
        state = np.zeros((self.size, self.size), complex)
        for weight, superposition in initial.parts:
            for x, ket in superposition:
                for y, bra in superposition:
                    factors = map(self._factor, self.equation.modes, self.sizes, ket, bra)
                    state += self._number(weight * x * y.conjugate()) * reduce(np.kron, factors)
        if not state.trace().real > 0:
            raise ModelError(f"nothing of the start lies within {self.cutoff} Fock states; raise the cutoff.")
        return np.asarray(state.ravel(order="F") / state.trace())
