"""A model as a Python module for NumPy or mpmath, with each formula in its function's docstring."""

from collections.abc import Mapping

from symlind.errors import LimitError, ModelError
from symlind.export import kernel_source
from symlind.export.derivation import Derivation
from symlind.export.document import MARK, Heading, Item, Statement, terminal
from symlind.export.python_functions import FORMULA_KERNELS, FunctionWriter, check_free
from symlind.export.python_source import Backend, docstring, wrapped
from symlind.export.python_tables import TablesWriter
from symlind.export.report import model_as_read
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.names import Label

_STANDARD = ("block", "eigenvalues", "energies", "multiplicities")
_ENTRY_POINTS = ("block_eigenvalues", "block_matrix", "block_multiplicities", "sector_energies")
_USAGE = {
    "numpy": "Sector numbers are values of C. They go by position and parameters by keyword. "
    "Everything broadcasts, and the result's own axes come last.",
    "mpmath": "Sector numbers are values of C. They go by position and parameters by keyword. "
    'Results follow mp.dps; pass "0.1" or a Fraction for an exact decimal.',
}
_ORDER = (
    "The values go through the states of the ket, and for each through those of the bra; on each side part by part "
    "(one J of an ensemble, one value of a further charge), and within a part by rising frequency. A block with "
    "dephasing goes part by part, by falling Im λ. The roots are evaluated in forms that are free of cancellation."
)


class ModuleWriter:
    """Writes one model for one back end."""

    def __init__(self, derivation: Derivation, backend: Backend) -> None:
        if backend not in _USAGE:
            raise ModelError(f"the back end is 'numpy' or 'mpmath', not {backend!r}.")
        self._derivation, self._backend = derivation, backend
        self._solver, self._equation = derivation.solver, derivation.solver.equation
        self._functions, self._tables = FunctionWriter(self._solver, backend), TablesWriter(derivation)

    def _standard_functions(self) -> list[str]:
        n, m, families = self._solver.n.name, self._solver.m.name, self._derivation.families
        shown = [block for block in self._derivation.blocks if block.size and block.ket.first >= block.bra.first]
        eigenvalues: list[Item] = [_ORDER]
        for block in shown:
            title = Heading(f"Block ({block.ket.ket.label}, {block.bra.bra.label})", block is shown[-1])
            eigenvalues += [title, block.note if block.eigenvalues is None else block.eigenvalues]
        energies: list[Item] = []
        for family in families:
            try:
                energies.append(self._solver.energies(family.ket).form)
            except LimitError:
                energies.append(f"From sector {family.ket.label} on the formulas are too long to print.")
                break
        basis: list[Item] = [
            "The block is −i(K ⊗ 1 − 1 ⊗ K*) + Σ rate·c ⊗ c*, summed over the jumps that keep the charge:",
            Statement(Label("K"), self._solver.effective_hamiltonian),
            "Element |s⟩⟨t| has the index s·(size of the bra's sector) + t, with the orthonormal states",
            *(
                f"sector {family.ket.label}: " + " ".join(f"|{name}⟩" for name in family.ket.names)
                for family in families
            ),
        ]
        counts = "Return how often each of the eigenvalues occurs. Only an ensemble has any that occur more than once."
        return [
            self._functions.entry(
                "eigenvalues",
                "block_eigenvalues",
                [n, m],
                f"Return the eigenvalues of L with {n} excitations in the ket and {m} in the bra.",
                eigenvalues,
            ),
            self._functions.entry(
                "block",
                "block_matrix",
                [n, m],
                "Return the matrix of L on that block, in the bare basis.",
                basis,
            ),
            self._functions.entry(
                "energies",
                "sector_energies",
                [n],
                f"Return the eigenvalues of H with {n} excitations, ascending.",
                energies,
            ),
            f'def multiplicities({n}, {m}):\n    """{counts}"""\n    return _block_multiplicities(_MODEL, {n}, {m})',
        ]

    def source(self, functions: Mapping[str, ClosedForm], kernels: str | None) -> str:
        """Return the module. It imports the kernels from the subpackage `kernels`, or else carries them."""
        check_free(functions, [*_STANDARD, "follow_branches"])
        public = [*self._standard_functions(), *(self._functions.formula(*item) for item in functions.items())]
        rules, tables = self._tables.source()
        backend, extra = f"{self._backend}_backend", f"{self._backend}_formulas"
        used = {backend: sorted([*_ENTRY_POINTS, *self._tables.real.functions])}
        if functions:
            used[extra] = [name for name in FORMULA_KERNELS if any(f"_{name}(" in text for text in public)]
        offered = ["follow_branches"] * (self._backend == "numpy")
        statement = "import numpy as _np" if self._backend == "numpy" else "import mpmath as _mp"
        library = [statement] * any(f"{self._functions.complex.module}." in text for text in public)
        if kernels is None:
            imports, carried = kernel_source.inlined(*used, beside=functions)
            head = [imports, *library]
            aliases = "\n".join(f"_{name} = {name}" for names in used.values() for name in names)
            tail = [
                "# From here on: the evaluation kernels, which are the same for every model.",
                carried.strip(),
                aliases,
                tables,
            ]
        else:
            lines = [(module, name, f"{name} as _{name}") for module, names in used.items() for name in names]
            lines += [(backend, name, name) for name in offered] + [("tables", "", "Rule, Sectors, Tables")]
            head = [
                *(line + "\n" for line in library),
                *(f"from .{kernels}.{module} import {text}" for module, _, text in sorted(lines)),
            ]
            tail = [tables]
        about: list[Item] = [
            *model_as_read(self._equation),
            Statement(Label("C"), self._solver.structure.charge.operator()),
        ]
        about += [Heading("Use"), _USAGE[self._backend], self._derivation.shortfall]
        exported = wrapped("__all__ = [", (f'"{name}"' for name in sorted([*_STANDARD, *offered, *functions])), "]")
        summary = f"{MARK}: formulas for {self._backend}. Derive again rather than edit."
        opening = docstring(f"{summary}\n\n{terminal(about, self._equation.names)}", 0)
        return "\n\n\n".join(["\n\n".join([opening, "\n".join(head), exported]), *public, *rules, *tail]) + "\n"


def kernel_package() -> dict[str, str]:
    """Return the files of the subpackage from which modules of one package import their kernels."""
    roots = (f"{backend}_{job}" for backend in _USAGE for job in ("backend", "formulas"))
    files = {f"{name}.py": f"# {MARK}.\n{file.text}" for name, file in kernel_source.kernel_files(*roots).items()}
    return {"__init__.py": f'"""{MARK}: the evaluation kernels that the modules share."""\n', **files}
