"""The Weyl reflection, inverted dissipators and multiphoton couplings: section V and the end of appendix A."""

from functools import cache

from sympy import sqrt

from derivations.chapter import Chapter, Identity, Result, together
from derivations.jaynes_cummings import dressed_blocks, eigenvalues
from symlind import ClosedForm, D, Model, boson, levels, load, parameters, qubit

ANTI, GAIN, ANTI_GAIN = "anti_jaynes_cummings", "jaynes_cummings_gain", "anti_jaynes_cummings_gain"
BUNDLED = {2: "two_photon_jaynes_cummings", 3: "three_photon_jaynes_cummings"}

omega_c, omega_q, gamma, gamma_prime = parameters("omega_c omega_q gamma gamma_prime")
g, sigma = parameters("g", "positive"), qubit("sigma")


def multiphoton(photons: int) -> Model:
    """Return the model in which the qubit exchanges `photons` photons at a time."""
    a = boson("a")
    exchange = sigma.plus * a**photons
    hamiltonian = omega_c * a.dag() * a + omega_q * sigma.z / 2 + g * (exchange + exchange.dag())
    return Model(hamiltonian, gamma * D[a] + gamma_prime * D[sigma.minus])


def truncated_gain(highest: int) -> Model:
    """Return the model with inverted dissipators on a ladder that ends at `highest` photons."""
    ladder = levels("cavity", [str(k) for k in range(highest + 1)])
    first, *others = (sqrt(k) * ladder[str(k - 1), str(k)] for k in range(1, highest + 1))
    a = sum(others, first)
    hamiltonian = omega_c * a.dag() * a + omega_q * sigma.z / 2 + g * (sigma.plus * a + sigma.minus * a.dag())
    charge = a.dag() * a + sigma.plus * sigma.minus
    return Model(hamiltonian, gamma * D[a.dag()] + gamma_prime * D[sigma.plus], charge=charge)


def _barred(form: ClosedForm) -> ClosedForm:
    names = {"E_0": "E_0", "psi_0": "psi_0", "psi_n": "psi_n", "theta_n": "theta_n"}
    names |= {"E_n_minus": "E_n^-", "E_n_plus": "E_n^+"}
    present = {name.name for name, _ in (*form.equations, *form.definitions)}
    return form.renamed({old: f"bar {new}" for old, new in names.items() if old in present})


def _reflection(model: Model) -> list[Result]:
    ground, sector = model.sector(0), model.sector(model.n)
    return [
        Result(
            "eq:weyl-jc-ham",
            "The Weyl-reflected Hamiltonian, and its excitation number.",
            [Identity("H", model.hamiltonian), Identity("N", model.charge)],
        ),
        Result(
            "eq:weyl-jc-eig-gnd",
            "The lowest sector.",
            _barred(ground.energies() + ground.dressed_states()),
            [f"{ANTI}.energies"],
        ),
        Result(
            "eq:weyl-jc-eig-exc",
            "The doublets.",
            _barred(sector.energies() + sector.dressed_states()),
            [f"{ANTI}.energies", f"{ANTI}.dressed_states"],
        ),
        Result(
            "sec:jc-weyl",
            rf"The eigenvalues with the dissipator ${model.dissipator.latex()}$.",
            eigenvalues(model),
            [f"{ANTI}.eigenvalues"],
        ),
    ]


def _inverted(model: Model, reflected: Model) -> list[Result]:
    label, blocks, highest = "appx:jc-liou-dissipators", dressed_blocks(model), 3
    damping = 2j * (model.effective_hamiltonian - model.hamiltonian)
    top = highest + 1
    return [
        Result(
            f"{label}:edges",
            rf"With ${model.dissipator.latex()}$: the blocks in which one side or both are the ground state.",
            together(blocks["00"], blocks["n0"], blocks["0m"]),
        ),
        Result(f"{label}:block", "The general block.", blocks["nm"], [f"{GAIN}.dressed_block"]),
        Result(f"{label}:eigenvalues", "The eigenvalues.", eigenvalues(model), [f"{GAIN}.eigenvalues"]),
        Result(
            f"{label}:weyl",
            rf"The eigenvalues of the Weyl reflection with ${reflected.dissipator.latex()}$.",
            eigenvalues(reflected),
            [f"{ANTI_GAIN}.eigenvalues"],
        ),
        Result(
            "sec:jc-weyl:no-steady-state",
            r"The damping is at least $\gamma$ in every state. Hence $\mathrm{Re}\,\lambda \leq -\gamma$ in every "
            r"block, and for $\gamma > 0$ there is no steady state.",
            [Identity(r"\textstyle\sum_\mu \kappa_\mu \Gamma_\mu^\dagger \Gamma_\mu", damping)],
        ),
        Result(
            "sec:jc-weyl:cutoff",
            f"A ladder that ends at {highest} photons has a last sector, of one state, which no jump leaves. "
            "Its block holds the spurious zero.",
            truncated_gain(highest).block(top, top).eigenvalues(),
        ),
    ]


def _multiphoton(photons: int, energies_label: str, eigenvalues_label: str) -> list[Result]:
    model = multiphoton(photons)
    n, sector = model.n, model.sector(model.n)
    modules = [BUNDLED[photons]] if photons in BUNDLED else []
    singles = [model.sector(k) for k in range(photons)]
    return [
        Result(
            energies_label,
            f"The energies and dressed states for {photons} photons, with the charge ${model.charge.latex()}$.",
            together(*(single.energies() for single in singles), sector.energies(), sector.dressed_states()),
            [f"{module}.{name}" for module in modules for name in ("energies", "dressed_states")],
        ),
        Result(
            eigenvalues_label,
            rf"The eigenvalues for {photons} photons: $\lambda = -\mathrm{{i}}(\tilde E_n - \tilde E_m^\ast)$ "
            "in every block, also where a side is a single state.",
            together(*(single.complex_energies() for single in singles), model.block(n, model.m).eigenvalues()),
            [f"{module}.eigenvalues" for module in modules],
        ),
    ]


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    reflected, gain, reflected_gain = map(load, (ANTI, GAIN, ANTI_GAIN))
    results = [
        *_reflection(reflected),
        *_inverted(gain, reflected_gain),
        *_multiphoton(2, "eq:twophoton-jc-ham-eig", "sec:jc-multiphoton:eigenvalues"),
        *_multiphoton(3, "eq:multiphoton-jc-ham:three", "new:three-photon-eigenvalues"),
        *_multiphoton(4, "eq:multiphoton-jc-ham:four", "new:four-photon-eigenvalues"),
    ]
    models = {
        model: {"dressed_states": model.sector(model.n).dressed_states()}
        for model in (reflected, *map(load, BUNDLED.values()))
    }
    models |= {gain: {"dressed_block": dressed_blocks(gain)["nm"]}, reflected_gain: {}}
    return Chapter("Generalisations of the Jaynes-Cummings model", results, models)
