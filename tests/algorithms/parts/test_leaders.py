import numpy as np
import pytest
from numpy.testing import assert_array_equal

from swarm.algorithms.parts import leaders

FRONT = np.array([[0, 1], [0.1, 0.6], [0.2, 0.5], [1, 0]])


@pytest.mark.parametrize(
    ("choose", "pick"), [(leaders.wsum_leaders, np.argmax), (leaders.nwsum_leaders, np.argmin)]
)
def test_weighted_sums_match_the_definition_in_any_units(choose, pick):
    f = np.random.default_rng(1).uniform(0, 2, (200, 2))
    expected = pick(f / f.sum(axis=1, keepdims=True) @ FRONT.T, axis=1)
    assert_array_equal(choose(f, FRONT, 1), expected)
    assert_array_equal(choose(f * [1e-3, 1e4] - 5, FRONT * [1e-3, 1e4] - 5, 1), expected)


@pytest.mark.parametrize(
    ("choose", "sixteenths"),
    [(leaders.random_leaders, [4, 4, 4, 4]), (leaders.crowding_leaders, [6, 1, 3, 6])],
)
def test_each_member_leads_its_share(choose, sixteenths):
    followed = choose(np.zeros((16_000, 2)), FRONT, 1)
    assert np.bincount(followed) / 1000 == pytest.approx(sixteenths, abs=0.2)
