"""Brute force for bosons whose first and second moments close. There is no cutoff.

With v = (a₁, a₂, …, a₁†, a₂†, …, 1), the state is the matrix G = ⟨v vᵀ⟩, row by row. After an operator B has acted,
it is the vector ⟨v B⟩. The methods are those of `Density`.
"""

import numpy as np
from scipy import sparse

from tests.stress.cases import floats, number
from tests.stress.modes import mode

START_CUTOFF = 30  # The moments of a start are sums over Fock states, of which the last has a weight below 1e-30.


class Moments:
    def __init__(self, case, values):
        self.case, self.values = case, floats(values)
        self.letters = [*case.modes, *(f"{name}†" for name in case.modes), "1"]
        self.size, count = len(self.letters), len(case.modes)
        self.identity = np.eye(self.size)
        self.swap = self.identity[[*range(count, 2 * count), *range(count), -1]]
        self.commutators = np.pad(np.kron([[0, 1], [-1, 0]], np.eye(count)), (0, 1))
        energy = sum(map(self.term, case.hamiltonian), 0 * self.identity)
        rotation = 1j * self.commutator_with(energy)
        first, second = zip(*map(self.dissipator, case.jumps), strict=True)
        self.friction = sum(first)
        self.drift = rotation + self.friction
        self.generator = sparse.csr_array(self.on_products(rotation) + sum(second))

    def letter(self, text):
        return self.identity[self.letters.index(text)]

    def word(self, text):
        """Return the h for which the word is Σ hᵢⱼ vᵢvⱼ."""
        first, second, *_ = [*text.split(), "1"]
        return np.outer(self.letter(first), self.letter(second))

    def term(self, term):
        form = number(term.coefficient, self.values) * self.word(term.word)
        return form + self.swap @ form.conj().T @ self.swap if term.plus_adjoint else form

    def commutator_with(self, form):
        """Return the K with [Σ hᵢⱼ vᵢvⱼ, v] = Kv."""
        return ((form + form.T) @ self.commutators).T

    def on_products(self, matrix):
        """Apply the product rule."""
        return np.kron(matrix, self.identity) + np.kron(self.identity, matrix)

    def dissipator(self, jump):
        """Return the action of D†O = (c†[O, c] + [c†, O]c)/2 on v, and on v vᵀ."""
        rate, form = number(jump.rate, self.values), sum(map(self.term, jump.terms))
        if form[:, :-1].any():  # A quadratic jump is Hermitian here, so D†O = −[c, [c, O]]/2.
            single = self.commutator_with(form)
            double = self.on_products(single)
            return -rate / 2 * single @ single, -rate / 2 * double @ double
        lowering = form[:, -1]
        raising = self.swap @ lowering.conj()
        with_jump, with_adjoint = self.commutators @ lowering, raising @ self.commutators
        friction = (np.outer(with_jump, raising) + np.outer(with_adjoint, lowering)) / 2
        noise = np.outer(np.outer(with_adjoint, with_jump), self.readout("1"))
        return rate * friction, rate * (self.on_products(friction) + noise)

    def damping(self, after):
        return self.friction

    def delay_generator(self, earlier):
        return sparse.csr_array(self.drift)

    def readout(self, word):
        return self.word(word).ravel()

    delay_readout = letter

    def product(self, earlier):
        return np.kron(self.identity, self.letter(earlier))

    def commutator(self, earlier):
        return self.product(earlier) - np.kron(self.letter(earlier), self.identity)

    def state(self, start):
        modes = {name: mode(name, "boson", START_CUTOFF) for name in self.case.modes}
        pieces = start.pieces(modes)

        def mean(*letters):
            total = 0
            for weight, matrices in pieces:
                for local, matrix in zip(modes.values(), matrices, strict=True):
                    operators = [local.operators.get(text, np.eye(START_CUTOFF)) for text in letters]
                    weight = weight * np.trace(operators[0] @ operators[1] @ matrix)
                total += weight
            return total

        return np.array([mean(first, second) for first in self.letters for second in self.letters])

    def random_state(self, seed):
        """Return a coherent state."""
        amplitudes = np.random.default_rng(seed).normal(size=(len(self.case.modes), 2)) @ [1, 1j]
        means = np.array([*amplitudes, *amplitudes.conj(), 1])
        return (np.outer(means, means) + np.triu(self.commutators)).ravel()
