"""What a derivation hands back: equations under the paper's labels, and the models to export."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import add
from typing import NamedTuple

from symlind import ClosedForm, Model, Operator


class Identity(NamedTuple):
    """An operator that the engine has worked out, and the LaTeX of what it is: a name or a commutator."""

    left: str
    right: Operator


class Result(NamedTuple):
    """One equation. `caption` is LaTeX; `functions` names the generated functions that evaluate it."""

    label: str
    caption: str
    content: ClosedForm | Sequence[Identity]
    functions: Sequence[str] = ()


@dataclass(frozen=True)
class Chapter:
    """One part of the paper. Each model maps to the closed forms that its modules get as further functions."""

    title: str
    results: Sequence[Result]
    models: Mapping[Model, Mapping[str, ClosedForm]] = field(default_factory=dict)

    def __getitem__(self, label: str) -> ClosedForm:
        """Return the closed form with a label."""
        content = next(result.content for result in self.results if result.label == label)
        if not isinstance(content, ClosedForm):
            raise TypeError(f"{label} holds identities between operators")
        return content


def together(*forms: ClosedForm) -> ClosedForm:
    """Return several results as one equation with one list of definitions."""
    return reduce(add, forms)
