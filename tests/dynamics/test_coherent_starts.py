"""Formulas from a coherent state with a symbolic amplitude, against QuTiP."""

import numpy as np
import pytest
import qutip
import sympy

from symlind import Model, ModelError, UnsolvableError
from tests.dynamics.setting import CAVITY, TIGHT
from tests.reference import embed

A, S = embed(qutip.destroy(30), qutip.destroy(2))
N, EXCHANGE = A.dag() * A, A.dag() * S + S.dag() * A
VALUES = {"x": 0.7, "y": 0.3, "alpha": {"value": 1, "assume": "complex"}}
QUBIT = {"g": qutip.basis(2, 0), "e": qutip.basis(2, 1), "+": (qutip.basis(2, 0) + qutip.basis(2, 1)).unit()}


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "observable", "qubit", "matrices", "is_sum"),
    [
        ("x a†² a²", "y D[a]", "a", "g", (A.dag() ** 2 * A**2, 0 * A, A, A), False),
        ("x a†² a²", "y D[a]", "a† a³ + a", "g", (A.dag() ** 2 * A**2, 0 * A, A, N * A**2 + A), False),
        (
            "x a† a s_+ s_-",
            "y D[s_+ s_-]",
            "s_x a† a",
            "+",
            (N * S.dag() * S, 0 * A, S.dag() * S, (S + S.dag()) * N),
            False,
        ),
        ("x (a† s + h.c.) + y s_+ s_-", "0", "s_+ s_-", "e", (EXCHANGE, S.dag() * S, 0 * A, S.dag() * S), True),
        ("x (a† s + h.c.) + y s_+ s_-", "0", "a† a", "+", (EXCHANGE, S.dag() * S, 0 * A, N), True),
        ("x (a† s + h.c.) + y (a† a + s_+ s_-)", "0", "a†", "e", (EXCHANGE, N + S.dag() * S, 0 * A, A.dag()), True),
    ],
)
def test_against_qutip(hamiltonian, dissipator, observable, qubit, matrices, is_sum):
    curve = Model(hamiltonian, dissipator, modes=CAVITY, parameters=VALUES).evolve(
        observable, f"a=coherent(alpha), s={qubit}"
    )
    first, second, jump, read = matrices
    start = qutip.coherent(30, 1.1 + 0.5j, method="analytic") & QUBIT[qubit]
    run = qutip.mesolve(0.7 * first + 0.3 * second, start, [0, 0.6], [0.3**0.5 * jump], e_ops=[read], options=TIGHT)
    expected = pytest.approx(run.expect[0][1], abs=1e-9)
    assert curve.formula.value.has(sympy.Sum) == is_sum
    assert curve.formula.evaluate(t=0.6, alpha=1.1 + 0.5j)[0] == expected
    assert curve([0.6], alpha=1.1 + 0.5j)[0] == expected
    assert complex(curve.lambdify("mpmath")(0.6, alpha=1.1 + 0.5j)) == expected


def test_a_numeric_amplitude_gets_the_same_formula_and_no_cut():
    curve = Model("g (a† s + h.c.)", modes=CAVITY, parameters={"g": 1}).evolve("s_z", "a=coherent(3), s=e")
    assert not any("cut" in note for note in curve.formula.notes)
    assert r"\sum_{n=0}^{\infty}" in curve.latex()
    assert curve.lambdify()(np.array([1.0, 19])) == pytest.approx(curve([1, 19]), abs=1e-11)
    assert curve.formula.evaluate(t=19)[0] == pytest.approx(curve(19), abs=1e-11)


def test_what_has_no_such_formula_is_refused():
    lossy = Model("x (a† s + h.c.)", "y D[a]", modes=CAVITY, parameters=VALUES)
    with pytest.raises(ModelError, match="give its amplitude as a number"):
        lossy.evolve("s_z", "a=coherent(alpha)")
    with pytest.raises(UnsolvableError, match="JAX"):
        lossy.where(y=0).evolve("s_z", "a=coherent(alpha)").lambdify("jax")
