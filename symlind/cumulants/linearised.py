"""The quadratic model of the fluctuations about a mean field: a → ā + a, kept to second order.

A collective spin is turned to its mean direction, and then becomes a boson after Holstein and Primakoff.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from operator import mul

import numpy as np
import sympy

from symlind.algebra.ladders import lowering
from symlind.algebra.modes import Boson, Ensemble, Letter, Mode, Spin
from symlind.algebra.operators import Operator, as_operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import HALF, ZERO, I, Scalar, scalar
from symlind.algebra.superoperators import Channel, Dissipator
from symlind.algebra.words import word_degree
from symlind.cumulants.estimates import with_estimate
from symlind.cumulants.fixed_points import Solution
from symlind.cumulants.steady import SteadyMoments, briefly, mean_at, steady_equations
from symlind.errors import NoAnswer, UnsolvableError
from symlind.formulas.approximation import Approximation
from symlind.formulas.names import Namer, label_of
from symlind.methods.start import InitialState
from symlind.methods.stated_start import lowest_state
from symlind.model.equation import MasterEquation
from symlind.model.observables import amplitudes, occupations

_HIGHER = "`emission --cumulants 2` gives the spectrum."


def _of_degree(operator: Operator, degree: int) -> Operator:
    return operator_sum(from_word(word) * x for word, x in words_of(operator).items() if word_degree(word) == degree)


def _length(mode: Spin | Ensemble) -> Scalar:
    return scalar(mode.j) if isinstance(mode, Spin) else scalar(mode.count) * HALF


class Linearisation:
    """Each mode keeps its name, for its fluctuation. Its mean is a new parameter, whose default is the steady value."""

    def __init__(self, equation: MasterEquation, start: InitialState | None) -> None:
        for mode in equation.modes:
            if mode.member or not isinstance(mode, (Boson, Spin, Ensemble)):
                raise UnsolvableError(
                    f"only bosons and collective spins have a quadratic model of their fluctuations, and {mode.name} "
                    f"is a {'family' if mode.member else mode.kind}. {_HIGHER}"
                )
        self._original, self._namer = equation, Namer(equation.names)
        self._values: dict[sympy.Symbol, Scalar] = {}
        spins = [mode for mode in equation.modes if not isinstance(mode, Boson)]
        operators = [*(amplitudes(mode)[0] for mode in equation.modes), *(occupations(mode)[0] for mode in spins)]
        self._steady = SteadyMoments(steady_equations(equation, 1, operators, start or lowest_state(equation)))
        self._means = mean_at(self._steady.flow, self._standing())
        means = dict(zip(operators, map(complex, self._means), strict=True))
        self._images = {mode: self._image_of(mode, means) for mode in equation.modes}

    def _standing(self) -> Solution:
        end = self._steady.settled.end
        if not isinstance(end, Solution):
            raise NoAnswer("the mean field ends on a limit cycle, so there is no point to linearise about.")
        if end.y[self._steady.flow.compiled.charges.any(axis=1)].any():
            raise NoAnswer(f"the phase of the mean field is free, and diffuses away from any linearisation. {_HIGHER}")
        return end

    def _parameter(self, mode: Mode, value: complex) -> Scalar:
        """Return the parameter ā for a mean that is not 0."""
        if not value:
            return ZERO
        label = label_of(mode.name)._replace(accent="bar")
        symbol = self._namer.symbol(label, **({"complex": True} if value.imag else {"real": True}))
        self._values[symbol] = scalar(value)
        return scalar(symbol)

    def _image_of(self, mode: Mode, means: Mapping[Operator, complex]) -> tuple[Operator, Operator]:
        """Return the lowering operator and the z component. The parameter of a spin is ζ = ⟨J₋⟩/(|⟨J⟩| − ⟨J_z⟩)."""
        b, mean = lowering(Boson(mode.name)), means[amplitudes(mode)[0]]
        if not isinstance(mode, (Spin, Ensemble)):
            return b + self._parameter(mode, mean), as_operator(0)
        j, height = _length(mode), means[occupations(mode)[0]].real
        minus, z = b * scalar(sympy.sqrt(2 * j.expression())), b.dag() * b - j
        if not mean and height > 0:
            return minus.dag(), -z
        zeta = self._parameter(mode, mean and mean / (np.hypot(abs(mean), height) - height))
        norm = 1 + zeta * zeta.conjugate()
        turned = (minus - minus.dag() * zeta**2 - z * (2 * zeta)) / norm
        return turned, (z * (2 - norm) + minus.dag() * zeta + minus * zeta.conjugate()) / norm

    def _letter(self, mode: Mode, letter: Letter) -> Operator:
        minus, z = self._images[mode]
        casimir = _length(mode) * (_length(mode) + 1) if isinstance(mode, Ensemble) else ZERO
        return minus.dag() ** letter.up * z**letter.z * minus**letter.down * casimir**letter.casimir

    def expansion(self, operator: Operator) -> list[Operator]:
        """Return an operator's terms of the orders 0, 1 and 2 in the fluctuations."""
        terms = (
            reduce(mul, (self._letter(*item) for item in word), as_operator(x))
            for word, x in words_of(operator).items()
        )
        whole = operator_sum(terms)
        return [_of_degree(whole, degree) for degree in range(3)]

    def _label(self) -> Approximation:
        equations, broken = self._steady.equations, self._steady.equations.unbroken.keeps_at_zero
        is_comparable = not any(
            y and broken(equations.word(k)) for (k, _), y in zip(equations.unknowns, self._standing().y, strict=True)
        )
        label = (
            with_estimate(equations, self._means, briefly)[0]
            if is_comparable and self._means.any()
            else equations.label()
        )
        names = ", ".join(map(str, self._values))
        fixed = f" The mean field ({names}) does not follow a change of the other parameters." if names else ""
        return replace(
            label, description=f"linearised about the mean field, so that each mode is its fluctuation.{fixed}"
        )

    def equation(self) -> MasterEquation:
        """Return the quadratic model. The mean A₀ of a jump gives H the term (i/2)(A₀* A₂ − A₀ A₂†)."""
        original = self._original
        terms, channels = [self.expansion(original.hamiltonian)[2]], []
        for rate, jump, partner in original.dissipator.channels:
            first, second = self.expansion(jump), self.expansion(partner)
            channels.append(Channel(rate, first[1], second[1]))
            terms.append((second[0].dag() * first[2] - first[0] * second[2].dag()) * (I * HALF * rate))
        return MasterEquation(
            operator_sum(terms),
            Dissipator(channels),
            f"{original.name}_linearised",
            tuple(Boson(mode.name) for mode in original.modes),
            (*original.parameters, *self._values),
            {**original.values, **self._values},
            label=self._label().after(original.approximation),
        )
