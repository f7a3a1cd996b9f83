"""Energies of sectors and eigenvalues of blocks, as closed forms."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator
from symlind.algebra.scalars import ONE, I, Scalar
from symlind.algebra.superoperators import damping
from symlind.algebra.tidy import as_sum, size
from symlind.approximations.frames import frame_remark, in_its_frame
from symlind.eigenvalues.characteristic import Factor, centred, factors_of
from symlind.eigenvalues.frequencies import Frequencies, real_and_imaginary
from symlind.eigenvalues.radicals import Root, RootWriter
from symlind.errors import LimitError, UnsolvableError
from symlind.formulas.approximation import Approximation
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.definitions import Definitions
from symlind.formulas.display import Equation, Parameter
from symlind.formulas.names import Label
from symlind.model.equation import MasterEquation
from symlind.model.sizes import size_remark
from symlind.model.validation import radicands
from symlind.sectors.charges import WITHOUT_BLOCKS, Charge
from symlind.sectors.elements import Block, block_matrix, unnormalised
from symlind.sectors.sectors import Sector, strongest
from symlind.sectors.structure import SectorStructure

Axes = tuple[Sequence[str], Sequence[str]]
"""The names of the rows and of the columns of a matrix."""


class Spectrum(NamedTuple):
    """The factors of each part of a matrix, and how often each part occurs."""

    parts: list[list[Factor]]
    multiplicities: list[int]

    @staticmethod
    def of(matrix: Matrix, multiplicities: Sequence[int], is_hermitian: bool = False) -> "Spectrum":
        """Split the matrix into its strongly connected parts, and factor each.

        A Hermitian pair of states keeps its quadratic whole, so that − is the lower root for any parameters.
        """

        def factored(part: Matrix) -> list[Factor]:
            if not is_hermitian or part.rows != 2:
                return factors_of(part)
            return [centred([part[0, 0] * part[1, 1] - part[0, 1] * part[1, 0], -part.trace(), ONE])]

        parts = matrix.parts()
        return Spectrum(
            [factored(matrix.restricted(part)) for part in parts], [multiplicities[part[0]] for part in parts]
        )

    @property
    def degree(self) -> int:
        """The highest degree of a factor."""
        return max((factor.degree for part in self.parts for factor in part), default=0)

    def each_root(self) -> list[int]:
        """Return the multiplicity that goes with each root."""
        sizes = (sum(factor.degree * factor.power for factor in part) for part in self.parts)
        return [count for count, roots in zip(self.multiplicities, sizes, strict=True) for _ in range(roots)]


class Eigenvalues(NamedTuple):
    """A closed form, and how often each of its values occurs."""

    form: ClosedForm
    multiplicities: list[int]


def superscript(tag: str, is_numbered: bool = False) -> str:
    """Return a tag as a superscript, in brackets if it could be taken for a power. A 0 beside + and − could not."""
    return tag if set(tag) <= set("+-") or (tag == "0" and not is_numbered) else f"({tag})"


def keywords_of(equation: MasterEquation) -> list[Parameter]:
    """Return the model's parameters as the keywords of a generated function."""
    defaults = {symbol: value.expression() for symbol, value in equation.values.items()}
    keywords = []
    for symbol in equation.parameters:
        signed = tuple(item for item in equation.not_negative if symbol in item.free_symbols)
        keywords.append(Parameter(symbol, defaults.get(symbol), symbol in equation.occurring, signed))
    return keywords


class BlockSpectrum:
    """Derives the closed forms of one model, with one set of names, and in the frame that removes the time."""

    def __init__(self, equation: MasterEquation, charge: Charge | None = None) -> None:
        equation = in_its_frame(equation)
        self.equation, self._charge = equation.unified, charge
        remarks = [size_remark(equation)] if equation.source and equation.source.on_demand else []
        remarks += filter(None, [frame_remark(equation)])
        self.definitions = Definitions(equation.names, keywords_of(equation), remarks, equation.approximation)
        self.n, self.m = self.definitions.indices
        self._unlabelled = self.equation
        self.expansion: Any = None
        """The `Expansion` of `methods/series.py`, while a question is answered by a series."""
        self._spectra: dict[object, Spectrum | LimitError] = {}
        self._results: dict[Block, Eigenvalues] = {}
        self._sector_levels: dict[tuple[Sector, bool], tuple[Label, list[Root], Spectrum]] = {}

    def relabel(self, labels: Sequence[Approximation]) -> None:
        """Give the next result the last of these labels, and the model the highest order and the largest error."""
        errors = [label.error for label in labels if label.error is not None]
        overall = max(labels, key=lambda label: label.order or 0)
        self.equation = self._unlabelled.labelled(
            replace(overall, error=max(errors) if len(errors) == len(labels) else None)
        )
        self.definitions.approximation = labels[-1].after(self._unlabelled.approximation)

    @cached_property
    def structure(self) -> SectorStructure:
        """The excitation number and the sectors."""
        return SectorStructure(self.equation, self._charge)

    @cached_property
    def obstruction(self) -> str:
        """Why the model has no triangular form, or the empty string."""
        try:
            self.structure  # noqa: B018
        except UnsolvableError as error:
            return str(error).removesuffix(WITHOUT_BLOCKS).rstrip()
        return ""

    @cached_property
    def frequencies(self) -> Frequencies:
        """The complex frequencies."""
        return Frequencies.of(self.equation, self.definitions)

    def frequencies_for(self, block: Block) -> Frequencies:
        """Return the names that suit a block: ω̃ if only its ket has several states, ω̃* if only its bra."""
        if block[1].size == 1:
            return self.frequencies
        return self.frequencies.conjugate() if block[0].size == 1 else Frequencies()

    @cached_property
    def effective_hamiltonian(self) -> Operator:
        """H̃, with energies counted from the lowest bare state; that constant cancels in every block."""
        lowest = self.structure.sector(0)
        return self.equation.effective_hamiltonian - unnormalised(self.equation.hamiltonian, lowest, lowest)[0, 0]

    @cached_property
    def assumptions(self) -> list[sympy.Basic]:
        """What the model takes for granted: that nothing under a root is negative."""
        bases = radicands(self.equation.coefficients)
        return [sympy.Ge(base, 0) for base in bases if base.is_extended_real is not False]

    def form(
        self,
        equations: Sequence[Equation],
        sectors: Sequence[Sector],
        notes: Sequence[str] = (),
        axes: Axes | None = None,
        is_real: bool = False,
    ) -> ClosedForm:
        """Return the closed form of results about `sectors`, under their conditions."""
        conditions = strongest(condition for sector in sectors for condition in sector.conditions)
        numbers = [symbol for sector in sectors for symbol in sorted(sector.number.symbols(), key=str)]
        mirror = {numbers[1]: numbers[0]} if len(numbers) > 1 and numbers[0] != numbers[1] else {}
        return self.definitions.form(equations, [*conditions, *self.assumptions], notes, axes, mirror, is_real)

    def spectrum(self, operator: Operator, sector: Sector) -> Spectrum:
        """Return the factored characteristic polynomial of an operator in a sector."""
        matrix, is_hermitian = unnormalised(operator, sector, sector), operator == self.equation.hamiltonian
        return self._factored((operator, sector), matrix, sector.multiplicities, is_hermitian)

    def _factored(
        self, key: object, matrix: Matrix, multiplicities: Sequence[int], is_hermitian: bool = False
    ) -> Spectrum:
        """Factor once, and remember a refusal too: finding it out is the costly part."""
        if key not in self._spectra:
            try:
                self._spectra[key] = Spectrum.of(matrix, multiplicities, is_hermitian)
            except LimitError as error:
                self._spectra[key] = error
        if isinstance(found := self._spectra[key], LimitError):
            raise found
        return found

    def named(self, label: Label, roots: Sequence[Root]) -> list[Equation]:
        """Name each root by `label` and its tag."""
        labels = [label._replace(sup=superscript(root.tag, root.family is not None)) for root in roots]
        equations = [self.definitions.equation(name, root.value) for name, root in zip(labels, roots, strict=True)]
        for (name, _), root in zip(equations, roots, strict=True):
            if root.family:
                self.definitions.family([name], label._replace(sup=superscript(root.family[0])), root.family[1])
        return equations

    def _levels(self, sector: Sector, effective: bool) -> tuple[Label, list[Root], Spectrum]:
        """Return the name, the roots and the factors of a sector's energies, which all of its blocks share."""
        if (sector, effective) not in self._sector_levels:
            self._sector_levels[sector, effective] = self._written_levels(sector, effective)
        return self._sector_levels[sector, effective]

    def _written_levels(self, sector: Sector, effective: bool) -> tuple[Label, list[Root], Spectrum]:
        label = Label("E", sector.label, accent="tilde" if effective else "")
        spectrum = self.spectrum(self.effective_hamiltonian if effective else self.equation.hamiltonian, sector)
        writer = RootWriter(self.definitions, self.frequencies, sector.label, label.accent, real=not effective)
        return label, writer.roots(spectrum.parts), spectrum

    def energies(self, sector: Sector, effective: bool = False) -> Eigenvalues:
        """Return the eigenvalues of H, or of H̃, in a sector."""
        label, roots, spectrum = self._levels(sector, effective)
        return self._counted(self.named(label, roots), [sector], spectrum.each_root(), is_real=not effective)

    def _counted(
        self,
        equations: Sequence[Equation],
        sectors: Sequence[Sector],
        counts: list[int],
        is_real: bool = False,
    ) -> Eigenvalues:
        repeated = any(count > 1 for count in counts) and len(counts) <= 16
        notes = [f"In this order the values occur {', '.join(map(str, counts))} times."] * repeated
        return Eigenvalues(self.form(equations, sectors, notes, is_real=is_real), counts)

    def eigenvalues(self, block: Block) -> Eigenvalues:
        """Return the eigenvalues of a diagonal block of L."""
        if block not in self._results:
            self._results[block] = self._derived(block)
        return self._results[block]

    def _derived(self, block: Block) -> Eigenvalues:
        ket, bra = block
        label = Label("lambda", f"{ket.label},{bra.label}")
        if not ket.size or not bra.size:
            return Eigenvalues(self.form([], block, ["The block is empty."]), [])
        if self.structure.is_dephased(block):
            return self._dephased(label, block)
        if ket.size == bra.size == 1:
            value = block_matrix(self.equation.liouvillian, block, block, unnormalised)[0, 0]
            equation = self.definitions.equation(label, real_and_imaginary(value))
            return self._counted([equation], block, [ket.multiplicities[0] * bra.multiplicities[0]])
        rates = [self._uniform_damping(sector) for sector in block]
        if rates[0] is not None and rates[1] is not None:
            return self._differences(label, block, False, -(rates[0] + rates[1]) / 2)
        left, right = (self.spectrum(self.effective_hamiltonian, sector) for sector in block)
        if min(ket.size, bra.size) == 1 and max(left.degree, right.degree) <= 2:
            return self._written_out(label, block, left, right)
        return self._differences(label, block, True, 0 * ONE)

    def _uniform_damping(self, sector: Sector) -> Scalar | None:
        matrix = unnormalised(damping(self.equation.dissipator), sector, sector)
        return None if matrix.shifted(matrix[0, 0]).entries else matrix[0, 0]

    def _written_out(self, label: Label, block: Block, left: Spectrum, right: Spectrum) -> Eigenvalues:
        """One side is a single state, so that λ = −i(Ẽ − Ẽ′*) is short enough to stand without names."""
        if block[1].size == 1:
            unit, shift = -sympy.I, -right.parts[0][0].centre.conjugate()
            parts = [[factor.moved(shift) for factor in part] for part in left.parts]
        else:
            unit, shift = sympy.I, -left.parts[0][0].centre
            parts = [[factor.conjugate().moved(shift) for factor in part] for part in right.parts]
        roots = RootWriter(self.definitions, self.frequencies_for(block), label.sub).roots(parts)
        counts = [x * y for x in left.each_root() for y in right.each_root()]
        return self._counted(
            self.named(label, [root._replace(value=unit * root.value) for root in roots]), block, counts
        )

    def _differences(self, label: Label, block: Block, effective: bool, decay: Scalar) -> Eigenvalues:
        """λ = −i(Ẽ − Ẽ′*), or −i(E − E′) + decay if each sector is damped evenly."""
        sides = [self._levels(sector, effective) for sector in block]
        rest = as_sum(decay)

        def combine(x: sympy.Expr, y: sympy.Expr) -> sympy.Expr:
            return -sympy.I * (x - (sympy.conjugate(y) if effective else y)) + rest

        counts = [x * y for x in sides[0][2].each_root() for y in sides[1][2].each_root()]
        return self._counted(self.pairs(label, [side[:2] for side in sides], combine), block, counts)

    def pairs(
        self, label: Label, sides: Sequence[tuple[Label, list[Root]]], combine: Callable[..., sympy.Expr]
    ) -> list[Equation]:
        """Name the value of each pair of roots, and print them as one equation with the indices s and t."""
        limits.SYMBOLIC_BLOCK.check(len(sides[0][1]) * len(sides[1][1]), "The energies of its two sectors give them.")
        members, running = [], []
        for (name, roots), letters in zip(sides, (("s", "r", "alpha"), ("t", "u", "beta")), strict=True):
            if len(roots) == 1:
                value = roots[0].value if size(roots[0].value) <= 6 else self.named(name, roots)[0].name
                members.append([("", value)])
                running.append(("", value))
            else:
                index = next((letter for letter in letters if letter not in self.equation.names), letters[0])
                members.append(
                    [(root.tag, item.name) for root, item in zip(roots, self.named(name, roots), strict=True)]
                )
                running.append((index, self.definitions.namer.symbol(name._replace(sup=index))))

        def pair(ket: tuple[str, sympy.Expr], bra: tuple[str, sympy.Expr]) -> tuple[Label, sympy.Expr]:
            return label._replace(sup=",".join(tag for tag in (ket[0], bra[0]) if tag)), combine(ket[1], bra[1])

        equations = [self.definitions.equation(*pair(ket, bra)) for ket in members[0] for bra in members[1]]
        self.definitions.family([name for name, _ in equations], *pair(*running))
        return equations

    def _dephased(self, label: Label, block: Block) -> Eigenvalues:
        ket, bra = block
        limits.BLOCK_SIZE.check(ket.size * bra.size)
        matrix = block_matrix(self.equation.liouvillian, block, block, unnormalised)
        if min(ket.size, bra.size) > 1 and (halves := _kronecker_halves(matrix, ket.size, bra.size)):
            spectra = [Spectrum.of(half, sector.multiplicities) for half, sector in zip(halves, block, strict=True)]
            sides = [
                (Label(base, label.sub), self._roots(spectrum, f"{label.sub},{base}", block))
                for base, spectrum in zip(("mu", "nu"), spectra, strict=True)
            ]
            counts = [x * y for x in spectra[0].each_root() for y in spectra[1].each_root()]
            return self._counted(self.pairs(label, sides, sympy.Add), block, counts)
        spectrum = self._factored(block, matrix, [x * y for x in ket.multiplicities for y in bra.multiplicities])
        return self._counted(self.named(label, self._roots(spectrum, label.sub, block)), block, spectrum.each_root())

    def _roots(self, spectrum: Spectrum, sub: str, block: Block) -> list[Root]:
        """Write the roots of a part of L; complex quadratics read best as −i times a frequency."""
        writer = RootWriter(self.definitions, self.frequencies_for(block), sub)
        constants = (factor.coefficients[0] for part in spectrum.parts for factor in part)
        if spectrum.degree != 2 or all(value == value.conjugate() for value in constants):
            return writer.roots(spectrum.parts)
        roots = writer.roots([[factor.scaled(I) for factor in part] for part in spectrum.parts])
        return [root._replace(value=-sympy.I * root.value) for root in roots]


def _kronecker_halves(matrix: Matrix, rows: int, columns: int) -> tuple[Matrix, Matrix] | None:
    """Return X and Y if the matrix is X ⊗ 1 + 1 ⊗ Y, as it is when a jump only measures the charge."""
    left = matrix.restricted(range(0, rows * columns, columns))
    right = matrix.restricted(range(columns)).shifted(matrix[0, 0])
    whole = left.kronecker(Matrix.diagonal([ONE] * columns)) + Matrix.diagonal([ONE] * rows).kronecker(right)
    return (left, right) if whole == matrix else None
