"""Questions about what is measured: dynamics, steady states, correlations and spectra."""

import numpy as np

from tests.stress import brute_force
from tests.stress.brute_force import answer, steady_curve
from tests.stress.density import Density
from tests.stress.linear import Undecided
from tests.stress.routes import Question, are_close, at_point, curve_routes, flat, form_routes
from tests.stress.starts import LOWEST, random_start

TIMES = [0, 0.4, 1.3, 3]
DELAYS = [0.9, 0, 0.5, 2]
FREQUENCIES = [-1.3, 0, 0.45, 1]


def ladder(rng, case):
    """Return the lowering and the raising operator of a random mode."""
    name = rng.choice(list(case.modes))
    if case.modes[name] in ("boson", "fermion"):
        return name, f"{name}†"
    if case.modes[name].startswith("levels"):
        return f"{name}[g,e]", f"{name}[e,g]"
    return f"{name}_-", f"{name}_+"


def observable(rng, case):
    """Return a population, an amplitude, or a product that may join two modes."""
    if case.observables:
        return rng.choice(case.observables)
    (lowering, raising), (other, _) = ladder(rng, case), ladder(rng, case)
    words = [f"{raising} {lowering}", f"{raising} {lowering}", f"{raising} {other}", lowering]
    if case.by_moments:
        words.append(f"{lowering} {other}")
    return rng.choice(words)


def operator_pair(rng, case):
    (lowering, raising), (other, _) = ladder(rng, case), ladder(rng, case)
    pairs = [(raising, lowering), (raising, other), (lowering, raising)]
    if not case.by_moments:
        pairs.append((f"{raising} {lowering}", f"{raising} {lowering}"))
    return rng.choice(pairs)


def evolve(rng, case):
    word, start = observable(rng, case), random_start(rng, case)
    call = f"model.evolve({word!r}, {start.source()})"
    routes = curve_routes(rng, case, t=TIMES)
    return Question(case, call, routes, lambda: answer(case, start, brute_force.evolve, word, TIMES))


def steady(rng, case):
    word = observable(rng, case)
    call = f"model.steady({word!r})"
    return Question(case, call, form_routes(rng, case), lambda: answer(case, None, brute_force.steady, word))


def steady_from_start(rng, case):
    word, start = observable(rng, case), random_start(rng, case)
    call = f"model.steady({word!r}, {start.source()})"
    return Question(case, call, form_routes(rng, case), lambda: answer(case, start, brute_force.steady, word))


def steady_state(rng, case):
    start = random_start(rng, case)
    if start.is_unbounded or rng.random() < 0.4:
        start = None
    call = f"model.steady_state({start.source() if start else ''})"
    routes = {name: f"result.basis, {route}" for name, route in form_routes(rng, case).items()}

    def agrees(found, expected):
        basis, entries = found
        system = Density(case, case.point, *brute_force.cutoffs(case, start))
        if not set(basis) <= set(system.labels):
            raise Undecided("the basis holds states past the cutoff")
        state = np.zeros(len(expected), complex)
        state[system.indices(basis, basis)] = flat(entries)
        return are_close(state, expected)

    return Question(case, call, routes, lambda: answer(case, start, brute_force.steady_state), agrees)


def covariance(rng, case):
    routes = form_routes(rng, case)
    return Question(case, "model.covariance()", routes, lambda: answer(case, None, brute_force.covariance))


def correlation(rng, case):
    pair, start = operator_pair(rng, case), random_start(rng, case)
    call = f"model.correlation({pair[0]!r}, {pair[1]!r}, {start.source()})"
    routes = curve_routes(rng, case, t=TIMES, tau=DELAYS)
    return Question(case, call, routes, lambda: answer(case, start, brute_force.correlation, *pair, TIMES, DELAYS))


def steady_correlation(rng, case):
    pair = operator_pair(rng, case)
    call = f"model.correlation({pair[0]!r}, {pair[1]!r})"
    routes = curve_routes(rng, case, tau=DELAYS)
    return Question(case, call, routes, lambda: steady_curve(case, brute_force.steady_correlation, *pair, DELAYS))


def emission(rng, case):
    pair, start = ladder(rng, case), random_start(rng, case)
    call = f"model.emission({pair[0]!r}, {start.source()})"
    routes = curve_routes(rng, case, omega=FREQUENCIES)
    return Question(case, call, routes, lambda: answer(case, start, brute_force.emission, *pair, FREQUENCIES))


def steady_emission(rng, case):
    pair = ladder(rng, case)
    call = f"model.emission({pair[0]!r})"
    routes = curve_routes(rng, case, omega=FREQUENCIES)
    return Question(case, call, routes, lambda: steady_curve(case, brute_force.steady_emission, *pair, FREQUENCIES))


def transmission(rng, case):
    pair = ladder(rng, case)
    call = f"model.transmission({pair[0]!r})"
    routes = curve_routes(rng, case, omega=FREQUENCIES)
    return Question(case, call, routes, lambda: answer(case, LOWEST, brute_force.transmission, *pair, FREQUENCIES))


def lines(rng, case):
    """The lines must add up to the spectrum."""
    is_pumped = any(term.word.endswith(("†", "+")) for jump in case.jumps for term in jump.terms)
    spectrum = steady_emission if is_pumped or rng.random() < 0.3 else emission

    def agrees(found, expected):
        if any(line.order > 1 for line in found):
            raise Undecided("a line of higher order does not list all its terms")
        shapes = [line.weight / (1j * (np.array(FREQUENCIES) - line.position) + line.width / 2) for line in found]
        return are_close(sum(shapes, np.zeros(len(FREQUENCIES))).real / np.pi, expected)

    return spectrum(rng, at_point(case))._replace(routes={"numbers": "result.lines()"}, agrees=agrees)


def g2(rng, case):
    pair = ladder(rng, case)
    if rng.random() < 0.5:
        call, routes, delays = f"model.g2({pair[0]!r})", form_routes(rng, case), [0]
    else:
        call, routes, delays = f"model.g2_delayed({pair[0]!r})", curve_routes(rng, case, tau=DELAYS), DELAYS
    return Question(case, call, routes, lambda: steady_curve(case, brute_force.second_order, *pair, delays))


def counting(rng, case):
    """Count a jump that the dissipator has once."""
    if not case.jumps:
        return g2(rng, case)
    operators = [item.terms for item in case.jumps]
    item = rng.choice([item for item in case.jumps if operators.count(item.terms) == 1] or case.jumps)
    place = rng.choice([0, 1, 1])
    call = f"model.counting({' + '.join(map(str, item.terms))!r})[{place}]"

    def expected():
        if operators.count(item.terms) > 1:
            raise Undecided("the jump occurs twice")
        return answer(case, LOWEST, brute_force.counting, item)[place]

    return Question(case, call, form_routes(rng, case), expected)
