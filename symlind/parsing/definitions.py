"""Names for expressions, such as n for a† a. They are kept as text, and read when one of them is used."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import sympy

from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar
from symlind.errors import ParseError
from symlind.parsing.families import Family, Indexed


class FaultyDefinition(ParseError):
    """A refusal that already points into the text of a definition, and needs no place in the text that uses it."""


class Defined(NamedTuple):
    """A name that stands for an expression."""

    name: str


class Evaluated(NamedTuple):
    """The value of a definition. `depth` counts the definitions in the longest chain that leads to it.

    It `is_bare_spin` if it is a sum of spins without a component, such as S1 + S2, whose square is ambiguous.
    """

    value: Scalar | Operator
    depth: int
    is_bare_spin: bool


@dataclass(frozen=True, eq=False)
class Definitions:
    """For each name, the texts whose sum it stands for.

    The texts are written in `parameters`. In a special case of the model, `replacements` says what has become of
    those. `coefficients` are the names that stand for no operator. `indexed` are the names that take indices.
    `sizes` has each parameter that counts members: its value, or None if the members are alike.
    """

    texts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    parameters: tuple[sympy.Symbol, ...] = ()
    replacements: Mapping[sympy.Symbol, Scalar] = field(default_factory=dict)
    coefficients: tuple[str, ...] = ()
    indexed: tuple[Indexed, ...] = ()
    sizes: Mapping[str, int | None] = field(default_factory=dict)

    @property
    def families(self) -> list[Family]:
        """The families of modes."""
        return [item for item in self.indexed if isinstance(item, Family)]

    def where(self, replacements: Mapping[sympy.Symbol, Scalar]) -> "Definitions":
        """Return the definitions after parameters have been replaced, all at once."""
        if not (self.texts or self.indexed):
            return self
        earlier = {symbol: value.substitute(replacements) for symbol, value in self.replacements.items()}
        return replace(self, replacements={**replacements, **earlier})

    def without_operators(self) -> "Definitions":
        """Return the definitions that hold whatever the modes are."""
        return replace(self, texts={name: self.texts[name] for name in self.coefficients}, indexed=(), sizes={})


NO_DEFINITIONS = Definitions()
