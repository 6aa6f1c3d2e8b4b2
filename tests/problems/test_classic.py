import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from opfunu.utils import operator
from pymoo.problems import get_problem
from scipy.stats import kstest

from swarm import problems
from swarm.base.errors import InputError
from swarm.problems.catalogue.classic import PROBLEMS

ORACLES = {
    "sphere": operator.sphere_func,
    "schwefel-2.22": lambda x: abs(x).sum() + abs(x).prod(),
    "schwefel-1.2": lambda x: (x.cumsum() ** 2).sum(),
    "schwefel-2.21": lambda x: abs(x).max(),
    "rastrigin": lambda x: get_problem("rastrigin", n_var=len(x)).evaluate(x)[0],
    "ackley": lambda x: get_problem("ackley", n_var=len(x)).evaluate(x)[0],
    "griewank": lambda x: get_problem("griewank", n_var=len(x)).evaluate(x)[0],
    "weierstrass": operator.weierstrass_func,
    "hgbat": operator.hgbat_func,
}


def points(problem, count):
    return np.random.default_rng(0).uniform(problem.low, problem.high, (count, problem.variables))


@pytest.mark.parametrize("name", ORACLES)
def test_values(name):
    problem = problems.get(name)
    x = points(problem, 20)
    assert_allclose(problem.evaluate(x).f[:, 0], [ORACLES[name](row) for row in x], rtol=1e-9)


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.parametrize("shift", [None, 0.25, [0.25, -0.125, 0.0]])
def test_the_shift_moves_the_optimum(name, shift):
    problem = problems.get(name, variables=3, shift=shift)
    best = np.full(3, -1.0 if name == "hgbat" else 0.0) + (shift or 0.0)
    there, beside = problem.evaluate([best, best + 0.01]).f[:, 0]
    assert there == problem.optimum < beside


def test_quartic_noise_is_uniform_and_belongs_to_the_point():
    problem = problems.get("quartic")
    x = points(problem, 2000)
    x[1000:] = np.sign(x[1000:])  # These differ in their sign bits alone.
    f = problem.evaluate(x).f
    assert kstest(f[:, 0] - x**4 @ np.arange(1, 31), "uniform").pvalue > 0.01
    assert_array_equal(problem.evaluate(x[::-1]).f, f[::-1])


@pytest.mark.parametrize(
    ("name", "shift", "complaint"),
    [
        ("zdt1", 0, "zdt1 takes no shift; these do: sphere"),
        ("rastrigin", 30, "shift of 30 .* from -5.12 to 5.12"),
        ("hgbat", -100, "from -99 to 101"),
        ("sphere", float("nan"), "shift of nan"),
        ("sphere", [1, 2], r"or 30 \(one per variable\); got 2"),
        ("sphere", "far", "got 'far'"),
    ],
)
def test_bad_shifts(name, shift, complaint):
    with pytest.raises(InputError, match=complaint):
        problems.get(name, shift=shift)
