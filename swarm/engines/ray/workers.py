"""Workers as Ray actors, which Ray places, and which are kept warm for the next run."""

import pickle
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from math import inf
from queue import Empty, SimpleQueue
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from swarm.base.errors import InputError, RunError
from swarm.core.settings import Settings
from swarm.engines.ray import placement, pool
from swarm.engines.ray.membership import cause_of
from swarm.engines.workers import capacity
from swarm.engines.workers.pool import Death, News
from swarm.evaluation.shipping.parcel import Parcel
from swarm.evaluation.worker import Task


class Actors:
    remote = queues = bundles = True

    def __init__(
        self,
        parcel: Parcel,
        settings: Settings,
        wish: int | None,
        need: float,
        announce: Callable[[str], None],
    ) -> None:
        """Without a `wish`, one for each CPU, as far as there is room for `need` bytes each."""
        pool.connect(settings.address, announce)
        self._needs = needs = placement.Resources(settings.cpus or 0, settings.gpus or 0)
        nodes, self.memory = pool.nodes(), inf
        room = sum(node.room_for(needs) for node in nodes.values())
        if wish is None:
            cpus = sum(node.cpus for node in nodes.values())
            self.memory = ray.cluster_resources().get("memory", inf)
            if pool.is_private():
                cpus, self.memory = min(cpus, capacity.cpus()), capacity.memory()
            wish = max(1, int(min(room if any(needs) else cpus, self.memory / max(need, 1))))
        if wish > room:
            cpus, gpus = map(sum, zip(*nodes.values(), strict=True))
            raise InputError(
                f"{wish} worker(s) with {needs.cpus:g} CPUs and {needs.gpus:g} GPUs each can never "
                f"fit: {len(nodes)} node(s) have {cpus:g} CPUs and {gpus:g} GPUs in all"
            )
        self.count, self._parcel = wish, ray.put(parcel)
        self._load: Counter[str] = Counter()
        self._leases: dict[int, pool.Lease] = {}
        self._calls: dict[int, deque[Any]] = {}
        self._ended: SimpleQueue[tuple[int, deque[Any]]] = SimpleQueue()
        announce(f"Starting {wish} workers")
        for worker, node in enumerate([self._reserve(nodes) for _ in range(wish)]):
            self._hire(worker, node, nodes, fresh=False)

    def submit(self, worker: int, tasks: list[Task]) -> None:
        self._expect(worker, self._leases[worker].handle.work.remote(pickle.dumps(tasks)))

    def news(self, wait: float) -> list[News]:
        news: list[News] = []
        with suppress(Empty):
            while True:
                worker, calls = self._ended.get(timeout=0 if news else wait)
                while self._calls.get(worker) is calls and calls and calls[0].done():
                    news += self._outcome(worker, calls.popleft())
        return news

    def retire(self, worker: int) -> None:
        lease = self._leases.pop(worker)
        ray.kill(lease.handle)
        self._load[lease.node] -= 1
        del self._calls[worker]

    def close(self) -> None:
        for worker in [worker for worker, calls in self._calls.items() if calls]:
            self.retire(worker)
        for lease, call in [(each, each.handle.close.remote()) for each in self._leases.values()]:
            with suppress(RayError):
                ray.get(call, timeout=10)
                pool.release(lease)

    def _expect(self, worker: int, call: Any) -> None:
        calls, future = self._calls[worker], call.future()
        calls.append(future)
        future.add_done_callback(lambda _: self._ended.put((worker, calls)))

    def _outcome(self, worker: int, call: Future[bytes | None]) -> list[News]:
        try:
            answers = pickle.loads(data) if (data := call.result()) else [None]
            return [(worker, answer) for answer in answers]
        except RayError as error:
            if isinstance(error, RayTaskError) and isinstance(error.cause, RunError):
                raise error.cause from None
            node, nodes = self._leases[worker].node, pool.nodes()
            self.retire(worker)
            self._hire(worker, self._reserve(nodes, shun=node), nodes, fresh=True)
            return [(worker, Death(f"died ({cause_of(error)})"))]

    def _reserve(self, nodes: placement.Nodes, shun: str = "") -> str:
        if (node := placement.choose(self._needs, nodes, self._load, shun)) is None:
            raise RunError("the cluster has shrunk, and has no room left for a worker")
        self._load[node] += 1
        return node

    def _hire(self, worker: int, node: str, nodes: placement.Nodes, fresh: bool) -> None:
        self._leases[worker] = lease = pool.lease(node, self._needs, fresh)
        threads = max(1, int(self._needs.cpus or nodes[node].cpus / self._load[node]))
        self._calls[worker] = deque()
        self._expect(worker, lease.handle.hire.remote(self._parcel, threads))
