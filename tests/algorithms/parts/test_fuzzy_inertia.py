import numpy as np
import pytest

from swarm.algorithms.parts.fuzzy import centroid
from swarm.algorithms.parts.fuzzy_inertia import INERTIA, FuzzyInertia, Inertia

LEADER = np.ones((1, 2))


def swarm_at(distance):
    return LEADER + distance * np.array([[0.3, 0.4], [-0.9, 1.2]])


def test_diversity_is_scaled_by_its_extremes_so_far():
    fuzzy, inertia = FuzzyInertia(), Inertia()
    weights = [fuzzy.update(inertia, swarm_at(d), LEADER, 0.05) for d in (2, 6, 3, 1)]
    cases = np.array([[0.05] * 4, [0, 1, 0.25, 0]])
    assert weights == pytest.approx(centroid(*INERTIA.tables, cases))
    assert (inertia.least, inertia.most) == pytest.approx((1, 6))


def test_the_last_weight_stays_where_no_rule_fires():
    fuzzy, inertia = FuzzyInertia(), Inertia()
    first = fuzzy.update(inertia, swarm_at(1), LEADER, 0.0)
    assert first == pytest.approx((0.15 + 0.35 + 0.9) / 3, abs=1e-4)
    assert fuzzy.update(inertia, swarm_at(2), LEADER, 1.0) == first
