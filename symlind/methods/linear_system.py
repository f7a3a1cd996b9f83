"""Finite linear systems x′ = Mx with readouts: what every method reduces a question to."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import sympy

from symlind.algebra.elimination import Span, Vector, kernel
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import ONE, I, Scalar
from symlind.errors import Oscillates

Key = TypeVar("Key", bound=Hashable)


def reach(seeds: Iterable[Key], step: Callable[[Key], Iterable[Key]]) -> list[Key]:
    """Return the seeds and all that repeated steps lead to, in the order of discovery."""
    found = list(dict.fromkeys(seeds))
    seen = set(found)
    for key in found:
        fresh = [other for other in step(key) if other not in seen]
        seen.update(fresh)
        found += fresh
    return found


@dataclass(frozen=True)
class LinearSystem:
    """dx/dt = Mx from x(0) = start, read as y = Cx. M is `generator`, C is `readout`, and `keys` names the components.

    A drive is a coupling to the component ⟨1⟩, which stays constant.
    """

    generator: Matrix
    start: Vector
    readout: Matrix
    keys: Sequence[Any]

    @property
    def size(self) -> int:
        """The number of components."""
        return self.generator.rows

    def restricted(self, indices: Sequence[int]) -> "LinearSystem":
        """Return the system of some components alone."""
        place = {old: new for new, old in enumerate(indices)}
        columns = (((i, place[j]), value) for (i, j), value in self.readout.entries.items() if j in place)
        return LinearSystem(
            self.generator.restricted(indices),
            {place[index]: value for index, value in self.start.items() if index in place},
            Matrix.of(self.readout.rows, len(indices), columns),
            [self.keys[index] for index in indices],
        )

    def relevant(self, fed: Iterable[int]) -> list[int]:
        """Return the components that those in `fed` reach and that in turn reach a readout."""
        rows, columns = self.generator.row_vectors(), self.generator.transpose().row_vectors()
        read = reach((j for _, j in self.readout.entries), rows.__getitem__)
        return sorted(set(reach(fed, columns.__getitem__)).intersection(read))

    def pruned(self) -> "LinearSystem":
        """Return the system without the components that stay zero or are never read."""
        return self.restricted(self.relevant(self.start))

    def observed(self) -> "LinearSystem":
        """Return the least system with the first readout: its components are that readout and its derivatives."""
        backwards, span = self.generator.transpose(), Span()
        rows = [self.readout.row_vectors()[0]]
        while span.add(rows[-1]) is not None:
            rows.append(backwards.apply(rows[-1]))
        size = len(rows) - 1
        (relation,) = Matrix.of_rows(rows, self.size).transpose().null_space()
        generator = [*({k: ONE} for k in range(1, size)), {k: -x for k, x in relation.items() if k < size}]
        start = Matrix.of_rows(rows[:size], self.size).apply(self.start)
        return LinearSystem(Matrix.of_rows(generator, size), start, Matrix.of_rows([{0: ONE}], size), range(size))

    def symbols(self) -> set[sympy.Symbol]:
        """Return the parameters that occur."""
        return self.generator.symbols().union(self.readout.symbols(), *(x.symbols() for x in self.start.values()))

    def at(self, values: Mapping[sympy.Symbol, Scalar]) -> "LinearSystem":
        """Return the system with numbers for its parameters."""
        start = combined((1, {index: x.substitute(values) for index, x in self.start.items()}))
        return LinearSystem(self.generator.at(values), start, self.readout.at(values), self.keys)

    def starting(self, start: Vector) -> "LinearSystem":
        """Return the system with another start."""
        return LinearSystem(self.generator, start, self.readout, self.keys)

    def reading(self, rows: Sequence[Vector]) -> "LinearSystem":
        """Return the system with other readouts."""
        return LinearSystem(self.generator, self.start, Matrix.of_rows(rows, self.size), self.keys)

    def beside(self, other: "LinearSystem") -> "LinearSystem":
        """Return both systems as one: the components and the readouts of `other` follow these."""

        def joined(first: Matrix, second: Matrix) -> Matrix:
            moved = (((i + first.rows, j + first.columns), x) for (i, j), x in second.entries.items())
            return Matrix.of(first.rows + second.rows, first.columns + second.columns, [*first.entries.items(), *moved])

        start = {**self.start, **{k + self.size: value for k, value in other.start.items()}}
        generator, readout = joined(self.generator, other.generator), joined(self.readout, other.readout)
        return LinearSystem(generator, start, readout, [*self.keys, *other.keys])

    def turning(self, frequency: Scalar) -> "LinearSystem":
        """Return the system of e^{iνt} x(t)."""
        generator = self.generator.shifted(-I * frequency) if frequency else self.generator
        return LinearSystem(generator, self.start, self.readout, self.keys)

    def plus(self, other: "LinearSystem") -> "LinearSystem":
        """Return both systems as one, whose first readout is the sum of their first. Their others follow."""
        both = self.beside(other)
        rows = both.readout.row_vectors()
        added = rows.pop(self.readout.rows)
        return both.reading([rows[0] | added, *rows[1:]])

    @cached_property
    def conserved(self) -> list[Vector]:
        """A basis of the quantities that stay constant."""
        return self.generator.transpose().general_null_space()

    def _solved(self, right_side: Vector) -> Vector:
        """Return the only x for which generator·x, followed by the conserved quantities of x, is `right_side`."""
        rows = [*self.generator.row_vectors(), *self.conserved]
        rows = [row | {self.size: -right_side[k]} if k in right_side else row for k, row in enumerate(rows)]
        found = kernel(rows, self.size + 1)
        if len(found) != 1 or self.size not in found[0]:
            raise Oscillates("there is no steady state: an expectation value grows in proportion to the time.")
        return {index: value for index, value in found[0].items() if index < self.size}

    @cached_property
    def limit(self) -> Vector:
        """The part of the start that is stationary, which is x(∞) if the rest decays."""
        amounts = Matrix.of_rows(self.conserved, self.size).apply(self.start)
        return self._solved({self.size + k: value for k, value in amounts.items()}) if self.conserved else {}

    def readouts_in_the_limit(self) -> Vector:
        """Return y(∞), given that the transients decay."""
        try:
            return self.readout.apply(self.limit)
        except Oscillates:
            if self.readout.rows > 1:
                raise
            # A combination that the readout never sees may grow, as the back-action of a QND measurement does.
            observed = self.observed()
            return observed.readout.apply(observed.limit)

    def integral(self) -> Vector:
        """Return ∫₀^∞ (x(t) − x(∞)) dt."""
        return self._solved(combined((1, self.limit), (-1, self.start)))


@dataclass(frozen=True)
class Regression:
    """Two systems in a row: the readouts of `first` are the start of `second`."""

    first: LinearSystem
    second: LinearSystem

    @property
    def size(self) -> int:
        """The number of components of both."""
        return self.first.size + self.second.size

    @staticmethod
    def holding(first: LinearSystem, second: LinearSystem, means: Sequence[Any]) -> "Regression":
        """Keep the last readouts of `first`, which are the `means`, as constant further readouts of `second`."""
        count = len(means)
        held = LinearSystem(Matrix.of(count, count, ()), {}, Matrix.diagonal([ONE] * count), means)
        return Regression(first, second.beside(held) if means else second)

    def pruned(self) -> "Regression":
        """Return both systems without what cannot matter."""
        first = self.first.pruned()
        kept = self.second.relevant(i for i, _ in first.readout.entries)
        rows = first.readout.row_vectors()
        readout = Matrix.of_rows([rows[index] for index in kept], first.size)
        return Regression(
            LinearSystem(first.generator, first.start, readout, first.keys).pruned(), self.second.restricted(kept)
        )


def combined(*terms: tuple[Any, Mapping[Key, Scalar]]) -> dict[Key, Scalar]:
    """Return Σ factor·vector, without its zeros."""
    result: dict[Key, Scalar] = {}
    for factor, vector in terms:
        is_one = isinstance(factor, int) and factor == 1
        for key, value in vector.items():
            term = value if is_one else value * factor
            result[key] = result[key] + term if key in result else term
    return {key: value for key, value in result.items() if value}


def matrix_of(rows: Sequence[Mapping[Key, Scalar]], keys: Sequence[Key]) -> Matrix:
    """Return the matrix whose rows are given by key."""
    place = {key: index for index, key in enumerate(keys)}
    return Matrix.of_rows([{place[key]: value for key, value in row.items()} for row in rows], len(keys))
