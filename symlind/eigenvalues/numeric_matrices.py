"""Matrices prepared for floating point: real and imaginary parts apart, and large frequencies taken out."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import add, mul
from types import ModuleType
from typing import Any, NamedTuple

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix, Position
from symlind.algebra.modes import Spin
from symlind.algebra.scalars import ZERO, I, Scalar, scalar
from symlind.algebra.tidy import tidy
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily
from symlind.errors import UnsolvableError
from symlind.formulas.names import Label, python_name
from symlind.numeric.kernels.tables import Rule, Sectors, Tables
from symlind.sectors.elements import Block, bare, block_matrix

FUNCTIONS = {
    sympy.exp: "exp",
    sympy.sin: "sin",
    sympy.cos: "cos",
    sympy.sinh: "sinh",
    sympy.cosh: "cosh",
    sympy.Abs: "absolute",
}
"""The real functions that the kernels provide, besides roots, powers and π."""


class Formulas(NamedTuple):
    """A kernel's Rule in symbols; `tables.Rule` says what the carriers, entries and parts are."""

    carriers: list[sympy.Expr]
    entries: dict[Position, tuple[sympy.Expr, sympy.Expr]]
    parts: tuple[tuple[int, ...], ...]

    def rule(self, arguments: Sequence[sympy.Symbol], backend: ModuleType) -> Rule:
        """Return the Rule that evaluates these formulas, without any source code in between."""
        places = {symbol: position for position, symbol in enumerate(arguments, 1)}
        carriers = [_compiled(value, places, backend) for value in self.carriers]
        entries = [
            (key, _compiled(x, places, backend), _compiled(y, places, backend)) for key, (x, y) in self.entries.items()
        ]

        def formula(*x: Any) -> tuple[list[Any], dict[Position, tuple[Any, Any]]]:
            return [carrier(x) for carrier in carriers], {
                key: (real(x), imaginary(x)) for key, real, imaginary in entries
            }

        return Rule(formula, self.parts)


def _compiled(value: sympy.Expr, places: Mapping[sympy.Symbol, int], backend: ModuleType) -> Callable[[Any], Any]:
    """Return a function of the tuple (one, *arguments)."""
    if value.is_Rational:
        p, q = int(value.p), int(value.q)
        return (lambda x: p) if q == 1 else (lambda x: x[0] * p / q)
    if value.is_Symbol:
        place = places[value]
        return lambda x: x[place]
    if value is sympy.pi or value is sympy.E:
        constant = backend.pi if value is sympy.pi else backend.exp
        return lambda x: constant(x[0])
    inner = [_compiled(argument, places, backend) for argument in value.args]
    if value.is_Add or value.is_Mul:
        operation = add if value.is_Add else mul
        return lambda x: reduce(operation, [part(x) for part in inner])
    if value.is_Pow and value.exp.is_Integer:
        power = int(value.exp)
        return (lambda x: inner[0](x) ** power) if power > 0 else (lambda x: x[0] / inner[0](x) ** -power)
    if value.is_Pow and value.exp == sympy.S.Half:
        inner, name = inner[:1], "sqrt"
    else:
        name = "power" if value.is_Pow else FUNCTIONS[value.func]
    function = getattr(backend, name)
    return lambda x: function(*(x[0] * part(x) for part in inner))


def _by_parameter(value: Scalar) -> sympy.Expr:
    """Return a short form that names a rate once: −γ(n − 2)/2, since −γn/2 + γ cancels in floating point."""
    written = tidy(value)
    if value.denominator is not None:
        return written
    for symbol in sorted(written.free_symbols, key=str):
        if not symbol.is_integer and value.degree(symbol) == 1 and written.count(symbol) > 1:
            rest, count = value.coefficients(symbol)
            if all(item.atom.is_integer for item in count.generators()):
                number, whole = count.expression().as_content_primitive()
                return sympy.Mul(number, symbol, whole) + _by_parameter(rest)
    return written


class Numerics:
    """The formulas that evaluate one model. A complex parameter becomes two real arguments."""

    def __init__(self, solver: BlockSpectrum) -> None:
        self.solver = solver
        self._generator = solver.equation.liouvillian * I
        self.arguments: list[sympy.Symbol] = []
        self._split: dict[sympy.Symbol, sympy.Expr] = {}
        for symbol in solver.equation.parameters:
            if symbol.is_real:
                self.arguments.append(symbol)
            else:
                real, imaginary = (
                    solver.definitions.namer.symbol(Label(f"{symbol.name}_{part}"), real=True) for part in ("re", "im")
                )
                self.arguments += [real, imaginary]
                self._split[symbol] = real + sympy.I * imaginary

    @property
    def parameter_names(self) -> tuple[tuple[str, ...], frozenset[str]]:
        """The names by which the kernels know the parameters, and those of the complex ones."""
        names = tuple(python_name(symbol.name) for symbol in self.solver.equation.parameters)
        return names, frozenset(python_name(symbol.name) for symbol in self._split)

    def real_imag(self, value: Scalar) -> tuple[Scalar, Scalar]:
        """Return the two parts in real functions of real arguments."""
        value = value.substitute(self._split)
        if all(item.atom is sympy.I or item.atom.is_real for item in value.generators()):
            real, imaginary = [*value.coefficients(sympy.I), ZERO][:2]
            return real, imaginary
        if any(item.atom is not sympy.I and item.atom.has(sympy.I) for item in value.generators()):
            value = scalar(
                value.expression().replace(lambda part: part.is_Function and part.has(sympy.I), sympy.expand_complex)
            )
        parts = value.real_imag()
        for item in (item for part in parts for item in part.generators()):
            if item.atom.has(sympy.I) or any(part.func not in FUNCTIONS for part in item.atom.atoms(sympy.Function)):
                raise UnsolvableError(
                    f"the coefficient {item.atom} cannot be split into real functions; "
                    "write it with a modulus and a phase."
                )
        return parts

    def formulas(self, matrix: Matrix, given: Sequence[tuple[int, ...]] | None = None) -> Formulas:
        """Return a matrix's formulas. Each part, or each `given` one, loses the real part of its first entry."""
        parts = tuple(matrix.parts() if given is None else given)
        known: dict[Scalar, tuple[Scalar, Scalar]] = {}

        def split(value: Scalar) -> tuple[Scalar, Scalar]:
            return known.get(value) or known.setdefault(value, self.real_imag(value))

        entries = {position: split(value) for position, value in matrix.entries.items()}
        carriers = [split(matrix[part[0], part[0]])[0] for part in parts]
        for carrier, part in zip(carriers, parts, strict=True):
            for index in part:
                real, imaginary = split(matrix[index, index])
                entries[index, index] = (real - carrier, imaginary)
        written = {
            key: (_by_parameter(real), _by_parameter(imaginary))
            for key, (real, imaginary) in sorted(entries.items())
            if real or imaginary
        }
        return Formulas([tidy(carrier) for carrier in carriers], written, parts)

    def hamiltonian(self, family: SectorFamily) -> Formulas:
        """Return H in a sector."""
        return self.formulas(bare(self.solver.equation.hamiltonian, family.ket, family.ket))

    def damped(self, family: SectorFamily) -> Formulas:
        """Return H̃ in a sector."""
        return self.formulas(bare(self.solver.effective_hamiltonian, family.ket, family.ket))

    def dephased(self, block: Block) -> Formulas | None:
        """Return iL on a block that is no Kronecker sum."""
        if not self.solver.structure.is_dephased(block):
            return None
        limits.BLOCK_SIZE.check(block[0].size * block[1].size, "Ask for lower sectors.")
        return self.formulas(block_matrix(self._generator, block, block))

    def spins(self, family: SectorFamily) -> tuple[tuple[str, int], ...]:
        """Return the least 2j of each symbolic spin for which the family's first sector is complete."""
        first = {self.solver.n: family.first}
        needs = []
        for position, mode in enumerate(family.ket.modes):
            if isinstance(mode, Spin) and mode.size is None:
                rungs = (state[position].occupation.substitute({**first, mode.j: 0}) for state in family.ket.states)
                needs.append(
                    (
                        python_name(mode.j.name),
                        max((abs(int(rung.rational() or 0)) for rung in rungs), default=0),
                    )
                )
        return tuple(needs)

    def tables(self, families: Sequence[SectorFamily], backend: ModuleType) -> Tables:
        """Return what a generated module would hand to its kernel."""
        n, m = self.solver.n, self.solver.m
        sectors = tuple(
            Sectors(
                family.first,
                family.step,
                self.hamiltonian(family).rule([n, *self.arguments], backend),
                self.damped(family).rule([n, *self.arguments], backend),
                family.ket.multiplicities,
                self.spins(family),
            )
            for family in families
        )
        blocks = {
            (i, j): formulas.rule([n, m, *self.arguments], backend)
            for i, ket in enumerate(families)
            for j, bra in enumerate(families)
            if (formulas := self.dephased((ket.ket, bra.bra))) is not None
        }
        return Tables(*self.parameter_names, sectors, blocks)
