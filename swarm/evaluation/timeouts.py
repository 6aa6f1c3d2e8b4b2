"""Python functions in a child process, which can be ended when they take too long."""

import pickle
import weakref
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from threading import Event
from typing import Any

from swarm.base.arrays import Matrix
from swarm.base.children import Child
from swarm.base.errors import ObjectiveError, RunError
from swarm.evaluation.failures import in_turn
from swarm.evaluation.functions import Functions
from swarm.evaluation.pickling import pickled
from swarm.problems.problem import Failures, Values


class Sandbox:
    """Starts on first need, and again after it was ended. It ends when nothing refers to it."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._stack = ExitStack()
        weakref.finalize(self, self._stack.close)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sandbox, ()

    def close(self) -> None:
        self._child = None
        self._stack.close()

    def values(self, functions: Functions, x: Matrix, timeout: float, halt: Event) -> Values | None:
        reply = None
        try:
            child = self._child or self._start(functions, halt)
            child.send((x, functions.objectives, functions.guessed))
            reply = child.receive(timeout, halt)
        except (ChildProcessError, TimeoutError) as error:
            if not halt.is_set():
                cause = str(error) or f"timed out after {timeout:g} s"
                raise ObjectiveError(f"the function {cause}", x[0].tolist()) from None
        finally:
            if reply is None:
                self.close()
        if isinstance(reply, ObjectiveError):
            raise reply
        return reply

    def _start(self, functions: Functions, halt: Event) -> Child:
        parcel = pickled(replace(functions, skip=False), functions, "a function with a timeout")
        self._child = child = self._stack.enter_context(closing(Child(serve)))
        child.send(parcel)
        try:
            child.receive(halt=halt)
        except ChildProcessError as error:
            raise RunError(f"the function's own process {error} while starting") from None
        return child


@dataclass(frozen=True)
class Isolated:
    """Gives each call of the functions `timeout` seconds, and survives their crashes."""

    functions: Functions
    timeout: float
    sandbox: Sandbox = field(default_factory=Sandbox)

    def values(self, x: Matrix, halt: Event, failures: Failures, /) -> Values:
        functions = self.functions
        batches = [x] if functions.vectorized else list(x[:, None])
        skipped = failures if functions.skip else None
        return in_turn(self._evaluate, batches, halt, skipped, functions.objectives)

    def _evaluate(self, x: Matrix, halt: Event) -> Values | None:
        values = self.sandbox.values(self.functions, x, self.timeout, halt)
        if values and len(values[0]) < len(x):
            raise KeyboardInterrupt  # As the function did.
        return values


def serve(parent: Connection) -> None:
    functions = pickle.loads(parent.recv())
    parent.send(True)
    while True:
        x, objectives, guessed = parent.recv()
        functions = replace(functions, objectives=objectives, guessed=guessed)
        try:
            parent.send(functions.values(x, Event(), {}))
        except ObjectiveError as error:
            parent.send(error)
