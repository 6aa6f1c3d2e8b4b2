"""`swarm resume` and `swarm replay`."""

from functools import partial
from typing import Annotated, Any

import typer

import swarm
from swarm.cli import presenting, streams
from swarm.cli.options import Json, number, text, whole
from swarm.cli.status import Status

Folder = Annotated[str, typer.Argument(metavar="DIR", help="A folder that --out made.")]


def resume(
    folder: Folder,
    force: Annotated[
        bool, typer.Option("--force", help="Go on although the objective's files have changed.")
    ] = False,
    evaluations: Annotated[int | None, whole("Go on for N more evaluations.")] = None,
    iterations: Annotated[int | None, whole("Go on for N more iterations.")] = None,
    seconds: Annotated[float | None, number("S", "Go on for S more seconds.")] = None,
    workers: Annotated[str | None, text("N|auto", "Evaluations at once from now on.")] = None,
    engine: Annotated[str | None, text("ray|inline", "Where islands run from now on.")] = None,
    actors: Annotated[str | None, text("N|auto", "Actors to share from now on.")] = None,
    address: Annotated[
        str | None, text("HOST:PORT|none", "The Ray cluster to join from now on.")
    ] = None,
    cpus: Annotated[float | None, number("N", "CPUs for each worker or actor.")] = None,
    gpus: Annotated[float | None, number("N", "GPUs for each worker or actor.")] = None,
    json: Json = False,
) -> None:
    """Continue a run that was interrupted, killed or has failed, or give one more budget."""
    asked = {"engine": engine, "actors": actors, "address": address, "cpus": cpus, "gpus": gpus}
    asked |= {
        "workers": workers,
        "evaluations": evaluations,
        "iterations": iterations,
        "seconds": seconds,
    }
    changes: dict[str, Any] = {
        name: None if value == "none" else value
        for name, value in asked.items()
        if value is not None
    }
    presenting.search(partial(swarm.resume, folder, force=force, **changes), folder, json)


def replay(folder: Folder, json: Json = False) -> None:
    """Repeat an asynchronous run in this process, and check that it comes out the same."""
    from swarm.cli import drawing
    from swarm.records import strict_json, summary

    if json:
        with streams.reserved_stdout() as stdout:
            replayed = swarm.replay(folder)
            verdict = {"identical": replayed.identical, "divergence": replayed.divergence}
            found = replayed.result.to_dict() if replayed.result else {}
            streams.write(stdout, strict_json.dumps(verdict | found) + "\n")
    elif (replayed := swarm.replay(folder)).identical and replayed.result:
        said = summary.of_result(replayed.result)
        drawing.show(drawing.titled(said.title, said.setup, said.answer))
        drawing.show(drawing.text("\nThe replay is identical: points, values and ledger.", "green"))
    else:
        drawing.show(drawing.text(f"The replay diverged: {replayed.divergence}", "yellow"))
    if not replayed.identical:
        raise typer.Exit(Status.FAILED)
