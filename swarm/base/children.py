"""The one way to have Python code run in a child process, and to talk to it.

A child imports nothing of the caller's script, which therefore needs no `__main__` guard.
"""

import faulthandler
import os
import subprocess
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from importlib import import_module
from math import inf
from multiprocessing.connection import Connection, Pipe
from threading import Event
from time import monotonic, sleep
from typing import Any

from swarm.base.processes import POLL, Fork, ending, forked_group, process_group

_START = "import sys; sys.path[:] = sys.argv[4:]; import swarm.base.children as m; m.live()"


class Child:
    """Runs `serve` with its end of the link.

    It ends when it is closed or this process ends, and so does all that it has started. A new
    interpreter finds `serve` by name, at the top of its module. With `fork` the child is a copy of
    this process instead, with all its state but none of its threads.
    """

    def __init__(
        self,
        serve: Callable[[Connection], None],
        environment: Mapping[str, str] | None = None,
        *,
        fork: bool = False,
    ) -> None:
        self.link, theirs = Pipe()
        with ExitStack() as stack, theirs:
            stack.enter_context(self.link)
            self._process: subprocess.Popen[bytes] | Fork
            if fork:
                self._process = stack.enter_context(forked_group(lambda: serve(theirs)))
            else:
                words = [str(theirs.fileno()), serve.__module__, serve.__name__]
                group = process_group(
                    [sys.executable, "-u", "-c", _START, *words, *map(str, sys.path)],
                    stdin=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                    env=environment,
                )
                self._process = stack.enter_context(group)
            self._stack = stack.pop_all()

    def signal(self, number: int) -> None:
        if self.alive:
            os.kill(self._process.pid, number)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        with suppress(ConnectionError):  # `receive` finds that it died.
            self.link.send(message)

    def receive(self, timeout: float = inf, halt: Event | None = None) -> Any:
        """Its next message.

        Raises:
            TimeoutError: The time ran out, or `halt` was set.
            ChildProcessError: It died; the text says how, to follow its name in a sentence.
        """
        deadline = monotonic() + timeout
        # Its end counts, not its link's: a child of its own may hold that open.
        while True:
            alive = self.alive
            try:
                if self.link.poll(min(POLL, timeout)):
                    return self.link.recv()
            except (EOFError, OSError):
                alive = False
            if not alive:
                self.close(grace=1.0)
                raise ChildProcessError(ending(self._process.returncode))
            if monotonic() >= deadline or (halt and halt.is_set()):
                raise TimeoutError

    def close(self, grace: float = 0.0) -> None:
        """End it, after `grace` seconds in which it may end by itself."""
        self.link.close()
        deadline = monotonic() + grace
        try:
            while self.alive and monotonic() < deadline:
                sleep(POLL / 4)
        finally:
            self._stack.close()


def live() -> None:
    """A child's whole life."""
    descriptor, serve = int(sys.argv[1]), getattr(import_module(sys.argv[2]), sys.argv[3])
    faulthandler.enable()
    os.set_inheritable(descriptor, False)
    with Connection(descriptor) as parent, suppress(EOFError, ConnectionError):
        serve(parent)
