"""The coordinator's side of a run on Ray."""

import os
import pickle
import sys
from collections import Counter
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

import ray

from swarm.base.errors import RunError
from swarm.core.outcome import Place
from swarm.core.report import Report
from swarm.core.settings import Settings
from swarm.engines.ray import placement, pool
from swarm.engines.ray.actor import Briefing
from swarm.engines.ray.control import CoordinatorLine
from swarm.engines.ray.sockets import Keys, Sockets
from swarm.engines.rehearsal import rehearse
from swarm.engines.supervisor import Supervisor
from swarm.problems.shipping import ship

WATCH_ACTORS = 0.05
"""Seconds between looks at Ray for actors that have died."""


def run(supervisor: Supervisor, settings: Settings) -> list[Place]:
    plan = supervisor.coordinator.plan
    problem = ship(plan.problem)
    rehearse(plan, range(plan.islands))  # Here, or every actor would compile for itself.
    private = pool.connect(settings.address, supervisor.announce)
    cpus = {
        node["NodeID"]: node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"]
    }
    actors = placement.count_actors(settings.actors, plan.islands, sum(cpus.values()))
    if actors > sum(cpus.values()) and settings.actors != "auto":
        supervisor.notes.append(
            f"{actors} actors shared {sum(cpus.values()):g} CPUs; "
            "--actors auto starts sooner and often runs faster."
        )
    keys = Keys.make()
    sockets = Sockets(keys)
    try:
        line = CoordinatorLine(sockets, ray.util.get_node_ip_address())
        briefing = Briefing(
            plan=pickle.dumps(replace(plan, problem=None)),  # type: ignore[arg-type]
            problem=problem,
            homes=placement.homes(plan.islands, actors),
            keys=keys,
            coordinator=line.address,
            eager=supervisor.callback is not None and plan.problem.objectives > 1,
            folder=str(Path.cwd()),
            path=[str(Path(entry).absolute()) for entry in sys.path] if private else _own_paths(),
            environment=_environment() if private else {},
        )
        return _Conductor(supervisor, line, briefing, placement.spread(actors, cpus), cpus).run()
    finally:
        sockets.close()


class _Conductor:
    def __init__(
        self,
        supervisor: Supervisor,
        line: CoordinatorLine,
        briefing: Briefing,
        nodes: list[str],
        cpus: dict[str, float],
    ) -> None:
        self.supervisor, self.coordinator = supervisor, supervisor.coordinator
        self.line, self.briefing = line, briefing
        self.leases = [pool.lease(node) for node in nodes]
        self.threads = {node: max(1, int(cpus[node]) // n) for node, n in Counter(nodes).items()}
        self.searching = set(range(len(nodes)))
        self.runs: list[Any] = []
        self._looked_at = 0.0

    def run(self) -> list[Place]:
        whole = False
        try:
            addresses, places = self._open()
            with self.supervisor.searching():
                whole = self._search(addresses)
        except ray.exceptions.RayError as error:
            raise RunError(f"an actor failed: {_cause(error)}") from error
        finally:
            if not whole:
                for lease in self.leases:
                    ray.kill(lease.handle)
        if whole:
            ray.get([lease.handle.close.remote() for lease in self.leases])
            for lease in self.leases:
                pool.release(lease)
        return [places[home] for home in self.briefing.homes]

    def _open(self) -> tuple[list[str], list[Place]]:
        self.supervisor.announce(f"Starting {len(self.leases)} actors")
        briefing = ray.put(self.briefing)
        answers = ray.get(
            [
                lease.handle.open.remote(briefing, number, self.threads[lease.node])
                for number, lease in enumerate(self.leases)
            ]
        )
        return [address for address, *_ in answers], [Place(*place) for _, *place in answers]

    def _search(self, addresses: list[str]) -> bool:
        """False if a second Ctrl-C left the actors in mid-run."""
        coordinator, directory = self.coordinator, ray.put(addresses)
        for number, lease in enumerate(self.leases):
            coordinator.enrol(number)
            self.runs.append(lease.handle.run.remote(directory))
        try:
            self._keep_time()
            self._stop_all()
            for number in range(len(self.leases)):
                self.line.order(number, coordinator.floor, wait=True, close=True)
            for number, data in enumerate(ray.get(self.runs)):
                coordinator.receive(number, Report.read(data))
        except KeyboardInterrupt:
            coordinator.stop("interrupted")
            return False
        return True

    def _keep_time(self) -> None:
        coordinator, plan = self.coordinator, self.coordinator.plan
        told = coordinator.floor
        while True:
            self._listen()
            self.supervisor.attend()
            if coordinator.over:
                return
            if coordinator.floor > told and plan.max_lag < inf:
                told = coordinator.floor
                for number in self.searching:
                    self.line.order(number, told, wait=plan.lockstep)

    def _stop_all(self) -> None:
        for number in self.searching:
            self.line.order(number, 0, wait=False, stop=True)
            self.leases[number].handle.halt.remote(self.briefing.keys)
        while self.searching:
            self._listen()

    def _listen(self) -> None:
        for number, report in self.line.reports(WATCH_ACTORS, most=4 * len(self.leases)):
            self.coordinator.receive(number, report)
            if report.finished:
                self.searching.discard(number)
        if self.supervisor.elapsed - self._looked_at > WATCH_ACTORS:
            self._looked_at = self.supervisor.elapsed
            ended, _ = ray.wait(self.runs, timeout=0)
            ray.get(ended)  # No run ends before the order to close, except by an error.


def _cause(error: BaseException) -> str:
    cause = getattr(error, "cause", None) or error
    return " ".join(f"{type(cause).__name__}: {cause}".split())[:500]


def _own_paths() -> list[str]:
    """Where the user's modules are, for nodes that share this file system."""
    paths = (Path(entry).absolute() for entry in sys.path)
    prefixes = {Path(sys.prefix), Path(sys.base_prefix)}
    return [str(path) for path in paths if prefixes.isdisjoint(path.parents)]


def _environment() -> dict[str, str]:
    """The user's own, which the private Ray's processes did not get whole."""
    given = {name: value for name, value in os.environ.items() if not name.startswith("RAY_")}
    return given | {"HOME": str(Path.home())}
