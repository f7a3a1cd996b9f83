"""A master equation is recognised by its algebra, however it is written."""

import re

import numpy as np
import pytest
import qutip

from symlind import D, LimitError, Model, ModelError, ParseError, SymlindError, boson, parameters, qubit

a, b, sigma = boson("a"), boson("b"), qubit("sigma")
omega, g, kappa, gamma, alpha = parameters("omega g kappa gamma alpha")
MODES = {"a": "boson", "b": "boson", "sigma": "qubit"}
VALUES = {"omega": 1.3, "g": 0.4, "kappa": 0.7, "gamma": 0.2, "alpha": 0.6, "N": 0.5, "phi": 0.9}
VALUES |= {"M": {"value": "0.3 + 0.4i", "assume": "complex"}}
LOSS = "(2 a ρ a† - a† a ρ - ρ a† a)"


def model(text, **more):
    return Model(master_equation=text, modes=MODES, parameters=VALUES, **more)


def written_out(jump):
    return f"(({jump}) ρ ({jump})† - {{({jump})† ({jump}), ρ}}/2)"


@pytest.mark.parametrize(
    "left",
    [
        *("", r"\dot\rho =", r"d\rho/dt =", r"\frac{d\rho}{dt} =", r"\partial_t \rho =", r"\dot{\hat\rho}_S(t) ="),
        *(r"\mathcal{L}\rho =", r"\frac{\mathrm{d}}{\mathrm{d}t}\hat{\rho}(t) &=", "ρ̇ =", "drho_dt =", "L(rho) ="),
        *(r"\frac{\partial \rho}{\partial t} = \mathcal{L}[\rho] =", r"\dv{\rho}{t} =", "∂ₜρ =", r"\dot{\varrho} ="),
    ],
)
def test_left_sides(left):
    found = model(rf"{left} -i[\omega a^\dagger a, \rho] + \kappa \mathcal{{D}}[a]\rho")
    assert (found.hamiltonian, found.dissipator) == (omega * a.dag() * a, kappa * D[a])


@pytest.mark.parametrize(
    "text",
    [
        r"-\frac{i}{\hbar}[\hat H, \hat\rho_S(t)] + \kappa \mathcal{D}[a]\hat\rho_S(t)",
        f"i[ρ, H] + κ/2 {LOSS}",
        "-i(Hρ − ρH) + κ(aρa† − ½{a†a, ρ})",
        r"\frac{1}{i\hbar}[H(t), \rho(t)] + \frac{\kappa}{2}\left([a\rho, a^\dagger] + \mathrm{H.c.}\right)",
        "-i[H, ρ] - κ/2 ([a†, aρ] + [ρa†, a])",
        "-i[H, ρ] + κ/2 (aρa† - a†aρ + h.c.)",
        "-i[H, ρ]_- + κ aρa† - κ/2 [a†a, ρ]_+",
        r"-i(H_{\rm eff}\rho - \rho H_{\rm eff}^\dagger) + c \rho c^\dagger",
        "-i H_eff ρ + h.c. + κ aρa†",
        r"i\hbar\,\partial_t\rho = [H, \rho] + i\hbar\kappa D[a](\rho)",
        "-1j*commutator(H, rho) + kappa*(a*rho*a.dag() - 0.5*anticommutator(a.dag()*a, rho))",
        r"\underbrace{-i\comm{H}{\rho}}_{\text{unitary}} + \overbrace{\kappa D[a]\rho}^{\rm loss}",
        f"-i[H, ρ] + 2 κ D[a]ρ - κ/2 {LOSS}",
        ["-i[H, ρ] + κ aρa†", "-κ/2 {a†a, ρ}"],
    ],
)
def test_one_equation_in_many_forms(text):
    definitions = {"H_eff": "H - i κ a†a/2", "c": "sqrt(kappa) a"}
    found = model(text, hamiltonian="ω σ_z/2 + g (a† σ₋ + h.c.)", definitions=definitions)
    assert found.hamiltonian == omega * sigma.z / 2 + g * (a.dag() * sigma + a * sigma.plus)
    assert repr(found.dissipator) == "κ D[a]"


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("γ(σ_zρσ_z − ρ)", "γ D[σ_z]"),
        ("σ_z ρ (γ σ_z) − γρ", "γ D[σ_z]"),
        ("-γ/2 [σ_z, [σ_z, ρ]]", "γ D[σ_z]"),
        ("[a + a†, [ρ, a + a†]]", "2 D[a + a†]"),
        ("-γ [a†a, [a†a, ρ]]", "2 γ D[a† a]"),
        (f"κ {written_out('a + b')}", "κ D[a + b]"),
        (f"κ {written_out('a - alpha')}", "κ D[a - α]"),
        (written_out("√κ a + √γ b"), "D[√κ a + √γ b]"),
        ("κ(aρa† - aρb† - bρa† + bρb† - {(a - b)†(a - b), ρ}/2)", "κ D[a - b]"),
        ("g² aρa† + g α (aρb† + bρa†) + α² bρb† - {(g a + α b)†(g a + α b), ρ}/2", "D[g a + α b]"),
        ("(κ + γ) aρa† + κ(aρb† + bρa† + bρb†) - {κ (a + b)†(a + b) + γ a†a, ρ}/2", "κ D[a + b] + γ D[a]"),
        (f"κ/2 {LOSS} + κ D[b]ρ + γ (aρb† - {{b†a, ρ}}/2 + h.c.)", "κ D[b] + κ D[a] + γ D[a, b] + γ D[b, a]"),
    ],
)
def test_the_short_form_under_either_key(text, short):
    for found in (model(text), Model(0, text, modes=MODES, parameters=VALUES)):
        assert (found.hamiltonian, repr(found.dissipator)) == (0, short)


def squeezed(a, b, s, rho):
    A, m = a.dag(), 0.3 + 0.4j
    thermal = 1.5 * (2 * a * rho * A - A * a * rho - rho * A * a) + 0.5 * (2 * A * rho * a - a * A * rho - rho * a * A)
    phase = m * (2 * a * rho * a - a * a * rho - rho * a * a)
    return 0.35 * (thermal - phase - np.conj(m) * (2 * A * rho * A - A * A * rho - rho * A * A))


def cascaded(a, b, s, rho):
    def loss(c):
        return c * rho * c.dag() - (c.dag() * c * rho + rho * c.dag() * c) / 2

    forward = np.exp(0.9j) * qutip.commutator(s.dag(), a * rho)
    return 0.7 * loss(a) + 0.2 * loss(s) - np.sqrt(0.14) * (forward + forward.dag())


def displaced(a, b, s, rho):
    c = a + 0.6j
    return c * rho * a.dag() - 0.6j * c * rho - (c.dag() * c * rho + rho * c.dag() * c) / 2


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        (
            f"κ (N + 1)/2 {LOSS} + κ N/2 (2a†ρa - a a†ρ - ρ a a†) - κ/2 (M*(2aρa - a²ρ - ρa²) + h.c.)",
            squeezed,
        ),
        ("κ D[a]ρ + γ D[σ₋]ρ - sqrt(κ γ) (exp(i φ) [σ₊, aρ] + h.c.)", cascaded),
        ("(a + iα) ρ a† - iα (a + iα) ρ - {(a + iα)†(a + iα), ρ}/2", displaced),
    ],
)
def test_against_matrices(text, reference):
    # The state keeps away from the cutoff, where a a† = a† a + 1 fails.
    sizes = (5, 5, 2)
    lowering = [
        qutip.tensor([qutip.destroy(n) if k == j else qutip.qeye(n) for k, n in enumerate(sizes)]) for j in (0, 1)
    ]
    low = qutip.tensor(*(qutip.qdiags([[1, 1, 1, 0, 0]], 0) for _ in range(2)), qutip.qeye(2))
    rho = low * qutip.rand_dm(list(sizes), seed=3) * low
    exported = model(text).to_qutip(cutoff=5)
    found = qutip.vector_to_operator(exported.liouvillian * qutip.operator_to_vector(rho))
    assert (found - reference(*lowering, exported.operator("sigma_-"), rho)).norm() < 1e-12


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("κ aρa†", "do not keep the trace: d(Tr ρ)/dt = ⟨T⟩ with T = κ a† a."),
        ("κ (aρa† - {a†a, ρ})", "with T = -κ a† a."),
        ("-i((ω - iκ) a†a ρ - ρ (ω + iκ) a†a)", "with T = -2 κ a† a."),
        ("κ (aρa† - a†aρ)", "do not keep ρ Hermitian"),
        ("[ω a†a, ρ]", "needs the factor i"),
        ("-i[g a, ρ]", "a Hermitian H"),
        (f"-κ {LOSS}", "the rate -2 κ of D[a] is negative"),
        ("γ [σ_z, [σ_z, ρ]]", "is negative"),
        ("κ (aρb† - {b†a, ρ}/2 + h.c.)", "is not positive"),
        ("-i[a†a, ρ] + κ a†a", "this term has no ρ"),
        ("κ a†a", "holds no state ρ"),
        ("ρ a†a ρ", "linear in ρ"),
        ("ρ^2", "ρ cannot stand here"),
        ("D[a ρ]", "ρ cannot stand here"),
        ("D[a]ρ a", "only a rate"),
        ("D[a]ρ_S + D[b]ρ_B", "one state"),
        ("D[a]ρ(0)", "at another time"),
        ("-i[a†a, ρ] + κ [aρ, a†] + h.c.", "ambiguous"),
        ("σ_zρσ_z - ρ + κ [aρ, a†] + h.c.", "ambiguous"),
        (r"\kappa \mathcal{L}[a]\rho", "twice"),
        (r"\ddot\rho = D[a]\rho", "not understood"),
        ("-i[H, ρ]", 'H = "…" under [definitions]'),
    ],
)
def test_what_is_no_master_equation_is_refused(text, cause):
    with pytest.raises(SymlindError, match=re.escape(cause)):
        model(text)


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("D[a]ρ", {"hamiltonian": "a† a"}, "does not use the hamiltonian"),
        ("-i[H_eff, ρ]", {"hamiltonian": "a† a"}, "H_eff is not declared"),
        ("-i[H, ρ]", {"hamiltonian": "a† a", "definitions": {"H": "b† b"}}, "rename the other H"),
        ("-i[a†a, ρ]", {"dissipator": "D[a]"}, "move the terms of dissipator"),
    ],
)
def test_keys_that_contradict_it(text, keys, cause):
    with pytest.raises(ParseError, match=cause):
        model(text, **keys)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("H", {"definitions": {r"\hat H": "g σ_x"}}),
        ("H", {"hamiltonian": ["g σ₊", "g σ₋"]}),
        (r"H_{\rm S}", {"hamiltonian": r"\frac{H_S}{\hbar} = g σ_x"}),
        (r"\hat{\mathcal{H}}", {"hamiltonian": "g σ_x"}),
    ],
)
def test_the_names_of_the_hamiltonian(name, keys):
    assert model(rf"-i[{name}, \rho]", **keys).hamiltonian == g * sigma.x


def test_a_commutator_in_the_dissipator_joins_h_but_does_not_repeat_it():
    found = Model("ω a†a", ["-i g [a†a, ρ]", "aρa†", "-{a†a, ρ}/2"], modes=MODES, parameters=VALUES)
    assert (found.hamiltonian, found.dissipator) == ((omega + g) * a.dag() * a, D[a])
    assert "was added to H" in repr(found)
    with pytest.raises(ModelError, match="repeats a term of the hamiltonian"):
        Model("ω a†a", "-i [ω a†a, ρ] + D[a]ρ", modes=MODES, parameters=VALUES)


def test_a_declared_hbar_is_a_parameter():
    tables = {"modes": MODES, "parameters": {"hbar": 2, "g": 1}}
    found = Model(master_equation=r"i\hbar\dot\rho = [g σ_x, ρ]", **tables)
    assert found.hamiltonian == g / parameters("hbar") * sigma.x
    assert "ħ is not declared" not in repr(found)
    with pytest.raises(ParseError, match="gives H/ħ"):
        Model("H/ħ = g σ_x", master_equation="-i/ħ [H, ρ]", **tables)


def test_the_model_as_read_says_how_it_was_found():
    text = " ".join(repr(model(f"-i/ħ [ħ ω a†a, ρ] + κ/2 {LOSS}").where(kappa="g")).split())
    assert "H = ω a† a dissipator = g D[a] ħ is not declared, so it is 1. H and the dissipator were found" in text
    assert "found" not in repr(Model("a† a", "D[a]ρ", modes=MODES))


def test_nested_commutators_meet_a_limit():
    with pytest.raises(LimitError):
        model("[σ_x, " * 60 + "ρ" + "]" * 60)
