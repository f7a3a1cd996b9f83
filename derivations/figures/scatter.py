"""Jaynes-Cummings Liouvillian eigenvalues in the complex plane: closed forms, with numerics on top."""

from types import ModuleType

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from derivations.figures.canvas import legend, panels, rounded
from derivations.figures.formulas import Formulas
from derivations.figures.numerics import liouvillian, undamaged_eigenvalues

FOCK = 20
_HAMILTONIAN = {"omega_c": 1.0, "omega_q": 0.5, "g": 0.1}
_SETTING = r"$\omega_q = {omega_q}\,\omega_c$, $g = {g}\,\omega_c$".format(**_HAMILTONIAN)
_RED = "#e0301e"

Spectrum = NDArray[np.complex128]


def spectra(module: ModuleType, gamma: float, gamma_prime: float) -> tuple[Spectrum, Spectrum]:
    """Return the eigenvalues with fewer than FOCK excitations in ket and bra: from the formulas, and numerical."""
    parameters = {**_HAMILTONIAN, "gamma": gamma, "gamma_prime": gamma_prime}
    # One call takes sectors of one size, so the single state of sector 0 goes by itself.
    sectors = [np.arange(1), np.arange(1, FOCK)]
    exact = [module.eigenvalues(n[:, None], m, **parameters).ravel() for n in sectors for m in sectors]
    return np.concatenate(exact), undamaged_eigenvalues(liouvillian(FOCK, **parameters), FOCK)


def one_channel(formulas: Formulas) -> Figure:
    """Draw the spectra under photon loss alone and under qubit damping alone."""
    figure, (loss, damping, loss_detail, damping_detail) = panels(11.5, 10.0, columns=2, rows=2)
    module = formulas("jaynes_cummings")
    _draw(loss, loss_detail, spectra(module, 1.0, 0.0), (-2.75, 0.25, 3.25))
    keys = _draw(damping, damping_detail, spectra(module, 0.0, 1.0), (-0.25, 0.02, 4.5))
    loss.set_title(rf"(a) $\gamma = \omega_c$, $\gamma' = 0$, {_SETTING}")
    damping.set_title(rf"(b) $\gamma = 0$, $\gamma' = \omega_c$, {_SETTING}")
    legend(figure, keys)
    return figure


def equal_rates(formulas: Formulas) -> Figure:
    """Draw the spectrum with the dynamical supersymmetry γ = γ′."""
    figure, (whole, detail) = panels(11.5, 5.4, columns=2)
    keys = _draw(whole, detail, spectra(formulas("jaynes_cummings"), 1.0, 1.0), (-2.75, 0.25, 3.25))
    whole.set_title(rf"$\gamma = \gamma' = \omega_c$, {_SETTING}")
    legend(figure, keys)
    return figure


def _draw(whole: Axes, detail: Axes, both: tuple[Spectrum, Spectrum], box: tuple[float, float, float]) -> list[Line2D]:
    """Draw both spectra, and enlarge the box given by its least and greatest Re λ and greatest |Im λ|."""
    left, right, top = box
    exact, numerical = (np.unique(rounded(np.column_stack([s.real, s.imag])), axis=0) for s in both)
    _scatter(whole, exact, numerical, 3.0)
    whole.add_patch(Rectangle((left, -top), right - left, 2 * top, fill=False, ec="#0072b2", lw=1.2, zorder=3))
    detail.set(xlim=(left, right), ylim=(-top, top), title="The slowest modes: the blue box, enlarged")
    exact, numerical = (p[(p[:, 0] > left) & (abs(p[:, 1]) < top)] for p in (exact, numerical))
    return _scatter(detail, exact, numerical, 7.0)


def _scatter(axes: Axes, exact: NDArray[np.float64], numerical: NDArray[np.float64], size: float) -> list[Line2D]:
    axes.set(xlabel=r"Re $\lambda/\omega_c$", ylabel=r"Im $\lambda/\omega_c$")
    return [
        *axes.plot(*exact.T, "o", color=_RED, ms=size, mew=0, label="closed form"),
        *axes.plot(*numerical.T, "o", color="black", ms=0.42 * size, mew=0, label=f"numerical, {FOCK} Fock states"),
    ]
