"""Bosons with a quadratic Hamiltonian and linear jumps, whose whole spectrum follows from the drift matrix."""

from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from functools import cached_property
from itertools import combinations_with_replacement
from math import comb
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
from symlind.dynamics.methods import WAYS_OUT, generic_point, has_values, obstruction, open_set_error
from symlind.dynamics.moments import MomentPicture, OpenSet
from symlind.dynamics.stability import stability_conditions
from symlind.errors import LimitError, ModelError, UnsolvableError
from symlind.model.equation import MasterEquation
from symlind.notation.closed_form import ClosedForm
from symlind.notation.names import Label, python_name
from symlind.numeric.brute_force import BruteForce
from symlind.numeric.kernels import mpmath_backend, numpy_backend
from symlind.solve.check import TOLERANCE, Check, mismatch
from symlind.solve.eigenvalues import Solver, Spectrum
from symlind.solve.frequencies import Frequencies, apart
from symlind.solve.radicals import RootWriter
from symlind.solve.rules import Numerics
from symlind.solve.spectrum import Eigenvalue


def is_quadratic(equation: MasterEquation) -> bool:
    """Say whether all modes are bosons, H is at most quadratic in them and each jump at most linear."""
    degrees = [max(map(word_degree, words_of(x)), default=0) for x in equation.operators]
    return (
        all(isinstance(mode, Boson) for mode in equation.modes) and degrees[0] <= 2 and max(degrees[1:], default=0) <= 1
    )


def quadratic_method(solver: Solver) -> "Quadratic | None":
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

    def __init__(self, solver: Solver) -> None:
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
        count = len(self._lowering)
        self._mixes = any((i < count) != (j < count) for i, j in self.drift.entries)
        self._needed = self.drift if self._mixes else self.drift.restricted(range(count))

    def _sides(self, roots: Sequence[Any], conjugate: Any) -> tuple[Sequence[Any], Sequence[Any]]:
        """Return the roots that a ket's excitations count, and those of a bra's."""
        return (
            (roots[: len(roots) // 2], roots[len(roots) // 2 :]) if self._mixes else (roots, [*map(conjugate, roots)])
        )

    def _roots(self, values: dict[sympy.Symbol, Scalar], backend: Any = numpy_backend) -> list[Any]:
        formulas = Numerics(self.solver).formulas(self._needed.map(lambda value: I * value.substitute(values)))
        roots = [
            -1j * (carrier + x) for carrier, part in backend.rule_roots(formulas.rule([], backend), ()) for x in part
        ]
        return sorted(roots, key=lambda z: z.imag + z.real / 4096)

    def require_stable(self, strictly: bool) -> None:
        """Refuse default values at which a mode grows or, `strictly`, at which one is not damped."""
        if has_values(self.solver.equation):
            worst = max(root.real for root in self._roots(dict(self.solver.equation.values)))
            if worst > 0 or (strictly and worst == 0):
                fate = f"grows at the rate {worst:.6g}" if worst else "is not damped"
                raise UnsolvableError(
                    f"the model is unstable at these values: a mode {fate}, so there is no steady state."
                )

    @cached_property
    def conditions(self) -> list[sympy.Basic]:
        """That every mode is damped."""
        return stability_conditions(self._needed)

    def drift_form(self) -> ClosedForm:
        """Return the drift matrix."""
        return self.solver.form([self.solver.glossary.equation(Label("A"), self.drift.written(apart))], [])

    def eigenvalues(self) -> ClosedForm:
        """Return λ for whole numbers n and m ≥ 0, one of each for every mode."""
        glossary, solver = self.solver.glossary, self.solver
        parts = Spectrum.of(self._needed, [1] * self._needed.rows).parts
        if any(not value.real_imag()[0] for value in (factor.centre for part in parts for factor in part)):
            raise UnsolvableError(
                "a mode is not damped on average, so the model has no steady state and no such spectrum."
            )
        names = [name for name, _ in solver.named(Label("mu"), RootWriter(glossary, Frequencies(), "").roots(parts))]
        terms = []
        for index, side in zip((solver.n, solver.m), self._sides(names, sympy.conjugate), strict=True):
            counts = [
                glossary.namer.symbol(Label(index.name, str(k + 1)), integer=True, nonnegative=True)
                for k in range(len(side))
            ]
            terms += [count * name for count, name in zip(counts if len(side) > 1 else [index], side, strict=True)]
        equation = glossary.equation(Label("lambda"), sympy.Add(*terms))
        return glossary.form([equation], [*self.conditions, *solver.assumptions])

    def covariance(self) -> ClosedForm:
        """Return ½⟨{δqᵢ, δqⱼ}⟩ in the steady state, for q = (x₁, p₁, x₂, …) and a = (x + ip)/√2."""
        self.require_stable(strictly=True)
        try:
            return self._covariance({})
        except LimitError:
            if not has_values(self.solver.equation):
                raise
            return self._covariance(self.solver.equation.values_of(self.solver.equation.occurring))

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
            equation = self.solver.glossary.equation(
                Label("V"), Matrix.of(size, size, entries).map(without_phases).written(tidy)
            )
        conditions = [sympy.Eq(symbol, point[symbol].expression()) for symbol in sorted(point, key=str)]
        notes = ["The formula would be too large; this is the exact value at the default values."] * bool(point)
        conditions = conditions or [*self.conditions, *self.solver.assumptions]
        return self.solver.glossary.form([equation], conditions, notes, is_real=True)

    def spectrum(self, up_to: int | None, digits: int | None) -> list[Eigenvalue]:
        """Return the eigenvalues with at most `up_to` excitations on each side."""
        if up_to is None or up_to < 0 or (digits is not None and digits < 1):
            raise ModelError("the spectrum is infinite; give --up-to K with K at least 0, and at least 1 for --digits.")
        limits.SECTOR_NUMBER.check(up_to)
        limits.DIGITS.check(digits or 0)
        limits.EIGENVALUES.check(comb(up_to + len(self._lowering), up_to) ** 2, "Lower --up-to.")
        values = self.solver.equation.values_of(self.solver.equation.occurring)
        self.require_stable(strictly=True)
        with nullcontext() if digits is None else mpmath.workdps(2 * digits + 60):
            roots = self._roots(values, numpy_backend if digits is None else mpmath_backend)
            kets, bras = (
                [
                    [
                        sum(k * z for z, k in Counter(choice).items())
                        for choice in combinations_with_replacement(side, n)
                    ]
                    for n in range(up_to + 1)
                ]
                for side in self._sides(roots, lambda z: z.conjugate())
            )
            kind: Any = complex if digits is None else mpmath.mpc
            return [
                Eigenvalue(kind(x + y), 1, n, m)
                for n, ket in enumerate(kets)
                for m, bra in enumerate(bras)
                for x in ket
                for y in bra
            ]

    def gap(self) -> float:
        """Return the slowest decay rate at the default values."""
        self.require_stable(strictly=True)
        return -max(
            float(root.real) for root in self._roots(self.solver.equation.values_of(self.solver.equation.occurring))
        )

    def check(self) -> Check:
        """Compare the drift's eigenvalues with those read off L†ξ between explicit states."""
        equation, point = self.solver.equation, generic_point(self.solver.equation)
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
        errors = [
            mismatch([z for side in self._sides(x, np.conj) for z in side], found)
            for x in (claimed, self._roots(point))
        ]
        return Check(max(errors) <= TOLERANCE, max(errors), "eigenvalues of the drift matrix", len(errors))
