"""Words, the ordered products of letters that form a basis of the operators, and how they are printed."""

from collections.abc import Mapping

from symlind.algebra.modes import Atom, Boson, Fermion, Letter, Mode
from symlind.algebra.scalars import Scalar
from symlind.algebra.tidy import tidy
from symlind.notation.latex import Latex
from symlind.notation.layout import Layout
from symlind.notation.names import Label, escape, label_of, superscript

Word = tuple[tuple[Mode, Letter], ...]
"""One letter for each mode that takes part, in the order of the modes. The empty word is the identity."""


def word_order(word: Word) -> tuple[object, ...]:
    """Sort diagonal words first and the constant last, as a Hamiltonian is usually written."""
    moves = any(letter.up != letter.down for _, letter in word)
    letters = [(mode.order, sum(letter), -letter.down) for mode, letter in word]
    return not word, moves, len(word), [mode.order for mode, _ in word], letters


def write_sum(words: Mapping[Word, Scalar], layout: Layout) -> str:
    """Write a sum of words with coefficients, with break marks."""
    ordered = sorted(words, key=word_order)
    return layout.signed_sum(layout.term(tidy(words[word]), write_word(word, layout)) for word in ordered)


def write_word(word: Word, layout: Layout) -> list[str]:
    """Return the written factors of a word."""
    write = _latex if isinstance(layout, Latex) else _text
    return [factor for mode, letter in word for factor in write(mode, letter)]


def _text(mode: Mode, letter: Letter) -> list[str]:
    name = label_of(mode.name).text()
    if "{" in name or "′" in name:
        name = mode.name
    if isinstance(mode, Atom):
        return [f"{name}[{mode.levels[letter.up]},{mode.levels[letter.down]}]"]
    up, down = ("†", "") if isinstance(mode, (Boson, Fermion)) else ("₊", "₋")
    casimir = f"({name}_x² + {name}_y² + {name}_z²)"
    factors = zip((name + up, name + "_z", casimir, name + down), _powers(letter), strict=True)
    return [base + (superscript(str(power)) if power > 1 else "") for base, power in factors if power]


def _latex(mode: Mode, letter: Letter) -> list[str]:
    label = label_of(mode.name)
    if isinstance(mode, Atom):
        ket, bra = (_level(mode.levels[level]) for level in (letter.up, letter.down))
        return [rf"|{ket}\rangle\langle {bra}|_{{{label.latex()}}}"]
    if isinstance(mode, (Boson, Fermion)):
        factors = [(label, r"\dagger ", letter.up), (label, "", letter.down)]
    else:
        up, z, down = (label._replace(sub=f"{axis},{label.sub}".rstrip(",")) for axis in "+z-")
        factors = [(up, "", letter.up), (z, "", letter.z), (down, "", letter.down)]
    written = [name.latex(mark + (str(power) if power > 1 else "")) for name, mark, power in factors if power]
    if letter.casimir:
        written.insert(0, rf"\boldsymbol{{{label.latex()}}}^{{{2 * letter.casimir}}}")
    return written


def _level(name: str) -> str:
    return Label(name).latex() if name.isalnum() else rf"\text{{{escape(name)}}}"


def _powers(letter: Letter) -> tuple[int, int, int, int]:
    return letter.up, letter.z, letter.casimir, letter.down
