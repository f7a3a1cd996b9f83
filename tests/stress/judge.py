"""Put a question to symlind, and judge the answer of each route."""

import re
import signal
import traceback
import warnings
from contextlib import contextmanager
from enum import Enum
from functools import partial
from typing import NamedTuple

from symlind import Model, SymlindError, mixture, superposition
from tests.stress import cumulants, expansions
from tests.stress.catalogue import questions_of
from tests.stress.linear import NoAnswer, Undecided
from tests.stress.printed import NotClaimed, printed
from tests.stress.routes import claimed

PATIENCE_SECONDS = 10
GENERATED = ("module", "mpmath")
IMPORTS = (
    "from symlind import *; from tests.stress.printed import printed; from tests.stress import cumulants, expansions"
)


class Outcome(Enum):
    RIGHT = "right"
    RIGHTLY_REFUSED = "refused, where brute force finds no answer"
    NEEDLESSLY_REFUSED = "refused, where brute force has an answer"
    REFUSED = "refused, where brute force cannot tell"
    NOT_CLAIMED = "printed formula not claimed at the point"
    UNDECIDED = "undecided"
    SLOW = f"questions over {PATIENCE_SECONDS} s"
    WRONG = "wrong"
    CRASHED = "crashed"


class Verdict(NamedTuple):
    outcome: Outcome
    route: str
    cause: str = ""
    reproduction: str = ""


class OutOfTime(BaseException):
    """No `except Exception` may catch this."""


@contextmanager
def patience():
    def give_up(*_):
        raise OutOfTime

    previous = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def cause_of(error):
    """Return the start of a message, without the model's own names and numbers."""
    text = re.sub(r"(holds only for) .*?(\. Here|$)", r"\1 …\2", str(error))
    words = [word if re.fullmatch(r"[A-Za-z'-]+[,.:;]?", word) else "…" for word in text.split()]
    return " ".join(re.sub(r"…( …)+", "…", " ".join(words)).split()[:14])


def reproduction(question, route):
    answer = question.routes.get(route, "result").replace("claimed(", "(")
    return f"{IMPORTS}\nmodel = {question.case.source()}\nresult = {question.call}\nprint({answer})"


def judged(question, route, found, expected):
    """Return the outcome of an answer and its cause. `expected` is brute force's answer, or its exception."""
    if isinstance(expected, NoAnswer):
        return Outcome.WRONG, f"found {found}, but {expected}"
    if isinstance(expected, Undecided):
        return Outcome.UNDECIDED, str(expected)
    try:
        if question.agrees(found, expected):
            return Outcome.RIGHT, route
    except Undecided as doubt:
        return Outcome.UNDECIDED, str(doubt)
    return Outcome.WRONG, f"found {found}, expected {expected}"


def failed(question, route, error, expected):
    """Return the outcome of an exception and its cause."""
    if isinstance(error, NotClaimed):
        return Outcome.NOT_CLAIMED, str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    is_generated_refusal = route in GENERATED and type(error) is ValueError
    if not isinstance(error, SymlindError) and not is_generated_refusal:
        return Outcome.CRASHED, f"{error!r} at {place.filename}:{place.lineno}"
    if isinstance(expected, NoAnswer):
        return Outcome.RIGHTLY_REFUSED, cause_of(error)
    is_about_other_values = route == "call" and question.case.point != question.case.defaults
    if isinstance(expected, Undecided) or question.is_law or is_about_other_values:
        return Outcome.REFUSED, cause_of(error)
    return Outcome.NEEDLESSLY_REFUSED, cause_of(error)


def answers(question):
    """Yield each route with its answer or its exception. If the call itself fails, it is the only route."""
    names = {"Model": Model, "mixture": mixture, "superposition": superposition}
    names |= {
        "printed": printed,
        "cumulants": cumulants,
        "expansions": expansions,
        "claimed": partial(claimed, question.case),
    }
    try:
        names["model"] = eval(question.case.source(), names)
        names["result"] = eval(question.call, names)
    except Exception as error:
        yield "call", error
        return
    for route, source in question.routes.items():
        try:
            yield route, eval(source, names)
        except Exception as error:
            yield route, error


def verdicts_on(question):
    try:
        expected = question.expected()
    except (NoAnswer, Undecided) as error:
        expected = error
    found, verdicts = [], []
    try:
        with patience(), warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            for item in answers(question):
                found.append(item)
    except OutOfTime:
        route = next(iter(list(question.routes)[len(found) :]), "call")
        verdicts.append(Verdict(Outcome.SLOW, route, "given up", reproduction(question, route)))
    for route, answer in found:
        judge = failed if isinstance(answer, Exception) else judged
        outcome, cause = judge(question, route, answer, expected)
        verdicts.append(Verdict(outcome, route, cause, reproduction(question, route)))
    return verdicts


def examine(seed):
    """Return the seed, and the verdicts on its model by kind of question."""
    return seed, {kind: verdicts_on(question) for kind, question in questions_of(seed).items()}
