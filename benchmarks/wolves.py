"""The wolves beside their papers and pygmo: `sphere`, `fronts`, `speed`, or all three."""

import sys
from statistics import mean, median
from time import process_time

import moocore
import numpy as np
import pygmo

import swarm

SPHERE = {"gwo": 1.39e-27, "fuzzy-gwo-iter": 8.98e-48, "fuzzy-gwo-nfv": 9.89e-59}
MOGWOS = ["mogwo", "fuzzy-mogwo-iter", "fuzzy-mogwo-nfv"]
IGD = {
    "uf1": (0.0964, 0.0880, 0.1055),
    "uf2": (0.0597, 0.0567, 0.0498),
    "uf4": (0.0960, 0.0881, 0.0922),
    "uf5": (0.3716, 0.4792, 0.3425),
    "uf7": (0.0826, 0.1035, 0.0779),
}
REPEATS = 21


def ours(name: str, problem, population: int, iterations: int, seed: int):
    budget = {"population": population, "iterations": iterations}
    return swarm.minimize(
        problem, algorithm=name, islands=1, engine="inline", seed=seed, **budget
    ).fun


def sphere() -> None:
    print("| Algorithm | Mean | The paper's | Mean, optimum moved to 30 |\n|---|---|---|---|")
    problems = [swarm.problems.get("sphere", variables=30, shift=shift) for shift in (0, 30)]
    for name, published in {**SPHERE, "pso": None}.items():
        centred, moved = (
            mean(ours(name, problem, 30, 500, seed) for seed in range(1, 31))
            for problem in problems
        )
        paper = f"{published:.1e}" if published else ""
        print(f"| `{name}` | {centred:.1e} | {paper} | {moved:.1e} |")


def fronts() -> None:
    print("| Problem | " + " | ".join(f"`{name}` | The paper's" for name in MOGWOS) + " |")
    print("|---" * 7 + "|")
    for label, row in IGD.items():
        problem = swarm.problems.get(label, variables=10)
        front, cells = problem.front(), [label]
        for name, published in zip(MOGWOS, row, strict=True):
            igd = [
                moocore.igd(ours(name, problem, 100, 1000, seed), front) for seed in range(1, 11)
            ]
            cells += [f"{mean(igd):.4f} ± {np.std(igd, ddof=1):.4f}", f"{published:.4f}"]
        print("| " + " | ".join(cells) + " |", flush=True)


def in_pygmo(name: str, problem, population: int, iterations: int, seed: int) -> float:
    algorithm = pygmo.algorithm(pygmo.gwo(gen=iterations - 1, seed=seed))
    return algorithm.evolve(pygmo.population(problem, population, seed=seed)).champion_f[0]


def seconds(run, *task) -> float:
    began = process_time()
    run(*task)
    return process_time() - began


def speed() -> None:
    print("| Algorithm | µs an iteration | Beside | µs an iteration | Time ratio |")
    print("|---" * 5 + "|")
    one = swarm.problems.get("rastrigin", variables=30), 30, 500
    several = swarm.problems.get("uf1", variables=10), 100, 500
    pairs = [((ours, "gwo", *one), (in_pygmo, "pygmo.gwo", pygmo.rastrigin(30), 30, 500))]
    for (plain, *fuzzy), task in ((SPHERE, one), (MOGWOS, several)):
        pairs += [((ours, name, *task), (ours, plain, *task)) for name in fuzzy]
    for pair in pairs:
        times = [[seconds(*side, seed) / side[-1] for side in pair] for seed in range(REPEATS + 1)]
        mine, theirs = 1e6 * np.transpose(times[1:])  # The first run loads the kernels.
        sides = f"`{pair[0][1]}` | {median(mine):.0f} | `{pair[1][1]}` | {median(theirs):.0f}"
        print(f"| {sides} | {median(mine / theirs):.2f} |")


if __name__ == "__main__":
    parts = {"sphere": sphere, "fronts": fronts, "speed": speed}
    for part in sys.argv[1:] or parts:
        parts[part]()
