"""Names for the parts of a formula that cannot be broken across lines and are too wide for one."""

from collections import Counter
from collections.abc import Collection, Sequence
from enum import Enum

import sympy

from symlind.formulas.latex import Latex, ems, is_bulky
from symlind.formulas.layout import PLUS_MINUS, factors_of, is_radical, quotient
from symlind.formulas.names import Label

_SHORTEST = 3.0
"""A part of at most this many ems is no wider than its name would be."""
_FRAME = 2.0
"""The ems that a root sign, or a pair of bars with a power, adds to what it encloses."""
_NO_OWNER = Label("")


class Role(Enum):
    """What a part is, with the letters that may name it."""

    NUMERATOR = "NPAU"
    DENOMINATOR = "DQBV"
    RADICAND = "RWY"
    ENTRY = "MKC"
    OTHER = "XZG"


class Parts:
    """Shortens formulas to the `room` of a layout, and collects the `definitions` of the parts that it names.

    No name has one of the `taken` letters. Their labels are added to the layout's.
    """

    def __init__(self, layout: Latex, taken: Collection[str]) -> None:
        self._layout, self._taken = layout, taken
        self._names: dict[sympy.Expr, sympy.Symbol] = {}
        self._counts = Counter[Role]()
        self._first: dict[Role, sympy.Symbol] = {}

    @property
    def definitions(self) -> list[tuple[sympy.Symbol, sympy.Expr]]:
        """Each name with its part, after the names that the part uses."""
        return [(name, part) for part, name in self._names.items()]

    def drop_lone_numbers(self) -> None:
        """Write N rather than N₁ where there is no N₂."""
        for role, name in self._first.items():
            if self._counts[role] == 1:
                label = self._layout.label(name)
                self._layout.relabel(name, label._replace(sub=label.sub.partition(",")[2]))

    def narrowed(self, value: sympy.Expr, owner: Label, room: float | None = None) -> sympy.Expr:
        """Return a formula of `owner` in which every fraction, root and argument fits into `room` ems."""
        room = self._layout.room if room is None else room
        if (not value.args and not value.is_Rational) or self._width(value) <= room:
            return value
        if value.is_Integer:
            return _in_groups(int(value), max(int(2 * self._layout.room) - 12, 6))
        if value.is_Add:
            return sympy.Add(*(self.narrowed(term, owner, room) for term in value.args), evaluate=False)
        number, above, below = quotient(value)
        if self._is_long(number.p, room):
            above.append(self.named(sympy.Integer(abs(number.p)), Role.NUMERATOR))
            number /= abs(number.p)
        if self._is_long(number.q, room):
            below.append(self.named(sympy.Integer(number.q), Role.DENOMINATOR))
            number *= number.q
        above = [self._factor(factor, owner, room) for factor in above]
        below = [self._factor(factor, owner, room) for factor in below]
        if below:
            signs = [factor for factor in above if factor == PLUS_MINUS]
            above = [factor for factor in above if factor != PLUS_MINUS]
            above = signs + self._side(abs(number.p), above, Role.NUMERATOR, owner, room)
            below = self._side(number.q, below, Role.DENOMINATOR, owner, room)
        inverses = [_inverse(factor) for factor in below]
        return _product([*above, *inverses] if number == 1 else [number, *above, *inverses])

    def narrowed_matrix(self, matrix: sympy.MatrixBase, room: float) -> list[list[sympy.Expr]] | None:
        """Return the rows of a matrix with its widest entries named until it fits, or None if it never would."""
        rows: list[list[sympy.Expr]] = matrix.tolist()
        widths = {entry: self._width(entry) for row in rows for entry in row}
        if max(widths.values(), default=0) <= self._layout.room and self._layout.matrix(rows, room):
            return rows
        chosen: dict[sympy.Expr, sympy.Expr] = {}
        for entry in sorted(widths, key=widths.__getitem__, reverse=True):
            if entry.is_Symbol or widths[entry] <= 1.5:
                continue
            sample = sympy.Dummy()
            self._layout.relabel(sample, Label(self._letter(Role.ENTRY), str(len(widths) + self._counts[Role.ENTRY])))
            chosen[entry] = sample
            trial = [[chosen.get(cell, cell) for cell in row] for row in rows]
            is_plain = all(widths[cell] <= self._layout.room for cell in widths if cell not in chosen)
            if is_plain and self._layout.matrix(trial, room, may_shrink=False):
                # Entries of nearly the same width are treated alike.
                alike = {*chosen, *(x for x in widths if widths[x] >= max(0.75 * widths[entry], 2 * _SHORTEST))}
                return [[self.named(x, Role.ENTRY) if x in alike else x for x in row] for row in rows]
        return None

    def named(self, part: sympy.Expr, role: Role, owner: Label = _NO_OWNER) -> sympy.Symbol:
        """Return the name of a part of the formula of `owner`. Equal parts share one."""
        part = self.narrowed(part, owner)
        if part not in self._names:
            self._counts[role] += 1
            # Factors are sorted by name, so this one follows the parameters.
            name = self._names[part] = sympy.Dummy(f"~{len(self._names):04}")
            self._first.setdefault(role, name)
            self._layout.relabel(name, self._label(part, self._letter(role), self._counts[role], owner))
        return self._names[part]

    def _letter(self, role: Role) -> str:
        """Return a letter of the role that is free; failing that, its first letter doubled, tripled and so on."""
        letter = next((letter for letter in role.value if letter not in self._taken), role.value[0])
        while letter in self._taken:
            letter += role.value[0]
        return letter

    def _label(self, part: sympy.Expr, letter: str, count: int, owner: Label) -> Label:
        """Return a numbered label that keeps those indices of its owner, such as n or ±, on which the part depends."""
        running = set()
        for symbol in part.free_symbols:
            label = self._layout.label(symbol)
            is_index = symbol.is_integer or symbol == PLUS_MINUS
            running |= set(label.base if is_index else "") | set(label.sup)
            running |= set() if symbol.name in self._taken else set(label.sub)
        running = {char for char in running if char.isalpha() or char == "±"}
        sub = f"{count},{owner.sub}" if running & set(owner.sub) else str(count)
        return Label(letter, sub, owner.sup if running & set(owner.sup) else "")

    def _width(self, value: sympy.Expr) -> float:
        return ems(self._layout(value))

    def _is_long(self, number: int, room: float) -> bool:
        """Say whether the digits of a coefficient leave no room for a name beside them."""
        return self._width(sympy.Integer(number)) > max(room - _SHORTEST, 2 * _SHORTEST)

    def _enclosed(self, part: sympy.Expr, role: Role, owner: Label, room: float) -> sympy.Expr:
        """Return what can stand for a part that must stay on one line."""
        if not (part.is_Add or part.is_Integer):
            part = self.narrowed(part, owner, room)
        if self._width(part) <= max(room, _SHORTEST):
            return part
        return self.named(part, role, owner)

    def _factor(self, factor: sympy.Expr, owner: Label, room: float) -> sympy.Expr:
        if not factor.args or self._width(factor) <= room:
            return factor
        if factor.is_Add:
            return self.narrowed(factor, owner, room)
        if is_radical(factor):
            radicand = self._enclosed(factor.base, Role.RADICAND, owner, room - _FRAME)
            return sympy.Pow(radicand, factor.exp, evaluate=False)
        if factor.is_Pow:
            base = self.narrowed(factor.base, owner, room - _FRAME / 4)
            return sympy.Pow(base, self._enclosed(factor.exp, Role.OTHER, owner, room / 2), evaluate=False)
        if not factor.is_Function or not all(isinstance(argument, sympy.Expr) for argument in factor.args):
            return factor
        frame = _FRAME * 0.75 if isinstance(factor, sympy.Abs) else _FRAME * 1.5
        arguments = [self._enclosed(argument, Role.OTHER, owner, room - frame) for argument in factor.args]
        return factor.func(*arguments, evaluate=False)

    def _side(self, number: int, factors: list[sympy.Expr], role: Role, owner: Label, room: float) -> list[sympy.Expr]:
        """Return the factors above or below a fraction's bar, so that they fit there beside the `number`."""

        def fits(row: Sequence[sympy.Expr]) -> bool:
            whole = _product([*row] if number == 1 else [sympy.Integer(number), *row])
            return self._width(whole) <= room or self._width(_product(row)) <= _SHORTEST

        if fits(factors):
            return factors
        sums = [factor for factor in factors if (factor.base if factor.is_Pow else factor).is_Add]
        rest = [factor for factor in factors if factor not in sums]
        # An exponential or a modulus can stand behind the fraction, where a line may end.
        beside = [factor for factor in rest if role is Role.NUMERATOR and is_bulky(factor)]
        rest = [factor for factor in rest if factor not in beside]
        if fits([*rest, *sums]):
            return factors
        if not sums or not fits([*rest, sympy.Symbol("N_10") ** 2]):
            return [self.named(_product([*rest, *sums]), role, owner), *beside]
        if len(sums) == 1 and sums[0].is_Pow:
            return [*rest, sympy.Pow(self.named(sums[0].base, role, owner), sums[0].exp, evaluate=False), *beside]
        return [*rest, self.named(_product(sums), role, owner), *beside]


def _product(factors: Sequence[sympy.Expr]) -> sympy.Expr:
    return sympy.Mul(*(inner for factor in factors for inner in factors_of(factor)), evaluate=False)


def _in_groups(number: int, digits: int) -> sympy.Expr:
    """Write a whole number as a sum a × 10^k + …, in which no a has more than so many digits."""
    terms, rest, power = [], abs(number), 0
    while rest:
        rest, group = divmod(rest, 10**digits)
        signed = sympy.Integer(group if number > 0 else -group)
        if group:
            terms.append(_product([signed, sympy.Pow(10, power, evaluate=False)]) if power else signed)
        power += digits
    return sympy.Add(*terms, evaluate=False)


def _inverse(factor: sympy.Expr) -> sympy.Expr:
    base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
    return sympy.Pow(base, -exponent, evaluate=False)
