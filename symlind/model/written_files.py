"""Writes a master equation as a model file, in its own parameters and with their defaults."""

import json
import re
from collections.abc import Mapping

import sympy

from symlind.algebra.tidy import tidy
from symlind.errors import ModelError, SymlindError
from symlind.formulas.text import Text
from symlind.model.equation import MasterEquation
from symlind.model.model_files import model_from_text

_BRACKET = re.compile(r"(?<=[\w′]) \(")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _parameter(equation: MasterEquation, symbol: sympy.Symbol) -> str:
    kinds = {"positive": symbol.is_positive, "nonnegative": symbol.is_nonnegative, "real": symbol.is_real}
    assumed = next((kind for kind, holds in kinds.items() if holds), "complex")
    if symbol not in equation.values:
        return _quoted(assumed)
    value = _quoted(Text()(tidy(equation.values[symbol])))
    return value if assumed == "real" else f"{{ value = {value}, assume = {_quoted(assumed)} }}"


def _modes(equation: MasterEquation) -> dict[str, str]:
    modes = {mode.name: mode.kind for mode in equation.modes if not mode.member}
    if family := equation.family:
        last = family.count + family.first - 1
        modes[f"{family.prototype.name}[{family.first}..{last}]"] = family.prototype.kind
    return modes


def _file(equation: MasterEquation, keys: Mapping[str, str]) -> str:
    lines = [f"{key} = {_quoted(text)}" for key, text in keys.items()]
    lines += ["", "[modes]", *(f"{_quoted(name)} = {_quoted(kind)}" for name, kind in _modes(equation).items())]
    lines += ["", "[parameters]", *(f"{_quoted(x.name)} = {_parameter(equation, x)}" for x in equation.parameters)]
    if label := equation.approximation:
        fields = {
            "kind": _quoted(label.kind),
            "order": label.order,
            "error": label.error,
            "description": _quoted(label.description),
        }
        lines += ["", "[approximation]", *(f"{key} = {value}" for key, value in fields.items() if value is not None)]
    return "\n".join(lines) + "\n"


def model_file(equation: MasterEquation, description: str, hamiltonian: str = "") -> str:
    """Return the text of a model file, after checking that it reads back as the same model.

    `hamiltonian` may give H in a form that reads better.
    """
    keys = {"name": equation.name, "description": description, "hamiltonian": hamiltonian or repr(equation.hamiltonian)}
    keys |= {"dissipator": repr(equation.dissipator)} if equation.dissipator.channels else {}
    text = _file(equation, keys)
    try:
        if (again := model_from_text(text)).doubts:  # A bracket after a name may be taken for its argument.
            terms = {key: _BRACKET.sub(" * (", keys[key]) for key in ("hamiltonian", "dissipator") if key in keys}
            again = model_from_text(text := _file(equation, keys | terms))
    except SymlindError as error:
        raise ModelError(f"this model cannot be written as a file that reads back: {error}") from None
    if (again.hamiltonian, again.dissipator) != (equation.hamiltonian, equation.dissipator):
        raise ModelError("this model cannot be written as a file that reads back; rename what prints alike.")
    return text


def as_if_read(equation: MasterEquation) -> MasterEquation:
    """Return a model with the text that it would have as a file, which a family needs for another size."""
    return model_from_text(model_file(equation, equation.description))
