"""Brute force on the density matrix. |s⟩⟨t| has the index s·size + t."""

from functools import cached_property, reduce
from itertools import product

import numpy as np
from scipy import sparse

from tests.stress.cases import floats, number
from tests.stress.modes import mode


def sandwich(left, right):
    """Return the matrix of ρ ↦ left ρ right."""
    return sparse.kron(sparse.coo_array(left), sparse.coo_array(right.T), format="csr")


class Density:
    """The master equation on the states with at most `top` excitations, or on all states of a finite model.

    Products are formed in a larger space and cut afterwards, so the cut is exact if no jump adds excitations.
    """

    def __init__(self, case, values, top):
        self.case, self.values, self.top = case, floats(values), top
        self.modes = {name: mode(name, kind, top + 2) for name, kind in case.modes.items()}
        self.factors = {text: name for name, local in self.modes.items() for text in local.operators}
        charges = reduce(np.add.outer, map(self.excitations, self.modes)).ravel()
        self.kept = np.flatnonzero(case.is_finite | (charges <= top))
        self.charges = charges[self.kept]
        labels = list(product(*(local.labels for local in self.modes.values())))
        self.labels = [f"|{','.join(labels[index])}⟩" for index in self.kept]
        self.size = len(self.kept)
        self.identity = np.eye(self.size)

    def excitations(self, name):
        weight = self.case.weights.get(name, 1)
        return np.array(weight) if isinstance(weight, tuple) else weight * self.modes[name].quanta

    def letter(self, text):
        """Return one operator on the product space. A fermion has Jordan and Wigner's string on those before it."""
        owner, matrices = self.factors[text], []
        for name, local in self.modes.items():
            if name == owner:
                matrices.append(local.operators[text])
            elif name < owner and self.case.modes[name] == self.case.modes[owner] == "fermion":
                matrices.append(np.diag([1, -1]))
            else:
                matrices.append(np.eye(len(local.labels)))
        return reduce(np.kron, matrices)

    def word(self, text):
        return reduce(np.matmul, map(self.letter, text.split()))

    def term(self, term):
        matrix = number(term.coefficient, self.values) * self.word(term.word)
        return matrix + matrix.conj().T if term.plus_adjoint else matrix

    def cut(self, matrix):
        return matrix[np.ix_(self.kept, self.kept)]

    def is_odd(self, word):
        return sum(self.case.modes[self.factors[text]] == "fermion" for text in word.split()) % 2 == 1

    def damping(self, after=""):
        """Return Σ rate·D[c]. After an odd operator has acted on ρ, cρc† of an odd jump has a minus sign."""
        total, decay = 0, 0
        for jump in self.case.jumps:
            rate, matrix = number(jump.rate, self.values), sum(map(self.term, jump.terms))
            sign = -1 if self.is_odd(after) and self.is_odd(jump.terms[0].word) else 1
            total = total + sandwich(sign * rate * self.cut(matrix), self.cut(matrix).conj().T)
            decay = decay + rate * self.cut(matrix.conj().T @ matrix) / 2
        return total - sandwich(decay, self.identity) - sandwich(self.identity, decay)

    @cached_property
    def rotation(self):
        """−i[H, ρ]."""
        energy = sum((self.cut(self.term(term)) for term in self.case.hamiltonian), 0 * self.identity)
        return -1j * (sandwich(energy, self.identity) - sandwich(self.identity, energy))

    @cached_property
    def generator(self):
        return self.rotation + self.damping()

    def delay_generator(self, earlier):
        return self.rotation + self.damping(earlier) if self.is_odd(earlier) else self.generator

    def readout(self, word):
        """Return the row that gives Tr Oρ."""
        return self.cut(self.word(word)).T.ravel()

    delay_readout = readout

    def product(self, earlier):
        """Return ρ ↦ Bρ."""
        return sandwich(self.cut(self.word(earlier)), self.identity)

    def commutator(self, earlier):
        """Return ρ ↦ [B, ρ], or the anticommutator if B is odd in the fermions."""
        sign = -1 if self.is_odd(earlier) else 1
        return self.product(earlier) - sign * sandwich(self.identity, self.cut(self.word(earlier)))

    def state(self, start):
        matrix = sum(weight * reduce(np.kron, matrices) for weight, matrices in start.pieces(self.modes))
        return self.cut(matrix).ravel()

    def random_state(self, seed):
        """Return a pure state of up to three excitations, or of all the states of a finite model."""
        amplitudes = np.random.default_rng(seed).normal(size=(self.size, 2)) @ [1, 1j]
        if not self.case.is_finite:
            amplitudes[self.charges > 3] = 0
        return np.outer(amplitudes, amplitudes.conj()).ravel() / np.vdot(amplitudes, amplitudes)

    def indices(self, kets, bras):
        """Return where the |ket⟩⟨bra| stand, for states named as in symlind's results."""
        return [self.labels.index(ket) * self.size + self.labels.index(bra) for ket in kets for bra in bras]

    def block(self, kets, bras):
        indices = self.indices(kets, bras)
        return self.generator[indices][:, indices].toarray()
