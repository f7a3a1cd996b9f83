"""Models whose formulas would fill a book."""

import pytest
import sympy

from symlind import Model, limits
from symlind.export.derivation import Derivation


def cavity(spin, dephasing=""):
    return Model(
        "wc a† a + wq J_z + g (J_+ a + h.c.)",
        f"k D[a] + ga D[J_-] {dephasing}",
        modes={"a": "boson", "J": f"spin {spin}"},
        parameters={"wc": 1, "wq": 0.5, "g": 0.1, "k": 1, "ga": 0.3, "p": 0.1},
    )


def test_the_dephased_triplet_keeps_its_exact_polynomial():
    blocks = Derivation(cavity(1, "+ p D[J_z]")._solver).blocks
    assert [block.note for block in blocks] == [""] * 9
    longest = max((value for _, value in blocks[-1].eigenvalues.definitions), key=lambda value: len(value.args))
    assert len(longest.args) > 500
    assert not any(term.has(sympy.Add) for term in longest.args)


def test_larger_blocks_get_a_note_once_the_terms_are_spent(monkeypatch):
    monkeypatch.setattr(limits, "DERIVED_TERMS", limits.DERIVED_TERMS._replace(value=100))
    blocks = Derivation(cavity(1, "+ p D[J_z]")._solver).blocks
    assert [block.size for block in blocks if block.eigenvalues is None] == [9]
    assert blocks[-1].note.startswith("No formula")
    assert "limit of 100. `symlind spectrum`" in blocks[-1].note


@pytest.mark.parametrize(("spin", "is_sampled"), [(1, False), (3, True)])
def test_check_says_when_it_takes_a_sample(spin, is_sampled):
    result = cavity(spin).where(wq="wc", ga=0).check()
    assert result.passed
    assert ("a sample of 36 of 49 kinds of block" in result.worst) == is_sampled
