"""Excitation blocks: the elements of ρ, of which finitely many are reached if jumps lower or the model is finite."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from math import prod

import sympy

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator, as_operator, words_of
from symlind.algebra.scalars import ZERO, Scalar, total
from symlind.algebra.superoperators import Superoperator
from symlind.eigenvalues.block_source import block_source
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily
from symlind.eigenvalues.exceptional import ExceptionalPoints, exceptional_points
from symlind.eigenvalues.spectrum import Eigenvalue, Progress, silently, spectrum, with_numeric_spins
from symlind.eigenvalues.sweep import BlockFunction
from symlind.errors import DependsOnTheStart, ModelError, UnsolvableError
from symlind.formulas.python_module import module_text
from symlind.methods.dark_states import states_up_to_the_darkest
from symlind.methods.linear_system import LinearSystem, Regression, combined, matrix_of, reach
from symlind.methods.method import BlockMethod, Gap, TwoTimes
from symlind.methods.start import InitialState
from symlind.sectors.elements import act
from symlind.sectors.sectors import State, count_of

_GAP_REACH = 3
_MOST_STATES_BEYOND = 16
_MOST_SYMBOLIC = 48

Element = tuple[State, State]
"""|ket⟩⟨bra|."""

Image = Callable[[Element], dict[Element, Scalar]]


def _most_quanta(operator: Operator) -> int:
    """Return the most ladder steps that a term takes on one side of ρ."""
    return max((sum(max(letter.up, letter.down) for _, letter in word) for word in words_of(operator)), default=0)


class ExcitationBlocks(BlockMethod):
    """The components are the elements of ρ in the orthonormal bare states. `generator` may stand for L."""

    works_in_fock_states = True

    def __init__(self, solver: BlockSpectrum, generator: Superoperator | None = None) -> None:
        super().__init__(solver)
        self.structure, self._modes = solver.structure, solver.equation.modes
        self.name = self.structure.method
        self._act = cache(lambda operator, state: act(operator, self._modes, state))
        self.number = cache(self._number)
        self._evolved = self._image(solver.equation.liouvillian if generator is None else generator)

    def is_exact_from(self, start: InitialState | None) -> bool:
        """A coherent or a thermal start is cut, and of all starts on an endless ladder only low ones are seen."""
        return not (self.structure.unbounded_modes if start is None else start.is_unbounded)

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
            self.check_size(count)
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

    def system(self, state: InitialState, observable: Operator) -> LinearSystem:
        """Return the system for ⟨observable⟩(t)."""
        return self.evolution(self._start(state, self._changes(observable), observable), [observable])

    def density_matrix(self, state: InitialState) -> LinearSystem:
        """Return the system for all of ρ(t), without readouts."""
        return self.evolution(self._start(state, None), [])

    def between(self, states: Sequence[State], observables: Sequence[Operator]) -> LinearSystem:
        """Return the system of all elements of ρ between the states."""
        return self.evolution({}, observables, ((ket, bra) for ket in states for bra in states))

    def every_start(self, observables: Sequence[Operator]) -> LinearSystem:
        """Every steady state lies in the sectors with dark states. The next one shows where those stop being all."""
        self.check_size(prod(mode.size or 1 for mode in self._modes))
        top, states = states_up_to_the_darkest(self.solver, beyond=1)
        if top is None:
            raise DependsOnTheStart(
                "Higher sectors may hold dark states, so the answer may depend on the initial state."
            )
        if not states:
            raise DependsOnTheStart(
                "States of every excitation number escape the losses, so the answer may depend on the initial state."
            )
        if len(states) > _MOST_STATES_BEYOND:
            states = [state for n in range(int(top) + 1) for state in self.structure.sector(n).states]
        return self.between(states, [as_operator(1), *observables])

    def regression(self, state: InitialState, question: TwoTimes) -> Regression:
        """Return the systems for Tr[O e^{Lτ} link ρ(t)]."""
        link, observable, later, means = question
        read = self._changes(observable)
        offsets = {x + y + z for a, b in link.pairs() for x in self._changes(a) for y in self._changes(b) for z in read}
        offsets.update(*map(self._changes, means))
        start = self._start(state, offsets, observable, *means, *(x for pair in link.pairs() for x in pair))
        first, linked = self.evolution(start, means), self._image(link)
        onward = self if later is None else ExcitationBlocks(self.solver, later)
        onward.most = self.most
        second = onward.evolution({}, [observable], (element for key in first.keys for element in linked(key)))
        readout: Matrix = matrix_of([linked(key) for key in first.keys], second.keys).transpose()
        return Regression.holding(first.reading([*readout.row_vectors(), *first.readout.row_vectors()]), second, means)

    def spectrum(self, up_to: int | None, digits: int | None, progress: Progress = silently) -> list[Eigenvalue]:
        """Return the eigenvalues of all blocks with at most `up_to` excitations, at the default values."""
        return spectrum(self.solver.equation.as_read, up_to, digits, progress)

    def block_function(self, block: tuple[int, int]) -> BlockFunction:
        """Return the eigenvalues of the block between two sectors, as a function of the parameters."""
        ket, bra = (SectorFamily(self.structure.sector(n), self.structure.sector(n), n) for n in block)
        if not (size := ket.ket.size * bra.bra.size):
            raise ModelError(f"block {block} is empty: no state has that many excitations.")
        source = block_source(self.solver, list(dict.fromkeys([ket, bra])), "numpy", pairs=[(ket, bra)])
        return BlockFunction(module_text(source, "numpy"), block, size)

    def exceptional_points(self, numbers: tuple[Scalar, Scalar], symbol: sympy.Symbol | None) -> ExceptionalPoints:
        """Return where the block between two sectors is defective."""
        ket, bra = map(self.structure.sector, numbers)
        return exceptional_points(self.solver, (ket, bra), symbol)

    def gap(self, up_to: int | None = None) -> Gap:
        """Look at the blocks with at most `up_to` excitations: by default all, or the lowest if they have no end."""
        if up_to is None and any(mode.size is None for mode in with_numeric_spins(self.solver.equation).modes):
            up_to = _GAP_REACH
        rates = [-item.value.real for item in self.spectrum(up_to, None) if item.value.real < 0]
        if not rates:
            raise UnsolvableError("nothing decays in these blocks, so there is no gap.")
        return Gap(float(min(rates)), up_to)
