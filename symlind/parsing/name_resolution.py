"""Decides what a run of letters means: a declared name, a built-in one, or a product such as `ig` or `ωa`."""

import re
from collections.abc import Sequence

from symlind.algebra.modes import Atom, Boson, Fermion, Mode, Qubit
from symlind.errors import ParseError, UndeclaredName
from symlind.formulas.names import GREEK
from symlind.parsing.excerpts import printable
from symlind.parsing.spelling import LONG_FORMS, Spelling, whole_name
from symlind.parsing.states import WHOLE_EQUATION
from symlind.parsing.typography import BAR, DISSIPATOR, EULER, RAISED, TILDE, UNIT
from symlind.parsing.vocabulary import SPINS, Meaning, Vocabulary, nearest

FUNCTIONS = {
    **{name: name for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sqrt", "conj", "abs")},
    **dict.fromkeys(("step", "Heaviside", "heaviside"), "step"),
    "conjugate": "conj",
    "Abs": "abs",
    "Re": "re",
    "re": "re",
    "real": "re",
    "Im": "im",
    "imag": "im",
    **dict.fromkeys(("dag", "Dagger", "dagger", "adjoint"), "dag"),
}
BUILT_IN = {
    **FUNCTIONS,
    **dict.fromkeys(("i", "I", "im", UNIT), "i"),
    **dict.fromkeys(("pi", "π"), "pi"),
    **dict.fromkeys(("e", EULER, "ℯ"), "e"),
    **dict.fromkeys(("D", DISSIPATOR, "lindblad_dissipator"), "D"),
    **dict.fromkeys(("hc", "Hc", "HC"), "h.c."),
}
LAST_RESORT = {
    "t": "t",
    **dict.fromkeys(("hbar", "ħ"), "hbar"),
    **dict.fromkeys(("commutator", "comm"), "commutator"),
    **dict.fromkeys(("anticommutator", "acomm"), "anticommutator"),
}
"""Built-in names that give way even to a loose spelling of a declared one, as `hbar` does to h_bar."""

Reading = tuple[Meaning | str, ...]
"""The factors that a run stands for. A string is a value of BUILT_IN or LAST_RESORT."""

_LONGEST_PRODUCT = 24
_FACTOR = re.compile(rf"[^\W\d_][{TILDE}{BAR}]?[^\W\d_]?\d*(?:_[^\W_]+)*")
_LEADING_FUNCTIONS = ("sinh", "cosh", "tanh", "sin", "cos", "tan", "exp")
_LATIN_WORD = re.compile(rf"(?>(?:{'|'.join(_LEADING_FUNCTIONS)}|i)?)[A-Za-z]{{3}}|.*dag")
"""Three Latin letters in a row are a name, perhaps misspelt, and never a product."""
_WORDS = {*GREEK, "ln", "inf"}
OTHER_DISSIPATOR = (
    "Write a dissipator as D[a], with D[a]ρ = aρa† − ½{a†a, ρ}. "
    "In some papers L[a] is twice that, so check the factor of the rate."
)
_RAISED_LABEL = re.compile(rf"\s*+[\^{RAISED}]\s*+(?:\{{\s*+([^\W_]++)\s*+\}}|(\d++|[^\W_]))")
_ADVICE = {
    "t": "The time can stand only in H, in the dissipator and in observables.",
    "j": "Write √−1 as 1j or i, or declare j under [parameters].",
    "rho": WHOLE_EQUATION,
}


def read(spelling: Spelling, vocabulary: Vocabulary) -> Reading | None:
    """Return the one reading of a run, or None if it has none. Refuse it if it has several."""
    if spelling.is_bare and spelling.run in (UNIT, EULER, DISSIPATOR):
        return _built_in(spelling)
    found: set[Reading] = {(meaning,) for meaning in vocabulary.meanings(spelling, is_firm=True)}
    if not found and spelling.is_bare and spelling.run in BUILT_IN:
        return _built_in(spelling)
    # A word such as nu is one name even where n and u, or n_u, are declared.
    is_word = re.split(r"[\d_]", spelling.run)[0] in _WORDS
    if not found and not (is_word and spelling.run.isalpha() and spelling.is_bare):
        found = {(meaning,) for meaning in vocabulary.meanings(spelling, is_firm=False)}
        if not is_word and not _LATIN_WORD.match(spelling.run) and len(spelling.run) <= _LONGEST_PRODUCT:
            found |= _products(spelling, vocabulary, ("π", "D"))
            if not found and "ħ" in spelling.run:
                found = _products(spelling, vocabulary, ("π", "D", "ħ"))
            if not found and spelling.run.endswith("t") and vocabulary.modes:
                found = _products(spelling, vocabulary, ("π", "t"))
    if not found and spelling.is_bare and spelling.run in LAST_RESORT and (spelling.run != "t" or vocabulary.modes):
        return _built_in(spelling)
    if len(found) > 1:
        first, second, *_ = sorted(" times ".join(map(str, reading)) for reading in found)
        is_product = any(len(reading) > 1 for reading in found)
        repair = "Put spaces between factors and _ before a subscript" if is_product else "Rename one of them"
        raise ParseError(f"this name is ambiguous: it could be {first}, or {second}. {repair}.")
    return found.pop() if found else None


def _built_in(spelling: Spelling) -> Reading | None:
    return None if spelling.daggers else (BUILT_IN.get(spelling.run) or LAST_RESORT[spelling.run],)


def _products(spelling: Spelling, vocabulary: Vocabulary, built_in: Sequence[str]) -> set[Reading]:
    """Return ways to cut the run into names of one or two letters, or `built_in` ones; two are enough to refuse it."""
    run = spelling.run
    heads: dict[int, list[Reading]] = {0: [()]}
    for start in range(len(run)):
        for end in range(start + 1, len(run) + (start > 0)) if heads.get(start) else ():
            piece = spelling._replace(run=run[start:end]) if end == len(run) else Spelling(run[start:end])
            factors = _factors(piece, vocabulary, built_in, is_first=not start)
            heads.setdefault(end, []).extend((*head, item) for head in heads[start][:2] for item in factors)
    return set(heads.get(len(run), ()))


def _factors(piece: Spelling, vocabulary: Vocabulary, built_in: Sequence[str], is_first: bool) -> list[Meaning | str]:
    if _FACTOR.fullmatch(piece.run):
        found = vocabulary.meanings(piece, is_firm=True) or vocabulary.meanings(piece, is_firm=False)
        if found:
            return list(found)
    leads = is_first and (piece.run == "i" or piece.run in _LEADING_FUNCTIONS)
    return list(_built_in(piece) or ()) if piece.is_bare and (leads or piece.run in built_in) else []


def _is_known(spelling: Spelling, vocabulary: Vocabulary) -> bool:
    try:
        return read(spelling, vocabulary) is not None
    except ParseError:
        return True


def _particular_advice(written: str, spelling: Spelling, following: str, vocabulary: Vocabulary) -> str | None:
    """Recognise L[a], the superscript label of σ_z^1, and the time in ωt."""
    if spelling.run in ("L", "Lindblad", "lindblad") and following.lstrip().startswith(("[", "(")):
        return OTHER_DISSIPATOR
    if raised := _RAISED_LABEL.match(following):
        label = raised[1] or raised[2]
        labelled = spelling._replace(scripts=(*spelling.scripts, label))
        if found := vocabulary.meanings(labelled, is_firm=True):
            meant = printable(f"{written}^{{({label})}}")
            return f"A bare superscript is a power; write {meant} for {found.pop().target.name}."
    if re.fullmatch(r"[kMGT]?Hz|[mµμu]?eV", spelling.run):
        return "Numbers carry no units: write all frequencies and rates in one unit, as angular frequencies."
    if counted := counted_modes(spelling, vocabulary.modes):
        mode, name = counted[0].name, spelling.key().identifier
        return (
            f'If it is the occupation of {mode}, write {mode}† {mode}, or add the line {name} = "{mode}† {mode}" under '
            "[definitions]. If it is a number, declare it under [parameters]."
        )
    if re.match("(?:cal)?H(?![a-z])", spelling.run):
        return (
            f'Add a line {spelling.key().identifier} = "…" under [definitions]. '
            "In master_equation, and only there, H may also stand for the key hamiltonian."
        )
    factor = spelling.run.removesuffix("t")
    if spelling.is_bare and factor not in ("", spelling.run) and not factor.endswith("_"):
        return f"If it is a product, write {printable(factor)} t." if _is_known(Spelling(factor), vocabulary) else None
    return None


def counted_modes(spelling: Spelling, modes: Sequence[Mode]) -> list[Mode]:
    """Return the modes whose occupation a name may be: n that of any, n_a that of a, and n_↑ that of c_↑."""

    def index(parts: Sequence[str]) -> str:
        return "".join(LONG_FORMS.get(part, part) for part in parts)

    (stem, *label), marks = spelling.key()
    if stem not in ("n", "N") or marks:
        return []
    found = []
    for mode in modes:
        name = whole_name(mode.name)
        if name and isinstance(mode, (Boson, Fermion, Qubit)):
            parts = name.key().parts
            if not label or index(label) in (index(parts), index(parts[1:])):
                found.append(mode)
    return sorted(found, key=lambda mode: mode.rank)


def _operators(mode: Mode) -> str:
    if isinstance(mode, Atom):
        return f"transitions such as {mode.name}[{mode.levels[0]},{mode.levels[1]}]"
    endings = ("_+", "_-", "_x", "_y", "_z") if isinstance(mode, SPINS) else ("", "†")
    return ", ".join(mode.name + ending for ending in endings)


def undeclared(written: str, spelling: Spelling, following: str, vocabulary: Vocabulary) -> ParseError:
    """Return the refusal of a name that has no reading. `following` is the text after it."""
    advice = _ADVICE.get(spelling.key().joined) or _particular_advice(written, spelling, following, vocabulary)
    if advice is None:
        stem = spelling.run.rpartition("_")[0] if spelling.is_bare else spelling.run
        owner = next((mode for mode in vocabulary.modes if mode.name == stem), None)
        hint = nearest(written, [*vocabulary.names, "sqrt", "exp", "conj"])
        hint = f" {owner.name} ({owner.kind}) has no such operator; it has {_operators(owner)}." if owner else hint
        advice = f"{hint} Names are declared under [modes] and [parameters], or defined under [definitions].".strip()
    return UndeclaredName(f"{printable(written)} is not declared. {advice}")
