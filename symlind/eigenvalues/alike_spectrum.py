"""The eigenvalues of the low blocks of N alike members: formulas in N, numbers, and generated functions."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.members import Alike
from symlind.algebra.scalars import I, Scalar
from symlind.algebra.tidy import tidy
from symlind.eigenvalues.block_source import model_conditions
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.characteristic import Factor, factors_of
from symlind.eigenvalues.frequencies import Frequencies
from symlind.eigenvalues.permutation_symmetry import SymmetricBlocks
from symlind.eigenvalues.radicals import Root, RootWriter
from symlind.eigenvalues.root_source import matrix_source
from symlind.eigenvalues.spectrum import Eigenvalue, Progress, check_digits, with_digits
from symlind.errors import NeedsMembers
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.expectations import expectations
from symlind.formulas.names import Label
from symlind.formulas.python_function import Signature, conditions_source, kind_table
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source, run
from symlind.formulas.python_printer import FunctionBody, identifier, listed
from symlind.formulas.text import Text
from symlind.sectors.grades import Grade, Grading

_SAME = 1e-6
"""Beside the largest eigenvalue of a block, two that must cancel may differ by this, as at an exceptional point."""


class Count(NamedTuple):
    """How often an eigenvalue occurs, and from how many members on."""

    multiplicity: Scalar
    least: int

    def paired(self, other: "Count") -> "Count":
        """Return the count of Ẽ − Ẽ′*."""
        return Count(self.multiplicity * other.multiplicity, max(self.least, other.least))


class Part(NamedTuple):
    """A matrix whose eigenvalues are those of iL, and how often each occurs."""

    matrix: Matrix
    each: Count


class AlikeEigenvalues(NamedTuple):
    """The formulas of a block, and the count of each."""

    form: ClosedForm
    counts: list[Count]


class AlikeSpectrum:
    """The blocks of one model. Without dephasing, each follows from the blocks (n, 0): λ = −i(Ẽₙ − Ẽₘ*)."""

    def __init__(self, solver: BlockSpectrum, family: Alike, grading: Grading) -> None:
        self.solver, self.family, self.grading = solver, family, grading
        self._blocks = SymmetricBlocks(solver.equation, family, grading)
        self._energies: dict[int, tuple[Label, list[Root], list[Count]]] = {}

    def is_whole(self, block: Grade) -> bool:
        """Say whether a block has to be solved by itself."""
        return self.grading.is_dephased and min(block) > 0

    def parts(self, block: Grade) -> list[Part]:
        """Return iL on a block, in its smallest pieces."""
        return [
            Part(item.matrix.restricted(part).map(I.__mul__), Count(item.multiplicity, item.least))
            for item in self._blocks.representations(block)
            for part in item.matrix.parts()
        ]

    def counts(self, block: Grade) -> list[Count]:
        """Return the count of each eigenvalue, in the order of the formulas and of the generated function."""
        if self.is_whole(block) or not block.bra:
            return [part.each for part in self.parts(block) for _ in range(part.matrix.rows)]
        kets, bras = (self.counts(Grade(number, 0)) for number in block)
        return [ket.paired(bra) for ket in kets for bra in bras]

    def condition(self, counts: Sequence[Count]) -> list[sympy.Basic]:
        """Return that the family is large enough for all these eigenvalues."""
        least = max((count.least for count in counts), default=0)
        return [sympy.Ge(self.family.count, least)] if least > 1 else []

    def _factors(self, block: Grade) -> list[list[Factor]]:
        return [factors_of(part.matrix) for part in self.parts(block)]

    def _levels(self, number: int) -> tuple[Label, list[Root], list[Count]]:
        if number not in self._energies:
            block, label = Grade(number, 0), Label("E", str(number), accent="tilde")
            writer = RootWriter(self.solver.definitions, self.solver.frequencies, label.sub, label.accent)
            self._energies[number] = label, writer.roots(self._factors(block)), self.counts(block)
        return self._energies[number]

    def _result(self, equations: Sequence[Any], counts: list[Count]) -> AlikeEigenvalues:
        write = Text(taken=self.solver.equation.names)
        shown = ", ".join(write(tidy(count.multiplicity)) for count in counts)
        is_worth_saying = len(counts) <= 16 and any(count.multiplicity != 1 for count in counts)
        notes = [f"In this order the values occur {shown} times."] if is_worth_saying else []
        conditions = [*self.condition(counts), *self.solver.assumptions]
        return AlikeEigenvalues(self.solver.definitions.form(equations, conditions, notes), counts)

    def energies(self, number: int) -> AlikeEigenvalues:
        """Return the complex energies Ẽ of a sector, which are i times the eigenvalues of block (n, 0)."""
        label, roots, counts = self._levels(number)
        return self._result(self.solver.named(label, roots), counts)

    def eigenvalues(self, block: Grade) -> AlikeEigenvalues:
        """Return the eigenvalues of a block."""
        label, counts = Label("lambda", f"{block.ket},{block.bra}"), self.counts(block)
        if not counts:
            return self._result([], [])
        if self.is_whole(block):
            factors = [[factor.scaled(-I) for factor in part] for part in self._factors(block)]
            roots = RootWriter(self.solver.definitions, Frequencies(), label.sub).roots(factors)
            return self._result(self.solver.named(label, roots), counts)
        sides = [self._levels(number)[:2] for number in block]
        return self._result(self.solver.pairs(label, sides, lambda x, y: -sympy.I * (x - sympy.conjugate(y))), counts)

    def _matrix_source(self, name: str, block: Grade, indices: list[sympy.Symbol], backend: Backend) -> list[str]:
        entries, size = [], 0
        for matrix, _ in self.parts(block):
            entries += [((size + i, size + j), value) for (i, j), value in matrix.entries.items()]
            size += matrix.rows
        summary = f"iL on block {tuple(block)}, with each representation of the permutations once."
        whole = Matrix.of(size, size, entries)
        return matrix_source(name, summary, whole, self.solver.equation, indices, backend, block.ket == block.bra)

    def source(self, blocks: Sequence[Grade], backend: Backend, about: str = "", is_guarded: bool = True) -> Source:
        """Return `eigenvalues` and `multiplicities` for these blocks. A guard refuses too small a family."""
        solver, equation = self.solver, self.solver.equation
        sizes = [*map(identifier, self.family.count.free_symbols)]
        body, private, sectors, dephased = FunctionBody(sizes), list[str](), [], []

        def counted(block: Grade) -> str:
            return listed("[", (_whole_number(body, x.multiplicity) for x in self.counts(block)), "]")

        for number in sorted({number for block in blocks for number in block}):
            private += self._matrix_source(f"_effective_{number}", Grade(number, 0), [solver.n], backend)
            tests = model_conditions(solver) | expectations(solver.definitions.keywords, equation.parameters, backend)
            counts = [count for block in blocks if max(block) == number for count in self.counts(block)]
            for enough in self.condition(counts) if is_guarded else ():
                tests[f"the formulas of sector {number} hold for {enough}; for fewer, derive with where"] = enough
            arguments = [identifier(symbol) for symbol in (solver.n, *equation.parameters)]
            private += conditions_source(f"_conditions_{number}", tests, arguments)
            fields = [str(number), "0", "None", f"_effective_{number}", counted(Grade(number, 0))]
            sectors.append(listed("_Sectors(", [*fields, f"_conditions_{number}" if tests else "None"], ")"))
        for block in filter(self.is_whole, blocks):
            name = f"_dephased_{block.ket}_{block.bra}"
            private += self._matrix_source(name, block, [solver.n, solver.m], backend)
            dephased.append(f"{tuple(block)}: ({name}, {counted(block)})")
        kinds = kind_table(equation.parameters, solver.definitions.keywords)
        body.statements.append(
            listed("return _Blocks(", [kinds, listed("[", sectors, "]"), listed("{", dephased, "}")], ")")
        )
        private.append(body.function("_blocks_of", sizes))
        table = f"_MODEL = _blocks_of({', '.join(['None', *('0' for _ in sizes)])})"
        return Source(
            ("eigenvalues", "multiplicities"), self._public(backend, about), tuple(dict.fromkeys(private)), (table,)
        )

    def _public(self, backend: Backend, about: str) -> tuple[str, str]:
        numbers, keywords = (self.solver.n, self.solver.m), self.solver.definitions.keywords
        n, m = map(identifier, numbers)
        signature = Signature(numbers, keywords)
        summary = (
            f"Return the different eigenvalues of L with {n} excitations in the ket and {m} in the bra.\n\n{about}"
        )
        call = ["_block_eigenvalues", "_MODEL", f"[{n}, {m}]", listed("[", signature.keywords, "]")]
        eigenvalues = signature.function("eigenvalues", backend, summary, listed("return _over_sectors(", call, ")"))
        own = Signature(numbers, tuple(x for x in keywords if x.symbol in self.family.count.free_symbols))
        sizes = ", ".join(["None", *(f"int({name})" for name in own.keywords)])
        counting = f"return _multiplicities_at(_blocks_of({sizes}), {n}, {m})"
        return eigenvalues, own.function(
            "multiplicities", backend, "Return how often each eigenvalue occurs.", counting
        )

    @cached_property
    def _at_defaults(self) -> "AlikeSpectrum":
        """The grades are found while the parameters are still symbols, so that g = 0 does not change them."""
        equation = self.solver.equation
        numeric = equation.where(equation.values_of(equation.occurring))
        assert numeric.family is not None
        return AlikeSpectrum(BlockSpectrum(numeric), numeric.family, self.grading.renamed(numeric.family))

    def spectrum(self, up_to: int, digits: int | None, progress: Progress) -> list[Eigenvalue]:
        """Return the eigenvalues of all blocks with at most `up_to` excitations, at the default values."""
        check_digits(digits)
        limits.SUMMED_MEMBERS.check(2 * up_to, "Lower --up-to.")
        numeric = self._at_defaults
        blocks = [Grade(n, m) for n in range(up_to + 1) for m in range(up_to + 1)]
        counts = {block: numeric.counts(block) for block in progress(blocks[::-1], "blocks")}
        blocks = [block for block in blocks if counts[block]]
        backend: Backend = "numpy" if digits is None else "mpmath"
        module, found = run(numeric.source(blocks, backend, is_guarded=False), backend), []
        with with_digits(digits):
            for block in blocks:
                values = module.eigenvalues(*block)
                numbers = (int(count.multiplicity.rational() or 0) for count in counts[block])
                pairs = zip((values + 0).tolist() if digits is None else values, numbers, strict=True)
                found += [Eigenvalue(value, number, *block) for value, number in _cancelled(list(pairs))]
        return found


def _whole_number(body: FunctionBody, count: Scalar) -> str:
    """Write a polynomial with whole values so that Python keeps them integers."""
    above, below = sympy.factor(count.expression()).as_numer_denom()
    return str(above) if above.is_Integer else body(above) + ("" if below == 1 else f" // {below}")


def _cancelled(counted: Sequence[tuple[Any, int]]) -> Iterator[tuple[Any, int]]:
    """Yield the eigenvalues that a small family has.

    The trace of each power of L is a polynomial in N, so the counts hold for every N if they may be negative. An
    eigenvalue with a negative count then cancels an equal one.
    """
    counts = [count for _, count in counted]
    scale = max(abs(value) for value, _ in counted)
    for value, missing in counted:
        while missing < 0:
            distance, nearest = min((abs(other - value), k) for k, (other, _) in enumerate(counted) if counts[k] > 0)
            if distance > _SAME * scale:
                raise NeedsMembers("with so few members, equal eigenvalues could not be told from near ones.")
            taken = min(counts[nearest], -missing)
            counts[nearest] -= taken
            missing += taken
    yield from ((value, count) for (value, _), count in zip(counted, counts, strict=True) if count > 0)
