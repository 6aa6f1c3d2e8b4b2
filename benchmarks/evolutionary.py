"""The fronts of `nsga2` and `spea2` beside pymoo's."""

from statistics import median

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import swarm

PROBLEMS = {"zdt1": (30, 2), "zdt2": (30, 2), "zdt3": (30, 2), "zdt4": (10, 2), "dtlz2": (12, 3)}
PYMOO = {"nsga2": NSGA2, "spea2": SPEA2}
POPULATION, EVALUATIONS, SEEDS = 50, 10_000, range(1, 12)


def ours(name: str, problem: str, population: int, evaluations: int, seed: int) -> np.ndarray:
    variables, objectives = PROBLEMS[problem]
    return swarm.minimize(
        problem,
        variables=variables,
        objectives=objectives,
        algorithm=name,
        islands=1,
        population=population,
        evaluations=evaluations,
        engine="inline",
        seed=seed,
    ).fun


def pymoo_problem(problem: str):
    return get_problem(problem, n_var=12, n_obj=3) if problem == "dtlz2" else get_problem(problem)


def in_pymoo(name: str, problem: str, population: int, evaluations: int, seed: int) -> np.ndarray:
    algorithm = PYMOO[name](pop_size=population)
    return minimize(pymoo_problem(problem), algorithm, ("n_eval", evaluations), seed=seed).F


def reference(problem: str) -> np.ndarray:
    if problem == "dtlz2":
        directions = get_reference_directions("das-dennis", 3, n_partitions=44)
        return pymoo_problem(problem).pareto_front(directions)
    return pymoo_problem(problem).pareto_front(1000)


def quality() -> None:
    print("| Algorithm | Problem | Median IGD | pymoo's | Ratio |\n|---|---|---|---|---|")
    for name in PYMOO:
        for problem in PROBLEMS:
            front, task = reference(problem), (name, problem, POPULATION, EVALUATIONS)
            mine, theirs = (
                median(moocore.igd(run(*task, seed), front) for seed in SEEDS)
                for run in (ours, in_pymoo)
            )
            print(f"| `{name}` | {problem} | {mine:.4f} | {theirs:.4f} | {mine / theirs:.2f} |")


if __name__ == "__main__":
    quality()
