"""Conditions of stability, against the eigenvalues of random matrices."""

import random

import numpy as np
import pytest
import sympy

from symlind import Model, ModelError, parameters
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import scalar
from symlind.methods import quadratic_bosons as quadratic
from symlind.methods.stability import stability_conditions

x, y = parameters("x y")


@pytest.mark.parametrize("seed", range(24))
def test_the_conditions_hold_where_all_eigenvalues_decay(seed):
    draw, size, unit = random.Random(seed), 1 + seed % 4, sympy.I if seed % 3 else 0
    matrix = sympy.Matrix(size, size, lambda i, j: draw.randint(-2, 2) + unit * draw.randint(-3, 3) - x * int(i == j))
    matrix[-1, 0] += y
    conditions = stability_conditions(Matrix.of(size, size, ((key, scalar(z)) for key, z in matrix.todok().items())))
    verdicts = []
    for _ in range(30):
        point = {x: sympy.Rational(draw.randint(-500, 800), 101), y: sympy.Rational(draw.randint(-400, 400), 103)}
        verdicts.append(np.linalg.eigvals(np.array(matrix.subs(point), complex)).real.max() < 0)
        assert all(condition.xreplace(point) for condition in conditions) == verdicts[-1]
    assert set(verdicts) == {True, False}


def test_a_dimer_has_the_conditions_of_the_textbook():
    values = {"w": 5, "J": 1, "kappa": 1, "G": 0.2}
    model = Model(
        "w (a† a + b† b) + J (a† b + h.c.)",
        "kappa D[a] + G D[b†]",
        modes={"a": "boson", "b": "boson"},
        parameters=values,
    )
    _, coupling, kappa, gain = model.parameters.values()
    assert set(model.covariance().conditions) == {kappa - gain > 0, 4 * coupling**2 - gain * kappa > 0}
    assert set(model.where(G=0).quadratic_eigenvalues().conditions) == {kappa > 0, sympy.Ne(coupling, 0)}


def test_a_steady_value_holds_at_defaults_that_leave_another_mode_undamped():
    model = Model(
        "F (a + a†) + b† b", "2 D[a] + y D[b]", modes={"a": "boson", "b": "boson"}, parameters={"F": 1, "y": 0}
    )
    assert model.steady("a† a").evaluate() == [1]


@pytest.mark.parametrize("phase", ["exp(i phi)", "exp(2 i phi)", "z", "z^2"])
def test_a_phase_does_not_turn_a_condition(phase):
    values = {"g": 0.1, "phi": 0.7, "z": {"value": "1 + i", "assume": "complex"}}
    model = Model(f"({phase} a†^2 / 10 + g a†^2 + h.c.)", "D[a]", modes={"a": "boson"}, parameters=values)
    form, draw = model.steady("a† a"), random.Random(0)
    for _ in range(20):
        g, phi = draw.uniform(-0.4, 0.4), draw.uniform(0, 7)
        z = np.exp(1j * phi)
        square = abs(g + z ** (2 if "2" in phase else 1) / 10) ** 2
        if 16 * square < 1:
            assert form.evaluate(g=g, phi=phi, z=z) == [pytest.approx(8 * square / (1 - 16 * square))]
        else:
            with pytest.raises(ModelError, match="holds only for"):
                form.evaluate(g=g, phi=phi, z=z)


def test_check_sees_a_wrong_condition(monkeypatch):
    model = Model("0", "k (2 D[a] + D[a†])", modes={"a": "boson"}, parameters={"k": 1})
    assert model.check()
    monkeypatch.setattr(quadratic, "stability_conditions", lambda matrix: [model.parameters["k"] < 0])
    assert (model.check().passed, model.check().worst) == (False, "conditions of stability")


def test_a_value_for_every_start_needs_every_start_to_settle():
    values = {"e": 0.1, "k": 1, "y": 0.3}
    model = Model("i e (a†² - a²)/2", "k D[a] + y D[a† a]", modes={"a": "boson"}, parameters=values)
    e, k, y = model.parameters.values()
    assert set(model.steady("a").conditions) == {k + y - 2 * e > 0, k + y + 2 * e > 0}
