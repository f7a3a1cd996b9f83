"""Linear systems dx/dt = Mx in double precision, which say when that precision cannot decide."""

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components

ROUNDING = 1e-10  # The parameters are of order 1, so anything smaller is taken for zero.
DISTINCT = 1e-6  # Anything larger is surely not zero.
SLOW = 1e-3  # Rounding moves a defective eigenvalue by a root of 1e-16, so slower rates are examined together.


class NoAnswer(Exception):
    """The quantity does not exist, so the right answer is a refusal."""


class Undecided(Exception):
    """Brute force cannot tell the answer."""


def vanishes(values):
    largest = np.abs(values).max(initial=0)
    if ROUNDING < largest < DISTINCT:
        raise Undecided("a quantity is near its rounding")
    return largest <= ROUNDING


def reached(matrix, vectors):
    """Return which components the matrix links to those on which the vectors do not vanish."""
    links, found = abs(matrix), np.atleast_2d(vectors).any(axis=0)
    while True:
        more = found | (links @ found > 0)
        if (more == found).all():
            return found
        found = more


def eigenvalues(matrix):
    """Diagonalise each irreducible block by itself, so that Jordan chains between blocks cost no digits."""
    count, parts = connected_components(abs(matrix) > 0, connection="strong")
    dense = matrix.toarray()
    blocks = [dense[np.ix_(parts == part, parts == part)] for part in range(count)]
    return np.concatenate([np.linalg.eigvals(block) for block in blocks])


def propagated(matrix, rows, time):
    """Return rows·exp(Mt)."""
    rows = np.atleast_2d(rows)
    kept = np.flatnonzero(reached(matrix.T, rows))
    result = np.zeros(rows.shape, complex)
    if kept.size:
        result[:, kept] = rows[:, kept] @ linalg.expm(time * matrix[kept][:, kept].toarray())
    return result


class LongTimes:
    """The readouts rows·exp(Mt), split into the modes that decay and the slow ones. The methods return rows."""

    def __init__(self, matrix, rows):
        self.rows = np.atleast_2d(rows)
        self.kept = np.union1d(np.flatnonzero(reached(matrix.T, self.rows)), [0])
        dense = matrix[self.kept][:, self.kept].toarray().astype(complex)
        triangle, basis, count = linalg.schur(dense, output="complex", sort=lambda value: value.real > -SLOW)
        self.slow, self.fast = triangle[:count, :count], triangle[count:, count:]
        mixing = np.zeros((count, len(self.fast)))
        if mixing.size:
            mixing = linalg.solve_sylvester(self.slow, -self.fast, -triangle[:count, count:])
        if np.abs(mixing).max(initial=0) > 1e5:
            raise Undecided("slow and fast modes cannot be told apart")
        first, second = basis[:, :count], basis[:, count:]
        self.slow_out = self.rows[:, self.kept] @ first
        self.slow_in = first.conj().T - mixing @ second.conj().T
        self.fast_out = self.rows[:, self.kept] @ (first @ mixing + second)
        self.fast_in = second.conj().T

    def widened(self, rows):
        result = np.zeros((len(rows), self.rows.shape[1]), complex)
        result[:, self.kept] = rows
        return result

    def constant(self):
        """The slow modes' part at t = 0, which is the limit if their `motion` vanishes."""
        return self.widened(self.slow_out @ self.slow_in)

    def motion(self):
        """The slow modes' first derivatives, scaled so that rounding does not grow with their order."""
        step = self.slow / max(1, np.abs(self.slow).sum(axis=1).max(initial=0))
        derivatives = [self.slow_out @ np.linalg.matrix_power(step, order) @ self.slow_in for order in range(1, 5)]
        return self.widened(np.vstack(derivatives))

    def transform(self, frequency):
        """∫₀^∞ dt e^{−iωt} of the decaying part."""
        shifted = 1j * frequency * np.eye(len(self.fast)) - self.fast
        return self.widened(self.fast_out @ np.linalg.solve(shifted, self.fast_in))

    def require_zero(self, values, reason):
        """Deny an answer if the slow modes contribute these values, unless those modes may decay after all."""
        if vanishes(values):
            return
        rates = self.slow.diagonal().real
        if rates[rates < SLOW].sum() < -ROUNDING:  # A sum of eigenvalues keeps its digits where they are defective.
            raise Undecided("a rate is too slow to resolve")
        raise NoAnswer(reason)

    def limit(self, state):
        self.require_zero(self.motion() @ state, "it oscillates or grows for ever")
        return self.constant() @ state


def jordan_blocks(matrix):
    """Return the sizes of all Jordan blocks, from the ranks of (M − λ)ᵏ at the mean λ of each cluster of roots."""
    roots = np.linalg.eigvals(matrix)
    count, clusters = connected_components(np.abs(roots[:, None] - roots) < 0.02)
    sizes = []
    for cluster in range(count):
        members = roots[clusters == cluster]
        shifted = matrix - members.mean() * np.eye(len(matrix))
        nullities = [0]
        while nullities[-1] < len(members):
            singular = linalg.svdvals(np.linalg.matrix_power(shifted, len(nullities)))
            nullities.append(sum(map(vanishes, singular)))
            if not nullities[-2] < nullities[-1] <= len(members):
                raise Undecided("eigenvalues are close but may be distinct")
        at_least = np.diff(nullities)  # The number of Jordan blocks of size 1 or more, 2 or more, …
        sizes += [int((at_least > index).sum()) for index in range(at_least[0])]
    return sorted(sizes, reverse=True)
