"""Operators to and from `sympy.physics.quantum`, with ħ = 1. That package is slow to load, so it is loaded on use."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy

from symlind.algebra import ladders
from symlind.algebra.modes import Atom, Boson, Fermion, Letter, Mode, Qubit
from symlind.algebra.operators import (
    Operator,
    anticommutator,
    as_operator,
    commutator,
    modes_of,
    operator_sum,
    words_of,
)
from symlind.algebra.tidy import tidy
from symlind.algebra.words import Word
from symlind.errors import ModelError


def to_sympy(operator: Operator) -> sympy.Expr:
    """Return the operator in BosonOp, FermionOp, the Pauli and spin operators, and |atom, i⟩⟨atom, j|.

    The result is normal-ordered, with ħ = 1, and each operator carries the name of its mode.

    >>> from symlind import boson
    >>> to_sympy(boson("a") * boson("a").dag())
    1 + Dagger(a)*a
    """
    operator = as_operator(operator)
    atoms = [mode for mode in modes_of(operator) if isinstance(mode, Atom)]
    terms = words_of(operator).items()
    return sympy.Add(*(sympy.Mul(tidy(value), *_factors(word, atoms)) for word, value in terms))


def _factors(word: Word, atoms: Sequence[Atom]) -> list[sympy.Expr]:
    """Several atoms form a tensor product, since in a plain one SymPy would contract ⟨x, e| with |y, e⟩."""
    from sympy.physics.quantum import TensorProduct

    def identity(atom: Atom) -> sympy.Expr:
        return sympy.Add(*(_letter(atom, Letter(level, level)) for level in range(atom.size)))

    factors = {mode: _letter(mode, letter) for mode, letter in word}
    if len(atoms) < 2 or factors.keys().isdisjoint(atoms):
        return [*factors.values()]
    joint = TensorProduct(*(factors.pop(atom, None) or identity(atom) for atom in atoms))
    return [*factors.values(), joint]


def _letter(mode: Mode, letter: Letter) -> sympy.Expr:
    from sympy.physics import quantum
    from sympy.physics.quantum import boson, fermion, pauli, spin

    name = sympy.Symbol(mode.name)
    if isinstance(mode, Atom):
        ket, bra = (sympy.Symbol(mode.levels[level]) for level in (letter.up, letter.down))
        return quantum.OuterProduct(quantum.Ket(name, ket), quantum.Bra(name, bra))
    if isinstance(mode, (Boson, Fermion)):
        kind = boson.BosonOp if isinstance(mode, Boson) else fermion.FermionOp
        return kind(name, False) ** letter.up * kind(name) ** letter.down
    if isinstance(mode, Qubit):
        return sympy.Mul(*[pauli.SigmaPlus(name)] * letter.up, *[pauli.SigmaMinus(name)] * letter.down)
    middle = spin.JzOp(name) ** letter.z * spin.J2Op(name) ** letter.casimir
    return spin.JplusOp(name) ** letter.up * middle * spin.JminusOp(name) ** letter.down


def from_sympy(expression: sympy.Expr, *like: Operator) -> Operator:
    """Return an expression of `sympy.physics.quantum` as an operator, with ħ = 1.

    SymPy's spin operators do not know their J, nor its kets all the levels of their atom. So pass in `like`
    any operators that act on those modes; they are matched by name.

    >>> from sympy.physics.quantum.pauli import SigmaX, SigmaY
    >>> from_sympy(SigmaX("s") * SigmaY("s"))
    i s_z
    """
    if not isinstance(expression, sympy.Expr):
        raise TypeError(f"from_sympy takes a SymPy expression, not {type(expression).__name__}")
    from sympy.physics import quantum

    known = {mode.name: mode for operator in like for mode in modes_of(operator)}
    places: dict[tuple[int, Mode], int] = {}

    def convert(part: sympy.Expr) -> Operator:
        if part.is_commutative:
            return as_operator(part.xreplace({quantum.hbar: sympy.S.One}))
        if part.is_Add:
            return operator_sum(map(convert, part.args))
        if part.is_Mul:
            return reduce(Operator.__mul__, map(convert, part.args))
        if isinstance(part, quantum.TensorProduct):
            factors = [*map(convert, part.args)]
            for place, mode in ((k, mode) for k, factor in enumerate(factors) for mode in modes_of(factor)):
                if places.setdefault((len(factors), mode), place) != place:
                    raise ModelError(
                        f"{mode.name} stands at two places of a tensor product, but modes are told apart by name; "
                        "give each its own, as in SigmaZ(1) and SigmaZ(2)."
                    )
            return reduce(Operator.__mul__, factors)
        if part.is_Pow:
            return convert(part.base) ** part.exp  # type: ignore[no-any-return]
        if isinstance(part, sympy.adjoint):
            return convert(part.args[0]).dag()
        if isinstance(part, (quantum.Commutator, quantum.AntiCommutator)):
            return (commutator if isinstance(part, quantum.Commutator) else anticommutator)(*map(convert, part.args))
        return _elementary(part, known)

    return convert(expression)


def _elementary(part: Any, known: dict[str, Mode]) -> Operator:
    from sympy.physics import quantum
    from sympy.physics.quantum import boson, fermion, pauli, spin

    def declared(name: object) -> Mode:
        if str(name) not in known:
            raise ModelError(f"{part} needs its mode: call from_sympy(expression, an operator of {name}).")
        return known[str(name)]

    if isinstance(part, quantum.IdentityOperator):
        return as_operator(1)
    if isinstance(part, (boson.BosonOp, fermion.FermionOp)):
        lower = (ladders.boson if isinstance(part, boson.BosonOp) else ladders.fermion)(str(part.name))
        return lower if part.is_annihilation else lower.dag()
    if isinstance(part, pauli.SigmaOpBase):
        name = f"sigma_{part.name}" if part.use_name and str(part.name).isdigit() else str(part.name)
        qubit = ladders.qubit(name if part.use_name else "sigma")
        return as_operator(getattr(qubit, type(part).__name__.removeprefix("Sigma").lower()))
    if isinstance(part, spin.SpinOpBase) and not isinstance(mode := declared(part.name), (Atom, Boson, Fermion, Qubit)):
        j = ladders.SpinOperator(mode)
        axis = type(part).__name__.removeprefix("J").removesuffix("Op")
        return j.x**2 + j.y**2 + j.z**2 if axis == "2" else as_operator(getattr(j, axis))
    is_transition = isinstance(part, quantum.OuterProduct) and len(part.ket.label) == len(part.bra.label) == 2
    if (
        is_transition
        and part.ket.label[0] == part.bra.label[0]
        and isinstance(atom := declared(part.ket.label[0]), Atom)
    ):
        return ladders.Levels(atom)[str(part.ket.label[1]), str(part.bra.label[1])]
    raise ModelError(f"{part} has no counterpart here; use BosonOp, FermionOp, the Pauli operators or Jz, Jplus, ….")
