"""Results are as short as the textbook's, by a count of operations, and equal to them."""

from types import SimpleNamespace

import pytest
import sympy
from sympy import Abs, I, cos, exp, pi, sin, sqrt

from symlind import Model, load

JC = load("jaynes_cummings")
ATOM = Model("Omega s_x/2", "gamma D[s_-]", modes={"s": "qubit"}, parameters={"Omega": 5, "gamma": 1})
LAMBDA = Model(
    "Delta A[e,e] + delta A[s,s] + Omega (A[e,s] + h.c.)",
    "Gamma D[A[g,e]] + gamma D[A[g,s]]",
    modes={"A": "levels g s e"},
    parameters={"Delta": 1, "delta": 0.3, "Omega": 0.5, "Gamma": 1, "gamma": 0.01},
)
X = sympy.symbols("X1:5")


def row_of_cavities(count, drive=" + F (a1 + a1†)"):
    sites = range(1, count + 1)
    values = {f"w{k}": 1 + k / 8 for k in sites} | {f"k{k}": k / 4 for k in sites}
    values |= {f"J{k}": 0.25 + k / 16 for k in sites[:-1]} | ({"F": 0.4} if drive else {})
    terms = [*(f"w{k} a{k}† a{k}" for k in sites), *(f"J{k} (a{k}† a{k + 1} + h.c.)" for k in sites[:-1])]
    losses = " + ".join(f"k{k} D[a{k}]" for k in sites)
    return Model(" + ".join(terms) + drive, losses, modes={f"a{k}": "boson" for k in sites}, parameters=values)


def squared(value):
    return sympy.Pow(Abs(value, evaluate=False), 2, evaluate=False)


def cavity_and_qubit(p):
    return [p.omega_c - I * p.gamma / 2, p.omega_q - I * p.gamma_prime / 2]


def frequencies(p, count):
    return [getattr(p, f"w{k}") - I * getattr(p, f"k{k}") / 2 for k in range(1, count + 1)]


def mollow(p):
    w, f, g = p.omega**2, p.Omega**2, p.gamma**2
    sidebands = (2 * f + g - 2 * w) ** 2 + 9 * g * w
    return 4 * f**2 * p.gamma * (2 * w + f + 2 * g) / (pi * (2 * f + g) * (4 * w + g) * sidebands), []


def rabi(p):
    transient = exp(-3 * p.gamma * p.t / 4) * (cos(X[0] * p.t) + 3 * p.gamma / (4 * X[0]) * sin(X[0] * p.t))
    return p.Omega**2 / (2 * p.Omega**2 + p.gamma**2) * (1 - transient), [sqrt(p.Omega**2 - p.gamma**2 / 16)]


# The model, the question, and the textbook's formula with the definitions of X1, X2, ….
TEXTBOOK = {
    "transmission": (
        JC,
        lambda model: model.transmission("a").formula,
        lambda p: (squared(p.gamma / 2 / (p.omega - X[0] - p.g**2 / (p.omega - X[1]))), cavity_and_qubit(p)),
    ),
    "vacuum Rabi doublet": (
        JC,
        lambda model: model.emission("a", "sigma=e").formula,
        lambda p: (squared(p.g / ((p.omega - X[0]) * (p.omega - X[1]) - p.g**2)) / (2 * pi), cavity_and_qubit(p)),
    ),
    "two cavities": (
        row_of_cavities(2),
        lambda model: model.steady("a1† a1"),
        lambda p: (squared(p.F / (X[0] - p.J1**2 / X[1])), frequencies(p, 2)),
    ),
    "four cavities": (
        row_of_cavities(4),
        lambda model: model.steady("a1† a1"),
        lambda p: (squared(p.F / (X[0] - p.J1**2 / (X[1] - p.J2**2 / (X[2] - p.J3**2 / X[3])))), frequencies(p, 4)),
    ),
    "susceptibility": (
        LAMBDA,
        lambda model: model.transmission("A[g,e]").formula,
        lambda p: (
            squared(p.Gamma / 2 / (p.omega - X[0] - p.Omega**2 / (p.omega - X[1]))),
            [p.Delta - I * p.Gamma / 2, p.delta - I * p.gamma / 2],
        ),
    ),
    "Mollow spectrum": (ATOM, lambda model: model.emission("s_-").formula, mollow),
    "Rabi oscillation": (ATOM, lambda model: model.evolve("s_+ s_-", "s=g").formula, rabi),
}


def operations(*values):
    return sum(map(sympy.count_ops, values))


def printed_value(value, definitions, point):
    """Evaluate the printed formula itself, with no help from symlind."""
    known = dict(point)
    for name, formula in (*definitions, (None, value)):
        known[name] = complex(
            sympy.lambdify(list(formula.free_symbols), formula)(*map(known.get, formula.free_symbols))
        )
    return known[None]


@pytest.mark.parametrize("name", TEXTBOOK)
def test_as_short_as_the_textbook(name):
    model, question, textbook = TEXTBOOK[name]
    form = question(model)
    variables = {"omega": sympy.Symbol("omega", real=True), "t": sympy.Symbol("t", nonnegative=True)}
    symbols = model.parameters | variables
    expected, definitions = textbook(SimpleNamespace(**symbols))
    point = {symbol: 0.3 + 0.17 * k for k, symbol in enumerate(symbols.values())}
    found = printed_value(form.value, form.definitions, point)
    assert found == pytest.approx(printed_value(expected, zip(X, definitions, strict=False), point), rel=1e-12)
    ours = operations(form.value, *(value for _, value in form.definitions))
    assert ours <= 1.5 * operations(expected, *definitions)


def test_the_left_side_is_the_quantity_and_the_name_stays():
    form = ATOM.steady("s_z")
    assert repr(form).startswith("⟨s_z⟩_ss = ")
    assert form["O_ss"] == form.value
    assert repr(ATOM.evolve("s_z", "s=e").formula).startswith("⟨s_z⟩(t) = ")
    assert repr(ATOM.emission("s_-").formula).startswith("S(ω) = ")
