"""Conserved charges, and the excitation number that makes the Liouvillian block triangular."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import gcd

import flint

from symlind.algebra.modes import Atom, Boson, Letter, Mode, Spin
from symlind.algebra.operators import (
    Operator,
    as_operator,
    family_of,
    from_word,
    normal_product,
    operator_sum,
    words_of,
)
from symlind.algebra.scalars import scalar
from symlind.algebra.words import Slot, Word, shift_of, word_degree, word_order
from symlind.approximations.frames import why_no_frame
from symlind.errors import ModelError, UnsolvableError
from symlind.model.equation import MasterEquation
from symlind.model.validation import rate_matrix
from symlind.sectors.weights import Demand, Problem, Weights, dot

WAYS_OUT = (
    "--cutoff K gives numbers from QuTiP, `symlind equations MODEL --observe OP` gives the equations of motion, "
    "and model.to_qutip(cutoff) exports the model."
)
WITHOUT_BLOCKS = f"`evolve` and `steady` need no blocks, and answer where the equations of motion close. {WAYS_OUT}"


@dataclass(frozen=True)
class Charge:
    """C = Σ wᵢNᵢ, counted from its lowest value. A ladder with a negative weight counts down from its top."""

    weights: Mapping[Slot, int]

    def weight(self, mode: Mode, level: int = 1) -> int:
        """Return the weight of a ladder, or of one level of an atom."""
        return self.weights.get((mode.representative, level), 0)

    def level_counts(self, mode: Atom) -> list[int]:
        """Return what each level of an atom adds to the charge."""
        weights = [self.weight(mode, level) for level in range(mode.size)]
        return [weight - min(weights) for weight in weights]

    def change(self, word: Word) -> int:
        """Return by how much a word changes the charge."""
        return sum(self.weight(*slot) * step for slot, step in shift_of(word).items())

    def operator(self) -> Operator:
        """Return the charge as an operator whose lowest eigenvalue is 0."""
        terms = []
        for mode in dict.fromkeys(mode for mode, _ in self.weights):
            if isinstance(mode, Atom):
                counts = enumerate(self.level_counts(mode))
                terms += [count * from_word(((mode, Letter(level, level, z=1)),)) for level, count in counts]
            else:
                weight, number = self.weight(mode), Operator({(): scalar(mode.occupation)}, [mode])
                terms.append(weight * (number - top_of(mode) if weight < 0 else number))
        return operator_sum(_over_all_members(term) for term in terms)


def _over_all_members(term: Operator) -> Operator:
    family = family_of(term)
    return term if family is None else family.summed(term, family.index())


def top_of(mode: Mode) -> Operator:
    """Return the highest occupation of a ladder that ends."""
    return as_operator(2 * mode.j if isinstance(mode, Spin) else (mode.size or 0) - 1)


def as_charge(operator: Operator) -> Charge:
    """Read the weights off an operator such as a†a + 2σ₊σ₋."""
    weights = {}
    for word, coefficient in words_of(operator).items():
        if word:
            (mode, letter), weight = word[0], coefficient.rational()
            is_number = isinstance(mode, Atom) or letter in (Letter(1, 1), Letter(z=1))
            if len(word) > 1 or letter.up != letter.down or not is_number or not weight or weight.denominator > 1:
                raise ModelError(
                    "a charge is a sum of number operators with whole weights, such as a† a + 2 σ₊ σ₋; "
                    f"{from_word(word) * coefficient} is not such a term."
                )
            weights[mode.representative, letter.up if isinstance(mode, Atom) else 1] = int(weight)
    return Charge(weights)


class ChargeSearch:
    """The linear conditions that a model puts on the weights, and their best solution."""

    def __init__(self, equation: MasterEquation) -> None:
        if equation.is_timed:
            raise UnsolvableError(why_no_frame(equation))
        self._equation = equation
        self._slots = [
            (mode, level) for mode in equation.modes for level in range(1, mode.size if isinstance(mode, Atom) else 2)
        ]
        self._place = {slot: index for index, slot in enumerate(self._slots)}
        self._rates = rate_matrix(equation.dissipator)
        # Terms that keep the plain count come first, so that the counter-rotating ones get the blame.
        terms = sorted(
            words_of(equation.hamiltonian), key=lambda word: (abs(sum(self._vector(word))), word_order(word))
        )
        pairs = sorted(self._rates, key=lambda pair: [*map(word_order, pair)])
        self._demands = [Demand(self._vector(word), True, (word,)) for word in terms]
        self._demands += [Demand(self._vector(*pair), True, pair) for pair in pairs]
        self._demands += [Demand(self._vector(word), False, (word,)) for word in dict.fromkeys(u for u, _ in pairs)]
        self._demands = [demand for demand in self._demands if any(demand.vector)]

    def _vector(self, word: Word, minus: Word = ()) -> Weights:
        vector = [0] * len(self._slots)
        for sign, source in ((1, word), (-1, minus)):
            for slot, step in shift_of(source).items():
                vector[self._place[slot]] += sign * step
        return tuple(vector)

    def _charge(self, weights: Sequence[int]) -> Charge:
        return Charge({slot: weight for slot, weight in zip(self._slots, weights, strict=True) if weight})

    def _problem(self, counting_all: bool) -> Problem:
        places = list(enumerate(mode for mode, _ in self._slots))
        return Problem(
            len(self._slots),
            positive=frozenset(k for k, mode in places if isinstance(mode, Boson)),
            nonzero=frozenset(
                k for k, mode in places if mode.size is None or (counting_all and not isinstance(mode, Atom))
            ),
            levels=frozenset(k for k, mode in places if isinstance(mode, Atom)),
        )

    def excitation_number(self) -> Charge:
        """Return the declared charge after checking it, or else the one with the smallest weights."""
        if self._equation.charge is not None:
            return self._declared(as_charge(self._equation.charge))
        weights = self._problem(counting_all=False).solve(self._demands)
        if weights is None:
            raise UnsolvableError(f"{self.obstruction(counting_all=False)}\n{WITHOUT_BLOCKS}")
        return self._charge(weights)

    def _declared(self, charge: Charge) -> Charge:
        for mode in self._equation.modes:
            if mode.size is None and (not charge.weight(mode) or (isinstance(mode, Boson) and charge.weight(mode) < 0)):
                raise ModelError(f"the declared charge must count {mode.name} upwards, or its sectors are infinite.")
        if (
            broken := self._first_broken(tuple(charge.weight(*slot) for slot in self._slots), self._demands)
        ) is not None:
            raise ModelError(f"the declared charge does not fit the model.\n{self._blame(broken, charge)[1]}")
        return charge

    @staticmethod
    def _first_broken(weights: Weights, demands: Sequence[Demand]) -> Demand | None:
        direction = 0
        for demand in demands:
            change = dot(weights, demand.vector)
            if change if demand.conserved else change * direction < 0:
                return demand
            direction = direction or change
        return None

    def obstruction(self, counting_all: bool) -> str:
        """Name the first term that leaves no weights; empty if there is none.

        With `counting_all`, every ladder needs a nonzero weight, and not only those without an end.
        """
        problem = self._problem(counting_all)
        weights = problem.solve([])
        while weights is not None and (broken := self._first_broken(weights, self._demands)) is not None:
            better = problem.solve(self._demands[: self._demands.index(broken) + 1])
            if better is None:
                return "\n".join(self._blame(broken, self._charge(weights)))
            weights = better
        return ""

    def _blame(self, demand: Demand, charge: Charge) -> tuple[str, ...]:
        number, word = charge.operator(), demand.source[0]
        if not demand.conserved:
            other = next(u for u, _ in self._rates if charge.change(u) * charge.change(word) < 0)
            gain, loss = sorted((word, other), key=charge.change, reverse=True)
            return (
                "the jumps go both ways, so the Liouvillian is not triangular.",
                f"  D[{normal_product(gain)}]  raises  {number},  while  D[{normal_product(loss)}]  lowers it.",
            )
        if len(demand.source) == 2:
            channels = self._equation.dissipator.channels
            jump, partner = next(
                (a, b) for _, a, b in channels if word in words_of(a) and demand.source[1] in words_of(b)
            )
            written = jump if jump == partner else f"{jump}, {partner}"
            changes = " and ".join(f"{normal_product(part)} by {charge.change(part)}" for part in demand.source)
            return (
                "a jump has no definite charge, so the Liouvillian is not block triangular.",
                f"  The mixed jump in  D[{written}]  changes  {number}:  {changes}.",
                "A jump that mixes charges breaks the triangular form. Separate dissipators for its parts are a "
                "different model, which is right only for independent baths.",
            )
        term = from_word(word) * words_of(self._equation.hamiltonian)[word]
        term, change = (term, charge.change(word)) if charge.change(word) > 0 else (term.dag(), -charge.change(word))
        blame = (
            "no excitation number is conserved, so the Liouvillian has no finite blocks.",
            f"  {term}  changes  {number}  by {change}.",
        )
        if word_degree(word) == 1:
            return (*blame, "That is a drive.")
        if self._is_counter_rotating(word, charge):
            return (*blame, "That is a counter-rotating term, which the rotating-wave approximation would leave out.")
        return blame

    def _is_counter_rotating(self, word: Word, charge: Charge) -> bool:
        """Say whether H also has an exchange among the same modes, as a σ₊ beside a† σ₊. A squeezer has none."""
        moved = {mode for (mode, _), step in shift_of(word).items() if step}
        exchanges = (other for other in words_of(self._equation.hamiltonian) if not charge.change(other))
        return any(moved == {mode for (mode, _), step in shift_of(other).items() if step} for other in exchanges)

    def direction(self, charge: Charge) -> int:
        """Return −1 if jumps lower the charge, +1 if they raise it, and 0 if they all keep it."""
        changes = [charge.change(word) for word, _ in self._rates]
        return (max(changes, default=0) > 0) - (min(changes, default=0) < 0)

    def _inner_vectors(self, charge: Charge) -> list[Weights]:
        """Return the shifts of all that acts within a block: H̃, and the jumps that keep the charge."""
        words = [*words_of(self._equation.effective_hamiltonian), *words_of(self._equation.hamiltonian)]
        return [self._vector(word) for word in [*words, *(u for u, _ in self._rates if not charge.change(u))]]

    def labels_blocks(self, finer: Charge, charge: Charge) -> bool:
        """Say whether fixing `finer` splits the diagonal blocks of `charge`."""
        weights = tuple(finer.weight(*slot) for slot in self._slots)
        known = finer.weights.keys() <= self._place.keys()
        return known and not any(dot(weights, vector) for vector in self._inner_vectors(charge))

    def others(self, charge: Charge) -> list[Charge]:
        """Return independent further charges, which label finer blocks; at most one boson each, if possible."""
        order = sorted(range(len(self._slots)), key=lambda k: self._slots[k][0].size is not None)
        rows = [[vector[k] for k in order] for vector in self._inner_vectors(charge)] or [[0] * len(order)]
        kernel, nullity = flint.fmpz_mat(rows).nullspace()
        if not nullity:
            return []
        reduced, _, _ = flint.fmpz_mat(kernel.transpose().tolist()[:nullity]).rref()
        found = []
        for row in ([int(entry) for entry in row] for row in reduced.tolist()):
            lead = next(position for position, entry in enumerate(row) if entry)
            unit = gcd(*row) * (1 if row[lead] > 0 else -1)
            found.append((order[lead], self._charge([row[order.index(k)] // unit for k in range(len(order))])))
        covered = next((lead for lead, _ in found if charge.weight(*self._slots[lead])), None)
        return [other for lead, other in found if lead != covered]
