"""A closed form as a function of a generated module."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy

from symlind.errors import ModelError
from symlind.formulas import display
from symlind.formulas.display import Equation, Parameter
from symlind.formulas.expectations import expectations, not_negative
from symlind.formulas.names import python_name
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source
from symlind.formulas.python_printer import FunctionBody, docstring, identifier, listed, statement

_LONGEST_SHOWN = 20


def kind_of(symbol: sympy.Symbol) -> str:
    """Return the type by which an argument is checked; int stands for a sector number."""
    return "int" if symbol.is_integer and symbol.is_nonnegative else "float" if symbol.is_real else "complex"


def kind_table(symbols: Iterable[sympy.Symbol], parameters: Iterable[Parameter] = ()) -> str:
    """Return the text of the arguments' names with their kinds. "≥ 0" is a float that should not be negative."""
    signed = not_negative(parameters)
    kinds = {x: '"≥ 0"' if x in signed and kind_of(x) == "float" else kind_of(x) for x in symbols}
    return listed("{", (f'"{identifier(symbol)}": {kind}' for symbol, kind in kinds.items()), "}")


def _default(value: sympy.Expr, backend: Backend) -> str:
    if backend != "mpmath":
        number = complex(value)
        return repr(number if number.imag else number.real).replace("inf", "1e999")
    if value.is_Rational:
        return f'"{value}"'
    return "lambda: " + FunctionBody(())(value).replace("_one", "mpmath.mpf(1)").replace("_xp", "mpmath")


@dataclass(frozen=True)
class Signature:
    """Variables by position, then the parameters by keyword."""

    variables: tuple[sympy.Symbol, ...]
    parameters: tuple[Parameter, ...]

    @staticmethod
    def of(used: Iterable[sympy.Symbol], parameters: Sequence[Parameter], first: Sequence[str] = "nm") -> "Signature":
        """Return the signature in which each used symbol that is no parameter is a variable, those in `first` first."""
        symbols = {identifier(symbol): symbol for symbol in used}
        keywords = tuple(x._replace(is_needed=True) if identifier(x.symbol) in symbols else x for x in parameters)
        names = symbols.keys() - {identifier(x.symbol) for x in parameters}

        def place(name: str) -> tuple[int, str]:
            stem = name.split("_")[0]
            return first.index(stem) if stem in list(first) else len(first), name

        return Signature(tuple(symbols[name] for name in sorted(names, key=place)), keywords)

    @property
    def keywords(self) -> list[str]:
        """The names of the parameters."""
        return [identifier(parameter.symbol) for parameter in self.parameters]

    @property
    def names(self) -> list[str]:
        """The names of all the arguments."""
        return [*map(identifier, self.variables), *self.keywords]

    def function(self, name: str, backend: Backend, about: str, *statements: str) -> str:
        """Return a public function."""
        keywords = []
        for text, (_, default, is_needed, _) in zip(self.keywords, self.parameters, strict=True):
            if default is not None:
                text += f"={_default(default, backend)}"
            keywords.append(text if default is not None or is_needed else f"{text}=0")
        head = listed(f"def {name}(", [*map(identifier, self.variables), *(["*"] if keywords else []), *keywords], "):")
        return "\n".join([head, docstring(about), *("    " + text.replace("\n", "\n    ") for text in statements)])


def check_name(name: str) -> None:
    """Refuse a name that a generated function cannot have."""
    if not (isinstance(name, str) and re.fullmatch(r"[a-z][a-z0-9_]*", name) and python_name(name) == name):
        raise ModelError(f"{name!r} cannot name a generated function; use lower-case words joined by _.")


def cells_of(form: display.Form) -> list[sympy.Expr]:
    """Return all the values of a form in one list, a matrix row after row."""
    return [cell for _, value in form.equations for cell in (value if value.is_Matrix else [value])]


def shape_of(form: display.Form) -> tuple[int, ...]:
    """Return the shape of a function's result at one point: a matrix's, a list's, or that of one number."""
    if len(form.equations) == 1 and form.equations[0].value.is_Matrix:
        return tuple(form.equations[0].value.shape)
    return () if len(cells_of(form)) == 1 else (len(cells_of(form)),)


def symbols_of(form: display.Form) -> set[sympy.Symbol]:
    """Return the symbols that a form needs values for."""
    parts = [*(value for _, value in (*form.definitions, *form.equations)), *form.conditions]
    return {symbol for part in parts for symbol in part.free_symbols} - {name for name, _ in form.definitions}


def values_source(name: str, form: display.Form, arguments: Sequence[str], backend: Backend) -> str:
    """Return the function that runs a form as it is printed: its definitions one by one, and then its values."""
    defined = [identifier(symbol) for symbol, _ in form.definitions]
    body = FunctionBody([*arguments, *defined], names_divisors=backend != "jax", complex_roots=backend == "jax")
    for text, (_, value) in zip(defined, form.definitions, strict=True):
        body.assign(text, body(value))
    values = listed("[", [statement("", body(cell)) for cell in cells_of(form)], "]")
    body.statements.append(f"return {values}, {listed('[', body.divisors.values(), ']')}")
    return body.function(name, arguments)


def conditions_source(
    name: str, conditions: Mapping[str, sympy.Basic], arguments: Sequence[str], definitions: Sequence[Equation] = ()
) -> tuple[str, ...]:
    """Return the function that tests conditions, given by the messages that refuse them; nothing if there are none."""
    if not conditions:
        return ()
    needed = {symbol for condition in conditions.values() for symbol in condition.free_symbols}
    for symbol, value in reversed(definitions):
        needed |= value.free_symbols if symbol in needed else set()
    body = FunctionBody([*arguments, *(identifier(symbol) for symbol, _ in definitions)], complex_roots=True)
    for symbol, value in definitions:
        if symbol in needed:
            body.assign(identifier(symbol), f"({body(value)}).real" if symbol.is_real else body(value))
    tests = [f"{message!r}: {body.relation(condition)}" for message, condition in conditions.items()]
    body.statements.append(listed("return {", tests, "}"))
    return (body.function(name, arguments),)


def refusals(
    form: display.Form, conditions: Iterable[sympy.Basic], with_definitions: bool = False
) -> dict[str, sympy.Basic]:
    """Return the conditions on a form's arguments by their messages. An x ≠ 0 on a definition only guards a divisor."""
    defined = {name for name, _ in form.definitions}
    relations = (item for item in conditions if item.is_Relational)
    own = (x for x in relations if not x.free_symbols & defined or (with_definitions and x.rel_op != "!="))
    return {f"this formula holds only for {display.condition_text(item, form)}": item for item in own}


def formula_table(kinds: str, values: str, shape: Sequence[int], is_real: bool, conditions: str) -> str:
    """Return the expression that describes a closed form to the entry points."""
    return listed(
        "_Formula(", [kinds, values, str(tuple(shape)), f"is_real={is_real}", f"conditions={conditions}"], ")"
    )


def if_short(formula: str, lines: int = _LONGEST_SHOWN) -> str:
    """Return a formula for a docstring, unless it is so long that the code below says it better."""
    return formula if formula.rstrip().count("\n") < lines else ""


def described(form: display.Form) -> str:
    """Return a docstring that names the form's quantity and shows its formula."""
    names = [display.name_text(name, form) for name, _ in form.equations]
    summary = (
        f"Return {names[0]}." if len(names) == 1 else f"Return {', '.join(names) or 'nothing'}, along the last axis."
    )
    return f"{summary}\n\n{if_short(display.text(form))}"


def formula_source(
    name: str, form: display.Form, signature: Signature, backend: Backend, guards: Sequence[str] = ()
) -> Source:
    """Return the function of a closed form. `guards` are calls that refuse where a steady value in it fails."""
    used = {identifier(symbol) for symbol in symbols_of(form)}
    parameters = (parameter.symbol for parameter in signature.parameters if identifier(parameter.symbol) in used)
    symbols = [*signature.variables, *parameters]
    arguments = list(map(identifier, symbols))
    tests = refusals(form, form.conditions, with_definitions=True) | expectations(
        signature.parameters, symbols, backend
    )
    conditions = conditions_source(f"_{name}_conditions", tests, arguments, form.definitions)
    table = formula_table(
        kind_table(symbols, signature.parameters),
        f"_{name}_values",
        shape_of(form),
        form._style.is_real,
        f"_{name}_conditions" if conditions else "None",
    )
    call = [f"_{name.upper()}_FORMULA", listed("[", arguments, "]")]
    statements = [listed("return _formula_at(", [*call, *guards], ")")]
    if backend != "jax":
        statements = [*guards, listed("return _formula_at(", call, ")")]
    return Source(
        (name,),
        (signature.function(name, backend, described(form), *statements),),
        (values_source(f"_{name}_values", form, arguments, backend), *conditions),
        (f"{call[0]} = {table}",),
    )
