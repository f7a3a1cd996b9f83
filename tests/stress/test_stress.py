"""A quick slice of the stress test, and proof that it notices faults."""

import random

import numpy as np
import pytest
import sympy

from symlind import ClosedForm, Curve, Model
from symlind.cumulants import closure
from symlind.methods import series
from tests.stress import brute_force, catalogue, cumulants, expansions, measurements
from tests.stress.__main__ import main
from tests.stress.cases import Case, Term, jump
from tests.stress.eigenproblems import same_roots
from tests.stress.judge import Outcome, examine, verdicts_on
from tests.stress.linear import NoAnswer, Undecided, jordan_blocks
from tests.stress.printed import NotClaimed, printed
from tests.stress.routes import Question
from tests.stress.starts import Start
from tests.stress.tally import Tally

EXCITED = Start(({"s": "e"},))


def driven_qubit(gamma):
    values = {"Omega": 1, "gamma": gamma}
    return Case({"s": "qubit"}, [Term("Omega", "s_x")], [jump("gamma", "s_-")], defaults=values, point=values)


def outcome_of(route, gamma):
    """Judge one answer to the question of the steady population, which is 4Ω²/(8Ω² + γ²)."""
    case = driven_qubit(gamma)
    routes = {"numbers": route}
    question = Question(case, "None", routes, lambda: brute_force.answer(case, EXCITED, brute_force.steady, "s_+ s_-"))
    return verdicts_on(question)[0].outcome


@pytest.mark.parametrize("seed", range(1, 17))
def test_a_random_model_gets_no_wrong_answer(seed):
    tally = Tally()
    tally.add(*examine(seed))
    assert not tally.has_faults, tally.report()


@pytest.mark.parametrize("seed", [1, 3, 4, 8, 9, 52, 56, 69])
def test_a_random_closure_gets_no_wrong_answer(seed):
    for question in catalogue.questions_of(seed, catalogue.CUMULANTS).values():
        verdicts = verdicts_on(question)
        assert {x.outcome for x in verdicts} - {Outcome.NOT_CLAIMED} == {Outcome.RIGHT}, verdicts


@pytest.mark.parametrize("order", [2, 3])
def test_a_fault_planted_in_the_closure_is_noticed(monkeypatch, order):
    hamiltonian, values = [Term("chi", "a† a† a a"), Term("1", "a†", True)], {"chi": 0.5}
    case = Case({"a": "boson"}, hamiltonian, [jump("1", "a")], defaults=values, point=values)
    question = cumulants.equations_at(random.Random(0), case, order)
    assert verdicts_on(question)[0].outcome is Outcome.RIGHT
    monkeypatch.setattr(closure, "comb", lambda n, k: 1)
    assert verdicts_on(question)[0].outcome is Outcome.WRONG


@pytest.mark.parametrize("seed", [0, 5, 6, 7, 10, 15])
def test_the_error_of_a_random_expansion_falls_with_its_power(seed):
    for question in catalogue.questions_of(seed, catalogue.EXPANSIONS).values():
        verdicts = verdicts_on(question)
        assert {x.outcome for x in verdicts} == {Outcome.RIGHT}, verdicts


def test_a_fault_planted_in_the_series_is_noticed(monkeypatch):
    hamiltonian = [Term("chi", "a† a† a a"), Term("epsilon", "a†", True)]
    case = Case({"a": "boson"}, hamiltonian, [jump("1", "a")], general={"chi": 0.5, "epsilon": 1})
    question = expansions.in_series(random.Random(2), case, "g2('a')", None, expansions.Reference.g2, "a", "a†", False)
    assert {x.outcome for x in verdicts_on(question)} == {Outcome.RIGHT}
    honest = series.term_by_term
    monkeypatch.setattr(series, "term_by_term", lambda energy, *rest: honest(energy * 1001 / 1000, *rest))
    assert {x.outcome for x in verdicts_on(question)} == {Outcome.WRONG}


def test_an_error_within_the_rounding_is_not_counted_as_right():
    sizes = np.array(expansions.SIZES)[:, None]
    expected = [1 + sizes] * 2
    assert expansions.falls(expansions.apart, (3, 1 + sizes + sizes**3), expected)
    assert not expansions.falls(expansions.apart, (4, 1 + sizes + sizes**3), expected)
    with pytest.raises(Undecided, match="too small to tell"):
        expansions.falls(expansions.apart, (3, 1 + sizes + 1e-12 * sizes**3), expected)


def test_a_value_that_is_not_steady_leaves_a_residual(monkeypatch):
    monkeypatch.setattr(cumulants, "SEARCHES", 8)
    equations = Model("0", "8 D[a†] + D[a²]", modes={"a": "boson"}).cumulants(1).equations("a† a")
    right, wrong = cumulants.residuals(equations, [4, 4.0001])
    assert right < 1e-8 < wrong


@pytest.mark.parametrize(
    ("route", "gamma", "outcome"),
    [
        ("4 / 9", 1, Outcome.RIGHT),
        ("4 / 9 + 1e-7", 1, Outcome.WRONG),
        ("float('nan')", 1, Outcome.WRONG),
        ("0.5", 0, Outcome.WRONG),
        ("0.5", 1e-7, Outcome.UNDECIDED),
        ("model.steady('unknown')", 0, Outcome.RIGHTLY_REFUSED),
        ("model.steady('unknown')", 1, Outcome.NEEDLESSLY_REFUSED),
        ("int('no refusal')", 1, Outcome.CRASHED),
        ("1 / 0", 1, Outcome.CRASHED),
    ],
)
def test_a_planted_answer_gets_its_verdict(route, gamma, outcome):
    assert outcome_of(route, gamma) is outcome


def test_a_fault_planted_in_symlind_fails_the_run_with_a_reproduction(monkeypatch, capsys):
    def questions_of(seed):
        return {"evolve": measurements.evolve(random.Random(seed), driven_qubit(1))}

    monkeypatch.setattr("tests.stress.judge.questions_of", questions_of)
    assert main(["--models", "1", "--jobs", "1"]) == 0
    honest = Curve.__call__
    monkeypatch.setattr(Curve, "__call__", lambda *arguments: honest(*arguments) + 1e-7)
    assert main(["--models", "1", "--jobs", "1"]) == 1
    report = capsys.readouterr().out.split("seed 0, evolve, numbers: found")[1]
    names = {}
    exec("\n".join(line.strip() for line in report.splitlines()[1:5]), names)
    assert isinstance(names["result"], Curve)


@pytest.mark.parametrize("quantity", [brute_force.steady_emission, brute_force.transmission])
def test_the_two_brute_forces_agree(quantity):
    hamiltonian = [Term("0.7", "a† a"), Term("0.1*i", "a†", True), Term("0.02", "a† a†", True)]
    jumps = [jump("1", "a"), jump("0.02", "a†"), jump("0.3", "a† a")]
    cases = [Case({"a": "boson"}, hamiltonian, jumps, **way) for way in ({"by_moments": True}, {"cutoffs": (12, 13)})]
    exact, cut = (brute_force.answer(case, Start(({},)), quantity, "a", "a†", [-1, 0.5]) for case in cases)
    assert np.allclose(exact, cut, rtol=0, atol=1e-9)


def test_brute_force_knows_when_it_has_no_answer():
    dephased = Case({"s": "qubit"}, [], [jump("1", "s_z")])
    with pytest.raises(NoAnswer, match="depends on the start"):
        brute_force.answer(dephased, None, brute_force.steady, "s_z")
    warm = Case({"a": "boson"}, [], [jump("2", "a"), jump("1", "a†")], cutoffs=(5, 6))
    with pytest.raises(Undecided, match="cutoff"):
        brute_force.answer(warm, Start(({},)), brute_force.evolve, "a† a", [3])


def test_roots_and_jordan_blocks_are_told_at_an_exceptional_point():
    matrix = np.array([[-0.5, -0.25j], [-0.25j, 0]])
    assert jordan_blocks(matrix) == [2]
    assert same_roots([-0.25, -0.25], np.linalg.eigvals(matrix))
    assert not same_roots([-0.25, -0.25 + 1e-7], np.linalg.eigvals(matrix))


def test_a_printed_formula_is_read_only_where_its_conditions_hold():
    phi = sympy.Symbol("phi", real=True)
    form = ClosedForm.of({"x": 1 / (1 + sympy.cos(phi))}, sympy.Ne(sympy.sin(phi), 0))
    assert printed(form, phi="pi/2") == [[1]]
    with pytest.raises(NotClaimed):
        printed(form, phi="pi")


def test_a_formula_that_is_zero_over_zero_at_a_double_root_is_not_read():
    values = {"Omega": 0.25, "gamma": 1, "w": 1}
    curve = Model("2 Omega s_x", "w D[s_+] + gamma D[s_-]", modes={"s": "spin 1"}, parameters=values).correlation(
        "s_+", "s_-"
    )
    with pytest.raises(NotClaimed, match="as a note warns"):
        printed(curve.formula, tau=0, **values)
    assert curve.formula.evaluate(tau=0) == pytest.approx([4 / 3])
