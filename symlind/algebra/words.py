"""Words, the ordered products of letters that form a basis of the operators, and how they are printed."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations, product

from symlind.algebra.modes import Atom, Boson, Fermion, Letter, Mode, Role
from symlind.algebra.scalars import Scalar
from symlind.algebra.tidy import tidy
from symlind.formulas.latex import Latex
from symlind.formulas.layout import Layout
from symlind.formulas.names import Label, escape, label_of, superscript
from symlind.formulas.prose import Spellings

Word = tuple[tuple[Mode, Letter], ...]
"""One letter for each mode that takes part, in the order of the modes. The empty word is the identity."""

Factors = tuple[tuple[Mode, Letter], ...]
"""A product of letters in any order, in which a mode may occur twice."""


def word_order(word: Word) -> tuple[object, ...]:
    """Sort diagonal words first and the constant last, as a Hamiltonian is usually written."""
    moves = any(letter.up != letter.down for _, letter in word)
    letters = [(mode.order, sum(letter), -letter.down) for mode, letter in word]
    return not word, moves, len(word), [mode.order for mode, _ in word], letters


Slot = tuple[Mode, int]
"""What is counted: an atom with one of its levels but the first, or any other mode with 1."""


def shift_of(word: Word) -> dict[Slot, int]:
    """Return the vector s by which a word changes the occupations. The members of a family count together."""
    shift: dict[Slot, int] = {}
    for member, letter in word:
        mode = member.representative
        steps = ((letter.up, 1), (letter.down, -1)) if isinstance(mode, Atom) else ((1, letter.up - letter.down),)
        for level, step in steps:
            shift[mode, level] = shift.get((mode, level), 0) + step
    return {(mode, level): step for (mode, level), step in shift.items() if level and step}


def word_degree(word: Word, counts: Callable[[Mode], bool] = lambda mode: True) -> int:
    """Return the number of ladder operators in a word, or in those of its modes that count."""
    return sum(sum(letter) for mode, letter in word if counts(mode))


def write_sum(words: Mapping[Word, Scalar], layout: Layout) -> str:
    """Write a sum of words with coefficients, with break marks."""
    return layout.signed_sum(_term(words[word], word, layout) for word in sorted(words, key=word_order))


def _term(coefficient: Scalar, word: Word, layout: Layout) -> tuple[str, str]:
    """Write one term. Fermions that are all created or all destroyed take the order that needs no minus sign."""
    sign, factors = normal_order(word)
    written = layout.term(tidy(coefficient * sign), write_word(factors, layout))
    places = [k for k, (mode, _) in enumerate(factors) if mode.anticommutes]
    if written[0] == "-" and len(places) > 1 and len({factors[k][1] for k in places}) == 1:
        k = places[-2]
        exchanged = (*factors[:k], factors[k + 1], factors[k], *factors[k + 2 :])
        return layout.term(tidy(coefficient * -sign), write_word(exchanged, layout))
    return written


def normal_order(word: Word) -> tuple[int, Factors]:
    """Return the sign and the factors of a word as it is printed, such as c₁ c₂† = −c₂† c₁.

    Fermions are created in the order of the modes and then destroyed in the reverse order. A term and its adjoint
    then have the same sign, and a product of occupations has none.
    """
    places = [k for k, (mode, _) in enumerate(word) if mode.anticommutes]
    if len(places) < 2:
        return 1, word
    ladders = [
        (mode, single)
        for mode, letter in word[places[0] : places[-1] + 1]
        for single in [Letter(up=1)] * letter.up + [Letter(down=1)] * letter.down
    ]
    order = sorted(range(len(ladders)), key=lambda k: (1, -k) if ladders[k][1].down else (0, k))
    exchanges = sum(first > second for first, second in combinations(order, 2))
    return -1 if exchanges % 2 else 1, (*word[: places[0]], *(ladders[k] for k in order), *word[places[-1] + 1 :])


def write_word(word: Factors, layout: Layout) -> list[str]:
    """Return the written factors, in the order given."""
    write = _latex if isinstance(layout, Latex) else _text
    factors = [factor for mode, letter in word if not mode.is_summed for factor in write(_shown(mode), letter)]
    if summed := [item for item in word if item[0].is_summed]:
        others = [mode for mode, _ in word if mode.member and not mode.is_summed]
        factors.append(sum_sign([*(mode for mode, _ in summed), *others], layout))
        factors += [factor for mode, letter in summed for factor in write(_shown(mode), letter)]
    return factors


def _index(mode: Mode) -> str:
    """Return the number of a member, or the letter that runs over the members."""
    assert mode.member is not None
    _, role, number = mode.member
    if role is Role.NAMED:
        return str(number)
    letters = "knm" if role is Role.INDEX else "jlpqruvw"
    return letters[number % len(letters)] + str(number // len(letters) or "")


def _shown(mode: Mode) -> Mode:
    if mode.member is None:
        return mode
    return replace(mode, name=f"{mode.member.family.prototype.name}_{_index(mode)}", member=None)


def sum_sign(members: Iterable[Mode], layout: Layout) -> str:
    """Return the sign of a sum in which all these members differ."""
    indices = list(map(_index, members))
    if isinstance(layout, Latex):
        return r"\sum_{" + r" \neq ".join(indices) + "}"
    return f"∑_{indices[0]}" if len(indices) == 1 else f"∑_{{{'≠'.join(indices)}}}"


def spellings(mode: Mode) -> Spellings:
    """Return the LaTeX of each of a mode's factors, by its text."""
    if mode.member:
        members = [replace(mode, name=f"{mode.name}_{index}", member=None) for index in "123jklp"]
        return {text: write for member in members for text, write in spellings(member).items()}

    def power(letter: Letter, count: int) -> str:
        return " ".join(_latex(mode, letter if isinstance(mode, Atom) else Letter(*(count * k for k in letter))))

    def component(axis: str, count: int) -> str:
        return _component_latex(label_of(mode.name), axis, count)

    if isinstance(mode, Atom):
        letters = [Letter(up, down) for up, down in product(range(mode.size), repeat=2)]
        return {_text(mode, letter)[0]: partial(power, letter) for letter in letters}
    found = {_text(mode, letter)[0]: partial(power, letter) for letter in (Letter(up=1), Letter(down=1))}
    axes = "" if isinstance(mode, (Boson, Fermion)) else "xyz"
    return found | {_component_text(mode, axis, 1): partial(component, axis) for axis in axes}


def _name(mode: Mode) -> str:
    name = label_of(mode.name).text()
    return mode.name if "{" in name or "′" in name else name


def _raises_axis(label: Label) -> bool:
    """Say whether the axis is a superscript, as in σ₁ᶻ, because the mode's own index takes the subscript."""
    return label.sub.isalnum() and label.sub != "hat" and not label.primes


def _component_text(mode: Mode, axis: str, power: int) -> str:
    """Write a power of a spin's component along x, y, z, + or -."""
    exponent = superscript(str(power)) if power != 1 else ""
    if not _raises_axis(label_of(mode.name)):
        return _name(mode) + {"+": "₊", "-": "₋"}.get(axis, f"_{axis}") + exponent
    component = _name(mode) + (superscript(axis) if axis in "+-" else f"^{axis}")
    return f"({component}){exponent}" if exponent else component


def _component_latex(label: Label, axis: str, power: int) -> str:
    exponent = str(power) if power != 1 else ""
    if not _raises_axis(label):
        return label._replace(sub=f"{axis},{label.sub}".rstrip(",")).latex(exponent)
    component = label._replace(sup=axis).latex()
    return f"({component})^{{{exponent}}}" if exponent else component


def _text(mode: Mode, letter: Letter) -> list[str]:
    name = _name(mode)
    if isinstance(mode, Atom):
        return [f"{name}[{mode.levels[letter.up]},{mode.levels[letter.down]}]"]
    if isinstance(mode, (Boson, Fermion)):
        return [_power_text(base, power) for base, power in ((name + "†", letter.up), (name, letter.down)) if power]
    written = [_component_text(mode, axis, power) for axis, power in _components(letter)]
    if letter.casimir:
        casimir = " + ".join(_component_text(mode, axis, 2) for axis in "xyz")
        written.insert(len(written) - bool(letter.down), _power_text(f"({casimir})", letter.casimir))
    return written


def _power_text(base: str, power: int) -> str:
    return base + (superscript(str(power)) if power > 1 else "")


def _latex(mode: Mode, letter: Letter) -> list[str]:
    label = label_of(mode.name)
    if isinstance(mode, Atom):
        ket, bra = (_level(mode.levels[level]) for level in (letter.up, letter.down))
        return [rf"|{ket}\rangle\langle {bra}|_{{{label.latex()}}}"]
    if isinstance(mode, (Boson, Fermion)):
        factors = [(r"\dagger ", letter.up), ("", letter.down)]
        return [label.latex(mark + (str(power) if power > 1 else "")) for mark, power in factors if power]
    written = [_component_latex(label, axis, power) for axis, power in _components(letter)]
    if letter.casimir:
        written.insert(0, rf"\boldsymbol{{{label.latex()}}}^{{{2 * letter.casimir}}}")
    return written


def _level(name: str) -> str:
    return Label(name).latex() if name.isalnum() else rf"\text{{{escape(name)}}}"


def _components(letter: Letter) -> list[tuple[str, int]]:
    """Return the axes that occur in a spin's letter, in their order, with their powers."""
    return [(axis, power) for axis, power in zip("+z-", (letter.up, letter.z, letter.down), strict=True) if power]
