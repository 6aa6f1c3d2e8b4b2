"""The evolutionary algorithms beside pymoo's and pygmo's: `quality`, `speed`, or both."""

import sys
from statistics import median
from time import process_time

import moocore
import numpy as np
import pygmo
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import swarm

PROBLEMS = {"zdt1": (30, 2), "zdt2": (30, 2), "zdt3": (30, 2), "zdt4": (10, 2), "dtlz2": (12, 3)}
PYMOO = {"nsga2": NSGA2, "spea2": SPEA2}
POPULATION, EVALUATIONS, SEEDS = 50, 10_000, range(1, 12)
TIMED_POPULATION, TIMED_GENERATIONS, REPEATS = 128, 1000, 5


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


def in_pygmo(name: str, problem: str, population: int, evaluations: int, seed: int) -> np.ndarray:
    generations = evaluations // population - 1
    if name == "nsga2":
        algorithm = pygmo.nsga2(gen=generations, seed=seed)
    else:
        algorithm = pygmo.moead(gen=generations, weight_generation="low discrepancy", seed=seed)
    variables, objectives = PROBLEMS[problem]
    dtlz = pygmo.dtlz(int(problem[-1]), dim=variables, fdim=objectives)
    return pygmo.algorithm(algorithm).evolve(pygmo.population(dtlz, population, seed=seed)).get_f()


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


def rate(run, name: str, generations: int, seed: int) -> float:
    """Evaluations per second of processor time, over the whole call."""
    evaluations, began = TIMED_POPULATION * generations, process_time()
    front = run(name, "dtlz2", TIMED_POPULATION, evaluations, seed)
    seconds = process_time() - began
    assert np.median(np.linalg.norm(front, axis=1)) < 1.3, f"{name} did not optimise"
    return evaluations / seconds


def speed() -> None:
    print("| Algorithm | Per second | Rival | Per second | Ratio |\n|---|---|---|---|---|")
    for name, rival, run, generations in (
        ("nsga2", "pygmo's nsga2", in_pygmo, TIMED_GENERATIONS),
        ("spea2", "pymoo's SPEA2", in_pymoo, 40),
        ("dmopso", "pygmo's moead", in_pygmo, TIMED_GENERATIONS),
        ("moead", "pygmo's moead", in_pygmo, TIMED_GENERATIONS),
    ):
        rate(ours, name, generations, 0)  # Loads the kernels.
        mine, theirs = np.transpose(
            [
                [rate(each, name, generations, seed) for each in (ours, run)]
                for seed in range(REPEATS)
            ]
        )
        rates = f"{median(mine):,.0f} | {rival} | {median(theirs):,.0f}"
        print(f"| `{name}` | {rates} | {median(mine / theirs):.1f} |")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["quality", "speed"]:
        {"quality": quality, "speed": speed}[part]()
