"""One excitation among N alike members: the amplitudes ⟨0|B|ψ(t)⟩ obey the equations of the moments ⟨B⟩."""

from collections.abc import Sequence
from functools import reduce

from symlind.algebra.members import Moment
from symlind.algebra.modes import Letter
from symlind.algebra.operators import Operator, from_word, words_of
from symlind.algebra.scalars import ZERO, Scalar, scalar, total
from symlind.algebra.words import Word
from symlind.methods.alike_moments import AlikeMoments
from symlind.methods.alike_start import AlikeState
from symlind.methods.factorised import Factorised, readout
from symlind.methods.linear_system import LinearSystem
from symlind.methods.start import InitialState
from symlind.sectors.grades import Grade, Grading

_MOST_PARTS = 4


def _grading(method: AlikeMoments, start: InitialState) -> Grading | None:
    """Return the grades, if every jump lowers the charge and the start has at most one excitation."""
    grading = method.grading
    is_single = isinstance(grading, Grading) and start.most_excitations(grading.excitations) == 1
    return grading if is_single and isinstance(grading, Grading) and not grading.is_dephased else None


def amplitudes(
    method: AlikeMoments, start: InitialState, operators: Sequence[Operator]
) -> list[tuple[Scalar, LinearSystem]]:
    """Return each part of the start with its weight, as a system that reads ⟨0|B|ψ⟩; nothing if that does not serve."""
    grading = _grading(method, start)
    if grading is None or not isinstance(start, AlikeState):
        return []
    if any(grading.charge.change(word) != -1 for operator in operators for word in words_of(operator)):
        return []
    system, parts = method.up_to(Grade(1, 0)).closed(operators), []
    for weight, amplitude in start.amplitudes():
        values = (total(x * amplitude(word) for word, x in words_of(key).items() if word) for key in system.keys)
        parts.append((weight, system.starting({k: value for k, value in enumerate(values) if value}).pruned()))
    return parts if len(parts) <= _MOST_PARTS else []


def _halves(word: Word) -> tuple[Operator, Operator] | None:
    """Return the A and B for which a word of one excitation is A†B. A sum over populations is no such product."""
    moment = Moment.of(word)
    if moment.summed and not moment.shared:
        return None
    ups = tuple((mode, Letter(0, letter.up, letter.z)) for mode, letter in word if letter.up)
    downs = tuple((mode, Letter(0, letter.down, letter.z)) for mode, letter in word if letter.down)
    left, right = from_word(ups), from_word(downs)
    return left, right / words_of(left.dag() * right)[word]


def from_alike_amplitudes(method: AlikeMoments, start: InitialState, observable: Operator) -> Factorised | None:
    """Return ⟨O⟩ = O₀ + Σ ⟨0|A|ψ⟩* ⟨0|B|ψ⟩ over the terms A†B of O."""
    grading, words = _grading(method, start), words_of(observable)
    if grading is None or any(map(grading.charge.change, words)):
        return None
    found = {word: _halves(word) for word in words if grading.of(word) == (1, 1)}
    halves = {word: pair for word, pair in found.items() if pair is not None}
    operators = list(dict.fromkeys(operator for pair in halves.values() for operator in pair))
    if not halves or len(halves) < len(found) or not (parts := amplitudes(method, start, operators)):
        return None
    terms = [words.get((), ZERO)]
    for place, (weight, _) in enumerate(parts):
        value = {operator: scalar(readout(place * len(operators) + k)) for k, operator in enumerate(operators)}
        terms += [weight * words[word] * value[a].conjugate() * value[b] for word, (a, b) in halves.items()]
    return Factorised.of(reduce(LinearSystem.beside, (system for _, system in parts)), total(terms))
