"""Setting up a run on Ray."""

import os
import pickle
import sys
from dataclasses import replace
from pathlib import Path

import ray

from swarm.core.checkpoint import Checkpoint
from swarm.engines.monitor import Monitor
from swarm.engines.ray import placement, pool
from swarm.engines.ray.actor import Briefing
from swarm.engines.ray.control import CoordinatorLine
from swarm.engines.ray.coordinator_loop import CoordinatorLoop
from swarm.engines.ray.membership import Membership
from swarm.engines.ray.sockets import Keys, Sockets
from swarm.engines.warmup import warm_up
from swarm.evaluation.shipping import ship


def run(monitor: Monitor) -> Checkpoint:
    plan, settings = monitor.coordinator.plan, monitor.settings
    problem = ship(plan.problem)
    warm_up(plan, range(plan.islands))  # Here, or every actor would compile for itself.
    private = pool.connect(settings.address, monitor.announce)
    nodes, needs = pool.nodes(), placement.Resources(settings.cpus or 0, settings.gpus or 0)
    actors = placement.count_actors(settings.actors, plan.islands, needs, nodes)
    if actors > (cpus := sum(node.cpus for node in nodes.values())) and not any(needs):
        monitor.notes.append(
            f"{actors} actors shared {cpus:g} CPUs; "
            "--actors auto starts sooner and often runs faster."
        )
    keys = Keys.make()
    sockets = Sockets(keys, settings.ports)
    try:
        line = CoordinatorLine(sockets, ray.util.get_node_ip_address())
        briefing = Briefing(
            plan=pickle.dumps(replace(plan, problem=None)),  # type: ignore[arg-type]
            problem=problem,
            homes=placement.homes(plan.islands, actors),
            keys=keys,
            ports=settings.ports,
            coordinator=line.address,
            eager=monitor.callback is not None and plan.problem.objectives > 1,
            folder=str(Path.cwd()),
            path=[str(Path(entry).absolute()) for entry in sys.path] if private else _own_paths(),
            environment=_environment() if private else {},
        )
        monitor.announce(f"Starting {actors} actors")
        with Membership(monitor.coordinator, briefing, needs, settings.max_restarts) as members:
            exact = CoordinatorLoop(monitor, line, members).run()
    finally:
        sockets.close()
    return monitor.conclude(exact)


def _own_paths() -> list[str]:
    """Where the user's modules are, for nodes that share this file system."""
    paths = (Path(entry).absolute() for entry in sys.path)
    prefixes = {Path(sys.prefix), Path(sys.base_prefix)}
    return [str(path) for path in paths if prefixes.isdisjoint(path.parents)]


def _environment() -> dict[str, str]:
    """The user's own, which the private Ray's processes did not get whole."""
    given = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("RAY_", "CUDA_VISIBLE"))
    }
    return given | {"HOME": str(Path.home())}
