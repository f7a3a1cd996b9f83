"""Each way of writing an operator, against the same operator built in Python."""

import keyword

import pytest
import sympy
from sympy import Rational, cos, exp, pi, sin, sqrt

from symlind.algebra.ladders import boson, levels, parameters, qubit
from symlind.algebra.scalars import scalar
from symlind.algebra.superoperators import D, Dissipator
from symlind.errors import ParseError
from symlind.parsing.dissipators import parse_dissipator
from symlind.parsing.parser import parse_operator, parse_scalar
from tests.model.setting import (
    VOCABULARY,
    Delta_1,
    J,
    K,
    L,
    S,
    a,
    atom,
    b,
    c1,
    declare,
    eta,
    f,
    g,
    gamma,
    gamma_prime,
    h,
    i,
    kappa,
    lam,
    m,
    mu,
    n_bar,
    omega_c,
    phi,
    sigma,
    tau1,
    tau_2,
)  # fmt: skip

A = a.dag()


def cases(table):
    """Spread rows of a value and its spellings, which are separated by two spaces or more."""
    rows = ((value, text.strip()) for value, *lines in table for line in lines for text in line.split("  "))
    return [pytest.param(text, value, id=text) for value, text in rows if text]


OPERATORS = [
    (
        A * a,
        r"a^+ a  a^+a  a'a  a^\dagger a  a^{\dagger} a  a.dag()*a",
        r"Dagger(a)*a  dag(a) a  adag a  a†a  a_dag a",
        r"\hat a^\dagger \hat a  \hat{a}^{\dag}\hat{a}",
        r"{\hat a}^\dagger{\hat a}  â†â  a⁺a  a’a  a†·a  a† × a",
        r"a.dag() @ a  adjoint(a)*a  (a)^+ a  a^{+}a  a a† - 1",
        r"$a^\dagger\,a$  H = a†a.  \hat{H}/\hbar = a†a",
        "a†\u00a0a  a†\u2009a  a†a # photons",
    ),
    (
        A**2 * a**2,
        r"a†² a²  a'^2 a^2  a.dag()**2 * a**2  a^{\dagger 2}a^{2}  (a^\dagger)^2 a^2  a^2† aa  a†²a²",
    ),
    (
        sigma.plus,
        r"σ⁺  σ₊  σ_+  \sigma_{+}  sigma_p  sigma_plus  sigma†  sigma'  sigma^+  \hat\sigma^{+}  sigmap()",
        r"sigma.plus  sigma_-†  (sigma+)  {\hat{\sigma }}_{+}",
    ),
    (sigma, r"σ  σ⁻  σ₋  sigma_-  sigma^-  sigma_m  sigma_minus  \sigma^{-}  sigma-"),
    (sigma.z, r"σz  σ_z  sigmaz  sigmaz()  \sigma^z  \sigma^{z}  σᶻ  sigma.z  [σ₊, σ₋]  \sigma_{\rm z}"),
    (sigma * A, r"sigma_-a†  σ₋a†  \sigma^-a^\dagger  sigma- * a'  σ ⊗ a†  a†σ"),
    (sigma.x, "sigma+sigma†  sigma + h.c.  σ₊ + H.c.  σ₊+hc  σₓ  sigma+ + sigma-"),
    (tau1.plus, r"τ₁₊  τ_1₊  tau1_+  \tau_{+,1}  \tau_1^+  \tau^+_1  \tau_{1+}  \tau_+^{(1)}  τ₁⁺  tau_1†"),
    (
        tau1.z * tau_2.z,
        r"τ_1_z τ_2_z  \tau_1^z\tau_2^z  \tau_{z,1}\tau_{z2}  tau1z tau2z  \tau_z^{(1)}\tau^{(2)}_z",
    ),
    (c1.dag() * c1, r"c1†c1  c_1^\dagger c_1  c^\dagger_1c_1  c†₁c₁  c1'c1  c1dag c1"),
    (
        omega_c * A * a,
        r"ωc a†a  ω_c a†a  \omega_c a†a  \omega_ca^\dagger a  \omega_\mathrm{c}a'a  {\omega }_{c}a'a",
    ),
    (gamma_prime * A, r"gamma' a'  γ′a†  \gamma^\prime a†  \gamma^{\prime} a†  gamma_prime a†"),
    (g * (a + A), r"g(a + a†)  g\left( a + a^\dagger \right)  g[a + a']  g\bigl\{a + a†\bigr\}  ga + ga†"),
    (g * (a + A), "g a + h.c.  g (a + H.C.)  g(a + \\mathrm{h.c.})  g(a + \\text{ H. c.})  g a\n+ g a†"),
    (
        g * (a + A),
        "g\n(a + a†)  \\begin{align}H &= g a \\nonumber\\\\\n &\\quad + g a†,\\label{eq:h}\\end{align}",
    ),
    (i * g * (a - A), r"ig(a − a†)  1j*g*(a - a')  1im*g*(a – a')  I g (a - h.c.)  \mathrm{i}g(a-a†)"),
    (2 * J * A * b, "2J a† b  2Ja†b  J a†b 2"),
    (
        A * a / 2,
        r"\frac{1}{2}a†a  \frac12 a†a  1/2 a† a  ½a†a  0.5a†a  .5 a†a  5e-1 a†a  1//2*a'a  \tfrac{a†a}2",
    ),
    (
        atom["g", "e"],
        r"atom[g,e]  atom[ g , e ]  atom['g','e']  |g><e|  |g⟩⟨e|  |g\rangle\langle e|  atom[e,g]†",
    ),
    (
        atom["g", "e"],
        r"\ket{g}\bra{e}  \left|g\right\rangle \left\langle e\right|_{\mathrm{atom}}  atom_{ge}",
    ),
    (S.z**2, r"S_z^2  S_z²  Sz^2  S_{z}^{2}  S_zS_z"),
    (L.x * K.y, "L_x K_y"),
    (f * h, "f h  -h f  fh"),
    (f * 0, r"f h + h f  \{f, h\}  [τ₁₊, τ₂₋]  0"),
    (A * a + g * (A * b + b.dag() * a), "a†a + g (a†b + h.c.)  g a†b + h.c. + a†a"),
    (cos(phi) * (a + A), r"\cos\phi\,(a + a†)  cosφ (a + a†)  cos(phi)(a + a†)"),
    (eta * a + sympy.conjugate(eta) * A, r"η a + η^* a†  \eta a + \eta^{\ast} a†  eta a + h.c.  η a + η† a†"),
]

SCALARS = [
    (mu, "µ  μ  \\mu  mu  𝜇"),
    (phi, r"ϕ  φ  \varphi"),
    (n_bar, r"\bar n  \bar{n}  n̄  nbar  \overline{n}"),
    (Delta_1, r"Δ₁  ∆_1  Delta1  \Delta_{1}"),
    (lam - g, "lambda - g  lambda_ - g  lambda_-g  λ-g"),
    (Rational(1, 10), "0.1  1e-1  10^-1  10⁻¹  1/10  10^{-1}  1.E-1"),
    (10**10 * pi, r"2 pi 5e9  2π×5e9  2\pi\times 5\cdot 10^9  2*np.pi*5e9"),
    (1 + 2 * i, "1+2j  1 + 2im  1 + 2i  1+2I  1 + 2 1j"),
    (6000, "6 10^3  10^3 6  6×10³"),
    (512, "2^3^2  2**3**2  2^3²"),
    (64, "(2^3)^2  2²^3"),
    (-(g**2), "-g^2  -g²  g*-g  +-g g"),
    (g / (2 * m), r"g/(2m)  g/2/m  \frac{g}{2m}  g m^-1/2"),
    (g * m / 2, "(1/2) g m  g/2*m  g m/2"),
    (sqrt(2) * g, r"√2 g  √2g  \sqrt2g  \sqrt{2}g  sqrt(2) g  2^(1/2) g  2^0.5 g  np.sqrt(2)*g"),
    (g ** Rational(1, 3), r"\sqrt[3]{g}  g^(1/3)"),
    (exp(i * phi), r"e^{i\phi}  exp(iφ)  \mathrm{e}^{\mathrm{i} \phi}  e^(I phi)  \exp\left(i\phi\right)"),
    (cos(phi) ** 2, r"cos(φ)²  cos²(φ)  \cos^2\phi  \cos^{2} \phi  cos(phi)**2  1 - sin(φ)^2"),
    (cos(phi) * sin(g), r"\cos\phi\sin g"),
    (cos(phi / 2), r"\cos\frac{\phi}{2}"),
    (sympy.tanh(g), "tanh(g)  sinh(g)/cosh(g)"),
    (abs(eta) ** 2, r"|η|²  \left| \eta \right|^2  abs(eta)^2  conj(η) η  eta.conj()*eta  Re(η)² + Im(η)²"),
    (abs(2 * abs(g) - 1), "|2 |g| - 1|"),
    (gamma_prime**2, r"\gamma^{\prime 2}  γ′²  gamma'^2"),
]

DISSIPATORS = [
    (kappa * D(a), r"kappa D[a]  κ*D(a)  \kappa\mathcal{D}[\hat a]\rho  D[a] κ  κD[a](ρ)  κ D[a, a]"),
    (kappa / 2 * D(a), r"kappa/2 D[a]  κ D[a]/2  \frac{\kappa}{2}\mathcal D\left[a\right]"),
    (gamma * (D(a) + D(sigma)), "γ (D[a] + D[sigma-])  γ D[a] + γ D[σ₋] + 0"),
    (D(a**2) + D(tau1 + tau_2), "D[a^2] + D[tau1+tau2]"),
    (eta * D(a, b) + sympy.conjugate(eta) * D(b, a), "η D[a, b] + h.c."),
    (D(atom["g", "e"]), "D[atom[g,e]]  D[|g><e|]"),
    (Dissipator(), "0  0 D[a]"),
]


@pytest.mark.parametrize(("text", "expected"), cases(OPERATORS))
def test_operator(text, expected):
    assert parse_operator(text, VOCABULARY) == expected


@pytest.mark.parametrize(("text", "expected"), cases(SCALARS))
def test_scalar(text, expected):
    assert parse_scalar(text, VOCABULARY) == scalar(expected)


@pytest.mark.parametrize(("text", "expected"), cases(DISSIPATORS))
def test_dissipator(text, expected):
    assert parse_dissipator(text, VOCABULARY) == expected


@pytest.mark.parametrize(
    "name",
    [
        "gamma",
        "beta",
        "zeta",
        "lambda",
        "N",
        "S",
        "E",
        "Q",
        "J",
        "n",
        "t",
        "np",
        "i",
        "I",
        "e",
        "pi",
        "j",
        "D",
        "sin",
        "exp",
        "hc",
        "im",
    ],
)
def test_a_declared_name_beats_every_other_meaning(name):
    vocabulary = declare(a, parameters=name)
    assert parse_operator(f"2{name} (a† a)", vocabulary) == 2 * parameters(name) * A * a
    assert vocabulary.parameter(name + "_" * keyword.iskeyword(name)) == parameters(name)


def test_upright_constants_and_the_dissipator_outlive_their_names():
    vocabulary = declare(a, parameters="i e D")
    symbols = parameters("i e D")
    assert parse_scalar(r"\mathrm{i} i \mathrm{e}^{e}", vocabulary) == i * symbols[0] * exp(symbols[1])
    assert parse_dissipator("D D[a]", vocabulary) == symbols[2] * D(a)
    assert parse_operator("D[a + 1]", vocabulary) == symbols[2] * (a + 1)


@pytest.mark.parametrize("names", ["i", "i I", "i I j"])
def test_printing_avoids_the_names_that_are_taken(names):
    coefficient = 2 * i * sympy.prod(map(parameters, names.split()))
    vocabulary = declare(a, parameters=names)
    assert parse_operator(repr(coefficient * a), vocabulary) == coefficient * a
    assert parse_dissipator(repr(coefficient * D(a, A)), vocabulary) == coefficient * D(a, A)


def test_signs_in_the_names_of_parameters():
    plus, minus = parameters("gamma_plus gamma_minus")
    vocabulary = declare(a, parameters="gamma_plus gamma_minus")
    assert parse_dissipator(r"\gamma_+ D[a†] + γ₋ D[a]", vocabulary) == plus * D(A) + minus * D(a)


def test_kets_and_bras_name_a_qubit_or_one_of_several_atoms():
    assert parse_operator("|e><g| + |g><g|", declare(sigma)) == sigma.plus + sigma * sigma.plus
    first, second = levels("A1", "0 1 alpha"), levels("A2", "0 1")
    vocabulary = declare(first[0, 1], second[0, 1])
    assert parse_operator(r"|0\rangle_2\langle 1| |\alpha⟩⟨0|", vocabulary) == second[0, 1] * first["alpha", 0]


def test_names_declared_in_greek_answer_to_their_spelled_forms():
    vocabulary = declare(qubit("σ"), boson("a_prime"), parameters="ωc")
    expected = parameters("ωc") * qubit("σ").z * boson("a_prime").dag()
    assert parse_operator(r"omega_c \sigma_z a'^\dagger", vocabulary) == expected


@pytest.mark.parametrize("spelling", ["omega_c", "ωc", "ω_c", r"\omega_c", r"\omega_{\rm c}", " omega_c "])
def test_a_parameter_is_found_by_any_spelling(spelling):
    assert VOCABULARY.parameter(spelling) == omega_c


def test_a_missing_name_comes_with_the_nearest():
    assert VOCABULARY.mode("τ₁").name == "tau1"
    with pytest.raises(ParseError, match="Did you mean omega_c"):
        VOCABULARY.parameter("ω_d")
    for spelling in ("sigma_z", "a†", "a'", "g", ""):
        with pytest.raises(ParseError, match="is not a mode"):
            VOCABULARY.mode(spelling)
