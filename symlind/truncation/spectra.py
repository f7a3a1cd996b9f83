"""Emission spectra by the regression theorem: of a steady state, of a periodic one, and of all that a start emits."""

from typing import NamedTuple

import numpy as np
import scipy
import sympy

from symlind.algebra.operators import Operator
from symlind.algebra.superoperators import Dissipator
from symlind.dynamics.parity import is_odd, signed_generator
from symlind.errors import NoAnswer
from symlind.export.qutip_export import Timed, load_qutip, summed
from symlind.methods.start import InitialState
from symlind.truncation.estimates import Run
from symlind.truncation.kernel import transforms
from symlind.truncation.late_times import is_transient, late_operator, settling_time
from symlind.truncation.periodic import Periodic
from symlind.truncation.progress import tracked
from symlind.truncation.propagation import final
from symlind.truncation.space import Space, sparse
from symlind.truncation.stationary import NEGLIGIBLE, Stationary

_COMPONENTS_AT_ONCE = 20_000


def _regression_generator(space: Space, operator: Operator) -> Timed:
    """Return what evolves Aρ: L, with a minus sign on the odd jumps if A is odd in the fermions."""
    equation, terms = space.equation, space.export.liouvillian_terms
    if signed_generator(equation, operator) is None:
        return terms
    odd = Dissipator(channel for channel in equation.dissipator.channels if is_odd(equation, channel.jump))
    return [*terms, *((-2 * matrix, f) for matrix, f in space.export.jump_terms(odd))]


class Filtered(NamedTuple):
    """For each ω, a row y(T) of `pending`, and the `collected` s(T)."""

    pending: np.ndarray
    collected: np.ndarray


def _filter_generator(space: Space, operator: Operator, omegas: np.ndarray) -> Timed:
    """Return the matrix of dρ/dt = Lρ, dy/dt = (L − iω)y + Aρ and ds/dt = Tr A†y, with a y and an s for each ω."""
    qutip, count, size = load_qutip(), len(omegas), space.size**2
    first_y, first_s, total = size, size * (count + 1), size * (count + 1) + count

    def placed(block: scipy.sparse.spmatrix, row: int, column: int) -> object:
        entries = block.tocoo()
        places = (entries.row + row, entries.col + column)
        return qutip.Qobj(scipy.sparse.csr_matrix((entries.data, places), (total, total), complex))

    kron, each = scipy.sparse.kron, scipy.sparse.identity(count)
    terms = [(placed(scipy.sparse.diags(-1j * omegas.repeat(size)), first_y, first_y), sympy.S.One)]
    for matrix, f in space.export.liouvillian_terms:
        terms.append((placed(sparse(matrix), 0, 0), f))
    for matrix, f in _regression_generator(space, operator):
        terms.append((placed(kron(each, sparse(matrix)), first_y, first_y), f))
    for matrix, f in space.export.operator_terms(operator):
        terms.append((placed(kron(np.ones((count, 1)), sparse(qutip.spre(matrix))), first_y, 0), f))
    for matrix, f in space.export.operator_terms(operator.dag()):
        terms.append((placed(kron(each, matrix.full().reshape(1, -1)), first_s, first_y), f))
    return terms


def _filtered(
    space: Space, operator: Operator, state: np.ndarray, pending: np.ndarray, omegas: np.ndarray, time: float
) -> Filtered:
    """Integrate up to `time`. From y = 0, s = ∫∫ e^{−iω(t′ − t)} ⟨A†(t′) A(t)⟩ over t < t′ < `time`."""
    start = np.concatenate([state, pending.ravel(), np.zeros(len(omegas))])
    end = final(_filter_generator(space, operator, omegas), start, time)
    return Filtered(end[len(state) : -len(omegas)].reshape(len(omegas), -1), end[-len(omegas) :])


def _batches(space: Space, omegas: np.ndarray) -> list[np.ndarray]:
    count = max(1, _COMPONENTS_AT_ONCE // space.size**2)
    return [omegas[first : first + count] for first in range(0, len(omegas), count)]


def _transformed(
    model: Stationary, part: Operator, sources: np.ndarray, omegas: np.ndarray, progress: bool
) -> np.ndarray:
    """Return Tr A†(iω − L)⁻¹x without the coherent peak, for one x or one for each ω."""
    generator = sparse(summed(_regression_generator(model.space, part)))
    return transforms(generator, model.space.readout(part.dag()), sources, 1j * omegas, progress)


def steady_spectrum(model: Stationary, operator: Operator, omegas: np.ndarray, progress: bool) -> Run:
    """In a frame, A = Σ A_ν e^{iνt}, and each A_ν has its own spectrum at ω + ν."""
    state, total = model.only_state(), np.zeros(len(omegas), complex)
    for nu, part in model.parts(operator).items():
        total += _transformed(model, part, model.space.from_the_left(part) @ state, omegas + nu, progress)
    return Run(total.real / np.pi, model.space.top_populations(state), model.warnings)


def whole_spectrum(
    model: Stationary, operator: Operator, initial: InitialState, omegas: np.ndarray, progress: bool
) -> Run:
    """Integrate until the pulses have ended at T, and take the rest from resolvents.

    In the frame, and with A_ν(T) = A_ν e^{iνT}, A_ν(T)† reads y(T) + Σ_μ A_μ(T) ∫₀^∞ e^{i(μ − ν)t} ρ(T + t) dt.
    """
    space, parts = model.space, model.parts(operator)
    intensities = [space.readout(part.dag() * part) for part in parts.values()]
    limit = model.state(initial, intensities, progress=False)
    if any(abs(readout @ limit) > NEGLIGIBLE * abs(readout).max() for readout in intensities):
        raise NoAnswer("the emission never ends, so its total is infinite. Leave out the start for the steady one.")
    is_pulsed = is_transient(model.written, operator)
    time = settling_time(model.written, operator) if is_pulsed else 0.0
    start = space.start(initial)
    state, top = model.followed(start, time, progress=False)
    sources = {nu: np.zeros_like(state) for nu in parts}
    for nu in parts:
        for mu, part in parts.items():
            sources[nu] += np.exp(1j * mu * time) * (space.from_the_left(part) @ model.integral(state, 1j * (nu - mu)))
    spectrum = []
    for batch in tracked(_batches(space, omegas), progress) if is_pulsed else [omegas]:
        pending, total = np.zeros_like(state), np.zeros(len(batch), complex)
        if is_pulsed:
            pending, total = _filtered(model.laboratory, operator, start, np.tile(pending, len(batch)), batch, time)
            pending = model.into_the_frame(pending, time)
        for nu, part in parts.items():
            tail = _transformed(model, part, pending + sources[nu], batch + nu, progress and not is_pulsed)
            total += np.exp(-1j * nu * time) * tail
        spectrum.extend(total.real / np.pi)
    # What fills the top afterwards shows in the time that is spent there, times the fastest rate.
    spent = space.top_populations(model.integral(state, 0) * abs(model.liouvillian.diagonal().real).max())
    return Run(np.array(spectrum), {name: min(max(top[name], spent[name]), 1) for name in top}, model.warnings)


def periodic_spectrum(model: Periodic, operator: Operator, omegas: np.ndarray, progress: bool) -> Run:
    """Return the mean over a period T, which is s(T)/T for the periodic y.

    If y = 0 leads to b, that y starts at (e^{iωT} − U)⁻¹ e^{iωT} b. Its part along ρ belongs to the coherent peaks,
    and is left out; what these add to Re s within the period is |Tr b|²/2.
    """
    space, state, period = model.space, model.state(), model.period
    field = late_operator(operator, space.equation.values)
    generator = _regression_generator(space, field)
    kernel = model.kernel if generator is space.export.liouvillian_terms else model.kernel_of(generator, progress)
    spectrum = []
    for batch in tracked(_batches(space, omegas), progress):
        gathered = _filtered(space, field, state, np.zeros((len(batch), len(state))), batch, period).pending
        turns = np.exp(1j * batch * period)
        pending = np.array([kernel.transform(turn * b, turn - 1) for turn, b in zip(turns, gathered, strict=True)])
        collected = _filtered(space, field, state, pending, batch, period).collected
        spectrum.extend((collected.real - abs(gathered @ space.trace) ** 2 / 2) / (np.pi * period))
    return Run(np.array(spectrum), space.top_populations(state), model.warnings)
