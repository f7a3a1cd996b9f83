"""Writes a model file around a pasted Hamiltonian and dissipator, or a whole master equation."""

import re
from collections.abc import Iterator, Mapping

from symlind.algebra.operators import words_of
from symlind.errors import ModelError, ParseError
from symlind.model import toml_tables
from symlind.model.equation import MasterEquation
from symlind.model.inference import Guess, Guesses
from symlind.model.model_files import model_from_text
from symlind.parsing.left_sides import motion_side
from symlind.parsing.mentions import Mention, holds_state, mentions
from symlind.parsing.time_dependence import looks_timed
from symlind.parsing.typography import plain

_HEADING = "# Each line marked as a guess was inferred from the way a name is written. Check them all."
_FREQUENCY = re.compile(r"(?:omega|nu|(?:var)?epsilon|[wE])(?![A-Za-z]{2})|[Dd]elta")
_ORIGIN = "<new model>"


def new_model_file(first: str, second: str = "") -> tuple[str, MasterEquation]:
    """Return the text of a model file that states H and a dissipator, or a master equation, and the model in it.

    >>> text, equation = new_model_file("omega a† a", "kappa D[a]")
    >>> [mode.kind for mode in equation.modes], equation.parameters
    (['boson'], (omega, kappa))
    """
    texts = _by_key(*(re.sub(r"\r\n?", "\n", text).strip() for text in (first, second)))
    found = {key: list(mentions(text)) for key, text in texts.items()}
    in_losses = [item for key in ("dissipator", "master_equation") for item in found.get(key, [])]
    if any(map(_is_hamiltonian, in_losses)) and "hamiltonian" not in texts:
        raise ParseError("the master equation uses H; write it out there, or give it first, as an argument of its own.")
    guesses = Guesses(found.get("hamiltonian", []), [item for item in in_losses if not _is_hamiltonian(item)])
    if not guesses.modes:
        raise ParseError("no name in this text is written like an operator, such as a†, sigma_z, J_+ or |e><g|.")
    # Without values, any refusal is one of the text. Values that do not suit it, such as a pole, are passed over.
    text = _file(texts, guesses, dict.fromkeys(guesses.parameters))
    equation = model_from_text(text, _ORIGIN)
    if any(map(looks_timed, equation.coefficients)):  # t is the time then, and stays undeclared.
        del guesses.parameters["t"]
    _verify(text, texts, equation)
    for values in _defaults(guesses):
        try:
            return _file(texts, guesses, values), model_from_text(_file(texts, guesses, values), _ORIGIN)
        except ModelError as error:
            refusal = error
    raise ModelError(f"{refusal}\nThat is at guessed values, all of them positive; check the signs of the terms.")


def _is_hamiltonian(mention: Mention) -> bool:
    return not mention.levels and mention.spelling.key().parts[0] in ("H", "calH")


def _by_key(first: str, second: str) -> dict[str, str]:
    """Return the arguments under the keys of a model file."""
    if holds_state(first) or re.search(r"(?:(?<![A-Za-z])D|𝒟\s*+)\[", plain(first).text):
        if second and (holds_state(second) or ("D" in second and "[" in second)):
            raise ParseError(
                "both arguments hold ρ or D[…]; give H first, or the whole master equation as one argument."
            )
        first, second = second, first
        is_whole = holds_state(second)
    else:
        is_whole = motion_side(plain(second).text).is_derivative or any(map(_is_hamiltonian, mentions(second)))
    texts = {"hamiltonian": first, "master_equation" if is_whole else "dissipator": second}
    return {key: text for key, text in texts.items() if text}


def _defaults(guesses: Guesses) -> Iterator[dict[str, str]]:
    """Yield round values, and then values that all differ, falling and rising."""
    scales = {
        name: 1.0 if _FREQUENCY.match(name) and not is_rate else 0.1 for name, is_rate in guesses.parameters.items()
    }
    count = len(scales)
    for slope in (0, -1, 1):
        yield {name: f"{x * (1 + slope * k / (count + 1)):.4g}" for k, (name, x) in enumerate(scales.items())}


def _quoted(text: str) -> str:
    """Return a TOML string in which the text stands as it was typed."""
    if not re.search(r'["\\\n]', text):
        return f'"{text}"'
    return f"'''\n{text}'''" if "'" in text or "\n" in text else f"'{text}'"


def _file(texts: Mapping[str, str], guesses: Guesses, values: Mapping[str, str | None]) -> str:
    lines = [_HEADING, *(f"{key} = {_quoted(text)}" for key, text in texts.items())]
    parameters = {}
    for name, value in values.items():
        if name in guesses.complex:
            entry = f'{{ value = {value}, assume = "complex" }}' if value else '"complex"'
            parameters[name] = Guess(entry, "complex, since its conjugate occurs; the value is arbitrary")
        else:
            parameters[name] = Guess(value or '"real"', "a real number; the value is arbitrary")
    for title, table in (("modes", guesses.modes), ("parameters", parameters), ("definitions", guesses.definitions)):
        entries = [f"{name} = {x.entry if table is parameters else _quoted(x.entry)}" for name, x in table.items()]
        if entries:
            width = max(map(len, entries))
            lines += ["", f"[{title}]"]
            lines += [
                f"{entry:<{width}}  # guess: {x.reason}" for entry, x in zip(entries, table.values(), strict=True)
            ]
    return "\n".join(lines) + "\n"


def _verify(file: str, texts: Mapping[str, str], equation: MasterEquation) -> None:
    """Refuse a file that loads, but may not mean what was typed."""
    tables = toml_tables.load(file)
    if {key: value for key, value in tables.items() if not isinstance(value, dict)} != texts:
        raise ParseError("this text cannot stand in a TOML string as it is; remove the quotes in it.")
    words = words_of(equation.hamiltonian)
    acting = {symbol for word, value in words.items() if word for symbol in value.symbols()}
    if idle := sorted(symbol.name for symbol in (words[()].symbols() if () in words else set()) - acting):
        raise ParseError(
            f"H has a term in {', '.join(idle)} without an operator that could be recognised. "
            "Write the operator out, as in a† a or sigma_z, or leave out a constant."
        )
