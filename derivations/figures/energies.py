"""Energies against the qubit frequency and the coupling, in units of ω_c."""

from types import ModuleType

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from derivations.figures.canvas import COLOURS, COUPLING, ENERGY, excitation_keys, legend, panels, rounded
from derivations.figures.formulas import Formulas

# The line styles of a sector's levels, from the lowest up, by the size of the sector.
_STYLES = {1: ["-"], 2: ["-", "--"], 3: ["-", ":", "--"]}
_BRANCHES = {"-": "lower, $E^-$", ":": "middle, $E^0$", "--": "upper, $E^+$"}


def jaynes_cummings(formulas: Formulas) -> Figure:
    """Draw the Jaynes-Cummings energies against ζ = ω_q/ω_c and η = g/ω_c."""
    figure, (uncoupled, coupled, resonant) = panels(12.0, 4.8, columns=3)
    module, sweep = formulas("jaynes_cummings"), np.arange(151) / 50
    for axes, letter, eta in [(uncoupled, "a", 0.0), (coupled, "b", 0.2)]:
        _draw(axes, module, 5, sweep, omega_q=sweep, g=eta)
        axes.set(xlabel=r"qubit frequency $\zeta = \omega_q/\omega_c$", title=rf"({letter}) $\eta = {eta:g}$")
    uncoupled.set_ylim(coupled.get_ylim())
    _draw(resonant, module, 5, sweep, omega_q=1.0, g=sweep)
    resonant.set(xlabel=r"coupling $\eta = g/\omega_c$", title=r"(c) $\zeta = 1$")
    legend(figure, [*excitation_keys(5), *_branch_keys(2)])
    return figure


def triplet(formulas: Formulas) -> Figure:
    """Draw the energies of J = 1 at resonance against the coupling."""
    figure, (axes,) = panels(6.4, 5.0)
    sweep = np.arange(51) / 50
    _draw(axes, formulas("dicke_spin_1"), 5, sweep, omega_q=1.0, g=sweep)
    axes.set(xlabel=COUPLING, title=r"$J = 1$ at resonance, $\omega_q = \omega_c$")
    axes.legend(handles=_branch_keys(3), loc="upper left")
    legend(figure, excitation_keys(5))
    return figure


def _draw(axes: Axes, module: ModuleType, sectors: int, sweep: ArrayLike, **parameters: ArrayLike) -> None:
    for number in range(sectors):
        branches = rounded(module.energies(number, omega_c=1.0, **parameters)).T
        for branch, style in zip(branches, _STYLES[len(branches)], strict=True):
            axes.plot(rounded(sweep), branch, color=COLOURS[number], ls=style)
    axes.margins(x=0)
    axes.set_ylabel(ENERGY)


def _branch_keys(size: int) -> list[Line2D]:
    return [Line2D([], [], color="0.4", ls=style, label=_BRANCHES[style]) for style in reversed(_STYLES[size])]
