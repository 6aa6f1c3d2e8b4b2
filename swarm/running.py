"""Carrying a planned run out, and keeping what comes of it."""

from dataclasses import replace

from swarm.base.errors import RunError
from swarm.core.checkpoint import Checkpoint
from swarm.core.coordinator import Coordinator
from swarm.core.outcome import result_of, why_nothing
from swarm.core.result import Result
from swarm.engines import inline
from swarm.engines.supervisor import Supervisor
from swarm.evaluation.declaration import release
from swarm.problems.solutions import Solutions
from swarm.records.folder import RunFolder


def carry_out(supervisor: Supervisor, since: float) -> Result:
    """`since` is when the user's call began. A failure raises, with the result so far attached."""
    coordinator, settings = supervisor.coordinator, supervisor.settings
    try:
        if settings.engine == "inline":
            final = inline.run(supervisor)
        else:
            from swarm.engines.ray import engine

            final = engine.run(supervisor)
    finally:
        release(coordinator.plan.problem)
    if not len(final.best):
        raise coordinator.failure or why_nothing(coordinator.plan, final)
    result = result_of(
        coordinator.plan, final, settings, supervisor.began - since, supervisor.notes
    )
    if supervisor.folder:
        try:
            _keep(supervisor.folder, final, result, coordinator)
        except RunError as error:
            coordinator.fail(error)
    if coordinator.failure:
        coordinator.failure.result = result
        raise coordinator.failure
    return result


def _keep(folder: RunFolder, final: Checkpoint, result: Result, coordinator: Coordinator) -> None:
    if final.complete:
        folder.save(replace(final, saved={}))
    elif final.exact or not (coordinator.plan.lockstep and final.unbroken):
        folder.save(final)
    # Otherwise the last exact checkpoint stays: from it, lockstep finds the same points again.
    if last := [solutions for _, solutions in sorted(coordinator.generation.items())]:
        folder.keep_generation(Solutions.join(last), result.problem)
    folder.finish(result)
