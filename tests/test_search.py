import json

import numpy as np
import pytest

import swarm
from swarm import algorithms
from swarm.cli.app import execute

BOX = [(-5, 5)] * 3


def bowl(x):
    return ((np.asarray(x) - 1) ** 2).sum(axis=-1)


def two(x):
    return np.column_stack([bowl(x), (x**2).sum(axis=1)])


def finish(search, function=bowl, n=8):
    while not search.done:
        x = search.ask(n)
        search.tell(x, function(x))
    return search.result()


def test_it_finds_the_minimum_with_exactly_its_budget():
    result = finish(swarm.Search(BOX, workers=8, evaluations=403, seed=1))
    assert result.fun < 1e-8
    assert result.nfev == len(np.unique(result.log.x, axis=0)) == 403


@pytest.mark.parametrize("name", algorithms.names())
def test_answers_may_come_late_out_of_order_or_never(name):
    several = algorithms.get(name).objectives == "several"
    function = two if several else bowl
    search = swarm.Search(
        BOX,
        objectives=1 + several,
        algorithm=name,
        population=8,
        evaluations=900,
        workers=45,
        seed=1,
    )
    rng, out, told = np.random.default_rng(1), [], []
    while not search.done:
        x = search.ask(45)
        assert len(x) == 45
        assert (abs(x) <= 5).all()
        out += [point for point in x if rng.random() < 0.9]
        rng.shuffle(out)
        now, out = np.array(out[:35]), out[35:]
        search.tell(now, function(now))
        told += list(now)
    result = search.result()
    assert (result.nfev, len(search.pending)) == (len(told), 900 - len(told))
    assert len(search.ask(1)) == 0
    assert np.min(np.reshape(result.fun, (-1, 1 + several))[:, 0]) < (2 if several else 0.5)
    assert several or result.fun == bowl(told).min()


@pytest.mark.parametrize("algorithm", ["auto", "pso"])
def test_it_is_taken_up_exactly_where_it_was_saved(algorithm, tmp_path, assert_identical):
    search = swarm.Search(BOX, workers=8, evaluations=300, seed=1, algorithm=algorithm)
    for _ in range(20):
        x = search.ask(8)
        search.tell(x[1:], bowl(x[1:]))
    search.save(tmp_path)
    loaded = swarm.Search.load(tmp_path)
    np.testing.assert_array_equal(loaded.pending, search.pending)
    for each in (search, loaded):
        each.tell(each.pending, bowl(each.pending))
    assert_identical(finish(loaded), finish(search))
    loaded.save()
    with pytest.raises(swarm.InputError, match="has changed"):
        search.save()
    assert swarm.Search.load(tmp_path).done


def test_constraints_directions_failures_and_points_of_ones_own():
    search = swarm.Search(BOX, constraints=1, maximize=True, workers=6, evaluations=600, seed=1)
    search.tell([0, 0, 0], -3.0, constraints=0.0)
    while not search.done:
        x = search.ask(6)
        search.tell(x.round(7), [None, *-bowl(x[1:])], constraints=x[:, 0])
    result = search.result()
    assert (result.nfev, result.skipped, len(search.pending)) == (601, 100, 0)
    assert result.fun == pytest.approx(-1, abs=0.05)


@pytest.mark.parametrize(
    ("tell", "complaint"),
    [
        (lambda x: (x, [1.0]), r"shape \(4, 1\)"),
        (lambda x: (x, two(x)), "objectives=N"),
        (lambda x: (x[:, :2], bowl(x)), r"shape \(n, 3\)"),
        (lambda x: (x, list("abcd")), "numbers"),
        (lambda x: ([*x[:3], [9, 0, 0]], bowl(x)), "x1 cannot be 9"),
        (lambda x: (x[[0, 0]], [1, 2]), "told before"),
        (lambda x: (x, bowl(x), bowl(x)), "0 constraint"),
    ],
)
def test_a_bad_tell_changes_nothing(tell, complaint):
    search = swarm.Search(BOX, seed=1)
    with pytest.raises(swarm.InputError, match=complaint):
        search.tell(*tell(search.ask(4)))
    assert len(search.pending) == 4


def test_the_command_line_asks_and_is_told_through_files(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    start = "--bounds=-5:5 --variables 3 --integrality 0,0,1 --evaluations 12 --seed 1"
    for day, flags in enumerate([f"{start} -n 6", ""]):
        assert execute(["ask", "lab", "--to", f"{day}.csv", *flags.split()]) == 0
        x = np.genfromtxt(f"{day}.csv", delimiter=",", skip_header=1)[:, :3]
        for filled in (4, 6):
            rows = [
                ";".join(f"{v:.9g}" for v in [*p, bowl(p)][: 3 + (n < filled)])
                for n, p in enumerate(x)
            ]
            (tmp_path / "back.csv").write_text(
                "\n".join(["x1;x2;x3;f1", *rows]).replace(".", ","), "utf-16"
            )
            assert execute(["tell", "lab", "back.csv"]) == 0
    assert "2 new rows, 0 pending; done" in capfd.readouterr().out
    assert json.loads((tmp_path / "lab" / "result.json").read_text())["nfev"] == 12
    assert execute(["ask", "lab", "--to", "0.csv"]) == execute(["ask", "lab", "--seed", "2"]) == 2
    assert execute(["report", "lab"]) == 0
