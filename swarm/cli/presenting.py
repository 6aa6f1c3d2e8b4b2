"""A search as the terminal shows it: live progress, then a summary or JSON."""

import shlex
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

import typer

from swarm.base.errors import RunError, StorageError
from swarm.cli import streams
from swarm.cli.status import Status

if TYPE_CHECKING:
    from swarm.core.result import Result

Search = Callable[..., "Result"]


def search(start: Search, folder: str | None, json: bool) -> None:
    """`start` takes `watch`. A run that fails still shows what it had found."""
    if json:
        from swarm.records import strict_json

        with streams.reserved_stdout() as stdout:
            result, failure = _outcome(start)
            streams.write(stdout, strict_json.dumps(result.to_dict()) + "\n")
    else:
        result, failure = _outcome(start)

        from swarm.cli import drawing
        from swarm.records import summary

        unsaved = isinstance(failure, StorageError)
        drawing.show(drawing.summary(summary.of_result(result), None if unsaved else folder))
        if folder and result.ending in ("interrupted", "failed"):
            drawing.show(drawing.text(f"\nTo continue: swarm resume {shlex.quote(folder)}"))
    if failure:
        raise failure
    if result.ending == "interrupted":
        raise typer.Exit(Status.INTERRUPTED)


def _outcome(start: Search) -> tuple["Result", RunError | None]:
    try:
        if not sys.stderr.isatty():
            return start(), None

        from swarm.cli.progress import live_progress

        with live_progress() as watch:
            return start(watch=watch), None
    except RunError as error:
        if error.result is None:
            raise
        return error.result, error
