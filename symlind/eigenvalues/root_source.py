"""A matrix and its eigenvalues as one Python function, in the model's names.

Two states get the quadratic formula in the form in which nothing cancels, three Cardano's and four Ferrari's, each with
the determinant on which it is polished. More go to LAPACK. `numerics/blocks.py` says what the function returns.
"""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import combinations, permutations

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import Scalar, product, total
from symlind.eigenvalues.numeric_matrices import EntryWriter
from symlind.errors import LimitError
from symlind.formulas.python_library import Backend
from symlind.formulas.python_printer import FunctionBody, as_tuple, listed, statement
from symlind.model.equation import MasterEquation
from symlind.numerics.lapack import LARGEST_RECOMPUTED

_LARGEST_IN_RADICALS = 4


def _couplings(matrix: Matrix, states: Sequence[int]) -> dict[tuple[int, ...], Scalar]:
    """Return the b in det(z − A) = Π(z − dₖ) − Σ b·Π(z − dₖ), where each term leaves out the states of its b.

    For two states b = A₁₂A₂₁. Formed in symbols, a b such as g⁴(n − m)² does not cancel.
    """
    found = {}
    for count in range(2, len(states) + 1):
        for chosen in combinations(states, count):
            terms = []
            for order in permutations(range(count)):
                if all(k != image for k, image in enumerate(order)):
                    entries = [matrix[chosen[k], chosen[image]] for k, image in enumerate(order)]
                    inversions = sum(first > second for first, second in combinations(order, 2))
                    if all(entries):
                        terms.append(product(entries) * (-1) ** inversions)
            if value := total(terms) * (-1) ** (count + 1):
                found[chosen] = value
    return found


def _determinant(distances: Sequence[sympy.Expr], couplings: dict[tuple[int, ...], sympy.Symbol]) -> sympy.Expr:
    def without(chosen: Sequence[int]) -> sympy.Expr:
        return sympy.Mul(*(distance for state, distance in enumerate(distances) if state not in chosen))

    return without(()) - sympy.Add(*(b * without(chosen) for chosen, b in couplings.items()))


def _is_singular(matrix: Matrix) -> bool:
    """Say whether a matrix has the eigenvalue 0 at all parameters, as a block that holds a steady state does."""
    try:
        with limits.bounded_work():
            return matrix.rows <= LARGEST_RECOMPUTED and bool(matrix.transpose().general_null_space())
    except LimitError:
        return False


class _RootWriter:
    """Writes the function of one matrix."""

    def __init__(self, entries: EntryWriter, matrix: Matrix, backend: Backend, may_be_singular: bool) -> None:
        self._entries, self._body, self._matrix, self._backend = entries, entries.body, matrix, backend
        self._may_be_singular = may_be_singular
        self._names: dict[str, str] = {}
        self._closures: list[str] = []
        self.shared: list[str] = []

    def _name(self, wanted: str, states: Sequence[int] = ()) -> str:
        """Return a local name that no parameter has, with the states as its subscript."""
        if states:
            wanted += "_" + ("_" if self._matrix.rows > 9 else "").join(str(state + 1) for state in states)
        if wanted not in self._names:
            self._names[wanted] = self._body.fresh(wanted)
        return self._names[wanted]

    def write(self) -> None:
        """Write the entries, the formulas for the roots, and the return statement."""
        entries, matrix, parts = self._entries, self._matrix, self._matrix.parts()
        frequencies = [entries.real_imag(matrix[part[0], part[0]])[0] for part in parts]
        cells = {}
        for part, frequency in zip(parts, frequencies, strict=True):
            for k in part:
                real, imag = entries.real_imag(matrix[k, k])
                text = entries.energy(real - frequency + imag * sympy.I)
                cells[k, k] = self._body.assign(self._name("d", [k]), text) if len(part) > 1 else text
        named: dict[Scalar, str] = {}
        for (i, j), value in matrix.entries.items():
            if i != j and value not in named:
                text = entries.entry(value)
                is_plain = text.isidentifier() or not value.symbols()
                named[value] = text if is_plain else self._body.assign(self._name("v", [i, j]), text)
            cells.setdefault((i, j), named.get(value, ""))
        listing = (f"{place}: {text}" for place, text in sorted(cells.items()))
        table = listed("{", listing, "}")
        if matrix.rows > 1:
            table = self._body.assign(self._name("matrix"), table)
        described = []
        for part, frequency in zip(parts, frequencies, strict=True):
            offset = entries.typed(self._body(entries.real(frequency - frequencies[0], is_frequency=True)))
            described.append(f"({as_tuple(map(str, part))}, {offset}, {self._roots(part, frequency, len(parts) > 1)})")
        reference = entries.reference(frequencies[0]) if parts else "0"
        if len(reference) > 24 and matrix.rows > 1:
            reference = self._body.assign(self._name("reference"), reference)
        cancellation = "1" if self._backend != "numpy" else entries.cancellation()
        self._body.statements += [*self._closures, ""] if self._closures else []
        self._body.statements.append(
            listed("return (", [reference, table, listed("[", described, "]"), cancellation], ")")
        )

    def _roots(self, part: Sequence[int], frequency: Scalar, is_numbered: bool) -> str:
        """Write the formula for the roots of one part, and return its name."""
        if len(part) == 1 or (len(part) > 2 and self._backend == "mpmath"):
            return "None"
        has_zero = self._may_be_singular and not frequency and _is_singular(self._matrix.restricted(part))
        arguments = [self._name("matrix"), as_tuple(map(str, part)), *(["has_zero=True"] if has_zero else [])]
        if len(part) > _LARGEST_IN_RADICALS:
            return f"lambda: _lapack_roots({', '.join(arguments)})"
        couplings = _couplings(self._matrix, part)
        if len(part) == 2:
            lines = self._doublet(part, couplings[tuple(part)], has_zero)
        else:
            lines = self._radicals(part, couplings, arguments)
        name = self._name("roots", part[:1] if is_numbered else ())
        self._closures += ["", f"def {name}():\n" + textwrap.indent("\n".join(lines), "    ")]
        return name

    def _doublet(self, part: Sequence[int], coupling: Scalar, has_zero: bool) -> list[str]:
        """E = (d₁ + d₂)/2 ± r with r = √(h² + b), written as each state's own energy and a shift."""
        first, second = (self._name("d", [k]) for k in part)
        b, h, r, shift = map(self._name, ("b", "h", "r", "shift"))
        if has_zero:
            roots = f"[0, {self._entries.energy(self._matrix.restricted(part).trace())}]"
            return [f"return {roots}" if self._backend == "mpmath" else f"return _in_order({roots}), _EPSILON"]
        roots = f"[{first} + {shift}, {second} - {shift}]"
        is_hermitian = self._matrix[part[0], part[1]] == self._matrix[part[1], part[0]].conjugate()
        checked = f"_doublet({roots}, {r}, {shift}, {b}{'' if is_hermitian else ', is_hermitian=False'})"
        return [
            statement(f"{b} = ", self._entries.entry(coupling)),
            f"{h} = 0.5 * ({first} - {second})",
            f"{r} = _root_along({h}, {h} * {h} + {b})",
            f"{shift} = {b} / ({h} + {r})",
            f"return {roots if self._backend == 'mpmath' else checked}",
        ]

    def _radicals(self, part: Sequence[int], couplings: dict[tuple[int, ...], Scalar], last: list[str]) -> list[str]:
        """Form the couplings, and hand them to the formula that all matrices of this pattern share."""
        names = [self._name("b", chosen) for chosen in couplings]
        values = map(self._entries.entry, couplings.values())
        lines = [statement(f"{name} = ", value) for name, value in zip(names, values, strict=True)]
        pattern = [tuple(map(part.index, chosen)) for chosen in couplings]
        name, function = _in_radicals(len(part), pattern)
        self.shared.append(function)
        return [*lines, listed(f"return {name}(", [*(self._name("d", [k]) for k in part), *names, *last], ")")]


def _in_radicals(size: int, pattern: Sequence[tuple[int, ...]]) -> tuple[str, str]:
    """Return the name and the text of the formula for three or four states, of which those in `pattern` are coupled.

    It solves x³ + px + q or x⁴ + px² + qx + r for x = E − c, where c is the mean of the diagonal.
    """
    body, x = FunctionBody(()), sympy.Symbol("x")
    subscripts = ["".join(str(k + 1) for k in chosen) for chosen in pattern]
    couplings = {chosen: sympy.Symbol(f"b_{text}") for chosen, text in zip(pattern, subscripts, strict=True)}
    diagonal, centred, distances = ([sympy.Symbol(f"{letter}_{k + 1}") for k in range(size)] for letter in "deu")

    def names(symbols: Iterable[sympy.Symbol]) -> str:
        return ", ".join(map(str, symbols))

    lines = [f"c = ({' + '.join(map(str, diagonal))}) * (1 / {size})"]
    lines.append(f"{names(centred)} = {', '.join(f'{d} - c' for d in diagonal)}")
    polynomial = sympy.Poly(_determinant([x - e for e in centred], couplings), x)
    letters = "pqr"[: size - 1]
    for letter, coefficient in zip(letters, polynomial.all_coeffs()[2:], strict=True):
        lines.append(statement(f"{letter} = ", body(sympy.horner(coefficient, *centred))))
    lines.append(f"start = [c + x for x in {'_cardano' if size == 3 else '_ferrari'}({', '.join(letters)})]")

    nested = statement("return ", body(sympy.horner(_determinant(distances, couplings), *distances)))
    lines += ["", f"def formula({names([*distances, *couplings.values()])}):", textwrap.indent(nested, "    "), ""]
    determinant = listed("_Determinant(", ["formula", f"[{names(diagonal)}]", f"[{names(couplings.values())}]"], ")")
    lines.append(f"return _polished(start, {determinant}, matrix, states, has_zero)")
    name = f"_roots_{'_'.join(subscripts)}"
    head = listed(
        f"def {name}(", [*map(str, [*diagonal, *couplings.values()]), "matrix", "states", "has_zero=False"], "):"
    )
    return name, head + "\n" + textwrap.indent("\n".join(lines), "    ")


def matrix_source(
    name: str,
    summary: str,
    matrix: Matrix,
    equation: MasterEquation,
    indices: list[sympy.Symbol],
    backend: Backend,
    may_be_singular: bool = False,
) -> list[str]:
    """Return the function of a matrix, and those that it calls.

    If it `may_be_singular`, a root that is 0 at all parameters is known as such.
    """
    entries = EntryWriter(equation, [*indices, *equation.parameters])
    writer = _RootWriter(entries, matrix, backend, may_be_singular)
    writer.write()
    return [
        entries.body.function(name, entries.arguments, summary if matrix.rows > 1 else ""),
        *dict.fromkeys(writer.shared),
    ]
