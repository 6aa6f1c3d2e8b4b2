"""`swarm list`: the names to choose from."""

import sys
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import typer

from swarm.base.errors import InputError, unknown
from swarm.cli import streams

Entry = dict[str, Any]
_ROOM_FOR_DESCRIPTIONS = 118


def command(
    kind: Annotated[
        str | None,
        typer.Argument(
            metavar="KIND", help="algorithms, problems, topologies, indicators or presets."
        ),
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print a JSON list of objects.")] = False,
) -> None:
    """Show the algorithms, problems, topologies, indicators or preset studies."""
    from swarm.records import strict_json

    if kind is None:
        raise InputError(f"say what to list: {', '.join(_KINDS)}")
    if kind not in _KINDS:
        raise unknown("list", kind, _KINDS)
    entries = list(_KINDS[kind]())
    if json:
        streams.write(sys.stdout, strict_json.dumps(entries) + "\n")
    elif kind == "problems":
        _tabulate(entries)
    else:
        _draw(entries)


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


_KINDS: dict[str, Callable[[], Iterator[Entry]]] = {
    "algorithms": _algorithms,
    "problems": _problems,
    "topologies": _topologies,
    "indicators": _indicators,
    "presets": _presets,
}


def _draw(entries: list[Entry]) -> None:
    from rich.console import Group, RenderableType

    from swarm.cli.drawing import columns, show, text

    def about(entry: Entry) -> RenderableType:
        line = text(entry["description"]).append(_sizes(entry), "dim")
        options = [
            (text(_assignment(option), "cyan"), text(option["description"], "dim"))
            for option in entry.get("options", ())
        ]
        return Group(line, columns(options), "") if options else line

    show(columns((text(entry["name"], "bold"), about(entry)) for entry in entries))


def _tabulate(problems: list[Entry]) -> None:
    """One line for each problem, with its description where the terminal has room."""
    from rich.table import Table

    from swarm.cli.drawing import console, show, text

    counts = {"variables": "Vars", "objectives": "Objs", "constraints": "Constr"}
    headings = {"name": "Name", **counts, "direction": "Direction", "source": "Source"}
    if console().width >= _ROOM_FOR_DESCRIPTIONS:
        headings["description"] = "Description"
    table = Table(box=None, pad_edge=False, header_style="cyan")
    for key, heading in headings.items():
        table.add_column(
            heading,
            justify="right" if key in counts else "left",
            style="bold" if key == "name" else "",
            no_wrap=key not in {"source", "description"},
        )
    for problem in problems:
        table.add_row(*(text(str(problem[key])) for key in headings))
    show(table)


def _sizes(entry: Entry) -> str:
    shown = ("objectives", "population")
    sizes = [f"{name}: {entry[name]}" for name in shown if entry.get(name) is not None]
    return f" ({', '.join(sizes)})" if sizes else ""


def _assignment(option: Entry) -> str:
    default = option["default"]
    return option["name"] if default is None else f"{option['name']}={default}"
