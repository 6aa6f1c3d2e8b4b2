import itertools
import operator
from functools import reduce

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skfuzzy import control, trimf

from swarm.algorithms.parts.fuzzy import centre_of_maximum, centroid
from swarm.algorithms.parts.fuzzy_inertia import INERTIA
from swarm.algorithms.parts.hunt_controls import (
    A_BY_PROGRESS,
    C_BY_PROGRESS,
    CHANGE_OF_A,
    CHANGE_OF_C,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:skfuzzy")


def ends(sets):
    return np.min(list(sets.values())), np.max(list(sets.values()))


def cases(system, count):
    """Random inputs, and every mix of peaks."""
    rng = np.random.default_rng(1)
    random = [rng.uniform(*ends(sets), count) for sets in system.inputs]
    peaks = itertools.product(*([peak for _, peak, _ in sets.values()] for sets in system.inputs))
    return np.ascontiguousarray(np.hstack([random, np.transpose(list(peaks))]))


def simulation(system):
    def variable(kind, name, sets):
        made = kind(np.linspace(*ends(sets), 1001), name)
        for label, triangle in sets.items():
            made[label] = trimf(made.universe, triangle)
        return made

    inputs = [variable(control.Antecedent, str(n), sets) for n, sets in enumerate(system.inputs)]
    output = variable(control.Consequent, "output", system.output)
    rules = [
        control.Rule(reduce(operator.and_, map(operator.getitem, inputs, given)), output[then])
        for *given, then in system.rules
    ]
    return control.ControlSystemSimulation(control.ControlSystem(rules))


@pytest.mark.parametrize("system", [INERTIA, A_BY_PROGRESS, C_BY_PROGRESS])
def test_centroid_matches_scikit_fuzzy(system):
    inputs, theirs, expected = cases(system, 30), simulation(system), []
    for case in inputs.T:
        theirs.inputs({str(n): value for n, value in enumerate(case)})
        theirs.compute()
        expected.append(theirs.output["output"])
    assert_allclose(centroid(*system.tables, inputs), expected, atol=1e-4)


@pytest.mark.parametrize("system", [CHANGE_OF_A, CHANGE_OF_C])
def test_centre_of_maximum_matches_the_definition(system):
    inputs = cases(system, 200)
    strength = dict.fromkeys(system.output, 0.0)
    for *given, then in system.rules:
        conditions = zip(inputs, system.inputs, given, strict=True)
        grades = [trimf(values, sets[name]) for values, sets, name in conditions]
        strength[then] = np.maximum(strength[then], np.min(grades, axis=0))
    moment = sum(strength[name] * peak for name, (_, peak, _) in system.output.items())
    expected = moment / sum(strength.values())
    assert_allclose(centre_of_maximum(*system.tables, inputs), expected, atol=1e-15)


def test_an_input_beyond_its_range_counts_as_the_nearer_end():
    a = centroid(*A_BY_PROGRESS.tables, np.array([[-1, 0, 1, np.inf]]))
    assert (a[0], a[3]) == (a[1], a[2])


@pytest.mark.parametrize("defuzzify", [centroid, centre_of_maximum])
def test_no_rule_gives_nan(defuzzify):
    assert np.isnan(defuzzify(*INERTIA.tables, np.array([[1.0], [0.5]]))).all()
