import moocore
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pymoo.problems import get_problem
from scipy.spatial import KDTree

from swarm import problems

NAMES = [f"dtlz{number}" for number in range(1, 8)]


@pytest.mark.parametrize(("objectives", "variables"), [(2, 2), (3, None), (5, 40), (20, None)])
@pytest.mark.parametrize("name", NAMES)
def test_values_agree_with_pymoo(name, objectives, variables):
    problem = problems.get(name, objectives=objectives, variables=variables)
    x = np.random.default_rng(0).random((50, problem.variables))
    expected = get_problem(name, n_var=problem.variables, n_obj=objectives).evaluate(x)
    assert_allclose(problem.evaluate(x).f, expected, rtol=1e-9, atol=1e-300)


def test_standard_sizes():
    assert [problems.get(name).variables for name in NAMES] == [7, 12, 12, 12, 12, 12, 22]


@pytest.mark.parametrize("objectives", [2, 3, 5, 6, 20])
@pytest.mark.parametrize("name", ["dtlz1", "dtlz2", "dtlz5", "dtlz7"])
def test_fronts_are_repeatable_nondominated_and_on_their_surface(name, objectives):
    problem = problems.get(name, objectives=objectives)
    front = problem.front()
    assert_array_equal(front, problem.front())
    assert front.shape[1] == objectives
    assert 2000 < len(front) < 4000
    assert moocore.is_nondominated(front).all()
    if name == "dtlz7":
        x = np.pad(front[:, :-1], [(0, 0), (0, 20)])
        assert_allclose(problem.evaluate(x).f, front)
    elif name == "dtlz1":
        assert_allclose(front.sum(axis=1), 0.5)
    else:
        assert_allclose(np.linalg.norm(front, axis=1), 1)


@pytest.mark.parametrize("name", NAMES)
def test_the_front_covers_the_best_points_and_none_beats_it(name):
    problem = problems.get(name)
    x = np.full((40_000, problem.variables), 0.0 if name in ("dtlz6", "dtlz7") else 0.5)
    x[:, :2] = np.mgrid[0:1:200j, 0:1:200j].reshape(2, -1).T
    best, front = problem.evaluate(x).f, problem.front()
    assert KDTree(front).query(moocore.filter_dominated(best))[0].max() < 0.07
    together = moocore.is_nondominated(np.vstack([front, best + 1e-9]))
    assert together[: len(front)].all()
