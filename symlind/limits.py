"""Bounds on the size of the work, so that symlind refuses at once instead of hanging."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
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
SUMMED_MEMBERS = Limit("the number of members of a family in one term", 24)
WRITTEN_OUT = Limit("the number of alike members that are written out unasked", 12)
SUM_TERMS = Limit("the number of terms of a sum", 10_000)
LEVELS = Limit("the number of levels of an atom", 40)
SPIN = Limit("2J, or the number of qubits in an ensemble,", 10**9)
TERM_PRODUCTS = Limit("the number of pairs of terms in one product of operators", 20_000)
COEFFICIENT_WORK = Limit("the number of pairs of terms in one product of coefficients", 4_000_000)
SECTOR_NUMBER = Limit("the excitation number (--up-to)", 1000)
DERIVED_SECTORS = Limit("the number of sectors derived in symbols (--up-to)", 30)
DERIVED_STATES = Limit("the number of states in the sectors derived in symbols", 500)
SECTOR_SIZE = Limit("the number of states in a sector", 2000)
BLOCK_SIZE = Limit("the size of a block that is no Kronecker sum", 4096)
DENSE_WORK = Limit("the sum of the cubes of the sizes of the matrices to diagonalise", 20_000_000_000)
EXACT_SIZE = Limit("the size of a matrix that is solved to a given number of digits", 64)
SYMMETRIC_WORDS = Limit("the number of operators that span a block of N alike members", 1000)
SYMBOLIC_BLOCK = Limit("the size of a block written out in symbols", 256)
SYMBOLIC_DEGREE = Limit("the degree of a characteristic polynomial in symbols", 16)
SYMBOLIC_TERMS = Limit("the number of terms of a characteristic polynomial", 5_000)
DERIVED_TERMS = Limit("the number of terms in the long formulas of the smaller blocks", 2_000)
EIGENVALUES = Limit("the number of eigenvalues in a spectrum", 5_000_000)
GRID = Limit("the number of points of a grid", 10**10)
QUTIP_STATES = Limit("the number of states exported to QuTiP", 100_000)
CUTOFF_STATES = Limit("the number of states in an evolution with a cutoff", 1000)
CUTOFF_STEADY = Limit("the number of states in a steady state with a cutoff", 150)
CUTOFF_PERIODIC = Limit("the number of states in a periodic state with a cutoff", 32)
CUTOFF_KERNEL = Limit("the number of independent steady states with a cutoff", 500)
CUTOFF_STEPS = Limit("the number of steps of QuTiP's solver between two times", 1_000_000)
CUMULANT_ORDER = Limit("the order of a cumulant expansion", 12)
MOMENT_EQUATIONS = Limit("the number of equations of a cumulant expansion", 1000)
ESTIMATE_EQUATIONS = Limit("the number of equations behind the estimate of an error", 300)
MOMENT_TERMS = Limit("the number of terms in the equations of a cumulant expansion", 100_000)
CLOSURE_WORK = Limit("the number of products that close the moments", 1_000_000)
RESULTANT_UNKNOWNS = Limit("the number of real unknowns in an elimination", 24)
RESULTANT_TERMS = Limit("the number of terms of a polynomial in an elimination", 3000)
RESULTANT_DEGREE = Limit("the degree of a polynomial in an elimination", 24)
MOMENT_STEPS = Limit("the number of steps of the integrator", 500_000)
SERIES_ORDER = Limit("the order of a series", 12)
SERIES_TERMS = Limit("the number of terms of moments in a series", 1000)
ESTIMATE_TERMS = Limit("the number of terms of moments behind the estimate of an error", 400)
EFFECTIVE_ORDER = Limit("the order of an effective model", 12)
EFFECTIVE_QUANTA = Limit("the number of quanta for which an effective model holds a denominator", 12)
EFFECTIVE_WORK = Limit("the number of products of terms spent on an effective model", 100_000_000)
ELIMINATION_SIZE = Limit("the number of unknown maps at one order of an adiabatic elimination", 400)
DIGITS = Limit("the number of digits", 1000)
FILE_SIZE = Limit("the size of a model file or an expression, in bytes,", 1_000_000)
TOKENS = Limit("the number of names, numbers and signs in an expression", 100_000)
NESTING = Limit("the nesting of brackets", 100)
FUNCTION_NESTING = Limit("the nesting of roots and functions", 6)
PARAMETERS = Limit("the number of parameters", 1000)
DEFINITIONS = Limit("the number of definitions", 200)
DEFINITION_NESTING = Limit("the length of a chain of definitions that use one another", 20)
NAME_LENGTH = Limit("the length of a name", 100)
NUMBER_DIGITS = Limit("the number of digits of an exact number", 1000)
DEGREE = Limit("the degree of a coefficient", 1000)
ROOT_INDEX = Limit("the denominator of an exponent", 1000)
ARGUMENT = Limit("the magnitude of a number in an exponential or a trigonometric function", 10_000)
ARGUMENT_SIZE = Limit("the number of symbols in the argument of a root or a function", 1000)
DENOMINATOR_ROOTS = Limit("the number of different roots in a denominator", 6)
TERMS = Limit("the number of terms of an expression, multiplied out,", 20_000)
EXPRESSION_WORK = Limit("the number of steps that multiply out an expression", 2_000_000)
SUPERPOSED = Limit("the number of basis states in an exact expansion of spin-coherent states", 64)
TURNED_STATES = Limit("the number of basis states of a spin-coherent state with numbers for its angles", 401)
SEGMENTS = Limit("the number of segments of a pulse sequence", 64)
SYSTEM_SIZE = Limit("the number of coupled quantities in a time evolution", 3000)
EXACT_SYSTEM = Limit("the number of unknowns in an exact steady state", 1000)
CLOSED_SET = Limit("the number of operators in a closed set", 1100)
FORMULA_ORDER = Limit("the number of coupled quantities in a formula for a time evolution", 48)
FORMULA_LENGTH = Limit("the number of names and numbers in a formula", 30_000)
FORMULA_WORK = Limit("the number of products of terms spent on one formula", 2_000_000)
CHAIN_SYSTEM = Limit("the number of unknowns in a chain of named quantities", 200)
CHAIN_STEPS = Limit("the number of operations in a chain of named quantities", 4000)
PLOTTED = Limit("the number of eigenvalues in the plot of a sweep", 200_000)
SAMPLES = Limit("the number of times or frequencies", 10_000_000)

_allowance: ContextVar[tuple[list[int], LimitError | None] | None] = ContextVar("allowance", default=None)


def allowance() -> list[int]:
    """Return a fresh count of FORMULA_WORK, which several `bounded_work` may share."""
    return [FORMULA_WORK.value]


@contextmanager
def bounded_work(shared: list[int] | None = None, refusal: LimitError | None = None) -> Iterator[None]:
    """Within this, all exact arithmetic together stays below FORMULA_WORK. It is counted, so it is reproducible.

    A `shared` count takes the place of that limit, and may have a `refusal` of its own.
    """
    token = _allowance.set((shared or allowance(), refusal))
    try:
        yield
    finally:
        _allowance.reset(token)


def spend(work: int) -> None:
    """Count products of terms against the allowance of `bounded_work`, if one is open."""
    if (opened := _allowance.get()) is not None:
        left, refusal = opened
        left[0] -= work
        if left[0] < 0:
            raise refusal or FORMULA_WORK.error()
