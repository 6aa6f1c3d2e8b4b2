"""The run's ties to the outside, on any engine: the clock, Ctrl-C, the callback and the display."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

from swarm.core.coordinator import Coordinator
from swarm.core.outcome import progress_of
from swarm.core.result import Ending, Progress, Seconds

Callback = Callable[[Progress], object]
Watch = Callable[[str | Progress], None]

REFRESH = 0.2
"""Seconds between full reports, and between updates of a display."""


class Supervisor:
    def __init__(
        self, coordinator: Coordinator, callback: Callback | None, watch: Watch | None, since: float
    ) -> None:
        self.coordinator, self.callback, self._watch = coordinator, callback, watch
        self.halt = threading.Event()
        self.notes: list[str] = []
        self._since = since
        self._began = self._ended = self._shown = 0.0
        self._called_at = 0
        self._signalled = False

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._began

    @property
    def seconds(self) -> Seconds:
        return Seconds(startup=self._began - self._since, search=self._ended - self._began)

    def announce(self, phase: str) -> None:
        if self._watch:
            self._watch(phase)

    @contextmanager
    def searching(self) -> Iterator[None]:
        """Time the search. Within it, the time limit, SIGINT and SIGTERM set `halt`."""
        limit = self.coordinator.plan.seconds
        timer = threading.Timer(limit or 0, self._stop, ["seconds"])
        handlers = {}
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                handlers[number] = signal.signal(number, self._on_signal)
        self._began = perf_counter()
        try:
            if limit:
                timer.start()
            yield
        finally:
            self._ended = perf_counter()
            timer.cancel()
            for number, handler in handlers.items():
                signal.signal(number, handler or signal.SIG_DFL)

    def attend(self) -> None:
        """Pass on what the coordinator has learned since the last call."""
        coordinator, now = self.coordinator, self.elapsed
        if self.callback and coordinator.floor > self._called_at and not coordinator.ending:
            self._called_at = coordinator.floor
            try:
                if self.callback(progress_of(coordinator, now)):
                    self._stop("callback")
            except StopIteration:
                self._stop("callback")
            except KeyboardInterrupt:
                self._stop("interrupted")
        if self._watch and now >= self._shown:
            self._shown = now + REFRESH
            self._watch(progress_of(coordinator, now))

    def _stop(self, ending: Ending) -> None:
        self.coordinator.stop(ending)
        self.halt.set()

    def _on_signal(self, *_: object) -> None:
        if self._signalled:  # The second one does not wait for the evaluations under way.
            raise KeyboardInterrupt
        self._signalled = True
        self._stop("interrupted")
