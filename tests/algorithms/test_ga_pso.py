import numpy as np
import pytest

from swarm import algorithms
from swarm.algorithms.optimiser import Context
from swarm.base.errors import InputError
from swarm.problems.solutions import Solutions


def search(name, **options):
    """The points of each iteration on a bowl, and the parameters behind them."""
    algorithm = algorithms.get(name)
    context = Context(np.full(4, -5.0), np.full(4, 10.0), 1, 20, np.empty((0, 4)))
    optimiser = algorithm.build(context, algorithm.options.parse(options), np.random.default_rng(1))
    points, parameters = [], []
    for progress in np.linspace(0, 1, 41):
        points.append(x := optimiser.ask(progress))
        parameters.append(optimiser.parameters())
        optimiser.tell(Solutions(x, np.square(x).sum(axis=1, keepdims=True), np.zeros(20)))
    return points, parameters


def test_breeding_and_flight_take_turns():
    points, _ = search("ga-pso", crossover=0, mutation=0)
    copies = [set(points[t].flat) <= set(np.ravel(points[:t])) for t in range(1, 7)]
    assert copies == [True, False] * 3


@pytest.mark.parametrize(
    ("plain", "fuzzy", "options"),
    [("pso", "pso", {"inertia": "fuzzy"}), ("ga-pso", "fuzzy-ga-pso", {})],
)
def test_fuzzy_inertia_steers_the_flight_and_is_reported(plain, fuzzy, options):
    (plain_points, nothing), (points, parameters) = search(plain), search(fuzzy, **options)
    assert not any(nothing)
    assert not np.array_equal(plain_points[2], points[2])
    assert 0.9 > parameters[2]["inertia"] > parameters[-1]["inertia"] > 0


@pytest.mark.parametrize("option", [{"constriction": True}, {"inertia_end": 0.1}])
def test_fuzzy_inertia_refuses_a_second_rule(option):
    with pytest.raises(InputError, match="fuzzy inertia takes no"):
        search("fuzzy-ga-pso", **option)
