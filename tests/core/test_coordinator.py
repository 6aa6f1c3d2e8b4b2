from swarm.core.checkpoint import Checkpoint
from swarm.core.coordinator import Coordinator
from swarm.core.history import Tally
from swarm.core.update import Update


def at(clock, best=0.0, finished=False):
    return Update(clock, finished, [Tally(clock, best)], {}, [], {})


def coordinator_of(plan, groups):
    coordinator = Coordinator(plan, Checkpoint.start(plan, {}))
    for group in range(groups):
        coordinator.enrol(group, [group])
    return coordinator


def test_the_floor_is_the_slowest_unfinished_group(plan_for):
    coordinator = coordinator_of(plan_for(max_lag=10), 2)
    coordinator.receive(0, at(3))
    coordinator.receive(1, at(9))
    assert (coordinator.floor, coordinator.known.lag) == (3, 5)
    coordinator.receive(0, at(4, finished=True))
    assert (coordinator.floor, coordinator.over) == (9, False)


def test_in_lockstep_all_complete_the_iteration_that_reached_the_target(plan_for):
    coordinator = coordinator_of(plan_for(max_lag=0, target=-1), 2)
    coordinator.receive(0, at(1, best=-2, finished=True))
    assert not coordinator.over
    coordinator.receive(1, at(1))
    assert coordinator.over
