"""Linear systems as the text of a generated module, from which all their numbers come."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from symlind import limits
from symlind.algebra.elimination import Vector
from symlind.algebra.matrices import Matrix, Position, Values
from symlind.algebra.scalars import ZERO, I, Scalar
from symlind.algebra.tidy import size
from symlind.eigenvalues.numeric_matrices import EntryWriter
from symlind.errors import LimitError, ModelError, NoAnswer, SymlindError, UnsolvableError
from symlind.formulas import display
from symlind.formulas.display import Parameter
from symlind.formulas.expectations import expectations
from symlind.formulas.points import numbers_for
from symlind.formulas.python_function import (
    Signature,
    conditions_source,
    described,
    formula_table,
    kind_table,
    values_source,
)
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source, run
from symlind.formulas.python_printer import FunctionBody, as_tuple, identifier, listed
from symlind.methods.factorised import readout
from symlind.methods.linear_system import LinearSystem
from symlind.methods.stability import Damping
from symlind.model.equation import MasterEquation

_LONGEST_FORMULA = 3000
_LARGEST_QUICK = 8
"""Up to this many components, the points at which a formula fails go straight to the precise method."""


class Reading(Enum):
    """What is taken of a system's readouts y, with the functions of `numerics` that do it: in floats, and precisely."""

    EVOLUTION = "_evolution", "_precise_evolution"
    """y(t)."""
    LIMIT = "_long_time_limit", "_precise_limit"
    """y(∞)."""
    DECAY = "_long_time_limit", "_precise_decay"
    """y(∞), but only where nothing lasts that does not in general."""
    TRANSIENT_SPECTRUM = "_transient_spectrum", "_precise_transient_spectrum"
    """∫₀^∞ e^{−iωτ} [y(τ) − y(∞)] dτ."""
    WHOLE_SPECTRUM = "_whole_spectrum", "_precise_whole_spectrum"
    """∫₀^∞ e^{−iωτ} y(τ) dτ; for a first system, at ω = 0."""


def _conserved(system: LinearSystem) -> list[Vector]:
    """Without these, the test of decay fails at every point, and the precise method takes over."""
    try:
        with limits.bounded_work():
            return system.conserved
    except LimitError:
        return []


def _system_source(
    name: str, system: LinearSystem, entries: EntryWriter, conserved: Sequence[Vector], in_floats: bool, carrier: Scalar
) -> str:
    """Return the function that gives M, x(0) and C. Each set of linked components loses a common frequency."""
    body, parts, generator = entries.body, [], dict(system.generator.entries)
    stationary = {index for row in conserved for index in row}
    for part in system.generator.components():
        frequency = -entries.real_imag(system.generator[part[0], part[0]])[1] if stationary.isdisjoint(part) else ZERO
        for k in part if frequency else ():
            real, imaginary = entries.real_imag(system.generator[k, k])
            generator[k, k] = real + I * (imaginary + frequency)
        is_run = len(part) > 2 and part[-1] - part[0] == len(part) - 1
        components = (
            f"range({part[0]}, {part[-1] + 1})"
            if is_run and "range" not in entries.arguments
            else as_tuple(map(str, part))
        )
        parts.append(f"({body(entries.real(frequency, is_frequency=True))}, {components})")

    def table(letter: str, values: Mapping[Any, Scalar], is_generator: bool = False) -> str:
        cells = [
            f"{key}: {entries.entry(x, is_generator and key[0] == key[1])}" for key, x in sorted(values.items()) if x
        ]
        local = body.fresh(letter)
        body.statements.append(listed(f"{local} = {{", cells, "}"))
        return local

    rows: dict[Position, Scalar] = {(i, j): x for i, row in enumerate(conserved) for j, x in row.items()}
    fields = [table("M", generator, True), table("start", system.start), table("C", system.readout.entries)]
    fields += [table("conserved", rows) if rows else "{}", listed("[", parts, "]"), f"outputs={system.readout.rows}"]
    if in_floats and (cancellation := entries.cancellation()) != "1":
        fields.append(f"cancellation={cancellation}")
    if carrier:
        fields.append(f"carrier={body(entries.real(carrier, is_frequency=True))}")
    body.statements.append(listed("return _System(", fields, ")"))
    return body.function(name, entries.arguments, "dx/dt = Mx from x(0) = start, read as y = Cx.")


@contextmanager
def as_refusals() -> Iterator[None]:
    """Give what a generated function refuses as one of our errors."""
    try:
        yield
    except (ValueError, ArithmeticError) as error:
        kind = type(error) if isinstance(error, SymlindError) else ModelError
        raise kind(f"{str(error).rstrip('.')}.") from None


@dataclass(frozen=True, eq=False)
class CompiledCurve:
    """One system, or two of which the first one's readouts start the second, and what is made of the last readouts.

    `outputs` and `vanishing` are formulas in `readout(k)` and the parameters.
    Where one of the latter is not 0, `refusal` is raised.
    `requirements` are conditions on the arguments, by their messages. `damping` says where the transients decay, if
    that is short. A formula is run only if it `is_general`, and not merely the value at the defaults.
    A spectrum is read at ω + `carrier`. With `edges`, the systems are the segments that begin at those times.
    """

    equation: MasterEquation
    stages: tuple[tuple[LinearSystem, Reading], ...]
    variables: tuple[sympy.Symbol, ...] = ()
    outputs: tuple[sympy.Expr, ...] = (sympy.S.Zero,)
    shape: tuple[int, ...] = ()
    is_real: bool = False
    vanishing: tuple[sympy.Expr, ...] = ()
    refusal: str = ""
    requirements: Mapping[str, sympy.Basic] = field(default_factory=dict)
    damping: Damping | None = None
    is_general: bool = True
    carrier: Scalar = ZERO
    edges: tuple[Scalar, ...] = ()

    @cached_property
    def symbols(self) -> set[sympy.Symbol]:
        """The variables and parameters on which the result depends."""
        conditions = [*self.requirements.values(), *(self.damping.rates() if self.damping else ())]
        inside = [system.symbols() for system, _ in self.stages] + [x.symbols() for x in (self.carrier, *self.edges)]
        outside = (x.free_symbols.intersection(self.equation.parameters) for x in self.outputs)
        return set(self.variables).union(*inside, *outside, *(condition.free_symbols for condition in conditions))

    def _formula(self, name: str, form: display.Form | None, arguments: Sequence[str], backend: Backend) -> list[str]:
        """Return the function of the formula, if there is one that is worth running."""
        if form is None or not self.is_general:
            return []
        values = (value for _, value in (*form.definitions, *form.equations))
        if sum(size(x) for value in values for x in (value if value.is_Matrix else [value])) > _LONGEST_FORMULA:
            return []
        try:
            return [values_source(name, form, arguments, backend)]
        except UnsolvableError:  # It has numbered roots.
            return []

    def _damping_source(self, name: str, arguments: Sequence[str], backend: Backend) -> str:
        assert self.damping is not None
        body = FunctionBody(arguments, complex_roots=backend == "jax")
        body.statements.append(listed("return [", [*map(body, self.damping.rates())], "]"))
        return body.function(name, arguments, "The transients decay where all of these are positive.")

    def _tables(
        self,
        name: str,
        parameters: Sequence[sympy.Symbol],
        backend: Backend,
        form: display.Form | None,
        keywords: Sequence[Parameter] = (),
    ) -> Source:
        """Return the private functions of the curve, and the table `_NAME_CURVE` that lists them."""
        symbols = [*self.variables, *parameters]
        arguments = list(map(identifier, symbols))
        formula = self._formula(f"_{name}_values", form, arguments, backend)
        tests = {**self.requirements, **expectations(keywords, parameters, backend)}
        conditions = conditions_source(f"_{name}_conditions", tests, arguments)
        is_quick = not self.edges and all(system.size <= _LARGEST_QUICK for system, _ in self.stages)
        in_floats = backend == "jax" or (backend == "numpy" and not (formula and is_quick))
        private, stages = [*formula, *conditions], []
        places = [f"segment_{k}" for k in range(1, len(self.edges) + 1)] or ["first", "second"]
        for place, (system, reading) in zip(places, self.stages, strict=False):
            entries = EntryWriter(self.equation, parameters, trusts_rates=True)
            conserved = [] if reading is Reading.EVOLUTION else _conserved(system)
            carrier = self.carrier if place == "second" else ZERO
            private.append(_system_source(f"_{name}_{place}", system, entries, conserved, in_floats, carrier))
            precisely = "None" if backend == "jax" else reading.value[1]
            stages.append(as_tuple([f"_{name}_{place}", precisely, *([reading.value[0]] if in_floats else [])]))
        private.append(self._output_source(f"_{name}_output", arguments[len(self.variables) :]))

        attempts = [*(["_by_formula"] if formula else []), *(["_by_systems"] if in_floats else [])]
        fields = [f"axes={len(self.variables)}", f"stages={as_tuple(stages)}", f"output=_{name}_output"]
        fields.append(f"attempts={as_tuple(attempts if backend == 'numpy' else [])}")
        if count := sum(reading is not Reading.EVOLUTION for _, reading in self.stages):
            fields.append(f"limits={count}")
        if count and formula and self.damping is not None:
            private.append(self._damping_source(f"_{name}_damping", arguments[len(self.variables) :], backend))
            fields.append(f"decays=lambda *point: _all_positive(_{name}_damping, *point)")
        elif count and formula:
            fields.append("decays=_transients_decay")
        if self.edges:
            private.append(self._edges_source(f"_{name}_edges", arguments[len(self.variables) :]))
            fields.append(f"edges=_{name}_edges")
        if self.vanishing:
            fields.append(f"refusal={self.refusal!r}")
        names = f"_{name}_values" if formula else "None", f"_{name}_conditions" if conditions else "None"
        table = formula_table(kind_table(symbols, keywords), names[0], self.shape, self.is_real, names[1])
        table = f"_{name.upper()}_FORMULA = {table}"
        return Source((), (), tuple(private), (table, listed(f"_{name.upper()}_CURVE = _Curve(", fields, ")")))

    def _edges_source(self, name: str, parameters: Sequence[str]) -> str:
        body = FunctionBody(parameters)
        body.statements.append(listed("return [", [body(edge.expression()) for edge in self.edges], "]"))
        return body.function(name, parameters, "The times at which the segments begin.")

    def _output_source(self, name: str, parameters: Sequence[str]) -> str:
        body = FunctionBody(parameters)
        names = {readout(k): sympy.Symbol(body.fresh(f"y_{k + 1}")) for k in range(self.stages[-1][0].readout.rows)}
        made = (listed("[", [body(x.xreplace(names)) for x in side], "]") for side in (self.outputs, self.vanishing))
        body.statements.append(f"return {', '.join(made)}")
        return body.function(name, [*parameters, *map(str, names.values())])

    def _parameters(self, names: Iterable[str] = ()) -> list[sympy.Symbol]:
        """Return the parameters that matter, and those among `names`, which only broadcast."""
        return [symbol for symbol in self.equation.parameters if symbol in self.symbols or identifier(symbol) in names]

    def source(
        self, name: str, signature: Signature, backend: Backend, form: display.Form | None, about: str = ""
    ) -> Source:
        """Return the function that runs the formula where it holds and keeps its digits, and the systems elsewhere."""
        parameters = self._parameters(signature.names if self.variables else ())
        values = listed("[", map(identifier, (*self.variables, *parameters)), "]")
        call = listed("return _curve_at(", [f"_{name.upper()}_FORMULA", f"_{name.upper()}_CURVE", values], ")")
        about = about or (described(form) if form is not None else "Return the values.")
        public = Source((name,), (signature.function(name, backend, about, call),))
        return public + self._tables(name, parameters, backend, form, signature.parameters)

    @cached_property
    def _function(self) -> Any:
        signed = tuple(self.equation.not_negative)
        keywords = tuple(Parameter(x, None, x in self.symbols, signed) for x in self.equation.parameters)
        return run(self.source("values", Signature(self.variables, keywords), "numpy", None)).values

    def __call__(self, /, *variables: Any, **parameters: Any) -> Any:
        """Return the values from the systems alone. Parameters go by their names in Python, and have no defaults."""
        function = self._function
        with as_refusals():
            return function(*variables, **parameters)

    def values(self, point: Mapping[str, sympy.Expr]) -> list[Any]:
        """Return the true values at a point, as `ClosedForm.evaluate` lists them."""
        numbers = {identifier(symbol): complex(value) for symbol, value in numbers_for(self.symbols, point).items()}
        variables = [numbers.pop(identifier(symbol)) for symbol in self.variables]
        return [(self(*variables, **numbers) + 0j).tolist()]

    def _guard_symbols(self) -> list[sympy.Symbol]:
        if self.damping is not None:
            return sorted({symbol for rate in self.damping.rates() for symbol in rate.free_symbols}, key=str)
        return self._test._parameters()

    @cached_property
    def _test(self) -> "CompiledCurve":
        """The curve that is 0 where the transients decay, and refuses elsewhere."""
        stages = tuple((system, Reading.DECAY) for system, reading in self.stages if reading is not Reading.EVOLUTION)
        return CompiledCurve(self.equation, stages, is_real=True)

    def guard(self, name: str, backend: Backend) -> tuple[str, Source]:
        """Return a call that refuses where the transients do not decay, and what it needs."""
        symbols = self._guard_symbols()
        arguments = list(map(identifier, symbols))
        if self.damping is None:
            call = listed(
                "_curve_at(", [f"_{name.upper()}_FORMULA", f"_{name.upper()}_CURVE", listed("[", arguments, "]")], ")"
            )
            return call, self._test._tables(name, symbols, backend, None)
        table = f"_{name.upper()}_DAMPING = {formula_table(kind_table(symbols), f'_{name}_damping', (), True, 'None')}"
        call = listed("_require_decay(", [f"_{name.upper()}_DAMPING", listed("[", arguments, "]")], ")")
        return call, Source((), (), (self._damping_source(f"_{name}_damping", arguments, backend),), (table,))

    @cached_property
    def _guard(self) -> Any:
        call, needed = self.guard("decay", "numpy")
        signature = Signature((), tuple(map(Parameter, self._guard_symbols())))
        return run(Source(("decay",), (signature.function("decay", "numpy", "Test.", call),)) + needed).decay

    def decays(self, point: Mapping[str, sympy.Expr]) -> bool:
        """Say whether the transients decay at a point, so that the formula holds there."""
        if not self.is_general:
            return True  # The formula's own conditions then confine it to the defaults.
        numbers = numbers_for(self._guard_symbols(), point)
        try:
            with as_refusals():
                self._guard(**{identifier(symbol): complex(value) for symbol, value in numbers.items()})
        except NoAnswer:
            return False
        return True


def _plainly_settles(system: LinearSystem, numeric: LinearSystem, must_vanish: bool) -> bool:
    """Say whether each mode clearly decays, but for that of one conserved quantity."""
    matrix = numeric.generator.numbers()
    if not matrix.size or not np.isfinite(matrix).all():
        return not matrix.size
    slow = np.count_nonzero(np.linalg.eigvals(matrix).real >= -1e-6 * abs(matrix).max())
    if slow != 1 or len(conserved := _conserved(system)) != 1:
        return not slow
    return not (must_vanish and Matrix.of_rows(conserved, system.size).apply(system.start))


def require_limit(equation: MasterEquation, system: LinearSystem, values: Values, must_vanish: bool = False) -> None:
    """Refuse a system whose readouts grow or oscillate for ever at these values of all its parameters.

    A system that `must_vanish` starts from the difference of two states, and is also refused unless it tends to 0.
    """
    numeric = system.at(values)
    if not _plainly_settles(system, numeric, must_vanish):
        vanishing = tuple(map(readout, range(system.readout.rows))) if must_vanish else ()
        CompiledCurve(equation, ((numeric, Reading.LIMIT),), vanishing=vanishing, refusal="it depends on the start")()
