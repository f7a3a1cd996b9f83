"""The dissipative Jaynes-Cummings model: sections II to IV and appendix A."""

from functools import cache

from derivations.chapter import Chapter, Identity, Result, together
from symlind import ClosedForm, Model, load

JC = "jaynes_cummings"


def dressed_blocks(model: Model) -> dict[str, ClosedForm]:
    """Return the four kinds of block in the paper's names, and in its order, which puts ψ⁺ first."""
    n, m = model.n, model.m
    signs = [s + t for s in "+-" for t in "+-"]
    ket = model.block(n, 0).matrix("dressed").reordered(["|n,+⟩⟨0|", "|n,-⟩⟨0|"])
    bra = model.block(0, m).matrix("dressed").reordered(["|0⟩⟨m,+|", "|0⟩⟨m,-|"])
    both = model.block(n, m).matrix("dressed").reordered([f"|n,{s}⟩⟨m,{t}|" for s in "+-" for t in "+-"])
    diagonal = {f"B_{{nm}}^{{{pair}}}": (k, k) for k, pair in enumerate(signs)}
    return {
        "00": model.block(0, 0).matrix("dressed"),
        "n0": ket.abbreviated({"K_n^+": (0, 0), "K_n^-": (1, 1), "A_n": (0, 1)}),
        "0m": bra.abbreviated({"K_m^+": (0, 0), "K_m^-": (1, 1), "A_m": (0, 1)}),
        "nm": both.abbreviated({**diagonal, "A_n": (0, 2), "A_m": (0, 1)}),
    }


def eigenvalues(model: Model) -> ClosedForm:
    """Return the eigenvalues of the four kinds of block."""
    n, m = model.n, model.m
    return together(*(model.block(ket, bra).eigenvalues() for ket, bra in ((n, 0), (0, m), (n, m), (0, 0))))


def _rates(model: Model, jump: str) -> ClosedForm:
    return model.sector(model.n).transition_rates(jump) + model.sector(1).transition_rates(jump)


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    model = load(JC)
    ground, sector = model.sector(0), model.sector(model.n)
    resonant, even = model.where(omega_q="omega_c"), model.where(gamma_prime="gamma")
    quadratic = load("jaynes_cummings_quadratic")
    blocks, damping = dressed_blocks(model), 2j * (even.effective_hamiltonian - even.hamiltonian)
    actions = {"a": "a", "sigma": "sigma_-", "photons": "a† a", "excitation": "sigma_+ sigma_-"}
    energies, spectrum, matrices = ([f"{JC}.{name}"] for name in ("energies", "eigenvalues", "dressed_block"))
    results = [
        Result(
            "eq:jc-ham",
            "The Hamiltonian, and the charge found from it.",
            [Identity("H", model.hamiltonian), Identity("C", model.charge)],
        ),
        Result("eq:jc-ham-eig-gnd", "The ground state.", ground.energies() + ground.dressed_states(), energies),
        Result(
            "eq:jc-ham-eig-exc",
            "The doublets.",
            sector.energies() + sector.dressed_states(),
            [*energies, f"{JC}.dressed_states"],
        ),
        Result(
            "sec:jc-ham",
            r"The doublets with the five terms of second order, in the order of the paper, of strengths $\chi_k$.",
            quadratic.sector(quadratic.n).energies(),
            ["jaynes_cummings_quadratic.energies"],
        ),
        *(
            Result(
                f"appx:jc-liou:{name}",
                f"The action of ${model.operator(text).latex()}$ on the dressed states.",
                sector.matrix(text, "dressed"),
            )
            for name, text in actions.items()
        ),
        Result(
            "eq:liou-block-00",
            "The blocks in which one side or both are the ground state.",
            together(blocks["00"], blocks["n0"], blocks["0m"]),
        ),
        Result("eq:liou-block-nm", "The general block.", blocks["nm"], matrices),
        Result(
            "eq:liou-eigs",
            "The eigenvalues, in the parameters themselves.",
            eigenvalues(model).inlined("omega_c_tilde", "omega_q_tilde"),
            spectrum,
        ),
        Result("eq:liou-eigs-freq", "The eigenvalues, in complex frequencies.", eigenvalues(model), spectrum),
        Result(
            "eq:liou-susy",
            r"At $\gamma' = \gamma$ the damping is a multiple of the charge: a dynamical supersymmetry.",
            [
                Identity(r"\textstyle\sum_\mu \kappa_\mu \Gamma_\mu^\dagger \Gamma_\mu", damping),
                Identity("C", even.charge),
            ],
        ),
        Result(
            "eq:liou-susy-eig",
            r"The eigenvalues at $\gamma' = \gamma$.",
            even.block(even.n, even.m).eigenvalues(),
            spectrum,
        ),
        Result(
            "eq:transition-rate-photon",
            "Transition rates for the loss of a photon.",
            _rates(model, "a"),
            [f"{JC}.photon_rates"],
        ),
        Result(
            "eq:transition-rate-spin",
            "Transition rates for a spin flip.",
            _rates(model, "sigma_-"),
            [f"{JC}.spin_rates"],
        ),
        Result(
            "eq:transition-rate-photon-resonance",
            "The loss of a photon at resonance.",
            _rates(resonant, "a") + resonant.sector(2).transition_rates("a"),
            [f"{JC}.photon_rates"],
        ),
        Result(
            "eq:transition-rate-spin-resonance",
            "A spin flip at resonance.",
            _rates(resonant, "sigma_-"),
            [f"{JC}.spin_rates"],
        ),
    ]
    functions = {
        "dressed_states": sector.dressed_states(),
        "dressed_block": blocks["nm"],
        "photon_rates": sector.transition_rates("a"),
        "photon_rates_to_ground": model.sector(1).transition_rates("a"),
        "spin_rates": sector.transition_rates("sigma_-"),
        "spin_rates_to_ground": model.sector(1).transition_rates("sigma_-"),
    }
    return Chapter("The Jaynes-Cummings model", results, {model: functions, quadratic: {}})
