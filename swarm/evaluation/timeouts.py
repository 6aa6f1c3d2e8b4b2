"""Python functions in a child process, which can be ended when they take too long."""

import faulthandler
import pickle
import subprocess
import sys
import weakref
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from math import inf
from multiprocessing.connection import Connection, Pipe
from threading import Event
from time import monotonic
from typing import Any

from swarm.base.arrays import Matrix
from swarm.base.errors import ObjectiveError, RunError
from swarm.base.processes import POLL, ending, process_group
from swarm.evaluation.failures import in_turn
from swarm.evaluation.functions import Functions
from swarm.evaluation.pickling import pickled
from swarm.problems.problem import Failures, Values

_START = "import sys; sys.path[:] = sys.argv[2:]; import swarm.evaluation.timeouts as m; m.serve()"


class Child:
    """Starts on first need, and again after it was ended. It ends when nothing refers to it."""

    def __init__(self) -> None:
        self._link: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._stack = ExitStack()
        weakref.finalize(self, self._stack.close)

    def __reduce__(self) -> tuple[Any, ...]:
        return Child, ()

    def close(self) -> None:
        self._link = None
        self._stack.close()

    def values(self, functions: Functions, x: Matrix, timeout: float, halt: Event) -> Values | None:
        reply = None
        try:
            if self._link or self._start(functions, halt):
                reply = self._ask((x, functions.objectives, functions.guessed), timeout, halt)
        except ChildProcessError as error:
            if not halt.is_set():
                raise ObjectiveError(f"the function {error}", x[0].tolist()) from None
        finally:
            if reply is None:
                self.close()
        if isinstance(reply, ObjectiveError):
            raise reply
        return reply

    def _start(self, functions: Functions, halt: Event) -> bool:
        parcel = pickled(replace(functions, skip=False), functions, "a function with a timeout")
        ours, theirs = Pipe()
        self._stack.enter_context(ours)
        with theirs:
            words = [sys.executable, "-u", "-c", _START, str(theirs.fileno()), *map(str, sys.path)]
            group = process_group(words, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()])
            self._link = self._stack.enter_context(group), ours
        try:
            return bool(self._ask(parcel, inf, halt))
        except ChildProcessError as error:
            raise RunError(f"the function's own process {error} while starting") from None

    def _ask(self, question: object, timeout: float, halt: Event) -> Any:
        """The child's reply, or None if `halt` comes first."""
        assert self._link
        process, connection = self._link
        deadline = monotonic() + timeout
        with suppress(EOFError, ConnectionError):
            connection.send(question)
            while process.poll() is None:
                if connection.poll(POLL):
                    return connection.recv()
                if halt.is_set():
                    return None
                if monotonic() > deadline:
                    raise ChildProcessError(f"timed out after {timeout:g} s")
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)
        self.close()
        raise ChildProcessError(ending(process.returncode))


@dataclass(frozen=True)
class Isolated:
    """Gives each call of the functions `timeout` seconds, and survives their crashes."""

    functions: Functions
    timeout: float
    child: Child = field(default_factory=Child)

    def values(self, x: Matrix, halt: Event, failures: Failures, /) -> Values:
        functions = self.functions
        batches = [x] if functions.vectorized else list(x[:, None])
        skipped = failures if functions.skip else None
        return in_turn(self._evaluate, batches, halt, skipped, functions.objectives)

    def _evaluate(self, x: Matrix, halt: Event) -> Values | None:
        values = self.child.values(self.functions, x, self.timeout, halt)
        if values and len(values[0]) < len(x):
            raise KeyboardInterrupt  # As the function did.
        return values


def serve() -> None:
    """The child's whole life."""
    faulthandler.enable()
    with Connection(int(sys.argv[1])) as parent, suppress(EOFError, ConnectionError):
        functions = pickle.loads(parent.recv())
        parent.send(True)
        while True:
            x, objectives, guessed = parent.recv()
            functions = replace(functions, objectives=objectives, guessed=guessed)
            try:
                parent.send(functions.values(x, Event(), {}))
            except ObjectiveError as error:
                parent.send(error)
