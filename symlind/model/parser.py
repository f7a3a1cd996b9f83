"""Reads operators, dissipators and coefficients from text. The text is never run as code."""

from symlind import limits
from symlind.algebra.operators import Operator, as_operator
from symlind.algebra.scalars import Scalar
from symlind.algebra.superoperators import Dissipator
from symlind.errors import LimitError
from symlind.model.arithmetic import Arithmetic
from symlind.model.evaluation import Evaluation, Value
from symlind.model.grammar import postfix
from symlind.model.lexer import Lexer
from symlind.model.passage import Passage
from symlind.model.vocabulary import Vocabulary


def parse_operator(text: str, vocabulary: Vocabulary, source: str = "") -> Operator:
    """Return the operator that `text` stands for. `source` heads any message.

    >>> from symlind.algebra.modes import Boson
    >>> parse_operator(r"\\hat a \\hat a^\\dagger", Vocabulary([Boson("a")], []))
    a† a + 1
    """
    passage = Passage(text, source)
    value = _evaluate(passage, vocabulary, has_jumps=False)
    if isinstance(value, Dissipator):
        raise passage.refusal(0, "an operator is needed here; D[…] belongs in the dissipator.")
    return as_operator(value)


def parse_dissipator(text: str, vocabulary: Vocabulary, source: str = "") -> Dissipator:
    """Return the sum of terms rate·D[A] and rate·D[A, B] that `text` stands for."""
    passage = Passage(text, source)
    value = _evaluate(passage, vocabulary, has_jumps=True)
    if isinstance(value, Dissipator):
        return value
    if value:
        raise passage.refusal(0, "a dissipator is a sum of terms rate·D[jump], such as kappa D[a].")
    return Dissipator()


def parse_scalar(text: str, vocabulary: Vocabulary, source: str = "") -> Scalar:
    """Return the exact number, or expression in parameters, that `text` stands for.

    >>> parse_scalar("2 pi 0.1", Vocabulary([], []))
    pi/5
    """
    passage = Passage(text, source)
    value = _evaluate(passage, vocabulary, has_jumps=False)
    if not isinstance(value, Scalar):
        raise passage.refusal(0, "a number or an expression in parameters is needed here, not an operator.")
    return value


def _evaluate(passage: Passage, vocabulary: Vocabulary, has_jumps: bool) -> Value:
    if len(passage.text) > limits.FILE_SIZE.value:
        raise passage.refusal(0, str(limits.FILE_SIZE.error()), LimitError)
    program = postfix(Lexer(passage, vocabulary, has_jumps).tokens(), passage)
    return Evaluation(passage, Arithmetic(vocabulary.modes)).run(program)
