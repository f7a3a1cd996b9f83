"""One excitation: until a jump takes it away, its wave function obeys dψ/dt = −iH̃ψ, and nothing else is needed."""

from functools import reduce

from symlind.algebra.matrices import Matrix
from symlind.algebra.operators import Operator, words_of
from symlind.algebra.scalars import ONE, ZERO, I, Scalar, scalar, total
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.methods.factorised import Factorised, readout
from symlind.methods.linear_system import LinearSystem, matrix_of, reach
from symlind.methods.start import InitialState
from symlind.sectors.elements import act
from symlind.sectors.sectors import State

_MOST_PARTS = 4


def wave_functions(solver: BlockSpectrum, start: InitialState) -> list[tuple[Scalar, LinearSystem]]:
    """Return each part of the start with its weight, as a system whose keys are states; nothing if that does not serve.

    It serves if every jump lowers the charge, and the start has at most one excitation above a single lowest state.
    Frequencies are counted from that state.
    """
    equation, structure = solver.equation, solver.structure
    if start.is_unbounded or start.is_widely_turned:
        return []
    if structure.direction > 0 or structure.keeping_jumps or structure.sector(0).size != 1:
        return []
    (lowest,), parts = structure.sector(0).states, []

    def image(state: State) -> dict[State, Scalar]:
        return act(equation.effective_hamiltonian, equation.modes, state)

    for weight, vector in start.kets():
        excited = {state: amplitude for state, amplitude in vector.items() if state != lowest}
        if not excited.keys() <= structure.sector(1).index.keys():
            return []
        if states := reach(excited, image):
            hamiltonian = matrix_of([*map(image, states)], states).transpose().shifted(image(lowest).get(lowest, ZERO))
            every_amplitude = Matrix.diagonal([ONE] * len(states))
            amplitudes = dict(enumerate(excited.values()))
            parts.append((weight, LinearSystem(hamiltonian.map((-I).__mul__), amplitudes, every_amplitude, states)))
    return parts if len(parts) <= _MOST_PARTS else []


def from_amplitudes(solver: BlockSpectrum, start: InitialState, observable: Operator) -> Factorised | None:
    """Return ⟨O⟩ = O₀ + Σ ψₛ* (O − O₀)ₛₜ ψₜ, where O₀ is its value in the lowest state."""
    modes, structure = solver.equation.modes, solver.structure
    if any(map(structure.charge.change, words_of(observable))) or not (parts := wave_functions(solver, start)):
        return None
    (lowest,) = structure.sector(0).states
    offset = act(observable, modes, lowest).get(lowest, ZERO)
    terms, rows, first = [offset], dict[int, int](), 0

    def amplitude(component: int) -> Scalar:
        return scalar(readout(rows.setdefault(component, len(rows))))

    for weight, part in parts:
        place = {state: first + k for k, state in enumerate(part.keys)}
        for ket in part.keys:
            for bra, element in act(observable - offset, modes, ket).items():
                if bra in place and element:
                    terms.append(weight * element * amplitude(place[bra]).conjugate() * amplitude(place[ket]))
        first += part.size
    system = reduce(LinearSystem.beside, (part for _, part in parts))
    return Factorised.of(system.reading([{k: ONE} for k in rows]), total(terms)) if rows else None


def into_the_lowest(solver: BlockSpectrum, wave: LinearSystem, operator: Operator) -> LinearSystem | None:
    """Return the system that reads ⟨0|A|ψ⟩, if A takes away one excitation."""
    structure = solver.structure
    if {structure.charge.change(word) for word in words_of(operator)} != {-1}:
        return None
    (lowest,) = structure.sector(0).states
    elements = (act(operator, solver.equation.modes, state).get(lowest, ZERO) for state in wave.keys)
    return wave.reading([dict(enumerate(elements))]).pruned()
