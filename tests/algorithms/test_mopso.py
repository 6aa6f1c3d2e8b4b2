from itertools import product
from typing import get_args

import pytest

import swarm
from swarm.algorithms.mopso import Options
from swarm.base.errors import InputError


def test_every_leader_and_archive_makes_a_search_of_its_own():
    choices = [get_args(Options.model_fields[name].annotation) for name in ("leader", "archive")]
    fronts = set()
    for leader, archive in product(*choices):
        size = None if archive == "unbounded" else 5
        options = {"leader": leader, "archive": archive, "archive_size": size}
        settings = {"islands": 1, "iterations": 8, "seed": 1, "engine": "inline"}
        result = swarm.minimize("dtlz2", algorithm="mopso-sigma", options=options, **settings)
        assert (len(result.fun) > 5) == (archive == "unbounded")
        fronts.add(result.fun.tobytes())
    assert len(fronts) == 30


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"leader": "best"}, "leader must be 'sigma', "),
        ({"epsilon": 0.1}, "needs archive=epsilon"),
        ({"archive": "unbounded", "archive_size": 9}, "takes no archive_size"),
    ],
)
def test_options_that_cannot_work_are_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        Options.parse(options, "option")
