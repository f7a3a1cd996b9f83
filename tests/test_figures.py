"""The manual's figures are the ones that docs/draw.py draws."""

import re
import runpy

from tests.running import ROOT

DOCS = ROOT / "docs"


def test_every_figure_is_drawn_and_shown(tmp_path):
    runpy.run_path(str(DOCS / "draw.py"))["draw"](tmp_path)
    pages = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    shown = set(re.findall(r"!\[[^]]*\]\(figures/([^)]+)\)", pages))
    assert shown
    assert {path.name for path in tmp_path.iterdir()} == shown
    assert {path.name for path in (DOCS / "figures").iterdir()} == shown
