import moocore
import numpy as np
import pytest
from numpy.testing import assert_allclose

from swarm import problems


@pytest.mark.parametrize("number", range(1, 11))
@pytest.mark.parametrize("variables", [5, 30])
def test_values_match_pygmo(number, variables):
    pygmo = pytest.importorskip("pygmo")
    ours = problems.get(f"uf{number}", variables=variables)
    theirs = pygmo.problem(pygmo.cec2009(number, False, variables))
    x = np.random.default_rng(0).uniform(ours.low, ours.high, (50, variables))
    assert_allclose([ours.low, ours.high], theirs.get_bounds())
    assert_allclose(ours.evaluate(x).f, [theirs.fitness(row) for row in x], rtol=1e-9)


@pytest.mark.parametrize("number", range(1, 11))
def test_the_published_optimal_set_gives_the_front(number):
    problem = problems.get(f"uf{number}", variables=6)
    j = np.arange(1, 7)
    if problem.objectives == 3:
        a, b = np.mgrid[0:1:41j, 0:1:41j].reshape(2, -1, 1)
        x = np.hstack([a, b, (2 * b * np.sin(2 * np.pi * a + j * np.pi / 6))[:, 2:]])
    else:
        a = np.linspace(0, 1, 1001)[:, None] ** (5 if number == 7 else 1)
        angle = 6 * np.pi * a + j * np.pi / 6
        height = 0.3 * a**2 * np.cos(4 * angle) + 0.6 * a
        tails = {
            2: height * np.where(j % 2, np.cos(angle), np.sin(angle)),
            3: a ** (0.5 + 1.5 * np.maximum(j - 2, 0) / 4),
        }
        x = np.hstack([a, tails.get(number, np.sin(angle))[:, 1:]])
    reached = moocore.filter_dominated(problem.evaluate(x).f.round(12))
    assert moocore.avg_hausdorff_dist(reached, problem.front()) < (
        0.02 if problem.objectives == 3 else 0.001
    )
