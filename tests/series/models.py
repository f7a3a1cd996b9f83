"""The models of these tests, and the ways to compare."""

import numpy as np
import qutip
import sympy

from symlind import Model, reduced

CAVITY, QUBIT = {"a": "boson"}, {"s": "qubit"}
BOTH, TWO_BOSONS = CAVITY | QUBIT, {"a": "boson", "b": "boson"}
VALUES = {"Delta_c": 0.7, "Delta_q": 0.4, "g": 1.1, "epsilon": 0.02, "kappa": 1, "gamma": 0.3}


def model(hamiltonian, dissipator, modes, **values):
    return Model(hamiltonian, dissipator, modes=modes, parameters=values)


def jaynes_cummings(further_energy="0", further_loss="", **values):
    hamiltonian = f"Delta_c a† a + Delta_q s_+ s_- + g (a† s_- + h.c.) + epsilon (a + a†) + {further_energy}"
    return model(hamiltonian, f"kappa D[a] + gamma D[s_-] {further_loss}", BOTH, **VALUES | values)


def tavis_cummings(**values):
    hamiltonian = "Delta_c a† a + sum(Delta_q s[k]_+ s[k]_- + g (a† s[k]_- + h.c.), k=1..N) + epsilon (a + a†)"
    dissipator = "kappa D[a] + gamma sum(D[s[k]_-], k=1..N)"
    return model(hamiltonian, dissipator, CAVITY | {"s[1..N]": "qubit"}, N=3, **VALUES | values)


def symbols(of, names):
    return [of.parameters[name] for name in names.split()]


def complex_frequencies(of):
    Delta_c, Delta_q, kappa, gamma = symbols(of, "Delta_c Delta_q kappa gamma")
    return Delta_c - sympy.I * kappa / 2, Delta_q - sympy.I * gamma / 2


def is_zero(expression):
    return reduced(expression) == 0


def inside_the_modulus(form):
    """Return the c and the A of a result c·|A|², in the model's parameters."""
    (modulus,) = form.value.atoms(sympy.Abs)
    inside = modulus.args[0]
    for name, value in reversed(form.definitions):
        inside = inside.xreplace({name: value})
    return form.value.xreplace({modulus: 1}), inside


def power_of(error, value):
    """Return the exponent with which an error falls when the small parameter is halved."""
    return np.log2(abs(error(value)) / abs(error(value / 2)))


def means_by_qutip(of, cutoff, *observables):
    exported = of.to_qutip(cutoff)
    state = qutip.steadystate(exported.liouvillian.to("csr"))
    return [qutip.expect(exported.operator(text), state) for text in observables]


def g2_by_qutip(of, cutoff):
    pairs, photons = means_by_qutip(of, cutoff, "a†² a²", "a† a")
    return pairs / photons**2
