"""Inline runs, spread over this machine's CPUs in processes that end with this one.

A worker imports nothing of the caller's script, which therefore needs no `__main__` guard.
"""

import os
import subprocess
import sys
from collections.abc import Generator, Iterable, Mapping
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, Pipe, wait

from swarm.base.processes import ending, process_group
from swarm.studies.findings import Run
from swarm.studies.job import Job

_START = "import sys; sys.path[:] = sys.argv[2:]; import swarm.studies.local as m; m.serve()"
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class _Worker:
    def __init__(self) -> None:
        self.link, theirs = Pipe()
        with ExitStack() as stack, theirs:
            stack.enter_context(self.link)
            words = [sys.executable, "-u", "-c", _START, str(theirs.fileno()), *map(str, sys.path)]
            group = process_group(
                words,
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | dict.fromkeys(_THREADS, "1"),
            )
            self.process = stack.enter_context(group)
            self.close = stack.pop_all().close

    def begin(self, job: Job, parcel: bytes) -> None:
        with suppress(ConnectionError):  # `outcome` finds that it died.
            self.link.send((job, parcel))

    def outcome(self, job: Job) -> Run | None:
        """None while it works. A worker that died is closed."""
        dead = self.process.poll() is not None
        with suppress(EOFError, OSError):
            if self.link.poll():
                return self.link.recv()
            if not dead:
                return None
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        self.close()
        return job.failed(f"the run's process {ending(self.process.returncode)}")


def spread(jobs: Iterable[Job], parcels: Mapping[str, bytes]) -> Generator[Run, None, None]:
    """The runs as they finish. `parcels` has each case's problem."""
    waiting, room = iter(jobs), _cpus()
    workers: list[_Worker] = []
    busy: dict[_Worker, Job] = {}
    try:
        while True:
            while len(busy) < room and (job := next(waiting, None)):
                workers = [worker for worker in workers if not worker.link.closed]
                if len(workers) == len(busy):
                    workers.append(_Worker())
                idle = next(worker for worker in workers if worker not in busy)
                busy[idle] = job
                idle.begin(job, parcels[job.case])
            if not busy:
                return
            wait([worker.link for worker in busy], timeout=1)
            for worker, job in list(busy.items()):
                if run := worker.outcome(job):
                    del busy[worker]
                    yield run
    finally:
        for worker in workers:
            worker.close()


def serve() -> None:
    """A worker's whole life."""
    os.set_inheritable(int(sys.argv[1]), False)
    with Connection(int(sys.argv[1])) as parent, suppress(EOFError, ConnectionError):
        while True:
            job, parcel = parent.recv()
            parent.send(job.run_parcel(parcel))


def _cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
