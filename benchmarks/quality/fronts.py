"""`auto` against pymoo on several objectives: fronts.py SET [--table] [CONTENDER...].

SET is dtlz, two, confirmation or ablation. A contender is `auto`, `isolated`, `without-NAME` or
`pymoo` (NSGA-II for two objectives, else NSGA-III). The measure is IGD+, in units of the extent.
"""

import sys
from functools import cache

import moocore
import notebook
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial.distance import pdist, squareform

import swarm

CONSTRAINED = ["binh2", "kita", "osyczka2", "srinivas", "tanaka"]
SETS = {
    "dtlz": [f"dtlz{k} {m}" for k in (1, 2, 3, 4, 7) for m in (3, 5, 10)],
    "two": ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6", *CONSTRAINED],
    "confirmation": ["uf4", "uf7", "uf9", "dtlz5 3", "dtlz6 3", "kursawe", "viennet3"],
    "ablation": ["uf1", "zdt4", "dtlz3 5"],
}
GENERATIONS = 250
SIZES = {2: 100, 3: 92, 5: 212, 10: 276}
LAYERS = {3: [12], 5: [6], 10: [3, 2]}  # Deb and Jain 2014


@cache
def task(case: str):
    name, *objectives = case.split()
    problem = swarm.problems.get(name, objectives=int(objectives[0]) if objectives else None)
    return problem, problem.front() * problem.signs


def by_pymoo(problem, size: int, seed: int) -> np.ndarray:
    class Wrapped(Problem):
        def _evaluate(self, x, out):
            solutions = problem.evaluate(x)
            out["F"], out["G"] = solutions.f * problem.signs, solutions.violation[:, None]

    m, (low, high) = problem.objectives, np.transpose(problem.bounds)
    algorithm = NSGA2(pop_size=size)
    if m > 2:
        layers = [
            get_reference_directions("das-dennis", m, n_partitions=steps, scaling=0.5**layer)
            for layer, steps in enumerate(LAYERS[m])
        ]
        algorithm = NSGA3(np.vstack(layers), pop_size=size)
    wrapped = Wrapped(len(low), m, n_ieq_constr=1, xl=low, xu=high)
    last = minimize(wrapped, algorithm, ("n_eval", GENERATIONS * size), seed=seed).pop
    return last.get("F")[last.get("CV")[:, 0] <= 0]


def thinned(f: np.ndarray, size: int) -> np.ndarray:
    """Islands may end with more points than pymoo may have: drop one of the nearest pair."""
    gaps = squareform(pdist(f / np.ptp(f, axis=0).clip(1e-12)))
    np.fill_diagonal(gaps, np.inf)
    kept = np.ones(len(f), bool)
    while kept.sum() > size:
        row = gaps.argmin() // len(f)
        kept[row], gaps[row], gaps[:, row] = False, np.inf, np.inf
    return f[kept]


def measure(contender: str, case: str, seed: int) -> float:
    problem, reference = task(case)
    size, extent = SIZES[problem.objectives], np.ptp(reference, axis=0)
    if contender == "pymoo":
        f = by_pymoo(problem, size, seed)
    else:
        settings = {"auto": {}, "isolated": {"topology": "isolated"}}
        result = swarm.minimize(
            problem,
            population=size // 4,
            evaluations=GENERATIONS * size,
            engine="inline",
            seed=seed,
            **settings.get(contender, {"options": {"without": contender.removeprefix("without-")}}),
        )
        f = result.fun * problem.signs
    return moocore.igd_plus(thinned(f, size) / extent, reference / extent)


if __name__ == "__main__":
    chosen, *contenders = [word for word in sys.argv[1:] if word != "--table"]
    contenders = contenders or ["auto", "pymoo"]
    for contender in () if "--table" in sys.argv else contenders:
        notebook.fill(contender, SETS[chosen], measure)
    table = notebook.medians(contenders, SETS[chosen])
    close = (table <= 1.05 * table[:, -1:]).sum(axis=0)
    print(f"| Within 5% of {contenders[-1]} |", " | ".join(map(str, close)), "|")
