"""What a model with families was read from, and what has been done to it since."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy

from symlind.algebra.scalars import Scalar


class Change(NamedTuple):
    """Other default values, or else a special case."""

    values: Mapping[sympy.Symbol, Scalar]
    is_special_case: bool


@dataclass(frozen=True, eq=False)
class Source:
    """The tables of a model file.

    `sizes` are values that replace those of the file. A size that is `fixed` is no symbol any more. `reason` says why
    the members are written out one by one; if they are so `on_demand`, only one question needed that. A function among
    the `changes` maps one master equation to another.
    """

    fields: Mapping[str, Any]
    name: str
    sizes: Mapping[str, int] = field(default_factory=dict)
    fixed: frozenset[str] = frozenset()
    reason: str = ""
    on_demand: bool = False
    changes: tuple[Change | Callable[[Any], Any], ...] = ()
