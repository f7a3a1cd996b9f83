"""The closed equations as a result: to read, for a manuscript, and as a module for SciPy or JAX."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sympy

from symlind.algebra.operators import Operator
from symlind.algebra.tidy import tidy
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.moments import Polynomial
from symlind.cumulants.tables import motion_source, parameter_names, table_source
from symlind.cumulants.writing import PolynomialWriter, moment_text
from symlind.eigenvalues.block_spectrum import keywords_of
from symlind.errors import ModelError
from symlind.export.document import MARK, latex_body, latex_document, terminal
from symlind.export.json_output import FormulaPrinter
from symlind.export.motion import aligned, rate_of
from symlind.export.report import model_as_read
from symlind.export.results import Result
from symlind.export.safe_writing import write_files
from symlind.formulas.approximation import Approximation
from symlind.formulas.latex import PAGE, Latex
from symlind.formulas.python_function import Signature, if_short
from symlind.formulas.python_library import Backend, checked_backend
from symlind.formulas.python_module import SUFFIXES, Source, module_text, run
from symlind.formulas.python_printer import FunctionBody, listed
from symlind.formulas.text import Text
from symlind.methods.start import InitialState
from symlind.methods.stated_start import lowest_state
from symlind.model.equation import MasterEquation
from symlind.model.observables import first_observables

_IN_ONE_ALIGN = 12
_LONGEST_SHOWN = 80
_USAGE = "y holds real numbers, in the order of `names`. Parameters go by keyword."
_NO_VALUE = "Equations have no value whose error could be estimated; `evolve` and `steady` estimate theirs."


class ClosedEquations:
    """The equations of a closure, one for each moment or its conjugate."""

    def __init__(self, equation: MasterEquation, order: int, observable: Operator | None, start: InitialState | None):
        is_symmetric = order > 1 or start is not None
        observables = first_observables(equation) if observable is None else [observable]
        self._equations = MomentEquations(equation, order, observables, start or lowest_state(equation), is_symmetric)
        self._observable, self._equation = observable, equation.labelled(self._equations.label())

    @property
    def approximation(self) -> Approximation | None:
        """What was approximated, with its `kind`, `order` and `error`."""
        return self._equation.approximation

    @property
    def names(self) -> list[str]:
        """What each real unknown of the generated functions is, such as "Re ⟨a⟩"."""
        equations = self._equations
        return [
            ("" if equations.is_real(number) else "Im " if part else "Re ") + moment_text(equations.word(number))
            for number, part in equations.unknowns
        ]

    def __len__(self) -> int:
        return len(self._equations.changes)

    def _remarks(self) -> list[str]:
        equations = self._equations
        remarks = [equations.start.description] if equations.is_symmetric else []
        if equations.is_symmetric and equations.moments.has_zeros:
            remarks.append("The moments that a symmetry of the model and of this start keeps at 0 are left out.")
        if equations.equation.family:
            remarks.append("Alike members are numbered from the first: a moment is the same on any others.")
        return remarks if equations.is_exact else [*remarks, _NO_VALUE]

    def _defining(self) -> tuple[Operator, Polynomial] | None:
        """Return the observable with its polynomial, unless it is itself one of the moments."""
        (mean, *_), observable = self._equations.means, self._observable
        is_a_moment = [*mean.values()] == [1] and all(len(monomial) == 1 for monomial in mean)
        return None if observable is None or is_a_moment else (observable, mean)

    def _lines(self) -> list[str]:
        layout = Text(taken=self._equation.names)
        write = PolynomialWriter(self._equations, layout)
        rows = [(f"d{write.moment(number)}/dt", write(change)) for number, change in self._equations.changes.items()]
        if defining := self._defining():
            rows.append((f"⟨{defining[0]}⟩", write(defining[1])))
        sign = " =" if self._equations.is_exact else " ≈"
        return [line.replace(" =", sign, 1) for row in rows for line in layout.equation(*row)]

    def latex(self, label: str | None = None, width: float | str = PAGE) -> str:
        """Return the equations as `align`s, for lines of `width` ems or for a "column". The first gets the label."""
        layout = Latex(width=width)
        write = PolynomialWriter(self._equations, layout)
        rows = [(rate_of(write.moment(number)), write(change)) for number, change in self._equations.changes.items()]
        if defining := self._defining():
            rows.append((r"\langle O \rangle", write(defining[1])))
        groups = [rows[first : first + _IN_ONE_ALIGN] for first in range(0, len(rows), _IN_ONE_ALIGN)]
        text = "".join(aligned(group, layout, None if k else label) for k, group in enumerate(groups))
        text = text if self._equations.is_exact else text.replace("&=", r"&\approx")
        named = f"Here $O = {defining[0].latex()}$.\n" if defining else ""
        return text + named + latex_body([str(self.approximation)])

    def _source(self, backend: Backend) -> Source:
        equations, parameters = self._equations, parameter_names(self._equations)
        if backend == "mpmath":
            raise ModelError("the equations are written for 'numpy' and for 'jax'.")
        t, y = map(FunctionBody(parameters).fresh, "ty")
        needed = {x for value in equations.initial.values() for x in value.symbols()}
        needed |= {x for mean in equations.means for value in mean.values() for x in value.symbols()}
        keywords = Signature.of(needed, keywords_of(self._equation)).parameters
        moving, fixed = Signature(sympy.symbols((t, y)), keywords), Signature((), keywords)

        def call(function: str, table: str, *first: str) -> str:
            return listed(
                f"_moment_{function}(", [f"_{table.upper()}", f"_{table}_coefficients", *first, *parameters], ")"
            )

        def real(values: str) -> str:
            return listed("return _real_unknowns(", ["_PARTS", values], ")")

        start = call("values", "start", f"[0] * {len(equations.unknowns)}", "0.0")
        functions = {
            "rhs": moving.function("rhs", backend, "Return dy/dt.", real(call("values", "change", y, t))),
            "jacobian": moving.function("jacobian", backend, "Return ∂rhs/∂y.", real(call("slopes", "change", y, t))),
            "initial": fixed.function("initial", backend, f"Return y(0). {equations.start.description}", real(start)),
        }
        source = motion_source(equations)
        if self._observable is not None:
            about, value = f"Return ⟨{self._observable}⟩.", f"return {call('values', 'mean', y, t)}[0]"
            functions["observable"] = moving.function("observable", backend, about, value)
            source += table_source("mean", equations, equations.means)
        names = listed("names = [", map(repr, self.names), "]")
        return Source((*functions, "names"), (names, *functions.values())) + source

    def lambdify(self, backend: str = "numpy") -> Callable[..., Any]:
        """Return rhs(t, y, **parameters), for "numpy" or "jax". `write` also gives the Jacobian and the start."""
        chosen = checked_backend(backend)
        function: Callable[..., Any] = run(self._source(chosen), chosen).rhs
        return function

    def files(self, backend: str | None = None) -> dict[str, str]:
        """Return the modules and the LaTeX document, by file name."""
        stem, items = f"{self._equation.identifier}_equations", [*model_as_read(self._equation), *self._remarks()]
        files = {f"{stem}.tex": latex_document("Closed equations of motion", latex_body(items) + self.latex())}
        shown = if_short("\n".join(self._lines()), _LONGEST_SHOWN) if len(self) < _LONGEST_SHOWN else ""
        for chosen in dict.fromkeys(map(checked_backend, ["numpy", backend or "numpy"])):
            about = terminal([*items, _USAGE], self._equation.names)
            head = f"{MARK}: equations of motion for {chosen}. Derive again rather than edit.\n\n{about}\n{shown}"
            files[f"{stem}{SUFFIXES[chosen]}.py"] = module_text(self._source(chosen), chosen, head)
        return dict(sorted(files.items()))

    def write(self, folder: str | os.PathLike[str], backend: str | None = None) -> list[Path]:
        """Write NAME_equations.py, with `rhs`, `jacobian`, `initial` and `names`; its LaTeX; and that for "jax"."""
        return write_files({Path(folder) / name: text for name, text in self.files(backend).items()})

    def result(self, with_data: bool) -> tuple[Result, str]:
        """Return the report, with the fields of its JSON if they are wanted; and else the equations as text."""
        data = self._data() if with_data else {}
        return Result(self._equation, "", self._remarks(), data), "" if with_data else "\n".join(self._lines())

    def _data(self) -> dict[str, Any]:
        formula, equations = FormulaPrinter(self._equation.names), self._equations
        write = PolynomialWriter(equations, Text(taken=self._equation.names))
        operators = [write.moment(number)[1:-1] for number in range(len(equations.moments.words))]
        rows = [
            {
                "operator": operators[number],
                "derivative": write(change).replace("\0", ""),
                "terms": [[formula(tidy(x)), [operators[k] for k in monomial]] for monomial, x in change.items()],
            }
            for number, change in equations.changes.items()
        ]
        return {"equations": rows, "closed": True, "names": self.names, "latex": self.latex(), "notes": self._remarks()}

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), terminal([str(self.approximation)]).rstrip()])

    def _repr_latex_(self) -> str:
        return self.latex()
