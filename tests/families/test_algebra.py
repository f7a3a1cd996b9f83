"""Sums over N members obey the same algebra as the sums written out."""

import pickle

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from symlind import LimitError, Model, ModelError, commutator

KINDS = {
    "qubit": ["s[#]_+", "s[#]_-", "s[#]_z", "s[#]_x"],
    "levels g e f": ["s[#][g,e]", "s[#][e,g]", "s[#][f,e]", "s[#][g,g]", "s[#][g,f]"],
    "boson": ["s[#]", "s[#]†", "s[#]† s[#]"],
    "spin 1": ["s[#]_+", "s[#]_-", "s[#]_z"],
}
MODELS = {kind: Model("0", modes={"a": "boson", "s[1..N]": kind}, parameters={"N": 50}) for kind in KINDS}
WRITTEN_OUT = {(kind, count): model.where(N=count) for kind, model in MODELS.items() for count in (2, 3)}


@st.composite
def products(draw):
    kind = draw(st.sampled_from(list(KINDS)))

    def letter(index):
        return draw(st.sampled_from(KINDS[kind])).replace("#", index)

    shapes = [
        lambda: f"sum({letter('k')}, k=1..N)",
        lambda: f"sum(a† {letter('k')} + a, k=1..N)",
        lambda: f"sum({letter('j')} {letter('k')}, j=1..N, k=1..N, j != k)",
        lambda: f"sum({letter('j')} sum({letter('k')}, k=1..N), j=1..N)†",
        lambda: letter("1"),
        lambda: letter("2"),
    ]
    return kind, " ".join(shape() for shape in draw(st.lists(st.sampled_from(shapes), min_size=1, max_size=3)))


@given(products(), st.sampled_from([2, 3]))
@settings(max_examples=60, deadline=None, derandomize=True)
def test_a_product_is_that_of_the_terms_written_out(product, count):
    kind, text = product
    few = WRITTEN_OUT[kind, count]
    assert few.operator(MODELS[kind].operator(text)) == few.operator(text)


def test_the_collective_spin():
    model = MODELS["qubit"]
    lower, z = model.operator("sum(s[k]_-)"), model.operator("sum(s[k]_z)/2")
    assert commutator(lower.dag(), lower) == 2 * z
    assert repr(lower * lower.dag()) == "-∑_j s_j⁺ s_j⁻ + ∑_{j≠l} s_j⁺ s_l⁻ + N"
    assert model.operator(repr(lower * lower.dag())) == lower * lower.dag()
    assert lower.latex() == r"\sum_{j} s_{j}^{-}"
    assert lower.free_symbols == {model.parameters["N"]}


def test_a_local_jump_acts_on_each_member():
    model = Model("0", "sum(D[s[k]_z])", modes={"s[1..N]": "qubit"}, parameters={"N": "positive"})
    pairs = model.operator("s[1]_- sum(s[k]_+)") - model.operator("s[1]_- s[1]_+")
    assert model.dissipator.adjoint()(pairs) == -4 * pairs
    with pytest.raises(ModelError, match="fix N"):
        model.dissipator.pairs()


def test_a_high_power_of_a_sum_is_refused():
    with pytest.raises(LimitError):
        MODELS["qubit"].operator("sum(s[k]_+)^12 sum(s[k]_-)^12")


def test_such_a_model_is_pickled():
    model = Model("g sum(s[k]_x)", "sum(D[s[k]_-])", modes={"s[1..N]": "qubit"}, parameters={"N": 50, "g": 1})
    copy = pickle.loads(pickle.dumps(model))
    assert copy.hamiltonian == model.hamiltonian
    assert copy.steady("sum(s[k]_+ s[k]_-)").evaluate() == pytest.approx([50 * sympy.Rational(4, 9)])
    assert copy.where(N=2).hamiltonian == model.where(N=2).hamiltonian


def test_a_liouvillian_with_a_sum_is_printed_and_compared():
    modes, size = {"s[1..N]": "qubit"}, {"N": 5}
    decay = Model("0", "sum(D[s[k]_-])", modes=modes, parameters=size).liouvillian
    assert "∑_k s_k⁻ ρ s_k⁺" in repr(decay)
    assert decay == Model("0", "sum(D[s[k]_-]) / 2 + sum(D[-s[k]_-]) / 2", modes=modes, parameters=size).liouvillian
    assert decay != Model("0", "D[sum(s[k]_-)]", modes=modes, parameters=size).liouvillian
