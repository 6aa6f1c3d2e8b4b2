import moocore
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pymoo.problems import get_problem
from pymoo.problems.multi.srn import SRN

from swarm import problems
from swarm.problems.catalogue import pareto_sets
from swarm.problems.catalogue.textbook import PROBLEMS

ORACLES = {
    "binh2": get_problem("bnh"),
    "kursawe": get_problem("kursawe"),
    "osyczka2": get_problem("osy"),
    "srinivas": SRN(),
    "tanaka": get_problem("tnk"),
}


@pytest.mark.parametrize("name", ORACLES)
def test_values_match_pymoo(name):
    ours = problems.get(name)
    x = np.random.default_rng(0).uniform(ours.low, ours.high, (500, ours.variables))
    f, g = ORACLES[name].evaluate(x, return_values_of=["F", "G"])
    assert_allclose([ours.low, ours.high], ORACLES[name].bounds(), atol=1e-12)
    assert_allclose(ours.evaluate(x).f, f, rtol=1e-9)
    if ours.constraints:  # pymoo scales them, so only the signs compare.
        assert_array_equal(ours.model.constraints(x) > 0, g > 0)


@pytest.mark.parametrize(
    ("name", "x", "f"),
    [
        ("poloni", [1, 2], [-1, -25]),
        ("schaffer2", [3.5], [0.5, 2.25]),
        ("viennet2", [2.5, 0.5], [3.125 + 2.25 / 13, -17, 6.25 / 175 + 2.25 / 17 - 13]),
        ("viennet3", [0, 0], [0, 17 + 1 / 27, -0.1]),
        ("quagliarella", [0] * 16, [0, 22.25**0.5]),
    ],
)
def test_values_that_follow_from_the_text(name, x, f):
    assert_allclose(problems.get(name).evaluate(x).f[0], f)


def test_directions():
    maximised = [name for name in PROBLEMS if problems.get(name).maximize]
    assert len(PROBLEMS) == 29
    assert maximised == ["jimenez", "kita", "obayashi", "poloni", "tamaki"]


@pytest.mark.parametrize("name", PROBLEMS)
def test_fronts_come_from_feasible_points(name):
    problem, best = problems.get(name), PROBLEMS[name].best
    x = best(problem.model.objectives) if best else pareto_sets.stored(name)
    if name == "fonseca2":
        x = x.repeat(3, axis=1) / 3**0.5
    found = problem.evaluate(x)
    assert ((problem.low <= x) & (x <= problem.high)).all()
    assert found.violation.max() < 1e-12
    assert_allclose(found.f, problem.front(), atol=1e-12)


def test_the_computed_front_of_srinivas_holds_the_known_line():
    ours = problems.get("srinivas").front()
    assert moocore.igd(ours, SRN().pareto_front()) < 1e-3 * np.ptp(ours)


def test_a_stored_front_is_not_offered_for_another_size():
    assert problems.get("kursawe", variables=2).front is None
