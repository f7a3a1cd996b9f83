"""What a model expects of its parameters. A call that breaks it draws a warning, since a fit may stray there."""

import warnings
from collections.abc import Iterable, Mapping, Sequence

import sympy

from symlind.formulas.display import Parameter
from symlind.formulas.names import python_name


class Expectation(str):
    """The message of a warning. In generated code it is a warning's instance, where a refusal's is plain text."""

    def __repr__(self) -> str:
        return f"_Unphysical({super().__repr__()})"


def expectations(
    parameters: Iterable[Parameter], given: Iterable[sympy.Symbol], backend: str = "numpy"
) -> dict[str, sympy.Basic]:
    """Return the conditions on the given symbols alone, by the messages that warn of them. JAX cannot warn."""
    known, found = set(() if backend == "jax" else given), dict[str, sympy.Basic]()
    for condition in (condition for parameter in parameters for condition in parameter.expected):
        if condition.free_symbols <= known:
            fault = "not positive" if condition.rel_op == ">" else "negative"
            found[Expectation(f"{condition.lhs} is {fault}, which the model does not allow")] = condition
    return found


def warn_if_unphysical(parameters: Sequence[Parameter], point: Mapping[str, sympy.Expr]) -> None:
    """Warn of each expectation that exact values break."""
    names = {parameter.symbol: python_name(parameter.symbol.name) for parameter in parameters}
    values = {symbol: point[name] for symbol, name in names.items() if name in point}
    for message, condition in expectations(parameters, values).items():
        value = condition.lhs.xreplace(values)
        if value.is_negative or (value.is_zero and condition.rel_op == ">"):
            warnings.warn(str.__str__(message), RuntimeWarning, stacklevel=3)
