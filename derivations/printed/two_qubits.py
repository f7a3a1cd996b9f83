"""Section VIII and appendix C, as printed."""

from collections.abc import Iterator
from typing import Any

from sympy import I, Matrix, S, cos, diag, sin, sqrt, zeros

from derivations.many_qubits import dicke, multiplets, squared
from derivations.printed.comparison import Comparison, written_out
from derivations.two_qubits import BASES, block, constants, sectors, triplet
from symlind import ClosedForm, Operator, Sector, boson, ensemble, spin, spost, spre

APPENDIX = "appx:2q-liou"

_model = triplet(resonant=False)
omega_c, omega_q, g, gamma, gamma_prime = _model.parameters.values()
n, m = _model.n, _model.m
_NUMBERS = {"0": S.Zero, "n": n, "m": m}
_FLIPPED = {"-": "+", "+": "-"}
_SIGNS = {"-": -1, "0": 0, "+": 1}

# A pair of superscripts stands for that Γ. The main text and the appendix print the same matrices.
MATRICES = {
    "g0": """g- G0
             G0 g+""",
    "0g": """-g G0
             G0 +g""",
    "ng": """0g Fn Fn
             Fn -g Gn
             Fn Gn +g""",
    "gm": """g0 Fm Fm
             Fm g- Gm
             Fm Gm g+""",
    "00": """-- G0 G0 .
             G0 -+ .  G0
             G0 .  +- G0
             .  G0 G0 ++""",
    "n0": """0- G0 Fn .  Fn .
             G0 0+ .  Fn .  Fn
             Fn .  -- G0 Gn .
             .  Fn G0 -+ .  Gn
             Fn .  Gn .  +- G0
             .  Fn .  Gn G0 ++""",
    "0m": """-0 G0 Fm .  Fm .
             G0 +0 .  Fm .  Fm
             Fm .  -- G0 Gm .
             .  Fm G0 -+ .  Gm
             Fm .  Gm .  +- G0
             .  Fm .  Gm G0 ++""",
    "nm": """00 Fm Fm Fn Fn .  .  .  .
             Fm 0- Gm .  .  Fn .  Fn .
             Fm Gm 0+ .  .  .  Fn .  Fn
             Fn .  .  -0 Gn Fm .  Fm .
             Fn .  .  Gn +0 .  Fm .  Fm
             .  Fn .  Fm .  -- Gm Gn .
             .  .  Fn .  Fm Gm -+ .  Gn
             .  Fn .  Fm .  Gn .  +- Gm
             .  .  Fn .  Fm .  Gn Gm ++""",
}
_LABELS = {
    "eq:j1-liou-block-gg": ("g0", "0g"),
    "eq:j1-liou-block-nggm": ("ng", "gm", "00"),
    "eq:j1-liou-block-n00m": ("n0", "0m"),
    "eq:j1-liou-block-nm": ("nm",),
}
_SUMMANDS = {
    "n0": ["0- G0 \n G0 0+", "-- G0 Gn . \n G0 -+ . Gn \n Gn . +- G0 \n . Gn G0 ++"],
    "0m": ["-0 G0 \n G0 +0", "-- G0 Gm . \n G0 -+ . Gm \n Gm . +- G0 \n . Gm G0 ++"],
    "nm": ["00", "0- Gm \n Gm 0+", "-0 Gn \n Gn +0", "-- Gm Gn . \n Gm -+ . Gn \n Gn . +- Gm \n . Gn Gm ++"],
}

# What L makes of one basis element besides Γ times itself. Here s and t are ∓ of the ket and of the bra, and
# S and T the opposite signs. The sectors of block (0,0) are printed as n and m, which are both 0 there.
_ACTIONS = {
    "g0": {"gt": "G0 gT"},
    "0g": {"sg": "G0 Sg"},
    "ng": {"0g": "Fn -g, Fn +g", "sg": "Gn Sg, Fn 0g"},
    "gm": {"g0": "Fm g-, Fm g+", "gt": "Gm gT, Fm g0"},
    "00": {"st": "G0 St, G0 sT"},
    "n0": {"0t": "Fn -t, Fn +t, G0 0T", "st": "Gn St, Fn 0t, G0 sT"},
    "0m": {"s0": "Fm s-, Fm s+, G0 S0", "st": "Gm sT, Fm s0, G0 St"},
    "nm": {
        "00": "Fn -0, Fn +0, Fm 0-, Fm 0+",
        "0t": "Fm 00, Fn -t, Fn +t, Gm 0T",
        "s0": "Fn 00, Fm s-, Fm s+, Gm S0",
        "st": "Fn 0t, Fm s0, Gn St, Gm sT",
    },
}


def constant(name: str, sector: str) -> Any:
    """A, B, F or G of a sector."""
    k = _NUMBERS[sector]
    return {
        "A": -gamma / 2 * (k - 1 / (2 * k + 1)) - gamma_prime / 2 * (2 * (k + 1) / (2 * k + 1)),
        "B": -gamma / 2 * (k + S.Half / (2 * k + 1)) - gamma_prime / 2 * (k / (2 * k + 1) + 1),
        "F": -(gamma - gamma_prime) / 2 * sqrt(2) * sqrt(k) * sqrt(k + 1) / (2 * k + 1),
        "G": -gamma / 4 / (2 * k + 1) - gamma_prime / 2 * (k / (2 * k + 1) - 1),
    }[name]


_CONSTANTS = {name + sector: constant(name, sector) for name in "ABFG" for sector in _NUMBERS}


def energy(sector: str, tag: str) -> Any:
    """An energy at resonance."""
    if sector == "g":
        return -omega_c
    return omega_c * _NUMBERS[sector] + _SIGNS[tag] * g * sqrt(2) * sqrt(2 * _NUMBERS[sector] + 1)


def _entry(key: str, word: str) -> Any:
    if word == "." or word in _CONSTANTS:
        return _CONSTANTS.get(word, S.Zero)
    sides = list(zip(key, word, strict=True))
    damping = sum(_CONSTANTS[("A" if tag == "0" else "B") + sector] for sector, tag in sides if sector != "g")
    return -I * (energy(*sides[0]) - energy(*sides[1])) + damping


def matrix(key: str, text: str) -> Matrix:
    """Return the matrix that a table stands for in one block."""
    return Matrix([[_entry(key, word) for word in line.split()] for line in text.splitlines()])


def action(key: str, pattern: str) -> tuple[list[int], Matrix]:
    """Return the positions of the basis elements that fit a pattern, and what L makes of each as a column."""
    basis, columns = BASES[key].split(), {}
    for s in "-+":
        for t in "-+":
            signs = str.maketrans({"s": s, "t": t, "S": _FLIPPED[s], "T": _FLIPPED[t]})
            source = pattern.translate(signs)
            terms = {
                target: word for word, target in map(str.split, _ACTIONS[key][pattern].translate(signs).split(","))
            }
            terms[source] = source
            columns[basis.index(source)] = [_entry(key, terms.get(pair, ".")) for pair in basis]
    return list(columns), Matrix(list(columns.values())).T


def doublet(label: str, subject: str, printed: Matrix, states: ClosedForm) -> Comparison:
    """Compare the rows ψ∓ with a rotation, up to the sign of each: by the norm, cos 2θ and sin 2θ."""
    ((theta, value),) = states.definitions
    y, x = (2 * value).args
    hypotenuse = sqrt(x**2 + y**2)

    def invariants(rows: Matrix) -> Matrix:
        return Matrix([[u**2 + v**2, u**2 - v**2, 2 * u * v] for u, v in rows.tolist()])

    # Each invariant is a quadratic form in cos θ and sin θ.
    doubled = {cos(theta) ** 2: (1 + x / hypotenuse) / 2, sin(theta) ** 2: (1 - x / hypotenuse) / 2}
    derived = invariants(states.value).xreplace(doubled).subs(sin(theta) * cos(theta), y / hypotenuse / 2)
    return Comparison(label, f"{subject}, by norm, cos 2θ and sin 2θ", invariants(printed), derived)


def _hamiltonian() -> Iterator[Comparison]:
    detuned, resonant, detuning = sectors(_model), sectors(triplet()), omega_c - omega_q
    yield Comparison("sec:2q-ham", "½ ⊗ ½ = 0 ⊕ 1", Matrix([[1, 0], [1, 1]]), multiplets(2))
    yield Comparison("eq:j1-ham-gnd", "E_g", -omega_q, detuned["g"].energies().value)
    yield Comparison("eq:j1-ham-gnd", "n_B and M of ψ_g", Matrix([0, -1]), occupations(detuned["g"], spin("J", 1).z))
    coupling, root = g * sqrt(2), sqrt(detuning**2 + 8 * g**2)
    yield Comparison(
        "eq:j1-ham-submat-1exc",
        "H for n = 0",
        Matrix([[0, coupling], [coupling, detuning]]),
        detuned["0"].matrix(_model.hamiltonian).value,
    )
    states = [
        Matrix([[-detuning + s * root, 2 * coupling]]) / (sqrt(2) * sqrt(detuning**2 + 8 * g**2 - s * detuning * root))
        for s in (-1, 1)
    ]
    yield doublet("eq:j1-ham-1exc", "ψ₀∓", Matrix(states), detuned["0"].dressed_states())
    energies = Matrix([detuning / 2 + s * root / 2 for s in (-1, 1)])
    yield Comparison("eq:j1-ham-1exc", "E₀∓", energies, written_out(detuned["0"].energies()))
    yield Comparison("eq:j1-ham-res-1exc", "E₀∓", Matrix([-coupling, coupling]), written_out(resonant["0"].energies()))
    upper, lower = coupling * sqrt(n), coupling * sqrt(n + 1)
    printed = [[omega_c * n - detuning, upper, 0], [upper, omega_c * n, lower], [0, lower, omega_c * n + detuning]]
    yield Comparison(
        "eq:j1-ham-submat-nexc", "H for n ≥ 1", Matrix(printed), detuned["n"].matrix(_model.hamiltonian).value
    )
    energies = Matrix([energy("n", tag) for tag in "0-+"])
    yield Comparison("eq:j1-ham-res-nexc", "Eₙ⁰ and Eₙ∓", energies, written_out(resonant["n"].energies()))
    x, y = sqrt(n) / sqrt(2 * n + 1), sqrt(n + 1) / sqrt(2 * n + 1)
    triple = Matrix([[-y, 0, x], *([x / sqrt(2), s / sqrt(2), y / sqrt(2)] for s in (-1, 1))])
    for label in ("eq:j1-ham-res-1exc", APPENDIX):
        yield Comparison(label, "ψ₀∓", Matrix([[-1, 1], [1, 1]]) / sqrt(2), resonant["0"].dressed_states().value)
    for label in ("eq:j1-ham-res-nexc", APPENDIX):
        yield Comparison(label, "ψₙ⁰ and ψₙ∓", triple, resonant["n"].dressed_states().value)


def occupations(sector: Sector, z: Operator) -> Matrix:
    """Return n_B and M of a sector of one state."""
    return Matrix([sector.matrix(operator).value[0] for operator in (boson("a").dag() * boson("a"), z)])


def _singlet() -> Iterator[Comparison]:
    model = dicke(spin("J", 0))
    yield Comparison("sec:2q-ham", "E for J = 0", omega_c * n, written_out(model.sector(n).energies()))
    for label in ("eq:j0-liouvillian-eigs", APPENDIX):
        printed = -I * omega_c * (n - m) - gamma / 2 * (n + m)
        yield Comparison(label, "λ for J = 0", printed, written_out(model.block(n, m).eigenvalues()))


def _operators() -> Iterator[Comparison]:
    # A column is the state acted on, and a row the state reached, both in the order ψ⁰, ψ⁻, ψ⁺.
    sides, w, half = sectors(triplet()), 2 * n + 1, S.Half
    f = sqrt(2) * sqrt(n) * sqrt(n + 1) / w
    printed = {
        ("a†a", "g"): [[0]],
        ("J₊J₋", "g"): [[0]],
        ("a†a", "0"): [[half, half], [half, half]],
        ("J₊J₋", "0"): [[1, -1], [-1, 1]],
        ("a†a", "n"): [[n - 1 / w, f, f], [f, n + half / w, half / w], [f, half / w, n + half / w]],
        ("J₊J₋", "n"): [[2 * (n + 1) / w, -f, -f], [-f, n / w + 1, n / w - 1], [-f, n / w - 1, n / w + 1]],
    }
    for (operator, sector), rows in printed.items():
        derived = sides[sector].matrix(operator, "dressed").value
        yield Comparison(APPENDIX, f"the action of {operator} in sector {sector}", Matrix(rows), derived)


def _blocks() -> Iterator[Comparison]:
    derived = {key: block(key).expanded()[0] for key in BASES}
    for label in ("sec:2q-liou", APPENDIX):
        for sector, names in (("n", "ABFG"), ("0", "BG")):
            for name in names:
                subject = f"{name}_{sector}"
                yield Comparison(label, subject, constant(name, sector), constants(sector)[subject])
    yield Comparison("eq:j1-liou-block-gg", "L(g,g)", zeros(1), derived["gg"])
    yield Comparison(APPENDIX, "the action of L on |ψ_g⟩⟨ψ_g|", zeros(1), derived["gg"])
    yield Comparison(APPENDIX, "L(0,0) = 0, said of the block (g,g)", zeros(4), derived["00"])
    for label, keys in _LABELS.items():
        for key in keys:
            for place in (label, APPENDIX):
                yield Comparison(place, f"L({key[0]},{key[1]})", matrix(key, MATRICES[key]), derived[key])
    for key, patterns in _ACTIONS.items():
        for pattern in patterns:
            columns, printed = action(key, pattern)
            ket, bra = (
                f"ψ_{sector}" + {"g": "", "0": "⁰"}.get(tag, "∓") for sector, tag in zip(key, pattern, strict=True)
            )
            yield Comparison(APPENDIX, f"the action of L on |{ket}⟩⟨{bra}|", printed, derived[key][:, columns])


def _equal_rates() -> Iterator[Comparison]:
    even, equal = triplet(equal_rates=True), {gamma_prime: gamma}
    for name, value in (("F", S.Zero), ("G", gamma / 4)):
        derived = constants("n", equal_rates=True)[f"{name}_n"]
        yield Comparison("sec:2q-liou", f"{name}_n at γ′ = γ", value, derived)
    for key, summands in _SUMMANDS.items():
        yield Comparison(
            "eq:j1-liou-block-nm-block" if key == "nm" else "eq:j1-liou-block-n00m-block",
            f"L({key[0]},{key[1]}) at γ′ = γ",
            diag(*(matrix(key, text) for text in summands)).xreplace(equal),
            block(key, equal_rates=True).expanded()[0],
        )
    label, lower, photons = "eq:j1-liou-susy", ensemble("J", 2), even.operator("a†a")
    both = even.operator("a†a + J₊J₋")
    sides = sectors(even)
    general = even.block(sides["n"], sides["m"])
    yield Comparison(
        label,
        "the conserving part of the dissipator at γ′ = γ",
        general.matrix(of=gamma * (spre(both) + spost(both))).value,
        -2 * general.matrix(of=even.dissipator).value,
    )
    yield Comparison(label, "J₊J₋", squared(lower) - lower.z * (lower.z - 1), lower.plus * lower.minus)
    printed = photons + lower.z + squared(lower) - lower.z**2
    yield Comparison(label, "a†a + J₊J₋", printed, photons + lower.plus * lower.minus)
    for sector, pattern in (("0", [[1, 1], [1, 1]]), ("n", [[1, 0, 0], [0, 1, 1], [0, 1, 1]])):
        linked = sides[sector].matrix("J_z^2", "dressed").value.applyfunc(lambda entry: int(entry != 0))
        yield Comparison(label, f"the states of sector {sector} that J_z² links", Matrix(pattern), linked)


def comparisons() -> Iterator[Comparison]:
    """Yield each printed result beside the derived one."""
    for part in (_hamiltonian, _singlet, _operators, _blocks, _equal_rates):
        yield from part()
