import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from swarm import algorithms
from swarm.algorithms.mogwo import roulette
from swarm.algorithms.optimiser import Context
from swarm.algorithms.parts.hunt import encircle
from swarm.algorithms.parts.hunt_controls import normalised_fitness
from swarm.base.draws import words
from swarm.problems.solutions import Solutions


def build(name, variables=30, seed=1):
    algorithm, high = algorithms.get(name), np.full(variables, 100.0)
    context = Context(-high, high, 1, 30, np.empty((0, variables)))
    return algorithm.build(context, algorithm.options(), np.random.default_rng(seed))


def sphere(x):
    return Solutions(x, np.square(x).sum(axis=1, keepdims=True), np.zeros(len(x)))


def hunt(wolves, iterations=500):
    for iteration in range(iterations):
        wolves.tell(sphere(wolves.ask(iteration / iterations)))
    return wolves


def test_a_move_follows_the_equations():
    rng = np.random.default_rng(1)
    x, leaders = rng.uniform(-1, 1, (7, 11)), rng.uniform(-1, 1, (5, 11))
    followed, coefficients = rng.integers(0, 5, (7, 3)), rng.uniform(0, 2, (2, 7))
    moved = np.empty_like(x)
    encircle(x, moved, leaders, followed, coefficients, np.outer([-0.5, 0.5], np.ones(11)), 9)
    r1, r2 = np.divide(divmod(words(9, 231)[:231].reshape(7, 3, 11), 2**16), 2**16)
    (a, c), prey = coefficients[:, :, None, None], leaders[followed]
    expected = (prey - (2 * a * r1 - a) * abs(c * r2 * prey - x[:, None])).mean(axis=1)
    assert_allclose(moved, expected.clip(-0.5, 0.5))


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("gwo", 1e-30, 1e-25), ("fuzzy-gwo-iter", 0, 1e-45), ("fuzzy-gwo-nfv", 0, 1e-45)],
)
def test_the_sphere_ends_as_published(name, low, high):
    assert low < np.mean([hunt(build(name, seed=seed)).best().f for seed in range(10)]) < high


def test_migrants_compete_for_all_three_ranks():
    wolves = build("gwo", variables=1)
    wolves.absorb(sphere(np.array([[2.0]])))
    assert wolves.state.leaders.x.ravel().tolist() == [2, 2, 2]
    kept = wolves.absorb(sphere(np.array([[-2.0], [5], [4], [6], [7]])))
    assert kept.tolist() == [False, False, True, True, False]
    wolves.absorb(sphere(np.array([[1.0]])))
    assert wolves.state.leaders.x.ravel().tolist() == [1, 4, 6]


@pytest.mark.parametrize("name", ["gwo", "fuzzy-gwo-iter", "fuzzy-gwo-nfv"])
def test_a_particle_swarm_draws_the_pack_away_from_the_origin(name):
    def moved(x):
        return Solutions(x, sphere(x - 30).f, np.zeros(len(x)))

    particles, helped, alone = build("pso"), build(name), build(name)
    for iteration in range(300):
        for search in (particles, helped, alone):
            search.tell(moved(search.ask(iteration / 300)))
        if news := particles.news():
            helped.absorb(news)
    assert sphere(helped.ask(1.0).mean(axis=0, keepdims=True) - 30).f < (
        sphere(alone.ask(1.0).mean(axis=0, keepdims=True) - 30).f / 2
    )


def test_progress_lowers_a_and_raises_c():
    wolves = build("fuzzy-gwo-iter")
    assert wolves.parameters() == pytest.approx({"a": 6.7 / 3, "C": 0.2 / 3}, abs=1e-4)
    hunt(wolves, 1).ask(1.0)
    assert wolves.parameters() == pytest.approx({"a": 2.3 / 3, "C": 1.3 / 3}, abs=1e-4)


def test_fitness_moves_a_down_and_c_up_by_one_step():
    assert hunt(build("fuzzy-gwo-nfv"), 2).parameters() == pytest.approx({"a": 1.9995, "C": 0.005})


@pytest.mark.parametrize(
    ("f", "violation", "expected"),
    [
        ([[1, 1], [0, 4], [5, 5]], [0, 0, 0], [0, 0.25, 1]),
        ([[1, 1], [2, 0]], [0, 0], [0, 0]),
        ([[-9], [1], [2], [3], [np.inf]], [1, 0, 0, 0, np.inf], [1, 0, 0.5, 1, 1]),
        ([[np.inf], [np.inf]], [np.inf, np.inf], [0, 0]),
    ],
)
def test_normalised_fitness(f, violation, expected):
    assert_array_equal(normalised_fitness(np.array(f, float), np.array(violation, float)), expected)


@pytest.mark.parametrize("pressure", [0.0, 1.0, 4.0])
def test_leaders_are_drawn_by_cell_without_replacement(pressure):
    crowd = np.array([3, 1, 2, 3, 2, 3])
    followed = roulette(crowd, pressure, 50_000, 1)
    first = crowd**-pressure / crowd
    first /= first.sum()
    after = first / (1 - first)
    for drawn, odds in zip(followed.T, [first, first * (after.sum() - after)], strict=False):
        assert_allclose(np.bincount(drawn) / len(drawn), odds, atol=0.01)
    assert np.diff(np.sort(followed)).all()


@pytest.mark.parametrize("members", [1, 2, 3])
def test_every_member_of_a_small_archive_leads(members):
    followed = roulette(np.ones(members, np.int64), 1.0, 50, 1)
    assert all(set(row) == set(range(members)) for row in followed)


def test_plain_wolves_leave_scikit_fuzzy_unloaded():
    script = (
        "import sys, swarm;"
        "swarm.minimize('sphere', algorithm='gwo', islands=1, iterations=2, engine='inline');"
        "print(*sys.modules)"
    )
    assert "skfuzzy" not in subprocess.check_output([sys.executable, "-c", script], text=True)
