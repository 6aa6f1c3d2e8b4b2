"""A run with every choice made: all that an engine needs, and all that an actor is sent."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from swarm import algorithms
from swarm.algorithms.optimiser import Context, Optimiser
from swarm.base.arrays import Matrix
from swarm.base.checked import Checked
from swarm.base.streams import stream
from swarm.core.links import Links
from swarm.evaluation.crosscheck import Reference
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions
from swarm.topologies.topology import Topology


class Opening(NamedTuple):
    """The caller's first evaluations, with which island 0 begins."""

    trial: Solutions
    repeat: int = 0
    """So many of the last are evaluated again by the island, for the check."""
    unused: int = 0
    """Further calls that gave nothing to use."""

    @property
    def nfev(self) -> int:
        return len(self.trial) + self.unused

    @property
    def repeated(self) -> Matrix:
        return self.trial.x[len(self.trial) - self.repeat :]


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
    opening: Opening
    recorded: bool
    """The run is kept in a folder, so groups report their trace and their final state."""
    reference: Reference | None = None
    """What the caller got for the points that are repeated."""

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
