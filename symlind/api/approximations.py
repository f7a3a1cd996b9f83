"""The methods of a Model that give an approximate one."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Self

from symlind.algebra.operators import Operator, OperatorLike
from symlind.algebra.scalars import I
from symlind.algebra.superoperators import Superoperator, scommutator
from symlind.approximations.orders import Names, with_series
from symlind.approximations.rotating_waves import rotating_waves
from symlind.cumulants.linearised import Linearisation
from symlind.effective.requests import effective
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.formulas.approximation import Approximation
from symlind.methods.stated_start import initial_state
from symlind.model.equation import MasterEquation
from symlind.model.initial_states import Initial
from symlind.model.requests import read_observable
from symlind.model.sizes import applied, written_out
from symlind.model.written_files import as_if_read


class Generator(NamedTuple):
    """L_eff = −i[H, ·] + dissipator, whose rates may be negative unless it `is_lindblad`."""

    hamiltonian: Operator
    dissipator: Superoperator
    is_lindblad: bool
    approximation: Approximation

    @property
    def liouvillian(self) -> Superoperator:
        """L_eff."""
        return scommutator(self.hamiltonian) * -I + self.dissipator


class Approximations:
    """Each model that these give carries its label, and so does every result of it."""

    _equation: MasterEquation

    @classmethod
    def _of(cls, equation: MasterEquation) -> Self:
        model = cls.__new__(cls)
        model._equation = equation
        return model

    def rwa(self) -> Self:
        """Return the model in the rotating-wave approximation. Every result of it is labelled with what was dropped.

        >>> from symlind import Model
        >>> Model("a† a + s_z/2 + (a + a†) s_x/10", modes={"a": "boson", "s": "qubit"}).rwa().hamiltonian
        a† a + s_z/2 + a s₊/10 + a† s₋/10
        """
        return self._of(applied(self._equation, rotating_waves))

    def series(self, small: Names, order: int | None = None) -> Self:
        """Return the model whose measured quantities are power series in one small parameter, or in several together.

        Each goes through `order`, or else is its first term that does not vanish. There is no cutoff.

        >>> from symlind import Model
        >>> atom = Model("Omega s_x/2", "D[s_-]", modes={"s": "qubit"}, parameters={"Omega": 0.1})
        >>> atom.series("Omega", 4).steady("s_+ s_-").value
        -2*Omega**4 + Omega**2
        """
        return self._of(applied(self._equation, partial(with_series, small, order)))

    def effective(
        self, small: Names, order: int = 2, eliminate: str | Sequence[str] = (), quanta: int | None = None
    ) -> Self:
        """Return the effective model through an order in a small parameter, or in several together.

        Without `eliminate` it is that of Schrieffer and Wolff. One whose denominators hold occupations is written for
        up to `quanta` of them, by default 3. `eliminate` names lossy modes, as "a", or excited levels, as "atom=e".

        >>> from symlind import Model
        >>> modes, values = {"a": "boson", "s": "qubit"}, {"g": 0.1, "kappa": 1}
        >>> bad_cavity = Model("g (a† s_- + h.c.)", "kappa D[a]", modes=modes, parameters=values)
        >>> bad_cavity.effective("g", eliminate="a").dissipator
        4 g² D[s₋]/κ
        """
        equation = effective(self._equation, small, order, eliminate, quanta).equation()
        return self._of(as_if_read(equation) if equation.family else equation)

    @property
    def approximation(self) -> Approximation | None:
        """What was approximated, with its `kind`, `order` and `error`; None for the model as it was stated.

        The order and the error of a `series` belong to each result, which has its own label.
        """
        return self._equation.approximation

    def linearised(self, initial: Initial | None = None) -> Self:
        """Return the quadratic model of the fluctuations about the steady mean field, for bosons and collective spins.

        Each mode keeps its name. The mean of `a` becomes the parameter `a_bar`, with its value at the defaults.

        >>> from symlind import Model
        >>> Model("i (a† - a)", "D[a²]", modes={"a": "boson"}).linearised().values
        {'a_bar': 1}
        """
        equation = BlockSpectrum(written_out(self._equation)).equation
        return self._of(
            Linearisation(equation, None if initial is None else initial_state(equation, initial)).equation()
        )

    def effective_operator(
        self,
        operator: OperatorLike,
        small: Names,
        order: int = 2,
        eliminate: str | Sequence[str] = (),
        quanta: int | None = None,
    ) -> Operator:
        """Return the operator of the effective model whose mean is that of an operator of this one, through the order.

        >>> from symlind import Model
        >>> modes, values = {"a": "boson", "s": "qubit"}, {"g": 0.1, "kappa": 1}
        >>> bad_cavity = Model("g (a† s_- + h.c.)", "kappa D[a]", modes=modes, parameters=values)
        >>> bad_cavity.effective_operator("a", "g", 1, "a")
        -2 i g s₋/κ
        """
        found = effective(self._equation, small, order, eliminate, quanta)
        return found.transformed(read_observable(found.original, operator))

    def effective_generator(self, small: Names, order: int = 2, eliminate: str | Sequence[str] = ()) -> Generator:
        """Return the effective generator, also where it has no Lindblad form, as may happen past the second order.

        >>> from symlind import Model
        >>> modes, values = {"a": "boson", "s": "qubit"}, {"g": 0.1}
        >>> bad_cavity = Model("g (a† s_- + h.c.)", "D[a]", modes=modes, parameters=values)
        >>> bad_cavity.effective_generator("g", 4, "a").dissipator
        4 g² (4 g² + 1) D[s₋]
        """
        found = effective(self._equation, small, order, eliminate, None)
        return Generator(found.hamiltonian, found.dissipator, found.is_lindblad, found.approximation)
