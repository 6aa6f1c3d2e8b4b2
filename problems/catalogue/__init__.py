"""Published problems by name.

A family is a module of this package whose `PROBLEMS` maps names to builders (see `family.py`).
"""

from collections.abc import Iterator
from importlib import import_module

from numpy.typing import ArrayLike

from swarm.base.errors import InputError, unknown
from swarm.problems.catalogue.family import Builder, Request
from swarm.problems.problem import Problem

_FAMILIES = (
    "cec2008",
    "classic",
    "dtlz",
    "zdt",
    "uf",
    "textbook",
)


def names() -> list[str]:
    """The names of all problems, family by family."""
    return [name for family in _families() for name in family]


def get(
    name: str,
    *,
    variables: int | None = None,
    objectives: int | None = None,
    shift: ArrayLike | None = None,
) -> Problem:
    """The problem called `name`, in its standard size unless another is given.

    `shift`, a number or one per variable, moves the optimum of a classic function by that much.
    """
    for family in _families():
        if name in family:
            if shift is not None and name not in (movable := _family("classic")):
                raise InputError(f"{name} takes no shift; these do: {', '.join(movable)}")
            return family[name](Request(name, variables, objectives, shift))
    # "rosenbrock" is nearer to many wrong names than to "cec2008-rosenbrock".
    namesakes = [known for known in names() if known.endswith(f"-{name}".lower())]
    raise unknown("problem", name, namesakes or names())


def _families() -> Iterator[dict[str, Builder]]:
    return map(_family, _FAMILIES)


def _family(module: str) -> dict[str, Builder]:
    return import_module(f"swarm.problems.catalogue.{module}").PROBLEMS
