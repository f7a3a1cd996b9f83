"""What the commands do where they give numbers and no formula, as with --cutoff."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from symlind.api.truncated import Truncated
from symlind.cli.grids import Sampled, axis_of, is_table, table
from symlind.cli.results import Files, finish, warn
from symlind.errors import ParseError
from symlind.export import tables
from symlind.export.document import Heading, Item
from symlind.export.results import Result
from symlind.export.steady import written_number
from symlind.formulas.approximation import approximation_data
from symlind.model.equation import MasterEquation
from symlind.truncation.questions import Numbers


class Request(NamedTuple):
    """A model, the number K of its `flag`, and where the numbers go."""

    equation: MasterEquation
    order: int
    out: Path | None
    plot: Path | None
    backend: str | None
    as_json: bool
    flag: str = "cutoff"
    method: str = "QuTiP"

    def check_outputs(self, is_curve: bool) -> None:
        """Refuse the outputs that numbers cannot give."""
        tables.check_suffixes(None, self.plot)
        if self.backend or (self.out and not (is_curve and is_table(self.out))):
            raise ParseError(f"--{self.flag} gives no formula to write; only a curve's table goes to --out FILE.csv.")
        if self.plot and not is_curve:
            raise ParseError("with --cutoff this is one number, and has no plot.")

    def model(self, is_curve: bool) -> Truncated:
        """Return the truncated model, if the outputs can be given."""
        self.check_outputs(is_curve)
        return Truncated(self.equation, self.order, progress=sys.stderr.isatty())

    def report(self, title: str, found: Numbers, lines: str, data: dict[str, Any], files: Files) -> None:
        """Print the numbers with their label."""
        warn(found.warnings)
        items: list[Item] = [Heading(title), f"Method: {self.method}.", str(found.approximation), *found.warnings]
        data = {"definitions": [], "method": self.method, **data, "notes": list(found.warnings)}
        data |= approximation_data(found.approximation)
        finish(Result(self.equation, self.equation.identifier, items, data), lines, self.as_json, files)

    def axis(self, option: str, samples: str | None) -> Any:
        """Return the grid, without which there is nothing to give."""
        if samples is None:
            raise ParseError(f"--{self.flag} gives numbers, and no formula; add {option} A:B:COUNT.")
        return axis_of(option, samples)

    def report_curve(self, title: str, found: Numbers, sampled: Sampled) -> None:
        """Print a curve, and write its table and its plot."""
        files = sampled.files(self.equation, title, self.out, self.plot, f"{self.flag} {self.order}")
        lines = "" if is_table(self.out) else table(sampled.columns(), self.as_json)
        self.report(title, found, lines, {**sampled.columns()}, files)

    def evolve(self, observable: str, initial: str, samples: str | None) -> None:
        """Give ⟨O⟩(t)."""
        times = self.axis("--times", samples)
        found = self.model(is_curve=True).evolve(observable, initial, times)
        self.report_curve(f"⟨{observable}⟩(t)", found, Sampled("--times", times, found.values))

    def emission(self, operator: str, initial: str | None, samples: str | None) -> None:
        """Give S(ω)."""
        frequencies = self.axis("--frequencies", samples)
        found = self.model(is_curve=True).emission(operator, frequencies, initial)
        self.report_curve(
            f"The emission spectrum of {operator}", found, Sampled("--frequencies", frequencies, found.values)
        )

    def steady(self, observable: str | None, initial: str | None) -> None:
        """Give ⟨O⟩ as t → ∞."""
        if observable is None:
            raise ParseError("--cutoff gives the value of an operator; add --observe OP.")
        found = self.model(is_curve=False).steady(observable, initial)
        number = complex(found.values)
        data = {"value": None, "re": number.real, "im": number.imag}
        self.report(f"⟨{observable}⟩ as t → ∞", found, f"⟨{observable}⟩ ≈ {written_number(number)}", data, {})

    def g2(self, operator: str, samples: str | None) -> None:
        """Give g²(0), or g²(τ) on a grid."""
        delays = [0.0] if samples is None else axis_of("--times", samples)
        found, title = self.model(is_curve=samples is not None).g2(operator, delays), f"g² of {operator}"
        if samples is not None:
            return self.report_curve(title, found, Sampled("--times", delays, found.values))
        number = float(found.values[0].real)
        return self.report(title, found, f"g²(0) ≈ {number:.12g}", {"value": None, "re": number}, {})

    def counting(self, jumps: Sequence[str], against: Sequence[str], title: str) -> None:
        """Give the current and the Fano factor."""
        found = self.model(is_curve=False).counting(jumps, against)
        current, fano = found.values.real.tolist()
        data = {"current": None, "fano": None, "values": {"current": current, "fano": fano}}
        self.report(title, found, f"I ≈ {current:.12g}\nF ≈ {fano:.12g}", data, {})
