"""Random charge-conserving models. One recipe builds each twice: with symlind's operators and with QuTiP's."""

import random
from fractions import Fraction
from functools import reduce
from operator import mul

import pytest
import qutip
import sympy

import symlind
from tests.reference import Reference, distance, embed, with_strings

COMPANIONS = [["qubit"], ["qubit"], ["spin"], ["atom"], ["fermion", "fermion"], ["qubit", "qubit"], ["boson"], []]


def lowering_pairs(kinds, cutoff):
    sizes = {"boson": qutip.destroy(cutoff), "spin": qutip.jmat(1, "-"), "atom": qutip.qdiags([2, 1], 1)}
    matrices = embed(*(sizes.get(kind, qutip.destroy(2)) for kind in kinds))
    numbers = embed(*(qutip.num(m.shape[0]) for m in (sizes.get(kind, qutip.destroy(2)) for kind in kinds)))
    if "fermion" in kinds:
        matrices[1:] = with_strings(*matrices[1:])

    def operator(k, kind):
        if kind == "atom":
            atom = symlind.levels(f"x{k}", "g e f")
            return 2 * atom["g", "e"] + atom["e", "f"]
        return symlind.spin(f"x{k}", 1) if kind == "spin" else getattr(symlind, kind)(f"x{k}")

    spin_order = [2 - n if kind == "spin" else n for kind, n in zip(kinds, numbers, strict=True)]
    return [operator(k, kind) for k, kind in enumerate(kinds)], matrices, sum(spin_order)


def recipe(seed, lower, number, may_gain=True):
    """Return H and the jumps; `number` turns a pair of fractions into the library's kind of number."""
    generator = random.Random(seed)

    def coefficient(is_complex=True):
        return number(Fraction(generator.randint(1, 19), 10), Fraction(generator.randint(-9, 9) * is_complex, 10))

    def word(up, down):
        factors = [generator.choice(lower).dag() for _ in range(up)] + [generator.choice(lower) for _ in range(down)]
        generator.shuffle(factors)
        return reduce(mul, factors)

    h = sum(coefficient() * x.dag() * y for x in lower for y in lower) + coefficient() * word(2, 2)
    flip = generator.random() < 0.25 and may_gain
    jumps = [sum(coefficient() * x for x in lower), word(0, generator.randint(1, 2)), word(1, 2)]
    jumps = [jump.dag() if flip else jump for jump in jumps]
    if generator.random() < 0.4:
        jumps.append(coefficient() * word(1, 1) + word(1, 1))
    return h + h.dag(), [(coefficient(False), jump) for jump in jumps]


@pytest.mark.parametrize("seed", range(32))
def test_random_model_against_brute_force(seed):
    kinds = ["boson", *COMPANIONS[seed % len(COMPANIONS)]]
    operators, matrices, charge = lowering_pairs(kinds, cutoff=8)
    h, jumps = recipe(seed, operators, lambda re, im: sympy.Rational(re) + sympy.I * sympy.Rational(im))
    model = symlind.Model(h, sum(rate * symlind.D[jump] for rate, jump in jumps))
    h, jumps = recipe(seed, matrices, complex)
    reference = Reference(h, [(rate.real, jump) for rate, jump in jumps], charge)
    spectrum = model.spectrum(3)
    for n, m in ((0, 0), (1, 0), (1, 1), (1, 2), (3, 2)):
        expected = reference.eigenvalues(n, m)
        tolerance = 1e-11 * max(1, *abs(expected))
        assert distance([item.value for item in spectrum if (item.ket, item.bra) == (n, m)], expected) < tolerance
        if len(expected) <= 9:
            assert distance(model.block(n, m).eigenvalues().evaluate(), expected) < tolerance
    if kinds in (["boson"], ["boson", "qubit"]):
        expected = reference.eigenvalues(4, 3)
        general = model.block(model.n, model.m).eigenvalues().evaluate(n=4, m=3)
        assert distance(general, expected) < 1e-11 * max(abs(expected))
