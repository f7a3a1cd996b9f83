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

    >>> omega, kappa = parameters("omega kappa")
    """
    if assume not in ASSUMPTIONS:
        raise ModelError(f"{assume!r} is not an assumption; use one of {', '.join(ASSUMPTIONS)}.")
    symbols = [sympy.Symbol(checked_name(name), **{assume: True}) for name in names.replace(",", " ").split()]
    return symbols[0] if len(symbols) == 1 else tuple(symbols)


def boson(name: str) -> Operator:
    """Return the annihilation operator a, with [a, a†] = 1."""
    return lowering(Boson(checked_name(name)))


def fermion(name: str) -> Operator:
    """Return the annihilation operator f, with {f, f†} = 1. It anticommutes with other fermions."""
    return lowering(Fermion(checked_name(name)))


def qubit(name: str) -> SpinOperator:
    """Return σ₋, with the attributes `plus`, `minus`, `x`, `y` and `z`.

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
    """Return J₋ of spin `j`, a half-integer or a real symbol, with the attributes of a qubit."""
    return SpinOperator(spin_mode(name, j))


def ensemble_mode(name: str, count: int) -> Ensemble:
    """Return the mode of `count` identical qubits."""
    if int(count) != count or count < 1:
        raise ModelError(f"an ensemble has a whole number of qubits, at least 1, not {count}.")
    limits.SPIN.check(count)
    return Ensemble(checked_name(name), int(count))


def ensemble(name: str, count: int) -> SpinOperator:
    """Return J₋ = Σσ₋ of `count` identical qubits: every total spin J, with its multiplicity."""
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
    """Return an atom with the given levels.

    >>> atom = levels("atom", "g e f")
    >>> atom["g", "e"] * atom["e", "f"]
    atom[g,f]
    """
    return Levels(atom_mode(name, names))
