"""Bounds on the size of the work, so that symlind refuses at once instead of hanging."""

from typing import NamedTuple

from symlind.errors import LimitError


class Limit(NamedTuple):
    """The largest allowed value of one quantity."""

    quantity: str
    value: int

    def check(self, amount: float, advice: str = "") -> None:
        """Raise LimitError if `amount` is past the limit."""
        if amount > self.value:
            raise self.error(advice)

    def error(self, advice: str = "") -> LimitError:
        """Return the refusal, with `advice` as its second sentence."""
        return LimitError(f"{self.quantity} is past the limit of {self.value}. {advice}".rstrip())


POWER = Limit("an exponent", 200)
MODES = Limit("the number of modes", 200)
LEVELS = Limit("the number of levels of an atom", 40)
SPIN = Limit("2J, or the number of qubits in an ensemble,", 10**9)
TERM_PRODUCTS = Limit("the number of pairs of terms in one product of operators", 20_000)
COEFFICIENT_WORK = Limit("the number of pairs of terms in one product of coefficients", 4_000_000)
SECTOR_NUMBER = Limit("the excitation number (--up-to)", 1000)
SECTOR_SIZE = Limit("the number of states in a sector", 2000)
BLOCK_SIZE = Limit("the size of a block that is no Kronecker sum", 4096)
SYMBOLIC_BLOCK = Limit("the size of a block written out in symbols", 256)
SYMBOLIC_DEGREE = Limit("the degree of a characteristic polynomial in symbols", 16)
SYMBOLIC_TERMS = Limit("the number of terms of a characteristic polynomial", 20_000)
EIGENVALUES = Limit("the number of eigenvalues in a spectrum", 5_000_000)
DIGITS = Limit("the number of digits", 1000)
