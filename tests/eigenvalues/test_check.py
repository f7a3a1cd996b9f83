"""`check` forgives the split of a Jordan block that is really there, and nothing else."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import unitary_group

from symlind import Model, load
from symlind.verification.check import TOLERANCE, mismatch


def in_another_basis(matrix):
    rotation = unitary_group.rvs(len(matrix), random_state=1)
    return rotation @ matrix @ rotation.conj().T


def error_of_zeros(matrix):
    return mismatch(np.zeros(len(matrix)), np.linalg.eigvals(matrix), matrix)


def circle(count, radius):
    return radius * np.exp(2j * np.pi * np.arange(count) / count)


def test_a_wrong_value_is_seen():
    assert mismatch([1, 2], [2, 1 + 1e-6]) == pytest.approx(5e-7)
    assert mismatch([1, 1], [1.1, 0.9]) > 1e-3
    assert mismatch([1], [1, 1]) == float("inf")


def test_a_split_jordan_block_is_forgiven_and_a_shifted_one_is_not():
    jordan = np.array([[1, 1], [1e-16, 1]])
    assert mismatch([1, 1], [1 + 1e-8, 1 - 1e-8], jordan) < 1e-15
    assert mismatch([1, 1], [1 + 1e-8, 1 + 1e-8], jordan) > 5e-9


def test_sixteen_zeros_are_not_the_roots_on_a_circle():
    roots = circle(16, 0.2)
    assert mismatch(np.zeros(16), roots) == pytest.approx(0.2)
    assert error_of_zeros(in_another_basis(np.diag(roots))) == pytest.approx(0.2)


@pytest.mark.parametrize("sizes", [(2,), (3, 1), (5, 3, 1), (16,)], ids=str)
def test_real_jordan_blocks_pass(sizes):
    matrix = in_another_basis(block_diag(*(np.eye(size, k=1) for size in sizes)))
    assert abs(np.linalg.eigvals(matrix)).max() > TOLERANCE
    assert error_of_zeros(matrix) <= TOLERANCE


def test_a_small_jordan_block_does_not_excuse_its_neighbours():
    matrix = in_another_basis(block_diag(np.eye(2, k=1), np.diag(circle(14, 0.01))))
    assert error_of_zeros(matrix) == pytest.approx(1e-4)


@pytest.mark.parametrize(
    "model",
    [
        Model("g (a† b + h.c.)", "4 g D[a]", modes={"a": "boson", "b": "boson"}, parameters={"g": 1}),
        load("jaynes_cummings").where(omega_q="omega_c", gamma="4 g", gamma_prime=0),
    ],
    ids=["cavities", "Jaynes-Cummings"],
)
def test_a_model_at_an_exceptional_point_passes(model):
    assert model.check()
