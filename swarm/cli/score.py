"""`swarm score`: the quality of a saved front."""

import sys
from dataclasses import asdict
from typing import Annotated

import typer

from swarm.base.errors import InputError
from swarm.cli import streams, values
from swarm.cli.options import Json, text, whole


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A point on each line, or a run folder.")
    ],
    problem: Annotated[str | None, text("NAME", "The catalogue problem that it solves.")] = None,
    objectives: Annotated[int | None, whole("Number of objectives. Default: the file's.")] = None,
    reference: Annotated[str | None, text("FILE", "A reference front of your own.")] = None,
    maximize: Annotated[
        bool, typer.Option("--maximize", help="With --reference: maximise all.")
    ] = False,
    directions: Annotated[
        str | None, text("min,max,...", "With --reference: one for each.")
    ] = None,
    against: Annotated[
        str | None, text("FILE", "Another front, for coverage and progress.")
    ] = None,
    json: Json = False,
) -> None:
    """Score a front from any tool against a reference front."""
    from swarm.cli import drawing
    from swarm.records import scoring, strict_json, summary
    from swarm.records.formatting import counted

    maximised = values.maximised(maximize, directions)
    if problem and not reference:
        if maximised:
            raise InputError("a catalogue problem has its own directions; leave yours out")
        score = scoring.against_problem(file, problem, objectives, against)
    elif reference and not problem:
        score = scoring.against_reference(file, reference, maximised or False, against)
    else:
        raise InputError("give either --problem or --reference")
    if json:
        streams.write(sys.stdout, strict_json.dumps(asdict(score)) + "\n")
        return
    setup = f"{counted(score.points, 'point')}, {score.objectives} objectives"
    if score.dominated:
        setup += f"; {score.dominated:,} dominated or repeated"
    drawing.show(drawing.titled(file, setup, summary.indicator_rows(score.indicators)))
