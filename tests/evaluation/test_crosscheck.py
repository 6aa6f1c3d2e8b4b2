"""A change to an installed library stands here for all that cannot travel."""

import os
import string
from functools import cache

import numpy as np
import pytest

import swarm
from swarm.evaluation.crosscheck import gap

BOX = [(0, 9)]
ELSEWHERE = pytest.mark.parametrize(
    "how",
    [{"engine": "inline", "timeout": 60}, pytest.param({"max_lag": 0}, marks=pytest.mark.ray)],
    ids=["timeout", "ray"],
)
SMALL = {"islands": 2, "evaluations": 60, "seed": 1}


def of_a_library(x):
    return abs(x[0] - len(string.octdigits))


@pytest.fixture
def patched(monkeypatch):
    monkeypatch.setattr(string, "octdigits", "012")


@ELSEWHERE
@pytest.mark.usefixtures("patched")
def test_another_function_stops_the_run_and_leaves_no_answer(how, tmp_path):
    with pytest.raises(swarm.ObjectiveError, match="not the same in another process") as caught:
        swarm.minimize(of_a_library, BOX, out=tmp_path / "run", target=100, **SMALL, **how)
    (x,) = caught.value.point
    assert f"{abs(x - 3):.12g} here, and {abs(x - 8):.12g} there" in str(caught.value)
    assert "installed library" in caught.value.details
    assert caught.value.result is None
    assert not (tmp_path / "run").exists()


@ELSEWHERE
@pytest.mark.usefixtures("patched")
def test_a_constraint_that_holds_is_compared_too(how):
    with pytest.raises(swarm.ObjectiveError, match=r"constraints -3\) here.*constraints -8\)"):
        swarm.minimize(sum, BOX, constraints=lambda x: -len(string.octdigits), **SMALL, **how)


@ELSEWHERE
@pytest.mark.usefixtures("patched")
def test_a_remembered_starting_point_hides_nothing(how):
    memory = {}

    def remembering(x):
        return memory.setdefault(x[0], of_a_library(x))

    remembering([1.0])
    with pytest.raises(swarm.ObjectiveError, match="not the same"):
        swarm.minimize(remembering, BOX, x0=[1.0], **SMALL, **how)


@pytest.mark.usefixtures("patched")
def test_a_study_keeps_no_run_of_another_function(tmp_path):
    run = {"problem": of_a_library, "bounds": BOX, "engine": "inline", "evaluations": 20}
    with pytest.raises(swarm.ObjectiveError, match="not the same"):
        swarm.study({"runs": 3, "run": run}, tmp_path)
    assert '"run":' not in (tmp_path / "journal.jsonl").read_text()


def noisy(x):
    return x[0] + np.random.default_rng().normal()


@cache
def _drawn(value):
    return noisy([value])


def counting():
    calls = []
    return lambda x: calls.append(0) or x[0] + len(calls)


def seeded():
    noise = np.random.default_rng(1)
    return lambda x: x[0] + noise.normal()


@ELSEWHERE
@pytest.mark.parametrize(
    ("make", "note"),
    [
        (lambda: noisy, "noisy or keeps state"),
        (lambda: lambda x: _drawn(x[0]), "noisy or keeps state"),
        (counting, "keeps state between calls (calls)"),
        (seeded, "random generator (noise)"),
    ],
    ids=["noise", "cached noise", "state", "generator"],
)
def test_noise_and_state_get_a_note(make, note, how):
    _drawn.cache_clear()
    result = swarm.minimize(make(), BOX, **SMALL, **how)
    assert result.success
    assert result.nfev == 60
    assert [each for each in result.notes if note in each]


@ELSEWHERE
@pytest.mark.parametrize("crowd", [{}, {"population": 4, "x0": np.linspace(1, 8, 8)[:, None]}])
def test_the_check_is_within_the_budget_and_changes_nothing(how, crowd, tmp_path, assert_identical):
    def logged(x):
        with (tmp_path / "calls").open("a") as file:
            print(os.getpid(), x[0], file=file)
        return (x[0] - 3) ** 2

    result = swarm.minimize(logged, BOX, algorithm="pso", **SMALL, **how, **crowd)
    calls = [line.split() for line in (tmp_path / "calls").read_text().splitlines()]
    assert len(calls) == result.nfev == 60
    assert len({pid for pid, x in calls if x == calls[0][1]}) == 2
    assert not [note for note in result.notes if "function" in note]
    inline = swarm.minimize(logged, BOX, algorithm="pso", engine="inline", **SMALL, **crowd)
    assert_identical(result, inline)


@pytest.mark.usefixtures("patched")
def test_a_function_that_does_not_survive_a_fork_is_run_with_a_note():
    def delicate(x):
        return float(x[0]) / (len(string.octdigits) - 3)

    result = swarm.minimize(delicate, BOX, engine="inline", timeout=60, **SMALL)
    assert result.nfev == 60
    assert [note for note in result.notes if "not checked" in note]


@pytest.mark.parametrize(
    ("one", "other", "size"),
    [([1, 2], [1, 4], 0.5), ([0, 0], [0, 0], 0), ([np.nan], [np.inf, 1], 0), ([np.nan], [1], 1)],
)
def test_the_gap_is_relative_and_failures_agree(one, other, size):
    assert gap(np.array([one], float), np.array([other], float)) == size
