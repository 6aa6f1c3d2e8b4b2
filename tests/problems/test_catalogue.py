import subprocess
import sys

import cloudpickle
import numpy as np
import pytest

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


def test_another_process_loads_the_kernels_and_compiles_nothing():
    everything = [problems.get(name) for name in problems.names()]
    for problem in everything:
        problem.evaluate(problem.low)
        for argument in problem.model.objectives._arguments:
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
