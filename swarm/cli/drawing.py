"""Text for a terminal of any width. Nothing that is drawn is read as markup."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from swarm.cli import streams

if TYPE_CHECKING:
    from swarm.records.summary import Row, Summary

_COLOURS = {"done": "green", "unsuccessful": "yellow", "interrupted": "yellow"}
_UNWRAPPED = 400


def console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _UNWRAPPED
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def show(drawing: RenderableType) -> None:
    screen = console()
    with screen.capture() as captured:
        screen.print(drawing)
    lines = captured.get().splitlines()
    streams.write(sys.stdout, "".join(f"{line.rstrip()}\n" for line in lines))


def text(content: str, style: str = "") -> Text:
    return Text(streams.printable(content), style, overflow="fold")


def columns(rows: Iterable[tuple[Text, RenderableType]]) -> Table:
    """Labels, and beside them content that wraps."""
    table = Table.grid(padding=(0, 2))
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def summary(said: "Summary", saved_in: str | None) -> RenderableType:
    rows = [_row(row, "bold" if row is said.answer[0] else "") for row in said.answer]
    rows.append((text(""), text("")))
    rows += [_row(row) for row in said.effort]
    if saved_in:
        rows.append((text("Saved in", "cyan"), text(saved_in)))
    notes = [(text("Note", "yellow"), text(note)) for note in said.notes]
    return Group(
        Text.assemble(text(said.title, "bold"), "  ", text(said.setup, "dim")),
        text(said.message, _COLOURS[said.status]),
        Padding(columns(rows + notes), (1, 0, 0, 2), expand=False),
    )


def titled(title: str, setup: str, rows: Iterable["Row"]) -> RenderableType:
    heading = Text.assemble(text(title, "bold"), "  ", text(setup, "dim"))
    return Group(heading, Padding(columns(map(_row, rows)), (1, 0, 0, 2), expand=False))


def _row(row: "Row", style: str = "") -> tuple[Text, RenderableType]:
    """The detail stands beside the value where there is room, and below it otherwise."""
    detail = [text(f"({row.detail})", "dim")] if row.detail else []
    return text(row.label, "cyan"), Columns([text(row.value, style), *detail], padding=(0, 2))
