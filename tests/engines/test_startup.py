"""Whole scripts in processes of their own. Any web request would go to a stand-in on loopback."""

import json
import os
import socket
import subprocess
import sys
from ipaddress import ip_address

import psutil
import pytest

import swarm

pytestmark = pytest.mark.ray


@pytest.fixture
def run_script(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        url = f"http://127.0.0.1:{proxy.getsockname()[1]}"

        def run(source, **environment):
            (tmp_path / "script.py").write_text(source)
            inherited = {k: v for k, v in os.environ.items() if "proxy" not in k.lower()}
            given = {"HOME": str(home), "http_proxy": url, "https_proxy": url} | environment
            done = subprocess.run(
                [sys.executable, "script.py"],
                cwd=tmp_path,
                env=inherited | given,
                capture_output=True,
                text=True,
                timeout=180,
            )
            assert done.returncode == 0, done.stderr
            return done

        yield run
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()


PRIVATE = """
import json, os, psutil, swarm
import problems

HOME = os.environ["HOME"]

def cost(x):
    import late
    assert os.environ["HOME"] == HOME
    return problems.bowl(x) + late.OFFSET

result = swarm.minimize(cost, [(-1, 1)] * 2, islands=8, iterations=50, callback=lambda now: look())
print(json.dumps([result.fun, *seen]))
"""
LOOK = """
seen = []

def look():
    if not seen:
        family = psutil.Process().children(recursive=True)
        sockets = [s for p in [psutil.Process(), *family] for s in p.net_connections()]
        seen.extend([[p.pid for p in family], [s.laddr.ip for s in sockets]])
"""


def test_the_private_ray_keeps_to_itself(run_script, tmp_path):
    (tmp_path / "problems.py").write_text("def bowl(x):\n    return (x**2).sum()\n")
    (tmp_path / "late.py").write_text("OFFSET = 3\n")
    done = run_script(LOOK + PRIVATE)
    fun, pids, addresses = json.loads(done.stdout)
    assert fun == pytest.approx(3, abs=1e-3)
    assert done.stderr == ""
    assert addresses
    assert all(ip_address(each.removeprefix("::ffff:")).is_loopback for each in addresses)
    assert not list((tmp_path / "home").iterdir())
    left = [psutil.Process(pid) for pid in pids if psutil.pid_exists(pid)]
    assert [each.cmdline() for each in left if each.status() != psutil.STATUS_ZOMBIE] == []


OWN = """
import subprocess, sys, ray, swarm

context = ray.init(include_dashboard=False)
assert swarm.minimize("cec2008-sphere", islands=1, iterations=5).success
swarm.shutdown()
assert ray.is_initialized()
inline = {"runs": 2, "run": {"problem": "sphere", "engine": "inline", "iterations": 5}}
assert [run.error for run in swarm.study(inline, "study").runs] == [None, None]
assert "swarm.studies.cluster" in sys.modules
joiner = "import sys, swarm; print(swarm.minimize('dtlz2', islands=2, address=sys.argv[1]).message)"
subprocess.run([sys.executable, "-c", joiner, context.address_info["gcs_address"]], check=True)
"""


def test_the_callers_ray_is_used_and_can_be_joined(run_script, tmp_path):
    (tmp_path / "home" / "ray_bootstrap_config.yaml").write_text("{}")
    done = run_script(OWN, RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0", RAY_USAGE_STATS_ENABLED="0")
    assert "spent 32,000 evaluations" in done.stdout


def test_an_address_with_no_cluster_is_refused():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        from swarm.engines.ray.startup import _join

        with pytest.raises(swarm.InputError, match="cannot join"):
            _join(address)


def test_inline_never_imports_ray(run_script):
    source = """
import sys, swarm
swarm.minimize("cec2008-sphere", engine="inline", iterations=2)
print("ray" in sys.modules, "zmq" in sys.modules)
"""
    assert run_script(source).stdout == "False False\n"


THREADS = """
import threading, time, psutil, swarm

def solve():
    print(swarm.minimize(lambda x: x[0] ** 2, [(-1, 1)], islands=1, evaluations=200).success)

request = threading.Thread(target=solve)
request.start()
request.join()
time.sleep(0.5)  # Linux has signalled by then, if it is going to.
assert all(each.status() != psutil.STATUS_ZOMBIE for each in psutil.Process().children())
solve()
"""


def test_the_first_run_may_come_from_a_thread_that_ends(run_script):
    assert run_script(THREADS).stdout == "True\nTrue\n"
