"""The mean-field equations of a collective spin, which keep its length.

The operator algebra writes J₊J₋ as j(j + 1) − J_z² + J_z. Factorised in that form, a spin would drift off its sphere.
So the spin's components are taken to commute once the one commutator in L†O has been worked out:

    d⟨O⟩/dt = i⟨[H, O]⟩ + ½ Σ rate·⟨B†[O, A] + [B†, O]A⟩        for the terms rate·D[A, B]

Under D[J₋] that gives d⟨J_z⟩/dt = −|⟨J₋⟩|². The letters that come out are only good for being factorised.
"""

from collections.abc import Iterator

from symlind.algebra.modes import Ensemble, Letter, Mode, Spin
from symlind.algebra.operators import from_word, words_of
from symlind.algebra.scalars import HALF, I, Scalar
from symlind.algebra.words import Word
from symlind.model.equation import MasterEquation
from symlind.model.validation import rate_matrix

_PLUS, _MINUS, _Z = Letter(up=1), Letter(down=1), Letter(z=1)
_COMMUTATORS = {(_Z, _PLUS): (1, _PLUS), (_Z, _MINUS): (-1, _MINUS), (_PLUS, _MINUS): (2, _Z)}
_COMMUTATORS |= {(second, first): (-factor, result) for (first, second), (factor, result) in _COMMUTATORS.items()}


def is_collective(mode: Mode) -> bool:
    """Say whether a mode is a spin above ½. A spin ½ is a qubit, whose products reduce exactly."""
    return isinstance(mode, (Spin, Ensemble)) and mode.size not in (1, 2) and mode.member is None


def _joined(*letters: Letter) -> Letter:
    return Letter(*map(sum, zip(*letters, strict=True)))


def _split(word: Word, spin: Mode) -> tuple[Letter, Word]:
    return dict(word).get(spin, Letter()), tuple(item for item in word if item[0] != spin)


def _commutator(component: Letter, letter: Letter) -> Iterator[tuple[Letter, int]]:
    """Yield the terms of [component, letter], by the product rule."""
    for factor, power in ((_PLUS, letter.up), (_MINUS, letter.down), (_Z, letter.z)):
        if power and factor != component:
            weight, result = _COMMUTATORS[component, factor]
            yield _joined(letter, Letter(*(-k for k in factor)), result), weight * power


def _with(spin: Mode, letter: Letter, rest: Word) -> Word:
    return tuple(sorted([(spin, letter), *rest], key=lambda item: item[0].order))


def classical_motion(equation: MasterEquation, spin: Mode, component: Letter) -> Iterator[tuple[Word, Scalar]]:
    """Yield the terms of d⟨O⟩/dt for O = J₊, J₋ or J_z."""
    for word, coefficient in words_of(equation.hamiltonian).items():
        own, rest = _split(word, spin)
        for letter, weight in _commutator(component, own):
            yield _with(spin, letter, rest), -I * coefficient * weight
    for (jump, partner), rate in rate_matrix(equation.dissipator).items():
        (first, right), (second, left) = _split(jump, spin), _split(partner, spin)
        terms = [(_joined(second.mirrored(), x), weight) for x, weight in _commutator(component, first)]
        terms += [(_joined(x, first), -weight) for x, weight in _commutator(component, second.mirrored())]
        for rest, factor in words_of(from_word(left).dag() * from_word(right)).items() if terms else ():
            yield from ((_with(spin, letter, rest), HALF * rate * factor * weight) for letter, weight in terms)
