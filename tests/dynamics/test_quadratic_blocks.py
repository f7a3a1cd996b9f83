"""Blocks of quadratic models without an excitation number, against drift matrices written by hand and QuTiP."""

import itertools

import mpmath
import numpy as np
import pytest
import sympy

from symlind import LimitError, Model, ModelError, UnsolvableError, reduced
from tests.reference import distance
from tests.running import imported, model_file, symlind

TWO = {"a": "boson", "b": "boson"}
DIMER = ("omega (a† a + b† b) + J (a† b + h.c.)", "kappa D[a] + y D[b†]")
GAIN_AND_LOSS = Model(*DIMER, modes=TWO, parameters={"omega": 3, "J": "positive", "kappa": 1, "y": 0.2})
AMPLIFIER = Model(
    "Delta a† a + G (a^2 + a†^2) / 2",
    "kappa D[a]",
    modes={"a": "boson"},
    parameters={"Delta": 1, "G": {"value": 0.5, "assume": "positive"}, "kappa": 1},
)


def dimer_drift(omega, coupling, kappa, y):
    return [[-1j * omega - kappa / 2, -1j * coupling], [-1j * coupling, -1j * omega + y / 2]]


def swept(tmp_path, path, block, *axes):
    run = symlind("sweep", path, "--block", block, *(f"--over={axis}" for axis in axes), "--out", tmp_path / "x.npy")
    assert run.status == 0, run.err
    return np.load(tmp_path / "x.npy")


def test_the_general_block_of_a_warm_oscillator():
    model = Model("w a† a", "k (nu + 1) D[a] + k nu D[a†]", modes={"a": "boson"}, parameters={"w": 2, "k": 1, "nu": 1})
    (w, k, _), n, m = model.parameters.values(), model.n, model.m
    block = model.block(n, m)
    assert (block.size, block.multiplicities) == (1, (1,))
    assert reduced(block.eigenvalues().expanded()[0] + sympy.I * w * (n - m) + k * (n + m) / 2) == 0
    assert model.drift().value == sympy.diag(-sympy.I * w - k / 2, sympy.I * w - k / 2)
    with pytest.raises(ModelError, match="holds only for"):
        model.block(n - 1, m).eigenvalues().evaluate(n=0, m=1)


def test_a_block_has_eigenvalues_of_the_liouvillian():
    model = GAIN_AND_LOSS.with_values(J=0.7, y=0.001)
    exported = model.to_qutip(6)
    counts = np.add.outer(range(6), range(6)).ravel()
    inside = np.flatnonzero(np.subtract.outer(counts, counts).ravel(order="F") == 1)
    whole = np.linalg.eigvals(exported.liouvillian.full()[np.ix_(inside, inside)])
    found = model.block(2, 1).eigenvalues().evaluate()
    assert len(found) == model.block(2, 1).size == 6
    assert max(np.abs(whole - value).min() for value in found) < 1e-5
    assert distance(found, [item.value for item in model.spectrum(2) if (item.ket, item.bra) == (2, 1)]) < 1e-13


def sizes_of_the_moments(drift, quanta):
    """Return the Jordan blocks of the equations for the products of `quanta` amplitudes, from SymPy."""
    x = sympy.symbols(f"x:{drift.rows}")
    products = [sympy.prod(choice) for choice in itertools.combinations_with_replacement(x, quanta)]
    rates = (sympy.Poly((sympy.Matrix([p]).jacobian(x) * drift * sympy.Matrix(x))[0], *x) for p in products)
    matrix = sympy.Matrix([[rate.coeff_monomial(p) for p in products] for rate in rates])
    return tuple(sorted((cell.rows for cell in matrix.jordan_form()[1].get_diag_blocks()), reverse=True))


def test_the_exceptional_point_of_gain_and_loss():
    _, coupling, kappa, y = GAIN_AND_LOSS.parameters.values()
    general = GAIN_AND_LOSS.block(GAIN_AND_LOSS.n, GAIN_AND_LOSS.m).exceptional_points("J")
    assert reduced(general.condition.value**2 - (16 * coupling**2 - (kappa + y) ** 2) ** 2) == 0
    assert general.condition.conditions == (GAIN_AND_LOSS.n + GAIN_AND_LOSS.m >= 1,)
    for block, sizes in {(1, 0): (2,), (0, 3): (4,), (1, 1): (3, 1), (2, 1): (4, 2)}.items():
        found = GAIN_AND_LOSS.block(*block).exceptional_points("J")
        assert (found.values, found.jordan_blocks) == ((0.3,), (sizes,))
    assert GAIN_AND_LOSS.block(0, 0).exceptional_points("J").condition.value == 1
    assert GAIN_AND_LOSS.where(y="kappa").block(1, 0).exceptional_points("J").values == (0.5,)


@pytest.mark.parametrize("quanta", [1, 2, 3])
def test_jordan_blocks_with_a_spectator_mode(quanta):
    modes, half = TWO | {"c": "boson"}, sympy.S.Half
    model = Model("J (a† b + h.c.)", "3 D[a] + D[b†] + D[c]", modes=modes, parameters={"J": "positive"})
    found = model.block(quanta, 0).exceptional_points("J")
    drift = sympy.Matrix([[-3 * half, -sympy.I, 0], [-sympy.I, half, 0], [0, 0, -half]])
    assert (found.values, found.jordan_blocks) == ((1,), (sizes_of_the_moments(drift, quanta),))


def test_squeezing_joins_the_blocks_of_one_total():
    found = AMPLIFIER.block(1, 1).exceptional_points("G")
    drift = sympy.Matrix([[-sympy.I, -sympy.I], [sympy.I, sympy.I]])
    assert (found.values, found.jordan_blocks) == ((1,), (sizes_of_the_moments(drift, 2),))
    assert "all blocks with 2 in total" in found.condition.notes[0]


def test_the_command_draws_an_exceptional_point(tmp_path):
    path = model_file(tmp_path, *DIMER, TWO, omega=3, J=1, kappa=1, y=1)
    run = symlind("exceptional", path, "--block", "1,0", "--solve-for", "J", "--plot", tmp_path / "x.png", "--json")
    assert (run.data["values"], run.data["jordan_blocks"]) == ([-0.5, 0.5], [[2], [2]])
    assert (tmp_path / "x.png").stat().st_size > 5000


def test_a_sweep_through_the_threshold(tmp_path):
    path = model_file(tmp_path, *DIMER, TWO, omega=3, J=1, kappa=1, y=0.2)
    grid = swept(tmp_path, path, "2,1", "J=0:1:8", "y=0:2:5")
    for (i, coupling), (j, y) in itertools.product(enumerate(np.linspace(0, 1, 8)), enumerate(np.linspace(0, 2, 5))):
        p, q = np.linalg.eigvals(dimer_drift(3, coupling, 1, y))
        assert distance(grid[i, j], np.add.outer([2 * p, p + q, 2 * q], np.conj([p, q])).ravel()) < 1e-12
    assert grid.real.max() > 0


@pytest.mark.parametrize("block", [(1, 0), (0, 2), (2, 1)])
def test_a_sweep_has_the_order_of_the_spectrum(tmp_path, block):
    text = "a† a + 1.3 b† b + g (a + a†) (b + b†) + (u a + h.c.)", "D[a] / 2 + D[b] / 5 + D[b†] / 50"
    path = model_file(tmp_path, *text, TWO, g=0.1, u=1)
    grid = swept(tmp_path, path, "{},{}".format(*block), "g=0:0.3:4")
    for row, g in zip(grid, np.linspace(0, 0.3, 4), strict=True):
        listed = Model(*text, modes=TWO, parameters={"g": g, "u": 1}).spectrum(2)
        assert row == pytest.approx([item.value for item in listed if (item.ket, item.bra) == block], abs=1e-13)


def test_a_sweep_keeps_slow_rates_at_laboratory_scales(tmp_path):
    hamiltonian = "w a† a + v b† b + g (a + a†) (b + b†)"
    path = model_file(tmp_path, hamiltonian, "k D[a] + y D[b] + y D[b†] / 2", TWO, w=7e9, v=1e6, g=1, k=1e6, y=1)
    grid = swept(tmp_path, path, "1,0", "g=1e2:1e6:600")
    with mpmath.workdps(60):
        for row, g in list(zip(grid, np.linspace(1e2, 1e6, 600), strict=True))[::60]:
            exact = optomechanical_roots(7e9, 1e6, g, 1e6, 0.5)[:2]
            assert row.real == pytest.approx([float(z.real) for z in exact], rel=1e-11)


def test_what_a_quadratic_block_lacks_is_refused():
    block = GAIN_AND_LOSS.block(1, 0)
    for ask in (block.matrix, block.eigenmatrices, lambda: block.eigenmatrix(0), lambda: block.ket):
        with pytest.raises(UnsolvableError, match=r"no basis of states.*drift"):
            ask()
    with pytest.raises(UnsolvableError, match="quadratic_eigenvalues"):
        GAIN_AND_LOSS.block(GAIN_AND_LOSS.n, 0).eigenvalues()
    with pytest.raises(ModelError, match="cannot be -1"):
        GAIN_AND_LOSS.block(-1, 0)
    with pytest.raises(LimitError):
        GAIN_AND_LOSS.block(900, 900).exceptional_points()


OPTOMECHANICS = Model(
    "w a† a + v b† b + G (a + a†) (b + b†)",
    "kappa D[a] + y (nu + 1) D[b] + y nu D[b†]",
    modes=TWO,
    parameters={"w": 1, "v": 1, "G": 0.2, "kappa": 0.2, "y": 1e-4, "nu": 100},
)


def optomechanical_roots(w=1.0, v=1.0, G=0.2, kappa=0.2, y=1e-4):
    c, a, b = 1j * mpmath.mpf(G), mpmath.mpc(-kappa, -2 * w) / 2, mpmath.mpc(-y, -2 * v) / 2
    drift = mpmath.matrix([[a, -c, 0, -c], [-c, b, -c, 0], [0, c, a.conjugate(), c], [c, 0, c, b.conjugate()]])
    return sorted(mpmath.eig(drift, right=False), key=lambda z: z.imag)


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    functions = {"printed": OPTOMECHANICS.block(1, 0).eigenvalues()}
    return [*map(imported, OPTOMECHANICS.write(tmp_path_factory.mktemp("quadratic"), functions)[:2])]


@pytest.mark.parametrize(
    "point", [{}, {"w": 1 + 1e-9}, {"G": 0.02}, {"G": 0.6}, {"w": 9e6, "v": 1e7, "kappa": 2e5, "y": 0.01, "G": 10.0}]
)
def test_the_modules_are_right_where_ferrari_divides_by_zero(modules, point):
    point = {"G": 0.2, "kappa": 0.2, "y": 1e-4} | point
    with mpmath.workdps(60):
        exact = optomechanical_roots(**point)
        fast, precise = ([*module.eigenvalues(1, 0, **point), *module.eigenvalues(0, 1, **point)] for module in modules)
        for root in exact:
            assert abs(min(fast, key=lambda z: abs(z - root)).real - root.real) < 1e-11 * abs(root.real)
            assert min(abs(z - root) for z in precise) < 1e-50
    assert fast == pytest.approx([*map(complex, precise)], rel=1e-13)


def test_a_printed_quartic_keeps_its_digits_or_refuses_to_divide_by_zero(modules):
    for module in modules:
        with pytest.raises(ValueError, match="divides by zero"):
            module.printed()
        for w in (1.5, 1 + 1e-9):
            found = [complex(z) for z in module.printed(w=w)]
            assert max(min(abs(z - root) for root in optomechanical_roots(w=w)) for z in found) < 1e-12


def test_the_modules_broadcast_and_check_their_numbers(modules, tmp_path):
    assert modules[0].eigenvalues(2, 1, G=np.linspace(0, 0.3, 5)[:, None], w=[1, 2, 3]).shape == (5, 3, 6)
    for module, numbers in itertools.product(modules, [(-1, 0), (0, 0.5)]):
        with pytest.raises(ValueError, match="counts excitations"):
            module.eigenvalues(*numbers)
    with pytest.raises(ValueError, match="give one n"):
        modules[0].eigenvalues([1, 2], 0)
    single = imported(AMPLIFIER.write(tmp_path)[0])
    assert single.eigenvalues([1, 2], [[0], [1]], G=0)[..., 0].tolist() == [[-0.5 - 1j, -1 - 2j], [-1, -1.5 - 1j]]
    for name in ("drift", "np", "sum"):
        with pytest.raises(ModelError, match=name):
            AMPLIFIER.write(tmp_path, {name: AMPLIFIER.drift()})


def test_the_carrier_cancels_between_ket_and_bra(tmp_path):
    model = Model(*DIMER, modes=TWO, parameters={"omega": 1e15, "J": 0.01, "kappa": 1e-3, "y": 1e-4})
    beat, module = 2 * (0.01**2 - 1.1e-3**2 / 16) ** 0.5, imported(model.write(tmp_path)[0])
    listed = [item.value for item in model.spectrum(1) if item.ket == item.bra == 1]
    for values in (listed, module.eigenvalues(1, 1), module.eigenvalues(1, 1, J=[0.01, 1])[0]):
        assert sorted(np.imag(values)) == pytest.approx([-beat, 0, 0, beat], rel=1e-14, abs=0)
