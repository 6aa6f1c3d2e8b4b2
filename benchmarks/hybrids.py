"""The time that fuzzy inertia takes, on the set-up of the `ga-pso` preset."""

from statistics import median
from time import process_time

import swarm


def seconds(algorithm: str, inertia: str) -> float:
    start = process_time()
    swarm.minimize(
        "rastrigin",
        bounds=[(-5, 10)] * 20,
        algorithm=algorithm,
        options={"inertia": inertia},
        islands=1,
        population=100,
        iterations=600,
        seed=1,
        engine="inline",
    )
    return process_time() - start


if __name__ == "__main__":
    for algorithm in ("pso", "ga-pso"):
        ratios = [seconds(algorithm, "fuzzy") / seconds(algorithm, "linear") for _ in range(15)]
        print(f"{algorithm}: fuzzy inertia takes {median(ratios):.2f} times as long")
