"""Closed forms for Lindblad master equations, as SymPy expressions, LaTeX, NumPy and mpmath."""

from symlind.collector import collector_paused as _collector_paused

with _collector_paused():
    from symlind.algebra.ladders import boson, ensemble, fermion, levels, parameters, qubit, spin
    from symlind.algebra.operators import Operator, anticommutator, commutator
    from symlind.algebra.superoperators import D, Superoperator, scommutator, spost, spre
    from symlind.algebra.sympy_quantum import from_sympy, to_sympy
    from symlind.algebra.time import TIME
    from symlind.api.curves import Curve
    from symlind.api.loading import load
    from symlind.api.model import Model
    from symlind.api.packages import write_package
    from symlind.api.reduction import reduced
    from symlind.api.views import Block, Sector
    from symlind.errors import LimitError, ModelError, ParseError, SymlindError, UnsolvableError
    from symlind.formulas.closed_form import ClosedForm
    from symlind.model.initial_states import mixture, superposition
    from symlind.version import __version__

__all__ = [
    "TIME",
    "Block",
    "ClosedForm",
    "Curve",
    "D",
    "LimitError",
    "Model",
    "ModelError",
    "Operator",
    "ParseError",
    "Sector",
    "Superoperator",
    "SymlindError",
    "UnsolvableError",
    "__version__",
    "anticommutator",
    "boson",
    "commutator",
    "ensemble",
    "fermion",
    "from_sympy",
    "levels",
    "load",
    "mixture",
    "parameters",
    "qubit",
    "reduced",
    "scommutator",
    "spin",
    "spost",
    "spre",
    "superposition",
    "to_sympy",
    "write_package",
]
