import os
import subprocess
import sys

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
