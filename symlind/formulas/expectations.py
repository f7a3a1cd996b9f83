"""What a model expects of its parameters. A call that breaks it draws a warning, since a fit may stray there.

Zero draws none even for a parameter that is declared positive, because sweeps start there.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence

import sympy

from symlind.formulas.display import Parameter
from symlind.formulas.names import python_name


class Expectation(str):
    """The message of a warning. In generated code it is a warning's instance, where a refusal's is plain text."""

    def __repr__(self) -> str:
        return f"_Unphysical({super().__repr__()})"


def not_negative(parameters: Iterable[Parameter]) -> list[sympy.Expr]:
    """Return the parameters and the rates that should not be negative."""
    return list(dict.fromkeys(value for parameter in parameters for value in parameter.not_negative))


def _message(value: sympy.Expr) -> str:
    return f"{value} is negative, which the model does not allow"


def expectations(
    parameters: Iterable[Parameter], given: Iterable[sympy.Symbol], backend: str
) -> dict[str, sympy.Basic]:
    """Return the conditions on rates such as 1 − p, by their warnings. A parameter's own sign is part of its kind."""
    known = set(() if backend == "jax" else given)  # JAX cannot warn.
    rates = (rate for rate in not_negative(parameters) if not rate.is_Symbol and rate.free_symbols <= known)
    return {Expectation(_message(rate)): sympy.Ge(rate, 0, evaluate=False) for rate in rates}


def warn_if_unphysical(parameters: Sequence[Parameter], point: Mapping[str, sympy.Expr]) -> None:
    """Warn of each expectation that exact values break."""
    names = {parameter.symbol: python_name(parameter.symbol.name) for parameter in parameters}
    values = {symbol: point[name] for symbol, name in names.items() if name in point}
    for value in not_negative(parameters):
        if value.free_symbols <= values.keys() and value.xreplace(values).is_negative:
            warnings.warn(_message(value), RuntimeWarning, stacklevel=3)
