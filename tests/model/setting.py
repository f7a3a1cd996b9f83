"""One vocabulary with every kind of mode, and the same operators built in Python."""

import sympy

from symlind.algebra import ladders
from symlind.algebra.operators import modes_of
from symlind.parsing.vocabulary import Vocabulary

g, kappa, gamma, gamma_prime, omega_c, phi, J, m, n_bar, Delta_1, mu = ladders.parameters(
    "g kappa gamma gamma_prime omega_c phi J m n_bar Delta_1 mu"
)
lam = ladders.parameters("lambda")
eta = ladders.parameters("eta", "complex")
s = ladders.parameters("s", "positive")
i = sympy.I

a, b, c1 = ladders.boson("a"), ladders.boson("b"), ladders.boson("c1")
f, h = ladders.fermion("f"), ladders.fermion("h")
sigma, tau1, tau_2 = ladders.qubit("sigma"), ladders.qubit("tau1"), ladders.qubit("tau_2")
S, L, K = ladders.spin("S", 1.5), ladders.spin("L", s), ladders.ensemble("K", 3)
atom = ladders.levels("atom", "g e r")

LOWERING = [a, b, c1, f, h, sigma, tau1, tau_2, S, L, K, atom["g", "e"]]
PARAMETERS = [g, kappa, gamma, gamma_prime, omega_c, phi, J, m, n_bar, Delta_1, mu, lam, eta, s]
VOCABULARY = Vocabulary([modes_of(operator)[0] for operator in LOWERING], PARAMETERS)


def declare(*operators, parameters=""):
    """Return a vocabulary of the modes of some operators, and real parameters."""
    symbols = [ladders.parameters(name) for name in parameters.split()]
    return Vocabulary([modes_of(operator)[0] for operator in operators], symbols)
