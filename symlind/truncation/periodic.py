"""The periodic state of a model whose drives have one fundamental frequency and no common rotating frame."""

from collections.abc import Iterable
from functools import reduce
from math import ceil

import numpy as np
import scipy
import sympy

from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar
from symlind.algebra.time import NotHarmonic, harmonics
from symlind.errors import UnsolvableError
from symlind.export.qutip_export import Timed, load_qutip
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.truncation.kernel import Kernel
from symlind.truncation.late_times import settling_time
from symlind.truncation.propagation import final, propagated
from symlind.truncation.rates import check_rates
from symlind.truncation.space import Space, sparse
from symlind.truncation.stationary import several_states

_HIGHEST_HARMONIC = 1000
_RESOLUTION = 1e-9
_MOST_PHASES = 256


def period_of(coefficients: Iterable[Scalar]) -> float:
    """Return the shortest time after which all the coefficients repeat."""
    advice = "so there is no steady or periodic state. Ask for the evolution instead."
    try:
        frequencies = {abs(nu.expression()) for value in coefficients for nu in harmonics(value) if nu}
    except NotHarmonic:
        raise UnsolvableError(f"the phase of a drive is not linear in time, {advice}") from None
    highest = max(frequencies, key=float)
    ratios = [frequency / highest for frequency in frequencies]
    share = reduce(sympy.gcd, ratios) if all(ratio.is_Rational for ratio in ratios) else 0
    if share * _HIGHEST_HARMONIC < 1:
        raise UnsolvableError(f"the drives have no common period within {_HIGHEST_HARMONIC} turns, {advice}")
    return float(2 * sympy.pi / (highest * share))


class Periodic:
    """`late` is what the `written` model becomes. Its state obeys Uρ = ρ, with the propagator U over one period."""

    def __init__(self, written: MasterEquation, late: MasterEquation, cutoff: int, period: float, progress: bool):
        check_rates(late, period)
        self._written, self.period = written, period
        self.space = Space(late, cutoff)
        self._generator = self.space.export.liouvillian_terms
        self.kernel = self.kernel_of(self._generator, progress)
        self.warnings = [f"The drive has no rotating frame, so this is the mean over its period of {period:.6g}."]

    def kernel_of(self, generator: Timed, progress: bool) -> Kernel:
        """Return the kernel of U − 1."""
        identity = np.eye(self.space.size**2, dtype=complex)
        change = final(generator, identity, self.period, progress) - identity
        return Kernel(change, _RESOLUTION / (abs(change).max() or 1))

    def state(self, initial: InitialState | None = None) -> np.ndarray:
        """Return ρ at the start of a late period."""
        if self.kernel.dimension == 1:
            state = self.kernel.limit(self.space.trace)
        elif initial is None:
            raise several_states(self.kernel.dimension, "The answer depends on the start.")
        else:
            time = self.period * ceil(settling_time(self._written) / self.period)
            generator = Space(self._written, self.space.cutoff).export.liouvillian_terms
            state = self.kernel.limit(final(generator, self.space.start(initial), time))
        return np.asarray(state / (self.space.trace @ state))

    def _orders(self, state: np.ndarray, *tilts: Timed) -> np.ndarray:
        """Return U₀x, U₁x, … for the propagator Σ Uₖ sᵏ of L + s·tilts[0] + s²·tilts[1] + … over a period."""
        count, qobj = len(tilts) + 1, load_qutip().Qobj
        blocks = [
            (qobj(scipy.sparse.kron(np.eye(count, k=-order), sparse(matrix), format="csr")), f)
            for order, terms in enumerate([self._generator, *tilts])
            for matrix, f in terms
        ]
        return final(blocks, np.kron(np.eye(count)[0], state), self.period).reshape(count, -1)

    def mean(self, state: np.ndarray, superoperator: Timed) -> complex:
        """Return the mean of Tr[S(t)ρ(t)] over a period."""
        return complex(self.space.trace @ self._orders(state, superoperator)[1] / self.period)

    def _coincidences(self, state: np.ndarray, field: Operator, delays: np.ndarray, phases: np.ndarray) -> np.ndarray:
        """Return the mean of ⟨A†(t) A†A(t + τ) A(t)⟩ over the times t = phase·period."""
        export, total = self.space.export, np.zeros(len(delays))
        lowering, number = (load_qutip().QobjEvo(export.operator(x)) for x in (field, field.dag() * field))
        begins = list(phases * self.period)
        states = {time: now for time, now in propagated(self._generator, state, begins) if time in begins}
        for begin, now in states.items():
            after = sparse(load_qutip().to_super(lowering(begin))) @ now
            smallest = max(abs(after).max(), 1e-30)
            later = propagated(self._generator, after, list(begin + delays), False, smallest, begin)
            values = {time: (number(time).full().ravel() @ x).real for time, x in later}
            total += [values[time] for time in begin + delays]
        return np.asarray(total / len(phases))

    def coincidences(self, state: np.ndarray, field: Operator, delays: np.ndarray) -> np.ndarray:
        """Return the mean of ⟨A†(t) A†A(t + τ) A(t)⟩ over a period, on evenly spaced t that double until it stands."""
        count = 4
        mean = self._coincidences(state, field, delays, np.arange(count) / count)
        while count < _MOST_PHASES:
            between = self._coincidences(state, field, delays, (np.arange(count) + 0.5) / count)
            change, mean, count = abs(between - mean).max(), (mean + between) / 2, 2 * count
            if count > 8 and change <= 1e-7 * abs(mean).max():
                return np.asarray(mean)
        self.warnings.append(f"That mean has not settled on {count} times within the period.")
        return mean

    def cumulants(self, state: np.ndarray, net: Timed, both: Timed) -> tuple[float, float]:
        """Return the current and the noise, from the eigenvalue 1 + λ₁s + λ₂s² of the tilted propagator.

        λ₁ = Tr U₁ρ, and λ₂ = Tr U₂ρ + Tr U₁(1 − U₀)⁻¹(U₁ − λ₁)ρ. In a period the mean grows by λ₁, and the variance
        by 2λ₂ − λ₁².
        """
        trace = self.space.trace
        _, once, twice = self._orders(state, net, [(matrix / 2, f) for matrix, f in both])
        first = trace @ once
        second = trace @ twice + trace @ self._orders(self.kernel.transform(once), net)[1]
        return first.real / self.period, (2 * second - first**2).real / self.period
