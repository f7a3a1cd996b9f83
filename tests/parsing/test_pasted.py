"""Left sides, ħ, signs as subscripts, levels, braces and vectors, as manuscripts write them."""

import re

import pytest

from symlind import D, Model, ParseError, boson, fermion, levels, load, parameters, qubit, spin

a, b, sigma, c = boson("a"), boson("b"), qubit("sigma"), fermion("c_downarrow")
S1, S2, s = spin("S1", 0.5), spin("S2", 1), levels("s", "e u_1 u2")
g, w, B_x, B_y, B_z, gamma_up = parameters("g w B_x B_y B_z gamma_up")
MODES = {"a": "boson", "b": "boson", "sigma": "qubit", r"c_\downarrow": "fermion", "S1": "spin 1/2", "S2": "spin 1"}
TABLES = {
    "modes": MODES | {"s": "levels e u_1 u_{2}"},
    "parameters": {x.name: 1 for x in (g, w, B_x, B_y, B_z, gamma_up)},
}
MODEL = Model(**TABLES)
N, EXCHANGE = a.dag() * a, S1.x * S2.x + S1.y * S2.y + S1.z * S2.z

READINGS = [
    (w * N, r"\hbar w a^\dagger a  hbar*w*a†a  ħw a†a  ℏ w a†a  \frac{w}{\hbar^2} a†a  \hslash w a†a"),
    (N, r"\frac{H}{\hbar} = a†a  \frac{\hat H_0(t)}{\hbar} &= a†a  \frac{1}{\hbar} H = a†a  H(t) = a†a  \hat V = a†a"),
    (N, r"\boldsymbol{a}^\dagger\boldsymbol{a}  \mathbf{a^\dagger a}  {\bf a}†\bm a  \mathbf{H} = a†a\mathbf{1}"),
    (
        gamma_up * c.dag(),
        r"\gamma_\uparrow c_\downarrow^\dagger  γ_↑ c↓†  \gamma_{\uparrow}\hat c^\dagger_{\downarrow}",
    ),
    (s["u_1", "u_1"], r"|u_1\rangle\langle u_1|  |u_{1}><u1|  \ket{u_{1}}\bra{u₁}  s_{u_1 u_1}  s[u1,u_1]"),
    (s["e", "u2"], r"s_{e u_2}  s_{e,u_{2}}  s_{eu2}  |e><u_2|"),
    (sigma.plus, r"|\uparrow\rangle\langle\downarrow|  \boldsymbol{\sigma}_+  \boldsymbol{\sigma^+}"),
    (-a, r"commutator(a†a, a)  qt.commutator(a†a, a)  \comm{a†a}{a}  [a†a, a]_-"),
    (2 * N + 1, r"anticommutator(a, a†)  \acomm{a}{a^\dagger}  [a, a†]_{+}"),
    (w * N + g * (a + a.dag()), r"\overbrace{w a†a}^{H_0} + \underbrace{g a + h.c.}_{\text{the drive, 50\%}}"),
    (g * a + b, r"g \underbrace{a}_\text{a mode} + \boxed{b}  \underbrace{g \overbrace{a}^1 + b}_\alpha"),
    (g * EXCHANGE, r"g \mathbf{S}_1 \cdot \mathbf{S}_2  \vec S_1·\vec S_2 g  g\,\hat{\vec{S}}_1\cdot\bm{\hat S}_2"),
    (2 * EXCHANGE + 2.75, r"(\mathbf{S}_1 + \mathbf{S}_2)^2  (\vec S_1 + \vec S_2)\cdot(\vec S_2 + \vec S_1)"),
    (EXCHANGE**2, r"(\mathbf{S_1}\cdot\mathbf{S_2})^2"),
    (-(B_x * sigma.x + B_y * sigma.y + B_z * sigma.z) / 2, r"-\frac12 \vec B \cdot \vec\sigma  -B⃗·σ⃗/2"),
]


@pytest.mark.parametrize(("text", "meant"), [(text, meant) for meant, row in READINGS for text in row.split("  ")])
def test_it_is_read_as_meant(text, meant):
    assert MODEL.operator(text) == meant


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *((text, "larger by 2π") for text in ("H/h = w a†a", r"\frac{H}{h} = a†a", r"H/2\pi = a†a", "H/(2πħ) = a†a")),
        *((text, "master_equation") for text in (r"\dot\rho = a", "-i[a†a, rho]")),
        ("x = 5", "belongs under [parameters]"),
        ("g = a†a", "right side"),
        ("c_ops = a†a", "c_ops is not declared"),
        *((text, "acts as a bracket") for text in (r"g \underbrace{a + b}_x", r"a - \overbrace{a + b}^x")),
        (r"a \underbrace{- b}_x", "acts as a bracket"),
        *((text, "is a vector") for text in (r"\vec S_1", r"\vec S_1 \times \vec S_2", r"\vec S_1 \vec S_2")),
        *((text, "is a vector") for text in (r"\vec S_1 \cdot S_2", r"\vec S_1 + a", r"\mathbf{S}_2^3")),
        *((text, "written as a vector") for text in (r"\vec a", r"\mathbf{g} a", r"\boldsymbol{\sigma}^\dagger")),
        ("commutator(a)", "two operators"),
        ("commutator a", "write commutator(A, B)"),
        ("|u_3><e|", "no such atom"),
    ],
)
def test_it_is_refused_with_the_cause(text, cause):
    with pytest.raises(ParseError, match=re.escape(cause)):
        MODEL.operator(text)


@pytest.mark.parametrize(
    "dissipator",
    [
        [r"c_1 = \sqrt{w} a", r"\hat L_{2} = b"],
        r"[c_1 = \sqrt{w} a, c_2 = b]",
        r"\mathcal{L}\rho = w D[a]\rho + D[b]\rho",
        r"[w D[a], D[b]]\rho",
        r"[\sqrt{w} a, b](\rho)",
    ],
)
def test_left_sides_in_a_dissipator(dissipator):
    assert Model(0, dissipator, **TABLES).dissipator == w * D[a] + D[b]


def test_a_rate_after_the_state_is_doubtful():
    with pytest.warns(UserWarning, match="read as a rate"):
        assert Model(0, r"D[a]\rho\,(w)", **TABLES).dissipator == w * D[a]


def test_a_named_operator_is_one_jump_but_a_hamiltonian_is_none():
    assert Model(0, "L = a + b", **TABLES).dissipator == D[a + b]
    with pytest.raises(ParseError):
        Model(0, ["H = a† a"], **TABLES)


@pytest.mark.parametrize(
    ("key", "text", "latex"),
    [
        (r"B_\perp", "B_⊥", r"B_{\perp}"),
        (r"A_\parallel", "A_∥", r"A_{\parallel}"),
        (r"A_{\|}", "A_∥", r"A_{\parallel}"),
        (r"\gamma_\uparrow", "γ_↑", r"\gamma_{\uparrow}"),
        (r"g_{1\downarrow}", "g_{1,↓}", r"g_{1,\downarrow}"),
        (r"\Delta\epsilon", "Δε", r"\Delta \epsilon"),
        (r"\delta\omega_c", "δω_c", r"\delta \omega_{c}"),
        (r"\Delta E", "ΔE", r"\Delta E"),
        (r"\mathcal{E}_0", "calE_0", r"\mathcal{E}_{0}"),
    ],
)
def test_a_name_is_declared_as_it_is_written_and_printed_so(key, text, latex):
    model = Model(f"{key} a^\\dagger a", modes={"a": "boson"}, parameters={key: 1})
    assert (repr(model.hamiltonian), model.hamiltonian.latex()) == (f"{text} a† a", latex + r" a^{\dagger} a")
    assert model.operator(f"{text} a† a") == model.operator(f"{latex} a† a") == model.hamiltonian


def test_two_letters_are_one_name_only_where_they_are_no_product():
    def read(text, *names):
        return Model(modes={"a": "boson"}, parameters=dict.fromkeys(names, 1)).operator(text)

    assert read(r"\Delta\epsilon", "Delta_epsilon", "Delta") == parameters("Delta_epsilon")
    assert read(r"\Delta\epsilon", "Delta", "epsilon") == parameters("Delta") * parameters("epsilon")
    with pytest.raises(ParseError, match="Delta is not declared"):
        read(r"\Delta a", "Delta_a")


def test_a_declared_hbar_in_any_spelling_stays_a_parameter():
    for name in ("hbar", "h_bar"):
        assert Model(r"\hbar a† a", modes={"a": "boson"}, parameters={name: 2}).hamiltonian == parameters(name) * N


def test_no_message_advises_to_declare_hbar():
    assert "hbar = 1" not in repr(Model(r"\hbar a† a", modes={"a": "boson"}, parameters={"hbar": 2}))


def test_a_start_names_a_level_in_any_spelling():
    model = Model("0", "D[|e><u_1|]", modes={"s": "levels e u1"})
    assert model.evolve("s_{u_1 u_1}", "s=u_{1}")(0) == pytest.approx(1)


TOML = 'hamiltonian = "a† a"\n[modes]\na = "boson"\n'


def loaded(folder, text):
    (folder / "model.md").write_text(text, encoding="utf-8")
    return load(folder / "model.md")


@pytest.mark.parametrize(
    "page",
    [
        f"```toml\n{TOML}```\n",
        f"```\n{TOML}```",
        f"Here's the model [1]:\n\n~~~ TOML\n{TOML}~~~\n\nRun it:\n\n```sh\nsymlind derive model.toml\n```\n",
        f'description = """\n```\nnot = "the model"\n```\n"""\n{TOML}',
    ],
)
def test_a_model_in_a_markdown_fence(page, tmp_path):
    assert loaded(tmp_path, page).hamiltonian == N


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        (f"```toml\n{TOML}```\n```toml\n{TOML}```\n", "2 of the Markdown fences"),
        (f'dissipator = "D[a]"\n```toml\n{TOML}```\n', "line 1 is outside"),
        (f"Text\n\n```toml\nname = x\n{TOML}```\n", "line 4 is not valid TOML"),
    ],
)
def test_a_fence_hides_nothing(page, cause, tmp_path):
    with pytest.raises(ParseError, match=cause):
        loaded(tmp_path, page)
