"""generated/ is replaced whole, only when it differs, and never by a failed run."""

import pytest

from derivations.regenerate import regenerate
from tests.running import ROOT, compile_latex, needs_tex


def writer(**files):
    def write(folder):
        for name, text in files.items():
            (folder / name).write_text(text)

    return write


def test_a_second_run_changes_nothing(tmp_path):
    target = tmp_path / "generated"
    assert regenerate(target, writer(a="1", b="2")) == ["a", "b"]
    before = (target / "a").stat()
    assert regenerate(target, writer(a="1", b="2")) == []
    assert ((target / "a").stat().st_ino, (target / "a").stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_stale_files_are_reported_and_then_removed(tmp_path):
    target = tmp_path / "generated"
    regenerate(target, writer(a="1", b="2"))
    assert regenerate(target, writer(a="3"), check_only=True) == ["a", "b"]
    assert (target / "a").read_text() == "1"
    regenerate(target, writer(a="3"))
    assert [path.name for path in target.iterdir()] == ["a"]


def test_a_failed_run_leaves_everything_as_it_was(tmp_path):
    target = tmp_path / "generated"
    regenerate(target, writer(a="1"))

    def fail(folder):
        writer(a="half")(folder)
        raise RuntimeError

    with pytest.raises(RuntimeError):
        regenerate(target, fail)
    assert (target / "a").read_text() == "1"
    assert list(tmp_path.iterdir()) == [target]


@needs_tex
def test_the_papers_equations_compile_within_the_margins(tmp_path):
    compile_latex(ROOT / "generated" / "latex" / "paper.tex", tmp_path)
