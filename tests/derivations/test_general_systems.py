"""The systems of the paper's summary against brute force."""

from itertools import product

import pytest

from derivations.general_systems import ATOM, FERMIONS, OSCILLATOR, derive
from derivations.printed import general_systems as printed
from tests.derivations.brute_force import by_key, differing
from tests.reference import distance
from tests.solved_models import reference_of

BLOCKS = {
    (True, True): "doublet_eigenvalues",
    (True, False): "doublet_dark_eigenvalues",
    (False, True): "dark_doublet_eigenvalues",
    (False, False): "dark_eigenvalue",
}


def dark_occupations(number):
    return [pair for pair in product(range(number + 1), repeat=2) if sum(pair) <= number]


def separated(function, **numbers):
    return next(forms for model, forms in derive().models.items() if model.name == OSCILLATOR)[function].evaluate(
        **numbers
    )


def test_no_comparison_differs():
    assert differing(by_key(printed.comparisons())) == set()


def test_the_separated_oscillator_has_the_energies_of_the_whole():
    energies = []
    for k1, k2 in dark_occupations(3):
        energies += (
            separated("doublet_energies", n=3, k_1=k1, k_2=k2)
            if k1 + k2 < 3
            else separated("dark_energy", k_1=k1, k_2=k2)
        )
    assert distance(energies, reference_of(OSCILLATOR).energies(3)) < 1e-12


def test_the_separated_oscillator_has_the_eigenvalues_of_the_whole():
    values = []
    for (k1, k2), (l1, l2) in product(dark_occupations(3), dark_occupations(1)):
        bright = k1 + k2 < 3, l1 + l2 < 1
        numbers = {name: number for name, number, used in zip("nm", (3, 1), bright, strict=True) if used}
        values += separated(BLOCKS[bright], k_1=k1, k_2=k2, l_1=l1, l_2=l2, **numbers)
    assert distance(values, reference_of(OSCILLATOR).eigenvalues(3, 1)) < 1e-10


@pytest.mark.parametrize(
    ("name", "label", "blocks", "numbers"),
    [
        (FERMIONS, "new:bose-fermi-eigenvalues", [(1, 0), (1, 1)], {}),
        (ATOM, "new:three-level-atom-eigenvalues", [(3, 2), (1, 0)], {"n": 3, "m": 2}),
    ],
)
def test_the_eigenvalues(name, label, blocks, numbers):
    expected = [value for block in blocks for value in reference_of(name).eigenvalues(*block)]
    assert distance(derive()[label].evaluate(**numbers), expected) < 1e-10
