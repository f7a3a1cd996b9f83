import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from symlind.numerics.branches import follow_branches


def test_shuffled_crossing_curves_are_recovered_along_any_axis():
    x = np.linspace(-1, 1, 200)[None, :, None]
    curves = np.array([1, 2])[:, None, None] * (np.arange(5) - 2) * (x + 0.3j * x**2) + np.arange(5) ** 2 / 9
    shuffled = np.random.default_rng(0).permuted(curves, axis=-1)
    shuffled[:, 0] = curves[:, 0]
    assert np.array_equal(follow_branches(shuffled, axis=1), curves)
    assert not np.array_equal(shuffled, curves)


def test_contested_roots_get_the_cheapest_assignment():
    values = np.random.default_rng(1).normal(size=(2, 40, 7, 2)) @ [1, 1j]
    for first, second, found in zip(*values, follow_branches(values)[1], strict=True):
        _, columns = linear_sum_assignment(abs(first[:, None] - second) ** 2)
        assert np.array_equal(found, second[columns])


@pytest.mark.parametrize(("values", "axis"), [([1, 2], 0), ([[1, 2]], -1), ([[1, 2]], 2), ([[1], [np.nan]], 0)])
def test_bad_input_is_refused(values, axis):
    with pytest.raises(ValueError, match=r"sweep axis|finite"):
        follow_branches(values, axis)
