"""The measured quantities, from their definitions in the manual. A `system` is a `Density` or a `Moments`."""

import numpy as np

from tests.stress.cases import number
from tests.stress.density import Density, sandwich
from tests.stress.linear import DISTINCT, LongTimes, NoAnswer, Undecided, propagated, vanishes
from tests.stress.moments import Moments
from tests.stress.starts import LOWEST

CONVERGED = 1e-9


def system_at(case, values, top=3):
    return Moments(case, values) if case.by_moments else Density(case, values, top)


def cutoffs(case, start):
    """Return one cutoff that is exact, or two whose answers must agree."""
    if case.by_moments or case.is_finite:
        return (0,)
    if case.cutoffs:
        return case.cutoffs
    added = max(np.max(weight) for weight in (1, *case.weights.values()))  # What a raising operator adds to ρ.
    if start is None:
        return (3 + added,)
    if start.is_unbounded:
        return (14, 16)
    roomy = Density(case, case.point, 6)
    populations = roomy.state(start).reshape(roomy.size, -1).diagonal()
    return (roomy.charges[np.abs(populations) > 0].max() + added,)


def answer(case, start, quantity, *arguments):
    """Return quantity(system, state, *arguments) at the case's point. Without a start, all starts must agree."""
    answers = []
    for top in cutoffs(case, start):
        system = system_at(case, case.point, top)
        if start is not None:
            answers.append(quantity(system, system.state(start), *arguments))
            continue
        first, second = (quantity(system, system.random_state(seed), *arguments) for seed in (1, 2))
        if not vanishes(first - second):
            raise NoAnswer("it depends on the start")
        answers.append(first)
    if not np.allclose(answers[0], answers[-1], rtol=CONVERGED, atol=CONVERGED):
        raise Undecided("the cutoff has not converged")
    return answers[-1]


def steady_curve(case, quantity, *arguments):
    """Away from the defaults, a steady curve that depends on the start is that of the lowest state."""
    return answer(case, None if case.point == case.defaults else LOWEST, quantity, *arguments)


def evolve(system, state, observable, times):
    return np.concatenate([propagated(system.generator, system.readout(observable), t) @ state for t in times])


def steady(system, state, observable):
    return LongTimes(system.generator, system.readout(observable)).limit(state)


def steady_state(system, state):
    return LongTimes(system.generator, np.eye(len(state))).limit(state)


def covariance(system, state):
    """½⟨{δq, δq′}⟩ for q = x₁, p₁, x₂, …, with a = (x + ip)/√2."""
    quadratures = []
    for name in system.case.modes:
        lowering, raising = system.letter(name), system.letter(f"{name}†")
        quadratures += [(lowering + raising) / np.sqrt(2), (lowering - raising) / (1j * np.sqrt(2))]
    moments = state.reshape(system.size, -1)
    centred = moments - np.outer(moments[:, -1], moments[-1])
    centred[-1, -1] = 1  # The fluctuations obey the same equations as the moments, without the drive.
    undriven = system.generator.toarray().reshape([system.size] * 4)
    undriven[:, :, -1, :-1] = undriven[:, :, :-1, -1] = undriven[-1, :-1] = undriven[:-1, -1] = 0
    generator = type(system.generator)(undriven.reshape(len(state), -1))
    rows = [(np.kron(first, second) + np.kron(second, first)) / 2 for first in quadratures for second in quadratures]
    return LongTimes(generator, rows).limit(centred.ravel())


def regression(system, later, earlier, delay):
    """Return the row that gives ⟨later(τ) earlier⟩ = Tr[later e^{Lτ}(earlier ρ)]."""
    return propagated(system.delay_generator(earlier), system.delay_readout(later), delay) @ system.product(earlier)


def correlation(system, state, later, earlier, times, delays):
    rows = [regression(system, later, earlier, delay) for delay in delays]
    return np.concatenate([propagated(system.generator, row, t) @ state for row, t in zip(rows, times, strict=True)])


def steady_correlation(system, state, later, earlier, delays):
    rows = np.vstack([regression(system, later, earlier, delay) for delay in delays])
    return LongTimes(system.generator, rows).limit(state)


def fourier(system, later, earlier, insertion, frequencies, in_time, has_peak=False):
    """Return ∫₀^∞ dτ e^{−iωτ} Tr[later e^{Lτ} insertion ρ], where `in_time(rows)` reads rows off ρ.

    A spectrum that `has_peak` leaves out the constant part.
    """
    delay = LongTimes(system.delay_generator(earlier), system.delay_readout(later))
    rows = np.vstack([*map(delay.transform, frequencies), delay.constant(), delay.motion()]) @ insertion
    transforms, (constant, *motion) = np.split(in_time(rows), [len(frequencies)])
    delay.require_zero([0 if has_peak else constant, *motion], "the correlation does not decay")
    return transforms


def emission(system, state, lowering, raising, frequencies):
    def integrated(rows):
        late = LongTimes(system.generator, rows)
        late.require_zero(late.limit(state), "the emission does not die out")
        return late.transform(0) @ state

    return fourier(system, raising, lowering, system.product(lowering), frequencies, integrated).real / np.pi


def steady_emission(system, state, lowering, raising, frequencies):
    def limit(rows):
        return LongTimes(system.generator, rows).limit(state)

    return fourier(system, raising, lowering, system.product(lowering), frequencies, limit, has_peak=True).real / np.pi


def transmission(system, state, lowering, raising, frequencies):
    def limit(rows):
        return LongTimes(system.generator, rows).limit(state)

    insertion, readout = system.commutator(raising), system.delay_readout(lowering)
    norm = readout @ (insertion @ state)
    if abs(norm) < DISTINCT:
        raise NoAnswer("the operator does not act on the lowest state")
    half_width = -(readout @ (system.damping(raising) @ (insertion @ state)) / norm).real
    if abs(half_width) < DISTINCT:
        raise Undecided("a probe without a loss has no agreed transmission")
    response = fourier(system, lowering, raising, insertion, np.negative(frequencies), limit)
    return np.abs(half_width / norm * response) ** 2


def second_order(system, state, lowering, raising, delays):
    """⟨A†(0) A†(τ) A(τ) A(0)⟩/⟨A†A⟩²."""
    a, photons = system.cut(system.word(lowering)), system.readout(f"{raising} {lowering}")
    rows = [photons, *(propagated(system.generator, photons, delay) @ sandwich(a, a.conj().T) for delay in delays)]
    mean, *pairs = LongTimes(system.generator, np.vstack(rows)).limit(state)
    if abs(mean) < 1e-3:
        raise Undecided("there are next to no photons")
    return np.array(pairs) / mean**2


def counting(system, state, item):
    """The first two cumulants, from derivatives of the eigenvalue of L + (e^χ − 1)𝒥 on a small circle about χ = 0."""
    matrix, generator = system.cut(sum(map(system.term, item.terms))), system.generator.toarray()
    if np.count_nonzero(np.linalg.eigvals(generator).real > -0.05) != 1:
        raise Undecided("the steady state is not well apart from the other modes")
    counted = number(item.rate, system.values) * sandwich(matrix, matrix.conj().T).toarray()
    circle = 0.005 * np.exp(2j * np.pi * np.arange(8) / 8)
    leading = np.array([min(np.linalg.eigvals(generator + np.expm1(chi) * counted), key=abs) for chi in circle])
    current, noise = (leading / circle).mean().real, 2 * (leading / circle**2).mean().real
    if current < 0.05:
        raise Undecided("there is next to no current")
    return np.array([current, noise / current])
