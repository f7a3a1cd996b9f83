"""Further dissipators of the Jaynes-Cummings model: section VI and appendix B."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import sympy

from derivations.chapter import Chapter, Identity, Result, together
from derivations.jaynes_cummings import eigenvalues
from symlind import (
    ClosedForm,
    D,
    Model,
    Operator,
    Superoperator,
    commutator,
    levels,
    load,
    parameters,
    reduced,
    spost,
    spre,
)

DEPHASING, PAIRS = "jaynes_cummings_dephasing", "jaynes_cummings_two_photon_loss"
KINDS = ("nm", "n0", "0m", "00")

_model = load("jaynes_cummings")
_SECTORS = {"n": _model.sector(_model.n), "m": _model.sector(_model.m), "0": _model.sector(0)}
_STATES = {"n": ["n,+", "n,-"], "m": ["m,+", "m,-"], "0": ["0"]}


def dressed_block(superoperator: Superoperator, kind: str) -> ClosedForm:
    """Return a superoperator on one of the `KINDS` of block, in the paper's order, which puts ψ⁺ first."""
    ket, bra = kind[0], kind[1]
    form = _model.block(_SECTORS[ket], _SECTORS[bra]).matrix("dressed", superoperator)
    form = form.reordered([f"|{s}⟩⟨{t}|" for s in _STATES[ket] for t in _STATES[bra]])
    return form.renamed({form.equations[0].name.name: f"cal D^{{({ket},{bra})}}"})


def coefficients(jump: Operator | str, sectors: str = "n0") -> ClosedForm:
    """Return 𝓑, 𝓐, 𝓟, 𝓠 of a jump in the sectors "n" and "m", and f₀, g₀ in the sector "0"."""
    return together(*(_SECTORS[sector].coefficients(jump) for sector in sectors))


@cache
def general_blocks() -> dict[str, sympy.ImmutableMatrix]:
    """Return the blocks of D[Γ] in the coefficients of Γ, whatever their values.

    Five levels stand for ψ₀, ψₙ± and ψₘ±, and the coefficients are the matrix elements of Γ and Γ†Γ among them.
    """
    names = {name.name: name for name, _ in coefficients("a", "nm0").equations}
    atom = levels("psi", "ground n_plus n_minus m_plus m_minus")
    doublets = list(product("nm", (("plus", "minus"), ("minus", "plus"))))

    def operator(single: str, diagonal: str, other: str) -> Operator:
        terms = (
            names[f"{letter}_{k}_cal_{start}"] * atom[f"{k}_{end}", f"{k}_{start}"]
            for k, (start, flipped) in doublets
            for letter, end in ((diagonal, start), (other, flipped))
        )
        ground: Operator = names[f"{single}_0"] * atom["ground", "ground"]
        return sum(terms, ground)

    jump, damping = operator("g", "P", "Q"), operator("f", "B", "A")
    dissipator = spre(jump) * spost(jump.dag()) - (spre(damping) + spost(damping)) / 2
    n, m = (atom[f"{k}_plus", f"{k}_plus"] + atom[f"{k}_minus", f"{k}_minus"] for k in "nm")
    model, number = Model(n + 2 * m, charge=n + 2 * m), {"0": 0, "n": 1, "m": 2}
    return {kind: model.block(number[kind[0]], number[kind[1]]).matrix(of=dissipator).value for kind in KINDS}


def _restated(form: ClosedForm, matrices: list[Any], named: ClosedForm, definitions: Any) -> ClosedForm:
    """Return the matrices of `form` with other entries, which may use the names of `named`."""
    equations = tuple(old._replace(value=new) for old, new in zip(form.equations, matrices, strict=True))
    return replace(form + named, equations=equations, definitions=tuple(definitions))


def framework(*kinds: str) -> ClosedForm:
    """Return blocks of D[Γ] for any jump of one definite charge."""
    frame = together(*(dressed_block(D[_model.operator("a")], kind) for kind in kinds))
    return _restated(frame, [general_blocks()[kind] for kind in kinds], coefficients("a", "nm0"), ())


def framework_in_parts() -> ClosedForm:
    """Return the general block as 𝓙 − 𝓚/2, with 𝓙ρ = ΓρΓ† and 𝓚ρ = {Γ†Γ, ρ}; in one piece it overruns the page."""
    whole = framework("nm")
    sandwich = whole.value.xreplace({x: 0 for x in whole.value.free_symbols if x.name[0] in "BA"})
    frame = together(*(whole.renamed({whole.equations[0].name.name: f"cal {x}^{{(n,m)}}"}) for x in "JK"))
    return _restated(frame, [sandwich, (2 * (sandwich - whole.value)).expand()], frame, ())


def blocks_in_coefficients(jump: str, names: Mapping[str, str] | None = None) -> ClosedForm:
    """Return the blocks of D[jump], with one symbol for coefficients that are equal or opposite."""
    named = coefficients(jump, "nm0")
    short: dict[Any, Any] = {}
    seen: list[tuple[Any, Any]] = []
    for name, value in reversed(named.equations):
        same = (symbol for symbol, earlier in seen if not reduced(value - earlier))
        short[name] = value if value.is_number else next(same, name)
        seen += [(name, value), (-name, -value)]
    short |= {name.conjugate(): short[name] for name, value in named.equations if value.is_real}
    matrices = [general_blocks()[kind].xreplace(short).expand() for kind in KINDS]
    kept = [equation for equation in named.equations if short[equation.name] == equation.name]
    frame = together(*(dressed_block(D[_model.operator(jump)], kind) for kind in KINDS))
    return _restated(frame, matrices, named, [*named.definitions, *kept]).renamed(names or {})


def leak(jump: str) -> Operator:
    """Return [C, Γ†Γ], which must vanish if D[Γ] is to have diagonal blocks."""
    operator = _model.operator(jump)
    return commutator(_model.charge, operator.dag() * operator)


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    dephasing, pairs = load(DEPHASING), load(PAIRS)
    n, m = dephasing.n, dephasing.m
    a, lower, z = map(_model.operator, ("a", "sigma_-", "sigma_z"))
    alpha, beta = parameters("alpha beta", "complex")
    letters = {f"{letter}_{k}_cal_plus": f"{letter}_{k}" for letter in "PQ" for k in "nm"}
    dephased, paired = blocks_in_coefficients("sigma_z", letters), blocks_in_coefficients("a^2")
    jumps = {"appx:Da-mats": "a", "appx:Dsm-mats": "sigma_-", "appx:Dsz-mats": "sigma_z", "appx:Da2-mats": "a^2"}
    edges = together(*(dephasing.block(*block).eigenvalues() for block in ((n, 0), (0, m), (0, 0))))
    results = [
        Result(
            "appx:jc-framework:block",
            r"The general block of $\mathcal{D}[\Gamma]$ is $\mathcal{J} - \mathcal{K}/2$, "
            "for a jump of one definite charge and complex coefficients. "
            r"A column is the element acted on. $\mathcal{A}^+$ and $\mathcal{A}^-$ are each other's conjugates.",
            framework_in_parts(),
        ),
        Result("appx:jc-framework:edges", "The blocks with the ground state.", framework("n0", "0m", "00")),
        Result(
            "eq:dissipator-functional",
            r"The blocks are triangular only if $\Gamma^\dagger \Gamma$ conserves the charge.",
            [
                Identity(rf"[C, \Gamma^\dagger \Gamma]_{{\Gamma = {_model.operator(jump).latex()}}}", leak(jump))
                for jump in ("a + sigma_-", "a + sigma_z", "a + a^2")
            ],
        ),
        *(
            Result(label, f"The coefficients of ${_model.operator(jump).latex()}$.", coefficients(jump))
            for label, jump in jumps.items()
        ),
        Result(
            "new:lowering-jump",
            r"The coefficients of $\alpha a + \beta \sigma_-$, with complex $\alpha$ and $\beta$.",
            coefficients(alpha * a + beta * lower),
        ),
        Result(
            "new:conserving-jump",
            r"The coefficients of $\alpha \sigma_z + \beta \sigma_+ a$.",
            coefficients(alpha * z + beta * lower.dag() * a),
        ),
        Result(
            "sec:jc-liou-generalization:dephasing",
            r"The blocks of $\mathcal{D}[\sigma_z]$.",
            dephased,
            [f"{DEPHASING}.dephasing_block"],
        ),
        Result(
            "sec:jc-liou-generalization:two-photon-loss",
            r"The blocks of $\mathcal{D}[a^2]$.",
            paired,
            [f"{PAIRS}.two_photon_loss_block"],
        ),
        Result(
            "new:dephasing-eigenvalues",
            rf"The eigenvalues with ${dephasing.dissipator.latex()}$. The block is no Kronecker sum, "
            "and they are the roots of a quartic.",
            dephasing.block(n, m).eigenvalues(),
            [f"{DEPHASING}.eigenvalues"],
        ),
        Result(
            "new:dephasing-eigenvalues-edges",
            "The same, in the blocks with the ground state.",
            edges,
            [f"{DEPHASING}.eigenvalues"],
        ),
        Result(
            "new:two-photon-loss-eigenvalues",
            rf"The eigenvalues with ${pairs.dissipator.latex()}$.",
            eigenvalues(pairs),
            [f"{PAIRS}.eigenvalues"],
        ),
    ]
    models = {
        dephasing: {"dephasing_block": dressed_block(D[z], "nm")},
        pairs: {"two_photon_loss_block": dressed_block(D[a**2], "nm")},
    }
    return Chapter("Other dissipators", results, models)
