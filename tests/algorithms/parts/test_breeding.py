import numpy as np
import pytest
from numpy.testing import assert_allclose

from swarm.algorithms.optimiser import Context
from swarm.algorithms.parts.breeding import Breeding, BreedingOptions
from swarm.problems.solutions import Solutions


def children(levels, elite=None, each=3000, **options):
    """Parents lie on the diagonal at `levels`, which are their values too."""

    def at(levels):
        f = np.array(levels, float)[:, None]
        return Solutions(f.repeat(3, axis=1), f, np.zeros(len(f)))

    parents = at(np.repeat(levels, each))
    context = Context(np.full(3, -5.0), np.full(3, 10.0), 1, len(parents), np.empty((0, 3)))
    best = at([min(levels) if elite is None else elite])
    return Breeding(context, BreedingOptions(**options)).children(parents, best, 1)


def test_a_tournament_is_won_by_the_best_of_its_rivals():
    x = children([0, 1], crossover=0, mutation=0)
    assert x.mean() == pytest.approx(0.5**3, abs=0.015)


def test_twins_are_mirrored_blends_of_their_parents():
    x = children([0, 1], tournament=1, crossover=0.6, mutation=0)
    assert not np.ptp(x, axis=1).any()
    sums = x[::2, 0] + x[1::2, 0]
    assert_allclose(sums, sums.round())
    assert (x % 1 > 0).mean() == pytest.approx(0.6 / 2, abs=0.03)


def test_mutation_draws_one_variable_from_its_whole_range():
    x = children([0], each=9001, mutation=0.5)
    assert np.bincount((x != 0).sum(axis=1)) / len(x) == pytest.approx([0.5, 0.5], abs=0.02)
    assert np.quantile(x[x != 0], [0, 0.5, 1]) == pytest.approx([-5, 2.5, 10], abs=0.3)


def test_a_better_elite_breeds_in_place_of_the_worst():
    assert set(children([1, 3, 2], elite=0, each=1, tournament=99, mutation=0).flat) == {0}
    assert set(children([3], elite=0, each=1, tournament=1, mutation=0).flat) == {0}
