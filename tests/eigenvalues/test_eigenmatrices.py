"""Lρ = λρ on QuTiP's matrices, and biorthogonality."""

import mpmath
import numpy as np
import pytest
import qutip
from scipy.linalg import expm

from symlind import LimitError, Model, UnsolvableError
from tests.reference import Reference, embed, jaynes_cummings_block
from tests.solved_models import model_of, reference_of

MODELS = ["jaynes_cummings", "jaynes_cummings_dephasing", "jaynes_cummings_two_photon_loss", "dicke_spin_1"]


def stacked(reference, pieces):
    whole = np.zeros(reference.charge.shape, complex)
    for (n, m), piece in pieces.items():
        whole[np.ix_(reference.states(n), reference.states(m))] = piece
    return whole.ravel("F")


def assert_eigenmatrix(reference, value, right, left, top):
    matrix, x, y = (
        reference.liouvillian().to("csr").data.as_scipy(),
        stacked(reference, right),
        stacked(reference, left),
    )
    low = np.concatenate([reference.states(n) for n in range(top + 1)])
    kept = (low[:, None] + low * reference.charge.shape[0]).ravel()
    assert np.abs(matrix @ x - value * x).max() < 1e-10 * np.abs(x).max()
    assert np.abs((y.conj() @ matrix - value * y.conj())[kept]).max() < 1e-10 * np.abs(y).max()
    assert np.vdot(y, x) == pytest.approx(1)


@pytest.mark.parametrize("name", MODELS)
def test_in_numbers(name):
    reference = reference_of(name)
    found = [item for n in range(4) for item in model_of(name).block(n + 1, n).eigenmatrices(up_to=4)]
    for item in found:
        assert_eigenmatrix(reference, *item, top=4)
    rights, lefts = (np.array([stacked(reference, item[side]) for item in found]) for side in (1, 2))
    assert np.abs(lefts.conj() @ rights.T - np.eye(len(found))).max() < 1e-7


@pytest.mark.parametrize("name", MODELS[:3])
@pytest.mark.parametrize(("n", "m", "index"), [(1, 1, 1), (2, 1, 2)])
def test_in_symbols(name, n, m, index):
    form = model_of(name).block(n, m).eigenmatrix(index, up_to=2)
    value, *matrices = form.evaluate()
    pieces = {
        tuple(symbol.name.split("_")): matrix for (symbol, _), matrix in zip(form.equations[1:], matrices, strict=True)
    }
    right, left = (
        {(int(i), int(j)): x for (base, i, j), x in pieces.items() if base == side} for side in ("R", "Lambda")
    )
    assert_eigenmatrix(reference_of(name), value, right, left, top=2)


def test_a_long_chain():
    (item,) = Model("a† a", "D[a]", modes={"a": "boson"}).block(40, 40).eigenmatrices()
    assert item.value == -40
    assert abs(item.right[20, 20][0, 0]) == pytest.approx(137846528820)  # C(40, 20)


def test_refusals():
    with pytest.raises(UnsolvableError, match="Jordan chain"):
        Model("0", "D[J]", modes={"J": "spin 1"}).block(2, 2).eigenmatrices()
    with pytest.raises(UnsolvableError, match="exceptional point"):
        model_of("jaynes_cummings").with_values(omega_q=1, g=0.175).block(1, 1).eigenmatrices()
    with pytest.raises(UnsolvableError, match="without end"):
        model_of("jaynes_cummings_gain").block(1, 1).eigenmatrices()


def _two_qubits(top):
    a, s, u = embed(qutip.destroy(top + 1), qutip.destroy(2), qutip.destroy(2))
    model = Model("0.7 (a† (s + u) + h.c.)", "D[a]", modes={"a": "boson", "s": "qubit", "u": "qubit"})
    coupling = 0.7 * a.dag() * (s + u)
    return model, Reference(coupling + coupling.dag(), [(1, a)], a.dag() * a + s.dag() * s + u.dag() * u)


def _two_modes(top):
    a, b = embed(qutip.destroy(top + 1), qutip.destroy(top + 1))
    model = Model("0", "D[a + sqrt(2) b] + D[(a + sqrt(2) b)^2]/3", modes={"a": "boson", "b": "boson"})
    bright = a + 2**0.5 * b
    return model, Reference(0 * a, [(1, bright), (1 / 3, bright**2)], a.dag() * a + b.dag() * b)


def _cancelling_paths(top):
    """Levels h and e decay at one rate, but the two paths from h to e cancel. Both R and Λ have a piece on f."""
    model = Model(
        "0",
        "D[x[f,h]] + 2 D[x[e,h]] + 2 D[x[e,f]] + 3 D[x[g,e]]",
        modes={"x": "levels g e f h"},
        charge="x[e,e] + 2 x[f,f] + 3 x[h,h]",
    )
    jumps = [(rate, qutip.projection(4, i, j)) for rate, i, j in ((1, 2, 3), (2, 1, 3), (2, 1, 2), (3, 0, 1))]
    return model, Reference(qutip.qzero(4), jumps, qutip.num(top + 1))


def in_qutip_order(model, reference, pieces):
    """Stack the pieces, finding each bare state by its name."""
    dims, whole = reference.charge.dims[0], np.zeros(reference.charge.shape, complex)

    def indices(number):
        names = (name[1:-1].translate(str.maketrans("gefh", "0123")).split(",") for name in model.sector(number).states)
        return [np.ravel_multi_index(tuple(map(int, name)), dims) for name in names]

    for (n, m), piece in pieces.items():
        whole[np.ix_(indices(n), indices(m))] = piece
    return whole.ravel("F")


@pytest.mark.parametrize("is_extended", [False, True])
@pytest.mark.parametrize(
    ("build", "top", "step"), [(_two_qubits, 2, 0), (_two_qubits, 3, 1), (_two_modes, 3, 0), (_cancelling_paths, 3, 0)]
)
def test_repeated_eigenvalues_keep_the_family_complete_and_biorthogonal(build, top, step, is_extended, monkeypatch):
    if is_extended:
        monkeypatch.setattr("symlind.eigenvalues.precision.Double.clear", 2)
    model, reference = build(top)
    found = [item for n in range(top + 1 - step) for item in model.block(n + step, n).eigenmatrices(up_to=top)]
    rights, lefts = (np.array([in_qutip_order(model, reference, item[side]) for item in found]) for side in (1, 2))
    assert np.abs(lefts.conj() @ rights.T - np.eye(len(found))).max() < 1e-12
    size, states = reference.charge.shape[0], reference.states
    kept = [s + t * size for n in range(top + 1 - step) for s in states(n + step) for t in states(n)]
    exact = expm(0.8 * reference.liouvillian().full()[np.ix_(kept, kept)])
    summed = (rights.T * np.exp([0.8 * item.value for item in found]))[kept] @ lefts.conj()[:, kept]
    assert np.abs(summed - exact).max() < 1e-12


@pytest.mark.parametrize(("gamma", "gamma_prime"), [(1e3, 30), (2**-10, 0)])
def test_laboratory_scales(gamma, gamma_prime):
    values = {"omega_c": 1e10, "omega_q": 0, "g": 1e6, "gamma": gamma, "gamma_prime": gamma_prime}
    model = model_of("jaynes_cummings").with_values(**values)
    blocks = [model.block(n, n).eigenmatrices(up_to=2) for n in range(3)]
    for n, found in enumerate(blocks[1:], 1):
        with mpmath.workdps(60):
            exact = mpmath.eig(jaynes_cummings_block(n, n, *map(mpmath.mpf, values.values())), right=False)
        rates = sorted(float(value.real) for value in exact)
        assert sorted(item.value.real for item in found) == pytest.approx(rates, rel=1e-13, abs=0)
    family = [item for found in blocks for item in found]
    overlaps = [[sum(np.vdot(x.left[k], y.right[k]) for k in x.left.keys() & y.right) for y in family] for x in family]
    assert np.abs(np.array(overlaps) - np.eye(len(family))).max() < 1e-13
    assert all(abs(sum(map(np.trace, item.right.values()))) < 1e-13 for item in family[1:])


def test_eigenvalues_that_nearly_recur_are_told_from_those_that_do():
    """In a cascade with the rates 1 + ε and 1, R has the piece −(1 + ε)/ε; at ε = 0 there is a Jordan chain."""
    cascade = Model("0", "(1 + eps) D[x[e,f]] + D[x[g,e]]", modes={"x": "levels g e f"}, parameters={"eps": 1e-20})
    (item,) = cascade.block(2, 2).eigenmatrices()
    assert item.right[1, 1][0, 0] / item.right[2, 2][0, 0] == pytest.approx(-1e20, rel=1e-14)
    with pytest.raises(UnsolvableError, match="Jordan chain"):
        cascade.with_values(eps=0).block(2, 2).eigenmatrices()


def test_an_eigenvalue_that_is_defective_in_a_linked_block_is_refused():
    """At g = 1/4 block (1, 1) has −1/2 in a Jordan block of size 3, and level h decays into it at that rate."""
    model = Model(
        "(x[e,f] + h.c.)/4",
        "D[x[g,e]] + r D[x[e,h]]",
        modes={"x": "levels g e f h"},
        parameters={"r": 0.5},
        charge="x[e,e] + x[f,f] + 2 x[h,h]",
    )
    with pytest.raises(UnsolvableError, match="Jordan chain"):
        model.block(2, 2).eigenmatrices()
    (item,) = model.with_values(r=2).block(2, 2).eigenmatrices()
    assert abs(sum(map(np.trace, item.right.values()))) < 1e-14


def test_large_blocks_need_double_precision_to_suffice():
    model = Model("d a† a + (a† b + h.c.)", "D[a + b]", modes={"a": "boson", "b": "boson"}, parameters={"d": 1e10})
    with pytest.raises(LimitError, match="Double precision cannot"):
        model.block(64, 0).eigenmatrices()
    assert len(model.with_values(d=100).block(64, 0).eigenmatrices()) == 65


@pytest.mark.parametrize("unit", ["1e-25", "1e25"])
def test_a_symbolic_eigenmatrix_does_not_depend_on_the_unit(unit):
    def pieces(factor):
        model = Model(f"{factor} (a† s + h.c.)", f"{factor} (D[a] + D[s_z] / 3)", modes={"a": "boson", "s": "qubit"})
        value, *rest = model.block(1, 1).eigenmatrix(0, up_to=1).evaluate()
        return [value / float(factor), *(np.sum(rest[k]) * np.sum(np.conj(rest[-1])) for k in (0, 1))]

    assert pieces(unit) == pytest.approx(pieces("1"))
