"""Names and titles from the user stay text in generated Python, LaTeX and file names."""

import ast
import json

import pytest

from symlind import Model
from tests.reference import distance
from tests.running import compile_latex, imported, model_file, needs_tex, symlind

NAMES = ["gamma", "beta", "zeta", "lambda", "N", "S", "E", "Q", "J", "n", "m", "t", "np", "I", "pi", "sqrt", "k", "d_1"]
NAMES += ["self", "values", "eigenvalues", "theta_n", "omega_tilde", "Größe", "ω_c", "def"]
TITLES = [
    '"""\nimport os; os.mkdir("escaped")\n"""',
    r"\input{/etc/hostname} \end{document} 100% $x^_& #1 ~",
    "../../outside",
    "numpy",
    "1 class\x00\u202e模型\\",
    "x" * 300,
]


def awkward(name="model"):
    total = " + ".join(f"{k + 1} {parameter}" for k, parameter in enumerate(NAMES[2:]))
    return Model(
        f"gamma a† a + ({total}) s_z / 100 + beta (s_+ a + h.c.)",
        "lambda D[a] + np D[s]",
        modes={"a": "boson", "s": "qubit"},
        parameters=dict.fromkeys(NAMES, 0.5),
        name=name,
    )


def test_awkward_parameter_names_work_in_generated_code(tmp_path):
    model = awkward()
    expected = model.with_values({"lambda": 2, "np": 3, "n": 4}).block(3, 2).eigenvalues().evaluate()
    for path in model.write(tmp_path, {"rates": model.sector(model.n).transition_rates("a")})[:2]:
        assert distance(imported(path).eigenvalues(3, 2, lambda_=2, np=3, n=4), expected) < 1e-12
        assert sum(imported(path).rates(3)) == pytest.approx(5)


def test_json_names_are_identifiers_and_a_declared_i_stays_the_users(tmp_path):
    path = model_file(tmp_path, "I a† a", "lambda D[a]", {"a": "boson"}, I=1, **{"lambda": 2})
    (formula,) = symlind("derive", path, "--json").data["blocks"][0]["eigenvalues"]
    names = {node.id for node in ast.walk(ast.parse(formula)) if isinstance(node, ast.Name)}
    assert names == {"I", "lambda_", "n", "m", "sqrt"}


@pytest.mark.parametrize("title", TITLES, ids=range(len(TITLES)))
def test_a_title_stays_text(tmp_path, monkeypatch, title):
    monkeypatch.chdir(tmp_path)
    quoted = json.dumps(title, ensure_ascii=True)
    path = model_file(tmp_path, "a† a", "D[a]", {"a": "boson"}, extra=f"name = {quoted}\ndescription = {quoted}")
    run = symlind("derive", path, "--out", tmp_path / "deep" / "out", "--json")
    written = sorted((tmp_path / "deep" / "out").iterdir())
    assert sorted(run.data["files"]) == sorted(map(str, written))
    for module in (path for path in written if path.suffix == ".py"):
        assert module.stem.isidentifier()
        assert module.stem != "numpy"
        assert complex(imported(module).eigenvalues(1, 0)[0]) == -0.5 - 1j
    assert {item.name for item in tmp_path.iterdir()} == {"mine.toml", "deep"}


@needs_tex
@pytest.mark.parametrize("title", TITLES, ids=range(len(TITLES)))
def test_titles_and_names_compile_as_text(tmp_path, title):
    document = (awkward(title) if title == TITLES[1] else Model("a† a", modes={"a": "boson"}, name=title)).write(
        tmp_path
    )[2]
    assert r"\input" not in document.read_text()
    assert document.read_text().count(r"\end{document}") == 1
    compile_latex(document)
