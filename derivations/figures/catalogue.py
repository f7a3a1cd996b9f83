"""The figures by the paper's labels, in the paper's order."""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.figure import Figure

from derivations.figures import crossing, energies, levels, scatter
from derivations.figures.formulas import Formulas


class Entry(NamedTuple):
    """How a figure is drawn, and what it shows."""

    draw: Callable[[Formulas], Figure]
    caption: str


FIGURES = {
    "fig:jc-uncoupled-spectrum": Entry(
        levels.one_qubit, "Levels of a cavity and one qubit without coupling, by photon number and spin."
    ),
    "fig-jc-scaled-spectrum": Entry(
        energies.jaynes_cummings,
        "Jaynes-Cummings energies against the qubit frequency, without and with coupling, and against the coupling.",
    ),
    "fig:jc-liou-scatterplots": Entry(
        scatter.one_channel,
        "Liouvillian eigenvalues under photon loss alone and qubit damping alone: closed forms and numerics.",
    ),
    "fig:jc-liou-sym-scatterplot": Entry(
        scatter.equal_rates, "With equal rates, the Liouvillian eigenvalues line up in evenly spaced columns."
    ),
    "fig:uncoupled-2q-spectrum": Entry(
        levels.two_qubits, "Levels of a cavity and two qubits without coupling, by exchange symmetry and by total spin."
    ),
    "fig:2q-energy-g": Entry(energies.triplet, "How the coupling splits the resonant levels of the two-qubit triplet."),
    "fig:uncoupled-3q-spectrum": Entry(
        levels.three_qubits, "Levels of a cavity and three qubits without coupling: one quartet and two doublets."
    ),
    "fig:uncoupled-J-spectrum": Entry(
        levels.any_spin, "Levels with up to three excitations of a cavity and a spin J without coupling."
    ),
    "fig:gnd-state-J": Entry(
        crossing.ground_state, "At resonance the lower polariton sinks below the empty state once g/ω_c passes 1/√(2J)."
    ),
}
