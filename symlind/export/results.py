"""A result as every front end hands it over: a report to read, data for JSON, and files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.export.document import MARK, Item, latex_body, latex_document, terminal
from symlind.export.report import model_as_read
from symlind.formulas.closed_form import ClosedForm, function_source
from symlind.formulas.display import Parameter
from symlind.formulas.python_library import Backend, checked_backend
from symlind.formulas.python_module import SUFFIXES, Source, module_text
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation

Functions = Mapping[str, ClosedForm]
Sources = Callable[[Backend], Source]
"""The functions of a module, for each back end."""

_USAGE = {
    "numpy": "Everything broadcasts, and the result's own axes come last.",
    "mpmath": 'Results follow mp.dps; pass "0.1" or a Fraction for an exact decimal.',
    "jax": "Everything broadcasts, under jit, vmap and grad too. Importing this turns on JAX's 64-bit mode. "
    "No point is recomputed with more digits, a point that is refused gives NaN, and derivatives "
    "diverge at exceptional points.",
}


def backends(further: str | None) -> list[Backend]:
    """Return NumPy and mpmath, which are always written, and a further back end."""
    chosen: list[Backend] = ["numpy", "mpmath"]
    return list(dict.fromkeys([*chosen, checked_backend(further or "numpy")]))


def further_functions(functions: Functions, keywords: Sequence[Parameter], backend: Backend) -> Source:
    """Return closed forms as functions, by their names."""
    return sum((function_source(name, form, keywords, backend) for name, form in functions.items()), Source())


def module_docstring(equation: MasterEquation, backend: Backend, remarks: Sequence[Item] = ()) -> str:
    """Return what stands at the top of a model's module."""
    usage = f"Parameters go by keyword, and all else by position. {_USAGE[backend]}"
    about = terminal([*model_as_read(equation), *remarks, usage], equation.names)
    return f"{MARK}: formulas for {backend}. Derive again rather than edit.\n\n{about}"


@dataclass(frozen=True)
class Result:
    """`items` are what a reader sees below the model, and `sources` the functions of the modules, if there are any."""

    equation: MasterEquation
    stem: str
    items: Sequence[Item]
    data: dict[str, Any] = field(default_factory=dict)
    sources: Sources = lambda backend: Source()

    def text(self) -> str:
        """Return the report for a terminal."""
        return terminal([*model_as_read(self.equation), *self.items], self.equation.names)

    def files(self, backend: str | None = None, remarks: Sequence[Item] = ()) -> dict[str, str]:
        """Return the stand-alone modules and the LaTeX document, by file name."""
        files = {}
        for chosen in backends(backend):
            about = module_docstring(self.equation, chosen, remarks)
            files[f"{self.stem}{SUFFIXES[chosen]}.py"] = module_text(self.sources(chosen), chosen, about)
        body = latex_body([*model_as_read(self.equation), *self.items])
        return {**files, f"{self.stem}.tex": latex_document(f"Closed forms of {self.equation.name}", body)}


def formula_result(
    solver: BlockSpectrum,
    kind: str,
    items: Sequence[Item],
    data: dict[str, Any],
    functions: Functions,
    initial: InitialState | None = None,
) -> Result:
    """Return the result MODEL_kind, whose modules hold closed forms. Its last line names the start, if there is one."""
    equation, keywords = solver.equation, solver.definitions.keywords
    stem = f"{equation.identifier}_{kind}"
    items = items if initial is None else [*items, initial.description]
    return Result(equation, stem, items, data, lambda backend: further_functions(functions, keywords, backend))
