"""Functions of time or frequency, each stated as one linear system or two in a row."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import sympy

from symlind.algebra.operators import Operator
from symlind.algebra.scalars import ZERO, Scalar
from symlind.dynamics.compiled_curve import CompiledCurve, Reading
from symlind.dynamics.long_time import requirements
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.formulas.names import Label
from symlind.methods.factorised import FIRST_READOUT
from symlind.methods.linear_system import LinearSystem
from symlind.methods.method import Method
from symlind.methods.start import InitialState
from symlind.model.pulses import Schedule


class FirstStage(Enum):
    """How the first system's readouts are taken."""

    AT_A_TIME = Reading.EVOLUTION
    IN_THE_LIMIT = Reading.LIMIT
    INTEGRATED = Reading.WHOLE_SPECTRUM


class Output(Enum):
    """What is made of the last system's readout y, or of F(ω) = ∫₀^∞ e^{−iωτ} y(τ) dτ."""

    IN_TIME = auto()
    SPECTRUM = auto()
    """Re F/π."""
    RESPONSE = auto()
    """|F|²."""


@dataclass(frozen=True)
class CurveProblem:
    """What to compute. `kind` names the generated function, and `name` the formula's left side.

    `observable` is the operator whose mean, or whose emission, is asked for.
    """

    solver: BlockSpectrum
    kind: str
    title: str
    name: str | Label
    method: Method
    first: LinearSystem
    second: LinearSystem | None = None
    first_stage: FirstStage = FirstStage.AT_A_TIME
    output: Output = Output.IN_TIME
    is_real: bool = False
    notes: tuple[str, ...] = ()
    observable: Operator | None = None
    initial: InitialState | None = None
    polynomial: Scalar = FIRST_READOUT
    """What is made of the last system's readouts, for a function of time."""
    is_formula_alone: bool = False
    """Whether no finite system is behind the formula, as for a coherent start with a symbolic amplitude."""
    carrier: Scalar = ZERO
    """The ν of an operator that turns as e^{iνt} in the frame; its spectrum at ω is the frame's at ω + ν."""
    divisors: tuple[int, ...] = ()
    """The constant components of the second system by which the polynomial divides its first readout."""
    schedule: Schedule | None = None
    later: tuple[LinearSystem, ...] = ()
    """The systems of a pulse sequence after its first segment."""
    peak: "CurveProblem | None" = None
    """The problem that holds the coherent peak, where this one has lost a part of it."""

    @property
    def systems(self) -> list[LinearSystem]:
        """All the systems, in the order of time."""
        return [self.first, *self.later] if self.second is None else [self.first, self.second]

    @property
    def has_coherent_peak(self) -> bool:
        """Whether this is a steady spectrum, which leaves out the delta peak of what is stationary."""
        return self.first_stage is FirstStage.IN_THE_LIMIT and self.output is Output.SPECTRUM

    def symbols(self) -> set[sympy.Symbol]:
        """Return the parameters that occur in the systems."""
        return self.carrier.symbols().union(*(system.symbols() for system in self.systems))

    def variables(self, solver: BlockSpectrum) -> tuple[sympy.Symbol, ...]:
        """Return the symbols for the time, both times, or the frequency, and take their names in `solver`."""
        letter = solver.definitions.namer.letter
        if self.output is not Output.IN_TIME:
            return (letter(["omega", "nu", "Omega", "f"], real=True),)
        times = [letter(["t", "s", "tau", "T"], nonnegative=True)] if self.first_stage is FirstStage.AT_A_TIME else []
        delays = [] if self.second is None else [letter(["tau", "s", "u"], nonnegative=True)]
        return (*times, *delays)

    @cached_property
    def compiled(self) -> CompiledCurve:
        """The problem as numbers, for which no formula is needed."""
        variables, y = self.variables(BlockSpectrum(self.solver.equation)), self.polynomial.expression()
        stages, conditions = (
            [(self.first, self.first_stage.value)],
            requirements(self.solver, self.initial, self.systems),
        )
        if self.output is Output.IN_TIME:
            conditions |= {f"the time {t} is at least 0": sympy.Ge(t, 0, evaluate=False) for t in variables}
            reading, value = Reading.EVOLUTION, y
        else:
            reading = Reading.TRANSIENT_SPECTRUM if self.has_coherent_peak else Reading.WHOLE_SPECTRUM
            value = sympy.re(y) / sympy.pi if self.output is Output.SPECTRUM else sympy.Abs(y) ** 2
        if self.second is not None:
            stages.append((self.second, reading))
        stages += [(system, Reading.EVOLUTION) for system in self.later]
        edges, _, order = self.schedule or ((), (), ())
        conditions |= {f"the order of the pulses needs {x}": x for x in order}
        curve = CompiledCurve(self.solver.equation, tuple(stages), variables, (value,), (), self.is_real)
        return replace(curve, requirements=conditions, carrier=self.carrier, edges=edges)
