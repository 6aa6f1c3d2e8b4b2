"""All islands in the calling process, in lockstep."""

import os
import platform

from swarm.core.group import Group
from swarm.core.outcome import Place
from swarm.engines.rehearsal import rehearse
from swarm.engines.supervisor import REFRESH, Supervisor


def run(supervisor: Supervisor) -> list[Place]:
    coordinator = supervisor.coordinator
    plan = coordinator.plan
    rehearse(plan, range(plan.islands))
    group = Group(plan, range(plan.islands), supervisor.halt)
    coordinator.enrol(0)
    with supervisor.searching():
        elapsed = due = 0.0
        while not coordinator.over:
            group.iterate(plan.time_spent(elapsed))
            elapsed = supervisor.elapsed
            if supervisor.callback or group.finished or elapsed >= due:
                due = elapsed + REFRESH
                if supervisor.halt.is_set() and not group.failure:
                    coordinator.stop("interrupted")
                coordinator.receive(0, group.report(full=True))
                supervisor.attend()
    return [Place(platform.node(), os.getpid())] * plan.islands
