"""A curve as a result: its formula, its numbers, its lines and its modules."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from symlind.algebra.tidy import tidy
from symlind.dynamics import curve_formulas
from symlind.dynamics.compiled_curve import as_refusals
from symlind.dynamics.curve_formulas import CurveFormula
from symlind.dynamics.curve_problems import CurveProblem
from symlind.dynamics.spectral_lines import Line, coherent_weight, lines
from symlind.errors import LimitError, ModelError
from symlind.export import tables
from symlind.export.document import Heading, Item, terminal
from symlind.export.json_output import formula_data
from symlind.export.results import Result
from symlind.formulas.closed_form import function_source
from symlind.formulas.names import python_name
from symlind.formulas.python_function import Signature, if_short
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source, run

_METHOD = "Where the formula cancels, divides by zero or does not hold, the numbers come from the linear system."


class CurveResult:
    """Everything that is given of one curve. The formula is derived only when something needs it."""

    def __init__(self, problem: CurveProblem) -> None:
        self.problem, self.equation = problem, problem.solver.equation

    @cached_property
    def formula(self) -> CurveFormula | LimitError:
        """The closed form, or why there is none."""
        try:
            return curve_formulas.formula(self.problem)
        except LimitError as error:
            return error

    def numbers(self, /, *variables: Any, **parameters: Any) -> Any:
        """Return the values from the linear systems. Parameters that are left out take the model's defaults."""
        compiled = self.problem.compiled
        if len(variables) != len(compiled.variables):
            names = " and ".join(map(str, compiled.variables))
            raise ModelError(f"give {names} by position, and parameters by keyword.")
        given = {self.equation.parameter(name): value for name, value in parameters.items()}
        if self.problem.is_formula_alone:
            with as_refusals():
                function = getattr(run(self.source("numpy")), self.problem.kind)
                return function(*variables, **{python_name(symbol.name): value for symbol, value in given.items()})
        defaults = self.equation.values_of(compiled.symbols - given.keys())
        values = {symbol: complex(value.expression()) for symbol, value in defaults.items()} | given
        return compiled(*variables, **{python_name(symbol.name): value for symbol, value in values.items()})

    def heading(self) -> list[Item]:
        """Return the quantity, the method and the start."""
        problem, title = self.problem, self.problem.title
        items: list[Item] = [Heading(title[0].upper() + title[1:]), f"Method: {problem.method.name}."]
        return [*items, problem.initial.description] if problem.initial else items

    def items(self) -> list[Item]:
        """Return the report of the formula."""
        if isinstance(self.formula, LimitError):
            return [*self.heading(), str(self.formula), *self.problem.notes, *self.problem.solver.definitions.remarks]
        return [*self.heading(), self.formula.form]

    def source(self, backend: Backend) -> Source:
        """Return the curve's function."""
        problem = self.problem
        form, compiled = (None, problem.compiled) if isinstance(self.formula, LimitError) else self.formula
        if form is not None and problem.is_formula_alone:
            return function_source(problem.kind, form, problem.solver.definitions.keywords, backend)
        names, remarks = self.equation.names, [*problem.notes, *problem.solver.definitions.remarks]
        shown = if_short(terminal(self.items()[1:], names)) or terminal([*self.heading()[1:], *remarks], names)
        used = Signature.of(compiled.symbols, problem.solver.definitions.keywords)
        signature = Signature(compiled.variables, used.parameters)
        return compiled.source(problem.kind, signature, backend, form, f"Return {problem.title}.\n\n{shown}{_METHOD}")

    def _result(self, items: list[Item], data: dict[str, Any]) -> Result:
        common = {"method": self.problem.method.name, "variable": self.problem.compiled.variables[0].name}
        return Result(
            self.equation, f"{self.equation.identifier}_{self.problem.kind}", items, common | data, self.source
        )

    def as_formula(self) -> Result:
        """Return the result with its formula."""
        if isinstance(self.formula, LimitError):
            return self._result(self.items(), {"definitions": [], "value": None})
        return self._result(self.items(), formula_data(self.equation, self.formula.form))

    def as_numbers(self, columns: dict[str, list[float]]) -> Result:
        """Return the result with numbers on a grid."""
        return self._result([*self.heading(), *self.problem.notes], {**columns, "notes": list(self.problem.notes)})

    def table_of_lines(self) -> tuple[list[Item], dict[str, Any], str]:
        """Return the remarks, the JSON and the table for a spectrum's lines and its coherent peak."""
        items: list[Item] = []
        data: dict[str, Any] = {"lines": None, "coherent": None} if self.problem.has_coherent_peak else {"lines": None}
        try:
            if self.problem.has_coherent_peak:
                data["coherent"] = coherent_weight(self.problem)
                place = f", at the frequency {tidy(-self.problem.carrier)}," if self.problem.carrier else ""
                items.append(f"The coherent peak{place} has the weight {data['coherent']:.12g}.")
            found = lines(self.problem)
        except (LimitError, ModelError) as error:
            return [*items, f"No table of lines: {error}"], data, ""
        data["lines"] = [_line_data(line) for line in found]
        return items, data, f"Lines\n{_line_table(found)}"


def _parts(weight: complex) -> dict[str, float]:
    return {"weight": weight.real, "dispersion": weight.imag}


def _line_data(line: Line) -> dict[str, Any]:
    higher = [_parts(weight) for weight in line.weights[1:]]
    return {
        "position": line.position,
        "width": line.width,
        **_parts(line.weight),
        "order": line.order,
        "higher_orders": higher,
    }


def _line_table(found: Sequence[Line]) -> str:
    """Return one row for each term of each line. The column of orders is there only if one is above 1."""
    has_higher_orders = any(line.order > 1 for line in found)
    rows = []
    for line in found:
        for order, weight in enumerate(line.weights, 1):
            row = {"position": line.position, "width": line.width, **_parts(weight)}
            rows.append(row | {"order": order} if has_higher_orders else row)
    return tables.as_text(rows)
