"""Power series and effective models: the error must fall with the claimed power as the small parameter is halved."""

import re
import unicodedata
from dataclasses import replace
from functools import cache, partial

import numpy as np
import sympy
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.linalg import expm_multiply, splu

from symlind.algebra.operators import from_word
from symlind.algebra.scalars import scalar
from symlind.algebra.superoperators import terms_with_words
from tests.stress.cases import Case, Term, jump, number
from tests.stress.density import Density, sandwich
from tests.stress.families import phased, shared, some, summed
from tests.stress.linear import Undecided
from tests.stress.measurements import ladder, observable, operator_pair
from tests.stress.routes import Question, flat
from tests.stress.starts import Start, random_product

SIZES = [0.128 / 2**k for k in range(7)]
TIMES = [0, 0.6, 1.2]
FREQUENCIES = [-1.3, 0.1, 0.45]
BARE_FREQUENCIES = [1, 1.27, 1.62, 1.83]
"""No two small multiples of these are equal, and the lowest `LEVELS` have at most three quanta."""
LEVELS = 5
ROUNDING = 2e-13
SLACK = 0.4
ATOM = "levels g e f"


def weak_terms(rng, raising, pair):
    """Return the small terms of H and the small jumps: a drive, a warm bath, a pump, or the creation of a `pair`."""
    lowering = {"a†": "a"}.get(raising, "")
    drive, pump = Term(phased(rng, "epsilon"), raising, True), jump("epsilon*gamma_w", raising)
    choices = [([drive], []), ([drive], []), ([], [pump]), ([drive], [jump("epsilon*epsilon", raising)])]
    choices += [([Term("epsilon", pair, True)], [])] * bool(pair)
    choices += [([], [jump("epsilon*kappa", raising), jump("epsilon*kappa", lowering)])] * bool(lowering)
    return rng.choice(choices)


def weak_kerr_cavity(rng):
    terms, jumps = weak_terms(rng, "a†", "a† a†")
    terms += [Term("chi", "a† a† a a"), *some(rng, 0.7, Term("Delta", "a† a"))]
    jumps += [jump("kappa", "a"), *some(rng, 0.25, jump("kappa_2", "a a"), jump("kappa_phi", "a† a"))]
    return Case({"a": "boson"}, terms, jumps)


def weak_cavity_with_qubit(rng):
    terms, jumps = weak_terms(rng, rng.choice(["a†", "a†", "s_+"]), "s_+ a†")
    terms += [Term(phased(rng, "g"), "s_+ a", True), *some(rng, 0.6, Term("Delta", "a† a"), Term("omega_s", "s_z"))]
    jumps += [jump("kappa", "a"), jump("gamma", "s_-"), *some(rng, 0.2, jump("gamma_phi", "s_z"))]
    return Case({"a": "boson", "s": "qubit"}, terms, jumps + some(rng, 0.1, shared(rng, "a", "s_-")))


def weak_atom(rng):
    """A ladder whose upper leg is driven strongly, or weakly too."""
    terms, jumps = weak_terms(rng, "s[e,g]", "s[f,g]")
    terms += [Term(rng.choice(["Omega", "epsilon*Omega"]), "s[f,e]", True), *some(rng, 0.6, Term("Delta", "s[e,e]"))]
    jumps += [jump("gamma", "s[g,e]"), jump("gamma_f", rng.choice(["s[g,f]", "s[e,f]"]))]
    return Case({"s": ATOM}, terms, jumps, observables=("s[e,e]", "s[f,f]", "s[g,e]", "s[e,f]"))


def weak_alike_atoms(rng):
    terms, jumps = weak_terms(rng, rng.choice(["a†", "a†", "s#_+"]), "")
    terms += [Term("g", "s#_+ a", True), *some(rng, 0.5, Term("Delta", "a† a"), Term("omega_s", "s#_+ s#_-"))]
    jumps += [jump("kappa", "a"), jump("gamma", "s#_-"), *some(rng, 0.2, jump("gamma_phi", "s#_z"))]
    case = summed({"a": "boson"}, "qubit", rng.choice([1, 2, 2, 3]), terms, jumps)
    return replace(case, observables=("a† a", "a", "s1_+ s1_-", "a† s1_-"))


def dispersive(rng):
    """A cavity with a qubit, a transmon, a three-level atom or alike qubits, and no loss."""
    kind = rng.choice(["qubit", "qubit", "boson", ATOM, "alike"])
    raising = {"qubit": "s_+", "boson": "s†", ATOM: "s[e,g]", "alike": "s#_+"}[kind]
    lowering = {"qubit": "s_-", "boson": "s", ATOM: "s[g,e]", "alike": "s#_-"}[kind]
    terms = [Term("omega_a", "a† a"), Term("omega_s", f"{raising} {lowering}")]
    terms += [Term(phased(rng, "epsilon"), f"{raising} a", True)]
    terms += some(rng, 0.4, Term("epsilon*g_c", f"{raising} a†", True))
    if kind == "alike":
        return summed({"a": "boson"}, "qubit", rng.choice([1, 2, 3]), terms, [])
    terms += some(rng, 0.2, Term("epsilon*F", "a†", True), Term("epsilon*g_z", f"{raising} {lowering} a†", True))
    terms += [Term("chi/7", "s† s† s s")] * (kind == "boson")
    terms += [Term("2*omega_f", "s[f,f]"), Term("epsilon*g_f", "s[f,e] a", True)] * (kind == ATOM)
    return Case({"a": "boson", "s": kind}, terms, [])


def lossy_dispersive(rng):
    terms = [Term("omega_a", "a† a"), Term("omega_s", "s_+ s_-"), Term(phased(rng, "epsilon"), "s_+ a", True)]
    terms += some(rng, 0.4, Term("epsilon*g_c", "s_+ a†", True))
    jumps = [jump("kappa", "a"), *some(rng, 0.5, jump("gamma", "s_-"), jump("gamma_phi", "s_z"))]
    return Case({"a": "boson", "s": "qubit"}, terms, jumps)


def bad_cavity(rng):
    count = rng.choice([0, 0, 0, 1, 2])
    s = "s#" if count else "s"
    terms = [Term(phased(rng, "epsilon"), f"{s}_+ a", True), *some(rng, 0.6, Term("Delta", "a† a"))]
    terms += some(rng, 0.5, Term("omega_s", f"{s}_+ {s}_-"))
    terms += some(rng, 0.2, Term("epsilon*g_c", f"{s}_+ a†", True), Term("epsilon*F", "a†", True))
    jumps = [jump("2*kappa", "a"), *some(rng, 0.35, jump("gamma_slow", f"{s}_-"))]
    if count:
        return summed({"a": "boson"}, "qubit", count, terms, jumps)
    return Case({"a": "boson", "s": "qubit"}, terms, jumps + some(rng, 0.2, jump("kappa/50", "a†")))


def raman_atom(rng):
    terms = [Term(phased(rng, "epsilon"), "s[e,g]", True), Term("epsilon*Omega", "s[e,f]", True)]
    terms += some(rng, 0.6, Term("Delta", "s[e,e]"), Term("omega_f", "s[f,f]"))
    jumps = [jump("gamma", "s[g,e]"), *some(rng, 0.5, jump("gamma_f", "s[f,e]"), jump("gamma_slow", "s[g,f]"))]
    return Case({"s": ATOM}, terms, jumps)


class Reference(Density):
    """The measured quantities of a model with one steady state, by sparse solves."""

    def __init__(self, case, values, top):
        super().__init__(case, values, top)
        self.trace = self.identity.ravel()

    def solved(self, source, trace):
        """Return the x with Lx = source and this trace. Refinement makes its small elements accurate too."""
        matrix = sparse.vstack([sparse.csr_array([self.trace]), self.generator[1:]], format="csc").astype(complex)
        factors, right = splu(matrix), np.append(trace, source[1:]).astype(complex)
        x = factors.solve(right)
        return x + factors.solve(right - matrix @ x)

    def stationary(self):
        return self.solved(0 * self.trace, 1)

    def later(self, word, state):
        return expm_multiply(self.generator, state + 0j, TIMES[0], TIMES[-1], len(TIMES)) @ self.readout(word)

    def jumped(self, word, state):
        matrix = self.cut(self.word(word))
        return sandwich(matrix, matrix.conj().T) @ state

    def steady(self, word):
        return self.readout(word) @ self.stationary()

    def evolve(self, word, start):
        return self.later(word, self.state(start))

    def correlation(self, later, earlier):
        return self.later(later, self.product(earlier) @ self.stationary())

    def g2(self, lowering, raising, is_delayed):
        state, photons = self.stationary(), f"{raising} {lowering}"
        after, mean = self.jumped(lowering, state), self.readout(photons) @ state
        return (self.later(photons, after) if is_delayed else self.readout(photons) @ after) / mean**2

    def emission(self, lowering, raising):
        state = self.stationary()
        source = self.product(lowering) @ state - (self.readout(lowering) @ state) * state
        shifted = (1j * omega * sparse.identity(len(state)) - self.generator for omega in FREQUENCIES)
        return [(self.readout(raising) @ splu(sparse.csc_array(x)).solve(source)).real / np.pi for x in shifted]

    def counting(self, item, place):
        """The current Tr 𝒥ρ, or the Fano factor 1 − 2 Tr[𝒥 L⁻¹ (𝒥 − current) ρ]/current."""
        state, rate, word = self.stationary(), number(item.rate, self.values), item.terms[0].word
        flow = rate * self.jumped(word, state)
        current = self.trace @ flow
        excess = rate * self.trace @ self.jumped(word, self.solved(flow - current * state, 0))
        return [current, 1 - 2 * excess / current][place]

    def levels(self):
        return np.linalg.eigvalsh(sum(self.cut(self.term(term)) for term in self.case.hamiltonian))[:LEVELS]

    def rates(self, count=None):
        """Return the eigenvalues of L, the slowest first."""
        return sorted(np.linalg.eigvals(self.generator.toarray()), key=lambda x: -x.real)[:count]


def references(case, points, quantity, *arguments):
    """Return the quantity at each point, twice: the second has a higher cutoff, and other rounding errors."""
    tops = (4, 5) if len(case.modes) > 2 else (5, 7) if quantity is Reference.rates else (7, 9)
    tops = (8, 10) if quantity is Reference.levels else tops  # Each counter-rotating step adds two quanta.
    nudged = ((top, 1 + k * 2.0**-48) for k, top in enumerate(tops))
    systems = [
        [Reference(case, case.point | point | {"epsilon": point["epsilon"] * nudge}, top) for point in points]
        for top, nudge in nudged
    ]
    return [[flat(quantity(system, *arguments)) for system in row] for row in systems]


def apart(found, expected):
    return abs(found - expected).max()


def apart_as_sets(found, expected):
    """Match each of the fewer eigenvalues with one of the others."""
    distances = abs(found[:, None] - expected)
    return distances[linear_sum_assignment(distances**0.5)].max()


def falls(distance, answer, expected):
    """Judge by the last halving whose errors are well above those of the reference, which shows the lowest power."""
    power, values = answer
    rough, errors = (np.array([distance(flat(x), y) for x, y in zip(values, row, strict=True)]) for row in expected)
    if not np.isfinite(errors).all():
        return False
    floors = np.array([ROUNDING * max(0.1, abs(row).max()) for row in expected[1]])
    is_clear = (errors > floors) & (abs(rough - errors) < 0.03 * errors)
    slopes = [np.log2(errors[k] / errors[k + 1]) for k in range(len(errors) - 1) if is_clear[k : k + 2].all()]
    if not slopes:
        raise Undecided("the error is too small to tell")
    if slopes[-1] < power - SLACK and (len(slopes) < 2 or slopes[-1] > slopes[-2] + 0.15):
        raise Undecided("the power of the error has not settled")
    return slopes[-1] >= power - SLACK


def power_of_the_rest(result):
    """Return the power that a series' label names. It must be past the label's order."""
    label = result.approximation
    rest = re.search(r"the rest is \D*?(−?\d+)", unicodedata.normalize("NFKC", label.description))
    power = int(rest[1].replace("−", "-"))
    assert power > label.order, label
    return power


def scaled(case, powers, **fixed):
    """Return the case at general values, and the points at which each small parameter is its power of each size."""
    values = case.general | {"epsilon": 1} | {name: x for name, x in fixed.items() if name in case.general}
    powers = {name: k for name, k in powers.items() if name in values}
    points = [{name: float(f"{values[name] * size**k:.12g}") for name, k in powers.items()} for size in SIZES]
    return replace(case, defaults=values | points[3], point=values | points[3]), points


def in_series(rng, case, call, variable, quantity, *arguments):
    """Return the question of a closed form, or of a curve if there is a `variable` with its values."""
    small = ["epsilon", *some(rng, 0.15 * ("g" in case.general), "g")]
    resonance = {"Delta": 0, "omega_s": 0} if rng.random() < 0.25 else {}
    case, points = scaled(case, dict.fromkeys(small, 1), **resonance)
    order = rng.choice([None, None, None, 1, 2, 2, 3, 4][: 6 if case.with_sums or "g2" in call else 8])
    if variable:
        reads = {"numbers": f"result({variable}, **x)", "module": f"f({variable}, **x)"}
    else:
        formula = f"printed(result, **{case.with_size} | x)"
        reads = {"evaluate": "result.evaluate(**x)", "module": "f(**x)", "formula": formula}
    routes = {
        route: f"expansions.power_of_the_rest(result), [{read} {function}for x in {points}]"
        for route, read in reads.items()
        for function in ["for f in [result.lambdify()] " * (route == "module")]
    }
    expected = partial(references, case, points, quantity, *arguments)
    return Question(case, f"model.series({','.join(small)!r}, {order}).{call}", routes, expected, partial(falls, apart))


def emitter(rng, case):
    """Return the lowering and the raising operator of a mode. Of alike atoms in a cavity it is the cavity."""
    return ("a", "a†") if case.with_sums else ladder(rng, case)


def series_steady(rng, case):
    word = observable(rng, case)
    return in_series(rng, case, f"steady({word!r})", None, Reference.steady, word)


def series_evolve(rng, case):
    word = observable(rng, case)
    start = Start(({"a": rng.choice("01")} if case.with_sums else random_product(rng, case),))
    return in_series(rng, case, f"evolve({word!r}, {start.source()})", TIMES, Reference.evolve, word, start)


def series_correlation(rng, case):
    pair = ("a†", "a") if case.with_sums else operator_pair(rng, case)
    return in_series(rng, case, f"correlation{pair}", TIMES, Reference.correlation, *pair)


def series_g2(rng, case):
    pair = ("a", "a†") if "a" in case.modes else ladder(rng, case)
    return in_series(rng, case, f"g2({pair[0]!r})", None, Reference.g2, *pair, False)


def series_g2_delayed(rng, case):
    pair = emitter(rng, case)
    return in_series(rng, case, f"g2_delayed({pair[0]!r})", TIMES, Reference.g2, *pair, True)


def series_emission(rng, case):
    pair = emitter(rng, case)
    return in_series(rng, case, f"emission({pair[0]!r})", FREQUENCIES, Reference.emission, *pair)


def series_counting(rng, case):
    """Count all the loss of a mode, which a warm bath states as two terms."""
    (word, _), place = emitter(rng, case), rng.choice([0, 1, 1])
    rates = [rate for rate, terms in case.jumps if terms == (Term("1", word),)]
    item = jump(" + ".join(rates), word)
    return in_series(rng, case, f"counting({word!r})[{place}]", None, Reference.counting, item, place)


def eigenvalues(model, point, cutoff, of):
    """Return the low levels of an effective model, or the eigenvalues of its Liouvillian."""
    exported = model.where(**point).to_qutip(cutoff)
    if of == "levels":
        return exported.hamiltonian.eigenenergies()[:LEVELS]
    return np.linalg.eigvals(exported.liouvillian.full())


def generator_eigenvalues(generator, slow, point):
    """Return the eigenvalues of a generator that need not have a Lindblad form, on the modes of the model `slow`."""
    exported, exact = slow.to_qutip(), slow.values | {name: sympy.Rational(str(x)) for name, x in point.items()}
    values = {slow.parameters[name]: scalar(x) for name, x in exact.items()}
    matrix = cache(lambda word: exported.operator(from_word(word)).full())
    terms = (
        complex(x.substitute(values).expression()) * sandwich(*map(matrix, words))
        for words, x in terms_with_words(generator.liouvillian).items()
    )
    return np.linalg.eigvals(sum(terms).toarray())


def effective(case, points, arguments, power, quantity, *more):
    cutoff = 4 if isinstance(arguments, int) else None
    read = f"expansions.eigenvalues(result, x, {cutoff}, {quantity.__name__!r})"
    routes = {"numbers": f"{power}, [{read} for x in {points}]"}
    expected, call = partial(references, case, points, quantity, *more), f"model.effective('epsilon', {arguments})"
    return Question(case, call, routes, expected, partial(falls, apart_as_sets))


def bare_frequencies(rng):
    return dict(zip(["omega_a", "omega_s", "omega_f"], rng.sample(BARE_FREQUENCIES, 3), strict=True))


def effective_levels(rng, case):
    order = rng.choice([2, 2, 3, 4, 4] if len(case.hamiltonian) < 5 else [2, 2, 3])
    case, points = scaled(case, {"epsilon": 1}, **bare_frequencies(rng))
    return effective(case, points, order, order + 1, Reference.levels)


def effective_losses(rng, case):
    """The rates shrink with the coupling, so the new jumps are of the third power and the rest of the fourth."""
    powers = dict.fromkeys(["epsilon", "kappa", "gamma", "gamma_phi"], 1)
    case, points = scaled(case, powers, **bare_frequencies(rng))
    return effective(case, points, 2, 4, Reference.rates, 3)


def elimination(rng, case):
    """A slow loss shrinks like the rates that the elimination makes, since it may be left out of their denominators."""
    order, fast = rng.choice([2, 2, 2, 4]), "a" if "a" in case.modes else "s=e"
    case, points = scaled(case, {"epsilon": 1, "gamma_slow": 2})
    if order == 2 or case.with_sums:
        return effective(case, points, f"2, {fast!r}", 3, Reference.rates)
    slow = f"slow in [model.effective('epsilon', 2, {fast!r})]"
    route = f"5, [expansions.generator_eigenvalues(result, slow, x) for {slow} for x in {points}]"
    question = effective(case, points, f"4, {fast!r}", 5, Reference.rates)
    return question._replace(call=f"model.effective_generator('epsilon', 4, {fast!r})", routes={"numbers": route})
