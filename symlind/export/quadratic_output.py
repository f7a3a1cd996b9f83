"""What `symlind derive` gives for a quadratic model that has no excitation number."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from symlind.errors import LimitError, UnsolvableError
from symlind.export.document import Heading, Item
from symlind.export.json_output import FormulaPrinter
from symlind.export.python_functions import check_free
from symlind.export.report import model_as_read
from symlind.export.standalone import DriftBlocks, Result, standalone_files
from symlind.formulas.closed_form import ClosedForm
from symlind.methods.quadratic_bosons import Quadratic

METHOD = "quadratic bosons"


class QuadraticOutput:
    """The drift matrix, the spectrum with its stability conditions, and the steady covariance."""

    def __init__(self, quadratic: Quadratic) -> None:
        self._quadratic, self._solver = quadratic, quadratic.solver
        self._drift = quadratic.drift_form()
        self._eigenvalues: ClosedForm | str
        try:
            self._eigenvalues = quadratic.eigenvalues()
        except UnsolvableError as error:
            self._eigenvalues = f"No eigenvalues: {error}"

    @cached_property
    def _covariance(self) -> ClosedForm | str:
        try:
            return self._quadratic.covariance()
        except (LimitError, UnsolvableError) as error:
            return f"No covariance: {error}"

    def items(self) -> list[Item]:
        """Return the report, without the model."""
        return [
            Heading(f"Method: {METHOD}"),
            "No excitation number makes L triangular, but the means of the a and a† obey a closed equation, with",
            self._drift,
            Heading("Eigenvalues of L, for whole numbers from 0, and when the model is stable"),
            self._eigenvalues,
            Heading("Steady covariance of the quadratures x and p of each mode"),
            self._covariance,
        ]

    def report(self) -> list[Item]:
        """Return the whole report."""
        return [*model_as_read(self._solver.equation), *self.items()]

    def data(self) -> dict[str, Any]:
        """Return the JSON object, in which each eigenvalue is a block of size 1."""
        write, form = FormulaPrinter(self._solver.equation.names), self._eigenvalues
        blocks, stability = [], ["False"]
        if isinstance(form, ClosedForm):
            block = {"ket": "n", "bra": "m", "size": 1, "definitions": write.definitions(form)}
            block |= {"matrix": [[write(form.value)]], "eigenvalues": [write(form.value)]}
            blocks.append(block | {"conditions": list(map(write, form.conditions))})
            stability = list(map(write, self._quadratic.conditions))

        def rows(matrix: ClosedForm | str) -> list[list[str]] | None:
            return None if isinstance(matrix, str) else [list(map(write, row)) for row in matrix.value.tolist()]

        return {
            "name": self._solver.equation.name,
            "method": METHOD,
            "hamiltonian": repr(self._solver.equation.as_read.hamiltonian),
            "dissipator": repr(self._solver.equation.as_read.dissipator),
            "charge": None,
            "blocks": blocks,
            "drift": rows(self._drift),
            "stability": stability,
            "covariance": rows(self._covariance),
        }

    def files(self, functions: Mapping[str, ClosedForm]) -> dict[str, str]:
        """Return the modules, with the functions drift, eigenvalues and covariance, and the document."""
        check_free(functions, ["drift", "eigenvalues", "covariance"])
        results: dict[str, Result] = {"drift": self._drift}
        results["eigenvalues"] = DriftBlocks(self._quadratic, [self._eigenvalues])
        if isinstance(self._covariance, ClosedForm):
            results["covariance"] = self._covariance
        return standalone_files(self._solver, self._solver.equation.identifier, self.items(), {**results, **functions})
