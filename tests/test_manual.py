"""Every example of the manual runs, each page in a folder of its own, from top to bottom.

In a console block `...` stands for any output, and a command must succeed unless `$ echo $?` shows another status.
"""

import doctest
import json
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import symlind
from symlind import limits
from tests import running

DOCS = running.ROOT / "docs"
PAGES = [running.ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
FENCE = re.compile(r"^(?:<!-- file: (\S+) -->\n+)?```(\w*)\n(.*?)^```$", re.M | re.S)
COVERED_BY_CI = ("make", "pip")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Work in an empty folder, and forget the modules imported from it: pages reuse their names."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    before = set(sys.modules)
    yield tmp_path
    written = {path.stem for path in tmp_path.iterdir()}
    for name in set(sys.modules) - before:
        if name.partition(".")[0] in written:
            del sys.modules[name]


def run_command(line, shown="", status=0):
    words = shlex.split(line, comments=True)
    if not words or words[0] in COVERED_BY_CI:
        return
    assert words[0] == "symlind", f"cannot run: {line}"
    target = words[-1] if words[-2:-1] == [">"] else None
    run = running.symlind(*words[1 : -2 if target else None])
    assert run.status == status, f"{line}\n{run.err}"
    if target:
        Path(target).write_text(run.out, encoding="utf-8")
    rest = " ".join((run.out + run.err).split())
    for piece in filter(None, (" ".join(piece.split()) for piece in shown.split("..."))):
        assert piece in rest, f"{line} does not print: {piece}\n{run.out}{run.err}"
        rest = rest.partition(piece)[2]


def run_console(text):
    head, *steps = re.split(r"^\$ (?!echo \$\?)", text, flags=re.M)
    assert not head, "a console block begins with $"
    for step in steps:
        line, _, rest = step.partition("\n")
        shown, _, status = rest.partition("$ echo $?")
        run_command(line, shown, int(status or 0))


def run_python(text, namespace, place):
    if not re.search(r"^>>>", text, re.M):
        exec(compile(text, place, "exec"), namespace)
        return
    test, report = doctest.DocTestParser().get_doctest(text, namespace, place, place, 0), []
    outcome = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
        test, out=report.append, clear_globs=False
    )
    assert not outcome.failed, "".join(report)
    namespace.update(test.globs)


def run_latex(text, path):
    if r"\documentclass" not in text:
        path = Path("fragment.tex")
        preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
        path.write_text(f"{preamble}\n{text}\\end{{document}}\n", encoding="utf-8")
    if shutil.which("pdflatex"):
        running.compile_latex(path.resolve())


def run_page(page):
    namespace = {"__name__": "__main__"}
    for match in FENCE.finditer(page):
        name, language, text = match.groups()
        path = Path(name or f"example.{'tex' if language == 'latex' else language}")
        if name or language in ("toml", "latex"):
            path.write_text(text, encoding="utf-8")
        if language == "python":
            run_python(text, namespace, f"the block at line {page.count(chr(10), 0, match.start()) + 1}")
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                run_command(line)
        elif language == "console":
            run_console(text.replace("\\\n", " "))
        elif language == "toml":
            symlind.load(path)
        elif language == "latex":
            run_latex(text, path)
        else:
            assert language in ("", "text", "json", "math"), f"nothing runs a block of {language}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, folder):
    run_page(page.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("python", ">>> 1 + 1\n3"),
        ("python", "assert 1 + 1 == 3"),
        ("sh", "symlind derive nothing"),
        ("console", "$ symlind --version\nqutip"),
        ("console", "$ symlind --version\n$ echo $?\n2"),
        ("toml", "hamiltonian = 'a'"),
        ("pyhton", "1"),
    ],
)
def test_a_wrong_example_is_caught(language, text, folder):
    with pytest.raises((AssertionError, symlind.SymlindError)):
        run_page(f"```{language}\n{text}\n```\n")


def test_notebook(folder, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    namespace = {}
    for cell in json.loads((DOCS / "example.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert not cell["outputs"]
            run_python("".join(cell["source"]), namespace, cell["id"])
    namespace["plt"].close("all")
    assert namespace["values"].shape == (201, 2)


def test_every_limit_is_listed_with_its_value():
    listed = re.findall(r"^\| `(\w+)` \|.*\| ([\d,]+) \|$", (DOCS / "limits.md").read_text(encoding="utf-8"), re.M)
    actual = {name: f"{limit.value:,}" for name, limit in vars(limits).items() if isinstance(limit, limits.Limit)}
    assert dict(listed) == actual


def test_every_public_name_is_documented():
    text = (DOCS / "python.md").read_text(encoding="utf-8")
    assert [name for name in symlind.__all__ if not re.search(rf"`(symlind\.)?{name}\b", text)] == []
