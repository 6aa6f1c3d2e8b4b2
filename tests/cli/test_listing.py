import json

import pytest


@pytest.mark.parametrize(
    ("kind", "name"),
    [("algorithms", "pso"), ("problems", "dtlz2"), ("topologies", "ring"), ("indicators", "igdp")],
)
def test_text_and_json_name_the_same(cli, kind, name):
    names = [entry["name"] for entry in json.loads(cli(f"list {kind} --json").out)]
    lines = cli(f"list {kind}").out.splitlines()
    assert name in names
    assert [line.split()[0] for line in lines if line[:1].strip()] == names


def test_algorithms_show_their_defaults(cli):
    assert "inertia_start=0.9" in cli("list algorithms").out
