"""Bosons with a quadratic Hamiltonian and linear jumps, whose whole spectrum follows from the drift matrix."""

from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import Any

import mpmath
import numpy as np
import sympy

from symlind import limits
from symlind.algebra.identities import without_phases
from symlind.algebra.ladders import lowering
from symlind.algebra.matrices import Matrix
from symlind.algebra.modes import Boson
from symlind.algebra.operators import anticommutator, operator_sum, words_of
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, scalar
from symlind.algebra.tidy import tidy
from symlind.algebra.words import word_degree
from symlind.eigenvalues.block_spectrum import BlockSpectrum, Spectrum
from symlind.eigenvalues.frequencies import Frequencies, real_and_imaginary
from symlind.eigenvalues.numeric_matrices import Formulas, Numerics
from symlind.eigenvalues.radicals import RootWriter
from symlind.errors import LimitError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.names import Label, python_name
from symlind.formulas.points import Point
from symlind.methods.choice import WAYS_OUT, generic_point, has_values, obstruction, open_set_error
from symlind.methods.closed_moments import MomentPicture, OpenSet
from symlind.methods.stability import stability_conditions
from symlind.model.equation import MasterEquation
from symlind.numeric.kernels import numpy_backend
from symlind.numeric.kernels.numpy_quadratic import quadratic_eigenvalues
from symlind.numeric.kernels.quanta import Drift, drift_order, drift_sides
from symlind.verification.brute_force import BruteForce
from symlind.verification.check import TOLERANCE, Check, mismatch


def is_quadratic(equation: MasterEquation) -> bool:
    """Say whether all modes are bosons, H is at most quadratic in them and each jump at most linear."""
    degrees = [max(map(word_degree, words_of(x)), default=0) for x in equation.operators]
    return (
        all(isinstance(mode, Boson) for mode in equation.modes) and degrees[0] <= 2 and max(degrees[1:], default=0) <= 1
    )


def quadratic_method(solver: BlockSpectrum) -> "Quadratic | None":
    """Return None for a triangular model, and the other method for a quadratic one; refuse the rest."""
    if not (reason := obstruction(solver)):
        return None
    if is_quadratic(solver.equation):
        return Quadratic(solver)
    for ladder in (lowering(mode) for mode in solver.equation.modes if mode.size is None):
        try:
            MomentPicture(solver.equation).closed([ladder.dag() * ladder])
        except OpenSet as error:
            raise open_set_error(solver, ladder.dag() * ladder, error) from None
    raise UnsolvableError(f"{reason}\nThe spectrum is out of reach, though `evolve` and `steady` may work. {WAYS_OUT}")


class Quadratic:
    """d⟨ξ⟩/dt = drift·⟨ξ⟩ + constant for ξ = (a₁, …, a₁†, …). Each eigenvalue of L is a sum of the drift's."""

    def __init__(self, solver: BlockSpectrum) -> None:
        if not is_quadratic(solver.equation):
            raise UnsolvableError("this needs bosons alone, with a quadratic Hamiltonian and linear jumps.")
        self.solver, self._picture = solver, MomentPicture(solver.equation)
        self._lowering = [lowering(mode) for mode in solver.equation.modes]
        self._ladders = [*self._lowering, *(ladder.dag() for ladder in self._lowering)]
        words = [next(iter(words_of(ladder))) for ladder in self._ladders]
        rows = [words_of(self._picture.derivative(ladder)) for ladder in self._ladders]
        self.drift = Matrix.of_rows(
            [{k: row.get(word, ZERO) for k, word in enumerate(words)} for row in rows], len(words)
        )
        self.modes = len(self._lowering)
        self.is_mixed = any((i < self.modes) != (j < self.modes) for i, j in self.drift.entries)
        self.reduced_drift = self.drift if self.is_mixed else self.drift.restricted(range(self.modes))
        """The drift matrix; of the a alone, if they do not mix with the a†."""

    @property
    def defaults(self) -> dict[sympy.Symbol, Scalar]:
        """The default values, of which none may be missing."""
        return self.solver.equation.values_of(self.solver.equation.occurring)

    @property
    def carrier(self) -> Scalar:
        """The imaginary number that the drift's eigenvalues are counted from, so that it cancels where n = m."""
        return ZERO if self.is_mixed else I * self.drift[0, 0].real_imag()[1]

    def roots_at(self, values: dict[sympy.Symbol, Scalar], backend: Any = numpy_backend) -> list[Any]:
        """Return the eigenvalues of the reduced drift matrix without the carrier, as numbers and in order."""
        matrix = self.reduced_drift.shifted(self.carrier).map(lambda value: I * value.substitute(values))
        formulas = Numerics(self.solver).formulas(matrix)
        roots = [
            -1j * (carrier + x) for carrier, part in backend.rule_roots(formulas.rule([], backend), ()) for x in part
        ]
        return sorted(roots, key=drift_order)

    def formulas(self, numerics: Numerics) -> Formulas:
        """Return what the kernels solve: i times the reduced drift matrix."""
        return numerics.formulas(self.reduced_drift.map(I.__mul__))

    def kernel(self) -> Drift:
        """Return what a generated module would hand to its kernel."""
        numerics = Numerics(self.solver)
        rule = self.formulas(numerics).rule(numerics.arguments, numpy_backend)
        return Drift(*numerics.parameter_names, rule, self.is_mixed)

    @cached_property
    def _growth(self) -> float:
        return max(float(root.real) for root in self.roots_at(self.defaults))

    def require_stable(self, strictly: bool, advice: str = "") -> None:
        """Refuse default values at which a mode grows or, `strictly`, at which one is not damped."""
        if has_values(self.solver.equation) and (self._growth > 0 or (strictly and self._growth == 0)):
            fate = f"grows at the rate {self._growth:.6g}" if self._growth else "is not damped"
            raise UnsolvableError(
                f"the model is unstable at these values: a mode {fate}, so there is no steady state.{advice}"
            )

    @cached_property
    def conditions(self) -> list[sympy.Basic]:
        """That every mode is damped."""
        return stability_conditions(self.reduced_drift)

    def drift_form(self) -> ClosedForm:
        """Return the drift matrix."""
        return self.solver.form(
            [self.solver.definitions.equation(Label("A"), self.drift.written(real_and_imaginary))], []
        )

    def named_roots(self) -> tuple[Sequence[sympy.Expr], Sequence[sympy.Expr]]:
        """Return the names μ of the drift's eigenvalues: those that a ket's excitations count, and a bra's."""
        parts = Spectrum.of(self.reduced_drift, [1] * self.reduced_drift.rows).parts
        if any(not value.real_imag()[0] for value in (factor.centre for part in parts for factor in part)):
            raise UnsolvableError(
                "a mode is not damped on average, so the model has no steady state and no such spectrum."
            )
        roots = RootWriter(self.solver.definitions, Frequencies(), "").roots(parts)
        return drift_sides([name for name, _ in self.solver.named(Label("mu"), roots)], self.is_mixed)

    def eigenvalues(self) -> ClosedForm:
        """Return λ for whole numbers n and m ≥ 0, one of each for every mode."""
        definitions, solver, terms = self.solver.definitions, self.solver, []
        for index, side in zip((solver.n, solver.m), self.named_roots(), strict=True):
            counts = [
                definitions.namer.symbol(Label(index.name, str(k + 1)), integer=True, nonnegative=True)
                for k in range(len(side))
            ]
            terms += [count * name for count, name in zip(counts if len(side) > 1 else [index], side, strict=True)]
        equation = definitions.equation(Label("lambda"), sympy.Add(*terms))
        return definitions.form([equation], [*self.conditions, *solver.assumptions])

    def covariance(self) -> ClosedForm:
        """Return ½⟨{δqᵢ, δqⱼ}⟩ in the steady state, for q = (x₁, p₁, x₂, …) and a = (x + ip)/√2."""
        self.require_stable(strictly=True)
        try:
            return self._covariance({})
        except LimitError:
            if not has_values(self.solver.equation):
                raise
            return self._covariance(self.defaults)

    def _covariance(self, point: dict[sympy.Symbol, Scalar]) -> ClosedForm:
        axes = [x * scalar(sympy.sqrt(2) / 2) for a in self._lowering for x in (a + a.dag(), (a.dag() - a) * I)]
        with limits.bounded_work():
            system = self._picture.closed([*axes, *(anticommutator(x, y) / 2 for x in axes for y in axes)]).at(point)
            if len(system.generator.null_space()) > 1:
                raise UnsolvableError("a mode is not damped, so the covariance depends on the initial state.")
            values, size = system.readout.apply(system.starting({0: ONE}).limit), len(axes)
            entries = (
                ((i, j), values.get(size * (i + 1) + j, ZERO) - values.get(i, ZERO) * values.get(j, ZERO))
                for i in range(size)
                for j in range(size)
            )
            equation = self.solver.definitions.equation(
                Label("V"), Matrix.of(size, size, entries).map(without_phases).written(tidy)
            )
        conditions = [sympy.Eq(symbol, point[symbol].expression()) for symbol in sorted(point, key=str)]
        notes = ["The formula would be too large; this is the exact value at the default values."] * bool(point)
        conditions = conditions or [*self.conditions, *self.solver.assumptions]
        return self.solver.definitions.form([equation], conditions, notes, is_real=True)

    def gap(self) -> float:
        """Return the slowest decay rate at the default values."""
        self.require_stable(strictly=True)
        return -self._growth

    def check(self, seed: int) -> Check:
        """Compare the drift's eigenvalues and their stability with those read off L†ξ between explicit states."""
        equation, point = self.solver.equation, generic_point(self.solver.equation, seed)
        numeric = equation.as_read.where(point)
        brute = BruteForce(numeric, operator_sum(a.dag() * a for a in self._lowering))
        states, rows = [*brute.states(0), *brute.states(1)], []
        for x in self._ladders:
            change = 1j * (brute.matrix(states, numeric.hamiltonian, x) - brute.matrix(states, x, numeric.hamiltonian))
            for rate, a, b in numeric.dissipator.channels:
                products = [
                    brute.matrix(states, *order) for order in ((b.dag(), x, a), (b.dag(), a, x), (x, b.dag(), a))
                ]
                change += complex(rate.expression()) * (products[0] - (products[1] + products[2]) / 2)
            rows.append(
                [np.vdot(y := brute.matrix(states, ladder), change) / np.vdot(y, y) for ladder in self._ladders]
            )
        form = self.eigenvalues()
        roots = ClosedForm(
            tuple(item for item in form.definitions if item.name in form.value.free_symbols), form.definitions
        )
        used = {symbol for _, value in form.definitions for symbol in value.free_symbols}
        claimed = roots.evaluate(
            **{python_name(key.name): value.expression() for key, value in point.items() if key in used}
        )
        found = np.linalg.eigvals(np.array(rows))
        values = [complex(point[symbol].expression()) if symbol in point else 0 for symbol in equation.parameters]
        kernel = self.kernel()
        evaluated = [quadratic_eigenvalues(kernel, *block, values) for block in ((1, 0), (0, 1))]
        exact = [root + complex(self.carrier.substitute(point).expression()) for root in self.roots_at(point)]
        candidates = *(drift_sides(x, self.is_mixed) for x in (claimed, exact)), evaluated
        errors = [mismatch([z for side in sides for z in side], found) for sides in candidates]
        with mpmath.workdps(30):
            is_stable = all(map(Point({key: x.expression() for key, x in point.items()}).satisfies, self.conditions))
        if abs(growth := found.real.max()) > TOLERANCE * abs(found).max() and is_stable != (growth < 0):
            return Check(False, inf, "conditions of stability", len(errors) + 1)
        return Check(max(errors) <= TOLERANCE, max(errors), "eigenvalues of the drift matrix", len(errors) + 1)
