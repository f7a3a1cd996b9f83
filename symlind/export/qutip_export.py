"""A model as QuTiP objects, in QuTiP's own conventions."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, reduce
from math import prod
from operator import mul
from typing import Any

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.modes import Atom, Boson, Ensemble, Fermion, Letter, Mode, Qubit
from symlind.algebra.operators import Operator, OperatorLike, words_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Dissipator
from symlind.algebra.time import TIME
from symlind.algebra.words import Word, word_order
from symlind.errors import ModelError, SymlindError, UnsolvableError
from symlind.export.envelopes import at_values, function_of_time
from symlind.model.equation import MasterEquation
from symlind.model.validation import rate_matrix

ROUNDING = 1e-12
"""How far below zero rounding may take a rate that touches it."""

Timed = list[tuple[Any, sympy.Expr]]
"""Σ f(t)·Q, as pairs of a matrix Q and its coefficient f."""


def load_qutip() -> Any:
    """Return the module, or say how to install it."""
    try:
        import qutip
    except ImportError:
        raise SymlindError("this needs QuTiP; install it with `pip install 'symlind[qutip]'`.") from None
    return qutip


def gathered(terms: Iterable[tuple[Any, sympy.Expr]]) -> Timed:
    """Return the same sum with each function of time once, and numbers taken into the matrices."""
    matrices: dict[sympy.Expr, Any] = {}
    for matrix, coefficient in terms:
        number, function = coefficient.as_coeff_Mul() if coefficient.has(TIME) else (coefficient, sympy.S.One)
        part = matrix * complex(number)
        matrices[function] = matrices[function] + part if function in matrices else part
    return [(matrix, function) for function, matrix in matrices.items()]


def summed(terms: Timed) -> Any:
    """Return the sum as a Qobj, or as a QobjEvo if it depends on time."""
    parts = [[matrix, function_of_time(f)] if f.has(TIME) else matrix for matrix, f in gathered(terms)]
    return load_qutip().QobjEvo(parts) if any(f.has(TIME) for _, f in terms) else parts[0]


def negative_rate(jump: Operator, time: float) -> ModelError:
    """Return the refusal of a rate that depends on time."""
    return ModelError(f"the rate of D[{jump}] is negative at t = {time:.4g}. Rates are ≥ 0 at all times.")


def _root_of_rate(rate: sympy.Expr, jump: Operator) -> Callable[[float], float]:
    function = function_of_time(rate)

    def root(t: float) -> float:
        value = function(t).real
        if value < -ROUNDING:
            raise negative_rate(jump, t)
        return float(np.sqrt(max(value, 0)))

    return root


class QutipModel:
    """The model at its default values, with one tensor factor for each mode, in the model's order.

    A qubit is `sigmam()`, whose excited state is `basis(2, 0)`; a spin is `jmat`, whose first state has M = J; an
    ensemble is that many qubits. A boson or fermion is `destroy`, and an atom's levels go in their declared order.
    Whatever depends on time is a QobjEvo, and everything else a Qobj.
    """

    def __init__(
        self, equation: MasterEquation, cutoff: int | Mapping[str, int] | None, read: Callable[[OperatorLike], Operator]
    ) -> None:
        self._qutip, self._read = load_qutip(), read
        equation.values_of(equation.occurring)
        self._values = equation.values
        # A pulse keeps its parameters until it is evaluated: its factor exp(−t₀²/σ²) may be past any exact number.
        sizes = {symbol for j in equation.spins for symbol in j.free_symbols}
        self._sizes = {symbol: value for symbol, value in equation.values.items() if symbol in sizes}
        self._equation = equation.where(self._sizes if equation.is_timed else equation.values)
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
        if size == 1:  # QuTiP has no ladder of one rung.
            return 0 * self._word(())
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

    def _word(self, word: Word) -> Any:
        if unknown := {mode for mode, _ in word} - set(self._equation.modes):
            raise ModelError(f"{', '.join(sorted(mode.name for mode in unknown))} is not a mode of this model.")
        identity = self._qutip.qeye([size for _, size in self._factors]).to("csr")
        return reduce(mul, (self._letter(*item) for item in word), identity)

    def _coefficient(self, value: Scalar) -> sympy.Expr:
        if missing := value.symbols() - {TIME, *self._values}:
            raise ModelError(f"no value for {', '.join(sorted(map(str, missing)))}.")
        return at_values(value, self._values)

    def operator_terms(self, operator: Operator) -> Timed:
        """Return an operator as Σ f(t)·Q."""
        words = words_of(operator.subs(self._sizes))
        terms = [(self._word(word), self._coefficient(value)) for word, value in words.items()]
        return gathered([(self._word(()), sympy.S.Zero), *terms])

    def _channel_terms(self, dissipator: Dissipator, form: Callable[[Any, Any], Any]) -> Timed:
        """Return Σ K[u, v]·form(u, v) over the rate matrix K."""
        rates = rate_matrix(dissipator.subs(self._sizes))
        words = {word: self._word(word) for word in {(), *(word for pair in rates for word in pair)}}
        terms = [(form(words[u], words[v]), self._coefficient(rate)) for (u, v), rate in rates.items()]
        return gathered([(self._qutip.spre(words[()]), sympy.S.Zero), *terms])

    def _sandwich(self, jump: Any, partner: Any) -> Any:
        """Return ρ ↦ AρB†. The `sprepost` of QuTiP 5.0 would lose a factor of one state."""
        return self._qutip.spre(jump) * self._qutip.spost(partner.dag())

    def _dissipator(self, jump: Any, partner: Any) -> Any:
        """Return D[A, B]ρ = AρB† − ½{B†A, ρ}. QuTiP's `lindblad_dissipator` has A†B in the anticommutator."""
        qutip, loss = self._qutip, partner.dag() * jump
        return self._sandwich(jump, partner) - (qutip.spre(loss) + qutip.spost(loss)) / 2

    def jump_terms(self, dissipator: Dissipator) -> Timed:
        """Return the jumps' part of a dissipator, ρ ↦ Σ rate·AρB†, as Σ f(t)·Q."""
        return self._channel_terms(dissipator, self._sandwich)

    @cached_property
    def liouvillian_terms(self) -> Timed:
        """L as Σ f(t)·Q."""
        spre, spost = self._qutip.spre, self._qutip.spost
        coherent = [(-1j * (spre(h) - spost(h)), f) for h, f in self.operator_terms(self._equation.hamiltonian)]
        return gathered([*coherent, *self._channel_terms(self._equation.dissipator, self._dissipator)])

    def operator(self, operator: OperatorLike) -> Any:
        """Return any operator of the model, or its text, as a Qobj."""
        return summed(self.operator_terms(self._read(operator)))

    @cached_property
    def hamiltonian(self) -> Any:
        """H."""
        return summed(self.operator_terms(self._equation.hamiltonian))

    def _collapse_operator(self, rate: sympy.Expr, jump: Operator) -> Any:
        matrix = summed(self.operator_terms(jump))
        if rate.has(TIME):
            return self._qutip.QobjEvo([self._word(()), _root_of_rate(rate, jump)]) * matrix
        return float(rate) ** 0.5 * matrix

    @cached_property
    def collapse_operators(self) -> list[Any]:
        """√rate·c for each jump. With terms D[A, B], the jumps that diagonalise the rate matrix."""
        channels = self._equation.dissipator.channels
        if all(jump == partner for _, jump, partner in channels):
            return [self._collapse_operator(self._coefficient(rate), jump) for rate, jump, _ in channels]
        rates = {pair: self._coefficient(rate) for pair, rate in rate_matrix(self._equation.dissipator).items()}
        if any(rate.has(TIME) for rate in rates.values()):
            raise UnsolvableError(
                "a rate matrix with terms D[A, B] that depends on time has no fixed collapse operators; "
                "give QuTiP the liouvillian instead."
            )
        words = sorted({word for word, _ in rates}, key=word_order)
        matrix = np.array([[complex(rates.get((u, v), 0)) for v in words] for u in words])
        strengths, vectors = np.linalg.eigh(matrix.reshape(len(words), len(words)))
        jumps = [self._word(word) for word in words]
        return [
            sum(complex(strength**0.5 * weight) * jump for weight, jump in zip(vector, jumps, strict=True))
            for strength, vector in zip(strengths, vectors.T, strict=True)
            if strength > 0
        ]

    @cached_property
    def liouvillian(self) -> Any:
        """L, on QuTiP's stacked columns."""
        return summed(self.liouvillian_terms)
