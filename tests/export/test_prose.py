"""In a document's headings and sentences the model's names are mathematics, and all else is text."""

import pytest

from symlind import Model
from symlind.export.document import Heading, latex_body
from symlind.export.report import model_as_read
from tests.running import compile_latex, model_file, needs_tex, symlind

MODES = {"a": "boson", "s1": "qubit", "q": "levels g e f", "c_L_in": "fermion", "J": "ensemble 2"}
MODEL = Model("gamma_m a† a", modes=MODES, parameters={"gamma_m": 1e-5, "T1": 1000, "g_prime": "2 pi"})


def typeset(item):
    body = latex_body([*model_as_read(MODEL._equation), item])
    return body.splitlines()[-1].replace(r"\,\allowbreak", "")


def test_the_model_as_read():
    body = latex_body(model_as_read(MODEL._equation))
    assert r"Modes: $a$ (boson), $s_{1}$ (qubit), $q$ (levels g e f)," in body
    assert r"Parameters: $\gamma_{m} = 1\times 10^{-5}$, $T_{1} = 1000$, $g^{\prime} = 2" in body


@pytest.mark.parametrize("text", ["q[f,f]", "s1_+", "s1_z a†^2 a", "c_L_in† c_L_in", "T1^2 J_z^2 - a", "g_prime a"])
def test_an_operator_in_a_heading_is_set_as_in_an_equation(text):
    operator = MODEL.operator(text)
    assert typeset(Heading(f"⟨{operator}⟩(t)")) == rf"\section*{{\boldmath $\langle {operator.latex()}\rangle (t)$}}"


@pytest.mark.parametrize(
    ("sentence", "latex"),
    [
        ("At gamma_m = 0.5 it is a Jordan block.", r"At $\gamma_{m} = 0.5$ it is a Jordan block."),
        ("--up-to K gives more.", "-{}-up-to K gives more."),
        ("The spectrum of a", "The spectrum of $a$"),
        ("D[s_1⁻, a†] raises a† a by 1.", r"$D[s_{1}^{-}, a^{\dagger}]$ raises $a^{\dagger} a$ by 1."),
        ("Just quote T_1x and T_12.", r"Just quote T\_1x and T\_12."),
        ("T_1$ T_1% T_1}", r"T\_1\$ T\_1\% T\_1\}"),
    ],
)
def test_sentences(sentence, latex):
    assert typeset(sentence) == latex


def test_the_users_own_words_stay_text(tmp_path):
    path = model_file(tmp_path, "T1 a† a", modes={"a": "boson"}, extra="description = 'T1 = a'", name="T1", T1=1)
    assert symlind("derive", path, "--out", tmp_path).status == 0
    assert "\\section*{Model T1}\nT1 = a.\n" in (tmp_path / "T1.tex").read_text()


@needs_tex
@pytest.mark.parametrize(
    "command", [("derive",), ("evolve", "--initial", "s1=e", "--observe", "s1_z"), ("equations", "--observe", "s1")]
)
def test_a_document_has_no_raw_names_and_compiles(command, tmp_path):
    path = model_file(tmp_path, "Omega_p cos(phi_1)^2 s1_x", "1/T1 D[s1]", {"s1": "qubit"}, Omega_p=1, phi_1=1, T1=2)
    assert symlind(command[0], path, *command[1:], "--out", tmp_path).status == 0
    (document,) = tmp_path.glob("*.tex")
    assert r"\_" not in document.read_text()
    compile_latex(document)
