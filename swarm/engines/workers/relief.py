"""A search that starts on another thread when the caller's first evaluation takes long."""

import signal
import threading
from collections.abc import Callable
from contextvars import copy_context
from typing import Self

from swarm.engines.workers.loop import WorkerLoop

PATIENCE = 0.5
"""Seconds for which the first evaluation may hold everything up."""


class Relief:
    """Within `with`, the caller makes that evaluation. Afterwards it takes `loop` over, if any.

    The evaluation stays on the caller's thread, since it may need signals or what that thread owns.
    """

    def __init__(self, start: Callable[[], WorkerLoop | None]) -> None:
        self.loop: WorkerLoop | None = None
        self._start, self._back = start, threading.Event()
        self._error: BaseException | None = None
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=copy_context().run, args=[self._run], daemon=True)
        on_main = threading.current_thread() is threading.main_thread()
        usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        self._interruptible = on_main and usual and hasattr(signal, "pthread_kill")
        self._interrupted = False

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: object) -> bool:
        """Ctrl-C is left to the loop, which may have something to show."""
        while True:
            try:
                with self._lock:
                    self._back.set()
                self._thread.join()
                break
            except KeyboardInterrupt as late:
                if error is not None:
                    raise
                error = late
        if self.loop and (self._error or not isinstance(error, KeyboardInterrupt | None)):
            self.loop.close()
        if self._error:
            raise self._error
        if self.loop and isinstance(error, KeyboardInterrupt):
            if not self._interrupted:
                self.loop.monitor.on_signal()
            return True
        if error and not kind:
            raise error
        return False

    def _run(self) -> None:
        if self._back.wait(PATIENCE):
            return
        try:
            self.loop = loop = self._start()
            while loop and not (self._back.is_set() or loop.done):
                loop.step()
        except BaseException as error:
            self._error = error
        with self._lock:
            if (self.loop or self._error) and self._interruptible and not self._back.is_set():
                self._interrupted = True
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
