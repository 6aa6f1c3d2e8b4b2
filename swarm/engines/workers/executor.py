"""The user's own `concurrent.futures.Executor` as the workers. It is never shut down here."""

import os
import secrets
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from math import inf
from queue import Empty, SimpleQueue

from swarm.base.errors import RunError
from swarm.engines.workers import capacity
from swarm.engines.workers.pool import Death, News
from swarm.evaluation import guest
from swarm.evaluation.shipping.parcel import Parcel
from swarm.evaluation.timeouts import release
from swarm.evaluation.worker import Answer, Task
from swarm.problems.problem import Model


def size_of(executor: Executor) -> int:
    """The interface has no word for it, so it is looked for where the usual ones keep it."""
    for name in ("_max_workers", "max_workers", "num_workers"):
        if isinstance(size := getattr(executor, name, None), int) and size > 0:
            return size
    with suppress(AttributeError):  # Dask's.
        return sum(executor._client.nthreads().values()) or 1  # type: ignore[attr-defined]
    return capacity.cpus()


def is_of_threads(executor: Executor | None) -> bool:
    return isinstance(executor, ThreadPoolExecutor)


class Borrowed:
    """Its workers have no names, so each of ours is a place for one task."""

    memory, queues, bundles = inf, False, False

    def __init__(self, executor: Executor, model: Model, parcel: Parcel | None) -> None:
        self.count, self.remote = size_of(executor), not is_of_threads(executor)
        self._executor, self._parcel = executor, parcel
        self._name = secrets.token_hex(8), os.getpid()
        guest.at_home[self._name] = guest.Guest(model, copy_context())
        self._futures: dict[Future[Answer | None], tuple[int, Task]] = {}
        self._done: SimpleQueue[Future[Answer | None]] = SimpleQueue()
        self._ready: list[News] = [(worker, None) for worker in range(self.count)]
        self._sent = 0

    def submit(self, worker: int, tasks: list[Task], with_parcel: bool = False) -> None:
        (task,) = tasks
        parcel = self._parcel if with_parcel or self._sent < self.count else None
        self._sent += 1
        try:
            future = self._executor.submit(guest.visit, *self._name, parcel, task)
        except RuntimeError as error:
            raise RunError(f"the executor takes no more work: {error}") from None
        self._futures[future] = worker, task
        future.add_done_callback(self._done.put)

    def news(self, wait: float) -> list[News]:
        news, self._ready = self._ready, []
        with suppress(Empty):
            while True:
                future = self._done.get(timeout=0 if news else wait)
                worker, task = self._futures.pop(future)
                try:
                    if answer := future.result():
                        news.append((worker, answer))
                    else:
                        self.submit(worker, [task], with_parcel=True)
                except RunError:
                    raise
                except Exception as error:
                    news += [(worker, Death(_cause(error))), (worker, None)]
        return news

    def retire(self, worker: int) -> None:
        pass

    def close(self) -> None:
        for future in self._futures:
            future.cancel()
        for model in guest.at_home.pop(self._name).models:
            release(model)


def _cause(error: BaseException) -> str:
    kind = "broke the executor" if isinstance(error, BrokenExecutor) else "was lost"
    return f"{kind} ({type(error).__name__}: {error})"
