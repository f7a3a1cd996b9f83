"""Modes as NumPy matrices, built from their textbook definitions and Kronecker products."""

from functools import reduce

import numpy as np
import sympy
from hypothesis import settings
from hypothesis import strategies as st

from symlind.algebra import ladders
from symlind.algebra.operators import as_operator, modes_of, words_of

x, y = ladders.parameters("x y")
z, j = ladders.parameters("z", "complex"), ladders.parameters("j", "positive")
POINT = {
    x: sympy.Rational(7, 10),
    y: sympy.Rational(-13, 10),
    z: (2 + 3 * sympy.I) / 5,
    j: sympy.Rational(5, 2),
}
LOWER = np.array([[0.0, 1.0], [0.0, 0.0]])
PAULI_Z = np.diag([-1.0, 1.0])


def seeded(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def number(expression):
    return complex(sympy.sympify(expression).xreplace(POINT))


def kron(factors):
    return reduce(np.kron, factors, np.eye(1))


def _ladder(mode, cutoff):
    """Return the lowering matrix and the z component of one mode by itself."""
    kind, _, size = mode.kind.partition(" ")
    if kind == "boson":
        return np.diag(np.sqrt(np.arange(1, cutoff)), 1), None
    if kind == "spin":
        spin = number(mode.j).real
        m = np.arange(-spin, spin + 1)
        return np.diag(np.sqrt(spin * (spin + 1) - m[1:] * (m[1:] - 1)), 1), np.diag(m)
    if kind == "ensemble":
        places = range(int(size))
        collective = (
            sum(kron(single if k == place else np.eye(2) for k in places) for place in places)
            for single in (LOWER, PAULI_Z / 2)
        )
        return tuple(collective)
    if kind == "levels":
        return np.eye(len(size.split())), None
    return LOWER, PAULI_Z


class Space:
    """Some modes. `letters` pairs each elementary operator with its matrix.

    Bosons are cut off at `cutoff` states, and compared only on the lowest `trusted` ones.
    """

    def __init__(self, *operators, cutoff=12, trusted=3):
        self.modes = [modes_of(operator)[0] for operator in operators]
        self._single = {mode: _ladder(mode, cutoff) for mode in self.modes}
        self.identity = kron(np.eye(len(self._single[mode][0])) for mode in self.modes)
        kept = ((np.arange(len(self._single[m][0])) < trusted) | (m.kind != "boson") for m in self.modes)
        self._kept = np.flatnonzero(kron(kept))
        self.letters = [pair for mode in self.modes for pair in self._letters(mode)]

    def _embedded(self, mode, matrix, is_odd=False):
        """Place a matrix among identities, after the Jordan-Wigner string if it is odd in a fermion."""
        before = self.modes[: self.modes.index(mode)]
        string = [other for other in before if is_odd and mode.kind == other.kind == "fermion"]
        return kron(
            matrix if other == mode else -PAULI_Z if other in string else np.eye(len(self._single[other][0]))
            for other in self.modes
        )

    def _letters(self, mode):
        lower, along = self._single[mode]
        if mode.kind.startswith("levels"):
            atom, names = ladders.Levels(mode), list(enumerate(mode.levels))
            return [
                (atom[ket, bra], self._embedded(mode, np.outer(lower[row], lower[column])))
                for row, ket in names
                for column, bra in names
            ]
        down, operator = self._embedded(mode, lower, is_odd=True), ladders.lowering(mode)
        pairs = [(operator, down), (operator.dag(), down.T)]
        if mode.kind not in ("boson", "fermion"):
            spin, unit = ladders.SpinOperator(mode), 1 if mode.kind == "qubit" else 0.5
            pairs += [(spin.x, unit * (down.T + down)), (spin.y, -1j * unit * (down.T - down))]
            pairs += [(spin.z, self._embedded(mode, along))]
        return pairs

    def word(self, word):
        """Return the matrix of a normal-ordered word."""
        result, power = self.identity, np.linalg.matrix_power
        for mode, letter in word:
            lower, along = self._single[mode]
            if mode.kind.startswith("levels"):
                matrix = np.outer(lower[letter.up], lower[letter.down])
            else:
                matrix = power(lower.T, letter.up)
                if letter.z or letter.casimir:
                    casimir = lower.T @ lower + along @ along - along
                    matrix = matrix @ power(along, letter.z) @ power(casimir, letter.casimir)
                matrix = matrix @ power(lower, letter.down)
            result = result @ self._embedded(mode, matrix, is_odd=(letter.up + letter.down) % 2)
        return result

    def matrix(self, operator):
        words = words_of(operator).items()
        return sum((number(c.expression()) * self.word(word) for word, c in words), 0 * self.identity)

    def assert_equal(self, operator, expected):
        kept = np.ix_(self._kept, self._kept)
        scale = max(1, abs(expected[kept]).max())
        np.testing.assert_allclose(self.matrix(operator)[kept], expected[kept], rtol=0, atol=1e-9 * scale)

    def words(self, longest, shortest=0):
        """Draw a product of letters, as an operator and as a matrix."""
        start = as_operator(1), self.identity
        factors = st.lists(st.sampled_from(self.letters), min_size=shortest, max_size=longest)
        return factors.map(lambda pairs: reduce(lambda p, q: (p[0] * q[0], p[1] @ q[1]), pairs, start))

    def sums(self, longest):
        """Draw a sum of words with coefficients, as an operator and as a matrix."""
        coefficients = st.sampled_from([1, -2, x, z, sympy.I * y, sympy.sqrt(2), sympy.exp(sympy.I * x), 1 / y])
        terms = st.lists(st.tuples(coefficients, self.words(longest)), min_size=1, max_size=3)
        return terms.map(
            lambda drawn: (
                sum(c * word[0] for c, word in drawn),
                sum(number(c) * word[1] for c, word in drawn),
            )
        )


a, b = ladders.boson("a"), ladders.boson("b")
f, g, h = map(ladders.fermion, "fgh")
sigma, tau = ladders.qubit("sigma"), ladders.qubit("tau")
atom = ladders.levels("atom", "g e r s")

SPACES = {
    "boson": Space(a),
    "two bosons": Space(a, b, cutoff=8, trusted=2),
    "fermions": Space(h, f, ladders.fermion("e"), g),
    "qubits": Space(sigma, tau),
    "spin 1/2 and 1": Space(ladders.spin("S", 0.5), ladders.spin("T", 1)),
    "spin 2": Space(ladders.spin("S", 2)),
    "spin j": Space(ladders.spin("S", j)),
    **{f"ensemble {count}": Space(ladders.ensemble("J", count)) for count in (1, 2, 4, 5)},
    "atom": Space(atom["g", "e"]),
    "mixed": Space(g, sigma, f, ladders.levels("A", "0 1 2")[0, 1], ladders.ensemble("J", 2)),
}
