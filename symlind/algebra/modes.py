"""The kinds of mode. Each is a ladder of states k = 0, 1, …, and they differ in the ladder's steps."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from math import comb
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import sympy

from symlind.algebra.scalars import ONE, Scalar, product, scalar, total
from symlind.errors import ModelError

if TYPE_CHECKING:
    from symlind.algebra.members import Alike


class Letter(NamedTuple):
    """One mode's factor of a word: raise^up · z^z · (J²)^casimir · lower^down, or |up⟩⟨down| of an atom."""

    up: int = 0
    down: int = 0
    z: int = 0
    casimir: int = 0

    def mirrored(self) -> "Letter":
        """Return the adjoint."""
        return self._replace(up=self.down, down=self.up)


class Role(Enum):
    """How a member of a family of N stands in a word: as σ₁, as σₖ within the sum over k, or as that whole sum."""

    NAMED = auto()
    INDEX = auto()
    SUMMED = auto()


class Member(NamedTuple):
    """A mode's place in a family of symbolic size. The family does the algebra of such modes."""

    family: "Alike"
    role: Role
    number: int


Expansion = list[tuple[Letter | None, Scalar]]
"""A sum of letters with coefficients; None is the identity."""


@dataclass(frozen=True)
class Mode(ABC):
    """A named degree of freedom.

    A term that moves the occupation by s is stored as raiseˢ·f(k) or f(k)·lowerˢ, so that the polynomial f
    sees the smaller of the two occupations.
    """

    name: str
    member: Member | None = field(default=None, kw_only=True, repr=False, hash=False)
    """It is slow to hash, and the name already tells the members of a family apart."""
    rank: ClassVar[int]
    anticommutes: ClassVar[bool] = False

    @property
    @abstractmethod
    def kind(self) -> str:
        """The kind as a model file states it."""

    @property
    @abstractmethod
    def size(self) -> int | None:
        """The number of rungs, or None if the ladder has no known end."""

    @abstractmethod
    def step(self, k: Scalar) -> Scalar:
        """Return |⟨k − 1|lower|k⟩|²."""

    @property
    def is_summed(self) -> bool:
        """Whether the mode stands for a sum over the members of a family."""
        return self.member is not None and self.member.role is Role.SUMMED

    @property
    def representative(self) -> "Mode":
        """The mode that stands for all members of its family, or else the mode itself."""
        return self if self.member is None else self.member.family.index()

    @cached_property
    def order(self) -> tuple[int, str, str]:
        """The place of the mode within a product."""
        return self.rank, self.name, self.kind

    @cached_property
    def occupation(self) -> sympy.Symbol:
        """The variable k."""
        return sympy.Symbol(f"k[{self.name}:{self.kind}]", integer=True)

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """The variables that label a state."""
        return (self.occupation,)

    def substitute(self, values: dict[sympy.Symbol, Scalar]) -> "Mode":
        """Return the mode with parameters replaced; only a spin and the size of a family have any."""
        return self if self.member is None else self.member.family.counterpart(self.member, values)

    def reduce(self, polynomial: Scalar, shift: int) -> Scalar:
        """Return the normal form of f, given that only finitely many occupations occur."""
        if self.size is None or polynomial.degree(self.occupation) < self.size - abs(shift):
            return polynomial
        return polynomial.remainder(_vanishing(self.occupation, 0, self.size - abs(shift)))

    def projector(self, rung: int, shift: int) -> Scalar:
        """Return the f that is 1 on one rung of a finite ladder and 0 on the others, for a term of this shift."""
        assert self.size is not None
        return _indicator(self.occupation, rung, self.size - abs(shift))

    def term(self, letter: Letter) -> tuple[int, Scalar]:
        """Return the shift and the polynomial f of a letter."""
        return letter.up - letter.down, _falling_steps(self, min(letter.up, letter.down))

    def expand(self, shift: int, polynomial: Scalar, alternative: bool) -> Expansion:
        """Write a term in letters. `alternative` asks for σ_z rather than σ₊σ₋, and all projectors."""
        up, down = max(shift, 0), max(-shift, 0)
        parts = enumerate(falling_coefficients(polynomial, self.occupation))
        return [(Letter(up + k, down + k) if k or shift else None, part) for k, part in parts if part]


@lru_cache(maxsize=4096)
def _falling_steps(mode: Mode, count: int) -> Scalar:
    return product(mode.step(scalar(mode.occupation) - rung) for rung in range(count))


@cache
def _vanishing(variable: sympy.Symbol, first: int, count: int) -> Scalar:
    return product(scalar(variable) - (first + k) for k in range(count))


def falling_coefficients(polynomial: Scalar, variable: sympy.Symbol) -> list[Scalar]:
    """Return the coefficients of 1, k, k(k − 1), …, by repeated synthetic division."""
    parts = polynomial.coefficients(variable)
    for node in range(1, len(parts)):
        for position in reversed(range(node, len(parts) - 1)):
            parts[position] += parts[position + 1] * node
    return parts


def _powers(shift: int, polynomial: Scalar, variable: sympy.Symbol, z: Scalar, casimir: int = 0) -> Expansion:
    """Write a polynomial in k in powers of z, where k = `z` evaluated at the variable."""
    parts = polynomial.substitute({variable: z}).coefficients(variable)
    letters = (Letter(max(shift, 0), max(-shift, 0), power, casimir) for power in range(len(parts)))
    return [(letter if any(letter) else None, part) for letter, part in zip(letters, parts, strict=True) if part]


@dataclass(frozen=True)
class Boson(Mode):
    """[a, a†] = 1."""

    rank = 0
    kind = "boson"
    size = None

    def step(self, k: Scalar) -> Scalar:
        return k


@dataclass(frozen=True)
class Fermion(Mode):
    """{f, f†} = 1. Fermions anticommute with each other and commute with all other modes."""

    rank = 1
    kind = "fermion"
    size = 2
    anticommutes = True

    def step(self, k: Scalar) -> Scalar:
        return k * (2 - k)


@dataclass(frozen=True)
class Qubit(Mode):
    """Pauli matrices, with σ_z = +1 on the excited state."""

    rank = 2
    kind = "qubit"
    size = 2

    def step(self, k: Scalar) -> Scalar:
        return k * (2 - k)

    def term(self, letter: Letter) -> tuple[int, Scalar]:
        return (0, 2 * scalar(self.occupation) - 1) if letter.z else super().term(letter)

    def expand(self, shift: int, polynomial: Scalar, alternative: bool) -> Expansion:
        if alternative:
            return _powers(shift, polynomial, self.occupation, (scalar(self.occupation) + 1) / 2)
        return super().expand(shift, polynomial, alternative)


@dataclass(frozen=True)
class Spin(Mode):
    """Spin j, a half-integer or a symbol, with k = J_z + j."""

    j: sympy.Expr
    rank = 3

    @property
    def kind(self) -> str:
        return f"spin {self.j}"

    @cached_property
    def size(self) -> int | None:
        return int(2 * self.j + 1) if self.j.is_Rational else None

    def __post_init__(self) -> None:
        is_half_integer = self.j.is_Rational and self.j >= 0 and self.j.q <= 2
        if not (is_half_integer or (self.j.is_Symbol and self.j.is_real)):
            raise ModelError(f"the spin of {self.name} is {self.j}; use 0, 1/2, 1, … or one real parameter.")

    def step(self, k: Scalar) -> Scalar:
        return k * (2 * scalar(self.j) + 1 - k)

    def substitute(self, values: dict[sympy.Symbol, Scalar]) -> Mode:
        if self.member is not None:
            return super().substitute(values)
        return replace(self, j=scalar(self.j).substitute(values).expression())

    def term(self, letter: Letter) -> tuple[int, Scalar]:
        return letter.up - letter.down, (scalar(self.occupation) - self.j) ** letter.z

    def expand(self, shift: int, polynomial: Scalar, alternative: bool) -> Expansion:
        return _powers(shift, polynomial, self.occupation, scalar(self.occupation) + self.j)


@dataclass(frozen=True)
class Ensemble(Mode):
    """The collective spin of `count` qubits. k counts excited qubits, and J² is a second variable."""

    count: int
    rank = 4

    @property
    def kind(self) -> str:
        return f"ensemble {self.count}"

    @property
    def size(self) -> int:
        return self.count + 1

    @cached_property
    def casimir(self) -> sympy.Symbol:
        """The variable J(J + 1)."""
        return sympy.Symbol(f"C[{self.name}:{self.kind}]", real=True)

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        return self.occupation, self.casimir

    def multiplets(self, k: int) -> Iterator[tuple[Fraction, int]]:
        """Yield each J that has a state with k excited qubits, and how often it occurs.

        The states with d excited qubits that J₊ does not reach from below are the lowest of J = N/2 − d.
        """
        for d in range(min(k, self.count - k) + 1):
            yield Fraction(self.count, 2) - d, comb(self.count, d) - (comb(self.count, d - 1) if d else 0)

    def step(self, k: Scalar) -> Scalar:
        m = k - Fraction(self.count, 2)
        return scalar(self.casimir) - m * (m - 1)

    def reduce(self, polynomial: Scalar, shift: int) -> Scalar:
        # Multiplet d has the occupations d … N − d. These sets are nested, so the products below, one for
        # each d, are a Gröbner basis of the polynomials that vanish on every state.
        while True:
            before, lower = polynomial, ONE
            for d in range(polynomial.degree(self.casimir) + 1):
                rungs = max(self.size - 2 * d - abs(shift), 0)
                if polynomial.degree(self.occupation) >= rungs:
                    polynomial = polynomial.remainder(lower * _vanishing(self.occupation, d, rungs))
                j = Fraction(self.count, 2) - d
                lower *= scalar(self.casimir) - j * (j + 1)
            if polynomial == before:
                return polynomial

    def term(self, letter: Letter) -> tuple[int, Scalar]:
        z = scalar(self.occupation) - Fraction(self.count, 2)
        return letter.up - letter.down, z**letter.z * scalar(self.casimir) ** letter.casimir

    def expand(self, shift: int, polynomial: Scalar, alternative: bool) -> Expansion:
        z = scalar(self.occupation) + Fraction(self.count, 2)
        parts = enumerate(polynomial.coefficients(self.casimir))
        return [item for power, part in parts for item in _powers(shift, part, self.occupation, z, power)]


@dataclass(frozen=True)
class Atom(Mode):
    """Named levels: a ladder with unit steps, on which |i⟩⟨j| is a shift times a projector."""

    levels: tuple[str, ...]
    rank = 5

    @property
    def kind(self) -> str:
        return "levels " + " ".join(self.levels)

    @property
    def size(self) -> int:
        return len(self.levels)

    def step(self, k: Scalar) -> Scalar:
        ends = total(_indicator(self.occupation, end, self.size + 1) for end in (0, self.size))
        return 1 - ends.substitute({self.occupation: k})

    def term(self, letter: Letter) -> tuple[int, Scalar]:
        shift = letter.up - letter.down
        return shift, _indicator(self.occupation, min(letter.up, letter.down), self.size - abs(shift))

    def expand(self, shift: int, polynomial: Scalar, alternative: bool) -> Expansion:
        values = [polynomial.substitute({self.occupation: k}) for k in range(self.size - abs(shift))]
        letters: list[Letter | None] = [Letter(k + max(shift, 0), k + max(-shift, 0), z=1) for k in range(len(values))]
        if not shift and not (alternative and polynomial.degree(self.occupation)):
            letters[0], values = None, [values[0], *(value - values[0] for value in values[1:])]
        return [(letter, value) for letter, value in zip(letters, values, strict=True) if value]


@cache
def _indicator(variable: sympy.Symbol, point: int, count: int) -> Scalar:
    """Return the polynomial that is 1 at `point` and 0 at the other integers below `count`."""
    return product((scalar(variable) - k) / (point - k) for k in range(count) if k != point)
