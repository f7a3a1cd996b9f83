"""Draw the figures of the manual into docs/figures. `make figures` runs this."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import sympy
from matplotlib.figure import Figure
from qutip import destroy, expect, lindblad_dissipator, liouvillian, piqs, qeye, spost, spre, steadystate, tensor
from scipy import sparse
from scipy.optimize import curve_fit
from scipy.sparse.linalg import eigs

from symlind import Model, Operator, load


def _panels(figure: Figure, *labels: tuple[str, str, str]) -> list[Any]:
    """Return one panel for each title, x label and y label."""
    figure.set_size_inches(max(5.5, 3.7 * len(labels)), 3)
    return [
        figure.add_subplot(1, len(labels), k, title=title, xlabel=x, ylabel=y)
        for k, (title, x, y) in enumerate(labels, 1)
    ]


def _resonant(**values: float) -> Model:
    return load("jaynes_cummings").where(omega_q="omega_c").with_values({"omega_c": 0, "g": 1, **values})


def eigenmatrices(figure: Figure) -> None:
    """The diagonals of R and Λ for the populations of a damped cavity."""
    cavity = Model("omega a† a", "kappa D[a]", modes={"a": "boson"}, parameters={"omega": 1, "kappa": 0.1})
    right, left = _panels(figure, ("Right: down the chain", "k", "⟨k|R|k⟩"), ("Left: up the chain", "k", "⟨k|Λ|k⟩"))
    for n in (1, 2, 3):
        (found,) = cavity.block(n, n).eigenmatrices(up_to=5)
        for panel, pieces in ((right, found.right), (left, found.left)):
            panel.plot([k for k, _ in pieces], [x[0, 0].real for x in pieces.values()], "o-", label=f"λ/κ = −{n}")
            panel.set_xticks(range(6))
    left.legend()


def dynamics(figure: Figure) -> None:
    """Damped vacuum Rabi oscillations, and collapse and revival."""
    rabi, revival = _panels(figure, ("From |0, e⟩, γ′ = 0", "gt", "⟨σ₊σ₋⟩"), ("From |α = 5, e⟩", "gt", r"⟨$\sigma_z$⟩"))
    excited, times = _resonant(gamma_prime=0).evolve("sigma_+ sigma_-", "sigma=e"), np.linspace(0, 12, 400)
    for gamma, label in ((0.3, "γ = 0.3g"), (4, "γ = 4g (W = 0)"), (12, "γ = 12g")):
        rabi.plot(times, excited(times, gamma=gamma), label=label)
    rabi.legend()
    inversion = _resonant(gamma=0.002, gamma_prime=0.001).evolve("sigma_z", "a=coherent(5), sigma=e")
    times = np.linspace(0, 50, 2001)
    revival.plot(times, inversion(times), linewidth=0.6)


def steady_states(figure: Figure) -> None:
    """Two-photon loss remembers the parity of its start."""
    pairs = Model("0", "kappa D[a²]", modes={"a": "boson"}, parameters={"kappa": 1})
    (panel,), times = _panels(figure, ("Two-photon loss; dotted: the steady values", "κt", "⟨a†a⟩")), np.linspace(0, 3)
    for start in ("a=3", "a=4", "a=coherent(1.5)"):
        (line,) = panel.plot(times, pairs.evolve("a† a", start)(times), label=start)
        panel.axhline(pairs.steady("a† a", start).evaluate()[0].real, color=line.get_color(), linestyle=":")
    panel.legend()


def pulses(figure: Figure) -> None:
    """Simulated Ramsey fringes with their fit, and the map over delay and detuning."""
    model = Model(
        "(omega + Delta) s_z/2 + Omega cos(omega t) s_x pulses",
        "gamma_phi D[s_+ s_-] (1 - pulses)",
        modes={"s": "qubit"},
        parameters={"omega": 5000, "Delta": 6, "Omega": "50 pi", "T": 0.01, "tau": 1, "gamma_phi": 1},
        definitions={"pulses": "step(T - t) + step(t - T - tau) - step(t - 2 T - tau)"},
    )
    population, delays = model.rwa().evolve("s_+ s_-", "s=g").lambdify(), np.linspace(0, 4, 120)

    def fringes(delay: Any, detuning: Any, dephasing: float) -> Any:
        return population(delay + 0.02, tau=delay, Delta=detuning, gamma_phi=dephasing)

    data = fringes(delays, 6.4, 0.8) + np.random.default_rng(1).normal(0, 0.02, len(delays))
    best, _ = curve_fit(fringes, delays, data, p0=[6, 1], bounds=(0, 10))
    fit, image = _panels(figure, ("Simulated data and their fit (RWA)", "τ", "⟨σ₊σ₋⟩"), ("⟨σ₊σ₋⟩ (RWA)", "τ", "Δ"))
    fit.plot(delays, data, ".", markersize=3)
    fit.plot(delays, fringes(delays, *best))
    chevrons = fringes(delays, np.linspace(-10, 10, 120)[:, None], best[1])
    figure.colorbar(image.imshow(chevrons, extent=(0, 4, -10, 10), aspect="auto", origin="lower"))


def spectra(figure: Figure) -> None:
    """The vacuum Rabi doublet, the √n ladder and the transmission."""
    model, axis, x = _resonant(gamma=0.06, gamma_prime=0.02), np.linspace(-4, 4, 2001), r"$(\omega - \omega_c)/g$"
    doublet, ladder, probe = _panels(
        figure, ("From |0, e⟩", x, "S"), ("From |2, e⟩: the √n ladder", x, "S"), ("Transmission", x, "T")
    )
    doublet.plot(axis, model.emission("a", "sigma=e")(axis))
    ladder.semilogy(axis, model.emission("a", "a=2, sigma=e")(axis))
    for position in {s * n**0.5 + t * (n - 1) ** 0.5 for n in (1, 2, 3) for s in (1, -1) for t in (1, -1)}:
        ladder.axvline(position, color="grey", linestyle=":", linewidth=0.7)
    through = model.transmission("a")
    probe.plot(axis, through(axis), label="with the qubit")
    probe.plot(axis, through(axis, g=0), label="empty")
    probe.legend(fontsize="small", loc="upper right")


def exceptional_points(figure: Figure) -> None:
    """The eigenvalues of block (1, 1) as the coupling passes its exceptional point."""
    block, couplings = _resonant().block(1, 1), np.linspace(0.001, 0.35, 140)
    form, (point,) = block.eigenvalues(), block.exceptional_points("g").values
    values = np.array([form.evaluate(g=g) for g in couplings])
    panels = _panels(figure, ("Decay rates", "g", "−Re λ"), ("Frequencies", "g", "−Im λ"))
    for panel, part in zip(panels, (-values.real, -values.imag), strict=True):
        panel.plot(couplings, np.sort(part), color="C0")
        panel.axvline(point, color="grey", linestyle=":")


def drives_and_baths(figure: Figure) -> None:
    """A driven warm cavity, and the Mollow triplet."""
    warm = Model(
        "Delta a† a + F (a + a†)",
        "kappa (n_th + 1) D[a] + kappa n_th D[a†]",
        modes={"a": "boson"},
        parameters={"Delta": 1, "F": 0.5, "kappa": 0.2, "n_th": 0.3},
    )
    atom = Model("Omega sigma_x/2", "gamma D[sigma_-]", modes={"sigma": "qubit"}, parameters={"Omega": 5, "gamma": 1})
    cavity, triplet = _panels(figure, ("Driven warm cavity", "Δt", "⟨a†a⟩"), ("Mollow triplet", "ω/γ", "S"))
    times, axis, mollow = np.linspace(0, 50, 500), np.linspace(-12, 12, 800), atom.emission("sigma_-")
    cavity.plot(times, warm.evolve("a† a", "a=0")(times))
    cavity.axhline(warm.steady("a† a").evaluate()[0].real, color="grey", linestyle=":")
    for drive in (5, 9):
        triplet.plot(axis, mollow(axis, Omega=drive), label=f"Ω = {drive}γ")
    triplet.legend()


def _exact_laser(count: int, g: float, pumps: Any, cutoff: int) -> Any:
    """Return ⟨a†a⟩ and twice the slowest decay rate of the field, for the bundled laser, from QuTiP's PIQS."""
    a, lower = destroy(cutoff), piqs.jspin(count, "-")
    used = np.flatnonzero(piqs.block_matrix(count).toarray().ravel())

    def joined(field: Any, atoms: Any) -> Any:
        field, atoms = (x.to("csr").data_as("csr_matrix") for x in (field, atoms))
        return sparse.kron(field, atoms[used][:, used], "csr")

    no_field, no_atoms, exchanges = spre(a**0), spre(lower**0), ((a.dag(), lower), (a, lower.dag()))
    fixed = -1j * g * sum(joined(spre(x), spre(y)) - joined(spost(x), spost(y)) for x, y in exchanges)
    fixed += joined(lindblad_dissipator(a), no_atoms)
    fixed += joined(no_field, piqs.Dicke(count, emission=0.25, dephasing=0.5).liouvillian())
    pump = joined(no_field, piqs.Dicke(count, pumping=1).liouvillian())
    n, m = np.arange(cutoff), piqs.jspin(count, "z").diag().real
    charges = np.add.outer(np.subtract.outer(n, n).ravel(), np.subtract.outer(m, m).ravel()[used]).ravel()
    trace, photons = (np.kron(np.diag(x).ravel(), np.eye(len(m)).ravel()[used])[charges == 0] for x in (n**0, n))

    def slowest(w: float, charge: int) -> Any:
        return eigs((fixed + w * pump)[charges == charge][:, charges == charge].tocsc(), 1, sigma=1e-6)

    def measured(w: float) -> tuple[float, float]:
        state = slowest(w, 0)[1][:, 0]
        return (photons @ state / (trace @ state)).real, -2 * slowest(w, 1)[0][0].real

    return np.array([measured(w) for w in pumps]).T


def lasers(figure: Figure) -> None:
    """The photon number and the linewidth at the orders 1 and 2, beside exact numerics."""
    laser, pumps, marked = load("laser").where(delta=0), np.linspace(0.05, 32, 300), np.arange(2, 33, 2.5)
    mean_field, second = (laser.cumulants(order).steady("a† a").lambdify() for order in (1, 2))
    lower, upper = laser.threshold("w").values
    lasing = np.linspace(lower, upper, 200)[1:-1]
    one, five, line = _panels(
        figure, ("One atom", "w/κ", "⟨a†a⟩"), ("Five atoms", "w/κ", "⟨a†a⟩"), ("Linewidth, five atoms", "w/κ", "Δω/κ")
    )
    for panel, count in ((one, 1), (five, 5)):
        values = {"N": count, "g": 2.5 / count**0.5}
        photons, widths = _exact_laser(count, values["g"], marked, 20 + 5 * count)
        panel.plot(pumps, np.interp(pumps, lasing, mean_field(w=lasing, **values), 0, 0), "--", label="order 1")
        panel.plot(pumps, second(w=pumps, **values), label="order 2")
        panel.plot(marked, photons, "k.", label="exact")
    line.semilogy(pumps, laser.cumulants(2).linewidth("a").lambdify()(w=pumps, **values), color="C1")
    line.plot(marked, widths, "k.")
    five.legend(fontsize="small")


def _two_ladders(photons: int, levels: int) -> tuple[Any, Any]:
    """Return QuTiP's lowering operators of a cavity and of an atom."""
    return tensor(destroy(photons), qeye(levels)), tensor(qeye(photons), destroy(levels))


def _exact_blockade(detuning: float, drive: float, delays: Any = (0,)) -> Any:
    """Return g²(τ) of the driven Jaynes-Cummings model at evenly spaced delays from 0, from QuTiP."""
    a, s = _two_ladders(6, 2)
    hamiltonian = detuning * (a.dag() * a + s.dag() * s) + 5 * (a.dag() * s + s.dag() * a) + drive * (a + a.dag())
    generator = liouvillian(hamiltonian, [a, 0.5**0.5 * s])
    state = steadystate(generator)
    states = [a * state * a.dag()]
    if len(delays) > 1:
        step = (generator * delays[1]).expm()
        for _ in delays[1:]:
            states.append(step(states[-1]))
    return np.real(expect(a.dag() * a, states)) / expect(a.dag() * a, state) ** 2


def blockade(figure: Figure) -> None:
    """g² of the driven Jaynes-Cummings model as a series in the drive, over exact numerics."""
    model = Model(
        "Delta (a† a + sigma_+ sigma_-) + g (a† sigma_- + h.c.) + F (a + a†)",
        "kappa D[a] + gamma D[sigma_-]",
        modes={"a": "boson", "sigma": "qubit"},
        parameters={"Delta": 5, "g": 5, "F": 0.02, "kappa": 1, "gamma": 0.5},
    )
    leading = model.series("F").g2("a").lambdify()
    corrected = model.where(Delta=5, g=5, kappa=1, gamma=0.5).series("F", 2).g2("a").lambdify()
    tuned, delayed, driven = _panels(
        figure, ("F = 0.02κ", "Δ/κ", "g²(0)"), ("F = 0.02κ, Δ = g", "κτ", "g²(τ)"), ("Δ = g", "F/κ", "g²(0)")
    )
    axis, marked = np.linspace(-9, 9, 600), np.linspace(-9, 9, 37)
    tuned.semilogy(axis, leading(Delta=axis).real)
    tuned.plot(marked, [_exact_blockade(x, 0.02) for x in marked], "k.")
    axis, marked = np.linspace(0, 10, 600), np.linspace(0, 10, 41)
    delayed.plot(axis, model.series("F").g2_delayed("a")(axis))
    delayed.plot(marked, _exact_blockade(5, 0.02, marked), "k.")
    axis, marked = np.linspace(0.001, 0.6, 100), np.linspace(0.02, 0.6, 12)
    driven.plot(axis, np.full_like(axis, leading().real), label="order 0")
    driven.plot(axis, corrected(F=axis).real, label="order 2")
    driven.plot(marked, [_exact_blockade(5, x) for x in marked], "k.", label="exact")
    driven.legend(fontsize="small")


def _coefficient(model: Model, operator: Operator, word: str, name: str, axis: Any) -> Any:
    """Return the real part of a word's coefficient in an operator, as one parameter runs along an axis."""
    (value,) = (x for x, own in operator.terms() if own == model.operator(word))
    others = {symbol: model.values[key] for key, symbol in model.parameters.items() if key != name}
    return sympy.lambdify(model.parameters[name], value.subs(others))(axis).real


def _exact_readout(detuning: float, levels: int) -> tuple[float, float]:
    """Return χ and the atom's decay rate, from the eigenvalues of H − iκa†a/2, for a qubit or a transmon."""
    a, b = _two_ladders(3, levels)
    hamiltonian = (7 - 0.001j) * a.dag() * a + (7 + detuning) * b.dag() * b - 0.15 * b.dag() ** 2 * b**2
    values, vectors = np.linalg.eig((hamiltonian + 0.05 * (a.dag() * b + b.dag() * a)).full())
    energies = values[abs(vectors).argmax(axis=1)].reshape(3, levels)
    return (energies[1, 1] - energies[1, 0] - energies[0, 1]).real / 2, -2 * energies[0, 1].imag


def _exact_dephasing(detuning: float) -> float:
    """Return what the drive adds to the decay rate of the qubit's coherence, in the Jaynes-Cummings model."""
    a, s = _two_ladders(4, 2)
    undriven = detuning * a.dag() * a + (detuning - 1) * s.dag() * s + 0.05 * (a.dag() * s + s.dag() * a)

    def rate(drive: float) -> float:
        values = liouvillian(undriven + drive * (a + a.dag()), [0.002**0.5 * a]).eigenenergies()
        return float(-values[abs(values.imag - 1) < 0.1].real.max())

    return rate(0.0002) - rate(0)


def dispersive(figure: Figure) -> None:
    """The dispersive shift, the Purcell rate and the measurement-induced dephasing, over exact numerics."""
    values, coupled = {"Delta": -1, "g": 0.05, "kappa": 0.002}, "7 a† a + (7 + Delta) b† b + g (a† b + h.c.)"
    qubit = Model(coupled, "kappa D[a]", modes={"a": "boson", "b": "qubit"}, parameters=values).effective("g")
    transmon = Model(
        f"{coupled} - 0.3 b†² b²/2", "kappa D[a]", modes={"a": "boson", "b": "boson"}, parameters=values
    ).effective("g", quanta=1)
    measured = Model(
        "(delta + chi sigma_z) a† a + F (a + a†)",
        "kappa D[a]",
        modes={"a": "boson", "sigma": "qubit"},
        parameters={"delta": 0, "chi": -0.0025, "F": 0.0002, "kappa": 0.002},
    ).effective("F", eliminate="a")
    shift, purcell, dephasing = _panels(
        figure, ("Shift, α = −6g", "Δ/g", "χ/g"), ("Purcell rate", "Δ/g", "Γ/κ"), ("Dephasing rate", "δ/κ", "Γ/κ")
    )
    axis, marked = np.linspace(-1, 1, 800), np.linspace(-0.975, 0.975, 40)
    for model, levels, label in ((qubit, 2, "qubit"), (transmon, 4, "transmon")):
        chi = _coefficient(model, model.hamiltonian, "a† a b† b", "Delta", axis) / 2
        shift.plot(axis / 0.05, np.where(abs(chi) < 0.04, chi / 0.05, np.nan), label=label)
        shift.plot(marked / 0.05, [_exact_readout(x, levels)[0] / 0.05 for x in marked], "k.", markersize=3)
    shift.set_ylim(-0.6, 0.9)
    shift.legend(fontsize="small", loc="upper left")
    decay = qubit.dissipator.adjoint()(qubit.operator("b† b"))
    purcell.semilogy(axis / 0.05, -_coefficient(qubit, decay, "b† b", "Delta", axis) / 0.002)
    purcell.plot(marked / 0.05, [_exact_readout(x, 2)[1] / 0.002 for x in marked], "k.", markersize=3)
    purcell.set_ylim(1e-3, 3)
    axis, marked = np.linspace(-0.006, 0.006, 300), np.linspace(-0.006, 0.006, 25)
    decay = measured.dissipator.adjoint()(measured.operator("sigma_-"))
    dephasing.plot(axis / 0.002, -_coefficient(measured, decay, "sigma_-", "delta", axis) / 0.002)
    dephasing.plot(marked / 0.002, [_exact_dephasing(x) / 0.002 for x in marked], "k.", markersize=3)


FIGURES: tuple[Callable[[Figure], None], ...] = (
    eigenmatrices,
    dynamics,
    steady_states,
    pulses,
    spectra,
    exceptional_points,
    drives_and_baths,
    lasers,
    blockade,
    dispersive,
)


def draw(folder: Path) -> None:
    """Write one PNG for each page, named as the page is."""
    folder.mkdir(exist_ok=True)
    for paint in FIGURES:
        figure = Figure(layout="constrained")
        paint(figure)
        figure.savefig(folder / f"{paint.__name__.replace('_', '-')}.png", dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    draw(Path(__file__).parent / "figures")
