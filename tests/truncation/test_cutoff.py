"""Numbers with a cutoff, against the exact methods and against known answers."""

import sys
from math import gamma

import numpy as np
import pytest
import qutip
from scipy.special import sici

from symlind import Model, mixture, superposition
from symlind.algebra.superoperators import Dissipator
from symlind.errors import (
    DependsOnTheStart,
    LimitError,
    ModelError,
    NoAnswer,
    Oscillates,
    SymlindError,
    UnsolvableError,
)
from symlind.methods.stated_start import initial_state
from symlind.model.requests import read_observable
from symlind.truncation import questions

QUBIT, CAVITY = {"s": "qubit"}, {"a": "boson"}
DOTS = {"c": "fermion", "d": "fermion"}
TIMES, FREQUENCIES = np.array([2.0, 0.0, 0.7]), np.array([-1.5, 0.0, 0.4, 3.0])


def ask(question, model, operator, *rest, cutoff=3, **options):
    equation = model._equation
    rest = [x if x is None or isinstance(x, (list, np.ndarray)) else initial_state(equation, x) for x in rest]
    return question(equation, cutoff, read_observable(equation, operator), *rest, **options)


def count(model, forward, backward=()):
    channels = model._equation.dissipator.channels
    sides = (Dissipator(channels[k] for k in side) for side in (forward, backward))
    return questions.counting(model._equation, 3, *sides).values


def close(expected, tolerance=1e-8):
    return pytest.approx(expected, rel=tolerance, abs=tolerance)


def jaynes_cummings():
    return Model("a† a + s_+ a + s_- a†", "D[a] + D[s_-]/3", modes=CAVITY | QUBIT)


def dots():
    return Model("c† c + c† d + d† c", "D[c†] + 2 D[d]", modes=DOTS)


@pytest.mark.parametrize(
    ("model", "observable", "start", "cutoff"),
    [
        (jaynes_cummings, "a", superposition({"a=1": 1, "s=e": 1j, "a=0": 2}), 3),
        (jaynes_cummings, "s_z", mixture({"a=2": 0.25, "s=+y": 0.75}), 3),
        (lambda: Model("a† a", "D[a]", modes=CAVITY, parameters={"x": 0.5}), "a", "a=coherent(x + i/2)", 14),
        (lambda: Model("0", "D[a] + D[a†]/9", modes=CAVITY, parameters={"x": 0.1}), "a† a", "a=thermal(x)", 14),
        (dots, "c d", superposition({"c=1, d=1": 1, "c=0": 1}), 1),
        (lambda: Model("J_z", "D[J_-]", modes={"J": "spin 1"}), "J_z", "J=1", 1),
        (lambda: Model("J_x", "D[J_-]", modes={"J": "ensemble 2"}), "J_z", "J=0", 1),
    ],
)
def test_evolution_is_the_exact_one(model, observable, start, cutoff):
    found = ask(questions.evolution, model(), observable, start, TIMES, cutoff=cutoff)
    assert found.values == close(model().evolve(observable, start)(TIMES))


@pytest.mark.parametrize(
    ("envelope", "area"),
    [
        ("exp(-(t - c)^2/w^2)", np.sqrt(np.pi)),
        ("exp(-((t - c)/w)^4)", 2 * gamma(5 / 4)),
        ("1/cosh((t - c)/w)", np.pi),
        ("step(t - c) step(c + w - t)", 1),
    ],
)
def test_a_short_late_pulse_turns_the_qubit_by_its_area(envelope, area):
    model = Model(f"({envelope}) s_x/(2 w)", "0 D[s_-]", modes=QUBIT, parameters={"c": 37.3, "w": 0.01})
    assert ask(questions.evolution, model, "s_z", "s=g", [100.0]).values == close([-np.cos(area)])


def test_a_sinc_pulse_is_finite_at_its_centre():
    model = Model("sin(t - 2) s_x/(2 (t - 2))", "0 D[s_-]", modes=QUBIT)
    assert ask(questions.evolution, model, "s_z", "s=g", [4.0]).values == close([-np.cos(2 * sici(2)[0])])


def test_two_square_pulses():
    pulses = "step(T - t) + step(t - T - 0.05) step(2 T + 0.05 - t)"
    length = np.pi / 1000
    model = Model(f"-30 s_+ s_- + 250 ({pulses}) s_x", "D[s_-] + 0.2 D[s_+ s_-]", modes=QUBIT, parameters={"T": length})
    assert ask(questions.evolution, model, "s_+ s_-", "s=g", [2 * length + 0.05]).values == close([0.47522024])


def test_a_rate_and_an_observable_may_hold_the_time():
    model = Model("0", "(1 + cos(t)) D[s_-]", modes=QUBIT)
    expected = np.exp(-TIMES - np.sin(TIMES))
    assert ask(questions.evolution, model, "t s_+ s_-", "s=e", TIMES).values == close(TIMES * expected)
    exported = model.to_qutip()
    states = qutip.mesolve(exported.hamiltonian, qutip.basis(2, 0), [0, 2], exported.collapse_operators).states
    assert states[-1][0, 0] == close(expected[0], 1e-5)


def test_a_negative_rate_is_refused_only_within_the_span():
    model = Model("0", "(1 - t/1.5) D[s_-]", modes=QUBIT)
    assert ask(questions.evolution, model, "s_+ s_-", "s=e", [1.0]).values == close([np.exp(-2 / 3)])
    with pytest.raises(ModelError, match=r"negative at t = 1\.5"):
        ask(questions.evolution, model, "s_z", "s=e", [2.0])


def test_the_error_and_the_warning_tell_a_low_cutoff():
    model = Model("a + a†", "2 D[a]", modes=CAVITY)
    low, high = (ask(questions.steady_value, model, "a† a", None, cutoff=k) for k in (5, 18))
    assert low.approximation.error == pytest.approx(abs(low.values - 1), rel=0.2)
    assert "top Fock states of a" in low.warnings[0]
    assert (high.values, high.warnings) == (close(1), ())
    assert ask(questions.steady_value, model, "a", None, cutoff=149).approximation.error is None


def test_several_steady_states_need_a_start():
    model = Model("0", "D[a²]", modes=CAVITY)
    assert ask(questions.steady_value, model, "a† a", "a=3", cutoff=5).values == close(1)
    assert ask(questions.steady_value, model, "a† a† a a", None, cutoff=5).values == close(0)
    with pytest.raises(DependsOnTheStart):
        ask(questions.steady_value, model, "a† a", None)
    with pytest.raises(Oscillates):
        ask(questions.steady_value, Model("s_z", "D[a]", modes=CAVITY | QUBIT), "s_x", "s=+")


def test_a_pulse_chooses_among_steady_states():
    model = Model("exp(-(t - 7)^2) s_x/2", "D[a]", modes=CAVITY | QUBIT)
    assert ask(questions.steady_value, model, "s_z", "s=g", cutoff=1).values == close(-np.cos(np.sqrt(np.pi)))


@pytest.mark.parametrize(
    ("model", "operator", "start"),
    [
        (lambda: Model("s_+ s_- + s_x", "D[s_-]", modes=QUBIT), "s_-", None),
        (jaynes_cummings, "a", "a=1, s=+"),
        (dots, "c", None),
    ],
)
def test_emission_is_the_exact_one(model, operator, start):
    found = ask(questions.emission, model(), operator, start, FREQUENCIES)
    assert found.values == close(model().emission(operator, start)(FREQUENCIES))


def test_a_drive_that_is_switched_on_is_solved_in_its_frame():
    driven = Model("6 s_+ s_- + tanh(t) (exp(-5 i t) s_+ + exp(5 i t) s_-)", "D[s_-]", modes=QUBIT)
    turning = Model("s_+ s_- + s_x", "D[s_-]", modes=QUBIT)
    assert ask(questions.steady_value, driven, "s_+ s_-", None).values == close(4 / 13)
    assert "exp(-5 i t)" in ask(questions.steady_value, driven, "s_-", None).warnings[0]
    spectrum = ask(questions.emission, driven, "s_-", None, FREQUENCIES + 5)
    assert spectrum.values == close(turning.emission("s_-")(FREQUENCIES))
    assert count(driven, [0]) == close([4 / 13, 1 + 8 / 169])


def test_antibunching_and_bunching():
    atom = Model("s_x", "D[s_-]", modes=QUBIT)
    assert ask(questions.second_order, atom, "s_-", [0, 1]).values == close([0, 1.026323], 1e-6)
    thermal = Model("0", "1.1 D[a] + 0.1 D[a†]", modes=CAVITY)
    assert ask(questions.second_order, thermal, "a", TIMES, cutoff=14).values == close(1 + np.exp(-TIMES))
    weak = Model("(a + a†)/10000", "D[a]", modes=CAVITY)
    assert ask(questions.second_order, weak, "a", TIMES, cutoff=5).values == close(np.ones(3))


def test_the_net_current_through_a_dot():
    assert count(Model("0", "2 D[c†] + 3 D[c]", modes={"c": "fermion"}), [1]) == close([6 / 5, 13 / 25])
    # Both ends of the dot carry the same current and noise, though one counts in both directions.
    leaky = Model("0", "2 D[c†] + 3 D[c] + D[2 c]", modes={"c": "fermion"})
    assert count(leaky, [0], [1]) == close(count(leaky, [2]))


def test_all_that_a_pulse_makes_a_cavity_emit():
    # The light is coherent, so S = |∫ e^{iωt} ⟨a⟩ dt|²/2π, the pulse's spectrum times the cavity's line.
    model = Model("a† a + exp(-(t - 6)^2) (a + a†)/20", "2 D[a]", modes=CAVITY)
    expected = np.exp(-(FREQUENCIES**2) / 2) / 800 / (1 + (FREQUENCIES - 1) ** 2)
    assert ask(questions.emission, model, "a", "a=0", FREQUENCIES, cutoff=5).values == close(expected, 1e-11)


def test_the_periodic_state_agrees_with_a_frame():
    # The drive of a second qubit has no frame, and does nothing to the first.
    drive = "3 s_+ s_- + exp(-2 i t) s_+ + exp(2 i t) s_-"
    alone = Model(drive, "D[s_-]", modes=QUBIT)
    beside = Model(f"{drive} + q_z + cos(2 t) q_x", "D[s_-] + D[q_-]", modes=QUBIT | {"q": "qubit"})
    for question, rest in ((questions.emission, [None, FREQUENCIES]), (questions.second_order, [[0, 0.7]])):
        found = ask(question, beside, "s_-", *rest)
        assert "mean over its period" in found.warnings[0]
        assert found.values == close(ask(question, alone, "s_-", *rest).values)


def test_a_periodic_drive_gives_the_mean():
    # ⟨a⟩ has the amplitudes 1/(1 + i(1 ∓ 2)) at the two frequencies, and coherent light is Poissonian.
    model = Model("a† a + 0.2 cos(2 t) (a + a†)", "2 D[a]", modes=CAVITY)
    found = ask(questions.steady_value, model, "a† a", None, cutoff=6)
    assert found.values == close(0.006)
    assert "mean over its period" in found.warnings[0]
    # A common factor of all rates only changes the clock, and has the mean 1.
    dot = Model("0", "2 (1 + cos(t)/2) D[c†] + 3 (1 + cos(t)/2) D[c]", modes={"c": "fermion"})
    assert count(dot, [1]) == close([6 / 5, 13 / 25])


@pytest.mark.parametrize(
    ("question", "hamiltonian", "rest", "cutoff", "error", "reason"),
    [
        (questions.evolution, "0", ["a=3", [1.0]], 3, ModelError, "at least 4"),
        (questions.evolution, "0", ["a=0", [-1.0]], 3, ModelError, "not negative"),
        (questions.evolution, "0", ["a=0", [1.0]], 10**9, LimitError, "limit of 1000"),
        (questions.evolution, "(a + a†)/(t - 1)", ["a=0", [2.0]], 3, NoAnswer, "infinite at t = 1"),
        (questions.steady_value, "0", [None], 0, ModelError, "whole number"),
        (questions.second_order, "a† a", [[0]], 3, NoAnswer, "no photons"),
        (questions.emission, "a + a†", ["a=0", [0]], 3, NoAnswer, "never ends"),
        (questions.steady_value, "t (a + a†)", [None], 3, UnsolvableError, "neither settles"),
        (questions.steady_value, "(cos(t) + cos(pi t)) (a + a†)", [None], 3, UnsolvableError, "no common period"),
    ],
)
def test_a_refusal_gives_its_reason(question, hamiltonian, rest, cutoff, error, reason):
    with pytest.raises(error, match=reason):
        ask(question, Model(hamiltonian, "D[a]", modes=CAVITY), "a", *rest, cutoff=cutoff)


def test_the_progress_bar_stays_out_of_the_output(capsys):
    ask(questions.evolution, jaynes_cummings(), "a", "a=1", TIMES, progress=True)
    printed = capsys.readouterr()
    assert (printed.out, "100%" in printed.err) == ("", True)


def test_without_qutip_the_message_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "qutip", None)
    with pytest.raises(SymlindError, match=r"pip install 'symlind\[qutip\]'"):
        ask(questions.steady_value, jaynes_cummings(), "a", None)
