"""N alike members: the moments that are summed over all of them, whose equations do not grow with N."""

from collections.abc import Sequence
from functools import cached_property

import sympy

from symlind.algebra.matrices import Matrix
from symlind.algebra.members import Alike
from symlind.algebra.operators import Operator, as_operator, words_of
from symlind.algebra.scalars import ONE, ZERO, Scalar
from symlind.algebra.superoperators import Superoperator, heisenberg
from symlind.algebra.words import Word
from symlind.eigenvalues.alike_spectrum import AlikeSpectrum
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.exceptional import ExceptionalPoints
from symlind.eigenvalues.spectrum import Eigenvalue, Progress, silently
from symlind.eigenvalues.sweep import BlockFunction
from symlind.errors import DependsOnTheStart, ModelError, NeedsMembers, UnsolvableError
from symlind.formulas.python_module import module_text
from symlind.methods.closed_moments import ClosedMoments, OpenSet
from symlind.methods.linear_system import LinearSystem, Regression
from symlind.methods.method import BlockMethod, Gap, TwoTimes
from symlind.methods.own_losses import own_losses
from symlind.methods.start import InitialState
from symlind.model.validation import violated_conditions
from symlind.sectors.grades import Grade, Grading

_GAP_REACH = 2


class AlikeMoments(ClosedMoments, BlockMethod):
    """From a start with n excitations, a moment that takes away more than n stays 0, and the rest is a closed set."""

    name = "permutation symmetry"

    def __init__(self, solver: BlockSpectrum, family: Alike, generator: Superoperator | None = None) -> None:
        super().__init__(solver, generator)
        self.family = family
        self._most: Grade | None = None

    @cached_property
    def grading(self) -> Grading | NeedsMembers:
        """The grades of the words, or why there are none."""
        try:
            return Grading(self.solver.equation)
        except NeedsMembers as reason:
            return reason

    def is_empty(self, word: Word) -> bool:
        """Say whether a word takes away more excitations than there are."""
        return (
            self._most is not None and isinstance(self.grading, Grading) and not self._most.holds(self.grading.of(word))
        )

    def degree_of(self, word: Word) -> int:
        """Few excitations keep every power finite."""
        return 0 if self._most is not None else super().degree_of(word)

    def up_to(self, most: Grade | None, generator: Superoperator | None = None) -> "AlikeMoments":
        """Return the method for a ρ with at most so many excitations in its ket and in its bra."""
        method = AlikeMoments(self.solver, self.family, generator)
        method.grading, method._most = self.grading, most
        return method

    def _from(self, state: InitialState, link: Superoperator | None, later: Superoperator | None) -> "AlikeMoments":
        """Return the method for all that follows from a start, after the link has acted on it."""
        grading = self.grading
        if not isinstance(grading, Grading) or (most := state.most_excitations(grading.excitations)) is None:
            return self.up_to(None, later)
        pairs = [] if link is None else link.pairs()
        ket = max((grading.charge.change(word) for left, _ in pairs for word in words_of(left)), default=0)
        bra = max((-grading.charge.change(word) for _, right in pairs for word in words_of(right)), default=0)
        return self.up_to(Grade(most + ket, most + bra), later)

    def system(self, state: InitialState, observable: Operator) -> LinearSystem:
        """Return the system for ⟨observable⟩(t)."""
        return self._from(state, None, None).started(state, [observable])

    def regression(self, state: InitialState, question: TwoTimes) -> Regression:
        """Return the systems for Tr[O e^{Lτ} link ρ(t)]."""
        return self._from(state, None, None).handing_over(
            state, question, self._from(state, question.link, question.later)
        )

    def taken_over(self, regression: Regression, question: TwoTimes) -> list[Operator]:
        """The regression lacks what its own start keeps at 0. An observable whose set is open stands for that set."""
        try:
            keys = self.up_to(None, question.later).closed([question.observable]).keys
        except OpenSet:
            return [question.observable]
        return [*map(heisenberg(question.link), keys)]

    def every_start(self, observables: Sequence[Operator]) -> LinearSystem:
        """Without a closed set, the start is known not to matter only where each excitation has a loss of its own."""
        try:
            return super().every_start(observables)
        except OpenSet:
            if not isinstance(self.grading, Grading):
                raise
        rates = own_losses(self.solver.equation, self.grading.charge)
        if rates is None:
            raise DependsOnTheStart("Dark states may hold excitations, so the answer may depend on the initial state.")
        # Beside ⟨1⟩ stands one component for each loss, which is seen wherever it does not decay.
        generator = Matrix.diagonal([ZERO, *(-rate for rate in rates)])
        rows = [{0: words_of(x).get((), ZERO)} | dict.fromkeys(range(1, len(rates) + 1), ONE) for x in observables]
        readout = Matrix.of_rows([{0: ONE}, *rows], generator.rows)
        return LinearSystem(generator, {}, readout, [as_operator(1)] * generator.rows)

    @cached_property
    def blocks(self) -> AlikeSpectrum:
        """The eigenvalues of the low blocks."""
        if isinstance(self.grading, NeedsMembers):
            raise self.grading
        return AlikeSpectrum(self.solver, self.family, self.grading)

    def spectrum(self, up_to: int | None, digits: int | None, progress: Progress = silently) -> list[Eigenvalue]:
        """Return the eigenvalues of all blocks with at most `up_to` excitations, at the default values."""
        blocks = self.blocks
        if up_to is None:
            raise NeedsMembers("say how many excitations to include, with --up-to K.")
        if not hasattr(up_to, "__index__") or up_to < 0:
            raise ModelError(f"the number of excitations (--up-to) is a whole number from 0, not {up_to!r}.")
        return blocks.spectrum(up_to, digits, progress)

    def block_function(self, block: tuple[int, int]) -> BlockFunction:
        """Return the different eigenvalues of one block, as a function of the parameters."""
        counts = self.blocks.counts(Grade(*block))
        if not counts or violated_conditions(self.blocks.condition(counts), self.solver.equation.values):
            raise NeedsMembers(f"the family is too small to have all the eigenvalues of block {block}.")
        return BlockFunction(module_text(self.blocks.source([Grade(*block)], "numpy"), "numpy"), block, len(counts))

    def exceptional_points(self, numbers: tuple[Scalar, Scalar], symbol: sympy.Symbol | None) -> ExceptionalPoints:
        """Refuse."""
        raise NeedsMembers("exceptional points are not sought for a symbolic size.")

    def gap(self, up_to: int | None = None) -> Gap:
        """Look at the blocks with at most `up_to` excitations, by default the lowest."""
        up_to = _GAP_REACH if up_to is None else up_to
        rates = [-item.value.real for item in self.spectrum(up_to, None) if item.value.real < 0]
        if not rates:
            raise UnsolvableError("nothing decays in these blocks, so there is no gap.")
        return Gap(float(min(rates)), up_to)
