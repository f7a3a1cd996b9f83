"""What a user states beside a model, read in its names: operators, other values, and special cases."""

from collections.abc import Mapping
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy

from symlind.algebra.members import Alike
from symlind.algebra.operators import Operator, OperatorLike, as_operator, family_of, modes_of
from symlind.algebra.scalars import Scalar, scalar
from symlind.algebra.time import TIME
from symlind.errors import ModelError, SymlindError, warn_of_reading
from symlind.model.equation import MasterEquation
from symlind.model.sizes import changed
from symlind.model.validation import violated_conditions
from symlind.parsing.imaginary_units import imaginary_advice
from symlind.parsing.parser import defined_value, parse_operator, parse_scalar
from symlind.parsing.vocabulary import Vocabulary


@lru_cache(maxsize=8)
def vocabulary_of(equation: MasterEquation) -> Vocabulary:
    """Return the model's names, with every spelling that stands for one."""
    return Vocabulary(equation.modes, equation.parameters, equation.definitions)


def defined_values(equation: MasterEquation) -> dict[str, Scalar | Operator | None]:
    """Return what each definition stands for; None where a special case leaves it no value, as 1/g at g = 0."""
    found: dict[str, Scalar | Operator | None] = {}
    for name in (name for name in equation.definitions.texts if name not in equation.definitions.sizes):
        try:
            found[name] = defined_value(name, vocabulary_of(equation))
        except SymlindError:
            found[name] = None
    return found


def read_operator(equation: MasterEquation, text: OperatorLike | str) -> Operator:
    """Return an operator, given as one or as text."""
    if isinstance(text, (list, tuple)):
        raise TypeError("give one operator, not a list; ask once for each")
    if not isinstance(text, str):
        operator = as_operator(text)
        return (
            operator
            if equation.family or not (family := family_of(operator))
            else _on_members(equation, operator, family)
        )
    vocabulary = vocabulary_of(equation)
    operator = parse_operator(text, vocabulary, "operator")
    if advice := imaginary_advice(operator, [text], vocabulary):
        warn_of_reading(f"operator: {advice}")
    return operator


def _on_members(equation: MasterEquation, operator: Operator, alike: Alike) -> Operator:
    """Return an operator on alike members for the model in which they are written out."""
    for family in equation.definitions.families:
        if family.prototype == alike.prototype:
            sizes = {name: size for name, size in equation.definitions.sizes.items() if size}
            return alike.written_out(operator, [*map(family.member, family.numbers)]).subs(sizes)
    return operator


def read_observable(equation: MasterEquation, text: OperatorLike | str) -> Operator:
    """Return an operator, if all its modes and parameters are the model's."""
    operator = read_operator(equation, text)
    foreign = [mode.name for mode in modes_of(operator) if mode.representative not in equation.modes]
    foreign += sorted(symbol.name for symbol in operator.free_symbols - {*equation.parameters, TIME})
    if foreign:
        raise ModelError(f"{operator} has {', '.join(foreign)}, which the model does not.")
    if equation.family and (failed := violated_conditions(equation.family.having(modes_of(operator)), equation.values)):
        raise ModelError(f"{operator} names a member outside the family: it needs {failed[0]}.")
    return operator


def named_parameter(equation: MasterEquation, name: str) -> sympy.Symbol:
    """Return a parameter. A size counts as one even where its value has been put in."""
    if name in equation.definitions.sizes and name in equation.definitions.texts:
        return sympy.Symbol(name, real=True)
    return vocabulary_of(equation).parameter(name)


def read_values(equation: MasterEquation, given: Mapping[Any, Any], source: str) -> dict[sympy.Symbol, Scalar]:
    """Return exact values for parameters that are given by name. `source` names the request in a refusal."""
    values, vocabulary = {}, vocabulary_of(equation)
    known, keys = {symbol.name: symbol for symbol in equation.parameters}, set(map(str, given))
    for key, value in given.items():
        if isinstance(value, sympy.Expr):
            # A parameter that is being replaced may come back under its name with another assumption.
            meant = (x for x in value.free_symbols if x.name not in keys or x == sympy.Symbol(x.name))
            value = value.xreplace({x: known[x.name] for x in meant if x.name in known})
        symbol = named_parameter(equation, str(key))
        if symbol in values:
            raise ModelError(f"{source} gives {symbol} twice.")
        values[symbol] = parse_scalar(value, vocabulary, f"{source} {key}") if isinstance(value, str) else scalar(value)
    return values


def special_case(equation: MasterEquation, replacements: Mapping[Any, Any]) -> MasterEquation:
    """Return the model with parameters replaced by expressions, which may use one another."""
    exact = read_values(equation, replacements, "where")
    uses = {key: value.symbols() - {key} for key, value in exact.items()}
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        circle = " and ".join(sorted(set(map(str, error.args[1]))))
        raise ModelError(f"where replaces {circle} by one another, in a circle; leave one of them out.") from None
    # One replacement may use a parameter that another replaces.
    for _ in range(len(exact)):
        exact = {
            key: value.substitute({k: v for k, v in exact.items() if k != key and k not in v.symbols()})
            for key, value in exact.items()
        }
    return changed(equation, exact, is_special_case=True)


def with_defaults(equation: MasterEquation, values: Mapping[Any, Any]) -> MasterEquation:
    """Return the model with other default values."""
    return changed(equation, read_values(equation, values, "the value of"), is_special_case=False)
