"""The exceptions by which symlind refuses, and its warning. Each message names the cause and the repair."""

import warnings


class SymlindError(ValueError):
    """Input that symlind refuses. The command line turns it into exit status 2."""


class ParseError(SymlindError):
    """Text or a file that cannot be read, or can be read in more than one way."""


class ModelError(SymlindError):
    """A readable model or request that makes no physical sense, or lacks a value."""


class UnsolvableError(SymlindError):
    """A valid model that the exact methods do not cover."""


class LimitError(SymlindError):
    """Work beyond one of the limits in `symlind.limits`."""


class UndeclaredName(ParseError):
    """A name that the model does not have."""


class DependsOnTheStart(ModelError):
    """A steady result was asked for without a start, and is not known to be the same from all of them."""


class NothingFlows(ModelError):
    """A ratio such as g² was asked for, whose denominator is 0 in the steady state."""


class NotHermitian(ModelError):
    """H, or the matrix of rates, differs from its adjoint."""


class NeedsMembers(UnsolvableError):
    """A question that has no answer for a symbolic N, but may have one when the family is written out."""


class NoAnswer(UnsolvableError):
    """A result that has no value at these parameters, or none within the working precision."""


class Grows(NoAnswer):
    """A readout that grows exponentially for ever."""


class Oscillates(NoAnswer):
    """A readout that neither grows exponentially nor settles."""


class DoubtfulReading(UserWarning):
    """Text that is read in one way, though its author may have meant another."""


def warn_of_reading(doubt: str) -> None:
    """Issue a DoubtfulReading."""
    warnings.warn(doubt, DoubtfulReading, stacklevel=2)
