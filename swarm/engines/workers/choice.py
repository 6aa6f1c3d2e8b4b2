"""Which workers a run gets."""

from collections.abc import Callable
from concurrent.futures import Executor

from swarm.core.settings import Settings
from swarm.engines.workers import capacity
from swarm.engines.workers.executor import Borrowed
from swarm.engines.workers.local import Here, Processes
from swarm.engines.workers.pool import Workers
from swarm.evaluation.shipping.shipment import Shipment
from swarm.problems.problem import Problem

BARE_WORKER = 60 << 20
"""Bytes of one that holds nothing of the function's."""


def start_workers(
    problem: Problem,
    shipment: Shipment | None,
    settings: Settings,
    executor: Executor | None,
    announce: Callable[[str], None],
    wish: int | None = None,
    growth: int = 0,
) -> Workers:
    """As many as the settings or the `wish` say, or else as the CPUs and the memory allow.

    `growth` is the memory that a call took in the caller. Without a shipment the caller works.
    """
    parcel = shipment.parcel if shipment else None
    if executor:
        return Borrowed(executor, problem.model, parcel)
    if not parcel:
        return Here(problem.model)
    wish = settings.workers or wish if isinstance(settings.workers, int) else wish
    need = BARE_WORKER + growth + 2 * sum(map(len, [*parcel.buffers.values(), parcel.versions[0]]))
    if settings.engine != "inline":
        from swarm.engines.ray.workers import Actors

        return Actors(parcel, settings, wish, need, announce)
    announce("Starting the workers")
    if wish:
        return Processes(parcel, wish)
    memory = capacity.memory()
    return Processes(parcel, max(1, min(capacity.cpus(), memory // need)), memory)
