from pathlib import Path

import numpy as np
import pytest

from swarm.records import formatting, strict_json
from swarm.records.folder import RunFolder
from swarm.records.summary import Row, summarise


@pytest.fixture
def stored():
    folder = RunFolder.open(Path(__file__).parents[1] / "fixtures/run-v1")
    return folder.run(), folder.result()


def test_a_front_follows_each_objectives_direction(stored):
    run, result = stored
    run["problem"]["maximize"] = [False, True]
    said = summarise(run, result | {"fun": [[1, 2], [3, 4]], "indicators": {"igdp": 0.123456}})
    assert said.answer == (
        Row("Front", "2 points"),
        Row("Best of each", "[1, 4]"),
        Row("IGDp", "0.1235"),
    )


def test_only_a_feasible_value_is_compared_with_the_optimum(stored):
    run, result = stored
    run["problem"] |= {"objectives": 1, "optimum": -450.0}
    result |= {"x": [0.0], "fun": -449.75}
    assert summarise(run, result).answer[0].detail == "0.25 from the optimum, -450"
    said = summarise(run, result | {"violation": 2.0, "success": False})
    assert (said.status, said.answer[0].detail) == ("unsuccessful", "infeasible by 2")


def test_a_run_on_actors_shows_its_lag(stored):
    run, result = stored
    run["settings"] |= {"engine": "ray", "max_lag": 5}
    assert (
        Row("Largest lag", "3 iterations", "limit 5") in summarise(run, result | {"lag": 3}).effort
    )


def test_figures_change_unit_where_they_round_up():
    assert [formatting.size(n) for n in (0, 999, 999_600)] == ["0 B", "999 B", "1 MB"]
    times = [formatting.duration(s) for s in (0.02, 0.9999, 59.99, 3700)]
    assert times == ["20 ms", "1.0 s", "1 min 0 s", "1 h 1 min"]
    assert formatting.point(list(range(100))) == "[0, 1, 2, 3, ..., 99]"


def test_json_is_strict():
    assert (
        strict_json.dumps({"a": (np.array([np.inf, 0.1]), np.nan)}) == '{"a": [[null, 0.1], null]}'
    )
