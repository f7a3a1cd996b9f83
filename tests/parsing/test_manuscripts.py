"""Text pasted from a manuscript keeps its meaning, whatever its braces, spacing and line breaks."""

import re

import pytest

from symlind import Model, ParseError, load

MODES = {"a": "boson", "b1": "boson", "b2": "boson", "sigma": "qubit", "J": "spin j", "S1": "spin 1/2", "S2": "spin 1"}
PARAMETERS = {"j": 1, "g": 1, "g2": 1, "N": 1, "n_bar": 1, "omega": 1, "omega_c": 1, "phi": 1}
MODEL = Model(modes=MODES, parameters=PARAMETERS)


def dissipator(text):
    return Model(0, text, modes=MODES, parameters=PARAMETERS).dissipator


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"a^{+2} a^2", "a† a† a a"),
        (r"b_1^{+\,3} + J^{+2}", "b1†^3 + J_+^2"),
        (r"10^{+2} g^{+2} e^{+2} a", "100 g^2 exp(2) a"),
        *((rf"g (a + {hc})", "g a + g a†") for hc in (r"{\rm H.c.}", r"\rm{h.c.}", r"{\mathrm{H.c.}}", r"{\it c.c.}")),
        (r"\hat{a^\dagger} \hat{\sigma_{z}} + \hat{\sigma^+} + \hat{\sigma_-}", "a† sigma_z + sigma_x"),
        (r"g \hat{a + b_1}", "g a + g b1"),
        (r"\hat{\mathcal{H}} ={}& g a \\ &{}- \omega b_1 + {} \\[2pt] & a^{\dagger}{}^{2}", "g a - omega b1 + a†^2"),
        (r"a^{\dagger}a^{} + b_1^\dagger b_2^{\vphantom{\dagger}} + b_2^{\phantom\dagger}", "a† a + b1† b2 + b2"),
        (r"{\hat\sigma}^{-} + \frac{1}{2}{\sigma}^{z} + {g}^{(2)} + {g}^{-1}", "sigma_- + sigma_z/2 + g2 + 1/g"),
        (r"{\rm e}^{{\rm i}\phi} \hspace{2mm} a \times \\ \times b_1", "exp(i phi) a b1"),
        (r"b^{\dagger 2}_1 + \omega^2_c a + g^{3}_{2} + ω²_c", "b1†^2 + omega_c^2 a + g2^3 + omega_c^2"),
        (r"\mathbb{1} + 2\mathbb{I} + \mathds 1 + g\openone + 𝟙 + \hat{\mathrm{I}} + \hat{\mathbb{1}}", "7 + g"),
        (r"a + \\ &\phantom{=} g b_1^\phantom{2} a", "a + g a b1"),
        (r"\begin{alignat}{2} g a \end{alignat}", "g a"),
        ("(1 + I) a + I g + I a + a I + exp(I)", "a + 3 i a + i g + exp(i)"),
        ("g/sqrt(2j) + N/(2j)", "g/sqrt(2 j) + N/(2 j)"),
        ("2 pi (5) + g*(2) + (2) a + g (2) a", "10 pi + 2 g + 2 a + 2 g a"),
        (r"g (\bar n + 1) + g (n_bar)", "2 g n_bar + g"),
        ("omega J_z + g (J^2 + h.c.)", "omega J_z + g J_-^2 + g J_+^2"),
        ("J*J + dag(J)^2 + (S1 + S2)†^2 (S1 + S2)^2", "J_-^2 + J_+^2 + (S1_+ + S2_+)^2 (S1_- + S2_-)^2"),
        ("S1 S2 + sigma*S1 + (a + J)^2", "S1_- S2_- + sigma_- S1_- + (a + J_-)^2"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*may be a function")
def test_it_is_read_as_meant(text, meant):
    assert MODEL.operator(text) == MODEL.operator(meant)


SQUARES = [
    *(r"{\hat J}^2", r"{\hat{J}}^{2}", "J*J", "J J", "(S1 + S2)^2", "(J/2)**2", r"g S_1 \cdot (S_2 + J)"),
    *("J^2 - J_+ J_-", "g J^2 + g a J_+ + h.c.", r"g S_1 \cdot S_2 + \omega a^\dagger a", "a† a + g (J^2 - J_z^2)"),
    "J^2 + (a + h.c.)",
]
ARGUMENTS = [
    *(r"\bar n \left( \omega \right)", r"\bar n\!\left(\omega\right)", r"\bar n (\omega)", r"\bar n{(\omega)}"),
    *(r"\bar n[\omega]", r"g(+\omega)", r"\bar n(2\omega)"),
]


@pytest.mark.parametrize(
    ("text", "repair"),
    [
        *((text, "write † for an adjoint") for text in ("a^+2", "(a + b1)^{+2}", r"a^{\,+1}", "sigma^{+(2)}")),
        *((text, "the sum over the components") for text in SQUARES),
        *((text, "reads as a function") for text in ARGUMENTS),
        *((text, "write 1 for the identity") for text in ("(I + sigma_z)/2", "a^2 - g^2 I", "I/2 + a", "a - g*(I)")),
        (r"\frac{I}{2} + \sigma_z", "write 1 for the identity"),
        *((text, "write i for") for text in ("exp(2j*pi/3) J_+", "1e-3j g", "g*2j")),
        *((text, "a label or an uncertainty") for text in ("g (a + a†)    (12)", "a^2 (2.3)\n + a", "1.5(2)")),
        *((text, "a label or an uncertainty") for text in ("sigma_z(1)", "g(2) a")),
        (r"g a \\ g b_1", "whether this line is a new term"),
        *((text, "this is the parameter N") for text in ("ωN̂", r"\hat{N^{2}}")),
        *((text, "needs a raw string") for text in ("\alpha a", "\frac{g}{2} a", "g \times a")),
    ],
)
def test_it_is_refused_with_the_repair(text, repair):
    with pytest.raises(ParseError, match=re.escape(repair)):
        MODEL.operator(text)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"g {\mathcal D}[a^{+2}] + {\mathcal{D}}[a]\rho(t)", "g D[a†^2] + D[a]"),
        (r"\frac{g}{2}(2 a\rho a^\dagger - a^\dagger a\rho - \rho a^\dagger a)", "g D[a]"),
        ("D[J^2] + D[a - I g]", "D[J_-^2] + D[a - i g]"),
    ],
)
def test_a_dissipator_is_read_as_meant(text, meant):
    assert dissipator(text) == dissipator(meant)


@pytest.mark.parametrize(
    ("text", "repair"),
    [
        ("D[a^2 - g^2 I]", "write 1 for the identity"),
        (r"\dot\rho = -i[H,\rho] + g D[a]\rho", 'as master_equation = "…"'),
        (r"\frac{d\rho}{dt} = g D[a]\rho", 'as master_equation = "…"'),
        (r"-i[\hat H, \hat\rho] + g D[a]", "In master_equation"),
    ],
)
def test_a_dissipator_is_refused_with_the_repair(text, repair):
    with pytest.raises(ParseError, match=re.escape(repair)):
        dissipator(text)


@pytest.mark.parametrize("quotes", ['"', '"""', "'", "'''"])
def test_a_line_break_is_one_in_any_quotes(tmp_path, quotes):
    def read(text):
        path = tmp_path / "model.toml"
        path.write_text(f'hamiltonian = {quotes}{text}{quotes}\n[modes]\na = "boson"\n[parameters]\ng = 1\n', "utf-8")
        return load(path).hamiltonian

    assert read(r"a^\dagger a \\[2pt] - g") == MODEL.operator("a† a - g")
    for text in (r"a^\dagger a - \nonumber \\ & - g", r"a† a - \\ - g"):
        with pytest.raises(ParseError, match="keep one"):
            read(text)
    with pytest.raises(ParseError, match="a new term"):
        read(r"a^\dagger a \\ g")
