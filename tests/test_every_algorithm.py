"""Each algorithm of the registry as an island, alone and in teams."""

import numpy as np
import pytest

import swarm
from swarm import algorithms

BOX = [(-5, 5), (0, 1), (-2.5, 7.5), (-5, 5)]
EVERY = pytest.mark.parametrize("name", algorithms.names())


def function_for(name):
    if algorithms.get(name).objectives == "several":
        return lambda x: np.column_stack([((x - 1) ** 2).sum(1), ((x - 2) ** 2).sum(1)])
    return lambda x: ((x - 1.2) ** 2).sum(1)


def run(name, function=None, **settings):
    settings = {
        "algorithm": name,
        "population": 12,
        "iterations": 30,
        "engine": "inline",
    } | settings
    return swarm.minimize(function or function_for(name), BOX, vectorized=True, seed=1, **settings)


@EVERY
@pytest.mark.usefixtures("never_costly")
def test_only_whole_values_are_seen_and_constraints_hold(name, assert_balanced):
    seen = []
    result = run(
        name,
        lambda x: seen.append(x) or function_for(name)(x),
        integrality=[1, 1, 1, 0],
        constraints=lambda x: 1.5 - x[:, 0],
        evaluations=1301,
        topology="gossip",
    )
    x = np.vstack([*seen, result.x])
    assert (x[:, :3] == x[:, :3].round()).all()
    assert set(x[:, 1]) == {0, 1}
    assert -2 <= x[:, 2].min() <= x[:, 2].max() <= 7
    assert (result.x[..., 0] >= 2).all()
    assert len(np.vstack(seen)) == result.nfev == len(result.log) == 1301
    assert set(map(tuple, np.vstack(seen))) == set(map(tuple, result.log.x))
    np.testing.assert_array_equal(
        np.ravel(function_for(name)(np.atleast_2d(result.x))), np.ravel(result.fun)
    )
    assert_balanced(result)


@pytest.mark.ray
@EVERY
def test_actors_in_lockstep_match_inline(name, assert_identical):
    assert_identical(run(name, engine="ray", max_lag=0, islands=2), run(name, islands=2))


@pytest.mark.parametrize("kind", ["one", "several"])
def test_in_a_team_of_all_each_takes_migrants_from_the_others(kind):
    names = [name for name in algorithms.names() if algorithms.get(name).objectives == kind]
    result = run(names[0], algorithm=names, topology="broadcast")
    assert [island.algorithm for island in result.islands] == names
    helped = {edge.target for edge in result.traffic.edges if edge.accepted}
    assert helped == set(range(len(names)))


def test_members_have_their_own_options_and_populations():
    team = [{"algorithm": "pso", "options": {"c1": 1}, "population": 30}, "gwo", "pso"]
    options = {"c1": 1.5, "gwo.population": "6"}
    result = run("pso", algorithm=team, options=options, evaluations=960, islands=6)
    assert [each.options.get("c1") for each in result.settings.algorithm] == [1, None, 1.5]
    assert [island.nfev for island in result.islands] == [300, 60, 120] * 2


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"algorithm": "pso,gow"}, "did you mean 'gwo'"),
        ({"algorithm": "pso,nsga2"}, "nsga2 takes several objectives"),
        ({"algorithm": "pso,gwo", "islands": 1}, "at least 2 islands"),
        ({"algorithm": "pso,gwo", "options": {"pso.c3": 1}}, "unknown option 'pso.c3'"),
        ({"algorithm": [{"algorithm": "pso", "populaton": 3}]}, "did you mean 'population'"),
        ({"algorithm": [{"population": 3}]}, "algorithm is missing"),
        ({"algorithm": []}, "empty"),
        ({"integrality": [1, 0]}, "each of the 4"),
        ({"integrality": True, "x0": [0.5, 0, 0, 0]}, "is an integer"),
        ({"shift": 3}, "catalogue"),
    ],
)
def test_bad_teams_and_integers_are_refused(given, complaint):
    with pytest.raises(swarm.InputError, match=complaint):
        run("pso", **given)


def test_a_fuzzy_parameters_course_is_kept(tmp_path):
    from swarm.records.folder import RunFolder

    history = run("fuzzy-gwo-iter", out=tmp_path).history
    assert history.parameters
    assert all(np.ptp(course) > 0 for course in history.parameters.values())
    np.testing.assert_equal(RunFolder.open(tmp_path).history().parameters, history.parameters)
