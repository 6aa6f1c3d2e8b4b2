"""This process's Ray and its idle actors, kept from one run to the next."""

import atexit
import os
import threading
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from swarm.engines.ray.actor import Actor
from swarm.engines.ray.placement import Resources
from swarm.engines.ray.startup import Connection

Handle = Any


class Lease(NamedTuple):
    """An actor, and the node that it was asked to run on."""

    handle: Handle
    node: str
    needs: Resources


_lock = threading.RLock()
_connection: Connection | None = None
"""None while Ray is down, or is the caller's own."""
_job: object = None
_idle: defaultdict[str, list[Handle]] = defaultdict(list)


def connect(address: str | None, announce: Callable[[str], None]) -> None:
    """Make sure of a Ray."""
    global _connection, _job
    address = address or os.environ.get("RAY_ADDRESS") or None
    with _lock:
        if _current_job() != _job:  # The caller has shut Ray down, or started another.
            _idle.clear()
            if _connection and not ray.is_initialized():
                _connection.close()
            _connection = None
        if _connection and _connection.address != address:
            close()
        if not ray.is_initialized():
            announce("Joining the Ray cluster" if address else "Starting Ray")
            _connection = Connection(address)
        _job = _current_job()


def is_ours() -> bool:
    """Whether this package, and not the caller, started or joined the Ray that is up."""
    return _connection is not None


def is_private() -> bool:
    return _connection is not None and _connection.address is None


def lease(node: str, needs: Resources, fresh: bool = False) -> Lease:
    with _lock:
        if _idle[node] and not (any(needs) or fresh):
            return Lease(_idle[node].pop(), node, needs)
    # Unless asked for, no CPU is reserved: more islands than cores would wait for ever.
    actor = _remote_actor.options(
        num_cpus=needs.cpus,
        num_gpus=needs.gpus,
        enable_task_events=False,  # Ray's record of each call costs more than the call.
        # An actor that reserves nothing goes to a random node, unless its affinity is hard.
        scheduling_strategy=NodeAffinitySchedulingStrategy(
            node, soft=any(needs), _spill_on_unavailable=any(needs)
        ),
    )
    return Lease(actor.remote(), node, needs)


def release(lease: Lease) -> None:
    if any(lease.needs):  # Idle, it would keep them from others.
        ray.kill(lease.handle)
        return
    with _lock:
        _idle[lease.node].append(lease.handle)


def nodes() -> dict[str, Resources]:
    return {
        node["NodeID"]: Resources(node["Resources"].get("CPU", 0), node["Resources"].get("GPU", 0))
        for node in ray.nodes()
        if node["Alive"]
    }


@atexit.register
def close() -> None:
    global _connection, _job
    with _lock:
        if _current_job() == _job:
            for handles in _idle.values():
                for handle in handles:
                    ray.kill(handle)
            if _connection:
                _connection.close()
        _idle.clear()
        _connection = _job = None


def _current_job() -> object:
    if not ray.is_initialized():
        return None
    context = ray.get_runtime_context()
    return context.get_node_id(), context.get_job_id()


_remote_actor: Any = ray.remote(Actor)
