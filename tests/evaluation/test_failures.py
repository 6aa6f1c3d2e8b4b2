import ctypes
import os
import sys
from threading import Event, Timer

import numpy as np
import psutil
import pytest

from swarm.base.errors import InputError, ObjectiveError
from swarm.evaluation.caller import Caller
from swarm.evaluation.declaration import declare
from swarm.evaluation.request import Request
from swarm.evaluation.timeouts import release
from swarm.evaluation.trial import try_out

X = np.arange(10.0)[:, None]


def tried(function, x=X, **fields):
    request = Request(function, [(0, 99)], **{"on_error": "skip"} | fields)
    trial = try_out(Caller(declare(request), None), request, x)
    return trial.problem, trial.solutions, trial.failures


@pytest.mark.parametrize("fail", [lambda: 1 / 0, lambda: None, sys.exit])
def test_failing_first_points_do_not_hide_the_objectives(fail):
    problem, trial, failures = tried(lambda x: fail() if x[0] < 2 else (x[0], 1))
    assert trial.f.tolist() == [[np.inf] * 2, [np.inf] * 2, [2, 1]]
    assert list(failures.values()) == [2]
    assert problem.search(X[::-1].copy(), Event(), failures)[1] == 2
    assert list(failures.values()) == [4]


def test_a_failing_constraint_skips_the_point():
    problem, _, _ = tried(sum, constraints=lambda x: 1 / (int(x[0]) - 1))
    assert problem.search(X[:3], Event(), {})[0].violation.tolist() == [0, np.inf, 1]


def test_a_vectorised_failure_skips_its_batch():
    _, trial, failures = tried(lambda x: x[:, [0, 0]] if x.min() else None, vectorized=True)
    assert trial.f[:, 1].tolist() == [np.inf, np.inf, 2, 3]
    assert list(failures.values()) == [2]


def test_a_wrong_guess_says_what_to_pass():
    problem, trial, _ = tried(lambda x: None if x[0] < 10 else (1, 2))
    assert (len(trial), problem.objectives) == (10, 1)
    with pytest.raises(ObjectiveError, match="pass objectives"):
        problem.search(X + 10, Event(), {})


def test_reasons_are_few():
    problem, _, failures = tried(lambda x: {}[x[0]], objectives=1)
    problem.search(np.arange(99.0)[:, None], Event(), failures)
    assert (len(failures), sum(failures.values()), failures["other"]) == (11, 100, 89)


@pytest.mark.parametrize("fields", [{"timeout": 0}, {"timeout": "1"}, {"on_error": "ignore"}])
def test_bad_settings_are_refused(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        tried(sum, **fields)


def test_a_timeout_survives_hangs_in_c_and_crashes():
    def treacherous(x):
        if x[0] == 2:
            ctypes.PyDLL(None).sleep(99)
        if x[0] == 3:
            os.kill(os.getpid(), 9)
        return os.getpid() + 0 // (int(x[0]) - 4)

    problem, _, failures = tried(treacherous, timeout=0.5)
    f = problem.search(X[:6], Event(), failures)[0].f[:, 0]
    assert f[0] == f[1] != os.getpid()
    assert np.isinf(f).tolist() == [False, False, True, True, True, False]
    for reason, part in zip(failures, ["timed out", "signal 9", "ZeroDivision"], strict=True):
        assert part in reason
    release(problem.model)
    assert not any(psutil.pid_exists(int(pid)) for pid in f[[0, 5]])


def test_halt_ends_an_isolated_call_uncounted():
    problem, _, failures = tried(
        lambda x: os.getpid() + ctypes.PyDLL(None).sleep(99 * int(x[0])), timeout=99
    )
    halt = Event()
    child = problem.evaluate([0]).f.item()
    Timer(0.1, halt.set).start()
    assert (len(problem.search(X[1:], halt, failures)[0]), failures) == (0, {})
    assert not psutil.pid_exists(int(child))
