"""Writing modes in terms of others, after checking that the commutation rules survive."""

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import combinations

from symlind.algebra.ladders import lowering
from symlind.algebra.modes import Atom, Boson, Ensemble, Fermion, Letter, Mode, Qubit, Spin
from symlind.algebra.operators import (
    Operator,
    anticommutator,
    as_operator,
    commutator,
    from_word,
    modes_of,
    operator_sum,
    words_of,
)
from symlind.algebra.scalars import HALF
from symlind.errors import ModelError


class ModeChange:
    """A map from the lowering operators of some modes to operators with the same algebra.

    `others` are the modes that stay as they are; the images must (anti)commute with them too.
    """

    def __init__(self, images: Mapping[Operator, Operator], others: Iterable[Mode] = ()) -> None:
        self.images = {_mode_lowered_by(old): as_operator(new) for old, new in images.items()}
        for mode, image in self.images.items():
            _check_algebra(mode, image)
        kept = [(mode, operator) for mode in others if mode not in self.images for operator in _generators(mode)]
        for (first, x), (second, y) in combinations([*self.images.items(), *kept], 2):
            if first in self.images:
                bracket = anticommutator if first.anticommutes and second.anticommutes else commutator
                if wrong := bracket(x, y) or bracket(x, y.dag()):
                    raise ModelError(
                        f"after the change {first.name} and {second.name} are not independent: "
                        f"their {bracket.__name__} is {wrong} instead of 0."
                    )

    def __call__(self, operator: Operator) -> Operator:
        return operator_sum(
            reduce(Operator.__mul__, (self._letter(*item) for item in word), as_operator(coefficient))
            for word, coefficient in words_of(operator).items()
        )

    def _letter(self, mode: Mode, letter: Letter) -> Operator:
        if mode not in self.images:
            return from_word(((mode, letter),))
        down = self.images[mode]
        result = down.dag() ** letter.up
        if letter.z or letter.casimir:
            z = commutator(down.dag(), down) * HALF
            result *= z**letter.z * (down.dag() * down + z * (z - 1)) ** letter.casimir
        return result * down**letter.down


def _generators(mode: Mode) -> list[Operator]:
    if isinstance(mode, Atom):
        return [from_word(((mode, Letter(0, level, z=1)),)) for level in range(1, mode.size)]
    return [lowering(mode)]


def _mode_lowered_by(operator: Operator) -> Mode:
    modes = modes_of(as_operator(operator))
    if len(modes) != 1 or isinstance(modes[0], Atom) or operator != lowering(modes[0]):
        raise ModelError(f"a change of modes replaces lowering operators, such as a or σ₋, and not {operator}.")
    return modes[0]


def _check_algebra(mode: Mode, down: Operator) -> None:
    up = down.dag()
    rules: dict[str, Operator] = {}
    if isinstance(mode, Boson):
        rules["[a, a†] = 1"] = commutator(down, up) - 1
    elif isinstance(mode, (Fermion, Qubit)):
        rules["{f, f†} = 1"] = anticommutator(down, up) - 1
        rules["f² = 0"] = down * down
    else:
        z = commutator(up, down) * HALF
        rules["[J_z, J₋] = −J₋"] = commutator(z, down) + down
        if isinstance(mode, Spin):
            rules["J² = j(j + 1)"] = up * down + z * (z - 1) - mode.j * (mode.j + 1)
        elif isinstance(mode, Ensemble):
            casimir = up * down + z * (z - 1)
            spins = (j for j, _ in mode.multiplets(mode.count // 2))
            rules["J ≤ N/2"] = reduce(Operator.__mul__, (casimir - j * (j + 1) for j in spins))
    for rule, excess in rules.items():
        if excess:
            raise ModelError(f"{down} cannot stand for the {mode.kind} {mode.name}: {rule} is off by {excess}.")
