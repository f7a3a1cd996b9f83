"""The printed formulas equal the derived ones, apart from the known misprints."""

from derivations.printed import jaynes_cummings


def test_jaynes_cummings():
    differing = {(item.label, item.subject) for item in jaynes_cummings.comparisons() if not item.agrees}
    assert differing == {("sec:jc-ham", "θₙ at resonance"), ("sec:jc-liou", "L(0,m) with Kₘ and Aₘ")}
