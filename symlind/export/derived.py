"""What `symlind derive` gives, by whichever method suits the model: its report, its JSON and its modules."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from symlind.dynamics.steady_values import covariance
from symlind.eigenvalues.block_source import block_source
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.representation import Basis
from symlind.eigenvalues.spectrum import Progress, silently
from symlind.errors import LimitError, ModelError, UnsolvableError
from symlind.export.derivation import Derivation
from symlind.export.derived_alike import DerivedAlike
from symlind.export.document import MARK, Heading, Item, Statement, terminal
from symlind.export.eigenvalue_results import Derived
from symlind.export.json_output import FormulaPrinter, derivation_data
from symlind.export.report import report
from symlind.export.results import Functions, backends, further_functions, module_docstring
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.names import Label
from symlind.formulas.python_function import if_short
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import SUFFIXES, Source, module_text, shared_text
from symlind.formulas.python_printer import docstring
from symlind.methods.alike_moments import AlikeMoments
from symlind.methods.choice import block_method
from symlind.methods.quadratic_bosons import QuadraticBosons

_ORDER = (
    "The ket's root runs slowest. On each side the roots go part by part (one J of an ensemble, one value of a "
    "further charge), and within a part by rising frequency; with dephasing, by falling Im λ."
)
_SUMS = (
    "They are sums of the drift matrix's eigenvalues, which go by rising imaginary part. "
    "A positive real part means that the model is unstable."
)


class DerivedBlocks(Derived):
    """The charge, the sectors and the blocks of a triangular or finite model."""

    def __init__(
        self, solver: BlockSpectrum, up_to: int | None = None, basis: Basis = "bare", progress: Progress = silently
    ) -> None:
        super().__init__(solver)
        self._derivation = Derivation(solver, up_to, basis, progress)

    def items(self) -> list[Item]:
        return report(self._derivation)

    def data(self) -> dict[str, Any]:
        return derivation_data(self._derivation)

    def remarks(self) -> list[Item]:
        charge = Statement(Label("C"), self.solver.structure.charge.operator())
        return [charge, f"A sector number is a value of C. {self._derivation.shortfall}"]

    @cached_property
    def _docstrings(self) -> dict[str, str]:
        """The formulas of the highest block and sector; the functions below them show those of the others."""
        solver, families = self.solver, self._derivation.families
        shown = [block for block in self._derivation.blocks if block.size]
        eigenvalues: list[Item] = [
            block.note if block.eigenvalues is None else block.eigenvalues for block in shown[-1:]
        ]
        try:
            energies: list[Item] = [solver.energies(families[-1].ket).form]
        except LimitError:
            energies = []
        basis: list[Item] = [
            "It is −i(K ⊗ 1 − 1 ⊗ K*) + Σ rate·c ⊗ c* over the jumps that keep the charge, where K is H̃:",
            Statement(Label("K"), solver.effective_hamiltonian),
            "Element |s⟩⟨t| has the index s·(size of the bra's sector) + t, with the orthonormal states",
            *(f"sector {x.ket.label}: " + " ".join(f"|{name}⟩" for name in x.ket.names) for x in families),
        ]
        names = solver.equation.names
        return {
            "eigenvalues": f"{if_short(terminal(eigenvalues, names))}{terminal([_ORDER], names)}",
            "block": terminal(basis, names),
            "energies": if_short(terminal(energies, names), 2),
        }

    def own_functions(self, backend: Backend) -> Source:
        return block_source(self.solver, self._derivation.families, backend, self._docstrings)


class DerivedDrift(Derived):
    """A quadratic model without an excitation number: its drift matrix, spectrum, stability and steady covariance."""

    name = "quadratic bosons"

    def __init__(self, method: QuadraticBosons) -> None:
        super().__init__(method.solver)
        self._method, self._drift = method, method.drift_form()
        self._eigenvalues: ClosedForm | str
        try:
            self._eigenvalues = method.eigenvalues()
        except UnsolvableError as error:
            self._eigenvalues = f"No eigenvalues: {error}"

    @cached_property
    def _covariance(self) -> ClosedForm | str:
        try:
            return covariance(self._method)
        except (LimitError, UnsolvableError) as error:
            return f"No covariance: {error}"

    def items(self) -> list[Item]:
        return [
            Heading(f"Method: {self.name}"),
            "No excitation number makes L triangular, but the means of the a and a† obey a closed equation, with",
            self._drift,
            Heading("Eigenvalues of L, for whole numbers from 0, and when the model is stable"),
            self._eigenvalues,
            Heading("Steady covariance of the quadratures x and p of each mode"),
            self._covariance,
        ]

    def data(self) -> dict[str, Any]:
        """Each eigenvalue is a block of size 1."""
        equation, form = self.solver.equation, self._eigenvalues
        write, blocks, stability = FormulaPrinter(equation.names), [], ["False"]
        if isinstance(form, ClosedForm):
            block = {"ket": "n", "bra": "m", "size": 1, "definitions": write.definitions(form)}
            block |= {"matrix": [[write(form.value)]], "eigenvalues": [write(form.value)]}
            blocks.append(block | {"conditions": list(map(write, form.conditions))})
            stability = list(map(write, self._method.conditions))
        return {
            "name": equation.name,
            "method": self.name,
            "hamiltonian": repr(equation.as_read.hamiltonian),
            "dissipator": repr(equation.as_read.dissipator),
            "charge": None,
            "blocks": blocks,
            "drift": write.rows(self._drift.value),
            "stability": stability,
            "covariance": None if isinstance(self._covariance, str) else write.rows(self._covariance.value),
        }

    def own_functions(self, backend: Backend) -> Source:
        forms = {"drift": self._drift}
        if isinstance(self._covariance, ClosedForm):
            forms["covariance"] = self._covariance
        shown = self._eigenvalues
        if isinstance(shown, ClosedForm):
            shown = replace(shown, conditions=())  # The function also serves an unstable model.
        eigenvalues = self._method.source(backend, terminal([_SUMS, shown], self.solver.equation.names))
        return eigenvalues + further_functions(forms, self.solver.definitions.keywords, backend)


def derive(
    solver: BlockSpectrum, up_to: int | None = None, basis: Basis = "bare", progress: Progress = silently
) -> Derived:
    """Derive a model's eigenvalues."""
    method = block_method(solver)
    if isinstance(method, AlikeMoments):
        return DerivedAlike(method, up_to, progress)
    return (
        DerivedDrift(method) if isinstance(method, QuadraticBosons) else DerivedBlocks(solver, up_to, basis, progress)
    )


def package_files(models: Sequence[tuple[Derived, Functions]], about: str, backend: str | None) -> dict[str, str]:
    """Return the files of a package. Its `__init__` imports nothing, so each module needs only its own library."""
    files = {"__init__.py": docstring(f"{MARK}.\n\n{about}", 0) + "\n"}
    for chosen in backends(backend):
        shared, sources = f"_numerics{SUFFIXES[chosen]}", []
        for derived, functions in models:
            equation = derived.solver.equation
            if (name := f"{equation.identifier}{SUFFIXES[chosen]}.py") in files:
                raise ModelError(f"two models would both be written to {name}; give them different names.")
            sources.append(derived.source(functions, chosen))
            files[name] = module_text(
                sources[-1], chosen, module_docstring(equation, chosen, derived.remarks()), shared
            )
        files[f"{shared}.py"] = shared_text(sources, chosen, f"{MARK}: what the package's modules for {chosen} share.")
    return files
