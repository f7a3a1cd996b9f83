"""A function of time or frequency, as a user handles it."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sympy

from symlind.dynamics import spectral_lines
from symlind.dynamics.curve_problems import CurveProblem, Output
from symlind.dynamics.spectral_lines import Line
from symlind.errors import LimitError, ModelError
from symlind.export.curves import CurveResult
from symlind.export.document import terminal
from symlind.export.safe_writing import write_files
from symlind.formulas.approximation import Approximation
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.latex import PAGE
from symlind.formulas.python_library import checked_backend
from symlind.formulas.python_module import run


class Curve:
    """An exact function of time or frequency. Call it for numbers; `formula` is its closed form.

    The numbers come from the linear system behind the formula. They need no formula, and stay right at
    exceptional points, where it would divide by zero. A steady curve that is called with parameters at which
    there are several steady states uses the one that the lowest state reaches.
    """

    def __init__(self, problem: CurveProblem | CurveResult) -> None:
        self._result = problem if isinstance(problem, CurveResult) else CurveResult(problem)
        self._problem = self._result.problem

    @property
    def method(self) -> str:
        """The method that the engine picked."""
        return self._problem.method.name

    @property
    def approximation(self) -> Approximation | None:
        """What was approximated, with its `kind`, `order` and `error`; None for an exact result."""
        return self._result.equation.approximation

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """The symbols of the arguments: t, t and τ, τ, or ω; other letters if the model has taken those."""
        return self._problem.compiled.variables

    @property
    def formula(self) -> ClosedForm:
        """The closed form. Where it would be too large to read, this soon raises LimitError."""
        if isinstance(self._result.formula, LimitError):
            raise LimitError(f"{self._result.formula} Call the curve for numbers.")
        return self._result.formula.form

    def __call__(self, /, *arguments: Any, **parameters: Any) -> Any:
        """Return the values. Parameters that are left out take the model's defaults, and everything broadcasts.

        >>> from symlind import load
        >>> load("jaynes_cummings").evolve("a† a", "a=1")([0, 1], g=0).round(4).tolist()
        [1.0, 0.3679]
        """
        return self._result.numbers(*arguments, **parameters)

    def lambdify(self, backend: str = "numpy") -> Callable[..., Any]:
        """Return the function that a generated module would hold, for "numpy", "mpmath" or "jax".

        >>> from symlind import load
        >>> photons = load("jaynes_cummings").evolve("a† a", "a=1").lambdify("mpmath")
        >>> print(photons(1, g=0))
        0.367879441171442
        """
        chosen = checked_backend(backend)
        function: Callable[..., Any] = getattr(run(self._result.source(chosen), chosen), self._problem.kind)
        return function

    def latex(self, label: str | None = None, width: float | str = PAGE) -> str:
        r"""Return the `formula` as an equation for a manuscript, for lines of `width` ems or for a "column".

        >>> from symlind import Model
        >>> r"\label{eq:n}" in Model("0", "D[a]", modes={"a": "boson"}).evolve("a† a", "a=1").latex("eq:n")
        True
        """
        return self.formula.latex(label, width)

    def lines(self) -> list[Line]:
        """Return the poles of S(ω) = Σ Re[weight/(i(ω − position) + width/2)]/π, at the default values.

        At an exceptional point a line also has terms with higher powers of that denominator: see its `weights`.

        >>> from symlind import Model
        >>> Model("5 s_+ s_-", "2 D[s_-]", modes={"s": "qubit"}).emission("s_-", "s=e").lines()
        [Line(position=5.0, width=2.0, weight=(0.5+0j), order=1)]
        """
        if self._problem.output is Output.IN_TIME:
            raise ModelError("only a spectrum has lines; ask emission(…) or transmission(…) for them.")
        return spectral_lines.lines(self._problem)

    @property
    def coherent(self) -> float:
        """|⟨A⟩|² at the default values: the weight of the delta peak that a steady spectrum leaves out."""
        if not self._problem.has_coherent_peak:
            raise ModelError("only a steady emission spectrum has a coherent peak.")
        return spectral_lines.coherent_weight(self._problem)

    def write(self, folder: str | os.PathLike[str], backend: str | None = None) -> list[Path]:
        """Write NAME_evolve.py, NAME_evolve_mp.py and NAME_evolve.tex, or likewise for the other curves.

        With backend="jax", NAME_evolve_jax.py is written too.

        >>> from tempfile import TemporaryDirectory
        >>> from symlind import load
        >>> with TemporaryDirectory() as folder:
        ...     load("jaynes_cummings").evolve("a† a", "a=1").write(folder)[0].name
        'jaynes_cummings_evolve.py'
        """
        files = self._result.as_formula().files(backend)
        return write_files({Path(folder) / name: text for name, text in files.items()})

    def __repr__(self) -> str:
        return terminal(self._result.items(), self._result.equation.names).rstrip()

    def _repr_latex_(self) -> str:
        found = self._result.formula
        return str(found) if isinstance(found, LimitError) else found.form._repr_latex_()
