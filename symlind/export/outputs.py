"""The sets of files that derivations produce."""

from collections.abc import Mapping, Sequence

from symlind.errors import ModelError
from symlind.export.derivation import Derivation
from symlind.export.document import MARK, latex_body, latex_document
from symlind.export.python_module import ModuleWriter, kernel_package
from symlind.export.python_source import docstring
from symlind.export.report import report
from symlind.formulas.closed_form import ClosedForm

Functions = Mapping[str, ClosedForm]

_KERNELS = "_kernels"


def _modules(derivation: Derivation, functions: Functions, kernels: str | None) -> dict[str, str]:
    name = derivation.solver.equation.identifier
    return {
        f"{name}.py": ModuleWriter(derivation, "numpy").source(functions, kernels),
        f"{name}_mp.py": ModuleWriter(derivation, "mpmath").source(functions, kernels),
    }


def derivation_files(derivation: Derivation, functions: Functions) -> dict[str, str]:
    """Return the two standalone modules and the document of one model, by file name."""
    equation = derivation.solver.equation
    document = latex_document(f"Closed forms of {equation.name}", latex_body(report(derivation)))
    return {**_modules(derivation, functions, None), f"{equation.identifier}.tex": document}


def package_files(derivations: Sequence[tuple[Derivation, Functions]], about: str) -> dict[str, str]:
    """Return the files of a package. Its `__init__` imports nothing, so each module needs only its own library."""
    files = {f"{_KERNELS}/{name}": text for name, text in kernel_package().items()}
    for derivation, functions in derivations:
        modules = _modules(derivation, functions, _KERNELS)
        if clash := sorted(modules.keys() & files.keys()):
            raise ModelError(f"two models would both be written to {clash[0]}; give them different names.")
        files |= modules
    return {"__init__.py": docstring(f"{MARK}.\n\n{about}", 0) + "\n", **files}
