import moocore
import numpy as np
import pytest
from pymoo.indicators.gd import GD
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.indicators.spacing import SpacingIndicator

from swarm import indicators
from swarm.base.errors import InputError
from swarm.indicators.catalogue import INDICATORS, UNARY


def on_sphere(points, objectives, seed=0):
    f = abs(np.random.default_rng(seed).normal(size=(points, objectives)))
    return f / np.linalg.norm(f, axis=1, keepdims=True)


def test_the_example_of_van_veldhuizen_and_lamont():
    # Their GD of 0.5 divides by n outside the root; GDp divides inside it.
    value = indicators.gdp([(2.5, 9), (3, 6), (5, 4)], [(2, 8), (3, 6), (4, 4)])
    assert value == pytest.approx(0.5 * 3**0.5)


@pytest.mark.parametrize("objectives", [2, 3, 20])
def test_distances_agree_with_pymoo_and_moocore(objectives):
    f, truth = 1.2 * on_sphere(40, objectives), on_sphere(300, objectives, seed=1)
    assert indicators.gdp(f, truth, p=1) == pytest.approx(GD(truth)(f))
    assert indicators.igdp(f, truth, p=1) == pytest.approx(IGD(truth)(f))
    larger = max(indicators.gdp(f, truth), indicators.igdp(f, truth))
    assert larger == pytest.approx(moocore.avg_hausdorff_dist(f, truth, p=2))
    # pymoo divides by n, and Schott by n - 1.
    assert indicators.spacing(f) == pytest.approx(SpacingIndicator()(f) * (40 / 39) ** 0.5)


@pytest.mark.parametrize("objectives", [2, 3, 6])
def test_hypervolume_agrees_with_pymoo_in_any_units(objectives):
    f, scale = 1.15 * on_sphere(40, objectives), np.arange(1, objectives + 1) * 7.0
    expected = HV(ref_point=np.full(objectives, 1.1))(f) / 1.1**objectives
    scaled = f * scale - 3, np.eye(objectives) * scale - 3
    assert indicators.summary(*scaled)["hypervolume"] == pytest.approx(expected)
    assert indicators.hypervolume_estimate(*scaled) == pytest.approx(expected, rel=0.02)


def test_an_estimate_is_labelled_repeatable_and_near_a_plain_count():
    f, truth = on_sphere(100, 20), np.eye(20)
    values = indicators.summary(f, truth)
    assert values.keys() == {"gdp", "igdp", "spacing", "hypervolume_estimate"}
    assert values == indicators.summary(f, truth)
    darts = np.random.default_rng(1).uniform(0, 1.1, (5000, 1, 20))
    hit = (f <= darts).all(axis=2).any(axis=1).mean()
    assert values["hypervolume_estimate"] == pytest.approx(hit, abs=0.03)


def test_one_usable_point():
    values = indicators.summary([(0, 1), (np.nan, 0), (np.inf, np.inf)], np.eye(2))
    assert values == pytest.approx({"gdp": 0, "igdp": 1, "spacing": 0, "hypervolume": 0.11 / 1.21})


def test_only_finite_values_are_reported():
    assert indicators.summary(np.empty((0, 2)), np.eye(2)) == {}
    assert indicators.summary([(1e300, 1e300)], np.eye(2)) == {"spacing": 0, "hypervolume": 0}
    assert indicators.summary([(1, 1)], [(1, 1)])["hypervolume"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("f", "complaint"),
    [([], "at least one point"), ([(1, 2, 3)], "3 objectives"), ([(1, np.nan)], "NaN")],
)
def test_bad_fronts_are_refused(f, complaint):
    with pytest.raises(InputError, match=complaint):
        indicators.igdp(f, np.eye(2))


def test_the_thesis_example_of_gd():
    assert indicators.gd([(2.5, 9), (3, 6), (5, 4)], [(2, 8), (3, 6), (4, 4)]) == pytest.approx(0.5)


def test_mean_distances_agree_with_pymoo():
    f, truth = np.random.default_rng(1).random((2, 30, 3))
    assert indicators.gd_mean(f, truth) == pytest.approx(GD(truth)(f))
    assert indicators.igd(f, truth) == pytest.approx(IGD(truth)(f))
    assert indicators.igd_plus(f, truth) == pytest.approx(IGDPlus(truth)(f))
    assert indicators.igd_root(f[:9], truth) == pytest.approx(indicators.gd(truth, f[:9]))


def test_the_other_indicators_on_a_line():
    line = [(i, 4 - i) for i in range(5)]
    assert indicators.diversity(line, line) == pytest.approx(0)
    # One step short of an end, with gaps of 1 and 2: (1 + 0.5 + 0.5) / (1 + 3).
    assert indicators.diversity([(0, 4), (1, 3), (3, 1)], line) == pytest.approx(0.5)
    assert indicators.maximum_spread(line[1:4], line) == pytest.approx(0.5)
    assert indicators.maximum_spread([(9, 8), (8, 9)], line) == 0
    assert indicators.error_ratio([*line[:3], (4, 1)], line) == 0.25
    assert indicators.coverage(line[:2], [(0, 4), (2, 3), (4, 0), (5, 1)]) == 0.5
    assert indicators.progress([(0, 5)], [(0, 8)], line) == pytest.approx(np.log(2))


@pytest.mark.parametrize("name", UNARY)
def test_one_point_has_a_value_and_none_an_error(name):
    assert name in indicators.summary([(1, 1)], [(0, 1)], [name])
    with pytest.raises(InputError, match="at least one point"):
        INDICATORS[name].compute(np.empty((0, 2)), [(0, 1)])
