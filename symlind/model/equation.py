"""The master equation dρ/dt = −i[H, ρ] + Σ rate·D[c]ρ, with its modes and parameters."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property

import sympy

from symlind import limits
from symlind.algebra.identities import common_angles, split_roots
from symlind.algebra.ladders import checked_name
from symlind.algebra.members import Alike, names_a_member
from symlind.algebra.mode_changes import ModeChange
from symlind.algebra.modes import Mode, Spin
from symlind.algebra.operators import Operator, modes_of, terms_of, with_coefficients
from symlind.algebra.scalars import HALF, I, Scalar, ScalarLike, scalar
from symlind.algebra.superoperators import Channel, Dissipator, Superoperator, damping, has_index, scommutator
from symlind.algebra.tidy import tidy
from symlind.algebra.time import TIME, steps_in
from symlind.errors import ModelError
from symlind.formulas.approximation import Approximation
from symlind.formulas.names import python_name
from symlind.model import validation
from symlind.model.provenance import Dropped, Frame, SeriesRequest, rotating_wave_label
from symlind.model.sources import Source
from symlind.parsing.definitions import NO_DEFINITIONS, Definitions
from symlind.parsing.parser import Convention
from symlind.parsing.time_dependence import BARE_FACTOR, FROZEN, looks_constant, looks_timed

# A generated module with one of these names would be imported in the place of a library that it needs.
_LIBRARIES = {"cmath", "collections", "contextlib", "decimal", "fractions", "functools", "itertools", "math", "numbers"}
_LIBRARIES |= {"operator", "random", "types", "typing", "warnings"}
_LIBRARIES |= {"jax", "mpmath", "numpy", "scipy", "symlind", "sympy"}

_UNITS = "H is not divided by hbar, since ħ = 1 here: give H as an angular frequency, and do not declare hbar."


@dataclass(frozen=True, eq=False)
class MasterEquation:
    """A checked model. `modes` and `parameters` keep the given order and gain whatever else occurs.

    `values` holds the default values, which are exact numbers. `charge` is the excitation number if the
    user has chosen one. `written` is the model that this one is the `unified` form of. `doubts` are the warnings
    about the text from which it was read, and `conventions` say how that was understood. A model with families keeps
    its `source`, to be read again at another size. Of a family of symbolic size, `modes` has one representative.

    A model that the engine has taken into a `frame`, or past its last pulse, keeps the one that was `stated`.
    `dropped` lists what the rotating-wave approximation has left out, and is None where that was not asked for.
    `label` names any further approximation, and `series` asks for one in every answer.
    """

    hamiltonian: Operator
    dissipator: Dissipator
    name: str = "model"
    modes: tuple[Mode, ...] = ()
    parameters: tuple[sympy.Symbol, ...] = ()
    values: Mapping[sympy.Symbol, Scalar] = field(default_factory=dict)
    charge: Operator | None = None
    description: str = ""
    written: "MasterEquation | None" = None
    doubts: tuple[str, ...] = ()
    definitions: Definitions = NO_DEFINITIONS
    conventions: tuple[Convention, ...] = ()
    source: Source | None = None
    stated: "MasterEquation | None" = None
    frame: Frame | None = None
    dropped: tuple[Dropped, ...] | None = None
    label: Approximation | None = None
    series: SeriesRequest | None = None

    def __post_init__(self) -> None:
        acting = {mode.representative for operator in self.operators for mode in modes_of(operator)} - set(self.modes)
        modes = (*self.modes, *sorted(acting, key=lambda mode: mode.order))
        object.__setattr__(self, "modes", modes)
        parameters = (*self.parameters, *sorted(self.occurring - set(self.parameters), key=str))
        object.__setattr__(self, "parameters", parameters)
        if not modes:
            raise ModelError("the model has no mode; declare a boson, a qubit or another kind.")
        limits.MODES.check(len(modes))
        for item in (*modes, *parameters):
            if item.name in self.definitions.texts:
                raise ModelError(f"{item.name} is a definition, and cannot also be a mode or a parameter.")
        names = [*self.names, *([TIME.name] if self.is_timed else [])]
        for name, count in Counter(python_name(checked_name(name)) for name in names).items():
            if count > 1:
                raise ModelError(f"{name} names two different things; rename one, or give both one assumption.")
        validation.check_steps(self.coefficients)
        validation.check_hermitian(self.hamiltonian, self.dissipator)
        validation.check_values(self.coefficients, self.dissipator, modes, self.values)
        if self.family and (has_index(self.hamiltonian) or names_a_member(self.operators)):
            raise ModelError("H and the jumps treat all N members alike; to name one, give the model as text.")

    @property
    def family(self) -> Alike | None:
        """The family of symbolic size, if there is one."""
        return next((mode.member.family for mode in self.modes if mode.member), None)

    @property
    def operators(self) -> list[Operator]:
        """The Hamiltonian and every jump."""
        return [self.hamiltonian, *(jump for _, *jumps in self.dissipator.channels for jump in jumps)]

    @property
    def coefficients(self) -> list[Scalar]:
        """The coefficients of the Hamiltonian and of the jumps, and the rates."""
        inside = (value for operator in self.operators for value in terms_of(operator).values())
        return [*inside, *(channel.rate for channel in self.dissipator.channels)]

    @cached_property
    def is_timed(self) -> bool:
        """Whether H or the dissipator depends on time."""
        return any(TIME in value.symbols() for value in self.coefficients)

    @property
    def is_pulsed(self) -> bool:
        """Whether something is switched on or off."""
        return any(map(steps_in, self.coefficients))

    @property
    def approximation(self) -> Approximation | None:
        """The label of every result, if the model is not the exact one."""
        waves = None if self.dropped is None else rotating_wave_label(self.dropped, self.values)
        return waves if self.label is None else self.label.after(waves)

    def labelled(self, label: Approximation) -> "MasterEquation":
        """Return the model with the label of a further approximation, which all its results then carry."""
        return replace(self, label=label.after(self.label))

    @property
    def _label_elsewhere(self) -> Approximation | None:
        """The label at other values of the parameters, where its error is not known."""
        return None if self.label is None else replace(self.label, error=None)

    @property
    def rates(self) -> list[Scalar]:
        """The constant rates of the terms D[A], which unlike those of D[A, B] cannot be negative."""
        channels = self.dissipator.channels
        return [rate for rate, jump, partner in channels if jump == partner and TIME not in rate.symbols()]

    @cached_property
    def not_negative(self) -> list[sympy.Expr]:
        """The parameters with a declared sign, and the rates whose sign does not follow from those."""
        rates = [tidy(rate).as_content_primitive()[1] for rate in self.rates if rate.symbols()]
        signed = [x for x in self.parameters if (x.is_nonnegative and x not in self.spins) or x in rates]
        signs = {x: sympy.Dummy(nonnegative=True) for x in signed}
        return [*signed, *(rate for rate in dict.fromkeys(rates) if not rate.xreplace(signs).is_nonnegative)]

    @property
    def as_read(self) -> "MasterEquation":
        """The model with its coefficients as the user wrote them."""
        return self.written or self

    @property
    def warnings(self) -> list[str]:
        """One line for each way in which the model is valid, but probably not the one that was meant."""
        has_units = any(symbol.name in ("hbar", "ħ") and value != 1 for symbol, value in self.values.items())
        found = list(self.doubts)
        if any(map(looks_timed, self.as_read.coefficients)):
            found.append(FROZEN)
        if any(map(looks_constant, self.coefficients)):
            found.append(BARE_FACTOR)
        if has_units and Convention.MASTER_EQUATION not in self.conventions:
            found.append(_UNITS)
        return found

    @cached_property
    def unified(self) -> "MasterEquation":
        """The same model with one form for each angle and each root, so that its polynomials factor."""
        if self.written or self.is_timed:
            return self
        images = split_roots(self.coefficients, self.rates) | common_angles(self.coefficients)
        if not images:
            return self

        def rewritten(operator: Operator) -> Operator:
            return with_coefficients(operator, lambda value: value.mapped(images))

        channels = (Channel(rate.mapped(images), rewritten(a), rewritten(b)) for rate, a, b in self.dissipator.channels)
        return replace(self, hamiltonian=rewritten(self.hamiltonian), dissipator=Dissipator(channels), written=self)

    @property
    def spins(self) -> set[sympy.Expr]:
        """The j of each spin, a number or a symbol."""
        return {mode.j for mode in self.modes if isinstance(mode, Spin)}

    @cached_property
    def occurring(self) -> set[sympy.Symbol]:
        """The parameters on which the model depends."""
        symbols = {symbol for operator in self.operators for symbol in operator.free_symbols}
        symbols.update(symbol for channel in self.dissipator.channels for symbol in channel.rate.symbols())
        symbols.update(self.stated.occurring if self.stated else ())
        symbols.update(self.family.count.free_symbols if self.family else ())
        return symbols.union(*(j.free_symbols for j in self.spins)) - {TIME}

    @property
    def has_values(self) -> bool:
        """Whether every parameter that matters has a default value."""
        return self.occurring <= self.values.keys()

    @property
    def names(self) -> list[str]:
        """The names that the user has taken. That of a defined operator is free, since no formula could hold it."""
        declared = [*(mode.name for mode in self.modes), *(symbol.name for symbol in self.parameters)]
        return [*declared, *self.definitions.coefficients]

    @property
    def identifier(self) -> str:
        """The name as a Python module and a file may carry it."""
        letters = (char if f"a{char}".isidentifier() else "_" for char in unicodedata.normalize("NFKC", self.name))
        plain = re.sub("_+", "_", "".join(letters))[:60].strip("_") or "model"
        return python_name(plain if plain.isidentifier() and plain not in _LIBRARIES else f"model_{plain}")

    @cached_property
    def liouvillian(self) -> Superoperator:
        """L = −i[H, ·] + Σ rate·D[c]."""
        return scommutator(self.hamiltonian) * -I + self.dissipator

    @cached_property
    def effective_hamiltonian(self) -> Operator:
        """H̃ = H − (i/2) Σ rate·c†c."""
        return self.hamiltonian - damping(self.dissipator) * (I * HALF)

    def parameter(self, key: str | sympy.Symbol) -> sympy.Symbol:
        """Return the parameter with the given name."""
        known = {name: symbol for symbol in self.parameters for name in (python_name(symbol.name), symbol.name)}
        if str(key) not in known:
            nearest = "".join(f" Did you mean {name}?" for name in get_close_matches(str(key), known, 1))
            listed = ", ".join(map(str, self.parameters)) or "none"
            raise ModelError(f"{key} is not a parameter of {self.name} (it has {listed}).{nearest}")
        return known[str(key)]

    def with_values(self, values: Mapping[sympy.Symbol, ScalarLike]) -> "MasterEquation":
        """Return the model with other default values."""
        exact = {key: scalar(value) for key, value in values.items()}
        return replace(self, values={**self.values, **exact}, label=self._label_elsewhere if exact else self.label)

    def where(self, replacements: Mapping[sympy.Symbol, ScalarLike]) -> "MasterEquation":
        """Return the model with parameters replaced by exact expressions, all at once."""
        exact = {symbol: scalar(value) for symbol, value in replacements.items()}
        for symbol, value in exact.items():
            validation.check_assumption(symbol, value)
        remaining = {symbol for value in exact.values() for symbol in value.symbols()}
        kept = tuple(symbol for symbol in self.parameters if symbol not in exact or symbol in remaining)
        return MasterEquation(
            self.hamiltonian.subs(exact),
            self.dissipator.subs(exact),
            self.name,
            tuple(mode.substitute(exact) for mode in self.modes),
            kept,
            {symbol: value for symbol, value in self.values.items() if symbol in kept},
            None if self.charge is None else self.charge.subs(exact),
            self.description,
            doubts=self.doubts,
            definitions=self.definitions.where(exact),
            conventions=self.conventions,
            source=self.source,
            dropped=None if self.dropped is None else tuple(item.where(exact) for item in self.dropped),
            label=self._label_elsewhere,
            series=self.series if self.series and set(self.series.small) <= set(kept) else None,
        )

    def values_of(self, symbols: Iterable[sympy.Symbol]) -> dict[sympy.Symbol, Scalar]:
        """Return the default values of `symbols`, or say which are missing."""
        wanted = set(symbols)
        if missing := [symbol.name for symbol in self.parameters if symbol in wanted - self.values.keys()]:
            raise ModelError(
                f"no value for {', '.join(missing)}. Give one under [parameters], with --set {missing[0]}=VALUE, "
                "or in Python with model.with_values(…)."
            )
        return {symbol: value for symbol, value in self.values.items() if symbol in wanted}

    def change_modes(self, images: Mapping[Operator, Operator]) -> "MasterEquation":
        """Return the same model in other modes, each old lowering operator being replaced by its image."""
        change = ModeChange(images, self.modes)
        kept = [mode for mode in self.modes if mode not in change.images]
        brought = {mode for image in change.images.values() for mode in modes_of(image)} - set(kept)
        validation.check_same_space(list(change.images), list(brought))
        channels = (Channel(rate, change(a), change(b)) for rate, a, b in self.dissipator.channels)
        return replace(
            self,
            hamiltonian=change(self.hamiltonian),
            dissipator=Dissipator(channels),
            modes=tuple(sorted([*kept, *brought], key=lambda mode: mode.order)),
            charge=None,
            definitions=self.definitions.without_operators(),
            source=None,
        )
