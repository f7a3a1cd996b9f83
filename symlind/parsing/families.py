"""Names that take indices: families such as s[1..N], parameters such as J[j,k], and definitions such as n[k]."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import sympy

from symlind.algebra.members import Alike
from symlind.algebra.modes import Mode
from symlind.errors import NeedsMembers, ParseError
from symlind.parsing.excerpts import printable

INDEX = r"[^\W\d_]++\d*+'?"
"""The name of a running index or of a size."""

_TERM = re.compile(rf"(?P<sign>[-+]?)(?P<count>\d{{1,12}})?(?:[*·]?(?P<name>{INDEX}))?(?:/(?P<below>[1-9]\d{{0,3}}))?")

MOST_INDICES, MOST_NAMED = 4, 8
"""In a family of symbolic size: the running indices of one term, and the members that can be named."""

Index = int | str | Mode
"""What a running index stands for: a number, a label such as x, or any one member of a family of symbolic size."""


class Unlike(NeedsMembers):
    """The text tells members apart, so that their number cannot stay a symbol."""

    @property
    def reason(self) -> str:
        """What does so, without the place in the text."""
        return str(self).partition("\n")[0].rpartition(": ")[2]


class Linear(NamedTuple):
    """An index or a bound, such as 2k − 1 or N/2: a constant, and the factor of each name."""

    constant: Fraction | int
    factors: tuple[tuple[str, Fraction | int], ...] = ()

    @staticmethod
    def read(text: str) -> "Linear | None":
        """Return the form of a text, or None if it has none."""
        compact = "".join(text.split())
        totals, position = dict[str, Fraction](), 0
        while position < len(compact):
            term = _TERM.match(compact, position)
            if term is None or not (term["count"] or term["name"]) or (position and not term["sign"]):
                return None
            value = Fraction(int(term["sign"] + (term["count"] or "1")), int(term["below"] or 1))
            totals[term["name"] or ""] = totals.get(term["name"] or "", Fraction(0)) + value
            position = term.end()
        return Linear(totals.pop("", Fraction(0)), tuple(sorted(totals.items()))) if compact else None

    @property
    def names(self) -> list[str]:
        """The names that occur."""
        return [name for name, _ in self.factors]

    @property
    def lone_name(self) -> str:
        """The name, if the form is nothing else."""
        return self.names[0] if not self.constant and [factor for _, factor in self.factors] == [1] else ""

    def value(self, known: Mapping[str, Index | None]) -> int:
        """Return the number. A size that is still a symbol is known as None."""
        total = Fraction(self.constant)
        for name, factor in self.factors:
            if name not in known:
                raise ParseError(
                    f"the index {printable(name)} is not bound by a sum. Put all its terms into one, as in "
                    f"sum(…, {printable(name)}=1..N) or \\sum_{printable(name)} (…)."
                )
            if isinstance(number := known[name], str):
                raise ParseError(f"{name} runs over labels, so it has no number.")
            if not isinstance(number, int):
                raise Unlike("it depends on the order of the members")
            total += factor * number
        if total.denominator != 1:
            raise ParseError(f"an index is a whole number, but this one is {total}.")
        return int(total)


@dataclass(frozen=True)
class Family:
    """Modes like `prototype`, numbered from `first` to `last`. `size` is their number, or None if `alike` has it."""

    prototype: Mode
    first: int
    last: Linear
    is_periodic: bool = False
    size: int | None = None
    alike: Alike | None = None

    @property
    def name(self) -> str:
        """The name without an index."""
        return self.prototype.name

    @property
    def numbers(self) -> range:
        """The numbers of the members."""
        if self.size is None:
            raise Unlike("a sum leaves out some of the members")
        return range(self.first, self.first + self.size)

    def wrapped(self, number: int) -> int:
        """Return the number of the member that an index means on a ring."""
        return self.first + (number - self.first) % self.size if self.is_periodic and self.size else number

    def member(self, index: int | Mode) -> Mode:
        """Return a member."""
        if isinstance(index, Mode):
            if index.member is None or index.member.family != self.alike:
                raise Unlike(f"{self.name} shares its index")
            return index
        number = self.wrapped(index)
        if number < self.first or (self.size is not None and number not in self.numbers):
            last = "" if self.size is None else f" to {self.numbers[-1]}"
            raise ParseError(
                f"{self.name}[{index}] is outside the family, which runs from {self.first}{last}. End the sum earlier; "
                f'for a ring, declare the kind as "{self.prototype.kind}, periodic".'
            )
        if self.alike is None:
            return replace(self.prototype, name=f"{self.name}_{number}")
        if number >= self.first + MOST_NAMED:
            raise Unlike(f"{self.name}[{number}] is named, and not one of the first {MOST_NAMED} members")
        return self.alike.named(number)

    @property
    def spelled(self) -> list[Mode]:
        """The members of a family of symbolic size that a text may mean."""
        alike, depths = self.alike, range(1, MOST_INDICES + 1)
        return (
            []
            if alike is None
            else [*map(alike.index, depths), *(alike.named(self.first + k) for k in range(MOST_NAMED))]
        )


@dataclass(frozen=True)
class IndexedParameter:
    """One symbol for each value of the indices. If it `is_hermitian`, J[k,j] is the conjugate of J[j,k]."""

    template: sympy.Symbol
    indices: tuple[str, ...]
    is_hermitian: bool = False

    @property
    def name(self) -> str:
        """The name without indices."""
        return str(self.template.name)

    def symbol(self, numbers: tuple[int, ...]) -> sympy.Symbol:
        """Return the symbol of one entry."""
        if min(numbers) < 0:
            raise ParseError(f"{self.name} has the negative index {min(numbers)}.")
        is_diagonal = self.is_hermitian and numbers[0] == numbers[1] and not self.template.is_real
        assumptions = {"real": True} if is_diagonal else self.template.assumptions0
        return sympy.Symbol("_".join([self.name, *map(str, numbers)]), **assumptions)


@dataclass(frozen=True)
class IndexedDefinition:
    """A name for an expression in its indices."""

    name: str
    indices: tuple[str, ...]
    text: str


Indexed = Family | IndexedParameter | IndexedDefinition
