"""The brackets are those of the superalgebras, and as printed."""

from itertools import product

from derivations import algebras, typesetting
from derivations.printed import algebras as printed
from symlind import boson, fermion


def test_every_printed_bracket_agrees():
    assert [(item.label, item.subject) for item in printed.comparisons() if not item.agrees] == []


def test_the_listed_brackets_of_u22_follow_the_graded_rule():
    """[E_AB, E_CD} = δ_BC E_AD − (±) δ_DA E_CB, with the minus in ± for two odd generators."""
    modes = {("B", k): boson(f"a_{k}") for k in (1, 2)} | {("F", k): fermion(f"f_{k}") for k in (1, 2)}
    letters = {"BB": "G^B", "FF": "G^F", "FB": r"F^\dagger", "BF": "F"}
    names = {(x, y): f"{letters[x[0] + y[0]]}_{{{x[1]}{y[1]}}}" for x, y in product(modes, modes)}
    listed = dict(next(result.content for result in algebras.derive().results if result.label == "eq:unm-alg"))
    for (a, b), (c, d) in product(names, names):
        odd = a[0] != b[0] and c[0] != d[0]
        sign, form = (1, r"\{{{}, {}\}}") if odd else (-1, "[{}, {}]")
        expected = int(b == c) * modes[a].dag() * modes[d] + sign * int(d == a) * modes[c].dag() * modes[b]
        mirrored = sign * listed.get(form.format(names[c, d], names[a, b]), 0)
        assert listed.get(form.format(names[a, b], names[c, d]), mirrored) == expected


def test_a_long_table_is_set_in_columns_and_keeps_every_bracket():
    result = next(result for result in algebras.derive().results if result.label == "eq:unm-alg")
    rows = [row.split(r" \notag")[0].split(" & ") for row in typesetting.equation(result).splitlines()[1:-2]]
    down_the_columns = [row[column] for column in range(3) for row in rows if column < len(row)]
    assert len(rows) == 18
    assert down_the_columns == [f"{{}}{left} &= {right.latex()}" for left, right in result.content]
