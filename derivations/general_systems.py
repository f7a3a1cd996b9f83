"""Several bosons, true fermions and a many-level atom: the systems that the paper's summary points to."""

from functools import cache

from sympy import Matrix, Symbol, ones

from derivations.chapter import Chapter, Identity, Result, together
from symlind import ClosedForm, Model, Operator, Sector, boson, load

FERMIONS, ATOM, OSCILLATOR = "bose_fermi", "three_level_atom", "isotropic_oscillator"
BRIGHT, DARK = boson("b"), (boson("d_1"), boson("d_2"))


def rotation() -> dict[Operator, Operator]:
    """Return a₁, a₂, a₃ in the bright mode, which lies along their sum, and two dark ones orthogonal to it."""
    along = ones(3, 1)
    axes = Matrix.orthogonalize(along, *along.T.nullspace(), normalize=True)
    return {
        boson(f"a_{i + 1}"): sum((axis[i] * d for axis, d in zip(axes[1:], DARK, strict=True)), axes[0][i] * BRIGHT)
        for i in range(3)
    }


def _sectors(model: Model, number: Symbol, letter: str) -> tuple[Sector, Sector]:
    """Return a doublet, and the single state in which the dark modes hold every excitation."""
    dark = {d.dag() * d: Symbol(f"{letter}_{i}", integer=True, nonnegative=True) for i, d in enumerate(DARK, 1)}
    return model.sector(number, dark, label=number.name), model.sector(sum(dark.values()), dark, label=letter)


def separated_forms(model: Model) -> dict[str, ClosedForm]:
    """Return the energies and eigenvalues of the separated oscillator for every n, by the names of their functions."""
    (ket, dark_ket), (bra, dark_bra) = _sectors(model, model.n, "k"), _sectors(model, model.m, "l")
    return {
        "doublet_energies": ket.energies(),
        "dark_energy": dark_ket.energies(),
        "doublet_eigenvalues": model.block(ket, bra).eigenvalues(),
        "doublet_dark_eigenvalues": model.block(ket, dark_bra).eigenvalues(),
        "dark_doublet_eigenvalues": model.block(dark_ket, bra).eigenvalues(),
        "dark_eigenvalue": model.block(dark_ket, dark_bra).eigenvalues(),
    }


def _statement(model: Model) -> list[Identity]:
    return [Identity("H", model.hamiltonian), Identity("C", model.charge)]


def _fermions(model: Model) -> list[Result]:
    return [
        Result(
            "new:bose-fermi",
            rf"Two bosons and two fermions, with ${model.dissipator.latex()}$.",
            _statement(model),
        ),
        Result(
            "new:bose-fermi-energies",
            "The energies up to one excitation. The sectors grow with $n$, so each is derived by itself.",
            model.sector(0).energies() + model.sector(1).energies(),
            [f"{FERMIONS}.energies"],
        ),
        Result(
            "new:bose-fermi-eigenvalues",
            "The eigenvalues up to one excitation.",
            model.block(1, 0).eigenvalues() + model.block(1, 1).eigenvalues(),
            [f"{FERMIONS}.eigenvalues"],
        ),
    ]


def _atom(model: Model) -> list[Result]:
    sector = model.sector(model.n)
    return [
        Result(
            "new:three-level-atom",
            rf"A ladder atom, with the algebra $h(2) \oplus su(3)$ and ${model.dissipator.latex()}$.",
            _statement(model),
        ),
        Result(
            "new:three-level-atom-energies",
            "The general sector, and its energies.",
            sector.matrix(model.hamiltonian) + sector.energies(),
            [f"{ATOM}.energies"],
        ),
        Result(
            "new:three-level-atom-eigenvalues",
            "The eigenvalues of the general block, and of the one between the two lowest sectors.",
            model.block(model.n, model.m).eigenvalues() + model.block(1, 0).eigenvalues(),
            [f"{ATOM}.eigenvalues"],
        ),
    ]


def _oscillator(model: Model, separated: Model, forms: dict[str, ClosedForm]) -> list[Result]:
    energies = [name for name in forms if "energ" in name]
    spectra = [name for name in forms if name not in energies]
    damping = 2j * (separated.effective_hamiltonian - separated.hamiltonian)
    return [
        Result(
            "eq:many-boson-spin-ham",
            rf"A qubit and an isotropic oscillator in three dimensions, with ${model.dissipator.latex()}$.",
            _statement(model),
        ),
        Result(
            "new:isotropic-separation",
            "The qubit couples to a bright mode $b$ alone, so the occupations of the dark modes are further charges.",
            [
                *(Identity(old.latex(), new) for old, new in rotation().items()),
                Identity("H", separated.hamiltonian),
                Identity(r"\textstyle\sum_\mu \kappa_\mu \Gamma_\mu^\dagger \Gamma_\mu", damping),
            ],
        ),
        Result(
            "new:isotropic-energies",
            "The energies with $n$ excitations, of which $k_1$ and $k_2$ are dark. The subscript $k$ marks the single "
            "state with $n = k_1 + k_2$.",
            together(*(forms[name] for name in energies)),
            [f"{OSCILLATOR}.{name}" for name in energies],
        ),
        Result(
            "new:isotropic-eigenvalues",
            "The eigenvalues for every $n$ and $m$. The bra has $l_1$ and $l_2$ dark excitations.",
            together(*(forms[name] for name in spectra)),
            [f"{OSCILLATOR}.{name}" for name in spectra],
        ),
    ]


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    fermions, atom, oscillator = map(load, (FERMIONS, ATOM, OSCILLATOR))
    separated = oscillator.change_modes(rotation())
    forms = separated_forms(separated)
    results = [*_fermions(fermions), *_atom(atom), *_oscillator(oscillator, separated, forms)]
    return Chapter("General systems", results, {fermions: {}, atom: {}, oscillator: forms})
