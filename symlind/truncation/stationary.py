"""The state at long times of a model that becomes constant, in the laboratory or in a rotating frame."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar
from symlind.errors import DependsOnTheStart, Oscillates
from symlind.export.qutip_export import load_qutip
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.model.provenance import by_frequency
from symlind.truncation.kernel import Kernel, reached
from symlind.truncation.late_times import late_operator, settling_time
from symlind.truncation.propagation import propagated
from symlind.truncation.space import Space, highest, sparse

NEGLIGIBLE = 1e-9
"""The share of a readout's largest entry below which a value counts as zero."""

_DIAGONALISED = 900


def several_states(count: int, repair: str) -> DependsOnTheStart:
    """Return the refusal of a question that has one answer for each steady state."""
    return DependsOnTheStart(f"the model has several steady states ({count} independent ones). {repair}")


def without_a_start(kernel: Kernel, space: Space, readouts: Sequence[np.ndarray], tolerance: float) -> np.ndarray:
    """Return a steady state, if the readouts are the same in all of them: cP is then a multiple of the trace."""
    for readout in readouts:
        row = kernel.conserved(readout)
        if abs(row - row[0] * space.trace).max() > tolerance * abs(readout).max():
            raise several_states(kernel.dimension, "The answer depends on the start; give one with --initial.")
    return kernel.limit(space.trace / space.size)


class Stationary:
    """`constant` is what the `written` model becomes, in its frame if it needs one."""

    def __init__(self, written: MasterEquation, constant: MasterEquation, cutoff: int) -> None:
        self.written = written
        self.space = Space(constant, cutoff)
        self.liouvillian = sparse(self.space.export.liouvillian)
        self.frequencies = constant.frame.frequencies if constant.frame else {}
        self.warnings: list[str] = []
        self.top: dict[str, float] = {}
        """The largest populations of the top Fock states on the way, where the answer depends on that way."""

    @cached_property
    def kernel(self) -> Kernel:
        """The kernel of the whole Liouvillian."""
        return Kernel(self.liouvillian)

    def parts(self, operator: Operator) -> dict[float, Operator]:
        """Return each O_ν of what the operator becomes in the frame, Σ O_ν e^{iνt}."""
        parts: dict[Scalar, Operator] = by_frequency(late_operator(operator, self.written.values), self.frequencies)
        return {float(frequency.expression()): part for frequency, part in parts.items() if part}

    def only_state(self) -> np.ndarray:
        """Return the steady state, if there is one alone."""
        if self.kernel.dimension > 1:
            raise several_states(self.kernel.dimension, "This needs one; add a jump that connects them.")
        state = load_qutip().steadystate(self.space.export.liouvillian).full().ravel(order="F")
        # Solving for the residual restores the small populations of a weak drive, on which g² rests.
        return np.asarray(state + self.kernel.transform(self.liouvillian @ state))

    def state(self, initial: InitialState | None, readouts: Sequence[np.ndarray], progress: bool) -> np.ndarray:
        """Return the steady state that a start reaches. Without one, any, if the readouts do not tell them apart."""
        if initial is None:
            if self.kernel.dimension == 1:
                return self.only_state()
            state = without_a_start(self.kernel, self.space, readouts, NEGLIGIBLE)
            self._refuse_oscillation(self.liouvillian, np.random.default_rng(0).random(len(state)), readouts)
            return state
        start = self.space.start(initial)
        if self.written.is_timed:
            if self.kernel.dimension == 1:
                return self.only_state()
            start, self.top = self.followed(start, settling_time(self.written), progress)
        places = reached(self.liouvillian, start)
        block = self.liouvillian[places][:, places]
        kernel, state = Kernel(block), np.zeros_like(start)
        if kernel.dimension > 1:
            self.top = highest(self.top, self.space.top_populations(start))
            self._refuse_oscillation(block, start[places], [readout[places] for readout in readouts])
        state[places] = kernel.limit(start[places])
        return state

    def integral(self, start: np.ndarray, z: complex) -> np.ndarray:
        """Return ∫₀^∞ e^{−zt} (ρ(t) − ρ(∞)) dt."""
        places, result = reached(self.liouvillian, start), np.zeros_like(start)
        result[places] = Kernel(self.liouvillian[places][:, places]).transform(start[places], z)
        return result

    @cached_property
    def laboratory(self) -> Space:
        """The model as it was written."""
        return Space(self.written, self.space.cutoff)

    def into_the_frame(self, state: np.ndarray, time: float) -> np.ndarray:
        """Return ρ′ = e^{iFt} ρ e^{−iFt}."""
        if (frame := self.space.equation.frame) is None:
            return state
        phases = np.exp(1j * time * self.space.matrix(frame.generator).diag())
        return np.asarray(state * np.kron(phases.conj(), phases))

    def followed(self, start: np.ndarray, time: float, progress: bool) -> tuple[np.ndarray, dict[str, float]]:
        """Evolve through the pulses. Return ρ′(time), and the largest populations of the top on the way."""
        top: dict[str, float] = {}
        for _, state in propagated(self.laboratory.export.liouvillian_terms, start, [time], progress):
            top = highest(top, self.space.top_populations(state))
        return self.into_the_frame(state, time), top

    def _refuse_oscillation(self, block: Any, start: np.ndarray, readouts: Sequence[np.ndarray]) -> None:
        """Look for an imaginary eigenvalue that is read. Only a model with several steady states can have one."""
        if len(start) > _DIAGONALISED:
            self.warnings.append("The value is a mean over long times; a lasting oscillation has not been looked for.")
            return
        scale, eigenvalues = abs(block).max() or 1, np.linalg.eigvals(block.toarray())
        lasting = eigenvalues[(eigenvalues.real > -1e-12 * scale) & (abs(eigenvalues.imag) > 1e-9 * scale)].imag
        for frequency in lasting[np.unique(np.round(lasting / scale, 11), return_index=True)[1]]:
            shifted = block.tolil()
            shifted.setdiag(block.diagonal() - 1j * frequency)
            part = Kernel(shifted, 1e-11).limit(start)
            if any(abs(readout @ part) > NEGLIGIBLE * abs(readout).max() for readout in readouts):
                raise Oscillates(
                    f"the value oscillates for ever, at the frequency {abs(frequency):.4g}. Ask for the evolution."
                )
