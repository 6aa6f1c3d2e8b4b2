"""`swarm list`: the names to choose from."""

import sys
from typing import Annotated

import typer

from swarm.base.errors import InputError, unknown
from swarm.cli import streams
from swarm.listing import KINDS, Entry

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
        raise InputError(f"say what to list: {', '.join(KINDS)}")
    if kind not in KINDS:
        raise unknown("list", kind, KINDS)
    entries = list(KINDS[kind]())
    if json:
        streams.write(sys.stdout, strict_json.dumps(entries) + "\n")
    elif kind == "problems":
        _tabulate(entries)
    else:
        _draw(entries)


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
