"""Families, sums and indexed parameters mean what their terms mean one by one."""

import pytest
import sympy

from symlind import D, LimitError, Model, SymlindError, boson, fermion, levels, parameters, qubit
from tests.running import model_file, symlind

g, w, U = parameters("g w U")
a = boson("a")
s = {k: qubit(f"sigma_{k}") for k in (1, 2, 3)}
b = {k: boson(f"b_{k}") for k in (1, 2, 3)}
MODES = {"a": "boson", "sigma[1..N]": "qubit"}
VALUES = {"N": 3, "g": 0.1, "w": 1, "U": 2}
COUPLING = sum(g * (a.dag() * x + x.dag() * a) for x in s.values())
PAIRS = [(1, 2), (1, 3), (2, 3)]


def hopping(j, k):
    return b[j].dag() * b[k] + b[k].dag() * b[j]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("g sum(a† sigma[k]_- + h.c., k=1..N)", COUPLING),
        ("g sum(a† sigma_-[k] + a sigma[k]†)", COUPLING),
        ("g*sum(a.dag()*sigma[k] + a*sigma[k].dag() for k in range(1, N + 1))", COUPLING),
        (r"g \sum_{k=1}^{N} (a^\dagger \sigma_k^- + a \sigma^+_k)", COUPLING),
        (r"\sum\limits_{i=1}^N g \hat a^\dagger \hat\sigma_-^{(i)} + \mathrm{H.c.}", COUPLING),
        (r"\sum^N_{j=1} \left( g\sigma_{+,j} a + gσ_-^j a^\dagger \right)", COUPLING),
        (r"g \sum_k (a |e_k\rangle\langle g_k| + a^\dagger |g\rangle_k\langle e|)", COUPLING),
        ("g ∑_k a† σₖ⁻ + g a Σ_k σ_k⁺", COUPLING),
        (r"\frac{w}{2} \sum_k \sigma_k^z - w a^\dagger a", w * sum(x.z for x in s.values()) / 2 - w * a.dag() * a),
        (r"\sum_{j<k} \sigma_j^z \sigma_k^z", sum(s[j].z * s[k].z for j, k in PAIRS)),
        (r"\sum_{1 \le j < k \le N} \sigma_j^z \sigma_k^z", sum(s[j].z * s[k].z for j, k in PAIRS)),
        (r"\sum_j \sum_{k>j} \sigma_j^z \sigma_k^z", sum(s[j].z * s[k].z for j, k in PAIRS)),
        (r"\sum_j \sigma_j^z \sum_{k \neq j} \sigma_k^z", 2 * sum(s[j].z * s[k].z for j, k in PAIRS)),
        (r"\sum_{jk} \sigma_j^z \sigma_k^z", sum(x.z for x in s.values()) ** 2),
        ("sum(sigma[j]_z sigma[k]_x, j=1..N, k=1..N, j < k)", sum(s[j].z * s[k].x for j, k in PAIRS)),
        ("sum(sigma[j]_z sigma[k]_z, j=1..N, k=j+1..N)", sum(s[j].z * s[k].z for j, k in PAIRS)),
        (r"\sum_k (-1)^k k \sigma_k^z / N", (-s[1].z + 2 * s[2].z - 3 * s[3].z) / 3),
        (r"\sum_{k=2}^N \sigma_k^z + \sigma_1^x + \sigma_N^y", s[2].z + s[3].z + s[1].x + s[3].y),
        (r"\sum_{k=1,3} \sigma_k^z", s[1].z + s[3].z),
        (r"\sum_{\alpha=x,y} \sigma_1^\alpha \sigma_2^\alpha", s[1].x * s[2].x + s[1].y * s[2].y),
        (
            r"\sum_{\langle i,j \rangle} \vec\sigma_i \cdot \vec\sigma_j",
            sum(s[j].x * s[j + 1].x + s[j].y * s[j + 1].y + s[j].z * s[j + 1].z for j in (1, 2)),
        ),
        (r"\sum_k (e^{ik\pi} \sigma_k^+ + h.c.)", -s[1].x + s[2].x - s[3].x),
    ],
)
def test_a_sum_over_qubits(text, expected):
    model = Model(text, modes=MODES, parameters=VALUES)
    few = model.where(N=3)
    assert few.hamiltonian == expected
    assert few.operator(model.hamiltonian) == expected


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("sum(b[k]† b[k+1] + h.c., k=1..N-1)", "boson", hopping(1, 2) + hopping(2, 3)),
        (r"\sum_k (b_{k+1}^\dagger b_k + h.c.)", "boson, periodic", sum(hopping(*pair) for pair in PAIRS)),
        (r"\sum_{<i,j>} (b_i^\dagger b_j + h.c.)", "boson, periodic", sum(hopping(*pair) for pair in PAIRS)),
        (r"\frac{U}{2} \sum_i \hat n_i (\hat n_i - 1)", "boson", U * sum(x.dag() ** 2 * x**2 for x in b.values()) / 2),
    ],
)
def test_chains_and_rings(text, kind, expected):
    model = Model(text, modes={"b[1..N]": kind}, parameters=VALUES, definitions={"n[k]": "b[k]† b[k]"})
    assert model.where(N=3).hamiltonian == expected


def test_fermions_with_spin_and_atoms_with_levels():
    hubbard = Model(
        r"\sum_{k=0}^{0} \sum_{\sigma=\uparrow,\downarrow} (c_{k\sigma}^\dagger c_{k+1,\sigma} + h.c.)"
        r" + U \sum_k n_{k\uparrow} n_{k\downarrow}",
        modes={"c_up[0..1]": "fermion", "c_down[0..1]": "fermion"},
        parameters={"U": 1},
        definitions={"n_up[k]": "c_up[k]† c_up[k]", "n_down[k]": "c_down[k]† c_down[k]"},
    )
    up, down = ([fermion(f"c_{spin}_{k}") for k in (0, 1)] for spin in ("up", "down"))
    hops = sum(c[0].dag() * c[1] + c[1].dag() * c[0] for c in (up, down))
    assert hubbard.hamiltonian == hops + U * sum(x.dag() * x * y.dag() * y for x, y in zip(up, down, strict=True))
    atoms = Model(r"sum(A[k][e,e]) + \sum_k (A_{ge}^{(k)} + h.c.)", modes={"A[1..2]": "levels g e f"})
    each = [levels(f"A_{k}", "g e f") for k in (1, 2)]
    assert atoms.hamiltonian == sum(x["e", "e"] + x["g", "e"] + x["e", "g"] for x in each)


def test_modes_that_are_declared_one_by_one():
    model = Model(
        r"\sum_{k=1}^2 g_k \sigma_k^x", modes={"sigma_1": "qubit", "sigma_2": "qubit"}, parameters={"g1": 1, "g2": 2}
    )
    assert model.hamiltonian == parameters("g1") * s[1].x + parameters("g2") * s[2].x


def test_indexed_parameters():
    values = {"N": 3, "delta[k]": "(k - 1)/2", "g[k]": [0.1, 0.2, 0.3], "J[j,k]": "real", "G[j,k]": "exp(-abs(j - k))"}
    model = Model(
        "sum(delta[k] b[k]† b[k] + g[k] (b[k] + h.c.)) + sum(J[j,k] b[j]† b[k], j=1..N, k=1..N, j != k)",
        r"\sum_{j,k} G_{jk} \mathcal{D}[b_j, b_k]",
        modes={"b[1..N]": "boson"},
        parameters=values,
    )
    p = model.parameters
    expected = sum(p[f"delta_{k}"] * b[k].dag() * b[k] + p[f"g_{k}"] * (b[k] + b[k].dag()) for k in b)
    assert model.hamiltonian == expected + sum(p[f"J_{j}_{k}"] * hopping(j, k) for j, k in PAIRS)
    assert model.dissipator == sum(p[f"G_{min(j, k)}_{max(j, k)}"] * D[b[j], b[k]] for j in b for k in b)
    assert [model.values[name] for name in ("delta_3", "g_2", "G_1_3")] == [1, sympy.Rational(1, 5), sympy.exp(-2)]
    assert "J_{1,2} b_1† b_2" in repr(model)
    changed = model.with_values({"g[2]": 7, "J[1,2]": 5}).where(delta_1="g_1").with_values(N=2)
    assert (changed.values["g_2"], changed.values["J_1_2"]) == (7, 5)
    assert {"g_3", "delta_1"}.isdisjoint(changed.parameters)


@pytest.mark.parametrize(
    "text",
    [
        r"-i[H, \rho] + g \sum_k \mathcal{D}[\sigma_k^-]\rho + w \mathcal{D}[S] \rho",
        r"-i \sum_k [\sigma_k^z, \rho]"
        r" + \frac{g}{2} \sum_k (2 \sigma_k^- \rho \sigma_k^+ - \{\sigma_k^+ \sigma_k^-, \rho\})"
        r" + w (S \rho S^\dagger - \{S^\dagger S, \rho\}/2)",
        r"-i[H, \rho] + g \sum_k \sigma_k^- \rho \sigma_k^+"
        r" - \frac{g}{2} \sum_k \{\sigma_k^+ \sigma_k^-, \rho\} + w D[S]",
    ],
)
def test_sums_in_a_master_equation(text):
    definitions = {"H": "sum(sigma[k]_z)", "S": "sum(sigma[k]_-)"}
    model = Model(master_equation=text, modes=MODES, parameters=VALUES | {"N": 10**5}, definitions=definitions)
    plain = Model("H", "g sum(D[sigma[k]_-]) + w D[S]", modes=MODES, parameters=VALUES, definitions=definitions)
    moment = model.operator("S† sigma[1]_- + S")
    assert model.liouvillian.adjoint()(moment) == plain.liouvillian.adjoint()(moment)
    expected = g * sum(D[x] for x in s.values()) + w * D[sum(s.values())]
    assert model.where(N=3).dissipator == expected


def test_the_model_as_read_says_what_became_of_n(tmp_path):
    modes = {'"s[1..N]"': "qubit"}
    alike = symlind("derive", model_file(tmp_path, "sum(s[k]_z)", "sum(D[s[k]_-])", modes, N=4)).out
    assert "s[1..N] (qubit)" in alike
    assert "N stays a symbol" in alike
    chain = model_file(tmp_path, "sum(s[k]_z s[k+1]_z, k=1..N-1)", "D[s[1]_-]", modes, N=4)
    assert "N = 2 is used" in symlind("steady", chain, "--set", "N=2", "--observe", "s[1]_z", "--initial", "s=e").out


@pytest.mark.parametrize(
    ("hamiltonian", "dissipator", "values", "message"),
    [
        ("sum(sigma[k]_z sigma[k+1]_z, k=1..N)", "", {}, r"sigma\[4\] is outside the family.*periodic"),
        ("sigma[0]_z", "", {}, "outside the family"),
        ("sigma[k]_z", "", {}, "the index k is not bound"),
        (r"\sum_k \sigma_k^z + \sigma_k^x", "", {}, "the index k is not bound"),
        ("sum(sigma[j]_z, k=1..N)", "", {}, "the index j is not bound"),
        ("sigma_z", "", {}, "takes 1 index"),
        ("sum(sigma[k]_z, k=1..M)", "", {}, "M is not bound"),
        ("sum(sigma[k]_z, k=1)", "", {}, "no range"),
        ("sum(sigma[k]_z", "", {}, "never closed"),
        (r"\sum_i i \sigma_i^z", "", {}, "index or √−1"),
        ("sum(g sigma[g]_z, g=1..N)", "", {}, "both declared and the index"),
        ("sum(sigma[k]_z)", "", {"N": 2.5}, "whole number"),
        ("sum(sigma[k]_z)", "", {"N": 0}, "whole number"),
        ("sum(k sigma[k]_z, k=1..N)", "", {"N": "positive"}, "needs a value"),
        ("sum(x[k] sigma[k]_z)", "", {"x[k]": [1, 2]}, r"no entry x\[3\]"),
        ("", "sum(G[j,k] D[sigma[j], sigma[k]], j=1..N, k=1..N)", {"G[j,k]": "1 + abs(j - k)"}, "not positive"),
        ("", "sum(G[j,k] D[sigma[j], sigma[k]], j=1..N, k=1..N)", {"G[j,k]": "1/(j + 2 k)"}, "not Hermitian"),
        ("", "-g sum(D[sigma[k]])", {}, "negative"),
        ("sum(sigma[k]_+)", "", {}, "not Hermitian"),
    ],
)
def test_bad_input_names_its_cause(hamiltonian, dissipator, values, message):
    with pytest.raises(SymlindError, match=f"(?s){message}"):
        Model(hamiltonian, dissipator, modes=MODES, parameters=VALUES | values)


@pytest.mark.parametrize(
    ("text", "count", "message"),
    [
        ("sum(k sigma[k]_z, k=1..N)", 10**9, "order of the members"),
        ("sum(j k l a† a, j=1..N, k=1..N, l=1..N)", 150, "terms"),
        ("sum(sum(sum(j k l a† a, j=1..N), k=1..N), l=1..N)", 150, "terms"),
        ("sum(a† a, k=1..999999999999)", 2, "terms"),
    ],
)
def test_too_long_a_sum_is_refused_before_any_term_is_read(text, count, message, monkeypatch):
    from symlind.parsing.grammar_actions import Evaluation

    runs, run = [], Evaluation.run
    monkeypatch.setattr(Evaluation, "run", lambda *arguments, **named: runs.append(1) or run(*arguments, **named))
    with pytest.raises(LimitError, match=message):
        Model(text, modes=MODES, parameters={"N": count})
    assert len(runs) < 10
