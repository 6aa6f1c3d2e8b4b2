import pickle
import subprocess
import sys
from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest
from scipy.stats import chisquare

from swarm.base.errors import InputError
from swarm.topologies import build, describe, is_file


def made(name, islands, seed=1, **options):
    return build(name, islands, seed=seed, horizon=100, **options)


def edges(topology, islands, iteration=1):
    return {(i, j) for i in range(islands) for j in topology.receivers(i, iteration)}


@pytest.mark.parametrize("name", describe())
def test_receivers_are_other_islands_rising_and_repeatable(name):
    for islands in [1, 2, 4, 32] if name == "hypercube" else [1, 2, 3, 4, 5, 6, 7, 12, 32]:
        topology, twin = made(name, islands), pickle.loads(pickle.dumps(made(name, islands)))
        calls = [(i, t) for i in range(islands) for t in (1, 2, 50, 10**12)]
        backwards = {call: twin.receivers(*call) for call in reversed(calls)}
        for island, iteration in calls:
            receivers = topology.receivers(island, iteration)
            assert list(receivers) == sorted(set(receivers) & set(range(islands)) - {island})
            assert receivers == backwards[island, iteration]
            assert bool(receivers) == (islands > 1 and name != "isolated")


@pytest.mark.parametrize(
    ("name", "receivers", "count"),
    [
        ("broadcast", [0, 1, 2, 3, 4, *range(6, 16)], 240),
        ("ring", [6], 16),
        ("biring", [4, 6], 32),
        ("hypercube", [5 ^ 4, 5 ^ 1, 5 ^ 2, 5 ^ 8], 64),
        ("star", [0], 30),
        ("tree", [2, 11, 12], 30),
        ("torus", [1, 4, 6, 9], 64),
    ],
)
def test_fixed_shapes(name, receivers, count):
    assert list(made(name, 16).receivers(5, 1)) == receivers
    assert len(edges(made(name, 16), 16)) == count


@pytest.mark.parametrize(("name", "count"), [("random", 40), ("small-world", 80)])
def test_drawn_graphs_are_connected_and_follow_the_seed(name, count):
    drawn = {frozenset(edges(made(name, 20, seed), 20)) for seed in range(20)}
    assert len(drawn) > 15
    for each in drawn:
        assert len(each) == count
        assert nx.is_strongly_connected(nx.DiGraph(list(each)))


def test_gossip_draws_every_set_of_receivers_equally_often():
    gossip = made("gossip", 6, fanout=2)
    counts = Counter(tuple(gossip.receivers(2, t)) for t in range(1, 5001))
    assert len(counts) == 10
    assert chisquare(list(counts.values())).pvalue > 0.001
    assert edges(made("gossip", 16, seed=1), 16) != edges(made("gossip", 16, seed=2), 16)


@pytest.mark.parametrize(("islands", "fanout"), [(2, 1), (3, 2), (16, 4), (17, 5)])
def test_gossip_log_rounds_up(islands, fanout):
    assert len(made("gossip-log", islands).receivers(0, 1)) == fanout


def test_dynamic_loses_links_as_in_the_paper():
    stages = [edges(made("dynamic", 8), 8, t) for t in (19, 20, 40, 60, 80, 100)]
    assert stages[0] == edges(made("broadcast", 8), 8)
    assert [len(before - after) // 2 for before, after in pairwise(stages)] == [6, 5, 4, 3, 2]
    assert all(stage == {(j, i) for i, j in stage} for stage in stages)
    assert stages[-1] == edges(made("biring", 8), 8) == edges(made("dynamic", 8), 8, 999)


def test_edges_are_directed_and_tidied():
    assert edges(made([(0, 2), (0, 2), (1, 1), [2, 1]], 4), 4) == {(0, 2), (2, 1)}


def test_built_topologies_are_small_and_work_without_networkx():
    pickles = [pickle.dumps(made(name, 1024)) for name in describe()]
    assert max(map(len, pickles)) < 50_000
    script = (
        "import pickle, sys\n"
        "for each in pickle.load(sys.stdin.buffer): pickle.loads(each).receivers(3, 7)\n"
        "assert 'networkx' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(pickles), check=True)


@pytest.mark.parametrize(
    ("spec", "islands", "fanout", "complaint"),
    [
        ("hypercube", 12, None, "try 8 or 16"),
        ("rnig", 4, None, "did you mean 'ring'"),
        ("ring", 0, None, "at least 1"),
        ("ring", 4, 2, "only with topology 'gossip'"),
        ("gossip", 4, 4, "from 1 to 3"),
        ("gossip", 4, 0, "from 1 to 3"),
        ("gossip", 1, 1, "other islands"),
        ([(0, 4)], 4, None, "does not fit 4 islands"),
        ([(-1, 0)], 4, None, "does not fit 4 islands"),
    ],
)
def test_bad_requests(spec, islands, fanout, complaint):
    with pytest.raises(InputError, match=complaint):
        made(spec, islands, fanout=fanout)


def test_paths_are_told_from_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ring").touch()
    (tmp_path / "links").touch()
    assert all(map(is_file, ["links", "gone.csv", "./ring"]))
    assert not any(map(is_file, ["ring", "rnig", "", "x" * 999]))
