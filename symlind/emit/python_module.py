"""A model as a Python module for NumPy or mpmath, with each formula in its function's docstring."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence

import sympy

from symlind.algebra.scalars import Scalar
from symlind.algebra.tidy import tidy
from symlind.emit import kernel_source
from symlind.emit.derivation import Derivation
from symlind.emit.document import MARK, Heading, Item, Statement, terminal
from symlind.emit.python_source import Backend, ComplexSource, RealSource
from symlind.emit.report import model_as_read
from symlind.errors import LimitError, ModelError
from symlind.notation.closed_form import ClosedForm
from symlind.notation.display import condition_text
from symlind.notation.names import Label, python_name
from symlind.solve.catalogue import Family
from symlind.solve.rules import Formulas, Numerics

_ENTRY_POINTS = ("block_eigenvalues", "block_matrix", "block_multiplicities", "sector_energies")
_STANDARD = ("block", "eigenvalues", "energies", "multiplicities")
_USAGE = {
    "numpy": "Sector numbers are values of C. They go by position and parameters by keyword. "
    "Everything broadcasts, and the result's own axes come last.",
    "mpmath": "Sector numbers are values of C. They go by position and parameters by keyword. "
    'Results follow mp.dps; pass "0.1" or a Fraction for an exact decimal.',
}
_ORDER = (
    "The values go through the states of the ket, and for each through those of the bra; on each side part by part "
    "(one J of an ensemble, one value of a further charge), and within a part by rising frequency. A block with "
    "dephasing goes part by part, by falling Im λ. The roots are evaluated in forms that are free of cancellation."
)


def docstring(text: str, indent: int = 4) -> str:
    """Return `text` as a docstring; whatever it holds stays text."""
    safe = text.strip().replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
    return textwrap.indent(f'"""{safe}\n"""', " " * indent)


def _wrapped(head: str, items: Iterable[str], tail: str, indent: int = 0) -> str:
    listed, margin = list(items), " " * indent
    line = f"{margin}{head}{', '.join(listed)}{tail}"
    return (
        line
        if len(line) <= 110
        else "\n".join([margin + head, *(f"{margin}    {item}," for item in listed), margin + tail])
    )


class ModuleWriter:
    """Writes one model for one back end."""

    def __init__(self, derivation: Derivation, backend: Backend) -> None:
        if backend not in _USAGE:
            raise ModelError(f"the back end is 'numpy' or 'mpmath', not {backend!r}.")
        self._derivation, self._backend = derivation, backend
        self._solver, self._equation = derivation.solver, derivation.solver.equation
        self._numerics = Numerics(derivation.solver)
        self._real, self._complex = RealSource(), ComplexSource(backend)
        self._names = [python_name(symbol.name) for symbol in self._equation.parameters]

    def _default(self, value: Scalar) -> str:
        exact = value.rational()
        if self._backend == "numpy":
            number = complex(value.expression())
            return repr(number if number.imag else number.real)
        return f"lambda: {self._complex(tidy(value))}" if exact is None else f'"{exact}"'

    def _signature(self, name: str, positional: Sequence[str]) -> str:
        values = self._equation.values
        keywords = [
            text
            + (
                f"={self._default(values[symbol])}"
                if symbol in values
                else ""
                if symbol in self._equation.occurring
                else "=0"
            )
            for symbol, text in zip(self._equation.parameters, self._names, strict=True)
        ]
        return _wrapped(f"def {name}(", [*positional, *["*"] * bool(keywords), *keywords], "):")

    def _text(self, items: Iterable[Item]) -> str:
        return terminal(items, self._equation.names)

    def _entry(self, name: str, kernel: str, positional: Sequence[str], summary: str, items: Iterable[Item]) -> str:
        call = f"    return _{kernel}(_MODEL, {', '.join(positional)}, [{', '.join(self._names)}])"
        return "\n".join([self._signature(name, positional), docstring(f"{summary}\n\n{self._text(items)}"), call])

    def _standard_functions(self) -> list[str]:
        n, m, families = self._solver.n.name, self._solver.m.name, self._derivation.families
        shown = [block for block in self._derivation.blocks if block.size and block.ket.first >= block.bra.first]
        eigenvalues: list[Item] = [_ORDER]
        for block in shown:
            title = Heading(f"Block ({block.ket.ket.label}, {block.bra.bra.label})", block is shown[-1])
            eigenvalues += [title, block.note if block.eigenvalues is None else block.eigenvalues]
        energies: list[Item] = []
        for family in families:
            try:
                energies.append(self._solver.energies(family.ket).form)
            except LimitError:
                energies.append(f"From sector {family.ket.label} on the formulas are too long to print.")
                break
        basis: list[Item] = [
            "The block is −i(K ⊗ 1 − 1 ⊗ K*) + Σ rate·c ⊗ c*, summed over the jumps that keep the charge:",
            Statement(Label("K"), self._solver.damped),
            "Element |s⟩⟨t| has the index s·(size of the bra's sector) + t, with the orthonormal states",
            *(
                f"sector {family.ket.label}: " + " ".join(f"|{name}⟩" for name in family.ket.names)
                for family in families
            ),
        ]
        counts = "Return how often each of the eigenvalues occurs. Only an ensemble has any that occur more than once."
        return [
            self._entry(
                "eigenvalues",
                "block_eigenvalues",
                [n, m],
                f"Return the eigenvalues of L with {n} excitations in the ket and {m} in the bra.",
                eigenvalues,
            ),
            self._entry(
                "block",
                "block_matrix",
                [n, m],
                "Return the matrix of L on that block, in the bare basis.",
                basis,
            ),
            self._entry(
                "energies",
                "sector_energies",
                [n],
                f"Return the eigenvalues of H with {n} excitations, ascending.",
                energies,
            ),
            f'def multiplicities({n}, {m}):\n    """{counts}"""\n    return _block_multiplicities(_MODEL, {n}, {m})',
        ]

    def _function(self, name: str, form: ClosedForm) -> str:
        """Write any closed form as a function of its sector numbers and the model's parameters."""
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or python_name(name) != name or name in _STANDARD:
            raise ModelError(f"{name!r} cannot name a generated function; use lower-case words joined by _.")
        parts = [*(value for _, value in (*form.definitions, *form.equations)), *form.conditions]
        free = {symbol for part in parts for symbol in part.free_symbols} - {symbol for symbol, _ in form.definitions}
        order = {self._solver.n.name: 0, self._solver.m.name: 1}
        indices = sorted(
            free - set(self._equation.parameters), key=lambda s: (order.get(s.name.split("_")[0], 2), s.name)
        )
        used = [*indices, *(symbol for symbol in self._equation.parameters if symbol in free)]
        write, names = self._complex, ", ".join(python_name(symbol.name) for symbol in used)
        kinds = "".join("i" if symbol.is_integer else "r" if symbol.is_real else "c" for symbol in used)
        lines = [f"def _formula({names}):"]
        defined = {symbol for symbol, _ in form.definitions}
        for condition in (item for item in form.conditions if not item.free_symbols & defined and item.rel_op != "!="):
            sides = [
                f"({write(side.args[0])}).real % {side.args[1]}"
                if isinstance(side, sympy.Mod)
                else f"({write(side)}).real"
                for side in condition.args
            ]
            message = f"this formula holds only for {condition_text(condition, form)}"
            lines.append(f"    _require({sides[0]} {condition.rel_op} {sides[1]}, {message!r})")
        lines += [f"    {write(symbol)} = {write(value)}" for symbol, value in form.definitions]
        cells = [cell for value in form.values for cell in (value if value.is_Matrix else [value])]
        lines.append(_wrapped("return [", map(write, cells), "]", 4))
        shape = form.value.shape if len(form) == 1 and form.value.is_Matrix else (len(cells),) * (len(cells) != 1)
        listed = f"The last axis holds {', '.join(symbol.name for symbol, _ in form.equations)}." * (len(form) > 1)
        call = f'return _evaluate_formula(_formula, "{kinds}", [{names}], {tuple(shape)}, real={form._style.is_real})'
        return "\n".join(
            [
                self._signature(name, [python_name(symbol.name) for symbol in indices]),
                docstring(f"Evaluate this formula.\n\n{self._text([form, listed])}"),
                textwrap.indent("\n" + "\n".join(lines) + "\n\n" + call, "    "),
            ]
        )

    def _rule(self, name: str, title: str, indices: Sequence[sympy.Symbol], formulas: Formulas) -> tuple[str, str]:
        """Return the function that evaluates a matrix, and the expression that makes it a Rule."""
        write = self._real
        lines = [
            _wrapped(f"def {name}(", ["_one", *map(write, [*indices, *self._numerics.arguments])], "):"),
            f'    """{title}: the carrier of each part, then each entry\'s real and imaginary part without it."""',
            f"    return [{', '.join(map(write, formulas.carriers))}], {{",
            *(
                f"        {key}: ({write(real)}, {write(imaginary)}),"
                for key, (real, imaginary) in formulas.entries.items()
            ),
            "    }",
        ]
        return "\n".join(lines), f"Rule({name}, {formulas.parts})"

    def _tables(self) -> tuple[list[str], str]:
        n, m, families = self._solver.n, self._solver.m, self._derivation.families

        def tag(family: Family) -> str:
            return f"from_{family.first}" if family.step else str(family.first)

        functions, sectors, blocks = [], [], []
        for family in families:
            where = f"in sector {family.ket.label}"
            plain = self._rule(f"_hamiltonian_{tag(family)}", f"H {where}", [n], self._numerics.hamiltonian(family))
            damped = self._rule(f"_damped_{tag(family)}", f"H̃ {where}", [n], self._numerics.damped(family))
            functions += [plain[0], damped[0]]
            fields = [
                family.first,
                family.step,
                plain[1],
                damped[1],
                family.ket.multiplicities,
                self._numerics.spins(family),
            ]
            sectors.append(_wrapped("Sectors(", map(str, fields), ")", 8) + ",")
        for i, ket in enumerate(families):
            for j, bra in enumerate(families):
                if (formulas := self._numerics.dephased((ket.ket, bra.bra))) is not None:
                    title = f"iL on block ({ket.ket.label}, {bra.bra.label})"
                    function, rule = self._rule(f"_dephased_{tag(ket)}_{tag(bra)}", title, [n, m], formulas)
                    functions.append(function)
                    blocks.append(f"        ({i}, {j}): {rule},")
        complex_names = [
            name for name, symbol in zip(self._names, self._equation.parameters, strict=True) if not symbol.is_real
        ]
        lines = [
            "_MODEL = Tables(",
            f"    parameters={tuple(self._names)},",
            f"    complex_parameters=frozenset({complex_names or ''}),",
        ]
        lines += [
            "    sectors=(",
            *sectors,
            "    ),",
            *(["    blocks={", *blocks, "    },"] if blocks else ["    blocks={},"]),
            ")",
        ]
        return functions, "\n".join(lines)

    def source(self, functions: Mapping[str, ClosedForm], kernels: str | None) -> str:
        """Return the module. It imports the kernels from the subpackage `kernels`, or else carries them."""
        public = [*self._standard_functions(), *(self._function(*item) for item in functions.items())]
        rules, tables = self._tables()
        backend, extra = f"{self._backend}_backend", f"{self._backend}_formulas"
        used = {backend: sorted([*_ENTRY_POINTS, *self._real.functions])}
        if functions:
            used[extra] = ["evaluate_formula", *["require"] * any("_require(" in text for text in public)]
        offered = ["follow_branches"] * (self._backend == "numpy")
        statement = "import numpy as _np" if self._backend == "numpy" else "import mpmath as _mp"
        library = [statement] * any(f"{self._complex.module}." in text for text in public)
        if kernels is None:
            imports, carried = kernel_source.inlined(*used)
            if clash := sorted(set(functions) & set(re.findall(r"^(?:def|class) (\w+)", carried, re.MULTILINE))):
                raise ModelError(f"the name {clash[0]} is taken by the generated module; choose another.")
            head = [imports, *library]
            aliases = "\n".join(f"_{name} = {name}" for names in used.values() for name in names)
            tail = [
                "# From here on: the evaluation kernels, which are the same for every model.",
                carried.strip(),
                aliases,
                tables,
            ]
        else:
            lines = [(module, name, f"{name} as _{name}") for module, names in used.items() for name in names]
            lines += [(backend, name, name) for name in offered] + [("tables", "", "Rule, Sectors, Tables")]
            head = [
                *(line + "\n" for line in library),
                *(f"from .{kernels}.{module} import {text}" for module, _, text in sorted(lines)),
            ]
            tail = [tables]
        about: list[Item] = [
            *model_as_read(self._equation),
            Statement(Label("C"), self._solver.structure.charge.operator()),
        ]
        about += [Heading("Use"), _USAGE[self._backend], self._derivation.shortfall]
        exported = _wrapped("__all__ = [", (f'"{name}"' for name in sorted([*_STANDARD, *offered, *functions])), "]")
        opening = docstring(
            f"{MARK}: formulas for {self._backend}. Derive again rather than edit.\n\n{self._text(about)}", 0
        )
        return "\n\n\n".join(["\n\n".join([opening, "\n".join(head), exported]), *public, *rules, *tail]) + "\n"


def kernel_package() -> dict[str, str]:
    """Return the files of the subpackage from which modules of one package import their kernels."""
    roots = (f"{backend}_{job}" for backend in _USAGE for job in ("backend", "formulas"))
    files = {f"{name}.py": f"# {MARK}.\n{file.text}" for name, file in kernel_source.kernel_files(*roots).items()}
    return {"__init__.py": f'"""{MARK}: the evaluation kernels that the modules share."""\n', **files}
