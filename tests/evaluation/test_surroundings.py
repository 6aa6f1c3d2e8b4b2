import os
import platform
import signal
import string
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import swarm
from swarm.base.modules import is_installed
from swarm.evaluation.shipping.surroundings import Surroundings


def best(function):
    settings = {"islands": 1, "algorithm": "cmaes", "evaluations": 200, "seed": 1}
    return round(swarm.minimize(function, [(0, 9)], **settings).x[0])


@pytest.mark.ray
def test_nothing_stays_on_a_warm_actor(tmp_path, monkeypatch):
    class Store:
        pass

    def untidy(x):
        goal = int(os.environ.get("SET_POINT", 1)) + Path("marker").exists()
        if os.getpid() != caller:
            assert getattr(Store, "goal", goal) == int(os.environ.get("LEFT", goal)) == goal
            Store.goal, os.environ["LEFT"] = goal, str(goal)
        return abs(x[0] - goal)

    caller = os.getpid()
    (tmp_path / "marker").touch()
    with monkeypatch.context() as patch:
        patch.setenv("SET_POINT", "4")
        patch.chdir(tmp_path)
        assert best(untidy) == 5
    assert best(untidy) == 1


@pytest.mark.parametrize("elsewhere", [False, True])
def test_what_belongs_to_the_node_stays(elsewhere, tmp_path, monkeypatch):
    names = ["CUDA_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES", "OMP_NUM_THREADS", "HOME", "MESH"]
    for name in [*names, "REMOVED"]:
        monkeypatch.setenv(name, "caller")
    Surroundings.here()
    monkeypatch.delenv("REMOVED")
    sent = replace(Surroundings.here(), machine=platform.node() + "-2" * elsewhere)
    for name in [*names, "REMOVED", f"LICENCE_{elsewhere}"]:
        monkeypatch.setenv(name, "node")
    before = dict(os.environ), Path.cwd(), signal.getsignal(signal.SIGALRM)
    with sent.taken_on(tmp_path, []):
        home = "node" if elsewhere else "caller"
        assert [os.environ[name] for name in names] == ["node", "node", "node", home, "caller"]
        assert ("REMOVED" in os.environ, f"LICENCE_{elsewhere}" in os.environ) == (False, elsewhere)
        signal.signal(signal.SIGALRM, print)
    assert (dict(os.environ), Path.cwd(), signal.getsignal(signal.SIGALRM)) == before


def test_a_package_installed_to_any_folder_is_not_the_users(tmp_path):
    (tmp_path / "lib-1.0.dist-info").mkdir()
    (tmp_path / "lib-1.0.dist-info" / "RECORD").write_text("lib/part.py,sha256=,1\n")
    assert is_installed(str(tmp_path / "lib" / "part.py"), "lib.part")
    assert not is_installed(str(tmp_path / "model.py"), "model")
    assert is_installed(string.__file__, "string")


EXPERIMENT = """
import swarm
with open("imports", "a") as file:
    file.write("x")
K = 3
how = dict(engine="inline", timeout=60, evaluations=400)
result = swarm.minimize(lambda x: abs(x[0] - K), [(0, 9)], **how)
"""


def test_a_module_that_starts_a_run_is_not_imported_again(tmp_path):
    (tmp_path / "experiment.py").write_text(EXPERIMENT)
    code = "import experiment; print(round(experiment.result.x[0]))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path) == b"3\n"
    assert (tmp_path / "imports").read_text() == "x"


def test_a_file_that_was_edited_since_its_import_changes_nothing(tmp_path, monkeypatch):
    (tmp_path / "edited.py").write_text("K = 3\ndef miss(x): return abs(x[0] - K)")
    monkeypatch.syspath_prepend(tmp_path)
    import edited

    (tmp_path / "edited.py").write_text("K = 5\ndef miss(x): return abs(x[0] - K - 1)")
    result = swarm.minimize(edited.miss, [(0, 9)], engine="inline", timeout=60, evaluations=400)
    del sys.modules["edited"]
    assert round(result.x[0]) == 3
