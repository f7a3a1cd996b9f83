"""Results as plain data for JSON. A formula is a string in SymPy's syntax."""

from collections.abc import Iterable, Sequence
from typing import Any

import mpmath
import sympy
from sympy.printing.str import StrPrinter

from symlind.eigenvalues.catalogue import SectorFamily
from symlind.eigenvalues.spectrum import Eigenvalue
from symlind.export.derivation import Derivation, DerivedBlock
from symlind.formulas.approximation import approximation_data
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.names import python_name
from symlind.model.equation import MasterEquation


class FormulaPrinter(StrPrinter):  # type: ignore[misc]
    """SymPy's syntax, in which every name is an identifier and a declared `I`, `E` or `pi` stays the user's."""

    def __init__(self, taken: Iterable[str]) -> None:
        super().__init__({"order": "none"})
        self._taken = set(taken)

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        return python_name(symbol.name)

    def _print_ImaginaryUnit(self, unit: sympy.Expr) -> str:
        return "sqrt(-1)" if "I" in self._taken else "I"

    def _print_Exp1(self, number: sympy.Expr) -> str:
        return "exp(1)"

    def _print_Pi(self, number: sympy.Expr) -> str:
        return "acos(-1)" if "pi" in self._taken else "pi"

    def __call__(self, formula: sympy.Basic) -> str:
        return str(self.doprint(formula))

    def rows(self, matrix: sympy.MatrixBase) -> list[list[str]]:
        """Return a matrix as lists of formulas."""
        return [list(map(self, row)) for row in matrix.tolist()]

    def definitions(self, *forms: ClosedForm) -> list[list[str]]:
        """Return the ordered [name, formula] pairs of the forms, each once."""
        pairs = dict.fromkeys(item for form in forms for item in form.definitions)
        return [[self(name), self(value)] for name, value in pairs]


def labels_data(equation: MasterEquation) -> dict[str, Any]:
    """Return what every result says of how it was got: the approximation, and the frame if there is one."""
    frame = {"frame": repr(equation.frame.generator)} if equation.frame else {}
    return approximation_data(equation.approximation) | frame


def formula_data(equation: MasterEquation, form: ClosedForm) -> dict[str, Any]:
    """Return the fields of a result with one value."""
    write = FormulaPrinter(equation.names)
    return {
        "definitions": write.definitions(form),
        "value": write(form.value),
        "conditions": list(map(write, form.conditions)),
        "notes": list(form.notes),
    }


def derivation_data(derivation: Derivation) -> dict[str, Any]:
    """Return the charge and every block."""
    solver = derivation.solver
    structure, write, largest = (
        solver.structure,
        FormulaPrinter(solver.equation.names),
        derivation.largest_matrix(),
    )

    def side(family: SectorFamily, letter: str) -> int | str:
        return letter if family.step else family.first

    def block_data(block: DerivedBlock) -> dict[str, Any]:
        matrix = derivation.matrix(block) if block.size <= largest else None
        forms = [form for form in (matrix, block.eigenvalues) if form is not None]
        conditions = dict.fromkeys(condition for form in forms for condition in form.conditions)
        notes = [block.note, *(note for form in forms for note in form.notes)]
        return {
            "ket": side(block.ket, "n"),
            "bra": side(block.bra, "m"),
            "size": block.size,
            "definitions": write.definitions(*forms),
            "basis": None if matrix is None else list(matrix.basis),
            "matrix": None if matrix is None else write.rows(matrix.value),
            "eigenvalues": None if block.eigenvalues is None else list(map(write, block.eigenvalues)),
            "multiplicities": list(block.multiplicities),
            "conditions": list(map(write, conditions)),
            "notes": [note for note in notes if note],
        }

    rate = structure.supersymmetry()
    return {
        "name": solver.equation.name,
        "method": structure.method,
        "hamiltonian": repr(solver.equation.as_read.hamiltonian),
        "dissipator": repr(solver.equation.as_read.dissipator),
        "charge": repr(structure.charge.operator()),
        "further_charges": [repr(charge.operator()) for charge in structure.finer_charges],
        "direction": structure.direction_name,
        "supersymmetry": None if rate is None else write(rate.expression()),
        "indices": {"n": solver.n.name, "m": solver.m.name},
        "complete": not derivation.shortfall,
        "blocks": list(map(block_data, derivation.blocks)),
        "finer_blocks": list(map(block_data, derivation.finer_blocks)),
    }


def spectrum_rows(eigenvalues: Sequence[Eigenvalue], digits: int | None) -> Iterable[dict[str, Any]]:
    """Yield each eigenvalue's fields; with `digits`, its parts are decimal strings."""

    def part(number: Any) -> Any:
        return number if digits is None else mpmath.nstr(number, digits, strip_zeros=False)

    for value, multiplicity, ket, bra in eigenvalues:
        yield {
            "re": part(value.real),
            "im": part(value.imag),
            "multiplicity": multiplicity,
            "ket": ket,
            "bra": bra,
        }
