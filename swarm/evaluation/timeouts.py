"""Python functions in a child process, which can be ended when they take too long."""

import weakref
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from threading import Event
from typing import Any

from swarm.base.arrays import Matrix, Values
from swarm.base.children import Child
from swarm.base.errors import Failures, ObjectiveError, RunError
from swarm.evaluation.failures import CutShortError, in_turn
from swarm.evaluation.functions import Functions
from swarm.evaluation.shipping.parcel import Parcel
from swarm.evaluation.shipping.shipment import Shipment


class Sandbox:
    """Starts on first need, and again after it was ended. It ends when nothing refers to it.

    Every start is from the functions as they were when the run began.
    """

    functions: Functions | None = None
    shipment: Shipment | None = None
    """Both are known in the caller's process only."""

    def __init__(self, parcel: Parcel) -> None:
        self._parcel = parcel
        self._child: Child | None = None
        self._stack = ExitStack()
        weakref.finalize(self, self._stack.close)

    @staticmethod
    def of(functions: Functions) -> "Sandbox":
        shipment = Shipment(functions, "a function with a timeout", functions)
        sandbox = Sandbox(shipment.parcel)
        sandbox.functions, sandbox.shipment = functions, shipment
        return sandbox

    def __reduce__(self) -> tuple[Any, ...]:
        return Sandbox, (self._parcel,)

    def close(self) -> None:
        self._child = None
        self._stack.close()

    def values(self, model: "Isolated", x: Matrix, halt: Event) -> Values | None:
        reply = None
        try:
            child = self._child or self._start(halt)
            child.send((x, model.objectives, model.guessed))
            reply = child.receive(model.timeout, halt)
        except (ChildProcessError, TimeoutError) as error:
            if not halt.is_set():
                cause = str(error) or f"timed out after {model.timeout:g} s"
                raise CutShortError(f"the function {cause}", x[0].tolist()) from None
        finally:
            if reply is None:
                self.close()
        if isinstance(reply, ObjectiveError):
            raise reply
        return reply

    def _start(self, halt: Event) -> Child:
        self._child = child = self._stack.enter_context(closing(Child(serve)))
        child.send(self._parcel)
        try:
            if complaint := child.receive(halt=halt):
                raise RunError(complaint)
        except ChildProcessError as error:
            raise RunError(f"the function's own process {error} while starting") from None
        return child


@dataclass(frozen=True)
class Isolated:
    """Gives each call of some `Functions` `timeout` seconds, and survives their crashes."""

    sandbox: Sandbox
    timeout: float
    vectorized: bool
    objectives: int | None
    skip: bool
    guessed: bool = False

    @staticmethod
    def of(functions: Functions, timeout: float) -> "Isolated":
        sandbox = Sandbox.of(replace(functions, skip=False))
        return Isolated(
            sandbox, timeout, functions.vectorized, functions.objectives, functions.skip
        )

    def values(self, x: Matrix, halt: Event, failures: Failures, /) -> Values:
        batches = [x] if self.vectorized else list(x[:, None])
        skipped = failures if self.skip else None
        return in_turn(self._evaluate, batches, halt, skipped, self.objectives)

    def _evaluate(self, x: Matrix, halt: Event) -> Values | None:
        values = self.sandbox.values(self, x, halt)
        if values and len(values[0]) < len(x):
            raise KeyboardInterrupt  # As the function did.
        return values


def release(model: object) -> None:
    """End the process that a function with a timeout keeps between its calls."""
    if isinstance(model, Isolated):
        model.sandbox.close()


def serve(parent: Connection) -> None:
    with ExitStack() as stack:
        try:
            functions, _ = stack.enter_context(parent.recv().opened())
        except RunError as error:
            parent.send(str(error))
            return
        parent.send(None)
        while True:
            x, objectives, guessed = parent.recv()
            functions = replace(functions, objectives=objectives, guessed=guessed)
            try:
                parent.send(functions.values(x, Event(), {}))
            except ObjectiveError as error:
                parent.send(error)
