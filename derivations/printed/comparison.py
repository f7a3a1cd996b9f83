"""A printed formula beside the derived one, and the verdict that follows from their difference."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy

from symlind import ClosedForm, Operator, reduced


@dataclass(frozen=True)
class Comparison:
    """Two SymPy expressions, SymPy matrices or operators. `label` is the paper's, and `subject` is plain text."""

    label: str
    subject: str
    printed: Any
    derived: Any

    @cached_property
    def difference(self) -> Any:
        """Printed minus derived, in normal form."""
        difference = self.printed - self.derived
        return difference if isinstance(difference, Operator) else reduced(difference)

    @property
    def agrees(self) -> bool:
        """Whether the difference is identically zero."""
        return not any(self.difference) if isinstance(self.difference, sympy.MatrixBase) else not self.difference


def written_out(form: ClosedForm) -> Any:
    """Return the one matrix of a result, or the column of its values, with only the angles θ left as names.

    The paper writes √conj(z) for conj(√z). For z < 0 they differ in sign, which only exchanges the labels + and −.
    """
    flat = form.inlined(*(name.name for name, _ in form.definitions if not name.name.startswith("theta")))
    values = flat.value if len(flat) == 1 else sympy.Matrix(flat.values)
    roots = [part.args[0] for part in values.atoms(sympy.conjugate) if part.args[0].is_Pow]
    return values.xreplace({root.conjugate(): root.base.conjugate() ** root.exp for root in roots})


def angle(sector: str) -> sympy.Symbol:
    """Return the symbol of a sector's mixing angle."""
    return sympy.Symbol(f"theta_{sector}", real=True)
