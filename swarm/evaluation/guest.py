"""A worker within someone else's executor, whose threads and processes come and go unannounced."""

import os
import pickle
import threading
from contextlib import ExitStack
from contextvars import Context, copy_context
from typing import TYPE_CHECKING

from swarm.evaluation.shipping.parcel import Parcel
from swarm.evaluation.timeouts import Isolated
from swarm.evaluation.worker import Answer, Task, opened, work

if TYPE_CHECKING:
    from swarm.problems.problem import Model


class Guest:
    """A model for any number of threads, each of which sees the context that it was made in."""

    def __init__(self, model: "Model", context: Context) -> None:
        self._model, self._context, self._own = model, context, threading.local()
        self.models: list[Model] = []

    def work(self, task: Task) -> Answer:
        if not hasattr(self._own, "model"):
            private = isinstance(self._model, Isolated)  # Its child takes one call at a time.
            self._own.model = pickle.loads(pickle.dumps(self._model)) if private else self._model
            self.models.append(self._own.model)
        return self._context.copy().run(work, self._own.model, task)


at_home: dict[tuple[str, int], Guest] = {}
"""The runs of this very process, by token and process id: their functions need not travel."""

_lock, _stack, _context = threading.Lock(), ExitStack(), copy_context()
_visiting: dict[str, Guest] = {}


def visit(token: str, pid: int, parcel: Parcel | None, task: Task) -> Answer | None:
    """None if it needs the parcel. A process keeps the last one open."""
    with _lock:
        guest = at_home.get((token, pid)) if pid == os.getpid() else None
        if not guest and token not in _visiting:
            if parcel is None:
                return None
            _visiting.clear()
            _context.run(_stack.close)
            _visiting[token] = Guest(_context.run(_stack.enter_context, opened(parcel)), _context)
        guest = guest or _visiting[token]
    return guest.work(task)
