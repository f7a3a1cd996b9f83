"""The blocks of a quadratic model: n quanta of the drift matrix's modes in the ket, and m in the bra."""

from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial, reduce
from itertools import combinations_with_replacement, product
from math import comb, prod
from operator import add
from typing import Any

import mpmath
import numpy as np
import sympy
from numpy.typing import NDArray

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import I, Scalar, scalar
from symlind.dynamics.quadratic import Quadratic, Sides, order_key
from symlind.errors import ModelError, UnsolvableError
from symlind.notation.closed_form import ClosedForm
from symlind.notation.display import Equation
from symlind.notation.names import Label, python_name
from symlind.numeric.kernels import mpmath_backend, numpy_backend
from symlind.numeric.kernels.tables import Sectors, Tables
from symlind.solve import sweep
from symlind.solve.eigenvalues import Solver
from symlind.solve.exceptional import ExceptionalPoints, defects
from symlind.solve.jordan import KroneckerSum
from symlind.solve.rules import Numerics
from symlind.solve.spectrum import Eigenvalue
from symlind.structure.sectors import compact

Numbers = tuple[Scalar, Scalar]
"""The excitations of the ket and of the bra."""


def _sums(roots: Sequence[Any], quanta: Any) -> list[Any]:
    """Return what each way of sharing the quanta among the roots adds up to. With one root they may be a symbol."""
    if len(roots) == 1:
        return [quanta * roots[0]]
    shares = map(Counter[int], combinations_with_replacement(range(len(roots)), quanta))
    return [reduce(add, (k * roots[mode] for mode, k in share.items()), 0 * roots[0]) for share in shares]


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
    sides = (_sums(side, x.expression()) for side, x in zip(quadratic.named_roots(), numbers, strict=True))
    label, glossary = Label("lambda", ",".join(map(compact, numbers))), quadratic.solver.glossary
    equations = [
        glossary.equation(label._replace(sup=f"({k})" * (count > 1)), x + y)
        for k, (x, y) in enumerate(product(*sides), 1)
    ]
    return glossary.form(equations, [*_at_least(0, *numbers), *quadratic.conditions, *quadratic.solver.assumptions])


def spectrum(quadratic: Quadratic, up_to: int | None, digits: int | None) -> list[Eigenvalue]:
    """Return the eigenvalues with at most `up_to` excitations on each side."""
    if up_to is None or up_to < 0 or (digits is not None and digits < 1):
        raise ModelError("the spectrum is infinite; give --up-to K with K at least 0, and at least 1 for --digits.")
    limits.SECTOR_NUMBER.check(up_to)
    limits.DIGITS.check(digits or 0)
    limits.EIGENVALUES.check(comb(up_to + quadratic.modes, up_to) ** 2, "Lower --up-to.")
    quadratic.require_stable(strictly=True)
    with nullcontext() if digits is None else mpmath.workdps(2 * digits + 60):
        roots = quadratic.roots_at(quadratic.defaults, numpy_backend if digits is None else mpmath_backend)
        kets, bras = ([_sums(side, n) for n in range(up_to + 1)] for side in quadratic.sides(roots))
        kind: Any = complex if digits is None else mpmath.mpc
        return [
            Eigenvalue(kind(x + y), 1, n, m)
            for (n, ket), (m, bra) in product(enumerate(kets), enumerate(bras))
            for x, y in product(ket, bra)
        ]


def block_function(solver: Solver, block: tuple[int, int]) -> sweep.BlockFunction:
    """Return what a sweep evaluates, in the order of `spectrum`. An unstable point gives positive real parts."""
    quadratic, numerics = Quadratic(solver), Numerics(solver)
    limits.SECTOR_NUMBER.check(max(block))
    limits.BLOCK_SIZE.check(count := size(quadratic, block), "Ask for a lower block.")
    # To the kernels, i times the drift matrix is the H̃ of a sector 1 above an empty sector 0.
    matrices = Matrix.of(1, 1, ()), quadratic.reduced_drift.map(I.__mul__)
    rules = [numerics.formulas(matrix).rule([solver.n, *numerics.arguments], numpy_backend) for matrix in matrices]
    names = {python_name(symbol.name): symbol for symbol in solver.equation.parameters}
    sectors = tuple(Sectors(k, 0, rule, rule, (1,) * matrices[k].rows) for k, rule in enumerate(rules))
    tables = Tables(tuple(names), frozenset(name for name in names if not names[name].is_real), sectors, {})
    return sweep.BlockFunction(tables.parameters, count, partial(_on_grid, tables, quadratic.sides, block))


def _on_grid(tables: Tables, sides: Sides, block: tuple[int, int], values: Sequence[Any]) -> NDArray[np.complex128]:
    roots = numpy_backend.block_eigenvalues(tables, 1, 0, values)
    ordered = np.take_along_axis(roots, order_key(roots).argsort(kind="stable"), -1)
    kets, bras = map(_sums, sides([*ordered.T]), block)
    return np.stack([x + y for x, y in product(kets, bras)], -1)


def exceptional_points(quadratic: Quadratic, numbers: Numbers, symbol: sympy.Symbol | None) -> ExceptionalPoints:
    """Return where a block is defective, which is where the drift matrix is."""
    solver, drift, remarks = quadratic.solver, quadratic.reduced_drift, []
    total = numbers[0] + numbers[1]
    if total.rational() is None:
        remarks.append("This is the condition on the drift matrix, which the blocks share.")
        block = KroneckerSum([drift])
    else:
        quanta = [int(x.rational() or 0) for x in ([total] if quadratic.sides.are_mixed else numbers)]
        limits.SECTOR_NUMBER.check(max(quanta))
        limits.BLOCK_SIZE.check(prod(comb(drift.rows + k - 1, k) for k in quanta))
        block = KroneckerSum([drift] * len(quanta), quanta)
        if quadratic.sides.are_mixed:
            remarks.append(
                f"Squeezing mixes the ket's excitations with the bra's, so all blocks with {quanta[0]} in total "
                "are taken together."
            )

    def form(equations: Sequence[Equation], notes: Sequence[str]) -> ClosedForm:
        conditions = [*_at_least(0, *numbers), *_at_least(1, total), *solver.assumptions]
        return solver.glossary.form(equations, conditions, notes)

    return defects(solver, block, numbers, symbol, form, remarks)
