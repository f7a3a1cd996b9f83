"""Section VI and appendix B, as printed. A doublet is in the order ψ⁺, ψ⁻."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from sympy import Matrix, S, Symbol, conjugate, cos, sin

from derivations.dissipators import KINDS, coefficients, dressed_block, general_blocks, leak
from derivations.printed.comparison import Comparison, angle
from symlind import D, load

FRAMEWORK = "appx:jc-framework"
_model = load("jaynes_cummings")
f0, g0 = Symbol("f_0"), Symbol("g_0")


def _symbols(sector: str) -> SimpleNamespace:
    """𝓑⁺ is `Bp`, 𝓑⁻ is `Bm`, and so on."""
    signs = ("plus", "minus")
    return SimpleNamespace(**{x + sign[0]: Symbol(f"{x}_{sector}_cal_{sign}") for x in "BAPQ" for sign in signs})


n, m = _symbols("n"), _symbols("m")


def _damping(ket: Any, bra: Any) -> Matrix:
    return Matrix(
        [
            [ket.Bp + bra.Bp, bra.Am, ket.Am, 0],
            [bra.Ap, ket.Bp + bra.Bm, 0, ket.Am],
            [ket.Ap, 0, ket.Bm + bra.Bp, bra.Am],
            [0, ket.Ap, bra.Ap, ket.Bm + bra.Bm],
        ]
    )


def general_matrices() -> dict[str, Matrix]:
    """The four matrices of D[Γ]."""
    sandwich = Matrix(
        [
            [n.Pp * m.Pp, n.Pp * m.Qm, n.Qm * m.Pp, n.Qm * m.Qm],
            [n.Pp * m.Qp, n.Pp * m.Pm, n.Qm * m.Qp, n.Qm * m.Pm],
            [n.Qp * m.Pp, n.Qp * m.Qm, n.Pm * m.Pp, n.Pm * m.Qm],
            [n.Qp * m.Qp, n.Qp * m.Pm, n.Pm * m.Qp, n.Pm * m.Pm],
        ]
    )
    edges = {
        kind: g0 * Matrix([[k.Pp, k.Qm], [k.Qp, k.Pm]]) - Matrix([[k.Bp + f0, k.Am], [k.Ap, k.Bm + f0]]) / 2
        for kind, k in (("n0", n), ("0m", m))
    }
    return {"nm": sandwich - _damping(n, m) / 2, **edges, "00": Matrix([g0**2 - f0])}


def _real(matrix: Any) -> Any:
    """The case of real coefficients, in which 𝓐⁺ = 𝓐⁻ since Γ†Γ is Hermitian."""
    return matrix.replace(conjugate, lambda x: x).xreplace({n.Am: n.Ap, m.Am: m.Ap})


def _name(kind: str) -> str:
    return f"({kind[0]},{kind[1]})"


def _actions() -> Iterator[Comparison]:
    # The symbols e stand for the elements |ψₙ⟩⟨ψₘ|; "0" on the bra of the last line is printed so.
    e = {key: Symbol(f"e_{key}") for key in ("pp", "pm", "mp", "mm", "pg", "mg", "gp", "gm", "g0", "gg")}
    pp, pm, mp, mm, pg, mg, gp, gm, stray, gg = e.values()
    printed = {
        "nm": [
            n.Pp * m.Pp * pp + n.Qp * m.Pp * mp + n.Pp * m.Qp * pm + n.Qp * m.Qp * mm
            - ((n.Bp + m.Bp) * pp + n.Ap * mp + m.Ap * pm) / 2,
            n.Pp * m.Pm * pm + n.Qp * m.Pm * mm + n.Pp * m.Qm * pp + n.Qp * m.Qm * mp
            - ((n.Bp + m.Bm) * pm + n.Ap * mm + m.Am * pp) / 2,
            n.Pm * m.Pp * mp + n.Qm * m.Pp * pp + n.Pm * m.Qp * mm + n.Qm * m.Qp * pm
            - ((n.Bm + m.Bp) * mp + n.Am * pp + m.Ap * mm) / 2,
            n.Pm * m.Pm * mm + n.Qm * m.Pm * pm + n.Pm * m.Qm * mp + n.Qm * m.Qm * pp
            - ((n.Bm + m.Bm) * mm + n.Am * pm + m.Am * mp) / 2,
        ],
        "n0": [
            n.Pp * g0 * pg + n.Qp * g0 * mg - (n.Bp * pg + n.Ap * mg + f0 * pg) / 2,
            n.Pm * g0 * mg + n.Qm * g0 * pg - (n.Bm * mg + n.Am * pg + f0 * mg) / 2,
        ],
        "0m": [
            m.Pp * g0 * gp + m.Qp * g0 * gm - (m.Bp * gp + m.Ap * gm + f0 * gp) / 2,
            m.Pm * g0 * stray + m.Qm * g0 * gp - (m.Bm * gm + m.Am * gp + f0 * gm) / 2,
        ],
        "00": [g0 * g0 * gg - f0 * gg],
    }  # fmt: skip
    bases = {"nm": [pp, pm, mp, mm], "n0": [pg, mg], "0m": [gp, gm], "00": [gg]}
    images = {kind: _real(general_blocks()[kind]).T * Matrix(bases[kind]) for kind in KINDS}
    for kind in KINDS:
        subject = f"the action of D[Γ] on the elements of {_name(kind)}"
        yield Comparison(FRAMEWORK, subject, _real(Matrix(printed[kind])), images[kind])
    column = _real(general_matrices()["nm"]) * Matrix(bases["nm"])
    yield Comparison(FRAMEWORK, "D[Γ](n,m) applied to the column of elements, first row", column[0], images["nm"][0])


def _framework() -> Iterator[Comparison]:
    printed = general_matrices()
    for kind in KINDS:
        subject = f"D[Γ]{_name(kind)} for real coefficients"
        yield Comparison(FRAMEWORK, subject, _real(printed[kind]), _real(general_blocks()[kind]))
    jump = 1j * _model.operator("σ_z")
    filled = printed["n0"].xreplace(dict(coefficients(jump).equations))
    yield Comparison(FRAMEWORK, "D[Γ](n,0) for the complex Γ = iσ_z", filled, dressed_block(D[jump], "n0").value)
    for label, text in ((FRAMEWORK, "a + σ₋"), (FRAMEWORK, "a + σ_z"), ("eq:dissipator-functional", "a + a²")):
        yield Comparison(label, f"[C, Γ†Γ] for Γ = {text}", S.Zero, leak(text))


def _printed_coefficients(sector: str) -> dict[str, SimpleNamespace]:
    k, c, s = getattr(_model, sector), cos(angle(sector)), sin(angle(sector))

    def row(plus: Any, minus: Any, across: Any, p: Any = 0, q: Any = 0, f: int = 0, g: int = 0) -> SimpleNamespace:
        return SimpleNamespace(Bp=plus, Bm=minus, Ap=across, Am=across, Pp=p, Pm=-p, Qp=q, Qm=q, f=f, g=g)

    return {
        "a": row(k - s**2, k - c**2, c * s),
        "σ₋": row(s**2, c**2, -c * s),
        "σ_z": row(1, 1, 0, s**2 - c**2, -2 * c * s, 1, -1),
        "a²": row(k * (k - 1) - 2 * (k - 1) * s**2, k * (k - 1) - 2 * (k - 1) * c**2, 2 * (k - 1) * c * s),
    }


def _coefficients() -> Iterator[Comparison]:
    labels = ("appx:Da-mats", "appx:Dsm-mats", "appx:Dsz-mats", "appx:Da2-mats")
    for label, (jump, printed) in zip(labels, _printed_coefficients("n").items(), strict=True):
        derived, symbols = dict(coefficients(jump).equations), vars(n) | {"f": f0, "g": g0}
        yield Comparison(
            label,
            f"the coefficients of {jump}",
            Matrix([getattr(printed, key) for key in symbols]),
            Matrix([derived[symbol] for symbol in symbols.values()]),
        )
    # Here a doublet is in the order ψ⁻, ψ⁺, and a column is the state acted on.
    k, c, s = _model.n, cos(angle("n")), sin(angle("n"))
    pairs, link = k * (k - 1), (2 * k - 2) * c * s
    for label, operator, rows in (
        ("appx:Dsz-mats", "σ_z", [[2 * c**2 - 1, -2 * c * s], [-2 * c * s, 2 * s**2 - 1]]),
        ("appx:Da2-mats", "a†² a²", [[pairs - (2 * k - 2) * c**2, link], [link, pairs - (2 * k - 2) * s**2]]),
    ):
        action = _model.sector(k).matrix(operator, "dressed").value
        yield Comparison(label, f"the action of {operator} on ψₙ∓", Matrix(rows), action)
    yield Comparison("appx:Da2-mats", "a†²a²", _model.operator("a†a (a†a - 1)"), _model.operator("a†² a²"))


def _blocks() -> Iterator[Comparison]:
    ket, bra = _printed_coefficients("n"), _printed_coefficients("m")
    pn, qn, pm, qm = ket["σ_z"].Pp, ket["σ_z"].Qp, bra["σ_z"].Pp, bra["σ_z"].Qp
    dephasing = {
        "nm": Matrix(
            [
                [pn * pm - 1, pn * qm, qn * pm, qn * qm],
                [pn * qm, -pn * pm - 1, qn * qm, -qn * pm],
                [qn * pm, qn * qm, -pn * pm - 1, -pn * qm],
                [qn * qm, -qn * pm, -pn * qm, pn * pm - 1],
            ]
        ),
        "n0": Matrix([[-pn - 1, qn], [qn, pn - 1]]),
        "0m": Matrix([[-pm - 1, qm], [qm, pm - 1]]),
        "00": Matrix([0]),
    }
    edges = {kind: -Matrix([[k.Bp, k.Am], [k.Ap, k.Bm]]) / 2 for kind, k in (("n0", ket["a²"]), ("0m", bra["a²"]))}
    pairs = {"nm": -_damping(ket["a²"], bra["a²"]) / 2, **edges, "00": Matrix([0])}
    for appendix, jump, printed in (("appx:Dsz-mats", "σ_z", dephasing), ("appx:Da2-mats", "a²", pairs)):
        for kind in KINDS:
            derived = dressed_block(D[_model.operator(jump)], kind).value
            for label in ("sec:jc-liou-generalization", appendix):
                yield Comparison(label, f"D[{jump}]{_name(kind)}", printed[kind], derived)


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    for part in (_blocks, _actions, _framework, _coefficients):
        yield from part()
