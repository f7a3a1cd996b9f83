"""A master equation split by its order in some small parameters: L = L₀ + L₁ + L₂ + …"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.operators import Operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.algebra.taylor import by_order
from symlind.algebra.words import Word
from symlind.errors import ModelError, ParseError
from symlind.model.equation import MasterEquation
from symlind.model.provenance import SeriesRequest
from symlind.model.requests import named_parameter
from symlind.model.validation import single_rates

Small = tuple[sympy.Symbol, ...]
Names: TypeAlias = str | sympy.Symbol | Sequence[str | sympy.Symbol]
"""A parameter, several in a list, or their names with commas between them."""


def small_parameters(equation: MasterEquation, names: Names) -> Small:
    """Return the parameters of a series, or refuse those in which there can be none."""
    listed = names if isinstance(names, (list, tuple)) else str(names).split(",")
    if not listed or not all(str(name).strip() for name in listed):
        raise ParseError("name the small parameter, or several with commas between them, as in --series g,epsilon.")
    found: list[sympy.Symbol] = []
    for name in (str(name).strip() for name in listed):
        entries = [
            x
            for x in equation.parameters
            if any(item.name == name for item in equation.definitions.indexed) and x.name.startswith(f"{name}_")
        ]
        found += entries or [named_parameter(equation, name)]
    for symbol in found:
        if symbol in equation.spins or (equation.family and symbol in equation.family.count.free_symbols):
            raise ModelError(f"{symbol} is a size, and the model has no power series in it.")
        if not any(
            symbol in value.symbols() for value in (*equation.coefficients, *(equation.stated or equation).coefficients)
        ):
            raise ModelError(f"the model does not depend on {symbol}, so there is no series in it.")
    return tuple(dict.fromkeys(found))


def checked_power(order: int, limit: limits.Limit, least: int = 0, name: str = "order") -> int:
    """Return the order of a series, or refuse it."""
    if isinstance(order, bool) or not isinstance(order, (int, np.integer)) or order < least:
        raise ModelError(f"the {name} is a whole number from {least}, and not {order!r}.")
    limit.check(order)
    return int(order)


def with_series(names: Names, order: int | None, equation: MasterEquation) -> MasterEquation:
    """Return the model whose questions are answered by a power series; through `order`, or its first term."""
    checked = None if order is None else checked_power(order, limits.SERIES_ORDER)
    return replace(equation, series=SeriesRequest(small_parameters(equation, names), checked))


def operator_by_order(operator: Operator, small: Small, order: int) -> list[Operator]:
    """Return the parts of an operator of the orders 0, 1, …, `order`."""
    parts: list[list[Operator]] = [[] for _ in range(order + 1)]
    for word, coefficient in words_of(operator).items():
        for k, value in by_order(coefficient, small, order).items():
            parts[k].append(from_word(word) * value)
    return [*map(operator_sum, parts)]


class Order(NamedTuple):
    """The part −i[H, ·] + Σ K[u, v] D[u, v] of one order."""

    hamiltonian: Operator
    rates: dict[tuple[Word, Word], Scalar]

    @property
    def dissipator(self) -> Dissipator:
        """The terms K[u, v] D[u, v]."""
        return Dissipator(Channel(rate, from_word(u), from_word(v)) for (u, v), rate in self.rates.items())


def orders_of(equation: MasterEquation, small: Small, order: int) -> list[Order]:
    """Return L₀, L₁, … through `order`. A root in a jump is multiplied out first, so √n̄ a† is of first order."""
    parts = [Order(hamiltonian, {}) for hamiltonian in operator_by_order(equation.hamiltonian, small, order)]
    for pair, rate in single_rates(equation.dissipator).items():
        for k, value in by_order(rate, small, order).items():
            parts[k].rates[pair] = value
    return parts


def zeroth_order(equation: MasterEquation, small: Small) -> MasterEquation:
    """Return the model where the small parameters vanish."""
    orders_of(equation, small, 0)  # This refuses a model without a series, with the reason.
    plain = replace(equation, series=None, charge=None, source=None, stated=None, frame=None, written=None)
    return plain.where(dict.fromkeys(small, 0))
