"""The names that users choose from, each with what is known of it."""

from collections.abc import Callable, Iterator
from typing import Any

Entry = dict[str, Any]


def _algorithms() -> Iterator[Entry]:
    from swarm import algorithms

    for algorithm in map(algorithms.get, algorithms.names()):
        yield {
            "name": algorithm.name,
            "description": algorithm.description,
            "source": algorithm.source,
            "objectives": algorithm.objectives,
            "population": algorithm.population,
            "options": [
                {"name": name, "default": field.default, "description": field.description or ""}
                for name, field in algorithm.options.model_fields.items()
            ],
        }


def _problems() -> Iterator[Entry]:
    from swarm import problems

    shown = ("name", "description", "source", "variables", "objectives", "constraints", "optimum")
    for problem in map(problems.get, problems.names()):
        direction = "maximize" if problem.maximize else "minimize"
        yield {name: getattr(problem, name) for name in shown} | {"direction": direction}


def _topologies() -> Iterator[Entry]:
    from swarm import topologies

    return _described(topologies.describe())


def _indicators() -> Iterator[Entry]:
    from swarm import indicators

    return _described(indicators.describe())


def _presets() -> Iterator[Entry]:
    from swarm.studies import design

    return _described(
        {name: design.read(path).heading.description for name, path in design.presets().items()}
    )


def _described(descriptions: dict[str, str]) -> Iterator[Entry]:
    return ({"name": name, "description": line} for name, line in descriptions.items())


KINDS: dict[str, Callable[[], Iterator[Entry]]] = {
    "algorithms": _algorithms,
    "problems": _problems,
    "topologies": _topologies,
    "indicators": _indicators,
    "presets": _presets,
}
