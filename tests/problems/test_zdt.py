import moocore
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pymoo.problems import get_problem

from swarm import problems
from swarm.base.errors import InputError
from swarm.problems.catalogue.zdt import PROBLEMS


@pytest.mark.parametrize("name", PROBLEMS)
def test_values_and_fronts_match_pymoo(name):
    ours = problems.get(name)
    theirs = get_problem(name, normalize=False) if name == "zdt5" else get_problem(name)
    x = ours.valid(np.random.default_rng(0).uniform(ours.low, ours.high, (50, ours.variables)))
    assert_allclose(ours.evaluate(x).f, theirs.evaluate(x), rtol=1e-9)
    if name != "zdt5":  # pymoo draws a curve through its 31 points.
        assert_allclose([ours.low, ours.high], theirs.bounds())
        assert moocore.igd(ours.front(), theirs.pareto_front()) < 1e-3


def test_zdt5_reaches_its_front_with_full_words():
    problem = problems.get("zdt5", variables=40)
    x = np.hstack([np.tri(31, 30, -1), np.ones((31, 10))])
    assert problem.integer.all()
    assert_allclose(problem.evaluate(x).f, problem.front())


def test_zdt5_takes_whole_words():
    with pytest.raises(InputError, match="try 40 or 45"):
        problems.get("zdt5", variables=42)
