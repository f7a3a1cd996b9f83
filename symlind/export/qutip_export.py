"""A model as QuTiP objects, in QuTiP's own conventions."""

from collections.abc import Callable, Mapping
from functools import cached_property, reduce
from math import prod
from operator import mul
from typing import Any

import numpy as np

from symlind import limits
from symlind.algebra.modes import Atom, Boson, Ensemble, Fermion, Letter, Mode, Qubit
from symlind.algebra.operators import Operator, OperatorLike, from_word, words_of
from symlind.algebra.words import word_order
from symlind.errors import ModelError, SymlindError
from symlind.model.equation import MasterEquation
from symlind.model.validation import rate_matrix


class QutipModel:
    """The model at its default values, with one tensor factor for each mode, in the model's order.

    A qubit is `sigmam()`, whose excited state is `basis(2, 0)`; a spin is `jmat`, whose first state has M = J; an
    ensemble is that many qubits. A boson or fermion is `destroy`, and an atom's levels go in their declared order.
    """

    def __init__(
        self, equation: MasterEquation, cutoff: int | Mapping[str, int] | None, read: Callable[[OperatorLike], Operator]
    ) -> None:
        try:
            import qutip
        except ImportError:
            raise SymlindError("the export needs QuTiP; install it with `pip install qutip`.") from None
        self._qutip, self._read = qutip, read
        equation.values_of(equation.occurring)
        self._values = equation.values
        self._equation = equation.where(equation.values)
        bosons = [mode.name for mode in equation.modes if isinstance(mode, Boson)]
        cutoffs = dict(cutoff) if isinstance(cutoff, Mapping) else dict.fromkeys(bosons, cutoff or 0)
        if set(cutoffs) != set(bosons) or not all(int(states) == states >= 1 for states in cutoffs.values()):
            raise ModelError(f"give the number of Fock states, at least 1, for the bosons and no others: {bosons}.")
        limits.QUTIP_STATES.check(
            prod(2 ** min(mode.count, 64) for mode in equation.modes if isinstance(mode, Ensemble))
        )
        self._factors = [
            (mode, size)
            for mode in self._equation.modes
            for size in ([2] * mode.count if isinstance(mode, Ensemble) else [mode.size or int(cutoffs[mode.name])])
        ]
        limits.QUTIP_STATES.check(prod(size for _, size in self._factors), "Lower the cutoff.")

    def _embedded(self, mode: Mode, local: Any) -> Any:
        """Return the sum of `local` over the mode's factors; a fermion gets the string of those before it."""
        qutip = self._qutip
        eyes = [
            qutip.sigmaz()
            if mode.anticommutes and other.anticommutes and other.order < mode.order
            else qutip.qeye(size)
            for other, size in self._factors
        ]
        places = (place for place, (other, _) in enumerate(self._factors) if other == mode)
        return sum(qutip.tensor(*eyes[:place], local, *eyes[place + 1 :]).to("csr") for place in places)

    def _letter(self, mode: Mode, letter: Letter) -> Any:
        qutip, size = self._qutip, next(size for other, size in self._factors if other == mode)
        if isinstance(mode, Atom):
            return self._embedded(mode, qutip.projection(size, letter.up, letter.down))
        down = self._embedded(
            mode, qutip.destroy(size) if isinstance(mode, (Boson, Fermion)) else qutip.jmat((size - 1) / 2, "-")
        )
        z = (down.dag() * down - down * down.dag()) / (1 if isinstance(mode, Qubit) else 2)
        return (
            down.dag() ** letter.up
            * z**letter.z
            * (down.dag() * down + z * z - z) ** letter.casimir
            * down**letter.down
        )

    def _matrix(self, operator: Operator) -> Any:
        identity = self._qutip.qeye([size for _, size in self._factors]).to("csr")
        if unknown := {mode for word in words_of(operator) for mode, _ in word} - set(self._equation.modes):
            raise ModelError(f"{', '.join(sorted(mode.name for mode in unknown))} is not a mode of this model.")
        if operator.free_symbols:
            raise ModelError(f"no value for {', '.join(sorted(map(str, operator.free_symbols)))}.")
        terms = (
            reduce(mul, (self._letter(*item) for item in word), identity) * complex(value.expression())
            for word, value in words_of(operator).items()
        )
        return sum(terms, 0 * identity)

    def operator(self, operator: OperatorLike) -> Any:
        """Return any operator of the model, or its text, as a Qobj."""
        return self._matrix(self._read(operator).subs(self._values))

    @cached_property
    def hamiltonian(self) -> Any:
        """H."""
        return self._matrix(self._equation.hamiltonian)

    @cached_property
    def collapse_operators(self) -> list[Any]:
        """√rate·c for each jump. With terms D[A, B], the jumps that diagonalise the rate matrix."""
        channels = self._equation.dissipator.channels
        if all(jump == partner for _, jump, partner in channels):
            return [float(rate.expression()) ** 0.5 * self._matrix(jump) for rate, jump, _ in channels]
        rates = rate_matrix(self._equation.dissipator)
        words = sorted({word for word, _ in rates}, key=word_order)
        matrix = np.array([[complex(rates[u, v].expression()) if (u, v) in rates else 0 for v in words] for u in words])
        strengths, vectors = np.linalg.eigh(matrix.reshape(len(words), len(words)))
        jumps = [self._matrix(from_word(word)) for word in words]
        return [
            sum(complex(strength**0.5 * weight) * jump for weight, jump in zip(vector, jumps, strict=True))
            for strength, vector in zip(strengths, vectors.T, strict=True)
            if strength > 0
        ]

    @cached_property
    def liouvillian(self) -> Any:
        """L, on QuTiP's stacked columns."""
        return self._qutip.liouvillian(self.hamiltonian, self.collapse_operators)
