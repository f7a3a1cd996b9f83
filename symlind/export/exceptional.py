"""A block's exceptional points as a result."""

from typing import Any

import sympy

from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.exceptional import ExceptionalPoints, lacking_values
from symlind.export.document import Heading, Item
from symlind.export.json_output import FormulaPrinter
from symlind.export.results import Result, further_functions
from symlind.formulas.display import name_text
from symlind.formulas.notes import SoftwareRemark


def exceptional_result(
    solver: BlockSpectrum, found: ExceptionalPoints, sides: tuple[str, str], symbol: sympy.Symbol | None
) -> Result:
    """Return the condition, its solutions for `symbol`, and the Jordan blocks there. `sides` are the block's labels."""
    equation, condition = solver.equation, found.condition
    name = name_text(condition.equations[0].name, condition)
    forms = {"condition": condition, "solutions": found.solutions} if len(found.solutions) else {"condition": condition}
    items: list[Item] = [Heading(f"Block ({', '.join(sides)}) is defective where {name} = 0"), *forms.values()]
    for value, sizes in zip(found.values, found.jordan_blocks, strict=True):
        items.append(f"At {symbol} = {value:.12g} the Jordan blocks have the sizes {', '.join(map(str, sizes))}.")
    notes = list(condition.notes)
    if symbol is not None and all(map(str.isdigit, sides)) and not found.values:
        if lacking := lacking_values(equation, symbol):
            advice = SoftwareRemark(
                f"There is no value for {', '.join(map(str, lacking))}, so the solutions are not given as numbers. "
                f"Give one under [parameters], or with --set {lacking[0]}=VALUE."
            )
            notes.append(advice)
            items.append(advice)
        else:
            items.append(f"At the other parameters' values, no physical {symbol} makes Jordan blocks merge.")
    write, keywords = FormulaPrinter(equation.names), solver.definitions.keywords
    data: dict[str, Any] = {
        "condition": write(condition.value),
        "solutions": list(map(write, found.solutions.expanded())),
        "values": list(found.values),
        "jordan_blocks": list(map(list, found.jordan_blocks)),
        "notes": notes,
    }
    stem = f"{equation.identifier}_exceptional"
    return Result(equation, stem, items, data, lambda backend: further_functions(forms, keywords, backend))
