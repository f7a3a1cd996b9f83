"""Identical qubits in a cavity, as one collective spin: section VII."""

from functools import cache

from sympy import Expr, Matrix, Rational, Symbol

from derivations.chapter import Chapter, Identity, Result
from symlind import ClosedForm, D, Model, Operator, boson, commutator, ensemble, load, parameters, qubit, reduced, spin

J = parameters("J", "positive")
M = parameters("M")
PHOTONS, _RUNG = (Symbol(name, integer=True, nonnegative=True) for name in ("n_B", "k"))


def z_of(lower: Operator) -> Operator:
    """Return the J_z that belongs to a J₋."""
    return commutator(lower.dag(), lower) / 2


def squared(lower: Operator) -> Operator:
    """Return the J² that belongs to a J₋."""
    return z_of(lower) ** 2 + (lower.dag() * lower + lower * lower.dag()) / 2


def dicke(lower: Operator) -> Model:
    """Return the Dicke model in the rotating-wave approximation, for any J₋."""
    a, (omega_c, omega_q, g, gamma, gamma_prime) = boson("a"), load("dicke_spin_1").parameters.values()
    hamiltonian = omega_c * a.dag() * a + omega_q * z_of(lower) + g * (lower.dag() * a + lower * a.dag())
    return Model(hamiltonian, gamma * D[a] + gamma_prime * D[lower])


@cache
def any_spin() -> Model:
    """Return the model whose spin has the size J. The mode is called S, since the size takes the letter J."""
    return dicke(spin("S", J))


def qubits(count: int) -> list[Operator]:
    """Return the σ₋ of each qubit."""
    return [qubit(f"sigma_{k}") for k in range(1, count + 1)]


def collective(count: int) -> Operator:
    """Return J₋ = Σσ₋."""
    first, *rest = qubits(count)
    return sum(rest, first)


def separated(model: Model, count: int) -> Model:
    """Return the model of an ensemble in terms of its separate qubits."""
    return model.change_modes({ensemble("J", count): collective(count)})


def element(operator: Operator, photons: int = 0, steps: int = 0) -> Expr:
    """Return ⟨n_B + photons; J, M + steps|operator|n_B; J, M⟩.

    Without the coupling n_B and M are conserved separately, so that each such state is a sector by itself.
    """
    uncoupled = _uncoupled()
    source, target = (
        uncoupled.sector(PHOTONS + k + _RUNG + step, {"a† a": PHOTONS + k}, label=label)
        for k, step, label in ((0, 0, "i"), (photons, steps, "f"))
    )
    return reduced(source.matrix(operator, to=target).value[0].subs(_RUNG, J + M))


@cache
def _uncoupled() -> Model:
    model = any_spin()
    return Model(model.hamiltonian.subs({model.parameters["g"]: 0}), model.dissipator)


def multiplets(count: int) -> Matrix:
    """Return each total spin of `count` qubits above its multiplicity, as the sector with all of them has them."""
    sector = dicke(ensemble("J", count)).sector(count)
    spins = (Rational(state.split(",")[1].split(";")[0]) for state in sector.states)
    return Matrix(list(dict(zip(spins, sector.multiplicities, strict=True)).items())).T


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    pair = load("dicke_two_qubits")
    apart, lower, hamiltonian = separated(pair, 2), ensemble("J", 2), any_spin().hamiltonian
    neighbours = {"H_0": (0, 0), "H_+": (-1, 1), "H_-": (1, -1)}
    results = [
        Result(
            "eq:dicke-ham-v2",
            "Two separate qubits, and the charge found from their Hamiltonian. Every charge here is counted from zero.",
            [Identity("H", apart.hamiltonian), Identity("C", apart.charge)],
        ),
        Result(
            "eq:dicke-ham-collective",
            "The same in the collective spin, and the two operators that commute with it.",
            [
                Identity("H", pair.hamiltonian),
                Identity("C", pair.charge),
                Identity("[H, C]", commutator(pair.hamiltonian, pair.charge)),
                Identity(r"[H, \mathbf{J}^2]", commutator(pair.hamiltonian, squared(lower))),
            ],
        ),
        Result(
            "eq:quasispin-matels",
            r"The elements $H_k = \langle n_B - k; J, M + k|H|n_B; J, M\rangle$ for $k = 0, \pm 1$.",
            ClosedForm.of({name: element(hamiltonian, *step) for name, step in neighbours.items()}),
        ),
        Result(
            "eq:quasispin-values",
            "$D_N$ holds each $J$ of $N$ qubits above its multiplicity.",
            ClosedForm.of({f"D_{count}": multiplets(count) for count in range(2, 9)}),
        ),
    ]
    return Chapter("Many qubits", results)
