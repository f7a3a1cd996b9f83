"""Where the first excited level of a resonant spin J crosses the ground state."""

from fractions import Fraction
from types import ModuleType

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from derivations.figures.canvas import COLOURS, COUPLING, legend, panels, rounded
from derivations.figures.formulas import Formulas

_SPINS = (Fraction(1, 2), Fraction(1), Fraction(2), Fraction(8))
_QUBITS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)


def gaps(module: ModuleType, spin: float, g: ArrayLike) -> NDArray[np.float64]:
    """Return both energies with one excitation, less that with none, at ω_q = ω_c = 1."""
    ground, excited = (module.energies(number, omega_c=1.0, omega_q=1.0, g=g, j=spin) for number in (0, 1))
    return np.asarray(excited - ground)


def critical_coupling(module: ModuleType, spin: float) -> float:
    """Return the g/ω_c at which the lower gap closes."""
    return float(brentq(lambda g: gaps(module, spin, g)[0], 0.0, 2.0, xtol=1e-13))


def ground_state(formulas: Formulas) -> Figure:
    """Draw the crossing for a few J, and its place against the number of qubits."""
    figure, (left, right) = panels(10.5, 4.8, columns=2, ratios=(3, 2))
    module, sweep = formulas("dicke_spin_j"), np.arange(61) / 50
    critical = {count: float(rounded(critical_coupling(module, count / 2))) for count in _QUBITS}
    right.loglog(list(critical), list(critical.values()), "o-", color="0.5", ms=4, lw=1)
    keys = [left.axhline(0, color="black", label="no excitation, $E_g$")]
    for spin, colour in zip(_SPINS, COLOURS[1:], strict=True):
        lower, upper = rounded(gaps(module, float(spin), sweep)).T
        keys += left.plot(sweep, lower, color=colour, label=f"$J$ = {spin}")
        left.plot(sweep, upper, color=colour, ls="--")
        count = int(2 * spin)
        left.plot(critical[count], 0, "o", color=colour, ms=7, zorder=3)
        left.annotate(
            f"{critical[count]:.2g}",
            (critical[count], 0),
            (-3, -15),
            textcoords="offset points",
            ha="right",
            color=colour,
        )
        right.plot(count, critical[count], "o", color=colour, ms=7)
    left.set(xlim=(0, 1.2), ylim=(-0.75, 2.25), xlabel=COUPLING, ylabel=r"energy $(E - E_g)/\omega_c$")
    left.set_title(r"(a) One excitation against none, at $\omega_q = \omega_c$")
    right.set(xlabel="number of qubits $N = 2J$", ylabel=r"critical coupling $(g/\omega_c)_\mathrm{cr}$")
    right.set_title("(b) Where the levels cross")
    right.minorticks_off()
    right.set_xticks([1, 4, 16, 64], ["1", "4", "16", "64"])
    right.set_yticks([1, 1 / 2, 1 / 4, 1 / 8], ["1", "1/2", "1/4", "1/8"])
    right.grid(color="0.9")
    branches = [Line2D([], [], color="0.4", ls=ls, label=name) for ls, name in [("-", "$E^-$"), ("--", "$E^+$")]]
    legend(figure, [*keys, *branches])
    return figure
