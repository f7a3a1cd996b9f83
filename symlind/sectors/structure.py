"""A master equation with its excitation number: the sectors, and which blocks are Kronecker sums."""

from collections.abc import Sequence
from functools import cached_property

import sympy

from symlind import limits
from symlind.algebra.operators import Operator, scalar_value, words_of
from symlind.algebra.scalars import Scalar, ScalarLike, scalar
from symlind.algebra.superoperators import Superoperator, damping, sandwich
from symlind.errors import ModelError, NeedsMembers
from symlind.model.equation import MasterEquation
from symlind.sectors.charges import Charge, ChargeSearch, as_charge
from symlind.sectors.elements import Block, unnormalised
from symlind.sectors.sectors import Sector, compact, general_sector, most_of, particular_sector


def excitation_count(number: ScalarLike, names: Sequence[str]) -> Scalar:
    """Return a sector's number, checked: whole, or linear in a symbol that is none of the model's `names`."""
    value = scalar(number)
    exact = value.rational()
    if exact is not None and (exact < 0 or exact.denominator != 1):
        raise ModelError(f"a sector counts excitations from the lowest state, 0, 1, 2, …, and cannot be {exact}.")
    if clash := sorted(symbol.name for symbol in value.symbols() if symbol.name in names):
        raise ModelError(f"{clash[0]} is a name in the model and cannot also be a sector number.")
    value = value.substitute({symbol: _as_index(symbol) for symbol in value.symbols()})
    if not value.expression().is_integer or value.numerator.total_degree() > 1:
        raise ModelError(f"a sector number is a whole number or a symbol plus one, such as n + 1, not {number}.")
    return value


class SectorStructure:
    """The triangular structure of a model. Making one refuses a model that has none."""

    def __init__(self, equation: MasterEquation, charge: Charge | None = None) -> None:
        if equation.family:
            raise NeedsMembers(f"{equation.family.count} members have no list of states.")
        self.equation = equation
        self.search = ChargeSearch(equation)
        self.charge = charge or self.search.excitation_number()
        self.direction = self.search.direction(self.charge)
        self.unbounded_modes = [mode for mode in equation.modes if mode.size is None]
        self.threshold = sum(most_of(self.charge, mode) or 0 for mode in equation.modes)
        """The most that the finite modes can hold; from there on every sector is a general one."""
        self._sectors: dict[object, Sector] = {}
        self._origins: dict[Sector, tuple[Sequence[object], int | None]] = {}

    @cached_property
    def finer_charges(self) -> list[Charge]:
        """The further charges, which label finer blocks."""
        return self.search.others(self.charge)

    @property
    def method(self) -> str:
        """The name of the method, for a report."""
        return "triangular blocks" if self.unbounded_modes else "finite model"

    @property
    def direction_name(self) -> str:
        """What the jumps do to the excitation number."""
        return {-1: "lowering", 0: "conserving", 1: "raising"}[self.direction]

    @property
    def period(self) -> int:
        """The weight of the only endless mode: the general sectors repeat with this period."""
        return abs(self.charge.weight(self.unbounded_modes[0]))

    def sector(
        self,
        number: ScalarLike,
        fixed: Sequence[tuple[Operator, ScalarLike]] = (),
        label: str | None = None,
        remainder: int | None = None,
    ) -> Sector:
        """Return the sector with `number` excitations, in which further charges have the `fixed` values."""
        count, further = (
            excitation_count(number, self.equation.names),
            tuple((operator, excitation_count(value, self.equation.names)) for operator, value in fixed),
        )
        label = label or ",".join(map(compact, [count, *(value for _, value in further)]))
        remainder = remainder if self.unbounded_modes and self.period > 1 else None
        key = (count, further, label, remainder)
        if key not in self._sectors:
            charges = [(self._finer(operator), value) for operator, value in further]
            if any(value.rational() is None for value in [count, *(value for _, value in further)]):
                sector = general_sector(self.equation.modes, self.charge, count, label, charges, remainder)
            else:
                sector = particular_sector(self.equation.modes, self.charge, int(count.rational() or 0), label, charges)
            self._sectors[key], self._origins[sector] = sector, (further, remainder)
        return self._sectors[key]

    def neighbour(self, sector: Sector, change: int) -> Sector:
        """Return the sector with `change` more excitations; below the lowest, an empty one."""
        further, remainder = self._origins[sector]
        if not change:
            return sector
        if further:
            raise ModelError("this sector fixes further charges; name the sector to go to with to=.")
        number = sector.number + change
        if (number.rational() or 0) < 0:
            return Sector(sector.modes, number, compact(number), (), ())
        return self.sector(number, remainder=None if remainder is None else (remainder + change) % self.period)

    def _finer(self, operator: Operator) -> Charge:
        charge = as_charge(operator)
        if not self.search.labels_blocks(charge, self.charge):
            raise ModelError(f"{operator} is not conserved within the blocks, so it cannot label a sector.")
        if any(mode.kind == "boson" and weight < 0 for (mode, _), weight in charge.weights.items()):
            raise ModelError(f"{operator} has no lowest value to count from; give each boson a weight ≥ 0.")
        return charge

    @cached_property
    def jumps(self) -> Superoperator:
        """ρ ↦ Σ rate·cρc†."""
        return sandwich(self.equation.dissipator)

    @cached_property
    def keeping_jumps(self) -> list[tuple[Operator, Operator]]:
        """The pairs (A, B) of the jumps that keep the charge."""
        return [(a, b) for a, b in self.jumps.pairs() if not self.charge.change(next(iter(words_of(b))))]

    def is_dephased(self, block: Block) -> bool:
        """Say whether a jump acts within the block, which is otherwise −i(H̃ ⊗ 1 − 1 ⊗ H̃*)."""
        ket, bra = block
        return any(
            unnormalised(a, ket, ket).entries and unnormalised(b, bra, bra).entries for a, b in self.keeping_jumps
        )

    def supersymmetry(self) -> Scalar | None:
        """Return γ if Σ rate·c†c = γC + constant, for then the dressed states diagonalise every block."""
        number, rates = self.charge.operator(), damping(self.equation.dissipator)
        word = next((word for word in words_of(number) if word), None)
        if word is None or word not in words_of(rates) or self.keeping_jumps:
            return None
        rate = words_of(rates)[word] / words_of(number)[word]
        return rate if scalar_value(rates - number * rate) is not None else None

    def numbers_up_to(self, most: int | None) -> range:
        """Return the sector numbers up to `most`, which a finite model may leave out."""
        if most is None and self.unbounded_modes:
            raise ModelError(
                f"{self.unbounded_modes[0].name} has no highest state, so the spectrum is infinite. Say how many "
                "excitations to include, with --up-to K."
            )
        if most is not None and not hasattr(most, "__index__"):
            raise ModelError(f"the number of excitations is a whole number, such as up_to=2, not {most!r}.")
        if most is not None and most < 0:
            raise ModelError(f"the number of excitations (--up-to) is at least 0, not {most}.")
        last = self.threshold if most is None else most if self.unbounded_modes else min(most, self.threshold)
        limits.SECTOR_NUMBER.check(last)
        return range(last + 1)


def _as_index(symbol: sympy.Symbol) -> sympy.Symbol:
    return symbol if symbol.is_integer else sympy.Symbol(symbol.name, integer=True, nonnegative=True)
