"""A run on workers over again, in one process, in the order of its events."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from swarm.core.coordinator import Coordinator
from swarm.core.dispatch.dispatcher import Dispatcher
from swarm.engines.replay import Divergence
from swarm.evaluation.log import Row
from swarm.evaluation.trial import rows_of
from swarm.evaluation.worker import Task, call


def replay_events(coordinator: Coordinator, events: Iterable[Sequence[Any]]) -> None:
    """An evaluation that failed is taken on trust: it may have ended its worker."""
    dispatcher, problem = Dispatcher(coordinator), coordinator.plan.problem
    try:
        for event in events:
            if event[0] == "give":
                row, where = Row(*event[2:]), f"evaluation {dispatcher.state.rows + 1:,}"
                if not dispatcher.holds(event[1], row.x):
                    raise Divergence(f"{where}: the islands asked for another point")
                if np.isfinite([*row.f, row.violation]).all():
                    answer = call(problem.model, Task(0, row.x[None], problem.objectives))
                    (again,) = rows_of(problem, row.x[None], answer)
                    if not np.array_equal([*row.f, row.violation], [*again.f, again.violation]):
                        raise Divergence(f"{where}: the objective gave other values")
            dispatcher.repeat([event])
    finally:
        dispatcher.sync()
