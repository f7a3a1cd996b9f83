"""A block's eigenmatrices as numbers: in double precision where that decides everything, and otherwise in more.

Where an eigenvalue recurs in another block of the chain, the recursion leaves part of a piece open. A right piece
gets no component along that block's own eigenvectors. A left piece gets the component that makes it orthogonal to
the right eigenmatrices that start there. The family over all blocks is then biorthogonal.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from symlind import limits
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import I, Scalar
from symlind.eigenvalues.eigenmatrices import Chain, Numbers
from symlind.eigenvalues.interval_arithmetic import Undecided, height, settled
from symlind.eigenvalues.precision import Array, Double, Extended
from symlind.eigenvalues.shared_eigenvalues import recurring
from symlind.errors import UnsolvableError
from symlind.sectors.elements import unnormalised

Pieces = dict[Numbers, Array]

_ILL_CONDITIONED = 1e7


class Eigenmatrix(NamedTuple):
    """LR = value·R and L†Λ = value*·Λ, with Tr Λ†R = 1. Each maps a block (n, m) to its piece, in the bare states."""

    value: complex
    right: dict[Numbers, Any]
    left: dict[Numbers, Any]


class _Defective(Undecided):
    """Eigenmatrices seem to be missing in a block."""

    def __init__(self, block: Numbers, reason: str) -> None:
        super().__init__(reason)
        self.block = block


@dataclass(frozen=True)
class _Outcome:
    """What one precision finds. It is believed once the next has found the same defect, or none."""

    defective_block: Numbers | None
    eigenmatrices: list[Eigenmatrix] = field(compare=False)
    refusal: str = field(default="", compare=False)


def _jordan_chain(block: Numbers) -> _Defective:
    return _Defective(block, f"block {block} repeats an eigenvalue and joins it in a Jordan chain; use evolve.")


def _probes(rows: int, count: int) -> Array:
    return np.exp(2j * np.pi * np.random.default_rng(0).random((rows, count)))


class _Recursion:
    """The recursion in one arithmetic. It raises Undecided where that is not precise enough."""

    def __init__(self, chain: Chain, reference: Scalar, arithmetic: Double) -> None:
        self.chain, self.arithmetic = chain, arithmetic
        self.own = {
            block: arithmetic.numbers(chain.matrix(block, block).shifted(reference))
            for block in (chain.block, *chain.linked)
        }
        self.link = cache(lambda target, source: arithmetic.numbers(chain.matrix(target, source)))
        self.scale = max(map(arithmetic.size, self.own.values())) or 1
        self.spectra = {block: arithmetic.eigenvalues(self.own[block]) for block in chain.linked}
        self.eigenspace = cache(self._eigenspace)
        self.values, self.right, self.left = self._diagonalised(self.own[chain.block])

    def _diagonalised(self, matrix: Array) -> tuple[Array, Array, Array]:
        """Return the eigenvalues with their right and left eigenvectors, as columns."""
        arithmetic, one = self.arithmetic, np.eye(len(matrix))
        # A repeated eigenvalue near zero can get parallel vectors from rounding alone, which a shift prevents.
        for shift in (0, 4j * len(matrix) * float(self.scale)):
            values, right = arithmetic.eigenvectors(matrix + one * shift)
            values = values - shift
            if np.linalg.cond(right.astype(complex)) < _ILL_CONDITIONED:
                break
        else:
            raise _Defective(
                self.chain.block,
                "the block is at or next to an exceptional point, where it has too few eigenmatrices; use evolve.",
            )
        left = arithmetic.solve(right.T, one)
        if left is None or not self._is_noise(arithmetic.times(matrix, right) - right * values, self.scale):
            raise Undecided
        return values, right, left

    def _is_noise(self, array: Array, scale: Any) -> bool:
        return bool(self.arithmetic.size(array) <= self.arithmetic.small * scale)

    def _near(self, values: Array, value: Any) -> Array:
        return np.flatnonzero(np.abs(values - value) <= self.arithmetic.small * self.scale)

    def groups(self) -> Iterator[Array]:
        """Yield the indices of each distinct eigenvalue."""
        waiting = np.arange(len(self.values))
        while len(waiting):
            group = waiting[self._near(self.values[waiting], self.values[waiting[0]])]
            yield group
            waiting = np.setdiff1d(waiting, group)

    def repeats(self, block: Numbers) -> int:
        """Return how many of a block's eigenvalues recur among ours, as far as the numbers tell."""
        return sum(len(self._near(self.spectra[block], self.values[group[0]])) for group in self.groups())

    def _solved(self, block: Numbers, matrix: Array, right: Array) -> Array:
        if (solution := self.arithmetic.solve(matrix, right)) is None:
            raise _jordan_chain(block)
        return solution

    def _gap(self, block: Numbers, index: int) -> Array:
        return np.eye(len(self.own[block])) * self.values[index] - self.own[block]

    def _eigenspace(self, block: Numbers, index: int) -> tuple[Array, Array] | None:
        """Return a block's right and left eigenvectors for one of our eigenvalues, if any, dual to each other."""
        arithmetic, sides = self.arithmetic, []
        if block == self.chain.block:
            group = self._near(self.values, self.values[index])
            return self.right[:, group], self.left[:, group]
        if not (count := len(self._near(self.spectra[block], self.values[index]))):
            return None
        gap = self._gap(block, index)
        beside = gap + np.eye(len(gap)) * (4 * arithmetic.small * self.scale)
        for matrix in (beside, beside.T):
            vectors = _probes(len(gap), count)
            for _ in range(4):
                vectors = arithmetic.basis(self._solved(block, matrix, vectors))
            sides.append(vectors)
        right, left = sides[0], self._solved(block, arithmetic.times(sides[1].T, sides[0]), sides[1].T).T
        projector = arithmetic.times(right, left.T)
        if not self._is_noise(arithmetic.times(gap, projector), self.scale * len(gap)):
            raise _jordan_chain(block)
        return right, left

    def _step(self, block: Numbers, index: int, source: Array, bound: Any, is_right: bool) -> Array:
        """Solve (λ − M)x = source off the eigenspace of λ. `bound` is the size of the terms that made the source."""
        arithmetic, gap = self.arithmetic, self._gap(block, index)
        gap = gap if is_right else gap.T
        if space := self.eigenspace(block, index):
            vectors, duals = space if is_right else space[::-1]
            projector = arithmetic.times(vectors, duals.T)
            if not self._is_noise(arithmetic.times(projector, source), bound):
                raise _jordan_chain(block)
            gap = gap + projector * self.scale
        solution = self._solved(block, gap, np.hstack([source, _probes(len(gap), 1)]))
        # The probe measures the inverse, which also shows a defective eigenvalue that rounding has scattered.
        if not arithmetic.size(solution[:, -1]) * self.scale * arithmetic.clear < 1:
            raise _jordan_chain(block)
        return solution[:, :-1]

    def continued(self, start: Numbers, first: Array, blocks: list[Numbers], index: int, is_right: bool) -> Pieces:
        """Return the pieces on `blocks` of the eigenvectors that begin with `first`; the left ones unconjugated."""
        arithmetic, pieces = self.arithmetic, {start: first}
        sizes = {start: arithmetic.size(first)}
        for block in blocks:
            source, bound = np.zeros((int(np.prod(self.chain.shape(block))), first.shape[1]), first.dtype), 0
            for other in pieces:
                if self.chain.feeds(*(pair := (block, other) if is_right else (other, block))) and sizes[other]:
                    link = self.link(*pair) if is_right else self.link(*pair).T
                    source = source + arithmetic.times(link, pieces[other])
                    bound += arithmetic.size(link) * sizes[other]
            pieces[block] = self._step(block, index, source, bound, is_right) if bound else source
            if bound and not is_right and (space := self.eigenspace(block, index)):
                lower = [key for key in reversed(pieces) if key != block and key in self.own]
                others = self.continued(block, space[0], lower, index, is_right=True)
                overlap = sum(arithmetic.times(others[key].T, pieces[key]) for key in lower)
                pieces[block] = pieces[block] - arithmetic.times(space[1], overlap)
            sizes[block] = max(arithmetic.size(pieces[block]), bound / self.scale)
        return pieces

    def eigenmatrices(self, reference: Scalar) -> list[Eigenmatrix]:
        """Return all of them, in double precision."""
        chain, found = self.chain, {}
        for group in self.groups():
            right = self.continued(chain.block, self.right[:, group], chain.below, group[0], is_right=True)
            left = self.continued(chain.block, self.left[:, group], chain.above, group[0], is_right=False)
            for k, index in enumerate(group):
                found[index] = Eigenmatrix(
                    complex(self.values[index] + self.arithmetic.numbers(Matrix.diagonal([reference]))[0, 0]),
                    {key: piece[:, k].astype(complex).reshape(chain.shape(key)) for key, piece in right.items()},
                    {key: piece[:, k].astype(complex).conj().reshape(chain.shape(key)) for key, piece in left.items()},
                )
        return [found[index] for index in sorted(found)]


def _in_double(chain: Chain, reference: Scalar) -> list[Eigenmatrix]:
    """Rounding must hide no entry, and eigenvalues that look equal must be so exactly."""
    recursion = _Recursion(chain, reference, Double())
    for matrix in recursion.own.values():
        parts = np.abs([matrix.real, matrix.imag])
        if parts[parts > 0].min(initial=np.inf) < Double.clear * recursion.scale:
            raise Undecided
    for block in chain.linked:
        count = recursion.repeats(block)
        if count and count != recurring(*(chain.matrix(key, key, unnormalised) for key in (chain.block, block))):
            raise Undecided
    return recursion.eigenmatrices(reference)


def numeric_eigenmatrices(chain: Chain) -> list[Eigenmatrix]:
    """Return every eigenmatrix of a block of a model without symbols."""
    limits.BLOCK_SIZE.check(size := int(np.prod(chain.shape(chain.block))))
    if not size:
        return []
    reference = chain.matrix(chain.block, chain.block)[0, 0].real_imag()[1] * I
    try:
        return _in_double(chain, reference)
    except _Defective as error:
        doubt = f"In double precision it seems that {error}"
    except Undecided:
        doubt = "Double precision cannot tell the eigenvalues apart; use evolve."
    matrices = [chain.matrix(block, block).shifted(reference) for block in (chain.block, *chain.linked)]
    limits.EXACT_SIZE.check(max(matrix.rows for matrix in matrices), doubt)

    def attempt() -> _Outcome:
        try:
            return _Outcome(None, _Recursion(chain, reference, Extended()).eigenmatrices(reference))
        except _Defective as error:
            return _Outcome(error.block, [], str(error))

    bits = 128 + 8 * height(x for matrix in matrices for x in matrix.entries.values())
    outcome = settled(attempt, bits, "whether eigenvalues are repeated")
    if outcome.defective_block is not None:
        raise UnsolvableError(outcome.refusal)
    return outcome.eigenmatrices
