import numpy as np
import pytest
from numpy.testing import assert_allclose
from opfunu.cec_based import cec2008

from swarm import problems
from swarm.problems.catalogue.waves import versine

NAMES = ["sphere", "schwefel", "rosenbrock", "rastrigin", "griewank", "ackley"]


@pytest.mark.parametrize("variables", [2, 37, 1000])
@pytest.mark.parametrize(("number", "name"), list(enumerate(NAMES, 1)))
def test_values_agree_with_opfunu(number, name, variables):
    problem = problems.get(f"cec2008-{name}", variables=variables)
    bias = {"f_bias": 390.0} if name == "rosenbrock" else {}  # opfunu has its sign wrong.
    oracle = getattr(cec2008, f"F{number}2008")(ndim=variables, **bias)
    assert_allclose(problem.bounds, oracle.bounds)

    rng = np.random.default_rng(number)
    far = rng.uniform(problem.low, problem.high, (20, variables))
    near = oracle.x_global + rng.normal(0, 1e-3, (5, variables))
    x = np.vstack([far, near])
    assert_allclose(problem.evaluate(x).f[:, 0], [oracle.evaluate(row) for row in x], rtol=1e-9)
    assert problem.evaluate(oracle.x_global).f.item() == problem.optimum == oracle.f_global


def test_versine_keeps_its_precision_near_zero_and_far_from_it():
    turns = np.concatenate([np.linspace(-0.5, 0.5, 1025), np.logspace(-30, -1, 50)])
    assert_allclose([versine(t) for t in turns], 2 * np.sin(np.pi * turns) ** 2, rtol=2e-15)
    assert versine(1e6 + 0.125) == versine(0.125)
