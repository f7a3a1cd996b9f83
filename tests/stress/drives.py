"""Models that depend on time, and QuTiP's time-dependent mesolve in the frame in which they are written."""

from itertools import pairwise

import numpy as np
import qutip

from tests.stress.brute_force import answer
from tests.stress.cases import Case, Term, jump, number
from tests.stress.families import some
from tests.stress.measurements import TIMES, observable
from tests.stress.routes import Question, curve_routes
from tests.stress.starts import Start, random_product

WINDOWS = ["step(T_1 - t)", "step(t - T_1)", "(step(t - T_1) - step(t - T_1 - T_2))", "step(t - T_1 - T_2)"]
OPTIONS = {"atol": 1e-13, "rtol": 1e-12, "nsteps": 10**6, "method": "dop853", "normalize_output": False}


def switched(rng, coefficient, chance):
    return f"{coefficient}*{rng.choice(WINDOWS)}" if rng.random() < chance else coefficient


def toned(rng, coefficient, tone):
    return f"{coefficient}*exp(-i*{tone}*t{rng.choice(['', '', ' + i*phi'])})" if rng.random() < 0.7 else coefficient


def driven_qubit(rng):
    chance = rng.choice([0, 0.8, 0.8])
    hamiltonian = [Term(toned(rng, switched(rng, "Omega", chance), "omega_d"), "s_+", True)]
    hamiltonian += some(rng, 0.7, Term(switched(rng, "omega_s", chance / 4), "s_z"))
    jumps = [jump(switched(rng, "gamma", chance / 4), "s_-"), *some(rng, 0.3, jump("gamma_phi", "s_z"))]
    return Case({"s": "qubit"}, hamiltonian, jumps, observables=("s_z", "s_x", "s_-", "s_+ s_-"))


def two_tones(rng):
    """A Λ atom with one tone on each transition, or a qubit whose two pulses have different carriers."""
    if rng.random() < 0.5:
        first = Term(toned(rng, "Omega*step(T_1 - t)", "omega_1"), "s_+", True)
        second = Term(toned(rng, "Omega*step(t - T_1 - T_2)", "omega_2"), "s_+", True)
        return Case({"s": "qubit"}, [Term("omega_s", "s_+ s_-"), first, second], some(rng, 0.5, jump("gamma", "s_-")))
    hamiltonian = [
        Term("omega_e", "A[e,e]"),
        Term(toned(rng, switched(rng, "Omega_1", 0.3), "omega_1"), "A[e,g]", True),
    ]
    hamiltonian.append(Term(toned(rng, switched(rng, "Omega_2", 0.3), "omega_2"), "A[e,f]", True))
    return Case({"A": "levels g e f"}, hamiltonian, [jump("gamma", "A[g,e]")], observables=("A[e,e]", "A[g,f]"))


def switched_coupling(rng):
    hamiltonian = [Term(toned(rng, switched(rng, "g", 0.7), "omega_d"), "s_+ a", True)]
    hamiltonian += some(rng, 0.5, Term("omega_a", "a† a"), Term(switched(rng, "omega_s", 0.3), "s_+ s_-"))
    jumps = [jump(switched(rng, "kappa", 0.3), "a"), *some(rng, 0.4, jump("gamma", "s_-"))]
    return Case({"a": "boson", "s": "qubit"}, hamiltonian, jumps)


def cavity_under_a_cosine(rng):
    hamiltonian = [Term("omega_a", "a† a"), Term(switched(rng, "0.2*F*cos(omega_d*t)", 0.4), "a", True)]
    hamiltonian += some(rng, 0.3, Term(toned(rng, "0.1*F_2", "omega_2"), "a†", True))
    return Case({"a": "boson"}, hamiltonian, [jump("kappa", "a")], cutoffs=(20, 23), observables=("a", "a† a", "a a"))


def integrated(system, state, word):
    """Return ⟨O⟩ at the TIMES, from one run of mesolve between each two edges."""
    case, values = system.case, system.values
    edges = np.cumsum([values.get("T_1", 0), values.get("T_2", 0)])
    rho, found = qutip.Qobj(state.reshape(system.size, -1)), {}
    operator = qutip.Qobj(system.cut(system.word(word)))

    def matrix(text):
        return qutip.Qobj(system.cut(system.word(text)))

    for begin, end in pairwise(sorted({*TIMES, *edges[edges < TIMES[-1]]})):
        inside = values | {"t": (begin + end) / 2}

        def at(text, inside=inside):
            """Within a segment the steps keep the values of its middle."""
            for window in sorted(WINDOWS, key=len, reverse=True):
                text = text.replace(window, repr(number(window, {"T_1": 0, "T_2": 0} | inside)))
            return lambda t: complex(number(text, values | {"t": t}))

        terms = [qutip.QobjEvo([[matrix(term.word), at(term.coefficient)]]) for term in case.hamiltonian]
        hamiltonian = sum(
            x + x.dag() if term.plus_adjoint else x for x, term in zip(terms, case.hamiltonian, strict=True)
        )
        losses = [at(item.rate)(begin).real ** 0.5 * matrix(item.terms[0].word) for item in case.jumps]
        found[begin] = (operator @ rho).tr()
        rho = qutip.mesolve(hamiltonian, rho, [begin, end], losses, options=OPTIONS).final_state
    found[TIMES[-1]] = (operator @ rho).tr()
    return np.array([found[t] for t in TIMES])


def evolve_in_time(rng, case):
    word, start = observable(rng, case), Start((random_product(rng, case),))
    call = f"model.evolve({word!r}, {start.source()})"
    return Question(case, call, curve_routes(rng, case, t=TIMES), lambda: answer(case, start, integrated, word))
