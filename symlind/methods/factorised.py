"""Expectation values that are polynomials in the readouts of a smaller system, such as |amplitude|²."""

from typing import NamedTuple

import sympy

from symlind.algebra.scalars import ZERO, Scalar, scalar
from symlind.methods.linear_system import LinearSystem

_LARGEST_SMALL = 8
"""The products of this many components still fit the precise numerics."""


def readout(index: int) -> sympy.Symbol:
    """Return the symbol that stands for a readout in a polynomial. No parameter can have its name."""
    return sympy.Symbol(f"y[{index}]")


FIRST_READOUT = scalar(readout(0))


def without_idle(polynomial: Scalar, system: LinearSystem) -> Scalar:
    """Return a polynomial in a system's readouts, without those that read nothing."""
    idle = [k for k, row in enumerate(system.readout.row_vectors()) if not row]
    return polynomial.substitute({readout(k): ZERO for k in idle})


class Factorised(NamedTuple):
    """⟨O⟩ = `polynomial` in the readouts of `system` and their conjugates. `every` is that system for every start."""

    system: LinearSystem
    polynomial: Scalar
    every: LinearSystem | None = None

    @staticmethod
    def of(system: LinearSystem, polynomial: Scalar, every: LinearSystem | None = None) -> "Factorised":
        """Leave out the components and the readouts that stay zero."""
        system = system.pruned()
        return Factorised(system, without_idle(polynomial, system), every)

    @property
    def is_large(self) -> bool:
        """Whether the system of the products would be a burden."""
        return self.system.size > _LARGEST_SMALL

    @property
    def conjugated(self) -> list[sympy.Symbol]:
        """The readouts whose conjugates occur."""
        readouts = map(readout, range(self.system.readout.rows))
        return [y for y in readouts if self.polynomial.degree(sympy.conjugate(y))]

    @property
    def is_sum_of_moduli(self) -> bool:
        """Whether there are conjugates, and each is multiplied by its own readout, as in |y|²."""
        terms, readouts = sympy.Add.make_args(self.polynomial.expression()), self.conjugated
        powers = [term.as_powers_dict() for term in terms]
        return bool(readouts) and all(x.get(y) == x.get(sympy.conjugate(y)) for x in powers for y in readouts)
