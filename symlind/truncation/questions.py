"""The five questions, as numbers at the default values. Their conventions are those of the exact methods."""

from collections.abc import Callable, Iterable
from math import isclose

import numpy as np
from numpy.typing import ArrayLike

from symlind import limits
from symlind.algebra.operators import Operator, operator_sum, words_of
from symlind.algebra.scalars import total
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.algebra.time import harmonics
from symlind.approximations.frames import in_its_frame
from symlind.dynamics.parity import signed_generator
from symlind.errors import NoAnswer, UnsolvableError
from symlind.export.envelopes import function_of_time
from symlind.export.qutip_export import Timed, load_qutip, summed
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation
from symlind.truncation.estimates import Numbers, Run, check_size, checked_grid, estimated
from symlind.truncation.late_times import last_pulse, late_dissipator, late_equation, late_operator
from symlind.truncation.periodic import Periodic, period_of
from symlind.truncation.propagation import propagated
from symlind.truncation.rates import check_rates
from symlind.truncation.space import Space, highest, sparse
from symlind.truncation.spectra import periodic_spectrum, steady_spectrum, whole_spectrum
from symlind.truncation.stationary import NEGLIGIBLE, Stationary

__all__ = ["Numbers", "counting", "emission", "evolution", "second_order", "steady_value"]

_DARK = 1e-20
"""The intensity below which a field counts as having no photons."""


def _on_grid(grid: np.ndarray, values: dict[float, complex]) -> np.ndarray:
    return np.array([values[point] for point in grid.flat], complex).reshape(grid.shape)


def _at_long_times(
    equation: MasterEquation,
    cutoff: int,
    if_constant: Callable[[Stationary], Run],
    if_periodic: Callable[[Periodic], Run],
    read: Iterable[Operator] = (),
    progress: bool = False,
) -> Numbers:
    """Answer for the model that this one becomes. The operators that are `read` must share its period."""
    equation.values_of(equation.occurring)
    late = constant = equation
    if equation.is_timed:
        check_rates(equation, 2 * last_pulse(equation) or 1)
        late = late_equation(equation)
        constant = in_its_frame(late)
    if not constant.is_timed:

        def stationary(states: int) -> Run:
            return if_constant(Stationary(equation, constant, states))

        return estimated(equation, cutoff, limits.CUTOFF_STEADY, stationary, progress)
    inside = (value for x in read for value in words_of(late_operator(x, equation.values)).values())
    period = period_of([*late.coefficients, *inside])

    def periodic(states: int) -> Run:
        return if_periodic(Periodic(equation, late, states, period, progress))

    return estimated(equation, cutoff, limits.CUTOFF_PERIODIC, periodic)


def _periodic_mean(model: Periodic, state: np.ndarray, operator: Operator) -> complex:
    terms = model.space.export.operator_terms(late_operator(operator, model.space.equation.values))
    return model.mean(state, [(load_qutip().spre(matrix), f) for matrix, f in terms])


def evolution(
    equation: MasterEquation,
    cutoff: int,
    observable: Operator,
    initial: InitialState,
    times: ArrayLike,
    progress: bool = False,
) -> Numbers:
    """Return ⟨O⟩(t) = Tr[O(t) ρ(t)], from the start at t = 0."""
    grid = checked_grid(times, "times", 0)
    check_size(equation, cutoff, limits.CUTOFF_STATES)
    check_rates(equation, grid.max(initial=0))

    def calculation(states: int) -> Run:
        space, values = Space(equation, states), {}
        readouts = [(x.full().ravel(), function_of_time(f)) for x, f in space.export.operator_terms(observable)]
        top: dict[str, float] = {}
        for time, state in propagated(
            space.export.liouvillian_terms, space.start(initial), grid.ravel().tolist(), progress
        ):
            values[time] = sum(factor(time) * (readout @ state) for readout, factor in readouts)
            top = highest(top, space.top_populations(state))
        return Run(_on_grid(grid, values), top)

    return estimated(equation, cutoff, limits.CUTOFF_STATES, calculation)


def steady_value(
    equation: MasterEquation, cutoff: int, observable: Operator, initial: InitialState | None, progress: bool = False
) -> Numbers:
    """Return ⟨O⟩ as t → ∞. Of a value that follows a drive, it is the mean, with a warning."""

    def if_constant(model: Stationary) -> Run:
        readouts = {frequency: model.space.readout(part) for frequency, part in model.parts(observable).items()}
        state = model.state(initial, list(readouts.values()), progress)
        value = readouts.pop(0) @ state if 0 in readouts else 0
        for frequency, readout in readouts.items():
            if abs(amplitude := readout @ state) > NEGLIGIBLE * abs(readout).max():
                model.warnings.append(f"This is a mean: the value also has ({amplitude:.6g}) exp({frequency:.6g} i t).")
        return Run(np.array(value), highest(model.top, model.space.top_populations(state)), model.warnings)

    def if_periodic(model: Periodic) -> Run:
        state = model.state(initial)
        value = _periodic_mean(model, state, observable)
        return Run(np.array(value), model.space.top_populations(state), model.warnings)

    return _at_long_times(equation, cutoff, if_constant, if_periodic, [observable], progress)


def emission(
    equation: MasterEquation,
    cutoff: int,
    operator: Operator,
    initial: InitialState | None,
    frequencies: ArrayLike,
    progress: bool = False,
) -> Numbers:
    """Return S(ω) = Re ∫₀^∞ e^{−iωτ} ⟨A†(τ) A⟩ dτ/π in the steady state, apart from its coherent peak.

    From a start, it is the spectrum of all that is emitted, with ⟨A†(t + τ) A(t)⟩ integrated over t.
    """
    grid = checked_grid(frequencies, "frequencies")

    def if_constant(model: Stationary) -> Run:
        if initial is None:
            return steady_spectrum(model, operator, grid.ravel(), progress)
        return whole_spectrum(model, operator, initial, grid.ravel(), progress)

    def if_periodic(model: Periodic) -> Run:
        if initial is not None:
            raise UnsolvableError(
                "the drive never ends and has no rotating frame, so all that is emitted is not calculated. "
                "Leave out the start for the steady spectrum, or end the drive with step(T - t)."
            )
        return periodic_spectrum(model, operator, grid.ravel(), progress)

    numbers = _at_long_times(equation, cutoff, if_constant, if_periodic, [operator])
    return numbers._replace(values=numbers.values.reshape(grid.shape))


def _check_intensity(operator: Operator, intensity: float, least: float) -> None:
    if intensity <= least:
        raise NoAnswer(f"{operator} has no photons in the steady state, so g² = 0/0. Add a drive or a pump.")


def second_order(
    equation: MasterEquation, cutoff: int, operator: Operator, delays: ArrayLike, progress: bool = False
) -> Numbers:
    """Return the steady g²(τ) = ⟨A† A†(τ) A(τ) A⟩/⟨A†A⟩², which is even in τ."""
    grid = abs(checked_grid(delays, "delays"))

    def if_constant(model: Stationary) -> Run:
        space, parts = model.space, list(model.parts(operator).values())
        if len(parts) > 1:
            raise UnsolvableError(f"{operator} has parts that turn at different frequencies; ask for each alone.")
        field = parts[0] if parts else 0 * operator
        signed_generator(space.equation, field)  # refuses a field that is neither even nor odd in the fermions
        state, readout, matrix = model.only_state(), space.readout(field.dag() * field), space.matrix(field)
        intensity = (readout @ state).real
        # A dark state is a sum that cancels, and leaves rounding of the size of its terms.
        _check_intensity(operator, intensity, _DARK + 1e-13 * abs(readout) @ abs(state))
        after = sparse(load_qutip().sprepost(matrix, matrix.dag())) @ state / intensity
        states = propagated(space.export.liouvillian_terms, after, grid.ravel().tolist(), progress, min(intensity, 1))
        values = {delay: (readout @ later).real / intensity for delay, later in states}
        return Run(_on_grid(grid, values), highest(space.top_populations(state), space.top_populations(after)))

    def if_periodic(model: Periodic) -> Run:
        state = model.state()
        intensity = _periodic_mean(model, state, operator.dag() * operator).real
        _check_intensity(operator, intensity, NEGLIGIBLE)
        pairs = model.coincidences(state, late_operator(operator, equation.values), grid.ravel())
        return Run(pairs.reshape(grid.shape) / intensity**2, model.space.top_populations(state), model.warnings)

    return _at_long_times(equation, cutoff, if_constant, if_periodic, [operator], progress and not grid.any())


def _in_the_frame(model: Stationary, dissipator: Dissipator) -> Dissipator:
    """Return the channels with the phases of the frame, which must cancel within each."""
    channels = []
    for rate, jump, partner in dissipator.channels:
        rates, jumps, partners = harmonics(rate), model.parts(jump), model.parts(partner)
        is_single = len(rates) == len(jumps) == len(partners) == 1
        if not (is_single and isclose(float(next(iter(rates)).expression()) + min(jumps), min(partners))):
            raise UnsolvableError(f"the counted jump {jump} is not constant in the rotating frame.")
        channels.append(Channel(total(rates.values()), operator_sum(jumps.values()), operator_sum(partners.values())))
    return Dissipator(channels)


def _tilts(space: Space, counted: Dissipator, against: Dissipator) -> tuple[Timed, Timed]:
    """Return 𝒥₊ − 𝒥₋ and 𝒥₊ + 𝒥₋."""
    forward, backward = space.export.jump_terms(counted), space.export.jump_terms(against)
    return [*forward, *((-matrix, f) for matrix, f in backward)], [*forward, *backward]


def _current_and_fano(current: float, noise: float, least: float) -> np.ndarray:
    if abs(current) <= least:
        raise NoAnswer("no current flows in the steady state, so the Fano factor, noise over current, has no value.")
    return np.array([current, noise / abs(current)])


def counting(
    equation: MasterEquation, cutoff: int, counted: Dissipator, against: Dissipator, progress: bool = False
) -> Numbers:
    """Return the current I = Tr 𝒥ρ, with 𝒥 = 𝒥₊ − 𝒥₋, and the Fano factor S/|I|.

    The noise is S = Tr(𝒥₊ + 𝒥₋)ρ − 2 Tr 𝒥x, where Lx = 𝒥ρ − Iρ and Tr x = 0.
    """
    equation.values_of(equation.occurring)
    sides = [late_dissipator(side, equation.values) for side in (counted, against)]

    def if_constant(model: Stationary) -> Run:
        space, state = model.space, model.only_state()
        net, both = (sparse(summed(x)) for x in _tilts(space, *(_in_the_frame(model, side) for side in sides)))
        current = space.trace @ (net @ state)
        noise = space.trace @ (both @ state + 2 * (net @ model.kernel.transform(net @ state)))
        least = _DARK * abs(both).max() + 1e-12 * space.trace @ (abs(both) @ abs(state))
        return Run(_current_and_fano(current.real, noise.real, least), space.top_populations(state))

    def if_periodic(model: Periodic) -> Run:
        state, (net, both) = model.state(), _tilts(model.space, *sides)
        least = NEGLIGIBLE * max(abs(sparse(matrix)).max() for matrix, _ in both)
        values = _current_and_fano(*model.cumulants(state, net, both), least)
        return Run(values, model.space.top_populations(state), model.warnings)

    return _at_long_times(equation, cutoff, if_constant, if_periodic, progress=progress)
