"""A model's sectors and blocks, as a user handles them."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy

from symlind.algebra.operators import Operator, OperatorLike, words_of
from symlind.algebra.superoperators import Superoperator
from symlind.eigenvalues.alike_spectrum import AlikeSpectrum
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.eigenmatrices import Chain, symbolic_eigenmatrix
from symlind.eigenvalues.exceptional import ExceptionalPoints, exceptional_points
from symlind.eigenvalues.numeric_eigenmatrices import Eigenmatrix, numeric_eigenmatrices
from symlind.eigenvalues.representation import Basis, Representation
from symlind.eigenvalues.spectrum import at_values
from symlind.errors import ModelError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.methods.quadratic_bosons import QuadraticBosons, Quanta
from symlind.model.equation import MasterEquation
from symlind.model.requests import vocabulary_of
from symlind.sectors import sectors
from symlind.sectors.grades import Grade


@dataclass(frozen=True, repr=False)
class Sector:
    """The states with one excitation number; `Model.sector` makes one.

    Wherever a `basis` is asked for, it is "bare" or "dressed": the eigenstates of H, with a mixing angle θ
    for two detuned states.
    """

    _solver: BlockSpectrum
    _sector: sectors.Sector
    _operator: Callable[[OperatorLike], Operator]

    @property
    def size(self) -> int:
        """The number of states. Each J of an ensemble counts once."""
        return self._sector.size

    @property
    def states(self) -> tuple[str, ...]:
        """The bare states, each naming the modes in the model's order."""
        return tuple(f"|{name}⟩" for name in self._sector.names)

    @property
    def multiplicities(self) -> tuple[int, ...]:
        """How often each bare state occurs; more than once only in an ensemble."""
        return self._sector.multiplicities

    @property
    def conditions(self) -> tuple[sympy.Basic, ...]:
        """For which values of its symbols the sector has these states."""
        return self._sector.conditions

    def energies(self) -> ClosedForm:
        """Return the E with H|ψ⟩ = E|ψ⟩.

        >>> from symlind import load
        >>> model = load("jaynes_cummings")
        >>> model.sector(model.n).energies()
        E_n^± = ω_c (n - 1/2) ± √((ω_c - ω_q)² + 4 g² n)/2
        for n ≥ 1
        """
        return self._solver.energies(self._sector).form

    def complex_energies(self) -> ClosedForm:
        """Return the eigenvalues of H̃ = H − (i/2) Σ rate·c†c, counted from the energy of the lowest bare state.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(1).complex_energies()
        Ẽ_1^± = ω̃_c/2 + ω̃_q/2 ± √((ω̃_c - ω̃_q)² + 4 g²)/2
        where
          ω̃_c = ω_c - i γ/2
          ω̃_q = ω_q - i γ′/2
        """
        return self._solver.energies(self._sector, effective=True).form

    def dressed_states(self) -> ClosedForm:
        """Return the matrix whose rows are the eigenstates of H, in the order of `energies`.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(1).dressed_states().value
        Matrix([
        [ cos(theta_1), sin(theta_1)],
        [-sin(theta_1), cos(theta_1)]])
        """
        return Representation(self._solver, "dressed").states(self._sector)

    def matrix(self, operator: OperatorLike, basis: Basis = "bare", to: "Sector | None" = None) -> ClosedForm:
        """Return ⟨to|operator|self⟩. By default `to` is the sector into which the operator leads.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(2).matrix("a").value
        Matrix([
        [1,       0],
        [0, sqrt(2)]])
        """
        acting = self._operator(operator)
        return Representation(self._solver, basis).operator(acting, self._target(acting, to), self._sector)

    def transition_rates(self, jump: OperatorLike, to: "Sector | None" = None) -> ClosedForm:
        """Return |⟨t|jump|s⟩|² from each dressed state s of this sector to each t of `to`, t running fastest.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(1).transition_rates("a").values
        (sin(theta_1)**2, cos(theta_1)**2)
        """
        acting = self._operator(jump)
        return Representation(self._solver, "dressed").rates(acting, self._sector, self._target(acting, to))

    def coefficients(self, jump: OperatorLike, basis: Basis = "dressed") -> ClosedForm:
        """Return 𝓑, 𝓐 (the diagonal and the rest of c†c) and 𝓟, 𝓠 (those of c); f and g for a single state.

        >>> from symlind import load
        >>> load("jaynes_cummings").sector(1).coefficients("a", basis="bare").values
        (0, 1, 0, 0, 0, 0, 0, 0)
        """
        return Representation(self._solver, basis).coefficients(self._operator(jump), self._sector)

    def _target(self, operator: Operator, to: "Sector | None") -> sectors.Sector:
        if to is not None:
            return same_model(self._solver, to)._sector
        structure = self._solver.structure
        changes = {structure.charge.change(word) for word in words_of(operator)} or {0}
        if len(changes) > 1:
            raise ModelError(f"{operator} leads into several sectors; name the one that you mean with to=.")
        return structure.neighbour(self._sector, changes.pop())

    def __repr__(self) -> str:
        return f"sector {self._sector.label}: {' '.join(self.states)}"


class Block:
    """The span of |ket⟩⟨bra|; `Model.block` makes one. Element |s⟩⟨t| has the index s·bra.size + t."""

    def __init__(self, ket: Sector, bra: Sector) -> None:
        self._sides, self._solver = (ket, bra), ket._solver

    def _sectors(self) -> tuple[Sector, Sector]:
        return self._sides

    @property
    def ket(self) -> Sector:
        """The ket's sector."""
        return self._sectors()[0]

    @property
    def bra(self) -> Sector:
        """The bra's sector."""
        return self._sectors()[1]

    @property
    def _pair(self) -> tuple[sectors.Sector, sectors.Sector]:
        return self.ket._sector, self.bra._sector

    @property
    def size(self) -> int:
        """The number of rows."""
        return self.ket.size * self.bra.size

    def matrix(self, basis: Basis = "bare", of: Superoperator | None = None, to: "Block | None" = None) -> ClosedForm:
        """Return the matrix of L, or `of` another superoperator, on this block or from it `to` another.

        >>> from symlind import load
        >>> load("jaynes_cummings").where(gamma_prime=0).block(1, 0).matrix().value.tolist()
        [[-I*omega_q, -I*g], [-I*g, -I*omega_c_tilde]]
        """
        if of is not None and not isinstance(of, Superoperator):
            raise ModelError(
                "of= takes a superoperator, such as spre(A), spost(A) or D[A]; "
                "sector.matrix(A) gives the matrix of an operator."
            )
        target = self if to is None else Block(*(same_model(self._solver, side) for side in (to.ket, to.bra)))
        return Representation(self._solver, basis).block(target._pair, self._pair, of)

    def eigenvalues(self) -> ClosedForm:
        """Return the λ with Lρ = λρ on this block. Without dephasing they are −i(Ẽₙ − Ẽₘ*), from the Ẽ of H̃.

        >>> from symlind import load
        >>> load("jaynes_cummings").where(g=0).block(1, 0).eigenvalues().expanded()
        (-I*(-I*gamma_prime/2 + omega_q), -I*(-I*gamma/2 + omega_c))
        """
        return self._solver.eigenvalues(self._pair).form

    @property
    def multiplicities(self) -> tuple[int, ...]:
        """How often each of the `eigenvalues` occurs; more than once only with an ensemble, or a polynomial in N."""
        return tuple(self._solver.eigenvalues(self._pair).multiplicities)

    def _chain(self, solver_of: Callable[[MasterEquation], BlockSpectrum], up_to: int | None) -> Chain:
        numbers, solver = [side.number.rational() for side in self._pair], solver_of(self._solver.equation)
        if (
            numbers[0] is None
            or numbers[1] is None
            or any(solver.structure.sector(k).size != side.size for k, side in zip(numbers, self._pair, strict=True))
        ):
            raise ModelError("eigenmatrices belong to one whole block; give both of its excitation numbers alone.")
        return Chain(solver, (int(numbers[0]), int(numbers[1])), up_to)

    def eigenmatrix(self, index: int, up_to: int | None = None) -> ClosedForm:
        """Return one eigenvalue λ with its right and left eigenmatrices R and Λ, block by block, in symbols.

        R reaches down the chain. Λ reaches up, and is given on the blocks with at most `up_to` excitations.

        >>> from symlind import Model
        >>> cavity = Model("0", "kappa D[a]", modes={"a": "boson"}, parameters={"kappa": 1})
        >>> cavity.block(1, 1).eigenmatrix(0, up_to=1).values
        (-I*(E_1_tilde - conjugate(E_1_tilde)), Matrix([[1]]), Matrix([[r_0_0_1]]), Matrix([[1]]))
        """
        return symbolic_eigenmatrix(self._chain(BlockSpectrum, up_to), index)

    def eigenmatrices(self, up_to: int | None = None) -> list[Eigenmatrix]:
        """Return every λ with its LR = λR and L†Λ = λ*Λ, as numbers at the default values.

        >>> from symlind import Model
        >>> cavity = Model("0", "kappa D[a]", modes={"a": "boson"}, parameters={"kappa": 1})
        >>> [item.value for item in cavity.block(1, 1).eigenmatrices()]
        [(-1+0j)]
        """
        return numeric_eigenmatrices(self._chain(at_values, up_to))

    def exceptional_points(self, solve_for: str | sympy.Symbol | None = None) -> ExceptionalPoints:
        """Return where the block is defective, solved for one parameter if it is named.

        >>> from symlind import load
        >>> load("jaynes_cummings").where(omega_q="omega_c").block(1, 0).exceptional_points("g")
        ExceptionalPoints(condition=F = (4 g + γ - γ′) (4 g + γ′ - γ), solutions=g^{(1)} = γ/4 - γ′/4
        g^{(2)} = γ′/4 - γ/4, values=(0.175,), jordan_blocks=((2,),))
        """
        return exceptional_points(self._solver, self._pair, self._parameter(solve_for))

    def _parameter(self, name: str | sympy.Symbol | None) -> sympy.Symbol | None:
        return None if name is None else vocabulary_of(self._solver.equation).parameter(str(name))

    def __repr__(self) -> str:
        return f"block ({self.ket._sector.label}, {self.bra._sector.label}), {self.size}×{self.size}"


class QuadraticBlock(Block):
    """A block of a quadratic model without an excitation number. It has eigenvalues, but no sectors of states."""

    def __init__(self, quadratic: QuadraticBosons, numbers: Quanta) -> None:
        self._quadratic, self._numbers, self._solver = quadratic, numbers, quadratic.solver

    def _sectors(self) -> tuple[Sector, Sector]:
        raise UnsolvableError(
            "this quadratic model has no excitation number, so its blocks have no basis of states. "
            "They give eigenvalues and exceptional points, and model.drift() is the matrix behind them."
        )

    @property
    def size(self) -> int:
        return self._quadratic.block_size(self._numbers)

    def eigenvalues(self) -> ClosedForm:
        return self._quadratic.block_eigenvalues(self._numbers)

    @property
    def multiplicities(self) -> tuple[int, ...]:
        return (1,) * self.size

    def exceptional_points(self, solve_for: str | sympy.Symbol | None = None) -> ExceptionalPoints:
        return self._quadratic.exceptional_points(self._numbers, self._parameter(solve_for))

    def __repr__(self) -> str:
        return f"block ({', '.join(map(sectors.compact, self._numbers))}) of a quadratic model"


class AlikeBlock(Block):
    """A block of N alike members. It has each different eigenvalue once, and no sectors of states."""

    def __init__(self, spectrum: AlikeSpectrum, grade: Grade) -> None:
        self._spectrum, self._grade, self._solver = spectrum, grade, spectrum.solver

    def _sectors(self) -> tuple[Sector, Sector]:
        count = self._spectrum.family.count
        raise UnsolvableError(
            f"a block of {count} members gives eigenvalues and multiplicities, but has no list of states. "
            "For the rest, fix their number with where(…)."
        )

    @property
    def size(self) -> int:
        return len(self._spectrum.counts(self._grade))

    def eigenvalues(self) -> ClosedForm:
        return self._spectrum.eigenvalues(self._grade).form

    @property
    def multiplicities(self) -> tuple[sympy.Expr, ...]:
        return tuple(sympy.factor(count.multiplicity.expression()) for count in self._spectrum.counts(self._grade))

    def __repr__(self) -> str:
        return f"block {tuple(self._grade)} of {self._spectrum.family.count} alike members"


def same_model(solver: BlockSpectrum, sector: Sector) -> Sector:
    """Return the sector, or refuse one of another model."""
    if sector._solver is not solver:
        raise ModelError("that sector belongs to another model; where(…) and with_values(…) make new ones.")
    return sector
