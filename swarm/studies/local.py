"""Inline runs, spread over this machine's CPUs in processes that end with this one."""

import os
from collections.abc import Generator, Iterable, Mapping
from multiprocessing.connection import Connection, wait

from swarm.base.children import Child
from swarm.studies.findings import Run
from swarm.studies.job import Job

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def spread(jobs: Iterable[Job], parcels: Mapping[str, bytes]) -> Generator[Run, None, None]:
    """The runs as they finish. `parcels` has each case's problem."""
    waiting, room = iter(jobs), _cpus()
    idle: list[Child] = []
    busy: dict[Child, Job] = {}
    try:
        while True:
            while len(busy) < room and (job := next(waiting, None)):
                child = (
                    idle.pop() if idle else Child(serve, os.environ | dict.fromkeys(_THREADS, "1"))
                )
                busy[child] = job
                child.send((job, parcels[job.case]))
            if not busy:
                return
            wait([child.link for child in busy], timeout=1)
            for child, job in list(busy.items()):
                try:
                    run = child.receive(timeout=0)
                    idle.append(child)
                except TimeoutError:
                    continue
                except ChildProcessError as error:
                    run = job.failed(f"the run's process {error}")
                del busy[child]
                yield run
    finally:
        for child in (*idle, *busy):
            child.close()


def serve(parent: Connection) -> None:
    while True:
        job, parcel = parent.recv()
        parent.send(job.run_parcel(parcel))


def _cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
