import errno
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import swarm
from swarm import InputError, RunError
from swarm.records import summary
from swarm.records.folder import RunFolder

VERSION_1 = Path(__file__).parents[1] / "fixtures/run-v1"


def run(problem="cec2008-sphere", **settings):
    return swarm.minimize(problem, variables=4, engine="inline", iterations=9, seed=3, **settings)


def read_all(path):
    folder = RunFolder.open(path)
    return folder.settings(), folder.result(), folder.solutions(), folder.ledger(), folder.history()


@pytest.mark.parametrize(
    ("problem", "topology"), [("cec2008-sphere", "isolated"), ("dtlz2", "ring")]
)
def test_all_that_is_stored_comes_back_exactly(tmp_path, problem, topology):
    result = run(problem, topology=topology, out=tmp_path)
    settings, record, solutions, ledger, history = read_all(tmp_path)
    assert (settings, record, ledger) == (result.settings, result.to_dict(), result.traffic.edges)
    np.testing.assert_equal(solutions, tuple(np.atleast_2d(result.x, result.fun)))
    np.testing.assert_equal(vars(history), vars(result.history))
    begun = RunFolder.open(tmp_path).run()
    assert (begun["seed"], begun["versions"]["numpy"]) == (3, np.__version__)
    assert summary.summarise(begun, record) == summary.of_result(result)


def test_version_1_stays_readable():
    settings, result, (x, f), ledger, history = read_all(VERSION_1)
    assert (settings.algorithm, settings.seed, result["nfev"]) == ("mopso-sigma", 1, 24)
    assert (x.tolist(), f.tolist()) == (result["x"], result["fun"])
    assert [(edge.source, edge.target) for edge in ledger] == [(0, 1), (1, 0)]
    assert history.nfev.tolist() == [8, 16, 24]


@pytest.mark.parametrize(("name", "hint"), [("f", "a file"), (".", "not empty"), ("f/a", "write")])
def test_nothing_is_overwritten(tmp_path, name, hint):
    (tmp_path / "f").write_text("mine")
    with pytest.raises(InputError, match=hint):
        RunFolder.create(tmp_path / name)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_one_of_many_racing_runs_gets_the_folder(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        claims = [pool.submit(RunFolder.create, tmp_path / "a/b") for _ in range(8)]
    assert sum(claim.exception() is None for claim in claims) == 1
    assert (tmp_path / "a/b/run.json").exists()


def test_discard_removes_only_its_own(tmp_path):
    folder = RunFolder.create(tmp_path / "a/b/c")
    (tmp_path / "a/notes").touch()
    folder.discard()
    assert [each.name for each in sorted(tmp_path.rglob("*"))] == ["a", "notes"]


def test_a_full_disk_is_named_and_leaves_no_half_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    result, folder = run(), RunFolder.create(tmp_path)
    folder.begin(result.settings, result.problem, {})
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RunError, match=r"solutions\.csv.*No space left"):
        folder.finish(result)
    assert [file.name for file in tmp_path.iterdir()] == ["run.json"]


@pytest.mark.parametrize(
    ("name", "change", "hint"),
    [
        ("run.json", None, "not a run folder"),
        ("run.json", lambda _: '{"format": 99}', "upgrade"),
        ("run.json", lambda _: "[]", "damaged"),
        ("run.json", lambda _: "", "empty"),
        ("result.json", None, "not finished"),
        ("result.json", lambda text: text[:50], "damaged"),
        ("ledger.csv", None, "deleted"),
        ("ledger.csv", lambda text: text.replace(",", ";"), "commas"),
        ("history.csv", lambda text: text + "1,2", "line 5"),
        ("solutions.csv", lambda text: text.replace("0.", "O."), "damaged"),
    ],
)
def test_damage_is_named(tmp_path, name, change, hint):
    file = shutil.copytree(VERSION_1, tmp_path / "copy") / name
    if change:
        file.write_text(change(file.read_text()))
    else:
        file.unlink()
    with pytest.raises(InputError, match=rf"copy'.*{hint}"):
        read_all(file.parent)


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="no folder"):
        RunFolder.open(tmp_path / "absent")
