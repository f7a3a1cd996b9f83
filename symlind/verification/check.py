"""Closed forms and their numerical evaluation against brute force, at random parameters."""

import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy
from numpy.typing import ArrayLike

from symlind.algebra.scalars import I, Scalar, scalar
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily, catalogue
from symlind.eigenvalues.formula_size import Budget
from symlind.eigenvalues.numeric_matrices import Numerics
from symlind.eigenvalues.spectrum import Progress, silently
from symlind.errors import LimitError, ModelError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.names import python_name
from symlind.model.equation import MasterEquation
from symlind.numeric.kernels import numpy_backend
from symlind.numeric.kernels.tables import Tables
from symlind.verification.brute_force import BruteForce

TOLERANCE = 1e-9
_LARGEST_BLOCK = 400
_MOST_BLOCKS = 36

_Forms = Mapping[tuple[SectorFamily, SectorFamily], ClosedForm | None]


class Check(NamedTuple):
    """Whether every comparison held, the largest relative error and where it was, and how many were made."""

    passed: bool
    largest_error: float
    worst: str
    comparisons: int

    def __bool__(self) -> bool:
        return self.passed


def mismatch(claimed: ArrayLike, found: ArrayLike) -> float:
    """Return the largest distance between two multisets of eigenvalues, matched by assignment.

    A defective eigenvalue splits by far more than the rounding error, but the mean of its pieces does not. So
    where claimed values coincide, their partners need only be near, and it is their mean that must agree.
    """
    from scipy.optimize import linear_sum_assignment

    first, second = np.asarray(claimed, complex), np.asarray(found, complex)
    if first.shape != second.shape or not np.isfinite(first).all():
        return float("inf")
    if not first.size:
        return 0.0
    scale = max(np.abs(second).max(), 1.0)
    errors = second[linear_sum_assignment(np.abs(first[:, None] - second))[1]] - first
    together = np.abs(first[:, None] - first) <= 1e-12 * scale
    counts = together.sum(axis=1)
    spread = (np.abs(errors) / scale) ** counts
    return float(max(np.abs(together @ errors / counts).max() / scale, spread.max()))


def random_values(equation: MasterEquation, generator: random.Random, least_spin: int) -> dict[sympy.Symbol, Scalar]:
    """Draw parameters until the model is physical; near the defaults, if it is hard to hit."""
    spins = equation.spins

    def draw(low: int, high: int) -> Scalar:
        return scalar(Fraction(generator.randint(low, high), 1000))

    for attempt in range(400):
        values = {}
        for symbol in equation.parameters:
            if symbol in spins:
                values[symbol] = scalar(Fraction(least_spin + generator.randint(0, 3), 2))
            elif attempt >= 200 and symbol in equation.values:
                values[symbol] = equation.values[symbol] * draw(950, 1050)
            else:
                values[symbol] = draw(100, 2000) + (0 if symbol.is_real else I * draw(-1000, 1000))
        try:
            equation.where(values)
        except ModelError:
            continue
        return values
    raise ModelError("no random parameters make this model physical; give default values that do.")


def check(solver: BlockSpectrum, seed: int = 0, trials: int = 2, progress: Progress = silently) -> Check:
    """Compare the energies and the eigenvalues of every kind of block, or of a sample, with brute force."""
    families = [family for family in catalogue(solver).families if family.ket.size**2 <= _LARGEST_BLOCK]
    if not families:
        raise LimitError(f"every block of this model is past the limit of {_LARGEST_BLOCK} for brute force.")
    generator = random.Random(seed)
    forms = _sampled_forms(solver, families, generator, progress)
    tables = Numerics(solver).tables(families, numpy_backend)
    errors = [item for _ in range(trials) for item in _trial(solver, families, forms, tables, generator, progress)]
    error, worst = max(errors)
    if len(forms) < len(families) ** 2:
        worst += f", from a sample of {len(forms)} of {len(families) ** 2} kinds of block"
    return Check(error <= TOLERANCE, error, worst, len(errors))


def _sampled_forms(
    solver: BlockSpectrum, families: Sequence[SectorFamily], generator: random.Random, progress: Progress
) -> _Forms:
    """Return the blocks to compare, each with its formula if it has one: the smallest, and others at random."""
    pairs = [(ket, bra) for ket in families for bra in families]
    pairs.sort(key=lambda pair: pair[0].ket.size * pair[1].bra.size)
    if len(pairs) > _MOST_BLOCKS:
        smallest = _MOST_BLOCKS // 3
        drawn = generator.sample(range(smallest, len(pairs)), _MOST_BLOCKS - smallest)
        pairs = [*pairs[:smallest], *(pairs[index] for index in sorted(drawn))]
    forms: dict[tuple[SectorFamily, SectorFamily], ClosedForm | None] = dict.fromkeys(pairs)
    budget = Budget(solver)
    for ket, bra in progress(pairs, "blocks"):
        with suppress(LimitError):
            forms[ket, bra] = budget.eigenvalues((ket.ket, bra.bra)).form
    return forms


def _trial(
    solver: BlockSpectrum,
    families: Sequence[SectorFamily],
    forms: _Forms,
    tables: Tables,
    generator: random.Random,
    progress: Progress,
) -> Iterator[tuple[float, str]]:
    equation = solver.equation.as_read
    values = random_values(equation, generator, max(family.first + 3 * family.step for family in families))
    brute = BruteForce(equation.where(values), solver.structure.charge.operator().subs(values))
    exact = {python_name(symbol.name): value.expression() for symbol, value in values.items()}
    floats = [complex(number) if not number.is_real else float(number) for number in exact.values()]

    def numbers(form: ClosedForm, **sectors: int) -> list[complex]:
        free = {symbol.name for _, value in (*form.definitions, *form.equations) for symbol in value.free_symbols}
        free.update(symbol.name for condition in form.conditions for symbol in condition.free_symbols)
        return form.evaluate(**exact, **{name: number for name, number in sectors.items() if name in free})

    for ket in progress(families, "checking"):
        n = ket.first + ket.step * generator.randint(0, 3)
        energies = np.linalg.eigvalsh(brute.matrix(brute.states(n), equation.hamiltonian.subs(values)))
        yield (
            mismatch(numpy_backend.sector_energies(tables, n, floats), energies),
            f"numerical energies of sector {n}",
        )
        try:
            form = solver.energies(ket.ket).form
        except LimitError:
            pass
        else:
            yield (
                mismatch(numbers(form, **{solver.n.name: n}), energies),
                f"closed-form energies of sector {n}",
            )
        for bra in (family for family in families if (ket, family) in forms):
            m = bra.first + bra.step * generator.randint(0, 3)
            found = np.linalg.eigvals(brute.block(n, m))
            yield (
                mismatch(numpy_backend.block_eigenvalues(tables, n, m, floats), found),
                f"numerical eigenvalues of block ({n}, {m})",
            )
            if (formula := forms[ket, bra]) is not None:
                yield (
                    mismatch(numbers(formula, **{solver.n.name: n, solver.m.name: m}), found),
                    f"closed-form eigenvalues of block ({n}, {m})",
                )
