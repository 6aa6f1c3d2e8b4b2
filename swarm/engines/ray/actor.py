"""The Ray actor: a process that hosts a group of islands for each run that it is given.

Nothing heavy is imported until `open` has put the user's environment in place.
"""

import gc
import os
import pickle
import sys
from dataclasses import dataclass, replace
from importlib import invalidate_caches
from pathlib import Path
from typing import TYPE_CHECKING

import ray

from swarm.base.modules import users_file
from swarm.engines.ray.sockets import Keys, Sockets

if TYPE_CHECKING:
    from swarm.engines.ray.actor_loop import ActorLoop

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Briefing:
    """What every actor of a run is told."""

    plan: bytes
    problem: bytes
    homes: list[int]
    keys: Keys
    ports: tuple[int, int] | None
    coordinator: str
    eager: bool
    folder: str
    path: list[str]
    environment: dict[str, str]


class Actor:
    def __init__(self) -> None:
        self._loop: ActorLoop | None = None
        self._keys: Keys | None = None
        self._own_path = list(sys.path)

    def open(
        self, briefing: Briefing, past: bytes, number: int, cpus: float
    ) -> tuple[str, str, int]:
        """Get ready for a run. Returns the queue's address, the node's, and the process id."""
        threads = max(1, int(cpus))
        os.environ.update(dict.fromkeys(_THREAD_LIMITS, str(threads)))  # For external programs too.
        self._take_on_surroundings(briefing)
        gc.set_threshold(50_000)  # Imports make many objects, and little garbage.

        from threadpoolctl import threadpool_limits

        from swarm.engines.ray.actor_loop import ActorLoop
        from swarm.engines.warmup import warm_up
        from swarm.evaluation.shipping import unship

        plan = replace(pickle.loads(briefing.plan), problem=unship(briefing.problem))
        host = ray.util.get_node_ip_address()
        self._loop = loop = ActorLoop(
            plan,
            pickle.loads(past),
            number,
            briefing.homes,
            Sockets(briefing.keys, briefing.ports),
            host,
            briefing.coordinator,
            briefing.eager,
            crowded=cpus < 1,
        )
        self._keys = briefing.keys
        warm_up(plan, loop.group.islands)
        threadpool_limits(threads)
        gc.freeze()  # Or a collection would walk all of Ray and numba in mid-search.
        return loop.queues.address, host, os.getpid()

    def run(self, seats: list[tuple[int, str]], floor: int, elapsed: float) -> bytes:
        assert self._loop
        return self._loop.run(seats, floor, elapsed)

    def halt(self, keys: Keys) -> None:
        """Runs beside `run`, to reach the islands between two evaluations of a batch."""
        loop = self._loop
        if loop and keys == self._keys:
            loop.halt.set()

    def close(self) -> None:
        loop, self._loop, self._keys = self._loop, None, None
        gc.unfreeze()
        if loop:
            loop.close()

    def _take_on_surroundings(self, briefing: Briefing) -> None:
        os.environ.update(briefing.environment)
        if Path(briefing.folder).is_dir():
            os.chdir(briefing.folder)
        sys.path[:] = dict.fromkeys(briefing.path + self._own_path)
        # The user's files may have changed since this actor's last run.
        for name, module in list(sys.modules.items()):
            if name != "__main__" and users_file(module):
                del sys.modules[name]
        invalidate_caches()
