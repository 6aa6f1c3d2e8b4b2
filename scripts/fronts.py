"""Compute the Pareto sets that have no known formula: `python scripts/fronts.py`.

No optimiser of this package takes part. A dense grid gives the nondominated points, random steps
of shrinking size refine them, and an evenly spread choice goes to the catalogue's data folder.
"""

from pathlib import Path

import moocore
import numpy as np

from swarm import problems
from swarm.base.arrays import Matrix
from swarm.problems import Problem
from swarm.problems.catalogue import pareto_sets

GRIDDED = (
    "binh4",
    "kursawe",
    "osyczka1",
    "poloni",
    "srinivas",
    "tanaka",
    "viennet2",
    "viennet3",
    "viennet4",
)
GRID_POINTS = 1_000_000
STEPS_PER_ROUND = 60_000
STEP_SIZES = np.geomspace(1e-2, 1e-6, 20)  # As shares of each variable's range.
KEPT = {2: 1000, 3: 2000}  # By number of objectives.


def nondominated(problem: Problem, x: Matrix) -> Matrix:
    found = problem.evaluate(x)
    feasible = found.violation == 0
    return x[feasible][moocore.is_nondominated(found.f[feasible] * problem.signs)]


def scaled(f: Matrix) -> Matrix:
    return (f - f.min(axis=0)) / np.ptp(f, axis=0)


def one_per_cell(f: Matrix, cells: int) -> np.ndarray:
    """Rows that cover the front evenly, with the best in each objective among them."""
    cell = np.ravel_multi_index((scaled(f) * cells).astype(int).T, [cells + 1] * f.shape[1])
    return np.union1d(np.unique(cell, return_index=True)[1], [f.argmin(0), f.argmax(0)])


def grid(problem: Problem) -> Matrix:
    side = round(GRID_POINTS ** (1 / problem.variables)) | 1  # Odd, to hold the centre.
    axes = [np.linspace(low, high, side) for low, high in problem.bounds]
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, problem.variables)


def refined(problem: Problem, x: Matrix) -> Matrix:
    rng = np.random.default_rng(0)
    for size in STEP_SIZES:
        rows = one_per_cell(problem.evaluate(x).f, 2000 if problem.objectives == 2 else 200)
        starts = x[rng.choice(rows, STEPS_PER_ROUND)]
        # Some coordinates stay, so that a step can follow a bound or a crease.
        steps = rng.normal(size=starts.shape) * (rng.random(starts.shape) < 0.7)
        moved = starts + size * (problem.high - problem.low) * steps
        x = nondominated(problem, np.vstack([x, moved.clip(problem.low, problem.high)]))
    return x


def summed(problem: Problem) -> Matrix:
    """For Quagliarella, whose squared objectives are sums of the same terms over the variables.

    Any part of an optimal point is optimal for its own terms, so the set grows by one variable
    at a time.
    """

    def best(x: Matrix, sums: Matrix, cells: int) -> tuple[Matrix, Matrix]:
        rows = np.flatnonzero(moocore.is_nondominated(sums))
        rows = rows[one_per_cell(np.sqrt(sums[rows]), cells)]
        return x[rows], sums[rows]

    line = np.arange(-5120, 5121)[:, None] / 1000
    values, terms = best(line, problem.evaluate(line.repeat(problem.variables, 1)).f ** 2, 10_000)
    x, sums = values, terms
    for _ in range(problem.variables - 1):
        pairs = (sums[:, None] + terms).reshape(-1, 2)
        chosen, sums = best(np.arange(len(pairs), dtype=float), pairs, 3000)
        old, new = np.divmod(chosen.astype(int), len(values))
        x = np.hstack([x[old], values[new]])
    return np.sort(x)


def spread(problem: Problem, x: Matrix) -> Matrix:
    """From the best point in each objective on, always add the one farthest from those chosen."""
    x = x[one_per_cell(problem.evaluate(x).f, 20_000 if problem.objectives == 2 else 400)]
    f = scaled(problem.evaluate(x).f * problem.signs)
    chosen = list(set(f.argmin(axis=0)))
    gap = np.min([np.square(f - f[row]).sum(axis=1) for row in chosen], axis=0)
    while len(chosen) < KEPT[problem.objectives] and gap.any():
        chosen.append(gap.argmax())
        gap = np.minimum(gap, np.square(f - f[chosen[-1]]).sum(axis=1))
    return x[chosen][np.argsort(f[chosen, 0])]


def main() -> None:
    sets = {}
    for problem in map(problems.get, (*GRIDDED, "quagliarella")):
        if problem.name in GRIDDED:
            x = refined(problem, nondominated(problem, grid(problem)))
        else:
            x = nondominated(problem, summed(problem))
        sets[problem.name] = spread(problem, x)
        print(f"{problem.name}: {len(sets[problem.name]):,} of {len(x):,} points", flush=True)
    target = Path(__file__).parents[1] / "problems/catalogue" / pareto_sets.FILE
    np.savez_compressed(target, version=pareto_sets.VERSION, **sets)


if __name__ == "__main__":
    main()
