"""Right and left eigenmatrices, by recursion along the chain of blocks (n, m), (n − 1, m − 1), …"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import words_of
from symlind.algebra.scalars import ONE, Scalar, scalar
from symlind.algebra.tidy import tidy
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ModelError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.names import Label, python_name
from symlind.formulas.notes import SoftwareRemark
from symlind.model.random_points import generic_point
from symlind.sectors.elements import Elements, bare, block_matrix

Numbers = tuple[int, int]

_Z = sympy.Symbol("z[eigenvalue]")
_DIVISION = SoftwareRemark("At special parameters a denominator may vanish; derive such a case with where.")


class Chain:
    """The blocks that a given one feeds (`below`), and those up to `up_to` excitations that feed it (`above`)."""

    def __init__(self, solver: BlockSpectrum, block: Numbers, up_to: int | None) -> None:
        self.solver, self.block, structure = solver, block, solver.structure
        if structure.direction > 0:
            raise UnsolvableError(
                "the jumps only add excitations, so a right eigenmatrix reaches up the chain without end."
            )
        (n, m), top = (
            block,
            structure.numbers_up_to(max(block) if up_to is None and structure.unbounded_modes else up_to)[-1],
        )
        self.below = [(n - k, m - k) for k in range(1, min(block) + 1)]
        self.above = [(n + k, m + k) for k in range(1, top - max(block) + 1)]
        self._matrices: dict[tuple[Numbers, Numbers, Elements], Matrix] = {}
        self._reach = max(
            (
                -structure.charge.change(word)
                for _, jump, _ in solver.equation.dissipator.channels
                for word in words_of(jump)
            ),
            default=0,
        )

    def shape(self, block: Numbers) -> tuple[int, int]:
        """Return the sizes of a block's two sectors."""
        return self.solver.structure.sector(block[0]).size, self.solver.structure.sector(block[1]).size

    def matrix(self, target: Numbers, source: Numbers, elements: Elements = bare) -> Matrix:
        """Return L from one block to another."""
        if (key := (target, source, elements)) not in self._matrices:
            ket, bra, to_ket, to_bra = map(self.solver.structure.sector, (*source, *target))
            self._matrices[key] = block_matrix(self.solver.equation.liouvillian, (to_ket, to_bra), (ket, bra), elements)
        return self._matrices[key]

    def feeds(self, target: Numbers, source: Numbers) -> bool:
        """Say whether a jump leads from one block to a lower one."""
        return 0 < source[0] - target[0] <= self._reach and bool(self.matrix(target, source).entries)

    @cached_property
    def linked(self) -> list[Numbers]:
        """The blocks below and above that a sequence of jumps joins to the given one."""
        lower, upper = [self.block], [self.block]
        for block in self.below:
            lower += [block] * any(self.feeds(block, other) for other in lower)
        for block in self.above:
            upper += [block] * any(self.feeds(other, block) for other in upper)
        return lower[1:] + upper[1:]

    def steps(self, is_right: bool) -> Iterator[tuple[Numbers, Matrix, list[tuple[Numbers, Matrix]]]]:
        """Yield each further block with its matrix and its links to the earlier ones; transposed for the left."""
        done = [self.block]
        for block in self.below if is_right else self.above:
            near = [block, *(other for other in done if abs(other[0] - block[0]) <= self._reach)]
            found = [self.matrix(block, other) if is_right else self.matrix(other, block).transpose() for other in near]
            yield block, found[0], list(zip(near[1:], found[1:], strict=True))
            done.append(block)


def _adjugate(matrix: Matrix) -> tuple[Matrix, Scalar]:
    """Return adj(z − M) and det(z − M), after Faddeev and LeVerrier."""
    limits.SYMBOLIC_DEGREE.check(matrix.rows)
    z, step = scalar(_Z), Matrix.diagonal([ONE] * matrix.rows)
    adjugate, determinant = Matrix.of(matrix.rows, matrix.rows, ()), ONE
    for k in range(1, matrix.rows + 1):
        adjugate = adjugate.map(z.__mul__) + step
        step = matrix @ step
        determinant, step = determinant * z - step.trace() / k, step.shifted(step.trace() / k)
    return adjugate, determinant


def symbolic_eigenmatrix(chain: Chain, index: int) -> ClosedForm:
    """Return λ, the pieces R of its right eigenmatrix, and the pieces Λ of its left one."""
    solver, definitions = chain.solver, chain.solver.definitions
    sectors = tuple(map(solver.structure.sector, chain.block))
    if not 0 <= index < sectors[0].size * sectors[1].size:
        raise ModelError(
            f"this block has the eigenvalues 0 to {sectors[0].size * sectors[1].size - 1}, and no {index}."
        )
    point = {python_name(key.name): value.expression() for key, value in generic_point(solver.equation).items()}

    def written(value: Scalar, at: sympy.Expr) -> sympy.Expr:
        return tidy(value).xreplace({_Z: at})

    def vanishes(value: sympy.Expr) -> bool:
        """Evaluation gives exactly 0 for what only shrinks with the precision, whatever its unit."""
        return not definitions.form([Equation(sympy.Dummy(), value)]).evaluate(**point)[0]

    def eigenvectors(matrix: Matrix, value: sympy.Expr) -> tuple[sympy.Matrix, sympy.Matrix]:
        """At a simple eigenvalue the adjugate is right·leftᵀ, and its trace is the derivative of the determinant."""
        adjugate = _adjugate(matrix)[0]
        if vanishes(slope := written(adjugate.trace(), value)):
            raise UnsolvableError(
                "this eigenvalue is repeated, so it has no eigenmatrix of its own; use eigenmatrices()."
            )
        entries = adjugate.written(lambda x: written(x, value))
        j = next(j for j in range(matrix.rows) if not vanishes(entries[j, j]))
        return entries[:, j], entries[j, :].T / (entries[j, j] * slope)

    with limits.bounded_work():
        if solver.structure.is_dephased((sectors[0], sectors[1])):
            value = solver.eigenvalues((sectors[0], sectors[1])).form.equations[index].name
            firsts = eigenvectors(chain.matrix(chain.block, chain.block), value)
        else:
            names = [
                solver.energies(s, effective=True).form.equations[k].name
                for s, k in zip(sectors, divmod(index, sectors[1].size), strict=True)
            ]
            ket = eigenvectors(bare(solver.effective_hamiltonian, sectors[0], sectors[0]), names[0])
            bra = eigenvectors(
                bare(solver.effective_hamiltonian, sectors[1], sectors[1]).map(Scalar.conjugate),
                sympy.conjugate(names[1]),
            )
            firsts = (ket[0] * bra[0].T, ket[1] * bra[1].T)
            value = -sympy.I * (names[0] - sympy.conjugate(names[1]))
        equations = [definitions.equation(Label("lambda"), value)]
        for is_right, first in zip((True, False), firsts, strict=True):
            letter, pieces = "r" if is_right else "l", {}

            def named(block: Numbers, entries: Any, letter: str = letter) -> sympy.Matrix:
                sub = f"{block[0]},{block[1]}"
                return sympy.Matrix(
                    [
                        x if x.is_number else definitions.define(Label(letter, sub, f"({k})"), x)
                        for k, x in enumerate(entries, 1)
                    ]
                )

            pieces[chain.block] = named(chain.block, first)
            for block, matrix, links in chain.steps(is_right):
                adjugate, determinant = _adjugate(matrix)
                terms = [
                    (adjugate @ link).written(lambda x: written(x, equations[0].name)) * pieces[other]
                    for other, link in links
                    if link.entries
                ]
                source = sum(terms, sympy.zeros(matrix.rows, 1))
                if any(source) and vanishes(written(determinant, equations[0].name)):
                    raise UnsolvableError(f"block {block} repeats this eigenvalue; use eigenmatrices(), or evolve.")
                pieces[block] = named(block, source / written(determinant, equations[0].name))
            for block, piece in pieces.items():
                shaped = sympy.ImmutableMatrix(*chain.shape(block), list(piece if is_right else piece.conjugate()))
                equations.append(
                    Equation(
                        definitions.namer.symbol(Label("R" if is_right else "Lambda", f"{block[0]},{block[1]}")), shaped
                    )
                )
    return solver.form(equations, sectors, [_DIVISION])
