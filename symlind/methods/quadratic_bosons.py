"""Quadratic bosons: with a quadratic Hamiltonian and linear jumps, all follows from the drift matrix."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from math import comb, prod
from typing import Any

import sympy

from symlind import limits
from symlind.algebra.ladders import lowering
from symlind.algebra.matrices import Matrix
from symlind.algebra.modes import Boson
from symlind.algebra.operators import words_of
from symlind.algebra.scalars import ZERO, I, Scalar, scalar
from symlind.algebra.words import word_degree
from symlind.eigenvalues.block_source import model_conditions
from symlind.eigenvalues.block_spectrum import BlockSpectrum, Spectrum
from symlind.eigenvalues.exceptional import ExceptionalPoints, defects
from symlind.eigenvalues.frequencies import Frequencies, real_and_imaginary
from symlind.eigenvalues.jordan import KroneckerSum
from symlind.eigenvalues.radicals import RootWriter
from symlind.eigenvalues.root_source import matrix_source
from symlind.eigenvalues.spectrum import Eigenvalue, Progress, check_digits, silently, with_digits
from symlind.eigenvalues.sweep import BlockFunction
from symlind.errors import LimitError, ModelError, NoAnswer, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.expectations import expectations
from symlind.formulas.names import Label, python_name
from symlind.formulas.python_function import Signature, conditions_source, kind_table
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source, module_text, run
from symlind.formulas.python_printer import listed
from symlind.methods.closed_moments import ClosedMoments
from symlind.methods.linear_system import LinearSystem
from symlind.methods.method import BlockMethod, Gap
from symlind.methods.stability import Damping, damping_of, short_damping, stability_conditions
from symlind.model.equation import MasterEquation
from symlind.model.random_points import reference_point
from symlind.numerics.blocks import drift_order, drift_sides, quanta_sums
from symlind.sectors.sectors import compact

Quanta = tuple[Scalar, Scalar]
"""The quanta of the normal modes in the ket and in the bra."""


def is_quadratic(equation: MasterEquation) -> bool:
    """Say whether all modes are bosons, H is at most quadratic in them and each jump at most linear."""
    hamiltonian, *jumps = (max(map(word_degree, words_of(x)), default=0) for x in equation.operators)
    are_bosons = all(isinstance(mode, Boson) and not mode.member for mode in equation.modes)
    return are_bosons and not equation.is_timed and hamiltonian <= 2 and max(jumps, default=0) <= 1


def _at_least(least: int, *numbers: Scalar) -> list[sympy.Basic]:
    return [sympy.Ge(number.expression(), least) for number in numbers if number.rational() is None]


class QuadraticBosons(ClosedMoments, BlockMethod):
    """d⟨ξ⟩/dt = A⟨ξ⟩ + constant for ξ = (a₁, …, a₁†, …). Each eigenvalue of L is a sum of the eigenvalues μ of A."""

    def __init__(self, solver: BlockSpectrum) -> None:
        if solver.equation.is_timed:
            raise UnsolvableError(solver.obstruction)
        if not is_quadratic(solver.equation):
            raise UnsolvableError("this needs bosons alone, with a quadratic Hamiltonian and linear jumps.")
        super().__init__(solver)
        self.annihilators = [lowering(mode) for mode in solver.equation.modes]
        self.ladders = [*self.annihilators, *(a.dag() for a in self.annihilators)]
        self.modes = len(self.annihilators)

    @cached_property
    def drift(self) -> Matrix:
        """The drift matrix A."""
        words = [next(iter(words_of(ladder))) for ladder in self.ladders]
        rows = [words_of(self.derivative(ladder)) for ladder in self.ladders]
        return Matrix.of_rows([{k: row.get(word, ZERO) for k, word in enumerate(words)} for row in rows], len(words))

    @cached_property
    def is_mixed(self) -> bool:
        """Whether squeezing mixes the a with the a†."""
        return any((i < self.modes) != (j < self.modes) for i, j in self.drift.entries)

    @cached_property
    def has_gain(self) -> bool:
        """Whether a jump creates bosons."""
        jumps = self.solver.equation.operators[1:]
        return any(letter.up for jump in jumps for word in words_of(jump) for _, letter in word)

    @cached_property
    def is_passive(self) -> bool:
        """Whether nothing squeezes or amplifies. Then no mode grows, and a coherent state stays one."""
        creators = (sum(letter.up for _, letter in word) for word in words_of(self.solver.equation.hamiltonian))
        return max(creators, default=0) < 2 and not self.has_gain

    @cached_property
    def reduced_drift(self) -> Matrix:
        """The drift matrix; of the a alone, if they do not mix with the a†."""
        return self.drift if self.is_mixed else self.drift.restricted(range(self.modes))

    @cached_property
    def conditions(self) -> list[sympy.Basic]:
        """That every mode is damped."""
        return stability_conditions(self.reduced_drift)

    @cached_property
    def _notes(self) -> list[str]:
        is_damped = self.is_passive or damping_of(self.reduced_drift).is_complete
        return (
            []
            if is_damped
            else ["Some normal modes are undamped. This holds where none grows, so no Re μ is positive."]
        )

    def damping(self, system: LinearSystem) -> Damping | None:
        """Where the system's own condition is long, that of the drift matrix serves: all moments decay if it does."""
        if (own := super().damping(system)) is not None or self.reduced_drift.general_null_space():
            return own
        return short_damping(self.reduced_drift)

    def drift_damping(self) -> Damping | None:
        """Return where all the eigenvalues of the drift matrix decay."""
        try:
            with limits.bounded_work():
                damping, kernel = damping_of(self.reduced_drift), self.reduced_drift.general_null_space()
        except LimitError:
            return None
        return damping if damping.is_complete and not kernel and sympy.false not in damping.conditions() else None

    # Formulas

    def drift_form(self) -> ClosedForm:
        """Return the drift matrix."""
        return self.solver.form(
            [self.solver.definitions.equation(Label("A"), self.drift.written(real_and_imaginary))], []
        )

    def _named_roots(self) -> tuple[Sequence[sympy.Expr], Sequence[sympy.Expr]]:
        """Return the names μ of the drift's eigenvalues: those that a ket's quanta count, and a bra's."""
        parts = Spectrum.of(self.reduced_drift, [1] * self.reduced_drift.rows).parts
        is_undamped = any(not factor.centre.real_imag()[0] for part in parts for factor in part)
        if is_undamped and (self.has_gain or self.reduced_drift.general_null_space()):
            raise UnsolvableError(
                "a mode is not damped on average, and drifts or heats for ever, so the model has no such spectrum."
            )
        roots = RootWriter(self.solver.definitions, Frequencies(), "").roots(parts)
        named = self.solver.named(Label("mu"), roots)
        if is_undamped and self.is_mixed:  # The normal modes ∓iΩ are then plainly those of the ket and of the bra.
            point = {python_name(x.name): y.expression() for x, y in reference_point(self.solver.equation).items()}
            with suppress(ModelError):
                values = self.solver.definitions.form(named).evaluate(**point)
                named = [item for _, item in sorted(zip(values, named, strict=True), key=lambda x: drift_order(x[0]))]
        return drift_sides([name for name, _ in named], self.is_mixed)

    def eigenvalues(self) -> ClosedForm:
        """Return λ = Σ nₖμₖ + Σ mₖμₖ* for whole numbers nₖ and mₖ ≥ 0."""
        definitions, solver, terms = self.solver.definitions, self.solver, []
        for index, side in zip((solver.n, solver.m), self._named_roots(), strict=True):
            for k, root in enumerate(side, 1):
                count = definitions.namer.symbol(Label(index.name, str(k)), integer=True, nonnegative=True)
                terms.append((count if len(side) > 1 else index) * root)
        equation = definitions.equation(Label("lambda"), sympy.Add(*terms))
        return definitions.form([equation], [*self.conditions, *solver.assumptions], self._notes)

    def block_size(self, numbers: Sequence[Scalar | int]) -> int:
        """Return the number of a block's eigenvalues."""
        quanta = [scalar(number).rational() for number in numbers]
        if self.modes > 1 and None in quanta:
            raise UnsolvableError(
                "with several modes the blocks grow with the excitations, so there is no general one. "
                "Give numbers, or ask quadratic_eigenvalues() for the whole spectrum."
            )
        return prod(comb(self.modes - 1 + int(count or 0), self.modes - 1) for count in quanta)

    def block_eigenvalues(self, numbers: Quanta) -> ClosedForm:
        """Return a block's eigenvalues as sums of the drift's, under the conditions of stability."""
        limits.SYMBOLIC_BLOCK.check(size := self.block_size(numbers), "quadratic_eigenvalues() gives them all.")
        kets, bras = map(quanta_sums, self._named_roots(), (number.expression() for number in numbers))
        label, definitions = Label("lambda", ",".join(map(compact, numbers))), self.solver.definitions
        equations = [
            definitions.equation(label._replace(sup=f"({k})" if size > 1 else ""), x + y)
            for k, (x, y) in enumerate(product(kets, bras), 1)
        ]
        return definitions.form(
            equations, [*_at_least(0, *numbers), *self.conditions, *self.solver.assumptions], self._notes
        )

    def exceptional_points(self, numbers: Quanta, symbol: sympy.Symbol | None) -> ExceptionalPoints:
        """Return where a block is defective, which is where the drift matrix is."""
        solver, drift, total, remarks = self.solver, self.reduced_drift, numbers[0] + numbers[1], []
        if total.rational() is None:
            remarks.append("This is the condition on the drift matrix, which the blocks share.")
            block = KroneckerSum([drift])
        else:
            quanta = [int(x.rational() or 0) for x in ([total] if self.is_mixed else numbers)]
            limits.SECTOR_NUMBER.check(max(quanta))
            limits.BLOCK_SIZE.check(prod(comb(drift.rows + k - 1, k) for k in quanta))
            block = KroneckerSum([drift] * len(quanta), quanta)
            if self.is_mixed:
                remarks.append(
                    f"Squeezing mixes the ket's excitations with the bra's, so all blocks with {quanta[0]} in total "
                    "are taken together."
                )

        def form(equations: Sequence[Equation], notes: Sequence[str]) -> ClosedForm:
            conditions = [*_at_least(0, *numbers), *_at_least(1, total), *solver.assumptions]
            return solver.definitions.form(equations, conditions, notes)

        return defects(solver, block, numbers, symbol, form, remarks)

    # Numbers

    def source(self, backend: Backend, about: str = "") -> Source:
        """Return the function `eigenvalues` of a generated module."""
        solver, n, m = self.solver, self.solver.n.name, self.solver.m.name
        signature = Signature((solver.n, solver.m), solver.definitions.keywords)
        matrix = self.reduced_drift.map(I.__mul__)
        private = matrix_source("_turned_drift", "i times the drift matrix.", matrix, solver.equation, [], backend)
        fields = [
            kind_table(solver.equation.parameters, signature.parameters),
            "_turned_drift",
            f"modes={self.modes}",
            f"is_mixed={self.is_mixed}",
        ]
        tests = model_conditions(solver) | expectations(signature.parameters, solver.equation.parameters, backend)
        if conditions := conditions_source("_conditions", tests, signature.keywords):
            fields.append("conditions=_conditions")
        summary = f"Return the eigenvalues of L with {n} quanta in the ket and {m} in the bra.\n\n{about}"
        call = listed("return _quadratic_at(", ["_MODEL", n, m, listed("[", signature.keywords, "]")], ")")
        public = signature.function("eigenvalues", backend, summary, call)
        return Source(("eigenvalues",), (public,), (*private, *conditions), (listed("_MODEL = _Drift(", fields, ")"),))

    def _at_defaults(self, digits: int | None) -> Callable[[int, int], list[Any]]:
        """Return the function that gives a block's eigenvalues at the exact default values."""
        equation = self.solver.equation
        numeric = QuadraticBosons(BlockSpectrum(equation.where(equation.values_of(equation.occurring))))
        numeric.is_mixed = self.is_mixed  # The order of the eigenvalues is that of the general model.
        backend: Backend = "numpy" if digits is None else "mpmath"
        module = run(numeric.source(backend), backend)
        return lambda n, m: module.eigenvalues(n, m).tolist() if digits is None else module.eigenvalues(n, m)

    @cached_property
    def _growth(self) -> float:
        eigenvalues = self._at_defaults(None)
        with with_digits(None):
            return max(float(root.real) for root in (*eigenvalues(1, 0), *eigenvalues(0, 1)))

    def require_stable(self, strictly: bool, advice: str = "") -> None:
        """Refuse default values at which a mode grows or, `strictly`, at which one is not damped."""
        if self.solver.equation.has_values and (self._growth > 0 or (strictly and self._growth == 0)):
            fate = f"grows at the rate {self._growth:.6g}" if self._growth else "is not damped"
            raise NoAnswer(
                f"the model is unstable at these values: a mode {fate}, so there is no steady state.{advice}"
            )

    def require_steady(self) -> None:
        """Refuse default values at which a mode grows."""
        if not self.is_passive:
            self.require_stable(strictly=False)

    def spectrum(self, up_to: int | None, digits: int | None, progress: Progress = silently) -> list[Eigenvalue]:
        """Return the eigenvalues with at most `up_to` quanta on each side."""
        if up_to is None or up_to < 0:
            raise ModelError("the spectrum is infinite; give --up-to K with K at least 0.")
        check_digits(digits)
        limits.SECTOR_NUMBER.check(up_to)
        limits.EIGENVALUES.check(comb(up_to + self.modes, up_to) ** 2, "Lower --up-to.")
        is_confined = not self.has_gain and not self.reduced_drift.at(self.solver.equation.values).general_null_space()
        self.require_stable(not is_confined, " `sweep` and the modules of `derive --out` give the rates of growth.")
        eigenvalues, numbers = self._at_defaults(digits), range(up_to + 1)
        with with_digits(digits):
            blocks = ((n, m) for n in progress(numbers, "blocks") for m in numbers)
            return [Eigenvalue(value + 0, 1, n, m) for n, m in blocks for value in eigenvalues(n, m)]

    def block_function(self, block: tuple[int, int]) -> BlockFunction:
        """An unstable point gives positive real parts."""
        limits.SECTOR_NUMBER.check(max(block))
        limits.BLOCK_SIZE.check(size := self.block_size(block), "Ask for a lower block.")
        return BlockFunction(module_text(self.source("numpy"), "numpy"), block, size)

    def gap(self, up_to: int | None = None) -> Gap:
        """The slowest rate of all is that of one quantum."""
        self.require_stable(strictly=True)
        return Gap(-self._growth)
