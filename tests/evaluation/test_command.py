import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from threading import Event, Thread

import numpy as np
import psutil
import pytest

import swarm
from swarm.base.errors import InputError, ObjectiveError
from swarm.evaluation.caller import Caller
from swarm.evaluation.declaration import declare
from swarm.evaluation.request import Request
from swarm.evaluation.sources import sources
from swarm.evaluation.trial import try_out

X = np.array([[0.1 + 0.2, 3.0]])
BOX = [(0, 1), (0, 9)]


@pytest.fixture(autouse=True)
def _no_folder_is_left(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "work").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "work"))
    yield
    assert eventually(lambda: not any((tmp_path / "work").glob("swarm-work-*")))


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def gone(file):
    try:
        return psutil.Process(int(file.read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def shell(script, *words, **fields):
    return Request(command=["sh", "-c", script, "sh", *words], bounds=BOX, **fields)


def tried(request, x=X):
    trial = try_out(Caller(declare(request), None), request, x)
    return trial.problem, trial.solutions, trial.failures


@pytest.mark.parametrize("words", [(), ("{input}",)])
def test_the_point_goes_in_with_every_digit(words, tmp_path):
    tried(shell(f'cat "$@" > {tmp_path}/seen; echo 0', *words, integrality=[0, 1]))
    assert Path("seen").read_text() == "0.30000000000000004 3\n"


@pytest.mark.parametrize(
    ("output", "f"),
    [
        (r"step 1\n2.5\n\n", [2.5]),
        (r" 1.0D0 -2.5d-1 0.1-100\r\n", [1, -0.25, 1e-101]),
        ("1.5,2", [1.5, 2]),
        ("[1, 2]", [1, 2]),
        (r"\377 log\r1;2", [1, 2]),
    ],
)
def test_the_last_line_is_read(output, f):
    assert tried(shell('printf "$1"', output))[1].f.tolist() == [f]


def test_an_output_file_and_constraints():
    request = shell(
        'echo done; echo 7 -1 2 > "$1"', "{output}", command_constraints=2, constraints=max
    )
    problem, trial, _ = tried(request)
    assert (problem.constraints, trial.f.tolist(), trial.violation.tolist()) == (3, [[7]], [5])


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("echo 1; echo no mesh >&2; exit 3", "status 3: no mesh"),
        ("kill -9 $$", "signal 9"),
        ("true", "no output"),
        ("echo cost 1", "only numbers"),
        ("echo 1,5", "decimal points"),
        ("echo 1 2", "got 2 number"),
        ("yes", "timed out"),
    ],
)
def test_a_failure_is_raised_or_skipped(script, reason):
    fields = {"objectives": 1, "timeout": 0.2 if script == "yes" else None}
    with pytest.raises(ObjectiveError, match=reason) as caught:
        tried(shell(script, **fields))
    assert caught.value.point == X[0].tolist()
    assert len(str(caught.value)) < 1000
    _, trial, failures = tried(shell(script, on_error="skip", **fields))
    assert np.isinf(trial.f).all()
    assert [(reason in key, times) for key, times in failures.items()] == [(True, 1)]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("./absent", "no program"),
        ("", "needs a program"),
        ("a 'b", "quotation"),
        ("a | b", "shell"),
    ],
)
def test_a_bad_command_stops_at_the_door(command, message):
    with pytest.raises(InputError, match=message):
        declare(Request(command=command, bounds=BOX))


def test_relative_paths_resolve_from_an_empty_folder(tmp_path):
    Path("sim").write_text('#!/bin/sh\ntest -z "$(ls -A)" && touch mess && cat "${1#--data=}"')
    Path("sim").chmod(0o755)
    Path("my data").write_text("4")
    request = Request(command="./sim '--data=my data'", bounds=BOX)
    problem = declare(Request(**json.loads(json.dumps(request.record()))))
    assert problem.evaluate([[0, 0], [1, 1]]).f.tolist() == [[4], [4]]
    assert sources(request, problem) == [tmp_path / "sim", tmp_path / "my data"]


@pytest.mark.parametrize(("then", "timeout"), [("echo 1", None), ("wait", 0.5)])
def test_no_grandchild_is_left(then, timeout, tmp_path):
    script = f"sleep 99 & echo $! > {tmp_path}/pid; {then}"
    assert len(tried(shell(script, timeout=timeout, on_error="skip"))[2]) == bool(timeout)
    assert eventually(lambda: gone(tmp_path / "pid"))


def test_halt_ends_the_group_and_counts_nothing(tmp_path):
    pid, halt, failures = tmp_path / "pid", Event(), {}
    problem = declare(shell(f"sleep 99 & echo $! > p; mv p {pid}; wait", on_error="skip"))
    Thread(target=lambda: (eventually(pid.exists), halt.set())).start()
    solutions, unusable = problem.search(X, halt, failures)
    assert (len(solutions), unusable, failures) == (0, 0, {})
    assert eventually(lambda: gone(pid))


def test_nothing_outlives_a_killed_caller(tmp_path):
    pid = tmp_path / "pid"
    command = f"sh -c 'sleep 0.1; sleep 99 & echo $! > p; mv p {pid}; wait'"
    words = [sys.executable, "-m", "swarm", "run", "--command", command, "--bounds", "0:1"]
    environment = {**os.environ, "TMPDIR": str(tmp_path / "work")}
    with subprocess.Popen([*words, "--engine", "inline"], env=environment) as caller:
        started = eventually(pid.exists)
        caller.kill()
    assert started
    assert eventually(lambda: gone(pid))


@pytest.mark.parametrize("engine", ["inline", pytest.param("ray", marks=pytest.mark.ray)])
def test_a_run_skips_what_fails(engine):
    result = swarm.minimize(
        command=["awk", "{ print $1; exit $1 < 0.5 }"],
        bounds=[(0, 1)],
        on_error="skip",
        islands=2,
        population=5,
        evaluations=60,
        seed=1,
        engine=engine,
    )
    assert (result.nfev, result.skipped > 0) == (60, True)
    assert 0.5 <= result.fun < 0.6
