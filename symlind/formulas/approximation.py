"""The label that an approximate result carries wherever it appears."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Approximation:
    """`kind` is the flag that asked for it, `order` that flag's number, and `description` says in words what was done.

    `error` estimates the relative error at the default values. It is None where that is not known.
    """

    kind: str
    order: int | None
    error: float | None
    description: str

    def __str__(self) -> str:
        size = "is not estimated" if self.error is None else f"at the default values is about {self.error:.1g}"
        return f"Approximation: {self.description} The relative error {size}."


def approximation_data(approximation: Approximation | None) -> dict[str, Any]:
    """Return the key that every result has in JSON."""
    if approximation is None:
        return {"approximation": None}
    return {"approximation": {"kind": approximation.kind, "order": approximation.order, "error": approximation.error}}
