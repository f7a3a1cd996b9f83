"""The public functions of a generated module."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

import sympy

from symlind.algebra.scalars import Scalar
from symlind.algebra.tidy import tidy
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import ModelError
from symlind.export.document import Item, terminal
from symlind.export.python_source import Backend, ComplexSource, docstring, wrapped
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import condition_text
from symlind.formulas.layout import is_radical
from symlind.formulas.names import python_name

FORMULA_KERNELS = ("evaluate_formula", "require", "require_digits")
"""What the function of a closed form may call."""

_CANCELS = "this formula loses its digits here, where {} nearly vanishes; derive that special case with --where"


def check_free(names: Iterable[str], taken: Iterable[str]) -> None:
    """Refuse the name of a further function if the module has one of that name already."""
    if clash := sorted(set(names).intersection(taken)):
        raise ModelError(f"{clash[0]!r} cannot name a generated function, since the module has one of that name.")


def _cancelling_terms(value: sympy.Expr) -> tuple[sympy.Expr, ...]:
    """Return the terms of the sum of which `value` is a root, up to factors; nothing if it is no such root."""
    roots = [factor.base.as_coeff_Mul()[1] for factor in sympy.Mul.make_args(value) if is_radical(factor)]
    return next((root.args for root in roots if root.is_Add), ())


class FunctionWriter:
    """Writes functions of one model's parameters for one back end."""

    def __init__(self, solver: BlockSpectrum, backend: Backend) -> None:
        self._solver, self._equation, self._backend = solver, solver.equation, backend
        self.complex = ComplexSource(backend)
        self._names = [python_name(symbol.name) for symbol in self._equation.parameters]

    def _default(self, value: Scalar) -> str:
        exact = value.rational()
        if self._backend == "numpy":
            number = complex(value.expression())
            return repr(number if number.imag else number.real)
        return f"lambda: {self.complex(tidy(value))}" if exact is None else f'"{exact}"'

    def signature(self, name: str, positional: Sequence[str], needed: Iterable[sympy.Symbol] = ()) -> str:
        """Return the `def` line: the given arguments by position, then every parameter as a keyword."""
        values = self._equation.values
        keywords = [
            text
            + (
                f"={self._default(values[symbol])}"
                if symbol in values
                else ""
                if symbol in {*self._equation.occurring, *needed}
                else "=0"
            )
            for symbol, text in zip(self._equation.parameters, self._names, strict=True)
        ]
        return wrapped(f"def {name}(", [*positional, *["*"] * bool(keywords), *keywords], "):")

    def _text(self, items: Iterable[Item]) -> str:
        return terminal(items, self._equation.names)

    def entry(self, name: str, kernel: str, positional: Sequence[str], summary: str, items: Iterable[Item]) -> str:
        """Return a function that hands its arguments to a kernel, with the items in its docstring."""
        call = f"    return _{kernel}(_MODEL, {', '.join(positional)}, [{', '.join(self._names)}])"
        return "\n".join([self.signature(name, positional), docstring(f"{summary}\n\n{self._text(items)}"), call])

    def _conditions(self, form: ClosedForm) -> Iterator[str]:
        """Yield the check of each condition on the arguments. Those on intermediates are left to `_definitions`."""
        defined, write = {symbol for symbol, _ in form.definitions}, self.complex
        for condition in (item for item in form.conditions if not item.free_symbols & defined):
            part = "" if condition.rel_op == "!=" else ".real"
            sides = [
                f"({write(side.args[0])}).real % {side.args[1]}"
                if isinstance(side, sympy.Mod)
                else f"({write(side)}){part}"
                for side in condition.args
            ]
            message = f"this formula holds only for {condition_text(condition, form)}"
            yield f"    _require({sides[0]} {condition.rel_op} {sides[1]}, {message!r})"

    def _definitions(self, form: ClosedForm) -> Iterator[str]:
        """Yield the intermediates. A root by which the formula divides must not come from a sum that cancels."""
        powers = (power for _, value in (*form.definitions, *form.equations) for power in value.atoms(sympy.Pow))
        divisors, write = {power.base for power in powers if power.exp.is_negative}, self.complex
        for symbol, value in form.definitions:
            if symbol in divisors and (terms := _cancelling_terms(value)):
                message = _CANCELS.format(write(symbol))
                yield wrapped("_require_digits(", [repr(message), *map(write, terms)], ")", 4)
            yield f"    {write(symbol)} = {write(value)}"

    def formula(self, name: str, form: ClosedForm) -> str:
        """Write any closed form as a function of its sector numbers and the model's parameters."""
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or python_name(name) != name:
            raise ModelError(f"{name!r} cannot name a generated function; use lower-case words joined by _.")
        parts = [*(value for _, value in (*form.definitions, *form.equations)), *form.conditions]
        free = {symbol for part in parts for symbol in part.free_symbols} - {symbol for symbol, _ in form.definitions}
        order = {self._solver.n.name: 0, self._solver.m.name: 1}
        indices = sorted(
            free - set(self._equation.parameters), key=lambda s: (order.get(s.name.split("_")[0], 2), s.name)
        )
        used = [*indices, *(symbol for symbol in self._equation.parameters if symbol in free)]
        write, names = self.complex, ", ".join(python_name(symbol.name) for symbol in used)
        kinds = "".join("i" if symbol.is_integer else "r" if symbol.is_real else "c" for symbol in used)
        lines = [f"def _formula({names}):", *self._conditions(form), *self._definitions(form)]
        cells = [cell for value in form.values for cell in (value if value.is_Matrix else [value])]
        lines.append(wrapped("return [", map(write, cells), "]", 4))
        shape = form.value.shape if len(form) == 1 and form.value.is_Matrix else (len(cells),) * (len(cells) != 1)
        listed = f"The last axis holds {', '.join(symbol.name for symbol, _ in form.equations)}." * (len(form) > 1)
        call = f'return _evaluate_formula(_formula, "{kinds}", [{names}], {tuple(shape)}, real={form._style.is_real})'
        return "\n".join(
            [
                self.signature(name, [python_name(symbol.name) for symbol in indices], free),
                docstring(f"Evaluate this formula.\n\n{self._text([form, listed])}"),
                textwrap.indent("\n" + "\n".join(lines) + "\n\n" + call, "    "),
            ]
        )
