"""The actors of a run: hiring them, noticing their deaths and replacing them."""

import pickle
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from time import perf_counter
from typing import Any, Literal, Self

import ray
from ray.exceptions import RayError, RayTaskError

from swarm.base.errors import RunError
from swarm.core.coordinator import Coordinator
from swarm.core.update import Update
from swarm.engines.ray import placement, pool
from swarm.engines.ray.actor import Briefing

LONGEST_RESTART = 120.0
"""Seconds after which a replacement that has not opened counts as dead."""


@dataclass(eq=False)
class Seat:
    """Some islands, and the actor that runs them now."""

    number: int
    islands: list[int] = field(default_factory=list)
    state: Literal["vacant", "opening", "ready", "searching", "stopped", "closed"] = "vacant"
    group: int = -1
    address: str = ""
    deaths: int = 0
    lease: Any = None
    call: Any = None
    hired_at: float = 0.0

    @property
    def listed(self) -> tuple[int, str]:
        """Its entry in the other actors' directories."""
        return (-1, "") if self.state in ("vacant", "opening") else (self.group, self.address)


class Membership:
    def __init__(
        self,
        coordinator: Coordinator,
        briefing: Briefing,
        needs: placement.Resources,
        restarts: int,
    ) -> None:
        self.coordinator = coordinator
        self.seats = [Seat(number) for number in range(briefing.homes[-1] + 1)]
        for island, home in enumerate(briefing.homes):
            self.seats[home].islands.append(island)
        self.by_group: dict[int, Seat] = {}
        self.last_death = ""
        self._briefing, self._needs, self._restarts = ray.put(briefing), needs, restarts
        self._groups = count()
        self._load: Counter[str] = Counter()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        closed = [seat.lease for seat in self.seats if seat.state == "closed"]
        for seat in self.seats:
            if seat.state not in ("closed", "vacant"):
                ray.kill(seat.lease.handle)
        for lease, call in [(lease, lease.handle.close.remote()) for lease in closed]:
            with suppress(RayError):
                ray.get(call, timeout=10)
                pool.release(lease)

    def assemble(self) -> None:
        """Open an actor for every seat. One that died while idle costs no restart."""
        nodes = pool.nodes()
        chosen = [self._reserve(nodes) for _ in self.seats]
        for seat, node in zip(self.seats, chosen, strict=True):
            self._hire(seat, node, nodes, fresh=False)
        for seat in self.seats:
            for attempts_left in (2, 1, 0):
                if self._collect(seat):
                    break
                if not attempts_left:
                    raise RunError(f"an actor could not start: {self.last_death}")
                self._dismiss(seat)
                nodes = pool.nodes()
                self._hire(seat, self._reserve(nodes), nodes, fresh=True)

    def launch(self, seats: list[Seat], elapsed: float) -> None:
        directory = ray.put([seat.listed for seat in self.seats])
        for seat in seats:
            seat.call = seat.lease.handle.run.remote(directory, self.coordinator.floor, elapsed)
            seat.state = "searching"

    def changes(self, wait: float = 0.0) -> Iterator[Seat]:
        """The seats whose actor has opened, closed or died."""
        calls = {seat.call: seat for seat in self.seats if seat.call}
        ended, _ = (
            ray.wait(list(calls), num_returns=len(calls), timeout=wait) if calls else ([], [])
        )
        for call, seat in calls.items():
            overdue = seat.state == "opening" and perf_counter() > seat.hired_at + LONGEST_RESTART
            if call in ended or overdue:
                if not (call in ended and self._collect(seat)):
                    self._replace(seat)
                yield seat

    def vacate(self, seat: Seat) -> None:
        self._dismiss(seat)
        self.coordinator.bury(seat.group)

    def _replace(self, seat: Seat) -> None:
        coordinator, unfinished = self.coordinator, seat.state != "stopped"
        wanted = unfinished and not coordinator.over
        self.vacate(seat)
        seat.deaths += 1
        if not wanted:
            return
        nodes = pool.nodes()
        node = self._reserve(nodes, shun=seat.lease.node)
        if node and seat.deaths <= self._restarts:
            restarts = coordinator.known.places[seat.islands[0]].restarts + 1
            coordinator.settle(seat.islands, restarts=restarts)
            self._hire(seat, node, nodes, fresh=True)
        else:
            coordinator.settle(seat.islands, lost=True)

    def _reserve(self, nodes: placement.Nodes, shun: str = "") -> str | None:
        if node := placement.choose(self._needs, nodes, self._load, shun):
            self._load[node] += 1
        return node

    def _hire(self, seat: Seat, node: str | None, nodes: placement.Nodes, fresh: bool) -> None:
        if node is None:
            raise RunError("the cluster has shrunk, and has no room left for an actor")
        seat.lease, seat.hired_at = pool.lease(node, self._needs, fresh), perf_counter()
        if seat.group < 0 or seat.deaths:  # What the dead one still sends must not count as new.
            seat.group = next(self._groups)
        self.by_group[seat.group], seat.state = seat, "opening"
        past = pickle.dumps(self.coordinator.enrol(seat.group, seat.islands))
        cpus = self._needs.cpus or nodes[node].cpus / self._load[node]
        seat.call = seat.lease.handle.open.remote(self._briefing, past, seat.group, cpus)

    def _collect(self, seat: Seat) -> bool:
        """Take the answer to the seat's call. False if its actor has died."""
        call, seat.call = seat.call, None
        try:
            answer = ray.get(call)
        except RayTaskError as error:
            if isinstance(error.cause, RunError):
                raise error.cause from None
            raise RunError(f"an actor failed: {cause_of(error.cause)}") from error
        except RayError as error:
            self.last_death = cause_of(error)
            return False
        if seat.state == "opening":
            seat.address, node, pid = answer
            seat.state = "ready"
            self.coordinator.settle(seat.islands, node=node, pid=pid, lost=False)
        else:
            seat.state = "closed"
            self.coordinator.receive(seat.group, Update.read(answer))
        return True

    def _dismiss(self, seat: Seat) -> None:
        ray.kill(seat.lease.handle)  # It may only be out of reach.
        self._load[seat.lease.node] -= 1
        del self.by_group[seat.group]
        seat.state, seat.call = "vacant", None


def cause_of(error: BaseException) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return f"{type(error).__name__}: {lines[-1] if lines else ''}"[:400]
