"""The dressed basis: the eigenstates of H in a sector."""

from typing import NamedTuple

import sympy

from symlind.algebra.elimination import Vector
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ONE, ZERO, Scalar, scalar, total
from symlind.algebra.tidy import square_root, tidy
from symlind.eigenvalues.block_spectrum import BlockSpectrum, superscript
from symlind.eigenvalues.radicals import RootWriter
from symlind.errors import UnsolvableError
from symlind.formulas.names import Label
from symlind.sectors.elements import bare
from symlind.sectors.sectors import Sector


class Dressing(NamedTuple):
    """The dressed states as the columns of a unitary matrix, with their tags and the names of their energies."""

    vectors: Matrix
    tags: tuple[str, ...]
    energies: tuple[sympy.Symbol, ...]
    conditions: tuple[sympy.Basic, ...]


def dress(solver: BlockSpectrum, sector: Sector) -> Dressing:
    """Diagonalise H in a sector.

    Two states that are coupled and detuned give ψ⁻ = cos θ|1⟩ + sin θ|2⟩ and
    ψ⁺ = −sin θ|1⟩ + cos θ|2⟩. Any other state is written in radicals, with a positive last amplitude.
    """
    hamiltonian = solver.equation.hamiltonian
    matrix = bare(hamiltonian, sector, sector)
    parts, factors = matrix.parts(), solver.spectrum(hamiltonian, sector).parts
    if (degree := max((factor.degree for found in factors for factor in found), default=0)) > 2:
        raise UnsolvableError(
            f"the dressed states of sector {sector.label} need the roots of a polynomial of degree {degree}, and "
            "are too long to be of use. Use the bare basis, or specialise to resonance with where(…)."
        )
    roots = RootWriter(solver.definitions, solver.frequencies, sector.label, real=True).roots(factors)
    columns: list[Vector] = []
    for number, part in enumerate(parts):
        inner = matrix.restricted(part)
        if len(part) == 2 and inner[0, 0] != inner[1, 1]:
            several = sum(len(other) == 2 for other in parts) > 1
            vectors = _rotation(solver, inner, sector.label + f",{number + 1}" * several)
        else:
            vectors = _eigenvectors(inner, [scalar(root.value) for root in roots if root.part == number])
        columns += [{part[row]: value for row, value in vector.items()} for vector in vectors]
    entries = (((row, column), value) for column, vector in enumerate(columns) for row, value in vector.items())
    names = [solver.definitions.define(Label("E", sector.label, superscript(root.tag)), root.value) for root in roots]
    divisors = {sympy.denom(tidy(value)).as_coeff_Mul()[1] for vector in columns for value in vector.values()}
    conditions = [
        sympy.Ne(divisor, 0)
        for divisor in sorted(divisors, key=str)
        if not divisor.is_nonzero and not all(x.is_integer for x in divisor.free_symbols)
    ]
    return Dressing(
        Matrix.of(sector.size, sector.size, entries),
        tuple(root.tag for root in roots),
        tuple(names),
        tuple(conditions),
    )


def _rotation(solver: BlockSpectrum, matrix: Matrix, sub: str) -> list[Vector]:
    coupling, phase = tidy(matrix[0, 1]), ONE
    if matrix[0, 1] != matrix[1, 0]:
        argument = solver.definitions.define(Label("phi", sub), sympy.arg(coupling, evaluate=False), real=True)
        solver.definitions.require(argument, sympy.Ne(coupling, 0))
        coupling, phase = sympy.Abs(coupling, evaluate=False), scalar(sympy.exp(-sympy.I * argument))
    splitting = tidy(matrix[1, 1] - matrix[0, 0])
    angle = sympy.atan2(-2 * coupling, splitting, evaluate=False) / 2
    theta = solver.definitions.define(Label("theta", sub), angle, real=True)
    cosine, sine = scalar(sympy.cos(theta)), scalar(sympy.sin(theta))
    return [{0: cosine, 1: sine * phase}, {0: -sine, 1: cosine * phase}]


def _eigenvectors(matrix: Matrix, energies: list[Scalar]) -> list[Vector]:
    """Return orthonormal eigenvectors in the order of `energies`, in which equal ones are neighbours or repeat."""
    spaces = {energy: _orthonormal(matrix.shifted(energy).null_space()) for energy in dict.fromkeys(energies)}
    if any(len(vectors) != energies.count(energy) for energy, vectors in spaces.items()):
        raise UnsolvableError("the roots in these energies are not independent; use the bare basis.")
    return [spaces[energy].pop(0) for energy in energies]


def _orthonormal(vectors: list[Vector]) -> list[Vector]:
    def inner(first: Vector, second: Vector) -> Scalar:
        return total(value.conjugate() * second.get(row, ZERO) for row, value in first.items())

    orthogonal: list[Vector] = []
    for vector in vectors:
        for other in orthogonal:
            overlap = inner(other, vector) / inner(other, other)
            vector = {row: vector.get(row, ZERO) - overlap * other.get(row, ZERO) for row in {*vector, *other}}
        orthogonal.append(vector)
    norms = [square_root(inner(vector, vector)).inverse() for vector in orthogonal]
    return [
        {row: value * norm for row, value in vector.items()} for vector, norm in zip(orthogonal, norms, strict=True)
    ]
