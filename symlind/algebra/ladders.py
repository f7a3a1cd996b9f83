"""The operators of each kind of mode, and the parameters that multiply them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy

from symlind import limits
from symlind.algebra.modes import Atom, Boson, Ensemble, Fermion, Letter, Mode, Qubit, Spin
from symlind.algebra.operators import Operator, from_word, terms_of
from symlind.algebra.scalars import HALF, ONE, I, scalar
from symlind.errors import ModelError

ASSUMPTIONS = ("real", "positive", "nonnegative", "complex")


def lowering(mode: Mode) -> Operator:
    """Return the operator that takes a boson, fermion, qubit or spin one rung down."""
    return from_word(((mode, Letter(down=1)),))


class SpinOperator(Operator):
    """The lowering operator of a qubit, spin or ensemble, which carries the other components.

    For a qubit `x`, `y` and `z` are the Pauli matrices; for a spin they have the eigenvalues −J … J.
    """

    def __init__(self, mode: Mode) -> None:
        self.minus = lowering(mode)
        super().__init__(terms_of(self.minus), [mode])
        self.plus = self.minus.dag()
        unit = ONE if isinstance(mode, Qubit) else HALF
        self.x = (self.plus + self.minus) * unit
        self.y = (self.minus - self.plus) * (I * unit)
        self.z = from_word(((mode, Letter(z=1)),))


class Levels:
    """A many-level atom: `atom["g", "e"]` is |g⟩⟨e|."""

    def __init__(self, mode: Atom) -> None:
        self._mode = mode

    def __getitem__(self, pair: tuple[str, str]) -> Operator:
        names = self._mode.levels
        if not isinstance(pair, tuple) or len(pair) != 2 or not all(str(level) in names for level in pair):
            raise ModelError(f"{self._mode.name} has the levels {' '.join(names)}; name two of them, not {pair}.")
        return from_word(((self._mode, Letter(names.index(str(pair[0])), names.index(str(pair[1])), z=1)),))

    def __repr__(self) -> str:
        return f"{self._mode.name}: {self._mode.kind}"


def checked_name(name: str) -> str:
    """Return `name` if it can name a mode or a parameter."""
    if not isinstance(name, str) or not name.isidentifier() or name.startswith("_"):
        raise ModelError(f"{name!r} cannot be a name; use letters, digits and underscores, a letter first.")
    return name


def parameters(names: str, assume: str = "real") -> Any:
    """Return SymPy symbols that are real, positive, nonnegative or complex; one symbol for one name.

    The assumption decides what an adjoint conjugates: a real parameter stays, a complex one does not.

    >>> omega, kappa = parameters("omega kappa")
    >>> drive = parameters("F", assume="complex")
    >>> (omega * boson("a") + drive).dag()
    ω a† + conj(F)
    """
    if assume not in ASSUMPTIONS:
        raise ModelError(f"{assume!r} is not an assumption; use one of {', '.join(ASSUMPTIONS)}.")
    symbols = [sympy.Symbol(checked_name(name), **{assume: True}) for name in names.replace(",", " ").split()]
    return symbols[0] if len(symbols) == 1 else tuple(symbols)


def boson(name: str) -> Operator:
    """Return the annihilation operator a, with [a, a†] = 1 and a|n⟩ = √n |n − 1⟩.

    There is no cutoff. Modes are told apart by name, and products are normal-ordered.

    >>> a = boson("a")
    >>> a**2 * a.dag()
    2 a + a† a²
    """
    return lowering(Boson(checked_name(name)))


def fermion(name: str) -> Operator:
    """Return the annihilation operator f, with {f, f†} = 1 and f² = 0.

    It anticommutes with other fermions, and commutes with every other kind of mode.

    >>> c, d = fermion("c"), fermion("d")
    >>> c * c.dag()
    -c† c + 1
    >>> c * d == -d * c
    True
    """
    return lowering(Fermion(checked_name(name)))


def qubit(name: str) -> SpinOperator:
    """Return σ₋ = |g⟩⟨e|, with the attributes `plus`, `minus`, `x`, `y` and `z`.

    The last three are the Pauli matrices: σ_z = |e⟩⟨e| − |g⟩⟨g| and σ± = (σ_x ± iσ_y)/2.

    >>> sigma = qubit("sigma")
    >>> sigma.x * sigma.y
    i σ_z
    """
    return SpinOperator(Qubit(checked_name(name)))


def spin_mode(name: str, j: float | Fraction | sympy.Expr) -> Spin:
    """Return the mode of spin `j`."""
    mode = Spin(checked_name(name), scalar(j).expression())
    limits.SPIN.check((mode.size or 1) - 1)
    return mode


def spin(name: str, j: float | Fraction | sympy.Expr) -> SpinOperator:
    """Return J₋ of spin `j`, a half-integer or a real symbol, with the attributes `plus`, `minus`, `x`, `y` and `z`.

    [J₊, J₋] = 2J_z and J± = J_x ± iJ_y. J_z has the eigenvalues −j … j, so for j = ½ it is half a Pauli matrix.

    >>> J = spin("J", 1)
    >>> J.x**2 + J.y**2 + J.z**2
    2
    >>> J.minus**3
    0
    """
    return SpinOperator(spin_mode(name, j))


def ensemble_mode(name: str, count: int) -> Ensemble:
    """Return the mode of `count` identical qubits."""
    if int(count) != count or count < 1:
        raise ModelError(f"an ensemble has a whole number of qubits, at least 1, not {count}.")
    limits.SPIN.check(count)
    return Ensemble(checked_name(name), int(count))


def ensemble(name: str, count: int) -> SpinOperator:
    """Return J₋ = Σσ₋ of `count` identical qubits: every total spin J, with its multiplicity.

    It has the attributes of a spin, with J_z = Σσ_z/2. Two qubits hold a singlet and a triplet, so J² is 0 or 2:

    >>> J = ensemble("J", 2)
    >>> square = J.x**2 + J.y**2 + J.z**2
    >>> square == 2
    False
    >>> square * (square - 2)
    0
    """
    return SpinOperator(ensemble_mode(name, count))


def atom_mode(name: str, names: str | Sequence[str]) -> Atom:
    """Return the mode with the given levels."""
    labels = tuple(names.replace(",", " ").split() if isinstance(names, str) else map(str, names))
    limits.LEVELS.check(len(labels))
    plain = all(label.replace("_", "").isalnum() for label in labels)
    if len(labels) < 2 or len(set(labels)) < len(labels) or not plain:
        raise ModelError(f"{name} needs two or more different levels, named by letters and digits.")
    return Atom(checked_name(name), labels)


def levels(name: str, names: str | Sequence[str]) -> Levels:
    """Return an atom with the given orthonormal levels, for which `atom[i, j]` is |i⟩⟨j|: it takes j to i.

    >>> atom = levels("atom", "g e f")
    >>> atom["g", "e"] * atom["e", "f"]
    atom[g,f]
    """
    return Levels(atom_mode(name, names))
