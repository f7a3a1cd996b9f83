"""A superscript is a label, a transition or an index where it cannot be an exponent."""

import pytest

from symlind import Model, ParseError

SINGLE = Model(
    modes={"S_L": "spin 1", "S_R": "spin 1", "A": "levels g e f", "B1": "levels 1 2 11", "c": "boson"},
    parameters={"w": 1, "w_cav": 1, "w_m": 1, "m": 2, "v_m": 1, "w_c": 1},
)
CHAIN = Model(
    modes={"T[1..3]": "levels 1 2 f", "q[1..3]": "qubit"},
    parameters=dict.fromkeys(("B_x[k]", "B_z[k]", "r[k]", "r_out[k]", "r_plus[k]", "r_m[k]", "m"), "real"),
)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"S_x^L S_z^{R}", "S_L_x S_R_z"),
        (r"S^L_+ S^{R}_-", "S_L_+ S_R_-"),
        (r"S_+^LS_-^R", "S_L_+ S_R_-"),
        (r"w^{\rm cav} c + w^\mathrm{cav}", "w_cav c + w_cav"),
        (r"w^c c^\dagger", "w_c c†"),
        (r"v^m", "v_m"),
        (r"w^m", "w**m"),
        (r"A^{ge} + 2 A^{f,e} + 3 {A^{gf}}^\dagger", "A[g,e] + 2 A[f,e] + 3 A[f,g]"),
        (r"B_1^{12} + 2 B^{21}_1 + 3 B_1^{11,1}", "B1[1,2] + 2 B1[2,1] + 3 B1[11,1]"),
        (r"A_{gg}^{12}", "A[g,g]"),
    ],
)
def test_single_modes(text, meant):
    assert SINGLE.operator(text) == SINGLE.operator(meant)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (r"\sum_k T_k^{12}", "T[1][1,2] + T[2][1,2] + T[3][1,2]"),
        (r"T^{f1}_2 + T_1^{21} T_{2}^{12}", "T[2][f,1] + T[1][2,1] T[2][1,2]"),
        (r"\sum_k T_{21}^{(k)} + \sum_k T_{12}^k", "sum(T[k][2,1] + T[k][1,2])"),
        (r"T_{21}^{(3)}", "T[3][2,1]"),
        (r"\sum_k (B_k^x q_k^x + B^z_k q_k^z)", "sum(B_x[k] q[k]_x + B_z[k] q[k]_z)"),
        (r"\sum_k (r_k^{\rm out} q_k^x + r_k^+ q_k^y)", "sum(r_out[k] q[k]_x + r_plus[k] q[k]_y)"),
        (r"\sum_k (B_x^k q_k^x + B^{k}_z q_k^z)", "sum(B_x[k] q[k]_x + B_z[k] q[k]_z)"),
        (r"\sum_k r_k^k", "r[1] + r[2]^2 + r[3]^3"),
        (r"r_1^m + r_2^{12}", "r[1]**m + r[2]**12"),
    ],
)
def test_families(text, meant):
    assert CHAIN.operator(text) == CHAIN.operator(meant)


@pytest.mark.parametrize("text", ["B_1^{111}", "A^{gx}", "A^{g,e,f}"])
def test_levels_must_be_clear(text):
    with pytest.raises(ParseError, match="name two of the levels"):
        SINGLE.operator(text)
