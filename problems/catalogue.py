"""Published problems by name.

A family is a module of this package whose `PROBLEMS` maps names to builders (see `family.py`).
"""

from collections.abc import Iterator
from importlib import import_module

from swarm.base.errors import unknown
from swarm.problems.family import Builder, Request
from swarm.problems.problem import Problem

_FAMILIES = (
    "cec2008",
    "dtlz",
)


def names() -> list[str]:
    """The names of all problems, family by family."""
    return [name for family in _families() for name in family]


def get(name: str, *, variables: int | None = None, objectives: int | None = None) -> Problem:
    """The problem called `name`, in its standard size unless another is given."""
    for family in _families():
        if name in family:
            return family[name](Request(name, variables, objectives))
    # "rastrigin" is nearer to many wrong names than to "cec2008-rastrigin".
    namesakes = [known for known in names() if known.endswith(f"-{name}".lower())]
    raise unknown("problem", name, namesakes or names())


def _families() -> Iterator[dict[str, Builder]]:
    for family in _FAMILIES:
        yield import_module(f"swarm.problems.{family}").PROBLEMS
