"""What every method's derivation of eigenvalues offers: a report, JSON and modules."""

from abc import ABC, abstractmethod
from typing import Any

from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.export.document import Item
from symlind.export.results import Functions, Result, further_functions
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source


class Derived(ABC):
    """The eigenvalues of one model."""

    def __init__(self, solver: BlockSpectrum) -> None:
        self.solver = solver

    @abstractmethod
    def items(self) -> list[Item]:
        """Return the report, without the model."""

    @abstractmethod
    def data(self) -> dict[str, Any]:
        """Return the JSON object."""

    @abstractmethod
    def own_functions(self, backend: Backend) -> Source:
        """Return the functions that each module of such a model has."""

    def remarks(self) -> list[Item]:
        """Return what a module's docstring says beyond the model."""
        return []

    def source(self, functions: Functions, backend: Backend) -> Source:
        """Return a module's own functions and the further ones."""
        return self.own_functions(backend) + further_functions(functions, self.solver.definitions.keywords, backend)

    def result(self, functions: Functions | None = None) -> Result:
        """Return the report, with the modules behind it."""
        equation = self.solver.equation
        return Result(equation, equation.identifier, self.items(), {}, lambda way: self.source(functions or {}, way))

    def files(self, functions: Functions | None, backend: str | None) -> dict[str, str]:
        """Return the stand-alone modules and the document, by file name."""
        return self.result(functions).files(backend, self.remarks())
