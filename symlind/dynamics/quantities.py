"""The left-hand sides of results: ⟨b†b⟩_ss, ⟨σ_z⟩(t), S(ω). Programs look them up by their plain names."""

from collections.abc import Sequence

import sympy

from symlind.algebra.operators import Operator
from symlind.formulas.names import Label, label_of

_LONGEST = 16
"""An observable that prints longer than this is called O."""


def expectation_label(label: Label, observable: Operator) -> Label:
    """Return the label that prints as ⟨O⟩, with the subscript of `label`."""
    is_short = len(str(observable)) <= _LONGEST
    text, latex = (str(observable), observable.latex()) if is_short else ("O", "O")
    subscripts = (f"_{label.sub}", rf"_{{\mathrm{{{label.sub}}}}}") if label.sub else ("", "")
    return label._replace(quantity=(f"⟨{text}⟩{subscripts[0]}", rf"\langle {latex} \rangle{subscripts[1]}"))


def function_label(label: Label, variables: Sequence[sympy.Symbol]) -> Label:
    """Return the label that prints with its arguments."""
    arguments = [label_of(variable.name) for variable in variables]
    text, latex = ", ".join(x.text() for x in arguments), ", ".join(x.latex() for x in arguments)
    return label._replace(quantity=(f"{label.text()}({text})", f"{label.latex()}({latex})"))
