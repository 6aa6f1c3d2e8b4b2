"""One table of awkward functions, in awkward/script.py, gives the same wherever it is run."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

WITHOUT_FILES = """
import json, pickle, sys

found = {}
for name, parcel in pickle.load(sys.stdin.buffer).items():
    with parcel.opened() as (problem, _):
        tried = problem.evaluate([[2.5], [3.0], [3.5]])
        found[name] = sorted(zip(tried.violation, tried.f[:, 0], tried.x[:, 0]))[0][2]
print(json.dumps(found))
"""


def run(way, folder):
    shutil.copytree(Path(__file__).with_name("awkward"), folder)
    done = subprocess.run(
        [sys.executable, "script.py", way], cwd=folder, capture_output=True, text=True, timeout=400
    )
    assert done.returncode == 0, done.stderr
    return json.loads((folder / "found.json").read_text())


@pytest.fixture(scope="module")
def inline(tmp_path_factory):
    return run("inline", tmp_path_factory.mktemp("inline") / "home")


def test_each_function_is_best_at_three(inline):
    assert {name: found[0] for name, found in inline.items()} == pytest.approx(
        dict.fromkeys(inline, 3.0), abs=0.2
    )


@pytest.mark.parametrize("way", ["timeout", pytest.param("ray", marks=pytest.mark.ray)])
def test_another_process_finds_the_very_same(way, inline, tmp_path):
    assert run(way, tmp_path / "home") == inline


def test_a_study_finds_the_very_same(inline, tmp_path):
    assert run("study", tmp_path / "home") == {name: fun for name, (_, fun) in inline.items()}


def test_a_machine_needs_none_of_the_files(inline, tmp_path):
    run("parcels", tmp_path / "home")
    parcels = (tmp_path / "home" / "parcels").read_bytes()
    shutil.rmtree(tmp_path / "home")
    found = subprocess.check_output([sys.executable, "-c", WITHOUT_FILES], input=parcels)
    assert json.loads(found) == dict.fromkeys(inline, 3.0)
