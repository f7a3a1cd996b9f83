"""g² and counting statistics, against known answers, with every method and from the command line."""

import numpy as np
import pytest
import sympy

from symlind import Model, ModelError
from tests.drives.setting import CAVITY, CIRCULAR, QUBIT, is_same
from tests.running import imported, model_file, symlind

ATOM = {"Delta": 0.3, "Omega": 1, "gamma": 0.7}
FLUORESCENCE = Model("Delta s_+ s_- + Omega s_x/2", "gamma D[s_-]", modes=QUBIT, parameters=ATOM)


def test_resonance_fluorescence():
    delta, rabi, gamma = FLUORESCENCE.parameters.values()
    current, fano = FLUORESCENCE.counting("s_-")
    below = gamma**2 + 4 * delta**2 + 2 * rabi**2
    assert is_same(current.expanded()[0], gamma * rabi**2 / below)
    assert is_same(fano.expanded()[0], 1 + 2 * rabi**2 * (4 * delta**2 - 3 * gamma**2) / below**2)
    assert FLUORESCENCE.g2("s_-").value == 0
    curve = Model("s_x", "D[s_-]", modes=QUBIT).g2_delayed("s_-")
    for found in (curve(1), curve.lambdify()(1), curve.formula.evaluate(tau=1)[0]):
        assert found == pytest.approx(1.026323, abs=5e-7)


def test_a_frame_changes_no_statistics():
    point = {"Delta": 0.5, "gamma": 0.3}
    assert CIRCULAR.counting("s_-").fano.evaluate() == pytest.approx(
        FLUORESCENCE.counting("s_-").fano.evaluate(**point)
    )
    assert CIRCULAR.g2_delayed("s_-")(0.8) == pytest.approx(FLUORESCENCE.g2_delayed("s_-")(0.8, **point))


def test_a_quantum_dot_and_its_net_current():
    dot = Model("0", "l D[c†] + r D[c]", modes={"c": "fermion"}, parameters={"l": 1, "r": 2})
    left, right = dot.parameters.values()
    current, fano = dot.counting("c")
    assert is_same(current.value, left * right / (left + right))
    assert is_same(fano.value, (left**2 + right**2) / (left + right) ** 2)
    # A cycle g → e → f → g that may also step back from g to f: each of the three steps is a Poisson clock.
    ring = Model("0", "D[A[e,g]] + D[A[f,e]] + D[A[g,f]] + D[A[f,g]]/2", modes={"A": "levels g e f"})
    net, onward = ring.counting("A[g,f]", against="A[f,g]"), ring.counting("A[e,g]")
    assert [x.evaluate() for x in net] == [pytest.approx(x.evaluate()) for x in onward]
    backwards = ring.counting("A[f,g]", against="A[g,f]")
    assert backwards.current.value == -net.current.value
    assert backwards.fano.lambdify()() == pytest.approx(net.fano.evaluate()[0])


def test_bosons_and_a_cross_correlation():
    values = {"kappa": 1, "n": 0.5, "F": 0.4}
    cavity = Model("F (a + a†)", "kappa (n + 1) D[a] + kappa n D[a†]", modes=CAVITY, parameters=values)
    kappa, n, drive = cavity.parameters.values()
    coherent = 4 * drive**2 / kappa**2
    assert is_same(cavity.g2("a").expanded()[0], 2 - coherent**2 / (n + coherent) ** 2)
    assert cavity.where(n=0).counting("a").fano.value == 1
    pairs = Model("(a b + h.c.)/4", "D[a] + D[b]", modes={"a": "boson", "b": "boson"})
    assert pairs.g2("a", "b").value == 5  # 1 + |⟨ab⟩|²/n², with n = 1/6 and |⟨ab⟩| = 1/3
    assert pairs.g2_delayed("a", "b")([0, 200]) == pytest.approx([5, 1])


def test_independent_emitters_of_symbolic_number():
    model = Model("0", "sum(D[s[k]_-] + D[s[k]_+])", modes={"s[1..N]": "qubit"}, parameters={"N": 1000})
    count = model.parameters["N"]
    assert is_same(model.g2("sum(s[k]_-)").expanded()[0], 2 * (1 - 1 / count))


def test_the_commands(tmp_path):
    path = model_file(tmp_path, "Delta s_+ s_- + Omega s_x/2", "gamma D[s_-]", QUBIT, **ATOM)
    assert symlind("g2", path, "--operator", "s_-", "--json").data["re"] == 0
    data = symlind("g2", path, "--operator", "s_-", "--delay", "--where", "Delta=0", "--json").data
    assert sympy.Symbol("tau") in sympy.sympify(data["value"].replace("gamma", "g")).free_symbols
    options = "--times", "0:2:3", "--plot", tmp_path / "g2.svg", "--out", tmp_path, "--json"
    exact = symlind("g2", path, "--operator", "s_-", *options).data
    assert exact["re"] == pytest.approx(imported(tmp_path / "mine_g2.py").g2(np.arange(3)), abs=1e-12)
    counted = symlind("counting", path, "--jump", "s_-", "--plot", tmp_path / "F.svg", "--out", tmp_path, "--json").data
    module = imported(tmp_path / "mine_counting.py")
    assert counted["values"] == pytest.approx({"current": module.current(), "fano": module.fano()})
    assert len(counted["files"]) == 4


def test_the_commands_with_a_cutoff(tmp_path):
    path = model_file(tmp_path, "a† a + (a + a†)/5", "1.1 D[a] + 0.1 D[a†]", CAVITY)
    commands = {
        "re": [["evolve", "--observe", "a", "--initial", "a=1", "--times", "0:2:3"], ["steady", "--observe", "a† a"]],
        "values": [["emission", "--operator", "a", "--frequencies", "0:2:3"], ["counting", "--jump", "a"]],
    }
    commands["re"] += [["g2", "--operator", "a"], ["g2", "--operator", "a", "--times", "0:1:2"]]
    for key, listed in commands.items():
        for command, *options in listed:
            exact, numeric = (symlind(command, path, *options, *x, "--json").data for x in ([], ["--cutoff", 16]))
            assert numeric[key] == pytest.approx(exact[key], abs=1e-8)
            assert (numeric["approximation"]["kind"], numeric["approximation"]["order"]) == ("cutoff", 16)
    assert "populat" in symlind("steady", path, "--observe", "a", "--cutoff", 2).err
    assert "add --times" in symlind("evolve", path, "--observe", "a", "--initial", "a=1", "--cutoff", 3).err
    assert "1 or more" in symlind("steady", path, "--observe", "a", "--cutoff", 0).err


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda model: model.counting("s_+"), "no jump of the dissipator, which has s₋"),
        (lambda model: model.counting("s_-", against="2 s_-"), "named twice"),
        (lambda model: model.with_values(Omega=0).counting("s_-"), "current is 0"),
        (lambda model: model.with_values(Omega=0).g2("s_-"), "no photons"),
        (lambda model: model.where(Omega=0).g2_delayed("s_-"), "no photons"),
    ],
)
def test_bad_input_gets_its_reason(ask, message):
    with pytest.raises(ModelError, match=message):
        ask(FLUORESCENCE)
