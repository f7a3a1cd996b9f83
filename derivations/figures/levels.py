"""Level diagrams without coupling: one column for each state of the qubits, one rung for each photon number."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path

import symlind
from derivations.figures.canvas import COLOURS, ENERGY, excitation_keys, legend, panels, rounded
from derivations.figures.formulas import Formulas

OMEGA_Q = 0.7
_SECTORS = 4
_SETTING = rf"$g = 0$, $\omega_q = {OMEGA_Q}\,\omega_c$"


class Level(NamedTuple):
    """A bare state. `spin` is the qubits' part of its name: g or e, M, or J;M."""

    excitations: int
    photons: int
    spin: str
    multiplicity: int
    energy: float


def uncoupled(formulas: Formulas, name: str) -> list[Level]:
    """Return the low levels of a bundled model at g = 0, in units of ω_c."""
    model, levels = symlind.load(name), []
    for number in range(_SECTORS):
        sector = model.sector(number)
        names = [state.strip("|⟩").split(",") for state in sector.states]
        states = [(int(n), spin, count) for (n, spin), count in zip(names, sector.multiplicities, strict=True)]
        # The energies ascend, and since ω_q < ω_c so do the states of a sector when sorted by photon number.
        energies = rounded(formulas(name).energies(number, omega_c=1.0, omega_q=OMEGA_Q, g=0.0))
        levels += [Level(number, *state, float(e)) for state, e in zip(sorted(states), energies, strict=True)]
    return levels


def one_qubit(formulas: Formulas) -> Figure:
    """Draw the Jaynes-Cummings ladder."""
    figure, (axes,) = panels(5.4, 4.8)
    spins = {"g": "−1/2", "e": "+1/2"}
    levels = uncoupled(formulas, "jaynes_cummings")
    _draw(axes, levels, spins, lambda level: f"|{level.photons}, {spins[level.spin]}⟩")
    axes.set(xlabel="spin $s$", title=rf"States $|n_B, s\rangle$ at {_SETTING}")
    legend(figure, excitation_keys(_SECTORS))
    return figure


def two_qubits(formulas: Formulas) -> Figure:
    """Draw the levels of two qubits, by the states of each qubit and by total spin."""
    figure, (left, right) = panels(11.5, 5.0, columns=2)
    levels = uncoupled(formulas, "dicke_two_qubits")
    products = {"1;-1": "↓↓", "1;0": "↑↓ + ↓↑", "0;0": "↑↓ − ↓↑", "1;1": "↑↑"}
    _draw(left, levels, products, lambda level: f"$n_B$ = {level.photons}")
    keys = []
    for total, name, tableau in [("1", "symmetric", _tableau(2, 1)), ("0", "antisymmetric", _tableau(1, 2))]:
        members = [level for level in levels if level.spin.startswith(total)]
        columns = [list(products).index(level.spin) + 0.33 for level in members]
        heights = [level.energy + 0.13 for level in members]
        keys += left.plot(columns, heights, ls="", marker=tableau, ms=11, mfc="none", mec="0.2", mew=0.8, label=name)
    left.set(xlabel="state of the two qubits", title=rf"(a) $u_1(1|1) + u_2(1|1)$ basis at {_SETTING}")
    _draw_multiplets(right, levels)
    right.set_title(r"(b) $h(2) \oplus su(2)$ basis, states $|n_B; J, M\rangle$")
    legend(figure, [*excitation_keys(_SECTORS), *keys])
    return figure


def three_qubits(formulas: Formulas) -> Figure:
    """Draw the levels of three qubits by total spin."""
    figure, (axes,) = panels(9.5, 5.2)
    _draw_multiplets(axes, uncoupled(formulas, "dicke_three_qubits"))
    axes.set_title(rf"Three qubits: states $|n_B; J, M\rangle$ at {_SETTING}")
    legend(figure, excitation_keys(_SECTORS))
    return figure


def any_spin(formulas: Formulas) -> Figure:
    """Draw the lowest levels of a spin J. Counted from the ground state, they are the same for every J."""
    figure, (axes,) = panels(6.6, 4.8)
    levels = uncoupled(formulas, "dicke_spin_j")
    above = rounded([level.energy - levels[0].energy for level in levels])
    levels = [level._replace(energy=float(energy)) for level, energy in zip(levels, above, strict=True)]
    spins = {level.spin: f"${level.spin.upper()}$" for level in levels}
    _draw(axes, levels, spins, lambda level: rf"$|{level.photons}, {{-}}{level.spin.upper()[1:]}\rangle$")
    axes.set(
        xlabel="spin projection $M$",
        ylabel=r"energy $(E - E_g)/\omega_c$",
        title=rf"Any $J \geq 3/2$: states $|n_B, M\rangle$ at {_SETTING}",
    )
    legend(figure, excitation_keys(_SECTORS))
    return figure


def _draw(axes: Axes, levels: list[Level], columns: dict[str, str], name: Callable[[Level], str]) -> None:
    """Draw each level in the column of its spin state. `columns` gives their order and their tick labels."""
    for level in levels:
        x, colour = list(columns).index(level.spin), COLOURS[level.excitations]
        axes.plot([x - 0.4, x + 0.4], [level.energy] * 2, color=colour, lw=2, solid_capstyle="butt")
        axes.annotate(name(level), (x, level.energy), (0, 5), textcoords="offset points", ha="center", fontsize=10)
    axes.set_xticks(range(len(columns)), list(columns.values()))
    axes.tick_params(axis="x", length=0, pad=6)
    energies = [level.energy for level in levels]
    axes.set(xlim=(-0.6, len(columns) - 0.4), ylim=(min(energies) - 0.25, max(energies) + 0.4), ylabel=ENERGY)


def _draw_multiplets(axes: Axes, levels: list[Level]) -> None:
    """Draw the levels of an ensemble, with the columns of each J side by side."""
    counts = {level.spin.partition(";")[0]: level.multiplicity for level in levels}
    columns: dict[str, str] = {}
    for total, count in counts.items():
        spins = dict.fromkeys(level.spin for level in levels if level.spin.startswith(f"{total};"))
        if columns:
            axes.axvline(len(columns) - 0.5, color="0.75", lw=0.8)
        heading = f"$J$ = {total}" + (f", {count} copies" if count > 1 else "")
        middle = len(columns) + (len(spins) - 1) / 2
        axes.text(middle, 0.94, heading, transform=axes.get_xaxis_transform(), ha="center")
        columns |= {spin: spin.partition(";")[2].replace("-", "−") for spin in spins}
    _draw(axes, levels, columns, lambda level: f"|{level.photons}; {level.spin.split(';')[0]}, {columns[level.spin]}⟩")
    axes.set_xlabel("spin projection $M$")


def _tableau(columns: int, rows: int) -> Path:
    """Return a rectangular Young diagram, centred, for use as a marker."""
    square = Path.unit_rectangle()
    corners = [(x - columns / 2, y - rows / 2) for x in range(columns) for y in range(rows)]
    return Path.make_compound_path(*(Path(square.vertices + np.array(corner), square.codes) for corner in corners))
