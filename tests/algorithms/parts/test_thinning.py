import numpy as np
import pytest

from swarm.algorithms.parts.thinning import EpsilonFront, nearest_ideal


def test_the_ideal_archive_keeps_the_knee_in_any_units():
    f = np.array([[0, 1], [0.2, 0.5], [0.4, 0.3], [0.9, 0.1], [1, 0]]) * [1, 1e6] - 3
    assert nearest_ideal(f, 2).tolist() == [False, True, True, False, False]


def test_a_box_keeps_the_row_nearest_its_corner_unless_another_box_dominates():
    f = np.array([[0.1, 2.9], [0.3, 2.2], [1.5, 2.1], [2.5, 0.5]]) - 4
    assert EpsilonFront(9, 1.0)(f, np.zeros(4), 0).tolist() == [1, 3]


@pytest.mark.parametrize("objectives", [2, 3, 20])
def test_every_row_is_within_epsilon_of_a_kept_one(objectives):
    f = np.random.default_rng(1).dirichlet(np.ones(objectives), 300)
    kept = f[EpsilonFront(300, 0.1)(f, np.zeros(300), 0)]
    assert (kept[:, None] < f + 0.1).all(axis=2).any(axis=0).all()


@pytest.mark.parametrize("objectives", [2, 3, 20])
@pytest.mark.parametrize("epsilon", [None, 1e-9])
def test_boxes_grow_until_the_front_fits(objectives, epsilon):
    f = np.random.default_rng(1).dirichlet(np.ones(objectives), 300)
    assert 10 <= len(EpsilonFront(40, epsilon)(f, np.zeros(300), 0)) <= 40
    assert len(EpsilonFront(1, epsilon)(f, np.zeros(300), 0)) == 1
