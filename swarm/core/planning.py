"""From settings and a problem to a plan: defaults are filled in, and misfits refused."""

from math import ceil, inf

import numpy as np

from swarm import algorithms, topologies
from swarm.algorithms.optimiser import Algorithm
from swarm.base.arrays import Matrix
from swarm.base.checked import Checked
from swarm.base.errors import InputError
from swarm.core.plan import Plan, Role
from swarm.core.settings import Settings
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions

ISLANDS = 4
ITERATIONS = 1000
MOST_NUMBERS = 10**9
"""Islands times population times variables: 8 GB for the positions alone."""


def check_names(settings: Settings) -> None:
    """Refuse what is wrong whatever the problem, before a costly function is called."""
    islands = settings.islands or ISLANDS
    if settings.algorithm:
        _options(algorithms.get(settings.algorithm), settings)
    topologies.build(settings.topology, islands, seed=0, horizon=1, fanout=settings.fanout)
    if settings.evaluations and settings.evaluations < islands:
        raise InputError(
            f"{islands} islands need at least {islands} evaluations; got {settings.evaluations}"
        )


def starting_points(settings: Settings, problem: Problem) -> Matrix:
    for point in settings.x0 or ():
        if len(point) != problem.variables:
            raise InputError(f"x0 needs {problem.variables} variables; got {len(point)}")
        for i, (value, (low, high)) in enumerate(zip(point, problem.bounds, strict=True)):
            if not low <= value <= high:
                raise InputError(f"x0[{i}] is {value:g}, outside its bounds {low:g}:{high:g}")
    return np.array(settings.x0 or (), dtype=np.float64).reshape(-1, problem.variables)


def fill_defaults(settings: Settings, problem: Problem) -> Settings:
    algorithm = algorithms.get(settings.algorithm or _default_algorithm(problem))
    _check_fit(algorithm, problem)
    islands = settings.islands or ISLANDS
    population = settings.population or algorithm.population
    if population < algorithm.least_population:
        raise InputError(
            f"{algorithm.name} needs a population of at least {algorithm.least_population}; "
            f"got {population}"
        )
    if islands * population * problem.variables > MOST_NUMBERS:
        raise InputError(
            f"islands x population x variables is limited to {MOST_NUMBERS:,}; "
            f"got {islands:,} x {population:,} x {problem.variables:,}"
        )
    filled = {
        "algorithm": algorithm.name,
        "options": _options(algorithm, settings).model_dump(),
        "islands": islands,
        "population": population,
    }
    if not (settings.iterations or settings.evaluations or settings.seconds):
        filled["iterations"] = ITERATIONS
        if settings.target is not None or settings.tolerance is not None:
            # The target may never come, so there is a limit; schedules end well before it.
            horizon = settings.horizon or max(500, 30 * problem.variables)
            filled |= {"horizon": horizon, "iterations": 10 * horizon}
    settings = settings.model_copy(update=filled)
    if settings.max_lag == "auto":
        length = _length(settings)
        lag = max(2, length // 100) if length else "none"
        settings = settings.model_copy(update={"max_lag": lag})
    return settings


def make_plan(settings: Settings, problem: Problem, trial: Solutions) -> Plan:
    """`settings` come from `fill_defaults`."""
    assert settings.seed is not None
    roles = _roles(settings, problem, trial)
    length = _length(settings)
    horizon = settings.horizon or length or ITERATIONS
    lag = settings.max_lag if isinstance(settings.max_lag, int) else inf
    return Plan(
        problem=problem,
        roles=roles,
        topology=topologies.build(
            settings.topology,
            len(roles),
            seed=settings.seed,
            horizon=horizon,
            fanout=settings.fanout,
        ),
        seed=settings.seed,
        iterations=settings.iterations or inf,
        max_lag=0 if settings.engine == "inline" else lag,
        seconds=settings.seconds,
        goal=_goal(settings, problem),
        horizon=horizon,
        pace="horizon" if settings.horizon else "budget" if length else "clock",
        send_every=settings.send_every,
        trial=trial,
    )


def _default_algorithm(problem: Problem) -> str:
    if problem.objectives == 1:
        return "pso"
    return "mopso-sigma" if problem.objectives <= 3 else "dmopso"


def _check_fit(algorithm: Algorithm, problem: Problem) -> None:
    if algorithm.objectives not in ("any", "one" if problem.objectives == 1 else "several"):
        takes = "one objective" if algorithm.objectives == "one" else "several objectives"
        raise InputError(
            f"{algorithm.name} takes {takes}, and {problem.name} has {problem.objectives} "
            f"(try {_default_algorithm(problem)})"
        )


def _options(algorithm: Algorithm, settings: Settings) -> Checked:
    return algorithm.options.parse(settings.options, f"{algorithm.name} option")


def _length(settings: Settings) -> int | None:
    """The iterations that the budget allows; None when only time limits them."""
    assert settings.islands
    assert settings.population
    lengths = [settings.iterations] if settings.iterations else []
    if settings.evaluations:
        lengths.append(ceil(settings.evaluations / (settings.islands * settings.population)))
    return min(lengths, default=None)


def _roles(settings: Settings, problem: Problem, trial: Solutions) -> tuple[Role, ...]:
    assert settings.algorithm
    assert settings.islands
    assert settings.population
    islands, population, total = settings.islands, settings.population, settings.evaluations
    options = _options(algorithms.get(settings.algorithm), settings)
    points = starting_points(settings, problem)
    if len(points) > islands * population:
        raise InputError(f"x0 has {len(points)} points; the islands hold {islands * population}")
    starts = [points[island::islands] for island in range(islands)]
    starts[0] = np.concatenate([trial.x, starts[0][len(trial) :]])
    return tuple(
        Role(
            settings.algorithm,
            options,
            population,
            index=island,
            peers=islands,
            start=np.ascontiguousarray(starts[island]),
            quota=total // islands + (island < total % islands) if total else inf,
        )
        for island in range(islands)
    )


def _goal(settings: Settings, problem: Problem) -> float:
    if settings.target is None and settings.tolerance is None:
        return -inf
    if problem.objectives > 1:
        raise InputError(
            f"target and tolerance need one objective, and {problem.name} has {problem.objectives}"
        )
    sign = float(problem.signs[0])
    goals = [] if settings.target is None else [sign * settings.target]
    if settings.tolerance is not None:
        if problem.optimum is None:
            raise InputError(
                f"tolerance needs a known optimum, and {problem.name} has none (use target)"
            )
        goals.append(sign * problem.optimum + settings.tolerance)
    return max(goals)
