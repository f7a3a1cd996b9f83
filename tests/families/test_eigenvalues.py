"""The low blocks of N alike members, against a few explicit ones and the known formulas."""

import numpy as np
import pytest
import qutip
import sympy

from symlind import Model, UnsolvableError, load, reduced
from tests.families.setting import MODELS, explicit
from tests.reference import Reference, distance, embed
from tests.running import compile_latex, imported, needs_tex, symlind


def repeated(values, counts):
    return [complex(value) for value, count in zip(values, counts, strict=True) for _ in range(count)]


def assert_same_spectrum(model, reference, up_to):
    found = model.spectrum(up_to)
    for n in range(up_to + 1):
        for m in range(up_to + 1):
            own = [item for item in found if (item.ket, item.bra) == (n, m)]
            values = repeated((x.value for x in own), (x.multiplicity for x in own))
            assert distance(values, reference.eigenvalues(n, m)) < 1e-10


@pytest.mark.parametrize(
    ("name", "count", "up_to"),
    [("plain", 1, 2), ("plain", 2, 3), ("plain", 4, 3), ("dephased", 2, 1), ("dephased", 4, 1), ("interacting", 3, 2)],
)
def test_the_spectrum_is_that_of_explicit_qubits(name, count, up_to):
    assert_same_spectrum(MODELS[name].with_values(N=count), explicit(name, count, up_to + 1)[0], up_to)


def test_atoms_with_three_levels():
    model = Model(
        "sum(0.3 x[k][e,e] + 0.5 x[k][f,f] + (a x[k][e,g] + 0.7 a x[k][f,g] + h.c.), k=1..N)",
        "D[a] + sum(0.2 D[x[k][g,e]] + 0.1 D[x[k][g,f]], k=1..N)",
        modes={"a": "boson", "x[1..N]": "levels g e f"},
        parameters={"N": 3},
    )
    a, *_ = embed(qutip.destroy(3), *[qutip.qeye(3)] * 3)
    e, f = (embed(qutip.qeye(3), *[qutip.projection(3, 0, level)] * 3)[1:] for level in (1, 2))
    excited = [sum(x.dag() * x for x in lower) for lower in (e, f)]
    coupling = a.dag() * (sum(e) + 0.7 * sum(f))
    hamiltonian = 0.3 * excited[0] + 0.5 * excited[1] + coupling + coupling.dag()
    jumps = [(1, a), *((0.2, x) for x in e), *((0.1, x) for x in f)]
    assert_same_spectrum(model, Reference(hamiltonian, jumps, a.dag() * a + sum(excited)), 2)


@pytest.mark.parametrize(("name", "block"), [("plain", (2, 1)), ("dephased", (1, 1)), ("interacting", (0, 2))])
def test_the_formulas_and_their_multiplicities(name, block):
    found = MODELS[name].block(*block)
    counts = [int(count.subs(MODELS[name].parameters["N"], 4)) for count in found.multiplicities]
    assert (
        distance(repeated(found.eigenvalues().evaluate(N=4), counts), explicit(name, 4)[0].eigenvalues(*block)) < 1e-10
    )


def test_the_known_levels():
    model = MODELS["plain"]
    n, c, q, g, kappa, gamma = (model.parameters[name] for name in ("N", "c", "q", "g", "kappa", "gamma"))
    c, q = c - sympy.I * kappa / 2, q - sympy.I * gamma / 2
    bright, partner, dark = (sympy.I * value for value in model.block(1, 0).eigenvalues().expanded())
    assert (reduced(bright + partner - c - q), reduced(bright * partner - c * q + n * g**2), reduced(dark - q)) == (
        0,
        0,
        0,
    )
    assert model.block(1, 0).multiplicities == (1, 1, n - 1)
    assert model.block(2, 0).multiplicities == (1, 1, 1, n - 1, n - 1, n * (n - 3) / 2)
    assert model.block(2, 0).eigenvalues().conditions[0] == (n >= 4)
    with pytest.raises(ValueError, match="N ≥ 4"):
        model.block(2, 0).eigenvalues().evaluate(N=3)
    with pytest.raises(UnsolvableError, match="fix their number"):
        model.block(1, 0).matrix()


@pytest.mark.parametrize(("name", "block"), [("plain", (2, 1)), ("dephased", (1, 1))])
def test_the_generated_modules(name, block, tmp_path):
    expected = explicit(name, 4)[0].eigenvalues(*block)
    modules = [imported(path) for path in MODELS[name].write(tmp_path, backend="jax")[:3]]
    for module in modules:
        assert distance(repeated(module.eigenvalues(*block, N=4), module.multiplicities(*block, N=4)), expected) < 1e-10
    for module in modules[:2]:
        for size, message in ((3, "N >= 4"), (4.5, "whole")):
            with pytest.raises(ValueError, match=message):
                module.eigenvalues(*block, N=size)
    assert modules[0].eigenvalues(*block, N=np.array([4, 10**6])).shape[0] == 2


def test_a_million_members():
    found = load("tavis_cummings").with_values(N=10**6, omega_q=1, kappa=0.3).spectrum(2, digits=30)
    assert sum(item.multiplicity for item in found if (item.ket, item.bra) == (2, 0)) == 1 + 10**6 * (10**6 + 1) // 2
    lines = sorted(float(item.value.imag) for item in found if (item.ket, item.bra) == (1, 0))
    assert lines == pytest.approx([-11, -1, 9], abs=1e-14)


def test_the_commands(tmp_path):
    block = symlind("derive", "tavis_cummings", "--json").data["blocks"][3]
    assert (block["ket"], block["bra"], block["multiplicities"], block["least"]) == (
        1,
        0,
        ["1", "1", "N - 1"],
        [1, 1, 2],
    )
    assert symlind("check", "tavis_cummings", "--json").data["passed"]
    grid = symlind(
        "sweep", "tavis_cummings", "--block", "1,0", "--over", "g=0:1:5", "--out", tmp_path / "g.npy", "--json"
    )
    assert grid.data["shape"] == [5, 3]
    few = symlind(
        "exceptional",
        "tavis_cummings",
        "--block",
        "1,0",
        "--solve-for",
        "g",
        "--set",
        "N=2",
        "--where",
        "omega_q=omega_c",
    )
    assert "N = 2" in few.out
    assert f"g = {0.175 / 2**0.5:.9f}"[:-1] in few.out


@needs_tex
def test_the_documents_compile(tmp_path):
    compile_latex(MODELS["interacting"].write(tmp_path)[-1])
    compile_latex(MODELS["plain"].evolve("sum(s[k]_z)", "s[1]=e").write(tmp_path)[-1])
