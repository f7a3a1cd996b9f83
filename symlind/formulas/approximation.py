"""The label that an approximate result carries wherever it appears."""

from dataclasses import dataclass, replace
from typing import Any

AT_THE_DEFAULTS = "at the default values"
_LARGEST_SMALL = 0.1


@dataclass(frozen=True)
class Approximation:
    """`kind` is the flag that asked for it, `order` that flag's number, and `description` says in words what was done.

    `error` estimates the relative error at the default values, or at another `place`. It is None if that is not known.
    """

    kind: str
    order: int | None
    error: float | None
    description: str
    place: str = AT_THE_DEFAULTS
    has_range: bool = False

    def after(self, earlier: "Approximation | None") -> "Approximation":
        """Return the label of this approximation, made of a model that has an `earlier` one."""
        if earlier is None:
            return self
        error = None if earlier.error is None or self.error is None else max(earlier.error, self.error)
        description = f"{self.description} Also {earlier.description}"
        return replace(
            self,
            kind=f"{earlier.kind}, {self.kind}",
            error=error,
            description=description,
            has_range=self.has_range or earlier.has_range,
        )

    def __str__(self) -> str:
        size = "is not estimated" if self.error is None else f"{self.place} is about {self.error:.1g}"
        return f"Approximation: {self.description} The relative error {size}. {self.warning}".rstrip()

    @property
    def warning(self) -> str:
        """That an expansion in a small parameter is used where that is not small; or else nothing."""
        is_outside = self.has_range and self.error is not None and self.error > _LARGEST_SMALL
        return "That is outside the range of this expansion." if is_outside else ""


def controlled(kind: str, order: int, error: float | None, description: str) -> Approximation:
    """Return the label of an expansion in a small parameter, which warns where that is not small."""
    return Approximation(kind, order, error, description, has_range=True)


def approximation_data(approximation: Approximation | None) -> dict[str, Any]:
    """Return the key that every result has in JSON."""
    if approximation is None:
        return {"approximation": None}
    return {"approximation": {"kind": approximation.kind, "order": approximation.order, "error": approximation.error}}
