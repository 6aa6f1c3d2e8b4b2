"""The kinds of flag that the commands share."""

from typing import Annotated, Any

import typer

from swarm.cli import values

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object only.")]


def text(metavar: str, description: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=description)


def whole(description: str) -> Any:
    return typer.Option(metavar="N", help=description, parser=values.whole)


def number(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, parser=values.number)
