"""The evolutionary algorithms and their parts, against pymoo and the plain definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.population import Population
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.problems import get_problem
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from scipy.stats import ks_2samp

import swarm
from swarm import algorithms
from swarm.algorithms import nsga2, pesa2, spea2
from swarm.algorithms.optimiser import Context
from swarm.algorithms.parts.decomposition import DecompositionOptions, assign, scalarize
from swarm.algorithms.parts.dominance import distinct, fronts
from swarm.algorithms.parts.variation import Chance, Variation, VariationOptions, tournaments
from swarm.problems.solutions import Solutions

NAMES = ["nsga2", "spea2", "paes", "pesa2", "moead"]
METHODS = ["weighted-sum", "tchebycheff", "pbi"]
MANY = 4000


@pytest.fixture(params=range(4))
def rng(request):
    return np.random.default_rng(request.param)


def box(low, high, variables=1, population=8, whole=False):
    bounds = np.full(variables, float(low)), np.full(variables, float(high))
    integer = np.full(variables, whole)
    return Context(*bounds, 2, population, np.empty((0, variables)), integer=integer)


def children(context, parents, **options):
    variation = Variation(context, VariationOptions(**options))
    first, chance = np.zeros(MANY, np.int64), Chance.of(np.random.default_rng(1))
    return variation.children(np.array(parents, float), first, first + 1, chance)


def test_crossover_is_distributed_as_pymoos():
    parents = np.array([[0.05] * 20, [0.6] * 20])
    ours = children(box(0, 1, 20), parents, crossover_rate=1, crossover_eta=2, mutation_rate=0)
    column = np.ones((MANY, 1))
    pairs = np.repeat(parents[:, None], MANY, axis=1)
    settings = np.zeros(20), np.ones(20), 2 * column, column / 2, column / 2
    theirs = cross_sbx(pairs, *settings, random_state=np.random.default_rng(1))[0]
    assert ks_2samp(ours.ravel(), theirs.ravel()).statistic < 0.01


def test_mutation_is_distributed_as_pymoos():
    ours = children(box(-1, 3, 10), [[-0.5] * 10] * 2, mutation_rate=1, mutation_eta=3)
    settings = np.full(10, -1.0), np.full(10, 3.0), np.full(MANY, 3.0), np.ones(MANY)
    theirs = mut_pm(
        np.full((MANY, 10), -0.5), *settings, False, random_state=np.random.default_rng(1)
    )
    assert ks_2samp(ours.ravel(), theirs.ravel()).statistic < 0.015


def test_twins_share_out_their_parents_bits():
    variation = Variation(
        box(-0.5, 1.5, 60, whole=True), VariationOptions(crossover_rate=1, mutation_rate=0)
    )
    parents, chance = np.repeat([[0.0], [1.0]], 60, axis=1), Chance.of(np.random.default_rng(1))
    twins = variation.twins(parents, np.arange(2), chance)
    assert set(twins.sum(axis=0)) == set(twins[0]) - {0} == {1}
    assert 0 < twins[0].sum() < 30


def test_bits_flip_at_the_mutation_rate():
    bits = children(box(-0.5, 1.5, 60, whole=True), [[-0.4, 1.3] * 30] * 2, mutation_rate=0.2)
    assert set(bits.ravel()) == {0, 1}
    assert_allclose([bits[:, ::2].mean(), bits[:, 1::2].mean()], [0.2, 0.8], atol=0.01)


@pytest.mark.parametrize("whole", [False, True])
def test_no_child_copies_its_parent(whole):
    young = children(box(-0.5, 9.5, 3, whole=whole), [[0, 4, 9]] * 2, mutation_rate=0)
    assert set((young != [0, 4, 9]).sum(axis=1)) == {1}


def test_tournaments_favour_the_first_rows():
    shares = np.bincount(tournaments(4, 40_000, 1), minlength=4) / 40_000
    assert_allclose(shares, [3 / 6, 2 / 6, 1 / 6, 0], atol=0.01)


def test_pesa2_chooses_regions_and_not_individuals():
    shares = np.bincount(pesa2.select(np.array([0, 1, 0, 0]), 40_000, 1)) / 40_000
    assert_allclose(shares, [1 / 12, 3 / 4, 1 / 12, 1 / 12], atol=0.01)


def test_fronts_agree_with_pymoo(rng):
    f = rng.integers(0, 5, (80, 3)).astype(float)
    f = f[distinct(f, np.zeros(80))]
    rows, ends = fronts(f, np.zeros(len(f)), 999, 0)
    expected = [set(front) for front in NonDominatedSorting().do(f)]
    assert [set(front) for front in np.split(rows, ends[:-1])] == expected


@pytest.mark.parametrize("size", [8, 40])
@pytest.mark.parametrize(
    ("ours", "theirs"), [(nsga2.survivors, RankAndCrowding), (spea2.survivors, SPEA2Survival)]
)
def test_survivors_agree_with_pymoo(rng, ours, theirs, size):
    # A front that spans the unit box, so that scaling changes nothing, and others behind it.
    f1 = np.concatenate([[0, 1], rng.random(18)])
    f = np.column_stack([f1, 1 - np.sqrt(f1)])
    f = np.vstack([f + (1 - f) * shift for shift in (0, 0.3, 0.6)])
    if size > 20:
        f = np.vstack([f[:20], f[2:20] + 1e-3 * (1 - f[2:20]), np.linspace([0.9] * 2, 1, 9)])
    survivors = theirs()._do(
        get_problem("zdt1"), Population.new(F=f), n_survive=size, random_state=rng
    )
    rows, front = ours(f, np.zeros(len(f)), size, 5)
    assert set(map(tuple, f[rows])) == set(map(tuple, survivors.get("F")))
    assert front == min(size, 20)


def test_raw_fitness_matches_the_definition(rng):
    f, violation = rng.integers(0, 4, (40, 3)).astype(float), rng.integers(0, 2, 40).astype(float)
    pareto = (f[:, None] <= f).all(axis=2) & (f[:, None] < f).any(axis=2)
    beats = np.where(violation[:, None] == violation, pareto, violation[:, None] < violation)
    assert_array_equal(spea2.raw_fitness(f.T.copy(), violation), beats.sum(axis=1) @ beats)


@pytest.mark.parametrize(
    ("method", "theirs"), [("weighted-sum", WeightedSum), ("tchebycheff", Tchebicheff)]
)
def test_scalarizing_agrees_with_pymoo(rng, method, theirs):
    options, f = DecompositionOptions(scalarizing=method), rng.random((30, 3))
    directions = options.directions(rng.dirichlet(np.ones(3), 30))
    expected = theirs().do(f, directions, _type="one_to_one", ideal_point=np.zeros(3))
    values = scalarize(f, directions, np.zeros(3), np.ones(3), *options.method())
    assert_allclose(values, np.ravel(expected))


@pytest.mark.parametrize("method", METHODS)
def test_each_direction_takes_the_best_row_left(rng, method):
    options, f = DecompositionOptions(scalarizing=method), rng.random((50, 3))
    directions = options.directions(rng.dirichlet(np.ones(3), 40))
    violation, measure = rng.integers(0, 3, 50) / 2, (np.zeros(3), np.ones(3), *options.method())
    expected = []
    for direction in directions:
        values = scalarize(f, np.tile(direction, (50, 1)), *measure)
        expected.append(next(i for i in np.lexsort([values, violation]) if i not in expected))
    assert_array_equal(assign(f, violation, directions, *measure), expected)


def build(name, context, **options):
    algorithm = algorithms.get(name)
    return algorithm.build(context, algorithm.options.parse(options), np.random.default_rng(1))


def test_paes_walks_as_its_paper_says():
    paes = build("paes", box(0, 1, population=1), divisions=2)

    def moves_to(*f):
        x = paes.ask(0.0)
        paes.tell(Solutions(x, np.array([f], float), np.zeros(1)))
        return np.array_equal(paes.state.current, x)

    assert moves_to(1, 9)
    assert not moves_to(2, 10), "dominated"
    assert moves_to(0, 9), "dominating"
    assert not moves_to(9, 0), "as crowded"
    assert not moves_to(1, 8), "in the same cell"
    assert not moves_to(8, 1), "as crowded"
    assert not moves_to(2, 7), "in the same cell"
    assert moves_to(8, 0.5), "less crowded"
    assert moves_to(8, 0.5), "equal"


def test_paes_fills_each_iteration_exactly():
    paes, sizes = build("paes", box(0, 1), mutants=3), []
    for _ in range(7):
        x = paes.ask(0.0)
        paes.tell(Solutions(x, np.hstack([x, -x]), np.zeros(len(x))))
        sizes.append(len(x))
    assert sizes == [8, 3, 3, 2, 3, 3, 2]


@pytest.mark.parametrize("name", NAMES)
def test_bits_are_optimised(name):
    """Both objectives gain from each of the last 40 bits, and the first four trade them off."""
    optimiser = build(name, box(-0.5, 1.5, 44, 20, whole=True))
    for _ in range(2000 if name == "paes" else 100):
        x = optimiser.ask(0.0)
        bits = x > 0.5
        traded, missing = bits[:, :4].sum(axis=1), (~bits[:, 4:]).sum(axis=1)
        f = np.column_stack([traded + missing, 4 - traded + missing]).astype(float)
        optimiser.tell(Solutions(x, f, np.zeros(len(x))))
    assert optimiser.best().f.sum(axis=1).min() == 4
    assert len(optimiser.best()) >= 3


@pytest.mark.parametrize(
    ("name", "options"),
    [(name, {}) for name in NAMES[:-1]]
    + [(name, {"scalarizing": method}) for name in ("moead", "dmopso") for method in METHODS],
    ids=str,
)
def test_islands_cover_a_convex_front(name, options):
    def bowls(x):
        return np.column_stack([((x - 1) ** 2).mean(axis=1), 100 * ((x - 2) ** 2).mean(axis=1)])

    settings = {"islands": 2, "population": 24, "iterations": 100, "engine": "inline", "seed": 1}
    f = swarm.minimize(
        bowls, bounds=[(-5, 5)] * 3, vectorized=True, algorithm=name, options=options, **settings
    ).fun
    slack = 0.1 if "pbi" in options.values() else 0.06  # PBI misses the ends of a convex front.
    t = np.linspace(0, 1, 50)
    front = np.column_stack([t**2, (1 - t) ** 2])
    assert np.linalg.norm(front[:, None] - f / [1, 100], axis=2).min(axis=1).mean() < slack
