"""Polynomials in the moments as generated code: a function for their coefficients, and a table of their terms."""

from collections.abc import Sequence

import sympy

from symlind.algebra.scalars import ZERO, Scalar
from symlind.algebra.tidy import tidy
from symlind.algebra.time import TIME
from symlind.cumulants.closure import Monomial
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.moments import Polynomial
from symlind.export.envelopes import quotient_text
from symlind.formulas.names import python_name
from symlind.formulas.python_module import Source
from symlind.formulas.python_printer import FunctionBody, listed


def parameter_names(equations: MomentEquations) -> list[str]:
    """Return the arguments of a coefficient function, after the time."""
    return [python_name(symbol.name) for symbol in equations.equation.parameters]


def _rows(rows: Sequence[Sequence[int]]) -> list[str]:
    return [f"({', '.join(map(str, row))})" for row in rows]


def _places(equations: MomentEquations) -> dict[int | None, tuple[int, int, int]]:
    """Return where each moment stands among the real unknowns. The constant 1 comes first."""
    index, size = {unknown: place for place, unknown in enumerate(equations.unknowns)}, len(equations.unknowns)
    places: dict[int | None, tuple[int, int, int]] = {None: (size, size, 0)}
    for number in equations.changes:
        real = index[number, False]
        if equations.is_real(number):
            places[number] = real, real, 0
        else:
            places[number] = real, index[number, True], 1
            places[equations.moments.conjugates[number]] = real, index[number, True], -1
    return places


def layout_source(equations: MomentEquations) -> Source:
    """Return the tables that lead from the real unknowns to the moments, and back."""
    rows = {number: row for row, number in enumerate(equations.changes)}
    parts = [(rows[number], int(is_imaginary)) for number, is_imaginary in equations.unknowns]
    return Source(
        tables=(
            listed("_PLACES = _integers([", _rows([*_places(equations).values()]), "], 3)"),
            listed("_PARTS = _integers([", _rows(parts), "], 2)"),
        )
    )


def _coefficient_function(name: str, equations: MomentEquations, coefficients: Sequence[Scalar]) -> str:
    parameters = parameter_names(equations)
    body = FunctionBody(parameters)
    time = sympy.Symbol(body.fresh("t"), real=True)
    texts = [
        quotient_text(value.expression(), body, time) if TIME in value.symbols() else body(tidy(value))
        for value in coefficients
    ]
    body.statements.append(listed("return _stacked_numbers([", texts, "])"))
    return body.function(f"_{name}_coefficients", [time.name, *parameters])


def table_source(
    name: str, equations: MomentEquations, polynomials: Sequence[Polynomial], diagonal: Sequence[Monomial] = ()
) -> Source:
    """Return `_NAME`, the table of some polynomials, and the function `_name_coefficients`.

    Each polynomial's term in the `diagonal` has a coefficient of its own, and those come first.
    """
    rows_of = {number: row for row, number in enumerate(_places(equations))}
    values = [polynomial.get(monomial, ZERO) for polynomial, monomial in zip(polynomials, diagonal, strict=False)]
    terms = [(row, row, monomial) for row, monomial in enumerate(diagonal)]
    numbers: dict[Scalar, int] = {}
    for row, polynomial in enumerate(polynomials):
        for monomial, value in polynomial.items():
            if not diagonal or monomial != diagonal[row]:
                terms.append((row, numbers.setdefault(value, len(diagonal) + len(numbers)), monomial))
    degree = max([1, *(len(monomial) for _, _, monomial in terms)])
    rows = [[row, place, *(rows_of[k] for k in x), *[0] * (degree - len(x))] for row, place, x in sorted(terms)]
    table = listed(
        f"_{name.upper()} = _MomentTable({len(polynomials)}, _PLACES, _integers([", _rows(rows), f"], {degree + 2}))"
    )
    return Source(private=(_coefficient_function(name, equations, [*values, *numbers] or [ZERO]),), tables=(table,))


def motion_source(equations: MomentEquations) -> Source:
    """Return the tables of the equations and of the start."""
    start: list[Polynomial] = [{(): value} for value in equations.initial.values()]
    changes = table_source("change", equations, list(equations.changes.values()), [(k,) for k in equations.changes])
    return layout_source(equations) + changes + table_source("start", equations, start)
