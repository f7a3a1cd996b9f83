"""Random models. Each family returns a `Case` whose parameters have no values yet."""

from itertools import pairwise

from tests.stress.cases import Case, Jump, Term, jump


def some(rng, chance, *items):
    """Keep each item with the given chance."""
    return [item for item in items if rng.random() < chance]


def phased(rng, coefficient):
    return f"{coefficient}*exp(i*phi)" if rng.random() < 0.2 else coefficient


def shared(rng, first, second):
    """Return a jump of two modes into one bath, which may leave a dark state."""
    return Jump("gamma_c", (Term("1", first), Term(rng.choice(["1", "1", "(-1)", "i", "exp(i*theta)"]), second)))


def symbol(rng, stem, name):
    """Return a mode's own parameter, or one that other modes may share."""
    return rng.choice([f"{stem}_{name}", f"{stem}_{name}", f"{stem}_0"])


def cavity_with_qubits(rng):
    names = rng.choice(["s", "s", "sq"])
    photons = rng.choice([1, 1, 1, 2]) if names == "s" else 1
    hamiltonian = some(rng, 0.7, Term("omega_0", "a† a"))
    jumps = [jump("kappa", "a")]
    for name in names:
        hamiltonian += some(rng, 0.7, Term(symbol(rng, "omega", name), f"{name}_+ {name}_-"))
        hamiltonian.append(Term(phased(rng, symbol(rng, "g", name)), f"{name}_+" + " a" * photons, True))
        jumps += some(rng, 0.6, jump(symbol(rng, "gamma", name), f"{name}_-"))
    jumps += some(rng, 0.12, jump("gamma_phi", "s_z"), jump("kappa_phi", "a† a"))
    if photons == 1:
        jumps += some(rng, 0.25, shared(rng, "s_-", "q_-" if "q" in names else "a"))
    modes = {"a": "boson"} | dict.fromkeys(names, "qubit")
    return Case(modes, hamiltonian, jumps, dict.fromkeys(names, photons))


def cavity_with_spin(rng):
    hamiltonian = [Term("g", "J_+ a", True), *some(rng, 0.6, Term("omega_a", "a† a"), Term("omega_s", "J_z"))]
    jumps = [jump("kappa", "a"), *some(rng, 0.3, jump("gamma", "J_-"))]
    return Case({"a": "boson", "J": rng.choice(["spin 1", "spin 1", "ensemble 2"])}, hamiltonian, jumps)


def cavity_with_atom(rng):
    """A ladder, a V or a Λ, whose second leg is driven."""
    shapes = [
        ((0, 1, 2), "x[f,e] a", "x[e,f]"),
        ((0, 1, 1), "x[f,g] a", "x[g,f]"),
        ((0, 1, 1), "x[e,f]", "x[f,e]"),
    ]
    weights, leg, decay = rng.choice(shapes)
    hamiltonian = [Term("g", "x[e,g] a", True), Term(symbol(rng, "g", "f"), leg, True)]
    hamiltonian += some(rng, 0.4, Term("omega_e", "x[e,e]"), Term("omega_f", "x[f,f]"))
    jumps = [jump("kappa", "a"), *some(rng, 0.5, jump("gamma_e", "x[g,e]"), jump("gamma_f", decay))]
    return Case({"a": "boson", "x": "levels g e f"}, hamiltonian, jumps, {"x": weights})


def kerr_cavity(rng):
    hamiltonian = some(rng, 0.7, Term("omega_a", "a† a"), Term("chi", "a† a† a a"))
    jumps = some(rng, 0.6, jump("kappa", "a")) + some(rng, 0.3, jump("kappa_phi", "a† a"))
    if not jumps or rng.random() < 0.4:
        jumps.append(jump("kappa_2", "a a"))
    return Case({"a": "boson"}, hamiltonian, jumps)


def two_cavities(rng):
    photons = rng.choice([1, 1, 2])
    hamiltonian = [Term(phased(rng, "g"), "b†" + " a" * photons, True)]
    hamiltonian += some(rng, 0.5, Term("omega_a", "a† a"), Term("omega_b", "b† b"))
    hamiltonian += some(rng, 0.3, Term("chi", "a† a† a a"))
    jumps = [jump("kappa_a", "a"), *some(rng, 0.5, jump("kappa_b", "b"))]
    if photons == 1 and rng.random() < 0.4:
        jumps = [shared(rng, "a", "b"), *some(rng, 0.3, *jumps)]
    return Case({"a": "boson", "b": "boson"}, hamiltonian, jumps, {"b": photons})


def gain_only(rng):
    hamiltonian = [Term("g", "s_+ a", True), *some(rng, 0.6, Term("omega_a", "a† a"), Term("omega_s", "s_+ s_-"))]
    jumps = [jump("kappa", "a†"), *some(rng, 0.6, jump("gamma", "s_+")), *some(rng, 0.2, jump("gamma_phi", "s_z"))]
    return Case({"a": "boson", "s": "qubit"}, hamiltonian, jumps)


def driven_spin(rng):
    kind = rng.choice(["qubit", "qubit", "qubit", "qubit", "spin 1", "spin 1", "ensemble 2"])
    hamiltonian = some(rng, 0.5, Term("Delta", "s_z")) + some(rng, 0.8, Term(phased(rng, "Omega"), "s_+", True))
    jumps = some(rng, 0.3, jump("gamma_up", "s_+"), jump("gamma_phi", "s_z"))
    jumps += some(rng, 0.1, jump("gamma_x", "s_x"), shared(rng, "s_-", "s_+"))
    if not jumps or rng.random() < 0.8:
        jumps.append(jump("gamma", "s_-"))
    return Case({"s": kind}, hamiltonian, jumps)


def large_ensemble(rng):
    hamiltonian = some(rng, 0.5, Term("omega_s", "J_z"), Term("chi", "J_z J_z"))
    jumps = [jump("gamma", "J_-"), *some(rng, 0.4, jump("gamma_up", "J_+"), jump("gamma_phi", "J_z"))]
    return Case({"J": rng.choice(["ensemble 3", "spin 3/2"])}, hamiltonian, jumps)


def two_qubits(rng):
    hamiltonian = some(rng, 0.5, Term("omega_s", "s_+ s_-"), Term(symbol(rng, "omega", "q"), "q_+ q_-"))
    hamiltonian += some(rng, 0.7, Term(phased(rng, "g"), "s_+ q_-", True))
    hamiltonian += some(rng, 0.12, Term("chi", "s_z q_z"), Term("Omega", "s_x"))
    jumps = some(rng, 0.5, jump("gamma_s", "s_-"), jump(symbol(rng, "gamma", "q"), "q_-"))
    if not jumps or rng.random() < 0.4:
        jumps.append(shared(rng, "s_-", "q_-"))
    jumps += some(rng, 0.2, jump("gamma_up", "s_+"), jump("gamma_phi", "q_z"))
    return Case({"s": "qubit", "q": "qubit"}, hamiltonian, jumps)


def driven_atom(rng):
    """A Λ atom: the level e decays to g and to f."""
    hamiltonian = [Term("Omega_p", "x[e,g]", True), *some(rng, 0.7, Term(phased(rng, "Omega_c"), "x[e,f]", True))]
    hamiltonian += some(rng, 0.35, Term("Delta_e", "x[e,e]"), Term("Delta_f", "x[f,f]"))
    jumps = [jump("gamma_0", "x[g,e]"), *some(rng, 0.7, jump(symbol(rng, "gamma", "f"), "x[f,e]"))]
    jumps += some(rng, 0.15, jump("gamma_phi", "x[f,f]"), jump("gamma_up", "x[g,f]"), shared(rng, "x[g,e]", "x[f,e]"))
    return Case({"x": "levels g e f"}, hamiltonian, jumps)


def fermion_chain(rng):
    names = rng.choice(["c", "cd", "cd", "cd", "cdf"])
    hamiltonian = some(rng, 0.5, *(Term(symbol(rng, "omega", name), f"{name}† {name}") for name in names))
    hamiltonian += [Term(phased(rng, "g"), f"{left}† {right}", True) for left, right in pairwise(names)]
    jumps = [jump("gamma_out", names[-1]), *some(rng, 0.6, jump("gamma_in", "c†"))]
    jumps += some(rng, 0.15, jump("gamma_phi", "c† c"))
    if len(names) == 2:
        hamiltonian += some(rng, 0.15, Term("chi", "c† c d† d"), Term("g_pair", "c d", True))
        jumps += some(rng, 0.25, shared(rng, "c", "d"))
    return Case(dict.fromkeys(names, "fermion"), hamiltonian, jumps)


def quadratic_bosons(rng):
    names = rng.choice(["a", "a", "a", "ab", "ab", "ab", "abc"])
    hamiltonian = some(rng, 0.6, *(Term(symbol(rng, "Delta", name), f"{name}† {name}") for name in names))
    hamiltonian += [Term(phased(rng, "g"), f"{left}† {right}", True) for left, right in pairwise(names)]
    hamiltonian += some(rng, 0.5, Term(phased(rng, "F"), "a†", True))
    jumps = some(rng, 0.5, *(jump(symbol(rng, "kappa", name), name) for name in names[1:]))
    if rng.random() < 0.4:
        jumps += [jump("kappa*(n_th + 1)", "a"), jump("kappa*n_th", "a†")]
    else:
        jumps.append(jump("kappa", "a"))
    jumps += some(rng, 0.15, jump("gamma_up", f"{names[-1]}†"))
    if len(names) < 3:
        hamiltonian += some(rng, 0.35, Term(phased(rng, "epsilon"), f"a† {names[-1]}†", True))
    if len(names) == 2:
        jumps += some(rng, 0.25, shared(rng, "a", "b"))
    return Case(dict.fromkeys(names, "boson"), hamiltonian, jumps, by_moments=True)


def dephased_bosons(rng):
    """Dephasing makes the model more than quadratic, but its moments still close."""
    case = quadratic_bosons(rng)
    case.jumps.append(jump("kappa_phi", "a† a"))
    return case


def warm_nonlinear_cavity(rng):
    """The populations close, although the coherences do not."""
    hamiltonian = [Term("chi", "a† a s_z"), *some(rng, 0.5, Term("chi_a", "a† a† a a"))]
    jumps = [jump("kappa*(n_th + 1)", "a"), jump("kappa*n_th", "a†")]
    jumps += some(rng, 0.6, jump("gamma", "s_-"), jump("gamma_up", "s_+"))
    observables = ("a† a", "a† a† a a", "a† a s_z", "s_z")
    return Case({"a": "boson", "s": "qubit"}, hamiltonian, jumps, cutoffs=(26, 32), observables=observables)


def summed(shared_modes, kind, count, hamiltonian, jumps, collective=()):
    """Return the case of terms in which # is each member, and @ each other one. A `collective` jump sums inside."""
    members = range(1, count + 1)

    def each(word):
        pairs = [(j, k) for j in members for k in members if j != k] if "@" in word else [(k, k) for k in members]
        return list(dict.fromkeys(word.replace("#", str(j)).replace("@", str(k)) for j, k in pairs))

    def with_sum(item):
        text = str(item).replace("#", "[k]").replace("@", "[l]")
        limits = "k=1..N, l=1..N, k != l" if "[l]" in text else "k=1..N"
        return f"sum({text}, {limits})" if "[k]" in text else text

    hamiltonian = [term for term in hamiltonian if each(term.word)]  # One member makes no pair.
    terms = [term._replace(word=word) for term in hamiltonian for word in each(term.word)]
    local = [jump(rate, word) for rate, (term,) in jumps for word in each(term.word)]
    together = [Jump(rate, tuple(Term("1", word) for word in each(term.word))) for rate, (term,) in collective]
    losses = [*map(with_sum, jumps), *(f"{rate} D[{with_sum(term)}]" for rate, (term,) in collective)]
    texts = " + ".join(map(with_sum, hamiltonian)) or "0", " + ".join(losses)
    modes = shared_modes | {f"s{k}": kind for k in members}
    return Case(modes, terms, local + together, with_sums=(*texts, shared_modes | {"s[1..N]": kind}, count))


def alike_emitters(rng):
    hamiltonian = [Term(phased(rng, "g"), "s#_+ a", True)]
    hamiltonian += some(rng, 0.5, Term("omega_a", "a† a"), Term("omega_s", "s#_z"))
    hamiltonian += some(rng, 0.15, Term("g_s", "s#_+ s@_-"), Term("chi", "s#_z s@_z"))
    jumps = [jump("kappa", "a"), *some(rng, 0.7, jump("gamma", "s#_-")), *some(rng, 0.3, jump("gamma_phi", "s#_z"))]
    return summed(
        {"a": "boson"}, "qubit", rng.choice([1, 2, 2, 3]), hamiltonian, jumps, some(rng, 0.2, jump("gamma_c", "s#_-"))
    )


def alike_and_driven(rng):
    hamiltonian = some(rng, 0.5, Term("Delta", "s#_z"), Term("Omega", "s#_x")) + some(
        rng, 0.3, Term("chi", "s#_z s@_z")
    )
    jumps = [jump("gamma", "s#_-"), *some(rng, 0.3, jump("gamma_up", "s#_+"), jump("gamma_phi", "s#_z"))]
    return summed({}, "qubit", 2, hamiltonian, jumps, some(rng, 0.15, jump("gamma_c", "s#_-")))
