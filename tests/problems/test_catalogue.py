import subprocess
import sys

import cloudpickle
import moocore
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from swarm import problems
from swarm.base.errors import InputError


@pytest.mark.parametrize("name", problems.names())
def test_every_problem_keeps_its_word(name):
    problem = problems.get(name)
    assert problem.name == name
    assert problem.description
    assert problem.source
    f = problem.evaluate([problem.low, problem.high, np.full(problem.variables, np.nan)]).f
    assert f.shape == (3, problem.objectives)
    assert np.isfinite(f[:2]).all()
    assert np.isnan(f[2]).any()


def points(problem, count):
    """Random points of the box, a tenth of whose coordinates lie on a bound or in the middle."""
    rng = np.random.default_rng(0)
    shares = rng.random((count, problem.variables))
    shares = np.where(rng.random(shares.shape) < 0.1, np.rint(2 * shares) / 2, shares)
    return problem.low + shares * (problem.high - problem.low)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", problems.names())
def test_a_pickled_copy_gives_the_same_finite_values(name):
    problem = problems.get(name)
    x = points(problem, 1000)
    ours, copied = problem.evaluate(x), cloudpickle.loads(cloudpickle.dumps(problem)).evaluate(x)
    assert np.isfinite(ours.f).all()
    assert np.isfinite(ours.violation).all()
    assert_array_equal(copied.f, ours.f)
    assert_array_equal(copied.violation, ours.violation)


@pytest.mark.parametrize("name", [n for n in problems.names() if problems.get(n).objectives > 1])
def test_fronts_are_nondominated_and_unbeaten(name):
    problem = problems.get(name)
    front = problem.front() * problem.signs
    assert moocore.is_nondominated(front).all()
    found = problem.evaluate(points(problem, 20_000))
    rivals = moocore.filter_dominated(found.f[found.violation == 0] * problem.signs)
    span = np.ptp(front, axis=0) if len(front) > 1 else 1.0
    front, rivals = front / span, rivals / span
    assert moocore.is_nondominated(np.vstack([front, rivals + 1e-5]))[: len(front)].all()
    # Nor is a piece missing: some point of the front is nearly as good as each rival.
    assert moocore.epsilon_additive(front, rivals) < 0.03


def test_another_process_loads_the_kernels_and_compiles_nothing():
    everything = [problems.get(name) for name in problems.names()]
    for problem in everything:
        problem.evaluate(problem.low)
        for argument in getattr(problem.model.objectives, "_arguments", ()):
            if isinstance(argument, np.ndarray):
                argument.flags.writeable = False  # As Ray delivers them.
    script = (
        "import pickle, sys\n"
        "from numba.core.event import install_recorder\n"
        "with install_recorder('numba:run_pass') as compiled:\n"
        "    for problem in pickle.load(sys.stdin.buffer): problem.evaluate(problem.low)\n"
        "assert not compiled.buffer"
    )
    subprocess.run([sys.executable, "-c", script], input=cloudpickle.dumps(everything), check=True)


@pytest.mark.parametrize(
    ("name", "size", "complaint"),
    [
        ("cec2008-rastrign", {}, "did you mean 'cec2008-rastrigin'"),
        ("poloni", {"variables": 3}, "exactly 2 variables"),
        ("Rosenbrock", {}, "did you mean 'cec2008-rosenbrock'"),
        ("cec2008-sphere", {"variables": 1001}, "from 1 to 1,000 variables"),
        ("cec2008-sphere", {"variables": 2.5}, "got 2.5"),
        ("cec2008-sphere", {"objectives": 2}, "exactly 1 objective;"),
        ("dtlz2", {"objectives": 21}, "from 2 to 20 objectives"),
        ("dtlz2", {"objectives": 5, "variables": 4}, "from 5 to"),
    ],
)
def test_bad_requests(name, size, complaint):
    with pytest.raises(InputError, match=complaint):
        problems.get(name, **size)
