"""The spin-coherent state |θ, φ⟩, a spin that is turned by θ from its lowest state: its amplitudes and its means."""

from collections.abc import Mapping
from math import comb
from typing import NamedTuple

import mpmath
import sympy

from symlind.algebra.members import falling
from symlind.algebra.modes import Ensemble, Letter, Mode, Spin, falling_coefficients
from symlind.algebra.scalars import HALF, ONE, Scalar, scalar, total
from symlind.algebra.tidy import positive_root
from symlind.model.validation import number_of


def top_of(mode: Mode) -> Scalar:
    """Return 2j, the number of steps from the lowest to the highest state of a qubit, a spin or an ensemble."""
    if isinstance(mode, Spin):
        return 2 * scalar(mode.j)
    return scalar(mode.count) if isinstance(mode, Ensemble) else ONE


class Direction(NamedTuple):
    """The angles of a spin with ⟨J_z⟩ = −j cos θ and ⟨J₊⟩ = j sin θ e^{iφ}."""

    theta: sympy.Expr
    phi: sympy.Expr

    @property
    def symbols(self) -> set[sympy.Symbol]:
        """The parameters in the angles."""
        return {*self.theta.free_symbols, *self.phi.free_symbols}

    @property
    def is_pole(self) -> bool:
        """Whether the state is the lowest or the highest one."""
        return not scalar(sympy.sin(self.theta))

    @property
    def excited_share(self) -> Scalar:
        """p = (1 − cos θ)/2, the probability that one of the 2j spins ½ is excited."""
        return (1 - scalar(sympy.cos(self.theta))) * HALF

    def spinor(self) -> tuple[Scalar, Scalar]:
        """Return u = cos(θ/2) and v = sin(θ/2) e^{−iφ}, the amplitudes of |g⟩ and |e⟩ for j = ½."""
        phase = scalar(sympy.exp(-sympy.I * self.phi))
        return scalar(sympy.cos(self.theta / 2)), scalar(sympy.sin(self.theta / 2)) * phase

    def amplitudes(self, top: int) -> list[Scalar]:
        """Return ⟨k|θ, φ⟩ = √C(2j, k) u^{2j − k} vᵏ for k = 0 … 2j, where 2j is `top`."""
        u, v = self.spinor()
        return [positive_root(scalar(comb(top, k))) * u ** (top - k) * v**k for k in range(top + 1)]

    def numbers(self, top: int, values: Mapping[sympy.Symbol, Scalar]) -> list[mpmath.mpc]:
        """Return the `amplitudes` at these values, to the working precision of mpmath. Exact powers would be long."""
        u, v = (number_of(x.substitute(values)) for x in self.spinor())
        return [mpmath.sqrt(comb(top, k)) * u ** (top - k) * v**k for k in range(top + 1)]

    def mean(self, mode: Mode, letter: Letter) -> Scalar:
        """Return ⟨θ, φ|letter|θ, φ⟩, with work that does not depend on j.

        A letter is J₊ˢ f(k) or its adjoint. With falling powers (x)ₘ = x(x − 1)…(x − m + 1) and f = Σ fₘ (k)ₘ,

            ⟨J₊ˢ f(k)⟩ = (½ sin θ e^{iφ})ˢ Σ fₘ (2j)ₛ₊ₘ pᵐ.
        """
        top = top_of(mode)
        shift, polynomial = mode.term(letter)
        if isinstance(mode, Ensemble):
            j = top * HALF
            polynomial = polynomial.substitute({mode.casimir: j * (j + 1)})
        steps, p = abs(shift), self.excited_share
        coefficients = falling_coefficients(polynomial, mode.occupation)
        diagonal = total(f * falling(top, steps + m) * p**m for m, f in enumerate(coefficients))
        transverse = (scalar(sympy.sin(self.theta)) * HALF) ** steps
        phase = scalar(sympy.exp(sympy.I * self.phi)) ** shift
        return transverse * phase * diagonal
