"""Closed forms that the paper does not give: any detuning, any rates, and the coherences between different J."""

from functools import cache

from derivations.beyond_two_qubits import ANY_SPIN, COUPLED, QUARTET, coupled_spin, lowest_eigenvalues
from derivations.chapter import Chapter, Result, together
from derivations.many_qubits import any_spin
from derivations.two_qubits import TRIPLET, sectors, triplet
from symlind import load


def _general_blocks() -> list[Result]:
    model, quartet = triplet(resonant=False), load(QUARTET)
    sides = sectors(model)
    return [
        Result(
            "new:spin-1-energies",
            "The energies of $J = 1$ at any detuning. Sector $n$ has $n + 1$ excitations, as in the paper.",
            sides["n"].energies(),
            [f"{TRIPLET}.energies"],
        ),
        Result(
            "new:spin-1-eigenvalues",
            r"The eigenvalues of the $9 \times 9$ block of $J = 1$, at any detuning and any rates.",
            model.block(sides["n"], sides["m"]).eigenvalues(),
            [f"{TRIPLET}.eigenvalues"],
        ),
        Result(
            "new:spin-3-2-eigenvalues",
            r"The eigenvalues of the $16 \times 16$ block of $J = 3/2$ with $n$ and $m$ excitations, "
            "at any detuning and any rates.",
            quartet.block(quartet.n, quartet.m).eigenvalues(),
            [f"{QUARTET}.eigenvalues"],
        ),
    ]


def _lowest_blocks() -> list[Result]:
    results = []
    for name, model, module, subject in (
        ("any-spin", any_spin(), ANY_SPIN, "any $J$"),
        ("coupled", coupled_spin(), COUPLED, "$N = 2J$ coupled qubits"),
    ):
        functions = [f"{module}.eigenvalues"]
        second = model.block(model.sector(2, label="2-J"), model.sector(0, label="g"))
        results += [
            Result(
                f"new:{name}-eigenvalues",
                f"The lowest eigenvalues for {subject}, at any detuning.",
                lowest_eigenvalues(model),
                functions,
            ),
            Result(
                f"new:{name}-two-excitations",
                r"The same with two excitations. Every other block with this sector follows as "
                r"$-\mathrm{i}(\tilde{E} - \tilde{E}'^*)$.",
                second.eigenvalues(),
                functions,
            ),
        ]
    return results


def _coherences() -> list[Result]:
    two, three = load("dicke_two_qubits"), load("dicke_three_qubits")
    return [
        Result(
            "new:two-qubit-coherences",
            "Two qubits with $n$ and $m$ excitations. The superscripts $(1,k)$ belong to $J = 1$ and $(2)$ to "
            "$J = 0$; the six values that pair one with the other are the coherences between different $J$.",
            two.block(two.n, two.m).eigenvalues(),
            ["dicke_two_qubits.eigenvalues"],
        ),
        Result(
            "new:two-qubit-lowest-coherences",
            "The same up to one excitation, where the superscript $0$ is the singlet. Its coherence with the ground "
            "state does not decay.",
            together(two.block(1, 0).eigenvalues(), two.block(1, 1).eigenvalues()),
            ["dicke_two_qubits.eigenvalues"],
        ),
        Result(
            "new:three-qubit-coherences",
            "Three qubits with $n$ and $m$ excitations. The roots of the quartic belong to $J = 3/2$, and those of "
            "the quadratic to $J = 1/2$. A value occurs once, twice or four times as none, one or both of its "
            "sides have $J = 1/2$.",
            three.block(three.n, three.m).eigenvalues(),
            ["dicke_three_qubits.eigenvalues", "dicke_three_qubits.multiplicities"],
        ),
    ]


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    return Chapter("Beyond the paper", [*_general_blocks(), *_lowest_blocks(), *_coherences()])
