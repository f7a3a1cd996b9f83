"""Equations of motion, d⟨O⟩/dt = ⟨L†O⟩, as a person reads them."""

from collections.abc import Sequence
from dataclasses import dataclass

from symlind.algebra.operators import Operator, normal_product, scalar_value, words_of, write
from symlind.algebra.tidy import tidy
from symlind.algebra.words import normal_order, word_order, write_word
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.export.document import latex_body, latex_document
from symlind.export.json_output import FormulaPrinter
from symlind.export.report import model_as_read
from symlind.export.results import Result
from symlind.formulas import manuscript
from symlind.formulas.latex import PAGE, Latex, ems
from symlind.formulas.layout import BREAK, Layout
from symlind.formulas.text import Text
from symlind.methods.closed_moments import ClosedMoments, OpenSet
from symlind.model.equation import MasterEquation

_MOST_SHOWN = 16


def rate_of(name: str) -> str:
    """Return the LaTeX of d/dt of something."""
    return rf"\frac{{\mathrm{{d}}}}{{\mathrm{{d}}t}} {name}"


def aligned(rows: Sequence[tuple[str, str]], layout: Latex, label: str | None = None) -> str:
    """Return left and right sides as one numbered `align`."""
    indent = max(ems(name) for name, _ in rows)
    return manuscript.environment([line for row in rows for line in layout.equation(*row, indent)], True, label) + "\n"


@dataclass(frozen=True, repr=False)
class EquationsOfMotion:
    """d⟨operators[k]⟩/dt = ⟨derivatives[k]⟩. The first is the one asked for; the rest close a small set.

    `is_closed` says that the right sides hold no operator beyond those on the left and the identity.
    """

    operators: tuple[Operator, ...]
    derivatives: tuple[Operator, ...]
    is_closed: bool

    def _rows(self, layout: Layout, left: str, right: str) -> list[tuple[str, str]]:
        def averaged(operator: Operator) -> str:
            words = words_of(operator)
            terms = []
            for word in sorted(words, key=word_order):
                sign, factors = normal_order(word)
                average = left + " ".join(write_word(factors, layout)) + right
                terms.append(layout.term(tidy(words[word] * sign), [average] * bool(word)))
            return layout.signed_sum(terms)

        pairs = zip(self.operators, self.derivatives, strict=True)
        return [
            (left + write(operator, layout).replace(BREAK, "") + right, averaged(change)) for operator, change in pairs
        ]

    def latex(self, label: str | None = None, width: float | str = PAGE) -> str:
        """Return the equations as one numbered `align`."""
        layout = Latex(width=width)
        rows, named = [], list[tuple[str, str]]()
        for operator, (name, change) in zip(self.operators, self._rows(layout, r"\langle ", r" \rangle"), strict=True):
            if ems(name) > layout.width / 3:
                # A left side cannot be broken, so a long operator gets a letter.
                named.append(("O" + "'" * len(named), write(operator, layout)))
                name = rf"\langle {named[-1][0]} \rangle"
            rows.append((rate_of(name), change))
        return aligned([*rows, *named], layout, label)

    def __repr__(self) -> str:
        layout = Text(taken=[symbol.name for operator in self.derivatives for symbol in operator.free_symbols])
        return "\n".join(
            line for name, change in self._rows(layout, "⟨", "⟩") for line in layout.equation(f"d{name}/dt", change)
        )

    def _repr_latex_(self) -> str:
        return self.latex()


def equations_of_motion(equation: MasterEquation, observable: Operator) -> EquationsOfMotion:
    """Return the equation of the observable, and those that it needs if they are few."""
    moments = ClosedMoments(BlockSpectrum(equation), equation.liouvillian)
    change = moments.derivative(observable)
    try:
        others, is_closed = [normal_product(word) for word in moments.closed_words([change], _MOST_SHOWN) if word], True
    except OpenSet:
        word = next(word for word in sorted(words_of(observable), key=word_order))
        ratio = words_of(change).get(word, 0 * words_of(observable)[word]) / words_of(observable)[word]
        others, is_closed = [], scalar_value(change - observable * ratio) is not None
    operators = tuple(dict.fromkeys([observable, *others]))
    return EquationsOfMotion(operators, tuple(map(moments.derivative, operators)), is_closed)


def equations_result(equation: MasterEquation, found: EquationsOfMotion) -> Result:
    """Return equations of motion as a result, whose report is their own text."""
    write = FormulaPrinter(equation.names)
    listed = [
        {
            "operator": repr(operator),
            "derivative": repr(change),
            "terms": [[write(coefficient), repr(word)] for coefficient, word in change.terms()],
        }
        for operator, change in zip(found.operators, found.derivatives, strict=True)
    ]
    data = {"equations": listed, "closed": found.is_closed, "latex": found.latex()}
    return Result(equation, f"{equation.identifier}_equations", [], data)


def equations_document(equation: MasterEquation, found: EquationsOfMotion) -> str:
    """Return the model and its equations of motion as a LaTeX document."""
    return latex_document("Equations of motion", latex_body(model_as_read(equation)) + found.latex())
