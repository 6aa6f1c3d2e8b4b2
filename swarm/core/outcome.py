"""What the coordinator has gathered, in the user's terms: as progress, and as the result."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from swarm.base.errors import RunError
from swarm.core.coordinator import Coordinator
from swarm.core.result import Ending, IslandRecord, Progress, Result, Seconds
from swarm.core.settings import Settings
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions


class Place(NamedTuple):
    """Where an island ran."""

    node: str
    pid: int
    restarts: int = 0


def progress_of(coordinator: Coordinator, seconds: float) -> Progress:
    plan, total, best = coordinator.plan, coordinator.total, coordinator.best()
    x, fun = _answer(best, plan.problem) if len(best) else (None, None)
    fraction = max(
        coordinator.floor / plan.iterations,
        total.nfev / sum(role.quota for role in plan.roles),
        seconds / plan.seconds if plan.seconds else 0.0,
    )
    return Progress(
        iteration=coordinator.floor,
        nfev=total.nfev,
        messages=total.messages,
        bytes=total.bytes,
        seconds=seconds,
        fraction=min(fraction, 1.0),
        x=x,
        fun=fun,
        feasible=bool(len(best) and best.violation[0] == 0),
    )


def result_of(
    coordinator: Coordinator,
    settings: Settings,
    places: Sequence[Place],
    seconds: Seconds,
    notes: Sequence[str] = (),
) -> Result:
    plan, problem, best = coordinator.plan, coordinator.plan.problem, coordinator.best()
    standings = coordinator.standings()
    _, counts, evaluations, skips = zip(*standings, strict=True)
    iterations, nfev, skipped = max(counts), sum(evaluations), sum(skips)
    if not len(best):
        if coordinator.ending == "interrupted":
            raise KeyboardInterrupt
        if not nfev:
            raise RunError("the time ran out before any point was evaluated")
        raise RunError(f"none of the {nfev:,} evaluations of {problem.name} gave a finite value")
    violation = float(best.violation[0])
    reached = violation == 0 and bool(best.f[0, 0] <= plan.goal)
    spent: Ending = "iterations" if iterations >= plan.iterations else "evaluations"
    ending = "target" if reached else coordinator.ending or spent
    missed = plan.goal > -np.inf and not reached
    message = {
        "target": f"reached the target after {iterations:,} iterations",
        "iterations": f"completed {iterations:,} iterations",
        "evaluations": f"spent {nfev:,} evaluations",
        "seconds": f"used its {plan.seconds or 0:g} seconds",
        "callback": f"stopped by the callback after {iterations:,} iterations",
        "interrupted": f"interrupted after {iterations:,} iterations",
    }[ending]
    if violation:
        message += f"; no feasible point was found (least violation {violation:.6g})"
    elif missed:
        message += "; the target was not reached"
    if skipped:
        notes = [*notes, f"{skipped:,} of {nfev:,} evaluations gave no finite value."]
    x, fun = _answer(best, problem)
    return Result(
        x=x,
        fun=fun,
        success=not (violation or missed or ending == "interrupted"),
        message=message,
        violation=violation,
        nfev=nfev,
        skipped=skipped,
        iterations=iterations,
        ending=ending,
        seed=plan.seed,
        lag=coordinator.lag,
        seconds=seconds,
        traffic=coordinator.traffic(),
        indicators=_indicators(best, problem),
        notes=tuple(notes),
        islands=tuple(
            IslandRecord(number, role.algorithm, place.node, place.pid, done, used, place.restarts)
            for (number, done, used, _), role, place in zip(
                standings, plan.roles, places, strict=True
            )
        ),
        history=coordinator.chronicle.history(float(problem.signs[0])),
        settings=settings,
        problem=problem,
    )


def _answer(best: Solutions, problem: Problem) -> tuple[Any, Any]:
    x, f = problem.valid(best.x), best.f * problem.signs
    if problem.objectives == 1:
        return x[0].copy(), float(f[0, 0])
    order = np.argsort(f[:, 0], kind="stable")
    return x[order], f[order]


def _indicators(best: Solutions, problem: Problem) -> dict[str, float]:
    if problem.front is None or best.violation[0]:
        return {}
    from swarm.indicators import summary

    return summary(best.f, problem.front() * problem.signs)
