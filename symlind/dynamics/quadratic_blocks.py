"""The blocks of a quadratic model: n quanta of the drift matrix's modes in the ket, and m in the bra."""

from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from itertools import product
from math import comb, prod
from typing import Any

import mpmath
import sympy

from symlind import limits
from symlind.algebra.scalars import Scalar, scalar
from symlind.eigenvalues import sweep
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.exceptional import ExceptionalPoints, defects
from symlind.eigenvalues.jordan import KroneckerSum
from symlind.eigenvalues.spectrum import Eigenvalue
from symlind.errors import ModelError, UnsolvableError
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.quadratic_bosons import Quadratic
from symlind.model.validation import number_of
from symlind.numeric.kernels import mpmath_backend, numpy_backend
from symlind.numeric.kernels.numpy_quadratic import quadratic_eigenvalues
from symlind.numeric.kernels.quanta import block_sums, drift_sides, quanta_sums
from symlind.sectors.sectors import compact

Numbers = tuple[Scalar, Scalar]
"""The excitations of the ket and of the bra."""


def _ways(quadratic: Quadratic, number: Scalar | int) -> int:
    if quadratic.modes == 1:
        return 1
    if (quanta := scalar(number).rational()) is None:
        raise UnsolvableError(
            "with several modes the blocks grow with the excitations, so there is no general one. "
            "Give numbers, or ask quadratic_eigenvalues() for the whole spectrum."
        )
    return comb(quadratic.modes + int(quanta) - 1, int(quanta))


def _at_least(least: int, *numbers: Scalar) -> list[sympy.Basic]:
    return [sympy.Ge(number.expression(), least) for number in numbers if number.rational() is None]


def size(quadratic: Quadratic, numbers: Sequence[Scalar | int]) -> int:
    """Return the number of a block's eigenvalues."""
    return _ways(quadratic, numbers[0]) * _ways(quadratic, numbers[1])


def eigenvalues(quadratic: Quadratic, numbers: Numbers) -> ClosedForm:
    """Return a block's eigenvalues as sums of the drift's, under the conditions of stability."""
    limits.SYMBOLIC_BLOCK.check(count := size(quadratic, numbers), "quadratic_eigenvalues() gives them all.")
    values = block_sums(quadratic.named_roots(), *(number.expression() for number in numbers))
    label, definitions = Label("lambda", ",".join(map(compact, numbers))), quadratic.solver.definitions
    equations = [definitions.equation(label._replace(sup=f"({k})" * (count > 1)), x) for k, x in enumerate(values, 1)]
    return definitions.form(equations, [*_at_least(0, *numbers), *quadratic.conditions, *quadratic.solver.assumptions])


def spectrum(quadratic: Quadratic, up_to: int | None, digits: int | None) -> list[Eigenvalue]:
    """Return the eigenvalues with at most `up_to` excitations on each side."""
    if up_to is None or up_to < 0 or (digits is not None and digits < 1):
        raise ModelError("the spectrum is infinite; give --up-to K with K at least 0, and at least 1 for --digits.")
    limits.SECTOR_NUMBER.check(up_to)
    limits.DIGITS.check(digits or 0)
    limits.EIGENVALUES.check(comb(up_to + quadratic.modes, up_to) ** 2, "Lower --up-to.")
    quadratic.require_stable(True, " `sweep` and the modules of `derive --out` give the rates of growth.")
    with nullcontext() if digits is None else mpmath.workdps(2 * digits + 60):
        roots = quadratic.roots_at(quadratic.defaults, numpy_backend if digits is None else mpmath_backend)
        sides = drift_sides(roots, quadratic.is_mixed)
        kets, bras = ([quanta_sums(side, n) for n in range(up_to + 1)] for side in sides)
        kind: Any = complex if digits is None else mpmath.mpc
        carrier = kind(number_of(quadratic.carrier.substitute(quadratic.defaults)))
        return [
            Eigenvalue(kind(x + y + (n - m) * carrier), 1, n, m)
            for (n, ket), (m, bra) in product(enumerate(kets), enumerate(bras))
            for x, y in product(ket, bra)
        ]


def block_function(solver: BlockSpectrum, block: tuple[int, int]) -> sweep.BlockFunction:
    """Return what a sweep evaluates, in the order of `spectrum`. An unstable point gives positive real parts."""
    quadratic = Quadratic(solver)
    limits.SECTOR_NUMBER.check(max(block))
    limits.BLOCK_SIZE.check(count := size(quadratic, block), "Ask for a lower block.")
    drift = quadratic.kernel()
    return sweep.BlockFunction(drift.parameters, count, partial(quadratic_eigenvalues, drift, *block))


def exceptional_points(quadratic: Quadratic, numbers: Numbers, symbol: sympy.Symbol | None) -> ExceptionalPoints:
    """Return where a block is defective, which is where the drift matrix is."""
    solver, drift, remarks = quadratic.solver, quadratic.reduced_drift, []
    total = numbers[0] + numbers[1]
    if total.rational() is None:
        remarks.append("This is the condition on the drift matrix, which the blocks share.")
        block = KroneckerSum([drift])
    else:
        quanta = [int(x.rational() or 0) for x in ([total] if quadratic.is_mixed else numbers)]
        limits.SECTOR_NUMBER.check(max(quanta))
        limits.BLOCK_SIZE.check(prod(comb(drift.rows + k - 1, k) for k in quanta))
        block = KroneckerSum([drift] * len(quanta), quanta)
        if quadratic.is_mixed:
            remarks.append(
                f"Squeezing mixes the ket's excitations with the bra's, so all blocks with {quanta[0]} in total "
                "are taken together."
            )

    def form(equations: Sequence[Equation], notes: Sequence[str]) -> ClosedForm:
        conditions = [*_at_least(0, *numbers), *_at_least(1, total), *solver.assumptions]
        return solver.definitions.form(equations, conditions, notes)

    return defects(solver, block, numbers, symbol, form, remarks)
