"""A method is one way to make a question about a master equation finite."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import sympy

from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Superoperator
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.exceptional import ExceptionalPoints
from symlind.eigenvalues.spectrum import Eigenvalue, Progress, silently
from symlind.eigenvalues.sweep import BlockFunction
from symlind.methods.linear_system import LinearSystem, Regression
from symlind.methods.stability import Damping, short_damping
from symlind.methods.start import InitialState


class Outgrown(Exception):
    """A system has more components than the choice of a method allows it for now."""


class TwoTimes(NamedTuple):
    """Asks for Tr[observable·e^{Lτ} link ρ(t)], and beside it for the `means` at t. `later` may stand for that L."""

    link: Superoperator
    observable: Operator
    later: Superoperator | None = None
    means: tuple[Operator, ...] = ()


class Method(ABC):
    """Turns a question into linear systems. A new method implements these, and joins the list in `choice.py`."""

    name: str
    """How reports and JSON call the method."""
    works_in_fock_states = False

    def __init__(self, solver: BlockSpectrum) -> None:
        self.solver = solver
        self.most: float = inf
        """The number of components at which building a system gives up."""

    def check_size(self, count: int) -> None:
        """Give up on a system that has grown past `most`."""
        if count > self.most:
            raise Outgrown

    def is_exact_from(self, start: InitialState | None) -> bool:
        """Say whether the method holds this start without a cut; None stands for every start."""
        return True

    @abstractmethod
    def system(self, state: InitialState, observable: Operator) -> LinearSystem:
        """Return the system for ⟨observable⟩(t)."""

    @abstractmethod
    def regression(self, state: InitialState, question: TwoTimes) -> Regression:
        """Return the systems for Tr[O e^{Lτ} link ρ(t)]."""

    @abstractmethod
    def every_start(self, observables: Sequence[Operator]) -> LinearSystem:
        """Return a system without a start that serves for any. It reads ⟨1⟩, and then the observables."""

    def on_average(self) -> "Method":
        """Return the method for the mean over late times, which leaves out what a drive keeps oscillating."""
        return self

    def require_steady(self) -> None:  # noqa: B027
        """Refuse a model that this method knows to have no steady state at all."""

    def damping(self, system: LinearSystem) -> Damping | None:
        """Return a condition on the parameters under which the system's transients decay, if there is a short one."""
        return short_damping(system.generator)


class Gap(NamedTuple):
    """The slowest nonzero decay rate, and the most excitations that were looked at if not all were."""

    rate: float
    reach: int | None = None


class BlockMethod(Method):
    """A method that also gives the eigenvalues of L, block by block."""

    @abstractmethod
    def spectrum(self, up_to: int | None, digits: int | None, progress: Progress = silently) -> list[Eigenvalue]:
        """Return the eigenvalues of all blocks with at most `up_to` excitations, at the default values."""

    @abstractmethod
    def block_function(self, block: tuple[int, int]) -> BlockFunction:
        """Return the eigenvalues of one block as a function of the parameters, in the order of `spectrum`."""

    @abstractmethod
    def exceptional_points(self, numbers: tuple[Scalar, Scalar], symbol: sympy.Symbol | None) -> ExceptionalPoints:
        """Return where the block with these excitations is defective, solved for `symbol` if there is one."""

    @abstractmethod
    def gap(self, up_to: int | None = None) -> Gap:
        """Return the slowest nonzero decay rate at the default values."""
