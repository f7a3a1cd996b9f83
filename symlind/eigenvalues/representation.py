"""Matrices of operators and superoperators as closed forms, in the bare or a dressed basis."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator, words_of
from symlind.algebra.superoperators import Superoperator
from symlind.algebra.tidy import as_sum, size, tidy
from symlind.eigenvalues.block_spectrum import Axes, BlockSpectrum, superscript
from symlind.eigenvalues.dressed import Dressing, dress
from symlind.eigenvalues.frequencies import real_and_imaginary
from symlind.errors import ModelError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.names import Label, label_of
from symlind.sectors.elements import Block, bare, block_matrix
from symlind.sectors.sectors import Sector

Basis = Literal["bare", "dressed"]


class Representation:
    """One model's matrices in the bare or in the dressed basis."""

    def __init__(self, solver: BlockSpectrum, basis: Basis) -> None:
        if basis not in ("bare", "dressed"):
            raise ModelError(f"the basis is 'bare' or 'dressed', not {basis!r}.")
        self._solver, self._basis = solver, basis
        self._dressings: dict[Sector, Dressing] = {}

    def _dressing(self, sector: Sector) -> Dressing:
        if sector not in self._dressings:
            self._dressings[sector] = dress(self._solver, sector)
        return self._dressings[sector]

    def _elements(self, operator: Operator, target: Sector, source: Sector) -> Matrix:
        matrix = bare(operator, target, source)
        if self._basis == "bare" or not matrix.entries:
            return matrix
        return self._dressing(target).vectors.dag() @ matrix @ self._dressing(source).vectors

    def _names(self, sector: Sector) -> tuple[str, ...]:
        if self._basis == "bare":
            return sector.names
        return tuple(",".join(filter(None, (sector.label, tag))) for tag in self._dressing(sector).tags)

    def _form(
        self,
        equations: Sequence[Equation],
        sectors: Sequence[Sector],
        axes: Axes | None = None,
        is_real: bool = False,
    ) -> ClosedForm:
        form = self._solver.form(equations, sectors, (), axes, is_real)
        needed = [
            item
            for sector in sectors
            if self._basis != "bare"
            for item in self._dressing(sector).conditions
            if item is not sympy.true
        ]
        return replace(form, conditions=tuple(dict.fromkeys([*form.conditions, *needed])))

    def _result(self, label: Label, matrix: sympy.ImmutableMatrix) -> Equation:
        # No later result refers to a matrix by name, so the plain label serves for every one.
        return Equation(self._solver.definitions.namer.symbol(label), matrix)

    def states(self, sector: Sector) -> ClosedForm:
        """Return the matrix whose rows are the dressed states, in the bare basis."""
        dressing = self._dressing(sector)
        rows = dressing.vectors.transpose().written(tidy)
        equation = self._result(Label("psi", sector.label), rows)
        return self._form(
            [equation],
            [sector],
            ([f"|{name}⟩" for name in self._names(sector)], [f"|{name}⟩" for name in sector.names]),
        )

    def operator(self, operator: Operator, target: Sector, source: Sector) -> ClosedForm:
        """Return ⟨target|operator|source⟩."""
        label = Label("M", source.label if target is source else f"{target.label},{source.label}")
        limits.SYMBOLIC_BLOCK.check(max(target.size, source.size))
        if operator == self._solver.equation.hamiltonian and target is source:
            label = Label("H", source.label)
        if label.base == "H" and self._basis != "bare":
            matrix = sympy.ImmutableMatrix(sympy.diag(*self._dressing(source).energies))
        else:
            matrix = self._elements(operator, target, source).written(as_sum)
        rows, columns = ([f"|{name}⟩" for name in self._names(sector)] for sector in (target, source))

        return self._form([self._result(label, matrix)], [source, target], (rows, columns))

    def rates(self, jump: Operator, source: Sector, target: Sector) -> ClosedForm:
        """Return |⟨t|jump|s⟩|² for each state s of `source` and t of `target`, with t running fastest."""
        matrix, equations = self._elements(jump, target, source), []
        for column, start in enumerate(self._tags(source)):
            for row, end in enumerate(self._tags(target)):
                amplitude = matrix[row, column]
                squares = [tidy(amplitude * amplitude.conjugate())]
                if amplitude == amplitude.conjugate():
                    squares.append(tidy(amplitude) ** 2)
                label = Label("T", f"{source.label},{target.label}", ",".join(filter(None, (start, end))))
                equations.append(Equation(self._solver.definitions.namer.symbol(label), min(squares, key=size)))
        return self._form(equations, [source, target], is_real=True)

    def _tags(self, sector: Sector) -> tuple[str, ...]:
        return tuple(str(k + 1) for k in range(sector.size)) if self._basis == "bare" else self._dressing(sector).tags

    def coefficients(self, jump: Operator, sector: Sector) -> ClosedForm:
        """Return the matrix elements of c†c and of c within a sector, which fix the diagonal blocks of D[c].

        𝓑 and 𝓐 are the diagonal and the off-diagonal of c†c, and 𝓟 and 𝓠 those of c; a superscript names the
        state acted on. For a sector of one state they are f and g.
        """
        charge = self._solver.structure.charge
        if len(changes := sorted({charge.change(word) for word in words_of(jump)})) > 1:
            raise UnsolvableError(
                f"{jump} is a mixed jump: its terms change {charge.operator()} by {' and '.join(map(str, changes))}. "
                "Then c†c links different sectors and D[c] has no diagonal blocks. Use a jump of one definite charge."
            )
        tags, equations = self._tags(sector), []
        for operator, (single, diagonal, other) in ((jump.dag() * jump, "fBA"), (jump, "gPQ")):
            matrix = self._elements(operator, sector, sector)
            for row, column in sorted(
                ((i, j) for i in range(sector.size) for j in range(sector.size)),
                key=lambda at: (at[0] != at[1], at[1]),
            ):
                sup = superscript(tags[column]) if row == column or sector.size == 2 else f"{tags[column]},{tags[row]}"
                label = Label(diagonal if row == column else other, sector.label, sup, "cal")
                name = self._solver.definitions.namer.symbol(Label(single, sector.label) if sector.size == 1 else label)
                equations.append(Equation(name, as_sum(matrix[row, column])))
        return self._form(equations, [sector])

    def block(self, target: Block, source: Block, superoperator: Superoperator | None = None) -> ClosedForm:
        """Return the matrix of L, or of another superoperator, from the block `source` to `target`."""
        ket, bra = source
        limits.SYMBOLIC_BLOCK.check(
            max(ket.size * bra.size, target[0].size * target[1].size), "`symlind spectrum` gives numbers."
        )
        equation = self._solver.equation
        in_energies = superoperator is None and self._basis != "bare"
        acting = (
            superoperator if superoperator is not None else equation.dissipator if in_energies else equation.liouvillian
        )
        matrix = block_matrix(acting, target, source, self._elements)
        written = matrix.written(
            self._solver.frequencies_for(source).write if self._basis == "bare" else real_and_imaginary
        )
        if in_energies and target == source:
            left, right = (self._dressing(sector).energies for sector in source)
            written += sympy.diag(*(-sympy.I * (x - y) for x in left for y in right))
        sub = "" if target == source else f"{target[0].label},{target[1].label}"
        label = Label("L" if superoperator is None else "S", sub, f"({ket.label},{bra.label})", "cal")
        rows, columns = ([f"|{s}⟩⟨{t}|" for s in self._names(x) for t in self._names(y)] for x, y in (target, source))

        result = self._result(label, sympy.ImmutableMatrix(written))
        return self._form([result], [*source, *target], (rows, columns))


def with_named_entries(form: ClosedForm, taken: Sequence[str]) -> ClosedForm:
    """Return a matrix with names for its long entries, d on the diagonal and b off it, so that it fits a page."""
    matrix = form.value
    if sum(max(map(size, matrix.col(k))) for k in range(matrix.cols)) <= 36:
        return form
    used = {label_of(name).base for name in taken if label_of(name).sub.isdigit()}
    diagonal, other = [letter for letter in (*"dbxyzvwh", "xi", "eta", "entry", "link") if letter not in used][:2]
    counts: Counter[str] = Counter()
    names: dict[str, tuple[int, int]] = {}
    seen: set[sympy.Expr] = set()
    for (i, j), entry in sorted(matrix.todok().items(), key=lambda item: (item[0][0] != item[0][1], item[0])):
        if size(entry) > 3 and entry not in seen:
            seen |= {entry, -entry}
            letter = diagonal if i == j else other
            counts[letter] += 1
            names[f"{letter}_{counts[letter]}"] = (i, j)
    return form.abbreviated(names)
