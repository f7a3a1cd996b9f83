"""Three qubits, the lowest states of any J, and qubits that exchange excitations: sections IX and X."""

from functools import cache
from itertools import permutations

from sympy import solve

from derivations.chapter import Chapter, Identity, Result, together
from derivations.many_qubits import J, M, any_spin, collective, element, multiplets, qubits
from symlind import Block, ClosedForm, Model, Operator, Sector, load, parameters, reduced, spin

QUARTET, ANY_SPIN, COUPLED = "dicke_spin_3_2", "dicke_spin_j", "dicke_coupled_qubits"


def lowest(model: Model) -> tuple[Sector, Sector]:
    """Return the ground state and the first doublet, by the paper's labels."""
    return model.sector(0, label="g"), model.sector(1, label="1-J")


def lowest_blocks(model: Model) -> list[Block]:
    """Return the four blocks between the ground state and the first doublet, in the paper's order."""
    ground, first = lowest(model)
    return [model.block(*pair) for pair in ((first, ground), (ground, first), (first, first), (ground, ground))]


def lowest_eigenvalues(model: Model) -> ClosedForm:
    """Return the eigenvalues of those blocks."""
    return together(*(block.eigenvalues() for block in lowest_blocks(model)))


def crossing(resonant: Model) -> ClosedForm:
    """Return the g at which the lower state of the first doublet meets the ground state."""
    ground, first = lowest(resonant)
    (coupling,) = solve(first.energies()[0] - ground.energies().value, resonant.parameters["g"], check=False)
    return ClosedForm.of({"g_{cr}": coupling})


def exchange(count: int) -> Operator:
    """Return the sum of σ₊σ₋ over the ordered pairs of different qubits."""
    first, *rest = (x.dag() * y for x, y in permutations(qubits(count), 2))
    return sum(rest, first)


@cache
def resonant_spin() -> Model:
    """Return the model of spin J at resonance."""
    return any_spin().where(omega_q="omega_c")


def coupled_hamiltonian() -> Operator:
    """Return the H of N coupled qubits, for one total spin J."""
    (g_prime, count), s = parameters("g_prime N"), spin("S", J)
    hamiltonian: Operator = any_spin().hamiltonian + g_prime * (s.plus * s.minus - s.z - count / 2)
    return hamiltonian


@cache
def coupled_spin() -> Model:
    """Return the model of N = 2J coupled qubits."""
    return Model(coupled_hamiltonian().subs({parameters("N"): 2 * J}), any_spin().dissipator)


def _shifts() -> ClosedForm:
    general, symmetric = (
        element(hamiltonian - any_spin().hamiltonian)
        for hamiltonian in (coupled_hamiltonian(), coupled_spin().hamiltonian)
    )
    bands = {"delta_M": M, "delta_{-J}": -J, "delta_{1-J}": 1 - J}
    return ClosedForm.of(
        {"delta_{J,M}": general, **{name: reduced(symmetric.subs(M, band)) for name, band in bands.items()}}
    )


def _three_qubits(quartet: Model) -> list[Result]:
    resonant = quartet.where(omega_q="omega_c")
    energies = [f"{QUARTET}.energies"]
    return [
        Result(
            "eq:3q-quasispin",
            "Each $J$ of three qubits, above its multiplicity.",
            ClosedForm.of({"D_3": multiplets(3)}),
            ["dicke_three_qubits.multiplicities"],
        ),
        Result(
            "sec:beyond-2q:sectors",
            r"The sectors of $J = 3/2$, by their number of excitations. The eigenvalues of the $16 \times 16$ "
            r"blocks are in \texttt{new:spin-3-2-eigenvalues}.",
            together(*(quartet.sector(number).matrix(quartet.hamiltonian) for number in (0, 1, 2, quartet.n))),
            [f"{QUARTET}.block"],
        ),
        Result(
            "sec:beyond-2q:energies", "The energies of four states.", quartet.sector(quartet.n).energies(), energies
        ),
        Result("sec:beyond-2q:resonance", "The same at resonance.", resonant.sector(resonant.n).energies(), energies),
    ]


def _any_spin() -> list[Result]:
    resonant, energies = resonant_spin(), [f"{ANY_SPIN}.energies"]
    (ground, first), doublet = lowest(any_spin()), lowest(resonant)[1]
    ket, bra, both, neither = (block.matrix("dressed") for block in lowest_blocks(resonant))
    names = {"G": (0, 1), "Gamma": (0, 0), "Gamma^{-+}": (1, 1), "Gamma^{+-}": (2, 2)}
    matrices = together(ket, bra, both.abbreviated(names), neither)
    return [
        Result(
            "eq:jj-energy-gnd",
            "The lowest energies for any $J$, which the generated functions call $j$.",
            ground.energies() + first.energies(),
            energies,
        ),
        Result(
            "eq:jj-eigenstates",
            "The first doublet. Written with an angle, it holds at resonance too.",
            first.dressed_states(),
            [f"{ANY_SPIN}.doublet_states"],
        ),
        Result("eq:jj-ham-res-gnd", "At resonance.", doublet.energies() + doublet.dressed_states(), energies),
        Result(
            "fig:gnd-state-J",
            "At resonance $E_{1-J}^-$ crosses $E_g$ at this coupling.",
            crossing(resonant),
            [f"{ANY_SPIN}.resonant_crossing"],
        ),
        Result("eq:jj-liou-gnd", "The lowest blocks at resonance.", matrices, [f"{ANY_SPIN}.resonant_dressed_block"]),
        Result(
            "eq:jj-liou-eigs-gnd",
            r"Their eigenvalues. A superscript is that of $\tilde{E}$, so the paper's $\lambda_{(1-J,g)}^\pm$ "
            r"is $\lambda_{1-J,g}^\mp$ here.",
            lowest_eigenvalues(resonant),
            [f"{ANY_SPIN}.eigenvalues"],
        ),
    ]


def _coupling() -> list[Result]:
    left = r"\textstyle\sum_{i \neq j}^{%d} \sigma_i^+ \sigma_j^- - J_+ J_-"
    ground, first = lowest(coupled_spin())
    resonant = coupled_spin().where(omega_q="omega_c")
    return [
        Result(
            "eq:qq-coupling",
            "The exchange among two, three and four qubits is $J_+ J_-$ apart from terms in single qubits.",
            [
                Identity(left % count, exchange(count) - collective(count).dag() * collective(count))
                for count in (2, 3, 4)
            ],
        ),
        Result(
            "eq:dicke-ham-qq-quasispin",
            "The Hamiltonian of $N$ coupled qubits, in a collective spin $S$ of size $J$.",
            [Identity("H_D", coupled_hamiltonian())],
        ),
        Result(
            "sec:qq-coupling:shifts",
            r"The shift of $|n_B; J, M\rangle$: in general, then for $J = N/2$, and for its two lowest bands.",
            _shifts(),
        ),
        Result(
            "sec:qq-coupling:energies",
            "The lowest energies for $J = N/2$.",
            ground.energies() + first.energies(),
            [f"{COUPLED}.energies"],
        ),
        Result(
            "sec:qq-coupling:liouvillian",
            r"The block of one excitation at $\omega_q = \omega_c$, in the bare basis. The eigenvalues are in "
            r"\texttt{new:coupled-eigenvalues}.",
            lowest_blocks(resonant)[0].matrix(),
            [f"{COUPLED}.block"],
        ),
    ]


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    quartet, bundled = load(QUARTET), load(ANY_SPIN)
    resonant = bundled.where(omega_q="omega_c")
    functions = {
        "doublet_states": bundled.sector(1).dressed_states(),
        "resonant_crossing": crossing(resonant),
        "resonant_dressed_block": resonant.block(1, 1).matrix("dressed"),
    }
    models = {quartet: {}, load("dicke_three_qubits"): {}, bundled: functions, load(COUPLED): {}}
    return Chapter("Beyond two qubits", [*_three_qubits(quartet), *_any_spin(), *_coupling()], models)
