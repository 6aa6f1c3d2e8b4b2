"""`swarm study` and `swarm report`: many runs, and the page that shows them."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from swarm.base.errors import InputError, RunError
from swarm.cli import streams
from swarm.cli.options import Json, text
from swarm.cli.status import Status

if TYPE_CHECKING:
    from swarm.studies.api import Tally
    from swarm.studies.findings import Findings


def command(
    source: Annotated[
        str, typer.Argument(metavar="FILE|PRESET", help="A TOML file; see `swarm list presets`.")
    ],
    out: Annotated[str, text("DIR", "The study's folder: a new one, or one to continue.")],
    quick: Annotated[bool, typer.Option("--quick", help="Run the study's smaller size.")] = False,
    json: Json = False,
) -> None:
    """Compare configurations over many runs, and write a report.

    After Ctrl-C or a kill, the same command continues the study.

    \b
    swarm study topologies --quick --out studies/topologies
    swarm study my_study.toml --out studies/mine
    """
    from swarm.records import strict_json
    from swarm.studies.api import Interrupted, study

    interrupted = False
    with streams.reserved_stdout() if json else nullcontext(sys.stdout) as stdout:
        try:
            with _live_tally() if sys.stderr.isatty() else nullcontext() as watch:
                findings = study(source, out, quick=quick, watch=watch)
        except Interrupted as interruption:
            findings, interrupted = interruption.findings, True

        from swarm.studies.analysis import verdict

        errors = [run.error for run in findings.runs if run.error]
        said = verdict.record(findings, Path(out))
        if json:
            streams.write(stdout, strict_json.dumps(said) + "\n")
        else:
            files = {name: said[name] for name in ("report", "results")}
            _show(findings, said["verdict"], errors, files)
    if interrupted:
        raise typer.Exit(Status.INTERRUPTED)
    if len(errors) == len(findings.runs):
        raise RunError(f"every run failed; the first: {errors[0]}")


def report(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="A folder that --out made.")],
) -> None:
    """Write the report of a study or of a run: one HTML file that works offline."""
    from swarm.records.folder import RUN
    from swarm.studies import journal

    path = Path(folder)
    if (path / journal.JOURNAL).exists():
        from swarm.studies.api import publish

        page = publish(journal.read(path), path)
    elif (path / RUN).exists():
        from swarm.reports.run import write

        page = write(path)
    else:
        raise InputError(f"{folder!r} holds no study and no run; name a folder that --out made")
    streams.write(sys.stdout, f"{streams.printable(str(page))}\n")


def _show(
    findings: "Findings", sentences: list[str], errors: list[str], files: dict[str, str]
) -> None:
    from rich.console import Group

    from swarm.cli import drawing

    count = f"{len(findings.runs):,} of {findings.planned:,}"
    if len(findings.runs) < findings.planned:
        count += "; the same command continues"
    rows = {"runs": count}
    if errors:
        rows["failed"] = f"{len(errors):,}; the first: {errors[0].splitlines()[0]}"
    facts = drawing.columns(
        (drawing.text(name.capitalize(), "cyan"), drawing.text(value))
        for name, value in (rows | files).items()
    )
    title = drawing.text(findings.title, "bold")
    drawing.show(Group(title, "", *map(drawing.text, sentences), "", facts))


@contextmanager
def _live_tally() -> Iterator[Callable[["str | Tally"], None]]:
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    from swarm.cli.drawing import console
    from swarm.records.formatting import duration

    bar = Progress(
        BarColumn(30, complete_style="cyan"),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
        console=console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
    task = bar.add_task("Starting", total=None)

    def watch(state: "str | Tally") -> None:
        if isinstance(state, str):
            bar.update(task, description=state)
            return
        words = f"{state.done:,} of {state.planned:,} runs"
        if state.failed:
            words += f", {state.failed:,} failed"
        if state.seconds_left:
            words += f", about {duration(max(1, round(state.seconds_left)))} left"
        bar.update(task, description=words, completed=state.done, total=state.planned)

    with bar:
        yield watch
