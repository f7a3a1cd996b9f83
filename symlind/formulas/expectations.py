"""What a model expects of its parameters. A call that breaks it draws a warning, since a fit may stray there."""

from collections.abc import Iterable

import sympy

from symlind.formulas.display import Parameter


class Expectation(str):
    """The message of a warning. In generated code it is a warning's instance, where a refusal's is plain text."""

    def __repr__(self) -> str:
        return f"_Unphysical({super().__repr__()})"


def expectations(parameters: Iterable[Parameter], given: Iterable[sympy.Symbol]) -> dict[str, sympy.Basic]:
    """Return the conditions on the given symbols alone, by the messages that warn of them."""
    known = set(given)
    conditions = (condition for parameter in parameters for condition in parameter.expected)
    return {
        Expectation(
            f"{condition.lhs} is {'not positive' if condition.rel_op == '>' else 'negative'}, which is unphysical"
        ): condition
        for condition in conditions
        if condition.free_symbols <= known
    }
