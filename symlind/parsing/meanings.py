"""What a name stands for: an operator, a coefficient or a vector, whether it is declared or defined."""

from collections.abc import Callable

from symlind.algebra.modes import Mode
from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar, scalar
from symlind.errors import ParseError
from symlind.parsing.arithmetic import Number
from symlind.parsing.definitions import Defined, Evaluated
from symlind.parsing.name_resolution import Reading, read
from symlind.parsing.spelling import Spelling
from symlind.parsing.tokens import Role
from symlind.parsing.typography import ARROW
from symlind.parsing.values import Vector
from symlind.parsing.vocabulary import SPINS, Meaning, Vocabulary, operator_of

Evaluate = Callable[[str], Evaluated]
"""Gives the value of the definition with this name."""


class Meanings:
    """Looks up the names of one text."""

    def __init__(self, vocabulary: Vocabulary, evaluate: Evaluate) -> None:
        self._vocabulary, self._evaluate = vocabulary, evaluate
        self._readings: dict[Spelling, Reading] = {}

    def read(self, spelling: Spelling) -> Reading:
        """Return the factors that a spelling stands for, which are none if it is not declared."""
        if spelling not in self._readings:
            self._readings[spelling] = read(spelling, self._vocabulary) or ()
        return self._readings[spelling]

    def value(self, meaning: Meaning) -> Number:
        """Return the operator or the coefficient."""
        target = meaning.target
        if isinstance(target, Mode):
            return operator_of(target, meaning.part, meaning.adjoint)
        if isinstance(target, Defined):
            value = self._evaluate(target.name).value
            if meaning.adjoint and isinstance(value, Scalar):
                raise ParseError(f"{target.name} is no operator and takes no dagger or prime; is a space missing?")
            return value.dag() if meaning.adjoint and isinstance(value, Operator) else value
        if meaning.adjoint and target.is_real:
            raise ParseError(f"{target} is a real parameter and takes no dagger; is a space missing?")
        return scalar(target).conjugate() if meaning.adjoint else scalar(target)

    def is_operator(self, factor: Meaning | str) -> bool:
        """Say whether a factor is a mode's operator, or is defined as an operator."""
        if isinstance(factor, Meaning) and isinstance(factor.target, Defined):
            return isinstance(self._evaluate(factor.target.name).value, Operator)
        return isinstance(factor, Meaning) and isinstance(factor.target, Mode)

    def role(self, meaning: Meaning) -> Role | None:
        """Return how a spin was named, if this is one."""
        target = meaning.target
        if not (self._evaluate(target.name).is_bare_spin if isinstance(target, Defined) else isinstance(target, SPINS)):
            return None
        if not meaning.part:
            return Role.ADJOINT_SPIN if meaning.adjoint else Role.BARE_SPIN
        return Role.SIGNED_SPIN if meaning.part[0] in ("plus", "minus") else None

    def vector(self, spelling: Spelling) -> Vector | None:
        """Return (S_x, S_y, S_z) for the name S, if the model has these three as operators or as parameters."""
        if spelling.daggers or spelling.raised:
            return None
        components = []
        for axis in "xyz":
            reading = self.read(spelling._replace(scripts=(*spelling.scripts, axis)))
            if len(reading) != 1 or not isinstance(reading[0], Meaning):
                return None
            components.append(self.value(reading[0]))
        return Vector(tuple(components))

    def check_bold(self, spelling: Spelling, factor: Meaning | str) -> None:
        """A bold name without components is an operator in a bold font. Anything else would be a vector."""
        if not isinstance(factor, Meaning) or factor.part:
            return
        if ARROW in spelling.run or not self.is_operator(factor) or self.role(factor) is not None:
            name = factor.target.name
            raise ParseError(
                f"this is written as a vector, but it is {factor}. Write it in plain type; "
                f"a vector is a spin, or has the components {name}_x, {name}_y and {name}_z."
            )
