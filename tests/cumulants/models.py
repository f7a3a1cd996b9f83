"""The models of these tests, as users would write them."""

import sympy

from symlind import Model, load, reduced

SINGLE_ATOM = {"N": 1, "delta": 1, "g": 1.5, "kappa": 1, "gamma": 0.25, "w": 4, "gamma_phi": 0}


def laser(**values):
    return load("laser").with_values(**values)


def kerr(**values):
    defaults = {"Delta": -3, "U": 0.1, "epsilon": 4, "kappa": 1}
    return Model(
        "Delta a† a + U a†² a²/2 + epsilon (a + a†)", "kappa D[a]", modes={"a": "boson"}, parameters=defaults | values
    )


def dicke_with_local_decay():
    return Model(
        "omega_c a† a + sum(omega_0 s[k]_+ s[k]_- + g (a + a†) s[k]_x / sqrt(N), k=1..N)",
        "kappa D[a] + sum(gamma D[s[k]_-] + w D[s[k]_+] + gamma_phi D[s[k]_+ s[k]_-], k=1..N)",
        modes={"a": "boson", "s[1..N]": "qubit"},
        parameters={
            "N": 10,
            "omega_c": 1,
            "omega_0": 0.7,
            "g": 0.9,
            "kappa": 1,
            "gamma": 0.3,
            "w": 0.05,
            "gamma_phi": 0.1,
        },
    )


def driven_spin(drive):
    return Model("Omega J_x", "D[J_-]/j", modes={"J": "spin j"}, parameters={"j": 1000, "Omega": drive})


def maser():
    return Model(
        "omega a† a + 3 omega atom[3,3] + 2 omega atom[2,2] + g (a† atom[2,3] + h.c.)",
        "kappa D[a] + 8 D[atom[1,3]] + 6 D[atom[3,1]] + 8.8 D[atom[1,2]] + 0.8 D[atom[2,1]]",
        modes={"a": "boson", "atom": "levels 1 2 3"},
        parameters={"omega": 1e6, "g": 5, "kappa": 0.1},
    )


def chain(length, **values):
    return Model(
        "sum(delta[k] s[k]_z/2 + Omega s[k]_x/2, k=1..N) + V sum(s[k]_z s[k+1]_z, k=1..N-1)",
        "sum(D[s[k]_-], k=1..N)",
        modes={"s[1..N]": "qubit"},
        parameters={"N": length, "delta[k]": "k/10", "Omega": 0.7, "V": 0.3} | values,
    )


def symbols(model, names):
    return [model.parameters[name] for name in names.split()]


def formula(text, model):
    return sympy.parse_expr(text, local_dict=dict(model.parameters))


def is_zero(expression):
    return reduced(expression) == 0
