"""How a generated module describes its model to the kernels."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

Entries = Mapping[tuple[int, int], tuple[Any, Any]]


class Rule(NamedTuple):
    """A square matrix whose entries are formulas.

    `formula(one, *sector_numbers, *parameters)` returns `(carriers, entries)`. It uses real arithmetic
    alone, in the number type of `one`, so that it runs on floats, arrays, fractions and mpmath numbers. A
    complex parameter arrives as two arguments, its real and its imaginary part.

    `entries` maps `(row, column)` to `(real part, imaginary part)` and leaves out the zeros. `parts` lists
    the indices of each diagonal block of the matrix's block-triangular form, in an order that makes the
    block tridiagonal if any does. The real number `carriers[k]` has been taken off the diagonal of part `k`
    in symbols, so that large frequencies cancel before anything is rounded.
    """

    formula: Callable[..., tuple[Sequence[Any], Entries]]
    parts: tuple[tuple[int, ...], ...]


class Sectors(NamedTuple):
    """The sectors `first, first + step, …` that share one formula; with `step = 0`, `first` alone.

    `hamiltonian` is H and `damped` is H̃ = H − (i/2) Σ rate·c†c, both in the orthonormal bare basis.
    `multiplicities` says for each basis state how often it occurs (more than once only in an ensemble).
    `spins` pairs the name of each symbolic spin j with the least 2j for which the formula holds in the first
    sector; each further sector needs one more.
    """

    first: int
    step: int
    hamiltonian: Rule
    damped: Rule
    multiplicities: tuple[int, ...]
    spins: tuple[tuple[str, int], ...] = ()


class Tables(NamedTuple):
    """A model: its parameters in calling order, its sectors, and the blocks that are no Kronecker sum.

    `blocks[i, j]` is iL on the block whose ket lies in `sectors[i]` and whose bra lies in `sectors[j]`. Its
    formula takes both sector numbers. A block that is not listed is −i(H̃ ⊗ 1 − 1 ⊗ H̃*). In both cases the
    basis element |s⟩⟨t| has the index `s · (size of the bra sector) + t`.
    """

    parameters: tuple[str, ...]
    complex_parameters: frozenset[str]
    sectors: tuple[Sectors, ...]
    blocks: Mapping[tuple[int, int], Rule]


class Linear(NamedTuple):
    """x′ = Mx with `size` components, read as readout·x with `outputs` rows. The formulas take no sector numbers.

    `generator` is iM, and its parts are not linked in either direction. `start` is a column; it and `readout`
    have no parts.
    """

    generator: Rule
    start: Rule
    readout: Rule
    size: int
    outputs: int


class Signal(NamedTuple):
    """A function of time or frequency, and the model's parameters in calling order.

    The readouts of `first` start `second`, if there is one. They are taken as `passage` says: at a time t
    ("time"), as t → ∞ ("limit"), or integrated over t ("integral"). The last system is then read as `reading`
    says: at a time ("time"), or through F(ω) = ∫₀^∞ e^{−iωτ} y(τ) dτ as Re F/π ("spectrum") or |F|² ("response").
    A limit without a second system is a steady value, and has no axis.
    `spins` pairs the name of each symbolic spin j with the least 2j that the initial state needs.
    """

    parameters: tuple[str, ...]
    complex_parameters: frozenset[str]
    first: Linear
    second: Linear | None
    passage: str
    reading: str
    is_real: bool
    spins: tuple[tuple[str, int], ...] = ()

    @property
    def keeps_peak_apart(self) -> bool:
        """Whether this is a steady spectrum, which leaves out the delta peak of what lasts."""
        return (self.passage, self.reading) == ("limit", "spectrum")


class NoAnswer(ValueError):
    """The arguments are valid, but the signal has no value there, or none within the working precision."""
