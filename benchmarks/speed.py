"""Evaluations per second of inline PSO against pygmo's, run in turn on the same work."""

from statistics import median
from time import perf_counter

import numpy as np
import pygmo

import swarm

VARIABLES, ISLANDS, POPULATION, ITERATIONS, REPEATS = 100, 16, 62, 500, 7


def ours(seed: int) -> tuple[float, float]:
    result = swarm.minimize(
        "cec2008-rosenbrock",
        variables=VARIABLES,
        algorithm="pso",
        islands=ISLANDS,
        population=POPULATION,
        iterations=ITERATIONS,
        engine="inline",
        seed=seed,
    )
    return result.nfev / result.seconds.search, result.fun / result.history.best[0]


def theirs(seed: int) -> tuple[float, float]:
    before = pygmo.population(pygmo.rosenbrock(VARIABLES), ISLANDS * POPULATION, seed=seed)
    began = perf_counter()
    after = pygmo.algorithm(pygmo.pso(gen=ITERATIONS, seed=seed)).evolve(before)
    seconds = perf_counter() - began
    evaluations = after.problem.get_fevals() - before.problem.get_fevals()
    return evaluations / seconds, after.champion_f[0] / before.champion_f[0]


if __name__ == "__main__":
    runs = np.array([(ours(seed), theirs(seed)) for seed in range(REPEATS)])
    assert (runs[:, :, 1] < 0.01).all(), "a contender did not optimise"
    for name, rates in zip(("swarm", "pygmo"), runs[:, :, 0].T, strict=True):
        print(f"{name}: {median(rates):,.0f} per second ({rates.min():,.0f} to {rates.max():,.0f})")
    print(f"ratio: {median(runs[:, 0, 0] / runs[:, 1, 0]):.1f}")
