import numpy as np
import pytest
from numpy.testing import assert_array_equal

from swarm.algorithms.parts.grid import cells, occupancy, thin


@pytest.mark.parametrize(("objectives", "divisions"), [(1, 3), (2, 10), (3, 1), (20, 1000)])
@pytest.mark.parametrize("inflation", [0.0, 0.1])
def test_cells_match_the_definition(objectives, divisions, inflation):
    rng = np.random.default_rng(1)
    f = rng.normal(size=(40, objectives))[rng.integers(40, size=90)]
    edges = [
        np.linspace(c.min() - inflation * np.ptp(c), c.max() + inflation * np.ptp(c), divisions + 1)
        for c in f.T
    ]
    boxes = [tuple(map(np.searchsorted, (e[1:-1] for e in edges), row)) for row in f]
    cell = cells(f, divisions, inflation)
    assert_array_equal(cell, [boxes.index(box) for box in boxes])
    assert_array_equal(occupancy(cell), [boxes.count(box) for box in boxes])


def test_a_grid_without_extent_has_one_cell():
    assert cells(np.ones((3, 2)), 10, 0.1).tolist() == [0, 0, 0]
    assert cells(np.ones((0, 2)), 10, 0.1).tolist() == []


def test_thinning_levels_the_fullest_cells_at_random():
    f = np.repeat([0.0, 1, 2], [6, 1, 4])[:, None]
    kept = np.array([thin(f, 5, 3, 0.0, key) for key in range(600)])
    assert all(f[row, 0].tolist() == [0, 0, 1, 2, 2] for row in kept)
    assert kept.mean(axis=0) == pytest.approx([1 / 3] * 6 + [1] + [1 / 2] * 4, abs=0.07)
    assert thin(f, 20, 3, 0.0, 1).all()
