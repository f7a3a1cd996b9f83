"""Closed forms and their numerical evaluation against brute force, at random parameters."""

import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from types import ModuleType
from typing import NamedTuple

import mpmath
import numpy as np
from numpy.typing import ArrayLike

from symlind.algebra.operators import operator_sum
from symlind.algebra.scalars import scalar
from symlind.eigenvalues.block_source import block_source
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily, catalogue
from symlind.eigenvalues.formula_size import Budget
from symlind.eigenvalues.spectrum import Progress, silently
from symlind.errors import LimitError, NeedsMembers
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.names import python_name
from symlind.formulas.points import Point
from symlind.formulas.python_module import run
from symlind.methods.alike_moments import AlikeMoments
from symlind.methods.choice import block_method
from symlind.methods.quadratic_bosons import QuadraticBosons
from symlind.model.random_points import generic_point, random_values
from symlind.model.sizes import changed
from symlind.numerics.blocks import drift_sides
from symlind.sectors.grades import Grade
from symlind.verification.brute_force import Array, BruteForce

TOLERANCE = 1e-9
_RANK_TOLERANCE = 1e-12
_TRIALS = 2
_LARGEST_BLOCK = 400
_MOST_BLOCKS = 36
_FEW_MEMBERS = 4

_Forms = Mapping[tuple[SectorFamily, SectorFamily], ClosedForm | None]


class Check(NamedTuple):
    """Whether every comparison held, the largest relative error and where it was, and how many were made."""

    passed: bool
    largest_error: float
    worst: str
    comparisons: int

    def __bool__(self) -> bool:
        return self.passed


def _jordan_size(matrix: Array, eigenvalue: complex) -> int:
    """Return the size of the largest Jordan block at an eigenvalue, or 1 if it is none.

    Dividing out the kernel of M − λ shortens each of its Jordan blocks by one, so the size is the number of times
    that there is a kernel. Powers of M − λ would not tell: those of any small matrix are smaller still.
    """
    rest = matrix - eigenvalue * np.eye(len(matrix))
    negligible = _RANK_TOLERANCE * max(float(np.linalg.norm(matrix, 2)), 1.0)
    size = 0
    while len(rest):
        _, singular_values, directions = np.linalg.svd(rest)
        kept = directions[singular_values > negligible]
        if len(kept) == len(rest):
            break
        rest = kept @ rest @ kept.conj().T
        size += 1
    return max(size, 1)


def mismatch(claimed: ArrayLike, found: ArrayLike, matrix: Array | None = None) -> float:
    """Return the largest distance between two multisets of eigenvalues, matched by assignment.

    Rounding of size ε splits the eigenvalue of a Jordan block of size p by ε^(1/p), but does not move the mean of
    the pieces. So where claimed values coincide, and the `matrix` of the found ones has such a block there, what
    counts is the error of the mean and the p-th power of each distance.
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
    largest = 0.0
    for members in np.unique(together, axis=0):
        mean = abs(errors[members].mean()) / scale
        spread = np.abs(errors[members]).max() / scale
        if matrix is not None and members.sum() > 1 and spread > TOLERANCE:
            spread **= min(_jordan_size(matrix, first[members][0]), members.sum())
        largest = max(largest, mean, spread)
    return float(largest)


def check(solver: BlockSpectrum, seed: int = 0, progress: Progress = silently) -> Check:
    """Compare the closed forms, and the text that a module would hold, with brute force."""
    method = block_method(solver)
    if isinstance(method, AlikeMoments):
        return _check_alike(method, seed)
    if isinstance(method, QuadraticBosons):
        return _check_drift(method, seed)
    families = [family for family in catalogue(solver).families if family.ket.size**2 <= _LARGEST_BLOCK]
    if not families:
        raise LimitError(f"every block of this model is past the limit of {_LARGEST_BLOCK} for brute force.")
    generator = random.Random(seed)
    forms = _sampled_forms(solver, families, generator, progress)
    module = run(block_source(solver, families, "numpy"))
    errors = [item for _ in range(_TRIALS) for item in _trial(solver, families, forms, module, generator, progress)]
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
    module: ModuleType,
    generator: random.Random,
    progress: Progress,
) -> Iterator[tuple[float, str]]:
    equation = solver.equation.as_read
    values = random_values(equation, generator, max(family.first + 3 * family.step for family in families))
    brute = BruteForce(equation.where(values), solver.structure.charge.operator().subs(values))
    exact = {python_name(symbol.name): value.expression() for symbol, value in values.items()}
    floats = {name: complex(number) for name, number in exact.items()}

    def numbers(form: ClosedForm, **sectors: int) -> list[complex]:
        free = {symbol.name for _, value in (*form.definitions, *form.equations) for symbol in value.free_symbols}
        free.update(symbol.name for condition in form.conditions for symbol in condition.free_symbols)
        return form.evaluate(**exact, **{name: number for name, number in sectors.items() if name in free})

    for ket in progress(families, "checking"):
        n = ket.first + ket.step * generator.randint(0, 3)
        energies = np.linalg.eigvalsh(brute.matrix(brute.states(n), equation.hamiltonian.subs(values)))
        yield (
            mismatch(module.energies(n, **floats), energies),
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
            block = brute.block(n, m)
            found = np.linalg.eigvals(block)
            yield (
                mismatch(module.eigenvalues(n, m, **floats), found, block),
                f"numerical eigenvalues of block ({n}, {m})",
            )
            if (formula := forms[ket, bra]) is not None:
                yield (
                    mismatch(numbers(formula, **{solver.n.name: n, solver.m.name: m}), found, block),
                    f"closed-form eigenvalues of block ({n}, {m})",
                )


def _check_alike(method: AlikeMoments, seed: int) -> Check:
    """Compare the low blocks for a symbolic size with brute force on four members, read again from the text."""
    spectrum, equation = method.blocks, method.solver.equation.as_read
    sizes = dict.fromkeys(method.family.count.free_symbols, scalar(_FEW_MEMBERS))
    if not sizes or equation.source is None or scalar(method.family.count).substitute(sizes) != _FEW_MEMBERS:
        raise NeedsMembers("brute force needs the members one by one.")
    point = generic_point(equation, seed) | sizes
    few = changed(equation, sizes, is_special_case=True)
    members = [mode for mode in few.modes if mode not in equation.modes]
    charge = method.family.written_out(spectrum.grading.charge.operator(), members)
    brute = BruteForce(few.where({symbol: point[symbol] for symbol in few.parameters}), charge)
    exact = {python_name(symbol.name): value.expression() for symbol, value in point.items()}
    numbers = range(2 if spectrum.grading.is_dephased else 3)
    blocks = [Grade(n, m) for n in numbers for m in numbers]
    blocks = [x for x in blocks if 0 < len(brute.states(x.ket)) * len(brute.states(x.bra)) <= _LARGEST_BLOCK]
    module, errors = run(spectrum.source(blocks, "numpy")), []
    for block in blocks:
        counts = [int(count.multiplicity.substitute(sizes).expression()) for count in spectrum.counts(block)]
        claims = {"numerical": module.eigenvalues(*block, **{name: complex(x) for name, x in exact.items()})}
        with suppress(LimitError):
            claims["closed-form"] = spectrum.eigenvalues(block).form.evaluate(**exact)
        matrix = brute.block(*block)
        for kind, values in claims.items():
            error = mismatch(np.repeat(values, counts), np.linalg.eigvals(matrix), matrix)
            errors.append((error, f"{kind} eigenvalues of block {tuple(block)}, for {_FEW_MEMBERS} members"))
    error, worst = max(errors)
    return Check(error <= TOLERANCE, error, worst, len(errors))


def _check_drift(method: QuadraticBosons, seed: int) -> Check:
    """Compare the drift's eigenvalues and their stability with those read off L†ξ between explicit states."""
    point = generic_point(method.solver.equation, seed)
    exact = {python_name(symbol.name): value.expression() for symbol, value in point.items()}
    brute = BruteForce(
        method.solver.equation.as_read.where(point), operator_sum(a.dag() * a for a in method.annihilators)
    )
    drift = brute.drift(method.ladders)
    found = np.linalg.eigvals(drift)

    form = method.eigenvalues()
    roots = tuple(item for item in form.definitions if item.name in form.value.free_symbols)
    printed = drift_sides(replace(form, equations=roots, conditions=()).evaluate(**exact), method.is_mixed)
    module, floats = run(method.source("numpy")), {name: complex(value) for name, value in exact.items()}
    generated = module.eigenvalues(1, 0, **floats), module.eigenvalues(0, 1, **floats)
    errors = [mismatch([*kets, *bras], found, drift) for kets, bras in (printed, generated)]

    with mpmath.workdps(30):
        is_stable = all(map(Point({key: x.expression() for key, x in point.items()}).satisfies, method.conditions))
    growth = found.real.max()  # Where modes are undamped, a note stands in the place of the conditions.
    if not form.notes and abs(growth) > TOLERANCE * abs(found).max() and is_stable != (growth < 0):
        return Check(False, inf, "conditions of stability", len(errors) + 1)
    return Check(max(errors) <= TOLERANCE, max(errors), "eigenvalues of the drift matrix", len(errors) + 1)
