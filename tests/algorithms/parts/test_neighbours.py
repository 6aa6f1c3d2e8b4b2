import numpy as np
import pytest

from swarm.algorithms.parts.neighbours import thin, unit_box


@pytest.mark.parametrize("values", [2, 5, 1000])
@pytest.mark.parametrize("objectives", [1, 2, 5])
def test_thinning_matches_the_definition(values, objectives):
    f = np.random.default_rng(1).integers(values, size=(30, objectives)).astype(float)
    left = list(range(len(f)))
    while left:
        assert thin(f, len(left)).nonzero()[0].tolist() == left
        left.remove(min(left[::-1], key=lambda i: sorted(((f[left] - f[i]) ** 2).sum(axis=1))))
    assert not thin(f, 0).any()


def test_distances_may_overflow():
    assert thin(np.array([[-1e300], [0], [1e300]]), 1).sum() == 1


def test_the_unit_box():
    assert unit_box(np.array([[2.0, 7], [6, 7], [3, 7]])).tolist() == [[0, 0], [1, 0], [0.25, 0]]
