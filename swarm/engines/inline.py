"""All islands in the calling process, in lockstep."""

import os
import platform

from swarm.core.checkpoint import Checkpoint
from swarm.core.coordinator import REVIEW
from swarm.core.group import Group
from swarm.core.report import REFRESH
from swarm.engines.rehearsal import rehearse
from swarm.engines.supervisor import Supervisor


def run(supervisor: Supervisor) -> Checkpoint:
    coordinator = supervisor.coordinator
    plan = coordinator.plan
    islands = range(plan.islands)
    rehearse(plan, islands)
    group = Group(plan, coordinator.enrol(0, islands), supervisor.halt)
    coordinator.settle(islands, node=platform.node(), pid=os.getpid(), lost=False)
    with supervisor.searching():
        elapsed, due = supervisor.elapsed, 0.0
        while not coordinator.over:
            if not group.finished:
                group.iterate(plan.time_spent(elapsed))
            elapsed = supervisor.elapsed
            if supervisor.callback or group.finished or elapsed >= due:
                due = elapsed + min(REFRESH, supervisor.settings.checkpoint_seconds)
                if supervisor.halt.is_set() and not group.failure:
                    coordinator.stop("interrupted")
                save = plan.recorded and supervisor.checkpoint_due
                coordinator.receive(0, group.report(full=True, save=save))
                if save:
                    supervisor.save(exact=True, since=elapsed)
                supervisor.attend()
            elif plan.patience and group.clock % REVIEW == 0:
                coordinator.receive(0, group.report(full=False))
        coordinator.receive(0, group.report(full=True, save=plan.recorded))
    return supervisor.conclude(exact=True)
