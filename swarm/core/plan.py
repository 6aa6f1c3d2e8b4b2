"""A run with every choice made: all that an engine needs, and all that an actor is sent."""

from dataclasses import dataclass
from typing import Literal

from swarm import algorithms
from swarm.algorithms.optimiser import Context, Optimiser
from swarm.base.arrays import Matrix
from swarm.base.checked import Checked
from swarm.base.streams import stream
from swarm.core.links import Links
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions
from swarm.topologies.topology import Topology


@dataclass(frozen=True)
class Role:
    """What one island runs."""

    algorithm: str
    options: Checked
    population: int
    index: int
    peers: int
    start: Matrix
    quota: float
    """Its share of the evaluations; infinite without such a budget."""


@dataclass(frozen=True)
class Plan:
    problem: Problem
    roles: tuple[Role, ...]
    topology: Topology
    links: Links
    seed: int
    iterations: float
    """Infinite without such a budget, as `max_lag` is without a bound."""
    max_lag: float
    seconds: float | None
    goal: float
    """The minimised value at which the run stops; -inf without a target."""
    patience: int | None
    horizon: int
    pace: Literal["horizon", "budget", "clock"]
    """What drives schedules: the horizon alone, also the evaluations spent, or the time spent."""
    send_every: int | None
    trial: Solutions
    """Island 0's first points, which were evaluated to check the user's function."""
    recorded: bool
    """The run is kept in a folder, so groups report their trace and their final state."""

    @property
    def islands(self) -> int:
        return len(self.roles)

    @property
    def lockstep(self) -> bool:
        return self.max_lag == 0

    def time_spent(self, elapsed: float) -> float:
        """The share of the time budget that is used, in thousandths, where that sets the pace."""
        if self.pace != "clock" or not self.seconds:
            return 0.0
        return min(round(elapsed / self.seconds, 3), 1.0)

    def optimiser(self, island: int) -> Optimiser:
        role, rng = self.roles[island], stream(self.seed, "search", island)
        return algorithms.get(role.algorithm).build(self._context(role), role.options, rng)

    def label(self, island: int) -> str:
        role = self.roles[island]
        label = algorithms.get(role.algorithm).label
        return label(self._context(role), role.options) if label else role.algorithm

    def _context(self, role: Role) -> Context:
        problem = self.problem
        return Context(
            *problem.search_box(),
            problem.objectives,
            role.population,
            role.start,
            role.index,
            role.peers,
            problem.integer,
            problem.constraints > 0,
            min(role.quota, self.horizon * role.population),
        )
