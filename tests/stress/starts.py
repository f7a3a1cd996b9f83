"""Random initial states, as symlind's input and as matrices."""

from typing import NamedTuple

import numpy as np

from tests.stress.modes import ket_bra

STATES = {
    "boson": ["0", "1", "1", "2"],
    "fermion": ["0", "1"],
    "qubit": ["g", "e", "e", "+", "-", "+y", "-y"],
    "spin": ["0", "1", "2"],
    "ensemble": ["0", "1", "2"],
}
UNBOUNDED = ["coherent(0.5)", "coherent(0.3+0.4j)", "thermal(0.1)"]


class Start(NamedTuple):
    """Product states, each a dictionary by mode, with their amplitudes or with their weights in a mixture."""

    products: tuple
    factors: tuple = (1,)
    combination: str = "superposition"

    @property
    def is_unbounded(self):
        return any(state in UNBOUNDED for product in self.products for state in product.values())

    def source(self):
        texts = [", ".join(f"{name}={state}" for name, state in product.items()) for product in self.products]
        if len(texts) == 1:
            return repr(texts[0])
        return f"{self.combination}({dict(zip(texts, self.factors, strict=True))})"

    def pieces(self, modes):
        """Return ρ as a sum of tensor products: pairs of a weight and a matrix for each mode."""
        pieces = []
        for left, first in zip(self.products, self.factors, strict=True):
            for right, second in zip(self.products, self.factors, strict=True):
                matrices = [ket_bra(left.get(name, "0"), right.get(name, "0"), modes[name]) for name in modes]
                if self.combination == "superposition":
                    pieces.append((first * np.conj(second), matrices))
                elif left is right:
                    pieces.append((first, matrices))
        norm = sum(weight * np.prod([matrix.trace() for matrix in matrices]) for weight, matrices in pieces)
        return [(weight / norm, matrices) for weight, matrices in pieces]


LOWEST = Start(({},))


def random_product(rng, case):
    """Excite one or two modes, so that the systems stay small."""
    product = {}
    for name in rng.sample(list(case.modes), min(len(case.modes), rng.choice([1, 1, 2]))):
        kind, *levels = case.modes[name].split()
        product[name] = rng.choice(levels if kind == "levels" else STATES[kind])
    return product


def random_start(rng, case):
    first, second = random_product(rng, case), random_product(rng, case)
    bosons = [name for name, kind in case.modes.items() if kind == "boson"]
    is_small = len(bosons) == 1 and len(case.modes) <= 2
    if rng.random() < (0.5 if case.by_moments else 0.12 * is_small):
        return Start((first | {rng.choice(bosons): rng.choice(UNBOUNDED)},))
    if first == second or rng.random() < 0.7:
        return Start((first,))
    has_open_phase = {"-", "+y", "-y"} & {*first.values(), *second.values()}  # The manual does not fix their phases.
    if rng.random() < 0.3 or has_open_phase:
        return Start((first, second), (3, 1), "mixture")
    return Start((first, second), (2, rng.choice([1, -1, 1j])))
