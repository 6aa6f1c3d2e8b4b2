"""The time that the wolves take: fuzzy beside plain."""

from statistics import median
from time import process_time

import numpy as np

import swarm

GWOS = ["gwo", "fuzzy-gwo-iter", "fuzzy-gwo-nfv"]
MOGWOS = ["mogwo", "fuzzy-mogwo-iter", "fuzzy-mogwo-nfv"]
REPEATS = 21


def ours(name: str, problem, population: int, iterations: int, seed: int):
    budget = {"population": population, "iterations": iterations}
    return swarm.minimize(
        problem, algorithm=name, islands=1, engine="inline", seed=seed, **budget
    ).fun


def seconds(run, *task) -> float:
    began = process_time()
    run(*task)
    return process_time() - began


def speed() -> None:
    print("| Algorithm | µs an iteration | Beside | µs an iteration | Time ratio |")
    print("|---" * 5 + "|")
    one = swarm.problems.get("rastrigin", variables=30), 30, 500
    several = swarm.problems.get("uf1", variables=10), 100, 500
    pairs = []
    for (plain, *fuzzy), task in ((GWOS, one), (MOGWOS, several)):
        pairs += [((ours, name, *task), (ours, plain, *task)) for name in fuzzy]
    for pair in pairs:
        times = [[seconds(*side, seed) / side[-1] for side in pair] for seed in range(REPEATS + 1)]
        mine, theirs = 1e6 * np.transpose(times[1:])  # The first run loads the kernels.
        sides = f"`{pair[0][1]}` | {median(mine):.0f} | `{pair[1][1]}` | {median(theirs):.0f}"
        print(f"| {sides} | {median(mine / theirs):.2f} |")


if __name__ == "__main__":
    speed()
