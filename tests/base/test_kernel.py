import os
import subprocess
import sys

import numba
import pytest

RUN = """
import sys, swarm
said = []
swarm.minimize("sphere", algorithm="pso", iterations=5, engine="inline", watch=said.append)
print(any("Compiling" in str(each) for each in said), "scipy.linalg" in sys.modules)
"""


def test_only_the_first_run_compiles_and_says_so(tmp_path):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", RUN], env=environment, text=True)

    assert run().startswith("True")
    assert run() == "False False\n"
    assert not [file for file in tmp_path.rglob("*.nbi") if "dominance" in file.name]


EVERYTHING = """
import swarm
from swarm import algorithms
from numba.core.runtime import rtsys
for name in algorithms.names():
    problem = "sphere" if algorithms.get(name).objectives == "one" else "dtlz2"
    swarm.minimize(problem, algorithm=name, islands=2, population=8, iterations=3, engine="inline")
for name in swarm.problems.names():
    problem = swarm.problems.get(name)
    problem.evaluate(problem.low)
print(rtsys._init)
"""


@pytest.mark.skipif(not numba.__version__.startswith("0.68."), reason="see _start_runtime")
def test_every_kernel_loads_without_the_compiler():
    def run():
        return subprocess.check_output([sys.executable, "-c", EVERYTHING], text=True)

    assert "False\n" in (run() for _ in range(2)), "the second run has nothing to compile"
