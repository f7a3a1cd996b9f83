"""Changes to a model with families. Another size, or members that are written out, mean reading it again."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import sympy

from symlind import limits
from symlind.algebra.scalars import Scalar
from symlind.errors import DependsOnTheStart, ModelError, NeedsMembers, NoAnswer, UnsolvableError
from symlind.model.equation import MasterEquation
from symlind.model.sources import Change, Source
from symlind.model.tables import read_source
from symlind.model.validation import check_size

Answer = TypeVar("Answer")


def applied(equation: MasterEquation, change: Change | Callable[[MasterEquation], MasterEquation]) -> MasterEquation:
    """Return the changed model, which remembers the change for when it is read again."""
    if not isinstance(change, Change):
        changed = change(equation)
    else:
        changed = equation.where(change.values) if change.is_special_case else equation.with_values(change.values)
    if equation.source is None:
        return changed
    return replace(changed, source=replace(equation.source, changes=(*equation.source.changes, change)))


def _read_again(source: Source) -> MasterEquation:
    """Read a model, and repeat those changes that concern parameters which it still has."""
    equation = read_source(replace(source, changes=()))
    for change in source.changes:
        if not isinstance(change, Change):
            equation = applied(equation, change)
            continue
        values, is_special_case = change
        sizes = {name: size for name, size in equation.definitions.sizes.items() if size}
        sizes |= {name: source.sizes[name] for name in source.fixed}
        own = {
            symbol: value.substitute({x: sizes[x.name] for x in value.symbols() if x.name in sizes})
            for symbol, value in values.items()
            if symbol in equation.parameters
        }
        equation = applied(equation, Change(own, is_special_case))
    assert equation.source is not None
    return replace(equation, source=replace(equation.source, changes=source.changes))


def changed(equation: MasterEquation, values: Mapping[sympy.Symbol, Scalar], is_special_case: bool) -> MasterEquation:
    """Return the model with other default values, or a special case of it. Sizes may be among the parameters."""
    others = {symbol: value for symbol, value in values.items() if symbol.name not in equation.definitions.sizes}
    if (source := equation.source) is None or len(others) == len(values):
        return applied(equation, Change(values, is_special_case))
    sizes = {}
    for symbol in values.keys() - others.keys():
        check_size(symbol.name, values[symbol].expression())
        sizes[symbol.name] = int(values[symbol].expression())
    fixed = source.fixed.union(sizes if is_special_case else ())
    source = replace(source, sizes={**source.sizes, **sizes}, fixed=fixed, reason="", on_demand=False)
    if fixed and max(source.sizes.values()) <= limits.WRITTEN_OUT.value:
        source = replace(source, reason="it was fixed")
    return applied(_read_again(source), Change(others, is_special_case))


def written_out(equation: MasterEquation) -> MasterEquation:
    """Return the model with each member as a mode of its own, at the default value of its size."""
    if equation.family is None:
        return equation
    if equation.source is None:
        raise ModelError("to write its members out, give this model as text, with a family among its modes.")
    return _read_again(
        replace(equation.source, reason="this question has no answer for a symbolic size", on_demand=True)
    )


def at_any_size(equation: MasterEquation, question: Callable[[MasterEquation], Answer]) -> Answer:
    """Return the answer for a symbolic size. Where there is none, write a small family out, and ask again."""
    try:
        return question(equation)
    except (NeedsMembers, DependsOnTheStart, NoAnswer) as refusal:
        if equation.family is None:
            raise
        count = equation.family.count.xreplace({x: value.expression() for x, value in equation.values.items()})
        if not (equation.source and count.is_Integer and count <= limits.WRITTEN_OUT.value):
            if not isinstance(refusal, NeedsMembers):
                raise
            size = f"{equation.family.count} = {count}" if count != equation.family.count else f"{count}"
            raise UnsolvableError(
                f"{str(refusal).rstrip('.')}. That leaves no exact answer for a symbolic size, and {size} members "
                f"cannot be written out one by one; up to {limits.WRITTEN_OUT.value} are."
            ) from None
    return question(written_out(equation))


def size_remark(equation: MasterEquation) -> str:
    """Return what a reader is told about the parameters that count members."""
    if equation.family and equation.family.count.free_symbols:
        names = " and ".join(sorted(map(str, equation.family.count.free_symbols)))
        return f"The members of {equation.family.prototype.name} are alike, so {names} stays a symbol."
    if equation.source is None or not equation.source.reason:
        return ""
    values = ", ".join(f"{name} = {size}" for name, size in equation.definitions.sizes.items())
    return f"The value {values} is used, since {equation.source.reason}."
