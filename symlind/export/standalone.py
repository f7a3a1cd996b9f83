"""Modules and a document for results other than blocks: curves in time or frequency, and plain formulas."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from symlind.dynamics.curve_formulas import variables
from symlind.dynamics.curve_problems import Question
from symlind.dynamics.numbers import LinearFormulas
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.numeric_matrices import Numerics
from symlind.export import kernel_source
from symlind.export.document import MARK, Item, latex_body, latex_document, terminal
from symlind.export.python_functions import FORMULA_KERNELS, FunctionWriter
from symlind.export.python_source import Backend, RealSource, docstring, wrapped
from symlind.export.python_tables import parameter_source, rule_source
from symlind.export.report import model_as_read
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.names import python_name
from symlind.methods.quadratic_bosons import Quadratic


class DriftBlocks(NamedTuple):
    """The eigenvalues of a quadratic model's blocks, and the items that describe them."""

    quadratic: Quadratic
    items: Sequence[Item]


Result = ClosedForm | Question | DriftBlocks

_FUNCTIONS = {"numpy": "numpy_functions", "mpmath": "mpmath_numbers"}
_METHOD = "The numbers come from the linear system behind the formula, so they stay right where it divides by zero."
_SUMS = (
    "They are sums of the drift matrix's eigenvalues, which are evaluated in forms that are free of cancellation and "
    "go by rising imaginary part. A positive real part means that the model is unstable."
)


def _curve(
    name: str, question: Question, items: Sequence[Item], writer: FunctionWriter, real: RealSource
) -> tuple[list[str], str]:
    """Return the functions of a curve, and the statement that describes it to the kernel."""
    equation = question.solver.equation
    numerics = Numerics(BlockSpectrum(equation))
    axes = [axis.name for axis in variables(question, numerics.solver)]
    names = [python_name(symbol.name) for symbol in equation.parameters]
    text = docstring(f"Return {question.title}. {_METHOD}\n\n{terminal(items, equation.names)}")
    call = f"    return _evaluate_signal(_SIGNAL, [{', '.join(axes)}], [{', '.join(names)}])"
    functions, stages = ["\n".join([writer.signature(name, axes, question.symbols()), text, call])], []
    for stage, system in zip(("first", "second"), question.systems, strict=False):
        linear, rules = LinearFormulas.of(system, numerics), []
        for part, formulas in (("generator", linear.generator), ("start", linear.start), ("readout", linear.readout)):
            function, rule = rule_source(f"_{stage}_{part}", f"The {part}", numerics.arguments, formulas, real)
            functions.append(function)
            rules.append(rule)
        stages.append(f"Linear({', '.join(rules)}, {linear.size}, {linear.outputs})")
    fields = [*parameter_source(numerics), *[*stages, "None"][:2]]
    return functions, wrapped(
        "_SIGNAL = Signal(",
        [*fields, *map(repr, (question.passage, question.reading, question.is_real, question.spins))],
        ")",
    )


def _blocks(name: str, blocks: DriftBlocks, writer: FunctionWriter, real: RealSource) -> tuple[list[str], str]:
    """Return the functions of a quadratic model's eigenvalues, and the statement that describes it to the kernel."""
    quadratic, solver = blocks.quadratic, BlockSpectrum(blocks.quadratic.solver.equation)
    numerics, n, m = Numerics(solver), solver.n.name, solver.m.name
    summary = f"Return the eigenvalues of L with {n} quanta in the ket and {m} in the bra."
    entry = writer.entry(name, "quadratic_eigenvalues", [n, m], summary, [_SUMS, *blocks.items])
    function, rule = rule_source("_drift", "i times the drift", numerics.arguments, quadratic.formulas(numerics), real)
    return [entry, function], wrapped(
        "_MODEL = Drift(", [*parameter_source(numerics), rule, str(quadratic.is_mixed)], ")"
    )


def _module(solver: BlockSpectrum, backend: Backend, items: Sequence[Item], results: Mapping[str, Result]) -> str:
    writer, real = FunctionWriter(solver, backend), RealSource()
    functions, tables, used = [], [], dict[str, list[str]]()
    for name, result in results.items():
        if isinstance(result, ClosedForm):
            functions.append(writer.formula(name, result))
            used[f"{backend}_formulas"] = list(FORMULA_KERNELS)
            continue
        if isinstance(result, Question):
            written, table = _curve(name, result, items, writer, real)
            used[f"{backend}_signals"] = ["evaluate_signal"]
        else:
            written, table = _blocks(name, result, writer, real)
            used[f"{backend}_quadratic"] = ["quadratic_eigenvalues"]
        functions += written
        tables.append(table)
        used[_FUNCTIONS[backend]] = sorted(real.functions)
    imports, carried = kernel_source.inlined(*used, beside=results)
    about = terminal(model_as_read(solver.equation), solver.equation.names)
    head = [docstring(f"{MARK}: formulas for {backend}. Derive again rather than edit.\n\n{about}", 0), imports]
    head += [f"import {backend} as {writer.complex.module}", f"__all__ = {sorted(results)}"]
    aliases = "\n".join(f"_{name} = {name}" for names in used.values() for name in names)
    return "\n\n\n".join(["\n\n".join(head), *functions, carried.strip(), aliases, *tables]) + "\n"


def standalone_files(
    solver: BlockSpectrum, stem: str, items: Sequence[Item], results: Mapping[str, Result]
) -> dict[str, str]:
    """Return STEM.py and STEM_mp.py with one function for each result, at most one a curve, and STEM.tex."""
    body = latex_body([*model_as_read(solver.equation), *items])
    return {
        f"{stem}.py": _module(solver, "numpy", items, results),
        f"{stem}_mp.py": _module(solver, "mpmath", items, results),
        f"{stem}.tex": latex_document(f"Closed forms of {solver.equation.name}", body),
    }
