"""Islands that share their news find DTLZ2's front, as pymoo defines it."""

import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial.distance import cdist

from swarm import algorithms
from swarm.algorithms.optimiser import Context
from swarm.algorithms.parts.dominance import nondominated
from swarm.problems.solutions import Solutions


def igdp(name, population, units, objectives=3, divisions=30, islands=8, iterations=100):
    problem, algorithm = get_problem("dtlz2", n_var=12, n_obj=objectives), algorithms.get(name)
    task = (problem.xl, problem.xu, objectives, population, np.empty((0, 12)))
    optimisers = [
        algorithm.build(Context(*task, i, islands), algorithm.options(), np.random.default_rng(i))
        for i in range(islands)
    ]
    news = {}
    for iteration in range(iterations):
        for optimiser in optimisers:
            if migrants := [sent for by, sent in news.items() if sent and by is not optimiser]:
                optimiser.absorb(Solutions.join(migrants))
            x = optimiser.ask(iteration / iterations)
            optimiser.tell(Solutions(x, problem.evaluate(x) * units, np.zeros(len(x))))
        news = {optimiser: optimiser.news() for optimiser in optimisers}
    merged = Solutions.join([optimiser.best() for optimiser in optimisers])
    found = merged.f[nondominated(merged.f, merged.violation)] / units
    front = problem.pareto_front(
        get_reference_directions("das-dennis", objectives, n_partitions=divisions)
    )
    return np.sqrt(np.mean(cdist(front, found).min(axis=1) ** 2))


@pytest.mark.parametrize(
    ("name", "population", "units", "most"),
    [
        ("dmopso", 16, 1, 0.11),
        ("dmopso", 16, [1e-3, 1, 1e5], 0.12),
        ("mopso-sigma", 64, 1, 0.10),
        ("mopso-sigma", 64, [1e-3, 1, 1e5], 0.10),
    ],
)
def test_three_objectives(name, population, units, most):
    assert igdp(name, population, units) <= most


def test_scaling_does_not_collapse_a_front_of_ten_objectives():
    assert igdp("dmopso", 16, 1, objectives=10, divisions=3) < 0.6  # One corner alone gives 1.3.
