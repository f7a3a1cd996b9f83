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
    """Return the one matrix of a result, or the column of its values, with only the angles θ left as names."""
    flat = form.inlined(*(name.name for name, _ in form.definitions if not name.name.startswith("theta")))
    return flat.value if len(flat) == 1 else sympy.Matrix(flat.values)


def angle(sector: str) -> sympy.Symbol:
    """Return the symbol of a sector's mixing angle."""
    return sympy.Symbol(f"theta_{sector}", real=True)
