"""Workers as Ray actors, which Ray places, and which are kept warm for the next run."""

import pickle
from collections import Counter, deque
from collections.abc import Callable
from contextlib import suppress
from math import inf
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
    remote = queues = True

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
        announce(f"Starting {wish} workers")
        for worker, node in enumerate([self._reserve(nodes) for _ in range(wish)]):
            self._hire(worker, node, nodes, fresh=False)

    def submit(self, worker: int, task: Task) -> None:
        self._calls[worker].append(self._leases[worker].handle.work.remote(pickle.dumps(task)))

    def news(self, wait: float) -> list[News]:
        firsts = {calls[0]: worker for worker, calls in self._calls.items() if calls}
        ended = ray.wait(list(firsts), timeout=wait)[0] if firsts else []
        if ended:
            ended = ray.wait(list(firsts), num_returns=len(firsts), timeout=0)[0]
        with suppress(RayError):  # All in one call, unless one of them has failed.
            answers = ray.get(ended)
            return [self._answered(firsts[c], each) for c, each in zip(ended, answers, strict=True)]
        return [self._outcome(firsts[call], call) for call in ended]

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

    def _answered(self, worker: int, answer: bytes | None) -> News:
        self._calls[worker].popleft()
        return worker, pickle.loads(answer) if answer else None

    def _outcome(self, worker: int, call: Any) -> News:
        try:
            return self._answered(worker, ray.get(call))
        except RayError as error:
            if isinstance(error, RayTaskError) and isinstance(error.cause, RunError):
                raise error.cause from None
            node, nodes = self._leases[worker].node, pool.nodes()
            self.retire(worker)
            self._hire(worker, self._reserve(nodes, shun=node), nodes, fresh=True)
            return worker, Death(f"died ({cause_of(error)})")

    def _reserve(self, nodes: placement.Nodes, shun: str = "") -> str:
        if (node := placement.choose(self._needs, nodes, self._load, shun)) is None:
            raise RunError("the cluster has shrunk, and has no room left for a worker")
        self._load[node] += 1
        return node

    def _hire(self, worker: int, node: str, nodes: placement.Nodes, fresh: bool) -> None:
        self._leases[worker] = lease = pool.lease(node, self._needs, fresh)
        threads = max(1, int(self._needs.cpus or nodes[node].cpus / self._load[node]))
        self._calls[worker] = deque([lease.handle.hire.remote(self._parcel, threads)])
