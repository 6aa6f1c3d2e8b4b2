"""What a worker does: a task in, an answer out. It loads no more than the function needs."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from threading import Event
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from swarm.base.arrays import Matrix, Values
from swarm.base.errors import ObjectiveError, RunError
from swarm.evaluation.command import Command
from swarm.evaluation.crosscheck import Finding, Reference, examine, outputs
from swarm.evaluation.failures import CutShortError
from swarm.evaluation.functions import Functions
from swarm.evaluation.shipping.parcel import Parcel
from swarm.evaluation.shipping.problems import arrived
from swarm.evaluation.timeouts import Isolated, release

if TYPE_CHECKING:
    from swarm.problems.problem import Model

UsersModel = Functions | Isolated | Command


class Task(NamedTuple):
    number: int
    x: Matrix
    objectives: int | None = None
    """None until a first value has shown it."""
    guessed: bool = False
    against: Reference | None = None
    """For the repeats of a check that has shown a difference."""


class Answer(NamedTuple):
    number: int
    values: Values | None
    error: ObjectiveError | None = None
    seconds: float = 0.0
    memory: int = 0
    """The most bytes that its process, or a child of that, has held so far."""
    finding: Finding | None = None
    calls: int = 1

    @property
    def outputs(self) -> Matrix:
        return np.full((1, 1), np.nan) if self.values is None else outputs(self.values)


def call(model: "Model", task: Task) -> Answer:
    """One call, whose failure is in the answer. Raises KeyboardInterrupt if the function did."""
    if isinstance(model, UsersModel):
        model = replace(model, skip=False, objectives=task.objectives, guessed=task.guessed)
    halt, began = Event(), perf_counter()
    try:
        values = model.values(task.x, halt, {})
    except ObjectiveError as error:
        return Answer(task.number, None, error, perf_counter() - began)
    if halt.is_set():
        raise KeyboardInterrupt
    return Answer(task.number, values, None, perf_counter() - began)


def work(model: "Model", task: Task) -> Answer:
    """As `call`, with a second try after a time-out."""
    answer = call(model, task)
    if isinstance(answer.error, CutShortError):
        again = call(model, task)
        answer = again._replace(seconds=answer.seconds + again.seconds)
    if task.against:
        made = [answer]

        def repeat(x: Matrix) -> Values:
            made.append(call(model, task._replace(x=x)))
            return made[-1].outputs, None

        finding = examine(task.against, answer.outputs, repeat)
        answer = answer._replace(finding=finding, calls=len(made))
    return answer._replace(memory=peak_memory())


def peak_memory() -> int:
    with suppress(ImportError):
        import resource

        kinds = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
        unit = 1 if sys.platform == "darwin" else 1024
        return unit * max(resource.getrusage(kind).ru_maxrss for kind in kinds)
    return 0


@contextmanager
def opened(parcel: Parcel) -> Iterator["Model"]:
    with parcel.opened() as (model, moved):
        try:
            yield arrived(model, moved)
        finally:
            release(model)


def serve(parent: Connection) -> None:
    """The life of a worker in a child process. It says None once it is ready."""
    with ExitStack() as stack:
        try:
            model = stack.enter_context(opened(parent.recv()))
            parent.send(None)
            while True:
                parent.send(work(model, parent.recv()))
        except RunError as error:
            parent.send(error)
