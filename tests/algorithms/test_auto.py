"""The default team, and its searchers against answers that we did not compute."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pymoo.util.ref_dirs import get_reference_directions
from scipy.optimize import LbfgsInvHessProduct, linprog, rosen
from scipy.stats import ortho_group

import swarm
from swarm.algorithms import bfgs
from swarm.algorithms.parts import directions

BOX = [(-5, 5)] * 6
TURN = ortho_group.rvs(6, random_state=1)


def run(function, bounds=BOX, **settings):
    return swarm.minimize(function, bounds, **{"engine": "inline", "seed": 1} | settings)


def valley(x):
    return np.logspace(0, 6, 6) @ (TURN @ (x - 1.5)) ** 2


def ripples(x):
    return ((x - 1.5) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - 1.5))).sum()


def ran(result):
    return [island.algorithm for island in result.islands]


def test_without_settings_it_stops_once_converged_and_says_what_it_chose():
    result = run(rosen)
    assert (result.ending, result.success) == ("converged", True)
    assert result.nfev < result.settings.evaluations
    assert_allclose(result.x, 1, atol=1e-6)
    assert "cmaes, lshade, compass, bfgs, with at most 60,000 evaluations" in result.notes[0]


def test_a_given_budget_is_spent():
    assert run(lambda x: 0.0, evaluations=3001).nfev == 3001


@pytest.mark.parametrize("islands", [1, 2, 3, 5, 17])
def test_any_number_of_islands_has_the_whole_team(islands):
    result = run(valley, islands=islands, target=1e-8)
    assert set("+".join(ran(result)).split("+")) == {"cmaes", "lshade", "compass", "bfgs"}
    assert result.success


@pytest.mark.parametrize("declared", [{"constraints": lambda x: x[0]}, {"integrality": True}])
def test_gradients_are_not_used_where_they_cannot_help(declared):
    assert "bfgs" not in ran(run(rosen, iterations=2, **declared))


def test_a_searcher_can_be_left_out():
    assert "cmaes" not in ran(run(rosen, iterations=2, options={"without": "cmaes"}))
    with pytest.raises(swarm.InputError, match="did you mean 'cmaes'"):
        run(rosen, iterations=2, options={"without": "cmeas"})


@pytest.mark.parametrize(
    ("name", "function", "evaluations"),
    [("cmaes", valley, 4000), ("bfgs", rosen, 3000), ("compass", ripples, 6000)]
    + [("lshade", function, 30_000) for function in (valley, ripples)],
)
def test_each_searcher_solves_its_own_kind_alone(name, function, evaluations):
    assert run(function, algorithm=name, islands=1, evaluations=evaluations, target=1e-8).success


def test_a_linear_program_ends_where_scipy_does():
    rng = np.random.default_rng(1)
    cost, rows = rng.normal(size=6), rng.normal(size=(8, 6))
    result = run(lambda x: cost @ x, constraints=lambda x: rows @ x - 1)
    assert result.fun == pytest.approx(linprog(cost, rows, np.ones(8), bounds=BOX).fun, abs=1e-5)


@pytest.mark.ray
@pytest.mark.parametrize("problem", ["cec2008-rosenbrock", "dtlz2"])
def test_lockstep_on_actors_is_inline(problem, assert_identical):
    settings = {"variables": 4, "seed": 1, "evaluations": 20_000}
    settings |= {"patience": 20} if problem != "dtlz2" else {"evaluations": 2000}
    inline = swarm.minimize(problem, engine="inline", **settings)
    assert_identical(inline, swarm.minimize(problem, actors=2, max_lag=0, **settings))


def test_a_converging_run_resumes_and_replays_exactly(tmp_path, assert_identical):
    whole = run(rosen, BOX[:2])
    run(rosen, BOX[:2], out=tmp_path / "run", callback=lambda now: now.iteration >= 35)
    assert_identical(whole, swarm.resume(tmp_path / "run", rosen))
    assert swarm.replay(tmp_path / "run", rosen).identical


def test_the_descent_is_scipys():
    rng = np.random.default_rng(1)
    moves, gradient = rng.normal(size=(4, 6)), rng.normal(size=6)
    changes = moves * np.arange(1, 7)
    changes *= moves[-1] @ changes[-1] / (changes[-1] @ changes[-1])  # SciPy does not scale.
    expected = -LbfgsInvHessProduct(moves, changes).matvec(gradient)
    assert_allclose(bfgs.descent(gradient, moves, changes), expected)


@pytest.mark.parametrize(("objectives", "most", "layers"), [(3, 100, [12]), (10, 300, [3, 2])])
def test_directions_are_pymoos(objectives, most, layers):
    expected = np.vstack(
        [
            get_reference_directions("das-dennis", objectives, n_partitions=steps, scaling=0.5**n)
            for n, steps in enumerate(layers)
        ]
    )
    ours = directions.directions(most, objectives)
    ours = ours / ours.sum(axis=1, keepdims=True)
    assert_allclose(np.unique(ours.round(9), axis=0), np.unique(expected.round(9), axis=0))


def test_two_objectives_drop_the_least_hypervolume():
    import moocore

    first = np.random.default_rng(1).random(40)
    f, rows = np.column_stack([first, (1 - first) ** 2]), np.arange(40)
    while len(rows) > 9:
        rows = np.delete(rows, moocore.hv_contributions(f[rows], ref=[1e9, 1e9]).argmin())
    assert directions.survivors(f, np.zeros(40), 9, 0)[0].tolist() == rows.tolist()


def test_a_front_in_unlike_units_is_reached_and_covered():
    sphere, units = swarm.problems.get("dtlz2"), np.array([1e-3, 1, 1e4])
    result = run(lambda x: sphere.evaluate(x).f * units, sphere.bounds, vectorized=True)
    front = result.fun / units
    assert np.median(np.linalg.norm(front, axis=1)) < 1.005
    gaps = np.linalg.norm(sphere.front()[:, None] - front, axis=2).min(axis=1)
    assert gaps.mean() < 0.06  # pymoo's NSGA-III has 0.054 on the plain problem.
