"""Closures of the moments: their equations beside Tr(O Lρ), Gaussian models, and steady solutions as zeros."""

import re
import runpy
import tempfile
from dataclasses import replace
from functools import cache, partial, reduce
from itertools import groupby, pairwise, permutations, product
from math import factorial, prod

import numpy as np
from scipy import sparse
from scipy.optimize import least_squares

from tests.stress import brute_force
from tests.stress.cases import Case, Jump, Term, floats, jump, number
from tests.stress.families import phased, quadratic_bosons, shared, some, summed
from tests.stress.measurements import TIMES, observable
from tests.stress.modes import ket, mode
from tests.stress.routes import TOLERANCE, Question, at_point, changed, flat, form_routes, keywords
from tests.stress.starts import random_start

ATOM = "levels g e f"
POWERS = 6
"""L†O is expanded in the a†ᵐaⁿ with m and n below this. The cutoffs leave room above it."""
ANGLES = 12
"""Phase symmetries are sought among the multiples of 2π/12. No moment up to the order 3 has so high a charge."""
SEARCHES = 60


def cavity_terms(rng):
    hamiltonian = some(rng, 0.5, Term("Delta_a", "a† a")) + some(rng, 0.25, Term("chi", "a† a† a a"))
    hamiltonian += some(rng, 0.2, Term(phased(rng, "F"), "a†", True), Term("epsilon", "a† a†", True))
    return hamiltonian, [jump("kappa", "a"), *some(rng, 0.2, jump("kappa_2", "a a"), jump("kappa_up", "a†"))]


def emitter_terms(rng, name, kind):
    """Return the terms of H and the jumps of a qubit or an atom that is coupled to the cavity."""
    lower, upper = (f"{name}[g,e]", f"{name}[e,g]") if kind == ATOM else (f"{name}_-", f"{name}_+")
    hamiltonian = [Term(phased(rng, "g"), f"{upper} {rng.choice(['a', 'a', 'a a'])}", True)]
    hamiltonian += some(rng, 0.5, Term("omega_s", f"{upper} {lower}"))
    hamiltonian += some(rng, 0.15, Term("g_c", f"{upper} a†", True), Term("Omega", upper, True))
    hamiltonian += some(rng, 0.15, Term("chi_s", f"a† a {upper} {lower}"))
    jumps = some(rng, 0.6, jump("gamma", lower), jump("gamma_w", upper), jump("gamma_phi", f"{upper} {lower}"))
    if kind == ATOM:
        hamiltonian.append(Term("Omega_f", f"{name}[f,e]{rng.choice(['', ' a'])}", True))
        jumps += some(rng, 0.6, jump("gamma_f", f"{name}[g,f]"), jump("gamma_e", f"{name}[f,e]"))
    return hamiltonian, jumps


def nonlinear_modes(rng):
    hamiltonian, jumps = cavity_terms(rng)
    kind = rng.choice(["boson", "qubit", "qubit", ATOM])
    if kind == "boson":
        hamiltonian.append(Term(phased(rng, "g"), rng.choice(["a† a b", "b† a a", "b† a"]), True))
        jumps += some(rng, 0.5, jump("kappa_b", "b"), shared(rng, "a", "b"))
        return Case({"a": "boson", "b": kind}, hamiltonian, jumps)
    terms, losses = emitter_terms(rng, "s", kind)
    losses += some(rng, 0.3 * (kind == "qubit"), shared(rng, "a", "s_-"))
    return Case({"a": "boson", "s": kind}, hamiltonian + terms, jumps + losses)


def qubit_chain(rng):
    names = rng.choice(["pqr", "pqr", "pqrs"])
    hamiltonian = [Term(phased(rng, f"g_{x}"), f"{x}_+ {y}_-", True) for x, y in pairwise(names)]
    hamiltonian += some(rng, 0.4, *(Term(f"chi_{x}", f"{x}_z {y}_z") for x, y in pairwise(names)))
    hamiltonian += some(rng, 0.2, Term("Omega", "p_x"), Term("g_c", "q_y r_y"), Term("chi", "p_z q_x r_x"))
    jumps = [jump("gamma", "r_-"), *some(rng, 0.4, jump("gamma_w", "p_+"), jump("gamma_phi", "q_z"))]
    return Case(dict.fromkeys(names, "qubit"), hamiltonian, jumps + some(rng, 0.3, shared(rng, "p_-", "r_-")))


def alike_atoms(rng):
    kind = rng.choice(["qubit", "qubit", ATOM])
    (hamiltonian, jumps), (terms, losses) = cavity_terms(rng), emitter_terms(rng, "s#", kind)
    pairs = [Term("g_s", "s#_+ s@_-"), Term("chi_z", "s#_z s@_z")] if kind == "qubit" else []
    collective = some(rng, 0.25, jump("gamma_c", "s#[g,e]" if kind == ATOM else "s#_-"))
    hamiltonian += terms + some(rng, 0.25, *pairs)
    return summed({"a": "boson"}, kind, rng.choice([1, 2, 3, 3]), hamiltonian, jumps + losses, collective)


def gaussian_bosons(rng):
    """The quadratic bosons, under a name of their own because they get other questions."""
    return quadratic_bosons(rng)


def small_laser(rng):
    """It keeps a phase symmetry, so it is solved at the order 2, where no steady solution rotates."""
    hamiltonian = [Term(phased(rng, "g"), "s#_+ a", True), *some(rng, 0.5, Term("Delta", "a† a"))]
    jumps = [jump("kappa", "a"), jump("gamma_w", "s#_+")]
    jumps += some(rng, 0.5, jump("gamma", "s#_-"), jump("gamma_phi", "s#_z"))
    case = summed({"a": "boson"}, "qubit", rng.choice([1, 2, 3, 20]), hamiltonian, jumps)
    return replace(case, observables=("a† a", "s1_z"))


def driven_nonlinearity(rng):
    """It has no continuous symmetry, and is solved in mean field."""
    drive = rng.choice([Term(phased(rng, "F"), "a†", True), Term("F", "a† a†", True)])
    hamiltonian, jumps = [drive, *some(rng, 0.7, Term("Delta", "a† a"))], [jump("kappa", "a")]
    if rng.random() < 0.6:
        nonlinear = rng.choice([([Term("chi", "a† a† a a")], []), ([], [jump("kappa_2", "a a")])])
        return Case({"a": "boson"}, hamiltonian + nonlinear[0], jumps + nonlinear[1], observables=("a† a", "a"))
    coupled = rng.choice([[Term("g", "s_+ a", True), *hamiltonian], [Term("g", "s_x a", True), Term("Delta", "a† a")]])
    hamiltonian = [*coupled, Term("omega_s", "s_z")]
    return Case({"a": "boson", "s": "qubit"}, hamiltonian, [*jumps, jump("gamma", "s_-")], observables=("a† a", "s_z"))


def partitions(items):
    """Yield the set partitions of a tuple. Each block keeps the order of its items."""
    if not items:
        yield ()
        return
    for blocks in partitions(items[1:]):
        yield ((items[0],), *blocks)
        for k, block in enumerate(blocks):
            yield (*blocks[:k], (items[0], *block), *blocks[k + 1 :])


class Explicit:
    """A model as matrices. A word is a tuple of operators; all that acts on one qubit or atom is one operator."""

    def __init__(self, case, cutoff):
        self.case, self.values = case, floats(case.point)
        self.modes = {name: mode(name, kind, cutoff) for name, kind in case.modes.items()}
        self.owners = {text: name for name, local in self.modes.items() for text in local.operators}
        self.sizes = [len(local.labels) for local in self.modes.values()]
        self.members = [k for k, name in enumerate(self.modes) if name[-1].isdigit()]
        self.terms = [*map(self.term, case.hamiltonian)]
        self.jumps = [(number(rate, self.values), sum(map(self.term, terms))) for rate, terms in case.jumps]

    def local(self, name, word):
        own = [self.modes[name].operators[text] for text in " ".join(word).split() if self.owners[text] == name]
        return reduce(np.matmul, own, np.eye(len(self.modes[name].labels)))

    def matrix(self, word):
        factors = [sparse.csr_array(self.local(name, word)) for name in self.modes]
        return reduce(partial(sparse.kron, format="csr"), factors)

    def term(self, term):
        matrix = number(term.coefficient, self.values) * self.matrix([term.word])
        return matrix + matrix.conj().T if term.plus_adjoint else matrix

    def generated(self, x, is_adjoint=False):
        """Return Lx, or L†x."""
        hamiltonian = sum(self.terms)
        found = (1j if is_adjoint else -1j) * (hamiltonian @ x - x @ hamiltonian)
        for rate, lowering in self.jumps:
            raising = lowering.conj().T
            moved = raising @ x @ lowering if is_adjoint else lowering @ x @ raising
            found = found + rate * (moved - (raising @ lowering @ x + x @ raising @ lowering) / 2)
        return found

    def word_of(self, name):
        """Return the word in a name such as "Re ⟨a†² s_1⁻⟩", or None if it has more members than there are."""
        text = re.sub(r"_(\d)", r"\1", re.search("⟨(.*)⟩", name)[1])
        text = re.sub(r"(\S+)([²³])", lambda x: " ".join([x[1]] * (2 + "²³".index(x[2]))), text)
        letters = re.sub("[₋⁻]", "_-", re.sub("[₊⁺]", "_+", text)).split()
        if any(re.match(r"s\d", letter) and letter not in self.owners for letter in letters):
            return None
        groups = [(self.case.modes[owner], list(own)) for owner, own in groupby(letters, self.owners.__getitem__)]
        return tuple(x for kind, own in groups for x in (own if kind == "boson" else [" ".join(own)]))

    def basis(self, name):
        if self.case.modes[name] == "boson":
            return [(f"{name}†",) * m + (name,) * n for m, n in product(range(POWERS), repeat=2)]
        if self.case.modes[name] == "qubit":
            return [(), (f"{name}_+",), (f"{name}_-",), (f"{name}_z",)]
        return [(), *((text,) for text in list(self.modes[name].operators)[1:])]

    def expanded(self, operator):
        """Yield an operator's normally ordered words with their coefficients, by a linear solve for each mode."""
        count, bases = len(self.sizes), [*map(self.basis, self.modes)]
        tensor = operator.toarray().reshape(self.sizes * 2)
        for k, (name, basis) in enumerate(zip(self.modes, bases, strict=True)):
            size = min(self.sizes[k], POWERS)
            columns = np.array([self.local(name, word)[:size, :size].ravel() for word in basis]).T
            tensor = np.moveaxis(tensor, (0, count - k), (-2, -1))[..., :size, :size]
            tensor = tensor.reshape(*tensor.shape[:-2], -1) @ np.linalg.inv(columns).T
        for place in np.argwhere(abs(tensor) > 1e-11):
            yield sum((basis[k] for basis, k in zip(bases, place, strict=True)), ()), tensor[tuple(place)]

    def product_state(self, rng):
        """Return coherent states times mixed states of the atoms, which are the same for alike ones."""
        states = {}
        for name, local in self.modes.items():
            if self.case.modes[name] == "boson":
                amplitudes = ket(f"coherent({complex(*rng.uniform(-0.4, 0.4, 2))})", local)
                states[name] = np.outer(amplitudes, amplitudes.conj())
            else:
                states.setdefault(name[0], random_state(rng, np.ones(len(local.labels))))
        return reduce(np.kron, [states[name[0]] for name in self.modes])

    def symmetric_state(self, rng):
        """Return a correlated state of up to three photons a mode, averaged over the model's symmetries."""
        levels = np.array(list(np.ndindex(*self.sizes)))
        state, count = random_state(rng, (levels <= 3).all(axis=1)).reshape(self.sizes * 2), len(self.sizes)
        others = [k for k in range(count) if k not in self.members]
        orders = [np.array([*others, *order]) for order in permutations(self.members)]
        state = sum(state.transpose([*order, *(order + count)]) for order in orders) / len(orders)
        slots = {}
        for (name, kind), own in zip(self.case.modes.items(), levels.T, strict=True):
            for k, quanta in enumerate([own == 1, own == 2] if kind == ATOM else [own]):
                slots[name[0], k] = slots.get((name[0], k), 0) + quanta
        quanta = np.array(list(slots.values())).T

        def shifts(matrix):
            rows, columns = matrix.nonzero()
            return np.unique(quanta[rows] - quanta[columns], axis=0)

        fixed = [*map(shifts, self.terms), *(shifts(x) - shifts(x)[0] for _, x in self.jumps)]
        angles = np.array(list(np.ndindex(*[ANGLES] * len(slots))))
        kept = angles[(angles @ np.vstack(fixed).T % ANGLES == 0).all(axis=1)]
        phases = np.exp(2j * np.pi * (quanta @ kept.T) / ANGLES)
        return state.reshape(len(levels), -1) * (phases @ phases.conj().T) / len(kept)


def random_state(rng, support):
    root = support[:, None] * (rng.normal(size=(len(support), 2, 2)) @ [1, 1j])
    return root @ root.conj().T / np.sum(abs(root) ** 2)


def trace(operator, state):
    return operator.multiply(state.T).sum()


def dropped_by(order, mean):
    """Return the function that gives the part of ⟨word⟩ which holds a cumulant of more than `order` operators."""

    @cache
    def cumulant(word):
        return sum((-1) ** (len(x) - 1) * factorial(len(x) - 1) * prod(map(mean, x)) for x in partitions(word))

    @cache
    def dropped(word):
        if len(word) <= order:
            return 0
        return mean(word) - sum(prod(map(cumulant, x)) for x in partitions(word) if max(map(len, x)) <= order)

    return dropped


def module_of(equations):
    with tempfile.TemporaryDirectory() as folder:
        (path,) = (path for path in equations.write(folder) if path.suffix == ".py")
        return runpy.run_path(str(path))


def defects(equations, order, seed, fields):
    """Return for each unknown Tr(O Lρ), less the right-hand side and less the dropped cumulants.

    A moment of more members than there are gets a random value, which must not matter.
    """
    case, rng = Case(**fields), np.random.default_rng(seed)
    case.hamiltonian = [Term(*term) for term in case.hamiltonian]
    case.jumps = [Jump(rate, [Term(*term) for term in terms]) for rate, terms in case.jumps]
    system = Explicit(case, 15 if order == 1 else POWERS + 2)
    state = system.product_state(rng) if order == 1 else system.symmetric_state(rng)
    mean, change = cache(lambda word: trace(system.matrix(word), state)), system.generated(state)
    dropped = dropped_by(order, mean)

    @cache
    def closed_change(word):
        operator = system.matrix(word)
        terms = system.expanded(system.generated(operator, is_adjoint=True)) if order > 1 else ()
        return trace(operator, change) - sum(coefficient * dropped(term) for term, coefficient in terms)

    rows = [(np.imag if name.startswith("Im") else np.real, system.word_of(name)) for name in equations.names]
    y = [part(mean(word)) if word else rng.normal() for part, word in rows]
    found = equations.lambdify()(0, np.array(y), **system.values)
    return [part(closed_change(word)) - x for (part, word), x in zip(rows, found, strict=True) if word]


def jacobian_defect(equations, seed, **values):
    """Return how far the generated Jacobian is from differences of the fourth order, along random directions."""
    module, step = module_of(equations), 1e-3
    y, *directions = np.random.default_rng(seed).uniform(-0.5, 0.5, (4, len(equations.names)))
    weights = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}
    slopes = [sum(w * module["rhs"](0, y + k * step * x, **values) for k, w in weights.items()) for x in directions]
    return abs(module["jacobian"](0, y, **values) @ np.transpose(directions) - np.transpose(slopes) / step).max()


def residuals(equations, means, **values):
    """Return for each mean the least residual that a search finds for rhs(y) = 0 with ⟨O⟩(y) at that mean."""
    module, rng, size = module_of(equations), np.random.default_rng(0), len(equations.names)

    def residual(mean, y):
        miss = module["observable"](0, y, **values) - mean
        return np.append(module["rhs"](0, y, **values), [miss.real, miss.imag]) / max(1, abs(mean))

    def least(mean):
        best, scale = np.inf, max(1, abs(mean)) ** 0.5
        for _ in range(SEARCHES if np.isfinite(mean) else 0):
            guess = rng.normal(size=size) * rng.choice([0.3, 1, 3]) * scale
            fit = least_squares(partial(residual, mean), guess, method="lm", xtol=1e-14, ftol=1e-10, gtol=1e-15)
            if (best := min(best, abs(fit.fun).max())) < TOLERANCE:
                break
        return best

    return [*map(least, flat(means))]


def vanish(found, _):
    return flat(found).size > 0 and abs(flat(found)).max() <= TOLERANCE


def law(case, call, routes):
    """Return a question whose routes give numbers that must vanish."""
    return Question(case, call, routes, lambda: 0, vanish, is_law=True)


def equations_at(rng, case, order):
    seed = rng.randrange(1000)
    terms = [*map(tuple, case.hamiltonian)], [(rate, [*map(tuple, terms)]) for rate, terms in case.jumps]
    fields = {"modes": case.modes, "hamiltonian": terms[0], "jumps": terms[1], "point": case.point}
    routes = {
        "rhs": f"cumulants.defects(result, {order}, {seed}, {fields})",
        "jacobian": f"cumulants.jacobian_defect(result, {seed}, {changed(case)})",
    }
    return law(case, f"model.cumulants({order}).equations()", routes)


def mean_field(rng, case):
    return equations_at(rng, case, 1)


def dropped_cumulants(rng, case):
    is_small = ATOM not in case.modes.values() or len(case.modes) == 2
    return equations_at(rng, case, 3 if rng.random() < 0.3 * is_small else 2)


def gaussian_evolve(rng, case):
    case, word, start = at_point(case), observable(rng, case), random_start(rng, case)
    call = f"model.cumulants(2).evolve({word!r}, {start.source()}, {TIMES})"
    expected = partial(brute_force.answer, case, start, brute_force.evolve, word, TIMES)
    return Question(case, call, {"numbers": "result.values"}, expected)


def gaussian_steady(rng, case):
    word, start = observable(rng, case), random_start(rng, case)
    call = f"model.cumulants(2).steady({word!r}, {start.source()})"
    expected = partial(brute_force.answer, case, start, brute_force.steady, word)
    return Question(case, call, form_routes(rng, case), expected)


def steady_calls(rng, case, method):
    """Return the call of a method for a random observable, and that for its equations."""
    closure, word = f"model.cumulants({2 if case.with_sums else 1})", observable(rng, case)
    return f"{closure}.{method}({word!r})", f"{closure}.equations({word!r})"


def steady_formula(rng, case):
    call, equations = steady_calls(rng, case, "steady")
    routes = form_routes(rng, case) | {"formula": f"printed(result, {keywords(case.with_size)})"}
    return law(case, call, {k: f"cumulants.residuals({equations}, {x}, {changed(case)})" for k, x in routes.items()})


def steady_solutions(rng, case):
    call, equations = steady_calls(rng, case, "solutions")
    return law(at_point(case), call, {"numbers": f"cumulants.residuals({equations}, [x.value for x in result])"})
