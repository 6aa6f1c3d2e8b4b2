"""The coordinator's side of a search on Ray: keeping time, checkpoints, and the orderly end."""

from math import inf

from swarm.base.errors import RunError
from swarm.engines.ray.control import CoordinatorLine, Order
from swarm.engines.ray.crew import Crew, Seat
from swarm.engines.supervisor import Supervisor

WATCH_ACTORS = 0.05
"""Seconds between looks at Ray for actors that have died."""


class Conductor:
    def __init__(self, supervisor: Supervisor, line: CoordinatorLine, crew: Crew) -> None:
        self.supervisor, self.coordinator = supervisor, supervisor.coordinator
        self.plan, self.line, self.crew = self.coordinator.plan, line, crew
        self._told = 0
        """The floor that the actors know of."""
        self._saving: set[Seat] | None = None
        """During a checkpoint, the seats that have yet to answer."""
        self._exact = True
        self._asked_at = self._looked_at = 0.0

    def run(self) -> bool:
        """Says whether every island was left at rest, with no message on its way."""
        crew, coordinator = self.crew, self.coordinator
        crew.assemble()
        with self.supervisor.searching():
            self._told = coordinator.floor
            crew.launch(crew.seats, self.supervisor.elapsed)
            try:
                self._keep_time()
                self._close()
            except KeyboardInterrupt:
                coordinator.stop("interrupted")
                return False
        if all(place.lost for place in coordinator.known.places):
            coordinator.fail(RunError(f"every island was lost; the last to {crew.last_death}"))
        return all(seat.state == "closed" for seat in crew.seats)

    def _keep_time(self) -> None:
        coordinator, lockstep = self.coordinator, self.plan.lockstep
        while True:
            self._listen()
            self.supervisor.attend()
            if coordinator.over:
                return
            advanced = coordinator.floor > self._told
            if self._saving is None and (advanced or not lockstep):
                self._begin_checkpoint()
            if self._saving == set():
                self._saving = None
                self.supervisor.save(self._exact, self._asked_at)
            # In lockstep nobody moves during a checkpoint, which makes it exact.
            if advanced and self.plan.max_lag < inf and not (lockstep and self._saving):
                self._told = coordinator.floor
                for seat in self._seats("searching"):
                    self._order(seat, wait=lockstep)

    def _begin_checkpoint(self) -> None:
        if self.supervisor.checkpoint_due:
            self._saving, self._asked_at = (
                set(self._seats("searching", "stopped")),
                self.supervisor.elapsed,
            )
            self._exact = self.plan.lockstep and len(self._saving) == len(self.crew.seats)
            for seat in self._saving:
                self._order(seat, wait=self.plan.lockstep, save=True)

    def _close(self) -> None:
        crew = self.crew
        for seat in self._seats("opening"):
            crew.vacate(seat)
        for seat in self._seats("searching"):
            self._order(seat, wait=False, stop=True)
            seat.lease.handle.halt.remote(crew.keys)
        while self._seats("searching"):
            self._listen()
        for seat in self._seats("stopped"):
            self._order(seat, wait=True, close=True)
        while self._seats("stopped"):
            self._look_at_actors(WATCH_ACTORS)

    def _listen(self) -> None:
        for group, report in self.line.reports(WATCH_ACTORS, most=4 * len(self.crew.seats)):
            if seat := self.crew.by_group.get(group):
                self.coordinator.receive(group, report)
                if report.finished:
                    seat.state = "stopped"
                if report.saved and self._saving:
                    self._saving.discard(seat)
        if self.supervisor.elapsed - self._looked_at > WATCH_ACTORS:
            self._look_at_actors()

    def _look_at_actors(self, wait: float = 0.0) -> None:
        self._looked_at = self.supervisor.elapsed
        for seat in self.crew.changes(wait):
            if seat.state == "closed":
                continue
            self._exact = False
            if self._saving:
                self._saving.discard(seat)
            for other in self._seats("searching", "stopped"):
                self._order(other, wait=False, move=(seat.number, *seat.listed))
            if seat.state == "ready":
                self.crew.launch([seat], self.supervisor.elapsed)

    def _order(
        self,
        seat: Seat,
        *,
        wait: bool,
        stop: bool = False,
        close: bool = False,
        save: bool = False,
        move: tuple[int, int, str] | None = None,
    ) -> None:
        """With `wait`, the group first takes every frame that is known to be on its way."""
        expect = self.line.on_its_way(seat.group) if wait else {}
        living = {group: n for group, n in expect.items() if group in self.crew.by_group}
        self.line.order(seat.group, Order(self._told, living, stop, close, save, move))

    def _seats(self, *states: str) -> list[Seat]:
        return [seat for seat in self.crew.seats if seat.state in states]
