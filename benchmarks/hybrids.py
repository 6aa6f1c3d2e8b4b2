"""The hybrids on the set-up of the fuzzy GA-PSO paper, and the time that fuzzy inertia takes.

Rastrigin in 20 variables on [-5, 10], 100 individuals. An argument sets the number of runs.
"""

import sys
from statistics import mean, median, stdev
from time import process_time
from typing import Any

import swarm

# The paper's PSO has inertia 1, and it names no limit on the velocity.
UNDAMPED = {"inertia_start": 1, "inertia_end": 1, "velocity_limit": 1}

# The paper's 300 iterations of a hybrid evaluate the population 600 times.
ROWS: list[tuple[str, dict[str, Any], int, str]] = [
    ("pso", UNDAMPED, 300, "163.03 ± 162.15"),
    ("pso", {}, 300, ""),
    ("pso", {}, 600, ""),
    ("pso", {"inertia": "fuzzy"}, 600, ""),
    ("ga", {}, 300, "8.04 ± 8.15"),
    ("ga", {}, 600, ""),
    ("ga-pso", UNDAMPED, 600, "3.99 ± 4.99"),
    ("ga-pso", {}, 600, ""),
    ("fuzzy-ga-pso", {"velocity_limit": 1}, 600, "0.59 ± 0.56"),
    ("fuzzy-ga-pso", {}, 600, ""),
]


def run(algorithm: str, options: dict[str, Any], iterations: int, seed: int) -> float:
    result = swarm.minimize(
        "rastrigin",
        bounds=[(-5, 10)] * 20,
        algorithm=algorithm,
        options=options,
        islands=1,
        population=100,
        iterations=iterations,
        seed=seed,
        engine="inline",
    )
    return float(result.fun)


def quality(runs: int) -> None:
    print("| Algorithm | Options | Evaluations | Mean ± deviation | Median | Paper |")
    print("|---" * 6 + "|")
    for algorithm, options, iterations, paper in ROWS:
        values = [run(algorithm, options, iterations, seed) for seed in range(1, runs + 1)]
        chosen = ", ".join(f"{name}={value}" for name, value in options.items()) or "defaults"
        print(
            f"| `{algorithm}` | {chosen} | {100 * iterations:,}",
            f"| {mean(values):.3g} ± {stdev(values):.3g} | {median(values):.3g} | {paper} |",
            flush=True,
        )


def cost_of_fuzziness() -> None:
    def seconds(algorithm: str, inertia: str) -> float:
        start = process_time()
        run(algorithm, {"inertia": inertia}, 600, seed=1)
        return process_time() - start

    for algorithm in ("pso", "ga-pso"):
        ratios = [seconds(algorithm, "fuzzy") / seconds(algorithm, "linear") for _ in range(15)]
        print(f"{algorithm}: fuzzy inertia takes {median(ratios):.2f} times as long")


if __name__ == "__main__":
    quality(int(sys.argv[1]) if sys.argv[1:] else 100)
    cost_of_fuzziness()
