"""Carrying a planned run out, and keeping what comes of it."""

from dataclasses import replace

from swarm.base.errors import MismatchError, RunError
from swarm.core.checkpoint import Checkpoint
from swarm.core.coordinator import Coordinator
from swarm.core.result import Result
from swarm.core.result_building import result_of, why_nothing
from swarm.core.settings import Settings
from swarm.engines import inline
from swarm.engines.monitor import Monitor
from swarm.evaluation.shipping.problems import ship
from swarm.evaluation.shipping.shipment import Shipment
from swarm.evaluation.timeouts import release
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions
from swarm.records.folder import RunFolder


def shipment_for(problem: Problem, settings: Settings) -> Shipment | None:
    """The problem as it is now, if the engine sends it to other processes."""
    return None if settings.engine == "inline" else ship(problem)


def carry_out(monitor: Monitor, since: float, shipment: Shipment | None) -> Result:
    """`since` is when the user's call began, and `shipment` the problem for other processes.

    A failure raises, with the result so far attached.
    """
    coordinator, settings = monitor.coordinator, monitor.settings
    try:
        if shipment is None:
            final = inline.run(monitor)
        else:
            from swarm.engines.ray import engine

            final = engine.run(monitor, shipment.parcel)
    finally:
        release(coordinator.plan.problem.model)
    if isinstance(coordinator.failure, MismatchError) or not len(final.best):
        raise coordinator.failure or why_nothing(coordinator.plan, final)
    result = result_of(coordinator.plan, final, settings, monitor.began - since, monitor.notes)
    if monitor.folder:
        try:
            _keep(monitor.folder, final, result, coordinator)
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
