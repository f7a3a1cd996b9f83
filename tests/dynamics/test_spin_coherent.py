"""Spin-coherent starts against QuTiP's rotated states, and the shifts of a start."""

from itertools import product

import numpy as np
import pytest
import qutip
import sympy

from symlind import LimitError, Model, ModelError, ParseError, mixture, superposition
from symlind.algebra.operators import words_of
from symlind.methods.stated_start import initial_state

THETA, PHI = 0.7, 0.4
ANGLES = {"theta": THETA, "phi": PHI}
TIMES = np.linspace(0, 1, 5)
START = "J=coherent(theta, phi)"


def turned(j, theta=THETA, phi=PHI):
    """Rotate the lowest state about the axis that takes −z towards (cos φ, sin φ, 0)."""
    axis = np.sin(phi) * qutip.jmat(j, "x") - np.cos(phi) * qutip.jmat(j, "y")
    return (-1j * theta * axis).expm() * qutip.spin_state(j, -j)


def evolved(hamiltonian, jumps, state, observable):
    options = {"atol": 1e-12, "rtol": 1e-11, "nsteps": 10**6}
    return qutip.mesolve(hamiltonian, state, TIMES, jumps, e_ops=[observable], options=options).expect[0]


def decaying_qubits(size):
    values = {"N": 30} if size == "N" else {}
    return Model("0", f"sum(D[s[k]_-], k=1..{size})", modes={f"s[1..{size}]": "qubit"}, parameters=values)


def start_of(model, initial):
    return initial_state(model._equation, initial)


def mean(model, initial, text):
    start, words = start_of(model, initial), words_of(model.operator(text))
    value = sympy.Add(*((x * start.expectation(word)).expression() for word, x in words.items()))
    return complex(value.subs({model.parameters[name]: x for name, x in model.values.items()}).evalf(30))


@pytest.mark.parametrize(("kind", "j"), [("spin 1/2", 0.5), ("spin 2", 2), ("spin j", 2.5), ("ensemble 3", 1.5)])
def test_every_mean(kind, j):
    model = Model("J_z", modes={"J": kind}, parameters=ANGLES | ({"j": j} if kind == "spin j" else {}))
    up, z, down = (qutip.jmat(j, axis) for axis in "+z-")
    for p, r, q in product(range(3), repeat=3):
        text = " ".join(["1", *["J_+"] * p, *["J_z"] * r, *["J_-"] * q])
        assert mean(model, START, text) == pytest.approx(qutip.expect(up**p * z**r * down**q, turned(j)), abs=1e-11)


@pytest.mark.parametrize("kind", ["spin 1000000", "spin j"])
def test_a_huge_spin_precesses(kind):
    values = ANGLES | ({"j": 10**6} if kind == "spin j" else {})
    model = Model("J_z", "D[J_z]", modes={"J": kind}, parameters=values)
    assert model.evolve("J_+", START)(TIMES) == pytest.approx(
        1e6 * np.sin(THETA) * np.exp(1j * PHI + (1j - 0.5) * TIMES)
    )
    assert model.evolve("J_z", START)(TIMES) == pytest.approx(-1e6 * np.cos(THETA))


@pytest.mark.parametrize("start", [START, "J=coherent(0.7, 0.4)"])
@pytest.mark.parametrize(("kind", "j"), [("spin 3/2", 1.5), ("ensemble 3", 1.5), ("spin 8", 8)])
def test_superradiance(kind, j, start):
    model = Model("J_z", "D[J_-]/10", modes={"J": kind}, parameters=ANGLES)
    expected = evolved(qutip.jmat(j, "z"), [qutip.jmat(j, "-") / 10**0.5], turned(j), qutip.jmat(j, "+"))
    assert model.evolve("J_+", start)(TIMES) == pytest.approx(expected, abs=1e-8)
    assert model.truncated(2).evolve("J_+", start, TIMES).values == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("size", ["N", "30"])
@pytest.mark.parametrize(("state", "value"), [("coherent(pi/2, 0)", 1), ("+y", 1j), ("coherent(pi/6, pi)", -0.5)])
def test_many_qubits(size, state, value):
    model = decaying_qubits(size)
    assert model.evolve(f"sum(s[k]_+, k=1..{size})", f"s={state}")(TIMES) == pytest.approx(
        15 * value * np.exp(-TIMES / 2)
    )


def test_thirty_qubits_of_their_own():
    names = [f"s{k}" for k in range(30)]
    model = Model("0", " + ".join(f"D[{name}]" for name in names), modes=dict.fromkeys(names, "qubit"))
    start = ", ".join(f"{name}={'+x' if k % 2 else 'coherent(pi/2, 0)'}" for k, name in enumerate(names))
    assert model.evolve("s0† s1", start)(TIMES) == pytest.approx(np.exp(-TIMES) / 4)
    assert model.evolve("s0† s0", start)(TIMES) == pytest.approx(np.exp(-TIMES) / 2)


def test_a_large_spin_has_rounded_amplitudes():
    model = Model("0", "D[J_-]/50", modes={"J": "spin 60"})
    curve = model.evolve("J_z", "J=coherent(3, 0)")
    expected = evolved(0 * qutip.jmat(60, "z"), [qutip.jmat(60, "-") / 50**0.5], turned(60, 3, 0), qutip.jmat(60, "z"))
    assert curve(TIMES) == pytest.approx(expected, abs=1e-6)
    assert "rounded to 40 digits" in start_of(model, "J=coherent(3, 0)").notes(True)[0]
    with pytest.raises(LimitError, match="spin-coherent"):
        list(start_of(Model("J_z", modes={"J": "spin 1000000"}), "J=coherent(3, 0)").kets())


def test_beside_a_coherent_field():
    model = Model("a† a s_z", modes={"a": "boson", "s": "qubit"}, parameters=ANGLES | {"alpha": 1})
    a, lower = qutip.destroy(25) & qutip.qeye(2), qutip.qeye(25) & qutip.sigmam()
    state = qutip.coherent(25, 1) & turned(0.5)
    expected = evolved(a.dag() * a * (2 * lower.dag() * lower - 1), [], state, lower)
    curve = model.evolve("s_-", "a=coherent(alpha), s=coherent(theta, phi)")
    assert curve(TIMES) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("angles", "phi"), [("0.7, 0.4", PHI), ("theta, 0", 0)])
def test_a_superposition_keeps_its_phases(angles, phi):
    model = Model("J_z^2", "D[J_-]", modes={"J": "spin 1"}, parameters=ANGLES)
    start = superposition({f"J=coherent({angles})": 1, "J=coherent(pi, pi/4)": 2, "J=1": 1j})
    state = (turned(1, THETA, phi) + 2 * turned(1, np.pi, np.pi / 4) + 1j * qutip.spin_state(1, 0)).unit()
    expected = evolved(qutip.jmat(1, "z") ** 2, [qutip.jmat(1, "-")], state, qutip.jmat(1, "+"))
    assert model.evolve("J_+", start)(TIMES) == pytest.approx(expected, abs=1e-8)


def test_the_poles_of_a_symbolic_spin():
    model = Model("J_z", modes={"J": "spin j"}, parameters={"j": 7})
    assert mean(model, "J=coherent(pi, 1)", "J_z") == 7
    assert mean(model, "J=coherent(0, 1)", "J_z") == -7


@pytest.mark.parametrize(
    ("start", "error", "message"),
    [
        ("J=coherent(1)", ModelError, "two angles"),
        ("J=coherent(i, 0)", ModelError, "real"),
        ("a=coherent(1, 0)", ModelError, "one argument"),
        ("f=coherent(1, 0)", ModelError, "f is a fermion"),
        ("J=up", ParseError, r"coherent\(θ, φ\)"),
        (superposition({"J=coherent(1, 0)": 1, "J=0": 1}), ModelError, "--where"),
        (superposition({"K=coherent(1, 0)": 1, "K=0": 1}), LimitError, "spin-coherent"),
    ],
)
def test_refusals(start, error, message):
    modes = {"J": "spin j", "K": "spin 1000000", "a": "boson", "f": "fermion"}
    model = Model("J_z + K_z + a† a + f† f", modes=modes, parameters={"j": 7})
    with pytest.raises(error, match=message):
        model.evolve("J_z", start)


def shifts(model, initial):
    return [{(mode.name, level): x for (mode, level), x in s.items()} for s in start_of(model, initial).shifts()]


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("a=thermal(1), s=e, J=2j, q=y", []),
        ("a=coherent(0), s=coherent(pi, 1), J=coherent(0, 1)", []),
        (mixture({"a=1": 1, "a=2": 1}), []),
        ("a=coherent(2), s=+x, J=coherent(1, 0)", [{("a", 1): 1}, {("s", 1): 1}, {("J", 1): 1}]),
        (superposition({"a=2": 1, "s=e": 1}), [{("a", 1): -2, ("s", 1): 1}]),
        (superposition({"J=2j": 1, "J=2j-3": 1}), [{("J", 1): -3}]),
        (superposition({"q=y": 1, "q=z": 1, "q=x": 1}), [{("q", 1): -1, ("q", 2): 1}, {("q", 1): -1}]),
        (superposition({"a=coherent(1)": 1, "a=2, s=e": 1}), [{("a", 1): 1}, {("a", 1): 2, ("s", 1): 1}]),
    ],
)
def test_shifts(start, expected):
    modes = {"a": "boson", "s": "qubit", "J": "spin j", "q": "levels x y z"}
    found = shifts(Model("a† a + s_z + J_z + q[y,y]", modes=modes, parameters={"j": 7}), start)
    assert sorted(sorted(x.items()) for x in found) == sorted(sorted(x.items()) for x in expected)


def test_the_members_of_a_family_shift_together():
    model = decaying_qubits("N")
    step = {(model._equation.family.index(), 1): 1}
    assert start_of(model, "s=e").shifts() == []
    assert start_of(model, "s=+x").shifts() == [step]
    assert start_of(model, "s=+x, s[1]=+y").shifts() == [step]
    assert start_of(model, superposition({"s[1]=e": 1, "s[2]=e": 1})).shifts() == []
