"""A model as plain data, from which both symlind's input and the brute force are made."""

import cmath
import math
from dataclasses import dataclass, field
from typing import NamedTuple

FUNCTIONS = {"i": 1j, "pi": math.pi, "exp": cmath.exp, "sqrt": math.sqrt, "cos": math.cos}
FUNCTIONS |= {"t": None, "step": lambda x: float(x >= 0)}


def number(text, values=None):
    """Return the value of a coefficient. It is written so that both Python and symlind can read it."""
    return eval(str(text), FUNCTIONS | (values or {}))


class Term(NamedTuple):
    """A coefficient times a word, which is a product of operators such as "a† s_-"."""

    coefficient: str
    word: str
    plus_adjoint: bool = False

    def __str__(self):
        product = self.word if self.coefficient == "1" else f"{self.coefficient} {self.word}"
        return f"({product} + h.c.)" if self.plus_adjoint else product


class Jump(NamedTuple):
    """rate·D[Σ terms]."""

    rate: str
    terms: tuple

    def __str__(self):
        return f"{self.rate} D[{' + '.join(map(str, self.terms))}]"


def jump(rate, word):
    return Jump(rate, (Term("1", word),))


@dataclass
class Case:
    """A model, the `defaults` at which its results are derived, and the `point` at which they are evaluated.

    `weights` gives the excitations of each quantum of a mode, or of each level of an atom. `cutoffs` is set where
    the jumps add excitations. `by_moments` says that the equations of the first and second moments close.
    """

    modes: dict
    hamiltonian: list
    jumps: list
    weights: dict = field(default_factory=dict)
    cutoffs: tuple = ()
    by_moments: bool = False
    observables: tuple = ()
    defaults: dict = field(default_factory=dict)
    point: dict = field(default_factory=dict)
    general: dict = field(default_factory=dict)
    with_sums: tuple = ()
    """The same model for symlind, where that is stated with a family: H, the dissipator, the modes, and N."""

    @property
    def is_finite(self):
        return "boson" not in self.modes.values()

    @property
    def with_size(self):
        """The point, with the N of a family."""
        return self.point | ({"N": self.with_sums[-1]} if self.with_sums else {})

    def source(self):
        """Return the Python that makes the model in symlind."""
        if self.with_sums:
            hamiltonian, dissipator, modes, count = self.with_sums
            return f"Model({hamiltonian!r}, {dissipator!r}, modes={modes}, parameters={self.defaults | {'N': count}})"
        hamiltonian = " + ".join(map(str, self.hamiltonian)) or "0"
        dissipator = " + ".join(map(str, self.jumps))
        return f"Model({hamiltonian!r}, {dissipator!r}, modes={self.modes}, parameters={self.defaults})"


def floats(values):
    """Return a point as a user passes it to a function, with math.pi for "pi"."""
    return {name: number(value) for name, value in values.items()}
