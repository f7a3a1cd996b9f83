"""Two qubits, with J = 0 and J = 1: section VIII and appendix C.

The J = 1 sectors carry the paper's labels g, 0 and n, which stand for 0, 1 and n + 1 excitations.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from derivations.chapter import Chapter, Identity, Result, together
from derivations.many_qubits import dicke
from symlind import ClosedForm, Model, Sector, load, reduced, spin

TRIPLET = "dicke_spin_1"

# The paper's basis of each block, named by its two sectors: the ket's state, then the bra's.
BASES = {
    "gg": "gg",
    "g0": "g- g+",
    "0g": "-g +g",
    "ng": "0g -g +g",
    "gm": "g0 g- g+",
    "00": "-- -+ +- ++",
    "n0": "0- 0+ -- -+ +- ++",
    "0m": "-0 +0 -- +- -+ ++",
    "nm": "00 0- 0+ -0 +0 -- -+ +- ++",
}
SPLIT_BASES = {**BASES, "0m": "-0 +0 -- -+ +- ++"}

# Where each constant stands in the dissipator's matrix on |sector⟩⟨g|.
_DOUBLET = {"B": (0, 0), "G": (0, 1)}
_TRIPLET = {"A": (0, 0), "B": (1, 1), "F": (0, 1), "G": (1, 2)}


@cache
def triplet(*, resonant: bool = True, equal_rates: bool = False) -> Model:
    """Return the J = 1 model, or its special case."""
    if equal_rates:
        return triplet(resonant=resonant).where(gamma_prime="gamma")
    return triplet(resonant=False).where(omega_q="omega_c") if resonant else load(TRIPLET)


def sectors(model: Model) -> dict[str, Sector]:
    """Return the J = 1 sectors by the paper's labels."""
    numbers = {"g": 0, "0": 1, "n": model.n + 1, "m": model.m + 1}
    return {label: model.sector(number, label=label) for label, number in numbers.items()}


def _ordered(model: Model, sides: Mapping[str, Sector], key: str, basis: str) -> ClosedForm:
    def state(sector: str, tag: str) -> str:
        return sector if sector == "g" else f"{sector},{tag}"

    ket, bra = key[0], key[1]
    names = [f"|{state(ket, pair[0])}⟩⟨{state(bra, pair[1])}|" for pair in basis.split()]
    return model.block(sides[ket], sides[bra]).matrix("dressed").reordered(names)


@cache
def block(key: str, *, equal_rates: bool = False) -> ClosedForm:
    """Return a block at resonance, such as "n0", in the paper's basis."""
    model = triplet(equal_rates=equal_rates)
    return _ordered(model, sectors(model), key, (SPLIT_BASES if equal_rates else BASES)[key])


@cache
def constants(label: str, *, equal_rates: bool = False) -> ClosedForm:
    """Return A, B, F and G of a sector, or B and G if it has two states."""
    model = triplet(equal_rates=equal_rates)
    sides = sectors(model)
    matrix = model.block(sides[label], sides["g"]).matrix("dressed", of=model.dissipator).value
    positions = _DOUBLET if label == "0" else _TRIPLET
    return ClosedForm.of({f"{name}_{label}": matrix[at] for name, at in positions.items()}, *sides[label].conditions)


def _in_constants(key: str, *, equal_rates: bool = False) -> ClosedForm:
    """Return a block with Γ on its diagonal and F, G off it, and with each Γ written in A and B."""
    form, pairs = block(key, equal_rates=equal_rates), (SPLIT_BASES if equal_rates else BASES)[key].split()
    known = together(*(constants(label, equal_rates=equal_rates) for label in key if label != "g"))
    symbols = {name.name: name for name, _ in known.equations}
    energies = [name for name, _ in form.definitions]
    named = form.abbreviated({f"Gamma_{{{key}}}^{{{pair.strip('g')}}}": (k, k) for k, pair in enumerate(pairs)})
    diagonal = []
    for item, pair in zip(named.definitions[len(energies) :], pairs, strict=True):
        names = [f"{'A' if tag == '0' else 'B'}_{label}" for label, tag in zip(key, pair, strict=True) if label != "g"]
        damping, rotation = item.value.as_independent(*energies, as_Add=True)
        rest = reduced(damping - sum(known[name] for name in names))
        diagonal.append(item._replace(value=rotation + sum(symbols[name] for name in names) + rest))
    # At γ′ = γ the entries off the diagonal are short, and no longer tell the sectors apart.
    used = tuple(item for item in known.equations if not equal_rates or item.name.name[0] in "AB")
    links = {value: name for name, value in used if name.name[0] in "FG"}
    entries = form.value.applyfunc(lambda entry: links.get(entry, entry)).as_mutable()
    for k, (name, _) in enumerate(diagonal):
        entries[k, k] = name
    matrix = named.equations[0]._replace(value=entries.as_immutable())
    return replace(named + known, equations=(matrix,), definitions=(*form.definitions, *used, *diagonal))


def _blocks(*keys: str, equal_rates: bool = False) -> ClosedForm:
    return together(*(_in_constants(key, equal_rates=equal_rates) for key in keys))


def _hamiltonian() -> list[Result]:
    model = triplet(resonant=False)
    detuned, resonant, energies = sectors(model), sectors(triplet()), [f"{TRIPLET}.energies"]

    def solved(sector: Sector) -> ClosedForm:
        return sector.energies() + sector.dressed_states()

    return [
        Result(
            "eq:j1-ham-gnd",
            "The ground state of $J = 1$. The sectors $g$, $0$ and $n$ have $0$, $1$ and $n + 1$ excitations, "
            "and the generated functions take the number of excitations.",
            solved(detuned["g"]),
            energies,
        ),
        Result("eq:j1-ham-submat-1exc", "The sector of two states.", detuned["0"].matrix(model.hamiltonian)),
        Result("eq:j1-ham-1exc", "Its eigenstates.", solved(detuned["0"]), [*energies, f"{TRIPLET}.doublet_states"]),
        Result("eq:j1-ham-res-1exc", "The same at resonance.", solved(resonant["0"]), energies),
        Result("eq:j1-ham-submat-nexc", "The sectors of three states.", detuned["n"].matrix(model.hamiltonian)),
        Result(
            "eq:j1-ham-res-nexc",
            "Their eigenstates at resonance.",
            solved(resonant["n"]),
            [*energies, f"{TRIPLET}.resonant_dressed_states"],
        ),
    ]


def _liouvillian() -> list[Result]:
    singlet, model, even = dicke(spin("J", 0)), triplet(), triplet(equal_rates=True)
    sides, even_sides, spectrum = sectors(model), sectors(even), [f"{TRIPLET}.eigenvalues"]
    actions = {"photons": ("a† a", r"a^\dagger a"), "excitation": ("J_+ J_-", "J_+ J_-")}

    def action(text: str) -> ClosedForm:
        return sides["0"].matrix(text, "dressed") + sides["n"].matrix(text, "dressed")

    return [
        Result(
            "eq:j0-liouvillian-eigs",
            "The singlet, $J = 0$, with $n$ and $m$ photons, which are $n + 1$ and $m + 1$ excitations.",
            singlet.sector(singlet.n).energies() + singlet.block(singlet.n, singlet.m).eigenvalues(),
            ["dicke_two_qubits.eigenvalues"],
        ),
        *(
            Result(
                f"appx:2q-liou:{name}",
                f"The action of ${latex}$ on the dressed states at resonance.",
                action(text),
            )
            for name, (text, latex) in actions.items()
        ),
        Result(
            "eq:j1-liou-block-gg",
            "The blocks of $J = 1$ at resonance: those of size 1 and 2.",
            block("gg") + _blocks("g0", "0g"),
            spectrum,
        ),
        Result("eq:j1-liou-block-nggm", "Those of size 3 and 4.", _blocks("ng", "gm", "00"), spectrum),
        Result("eq:j1-liou-block-n00m", "Those of size 6.", _blocks("n0", "0m"), spectrum),
        Result(
            "eq:j1-liou-block-nm",
            "The general block.",
            _blocks("nm"),
            [f"{TRIPLET}.resonant_dressed_block", *spectrum],
        ),
        Result(
            "eq:j1-liou-block-n00m-block",
            r"At $\gamma' = \gamma$ a block of size 6 splits into sizes 2 and 4.",
            _blocks("n0", "0m", equal_rates=True),
            spectrum,
        ),
        Result(
            "eq:j1-liou-block-nm-block",
            r"At $\gamma' = \gamma$ the general block splits into sizes 1, 2, 2 and 4.",
            _blocks("nm", equal_rates=True),
            spectrum,
        ),
        Result(
            "eq:j1-liou-block-nm-block:eigenvalues",
            "Its eigenvalues then need square roots only.",
            even.block(even_sides["n"], even_sides["m"]).eigenvalues(),
            spectrum,
        ),
        Result(
            "eq:j1-liou-susy",
            r"The damping at $\gamma' = \gamma$ differs from a multiple of the charge by $J_z^2$ and a constant.",
            [
                Identity(
                    r"\gamma (a^\dagger a + J_+ J_-)",
                    2j * (even.effective_hamiltonian - even.hamiltonian),
                ),
                Identity("C", even.charge),
            ],
        ),
        Result(
            "eq:j1-liou-susy:mixing",
            r"$J_z^2$ mixes $\psi^-$ with $\psi^+$, and leaves $\psi^0$ alone.",
            action("J_z^2"),
        ),
    ]


@cache
def derive() -> Chapter:
    """Derive the chapter."""
    model = triplet(resonant=False)
    # A model of its own, since n counts excitations here and a model names each sector's energies once.
    resonant = model.where(omega_q="omega_c")
    by_excitations = {"n": resonant.sector(resonant.n), "m": resonant.sector(resonant.m)}
    functions = {
        "doublet_states": model.sector(1).dressed_states(),
        "resonant_dressed_states": by_excitations["n"].dressed_states(),
        "resonant_dressed_block": _ordered(resonant, by_excitations, "nm", BASES["nm"]),
    }
    return Chapter("Two qubits", [*_hamiltonian(), *_liouvillian()], {model: functions, load("dicke_two_qubits"): {}})
