"""What only a real process shows: descriptors, signals and imports."""

import json
import os
import signal
import subprocess
import sys
from subprocess import PIPE

import pytest

SWARM = [sys.executable, "-m", "swarm"]
OWN = [*SWARM, "run", "model/main.py:cost", "--variables=2", "--bounds=-1:1", "--engine=inline"]

NOISY = """
import atexit, ctypes, os, sys
from problems import OFFSET

print("on import")
atexit.register(print, "at exit")

def cost(x):
    os.write(1, b"by descriptor\\n")
    ctypes.CDLL(None).puts(b"from C")
    print("past the redirection", file=sys.__stdout__)
    return OFFSET + x @ x
"""

ANNOUNCING = """
import itertools

calls = itertools.count()

def cost(x):
    if next(calls) == 500:
        print("searching", flush=True)
    return x @ x
"""


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model").mkdir()
    return tmp_path / "model"


def test_json_stays_pure_with_a_noisy_file_that_imports_its_neighbour(model):
    (model / "main.py").write_text(NOISY)
    (model / "problems.py").write_text("OFFSET = 100")
    done = subprocess.run([*OWN, "--iterations=2", "--json"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert 100 <= json.loads(done.stdout)["fun"] <= 102
    for noise in ("on import", "at exit", "by descriptor", "from C", "past the redirection"):
        assert noise in done.stderr


def test_ctrl_c_gives_the_best_so_far(model):
    (model / "main.py").write_text(ANNOUNCING)
    command = [*OWN, "--seconds=60", "--json", "--out=kept"]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE, text=True) as process:
        assert process.stderr.readline() == "searching\n"
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    result = json.loads(out)
    assert (process.returncode, err, result["ending"]) == (130, "", "interrupted")
    assert result["fun"] == pytest.approx(sum(x * x for x in result["x"]))
    assert json.loads((model.parent / "kept/result.json").read_text()) == result


@pytest.mark.parametrize("arguments", [["--help"], ["list", "topologies"]])
def test_a_closed_pipe_is_quiet(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*SWARM, *arguments], stdout=writer, stderr=PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "swarm", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "pydantic", "ray", "rich"}
