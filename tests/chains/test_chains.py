"""Chains of named quantities for models that no textbook has, against QuTiP and NumPy."""

import numpy as np
import pytest
import qutip
import scipy.linalg

from symlind import Model
from tests.chains.test_textbook import printed_value, row_of_cavities
from tests.reference import embed, with_strings
from tests.running import compile_latex, needs_tex
from tests.solved_models import floats

OPTOMECHANICS = Model(
    "Delta a† a + omega_m b† b + G (a + a†)(b + b†)",
    "kappa D[a] + gamma (nbar + 1) D[b] + gamma nbar D[b†]",
    modes={"a": "boson", "b": "boson"},
    parameters={"Delta": 1, "omega_m": 1.1, "G": 0.05, "kappa": 0.2, "gamma": 0.001, "nbar": 100},
)


def elsewhere(model):
    """Return the model at values that the derivation has not seen."""
    return model.with_values(
        {name: round(0.9 * float(x) + 0.01 * k, 4) for k, (name, x) in enumerate(model.values.items())}
    )


def printed(form, model, **variables):
    point = {model.parameters[name]: float(value) for name, value in model.values.items()}
    parts = (form.value, *(value for _, value in form.definitions))
    point |= {x: variables[x.name] for part in parts for x in part.free_symbols if x.name in variables}
    return printed_value(form.value, form.definitions, point)


def test_the_phonon_number_of_optomechanics():
    form, model = OPTOMECHANICS.steady("b† b"), elsewhere(OPTOMECHANICS)
    p = floats(model)
    drift = [
        [-p.kappa / 2, p.Delta, 0, 0],
        [-p.Delta, -p.kappa / 2, -2 * p.G, 0],
        [0, 0, -p.gamma / 2, p.omega_m],
        [-2 * p.G, 0, -p.omega_m, -p.gamma / 2],
    ]
    noise = np.diag([p.kappa / 2] * 2 + [p.gamma * (p.nbar + 0.5)] * 2)
    covariance = scipy.linalg.solve_continuous_lyapunov(drift, -noise)
    assert printed(form, model) == pytest.approx((covariance[2, 2] + covariance[3, 3] - 1) / 2, rel=1e-10)
    assert 3 < len(form.definitions) < 25


@needs_tex
def test_that_chain_fits_a_column(tmp_path):
    body = OPTOMECHANICS.steady("b† b").latex(width="column")
    head = r"\documentclass{article}\usepackage{amsmath}\setlength{\textwidth}{246pt}\begin{document}"
    (tmp_path / "column.tex").write_text(f"{head}\n{body}\\end{{document}}")
    compile_latex(tmp_path / "column.tex")


def test_two_qubits_with_two_phases():
    values = {"x": 1, "F": 0.4, "G": 0.7, "g": 0.2, "p": 0.3, "k": 1, "r": 0.7, "u": 0.2, "w": 0.1}
    general = Model(
        "x s_+ s_- + F s_x + G q_x + g (exp(i p) s_+ q_- + h.c.)",
        "k D[s_- + exp(i r) q_-] + u D[q_-] + w D[s_+]",
        modes={"s": "qubit", "q": "qubit"},
        parameters=values,
    )
    model = elsewhere(general)
    p, (s, q) = floats(model), embed(qutip.destroy(2), qutip.destroy(2))
    half = p.x * s.dag() * s / 2 + p.F * s + p.G * q + p.g * np.exp(1j * p.p) * s.dag() * q
    jumps = [p.k**0.5 * (s + np.exp(1j * p.r) * q), p.u**0.5 * q, p.w**0.5 * s.dag()]
    state = qutip.steadystate(half + half.dag(), jumps)
    assert printed(general.steady("s_+ q_-"), model) == pytest.approx(qutip.expect(s.dag() * q, state), rel=1e-9)
    generator = qutip.liouvillian(half + half.dag(), jumps)
    spectrum = (s.dag() * (0.6j - generator).inv()(s * state)).tr().real / np.pi
    assert printed(general.emission("s_-").formula, model, omega=0.6) == pytest.approx(spectrum, rel=1e-9)


def test_three_fermions_that_interact():
    values = {"x": 1, "y": 0.3, "g": 0.2, "h": 0.3, "U": 0.1, "k": 1, "u": 0.2, "w": 0.1}
    general = Model(
        "x c† c + y d† d + g (c† d + h.c.) + h (d† f + h.c.) + U c† c d† d",
        "k D[c] + u D[f†] + w D[d]",
        modes=dict.fromkeys("cdf", "fermion"),
        parameters=values,
    )
    model = elsewhere(general)
    p, (c, d, f) = floats(model), with_strings(*embed(*[qutip.destroy(2)] * 3))
    hops = p.g * c.dag() * d + p.h * d.dag() * f
    hamiltonian = p.x * c.dag() * c + (p.y + p.U * c.dag() * c) * d.dag() * d + hops + hops.dag()
    state = qutip.steadystate(hamiltonian, [p.k**0.5 * c, p.u**0.5 * f.dag(), p.w**0.5 * d])
    assert printed(general.steady("c† c"), model) == pytest.approx(qutip.expect(c.dag() * c, state), rel=1e-9)


def test_a_modulus_is_not_taken_for_its_argument():
    """At the positive values of a random point |x| = x, which must not reach the formula."""
    values = {"x": 1, "y": 0.7, "J": 0.3, "K": 0.4, "F": 0.2, "k": 1}
    model = Model(
        "y a† a + x b† b + abs(x) c† c + J (a† b + h.c.) + K (a† c + h.c.) + F (a + a†)",
        "D[a] + k D[b] + k D[c]",
        modes=dict.fromkeys("abc", "boson"),
        parameters=values,
    )
    expected = abs(0.2 / (0.7 - 0.5j - 0.09 / (-1 - 0.5j) - 0.16 / (1 - 0.5j))) ** 2
    assert printed(model.steady("a† a"), model.with_values(x=-1)) == pytest.approx(expected, rel=1e-12)


def test_where_a_continued_fraction_divides_by_zero_the_numbers_stay_right():
    form = row_of_cavities(2).steady("a2† a2")
    for value in (form.evaluate(w2=0, k2=0)[0], form.lambdify()(w2=0, k2=0)):
        assert value == pytest.approx((0.4 / 0.3125) ** 2, rel=1e-11)


def effective_hamiltonian(model, count):
    p = vars(floats(model))
    hopping = np.diag([p[f"J{k}"] for k in range(1, count)], 1)
    return np.diag([p[f"w{k}"] - 0.5j * p[f"k{k}"] for k in range(1, count + 1)]) + hopping + hopping.T


def test_one_photon_in_a_long_row_needs_only_its_amplitudes():
    model = row_of_cavities(30, drive="")
    curve = model.evolve("a1† a1 + 2 (i a2† a3 + h.c.) + 1", "a1=1")
    x = scipy.linalg.expm(-1.5j * effective_hamiltonian(model, 30))[:, 0]
    assert curve(1.5) == pytest.approx(abs(x[0]) ** 2 - 4 * (x[1].conjugate() * x[2]).imag + 1, rel=1e-11)
    assert curve._problem.first.size == 30
    assert model.steady("a1† a1", "a1=1").value == 0


def test_a_gaussian_state_obeys_wicks_theorem():
    chain = Model(
        " + ".join(f"(a{k}† a{k + 1} + h.c.)" for k in range(1, 8)),
        "2 D[a1] + D[a1†] + D[a8]",
        modes={f"a{k}": "boson" for k in range(1, 9)},
    )
    assert chain.correlation("a1† a1", "a1† a1")(0) == pytest.approx(33 / 25, rel=1e-12)


@pytest.mark.parametrize("later", ["a† a", "a† a² + b"])
def test_wicks_theorem_with_a_drive_and_squeezing(later):
    """Two modes are solved by their moments. A third one that is coupled to nothing brings in Wick's theorem."""
    hamiltonian, dissipator = "a† a + (a† b + h.c.)/2 + (a + a†)/3 + (b² + h.c.)/10", "2 D[a] + D[a†]/2 + D[b]"
    pair = Model(hamiltonian, dissipator, modes=dict.fromkeys("ab", "boson"))
    three = Model(hamiltonian, f"{dissipator} + D[c]", modes=dict.fromkeys("abc", "boson"))
    expected = pair.correlation(later, "b† a")([0, 0.7])
    assert three.correlation(later, "b† a")([0, 0.7]) == pytest.approx(expected, rel=1e-9)
    assert three.steady(f"({later}) b† a").evaluate() == pytest.approx(expected[:1], rel=1e-9)
