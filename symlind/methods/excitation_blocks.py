"""Following the matrix elements of ρ, of which only finitely many are reached if jumps lower or the model is finite."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator, words_of
from symlind.algebra.scalars import ZERO, Scalar, total
from symlind.algebra.superoperators import Superoperator
from symlind.errors import UnsolvableError
from symlind.methods.linear_system import LinearSystem, Regression, combined, matrix_of, reach
from symlind.methods.start import InitialState
from symlind.sectors.elements import act
from symlind.sectors.sectors import State, count_of
from symlind.sectors.structure import SectorStructure

_MOST_SYMBOLIC = 48

Element = tuple[State, State]
"""|ket⟩⟨bra|."""

Image = Callable[[Element], dict[Element, Scalar]]


def _most_quanta(operator: Operator) -> int:
    """Return the most ladder steps that a term takes on one side of ρ."""
    return max((sum(max(letter.up, letter.down) for _, letter in word) for word in words_of(operator)), default=0)


class DensityPicture:
    """Builds systems whose components are the elements of ρ in the orthonormal bare states."""

    def __init__(self, structure: SectorStructure, generator: Superoperator | None = None) -> None:
        self.structure, self._modes = structure, structure.equation.modes
        self._act = cache(lambda operator, state: act(operator, self._modes, state))
        self.number = cache(self._number)
        self._evolved = self._image(generator or structure.equation.liouvillian)

    def _number(self, state: State) -> Scalar:
        return total(count_of(self.structure.charge, *item) for item in zip(self._modes, state, strict=True))

    def _image(self, superoperator: Superoperator) -> Image:
        pairs = [(left, right.dag()) for left, right in superoperator.pairs()]

        @cache
        def image(element: Element) -> dict[Element, Scalar]:
            products = (
                (x, {(ket, bra): y.conjugate()})
                for left, mirrored in pairs
                for bra, y in self._act(mirrored, element[1]).items()
                for ket, x in self._act(left, element[0]).items()
            )
            return combined(*products)

        return image

    def _changes(self, operator: Operator) -> set[int]:
        return {self.structure.charge.change(word) for word in words_of(operator)}

    def _start(self, state: InitialState, offsets: set[int] | None, *acting: Operator) -> dict[Element, Scalar]:
        """Return the elements whose bra has one of the `offsets` more excitations than their ket; L keeps that."""
        terms = []
        for weight, vector in state.kets(sum(map(_most_quanta, acting))):
            groups: dict[Scalar, list[State]] = {}
            for bra in vector:
                groups.setdefault(self.number(bra), []).append(bra)
            for ket, x in vector.items():
                near = (
                    vector
                    if offsets is None
                    else [b for d in sorted(offsets) for b in groups.get(self.number(ket) + d, ())]
                )
                terms.append((weight * x, {(ket, bra): vector[bra].conjugate() for bra in near}))
        return combined(*terms)

    def evolution(
        self, start: dict[Element, Scalar], observables: Sequence[Operator], seeds: Iterable[Element] = ()
    ) -> LinearSystem:
        """Return the system of all that `start` and `seeds` lead to, with one readout for each observable."""
        count = 0

        def step(element: Element) -> Iterable[Element]:
            nonlocal count
            count += 1
            limits.SYSTEM_SIZE.check(count, "Use fewer modes or excitations, or model.to_qutip().")
            if count > _MOST_SYMBOLIC and self.number(element[0]).symbols():
                raise UnsolvableError("the state runs down a ladder of symbolic length; fix the spin with --where.")
            return self._evolved(element)

        keys = reach([*start, *seeds], step)
        traces = [
            {(ket, bra): self._act(operator, ket).get(bra, ZERO) for ket, bra in keys} for operator in observables
        ]
        generator = matrix_of([self._evolved(key) for key in keys], keys).transpose()
        return LinearSystem(generator, dict(enumerate(start.values())), matrix_of(traces, keys), keys)

    def system(self, state: InitialState, observable: Operator | None) -> LinearSystem:
        """Return the system for ⟨observable⟩(t); without one, for all of ρ."""
        if observable is None:
            return self.evolution(self._start(state, None), [])
        return self.evolution(self._start(state, self._changes(observable), observable), [observable])

    def regression(
        self, state: InitialState, link: Superoperator, observable: Operator, later: Superoperator | None
    ) -> Regression:
        """Return the systems for Tr[observable·e^{Lτ} link ρ(t)]; `later`, if given, stands for that L."""
        read = self._changes(observable)
        offsets = {x + y + z for a, b in link.pairs() for x in self._changes(a) for y in self._changes(b) for z in read}
        start = self._start(state, offsets, observable, *(x for pair in link.pairs() for x in pair))
        first, linked = self.evolution(start, []), self._image(link)
        onward = self if later is None else DensityPicture(self.structure, later)
        second = onward.evolution({}, [observable], (element for key in first.keys for element in linked(key)))
        readout: Matrix = matrix_of([linked(key) for key in first.keys], second.keys).transpose()
        return Regression(LinearSystem(first.generator, first.start, readout, first.keys), second)
