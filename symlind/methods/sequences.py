"""A pulse sequence as a chain of linear systems, one for each segment.

The first readout of each is ⟨O⟩. Its further readouts, at the segment's end, are the start of the next.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from itertools import pairwise

from symlind.algebra.operators import Operator, operator_sum
from symlind.algebra.scalars import ONE, Scalar
from symlind.algebra.time import phase
from symlind.approximations.frames import WITHOUT_A_FRAME, why_no_frame
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.errors import NeedsMembers, UnsolvableError
from symlind.methods.choice import only_gains
from symlind.methods.closed_moments import OpenSet
from symlind.methods.excitation_blocks import ExcitationBlocks
from symlind.methods.harmonic_moments import HarmonicMoments
from symlind.methods.linear_system import LinearSystem, reach
from symlind.methods.method import Method, Outgrown
from symlind.methods.start import InitialState
from symlind.model.equation import MasterEquation

Chain = list[LinearSystem]
Parts = Mapping[Scalar, Operator]
"""Each O_ν of the observable Σ O_ν e^{iνt}."""

_SMALL = 16


def _by_moments(solver: BlockSpectrum, segments: Sequence[MasterEquation], state: InitialState, parts: Parts) -> Chain:
    """Go back from the last segment: each reads the observable, and the operators that the next one needs."""
    observable, chain = operator_sum(part * phase(frequency) for frequency, part in parts.items()), Chain()
    for segment in reversed(segments):
        method = HarmonicMoments(solver, segment.liouvillian)
        operators = [observable, *(chain[0].keys if chain else ())]
        is_first = len(chain) + 1 == len(segments)
        chain.insert(0, method.started(state, operators) if is_first else method.closed(operators))
    return chain


def _by_blocks(methods: Sequence[ExcitationBlocks], state: InitialState, parts: Parts) -> Chain:
    """Go on from the first segment: each holds the elements of ρ of the one before, and all that they lead to."""
    begun = methods[0].density_matrix(state)
    chains: list[Chain] = []
    for frequency, part in parts.items():
        start, keys, chain = {begun.keys[k]: value for k, value in begun.start.items()}, begun.keys, Chain()
        for method in methods:
            system = method.evolution(start, [part], keys).turning(frequency)
            start, keys = {}, system.keys
            chain.append(system)
        for k, (system, following) in enumerate(pairwise(chain)):
            handed = ({j: ONE} if j < system.size else {} for j in range(following.size))
            chain[k] = system.reading([*system.readout.row_vectors(), *handed])
        chains.append(chain)
    return [reduce(LinearSystem.plus, systems) for systems in zip(*chains, strict=True)]


def _pruned(chain: Chain) -> Chain:
    """Leave out the components that stay zero, and those that are never read."""
    fed = [list(chain[0].start)]
    for system in chain[:-1]:
        moving = set(reach(fed[-1], system.generator.transpose().row_vectors().__getitem__))
        fed.append(sorted({row - 1 for row, column in system.readout.entries if row and column in moving}))
    kept, pruned = list[int](), Chain()
    for system, seeds in zip(reversed(chain), reversed(fed), strict=True):
        rows = system.readout.row_vectors()
        narrowed = system.reading([rows[0], *(rows[1 + k] for k in kept)])
        kept = narrowed.relevant(seeds)
        pruned.insert(0, narrowed.restricted(kept))
    return pruned


def _block_methods(segments: Sequence[MasterEquation], state: InitialState, most: float) -> list[ExcitationBlocks]:
    """Return the method of each segment, or nothing unless all of them have finite blocks in one frame."""
    if state.is_unbounded or any(segment.is_timed or segment.family for segment in segments):
        return []
    solvers = [*map(BlockSpectrum, segments)]
    if any(solver.obstruction or only_gains(solver) for solver in solvers):
        return []
    methods = [*map(ExcitationBlocks, solvers)]
    for method in methods:
        method.most = most
    return methods


def chain_of(
    solver: BlockSpectrum, segments: Sequence[MasterEquation], state: InitialState, parts: Parts
) -> tuple[Chain, Method]:
    """Return the smaller of the chains of moments and of blocks, with its method."""
    found: list[tuple[Chain, Method]] = []
    try:
        found.append((_pruned(_by_moments(solver, segments, state, parts)), HarmonicMoments(solver)))
    except OpenSet as error:
        reason = f"during the pulses the equations of motion do not close: {error}."
    most = min((max(system.size for system in chain) for chain, _ in found), default=float("inf"))
    if most > _SMALL and (methods := _block_methods(segments, state, 2 * most)):
        with suppress(Outgrown):
            found.append((_pruned(_by_blocks(methods, state, parts)), methods[0]))
    if found:
        return min(found, key=lambda item: sum(system.size for system in item[0]))
    if solver.equation.family:
        raise NeedsMembers(reason)
    timed = (BlockSpectrum(segment).equation for segment in segments)
    causes = [why_no_frame(segment) for segment in timed if segment.is_timed]
    raise UnsolvableError(f"{reason}\nIn one segment {causes[0]}" if causes else f"{reason} {WITHOUT_A_FRAME}")
